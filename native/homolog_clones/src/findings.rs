//! The families of an index as a user sees them: through a gate, in order, and as they change.

use crate::baseline::{Baseline, Entry, Verdict};
use crate::span::Origin;
use crate::{Family, Fragment, Index, Touched};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc;

/// What a family must pass to be reported.
#[derive(Default)]
pub struct Gate {
    pub baseline: Option<Baseline>,
    /// Under `--since`, the changed lines of each file by its name. An empty range stands before
    /// the line that follows a removal.
    pub changed_lines: Option<FxHashMap<String, Vec<Range<u32>>>>,
}

#[derive(Default)]
pub struct Findings {
    gate: Gate,
    families: FxHashMap<Origin, Arc<Family>>,
    verdict: Verdict,
    /// Those that pass the gate, by id.
    reported: FxHashMap<String, Arc<Family>>,
}

/// Each list is in the order of a report.
#[derive(Debug, Default)]
pub struct Changes {
    pub added: Vec<Arc<Family>>,
    /// Those that kept their id, as they are now.
    pub changed: Vec<Arc<Family>>,
    pub removed: Vec<Arc<Family>>,
}

#[derive(Debug, PartialEq)]
pub struct Report {
    pub clones: Vec<Arc<Family>>,
    pub stats: Stats,
    /// Each name with its number of lines, in order.
    pub files: Vec<(String, u32)>,
    /// The entries of the baseline that no clone needs.
    pub stale: Vec<Entry>,
}

#[derive(Debug, PartialEq)]
pub struct Stats {
    pub files: usize,
    pub lines: u64,
    pub clones: usize,
    /// By the baseline. They are not among the clones, but their lines are duplicated.
    pub accepted: usize,
    pub duplicated_lines: u64,
    pub duplicated_percent: f64,
    /// The pieces of code whose search for near misses ran out of budget.
    pub searches_cut_short: usize,
}

impl Gate {
    fn sees(&self, Fragment { document, place, .. }: &Fragment) -> bool {
        let Some(changed) = &self.changed_lines else { return true };
        let touches =
            |lines: &Range<u32>| lines.start <= place.end.line && lines.end > place.start.line;
        changed.get(&document.name).is_some_and(|hunks| hunks.iter().any(touches))
    }
}

impl Findings {
    /// Follows an update of `index`, and takes another gate if one is given.
    pub fn update(
        &mut self,
        index: &Index,
        Touched(mut origins): Touched,
        gate: Option<Gate>,
    ) -> Changes {
        origins.sort_unstable();
        origins.dedup();
        let families: Vec<_> = origins.par_iter().map(|&origin| index.family(origin)).collect();
        // By id, each family that may be reported otherwise than before, or None for one that is gone.
        let mut doubtful = FxHashMap::default();
        for (origin, family) in origins.into_iter().zip(families) {
            if let Some(old) = self.families.remove(&origin) {
                doubtful.entry(old.id.clone()).or_insert(None);
            }
            if let Some(family) = family.map(Arc::new) {
                doubtful.insert(family.id.clone(), Some(family.clone()));
                self.families.insert(origin, family);
            }
        }
        // Families compete for a baseline's entries, so a change to one can affect any other.
        if gate.is_some() || self.gate.baseline.is_some() && !doubtful.is_empty() {
            self.gate = gate.unwrap_or_else(|| std::mem::take(&mut self.gate));
            let judge = |baseline: &Baseline| {
                baseline.judge(index.corpus(), &ranked(self.families.values()))
            };
            self.verdict = self.gate.baseline.as_ref().map(judge).unwrap_or_default();
            doubtful.extend(self.families.values().map(|it| (it.id.clone(), Some(it.clone()))));
        }
        self.settle(doubtful)
    }

    fn settle(&mut self, doubtful: FxHashMap<String, Option<Arc<Family>>>) -> Changes {
        let mut changes = Changes::default();
        for (id, family) in doubtful {
            let passes = |family: &Arc<Family>| {
                !self.verdict.accepted.contains(&id)
                    && family.fragments.iter().any(|it| self.gate.sees(it))
            };
            let Some(family) = family.filter(passes) else {
                changes.removed.extend(self.reported.remove(&id));
                continue;
            };
            match self.reported.insert(id, family.clone()) {
                None => changes.added.push(family),
                Some(old) if !Arc::ptr_eq(&old, &family) && old != family => {
                    changes.changed.push(family)
                }
                Some(_) => {}
            }
        }
        for families in [&mut changes.added, &mut changes.changed, &mut changes.removed] {
            *families = ranked(families.iter());
        }
        changes
    }

    pub fn get(&self, id: &str) -> Option<&Arc<Family>> {
        self.reported.get(id)
    }

    /// Those that pass the gate, in the order of a report.
    pub fn clones(&self) -> Vec<Arc<Family>> {
        ranked(self.reported.values())
    }

    pub fn report(&self, index: &Index) -> Report {
        let mut files: Vec<_> =
            index.files().map(|file| (file.document.name.clone(), file.line_count())).collect();
        files.sort_unstable();
        let lines = files.iter().map(|&(_, lines)| u64::from(lines)).sum::<u64>();
        let duplicated_lines = self.duplicated_lines();
        let stats = Stats {
            files: files.len(),
            lines,
            clones: self.reported.len(),
            accepted: self.verdict.accepted.len(),
            duplicated_lines,
            duplicated_percent: (1e4 * duplicated_lines as f64 / lines.max(1) as f64).round()
                / 100.0,
            searches_cut_short: index.searches_cut_short(),
        };
        Report { clones: self.clones(), stats, files, stale: self.verdict.stale.clone() }
    }

    /// The baseline that accepts every family, whatever the gate.
    pub fn accept_all(&self, index: &Index) -> Baseline {
        Baseline::of(index.corpus(), &ranked(self.families.values()))
    }

    /// Each line counts once, however many fragments it is in.
    fn duplicated_lines(&self) -> u64 {
        let fragments = self.families.values().flat_map(|family| &family.fragments);
        let mut stretches: Vec<_> = fragments
            .map(|it| (Arc::as_ptr(&it.document), it.place.start.line, it.place.end.line))
            .collect();
        stretches.sort_unstable();
        let in_file = |stretches: &[(_, u32, u32)]| {
            let add = |(count, covered): (u64, u32), &(_, first, last): &(_, u32, u32)| {
                (count + u64::from(last.saturating_sub(covered.max(first - 1))), covered.max(last))
            };
            stretches.iter().fold((0, 0), add).0
        };
        stretches.chunk_by(|left, right| left.0 == right.0).map(in_file).sum()
    }
}

fn ranked<'f>(families: impl Iterator<Item = &'f Arc<Family>>) -> Vec<Arc<Family>> {
    let mut families: Vec<_> = families.collect();
    families.sort_by_cached_key(|family| family.rank());
    families.into_iter().cloned().collect()
}
