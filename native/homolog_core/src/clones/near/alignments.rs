//! The similarities that one search measured, which the next need not measure again.

use crate::clones::cache::{seal, unseal};
use crate::similarity::Similarity;
use rustc_hash::FxHashMap;

/// Bounds the memory and the entry. Pairs beyond it are measured each time.
const MAX_KEPT: usize = 250_000;

/// The hash of a file's text, and a range of its outline.
pub(super) type Side = (u128, u32, u32);

#[derive(Default)]
pub struct Alignments(FxHashMap<u128, Similarity>);

impl Alignments {
    pub(super) fn key(left: Side, right: Side) -> u128 {
        let mut bytes = Vec::with_capacity(48);
        for (text, start, end) in [left.min(right), left.max(right)] {
            bytes.extend(text.to_le_bytes());
            bytes.extend([start, end].into_iter().flat_map(u32::to_le_bytes));
        }
        xxhash_rust::xxh3::xxh3_128(&bytes)
    }

    pub(super) fn get(&self, key: u128) -> Option<Similarity> {
        self.0.get(&key).copied()
    }

    pub(super) fn keep(&mut self, measured: impl Iterator<Item = (u128, Similarity)>) {
        self.0.extend(measured.take(MAX_KEPT.saturating_sub(self.0.len())));
    }

    /// Whether `earlier` lacks any of these.
    pub fn adds_to(&self, earlier: &Self) -> bool {
        self.0.keys().any(|key| !earlier.0.contains_key(key))
    }

    /// `salt` must differ whenever the options or the code that aligns do.
    pub fn to_bytes(&self, salt: &[u8]) -> Option<Vec<u8>> {
        seal(&self.0, salt, "")
    }

    pub fn from_bytes(bytes: &[u8], salt: &[u8]) -> Option<Self> {
        unseal(bytes, salt, "").map(Self)
    }
}
