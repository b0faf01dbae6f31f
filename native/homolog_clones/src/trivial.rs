//! Equal code that is no clone all the same, since its mass holds next to no logic.

use crate::Boilerplate;
use crate::family::{CloneType, exact_type};
use crate::span::{Corpus, Span};

pub fn is_trivial(corpus: Corpus, copies: &[Span]) -> bool {
    corpus.options.excludes(Boilerplate::Wiring) && are_stubs(corpus, copies)
        || corpus.options.excludes(Boilerplate::Patterns) && only_pass_variables_on(corpus, copies)
}

/// A few one-line callbacks in a row, which every module with that behaviour has to spell out.
fn are_stubs(corpus: Corpus, copies: &[Span]) -> bool {
    let functions = |span| corpus.roots(span).map(|facts| facts.function);
    let clauses: Vec<_> = functions(copies[0]).collect();
    let is_short_run = corpus.mass(copies[0]) / 2 < corpus.options.min_mass
        && !clauses.contains(&None)
        && clauses.iter().any(|&function| function != clauses[0]);
    // One call each is enough, where equal names show that the functions were pasted.
    let share_a_name = || functions(copies[1]).any(|function| clauses.contains(&function));
    let operations = corpus.census(copies[0]).operations as usize;
    is_short_run && (operations < clauses.len() || operations == clauses.len() && !share_a_name())
}

/// Part of a function that takes a struct apart or hands its arguments on, and does little else.
fn only_pass_variables_on(corpus: Corpus, copies: &[Span]) -> bool {
    let census = corpus.census(copies[0]);
    let is_renamed = || exact_type(corpus, copies) == CloneType::Renamed;
    let is_light = corpus.mass(copies[0]) / 2 < corpus.options.min_mass;
    let is_thin = census.is_mostly_variables() && (census.operations == 0 || is_renamed())
        || census.is_sparse() && is_light && is_renamed();
    is_thin
        && !copies.iter().all(|&span| corpus.file(span.file).holds_whole_functions(span.nodes()))
}
