//! Ruby's literals, variables, operators and collections.

use super::{ITEM, MODIFIED, TERNARY, TEST, at, expression};
use crate::operators::Precedence;
use crate::ruby::{BINARY, UNARY};
use crate::writer::text::{Escapes, is_word};
use crate::writer::{ATOM, Piece, Writer, Written, put};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

const RANGE: Precedence = 6;
const SIGN: Precedence = 16;

pub fn write(w: &mut Writer, id: NodeId, children: &[NodeId]) -> Written {
    let meta = w.meta;
    match (meta[id].kind, children) {
        // `$,` and `$"` are no words.
        (Type::Variable, _) if matches!(meta.name(id).as_bytes(), [b'$', _] | [b'$', b'-', _]) => {
            put!(w, meta.name(id))
        }
        (Type::Variable, _) => put!(w, w.own_name(id)?),
        (Type::Wildcard, _) => put!(w, "_"),
        (Type::Literal, _) => literal(w, id)?,
        (Type::StringInterpolation, _) => between_quotes(w, id, "\"")?,
        (Type::BinaryOp, &[left, right])
            if is_jump(w, right) && matches!(meta.word(id, Key::Operator), "and" | "or") =>
        {
            w.binds(TEST);
            put!(w, at(left, TEST), " ", meta.word(id, Key::Operator), " ", at(right, TEST + 1));
        }
        (Type::BinaryOp, _) => w.binary(id, &BINARY, expression)?,
        (Type::UnaryOp, _) => w.unary(id, &UNARY, expression)?,
        (Type::Assignment | Type::InlineMatch, &[target, value]) => {
            let is_several =
                w.is(target, Type::Tuple) || w.is(value, Type::Tuple) || w.hint(value) == "splat";
            let is_rescued = w.form(value) == "modifier" && w.is(value, Type::ExceptionHandling);
            w.binds(if is_several || is_rescued { MODIFIED } else { ITEM });
            put!(
                w,
                Piece::Node(target, targets, 0),
                " = ",
                Piece::Node(value, bare, if is_rescued { 0 } else { ITEM })
            );
        }
        (Type::AugmentedAssignment, &[target, value]) => {
            w.binds(ITEM);
            put!(w, at(target, ATOM), w.augmenting(id, &BINARY)?, at(value, ITEM));
        }
        (Type::Range, &[first, last]) if meta.field(id, Key::Step).is_none() => {
            w.binds(if w.form(last) == "omitted" { TEST - 1 } else { RANGE });
            let [first, last] = [first, last]
                .map(|end| if w.form(end) == "omitted" { "".into() } else { at(end, RANGE + 1) });
            put!(w, first, if w.variant(id) == "exclusive" { "..." } else { ".." }, last);
        }
        (Type::List | Type::Tuple, _) => w.list(["[", "]"], children, expression, ITEM),
        (Type::Map, []) => put!(w, "{}"),
        (Type::Map, _) => w.list(["{ ", " }"], children, expression, ITEM),
        (Type::Pair, &[key, value]) => match w.atom(key) {
            _ if w.hint(key) == "splat" => put!(w, "**", at(value, ATOM)),
            name if w.subtype(key) == "symbol" && is_word(name) => {
                put!(w, name, ": ", at(value, ITEM))
            }
            _ => put!(w, at(key, TERNARY), " => ", at(value, ITEM)),
        },
        (Type::LanguageSpecific, _) => native(w, id)?,
        _ => return w.unwritable(id),
    }
    Ok(())
}

/// `a || (return b)` is no code: a jump has no value.
fn is_jump(w: &Writer, id: NodeId) -> bool {
    w.is(id, Type::EarlyReturn) || matches!(w.hint(id), "break" | "continue")
}

fn native(w: &mut Writer, id: NodeId) -> Written {
    let (own, needed) = match w.hint(id) {
        "subshell" => {
            return w
                .native_parts(id)?
                .into_iter()
                .filter_map(Result::err)
                .try_for_each(|text| between_quotes(w, text, "`"));
        }
        "data" => {
            put!(w, Piece::Margin);
            (ATOM, 0)
        }
        "break" | "continue" | "alias" | "undef" | "match_pattern" | "test_pattern" => {
            (TEST + 1, ITEM)
        }
        "as" => (ITEM, ITEM),
        "alternatives" => (TERNARY, TERNARY),
        "splat" | "block_pass" | "element_reference" => (ATOM, ATOM),
        "regex" | "delimited_symbol" => (ATOM, 0),
        _ => (ATOM, ITEM),
    };
    w.binds(own);
    w.native(id, expression, needed)
}

/// Where several values need no brackets.
pub fn bare(w: &mut Writer, id: NodeId) -> Written {
    let items = w.children(id);
    if !w.is(id, Type::Tuple)
        || items.len() < 2 && !items.iter().any(|&it| w.is(it, Type::Pair) || w.hint(it) == "splat")
    {
        return expression(w, id);
    }
    w.join(&items, ", ", expression, TERNARY);
    Ok(())
}

/// The left side of an assignment.
pub fn targets(w: &mut Writer, id: NodeId) -> Written {
    if !w.is(id, Type::Tuple) {
        return expression(w, id);
    }
    nested_targets(w, id)?;
    let is_lone = w
        .meta
        .exactly(id)
        .is_some_and(|[only]| w.hint(only) != "splat" && !w.is(only, Type::Tuple));
    put!(w, if is_lone { "," } else { "" });
    Ok(())
}

pub fn nested_targets(w: &mut Writer, id: NodeId) -> Written {
    let target = |w: &mut Writer, id| {
        if !w.is(id, Type::Tuple) {
            return expression(w, id);
        }
        put!(w, "(", Piece::Node(id, nested_targets, 0), ")");
        Ok(())
    };
    w.join(&w.children(id), ", ", target, 0);
    Ok(())
}

fn escape(text: &[u8], quote: &'static str) -> Result<String, String> {
    // Ruby allows no `\u` beside a byte that is not text.
    let code = |code| {
        char::from_u32(code).map_or(String::new(), |it| {
            it.to_string().bytes().map(|byte| format!("\\x{byte:02X}")).collect()
        })
    };
    let text = Escapes { marks: quote, code, has_bytes: true }.apply(text)?;
    Ok(text.replace("#{", "\\#{").replace("#@", "\\#@").replace("#$", "\\#$"))
}

pub fn quoted(text: &[u8]) -> Result<String, String> {
    Ok(format!("\"{}\"", escape(text, "\"")?))
}

fn between_quotes(w: &mut Writer, id: NodeId, quote: &'static str) -> Written {
    put!(w, quote);
    if w.is(id, Type::Literal) {
        put!(w, escape(w.bytes(id), quote)?);
    }
    w.interpolation(id, |text| escape(text, quote), ["#{", "}"], expression)?;
    put!(w, quote);
    Ok(())
}

fn literal(w: &mut Writer, id: NodeId) -> Written {
    match (w.subtype(id), w.atom(id)) {
        ("integer" | "float", _) => w.number(id, SIGN)?,
        ("null", _) if w.form(id) == "omitted" => {}
        ("boolean" | "null", word) => put!(w, word),
        ("symbol", name) if is_word(name.strip_suffix(['?', '!']).unwrap_or(name)) => {
            put!(w, ":", name)
        }
        ("symbol", name) => put!(w, ":", quoted(name.as_bytes())?),
        ("string", _) => put!(w, quoted(w.bytes(id))?),
        ("bytes", _) if w.children(id).is_empty() => put!(w, quoted(w.bytes(id))?, ".b"),
        ("regex", _) => w.regex(id)?,
        (subtype, _) => return w.lacks(&format!("such literal as this :{subtype}")),
    }
    Ok(())
}
