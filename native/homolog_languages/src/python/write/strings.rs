//! Python's strings. Before 3.12, code in an f-string may hold no backslash and not the quote
//! around it.

use super::expressions::at;
use crate::writer::text::Escapes;
use crate::writer::{Piece, Writer, Written, put};
use homolog_core::meta::Type;
use homolog_core::tree::NodeId;

/// The [`Writer::quote_depth`] inside `"`, and inside `"""`.
const IN_SHORT: i32 = 1;
const IN_LONG: i32 = 2;

fn escape(text: &[u8], marks: &'static str) -> Result<String, String> {
    Escapes { marks, code: |code| format!("\\u{code:04X}"), has_bytes: false }.apply(text)
}

fn quote(w: &Writer, text: &[u8]) -> &'static str {
    let has = |mark| text.contains(&mark);
    match w.quote_depth {
        0 | IN_LONG if has(b'\'') || !has(b'"') => "\"",
        _ => "'",
    }
}

pub fn quoted(w: &Writer, text: &[u8]) -> Result<String, String> {
    let quote = quote(w, text);
    Ok(format!("{quote}{}{quote}", escape(text, quote)?))
}

pub fn bytes(w: &Writer, bytes: &[u8]) -> String {
    let quote = quote(w, bytes);
    let byte = |&byte: &u8| match byte {
        b'\'' | b'"' if !quote.contains(byte as char) => char::from(byte).to_string(),
        _ => byte.escape_ascii().to_string(),
    };
    format!("b{quote}{}{quote}", bytes.iter().map(byte).collect::<String>())
}

pub fn docstring(w: &mut Writer, id: NodeId) -> Written {
    let text = String::from_utf8_lossy(w.bytes(id));
    let marks = if text.contains("\"\"\"") || text.ends_with('"') { "\"" } else { "" };
    let lines: Result<Vec<_>, _> =
        text.split('\n').map(|line| escape(line.as_bytes(), marks)).collect();
    put!(w, "\"\"\"", lines?.join("\n"), "\"\"\"");
    Ok(())
}

pub fn interpolation(w: &mut Writer, id: NodeId) -> Written {
    let (meta, parts) = (w.meta, w.children(id));
    let holds_quotes = |&part: &NodeId| {
        let mut inner = (part.index()..meta.after(part).index()).map(NodeId::new);
        let has_quote = |id| w.bytes(id).iter().any(|byte| b"\"'".contains(byte));
        !w.is_text(part) && inner.any(|id| w.is(id, Type::StringInterpolation) || has_quote(id))
    };
    let (quote, step) = match w.quote_depth {
        0 if parts.iter().any(holds_quotes) => ("\"\"\"", IN_LONG),
        0 | IN_LONG => ("\"", IN_SHORT),
        _ => ("'", IN_LONG),
    };
    put!(w, "f", quote);
    for part in parts {
        if w.is_text(part) {
            put!(w, escape(w.bytes(part), &quote[..1])?.replace('{', "{{").replace('}', "}}"));
            continue;
        }
        let [opener, closer] = match meta[part].kind {
            _ if w.hint(part) == "format" => ["", ""],
            // `{{` is a brace.
            Type::Map | Type::List | Type::Comprehension => ["{ ", " }"],
            _ => ["{", "}"],
        };
        put!(w, opener, Piece::Quote(step), at(part, 3), Piece::Quote(-step), closer);
    }
    put!(w, quote);
    Ok(())
}
