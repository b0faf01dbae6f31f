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
mod coverage;
mod document;
pub mod drift;
mod edition;
mod exact;
mod explain;
mod family;
mod file;
mod findings;
mod fold;
mod gate;
pub mod history;
mod index;
mod lines;
mod maximal;
mod near;
mod options;
mod parts;
mod postings;
mod runs;
mod searches;
mod span;
#[cfg(test)]
mod tests;
mod trivial;
mod words;
mod worth;

pub use document::{Document, LineEnds};
pub use edition::Edition;
pub use explain::{Explanation, Measures, Place, explain};
pub use family::{CloneType, Family, Fragment, Status, with_parts};
pub use file::{Detail, File};
pub use findings::{Changes, Extent, Findings, Report, Stats, ranks};
pub use gate::{Base, Gate, Sight};
pub use index::{Index, Touched};
pub use options::{Boilerplate, Options};
pub use parts::Part;
pub use words::is_template;
pub use worth::{Term, Worth};
