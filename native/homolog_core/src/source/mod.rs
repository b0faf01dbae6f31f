//! Source text: where its lines, tokens and nodes are. Knows nothing of what the code means.

pub mod differences;
mod lexer;
mod lines;
mod ranges;

pub use lexer::{Lexed, ParserQuirks, lex};
pub use lines::Lines;
pub use ranges::{Anchors, ranges};

/// A line and a column, both from 1. Line 0 stands for no position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ByteRange {
    pub start: u32,
    pub end: u32,
}

impl ByteRange {
    pub fn of(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }

    pub fn contains(self, offset: u32) -> bool {
        (self.start..self.end).contains(&offset)
    }
}
