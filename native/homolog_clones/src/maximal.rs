//! Keeps the candidates that say something which no larger family has said.
//!
//! Whether one is kept depends only on the kept ones before it that lie over its anchor, the middle
//! of its representative. So a change is passed on from larger to smaller, and only where they meet.

use crate::span::{Candidate, FileId, Hides, Origin, Proposal, Span};
use homolog_core::outline::Key;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// Files are cut into blocks of this many nodes, to find what lies over a node.
const BLOCK_NODES: u32 = 128;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Block(FileId, u32);

/// Sorts the larger candidate first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Precedence {
    largest: Reverse<u32>,
    copies: Reverse<usize>,
    total: Reverse<u32>,
    identity: Key,
    origin: Origin,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    candidate: Candidate,
    precedence: Precedence,
    is_kept: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Selection {
    entries: FxHashMap<Origin, Entry>,
    /// The kept candidates that reach into each block.
    covering: FxHashMap<Block, Vec<Origin>>,
    /// All candidates, by the block of their anchor.
    anchored: FxHashMap<Block, Vec<Origin>>,
}

impl Selection {
    pub fn kept(&self, origin: Origin) -> Option<&Candidate> {
        self.entries.get(&origin).filter(|entry| entry.is_kept).map(|entry| &entry.candidate)
    }

    pub fn all_kept(&self) -> impl Iterator<Item = Origin> {
        self.entries.iter().filter(|(_, entry)| entry.is_kept).map(|(&origin, _)| origin)
    }

    /// Returns the origins whose kept candidate came, went or was replaced. Some come twice.
    pub fn update(&mut self, proposals: Vec<Proposal>) -> Vec<Origin> {
        let (mut touched, mut doubtful) = (Vec::new(), BTreeSet::new());
        for (origin, candidate) in proposals {
            if self.kept(origin).is_some() {
                self.toggle(origin, &mut doubtful);
                touched.push(origin);
            }
            if let Some(Entry { candidate, precedence, .. }) = self.entries.remove(&origin) {
                doubtful.remove(&precedence);
                unlist(&mut self.anchored, block_of(anchor(&candidate)), origin);
            }
            doubtful.extend(candidate.map(|candidate| self.insert(origin, candidate)));
        }
        while let Some(Precedence { origin, .. }) = doubtful.pop_first() {
            let entry = &self.entries[&origin];
            if entry.is_kept == self.is_covered(entry) {
                self.toggle(origin, &mut doubtful);
                touched.push(origin);
            }
        }
        touched
    }

    fn insert(&mut self, origin: Origin, candidate: Candidate) -> Precedence {
        let sizes = candidate.spans.iter().map(|span| span.size());
        let precedence = Precedence {
            largest: Reverse(sizes.clone().max().unwrap_or(0)),
            copies: Reverse(sizes.len()),
            total: Reverse(sizes.sum()),
            identity: candidate.identities[0],
            origin,
        };
        self.anchored.entry(block_of(anchor(&candidate))).or_default().push(origin);
        self.entries.insert(origin, Entry { candidate, precedence, is_kept: false });
        precedence
    }

    /// Keeps a candidate or stops keeping it, which puts the smaller ones under it in doubt.
    fn toggle(&mut self, origin: Origin, doubtful: &mut BTreeSet<Precedence>) {
        self.entries.entry(origin).and_modify(|entry| entry.is_kept = !entry.is_kept);
        let entry = &self.entries[&origin];
        let blocks_of = |span: &Span| {
            let file = span.file;
            (span.start / BLOCK_NODES..=(span.end - 1) / BLOCK_NODES).map(move |at| Block(file, at))
        };
        let mut blocks: Vec<_> = entry.candidate.spans.iter().flat_map(blocks_of).collect();
        blocks.dedup();
        for block in blocks {
            if entry.is_kept {
                self.covering.entry(block).or_default().push(origin);
            } else {
                unlist(&mut self.covering, block, origin);
            }
            let under = self.anchored.get(&block).into_iter().flatten();
            let under = under.map(|other| self.entries[other].precedence);
            doubtful.extend(under.filter(|&other| other > entry.precedence));
        }
    }

    /// Whether one family covers three quarters of every fragment. All of it would be too much to
    /// ask: a near miss and an exact run over the same copy seldom end at the same place.
    fn is_covered(&self, Entry { candidate, precedence, .. }: &Entry) -> bool {
        let anchor = anchor(candidate);
        let nearby = self.covering.get(&block_of(anchor)).into_iter().flatten();
        nearby.map(|origin| &self.entries[origin]).any(|larger| {
            let spans = &larger.candidate.spans;
            let covered =
                |span: Span| span.overlapping(spans).map(|it| it.overlap(span)).sum::<u32>();
            let is_among = || candidate.spans.iter().all(|span| spans.binary_search(span).is_ok());
            let hides = || match larger.candidate.hides {
                Hides::All => true,
                Hides::Parts => candidate.similarity < 1.0 || !is_among(),
                Hides::NearMisses => candidate.similarity < 1.0,
                Hides::Nothing => false,
            };
            larger.precedence < *precedence
                && hides()
                && covered(anchor) > 0
                && candidate.spans.iter().all(|&span| 4 * covered(span) >= 3 * span.size())
        })
    }
}

fn anchor(Candidate { representative, .. }: &Candidate) -> Span {
    let middle = representative.start + representative.size() / 2;
    Span { file: representative.file, start: middle, end: middle + 1 }
}

fn block_of(anchor: Span) -> Block {
    Block(anchor.file, anchor.start / BLOCK_NODES)
}

fn unlist(lists: &mut FxHashMap<Block, Vec<Origin>>, block: Block, origin: Origin) {
    lists.entry(block).and_modify(|list| list.retain(|&other| other != origin));
}
