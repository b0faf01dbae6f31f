//! Erlang's terms, operators, records and types.

use super::control;
use crate::erlang::{BINARY, UNARY};
use crate::operators::Precedence;
use crate::writer::text::{Escapes, is_word};
use crate::writer::{ATOM, Piece, Writer, Written, put};
use homolog_core::meta::{Key, Type, Value};
use homolog_core::tree::NodeId;

/// Anything but `catch` and the operators of types.
pub const ITEM: Precedence = 3;
const SIGN: Precedence = 10;
/// What may stand before `#`.
pub const POSTFIX: Precedence = 12;

const RESERVED: &str = "after and andalso band begin bnot bor bsl bsr bxor case catch cond div else \
    end fun if let maybe not of or orelse receive rem try when xor";

pub fn at<'m>(id: NodeId, needed: Precedence) -> Piece<'m> {
    Piece::Node(id, expression, needed)
}

pub fn quoted(text: &[u8], quote: &'static str) -> Result<String, String> {
    let escapes =
        Escapes { marks: quote, code: |code| format!("\\x{{{code:X}}}"), has_bytes: false };
    Ok(format!("{quote}{}{quote}", escapes.apply(text)?))
}

pub fn atom(name: &str) -> Result<String, String> {
    let is_bare = name.starts_with(|first: char| first.is_ascii_lowercase())
        && is_word(&name.replace('@', "_"))
        && !RESERVED.split(' ').any(|word| word == name);
    if is_bare { Ok(name.into()) } else { quoted(name.as_bytes(), "'") }
}

/// A name that starts in lower case would be an atom.
pub fn variable(w: &Writer, id: NodeId) -> Result<String, String> {
    let mut letters = w.own_name(id)?.chars();
    Ok(letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect())
}

pub fn expression(w: &mut Writer, id: NodeId) -> Written {
    let (meta, children) = (w.meta, w.children(id));
    match (meta[id].kind, &children[..]) {
        (Type::Variable, _) => put!(w, variable(w, id)?),
        (Type::Wildcard, _) => put!(w, "_"),
        (Type::Literal, _) => literal(w, id, &children)?,
        (Type::BinaryOp, &[left, right]) => {
            let eager =
                BINARY.written(meta.word(id, Key::Operator)).filter(|_| w.variant(id) == "eager");
            let operator = eager.map_or_else(|| w.operator(id, &BINARY), Ok)?;
            w.infix([left, right], operator.written, operator.level, expression);
        }
        (Type::UnaryOp, _) => w.unary(id, &UNARY, expression)?,
        (Type::InlineMatch | Type::Assignment, &[pattern, value]) => {
            w.binds(ITEM);
            put!(
                w,
                at(pattern, ITEM + 1),
                if w.variant(id) == "maybe" { " ?= " } else { " = " },
                at(value, ITEM)
            );
        }
        (Type::Tuple, _) => w.list(["{", "}"], &children, expression, 0),
        (Type::List, _) => w.list(["[", "]"], &children, expression, 0),
        (Type::Map, _) => {
            w.binds(POSTFIX);
            let record = meta.field(id, Key::Struct);
            meta.fields(id, Key::Update).for_each(|base| base_of(w, base, record.is_some()));
            put!(w, "#", record.map_or("".into(), |name| at(name, ATOM)));
            w.list(
                ["{", "}"],
                &children,
                if record.is_some() { record_field } else { expression },
                0,
            );
        }
        (Type::Pair, &[key, value]) => {
            let is_exact = w.form(id) == "exact" || w.variant(id) == "exact";
            put!(w, at(key, 0), if is_exact { " := " } else { " => " }, at(value, 0));
        }
        (Type::AttributeAccess, &[record]) => {
            let name = meta
                .field(id, Key::Struct)
                .map_or_else(|| w.lacks("field of a record that has no name"), Ok)?;
            w.binds(POSTFIX);
            base_of(w, record, true);
            put!(w, "#", at(name, ATOM), ".", atom(meta.text(id, Key::Attribute))?);
        }
        (Type::TypeAnnotation, &[name, hint]) => {
            w.binds(0);
            put!(w, at(name, ATOM), " :: ", at(hint, 0));
        }
        (Type::Range, &[first, last]) => {
            w.binds(2);
            put!(w, at(first, ITEM), "..", at(last, ITEM));
        }
        (Type::LanguageSpecific, _) if !matches!(w.hint(id), "receive" | "maybe") => native(w, id)?,
        _ => control::write(w, id, &children)?,
    }
    Ok(())
}

/// A record may follow a record, and a map a map, but neither the other.
fn base_of(w: &mut Writer, base: NodeId, is_record: bool) {
    let is_alike = w.meta.field(base, Key::Struct).is_some() == is_record;
    put!(w, at(base, if is_alike { POSTFIX } else { ATOM }));
}

fn record_field(w: &mut Writer, id: NodeId) -> Written {
    match w.exactly(id)? {
        [name, hint] if w.is(hint, Type::TypeAnnotation) => {
            put!(w, at(name, 0), " :: ");
            w.join(&w.children(hint), "", expression, 0);
        }
        [name, value] => put!(w, at(name, 0), " = ", at(value, 0)),
    }
    Ok(())
}

fn native(w: &mut Writer, id: NodeId) -> Written {
    if let Some([head, tail]) = w.cons(id) {
        put!(w, at(head, ITEM), " | ", at(tail, ITEM));
        return Ok(());
    }
    let (own, needed) = match w.hint(id) {
        "catch" => (0, 0),
        "union" => (1, 2),
        "remote" => (POSTFIX - 1, 0),
        _ => (ATOM, 0),
    };
    w.binds(own);
    for (index, part) in w.native_parts(id)?.into_iter().enumerate() {
        // The `M` and the `F` of `M:F(...)`.
        let needed = if own == POSTFIX - 1 && index <= 2 { ATOM } else { needed };
        put!(w, part.map_or_else(|node| at(node, needed), Piece::from));
    }
    Ok(())
}

fn literal(w: &mut Writer, id: NodeId, segments: &[NodeId]) -> Written {
    match (w.subtype(id), w.meta[id].value) {
        ("integer", Value::Integer(code @ 33..127)) if w.form(id) == "character" => {
            put!(
                w,
                if code == i64::from(b'\\') { "$\\" } else { "$" },
                char::from(code as u8).to_string()
            )
        }
        ("integer" | "float", _) => w.number(id, SIGN)?,
        ("boolean" | "null" | "symbol", _) => put!(w, atom(w.atom(id))?),
        ("string", _) => put!(w, quoted(w.bytes(id), "\"")?),
        ("bytes", Value::None) => w.list(["<<", ">>"], segments, segment, 0),
        ("bytes", _) => put!(
            w,
            "<<",
            w.bytes(id).iter().map(u8::to_string).collect::<Vec<_>>().join(", "),
            ">>"
        ),
        (subtype, _) => return w.lacks(&format!("such literal as this :{subtype}")),
    }
    Ok(())
}

fn segment(w: &mut Writer, id: NodeId) -> Written {
    let (meta, [value]) = (w.meta, w.exactly(id)?);
    let is_signed = w.is(value, Type::UnaryOp) && meta.children(value).all(|it| meta[it].size == 1);
    put!(w, at(value, if is_signed { SIGN } else { ATOM }));
    // In a type, `_:_*8` has a size that is no one term.
    meta.fields(id, Key::Size).for_each(|size| {
        let is_type = meta.children(size).next().is_some_and(|first| w.is(first, Type::Wildcard));
        put!(w, ":", at(size, if is_type { 0 } else { ATOM }))
    });
    let words = [Key::SegmentType, Key::Signedness, Key::Endianness]
        .map(|key| meta.word(id, key).to_owned());
    let unit = meta.get(id, Key::Unit).map(|unit| {
        if let Value::Integer(unit) = unit { format!("unit:{unit}") } else { String::new() }
    });
    let specifiers: Vec<_> =
        words.into_iter().chain(unit).filter(|word| !word.is_empty()).collect();
    put!(w, if specifiers.is_empty() { "" } else { "/" }, specifiers.join("-"));
    Ok(())
}
