//! The families of an index as a user sees them: those worth acting on, folded, through a gate, in
//! order, and as they change.

use crate::baseline::{Baseline, Entry};
use crate::fold::Folds;
use crate::gate::{Gate, Verdict};
use crate::lines::duplicated_lines;
use crate::span::Origin;
use crate::{Family, Index, Status, Touched};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Default)]
pub struct Findings {
    gate: Gate,
    /// All, whatever their worth.
    families: FxHashMap<Origin, Arc<Family>>,
    /// Has those that reach the least worth.
    folds: Folds,
    verdict: Verdict,
    /// The findings that pass the gate, by id.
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
    /// The one with the most duplicated code first.
    pub clones: Vec<Arc<Family>>,
    /// What the baseline's edition could not have reported, in the same order.
    pub notices: Vec<Arc<Family>>,
    pub stats: Stats,
    /// Each name with its number of lines, in order.
    pub files: Vec<(String, u32)>,
    /// The entries of the baseline that no clone needs.
    pub stale: Vec<Entry>,
    /// Those that allow more copies than there are, each with the number that there is.
    pub surplus: Vec<(Entry, u32)>,
    /// The scanned paths with clones that the baseline was not written for.
    pub uncovered: Vec<String>,
}

#[derive(Debug, PartialEq)]
pub struct Stats {
    pub files: usize,
    pub lines: u64,
    pub clones: usize,
    /// Those of the clones that were there at the base of `--since`.
    pub old: usize,
    /// By the baseline. They are not among the clones, but their lines are duplicated.
    pub accepted: usize,
    pub notices: usize,
    /// The families below the least worth. Their lines do not count as duplicated.
    pub left_out: usize,
    pub duplicated_lines: u64,
    pub duplicated_percent: f64,
    /// The pieces of code whose search for near misses ran out of budget.
    pub searches_cut_short: usize,
    /// Those of a kind that is not read, such as EEx.
    pub unread_templates: usize,
}

/// How much duplication a project has.
pub struct Extent {
    pub lines: u64,
    pub clones: usize,
    pub duplicated_lines: u64,
    pub duplicated_percent: f64,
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
        let must_judge = gate.is_some() || self.gate.must_judge_again(!origins.is_empty());
        self.gate = gate.unwrap_or_else(|| std::mem::take(&mut self.gate));

        let family = |&origin: &Origin| (origin, index.family(origin).map(Arc::new));
        let mut families: Vec<_> = origins.par_iter().map(family).collect();
        for (origin, family) in &mut families {
            self.families.remove(origin);
            self.families.extend(family.clone().map(|family| (*origin, family)));
            family.take_if(|family| !is_worthwhile(index, family));
        }
        let refolded = self.folds.update(index.corpus(), families);

        // By id, each finding that may be reported otherwise than before, or None for one that is gone.
        let mut doubtful: FxHashMap<_, _> =
            refolded.before.iter().map(|it| (it.id.clone(), None)).collect();
        let mut current = refolded.after;
        // Families compete for a baseline's entries, so a change to one can affect any other.
        if must_judge {
            current = self.folds.findings().cloned().collect();
            self.verdict =
                self.gate.judge(index, &in_report_order(self.families.values()), &current);
        }
        doubtful.extend(current.into_iter().map(|it| (it.id.clone(), Some(it))));
        self.settle(doubtful)
    }

    fn settle(&mut self, doubtful: FxHashMap<String, Option<Arc<Family>>>) -> Changes {
        let mut changes = Changes::default();
        for (id, finding) in doubtful {
            let Verdict { accepted, notices, .. } = &self.verdict;
            let is_new = !accepted.contains(&id) && !notices.contains(&id);
            let Some(finding) =
                finding.filter(|_| is_new).and_then(|it| self.gate.marked(&it, &self.verdict))
            else {
                changes.removed.extend(self.reported.remove(&id));
                continue;
            };
            match self.reported.insert(id, finding.clone()) {
                None => changes.added.push(finding),
                Some(old) if !Arc::ptr_eq(&old, &finding) && old != finding => {
                    changes.changed.push(finding)
                }
                Some(_) => {}
            }
        }
        for findings in [&mut changes.added, &mut changes.changed, &mut changes.removed] {
            *findings = in_report_order(findings.iter());
        }
        changes
    }

    /// A finding that passes the gate.
    pub fn get(&self, id: &str) -> Option<&Arc<Family>> {
        self.reported.get(id)
    }

    /// The same, or else a part of one.
    pub fn find(&self, id: &str) -> Option<&Arc<Family>> {
        let mut parts = self.reported.values().flat_map(|finding| &finding.parts);
        self.get(id).or_else(|| parts.find(|part| part.id == id))
    }

    /// All, whatever the gate, in no order.
    pub fn all(&self) -> impl Iterator<Item = &Arc<Family>> {
        self.folds.findings()
    }

    /// Those that pass the gate, in the order of a report.
    pub fn clones(&self) -> Vec<Arc<Family>> {
        in_report_order(self.reported.values())
    }

    /// The place of each of `findings` among all that pass the gate, from 1 for the best.
    pub fn ranks(&self, findings: &[Arc<Family>]) -> Vec<usize> {
        ranks(findings, self.reported.values())
    }

    pub fn extent(&self, index: &Index) -> Extent {
        let lines = index.files().map(|file| u64::from(file.line_count())).sum::<u64>();
        let duplicated_lines = duplicated_lines(index.corpus(), self.folds.findings());
        let duplicated_percent =
            (1e4 * duplicated_lines as f64 / lines.max(1) as f64).round() / 100.0;
        Extent { lines, clones: self.reported.len(), duplicated_lines, duplicated_percent }
    }

    pub fn report(&self, index: &Index) -> Report {
        let mut files: Vec<_> =
            index.files().map(|file| (file.document.name.clone(), file.line_count())).collect();
        files.sort_unstable();
        let Extent { lines, duplicated_lines, duplicated_percent, .. } = self.extent(index);
        let (gate, verdict, clones) = (&self.gate, &self.verdict, self.clones());
        let notices = self.folds.findings().filter(|it| verdict.notices.contains(&it.id));
        let notices = in_report_order(
            Vec::from_iter(notices.filter_map(|it| gate.marked(it, verdict))).iter(),
        );
        let is_left_out =
            |it: &&Arc<Family>| !is_worthwhile(index, it) && !gate.overlooks(it, verdict);
        let stats = Stats {
            files: files.len(),
            lines,
            clones: self.reported.len(),
            old: clones.iter().filter(|it| it.status == Some(Status::Old)).count(),
            accepted: self.verdict.accepted.len(),
            notices: notices.len(),
            left_out: self.families.values().filter(is_left_out).count(),
            duplicated_lines,
            duplicated_percent,
            searches_cut_short: index.searches_cut_short(),
            unread_templates: index.files().map(|it| it.unread_templates as usize).sum(),
        };
        let (stale, surplus) = (verdict.stale.clone(), verdict.surplus.clone());
        Report {
            uncovered: gate.uncovered_paths(&clones),
            clones,
            notices,
            stats,
            files,
            stale,
            surplus,
        }
    }

    /// The baseline of `gate`, updated to accept every family, or `only` one finding.
    pub fn accept(&self, index: &Index, gate: &Gate, only: Option<&Family>) -> Baseline {
        gate.updated(index, &in_report_order(self.families.values()), only)
    }

    /// Must be called before `index` takes other files under these names.
    pub fn prepare<'n>(&mut self, index: &Index, names: impl Iterator<Item = &'n String>) {
        if let Some(base) = &mut self.gate.base {
            base.remember(index, names);
        }
    }
}

fn is_worthwhile(index: &Index, family: &Family) -> bool {
    family.worth.value() >= index.options.min_worth
}

pub(crate) fn in_report_order<'f>(
    families: impl Iterator<Item = &'f Arc<Family>>,
) -> Vec<Arc<Family>> {
    let mut families: Vec<_> = families.collect();
    families.sort_by_cached_key(|family| family.report_order());
    families.into_iter().cloned().collect()
}

/// For each of `some`, one more than the number of those in `all` that stand before it.
pub fn ranks<'f>(some: &[Arc<Family>], all: impl Iterator<Item = &'f Arc<Family>>) -> Vec<usize> {
    let mut sorted: Vec<_> = some.iter().map(|it| it.standing()).zip(0..some.len()).collect();
    sorted.sort_unstable();
    let mut just_before = vec![0; some.len() + 1];
    for standing in all.take_while(|_| !some.is_empty()).map(|it| it.standing()) {
        just_before[sorted.partition_point(|(other, _)| *other <= standing)] += 1;
    }
    let (mut ranks, mut rank) = (vec![0; some.len()], 1);
    for ((_, number), count) in sorted.into_iter().zip(just_before) {
        rank += count;
        ranks[number] = rank;
    }
    ranks
}
