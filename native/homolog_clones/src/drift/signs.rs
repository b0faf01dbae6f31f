//! Weighs whether a place is a copy that needs an edit too. docs/drift.md says where the numbers are from.

use super::alignment::{Alignment, gain, gap_cost};
use super::change::{Change, Hunk};
use super::project::Project;
use super::siblings::surroundings;
use crate::words::{Class, Script};
use std::ops::Range;

/// The functions around the edited one count for this much.
const OUTER_SHARE: f32 = 0.4;
/// The other place must have this share of the edited lines, and of so many words on each side.
const MIN_SHARE_OF_LINES: f32 = 0.9;
const MIN_SHARE_NEARBY: f32 = 0.7;
const NEARBY: usize = 12;

/// The evidence that a change of up to so many words needs. A larger one is more often a feature,
/// which belongs in one place, so each doubling adds to the need, up to a most.
const MIN_EVIDENCE: f32 = 18.0;
const SMALL_CHANGE: usize = 16;
const EVIDENCE_PER_DOUBLING: f32 = 8.0;
const MAX_NEED: f32 = 80.0;
/// The need is multiplied by this for each sign of a feature.
const FEATURE_FACTOR: f32 = 1.45;
/// A whole function that is this alike needs only so much, in a change of any size.
const CLONE_LIKENESS: f32 = 0.97;
const CLONE_NEED: f32 = 35.0;

pub struct Signs {
    /// What the two places share, in the weights of [`Project::weight`], less what differs.
    pub evidence: f32,
    /// The share of the edited function that the other has, from 0 to 1.
    likeness: f32,
}

impl Signs {
    /// None if the edit falls where the two differ, or if they share too little for any change.
    pub fn of(
        project: &Project,
        change: &Change,
        hunk: &Hunk,
        other: &Script,
        alignment: &Alignment,
    ) -> Option<Self> {
        let (old, main) = (&*change.old, &hunk.main.old);
        let weight = |our: usize| project.weight(&old.words[our]);
        let gain =
            |our: usize, their: usize| gain(&old.words[our], &other.words[their], weight(our));
        let (mut evidence, mut previous) = (0.0, None);
        for &(our, their) in &alignment.0 {
            let passed = previous.map_or(0.0, |(last, other_last): (usize, usize)| {
                old.words[last + 1..our]
                    .iter()
                    .chain(&other.words[other_last + 1..their])
                    .map(gap_cost)
                    .sum()
            });
            evidence += (gain(our, their) - passed)
                * if hunk.section.contains(&our) { 1.0 } else { OUTER_SHARE };
            previous = Some((our, their));
        }
        // Variables and the function itself may have any names.
        let shared = |it: usize| match alignment.partner(it) {
            _ if old.starts_clause(it) || it > 0 && old.starts_clause(it - 1) => weight(it),
            Some(_) if old.words[it].class == Class::Variable => weight(it),
            Some(their) => gain(it, their).max(0.0),
            None => 0.0,
        };
        let share = |words: Range<usize>| {
            let words = words.start.max(hunk.section.start)..words.end.min(hunk.section.end);
            words.clone().map(shared).sum::<f32>()
                / words.map(weight).sum::<f32>().max(f32::EPSILON)
        };
        // For an inserted line, these are the lines around it.
        let starts_line = |it: &usize| old.words[*it].starts_line;
        let first = (0..main.start + usize::from(!main.is_empty())).rfind(starts_line).unwrap_or(0);
        let last = (main.end.max(main.start + 1)..old.words.len())
            .find(starts_line)
            .unwrap_or(old.words.len());
        let agrees = share(first..last) >= MIN_SHARE_OF_LINES
            && share(main.start.saturating_sub(NEARBY)..main.end + NEARBY) >= MIN_SHARE_NEARBY;
        (agrees && evidence >= MIN_EVIDENCE)
            .then(|| Self { evidence, likeness: share(surroundings(change, hunk)) })
    }

    /// `rivals` is how many places are about as alike. Many make it an idiom.
    pub fn suffice(&self, need: &Need, rivals: usize) -> bool {
        let is_clone = self.likeness >= CLONE_LIKENESS && need.is_only_edit;
        let evidence = if is_clone { need.evidence.min(CLONE_NEED) } else { need.evidence };
        self.evidence >= evidence * (1.0 + 0.1 * (rivals as f32).log2())
    }
}

/// What the copies of one hunk must share with it.
pub struct Need {
    evidence: f32,
    is_only_edit: bool,
}

impl Need {
    /// `size` is the number of words that the whole change removes and adds.
    pub fn of(project: &Project, change: &Change, hunk: &Hunk, size: usize) -> Self {
        let inserted = Vec::from_iter(
            hunk.edits
                .iter()
                .flat_map(|it| &change.new.words[it.new.clone()])
                .filter(|it| it.is_content()),
        );
        let others = change.diff.edits().filter(|it| {
            hunk.section.contains(&it.old.start)
                && !hunk.edits.contains(it)
                && it.old.start.abs_diff(hunk.main.old.start) < 150
        });
        let others: usize = others.map(|it| it.old.len() + it.new.len()).sum();

        let brings_new_name = size > SMALL_CHANGE
            && inserted
                .iter()
                .any(|it| project.is_new(it) && !change.old.has(0..change.old.words.len(), it.key));
        let reworks_function = others > 20;
        let adds_element = hunk.edits.iter().all(|it| it.old.is_empty())
            && inserted.iter().filter(|it| it.in_markup).count() > 4;
        let features =
            [brings_new_name, reworks_function, adds_element].into_iter().filter(|&it| it).count();

        let doublings = (size.max(SMALL_CHANGE) as f32 / SMALL_CHANGE as f32).log2();
        let by_size = (MIN_EVIDENCE + EVIDENCE_PER_DOUBLING * doublings).min(MAX_NEED);
        Self { evidence: by_size * FEATURE_FACTOR.powi(features as i32), is_only_edit: others <= 4 }
    }
}
