//! The `<% %>` tags of a template. EEx finds them before any HTML is read, even inside quotes.

use super::{Fault, range};
use crate::limits::MAX_TOKENS;
use crate::source::{ByteRange, ParserQuirks, lex_at_most};
use memchr::memmem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Comment,
    Expression,
    /// Opens a block, as `if x do` does.
    Start,
    /// Ends one body of a block and opens the next, as `else` and `{:ok, x} ->` do.
    Middle,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Tag {
    pub kind: Kind,
    /// False for `<% x %>`, whose value is dropped.
    pub is_shown: bool,
    /// What stands between the delimiters.
    pub code: ByteRange,
    pub range: ByteRange,
}

/// Where the first tag from `from` on starts, or else the end of the text. `<%%` is no tag.
pub fn next_start(text: &str, mut from: usize) -> usize {
    let bytes = text.as_bytes();
    while let Some(found) = bytes.get(from + 1..).and_then(|rest| memchr::memchr(b'%', rest)) {
        from += found;
        if bytes[from] == b'<' && bytes.get(from + 2) != Some(&b'%') {
            return from;
        }
        from += 1;
    }
    text.len()
}

pub fn tag_at(text: &str, start: usize) -> Result<Tag, Fault> {
    let (opener, closer) = match &text.as_bytes()[start + 2..] {
        [b'!', b'-', b'-', ..] => ("<%!--", "--%>"),
        [b'#', ..] => ("<%#", "%>"),
        [b'=' | b'/' | b'|', ..] => ("<%=", "%>"),
        _ => ("<%", "%>"),
    };
    let first = start + opener.len();
    let length = memmem::find(&text.as_bytes()[first..], closer.as_bytes())
        .ok_or_else(|| Fault::syntax(start, format!("{opener} is not closed by {closer}")))?;
    let code = range(first, first + length);
    let kind = if matches!(opener, "<%!--" | "<%#") { Kind::Comment } else { kind(code.of(text)) };
    let range = range(start, first + length + closer.len());
    Ok(Tag { kind, is_shown: opener == "<%=", code, range })
}

/// Whether `code` has nothing but Elixir's comments.
pub fn is_blank(code: &str) -> bool {
    code.lines().map(str::trim_ascii_start).all(|line| line.is_empty() || line.starts_with('#'))
}

/// Goes by the first and the last token, as EEx does.
fn kind(code: &str) -> Kind {
    if is_blank(code) {
        return Kind::Comment;
    }
    // Most tags are plain expressions, which need not be lexed to tell.
    let trimmed = code.trim_ascii();
    let may_end_so =
        ["do", "->", "else", "after", "catch", "rescue"].iter().any(|it| trimmed.ends_with(it));
    match trimmed {
        "end" => return Kind::End,
        _ if !may_end_so && !trimmed.starts_with("end") && !trimmed.contains('#') => {
            return Kind::Expression;
        }
        _ => {}
    }
    let tokens = lex_at_most(code, ParserQuirks::default(), MAX_TOKENS).tokens;
    let (mut words, mut end) = (Vec::with_capacity(tokens.len()), 0);
    for token in tokens {
        // The tokens within a string do not count, and the `after` of `page.after` is a field.
        if token.range.start >= end {
            words.push(if words.last() == Some(&".") { "" } else { token.range.of(code) });
            end = token.range.end;
        }
    }
    let opens_function = || words.iter().rfind(|it| matches!(**it, "fn" | "end")) == Some(&"fn");
    match (words.first() == Some(&"end"), words.last().copied().unwrap_or("")) {
        (true, "do" | "->") | (_, "else" | "after" | "catch" | "rescue") => Kind::Middle,
        (_, "do") => Kind::Start,
        (_, "->") if opens_function() => Kind::Start,
        (_, "->") => Kind::Middle,
        (true, _) => Kind::End,
        (false, _) => Kind::Expression,
    }
}
