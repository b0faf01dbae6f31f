//! Finds duplicated code in many files. Does no IO, and knows nothing of the BEAM.
//!
//! Each file is read once into a [`File`]: an outline of its logic, without its boilerplate. An
//! [`Index`] holds the files, proposes families from the exact and the near search, and keeps the
//! maximal ones. [`Findings`] are those families as a user sees them.
//!
//! The law: after any series of updates, an index has the families of a new one with the same
//! files, on any number of threads. docs/architecture.md has the glossary.

#![forbid(unsafe_code)]

pub mod baseline;
mod document;
mod exact;
mod explain;
mod family;
mod file;
mod findings;
mod index;
mod maximal;
mod near;
mod parts;
mod postings;
mod runs;
mod span;
#[cfg(test)]
mod tests;
mod trivial;

pub use document::{Document, LineEnds};
pub use explain::{Explanation, Measures, Place, explain};
pub use family::{CloneType, Family, Fragment};
pub use file::{Detail, File};
pub use findings::{Changes, Findings, Gate, Report, Stats};
pub use index::{Index, Touched};
pub use parts::Part;

use homolog_core::mass::Mass;
use homolog_core::normalize;
use serde::{Deserialize, Serialize};

/// The options of `mix clones` that decide what is found. `Homolog.Clones.Schema` documents them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Options {
    pub min_mass: Mass,
    pub min_fuzzy_mass: Mass,
    pub min_similarity: f64,
    pub min_occurrences: usize,
    pub abstract_literals: bool,
    pub normalize_pipes: bool,
    pub excluded_macros: Vec<String>,
    pub ignored_attributes: Vec<String>,
    pub included: Vec<Boilerplate>,
    pub detail: Detail,
}

/// The kinds of code that are left out unless asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Boilerplate {
    Directives,
    Docs,
    Declarations,
    Wiring,
    Data,
    Patterns,
}

impl Options {
    /// Thresholds so low that a few lines have clones, for tests and the fuzzer.
    pub fn sensitive() -> Self {
        Self {
            min_mass: 6,
            min_fuzzy_mass: 12,
            min_similarity: 0.7,
            min_occurrences: 2,
            abstract_literals: true,
            normalize_pipes: true,
            excluded_macros: Vec::new(),
            ignored_attributes: Vec::new(),
            included: Vec::new(),
            detail: Detail::Searched,
        }
    }

    fn excludes(&self, kind: Boilerplate) -> bool {
        !self.included.contains(&kind)
    }

    fn normalizing(&self) -> normalize::Options {
        let Self { abstract_literals, normalize_pipes, .. } = *self;
        normalize::Options { abstract_literals, normalize_pipes, normalize_variables: true }
    }

    /// The lighter of two near copies may fall short of `min_fuzzy_mass` by what was deleted from it.
    fn min_lighter_mass(&self) -> Mass {
        self.min_mass.max(self.min_fuzzy_mass / 3 * 2)
    }
}
