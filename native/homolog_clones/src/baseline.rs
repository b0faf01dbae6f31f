//! The clones that a team has accepted, and whether a clone is among them.
//!
//! An id changes when a clone shrinks, splits or joins its neighbour. So an entry also has the
//! clone's content as small hashes, and a clone is accepted if entries hold nearly all of its own.
//!
//! Users store baselines: any change to what goes into the content needs a new `VERSION`.

use crate::span::{Corpus, FileId, Span};
use crate::{Edition, Family, Fragment};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use homolog_core::outline::mix;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::sync::Arc;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Baseline {
    pub schema_version: u32,
    /// That of the rules which found the clones.
    #[serde(default = "Edition::first")]
    pub edition: Edition,
    /// By id.
    pub clones: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub id: String,
    pub copies: u32,
    /// For the reviewer. Nothing is matched by them.
    #[serde(default)]
    pub places: Vec<String>,
    pub content: String,
}

/// The hash of a node's label with its parent's, in three bytes.
type Grain = u32;

/// How often each grain occurs.
pub(crate) type Content = FxHashMap<Grain, u32>;

/// What at least two of the fragments have.
fn content<'f>(corpus: Corpus, family: &'f Family) -> &'f Content {
    family.content.get_or_init(|| shared_content(corpus, &family.spans))
}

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

fn encode(content: &Content) -> String {
    let mut grains: Vec<_> = content
        .iter()
        .flat_map(|(&grain, &count)| std::iter::repeat_n(grain, count as usize))
        .collect();
    grains.sort_unstable();
    BASE64.encode(
        grains
            .into_iter()
            .flat_map(|grain| grain.to_be_bytes().into_iter().skip(1))
            .collect::<Vec<_>>(),
    )
}

fn decode(text: &str) -> Option<Content> {
    let (bytes, mut content) =
        (BASE64.decode(text).ok().filter(|bytes| bytes.len() % 3 == 0)?, Content::default());
    bytes.as_chunks().0.iter().for_each(|&[a, b, c]| {
        *content.entry(Grain::from_be_bytes([0, a, b, c])).or_default() += 1
    });
    Some(content)
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let value = serde_path_to_error::deserialize(&mut reader).map_err(|error| error.to_string())?;
    reader.end().map(|()| value).map_err(|error| error.to_string())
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

impl Baseline {
    pub(crate) fn of(corpus: Corpus, families: &[Arc<Family>]) -> Self {
        let entry = |family: &Arc<Family>| {
            let place = |fragment: &Fragment| {
                let owner: Vec<_> = [&fragment.module, &fragment.function]
                    .into_iter()
                    .flatten()
                    .map(String::as_str)
                    .collect();
                format!("{} {}", fragment.document.name, owner.join(".")).trim_end().to_owned()
            };
            let mut places: Vec<_> = family.fragments.iter().map(place).collect();
            places.sort();
            places.dedup();
            Entry {
                id: family.id.clone(),
                copies: family.spans.len() as u32,
                places,
                content: encode(content(corpus, family)),
            }
        };
        let mut clones: Vec<_> = families.par_iter().map(entry).collect();
        clones.sort_by(|left, right| left.id.cmp(&right.id));
        Self { schema_version: VERSION, edition: Edition::CURRENT, clones }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("strings and numbers")
    }

    /// Fails with the key that is wrong, and how.
    pub fn from_json(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        #[serde(expecting = "an object")]
        struct Versioned {
            schema_version: u32,
        }
        // A later version may have another shape, so its number is read alone.
        let Versioned { schema_version } = parse(text)?;
        if schema_version != VERSION {
            return Err(format!("its schema_version is {schema_version}, not {VERSION}"));
        }
        let baseline: Self = parse(text)?;
        match baseline.clones.iter().position(|entry| decode(&entry.content).is_none()) {
            Some(index) => Err(format!("clones[{index}].content: it is damaged")),
            None => Ok(baseline),
        }
    }

    /// The ids of those that it accepts, and the entries that none needed. `families` must be in
    /// the order of a report.
    pub(crate) fn judge(
        &self,
        corpus: Corpus,
        families: &[Arc<Family>],
    ) -> (FxHashSet<String>, Vec<Entry>) {
        let by_id: FxHashMap<_, _> =
            self.clones.iter().map(|entry| entry.id.as_str()).zip(0..).collect();
        let (mut ledger, mut claims) = rayon::join(
            || Ledger::new(&self.clones),
            || {
                let own_entry = |family: &Family| by_id.get(family.id.as_str()).copied();
                families
                    .par_iter()
                    .map(|it| (it, content(corpus, it), own_entry(it)))
                    .collect::<Vec<_>>()
            },
        );
        // An unchanged clone has first claim to its entry, and a larger one comes before its parts.
        claims.sort_by_key(|(family, _, own)| (own.is_none(), Reverse(family.mass)));
        claims.retain(|(family, content, own)| ledger.accept(&family.spans, content, *own));
        let unused =
            self.clones.iter().zip(ledger.allowances).filter(|(_, allowance)| !allowance.is_used);
        let accepted = claims.into_iter().map(|(family, ..)| family.id.clone()).collect();
        (accepted, unused.map(|(entry, _)| entry.clone()).collect())
    }
}

struct Ledger {
    allowances: Vec<Allowance>,
    by_grain: FxHashMap<Grain, Vec<usize>>,
    accepted: FxHashMap<FileId, Vec<Span>>,
}

impl Ledger {
    fn new(entries: &[Entry]) -> Self {
        let mut ledger = Self {
            allowances: Vec::new(),
            by_grain: FxHashMap::default(),
            accepted: FxHashMap::default(),
        };
        for (index, entry) in entries.iter().enumerate() {
            let (content, extra) = (
                decode(&entry.content).unwrap_or_default(),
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
