//! Numbers variables by first occurrence.

use crate::tree::{Kind, Nodes};
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// Gives each distinct key the next number from 0.
pub struct Numbering<K> {
    /// A function has a handful of variables, and scanning those beats hashing.
    few: Vec<K>,
    many: FxHashMap<K, u32>,
}

const FEW: usize = 24;

impl<K> Default for Numbering<K> {
    fn default() -> Self {
        Self { few: Vec::with_capacity(FEW), many: FxHashMap::default() }
    }
}

impl<K: Copy + Eq + Hash> Numbering<K> {
    pub fn number(&mut self, key: K) -> u32 {
        if let Some(position) = self.few.iter().position(|&seen| seen == key) {
            return position as u32;
        }
        let next = (self.few.len() + self.many.len()) as u32;
        if self.few.len() < FEW {
            self.few.push(key);
            return next;
        }
        *self.many.entry(key).or_insert(next)
    }
}

pub fn number(nodes: &mut Nodes) {
    let mut numbering = Numbering::default();
    for kind in nodes.kinds_mut() {
        if let Kind::Variable(variable) = *kind {
            *kind = Kind::Placeholder(numbering.number(variable.identity()));
        }
    }
}

/// Drops the hygiene, which `quote` adds and the parser does not.
pub fn keep_names(nodes: &mut Nodes) {
    for kind in nodes.kinds_mut() {
        if let Kind::Variable(variable) = *kind {
            *kind = Kind::Name(variable.name);
        }
    }
}
