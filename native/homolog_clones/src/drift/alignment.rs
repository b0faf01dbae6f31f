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

/// How the best path has reached a cell.
#[derive(Clone, Copy)]
enum Step {
    Pair,
    PassOurs,
    PassTheirs,
}

/// The pairs of the best alignment of two starts, the last pair first.
fn extend<'w>(
    project: &Project,
    ours: impl ExactSizeIterator<Item = &'w Word>,
    theirs: impl Iterator<Item = &'w Word>,
) -> Vec<(usize, usize)> {
    let theirs: Vec<_> = theirs.take(ours.len() + BAND).collect();
    // By how many of their words are read, the best score with our words so far.
    let mut scores = vec![0.0; theirs.len() + 1];
    for (their, word) in theirs.iter().enumerate() {
        scores[their + 1] =
            if their < BAND { scores[their] - gap_cost(word) } else { f32::NEG_INFINITY };
    }
    let mut steps = vec![[Step::PassTheirs; 2 * BAND + 1]];
    let (mut best, mut end) = (0.0, (0, 0));
    for (word, our) in ours.zip(1..=theirs.len() + BAND) {
        let (weight, cost, first) =
            (project.weight(word), gap_cost(word), our.saturating_sub(BAND));
        let mut diagonal = first.checked_sub(1).map_or(f32::NEG_INFINITY, |it| scores[it]);
        let (mut row, mut left, mut row_best) =
            ([Step::PassOurs; 2 * BAND + 1], f32::NEG_INFINITY, f32::NEG_INFINITY);
        for their in first..=(our + BAND).min(theirs.len()) {
            // A tie goes to passing a word, so that pairs stay near the start.
            let (mut score, mut step) = (scores[their] - cost, Step::PassOurs);
            if let Some(other) = their.checked_sub(1).map(|it| theirs[it]) {
                let (passed, paired) =
                    (left - gap_cost(other), diagonal + gain(word, other, weight));
                if passed > score {
                    (score, step) = (passed, Step::PassTheirs);
                }
                if paired > score {
                    (score, step) = (paired, Step::Pair);
                }
            }
            (diagonal, left, row_best) = (scores[their], score, row_best.max(score));
            (scores[their], row[their + BAND - our]) = (score, step);
            if score > best {
                (best, end) = (score, (our, their));
            }
        }
        steps.push(row);
        if row_best < best - MAX_DROP {
            break;
        }
    }
    let (mut pairs, (mut our, mut their)) = (Vec::new(), end);
    while our > 0 && their > 0 {
        match steps[our][their + BAND - our] {
            Step::PassOurs => our -= 1,
            Step::PassTheirs => their -= 1,
            Step::Pair => {
                (our, their) = (our - 1, their - 1);
                pairs.push((our, their));
            }
        }
    }
    pairs
}
