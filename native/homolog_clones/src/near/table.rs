//! The units of a project, and which of them have nearly the same labels.

use super::labels::{Ranks, Sketch, distance};
use super::prefixes::{Bag, Prefixes};
use super::unit::{Unit, UnitId};
use crate::span::Corpus;
use homolog_core::outline::{Key, Weight};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// The budget of one unit's search, in units with nearly its labels. Tests have a low one, so that
/// their small projects reach it.
const MAX_CLOSE: usize = if cfg!(test) { 110 } else { 5_000 };

pub struct Close {
    /// Each with the distance of its labels.
    pub units: Vec<(UnitId, Weight)>,
    /// False if there are more than the budget allows.
    pub is_complete: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Table {
    pub ranks: Ranks,
    /// By identity.
    ids: FxHashMap<Key, UnitId>,
    units: Vec<Option<Box<Unit>>>,
    /// One for each unit. They lie apart from the units, as a search looks at very many.
    sketches: Vec<Sketch>,
    vacant: Vec<UnitId>,
    prefixes: Prefixes,
}

impl std::ops::Index<UnitId> for Table {
    type Output = Unit;

    fn index(&self, id: UnitId) -> &Unit {
        self.units[id.0 as usize].as_ref().expect("no id outlives its unit")
    }
}

impl std::ops::IndexMut<UnitId> for Table {
    fn index_mut(&mut self, id: UnitId) -> &mut Unit {
        self.units[id.0 as usize].as_mut().expect("no id outlives its unit")
    }
}

impl Table {
    pub fn id(&self, identity: Key) -> Option<UnitId> {
        self.ids.get(&identity).copied()
    }

    pub fn count(&self) -> usize {
        self.ids.len()
    }

    pub fn all(&self) -> impl Iterator<Item = &Unit> {
        self.units.iter().filter_map(Option::as_deref)
    }

    #[expect(clippy::vec_box, reason = "the boxes move into the table")]
    pub fn add(&mut self, corpus: Corpus, units: Vec<Box<Unit>>) -> Vec<UnitId> {
        let sketches: Vec<_> =
            units.par_iter().map(|unit| unit.sketch(corpus, &self.ranks)).collect();
        self.ids.reserve(units.len());
        let place = |(unit, sketch): (Box<Unit>, Sketch)| {
            let id = self.vacant.pop().unwrap_or_else(|| {
                self.units.push(None);
                self.sketches.push(sketch);
                UnitId(self.units.len() as u32 - 1)
            });
            self.ids.insert(unit.turn.identity, id);
            (self.units[id.0 as usize], self.sketches[id.0 as usize]) = (Some(unit), sketch);
            id
        };
        let ids: Vec<_> = units.into_iter().zip(sketches).map(place).collect();
        let mut prefixes = std::mem::take(&mut self.prefixes);
        let entry =
            |&id: &UnitId| (id, self.bag(corpus, &self[id]), self[id].threshold(corpus.options));
        prefixes.add(ids.iter().map(entry));
        self.prefixes = prefixes;
        ids
    }

    pub fn remove(&mut self, corpus: Corpus, id: UnitId) {
        let Some(unit) = self.units[id.0 as usize].take() else { return };
        self.prefixes.remove(id, self.bag(corpus, &unit), unit.threshold(corpus.options));
        self.ids.remove(&unit.turn.identity);
        self.vacant.push(id);
    }

    /// The units whose labels allow them to be similar to this one. The relation is symmetric.
    pub fn close_to(&self, corpus: Corpus, id: UnitId) -> Close {
        let (bag, threshold) = (self.bag(corpus, &self[id]), self[id].threshold(corpus.options));
        let (sketch, most) =
            (&self.sketches[id.0 as usize], |other| threshold.most_distance(bag.1 + other));
        let mut others = Vec::new();
        self.prefixes.candidates(bag, threshold).for_each(|(other, weight)| {
            if sketch.least_distance(&self.sketches[other.0 as usize]) <= most(weight)
                && other != id
            {
                others.push(other);
            }
        });
        self.remove_repeats(&mut others);
        if others.len() > MAX_CLOSE {
            // Which ones the budget leaves out must depend on content alone. The free ones come first.
            let now = self[id].turn;
            others.sort_by_cached_key(|&other| (self[other].turn < now, self[other].turn));
        }
        let mut close = others.into_iter().filter_map(|other| {
            let (unit, theirs) = (&self[id], &self[other]);
            let most =
                unit.threshold_with(theirs, corpus.options)?.most_distance(bag.1 + theirs.weight());
            Some((other, distance(bag.0, theirs.counts(corpus, &self.ranks), most)?))
        });
        Close {
            units: close.by_ref().take(MAX_CLOSE).collect(),
            is_complete: close.next().is_none(),
        }
    }

    fn remove_repeats(&self, ids: &mut Vec<UnitId>) {
        if 64 * ids.len() < self.units.len() {
            ids.sort_unstable();
            ids.dedup();
        } else {
            let mut is_seen = vec![false; self.units.len()];
            ids.retain(|id| !std::mem::replace(&mut is_seen[id.0 as usize], true));
        }
    }

    fn bag<'u>(&self, corpus: Corpus, unit: &'u Unit) -> Bag<'u> {
        (unit.counts(corpus, &self.ranks), unit.weight())
    }
}
