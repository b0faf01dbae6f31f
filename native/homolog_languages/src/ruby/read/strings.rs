//! Ruby's strings, heredocs, symbols and regular expressions.

use crate::reader::literals::{Part, Parts, control, push_code, take_char, take_number, unescape};
use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::Type;
use homolog_core::source::ByteRange;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

const TAB: usize = 8;

pub fn read(r: &mut Reader, n: Node) -> Done {
    match n.kind() {
        "subshell" => command(r, n),
        "heredoc_beginning" if n.text().ends_with('`') => command(r, n),
        "string" | "chained_string" | "bare_string" | "heredoc_beginning" | "character" => {
            string(r, n)
        }
        "string_array" | "symbol_array" => words(r, n),
        "delimited_symbol" => {
            let name = String::from_utf8(plain(r, n)?).ok()?;
            r.symbol(n, &name)?.ok()
        }
        "regex" if n.part("interpolation").is_none() => {
            let (opener, closer) = (n.children().next()?, n.children().last()?);
            let source = ByteRange { start: opener.range().end, end: closer.range().start }
                .of(r.syntax.text);
            r.regex(n, &bare_slashes(source), closer.text().get(1..)?)
        }
        _ => None,
    }
}

/// `/\//` is `%r{/}`.
fn bare_slashes(source: &str) -> String {
    source.split("\\\\").map(|part| part.replace("\\/", "/")).collect::<Vec<_>>().join("\\\\")
}

/// The grammar joins a word that starts with a backslash to the one before, so words without code
/// in them are parted here.
fn words(r: &mut Reader, n: Node) -> Done {
    if n.parts().any(|word| word.part("interpolation").is_some()) {
        return if n.is("string_array") {
            r.collection(Type::List, n)
        } else {
            r.verbatim("symbols", n)
        };
    }
    let (source, quoting) = (r.syntax.text, quoting(n)?);
    let inside = ByteRange {
        start: n.children().next()?.range().end,
        end: n.children().last()?.range().start,
    };
    let (mut start, mut is_escaped) = (inside.start, false);
    r.open(Type::List, n);
    for (byte, end) in inside.of(source).bytes().chain([b' ']).zip(inside.start..) {
        if byte.is_ascii_whitespace() && !is_escaped {
            let word = ByteRange { start: std::mem::replace(&mut start, end + 1), end };
            match decode(word.of(source), quoting)? {
                text if text.is_empty() => {}
                text if n.is("string_array") => _ = r.string(word, text),
                text => _ = r.symbol(word, std::str::from_utf8(&text).ok()?)?,
            }
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    r.done()
}

fn string(r: &mut Reader, n: Node) -> Done {
    let parts = parts(r, n)?;
    r.text(n, parts)
}

fn command(r: &mut Reader, n: Node) -> Done {
    r.open_native("subshell", n).by(string, n).close_native()
}

pub fn plain(r: &Reader, n: Node) -> Option<Vec<u8>> {
    parts(r, n)?.plain().map(Into::into)
}

/// A body belongs to the earliest start that has its name and no body yet.
pub fn pair_heredocs(r: &mut Reader) {
    let mut starts = FxHashMap::<&str, VecDeque<u32>>::default();
    for n in r.syntax.nodes() {
        if n.is("heredoc_beginning") {
            let name = n.text().trim_start_matches(['<', '-', '~']).trim_matches(['\'', '"', '`']);
            starts.entry(name.trim()).or_default().push_back(n.index);
        } else if n.is("heredoc_end") {
            let start = starts.get_mut(n.text().trim()).and_then(VecDeque::pop_front);
            r.notes.heredocs.extend(start.map(|start| (start, n.parent().index)));
        }
    }
}

fn escape(rest: &mut &str, bytes: &mut Vec<u8>) -> Option<()> {
    let (mut mask, mut bits) = (0xFF, 0);
    // `\M-\C-a`
    while let Some(prefix) = ["M-", "C-", "c"].into_iter().find(|prefix| rest.starts_with(prefix)) {
        *rest = &rest[prefix.len()..];
        if prefix == "M-" {
            bits = 0x80
        } else {
            mask = 0x9F
        }
        let Some(inner) = rest.strip_prefix('\\') else {
            let letter = take_char(rest)?;
            bytes.push(
                if letter == '?' && mask != 0xFF { 0x7F } else { letter as u8 & mask } | bits,
            );
            return Some(());
        };
        *rest = inner;
    }
    let byte = match take_number(rest, 8, 3).ok_or_else(|| take_char(rest)) {
        Ok(code) => code,
        Err(Some('x')) => take_number(rest, 16, 2)?,
        Err(Some('\n')) => return Some(()),
        Err(Some('u')) => {
            let Some((codes, after)) = rest.strip_prefix('{').and_then(|it| it.split_once('}'))
            else {
                return push_code(bytes, take_number(rest, 16, 4)?);
            };
            *rest = after;
            return codes
                .split_whitespace()
                .try_for_each(|code| push_code(bytes, u32::from_str_radix(code, 16).ok()?));
        }
        Err(letter) => match control(letter?, "abefnrstv") {
            Some(code) => code,
            None => return push_code(bytes, letter?.into()),
        },
    };
    bytes.push(byte as u8 & mask | bits);
    Some(())
}

#[derive(Clone, Copy)]
enum Quoting<'t> {
    Double,
    /// A backslash escapes itself and these characters.
    Single(&'t str),
    Raw,
}

fn decode(text: &str, quoting: Quoting) -> Option<Vec<u8>> {
    let text = text.replace("\r\n", "\n");
    match quoting {
        Quoting::Double => unescape(&text, escape),
        Quoting::Raw => Some(text.into()),
        Quoting::Single(marks) => unescape(&text, |rest, bytes| {
            let is_escaped = rest.starts_with(|next| next == '\\' || marks.contains(next));
            push_code(bytes, if is_escaped { take_char(rest)? } else { '\\' }.into())
        }),
    }
}

fn quoting(literal: Node<'_>) -> Option<Quoting<'_>> {
    let marks = |opener: &str| match opener.chars().last() {
        Some('(') => " \n()",
        Some('[') => " \n[]",
        Some('{') => " \n{}",
        Some('<') => " \n<>",
        Some('\'') => " \n'",
        Some('|') => " \n|",
        Some('/') => " \n/",
        Some('!') => " \n!",
        _ => " \n\"",
    };
    let opener = literal.children().next()?.text().trim_end();
    Some(match opener.get(..2).unwrap_or(opener) {
        "%w" | "%i" => Quoting::Single(marks(opener)),
        "'" | ":'" | "%q" | "%s" => Quoting::Single(&marks(opener)[2..]),
        _ => Quoting::Double,
    })
}

/// The text within `range`, cut at each piece of code in `n`.
fn cut(n: Node<'_>, range: ByteRange) -> Vec<(ByteRange, Option<Node<'_>>)> {
    let mut start = range.start;
    let holes = n.parts().filter(|part| part.is("interpolation")).map(Some).chain([None]);
    let piece = |hole: Option<Node<'_>>| {
        let end = hole.map_or(range.end, |hole| hole.range().start).max(start);
        ByteRange {
            start: std::mem::replace(&mut start, hole.map_or(end, |hole| hole.range().end)),
            end,
        }
    };
    holes.clone().map(piece).zip(holes).collect()
}

fn parts<'t>(r: &Reader<'t>, n: Node) -> Option<Parts<'t>> {
    let (source, n, mut parts) = (r.syntax.text, r.syntax.node(n.index), Parts::default());
    let strings = if n.is("chained_string") { n.parts().collect() } else { vec![n] };
    for n in strings {
        let (quoting, pieces) = match n.kind() {
            "character" => {
                (Quoting::Double, cut(n, ByteRange { start: n.range().start + 1, ..n.range() }))
            }
            "bare_string" => (quoting(n.parent())?, cut(n, n.range())),
            "heredoc_beginning" => {
                let body = r.syntax.node(*r.notes.heredocs.get(&n.index)?);
                let (last, start) = (
                    body.part("heredoc_end")?,
                    body.range().start + body.text().find('\n')? as u32 + 1,
                );
                let end =
                    last.range().end - last.line_before().len() as u32 - last.text().len() as u32;
                let quoting = if n.text().ends_with('\'') { Quoting::Raw } else { Quoting::Double };
                (quoting, cut(body, ByteRange { start, end }))
            }
            _ => {
                let (start, end) =
                    (n.children().next()?.range().end, n.children().last()?.range().start);
                (quoting(n)?, cut(n, ByteRange { start, end }))
            }
        };
        let margin = if n.text().starts_with("<<~") { margin(source, &pieces) } else { 0 };
        for (index, (range, hole)) in pieces.into_iter().enumerate() {
            let lines = range.of(source).split_inclusive('\n').enumerate();
            let text: String = lines
                .map(
                    |(line, text)| if line > 0 || index == 0 { dedent(text, margin) } else { text },
                )
                .collect();
            // A heredoc's own place is its start.
            parts.text(range, &decode(&text, quoting)?);
            parts.0.extend(hole.map(|hole| Part::Code(hole, super::read)));
        }
    }
    Some(parts)
}

fn advance(width: usize, mark: char) -> Option<usize> {
    match mark {
        ' ' => Some(width + 1),
        '\t' => Some(width / TAB * TAB + TAB),
        _ => None,
    }
}

/// The least indentation of the lines that are not blank.
fn margin(source: &str, pieces: &[(ByteRange, Option<Node>)]) -> usize {
    let lines = pieces.iter().enumerate().flat_map(|(index, (range, hole))| {
        let (lines, count) = (range.of(source).split('\n'), range.of(source).matches('\n').count());
        let counts = move |&(line, text): &(usize, &str)| {
            (line > 0 || index == 0) && (!text.trim().is_empty() || line == count && hole.is_some())
        };
        lines.enumerate().filter(counts).map(|(_, text)| text)
    });
    let width = |line: &str| {
        line.chars()
            .try_fold(0, |width, mark| advance(width, mark).ok_or(width))
            .unwrap_or_else(|width| width)
    };
    lines.map(width).min().unwrap_or(0)
}

fn dedent(line: &str, margin: usize) -> &str {
    let widths =
        line.chars().scan(0, |width, mark| advance(*width, mark).inspect(|next| *width = *next));
    &line[widths.take_while(|&width| width <= margin).count()..]
}
