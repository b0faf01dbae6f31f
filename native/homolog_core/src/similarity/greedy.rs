//! A linear-time alignment, for trees too large for the table: from the roots down, children of
//! equal shape pair up first, and the rest pair up in order.

use super::Alignment;
use crate::outline::{Key, Outline};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

pub fn align(left: &Outline, right: &Outline) -> Alignment {
    let mut alignment = Alignment { pairs: Vec::new(), reorderings: 0 };
    let mut pending = vec![(0, 0)];
    while let Some((in_left, in_right)) = pending.pop() {
        let (from, to) = (&left.0[in_left], &right.0[in_right]);
        if from.shape == to.shape {
            alignment.pairs.extend((in_left..left.after(in_left)).zip(in_right..));
            continue;
        }
        if from.label == to.label {
            alignment.pairs.push((in_left, in_right));
        }
        let mut unpaired: FxHashMap<Key, VecDeque<usize>> = FxHashMap::default();
        for child in right.children(in_right) {
            unpaired.entry(right.0[child].shape).or_default().push_back(child);
        }
        let (mut left_over, mut previous) = (Vec::new(), 0);
        for child in left.children(in_left) {
            match unpaired.get_mut(&left.0[child].shape).and_then(VecDeque::pop_front) {
                Some(twin) => {
                    alignment.reorderings += u32::from(twin < previous);
                    previous = twin;
                    pending.push((child, twin));
                }
                None => left_over.push(child),
            }
        }
        let mut right_over: Vec<_> = unpaired.into_values().flatten().collect();
        right_over.sort_unstable();
        pending.extend(left_over.into_iter().zip(right_over));
    }
    alignment
}
