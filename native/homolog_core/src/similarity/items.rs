//! Shrinks two trees before they are aligned: a subtree that occurs equally often in each becomes
//! one item. Of a copy with a few edits, little is left.

use crate::outline::{Key, Node, Outline, Sort, Weight};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::ops::Range;

/// Lighter subtrees recur by chance, and are better left free to match in part.
const MIN_FOLDED_WEIGHT: Weight = 6;

pub struct Item {
    /// Its nodes in the outline: one, or a whole folded subtree.
    pub nodes: Range<usize>,
    /// The label, or the shape if folded.
    pub key: Key,
    /// Of those nodes.
    pub weight: Weight,
    pub variable: Option<u32>,
    sort: Sort,
    /// The root is its own.
    pub parent: usize,
    pub children: Range<usize>,
}

impl Item {
    pub fn is_folded(&self) -> bool {
        self.nodes.len() > 1
    }

    pub fn can_reorder(&self) -> bool {
        matches!(self.sort, Sort::Sequence | Sort::Lambda | Sort::Map) && self.children.len() > 1
    }
}

/// Each tree comes breadth first: an item's children are adjacent, and after it.
pub fn shrink(left: &Outline, right: &Outline) -> [Vec<Item>; 2] {
    let is_heavy = |node: &&Node| node.weight >= MIN_FOLDED_WEIGHT;
    let mut surplus = FxHashMap::with_capacity_and_hasher(left.0.len(), FxBuildHasher);
    for (side, sign) in [(left, 1), (right, -1)] {
        for node in side.0.iter().filter(is_heavy) {
            *surplus.entry(node.shape).or_insert(0) += sign;
        }
    }
    [left, right].map(|side| items(side, |node| is_heavy(&node) && surplus[&node.shape] == 0))
}

fn items(outline: &Outline, folds: impl Fn(&Node) -> bool) -> Vec<Item> {
    let item = |index: usize, parent| {
        let node = &outline.0[index];
        let (end, key, weight) = if folds(node) {
            (outline.after(index), node.shape, node.weight)
        } else {
            (index + 1, node.label, node.own_weight.into())
        };
        let variable = (node.sort == Sort::Variable).then_some(node.variable);
        Item { nodes: index..end, key, weight, variable, sort: node.sort, parent, children: 0..0 }
    };
    let mut items = Vec::with_capacity(outline.0.len());
    items.push(item(0, 0));
    let mut next = 0;
    while let Some(Item { nodes, .. }) = items.get(next) {
        let (below, first) = (nodes.end..outline.after(nodes.start), items.len());
        outline.roots(below).for_each(|child| items.push(item(child, next)));
        items[next].children = first..items.len();
        next += 1;
    }
    items
}
