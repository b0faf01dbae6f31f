//! Source text: where its lines, tokens and nodes are. Knows nothing of what the code means.

pub mod annotate;
pub mod differences;
pub mod edit;
pub mod estimate;
mod lexer;
mod lines;
mod marks;
mod ranges;
pub mod screen;

pub use lexer::{Lexed, ParserQuirks, Token, closer, lex, lex_at_most};
pub use lines::Lines;
pub use marks::{Delimiter, Format, Marks};
pub use ranges::{Anchors, ranges};

/// A line and a column, both from 1. Line 0 stands for no position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    /// Both the line and the column.
    pub fn is_known(self) -> bool {
        self.line > 0 && self.column > 0
    }

    pub fn plus(self, columns: usize) -> Self {
        Self { column: self.column.saturating_add(columns as u32), ..self }
    }
}

/// The end is just past the last character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextRange {
    pub start: Position,
    pub end: Position,
}

impl TextRange {
    pub fn join(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct ByteRange {
    pub start: u32,
    pub end: u32,
}

impl ByteRange {
    pub fn of(self, text: &str) -> &str {
        &text[self.bytes()]
    }

    pub fn bytes(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn join(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn contains(self, offset: u32) -> bool {
        (self.start..self.end).contains(&offset)
    }
}
