//! The files of an index, a stretch of code in one, and a family before it is known to be maximal.

use crate::Options;
use crate::file::{Census, Facts, File, RegionKind, TestPart};
use homolog_core::mass::Mass;
use homolog_core::outline::{Key, Outline};
use homolog_core::source::ByteRange;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Stays the same when the file is edited. Ids follow no order that a report may depend on.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct FileId(pub u32);

/// One node, or several siblings in a row, as a range of a file's nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, nodes: Range<usize>) -> Self {
        Self { file, start: nodes.start as u32, end: nodes.end as u32 }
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

    /// From the start of the earlier to the end of the later. Both must be in one file.
    pub fn hull(self, other: Span) -> Span {
        Span { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// Those of `sorted`, which must be disjoint, that overlap this span.
    pub fn overlapping(self, sorted: &[Span]) -> impl Iterator<Item = Span> {
        let first = sorted.partition_point(|span| (span.file, span.end) <= (self.file, self.start));
        sorted[first..].iter().copied().take_while(move |span| span.overlap(self) > 0)
    }
}

/// The search that proposes a candidate, and the identity that it starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Origin {
    Exact(Key),
    Near(Key),
}

#[derive(Serialize, Deserialize)]
pub struct Candidate {
    /// In order, and disjoint.
    pub spans: Vec<Span>,
    /// The first by name of the spans that all others are equal or similar to.
    pub representative: Span,
    /// One for each class, that of the representative first.
    pub identities: Vec<Key>,
    /// The lowest, against the representative.
    pub similarity: f64,
    pub hides: Hides,
}

/// Which of the smaller candidates that a candidate covers are dropped for it.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Hides {
    All,
    /// All but the exact copies among its own fragments. A function that is pasted as it is may be
    /// worth much, although its family of edited copies is worth little.
    Parts,
    /// Only other near misses. Two pages that are alike may be worth less than the dialog that both have.
    NearMisses,
    /// For the near misses that are small, loose or whole modules. Such a one is often worth less
    /// than any exact copy within it.
    Nothing,
}

/// What an origin proposes after an update, in place of what it proposed before.
pub type Proposal = (Origin, Option<Candidate>);

#[derive(Clone, Copy)]
pub struct Corpus<'c> {
    /// By id. A file that was deleted leaves a gap.
    pub files: &'c [Option<File>],
    pub options: &'c Options,
}

impl<'c> Corpus<'c> {
    pub fn file(self, id: FileId) -> &'c File {
        self.find(id).expect("no span outlives its file")
    }

    pub fn find(self, id: FileId) -> Option<&'c File> {
        self.files[id.0 as usize].as_ref()?.as_of(self.options.edition)
    }

    /// Orders spans as no history of updates can change.
    pub fn by_name(self, span: Span) -> (&'c str, u32) {
        (&self.file(span.file).document.name, span.start)
    }

    pub fn region_kind(self, span: Span) -> &'c RegionKind {
        &self.file(span.file).region(span.start as usize).kind
    }

    /// Whether it is all the functions of a module.
    pub fn is_module(self, span: Span) -> bool {
        let (nodes, modules) =
            (span.nodes(), &self.file(span.file).region(span.start as usize).modules);
        modules
            .binary_search_by_key(&nodes.start, |it| it.start)
            .is_ok_and(|at| modules[at] == nodes)
    }

    fn range(self, span: Span) -> ByteRange {
        self.file(span.file).range(span.nodes())
    }

    pub fn source(self, span: Span) -> &'c str {
        self.range(span).of(&self.file(span.file).document.text)
    }

    pub fn module(self, span: Span) -> Option<String> {
        self.file(span.file).owners(span.start as usize).module(self.range(span).start)
    }

    /// As `name/arity`.
    pub fn function(self, span: Span) -> Option<String> {
        self.file(span.file).owners(span.start as usize).function(self.range(span).start)
    }

    pub fn test_part(self, span: Span) -> Option<TestPart> {
        self.file(span.file).landmarks.test_part(self.range(span))
    }

    pub fn roots(self, span: Span) -> impl Iterator<Item = Facts> + Clone {
        self.file(span.file).roots(span.nodes())
    }

    pub fn mass(self, span: Span) -> Mass {
        self.file(span.file).mass(span.nodes())
    }

    pub fn census(self, span: Span) -> Census {
        self.file(span.file).census(span.nodes())
    }

    pub fn cut(self, span: Span) -> Outline {
        self.file(span.file).cut(span.nodes())
    }

    pub fn identity(self, span: Span) -> Key {
        self.file(span.file).identity(span.nodes(), self.options)
    }
}
