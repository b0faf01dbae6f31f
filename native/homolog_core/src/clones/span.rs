//! A stretch of code in a scan, and what can be asked of one.

use super::census::Census;
use super::file::{Facts, File};
use super::{Boilerplate, Options};
use crate::mass::Mass;
use crate::outline::{Key, Node, Outline, mix};
use crate::source::ByteRange;
use std::ops::Range;

/// One node, or several siblings in a row, as a range of a file's outline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: usize, nodes: Range<usize>) -> Self {
        Self { file: file as u32, start: nodes.start as u32, end: nodes.end as u32 }
    }

    pub fn nodes(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn size(self) -> u32 {
        self.end - self.start
    }

    /// How many nodes the two have in common.
    pub fn overlap(self, other: Span) -> u32 {
        let common = self.end.min(other.end).saturating_sub(self.start.max(other.start));
        if self.file == other.file { common } else { 0 }
    }

    /// Those of `sorted`, which must be disjoint, that overlap this span.
    pub fn overlapping(self, sorted: &[Span]) -> impl Iterator<Item = Span> {
        let first = sorted.partition_point(|span| (span.file, span.end) <= (self.file, self.start));
        sorted[first..].iter().copied().take_while(move |span| span.overlap(self) > 0)
    }
}

pub struct Corpus<'c> {
    /// By path.
    pub files: Vec<&'c File>,
    pub options: &'c Options,
}

impl Corpus<'_> {
    pub fn file(&self, span: Span) -> &File {
        self.files[span.file as usize]
    }

    pub fn roots(&self, span: Span) -> impl Iterator<Item = (&Node, &Facts)> {
        let file = self.file(span);
        file.outline.roots(span.nodes()).map(|index| (&file.outline.0[index], &file.facts[index]))
    }

    pub fn mass(&self, span: Span) -> Mass {
        self.roots(span).map(|(_, facts)| facts.mass).sum()
    }

    pub fn range(&self, span: Span) -> ByteRange {
        let ranges = self.roots(span).map(|(_, facts)| facts.range).filter(|range| range.end > 0);
        // Haskell's `where` comes after the value that it comes before in an outline.
        ranges.reduce(ByteRange::join).unwrap_or_default()
    }

    pub fn cut(&self, span: Span) -> Outline {
        self.file(span).outline.cut(span.nodes())
    }

    pub fn census(&self, span: Span) -> Census {
        self.roots(span).fold(Census::default(), |total, (_, facts)| total + facts.census)
    }

    /// Equal for spans that differ at most in their variables.
    pub fn shape(&self, span: Span) -> Key {
        let by_value = self.options.excludes(Boilerplate::Data) && self.census(span).is_data();
        self.roots(span).fold(0, |key, (node, facts)| {
            mix(key, node.shape ^ if by_value { u64::from(facts.values) } else { 0 })
        })
    }

    /// Equal for spans that are clones of Type I or II.
    pub fn identity(&self, span: Span) -> Key {
        mix(self.shape(span), self.file(span).outline.variable_pattern(span.nodes()))
    }
}
