//! Steps through the lexer's tokens, and says what each is and what lies before it.

use crate::limits::MAX_ATOM_CHARS;
use crate::source::Token;
use crate::syntax::operators::{binary, is_unary};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// Of a variable or a function.
    Name,
    Alias,
    /// With `true`, `false` and `nil`.
    Atom,
    /// `name:`, quoted or not.
    Key,
    Number,
    Character,
    /// `&1`
    Argument,
    /// A string, a charlist, a sigil or an atom in quotes.
    Quoted,
    /// The `+` of `&+/2`.
    OperatorAsName,
    /// An operator, a bracket or a reserved word.
    Mark,
    Unknown,
    EndOfText,
}

/// The place of a token among all.
pub type TokenIndex = u32;

pub struct Cursor<'a, 't> {
    pub source: &'a str,
    tokens: &'t [Token],
    pub index: TokenIndex,
    pub class: Class,
    pub text: &'a str,
    pub is_spaced: bool,
    pub starts_line: bool,
}

impl<'a, 't> Cursor<'a, 't> {
    pub fn new(source: &'a str, tokens: &'t [Token]) -> Self {
        let (class, is_spaced, starts_line) = (Class::Unknown, false, false);
        let mut cursor = Self { source, tokens, index: 0, class, text: "", is_spaced, starts_line };
        cursor.seek(0, 0);
        cursor
    }

    /// Moves to the token `index`, from code that ends at the byte `end`.
    pub fn seek(&mut self, index: TokenIndex, end: usize) {
        let length = self.source.len();
        let range = self.token(index).map_or(length..length, |token| token.range.bytes());
        let gap = self.source.as_bytes().get(end..range.start);
        self.index = index;
        self.text = &self.source[range.clone()];
        self.is_spaced = end < range.start;
        self.starts_line = gap.is_some_and(|gap| gap.contains(&b'\n'));
        self.class = match gap {
            Some(gap) if !(self.starts_line && continues_line(gap)) => {
                classify(self.text, &self.source.as_bytes()[range.end..])
            }
            _ => Class::Unknown,
        };
    }

    pub fn token(&self, index: TokenIndex) -> Option<&'t Token> {
        self.tokens.get(index as usize)
    }

    pub fn text_at(&self, index: TokenIndex) -> &'a str {
        self.token(index).map_or("", |token| token.range.of(self.source))
    }

    /// The source after the token in hand.
    pub fn following(&self) -> &'a [u8] {
        self.token(self.index).map_or(&[], |it| &self.source.as_bytes()[it.range.end as usize..])
    }

    /// Passes the token in hand, and gives its index.
    pub fn advance(&mut self) -> TokenIndex {
        self.seek(self.index + 1, self.source.len() - self.following().len());
        self.index - 1
    }

    #[inline]
    pub fn is(&self, mark: &str) -> bool {
        self.class == Class::Mark && self.text == mark
    }

    /// Whether `mark` comes with no space before it.
    #[inline]
    pub fn touches(&self, mark: &str) -> bool {
        !self.is_spaced && self.is(mark)
    }

    #[inline]
    pub fn take(&mut self, mark: &str) -> Option<TokenIndex> {
        self.is(mark).then(|| self.advance())
    }

    /// No line may start with a comma.
    pub fn take_comma(&mut self) -> bool {
        !self.starts_line && self.take(",").is_some()
    }
}

/// Whether a backslash outside the comments joins two lines.
fn continues_line(gap: &[u8]) -> bool {
    let is_joined = |line: &[u8]| line.ends_with(b"\\") && !line.contains(&b'#');
    gap.contains(&b'\\') && gap.split(|&byte| byte == b'\n').any(is_joined)
}

fn classify(text: &str, following: &[u8]) -> Class {
    let Some((first, rest)) = text.as_bytes().split_first() else { return Class::EndOfText };
    let is_key = rest.last() == Some(&b':');
    match first {
        b'a'..=b'z' | b'A'..=b'Z' | b'_' if !is_key => classify_word(text, following),
        b'"' if is_key => Class::Key,
        b'"' | b'\'' => Class::Quoted,
        b':' if rest.starts_with(b"\"") => Class::Quoted,
        b':' if rest != b":" => if_atom(&text[1..], Class::Atom),
        b'~' if rest.first().is_some_and(u8::is_ascii_alphabetic) => Class::Quoted,
        b'?' if !rest.is_empty() => Class::Character,
        b'&' if rest.first().is_some_and(u8::is_ascii_digit) => Class::Argument,
        b'0'..=b'9' => Class::Number,
        _ if is_key && text != "::" => if_atom(&text[..text.len() - 1], Class::Key),
        _ => classify_mark(text, following),
    }
}

fn if_atom(name: &str, class: Class) -> Class {
    let is_valid = match name.as_bytes() {
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => name.is_ascii() && name.len() <= MAX_ATOM_CHARS,
        b"::" => false,
        b"%" | b"%{}" | b"{}" | b"<<>>" | b"." | b"..." | b"->" => true,
        _ => binary(name).is_some() || is_unary(name),
    };
    if is_valid { class } else { Class::Unknown }
}

fn classify_word(word: &str, following: &[u8]) -> Class {
    let is_key_without_space = following.starts_with(b":") && !following.starts_with(b"::");
    let is_plain = word.bytes().all(|byte| byte.is_ascii() && byte != b'@');
    match word {
        _ if is_key_without_space || !is_plain || word.len() > MAX_ATOM_CHARS => Class::Unknown,
        "true" | "false" | "nil" => Class::Atom,
        "do" | "end" | "fn" | "else" | "after" | "catch" | "rescue" => Class::Mark,
        "when" | "and" | "or" | "not" | "in" if precedes_slash(following) => Class::Unknown,
        "when" | "and" | "or" | "not" | "in" => Class::Mark,
        "__block__" | "__aliases__" | "__cursor__" => Class::Unknown,
        _ if !word.as_bytes()[0].is_ascii_uppercase() => Class::Name,
        _ if word.ends_with(['?', '!']) => Class::Unknown,
        _ => Class::Alias,
    }
}

fn classify_mark(mark: &str, following: &[u8]) -> Class {
    match mark {
        _ if !precedes_slash(following) => Class::Mark,
        ")" | "]" | "}" | ">>" | "." => Class::Mark,
        _ if can_name_function(mark) => Class::OperatorAsName,
        _ => Class::Unknown,
    }
}

fn precedes_slash(following: &[u8]) -> bool {
    following.iter().find(|byte| !matches!(byte, b' ' | b'\t')) == Some(&b'/')
}

/// As in `&+/2` and `Kernel.+(a, b)`.
pub fn can_name_function(operator: &str) -> bool {
    !matches!(operator, "&" | "::" | "\\\\" | "..")
        && (binary(operator).is_some() || is_unary(operator))
}
