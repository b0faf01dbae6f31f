//! Finds the units that could be similar to a given one, without looking at the rest.
//!
//! Similar units share most of their labels, so they must share one of their few rarest: that
//! prefix is all that is indexed. No pair above the threshold is lost to this filter.

use super::units::Unit;
use crate::outline::Weight;

#[derive(Clone, Copy)]
struct Posting {
    unit: u32,
    /// The unit's whole weight, which spares a search of the postings a look at each unit.
    weight: Weight,
    /// The unit's weight in this label and all commoner ones.
    rest: Weight,
}

pub struct Index {
    threshold: f64,
    /// By rank. Each list is in the order of the units, the heaviest first.
    postings: Vec<Vec<Posting>>,
}

impl Index {
    pub fn new(units: &[Unit], threshold: f64) -> Self {
        let mut index = Self { threshold, postings: Vec::new() };
        for (number, unit) in units.iter().enumerate() {
            for (rank, rest) in index.prefix(unit) {
                if index.postings.len() <= rank {
                    index.postings.resize(rank + 1, Vec::new());
                }
                index.postings[rank].push(Posting {
                    unit: number as u32,
                    weight: unit.weight,
                    rest,
                });
            }
        }
        index
    }

    /// Whether sharing this much weight would make the two similar.
    pub fn suffices(&self, shared: Weight, left: &Unit, right: &Unit) -> bool {
        reaches(shared, left.weight + right.weight, self.threshold)
    }

    fn prefix<'u>(&self, unit: &'u Unit) -> impl Iterator<Item = (usize, Weight)> + use<'u> {
        let threshold = self.threshold;
        let rests = unit.counts.iter().scan(unit.weight, |rest, count| {
            *rest -= count.weight;
            Some((count.rank as usize, *rest + count.weight))
        });
        // At best, the other unit consists of just that rest.
        rests.take_while(move |&(_, rest)| reaches(rest, unit.weight + rest, threshold))
    }

    /// The candidates for `unit`, rarest label first. One may come more than once.
    pub fn candidates(&self, unit: &Unit) -> impl Iterator<Item = usize> {
        let suffices = move |shared: Weight, other: &Posting| {
            reaches(shared, unit.weight + other.weight, self.threshold)
        };
        self.prefix(unit).flat_map(move |(rank, rest)| {
            let postings = &self.postings[rank];
            let too_heavy = postings.partition_point(|other| !suffices(rest, other));
            postings[too_heavy..]
                .iter()
                .take_while(move |other| suffices(other.weight, other))
                .filter(move |other| suffices(other.rest, other))
                .map(|other| other.unit as usize)
        })
    }

    /// The weight of the labels that only one of the two has, unless it rules out that they are
    /// similar. The rarest labels come first, so that shows early.
    pub fn distance(&self, left: &Unit, right: &Unit) -> Option<Weight> {
        let total = left.weight + right.weight;
        let (mut ours, mut theirs) = (&left.counts[..], &right.counts[..]);
        let (mut shared, mut our_rest, mut their_rest) = (0, left.weight, right.weight);
        while let (Some(our), Some(their)) = (ours.first(), theirs.first()) {
            let (takes_ours, takes_theirs) = (our.rank <= their.rank, their.rank <= our.rank);
            let our_weight = our.weight * Weight::from(takes_ours);
            let their_weight = their.weight * Weight::from(takes_theirs);
            shared += our_weight.min(their_weight);
            (our_rest, their_rest) = (our_rest - our_weight, their_rest - their_weight);
            (ours, theirs) = (&ours[takes_ours.into()..], &theirs[takes_theirs.into()..]);
            if !reaches(shared + our_rest.min(their_rest), total, self.threshold) {
                return None;
            }
        }
        Some(total - 2 * shared)
    }
}

fn reaches(shared: Weight, total: Weight, threshold: f64) -> bool {
    2.0 * f64::from(shared) >= threshold * f64::from(total) - 1e-9
}
