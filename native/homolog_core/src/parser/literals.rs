//! The operands of one token: atoms, aliases, numbers and the like.

use super::cursor::Class;
use super::draft::Id;
use super::{Parser, require};
use crate::limits::MAX_DIGITS;
use crate::syntax::escape::unescape;
use crate::tree::{Kind, sym};

impl<'a> Parser<'a, '_> {
    pub(super) fn literal(&mut self) -> Option<Id> {
        let (text, token) = (self.cursor.text, self.cursor.index);
        let kind = match self.cursor.class {
            Class::Atom => return Some(self.atom(text.strip_prefix(':').unwrap_or(text))),
            Class::Alias => {
                let alias = self.draft.add(Kind::Call(sym::ALIASES), token, &[]);
                return Some(self.add_segment(alias));
            }
            Class::OperatorAsName => {
                let name = self.pool.symbol(text);
                self.cursor.advance();
                return Some(self.variable(name, token));
            }
            Class::Argument => {
                let number = self.draft.implied(Kind::Integer(text[1..].parse().ok()?), &[]);
                return Some(self.draft.add(
                    Kind::Call(sym::CAPTURE),
                    self.cursor.advance(),
                    &[number],
                ));
            }
            Class::Number
                if !self.cursor.following().first().is_some_and(u8::is_ascii_alphabetic) =>
            {
                number(text)?
            }
            Class::Character => Kind::Integer(character(&text[1..])?.into()),
            // With more after it, `...` is an operator in some versions.
            Class::Mark if text == "..." => {
                require(matches!(self.cursor.text_at(token + 1), "]" | ")" | "}" | ","))?;
                Kind::Call(sym::ELLIPSIS)
            }
            _ => return None,
        };
        Some(self.draft.add(kind, self.cursor.advance(), &[]))
    }

    /// Takes the token in hand as the atom `name`.
    pub(super) fn atom(&mut self, name: &'a str) -> Id {
        self.draft.add(Kind::Atom(self.pool.symbol(name)), self.cursor.advance(), &[])
    }
}

/// What follows the `?`.
fn character(text: &str) -> Option<u32> {
    match text.as_bytes() {
        [b'\\', letter] if letter.is_ascii_graphic() => {
            unescape(text.as_bytes()).last().map(|&code| code.into())
        }
        _ => text.parse::<char>().ok().filter(|&it| it > ' ' && it != '\\').map(u32::from),
    }
}

/// None for an integer beyond 64 bits, and for a float at the edge of its range.
fn number(text: &str) -> Option<Kind> {
    require(text.len() <= MAX_DIGITS)?;
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0o", digits)) => (8, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, text),
    };
    let is_digit = |character: char| character.is_digit(radix);
    require(
        digits.split('_').all(|group| group.starts_with(is_digit) && group.ends_with(is_digit)),
    )?;
    let digits = digits.replace('_', "");
    if radix != 10 || !digits.contains('.') {
        return i64::from_str_radix(&digits, radix).ok().map(Kind::Integer);
    }
    let (whole, _) = digits.split_once('.')?;
    let value: f64 = digits.parse().ok().filter(|_| whole.chars().all(is_digit))?;
    let is_zero = digits.chars().all(|character| matches!(character, '0' | '.'));
    (value.is_normal() || is_zero).then_some(Kind::Float(value.to_bits()))
}
