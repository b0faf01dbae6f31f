//! Type III: copies that were edited.
//!
//! From the heaviest down, each unit that has no family yet becomes a representative and takes the
//! free units similar to itself. So families never chain, and a thousand like clauses cost a
//! thousand alignments, not half a million.

mod alignments;
mod index;
pub mod substance;
mod units;

pub use alignments::Alignments;

use super::span::{Corpus, Span};
use super::{Candidate, Options};
use crate::mass::Mass;
use crate::similarity::{Similarity, similarity_above};
use index::Index;
use once_cell::sync::OnceCell;
use once_cell::unsync::Lazy;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::sync::{Arc, Mutex, PoisonError};
use substance::Substance;
use units::Unit;
use xxhash_rust::xxh3::xxh3_128;

/// Units searched at once. It is fixed, so that the number of threads changes no result.
const BATCH: usize = 32;
/// The budgets of one unit's search.
const MAX_CANDIDATES: usize = 50_000;
const MAX_FAILED_ALIGNMENTS: usize = 100;

#[derive(Default)]
pub struct Found {
    pub candidates: Vec<Candidate>,
    pub cut_short: usize,
    pub alignments: Alignments,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Free,
    Member,
    /// Has searched, and took every free unit that is similar to it.
    Searched,
}

#[derive(Default)]
struct Neighbours {
    /// With their similarity, the closest first.
    similar: Vec<(usize, f64)>,
    is_cut_short: bool,
}

pub fn search(corpus: &Corpus, earlier: &Alignments) -> Found {
    let options = corpus.options;
    let mut found = Found::default();
    if options.min_similarity >= 1.0 {
        return found;
    }
    let min_mass = min_lighter_mass(options);
    let files = (0..corpus.files.len()).into_par_iter();
    let units = units::units(
        corpus,
        files.flat_map_iter(|file| units::spans(corpus, file, min_mass)).collect(),
    );
    let index = Index::new(&units, options.min_similarity);
    let mut search = Search {
        corpus,
        units: &units,
        index,
        states: vec![State::Free; units.len()],
        aligned: Mutex::default(),
        earlier,
        text_hashes: corpus
            .files
            .par_iter()
            .map(|file| xxh3_128(file.text.as_bytes()) ^ xxh3_128(file.language.as_bytes()))
            .collect(),
        substances: units.iter().map(|_| OnceCell::new()).collect(),
    };

    let mut waiting = (0..units.len()).filter(|&unit| units[unit].mass >= options.min_fuzzy_mass);
    loop {
        let free = waiting.by_ref().filter(|&unit| search.states[unit] == State::Free);
        let batch: Vec<_> = free.take(BATCH).collect();
        if batch.is_empty() {
            return found;
        }
        let results: Vec<_> = batch.par_iter().map(|&unit| search.neighbours(unit)).collect();
        let aligned = std::mem::take(&mut search.aligned)
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        found
            .alignments
            .keep(aligned.into_iter().filter_map(|(key, cell)| Some((key, *cell.get()?))));
        for (unit, neighbours) in batch.into_iter().zip(results) {
            if search.states[unit] == State::Free {
                found.cut_short += usize::from(neighbours.is_cut_short);
                found.candidates.extend(search.gather(unit, &neighbours.similar));
            }
        }
    }
}

/// The lighter of two copies may fall short of `min_fuzzy_mass` by what was deleted from it.
pub fn min_lighter_mass(options: &Options) -> Mass {
    options.min_mass.max(options.min_fuzzy_mass / 3 * 2)
}

struct Search<'s> {
    corpus: &'s Corpus<'s>,
    units: &'s [Unit],
    index: Index,
    states: Vec<State>,
    /// Two copies weigh about the same, so they are often in one batch and look for each other.
    aligned: Mutex<FxHashMap<u128, Arc<OnceCell<Similarity>>>>,
    earlier: &'s Alignments,
    text_hashes: Vec<u128>,
    substances: Vec<OnceCell<Substance>>,
}

impl Search<'_> {
    fn neighbours(&self, number: usize) -> Neighbours {
        let unit = &self.units[number];
        let is_open = |&other: &usize| other != number && self.states[other] != State::Searched;
        let mut others: Vec<_> =
            self.index.candidates(unit).filter(is_open).take(MAX_CANDIDATES).collect();
        let mut found =
            Neighbours { similar: Vec::new(), is_cut_short: others.len() == MAX_CANDIDATES };
        others.sort_unstable();
        others.dedup();

        let substance = || self.substance(number);
        let min_share = substance::min_share(self.corpus.options) - 1e-9;
        let promising = |number: usize| {
            let other = &self.units[number];
            let distance = self.index.distance(unit, other)?;
            let is_promising = !other.touches(&unit.spans)
                && substance().share(self.substance(number)) >= min_share;
            is_promising.then(|| (self.states[number] != State::Free, distance, number))
        };
        let mut others: Vec<_> = others.into_iter().filter_map(promising).collect();
        others.sort_unstable();

        let cut = Lazy::new(|| self.corpus.cut(unit.spans[0]));
        let mut failures = 0;
        for (_, _, other) in others {
            if failures == MAX_FAILED_ALIGNMENTS {
                found.is_cut_short = true;
                break;
            }
            if self.states[other] == State::Member && !found.similar.is_empty() {
                break;
            }
            let measured = self.alignment(number, other, || {
                let theirs = self.corpus.cut(self.units[other].spans[0]);
                similarity_above(&cut, &theirs, self.corpus.options.min_similarity)
            });
            let is_close_enough = || {
                let theirs = self.substance(other);
                measured.score() >= substance().min_similarity(theirs, self.corpus.options) - 1e-9
            };
            if self.index.suffices(measured.shared, unit, &self.units[other]) && is_close_enough() {
                found.similar.push((other, measured.score()));
            } else {
                failures += 1;
                found.is_cut_short |= !measured.is_complete;
            }
        }
        found.similar.sort_by_key(|&(_, score)| Reverse(score.to_bits()));
        found
    }

    fn substance(&self, unit: usize) -> &Substance {
        self.substances[unit].get_or_init(|| Substance::of(self.corpus, self.units[unit].spans[0]))
    }

    fn alignment(
        &self,
        left: usize,
        right: usize,
        measure: impl FnOnce() -> Similarity,
    ) -> Similarity {
        let side = |unit: usize| {
            let span = self.units[unit].spans[0];
            (self.text_hashes[span.file as usize], span.start, span.end)
        };
        let key = Alignments::key(side(left), side(right));
        let cell = self
            .aligned
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(key)
            .or_default()
            .clone();
        *cell.get_or_init(|| self.earlier.get(key).unwrap_or_else(measure))
    }

    /// A unit whose only neighbours are in other families is reported with the closest of them.
    fn gather(&mut self, representative: usize, similar: &[(usize, f64)]) -> Option<Candidate> {
        self.states[representative] = State::Searched;
        let mut members: Vec<_> =
            similar.iter().filter(|(other, _)| self.states[*other] == State::Free).collect();
        if members.is_empty() {
            members.push(similar.first()?);
        }
        let mut family =
            Candidate { classes: vec![self.units[representative].spans.clone()], similarity: 1.0 };
        let mut taken = std::collections::BTreeSet::new();
        for &(member, score) in members {
            let spans = &self.units[member].spans;
            let overlaps = |span: &Span| {
                let before = taken.range(..Span { start: span.end, end: 0, ..*span }).next_back();
                before.is_some_and(|other| span.overlap(*other) > 0)
            };
            if !spans.iter().any(overlaps) {
                taken.extend(spans);
                family.classes.push(spans.clone());
                family.similarity = score;
                if self.states[member] == State::Free {
                    self.states[member] = State::Member;
                }
            }
        }
        Some(family)
    }
}
