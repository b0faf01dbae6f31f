//! Finds the one-to-one renaming of variables that explains most of an alignment.

use super::Alignment;
use crate::outline::{Outline, Sort, Weight};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cmp::Reverse;

pub struct Renaming {
    /// By the number of a variable, which in a cut outline is below the number of nodes.
    left_to_right: Vec<Option<u32>>,
    /// Paired variables that the renaming does not allow.
    pub conflicts: Weight,
    /// The weight of the alignment without those.
    pub shared: Weight,
}

impl Renaming {
    pub fn best(alignment: &Alignment, left: &Outline, right: &Outline) -> Self {
        let mut votes = FxHashMap::with_capacity_and_hasher(left.0.len() / 4, FxBuildHasher);
        let mut paired = 0;
        for &(in_left, in_right) in &alignment.pairs {
            let (from, to) = (&left.0[in_left], &right.0[in_right]);
            paired += Weight::from(from.own_weight.min(to.own_weight));
            if from.sort == Sort::Variable {
                *votes.entry((from.variable, to.variable)).or_insert(0) += 1;
            }
        }
        let mut votes: Vec<_> = votes.into_iter().collect();
        votes.sort_unstable_by_key(|&(pair, count)| (Reverse(count), pair));

        let (mut left_to_right, mut taken) = (vec![None; left.0.len()], vec![false; right.0.len()]);
        let mut conflicts = 0;
        for ((from, to), count) in votes {
            if left_to_right[from as usize].is_none() && !taken[to as usize] {
                (left_to_right[from as usize], taken[to as usize]) = (Some(to), true);
            } else {
                conflicts += count;
            }
        }
        let shared = (paired - conflicts).saturating_sub(alignment.reorderings);
        Self { left_to_right, conflicts, shared }
    }

    pub fn allows(&self, from: u32, to: u32) -> bool {
        self.left_to_right[from as usize] == Some(to)
    }
}
