//! Pairs the words of two places, from a known pair outwards, for as long as they stay alike.

use super::project::Project;
use crate::words::{Class, Script, Word};
use std::ops::Range;

/// One place may get so many words ahead of the other.
const BAND: usize = 20;
/// The search ends once all paths have fallen so far below the best.
const MAX_DROP: f32 = 14.0;

/// Each pair is one of our words and one of theirs, in order.
pub struct Alignment(pub Vec<(usize, usize)>);

/// Whether one word can stand for the other in a copy.
pub fn are_parallel(ours: &Word, theirs: &Word) -> bool {
    ours.key == theirs.key || ours.is_content() && ours.class == theirs.class
}

/// What a pair adds to the likeness of two places. `weight` is that of our word.
pub fn gain(ours: &Word, theirs: &Word, weight: f32) -> f32 {
    match ours.class {
        _ if ours.key == theirs.key => weight,
        _ if !are_parallel(ours, theirs) => f32::NEG_INFINITY,
        Class::Variable => 0.3,
        Class::Literal => 0.0,
        _ => -0.5,
    }
}

pub fn gap_cost(word: &Word) -> f32 {
    if word.is_content() { 0.8 } else { 0.3 }
}

impl Alignment {
    /// `core` is our words that are known to pair with theirs from `start` on. It may be empty.
    /// Only our words `within` are paired.
    pub fn around(
        project: &Project,
        [ours, theirs]: [&Script; 2],
        core: Range<usize>,
        start: usize,
        within: Range<usize>,
    ) -> Self {
        let end = start + core.len();
        let before = extend(
            project,
            ours.words[within.start..core.start].iter().rev(),
            theirs.words[..start].iter().rev(),
        );
        let after =
            extend(project, ours.words[core.end..within.end].iter(), theirs.words[end..].iter());
        let before =
            before.into_iter().map(|(our, their)| (core.start - 1 - our, start - 1 - their));
        let after = after.into_iter().rev().map(|(our, their)| (core.end + our, end + their));
        Self(before.chain(core.clone().zip(start..)).chain(after).collect())
    }

    pub fn partner(&self, ours: usize) -> Option<usize> {
        self.0.binary_search_by_key(&ours, |pair| pair.0).ok().map(|found| self.0[found].1)
    }

    /// Our words from the first pair to the last, and theirs.
    pub fn extent(&self) -> [Range<usize>; 2] {
        match (self.0.first(), self.0.last()) {
            (Some(first), Some(last)) => [first.0..last.0 + 1, first.1..last.1 + 1],
            _ => [0..0, 0..0],
        }
    }
}

/// The pairs of the best alignment of two starts, the last pair first.
fn extend<'w>(
    project: &Project,
    ours: impl Iterator<Item = &'w Word>,
    theirs: impl Iterator<Item = &'w Word>,
) -> Vec<(usize, usize)> {
    let ours: Vec<_> = ours.map(|word| (word, project.weight(word))).collect();
    let theirs: Vec<_> = theirs.take(ours.len() + BAND).collect();
    let mut rows: Vec<[f32; 2 * BAND + 1]> = Vec::new();
    // The three ways to have read `our` and `their` words: by a pair, and by passing a word of either.
    let ways = |rows: &[[f32; 2 * BAND + 1]], our: usize, their: usize| {
        let score = |our: usize, their: usize| {
            let cell = (their + BAND).checked_sub(our).and_then(|it| rows[our].get(it));
            cell.copied().unwrap_or(f32::NEG_INFINITY)
        };
        let (left, right) = (our.checked_sub(1), their.checked_sub(1));
        let paired = left
            .zip(right)
            .map(|(it, other)| score(it, other) + gain(ours[it].0, theirs[other], ours[it].1));
        let ours_passed = left.map(|it| score(it, their) - gap_cost(ours[it].0));
        let theirs_passed = right.map(|it| score(our, it) - gap_cost(theirs[it]));
        [paired, ours_passed, theirs_passed].map(|it| it.unwrap_or(f32::NEG_INFINITY))
    };
    let (mut best, mut end) = (0.0, (0, 0));
    for our in 0..=ours.len() {
        rows.push([f32::NEG_INFINITY; 2 * BAND + 1]);
        for their in our.saturating_sub(BAND)..=(our + BAND).min(theirs.len()) {
            let start = if our + their == 0 { 0.0 } else { f32::NEG_INFINITY };
            let score = ways(&rows, our, their).into_iter().fold(start, f32::max);
            rows[our][their + BAND - our] = score;
            if score > best {
                (best, end) = (score, (our, their));
            }
        }
        if rows[our].iter().all(|&score| score < best - MAX_DROP) {
            break;
        }
    }
    let (mut pairs, (mut our, mut their)) = (Vec::new(), end);
    while our > 0 && their > 0 {
        // Passing a word comes first here, so that pairs stay near the start where there is a choice.
        match ways(&rows, our, their) {
            [paired, passed, other] if passed >= paired && passed >= other => our -= 1,
            [paired, _, passed] if passed >= paired => their -= 1,
            _ => {
                (our, their) = (our - 1, their - 1);
                pairs.push((our, their));
            }
        }
    }
    pairs
}
