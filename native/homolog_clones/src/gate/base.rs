//! A project as it was at the merge base, which `--since` holds today's findings against.

use super::copies::portions;
use super::grains::Grains;
use crate::baseline::Entry;
use crate::{Document, Family, Fragment, Index};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A change has made a copy if it added this share of its names and of its shapes, or so many of each.
const MIN_ADDED_SHARE: f64 = 0.25;
const MIN_ADDED_GRAINS: usize = 8;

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

    /// The grains that the project has more of than it had. Moved code adds none.
    pub(super) fn added(&self, index: &Index) -> Grains {
        let today: Vec<_> =
            self.files.par_iter().filter_map(|(name, _)| earlier(index, name)).collect();
        let before = Grains::sum(self.files.values().flatten().map(|it| &it.grains));
        Grains::sum(today.iter().map(|it| &it.grains)).without(&before)
    }

    /// Whether the change wrote any copy of `family`. If it only renamed, moved or removed code, it
    /// may have made two places alike, but it copied nothing.
    pub(super) fn was_written(&self, index: &Index, family: &Family, added: &Grains) -> bool {
        let copies = portions(index.corpus(), family);
        family.fragments.iter().zip(copies).any(|(fragment, portions)| {
            let shared = Grains::sum(portions.iter().map(|portion| &portion.grains));
            let is_much = |(new, all): (usize, usize)| {
                new >= MIN_ADDED_GRAINS || new as f64 >= MIN_ADDED_SHARE * all as f64
            };
            self.has_changed(&fragment.document)
                && shared.common(added).sizes().into_iter().zip(shared.sizes()).all(is_much)
        })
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
