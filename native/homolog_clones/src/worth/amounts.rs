//! How much of each term of the worth a family of code has.

use super::Term;
use super::contrast::Contrast;
use super::makeup::Makeup;
use crate::Options;
use crate::file::{RegionKind, TestPart};
use crate::span::{Corpus, Span};

/// The weights were found with this `min_mass`. A user who lowers it asks for smaller clones.
const USUAL_MIN_MASS: f64 = 30.0;

/// Beyond these, more code makes a clone no surer, and how much its copies differ decides.
const MAX_CLAUSE_MASS: f64 = 80.0;
const MAX_STEPS: f64 = 15.0;
const MAX_WORDS: f64 = 60.0;

const WORDS_PER_LINE: f64 = 6.0;

/// The functions that Phoenix calls for each resource.
const ACTIONS: [&str; 11] = [
    "index",
    "show",
    "new",
    "create",
    "edit",
    "update",
    "delete",
    "mount",
    "handle_event",
    "handle_params",
    "render",
];

/// The functions of a migration, which records what was done and is never changed afterwards.
const MIGRATIONS: [&str; 3] = ["change/0", "up/0", "down/0"];

pub struct Amounts<'a> {
    corpus: Corpus<'a>,
    spans: &'a [Span],
    similarity: f64,
    /// That of the first copy.
    makeup: Makeup,
    contrast: Contrast,
    /// That of the lightest copy.
    mass: f64,
    /// The function around the first copy, as `name/arity`.
    function: Option<String>,
}

/// How often a count can be doubled, starting from 0.
pub fn doublings(count: f64) -> f64 {
    (1.0 + count).log2()
}

pub fn flag(is_so: bool) -> f64 {
    f64::from(u8::from(is_so))
}

pub fn small_wanted(options: &Options) -> f64 {
    (USUAL_MIN_MASS / f64::from(options.min_mass)).log2().max(0.0)
}

impl<'a> Amounts<'a> {
    pub fn new(corpus: Corpus<'a>, spans: &'a [Span], similarity: f64) -> Self {
        let (makeup, contrast) = (Makeup::of(corpus, spans[0]), Contrast::of(corpus, spans));
        let mass = spans.iter().map(|&span| corpus.mass(span)).min().unwrap_or(0).max(1).into();
        Self {
            corpus,
            spans,
            similarity,
            makeup,
            contrast,
            mass,
            function: corpus.function(spans[0]),
        }
    }

    pub fn of(&self, term: Term) -> f64 {
        let Self { corpus, spans, makeup, contrast, mass, .. } = self;
        let words = contrast.shared_words.min(MAX_WORDS);
        match term {
            Term::Base => 1.0,
            Term::Mass => doublings(mass + words),
            Term::Clause => {
                let clause = if self.has_wiring() { *mass } else { makeup.clause_mass.into() };
                doublings((clause + words).min(MAX_CLAUSE_MASS))
            }
            Term::Steps => doublings((makeup.steps + words / WORDS_PER_LINE).min(MAX_STEPS)),
            Term::Calls => doublings(makeup.callees as f64),
            Term::Helper => flag(self.is_private()) * (1.0 + flag(self.share_a_name())),
            Term::Series => flag(corpus.roots(spans[0]).filter(|it| it.is_step).count() > 2),
            Term::Module => flag(self.has_wiring() || self.are_modules() && !self.differ()),
            Term::SmallWanted => small_wanted(corpus.options),
            Term::Functions if self.has_wiring() => 0.0,
            Term::Functions => (makeup.functions.max(1) as f64).log2(),
            Term::Parameters => self.parameters() / mass,
            Term::OtherWords => doublings(contrast.other_words),
            Term::Edits => 1.0 - self.similarity,
            Term::Siblings => flag(self.differ() && self.are_functions_of_one_module()),
            Term::Recursion => flag(makeup.recurses && !self.share_a_name()),
            Term::Declaration => {
                flag(self.declares() || self.differ() && corpus.census(spans[0]).is_data())
            }
            Term::Plumbing => makeup.plumbing,
            Term::Action => flag(self.is_action()) * doublings(contrast.other_names),
            Term::Migration => {
                flag(self.function.as_deref().is_some_and(|it| MIGRATIONS.contains(&it)))
            }
            Term::TestCase => {
                flag(spans.iter().all(|&it| corpus.test_part(it) == Some(TestPart::Case)))
            }
            _ => 0.0,
        }
    }

    /// One other value is what a parameter is for, and one other name is often a fix to one copy.
    /// So the first of the values is free, and the first of the names counts half.
    fn parameters(&self) -> f64 {
        let Contrast { other_names, other_values, .. } = self.contrast;
        (other_names - 0.5).max(0.0) + (other_values - 1.0).max(0.0)
    }

    fn differ(&self) -> bool {
        self.similarity < 1.0 || self.contrast.other_names + self.contrast.other_values > 0.0
    }

    fn are_modules(&self) -> bool {
        self.spans.iter().all(|&span| self.corpus.is_module(span))
    }

    fn has_wiring(&self) -> bool {
        *self.corpus.region_kind(self.spans[0]) == RegionKind::WithWiring
    }

    fn is_private(&self) -> bool {
        self.spans.iter().any(|&span| self.corpus.source(span).starts_with("defp"))
    }

    /// Whether two of the copies start with functions of one name, in different files or modules.
    fn share_a_name(&self) -> bool {
        let name = |&span: &Span| {
            Some((self.corpus.roots(span).next()?.function?, span.file, self.corpus.module(span)))
        };
        let mut names: Vec<_> = self.spans.iter().filter_map(name).collect();
        names.sort_unstable();
        names.windows(2).any(|pair| pair[0].0 == pair[1].0 && pair[0] != pair[1])
    }

    fn are_functions_of_one_module(&self) -> bool {
        let (corpus, first) = (self.corpus, self.spans[0]);
        self.spans.iter().all(|&span| {
            span.file == first.file
                && corpus.file(span.file).holds_whole_functions(span.nodes())
                && corpus.module(span) == corpus.module(first)
        })
    }

    /// Whether the first copy is in a module, but in no function and no part of a test.
    fn declares(&self) -> bool {
        self.function.is_none()
            && self.corpus.test_part(self.spans[0]).is_none()
            && self.corpus.module(self.spans[0]).is_some()
    }

    fn is_action(&self) -> bool {
        let name = self.function.as_deref().and_then(|it| it.split('/').next());
        self.makeup.plumbing > 0.25 || name.is_some_and(|name| ACTIONS.contains(&name))
    }
}
