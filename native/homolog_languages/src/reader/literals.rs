//! Numbers, strings and symbols.

use super::{Done, Place, Reader, Rule};
use crate::syntax::Node;
use homolog_core::limits::MAX_ATOM_CHARS;
use homolog_core::meta::{Key, Type, Value};
use homolog_core::source::ByteRange;
use num_bigint::BigUint;

/// Converting digits takes quadratic time. A longer number stays text.
const MAX_DIGITS: usize = 5_000;

pub enum Part<'t> {
    Text(ByteRange, Vec<u8>),
    Code(Node<'t>, Rule),
}

/// The parts of a string. Text that follows text is joined to it.
#[derive(Default)]
pub struct Parts<'t>(pub Vec<Part<'t>>);

impl Parts<'_> {
    pub fn text(&mut self, at: impl Place, bytes: &[u8]) {
        match self.0.last_mut() {
            _ if bytes.is_empty() => {}
            Some(Part::Text(range, earlier)) => {
                *range = range.join(at.place());
                earlier.extend(bytes);
            }
            _ => self.0.push(Part::Text(at.place(), bytes.into())),
        }
    }

    /// None if there is code in it.
    pub fn plain(&self) -> Option<&[u8]> {
        match &self.0[..] {
            [] => Some(&[]),
            [Part::Text(_, text)] => Some(text),
            _ => None,
        }
    }
}

/// Replaces each escape by what `escape` writes. It gets the text after the backslash, and
/// moves past what it reads.
pub fn unescape(
    mut text: &str,
    mut escape: impl FnMut(&mut &str, &mut Vec<u8>) -> Option<()>,
) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len());
    while let Some((before, after)) = text.split_once('\\') {
        bytes.extend(before.as_bytes());
        text = after;
        escape(&mut text, &mut bytes)?;
    }
    bytes.extend(text.as_bytes());
    Some(bytes)
}

pub fn take_char(text: &mut &str) -> Option<char> {
    let first = text.chars().next()?;
    *text = &text[first.len_utf8()..];
    Some(first)
}

/// Takes up to `most` digits.
pub fn take_number(text: &mut &str, radix: u32, most: usize) -> Option<u32> {
    let count = text.chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
    let number = u32::from_str_radix(&text[..count], radix).ok()?;
    *text = &text[count..];
    Some(number)
}

/// Takes `{1F600}`.
pub fn take_braced(text: &mut &str) -> Option<u32> {
    let (digits, rest) = text.strip_prefix('{')?.split_once('}')?;
    *text = rest;
    u32::from_str_radix(digits, 16).ok()
}

/// None for half of a surrogate pair, which no binary can hold as text.
pub fn push_code(bytes: &mut Vec<u8>, code: u32) -> Option<()> {
    bytes.extend(char::from_u32(code)?.encode_utf8(&mut [0; 4]).as_bytes());
    Some(())
}

/// What a letter stands for after a backslash, if it is among `known`.
pub fn control(letter: char, known: &str) -> Option<u32> {
    let codes = [7, 8, 127, 27, 12, 10, 13, 32, 9, 11];
    "abdefnrstv".find(letter).filter(|_| known.contains(letter)).map(|index| codes[index])
}

impl Reader<'_> {
    pub fn open_literal(
        &mut self,
        at: impl Place,
        subtype: &'static str,
        value: impl Into<Value>,
    ) -> &mut Self {
        self.open(Type::Literal, at).with(Key::Subtype, subtype).out.value(value);
        self
    }

    pub fn boolean(&mut self, node: Node, holds: bool) -> Done {
        self.open_literal(node, "boolean", if holds { Value::TRUE } else { Value::FALSE }).done()
    }

    pub fn open_integer(&mut self, at: impl Place, digits: &str, radix: u32) -> Option<&mut Self> {
        let value = match i64::from_str_radix(&digits.replace('_', ""), radix) {
            Ok(number) => Value::Integer(number),
            Err(_) if digits.len() > MAX_DIGITS => return None,
            Err(_) => {
                let magnitude = BigUint::parse_bytes(digits.as_bytes(), radix)?.to_bytes_le();
                Value::BigInteger(self.pool.add_bytes([&[0], &magnitude[..]].concat()))
            }
        };
        Some(self.open_literal(at, "integer", value))
    }

    /// An integer that may start with `0x`, `0o` or `0b`. A bare `0` before it means `bare_radix`.
    pub fn integer(&mut self, node: Node, bare_radix: u32) -> Done {
        let text = node.text();
        let (digits, radix) = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => (&text[2..], 16),
            [b'0', b'o' | b'O', ..] => (&text[2..], 8),
            [b'0', b'b' | b'B', ..] => (&text[2..], 2),
            [b'0', b'd' | b'D', ..] => (&text[2..], 10),
            [b'0', ..] => (text, bare_radix),
            _ => (text, 10),
        };
        self.open_integer(node, digits, radix)?.done()
    }

    pub fn float(&mut self, node: Node) -> Done {
        let number = node.text().replace('_', "").parse().ok().filter(|n: &f64| n.is_finite())?;
        self.open_literal(node, "float", Value::Float(number.to_bits())).done()
    }

    pub fn open_text(
        &mut self,
        at: impl Place,
        subtype: &'static str,
        bytes: impl Into<Vec<u8>>,
    ) -> &mut Self {
        let bytes = Value::String(self.pool.add_bytes(bytes.into()));
        self.open_literal(at, subtype, bytes)
    }

    pub fn string(&mut self, at: impl Place, bytes: impl Into<Vec<u8>>) -> &mut Self {
        self.open_text(at, "string", bytes).close()
    }

    pub fn symbol(&mut self, at: impl Place, name: &str) -> Option<&mut Self> {
        let name = (name.chars().count() <= MAX_ATOM_CHARS).then(|| self.pool.intern(name))?;
        Some(self.open_literal(at, "symbol", Value::Atom(name)).close())
    }

    pub fn regex(&mut self, node: Node, source: &str, flags: &str) -> Done {
        self.open_text(node, "regex", source);
        if !flags.is_empty() {
            self.with_text(Key::Flags, flags);
        }
        self.done()
    }

    /// A string, or an interpolation if it has code in it.
    pub fn text(&mut self, node: Node, parts: Parts) -> Done {
        if let Some(text) = parts.plain() {
            let is_inner =
                matches!(node.parent().kind(), "interpolation" | "template_substitution");
            return self
                .open_text(node, "string", text)
                .with_if(is_inner, Key::Form, "interpolated")
                .done();
        }
        self.open(Type::StringInterpolation, node);
        for part in parts.0 {
            match part {
                Part::Text(range, text) => self.string(range, text),
                Part::Code(code, rule) => self.by(rule, code),
            };
        }
        self.done()
    }
}
