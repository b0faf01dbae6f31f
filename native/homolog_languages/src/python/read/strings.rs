//! Python's strings, bytes and f-strings.

use crate::reader::literals::{Part, Parts, control, push_code, take_char, take_number, unescape};
use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::Key;
use homolog_core::source::ByteRange;

fn pieces(n: Node<'_>) -> Vec<Node<'_>> {
    if n.is("string") { vec![n] } else { n.parts().collect() }
}

fn has_prefix(string: Node, letter: char) -> bool {
    string.first().is_some_and(|start| start.text().contains([letter, letter.to_ascii_uppercase()]))
}

fn escape(rest: &mut &str, bytes: &mut Vec<u8>, is_bytes: bool) -> Option<()> {
    let mut after = *rest;
    let code = match take_char(&mut after) {
        Some('\n') => None,
        Some(mark @ ('\\' | '\'' | '"')) => Some(mark.into()),
        Some('0'..='7') => {
            after = rest;
            Some(take_number(&mut after, 8, 3)?)
        }
        Some('x') => Some(take_number(&mut after, 16, 2)?),
        Some('u') if !is_bytes => Some(take_number(&mut after, 16, 4)?),
        Some('U') if !is_bytes => Some(take_number(&mut after, 16, 8)?),
        Some('N') if !is_bytes => return None,
        letter => letter.and_then(|letter| control(letter, "abfnrtv")).or_else(|| {
            after = rest;
            Some('\\'.into())
        }),
    };
    *rest = after;
    match code {
        Some(code) if is_bytes => bytes.push(code as u8),
        Some(code) => push_code(bytes, code)?,
        None => {}
    }
    Some(())
}

/// None for what has no value here: a template, a character by its name, half a surrogate pair.
fn parts<'t>(source: &str, n: Node<'t>) -> Option<Parts<'t>> {
    let mut parts = Parts::default();
    for string in pieces(n) {
        let [is_raw, is_bytes, is_format] =
            ['r', 'b', 'f'].map(|letter| has_prefix(string, letter));
        let opener = string.first().filter(|_| !has_prefix(string, 't'))?;
        // The grammar counts a raw string's last backslashes to its closing quote.
        let quotes = opener.text().trim_start_matches(char::is_alphabetic).len() as u32;
        let mut start = opener.range().end;
        let holes = string.parts().filter(|part| part.is("interpolation"));
        for hole in holes.map(Some).chain([None]) {
            let end = hole.map_or(string.range().end - quotes, |hole| hole.range().start);
            let mut text = source.get(start as usize..end as usize)?.replace("\r\n", "\n");
            if is_format {
                text = text.replace("{{", "{").replace("}}", "}");
            }
            let escape = |rest: &mut &str, bytes: &mut Vec<u8>| escape(rest, bytes, is_bytes);
            let bytes = if is_raw { text.into() } else { unescape(&text, escape)? };
            parts.text(ByteRange { start, end }, &bytes);
            start = hole.map_or(end, |hole| hole.range().end);
            parts.0.extend(hole.map(|hole| Part::Code(hole, interpolated)));
        }
    }
    Some(parts)
}

pub fn read(r: &mut Reader, n: Node) -> Done {
    match parts(r.syntax.text, n) {
        Some(parts) if has_prefix(pieces(n)[0], 'b') => {
            r.open_text(n, "bytes", parts.plain()?).done()
        }
        Some(parts) => r.text(n, parts),
        None if n.is("string") => r.verbatim("string", n),
        None => r.native_around("string", n, |_| false),
    }
}

fn interpolated(r: &mut Reader, n: Node) -> Done {
    let code = n.field("expression")?;
    let rest = ByteRange { start: code.range().end, ..n.range() }.of(r.syntax.text);
    match rest.trim_start() {
        // `{x = }` prints its own text.
        _ if n.has("=") => r.verbatim("format", n),
        "}" => r.child(code).ok(),
        rest => r.open_native("format", n).piece("{").child(code).piece(rest).close_native(),
    }
}

/// A string alone in a file is an expression.
pub fn docstring(r: &mut Reader, n: Node) -> Done {
    let string =
        n.first().filter(|first| matches!(first.kind(), "string" | "concatenated_string"))?;
    let block = n.parent();
    let is_defined = matches!(block.parent().kind(), "function_definition" | "class_definition");
    let is_first = block.first() == Some(n)
        && (is_defined || block.is("module") && n.later().next().is_some());
    let is_plain = |string| !has_prefix(string, 'b') && !has_prefix(string, 'f');
    let parts = parts(r.syntax.text, string)
        .filter(|_| is_first && pieces(string).into_iter().all(is_plain))?;
    let text = std::str::from_utf8(parts.plain()?).ok()?;
    r.open_comment(n.range(), "doc", text).with(Key::Form, "string").done()
}
