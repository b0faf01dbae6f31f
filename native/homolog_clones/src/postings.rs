//! The two containers that hold a project's worth of small values, and how the cache stores them.

use homolog_core::outline::Key;
use rayon::prelude::*;
use serde::de::{Deserializer, Error};
use serde::{Deserialize, Serialize, Serializer};
use std::collections::BTreeSet;

/// What one update does to some [`Postings`].
pub struct Change<T> {
    pub removed: Vec<(Key, T)>,
    pub added: Vec<(Key, T)>,
}

/// A set of values for each key. `T::default()` must be the least value.
#[derive(Default)]
pub struct Postings<T>(BTreeSet<(Key, T)>);

impl<T: Copy + Default + Ord + Send> Postings<T> {
    pub fn get(&self, key: Key) -> impl Iterator<Item = T> {
        let from_key = self.0.range((key, T::default())..);
        from_key.map_while(move |&(other, value)| (other == key).then_some(value))
    }

    /// Returns the keys whose values may have changed, each once and in order.
    pub fn update(&mut self, Change { removed, mut added }: Change<T>) -> Vec<Key> {
        added.par_sort_unstable();
        let mut keys: Vec<_> = added.iter().chain(&removed).map(|&(key, _)| key).collect();
        keys.sort_unstable();
        keys.dedup();
        for posting in &removed {
            self.0.remove(posting);
        }
        // Merging takes as long as the whole set is large, but builds it far faster than inserts.
        if added.len() > self.0.len() / 8 {
            self.0.append(&mut added.into_iter().collect());
        } else {
            self.0.extend(added);
        }
        keys
    }
}

/// A hash takes longer to read, and more room, as a number of variable length.
#[derive(Serialize, Deserialize)]
struct Stored<T>(#[serde(with = "postcard::fixint::le")] Key, T);

impl<T: Serialize> Serialize for Postings<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|(key, value)| Stored(*key, value)))
    }
}

impl<'de, T: Deserialize<'de> + Ord> Deserialize<'de> for Postings<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Vec::<Stored<T>>::deserialize(deserializer)?;
        Ok(Self(stored.into_iter().map(|Stored(key, value)| (key, value)).collect()))
    }
}

/// `N` words, each with its lowest byte first.
pub type Row<const N: usize> = [[u8; 4]; N];

/// Rows that the cache copies as one block of bytes.
#[derive(Clone, Default)]
pub struct Rows<const N: usize>(Vec<Row<N>>);

impl<const N: usize> Rows<N> {
    pub fn all(&self) -> &[Row<N>] {
        &self.0
    }

    pub fn extend(&mut self, rows: impl ExactSizeIterator<Item = [u32; N]>) {
        self.0.reserve_exact(rows.len());
        self.0.extend(rows.map(|words| words.map(u32::to_le_bytes)));
    }
}

impl<const N: usize> Serialize for Rows<N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0.as_flattened().as_flattened())
    }
}

impl<'de, const N: usize> Deserialize<'de> for Rows<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bytes = <&[u8]>::deserialize(deserializer)?;
        let rows = (bytes.len() % (4 * N) == 0).then(|| bytes.as_chunks().0.as_chunks().0.to_vec());
        rows.map(Self).ok_or_else(|| D::Error::custom("a row is cut short"))
    }
}
