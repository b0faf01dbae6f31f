//! Keeps what the changed files were at the base, and pairs them with today's.

use super::change::Change;
use super::{Drift, find};
use crate::words::{Diff, Script};
use crate::{Document, Index};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A new file is taken for a removed one if it has this share of its names and values.
const MIN_SHARE_OF_MOVED: f64 = 0.6;
/// Beyond so many pairs of a new and a removed file, only those with one name are compared.
const MAX_MOVES_TRIED: usize = 10_000;

#[derive(Default)]
pub struct Versions {
    /// By name, each file that may differ today. None if it was not there.
    earlier: FxHashMap<String, Option<Arc<Document>>>,
    /// By name, so that an editor's change reads one file anew and not all.
    scripts: FxHashMap<String, Arc<Script>>,
}

impl Versions {
    /// Starts from another base, at which these files were otherwise.
    pub fn rebased(self, earlier: impl Iterator<Item = (String, Option<Arc<Document>>)>) -> Self {
        Self { earlier: earlier.collect(), ..self }
    }

    /// Must be called before `index` takes other files under these names.
    pub fn remember<'n>(&mut self, index: &Index, names: impl Iterator<Item = &'n String>) {
        for name in names {
            self.earlier
                .entry(name.clone())
                .or_insert_with(|| index.file(name).map(|it| it.document.clone()));
        }
    }

    /// `is_elixir` tells by its name whether a file is Elixir or a template. No other has words.
    pub fn drift(&mut self, index: &Index, is_elixir: impl Fn(&str) -> bool + Sync) -> Vec<Drift> {
        let today = |name: &str| index.file(name).map(|it| &it.document.text);
        let differs = |(name, it): &(&String, &Option<Arc<Document>>)| {
            is_elixir(name) && today(name) != it.as_ref().map(|it| &it.text)
        };
        let mut changed: Vec<_> = self.earlier.iter().filter(differs).collect();
        if changed.is_empty() {
            return Vec::new();
        }
        changed.sort_by_key(|(name, _)| *name);
        let read =
            |document: &Arc<Document>| Arc::new(Script::of(document.clone(), &index.options));
        let mut documents: Vec<_> =
            index.files().map(|it| &it.document).filter(|it| is_elixir(&it.name)).collect();
        documents.sort_by_key(|it| &it.name);
        let current = |&document: &&Arc<Document>| {
            let known =
                self.scripts.get(&document.name).filter(|it| Arc::ptr_eq(&it.document, document));
            known.cloned().unwrap_or_else(|| read(document))
        };
        let scripts: Vec<_> = documents.par_iter().map(current).collect();

        let number = |name: &String| documents.binary_search_by_key(&name, |it| &it.name).ok();
        let versions: Vec<_> =
            changed.par_iter().map(|(name, old)| (old.as_ref().map(read), number(name))).collect();
        let removed: Vec<_> = versions
            .iter()
            .filter(|(_, new)| new.is_none())
            .flat_map(|it| &it.0)
            .map(|it| (it, vocabulary(it)))
            .collect();
        let tries_all = removed.len() * versions.len() <= MAX_MOVES_TRIED;
        let nothing = read(&Arc::default());
        let change = |(old, script): &(Option<Arc<Script>>, Option<usize>)| {
            let (script, new) = ((*script)?, scripts[(*script)?].clone());
            let old = old
                .as_ref()
                .or_else(|| origin(&new, &removed, tries_all))
                .unwrap_or(&nothing)
                .clone();
            Some(Change { diff: Diff::of(&old, &new), old, new, script })
        };
        let drift = find(&scripts, &versions.par_iter().filter_map(change).collect::<Vec<_>>());
        self.scripts = scripts.into_iter().map(|it| (it.document.name.clone(), it)).collect();
        drift
    }
}

type Vocabulary = FxHashSet<crate::words::Key>;

fn vocabulary(script: &Script) -> Vocabulary {
    script.words.iter().filter(|it| it.is_content()).map(|it| it.key).collect()
}

/// The removed file that `new` was moved from.
fn origin<'s>(
    new: &Script,
    removed: &[(&'s Arc<Script>, Vocabulary)],
    tries_all: bool,
) -> Option<&'s Arc<Script>> {
    let own = vocabulary(new);
    let last_name = |it: &Script| it.document.name.rsplit('/').next().map(str::to_owned);
    let tried = removed.iter().filter(|(old, _)| tries_all || last_name(old) == last_name(new));
    let shares = tried.map(|(old, words)| {
        (*old, own.intersection(words).count() as f64 / own.len().max(words.len()) as f64)
    });
    let likely = shares.filter(|&(_, share)| share >= MIN_SHARE_OF_MOVED);
    likely.max_by(|left, right| left.1.total_cmp(&right.1)).map(|(old, _)| old)
}
