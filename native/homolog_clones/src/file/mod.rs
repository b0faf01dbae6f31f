//! One source file, reduced to what the searches need, and packed: a project holds all of its files.

mod boilerplate;
mod build;
mod census;
mod elixir;
mod landmarks;
mod markup;
mod meta;
mod owners;
mod packed;
mod pieces;
mod region;
mod stages;
pub(crate) mod suppression;

pub(crate) use boilerplate::Part;
pub(crate) use census::Census;
pub(crate) use landmarks::{TestPart, Text};
pub(crate) use pieces::{
    Piece, TEXT_BYTES_PER_NODE, is_function, is_large_enough, is_self_contained,
};
pub(crate) use region::Facts;

use crate::{Document, Edition, Options};
use homolog_core::mass::Mass;
use homolog_core::outline::{Key, Node, Outline};
use homolog_core::source::{ByteRange, Lines, Position};
use homolog_core::template::Fault;
use landmarks::Landmarks;
use owners::Owners;
use packed::{Marks, Nodes};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::Arc;

/// Which nodes keep their [`Facts`], which take three times the room of the node itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Detail {
    /// Those that a fragment can be made of.
    Searched,
    /// All, so that any place can be explained.
    Every,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum RegionKind {
    Elixir,
    /// The stages of its pipelines once more, each without what is piped into it.
    Stages,
    /// The same Elixir code with its wiring, which counts only in a module that is compared whole.
    WithWiring,
    /// The same Elixir code as MetaAST, to be compared with other languages.
    ElixirAsMeta,
    /// Has the name of the language.
    Foreign(String),
}

impl RegionKind {
    /// Whether its text is also that of the file's own region.
    pub fn is_derived(&self) -> bool {
        matches!(self, Self::Stages | Self::WithWiring)
    }
}

/// One outline of a file.
#[derive(Serialize, Deserialize)]
pub(crate) struct Region {
    pub kind: RegionKind,
    pub nodes: Range<usize>,
    pub owners: Owners,
    /// What was left out of the outline, and why. Only [`Detail::Every`] keeps it.
    pub left_out: Vec<(ByteRange, Part)>,
    /// Those with several clauses. Only [`Detail::Every`] keeps them.
    pub functions: Vec<Range<usize>>,
    /// The functions of each module, from its first to its last. They are in order.
    pub modules: Vec<Range<usize>>,
}

#[derive(Serialize, Deserialize)]
pub struct File {
    pub document: Arc<Document>,
    pub(crate) lines: Lines,
    pub(crate) regions: Vec<Region>,
    /// Those of all regions, one region after another.
    nodes: Nodes,
    marks: Marks,
    pub(crate) landmarks: Landmarks,
    /// The nodes, functions and modules that are large enough alone, by shape.
    pub(crate) wholes: Vec<Piece>,
    /// The items of every sequence, with a gap before and after each, where a run must end.
    pub(crate) items: Vec<Option<Piece>>,
    /// What is compared for near misses, by identity.
    pub(crate) units: Vec<Piece>,
    faults: Vec<Fault>,
    /// Its sigils that hold EEx or Surface.
    pub unread_templates: u32,
    first_edition: FirstEdition,
}

/// The file as the first edition read it. That took a template for a string, and hid its text.
#[derive(Serialize, Deserialize)]
enum FirstEdition {
    /// Also if there is no baseline, since nothing asks for the first edition then.
    Same,
    Other(Box<File>),
    Unread,
}

/// A quicker and weaker `mix`, for hashes that no user stores. Its high bits are the better ones.
pub(crate) fn stir(key: Key, value: u64) -> Key {
    (key.rotate_left(23) ^ value).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl File {
    /// Why each of its templates that could not be read was not, and where.
    pub fn faults(&self) -> impl Iterator<Item = (&Fault, Position)> {
        self.faults.iter().map(|fault| (fault, self.lines.position(fault.offset)))
    }

    /// None if that edition did not read files of its kind.
    pub(crate) fn as_of(&self, edition: Edition) -> Option<&Self> {
        match &self.first_edition {
            FirstEdition::Other(file) if edition == Edition::FIRST => Some(file),
            FirstEdition::Unread if edition == Edition::FIRST => None,
            _ => Some(self),
        }
    }

    pub(crate) fn set_document(&mut self, document: Arc<Document>) {
        if let FirstEdition::Other(file) = &mut self.first_edition {
            file.document = document.clone();
        }
        self.document = document;
    }

    pub fn line_count(&self) -> u32 {
        self.lines.count()
    }

    pub(crate) fn region(&self, node: usize) -> &Region {
        &self.regions[self.regions.partition_point(|region| region.nodes.end <= node)]
    }

    /// A region that is made from the file's own has the owners of that.
    pub(crate) fn owners(&self, node: usize) -> &Owners {
        let region = self.region(node);
        if region.kind.is_derived() { &self.regions[0].owners } else { &region.owners }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.nodes.count()
    }

    /// They lack their shapes and weights. A value has its hash in place of a variable's number.
    pub(crate) fn nodes(&self, nodes: Range<usize>) -> impl ExactSizeIterator<Item = Node> + Clone {
        self.nodes.get(nodes)
    }

    /// The facts of each tree in `nodes`, which must be those of a piece or of a run of items.
    pub(crate) fn roots(&self, nodes: Range<usize>) -> impl Iterator<Item = Facts> + Clone {
        let end = nodes.end;
        let after = move |&root: &usize| Some(self.nodes.after(root)).filter(|&next| next < end);
        let roots = std::iter::successors(Some(nodes.start), after);
        roots.map(|root| self.marks.get(root).expect("the roots of a piece are marked"))
    }

    pub(crate) fn mass(&self, nodes: Range<usize>) -> Mass {
        self.roots(nodes).map(|facts| facts.mass).sum()
    }

    pub(crate) fn census(&self, nodes: Range<usize>) -> Census {
        self.roots(nodes).map(|facts| facts.census).sum()
    }

    pub(crate) fn range(&self, nodes: Range<usize>) -> ByteRange {
        let ranges = self.roots(nodes).map(|facts| facts.range).filter(|range| range.end > 0);
        // Haskell's `where` comes after the value that it comes before in an outline.
        ranges.reduce(ByteRange::join).unwrap_or_default()
    }

    pub(crate) fn cut(&self, nodes: Range<usize>) -> Outline {
        Outline::of(self.nodes(nodes))
    }

    pub(crate) fn identity(&self, nodes: Range<usize>, options: &Options) -> Key {
        pieces::identity(self.roots(nodes.clone()), self.nodes(nodes), options)
    }

    /// Each set-up of a test in the run `nodes`, and each function with the clauses that are there.
    pub(crate) fn helpers(&self, nodes: Range<usize>) -> Vec<Range<usize>> {
        let (mut helpers, mut start) = (Vec::<Range<usize>>::new(), nodes.start);
        for facts in self.roots(nodes) {
            let clause = start..self.nodes.after(start);
            start = clause.end;
            let is_setup = self.landmarks.test_part(facts.range) == Some(TestPart::Setup);
            match helpers.last_mut() {
                Some(last) if facts.follows_clause => last.end = clause.end,
                _ if facts.function.is_some() || is_setup => helpers.push(clause),
                _ => {}
            }
        }
        helpers
    }

    /// Whether `nodes`, which may be any, are whole clauses of the functions of one module.
    pub(crate) fn holds_only_functions(&self, nodes: Range<usize>) -> bool {
        let module = |root: usize| {
            let facts = self.marks.get(root).filter(|it| it.function.is_some() && it.is_code)?;
            Some((self.region(root).nodes.start, self.owners(root).module(facts.range.start)))
        };
        let (first, mut root) = (module(nodes.start), nodes.start);
        while root < nodes.end && first.is_some() && module(root) == first {
            root = self.nodes.after(root);
        }
        root == nodes.end
    }

    /// Whether `nodes` starts on a function's first clause and ends on a last one.
    pub(crate) fn holds_whole_functions(&self, nodes: Range<usize>) -> bool {
        let (first, last) = (self.roots(nodes.clone()).next(), self.roots(nodes).last());
        first.is_some_and(|first| first.function.is_some() && !first.follows_clause)
            && last.is_some_and(|last| last.function.is_some() && !last.precedes_clause)
    }
}
