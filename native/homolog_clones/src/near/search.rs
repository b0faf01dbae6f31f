//! One unit's search for its family. It changes nothing, so many can run at once.

use super::prefixes::Threshold;
use super::substance;
use super::table::{Close, Table};
use super::unit::{Extent, State, Unit, UnitId, Verdict};
use crate::Edition;
use crate::span::{Candidate, Corpus, Hides, Span};
use homolog_core::outline::{Key, Outline, Weight};
use homolog_core::similarity::similarity_above;
use rustc_hash::FxHashMap;
use std::cell::LazyCell;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Deref;

/// The other budget of one search.
const MAX_FAILED_ALIGNMENTS: usize = 100;

#[derive(Default)]
pub struct Found {
    /// With their scores, the most similar first.
    pub similar: Vec<(UnitId, f64)>,
    pub loose: Option<(UnitId, f64)>,
    pub measured: Vec<(Key, Verdict)>,
    pub is_cut_short: bool,
}

/// The units that are worth aligning with this one, the closest first.
pub fn promising(corpus: Corpus, table: &Table, id: UnitId) -> Close {
    let unit = &table[id];
    let mut close = table.close_to(corpus, id);
    close.units.retain(|&(other, _)| {
        let min_share =
            substance::min_share(corpus.options, unit.are_functions(&table[other])) - 1e-9;
        !table[other].touches(unit)
            && unit.substance(corpus).share(table[other].substance(corpus)) >= min_share
    });
    close.units.sort_unstable_by_key(|&(other, distance)| (distance, table[other].turn));
    close.units.shrink_to_fit();
    close
}

/// Finds every free unit of `promising` that is similar to `unit`. If there is none, finds the
/// closest similar member of another family, or else the closest unit that is loosely similar.
/// `known` has the verdicts of an earlier search.
pub fn search(
    corpus: Corpus,
    table: &Table,
    unit: &Unit,
    promising: &Close,
    known: &[(Key, Verdict)],
    state: impl Fn(UnitId) -> State,
) -> Found {
    let known: FxHashMap<_, _> = known.iter().copied().collect();
    let cut = LazyCell::new(|| corpus.cut(unit.first));
    let threshold = Threshold(corpus.options.min_similarity);
    let describe = |&(other, distance): &(UnitId, Weight)| {
        let is_far = distance > threshold.most_distance(unit.weight() + table[other].weight());
        (is_far, state(other), other, distance)
    };
    let mut others: Vec<_> = promising.units.iter().map(describe).collect();
    others.retain(|&(_, state, ..)| state != State::Searched);
    others.sort_by_key(|&(is_far, state, ..)| (is_far, state == State::Member));

    let mut found = Found { is_cut_short: !promising.is_complete, ..Found::default() };
    let mut failures = 0;
    for (is_far, state, id, distance) in others {
        let has_any = !found.similar.is_empty() || found.loose.is_some();
        if is_far && has_any {
            break;
        }
        found.is_cut_short |= failures == MAX_FAILED_ALIGNMENTS;
        if failures == MAX_FAILED_ALIGNMENTS || state == State::Member && !found.similar.is_empty()
        {
            break;
        }
        let other = &table[id];
        let verdict = known
            .get(&other.content)
            .copied()
            .unwrap_or_else(|| align(corpus, [unit, other], &cut, distance));
        found.measured.push((other.content, verdict));
        match verdict {
            Verdict::Similar { score } => found.similar.push((id, score)),
            Verdict::Loose { score } => {
                (failures, found.loose) = (failures + 1, found.loose.or(Some((id, score))))
            }
            Verdict::Different => failures += 1,
            Verdict::Unknown => (failures, found.is_cut_short) = (failures + 1, true),
        }
    }
    found.similar.sort_by_key(|&(_, score)| Reverse(score.to_bits()));
    found
}

/// `cut` is the outline of the first unit, and `distance` that of their labels.
fn align(
    corpus: Corpus,
    [unit, other]: [&Unit; 2],
    cut: &impl Deref<Target = Outline>,
    distance: Weight,
) -> Verdict {
    let Some(threshold) = unit.threshold_with(other, corpus.options) else {
        return Verdict::Different;
    };
    let full = Threshold(corpus.options.min_similarity);
    let least = unit.substance(corpus).min_similarity(other.substance(corpus), corpus.options);
    if distance > Threshold(least).most_distance(unit.weight() + other.weight()) {
        return Verdict::Different;
    }
    let measured = similarity_above(cut, &corpus.cut(other.first), threshold.0);
    if threshold.is_reached(measured.shared, measured.total) && measured.score() >= least - 1e-9 {
        match full.is_reached(measured.shared, measured.total) {
            true => Verdict::Similar { score: measured.score() },
            false => Verdict::Loose { score: measured.score() },
        }
    } else if measured.is_complete {
        Verdict::Different
    } else {
        Verdict::Unknown
    }
}

/// The family of `unit`, with those of `similar` that overlap no more similar one, and their ids.
pub fn gather(
    corpus: Corpus,
    table: &Table,
    unit: &Unit,
    similar: &[(UnitId, f64)],
) -> Option<(Candidate, Vec<UnitId>)> {
    let (mut members, mut taken, mut similarity) = (Vec::new(), BTreeSet::new(), None);
    for &(member, score) in similar {
        let overlaps = |span: &Span| {
            let before = taken.range(..Span { start: span.end, end: 0, ..*span }).next_back();
            before.is_some_and(|other| span.overlap(*other) > 0)
        };
        if !table[member].spans.iter().any(overlaps) {
            taken.extend(&table[member].spans);
            members.push(member);
            similarity = Some(score);
        }
    }
    let similarity = similarity?;
    taken.extend(&unit.spans);
    let classes = [unit].into_iter().chain(members.iter().map(|&member| &table[member]));
    let identities = classes.map(|class| class.turn.identity).collect();
    let spans = taken.into_iter().collect();
    let hides = if corpus.options.edition == Edition::FIRST {
        Hides::All
    } else if unit.extent != Extent::Module && corpus.census(unit.first).is_markup() {
        Hides::NearMisses
    } else if unit.extent == Extent::Module || unit.mass < corpus.options.min_fuzzy_mass {
        Hides::Nothing
    } else {
        Hides::Parts
    };
    Some((Candidate { spans, representative: unit.first, identities, similarity, hides }, members))
}
