//! Converts between byte offsets and positions.

use super::{ByteRange, Position, TextRange};
use serde::{Deserialize, Serialize};

/// A character, or in a string a whole grapheme, that takes several bytes but one column.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Wide {
    end: u32,
    /// Bytes beyond columns, from the start of the text to `end`.
    surplus: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lines {
    starts: Vec<u32>,
    wide: Vec<Wide>,
    length: u32,
}

impl Lines {
    pub(super) fn new(length: usize) -> Self {
        Self { starts: vec![0], wide: Vec::new(), length: length as u32 }
    }

    /// For text in which each character is one column.
    pub fn of(text: &str) -> Self {
        let mut lines = Self::new(text.len());
        memchr::memchr_iter(b'\n', text.as_bytes()).for_each(|offset| lines.start_line(offset + 1));
        if !text.is_ascii() {
            for (offset, wide) in text.char_indices().filter(|(_, found)| !found.is_ascii()) {
                lines.add_wide(offset + wide.len_utf8(), wide.len_utf8());
            }
        }
        lines
    }

    pub(super) fn start_line(&mut self, offset: usize) {
        self.starts.push(offset as u32);
    }

    pub(super) fn add_wide(&mut self, end: usize, bytes: usize) {
        let surplus = self.wide.last().map_or(0, |last| last.surplus) + bytes as u32 - 1;
        self.wide.push(Wide { end: end as u32, surplus });
    }

    /// A final newline ends the last line and starts no new one.
    pub fn count(&self) -> u32 {
        self.starts.len() as u32 - u32::from(self.starts.last() == Some(&self.length))
    }

    pub fn line(&self, offset: u32) -> u32 {
        self.starts.partition_point(|&start| start <= offset) as u32
    }

    /// The end of the text, for a line past it.
    pub fn start(&self, line: u32) -> u32 {
        self.starts.get(line.saturating_sub(1) as usize).copied().unwrap_or(self.length)
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line(offset);
        Position { line, column: self.columns_to(offset) - self.columns_to(self.start(line)) + 1 }
    }

    pub fn text_range(&self, range: ByteRange) -> TextRange {
        TextRange { start: self.position(range.start), end: self.position(range.end) }
    }

    /// [`Self::text_range`] for each of a tree's ranges, which mostly lie close to the one before.
    pub fn text_ranges(&self, ranges: &[Option<ByteRange>], missing: TextRange) -> Vec<TextRange> {
        let mut line = 1;
        let near = |offset: u32, line: u32| {
            let holds = |line: &u32| self.start(*line) <= offset && offset < self.start(line + 1);
            let line =
                [line, line + 1].into_iter().find(holds).unwrap_or_else(|| self.line(offset));
            Position {
                line,
                column: self.columns_to(offset) - self.columns_to(self.start(line)) + 1,
            }
        };
        let mut locate = |range: ByteRange| {
            let start = near(range.start, line);
            line = start.line;
            TextRange { start, end: near(range.end, line) }
        };
        ranges.iter().map(|range| range.map_or(missing, &mut locate)).collect()
    }

    /// None for a position past the end of its line. The line after the last has a first column.
    pub fn offset(&self, Position { line, column }: Position) -> Option<u32> {
        let lines = self.starts.len() as u32;
        if line == lines + 1 && column == 1 {
            return Some(self.length);
        }
        let start = *self.starts.get(line.checked_sub(1)? as usize)?;
        let columns = self.columns_to(start).checked_add(column.checked_sub(1)?)?;
        let passed = self.wide.partition_point(|wide| wide.end - wide.surplus <= columns);
        let offset =
            columns.checked_add(self.wide[..passed].last().map_or(0, |wide| wide.surplus))?;
        let end = if line == lines { self.length } else { self.start(line + 1) - 1 };
        (offset <= end).then_some(offset)
    }

    fn columns_to(&self, offset: u32) -> u32 {
        let passed = &self.wide[..self.wide.partition_point(|wide| wide.end <= offset)];
        offset - passed.last().map_or(0, |wide| wide.surplus)
    }
}
