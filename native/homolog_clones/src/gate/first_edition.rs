//! Holds a baseline of the first edition against what that edition finds, as version 0.1.0 did.
//!
//! Such an entry has what its copies share as small hashes, and a family is accepted if entries hold
//! nearly all of its own. What goes into that content must never change.

use super::Verdict;
use super::grains::Grains;
use crate::baseline::Entry;
use crate::coverage::Coverage;
use crate::findings::in_report_order;
use crate::span::{Corpus, FileId, Span};
use crate::{Family, Index, searches};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use homolog_core::outline::mix;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::sync::Arc;

/// No finding fails unless the first edition
/// fails too. Each family that fails there makes one finding new: the one that it overlaps most.
pub fn judge(entries: &[&Entry], index: &Index, findings: &[Arc<Family>]) -> Verdict {
    let corpus = Corpus { files: &index.files, options: &index.options.first_edition() };
    let families = in_report_order(searches::by_first_edition(corpus).iter());
    let (accepted, stale) = accept(corpus, entries, &families);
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

/// The hash of a node's label with its parent's, in three bytes.
type Grain = u32;

/// How often each grain occurs.
type Content = FxHashMap<Grain, u32>;

/// What at least two of the fragments have.
fn shared_content(corpus: Corpus, spans: &[Span]) -> Content {
    let mut two_highest: FxHashMap<Grain, [u32; 2]> = FxHashMap::default();
    for &span in spans {
        let (cut, mut counts) = (corpus.cut(span), Content::default());
        for (parent, node) in cut.0.iter().enumerate().skip(1) {
            for child in cut.children(parent) {
                *counts.entry(mix(node.label, cut.0[child].label) as Grain >> 8).or_default() += 1;
            }
        }
        for (grain, count) in counts {
            let [first, second] = two_highest.entry(grain).or_default();
            (*first, *second) = (count.max(*first), count.min(*first).max(*second));
        }
    }
    two_highest
        .into_iter()
        .filter(|(_, [_, second])| *second > 0)
        .map(|(grain, [_, second])| (grain, second))
        .collect()
}

fn decode(text: &str) -> Option<Content> {
    let (bytes, mut content) =
        (BASE64.decode(text).ok().filter(|bytes| bytes.len() % 3 == 0)?, Content::default());
    bytes.as_chunks().0.iter().for_each(|&[a, b, c]| {
        *content.entry(Grain::from_be_bytes([0, a, b, c])).or_default() += 1
    });
    Some(content)
}

/// The names in the `content` of an entry. It has no shapes. None if it is damaged.
pub fn grains(content: &str) -> Option<Grains> {
    let repeated =
        |(grain, count): (Grain, u32)| std::iter::repeat_n((grain >> 8) as u16, count as usize);
    Some(Grains {
        names: decode(content)?.into_iter().flat_map(repeated).collect(),
        ..Grains::default()
    })
}

/// What an entry has not yet been used for.
struct Allowance {
    copies: u32,
    size: u32,
    /// Each grain, counted once for each copy beyond the first.
    left: FxHashMap<Grain, u64>,
    is_used: bool,
}

fn is_nearly_all(part: u32, whole: u32) -> bool {
    10 * u64::from(part) >= 9 * u64::from(whole)
}

/// The ids of the families that `entries` accept, and the entries that none needed. `families` must
/// be in the order of a report.
fn accept(
    corpus: Corpus,
    entries: &[&Entry],
    families: &[Arc<Family>],
) -> (FxHashSet<String>, Vec<Entry>) {
    let by_id: FxHashMap<_, _> = entries.iter().map(|entry| entry.id.as_str()).zip(0..).collect();
    let claim = |it: &Arc<Family>| {
        (it.clone(), shared_content(corpus, &it.spans), by_id.get(it.id.as_str()).copied())
    };
    let (mut ledger, mut claims) =
        rayon::join(|| Ledger::new(entries), || families.par_iter().map(claim).collect::<Vec<_>>());
    // An unchanged clone has first claim to its entry, and a larger one comes before its parts.
    claims.sort_by_key(|(family, _, own)| (own.is_none(), Reverse(family.mass)));
    claims.retain(|(family, content, own)| ledger.accept(&family.spans, content, *own));
    let unused = entries.iter().zip(ledger.allowances).filter(|(_, allowance)| !allowance.is_used);
    let accepted = claims.into_iter().map(|(family, ..)| family.id.clone()).collect();
    (accepted, unused.map(|(&entry, _)| entry.clone()).collect())
}

struct Ledger {
    allowances: Vec<Allowance>,
    by_grain: FxHashMap<Grain, Vec<usize>>,
    accepted: FxHashMap<FileId, Vec<Span>>,
}

impl Ledger {
    fn new(entries: &[&Entry]) -> Self {
        let mut ledger = Self {
            allowances: Vec::new(),
            by_grain: FxHashMap::default(),
            accepted: FxHashMap::default(),
        };
        for (index, entry) in entries.iter().enumerate() {
            let (content, extra) = (
                entry.content.as_deref().and_then(decode).unwrap_or_default(),
                u64::from(entry.copies.saturating_sub(1)),
            );
            content.keys().for_each(|&grain| ledger.by_grain.entry(grain).or_default().push(index));
            let (size, left) = (
                content.values().sum(),
                content.into_iter().map(|(grain, count)| (grain, u64::from(count) * extra)),
            );
            ledger.allowances.push(Allowance {
                copies: entry.copies,
                size,
                left: left.collect(),
                is_used: false,
            });
        }
        ledger
    }

    fn accept(&mut self, spans: &[Span], content: &Content, own: Option<usize>) -> bool {
        let is_known = |span: &&Span| {
            let accepted = self.accepted.get(&span.file).into_iter().flatten();
            accepted.into_iter().any(|outer| is_nearly_all(outer.overlap(**span), span.size()))
        };
        // A copy that lies inside an accepted one is paid for already.
        let extra = (spans.len() - spans.iter().filter(is_known).count().max(1)) as u64;
        let fitting = own.filter(|&own| self.allowances[own].copies as usize >= spans.len());
        own.into_iter().for_each(|own| self.allowances[own].is_used = true);
        let shares = match (own, fitting) {
            (_, Some(own)) => Some(vec![(own, content.clone())]),
            (Some(_), None) => None,
            (None, None) => self.cover(content.clone(), spans.len(), extra),
        };
        for (index, share) in shares.iter().flatten() {
            let allowance = &mut self.allowances[*index];
            allowance.is_used = true;
            for (grain, count) in share {
                allowance
                    .left
                    .entry(*grain)
                    .and_modify(|left| *left = left.saturating_sub(u64::from(*count) * extra));
            }
        }
        spans
            .iter()
            .filter(|_| shares.is_some())
            .for_each(|&span| self.accepted.entry(span.file).or_default().push(span));
        shares.is_some()
    }

    /// The entries that hold nearly all of `wanted` between them, each with its share. An entry
    /// counts only if it holds all that is still wanted, or is itself wanted whole.
    fn cover(
        &self,
        mut wanted: Content,
        copies: usize,
        extra: u64,
    ) -> Option<Vec<(usize, Content)>> {
        let (total, mut shares): (u32, Vec<(usize, Content)>) = (wanted.values().sum(), Vec::new());
        let available = |index: usize, grain: &Grain, count: u32| {
            let left = self.allowances[index]
                .left
                .get(grain)
                .map_or(0, |left| left.checked_div(extra).unwrap_or(u64::MAX));
            left.min(count.into()) as u32
        };
        loop {
            let missing: u32 = wanted.values().sum();
            if is_nearly_all(total - missing, total) {
                return Some(shares);
            }
            let mut overlaps: FxHashMap<usize, u32> = FxHashMap::default();
            for (grain, &count) in &wanted {
                let holders = self.by_grain.get(grain).into_iter().flatten();
                holders.for_each(|&index| {
                    *overlaps.entry(index).or_default() += available(index, grain, count)
                });
            }
            let fits = |&(index, overlap): &(usize, u32)| {
                let allowance = &self.allowances[index];
                overlap > 0
                    && allowance.copies as usize >= copies
                    && is_nearly_all(overlap, missing.min(allowance.size))
                    && shares.iter().all(|(taken, _)| *taken != index)
            };
            let (best, _) = overlaps.into_iter().filter(fits).max_by_key(|&(index, overlap)| {
                (overlap, Reverse((self.allowances[index].size, index)))
            })?;
            let share: Content = wanted
                .iter()
                .map(|(grain, &count)| (*grain, available(best, grain, count)))
                .collect();
            wanted.iter_mut().for_each(|(grain, count)| *count -= share[grain]);
            shares.push((best, share));
        }
    }
}
