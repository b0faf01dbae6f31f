//! How tightly Elixir's operators bind.

/// A higher one binds more tightly.
pub type Precedence = u8;

pub const LOOSEST: Precedence = 0;
pub const CAPTURE: Precedence = 6;
/// The `=>` of a map.
pub const ASSOCIATION: Precedence = 5;
pub const UNARY: Precedence = 20;
/// Of what needs no parentheses anywhere.
pub const TIGHTEST: Precedence = 21;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    Left,
    Right,
}

pub fn binary(operator: &str) -> Option<(Precedence, Grouping)> {
    use Grouping::*;
    Some(match operator {
        "<-" | "\\\\" => (1, Left),
        "when" => (2, Right),
        "::" => (3, Right),
        "|" => (4, Right),
        "=" => (7, Right),
        "||" | "|||" | "or" => (8, Left),
        "&&" | "&&&" | "and" => (9, Left),
        "==" | "!=" | "=~" | "===" | "!==" => (10, Left),
        "<" | ">" | "<=" | ">=" => (11, Left),
        "|>" | "<<<" | ">>>" | "<<~" | "~>>" | "<~" | "~>" | "<~>" | "<|>" => (12, Left),
        "in" => (13, Left),
        "^^^" => (14, Left),
        "..//" => (15, Right),
        "++" | "--" | "+++" | "---" | ".." | "<>" => (16, Right),
        "+" | "-" => (17, Left),
        "*" | "/" => (18, Left),
        "**" => (19, Left),
        _ => return None,
    })
}

pub fn is_unary(operator: &str) -> bool {
    matches!(operator, "+" | "-" | "!" | "^" | "not" | "~~~" | "&" | "@")
}
