//! Strings, charlists, sigils and atoms in quotes, with their interpolations.

use super::cursor::TokenIndex;
use super::draft::Id;
use super::{Parser, require};
use crate::limits::MAX_ATOM_CHARS;
use crate::source::closer;
use crate::syntax::Hint;
use crate::syntax::escape::unescape;
use crate::tree::{Kind, sym};
use std::borrow::Cow;

enum Part<'a> {
    /// With its escape sequences, but for those of the closing delimiter.
    Text(Cow<'a, [u8]>),
    Interpolation(Id),
}

#[derive(Clone, Copy)]
struct Quotes<'a> {
    closer: &'a [u8],
    interpolates: bool,
    /// Of a heredoc's last line.
    indentation: Option<usize>,
}

impl<'a> Parser<'a, '_> {
    pub(super) fn quoted(&mut self) -> Option<Id> {
        let (token, text) = (self.cursor.index, self.cursor.text);
        let (prefix, rest) = text.split_at_checked(match text.as_bytes()[0] {
            b'~' => 2,
            b':' => 1,
            _ => 0,
        })?;
        let interpolates = !prefix.ends_with(|letter: char| letter.is_ascii_uppercase());
        let (quotes, opening) = opening(rest, interpolates)?;
        let range = self.cursor.token(token)?.range.bytes();
        let (parts, end) = self.parts(range.start + prefix.len() + opening, quotes)?;
        let suffix = self.cursor.source.get(end..range.end)?;
        self.cursor.seek(self.cursor.index + 1, range.end);
        let is_single = rest.starts_with('\'');
        let id = match (prefix, suffix) {
            ("", "") if is_single => self.charlist(token, parts)?,
            ("", "") => match <[Part; 1]>::try_from(parts) {
                Ok([Part::Text(text)]) => {
                    let kind = self.pool_string(unescaped(text));
                    self.draft.add(kind, token, &[])
                }
                Ok(part) => self.segments(token, part.into(), unescaped),
                Err(parts) => self.segments(token, parts, unescaped),
            },
            (":", "") | ("", ":") if !is_single && quotes.indentation.is_none() => {
                self.quoted_atom(token, parts)?
            }
            _ => self.sigil(token, prefix.strip_prefix('~')?, parts, suffix),
        };
        Some(if is_single { self.draft.hint(id, Hint::Charlist) } else { id })
    }

    /// Reads from the byte `start`, and gives the byte after the closing delimiter too.
    fn parts(&mut self, mut start: usize, quotes: Quotes) -> Option<(Vec<Part<'a>>, usize)> {
        let mut parts = Vec::new();
        loop {
            let source = &self.cursor.source.as_bytes()[start..];
            let (mut text, length) = text_part(source, quotes)?;
            let is_heredoc_start = parts.is_empty() && quotes.indentation.is_some();
            let is_last = !(quotes.interpolates && source[length..].starts_with(b"#{"));
            if is_heredoc_start {
                text.to_mut().remove(0);
            }
            if !text.is_empty() || is_heredoc_start || is_last && parts.is_empty() {
                parts.push(Part::Text(text));
            }
            if is_last {
                return Some((parts, start + length + quotes.closer.len()));
            }
            let (interpolation, end) = self.interpolation(start + length)?;
            parts.push(Part::Interpolation(interpolation));
            start = end;
        }
    }

    /// Leaves the cursor on the closing brace, since text follows it.
    fn interpolation(&mut self, start: usize) -> Option<(Id, usize)> {
        let open = self.cursor.index + 1;
        let range = self.cursor.token(open)?.range.bytes();
        require(range.start == start)?;
        self.cursor.seek(open + 1, start + 2);
        let (value, close) = (self.statements()?, self.cursor.index);
        require(
            self.cursor.text == "}" && self.cursor.token(close)?.range.bytes().end == range.end,
        )?;
        let call = self.implied_call([sym::KERNEL, sym::TO_STRING], open, &[value]).id;
        let sides = [self.draft.end_at(call, close), self.variable(sym::BINARY, open)];
        Some((self.draft.add(Kind::Call(sym::TYPE), open, &sides), range.end))
    }

    fn pool_string(&mut self, text: Cow<'a, [u8]>) -> Kind {
        Kind::String(self.pool.add_bytes(text))
    }

    fn segments(
        &mut self,
        token: TokenIndex,
        parts: Vec<Part<'a>>,
        value: fn(Cow<[u8]>) -> Cow<[u8]>,
    ) -> Id {
        let bits = self.draft.add(Kind::Call(sym::BITS), token, &[]);
        for part in parts {
            let segment = match part {
                Part::Text(text) => {
                    let kind = self.pool_string(value(text));
                    self.draft.implied(kind, &[])
                }
                Part::Interpolation(id) => id,
            };
            self.draft.adopt(bits, segment);
        }
        bits
    }

    fn codes(&mut self, list: Id, text: &str) -> Id {
        for character in text.chars() {
            let code = self.draft.implied(Kind::Integer(character as i64), &[]);
            self.draft.adopt(list, code);
        }
        list
    }

    fn charlist(&mut self, token: TokenIndex, parts: Vec<Part>) -> Option<Id> {
        let [Part::Text(text)] = &parts[..] else { return None };
        let list = self.draft.add(Kind::List, token, &[]);
        Some(self.codes(list, str::from_utf8(&unescape(text)).ok()?))
    }

    fn quoted_atom(&mut self, token: TokenIndex, parts: Vec<Part<'a>>) -> Option<Id> {
        if let [Part::Text(name)] = &parts[..] {
            require(name.len() <= MAX_ATOM_CHARS && !name.contains(&b'\\'))?;
            let name = self.pool.intern(str::from_utf8(name).ok()?);
            return Some(self.draft.add(Kind::Atom(name), token, &[]));
        }
        let name = self.segments(token, parts, unescaped);
        let encoding = self.draft.implied(Kind::Atom(sym::UTF8), &[]);
        Some(self.implied_call([sym::ERLANG, sym::BINARY_TO_ATOM], token, &[name, encoding]).id)
    }

    fn sigil(&mut self, token: TokenIndex, letter: &str, parts: Vec<Part<'a>>, flags: &str) -> Id {
        let (name, list) = (format!("sigil_{letter}"), self.draft.implied(Kind::List, &[]));
        let arguments = [self.segments(token, parts, |text| text), self.codes(list, flags)];
        self.draft.add(Kind::Call(self.pool.intern(&name)), token, &arguments)
    }
}

fn unescaped(text: Cow<[u8]>) -> Cow<[u8]> {
    if text.contains(&b'\\') { unescape(&text).into() } else { text }
}

/// Reads the delimiter that `text` starts with, and gives its length. A heredoc's newline stays.
fn opening(text: &str, interpolates: bool) -> Option<(Quotes<'static>, usize)> {
    if let Some(heredoc) = ["\"\"\"", "'''"].into_iter().find(|it| text.starts_with(it)) {
        let (header, last_line) = (text.split_once('\n')?.0, text.rsplit_once('\n')?.1);
        require(blanks(&header.as_bytes()[3..]) == header.len() - 3)?;
        let indentation = Some(blanks(last_line.as_bytes()));
        return Some((
            Quotes { closer: heredoc.as_bytes(), interpolates, indentation },
            header.len(),
        ));
    }
    let opener = *text.as_bytes().first().filter(|byte| b"\"'/|([{<".contains(byte))?;
    let closers: &[u8] = b"\"'/|)]}>";
    let closer = closers.chunks(1).find(|it| it[0] == closer(opener))?;
    Some((Quotes { closer, interpolates, indentation: None }, 1))
}

fn blanks(text: &[u8]) -> usize {
    text.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
}

/// The text up to the closing delimiter or an interpolation, and the bytes that it takes.
fn text_part<'a>(source: &'a [u8], quotes: Quotes) -> Option<(Cow<'a, [u8]>, usize)> {
    // `text` is the value of the source up to `copied`.
    let (mut text, mut copied, mut at) = (Vec::new(), 0, 0);
    let is_plain = |byte: &&u8| !matches!(byte, b'\\' | b'\n' | b'#') && **byte != quotes.closer[0];
    loop {
        at += source[at..].iter().take_while(is_plain).count();
        let mut leave_out = |start, count| {
            text.extend_from_slice(&source[copied..start]);
            copied = start + count;
        };
        match (&source[at..], quotes.indentation) {
            ([], _) | ([b'\\'], _) => return None,
            ([b'#', b'{', ..], _) if quotes.interpolates => break,
            (rest, None) if rest.starts_with(quotes.closer) => break,
            ([b'\\', rest @ ..], _) if rest.starts_with(quotes.closer) => {
                leave_out(at, 1);
                at += 1 + quotes.closer.len();
            }
            ([b'\\', next, ..], _) if *next != b'\n' => at += 2,
            ([b'\n', line @ ..], Some(indentation)) => {
                let blanks = blanks(line);
                leave_out(at + 1, blanks.min(indentation));
                at += 1 + blanks;
                if line[blanks..].starts_with(quotes.closer) {
                    break;
                }
            }
            _ => at += 1,
        }
    }
    if copied == 0 {
        return Some((source[..at].into(), at));
    }
    text.extend_from_slice(&source[copied..at]);
    Some((text.into(), at))
}
