//! Ruby.

mod read;
mod screen;
mod write;

use crate::Definition;
use crate::operators::{Operators, Side::*, Table};
use once_cell::sync::Lazy;

pub static DEFINITION: Definition = Definition {
    name: "ruby",
    title: "Ruby",
    grammar: || tree_sitter_ruby::LANGUAGE.into(),
    screen: screen::screen,
    check: |_| Ok(()),
    wrapper: None,
    textual: &[
        "string_content",
        "escape_sequence",
        "interpolation",
        "keyword_pattern",
        "hash_key_symbol",
        "hash_splat_nil",
    ],
    line_comment: "#",
    block_comment: Some(["=begin", "=end"]),
    indentation: "  ",
    read: read::read,
    write: write::file,
};

static BINARY: Lazy<Table> = Lazy::new(|| {
    Operators(&[
        (7, Left, "||→or"),
        (8, Left, "&&→and"),
        (2, Left, "and or"),
        (9, Neither, "== != === =~ !~ <=>"),
        (10, Left, "< > <= >="),
        (11, Left, "|→||| ^→^^^"),
        (12, Left, "&→&&&"),
        (13, Left, "<<→<<< >>→>>>"),
        (14, Left, "+ -"),
        (15, Left, "* / %"),
        (17, Right, "**"),
    ])
    .table()
});

static UNARY: Lazy<Table> = Lazy::new(|| {
    Operators(&[(18, Right, "!→not + ~→~~~"), (3, Right, "not"), (16, Right, "-")]).table()
});
