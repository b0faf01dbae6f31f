//! All that a node's metadata says about its text.

use super::{Anchors, Position, TextRange};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Delimiter {
    #[default]
    None,
    Opener(u8),
    Heredoc,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    None,
    /// `name:`
    Keyword,
    /// `:nil`, with its colon.
    Atom,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Marks {
    /// `:line` and `:column`.
    pub main: Position,
    pub closing: Position,
    /// The `end` of a `do` block.
    pub end: Position,
    /// The last part of an alias.
    pub last: Position,
    /// The outermost parentheses around the node.
    pub parentheses: Option<TextRange>,
    pub delimiter: Delimiter,
    pub format: Format,
    /// The length of a number as it was written.
    pub token_columns: u32,
    /// Of a heredoc.
    pub indentation: u32,
    /// Left by [`super::annotate`] where the rest would mislead.
    pub recorded: Option<TextRange>,
    /// Whether the node has Sourceror's comment keys.
    pub is_annotated: bool,
}

impl Marks {
    /// For source that was parsed as if it started `lines` further down.
    pub fn move_up(&mut self, lines: u32) {
        let pair = self.parentheses.iter_mut().flat_map(|range| [&mut range.start, &mut range.end]);
        for position in [&mut self.main, &mut self.closing, &mut self.end, &mut self.last]
            .into_iter()
            .chain(pair)
        {
            position.line = position.line.saturating_sub(lines);
        }
    }

    pub fn anchors(&self) -> Anchors {
        Anchors { main: self.main, last: self.closing.max(self.end).max(self.last) }
    }
}
