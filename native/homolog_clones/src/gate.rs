//! Decides which findings are reported: those that the baseline does not accept, on changed lines.

use crate::baseline::{Baseline, Entry};
use crate::coverage::Coverage;
use crate::findings::in_report_order;
use crate::span::Corpus;
use crate::{Edition, Family, Fragment, Index, searches};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::sync::Arc;

/// What a finding must pass to be reported.
#[derive(Default)]
pub struct Gate {
    pub baseline: Option<Baseline>,
    /// Under `--since`, the changed lines of each file by its name. An empty range stands before
    /// the line that follows a removal.
    pub changed_lines: Option<FxHashMap<String, Vec<Range<u32>>>>,
}

/// What a baseline makes of a project's findings. Those that it does not name are new.
#[derive(Default)]
pub(crate) struct Verdict {
    /// Their ids.
    pub accepted: FxHashSet<String>,
    /// The ids of those that the baseline's edition could not have reported.
    pub notices: FxHashSet<String>,
    /// The entries that none needed.
    pub stale: Vec<Entry>,
}

impl Gate {
    pub(crate) fn sees(&self, finding: &Family) -> bool {
        let Some(changed) = &self.changed_lines else { return true };
        finding.fragments.iter().any(|Fragment { document, place, .. }| {
            let touches =
                |lines: &Range<u32>| lines.start <= place.end.line && lines.end > place.start.line;
            changed.get(&document.name).is_some_and(|hunks| hunks.iter().any(touches))
        })
    }

    /// Whether an update can have changed the verdict. The first edition has families of its own,
    /// which may change although today's do not.
    pub(crate) fn must_judge_again(&self, families_changed: bool) -> bool {
        self.baseline.as_ref().is_some_and(|it| families_changed || it.edition == Edition::FIRST)
    }

    /// `families` are all that there are, whatever their worth, and `findings` were folded from them.
    pub(crate) fn judge<'f>(
        &self,
        index: &Index,
        families: impl Iterator<Item = &'f Arc<Family>>,
        findings: &[Arc<Family>],
    ) -> Verdict {
        let Some(baseline) = &self.baseline else { return Verdict::default() };
        if baseline.edition == Edition::FIRST {
            return judge_by_first_edition(baseline, index, findings);
        }
        let families = in_report_order(families);
        let (accepted, stale) = baseline.judge(index.corpus(), &families);
        // A family that fails may be worth too little to report, and leaves its entry unspent. That
        // entry must not pay for a new copy among its fragments, so such a copy needs its own.
        let failing = families.iter().filter(|family| !accepted.contains(&family.id));
        let failing = Coverage::from_iter(failing.flat_map(|family| &family.fragments));
        let entries: FxHashSet<_> = baseline.clones.iter().map(|entry| &entry.id).collect();
        let passes = |family: &Family| {
            accepted.contains(&family.id)
                && (entries.contains(&family.id)
                    || !family.fragments.iter().all(|it| failing.holds(it)))
        };
        let has_markup =
            |it: &Family| it.spans.iter().any(|&span| index.corpus().census(span).markup > 0);
        let is_excused = |it: &Family| baseline.edition == Edition::SECOND && has_markup(it);
        let mut verdict = Verdict { stale, ..Verdict::default() };
        for finding in findings {
            if finding.members().all(passes) {
                verdict.accepted.insert(finding.id.clone());
            } else if finding.members().all(|it| passes(it) || is_excused(it)) {
                verdict.notices.insert(finding.id.clone());
            }
        }
        verdict
    }
}

/// The baseline is held against what its own edition finds, so no finding fails unless that edition
/// fails too. Each family that fails there makes one finding new: the one that it overlaps most.
fn judge_by_first_edition(baseline: &Baseline, index: &Index, findings: &[Arc<Family>]) -> Verdict {
    let corpus = Corpus { files: &index.files, options: &index.options.first_edition() };
    let families = in_report_order(searches::by_first_edition(corpus).iter());
    let (accepted, stale) = baseline.judge(corpus, &families);
    let (old, failing): (Vec<_>, Vec<_>) =
        families.iter().partition(|it| accepted.contains(&it.id));
    let known = Coverage::from_iter(old.into_iter().flat_map(|family| &family.fragments));
    let is_known =
        |finding: &Family| finding.fragments.iter().all(|fragment| known.holds(fragment));
    let mut by_file: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (number, finding) in findings.iter().enumerate() {
        finding
            .fragments
            .iter()
            .for_each(|it| by_file.entry(it.span.file).or_default().push((number, it)));
    }
    let successor = |family: &Arc<Family>| {
        // By finding, how many of the family's copies it overlaps, and by how many bytes.
        let mut overlaps: FxHashMap<usize, (usize, u64)> = FxHashMap::default();
        for fragment in &family.fragments {
            let nearby = by_file.get(&fragment.span.file).into_iter().flatten();
            for (number, other) in nearby.filter(|(_, other)| other.overlap(fragment) > 0) {
                let (copies, bytes) = overlaps.entry(*number).or_default();
                (*copies, *bytes) = (*copies + 1, *bytes + u64::from(other.overlap(fragment)));
            }
        }
        // Known code is to blame only for a family that has no copy elsewhere.
        overlaps.retain(|&number, &mut (copies, _)| {
            copies >= family.fragments.len() || copies > 1 && !is_known(&findings[number])
        });
        overlaps.into_iter().map(|(number, overlap)| (overlap, &findings[number].id)).max()
    };
    let new: FxHashSet<_> = failing.into_iter().filter_map(successor).map(|(_, id)| id).collect();
    let mut verdict = Verdict { stale, ..Verdict::default() };
    for finding in findings.iter().filter(|finding| !new.contains(&finding.id)) {
        let ids = if is_known(finding) { &mut verdict.accepted } else { &mut verdict.notices };
        ids.insert(finding.id.clone());
    }
    verdict
}
