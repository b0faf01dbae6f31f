//! The words that differ between two versions of a file.

use super::{Key, Script};
use homolog_core::outline::mix;
use homolog_core::source::differences::changes;
use std::ops::Range;

/// Beyond so many words in one hunk, no finer edits are looked for.
const MAX_FINE_WORDS: usize = 600;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub old: Range<usize>,
    pub new: Range<usize>,
}

/// For each run of changed lines, its edits. Lines are compared first, since words alone would
/// match commas from all over the file.
pub struct Diff(pub Vec<Vec<Edit>>);

impl Diff {
    pub fn of(old: &Script, new: &Script) -> Self {
        let [(old_starts, old_lines), (new_starts, new_lines)] = [old, new].map(lines);
        let hunk = |[from, to]: [Range<usize>; 2]| {
            let (from, to) = (
                old_starts[from.start]..old_starts[from.end],
                new_starts[to.start]..new_starts[to.end],
            );
            let keys = |it: &Script, words: &Range<usize>| -> Vec<Key> {
                it.words[words.clone()].iter().map(|word| word.key).collect()
            };
            let placed = |[old, new]: [Range<usize>; 2]| Edit {
                old: from.start + old.start..from.start + old.end,
                new: to.start + new.start..to.start + new.end,
            };
            Vec::from_iter(
                changes(&keys(old, &from), &keys(new, &to), MAX_FINE_WORDS).into_iter().map(placed),
            )
        };
        let hunks = changes(&old_lines, &new_lines, usize::MAX).into_iter().map(hunk);
        Self(hunks.filter(|edits| !edits.is_empty()).collect())
    }

    pub fn edits(&self) -> impl Iterator<Item = &Edit> {
        self.0.iter().flatten()
    }

    /// Where a word of the old version is in the new one. None if it was removed.
    pub fn follow(&self, old: usize) -> Option<usize> {
        let earlier = &self.0[..self.0.partition_point(|hunk| hunk[0].old.start <= old)];
        match earlier.last().and_then(|hunk| hunk.iter().rfind(|it| it.old.start <= old)) {
            Some(edit) => Some(edit.new.end + old.checked_sub(edit.old.end)?),
            None => Some(old),
        }
    }

    /// Whether an edit lies in or at the ends of these words of the new version.
    pub fn touches(&self, new: &Range<usize>) -> bool {
        let first = self.0.partition_point(|hunk| hunk[hunk.len() - 1].new.end < new.start);
        let mut near = self.0[first..].iter().flatten().take_while(|it| it.new.start <= new.end);
        near.any(|it| new.start <= it.new.end)
    }
}

impl Edit {
    /// From the first of `edits` to the last. There must be one.
    pub fn spanning(edits: &[Self]) -> Self {
        let (first, last) = (&edits[0], &edits[edits.len() - 1]);
        Self { old: first.old.start..last.old.end, new: first.new.start..last.new.end }
    }
}

/// The first word of each line and then the end, and a hash of each line.
fn lines(script: &Script) -> (Vec<usize>, Vec<u64>) {
    let (mut starts, mut hashes) = (vec![0], Vec::new());
    for line in script.words.chunk_by(|_, next| !next.starts_line) {
        starts.push(starts[hashes.len()] + line.len());
        hashes.push(line.iter().fold(0, |hash, word| mix(hash, word.key.into())));
    }
    (starts, hashes)
}
