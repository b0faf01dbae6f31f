//! Refuses Elixir source on which Elixir's parser would stall the VM or take all its memory.

use super::{ParserQuirks, Position, lex_at_most};
use crate::limits::{MAX_DEPTH, MAX_DIGITS, MAX_TOKENS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Excess {
    Tokens,
    Digits,
    Brackets,
}

/// The first limit that `text` passes, and where.
pub fn excess(text: &str) -> Option<(Excess, Position)> {
    let lexed = lex_at_most(text, ParserQuirks::default(), MAX_TOKENS);
    let mut depth = 0_u32;
    for token in &lexed.tokens {
        let place = || lexed.lines.position(token.range.start);
        match &text.as_bytes()[token.range.bytes()] {
            b"(" | b"[" | b"{" | b"%{" | b"<<" | [b'#', b'{', ..] => depth += 1,
            b")" | b"]" | b"}" | b">>" => depth = depth.saturating_sub(1),
            number @ ([b'0'..=b'9', ..] | [b'&', ..]) if number.len() > MAX_DIGITS => {
                return Some((Excess::Digits, place()));
            }
            _ => {}
        }
        if depth > MAX_DEPTH {
            return Some((Excess::Brackets, place()));
        }
    }
    let is_too_long = lexed.tokens.len() + lexed.comments.len() > MAX_TOKENS;
    is_too_long.then_some((Excess::Tokens, Position { line: 1, column: 1 }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column_of(text: &str) -> Option<(Excess, u32)> {
        excess(text).map(|(it, place)| (it, place.column))
    }

    #[test]
    fn counts_only_the_brackets_that_are_code_and_open() {
        assert_eq!(column_of(&"[".repeat(10_000)), None);
        assert_eq!(column_of(&"[".repeat(10_001)), Some((Excess::Brackets, 10_001)));
        assert_eq!(column_of(&"f(\"[#{%{a: {}}}\", ?(, :{}, <<>>) # (\n".repeat(10_001)), None);
        assert!(column_of(&"[\"]#{1}\", ".repeat(10_001)).is_some());
    }

    #[test]
    fn counts_digits_tokens_and_comments() {
        let number = |digits| format!("x = {}", "9".repeat(digits));
        assert_eq!(column_of(&number(MAX_DIGITS)), None);
        assert_eq!(column_of(&number(MAX_DIGITS + 1)), Some((Excess::Digits, 5)));
        let lines = "a #\n".repeat(MAX_TOKENS / 2);
        assert_eq!(column_of(&lines), None);
        assert_eq!(column_of(&(lines + "a")), Some((Excess::Tokens, 1)));
    }
}
