//! Code as two bags of small hashes: one of its names, and one of its shapes. A renaming keeps the
//! shapes, and a small edit keeps most of the names, so code is recognized after either.
//!
//! Users store baselines: any change to what goes into a grain needs a new version of the format.

use crate::file::File;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use homolog_core::outline::{Key, Outline, Sort, mix};
use std::cmp::Ordering;
use std::ops::Range;

pub type Grain = u16;

/// Sorted, with repeats.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bag(Vec<Grain>);

impl FromIterator<Grain> for Bag {
    fn from_iter<I: IntoIterator<Item = Grain>>(grains: I) -> Self {
        let mut grains = Vec::from_iter(grains);
        grains.sort_unstable();
        Self(grains)
    }
}

impl Bag {
    pub fn all(&self) -> &[Grain] {
        &self.0
    }

    /// Each grain of either, with whether `self` has it (`Less`), `other` has it, or both do.
    fn merge(&self, other: &Self) -> impl Iterator<Item = (Grain, Ordering)> {
        let (mut ours, mut theirs) = (&self.0[..], &other.0[..]);
        std::iter::from_fn(move || {
            let (grain, order) = match (ours.first(), theirs.first()) {
                (Some(our), Some(their)) => (*our.min(their), our.cmp(their)),
                (Some(our), None) => (*our, Ordering::Less),
                (None, their) => (*their?, Ordering::Greater),
            };
            (ours, theirs) = (&ours[order.is_le().into()..], &theirs[order.is_ge().into()..]);
            Some((grain, order))
        })
    }

    fn filter(&self, other: &Self, keeps: fn(Ordering) -> bool) -> Self {
        Self(self.merge(other).filter(|&(_, order)| keeps(order)).map(|it| it.0).collect())
    }

    fn encode(&self) -> String {
        BASE64.encode(Vec::from_iter(self.0.iter().flat_map(|grain| grain.to_be_bytes())))
    }

    fn decode(text: &str) -> Option<Self> {
        let bytes = BASE64.decode(text).ok().filter(|bytes| bytes.len() % 2 == 0)?;
        Some(bytes.as_chunks().0.iter().copied().map(Grain::from_be_bytes).collect())
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grains {
    /// The label of each node but the variables, with that of its parent.
    pub names: Bag,
    /// The form of each node that has children: its whole subtree, without names and in no order.
    pub shapes: Bag,
}

impl Grains {
    /// Of each of `parts`, which are whole trees right below the root of `outline`.
    pub fn of(outline: &Outline, parts: impl Iterator<Item = Range<usize>>) -> Vec<Self> {
        let mut forms: Vec<Key> = vec![0; outline.0.len()];
        for (index, node) in outline.0.iter().enumerate().rev() {
            let below = outline.children(index).fold(0, |sum: Key, it| sum.wrapping_add(forms[it]));
            forms[index] = mix(below, u64::from(node.is_value) << 8 | node.sort as u64);
        }
        let names = |parent: usize| {
            let children = outline.children(parent).map(|child| &outline.0[child]);
            let named = children.filter(|child| child.sort != Sort::Variable);
            named.map(move |child| (mix(outline.0[parent].label, child.label) >> 16) as Grain)
        };
        let grains = |nodes: Range<usize>| Self {
            names: nodes.clone().flat_map(names).collect(),
            shapes: nodes
                .filter(|&it| outline.0[it].size > 1)
                .map(|it| forms[it] as Grain)
                .collect(),
        };
        parts.map(grains).collect()
    }

    pub fn of_whole(outline: &Outline) -> Self {
        Self::of(outline, std::iter::once(1..outline.0.len())).remove(0)
    }

    pub fn of_file(file: &File) -> Self {
        Self::of_whole(&file.cut(0..file.node_count()))
    }

    pub fn sum<'g>(all: impl Iterator<Item = &'g Self> + Clone) -> Self {
        let names = all.clone().flat_map(|it| it.names.all()).copied().collect();
        Self { names, shapes: all.flat_map(|it| it.shapes.all()).copied().collect() }
    }

    fn filter(&self, other: &Self, keeps: fn(Ordering) -> bool) -> Self {
        let names = self.names.filter(&other.names, keeps);
        Self { names, shapes: self.shapes.filter(&other.shapes, keeps) }
    }

    pub fn common(&self, other: &Self) -> Self {
        self.filter(other, Ordering::is_eq)
    }

    pub fn without(&self, other: &Self) -> Self {
        self.filter(other, Ordering::is_lt)
    }

    pub fn union(&self, other: &Self) -> Self {
        self.filter(other, |_| true)
    }

    pub fn contains(&self, other: &Self) -> bool {
        other.without(self).sizes() == [0, 0]
    }

    /// How many names and how many shapes it has.
    pub fn sizes(&self) -> [usize; 2] {
        [self.names.0.len(), self.shapes.0.len()]
    }

    /// Its number of names and of shapes, each as a share of those in `whole`.
    pub fn shares_of(&self, whole: &Self) -> [f64; 2] {
        [0, 1].map(|bag| self.sizes()[bag] as f64 / whole.sizes()[bag].max(1) as f64)
    }

    pub fn encode(&self) -> String {
        format!("{}.{}", self.names.encode(), self.shapes.encode())
    }

    pub fn decode(text: &str) -> Option<Self> {
        let (names, shapes) = text.split_once('.')?;
        Some(Self { names: Bag::decode(names)?, shapes: Bag::decode(shapes)? })
    }
}
