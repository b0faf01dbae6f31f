//! What a change has added and removed, which tells whether it wrote a copy. If it only renamed,
//! moved or removed code, it may have made two places alike, but it copied nothing.

use super::copies::{Portion, portions};
use super::grains::Grains;
use crate::Family;
use crate::span::Corpus;
use rustc_hash::FxHashMap;

/// A change has made a copy if it added this share of its names and of its shapes, or so many of each.
const MIN_ADDED_SHARE: f64 = 0.25;
const MIN_ADDED_GRAINS: usize = 8;
/// Code has moved if a file has lost this share of its names and of its shapes, or all of its shapes.
const MIN_MOVED_SHARES: [f64; 2] = [0.9, 0.7];

pub struct Balance {
    /// What the whole project has more of.
    pub net: Grains,
    /// The same for each changed file, by its name.
    pub added: FxHashMap<String, Grains>,
    /// What each has less of.
    pub removed: Vec<Grains>,
}

impl Balance {
    /// Removed code may cancel a paste in the net by chance. So each copy is also held against its
    /// own file, without the functions that came from another.
    pub fn has_written(&self, corpus: Corpus, family: &Family) -> bool {
        family.fragments.iter().zip(portions(corpus, family)).any(|(fragment, portions)| {
            let Some(added) = self.added.get(&fragment.document.name) else { return false };
            let shared = Grains::sum(portions.iter().map(|it| &it.shared));
            let is_much = |new: Grains| {
                let enough = |(new, share): (usize, f64)| {
                    new >= MIN_ADDED_GRAINS || share >= MIN_ADDED_SHARE
                };
                new.sizes().into_iter().zip(new.shares_of(&shared)).all(enough)
            };
            let unmoved = || {
                Grains::sum(
                    Vec::from_iter(portions.iter().filter(|it| !self.has_moved(it)))
                        .iter()
                        .map(|it| &it.shared),
                )
            };
            is_much(shared.common(added))
                && (is_much(shared.common(&self.net)) || is_much(unmoved().common(added)))
        })
    }

    fn has_moved(&self, portion: &Portion) -> bool {
        self.removed.iter().any(|lost| {
            let [names, shapes] = portion.all.common(lost).shares_of(&portion.all);
            shapes == 1.0 || names >= MIN_MOVED_SHARES[0] && shapes >= MIN_MOVED_SHARES[1]
        })
    }
}
