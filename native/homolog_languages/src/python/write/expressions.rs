//! Python's expressions and parameters.

use super::strings;
use crate::operators::{Level, Precedence, Side};
use crate::python::{BINARY, UNARY};
use crate::writer::{ATOM, Called, Piece, Writer, Written, put};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

/// An argument or an element. Only `yield` and `as` bind less tightly.
pub const ITEM: Precedence = 2;
const TERNARY: Precedence = 3;
const COMPARISON: Level = Level { precedence: 7, side: Side::Neither };
const SIGN: Precedence = 14;
const AWAIT: Precedence = 16;

pub fn at<'m>(id: NodeId, needed: Precedence) -> Piece<'m> {
    Piece::Node(id, expression, needed)
}

pub fn expression(w: &mut Writer, id: NodeId) -> Written {
    let (meta, children) = (w.meta, w.children(id));
    match (meta[id].kind, &children[..]) {
        (Type::Variable, _) => put!(w, w.own_name(id)?),
        (Type::Wildcard, _) => put!(w, "_"),
        (Type::Literal, _) => literal(w, id)?,
        (Type::StringInterpolation, _) => strings::interpolation(w, id)?,
        (Type::BinaryOp, &[left, right]) if meta.word(id, Key::Operator) == "!==" => {
            w.infix([left, right], "is not", COMPARISON, expression)
        }
        (Type::BinaryOp, _) => w.binary(id, &BINARY, expression)?,
        (Type::UnaryOp, &[operand])
            if meta.word(id, Key::Operator) == "not"
                && meta.word(operand, Key::Operator) == "in" =>
        {
            w.infix(w.exactly(operand)?, "not in", COMPARISON, expression)
        }
        (Type::UnaryOp, _) => w.unary(id, &UNARY, expression)?,
        (Type::FunctionCall, &[subject, key]) if w.is_index(id) => {
            put!(w, at(subject, ATOM), "[", Piece::Node(key, bare, ITEM), "]")
        }
        (Type::FunctionCall | Type::AttributeAccess, _) if meta.has(id, Key::NullSafe) => {
            return w.lacks("safe navigation");
        }
        (Type::FunctionCall, _) => {
            match w.called(id)? {
                Called::Name(name) => put!(w, name),
                Called::On(function, "") => put!(w, at(function, ATOM)),
                Called::On(receiver, method) => member(w, receiver, method),
            }
            match children[..] {
                [only] if w.variant(only) == "lazy" => put!(w, at(only, ITEM)),
                _ => w.list(["(", ")"], &children, argument, ITEM),
            }
        }
        (Type::AttributeAccess, &[receiver]) => member(w, receiver, w.name(id, Key::Attribute)?),
        (Type::Conditional, &[test, yes, no]) => {
            w.binds(TERNARY);
            put!(w, at(yes, TERNARY + 1), " if ", at(test, TERNARY + 1), " else ");
            put!(w, w.present(no).map_or("None".into(), |no| at(no, TERNARY)));
        }
        (Type::Assignment, &[name, value]) if w.is(name, Type::Variable) => {
            put!(w, "(", at(name, ATOM), " := ", at(value, TERNARY + 1), ")")
        }
        (Type::List, [_, ..]) if w.variant(id) == "set" => {
            w.list(["{", "}"], &children, expression, ITEM)
        }
        (Type::List, _) => w.list(["[", "]"], &children, expression, ITEM),
        (Type::Tuple, &[only]) => put!(w, "(", at(only, ITEM), ",)"),
        (Type::Tuple, _) => w.list(["(", ")"], &children, expression, ITEM),
        (Type::Map, _) => w.list(["{", "}"], &children, expression, ITEM),
        (Type::Pair, &[mark, value]) if w.hint(mark) == "splat" => {
            put!(w, "**", at(value, COMPARISON.precedence + 1))
        }
        (Type::Pair, &[key, value]) => put!(w, at(key, TERNARY), ": ", at(value, ITEM)),
        (Type::Lambda, _) => lambda(w, id, false)?,
        (Type::CollectionOp, [function, rest @ ..]) => {
            let name = match (meta.word(id, Key::OpType), w.form(id)) {
                ("reduce", "") => "functools.reduce",
                (name, _) => w.checked(name)?,
            };
            let swapped = |w: &mut Writer, id| lambda(w, id, true);
            let rule = if w.needs_swap(id, *function)? { swapped } else { expression };
            put!(w, name, "(", Piece::Node(*function, rule, ITEM), ", ");
            w.join(rest, ", ", expression, ITEM);
            put!(w, ")");
        }
        (Type::Comprehension, _) => comprehension(w, id, &children),
        (Type::AsyncOperation, &[operand]) if meta.word(id, Key::OpType) == "await" => {
            w.binds(AWAIT);
            put!(w, "await ", at(operand, ATOM));
        }
        (Type::TypeAnnotation, _) if meta.word(id, Key::AnnotationType) == "hint" => {
            w.join(&children, ": ", expression, ITEM)
        }
        (Type::Block, &[only]) => put!(w, at(only, w.needed())),
        (Type::LanguageSpecific, _) => {
            let (own, needed) = match w.hint(id) {
                "yield" => (0, ITEM),
                "as" => (1, TERNARY + 1),
                "comparison_chain" | "alternatives" => {
                    (COMPARISON.precedence, COMPARISON.precedence + 1)
                }
                "splat" => (ATOM, COMPARISON.precedence + 1),
                "slice" | "format" => (ATOM, TERNARY),
                _ => (ATOM, ITEM),
            };
            w.binds(own);
            w.native(id, expression, needed)?;
        }
        _ => return w.unwritable(id),
    }
    Ok(())
}

/// Where a tuple has no parentheses.
pub fn bare(w: &mut Writer, id: NodeId) -> Written {
    let items = w.children(id);
    if !w.is(id, Type::Tuple) || items.is_empty() {
        return expression(w, id);
    }
    w.join(&items, ", ", expression, ITEM);
    put!(w, if items.len() == 1 { "," } else { "" });
    Ok(())
}

fn member<'m>(w: &mut Writer<'m>, receiver: NodeId, name: &'m str) {
    // `1.real` starts with a float.
    let [opener, closer] = if w.subtype(receiver) == "integer" { ["(", ")."] } else { ["", "."] };
    put!(w, opener, at(receiver, ATOM), closer, name);
}

fn literal(w: &mut Writer, id: NodeId) -> Written {
    match (w.subtype(id), w.atom(id)) {
        ("integer" | "float", _) => w.number(id, SIGN)?,
        ("boolean", truth) => put!(w, if truth == "true" { "True" } else { "False" }),
        ("null", _) => put!(w, "None"),
        ("symbol", name) => put!(w, strings::quoted(w, name.as_bytes())?),
        ("string", _) => put!(w, strings::quoted(w, w.bytes(id))?),
        ("bytes", _) if w.children(id).is_empty() => put!(w, strings::bytes(w, w.bytes(id))),
        (subtype, _) => return w.lacks(&format!("such literal as this :{subtype}")),
    }
    Ok(())
}

pub fn argument(w: &mut Writer, id: NodeId) -> Written {
    match w.meta.exactly(id).filter(|_| w.is(id, Type::Pair)) {
        Some([name, value]) => put!(w, w.checked(w.atom(name))?, "=", at(value, ITEM)),
        None => expression(w, id)?,
    }
    Ok(())
}

fn lambda(w: &mut Writer, id: NodeId, is_swapped: bool) -> Written {
    let (params, [body]) =
        (w.params(id, is_swapped), w.exactly(id).or(w.lacks("lambda with statements"))?);
    w.binds(ITEM);
    put!(w, if params.is_empty() { "lambda" } else { "lambda " });
    parameters(w, &params);
    put!(w, ": ", at(body, ITEM));
    Ok(())
}

pub fn parameters(w: &mut Writer, params: &[NodeId]) {
    let (meta, mut is_keyword) = (w.meta, false);
    for (index, &param) in params.iter().enumerate() {
        let needs_star = meta.has(param, Key::Keyword) && !is_keyword;
        is_keyword |= needs_star || meta.has(param, Key::Rest);
        put!(w, if index > 0 { ", " } else { "" }, if needs_star { "*, " } else { "" });
        put!(w, Piece::Node(param, parameter, 0));
        let is_positional =
            |index: usize| params.get(index).is_some_and(|&it| w.variant(it) == "positional");
        put!(w, if is_positional(index) && !is_positional(index + 1) { ", /" } else { "" });
    }
}

fn parameter(w: &mut Writer, id: NodeId) -> Written {
    let meta = w.meta;
    if meta.field(id, Key::Pattern).is_some() || meta.has(id, Key::Block) {
        return w.lacks("such parameter");
    }
    let stars =
        usize::from(meta.has(id, Key::Rest)) + 2 * usize::from(meta.has(id, Key::KeywordRest));
    put!(w, "*".repeat(stars), w.own_name(id)?);
    let hint = meta.field(id, Key::Annotation);
    hint.into_iter().for_each(|hint| put!(w, ": ", at(hint, ITEM)));
    let sign = if hint.is_some() { " = " } else { "=" };
    meta.fields(id, Key::Default).for_each(|value| put!(w, sign, at(value, ITEM)));
    Ok(())
}

fn comprehension(w: &mut Writer, id: NodeId, children: &[NodeId]) {
    let [opener, closer] = match w.variant(id) {
        "set" | "map" => ["{", "}"],
        "lazy" => ["(", ")"],
        _ => ["[", "]"],
    };
    put!(w, opener, at(children[0], ITEM));
    for &clause in &children[1..] {
        match w.children(clause)[..] {
            [item, items] => {
                let keyword = if w.has_modifier(clause, "async") { " async for " } else { " for " };
                put!(w, keyword, Piece::Node(item, bare, ITEM), " in ", at(items, TERNARY + 1));
            }
            ref tests => tests.iter().for_each(|&test| put!(w, " if ", at(test, TERNARY + 1))),
        }
    }
    put!(w, closer);
}
