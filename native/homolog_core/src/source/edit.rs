//! The one way in which text is changed: ranges are replaced, and every other byte stays.

use super::{ByteRange, ParserQuirks, lex};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub range: ByteRange,
    pub text: String,
}

/// The indexes of two edits that claim the same text.
#[derive(Debug, PartialEq, Eq)]
pub struct Overlap(pub usize, pub usize);

impl Edit {
    /// Gives `text` the line ends of `source`.
    pub fn new(source: &str, range: ByteRange, text: &str) -> Self {
        let has_crlf = || {
            let (before, after) = source.split_at(range.start as usize);
            let newline =
                after.find('\n').map(|at| before.len() + at).or_else(|| before.rfind('\n'));
            newline.is_some_and(|at| source[..at].ends_with('\r'))
        };
        let needs_crlf = text.contains('\n') && has_crlf();
        let text =
            if needs_crlf { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text.into() };
        Self { range, text }
    }

    /// Also indents the later lines of `text` like the line on which `range` starts.
    pub fn indented(source: &str, range: ByteRange, text: &str) -> Self {
        if !text.contains('\n') {
            return Self::new(source, range, text);
        }
        // Not past the start: what replaces a line's indentation brings its own.
        let margin = margin(&source[..range.start as usize], range.start);
        Self::new(source, range, &reindent(text, "", margin))
    }
}

/// The white space that starts the line holding `offset`.
pub fn margin(source: &str, offset: u32) -> &str {
    let line = &source[source[..offset as usize].rfind('\n').map_or(0, |at| at + 1)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// Swaps the margin of each later line of `code`, except where that would change a string.
pub fn reindent(code: &str, old: &str, new: &str) -> String {
    if old == new || !code.contains('\n') {
        return code.into();
    }
    let lexed = lex(code, ParserQuirks::default());
    let is_string = |range: &ByteRange| {
        let token = range.of(code);
        let body = token.trim_start_matches(|c: char| c == '~' || c.is_ascii_alphanumeric());
        token.contains('\n')
            && !["\"\"\"", "'''", "#{"].iter().any(|opener| body.starts_with(opener))
    };
    let mut strings = lexed.tokens.iter().map(|token| token.range).filter(is_string).peekable();
    let (mut output, mut offset) = (String::with_capacity(code.len()), 0);
    for line in code.split_inclusive('\n') {
        while strings.next_if(|string| string.end <= offset).is_some() {}
        let stays = offset == 0
            || line.trim_end_matches(['\r', '\n']).is_empty()
            || strings.peek().is_some_and(|string| string.start < offset);
        if stays {
            output += line;
        } else {
            output += new;
            output += &line[line
                .bytes()
                .zip(old.bytes())
                .take_while(|(ours, theirs)| ours == theirs)
                .count()..];
        }
        offset += line.len() as u32;
    }
    output
}

/// Insertions at one place keep their order, and come before a replacement that starts there.
pub fn apply(source: &str, edits: &[Edit]) -> Result<String, Overlap> {
    let mut order: Vec<_> = (0..edits.len()).collect();
    order.sort_by_key(|&index| (edits[index].range.start, edits[index].range.end));
    let (mut output, mut copied, mut previous) = (String::with_capacity(source.len()), 0, 0);
    for index in order {
        let Edit { range, text } = &edits[index];
        if range.start < copied {
            return Err(Overlap(previous, index));
        }
        output += ByteRange { start: copied, end: range.start }.of(source);
        output += text;
        (copied, previous) = (range.end, index);
    }
    Ok(output + &source[copied as usize..])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edit(start: u32, end: u32, text: &str) -> Edit {
        Edit { range: ByteRange { start, end }, text: text.into() }
    }

    #[test]
    fn applies_edits_in_any_order_unless_they_overlap() {
        let edits = [edit(2, 3, "C"), edit(0, 1, "A"), edit(2, 2, "1"), edit(2, 2, "2")];
        assert_eq!(apply("abcd", &edits), Ok("Ab12Cd".into()));
        assert_eq!(apply("abcd", &[edit(2, 2, "x"), edit(1, 3, "y")]), Err(Overlap(1, 0)));
    }

    #[test]
    fn reindents_code_and_heredocs_but_no_other_strings() {
        let code = "f(\n  \"a\n b\",\n\n  ~S\"\"\"\n  c\n  \"\"\"\n)";
        let moved = "f(\n\t  \"a\n b\",\n\n\t  ~S\"\"\"\n\t  c\n\t  \"\"\"\n\t)";
        assert_eq!(reindent(code, "", "\t"), moved);
        assert_eq!(reindent(moved, "\t", ""), code);
    }
}
