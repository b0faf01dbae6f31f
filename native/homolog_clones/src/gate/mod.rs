//! Decides which findings are reported: those that a baseline does not accept, and under `--since`
//! those that a change has made, enlarged or edited.

mod balance;
mod base;
mod copies;
pub(crate) mod first_edition;
mod grains;
mod growth;
mod ledger;
mod remains;
mod sight;
mod update;

pub use base::Base;
pub(crate) use grains::Grains;
pub use sight::Sight;

use crate::baseline::{Baseline, Entry};
use crate::{Edition, Family, Fragment, Index, Status};
use growth::Standing;
use ledger::Judgement;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// What a finding must pass to be reported.
#[derive(Default)]
pub struct Gate {
    pub baseline: Option<Baseline>,
    pub sight: Sight,
    pub base: Option<Base>,
}

/// What a gate makes of a project's findings.
#[derive(Default)]
pub(crate) struct Verdict {
    /// The ids of those that the baseline accepts.
    pub accepted: FxHashSet<String>,
    /// The ids of those that the baseline's edition could not have reported.
    pub notices: FxHashSet<String>,
    /// The entries that none needed.
    pub stale: Vec<Entry>,
    /// The entries that allow more copies than there are, each with the number that there is.
    pub surplus: Vec<(Entry, u32)>,
    /// By id, the standing of each copy of each family, against the base or else the baseline.
    standings: FxHashMap<String, Vec<Standing>>,
}

impl Gate {
    /// Whether an update can have changed the verdict. The first edition has families of its own,
    /// and the base looks at all that was added, so those may change although no family does.
    pub(crate) fn must_judge_again(&self, families_changed: bool) -> bool {
        self.base.is_some()
            || self
                .baseline
                .as_ref()
                .is_some_and(|it| families_changed || it.edition == Edition::FIRST)
    }

    /// `families` are all that there are, whatever their worth, and `findings` were folded from them.
    pub(crate) fn judge(
        &self,
        index: &Index,
        families: &[Arc<Family>],
        findings: &[Arc<Family>],
    ) -> Verdict {
        let mut verdict = self
            .baseline
            .as_ref()
            .map(|it| self.by_baseline(it, index, families, findings))
            .unwrap_or_default();
        if let Some(base) = &self.base {
            let entries = Vec::from_iter(&base.entries);
            verdict.standings =
                ledger::judge(index.corpus(), &entries, families, str::to_owned, |_| false)
                    .standings;
            let balance = base.balance(index);
            for family in families {
                let standings =
                    verdict.standings.get_mut(&family.id).expect("each family is judged");
                if !are_known(standings) && !balance.has_written(index.corpus(), family) {
                    standings.fill(Standing::Known);
                }
            }
        }
        verdict
    }

    fn hold(&self, index: &Index, entries: &[&Entry], families: &[Arc<Family>]) -> Judgement {
        let is_unseen = |file: &str| self.sight.unseen.contains(file);
        ledger::judge(index.corpus(), entries, families, |name| self.sight.file_of(name), is_unseen)
    }

    fn by_baseline(
        &self,
        baseline: &Baseline,
        index: &Index,
        families: &[Arc<Family>],
        findings: &[Arc<Family>],
    ) -> Verdict {
        let is_first = baseline.edition == Edition::FIRST;
        let (first, entries): (Vec<_>, Vec<_>) =
            baseline.clones.iter().partition(|it| is_first && it.content.is_some());
        let mut verdict = if is_first {
            first_edition::judge(&first, index, findings)
        } else {
            Verdict::default()
        };
        let is_in_sight = |it: &Entry| !it.files().any(|file| self.sight.unseen.contains(file));
        verdict.stale.retain(is_in_sight);

        let Judgement { standings, takers, needed } = self.hold(index, &entries, families);
        for ((entry, takers), needed) in entries.into_iter().zip(takers).zip(needed) {
            match needed {
                0 if takers.is_empty() => verdict.stale.push(entry.clone()),
                2.. if needed < entry.copies && is_in_sight(entry) => {
                    verdict.surplus.push((entry.clone(), needed))
                }
                _ => {}
            }
        }
        let passes = |family: &Family| are_known(&standings[&family.id]);
        let has_markup =
            |it: &Family| it.spans.iter().any(|&span| index.corpus().census(span).markup > 0);
        let is_excused = |it: &Family| baseline.edition == Edition::SECOND && has_markup(it);
        for finding in findings {
            if finding.members().all(passes) {
                verdict.notices.remove(&finding.id);
                verdict.accepted.insert(finding.id.clone());
            } else if finding.members().all(|it| passes(it) || is_excused(it)) {
                verdict.notices.insert(finding.id.clone());
            }
        }
        // The first edition does not say which copy is the new one.
        Verdict { standings: if is_first { FxHashMap::default() } else { standings }, ..verdict }
    }

    /// `finding` with its status and its new copies marked. None if it is old, and no copy was edited.
    pub(crate) fn marked(&self, finding: &Arc<Family>, verdict: &Verdict) -> Option<Arc<Family>> {
        if self.base.is_none() && verdict.standings.is_empty() {
            return Some(finding.clone());
        }
        let judged =
            finding.members().flat_map(|it| it.fragments.iter().zip(verdict.standings(it)));
        let (known, others): (Vec<_>, Vec<_>) = judged.partition(|(_, it)| **it == Standing::Known);
        let is_edited = |it: &Fragment| self.base.as_ref().is_none_or(|base| base.is_edited(it));
        let was_a_clone = |member: &Family| {
            verdict.standings(member).iter().filter(|it| **it != Standing::Unknown).count() > 1
        };
        let status = match (others.is_empty(), finding.members().any(was_a_clone)) {
            (true, _) if !known.iter().any(|(fragment, _)| is_edited(fragment)) => return None,
            (true, _) => Status::Old,
            (false, true) => Status::Grown,
            (false, false) => Status::New,
        };
        let mut marked =
            Family { status: self.base.as_ref().map(|_| status), ..Family::clone(finding) };
        for fragment in &mut marked.fragments {
            // A baseline knows no copy of a new clone, and so cannot tell the original.
            fragment.is_new = self
                .base
                .as_ref()
                .map_or(status == Status::Grown, |base| base.has_gained(fragment))
                && others.iter().any(|(other, _)| other.overlap(fragment) > 0);
        }
        Some(marked.into())
    }

    /// Whether `family` is no concern of this run: under `--since`, the change has not added to it.
    pub(crate) fn overlooks(&self, family: &Family, verdict: &Verdict) -> bool {
        self.base.is_some() && are_known(verdict.standings(family))
    }

    /// The scanned paths that have a copy of one of `findings`, and that the baseline was not written for.
    pub(crate) fn uncovered_paths(&self, findings: &[Arc<Family>]) -> Vec<String> {
        let Some(Baseline { paths, .. }) = self.baseline.as_ref().filter(|it| !it.paths.is_empty())
        else {
            return Vec::new();
        };
        let files = findings
            .iter()
            .flat_map(|it| &it.fragments)
            .map(|it| self.sight.file_of(&it.document.name));
        let beyond: Vec<_> =
            files.filter(|file| !paths.iter().any(|it| sight::lies_in(file, it))).collect();
        let has_one = |path: &String| beyond.iter().any(|file| sight::lies_in(file, path));
        self.sight.paths.iter().map(|it| self.sight.file_of(it)).filter(has_one).collect()
    }
}

impl Verdict {
    fn standings(&self, family: &Family) -> &[Standing] {
        self.standings.get(&family.id).map_or(&[], Vec::as_slice)
    }
}

fn are_known(standings: &[Standing]) -> bool {
    standings.iter().all(|&it| it == Standing::Known)
}
