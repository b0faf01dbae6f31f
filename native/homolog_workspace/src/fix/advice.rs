//! The advice for each family, worked out once and kept until a file that it rests on changes.

use super::lock;
use crate::Cache;
use homolog_clones::Family;
use homolog_core::refactor::{self, Inputs, Project, Suggestion};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::hash::Hash;
use std::sync::{Arc, Mutex};
use xxhash_rust::xxh3::Xxh3Default;

/// Why a clone is left as it is. `Homolog.Clones.Refusal` words these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Refusal {
    Language,
    Template,
    Unverified,
    Internal,
    Withdrawn,
    Unsafe(refactor::Refusal),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Advice {
    pub suggestion: Option<Suggestion>,
    pub refusal: Option<Refusal>,
    /// What it depends on beside the files of its family.
    pub inputs: Inputs,
}

#[derive(Default)]
pub struct AdviceMemo {
    /// By the id of the family, with the hash of all that the advice depends on.
    known: Mutex<FxHashMap<String, (u128, Advice)>>,
    cache: Option<Cache>,
}

impl AdviceMemo {
    pub fn load(cache: Option<Cache>) -> Self {
        Self {
            known: Mutex::new(cache.as_ref().and_then(Cache::load_advice).unwrap_or_default()),
            cache,
        }
    }

    pub fn get(&self, family: &Family, project: &Project) -> Option<Advice> {
        let known = lock(&self.known);
        known
            .get(&family.id)
            .filter(|(hash, advice)| *hash == hash_of_inputs(family, advice, project))
            .map(|(_, advice)| advice.clone())
    }

    pub fn add(&self, new: Vec<(&Arc<Family>, Advice)>, project: &Project) {
        let (mut known, cache) =
            (lock(&self.known), self.cache.as_ref().filter(|_| !new.is_empty()));
        known.extend(new.into_iter().map(|(family, advice)| {
            (family.id.clone(), (hash_of_inputs(family, &advice, project), advice))
        }));
        cache.into_iter().for_each(|cache| cache.store_advice(&*known));
    }

    pub fn remove(&self, id: &str) {
        lock(&self.known).remove(id);
    }

    pub fn retain(&self, is_wanted: impl Fn(&str) -> bool) {
        lock(&self.known).retain(|id, _| is_wanted(id));
    }
}

fn hash_of_inputs(family: &Family, advice: &Advice, project: &Project) -> u128 {
    let mut hasher = Xxh3Default::new();
    project.fingerprint(&advice.inputs).hash(&mut hasher);
    for fragment in &family.fragments {
        let (document, [start, end]) =
            (&fragment.document, [fragment.place.start, fragment.place.end]);
        (&document.name, document.digest, start.line, start.column, end.line, end.column)
            .hash(&mut hasher);
    }
    hasher.digest128()
}
