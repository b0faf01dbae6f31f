//! Finds duplicated code.
//!
//! Each file is read once into a [`File`]: an outline of its logic, without its boilerplate.
//! [`detect`] then proposes families from three searches and keeps the maximal ones.

pub mod baseline;
mod boilerplate;
mod cache;
mod census;
mod exact;
mod explain;
mod file;
mod maximal;
mod meta_file;
mod near;
mod owners;
mod report;
mod runs;
mod span;
mod suppression;
mod trivial;

pub use cache::seal;
pub use explain::{Explanation, explain};
pub use file::File;
pub use near::Alignments;
pub use report::{CloneType, Family, Fragment, Report, Stats};

use crate::mass::Mass;
use crate::normalize;
use baseline::Baseline;
use serde::Deserialize;
use span::{Corpus, Span};

/// The options of `mix clones` that decide what is found. `Homolog.Clones.Config` documents them.
#[derive(Clone, Debug, Deserialize)]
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
}

/// The kinds of code that are left out unless asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, serde::Serialize)]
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
    fn excludes(&self, kind: Boilerplate) -> bool {
        !self.included.contains(&kind)
    }

    fn normalizing(&self) -> normalize::Options {
        let Self { abstract_literals, normalize_pipes, .. } = *self;
        normalize::Options { abstract_literals, normalize_pipes, normalize_variables: true }
    }
}

/// A family before it is known to be maximal.
struct Candidate {
    /// Sets of spans that are equal once normalized. There are several only for near misses and
    /// for tables with some other values, and then all are similar to the first.
    classes: Vec<Vec<Span>>,
    /// The lowest, against the first class.
    similarity: f64,
}

impl Candidate {
    fn spans(&self) -> impl Iterator<Item = Span> {
        self.classes.iter().flatten().copied()
    }
}

/// The same files give the same report, in any order and on any number of threads.
/// `options` must be those that the files were read, and `earlier` was measured, with.
pub fn detect(
    files: Vec<&File>,
    options: &Options,
    baseline: Option<&Baseline>,
    earlier: &Alignments,
) -> (Report, Alignments) {
    let (corpus, mut report, alignments) = search(files, options, earlier);
    baseline.into_iter().for_each(|baseline| baseline.apply(&corpus, &mut report));
    (report, alignments)
}

/// The baseline that accepts every clone of `files`.
pub fn accept_all(files: Vec<&File>, options: &Options) -> Baseline {
    let (corpus, report, _) = search(files, options, &Alignments::default());
    Baseline::of(&corpus, &report)
}

fn search<'s>(
    mut files: Vec<&'s File>,
    options: &'s Options,
    earlier: &Alignments,
) -> (Corpus<'s>, Report, Alignments) {
    files.extend(files.clone().into_iter().filter_map(|file| file.twin.as_deref()));
    files.sort_by(|left, right| left.path.cmp(&right.path));
    let corpus = Corpus { files, options };
    let (mut candidates, near) =
        rayon::join(|| exact::candidates(&corpus), || near::search(&corpus, earlier));
    candidates.extend(near.candidates);
    // What Elixir shares with Elixir is found in its own trees.
    let is_foreign =
        |candidate: &Candidate| candidate.spans().any(|span| !corpus.file(span).is_twin);
    candidates.retain(|it| it.spans().count() >= options.min_occurrences && is_foreign(it));
    let report = report::build(&corpus, &maximal::select(&corpus, candidates), near.cut_short);
    (corpus, report, near.alignments)
}
