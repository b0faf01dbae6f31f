//! JavaScript's expressions and patterns.

use super::definitions::{self, is_arrow, without_async};
use crate::javascript::{BINARY, UNARY};
use crate::operators::Precedence;
use crate::writer::text::{Escapes, is_word};
use crate::writer::{ATOM, Called, Piece, Writer, Written, put};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

/// An argument or an element: anything but a sequence.
pub const ITEM: Precedence = 2;
const TERNARY: Precedence = 3;
const PREFIX: Precedence = 15;
const POSTFIX: Precedence = 16;

pub fn at<'m>(id: NodeId, needed: Precedence) -> Piece<'m> {
    if needed > ATOM {
        Piece::Node(id, parenthesized, 0)
    } else {
        Piece::Node(id, expression, needed)
    }
}

fn parenthesized(w: &mut Writer, id: NodeId) -> Written {
    put!(w, "(", at(id, 0), ")");
    Ok(())
}

/// Whether the text of `id` would start with `{`, `function` or `class`.
pub fn starts_like_statement(w: &Writer, mut id: NodeId) -> bool {
    loop {
        let (function, first) = (without_async(w, id).0, w.meta.children(id).next());
        id = match (w.meta[function].kind, w.meta.field(id, Key::Receiver).or(first)) {
            (Type::Map | Type::Container, _) => return true,
            (Type::Lambda, _) => return !is_arrow(w, function),
            (Type::CollectionOp, _) => w.children(id)[1],
            (Type::FunctionCall, _)
                if w.meta.field(id, Key::Receiver).is_none() && !w.is_index(id) =>
            {
                return false;
            }
            // These get parentheses of their own.
            (Type::FunctionCall | Type::AttributeAccess, Some(inner))
                if w.is(inner, Type::Lambda) =>
            {
                return false;
            }
            (
                Type::FunctionCall
                | Type::AttributeAccess
                | Type::BinaryOp
                | Type::Conditional
                | Type::Block
                | Type::Assignment
                | Type::AugmentedAssignment,
                Some(inner),
            ) => inner,
            _ => return false,
        };
    }
}

pub fn expression(w: &mut Writer, id: NodeId) -> Written {
    let (meta, children) = (w.meta, w.children(id));
    let optional = if meta.has(id, Key::NullSafe) { "?." } else { "" };
    match (meta[id].kind, &children[..]) {
        (Type::Variable, _) => put!(w, w.own_name(id)?),
        (Type::Wildcard, _) => {}
        (Type::Literal, _) => literal(w, id)?,
        (Type::StringInterpolation, _) => {
            put!(w, "`");
            w.interpolation(
                id,
                |text| Ok(escape(text, "`")?.replace("${", "\\${")),
                ["${", "}"],
                expression,
            )?;
            put!(w, "`");
        }
        (Type::BinaryOp, &[left, right]) => binary(w, id, [left, right])?,
        (Type::UnaryOp, _) => w.unary(id, &UNARY, expression)?,
        (Type::FunctionCall, &[subject, key]) if w.is_index(id) => {
            put!(w, at(subject, ATOM), optional, "[", at(key, 0), "]")
        }
        (Type::FunctionCall, _) => {
            callee(w, id, optional)?;
            w.list(["(", ")"], &children, expression, ITEM);
        }
        (Type::AttributeAccess, &[receiver]) => {
            member(w, receiver, optional, w.name(id, Key::Attribute)?)
        }
        (Type::Conditional, &[test, yes, no]) => {
            w.binds(TERNARY);
            put!(w, at(test, TERNARY + 1), " ? ", at(yes, ITEM), " : ");
            put!(w, w.present(no).map_or("null".into(), |no| at(no, ITEM)));
        }
        (Type::Assignment | Type::InlineMatch, &[target, value]) => {
            w.binds(ITEM);
            put!(w, at(target, ITEM), " = ", at(value, ITEM));
        }
        (Type::AugmentedAssignment, &[target, value]) => augmented(w, id, target, value)?,
        (Type::List | Type::Tuple, _) => {
            let ends_in_hole = children.last().is_some_and(|&last| w.is(last, Type::Wildcard));
            w.list(["[", if ends_in_hole { ",]" } else { "]" }], &children, expression, ITEM)
        }
        (Type::Map, []) => put!(w, "{}"),
        (Type::Map, _) => w.list(["{ ", " }"], &children, expression, ITEM),
        (Type::Pair, &[key, value]) => pair(w, id, key, value)?,
        _ if w.is(without_async(w, id).0, Type::Lambda) => definitions::lambda(w, id, false)?,
        (Type::Container, _) => definitions::class(w, id)?,
        (Type::CollectionOp, [function, items, rest @ ..]) => {
            let swapped = |w: &mut Writer, id| definitions::lambda(w, id, true);
            let rule = if w.needs_swap(id, *function)? { swapped } else { expression };
            member(w, *items, "", w.checked(meta.word(id, Key::OpType))?);
            put!(w, "(", Piece::Node(*function, rule, ITEM));
            rest.iter().for_each(|&first| put!(w, ", ", at(first, ITEM)));
            put!(w, ")");
        }
        (Type::AsyncOperation, &[operand]) if meta.word(id, Key::OpType) == "await" => {
            w.binds(PREFIX);
            put!(w, "await ", at(operand, PREFIX));
        }
        (Type::Block, [_, ..]) => {
            w.binds(0);
            w.join(&children, ", ", expression, ITEM);
        }
        (Type::LanguageSpecific, _) => {
            let (own, needed) = match w.hint(id) {
                "yield" => (ITEM, ITEM),
                "typeof" | "void" | "delete" => (PREFIX, PREFIX),
                "tagged_template" => (ATOM, ATOM),
                _ => (ATOM, ITEM),
            };
            w.binds(own);
            w.native(id, expression, needed)?;
        }
        _ => return w.unwritable(id),
    }
    Ok(())
}

fn binary(w: &mut Writer, id: NodeId, operands: [NodeId; 2]) -> Written {
    let operator = w.operator(id, &BINARY)?;
    let [left, right] = [0, 1].map(|side| {
        let inner = w.meta.word(operands[side], Key::Operator);
        // Neither `a ?? b || c` nor `-a ** b` is allowed.
        let needed = match (operator.name, inner) {
            ("??", "or" | "and") | ("or", "??") => POSTFIX,
            ("**", _) if side == 0 => POSTFIX,
            _ => operator.level.operands()[side],
        };
        at(operands[side], needed)
    });
    w.binds(operator.level.precedence);
    put!(w, left, " ", operator.written, " ", right);
    Ok(())
}

fn augmented(w: &mut Writer, id: NodeId, target: NodeId, value: NodeId) -> Written {
    let sign = w.meta.word(id, Key::Operator);
    let is_step =
        matches!(sign, "+" | "-") && w.meta[value].value == homolog_core::meta::Value::Integer(1);
    match w.form(id) {
        "prefix" if is_step => {
            w.binds(PREFIX);
            put!(w, sign, sign, at(target, ATOM));
        }
        "postfix" if is_step => {
            w.binds(POSTFIX);
            put!(w, at(target, ATOM), sign, sign);
        }
        _ => {
            w.binds(ITEM);
            put!(w, at(target, ATOM), w.augmenting(id, &BINARY)?, at(value, ITEM));
        }
    }
    Ok(())
}

fn callee<'m>(w: &mut Writer<'m>, id: NodeId, optional: &'m str) -> Written {
    let is_new = w.form(id) == "new";
    match w.called(id)? {
        Called::Name(name) => {
            match (name.strip_suffix(".new").filter(|_| is_new), name.rsplit_once('.')) {
                (Some(class), _) => put!(w, "new ", class),
                (_, Some((owner, method))) if !optional.is_empty() => {
                    put!(w, owner, optional, method)
                }
                _ => put!(w, name),
            }
        }
        Called::On(class, "new") if is_new => {
            let is_path = w.meta.text(id, Key::Name) != "new";
            put!(w, "new ", at(class, if is_path { ATOM } else { ATOM + 1 }))
        }
        Called::On(function, "") => put!(w, at(function, ATOM), optional),
        Called::On(receiver, method) => member(w, receiver, optional, method),
    }
    Ok(())
}

fn member<'m>(w: &mut Writer<'m>, receiver: NodeId, optional: &'m str, name: &'m str) {
    let needed = ATOM + u8::from(w.subtype(receiver) == "integer");
    put!(w, at(receiver, needed), if optional.is_empty() { "." } else { optional }, name);
}

fn pair(w: &mut Writer, id: NodeId, key: NodeId, value: NodeId) -> Written {
    let text = w
        .meta
        .string(w.meta[key].value)
        .filter(|_| w.subtype(key) == "string")
        .unwrap_or(w.atom(key));
    let (function, target) =
        (without_async(w, value).0, w.meta.children(value).next().unwrap_or(value));
    let name = match w.subtype(key) {
        _ if w.hint(key) == "splat" => {
            put!(w, "...", at(value, ITEM));
            return Ok(());
        }
        _ if w.form(id) == "shorthand"
            && w.is(target, Type::Variable)
            && w.meta.name(target) == text =>
        {
            return expression(w, value);
        }
        _ if w.form(id) == "computed" => Piece::Node(key, computed, 0),
        "string" | "symbol" if is_word(text) => text.into(),
        "string" | "symbol" | "integer" | "float" => at(key, 0),
        _ => Piece::Node(key, computed, 0),
    };
    if w.is(function, Type::Lambda) && w.form(function) == "method" {
        return definitions::method(w, value, w.variant(function), name);
    }
    put!(w, name, ": ", at(value, ITEM));
    Ok(())
}

fn computed(w: &mut Writer, id: NodeId) -> Written {
    put!(w, "[", at(id, ITEM), "]");
    Ok(())
}

fn escape(text: &[u8], marks: &'static str) -> Result<String, String> {
    Escapes { marks, code: |code| format!("\\u{code:04X}"), has_bytes: false }.apply(text)
}

pub fn quoted(text: &[u8]) -> Result<String, String> {
    Ok(format!("\"{}\"", escape(text, "\"")?))
}

fn literal(w: &mut Writer, id: NodeId) -> Written {
    match w.subtype(id) {
        "integer" | "float" => {
            w.number(id, PREFIX)?;
            put!(w, if w.variant(id) == "big" { "n" } else { "" });
        }
        "boolean" => put!(w, w.atom(id)),
        "null" => put!(w, if w.variant(id) == "undefined" { "undefined" } else { "null" }),
        "symbol" => put!(w, quoted(w.atom(id).as_bytes())?),
        "string" => put!(w, quoted(w.bytes(id))?),
        "regex" => w.regex(id)?,
        subtype => return w.lacks(&format!("such literal as this :{subtype}")),
    }
    Ok(())
}
