//! The stretches of code that are compared for near misses, and what an index knows of each.

use crate::clones::census::Census;
use crate::clones::span::{Corpus, Span};
use crate::clones::{Boilerplate, exact};
use crate::mass::Mass;
use crate::outline::{Key, Sort, Weight};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// A label, by its rank from the rarest, and its weight in one unit.
#[derive(Clone, Copy)]
pub struct Count {
    pub rank: u32,
    pub weight: Weight,
}

/// All copies of one piece of code.
pub struct Unit {
    pub spans: Vec<Span>,
    pub mass: Mass,
    pub weight: Weight,
    /// By rank.
    pub counts: Vec<Count>,
}

impl Unit {
    pub fn touches(&self, sorted: &[Span]) -> bool {
        self.spans.iter().any(|span| span.overlapping(sorted).next().is_some())
    }
}

/// The heaviest first, in an order that depends on content alone.
pub fn units(corpus: &Corpus, spans: Vec<Span>) -> Vec<Unit> {
    let classes = exact::classes(corpus, spans);
    let labels: Vec<_> = classes.par_iter().map(|spans| labels(corpus, spans[0])).collect();
    let ranks = ranks(&labels);
    let unit = |(spans, labels): (Vec<Span>, Vec<(Key, Weight)>)| {
        let mut counts: Vec<_> =
            labels.iter().map(|&(label, weight)| Count { rank: ranks[&label], weight }).collect();
        counts.sort_unstable_by_key(|count| count.rank);
        Unit {
            mass: spans.iter().map(|&span| corpus.mass(span)).max().unwrap_or(0),
            weight: counts.iter().map(|count| count.weight).sum(),
            spans,
            counts,
        }
    };
    let mut units: Vec<_> = classes.into_par_iter().zip(labels).map(unit).collect();
    units.par_sort_by_key(|unit| Reverse(unit.weight));
    units
}

/// Functions, their clauses, bodies, statements and arms, from `min_mass` up.
pub fn spans(corpus: &Corpus, file: usize, min_mass: Mass) -> Vec<Span> {
    let (outline, facts) = (&corpus.files[file].outline, &corpus.files[file].facts);
    let mut spans: Vec<_> =
        corpus.files[file].functions().map(|nodes| Span::new(file, nodes)).collect();
    for (index, node) in outline.0.iter().enumerate() {
        let whole = Span::new(file, index..outline.after(index));
        if facts[index].is_code && facts[index].mass < min_mass {
            continue;
        }
        if index == 0 && node.sort != Sort::Sequence || node.sort == Sort::Lambda {
            spans.extend(facts[index].is_code.then_some(whole));
        }
        if !matches!(node.sort, Sort::Sequence | Sort::Lambda | Sort::Section | Sort::Arm) {
            continue;
        }
        let items: Vec<_> = outline.children(index).collect();
        let is_body =
            node.sort == Sort::Sequence && items.iter().all(|&item| facts[item].function == 0);
        let groups = items.chunks(1).chain(is_body.then_some(&items[..]));
        for group in groups.filter(|group| !group.is_empty()) {
            if group
                .iter()
                .all(|&item| facts[item].is_code && outline.0[item].sort != Sort::Sequence)
            {
                spans.push(Span::new(file, group[0]..outline.after(group[group.len() - 1])));
            }
        }
    }
    let counts_patterns = !corpus.options.excludes(Boilerplate::Patterns);
    let computes = |census: Census| census.operations > 0 || !census.is_mostly_variables();
    spans.retain(|&span| {
        corpus.mass(span) >= min_mass && (counts_patterns || computes(corpus.census(span)))
    });
    without_close_nesting(corpus, spans)
}

/// A statement that is nearly all of its function would find what the function finds. Leaving it
/// out also keeps the total size of the units linear, however deep the code is nested.
fn without_close_nesting(corpus: &Corpus, mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_unstable_by_key(|span| (span.start, Reverse(span.end)));
    spans.dedup();
    let mut around: Vec<Span> = Vec::new();
    spans.retain(|&span| {
        while around.pop_if(|outer| outer.end <= span.start).is_some() {}
        let is_clause = corpus.roots(span).all(|(node, _)| node.sort == Sort::Definition);
        let stands_alone =
            is_clause || around.last().is_none_or(|outer| 10 * span.size() < 9 * outer.size());
        if stands_alone {
            around.push(span);
        }
        stands_alone
    });
    spans
}

fn labels(corpus: &Corpus, span: Span) -> Vec<(Key, Weight)> {
    let nodes =
        corpus.file(span).outline.labels(span.nodes()).filter(|(_, node)| node.own_weight > 0);
    let mut labels: Vec<_> = nodes.map(|(label, node)| (label, node.own_weight.into())).collect();
    labels.sort_unstable();
    labels.dedup_by(|(label, weight), (kept, total)| {
        *total += if label == kept { *weight } else { 0 };
        label == kept
    });
    labels.shrink_to_fit();
    labels
}

fn ranks(labels: &[Vec<(Key, Weight)>]) -> FxHashMap<Key, u32> {
    let mut units_with: FxHashMap<Key, u32> = FxHashMap::default();
    labels.iter().flatten().for_each(|&(label, _)| *units_with.entry(label).or_default() += 1);
    let mut by_rarity: Vec<_> =
        units_with.into_iter().map(|(label, units)| (units, label)).collect();
    by_rarity.sort_unstable();
    by_rarity.into_iter().map(|(_, label)| label).zip(0..).collect()
}
