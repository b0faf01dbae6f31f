//! Accepts clones, and keeps all that a baseline says of other code.

use super::Gate;
use super::sight::lies_in;
use crate::baseline::{Baseline, Entry};
use crate::{Edition, Family, Index};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

impl Gate {
    /// The baseline that accepts all `families`, or else only those that `only` tells of. It has
    /// the families of little worth too, since an innocent edit can raise the worth of one.
    pub(crate) fn updated(
        &self,
        index: &Index,
        families: &[Arc<Family>],
        only: Option<&Family>,
    ) -> Baseline {
        let (corpus, sight, old) =
            (index.corpus(), &self.sight, self.baseline.clone().unwrap_or_default());
        let chosen: Option<FxHashSet<_>> =
            only.map(|it| it.members().map(|it| it.id.as_str()).collect());
        let is_chosen = |id: &str| chosen.as_ref().is_none_or(|chosen| chosen.contains(id));
        let entry = |family: &Arc<Family>| {
            (family.id.clone(), Entry::of(corpus, family, |it| sight.file_of(it)))
        };
        let new: Vec<_> = families.par_iter().filter(|it| is_chosen(&it.id)).map(entry).collect();
        let mut new = FxHashMap::from_iter(new);

        let takers = self.hold(index, &Vec::from_iter(&old.clones), families).takers;
        let is_unseen = |file: &str| sight.unseen.contains(file);
        let (mut kept, mut heirs) = (Vec::new(), Vec::new());
        for (entry, mut takers) in old.clones.into_iter().zip(takers) {
            if let Some(own) = new.remove(&entry.id) {
                new.insert(entry.id.clone(), own.with_copies_of(&entry, is_unseen));
                heirs.push((entry.id, entry.reason));
                continue;
            }
            // Where the code has changed its id, its copies and its reason go to the families that it is now.
            takers.retain(|(_, id)| is_chosen(id));
            heirs.extend(takers.iter().map(|(_, id)| (id.clone(), entry.reason.clone())));
            if only.is_some() || entry.files().any(is_unseen) {
                kept.extend(entry.without_copies(&takers.iter().map(|it| it.0).collect()));
            }
        }
        for (id, reason) in heirs {
            new.entry(id).and_modify(|heir| heir.add_reason(reason));
        }

        // Older rules have spoken of the code that this update did not accept anew.
        let is_whole = only.is_none() && kept.is_empty();
        let mut paths = old.paths;
        paths.extend(sight.paths.iter().map(|it| sight.file_of(it)).filter(|_| only.is_none()));
        paths.sort();
        paths.dedup_by(|path, outer| lies_in(path, outer));
        kept.extend(new.into_values());
        kept.sort_by(|left, right| left.id.cmp(&right.id));
        kept.dedup();
        Baseline {
            edition: if is_whole { Edition::CURRENT } else { old.edition },
            paths,
            clones: kept,
        }
    }
}
