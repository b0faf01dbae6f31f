//! Keeps the families that say something which no larger family has said.

use super::Candidate;
use super::span::{Corpus, Span};
use std::cmp::Reverse;

pub fn select(corpus: &Corpus, mut candidates: Vec<Candidate>) -> Vec<Candidate> {
    candidates.sort_by_cached_key(|candidate| {
        let largest = candidate.spans().map(Span::size).max();
        (
            Reverse(largest),
            Reverse(candidate.spans().count()),
            Reverse(candidate.spans().map(Span::size).sum::<u32>()),
            corpus.identity(candidate.classes[0][0]),
        )
    });
    let mut cover = Cover {
        corpus,
        heads: vec![Vec::new(); corpus.files.len()],
        links: Vec::new(),
        families: Vec::new(),
    };
    candidates.retain(|candidate| {
        let is_new = !cover.contains(candidate);
        if is_new {
            cover.add(candidate);
        }
        is_new
    });
    candidates
}

/// For each node, the list of kept families over it. Neighbours share their lists.
struct Cover<'c> {
    corpus: &'c Corpus<'c>,
    heads: Vec<Vec<Option<u32>>>,
    links: Vec<Link>,
    /// The spans of each, in order.
    families: Vec<Vec<Span>>,
}

struct Link {
    family: usize,
    next: Option<u32>,
}

impl Cover<'_> {
    /// Whether one family covers three quarters of every fragment. All of it would be too much to
    /// ask: a near miss and an exact run over the same copy seldom end at the same place.
    fn contains(&self, candidate: &Candidate) -> bool {
        let first = candidate.classes[0][0];
        let head = self.heads[first.file as usize].get((first.start + first.size() / 2) as usize);
        let mut over =
            std::iter::successors(head.copied().flatten(), |&link| self.links[link as usize].next);
        over.any(|link| {
            let family = &self.families[self.links[link as usize].family];
            candidate.spans().all(|span| {
                4 * span.overlapping(family).map(|kept| kept.overlap(span)).sum::<u32>()
                    >= 3 * span.size()
            })
        })
    }

    fn add(&mut self, candidate: &Candidate) {
        let mut spans: Vec<_> = candidate.spans().collect();
        spans.sort_unstable();
        let family = self.families.len();
        for span in &spans {
            let heads = &mut self.heads[span.file as usize];
            heads.resize(self.corpus.file(*span).facts.len(), None);
            for alike in heads[span.nodes()].chunk_by_mut(|left, right| left == right) {
                self.links.push(Link { family, next: alike[0] });
                alike.fill(Some(self.links.len() as u32 - 1));
            }
        }
        self.families.push(spans);
    }
}
