//! A unit: all copies of one piece of code that is compared for near misses.

use super::labels::{Count, Ranks, Sketch};
use super::prefixes::Threshold;
use super::substance::Substance;
use crate::Options;
use crate::file::{is_self_contained, stir};
use crate::span::{Corpus, Span};
use homolog_core::mass::Mass;
use homolog_core::outline::{Key, Node, Weight};
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::sync::OnceLock;

/// A place in the table of units. It is reused once its unit is gone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct UnitId(pub u32);

/// When a unit searches: the heaviest first, in an order that depends on content alone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Turn {
    pub weight: Reverse<Weight>,
    #[serde(with = "postcard::fixint::le")]
    pub identity: Key,
}

#[derive(Serialize, Deserialize)]
pub struct Unit {
    pub turn: Turn,
    /// Hashes all that a comparison looks at. Copies with one identity may differ in their values.
    #[serde(with = "postcard::fixint::le")]
    pub content: Key,
    /// The copy that is compared: the first by name.
    pub first: Span,
    /// In order.
    pub spans: Vec<Span>,
    /// That of its heaviest copy.
    pub mass: Mass,
    pub extent: Extent,
    /// The turn of the representative that took it into its family.
    pub claimed_by: Option<Turn>,
    /// Set if the unit was still free at its turn, and heavy enough to search.
    pub search: Option<Search>,
    #[serde(skip)]
    counts: OnceLock<Box<[Count]>>,
    #[serde(skip)]
    substance: OnceLock<Box<Substance>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Extent {
    Part,
    /// With all its clauses. One element of a template counts as a function.
    Function,
    /// Is compared with other modules alone.
    Module,
}

/// What a unit's search leaves behind.
#[derive(Default, Serialize, Deserialize)]
pub struct Search {
    /// By the content of the other unit, so that searching again aligns only what is new.
    pub measured: Box<[(Key, Verdict)]>,
    /// The identities of the units that it took.
    pub claimed: Box<[Key]>,
    pub is_cut_short: bool,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Verdict {
    Similar {
        score: f64,
    },
    /// Two functions that reach only `min_loose_similarity`.
    Loose {
        score: f64,
    },
    Different,
    /// The two are too large for the best alignment, and another one fell short.
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Free,
    Member,
    /// Has searched, and took every free unit that is similar to it.
    Searched,
}

impl Unit {
    /// None without spans.
    pub fn new(corpus: Corpus, identity: Key, spans: Vec<Span>) -> Option<Self> {
        let first = spans.iter().copied().min_by_key(|&span| corpus.by_name(span))?;
        let mass = spans.iter().map(|&span| corpus.mass(span)).max()?;
        let extent = match is_self_contained(corpus.roots(first)) {
            true => Extent::Function,
            false if corpus.is_module(first) => Extent::Module,
            false => Extent::Part,
        };
        // Only the mass of a small unit has a say in how similar another one has to be.
        let size = u64::from(mass.min(corpus.options.min_fuzzy_mass));
        let seed = stir(identity, size << 2 | extent as u64);
        let content = corpus.file(first.file).nodes(first.nodes()).fold(seed, add_to_content);
        Some(Self {
            turn: Turn { weight: Reverse(corpus.census(first).weight), identity },
            content,
            first,
            mass,
            extent,
            spans,
            claimed_by: None,
            search: None,
            counts: OnceLock::new(),
            substance: OnceLock::new(),
        })
    }

    pub fn weight(&self) -> Weight {
        self.turn.weight.0
    }

    /// The least similarity that any other unit needs with this one.
    pub fn threshold(&self, options: &Options) -> Threshold {
        Threshold(
            options.similarity_needed([self.mass, Mass::MAX], self.extent == Extent::Function),
        )
    }

    pub fn are_functions(&self, other: &Self) -> bool {
        [self.extent, other.extent] == [Extent::Function; 2]
    }

    /// None if the two are not compared.
    pub fn threshold_with(&self, other: &Self, options: &Options) -> Option<Threshold> {
        let extents = [self.extent, other.extent];
        let needed = options.similarity_needed([self.mass, other.mass], self.are_functions(other));
        (self.extent == other.extent || !extents.contains(&Extent::Module))
            .then_some(Threshold(needed))
    }

    /// The rarest label first.
    pub fn counts(&self, corpus: Corpus, ranks: &Ranks) -> &[Count] {
        self.counts
            .get_or_init(|| ranks.count(corpus.file(self.first.file).nodes(self.first.nodes())))
    }

    pub fn sketch(&self, corpus: Corpus, ranks: &Ranks) -> Sketch {
        Sketch::of(self.counts(corpus, ranks))
    }

    pub fn substance(&self, corpus: Corpus) -> &Substance {
        self.substance.get_or_init(|| Box::new(Substance::of(corpus, self.first)))
    }

    pub fn touches(&self, other: &Self) -> bool {
        self.spans.iter().any(|span| span.overlapping(&other.spans).next().is_some())
    }

    /// As the unit whose turn is `now` finds it.
    pub fn state(&self, now: Turn) -> State {
        if self.claimed_by.is_some_and(|turn| turn < now) {
            State::Member
        } else if self.turn < now && self.search.is_some() {
            State::Searched
        } else {
            State::Free
        }
    }
}

/// Adds what the identity leaves out.
fn add_to_content(content: Key, node: Node) -> Key {
    let flags = [node.in_pattern, node.in_text, node.is_own_name, node.is_value, node.in_template];
    let kind = flags.into_iter().fold(node.sort as u64, |bits, flag| bits << 1 | u64::from(flag));
    let value = if node.is_value { u64::from(node.variable) } else { 0 };
    stir(content, kind << 32 | value)
}
