//! Agreement with Elixir's own parser is tested in test/homolog/source/parser_test.exs.

use super::{MAX_NESTING, parse};
use crate::fixture::show;

fn shown(code: &str) -> Option<String> {
    parse(code).map(|parsed| show(&parsed.tree))
}

#[test]
fn gives_a_block_to_the_outermost_call_without_parentheses() {
    assert_eq!(shown("x = if f(a) do 1 end").unwrap(), "(= x (if (f a) [{:do 1}]))");
}

#[test]
fn declines_what_is_invalid_or_depends_on_the_version() {
    for code in ["f(", "[a b, c]", "\"a", "1__0", "a\n, b", "~HTML(a)", "a -(1)", "not a in b"] {
        assert_eq!(shown(code), None, "{code}");
    }
}

#[test]
fn declines_each_disputed_character_but_not_its_neighbours() {
    let parses = |character| parse(&format!("a # {character}")).is_some();
    let marks = ('\u{2028}'..='\u{202E}').chain('\u{2066}'..='\u{2069}');
    assert!(!marks.chain(['\0', '\r', '\u{85}']).any(parses));
    assert!(['é', 'Å', '\u{2027}', '\u{206A}'].into_iter().all(parses));
}

#[test]
fn a_long_chain_of_operators_is_no_nesting() {
    assert!(parse(&vec!["a"; 5_000].join(" | ")).is_some());
    assert!(parse(&vec!["a"; 20_000].join(" | ")).is_none());
}

#[test]
fn declines_what_nests_too_deep_for_the_stack() {
    for (open, close) in [("[", "]"), ("f(a: ", ")"), ("\"#{", "}\""), ("f do ", " end"), ("!", "")]
    {
        let nest = |depth| [open.repeat(depth), "1".into(), close.repeat(depth)].concat();
        assert!(parse(&nest(MAX_NESTING as usize - 1)).is_some(), "{open}");
        assert!(parse(&nest(100_000)).is_none(), "{open}");
    }
}
