//! A project as it was at the merge base, which `--since` holds today's findings against.

use super::balance::Balance;
use super::grains::Grains;
use crate::baseline::Entry;
use crate::{Document, Fragment, Index};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub struct Base {
    pub(super) entries: Vec<Entry>,
    /// By name, each file that may differ today. None if it was not there.
    files: FxHashMap<String, Option<Earlier>>,
}

struct Earlier {
    document: Arc<Document>,
    grains: Grains,
}

fn earlier(index: &Index, name: &str) -> Option<Earlier> {
    let file = index.file(name)?;
    Some(Earlier { document: file.document.clone(), grains: Grains::of_file(file) })
}

impl Base {
    /// `index` must have the files as they were.
    pub fn of(index: &Index) -> Self {
        let origins = index.everything().0;
        let entry =
            |&origin| Some(Entry::of(index.corpus(), &index.family(origin)?, str::to_owned));
        let mut entries: Vec<_> = origins.par_iter().filter_map(entry).collect();
        entries.sort_by(|left, right| left.id.cmp(&right.id));
        Self { entries, files: FxHashMap::default() }
    }

    /// Must be called before `index` takes other files under these names.
    pub fn remember<'n>(&mut self, index: &Index, names: impl Iterator<Item = &'n String>) {
        let new: Vec<_> = names.filter(|name| !self.files.contains_key(*name)).collect();
        let files: Vec<_> =
            new.par_iter().map(|&name| (name.clone(), earlier(index, name))).collect();
        self.files.extend(files);
    }

    pub(super) fn balance(&self, index: &Index) -> Balance {
        let of_file = |(name, before): (&'_ String, &Option<Earlier>)| {
            let today = index.file(name).map(Grains::of_file).unwrap_or_default();
            let before = before.as_ref().map(|it| it.grains.clone()).unwrap_or_default();
            (name.clone(), today.without(&before), before.without(&today))
        };
        let files: Vec<_> = self.files.par_iter().map(of_file).collect();
        let [gained, lost] =
            [Grains::sum(files.iter().map(|it| &it.1)), Grains::sum(files.iter().map(|it| &it.2))];
        let (added, removed) =
            files.into_iter().map(|(name, added, removed)| ((name, added), removed)).unzip();
        Balance { net: gained.without(&lost), added, removed }
    }

    fn has_changed(&self, document: &Document) -> bool {
        let differs = |earlier: &Earlier| earlier.document.text != document.text;
        self.files.get(&document.name).is_some_and(|it| it.as_ref().is_none_or(differs))
    }

    /// Whether the file of `fragment` has its text more often than it had.
    pub(super) fn has_gained(&self, fragment: &Fragment) -> bool {
        let count = |document: &Document| document.text.matches(fragment.source()).count();
        let has_less = |earlier: &Earlier| count(&earlier.document) < count(&fragment.document);
        self.files.get(&fragment.document.name).is_some_and(|it| it.as_ref().is_none_or(has_less))
    }

    /// Whether the text of `fragment` was nowhere, neither in its file nor in another that changed.
    pub(super) fn is_edited(&self, fragment: &Fragment) -> bool {
        let own = self.files.get(&fragment.document.name).into_iter();
        let mut earlier = own.chain(self.files.values()).flatten();
        self.has_changed(&fragment.document)
            && !earlier.any(|it| it.document.text.contains(fragment.source()))
    }
}
