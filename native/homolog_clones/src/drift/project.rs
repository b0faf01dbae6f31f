//! Looks up where else a piece of code may stand, by its rarest words.

use super::change::Change;
use crate::words::{Class, Diff, Key, Script, Word};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

/// A piece is looked up under so many words. One that is more frequent than the second tells nothing.
const MAX_ANCHORS: usize = 14;
const MAX_OCCURRENCES: usize = 400;
/// The places that two words suggest count as one if they are no more words apart.
pub const SLACK: usize = 16;
const MAX_GUESSES: usize = 40;

/// A word of today's project.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    pub script: usize,
    pub word: usize,
}

/// A word that two places share, and that is rare enough for them to be copies.
#[derive(Clone, Copy)]
pub struct Guess {
    pub ours: usize,
    pub theirs: Spot,
}

pub struct Project<'p> {
    /// By name.
    pub scripts: &'p [Arc<Script>],
    /// By the number of its script, what the change did to each file.
    diffs: FxHashMap<usize, &'p Diff>,
    /// Only for the words that will be asked about.
    occurrences: FxHashMap<Key, Vec<Spot>>,
}

impl<'p> Project<'p> {
    pub fn new<'w>(
        scripts: &'p [Arc<Script>],
        changes: &'p [Change],
        asked: impl Iterator<Item = &'w Word>,
    ) -> Self {
        let mut occurrences: FxHashMap<_, Vec<_>> =
            asked.filter(|it| it.is_content()).map(|it| (it.key, Vec::new())).collect();
        let wanted = |script: &Arc<Script>| -> Vec<(usize, Key)> {
            let content = script.words.iter().enumerate().filter(|(_, it)| it.is_content());
            content
                .map(|(word, it)| (word, it.key))
                .filter(|(_, key)| occurrences.contains_key(key))
                .collect()
        };
        let found: Vec<_> = scripts.par_iter().map(wanted).collect();
        for (script, words) in found.into_iter().enumerate() {
            for (word, key) in words {
                let spots = occurrences.entry(key).or_default();
                if spots.len() <= MAX_OCCURRENCES {
                    spots.push(Spot { script, word });
                }
            }
        }
        Self {
            scripts,
            diffs: changes.iter().map(|it| (it.script, &it.diff)).collect(),
            occurrences,
        }
    }

    /// Whether these words were there at the base, and the change has left them alone.
    pub fn is_untouched(&self, script: usize, words: &Range<usize>) -> bool {
        self.diffs.get(&script).is_none_or(|it| !it.touches(words))
    }

    /// Whether only files that the change has edited have `word`.
    pub fn is_new(&self, word: &Word) -> bool {
        let spots = self.occurrences.get(&word.key).map_or(&[][..], Vec::as_slice);
        spots.iter().all(|it| self.diffs.contains_key(&it.script))
    }

    pub fn count(&self, word: &Word) -> usize {
        self.occurrences.get(&word.key).map_or(0, Vec::len)
    }

    /// How much it says that two places share `word`.
    pub fn weight(&self, word: &Word) -> f32 {
        let by_rarity = || 0.6 + 3.4 / (1.0 + 0.6 * (self.count(word).max(2) as f32 / 2.0).log2());
        match word.class {
            Class::Name | Class::Literal => by_rarity(),
            Class::Variable => by_rarity() / 2.0,
            Class::Operator => 0.4,
            Class::Filler => 0.2,
        }
    }

    /// For each place that has several of the rare words in `piece` at about their distances, the
    /// shared word that is nearest to `focus`. The likeliest places come first.
    pub fn guesses(&self, script: &Script, piece: Range<usize>, focus: usize) -> Vec<Guess> {
        let word = |it: usize| &script.words[it];
        let mut anchors: Vec<_> = piece
            .filter(|&it| {
                word(it).is_content() && (1..=MAX_OCCURRENCES).contains(&self.count(word(it)))
            })
            .collect();
        anchors.sort_by_key(|&it| (word(it).key, it.abs_diff(focus)));
        anchors.dedup_by_key(|it| word(*it).key);
        // A word that stands once is most often the piece's own.
        anchors.sort_by_key(|&it| {
            (self.count(word(it)) == 1, self.count(word(it)), it.abs_diff(focus))
        });
        anchors.truncate(MAX_ANCHORS);

        let votes = |&ours: &usize| {
            self.occurrences[&word(ours).key].iter().map(move |&theirs| Guess { ours, theirs })
        };
        let shift = |it: &Guess| (it.theirs.script, it.theirs.word as i64 - it.ours as i64);
        let mut votes: Vec<_> = anchors.iter().flat_map(votes).collect();
        votes.sort_by_key(shift);
        let (mut places, mut rest) = (Vec::new(), &votes[..]);
        while let Some((script, least)) = rest.first().map(shift) {
            let place;
            (place, rest) = rest
                .split_at(rest.partition_point(|it| shift(it) <= (script, least + SLACK as i64)));
            let voters = anchors.iter().filter(|&&anchor| place.iter().any(|it| it.ours == anchor));
            let weights: Vec<_> = voters.map(|&it| self.weight(word(it))).collect();
            let nearest = place.iter().min_by_key(|it| it.ours.abs_diff(focus));
            places.extend(
                nearest.filter(|_| weights.len() > 1).map(|&it| (weights.iter().sum::<f32>(), it)),
            );
        }
        places.sort_by_key(|&(weight, _)| Reverse(weight.to_bits()));
        places.into_iter().take(MAX_GUESSES).map(|(_, guess)| guess).collect()
    }
}
