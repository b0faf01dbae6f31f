//! Cuts Elixir and its templates into words, with the core's own lexers.

use super::{Class, Key, Word};
use crate::{Document, Options};
use homolog_core::limits::MAX_TOKENS;
use homolog_core::source::{ByteRange, ParserQuirks, lex};
use homolog_core::template::tokens::{Open, Token, Tokens, Value, tokenize};
use std::ops::Range;
use xxhash_rust::xxh3::xxh3_64;

#[derive(Default)]
pub struct Reading {
    pub words: Vec<Word>,
    /// Those that may be directives.
    pub comments: Vec<ByteRange>,
}

struct Reader<'r> {
    text: &'r str,
    options: &'r Options,
    in_markup: bool,
    reading: Reading,
}

pub fn read(document: &Document, options: &Options) -> Reading {
    let text = &document.text;
    let mut reader = Reader { text, options, in_markup: false, reading: Reading::default() };
    match is_template(&document.name) {
        true => reader.markup(0..text.len()),
        false => reader.elixir(0..text.len()),
    }
    reader.reading
}

pub fn is_template(name: &str) -> bool {
    name.to_lowercase().ends_with(".heex")
}

fn moved(range: ByteRange, by: usize) -> Range<usize> {
    range.start as usize + by..range.end as usize + by
}

impl Reader<'_> {
    /// `spelling` stands for all that mean the same, as `{` does for `<%=`.
    fn push_as(&mut self, bytes: Range<usize>, class: Class, spelling: &str) {
        let previous = self.reading.words.last().map(|it| it.bytes.end as usize);
        // Only a text that ends in the middle of a string can give words out of order.
        if previous.is_some_and(|end| end > bytes.start) {
            return;
        }
        self.reading.words.push(Word {
            key: xxh3_64(spelling.as_bytes()) as Key,
            bytes: ByteRange { start: bytes.start as u32, end: bytes.end as u32 },
            class,
            starts_line: previous
                .is_none_or(|end| self.text.as_bytes()[end..bytes.start].contains(&b'\n')),
            in_markup: self.in_markup,
        });
    }

    /// Without the white space at its ends. Nothing if it is blank.
    fn push(&mut self, bytes: Range<usize>, class: Class) {
        let word = self.text[bytes.clone()].trim_ascii_start();
        let (start, word) = (bytes.end - word.len(), word.trim_ascii_end());
        if !word.is_empty() {
            self.push_as(start..start + word.len(), class, word);
        }
    }

    fn push_literals(&mut self, bytes: Range<usize>, separators: &[char]) {
        let mut start = bytes.start;
        // A string that is never closed ends before its last interpolation does.
        for piece in self.text.get(bytes).unwrap_or_default().split_inclusive(separators) {
            self.push(start..start + piece.len(), Class::Literal);
            start += piece.len();
        }
    }

    fn comment(&mut self, bytes: Range<usize>) {
        if self.text[bytes.clone()].contains("disable-") {
            self.reading
                .comments
                .push(ByteRange { start: bytes.start as u32, end: bytes.end as u32 });
        }
    }

    fn elixir(&mut self, code: Range<usize>) {
        let lexed = lex(&self.text[code.clone()], ParserQuirks::default());
        lexed.comments.iter().for_each(|&it| self.comment(moved(it, code.start)));
        // What is left of each string that the token lies in.
        let mut strings: Vec<Range<usize>> = Vec::new();
        for bytes in lexed.tokens.iter().map(|it| moved(it.range, code.start)) {
            while let Some(rest) = strings.pop_if(|it| it.end <= bytes.start) {
                self.push_literals(rest, &['\n']);
            }
            match self.text[bytes.clone()].as_bytes() {
                [b'#', b'{', ..] => {
                    let Some(string) = strings.last_mut() else { continue };
                    let before = std::mem::replace(&mut string.start, bytes.end)..bytes.start;
                    self.push_literals(before, &['\n']);
                    self.push(bytes.start..bytes.start + 2, Class::Operator);
                }
                [b'~', b'H', b'"' | b'[' | b'|' | b'(' | b'\'', _, ..] if !self.in_markup => {
                    self.sigil(bytes)
                }
                [b'"' | b'\'', ..] | [b':', b'"', ..] => strings.push(bytes),
                [b'~', letter, ..] if letter.is_ascii_alphabetic() => strings.push(bytes),
                _ => self.token(bytes),
            }
        }
        strings.into_iter().rev().for_each(|rest| self.push_literals(rest, &['\n']));
    }

    fn token(&mut self, bytes: Range<usize>) {
        let word = &self.text[bytes.clone()];
        let before = self.reading.words.last().map_or("", |it| it.bytes.of(self.text));
        let class = match (word, word.as_bytes()) {
            ("(" | ")" | "," | "do" | "do:" | "end" | "|>", _) => Class::Filler,
            (
                "fn" | "when" | "in" | "and" | "or" | "not" | "else" | "else:" | "rescue" | "catch"
                | "after" | "if" | "unless" | "case" | "cond" | "with" | "for" | "try" | "def"
                | "defp" | "_" | "nil" | "true" | "false",
                _,
            ) => Class::Operator,
            (_, [b'0'..=b'9' | b'?', ..]) => Class::Literal,
            (
                _,
                [b'A'..=b'Z', ..] | [b':', b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] | [_, .., b':'],
            ) if word != "::" => Class::Name,
            (_, [b'a'..=b'z' | b'_' | 0x80.., ..]) if self.is_variable(before, bytes.end) => {
                Class::Variable
            }
            (_, [b'a'..=b'z' | b'_' | 0x80.., ..]) => Class::Name,
            _ => Class::Operator,
        };
        match (word, word.as_bytes()) {
            ("else:", _) => self.push_as(bytes, class, "else"),
            ("defp", _) => self.push_as(bytes, class, "def"),
            // The formatter writes `50000` as `50_000`, and `0xff` as `0xFF`.
            (_, [b'0'..=b'9', ..]) => {
                self.push_as(bytes, class, &word.replace('_', "").to_ascii_lowercase())
            }
            _ => self.push_as(bytes, class, word),
        }
    }

    /// In `plug :a` and `raise Error` a call has a variable's spelling, but an argument follows it.
    fn is_variable(&self, before: &str, end: usize) -> bool {
        let is_call = match &self.text.as_bytes()[end..] {
            [b'(', ..] | [b' ', b'"' | b'A'..=b'Z', ..] => true,
            [b' ', b':', next, ..] => *next != b':',
            _ => false,
        };
        let is_attribute = before == "@" && !self.in_markup;
        !is_call && !is_attribute && !matches!(before, "." | "|>" | "def" | "defp")
    }

    fn sigil(&mut self, bytes: Range<usize>) {
        let sigil = &self.text[bytes.clone()];
        let quotes = if sigil.len() >= 8 && sigil[2..].starts_with("\"\"\"") { 3 } else { 1 };
        let content = bytes.start + 2 + quotes..bytes.end - quotes;
        if !self.options.templates || self.text.get(content.clone()).is_none() {
            return self.push(bytes, Class::Literal);
        }
        self.push(bytes.start..content.start, Class::Operator);
        self.markup(content.clone());
        self.push(content.end..bytes.end, Class::Operator);
    }

    fn markup(&mut self, template: Range<usize>) {
        let at = template.start;
        let Ok(tokens) = tokenize(&self.text[template.clone()], self.options.braces, MAX_TOKENS)
        else {
            return self.push(template, Class::Literal);
        };
        self.in_markup = true;
        for token in &tokens.all {
            match token {
                Token::Text(text) => self.push_literals(moved(*text, at), &[' ', '\n']),
                Token::Raw(text) => self.push_literals(moved(*text, at), &['\n']),
                Token::Comment(text) => self.comment(moved(*text, at)),
                Token::Open(open) => self.tag(open, &tokens, at),
                Token::Close { range, .. } => self.push(moved(*range, at), Class::Operator),
                Token::Code(tag) => self.embedded(moved(tag.range, at), moved(tag.code, at)),
            }
        }
        self.in_markup = false;
    }

    fn embedded(&mut self, whole: Range<usize>, code: Range<usize>) {
        self.push_as(whole.start..code.start, Class::Filler, "{");
        self.elixir(code.clone());
        self.push_as(code.end..whole.end, Class::Filler, "}");
    }

    fn tag(&mut self, open: &Open, tokens: &Tokens, at: usize) {
        let (whole, mut read) = (moved(open.range, at), moved(open.name, at).end);
        self.push(whole.start..read, Class::Name);
        for attribute in &tokens.attributes[open.attributes.clone()] {
            let (Value::Quoted(value) | Value::Code(value)) = attribute.value else {
                let end = moved(attribute.name, at).end;
                self.push(std::mem::replace(&mut read, end)..end, Class::Name);
                continue;
            };
            let inner = moved(value, at);
            let (inner, is_code) = match attribute.value {
                Value::Code(_) => (inner, true),
                _ => (inner.start + 1..inner.end - 1, false),
            };
            // The name keeps its `=`, and a string's opening quote.
            self.push(read..inner.start - usize::from(is_code), Class::Name);
            read = inner.end + 1;
            if is_code {
                self.embedded(inner.start - 1..read, inner);
            } else {
                self.push_literals(inner.clone(), &[' ', '\n']);
                self.push(inner.end..read, Class::Filler);
            }
        }
        self.push(read..whole.end, Class::Filler);
    }
}
