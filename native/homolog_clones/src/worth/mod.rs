//! How likely a maintainer is to act on a family: to merge its copies, or to keep them in step.
//!
//! It is a logistic model. Each [`Term`] adds its weight times its amount to a sum, and the worth is
//! `1 / (1 + e^-sum)`. Every amount comes from the copies alone, so no edit elsewhere changes it.
//! Code and markup have a model each. docs/worth.md says how the weights were found.

mod amounts;
mod contrast;
mod makeup;
mod markup;

use crate::span::{Corpus, Span};
use serde::Serialize;
use std::cmp::Reverse;

/// `Homolog.Clones.Format.Worth` words these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Term {
    Base,
    Mass,
    Clause,
    Steps,
    Calls,
    Helper,
    Series,
    Module,
    SmallWanted,
    Functions,
    Parameters,
    OtherWords,
    Edits,
    Siblings,
    Recursion,
    Declaration,
    Plumbing,
    Action,
    Migration,
    TestCase,
    MarkupBase,
    MarkupMass,
    Tags,
    Logic,
    Classes,
    Copies,
    OtherNames,
    OtherValues,
    OtherText,
    Row,
    Menu,
    Inputs,
    Icon,
}

const OF_CODE: [(Term, f32); 20] = [
    (Term::Base, -9.45),
    (Term::Mass, 0.85),
    (Term::Clause, 0.55),
    (Term::Steps, 0.55),
    (Term::Calls, 0.65),
    (Term::Helper, 0.75),
    (Term::Series, 0.7),
    (Term::Module, 1.0),
    (Term::SmallWanted, 2.5),
    (Term::Functions, -1.35),
    (Term::Parameters, -47.0),
    (Term::OtherWords, -0.5),
    (Term::Edits, -9.0),
    (Term::Siblings, -1.45),
    (Term::Recursion, -1.9),
    (Term::Declaration, -1.6),
    (Term::Plumbing, -2.8),
    (Term::Action, -0.6),
    (Term::Migration, -3.0),
    (Term::TestCase, -4.0),
];

const OF_MARKUP: [(Term, f32); 15] = [
    (Term::MarkupBase, -13.0),
    (Term::MarkupMass, 2.0),
    (Term::Tags, 0.8),
    (Term::Logic, 1.0),
    (Term::Classes, 0.7),
    (Term::Copies, 0.8),
    (Term::SmallWanted, 2.5),
    (Term::Edits, -14.0),
    (Term::OtherNames, -21.0),
    (Term::OtherValues, -1.0),
    (Term::OtherText, -2.2),
    (Term::Row, -3.5),
    (Term::Menu, -6.0),
    (Term::Inputs, -4.5),
    (Term::Icon, -6.0),
];

/// The most that a finding is worth if a better one is on some of the same lines.
const MAX_REPEAT_WORTH: f64 = 0.6;
/// So many of the functions of a run are also judged alone.
const MAX_JUDGED_ALONE: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct Worth {
    weights: &'static [(Term, f32)],
    /// In the order of the weights.
    amounts: [f32; OF_CODE.len()],
    value: f64,
    pub is_repeat: bool,
}

impl Worth {
    /// The first of `spans` is the one that the others are equal or similar to.
    pub(crate) fn of(corpus: Corpus, spans: &[Span], similarity: f64) -> Self {
        // A run hides the functions and set-ups in it, so it is worth no less than the best of them.
        let functions = if similarity < 1.0 { Vec::new() } else { heaviest_helpers(corpus, spans) };
        let alone = functions.iter().map(|spans| Self::measure(corpus, spans, similarity));
        let better = |best: Self, other: Self| if other.value > best.value { other } else { best };
        alone.fold(Self::measure(corpus, spans, similarity), better)
    }

    fn measure(corpus: Corpus, spans: &[Span], similarity: f64) -> Self {
        if corpus.census(spans[0]).is_markup() {
            let amounts = markup::Amounts::new(corpus, spans, similarity);
            Self::sum(&OF_MARKUP, |term| amounts.of(term))
        } else {
            let amounts = amounts::Amounts::new(corpus, spans, similarity);
            Self::sum(&OF_CODE, |term| amounts.of(term))
        }
    }

    fn sum(weights: &'static [(Term, f32)], amount: impl Fn(Term) -> f64) -> Self {
        let amounts =
            std::array::from_fn(|at| weights.get(at).map_or(0.0, |it| amount(it.0) as f32));
        let unsummed = Self { weights, amounts, value: 0.0, is_repeat: false };
        let sum: f64 = unsummed.terms().map(|(_, _, added)| added).sum();
        Self { value: (100.0 / (1.0 + (-sum).exp())).round() / 100.0, ..unsummed }
    }

    /// From 0 to 1, in hundredths.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Each term that counts, with its amount and what that adds to the sum.
    pub fn terms(&self) -> impl Iterator<Item = (Term, f64, f64)> {
        let counting =
            self.weights.iter().copied().zip(self.amounts).filter(|&(_, amount)| amount != 0.0);
        counting.map(|((term, weight), amount)| (term, amount.into(), (weight * amount).into()))
    }

    /// None if that would not lower it. It stays in the report, which has what reaches `min_worth`.
    pub(crate) fn as_repeat(&self, min_worth: f64) -> Option<Self> {
        let value = MAX_REPEAT_WORTH.max(min_worth);
        (self.value > value).then_some(Self { value, is_repeat: true, ..*self })
    }
}

/// For equal runs, the copies of each of the heaviest functions and set-ups in them.
fn heaviest_helpers(corpus: Corpus, spans: &[Span]) -> Vec<Vec<Span>> {
    let first = spans[0];
    let mut functions = corpus.file(first.file).helpers(first.nodes());
    functions.retain(|nodes| *nodes != first.nodes());
    functions.sort_by_key(|nodes| Reverse(nodes.len()));
    // Equal copies have equal trees, so a function lies at the same offset in each.
    let copies = |nodes: &std::ops::Range<usize>| {
        let (start, end) = (nodes.start as u32 - first.start, nodes.end as u32 - first.start);
        spans
            .iter()
            .map(|it| Span { start: it.start + start, end: it.start + end, ..*it })
            .collect()
    };
    functions.iter().take(MAX_JUDGED_ALONE).map(copies).collect()
}
