//! A unit as a bag of labels. Two units cannot share more weight than their bags do.

use crate::file::File;
use homolog_core::outline::{Key, Node, Weight, nameless};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;

/// Numbers a label. The higher, the rarer it was when it was first seen.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Rank(pub u32);

/// A label and its weight in one unit.
#[derive(Clone, Copy)]
pub struct Count {
    pub rank: Rank,
    pub weight: Weight,
}

/// A rank never changes. Any order of labels gives the same results, and a good one gives them sooner.
#[derive(Default, Serialize, Deserialize)]
pub struct Ranks(FxHashMap<Key, Rank>);

/// How often each label occurs.
pub type Tally = FxHashMap<Key, u32>;

pub fn tally(files: &[&File]) -> Tally {
    let shares = rayon::current_num_threads().min(files.len());
    let count = |share: usize| {
        let mut tally = Tally::default();
        for file in files[share..].iter().step_by(shares) {
            for node in file.nodes(0..file.node_count()) {
                *tally.entry(node.label).or_default() += 1;
                if node.is_own_name {
                    *tally.entry(node.nameless_label()).or_default() += 1;
                }
            }
        }
        tally
    };
    let merge = |mut left: Tally, right: Tally| {
        right.into_iter().for_each(|(label, count)| *left.entry(label).or_default() += count);
        left
    };
    (0..shares).into_par_iter().map(count).reduce_with(merge).unwrap_or_default()
}

impl Ranks {
    /// Ranks the new labels as rarer than all known ones.
    pub fn learn(&mut self, tally: Tally) {
        let mut new: Vec<_> =
            tally.into_iter().filter(|(label, _)| !self.0.contains_key(label)).collect();
        new.par_sort_unstable_by_key(|&(label, count)| (Reverse(count), label));
        let ranks = (self.0.len() as u32..).map(Rank);
        self.0.extend(new.into_iter().map(|(label, _)| label).zip(ranks));
    }

    /// The rarest label first. All must have been learnt.
    pub fn count(&self, nodes: impl ExactSizeIterator<Item = Node>) -> Box<[Count]> {
        let mut counts = Vec::with_capacity(nodes.len());
        let weighty = nameless(nodes).filter(|node| node.own_weight > 0);
        counts.extend(
            weighty.map(|node| Count { rank: self.0[&node.label], weight: node.own_weight.into() }),
        );
        counts.sort_unstable_by_key(|count| Reverse(count.rank));
        counts.dedup_by(|count, kept| {
            kept.weight += if count.rank == kept.rank { count.weight } else { 0 };
            count.rank == kept.rank
        });
        counts.as_slice().into()
    }
}

/// The weight of the labels that only one of the two has, unless it is above `most`. The rarest
/// labels come first, so that shows early.
pub fn distance(mut ours: &[Count], mut theirs: &[Count], most: Weight) -> Option<Weight> {
    let mut distance = 0;
    while let (Some(our), Some(their)) = (ours.first(), theirs.first()) {
        let (takes_ours, takes_theirs) = (our.rank >= their.rank, their.rank >= our.rank);
        distance += (our.weight * Weight::from(takes_ours))
            .abs_diff(their.weight * Weight::from(takes_theirs));
        (ours, theirs) = (&ours[takes_ours.into()..], &theirs[takes_theirs.into()..]);
        if distance > most {
            return None;
        }
    }
    distance += ours.iter().chain(theirs).map(|count| count.weight).sum::<Weight>();
    (distance <= most).then_some(distance)
}

/// Each node flips one of 256 bits, chosen by its label. Most pairs of units differ in so many bits
/// that their counts need not be looked at.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Sketch([u64; 4]);

impl Sketch {
    pub fn of(counts: &[Count]) -> Self {
        let mut words = [0; 4];
        for count in counts {
            for repeat in 0..count.weight {
                let bit = (count.rank.0 ^ repeat << 20).wrapping_mul(0x9E37_79B1) >> 24;
                words[bit as usize / 64] ^= 1 << (bit % 64);
            }
        }
        Self(words)
    }

    /// Never more than [`distance`].
    pub fn least_distance(&self, other: &Self) -> Weight {
        self.0.iter().zip(&other.0).map(|(ours, theirs)| (ours ^ theirs).count_ones()).sum()
    }
}
