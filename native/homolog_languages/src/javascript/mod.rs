//! JavaScript, with JSX.

mod read;
mod write;

use crate::Definition;
use crate::operators::{Operators, Side::*, Table};
use once_cell::sync::Lazy;

pub static DEFINITION: Definition = Definition {
    name: "javascript",
    title: "JavaScript",
    grammar: || tree_sitter_javascript::LANGUAGE.into(),
    screen: |text| Ok(text.into()),
    check: |_| Ok(()),
    wrapper: None,
    textual: &["statement_identifier", "class_heritage", "optional_chain"],
    line_comment: "//",
    block_comment: Some(["/*", "*/"]),
    indentation: "  ",
    read: read::read,
    write: write::file,
};

static BINARY: Lazy<Table> = Lazy::new(|| {
    Operators(&[
        (4, Left, "||→or ??"),
        (5, Left, "&&→and"),
        (6, Left, "|→|||"),
        (7, Left, "^→^^^"),
        (8, Left, "&→&&&"),
        (9, Left, "=== !== == !="),
        (10, Left, "< > <= >= in instanceof"),
        (11, Left, "<<→<<< >>→>>> >>>→unsigned_shift"),
        (12, Left, "+ -"),
        (13, Left, "* / %"),
        (14, Right, "**"),
    ])
    .table()
});

static UNARY: Lazy<Table> = Lazy::new(|| Operators(&[(15, Right, "!→not - + ~→~~~")]).table());
