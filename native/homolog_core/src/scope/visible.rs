//! The variables that can be seen at one point of a walk, with a way back to each earlier point.

use crate::tree::{NodeId, Variable};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A variable at a level. A function's body and a `quote` each open a level that sees no other.
pub type Key = (u32, Variable);

/// A count of declarations, which marks a point of the walk.
pub type Mark = u32;

struct Entry {
    key: Key,
    declaration: NodeId,
    shadowed: Option<Mark>,
}

#[derive(Default)]
pub struct Visible {
    entries: Vec<Entry>,
    latest: FxHashMap<Key, Mark>,
}

impl Visible {
    pub fn mark(&self) -> Mark {
        self.entries.len() as Mark
    }

    pub fn declare(&mut self, key: Key, declaration: NodeId) {
        let shadowed = self.latest.insert(key, self.entries.len() as Mark);
        self.entries.push(Entry { key, declaration, shadowed });
    }

    /// The latest declaration of `key` outside `hidden`, and when it was made.
    pub fn find(&self, key: Key, hidden: Range<Mark>) -> Option<(NodeId, Mark)> {
        let mut mark = *self.latest.get(&key)?;
        while hidden.contains(&mark) {
            mark = self.entries[mark as usize].shadowed?;
        }
        Some((self.entries[mark as usize].declaration, mark))
    }

    pub fn at_level(&self, level: u32) -> impl Iterator<Item = NodeId> {
        self.entries.iter().filter(move |entry| entry.key.0 == level).map(|entry| entry.declaration)
    }

    /// Forgets the declarations made since `mark`, and hands each to `forgotten`, the latest first.
    pub fn rewind(&mut self, mark: Mark, mut forgotten: impl FnMut(Key, NodeId)) {
        for Entry { key, declaration, shadowed } in self.entries.drain(mark as usize..).rev() {
            match shadowed {
                Some(earlier) => self.latest.insert(key, earlier),
                None => self.latest.remove(&key),
            };
            forgotten(key, declaration);
        }
    }

    pub fn into_declarations(self) -> Vec<NodeId> {
        self.entries.into_iter().map(|entry| entry.declaration).collect()
    }
}
