//! Decides which operand goes with which, where their order does not count.

use super::NormalForm;
use crate::scope::{Forest, Name};
use crate::syntax::local_name;
use crate::tree::{Kind, NodeId, sym};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::{BuildHasher, Hash};

/// How alike two operands must be. Each round pairs what the ones before it left.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    /// Names that have no partner yet are spelled the same.
    Spelling,
    /// Names are each other's partners.
    Names,
    Shape,
    /// The same function, or the same key.
    Head,
    Any,
}

pub struct Pairing {
    /// For each node, a hash that no name and no free choice of order changes. Made on first need.
    shapes: Vec<u64>,
    /// Two names that the walk has found in the same place share a number.
    partners: FxHashMap<(Side, Name), usize>,
    /// The first node of the right tree.
    boundary: NodeId,
    /// The lists that hold the fields of `%{map | fields}`.
    updates: FxHashSet<NodeId>,
}

/// A free variable has one name on both sides, and on each may have another partner.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Side {
    is_right: bool,
}

impl Pairing {
    pub fn new(forest: &Forest, boundary: NodeId) -> Self {
        let nodes = &forest.tree.nodes;
        let updates =
            nodes.ids().filter_map(|id| nodes.call(nodes.call::<1>(id, sym::MAP)?[0], sym::BAR));
        let updates = updates.map(|[_map, fields]| fields).collect();
        Self { shapes: Vec::new(), partners: FxHashMap::default(), boundary, updates }
    }

    fn side(&self, id: NodeId) -> Side {
        Side { is_right: id >= self.boundary }
    }

    pub fn note(&mut self, forest: &Forest, nodes: [NodeId; 2]) {
        let number = self.partners.len();
        for id in nodes {
            if let Some(name) = forest.name(id) {
                self.partners.entry((self.side(id), name)).or_insert(number);
            }
        }
    }

    pub fn is_unordered(&self, forest: &Forest, form: &NormalForm, id: NodeId) -> bool {
        let nodes = &forest.tree.nodes;
        let holds_fields = || {
            (nodes.is_call(id, sym::MAP) || nodes.kind(id) == Kind::List && self.updates.contains(&id))
                // `unquote_splicing(fields)` may override its neighbours.
                && nodes.children(id).all(|field| nodes.kind(field) == Kind::Pair)
        };
        form.is_among(forest, id, &form.commutative) || form.field_order && holds_fields()
    }

    /// Reorders `rights`, so that each stands where its partner does in `lefts`.
    pub fn arrange(
        &mut self,
        forest: &Forest,
        form: &NormalForm,
        lefts: &[NodeId],
        rights: &mut [NodeId],
    ) {
        use Likeness::*;
        if self.shapes.is_empty() {
            self.shapes = self.fingerprints(forest, form, NodeId::ROOT, Shape);
        }
        let mut counts: FxHashMap<u64, usize> = FxHashMap::default();
        lefts.iter().for_each(|id| *counts.entry(self.shapes[id.index()]).or_default() += 1);
        let key = |id: NodeId, likeness| {
            let shape = self.shapes[id.index()];
            match likeness {
                // Only operands of one size are looked into, so a long chain is not read again and again.
                Spelling | Names if counts.get(&shape) > Some(&1) => {
                    self.fingerprints(forest, form, id, likeness)[0]
                }
                Spelling | Names | Shape => shape,
                Head if matches!(forest.tree.nodes.kind(id), Kind::Pair | Kind::Apply) => {
                    self.shapes[id.next().index()]
                }
                Head => self.label(forest, form, id, Shape),
                Any => 0,
            }
        };
        let (mut partners, mut waiting) = (vec![None; lefts.len()], rights.to_vec());
        for likeness in [Spelling, Names, Shape, Head, Any] {
            let mut by_key: FxHashMap<u64, Vec<NodeId>> = FxHashMap::default();
            waiting
                .iter()
                .rev()
                .for_each(|&id| by_key.entry(key(id, likeness)).or_default().push(id));
            for (&left, partner) in lefts.iter().zip(&mut partners) {
                *partner = partner.or_else(|| by_key.get_mut(&key(left, likeness))?.pop());
            }
            waiting = by_key.into_values().flatten().collect();
            waiting.sort();
        }
        rights.iter_mut().zip(partners.into_iter().flatten()).for_each(|(slot, id)| *slot = id);
    }

    /// A hash for each node from `root` on. Operands that may move or regroup are added up.
    fn fingerprints(
        &self,
        forest: &Forest,
        form: &NormalForm,
        root: NodeId,
        likeness: Likeness,
    ) -> Vec<u64> {
        let span = forest.tree.nodes.span(root);
        let (mut hashes, mut children) = (vec![0u64; span.len()], Vec::new());
        for id in span.rev().map(NodeId::new) {
            form.children(forest, id, &mut children);
            let label = self.label(forest, form, id, likeness);
            let is_chain = form.is_among(forest, id, &form.associative);
            let is_sum = is_chain || self.is_unordered(forest, form, id);
            hashes[id.index() - root.index()] = children.iter().fold(label, |hash, &child| {
                let inner = hashes[child.index() - root.index()];
                if is_chain && self.label(forest, form, child, likeness) == label {
                    hash.wrapping_add(inner.wrapping_sub(label))
                } else if is_sum {
                    hash.wrapping_add(mix(inner))
                } else {
                    mix((hash, inner))
                }
            });
        }
        hashes
    }

    fn label(&self, forest: &Forest, form: &NormalForm, id: NodeId, likeness: Likeness) -> u64 {
        let head = form.head(forest, id);
        let spelling = || local_name(forest.tree.nodes.kind(head));
        match (forest.name(head), form.label(forest, head)) {
            (Some(_), _) if likeness == Likeness::Shape => 0,
            (Some(name @ Name::Free { .. }), _) if !form.maps_free_variables => mix(name),
            (Some(name), _) => match self.partners.get(&(self.side(id), name)) {
                Some(number) => mix(number),
                None => mix((likeness == Likeness::Spelling).then(spelling)),
            },
            (None, Kind::String(text) | Kind::BigInteger(text)) => {
                mix(forest.tree.pool.bytes(text))
            }
            (None, label) => mix(label),
        }
    }
}

/// Fx alone is linear, and sums of its hashes would collide.
fn mix(value: impl Hash) -> u64 {
    xxhash_rust::xxh3::xxh3_64(&FxBuildHasher.hash_one(value).to_le_bytes())
}
