//! The options that decide what is found, and the thresholds that follow from them.

use crate::{Detail, Edition};
use homolog_core::mass::Mass;
use homolog_core::normalize;
use homolog_core::template::tokens::Braces;
use serde::{Deserialize, Serialize};

/// `Homolog.Clones.Schema` documents those that a user can set.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Options {
    /// From this mass up, any equal code is a clone.
    pub min_mass: Mass,
    /// From this mass up to `min_mass`, only some equal code is a clone: see `is_large_enough`.
    pub min_small_mass: Mass,
    /// From this mass up, a near miss needs `min_similarity` and no more.
    pub min_fuzzy_mass: Mass,
    /// From this mass up to `min_fuzzy_mass`, a near miss needs a higher similarity.
    pub min_small_fuzzy_mass: Mass,
    pub min_similarity: f64,
    /// A function with no copy that reaches `min_similarity` is paired with the closest function
    /// that reaches this.
    pub min_loose_similarity: f64,
    pub min_occurrences: usize,
    pub min_worth: f64,
    pub abstract_literals: bool,
    pub normalize_pipes: bool,
    /// Whether `~H` sigils are read.
    pub templates: bool,
    pub braces: Braces,
    pub excluded_macros: Vec<String>,
    pub ignored_attributes: Vec<String>,
    pub included: Vec<Boilerplate>,
    pub detail: Detail,
    /// A baseline may be of the first edition, so files with templates are then read its way too.
    pub has_baseline: bool,
    #[serde(skip, default = "Edition::current")]
    pub edition: Edition,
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
            min_small_mass: 6,
            min_fuzzy_mass: 12,
            min_small_fuzzy_mass: 6,
            min_similarity: 0.7,
            min_loose_similarity: 0.65,
            min_occurrences: 2,
            min_worth: 0.0,
            abstract_literals: true,
            normalize_pipes: true,
            templates: true,
            braces: Braces::Code,
            has_baseline: true,
            excluded_macros: Vec::new(),
            ignored_attributes: Vec::new(),
            included: Vec::new(),
            detail: Detail::Searched,
            edition: Edition::CURRENT,
        }
    }

    /// The options under which the searches find just what the first edition found.
    pub(crate) fn first_edition(&self) -> Self {
        Self {
            min_small_mass: self.min_mass,
            min_small_fuzzy_mass: self.min_fuzzy_mass,
            min_loose_similarity: self.min_similarity,
            edition: Edition::FIRST,
            ..self.clone()
        }
    }

    pub(crate) fn excludes(&self, kind: Boilerplate) -> bool {
        !self.included.contains(&kind)
    }

    pub(crate) fn normalizing(&self) -> normalize::Options {
        let Self { abstract_literals, normalize_pipes, .. } = *self;
        normalize::Options { abstract_literals, normalize_pipes, normalize_variables: true }
    }

    /// The lighter of two near copies may fall short of `min_fuzzy_mass` by what was deleted from it.
    fn full_lighter_mass(&self) -> Mass {
        self.min_fuzzy_mass / 3 * 2
    }

    /// The least mass of either copy of a near miss. A part of a function may fall short of
    /// `min_mass` only by what one edit deletes.
    pub(crate) fn min_lighter_mass(&self, is_function: bool) -> Mass {
        let least = if is_function { 0 } else { self.min_mass / 5 * 4 };
        least.max(self.min_small_mass).max(self.full_lighter_mass().min(self.min_small_fuzzy_mass))
    }

    pub(crate) fn least_similarity(&self, are_functions: bool) -> f64 {
        if are_functions { self.min_loose_similarity } else { self.min_similarity }
    }

    /// How alike the places of a folded finding must be: 0.7 by default, since each may have a
    /// function that the others lack. A `min_similarity` that the user sets is not lowered.
    pub(crate) fn min_folded_similarity(&self) -> f64 {
        self.min_similarity - 3.0 * (self.min_similarity - self.min_loose_similarity)
    }

    /// The similarity that two copies of these masses need. It rises in a straight line to 1 as
    /// they shrink to nothing, so one small edit is allowed at any size.
    pub(crate) fn similarity_needed(&self, masses: [Mass; 2], are_functions: bool) -> f64 {
        let (lighter, heavier) = (masses[0].min(masses[1]), masses[0].max(masses[1]));
        let share = |mass: Mass, full: Mass| (f64::from(mass) / f64::from(full)).min(1.0);
        let size =
            share(heavier, self.min_fuzzy_mass).min(share(lighter, self.full_lighter_mass()));
        let least = self.least_similarity(are_functions);
        least + (1.0 - least) * (1.0 - size)
    }
}
