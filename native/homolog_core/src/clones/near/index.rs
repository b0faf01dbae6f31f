//! Finds the units that could be similar to a given one, without looking at the rest.
//!
//! Similar units share most of their labels, so they must share one of their few rarest: that
//! prefix is all that is indexed. No pair above the threshold is lost to this filter.

use super::units::Unit;
use crate::outline::Weight;

#[derive(Clone, Copy)]
struct Posting {
    unit: u32,
    /// The unit's weight in this label and all commoner ones.
    rest: Weight,
}

pub struct Index<'u> {
    units: &'u [Unit],
    threshold: f64,
    /// By rank. Each list is in the order of `units`, the heaviest first.
    postings: Vec<Vec<Posting>>,
}

impl<'u> Index<'u> {
    pub fn new(units: &'u [Unit], threshold: f64) -> Self {
        let mut index = Self { units, threshold, postings: Vec::new() };
        for (number, unit) in units.iter().enumerate() {
            for (rank, rest) in index.prefix(unit) {
                if index.postings.len() <= rank {
                    index.postings.resize(rank + 1, Vec::new());
                }
                index.postings[rank].push(Posting { unit: number as u32, rest });
            }
        }
        index
    }

    /// Whether sharing this much weight would make the two similar.
    pub fn suffices(&self, shared: Weight, left: &Unit, right: &Unit) -> bool {
        reaches(shared, left.weight + right.weight, self.threshold)
    }

    fn prefix(&self, unit: &'u Unit) -> impl Iterator<Item = (usize, Weight)> + use<'u> {
        let threshold = self.threshold;
        let rests = unit.counts.iter().scan(unit.weight, |rest, count| {
            *rest -= count.weight;
            Some((count.rank as usize, *rest + count.weight))
        });
        // At best, the other unit consists of just that rest.
        rests.take_while(move |&(_, rest)| reaches(rest, unit.weight + rest, threshold))
    }

    /// The candidates for `unit`, rarest label first. One may come more than once.
    pub fn candidates(&self, unit: &'u Unit) -> impl Iterator<Item = usize> {
        self.prefix(unit).flat_map(move |(rank, rest)| {
            let postings = &self.postings[rank];
            let other = |posting: &Posting| &self.units[posting.unit as usize];
            let first =
                postings.partition_point(|posting| !self.suffices(rest, unit, other(posting)));
            let last = postings.partition_point(|posting| {
                self.suffices(other(posting).weight, unit, other(posting))
            });
            let fitting = postings[first..last.max(first)].iter();
            fitting
                .filter(move |posting| self.suffices(posting.rest, unit, other(posting)))
                .map(|posting| posting.unit as usize)
        })
    }
}

fn reaches(shared: Weight, total: Weight, threshold: f64) -> bool {
    2.0 * f64::from(shared) >= threshold * f64::from(total) - 1e-9
}
