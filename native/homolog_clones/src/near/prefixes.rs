//! Finds the units that could be similar to a given one, without looking at the rest.
//!
//! Similar units share most of their labels, so they must share one of their few rarest: that
//! prefix is all that is indexed. No pair above the threshold is lost to this filter.

use super::labels::{Count, Rank};
use super::unit::UnitId;
use homolog_core::outline::Weight;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;

/// The least similarity, from 0 to 1.
#[derive(Clone, Copy)]
pub struct Threshold(pub f64);

/// A share is a fixed-point number, in which this stands for 1.
const ONE: u64 = 1 << 16;

impl Threshold {
    /// Whether two units that weigh `total` together are similar if they share this much.
    pub fn is_reached(self, shared: Weight, total: Weight) -> bool {
        2.0 * f64::from(shared) >= self.0 * f64::from(total) - 1e-9
    }

    /// The most weight that similar units may leave unshared.
    pub fn most_distance(self, total: Weight) -> Weight {
        ((1.0 - self.0) * f64::from(total) + 1e-9) as Weight
    }

    /// The part of two units' total weight that they must share. It is rounded to let more pass.
    fn share(self) -> u64 {
        (self.0 / 2.0 * ONE as f64) as u64
    }

    /// The most that another unit may weigh, if one of `weight` shares only `shared` with it.
    fn heaviest(self, shared: Weight, weight: Weight) -> Weight {
        let total = (u64::from(shared) * ONE + 1).checked_div(self.share()).unwrap_or(u64::MAX);
        total.saturating_sub(weight.into()).try_into().unwrap_or(Weight::MAX)
    }

    /// Each label of a unit's prefix, with the unit's weight in that label and all commoner ones.
    fn prefix(self, counts: &[Count], weight: Weight) -> impl Iterator<Item = (Rank, Weight)> {
        let rests = counts.iter().scan(weight, |rest, count| {
            *rest -= count.weight;
            Some((count.rank, *rest + count.weight))
        });
        // At best, the other unit consists of just that rest.
        rests.take_while(move |&(_, rest)| self.is_reached(rest, weight + rest))
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Posting {
    unit: UnitId,
    /// The unit's whole weight, which spares a search of the postings a look at each unit.
    weight: Weight,
    rest: Weight,
    /// The heaviest other unit for which `rest` is enough, by this unit's own threshold.
    heaviest: Weight,
}

/// A unit's labels, the rarest first, and their total weight.
pub type Bag<'u> = (&'u [Count], Weight);

/// By rank. Each list has the heaviest unit first.
#[derive(Default, Serialize, Deserialize)]
pub struct Prefixes(Vec<Vec<Posting>>);

impl Prefixes {
    pub fn add<'u>(&mut self, units: impl Iterator<Item = (UnitId, Bag<'u>, Threshold)>) {
        let mut units: Vec<_> = units.collect();
        // In this order, each posting of a first scan goes to the end of its list.
        units.par_sort_unstable_by_key(|&(_, (_, weight), _)| Reverse(weight));
        for (unit, (counts, weight), threshold) in units {
            for (Rank(rank), rest) in threshold.prefix(counts, weight) {
                self.0.resize_with(self.0.len().max(rank as usize + 1), Vec::new);
                let list = &mut self.0[rank as usize];
                let lighter = list.iter().rev().take_while(|other| other.weight < weight).count();
                list.insert(
                    list.len() - lighter,
                    Posting { unit, weight, rest, heaviest: threshold.heaviest(rest, weight) },
                );
            }
        }
    }

    pub fn remove(&mut self, unit: UnitId, (counts, weight): Bag, threshold: Threshold) {
        for (Rank(rank), _) in threshold.prefix(counts, weight) {
            self.0[rank as usize].retain(|posting| posting.unit != unit);
        }
    }

    /// Each with its weight. One may come more than once. The unit must have been added.
    pub fn candidates(
        &self,
        (counts, weight): Bag,
        threshold: Threshold,
    ) -> impl Iterator<Item = (UnitId, Weight)> {
        // This loop runs most often, so its bounds are in whole numbers.
        let share = threshold.share();
        let suffices = move |shared: Weight, other: &Posting| {
            u64::from(shared) * ONE + 1 >= share * u64::from(weight + other.weight)
        };
        threshold.prefix(counts, weight).flat_map(move |(Rank(rank), rest)| {
            let (postings, heaviest) = (&self.0[rank as usize], threshold.heaviest(rest, weight));
            postings[postings.partition_point(|other| other.weight > heaviest)..]
                .iter()
                .take_while(move |other| suffices(other.weight, other))
                .filter(move |other| weight <= other.heaviest && suffices(other.rest, other))
                .map(|other| (other.unit, other.weight))
        })
    }
}
