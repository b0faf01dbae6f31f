//! Haskell, with the common extensions of GHC.

mod read;
mod write;

use crate::Definition;
use crate::operators::{Level, Operators, Side, Side::*, Table};
use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;
use std::borrow::Cow;

pub static DEFINITION: Definition = Definition {
    name: "haskell",
    title: "Haskell",
    grammar: || tree_sitter_haskell::LANGUAGE.into(),
    screen: |text| Ok(with_characters_apart(text)),
    check: |_| Ok(()),
    wrapper: None,
    textual: &[
        "quantified_variables",
        "field_name",
        "operator",
        "constructor_operator",
        "deriving_strategy",
        "via",
        "annotated",
    ],
    line_comment: "--",
    block_comment: Some(["{-", "-}"]),
    indentation: "  ",
    read: read::read,
    write: write::file,
};

/// A precedence is Haskell's own plus 2, which leaves room for what ends only with its context.
const APPLICATION: u8 = 12;
const NEGATION: u8 = 8;

static BINARY: Lazy<Table> = Lazy::new(|| {
    Operators(&[
        (4, Right, "||→or"),
        (5, Right, "&&→and"),
        (6, Neither, "== /=→!= < <= > >= `elem`→in"),
        (7, Right, "++"),
        (7, Left, ".|.→|||"),
        (8, Right, "<>"),
        (8, Left, "+ -"),
        (9, Left, "* / `div`→// `mod`→% `quot`→div `rem`→rem .&.→&&&"),
        (10, Right, "^→** **"),
    ])
    .table()
});

/// The other operators of `base`, and some of `containers`, `parsec`, `filepath` and `lens`.
static FUNCTIONS: Lazy<Table> = Lazy::new(|| {
    Operators(&[
        (2, Right, "$ $! `seq`"),
        (2, Left, "`on`"),
        (2, Neither, "<?>"),
        (3, Left, ">> >>= & <&> <??>"),
        (3, Right, "=<< >=> <=< >>> <<<"),
        (5, Left, "<|>"),
        (5, Right, "*** &&&"),
        (6, Left, "<$> <$ $> <$!> <*> <* *> <**>"),
        (6, Neither, "`notElem` .= %= ~"),
        (6, Right, ".~ %~ ?~"),
        (7, Right, ": :| </> <|"),
        (7, Left, "|>"),
        (7, Neither, "\\\\"),
        (8, Left, "`xor`"),
        (9, Left, "%"),
        (9, Right, "<.>"),
        (10, Right, "^^"),
        (10, Left, "`shift` `shiftL` `shiftR` ^. ^?"),
        (11, Right, "."),
    ])
    .table()
});

/// The grammar reads `'\n':'a'` as one character, so it gets one of as many bytes with no escape.
fn with_characters_apart(text: &str) -> Cow<'_, str> {
    let (mut screened, mut reached) = (Cow::from(text), 0);
    for (offset, _) in text.match_indices("'\\") {
        let rest = text.as_bytes().get(offset + 3..).unwrap_or_default();
        let Some(extra) = rest.iter().take(3).position(|&byte| byte == b'\'') else { continue };
        let mut later = rest[extra + 1..].iter().take(200).take_while(|&&byte| byte != b' ');
        let is_escape = text.as_bytes()[offset + 2].is_ascii()
            && rest[..extra].iter().all(u8::is_ascii_alphanumeric);
        if offset >= reached && is_escape && later.any(|&byte| byte == b'\'') {
            reached = offset + extra + 4;
            screened.to_mut().replace_range(offset + 1..reached - 1, ["é", "€", "𝄞"][extra]);
        }
    }
    screened
}

fn is_operator(name: &str) -> bool {
    name.ends_with(|last: char| !last.is_alphanumeric() && !"_'#)]".contains(last)) || name == "#"
}

/// `written` has its backticks. An operator that is declared elsewhere gets Haskell's default.
fn fixity(declared: &FxHashMap<String, Level>, written: &str) -> Level {
    let mut name = written.trim_matches('`');
    while let Some((_, rest)) = name
        .split_once('.')
        .filter(|(module, rest)| module.starts_with(char::is_uppercase) && !rest.is_empty())
    {
        name = rest;
    }
    let written = if is_operator(name) { name.into() } else { format!("`{name}`") };
    let known = || Some(BINARY.written(&written).or_else(|| FUNCTIONS.written(&written))?.level);
    declared.get(&written).copied().or_else(known).unwrap_or(Level { precedence: 11, side: Left })
}

/// Reads `infixl 6 <+>, <->`.
fn declare_fixity(declared: &mut FxHashMap<String, Level>, declaration: &str) {
    let mut words = declaration.split([' ', ',', '\n']).filter(|word| !word.is_empty()).peekable();
    let side = match words.next() {
        Some("infixl") => Left,
        Some("infixr") => Right,
        _ => Side::Neither,
    };
    let number = words.next_if(|word| word.len() == 1 && word.as_bytes()[0].is_ascii_digit());
    let precedence = 2 + number.map_or(9, |digit| digit.as_bytes()[0] - b'0');
    declared.extend(words.map(|word| (word.into(), Level { precedence, side })));
}
