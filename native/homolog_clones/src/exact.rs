//! Types I and II: groups code by its name-free shape, then splits by the pattern of variables.
//!
//! A seed is a key that several places share: the shape of a whole, or two items in a row. An update
//! looks again only at the seeds of the files that changed.

use crate::postings::{Change, Postings};
use crate::runs::{self, Position};
use crate::span::{Candidate, Corpus, Hides, Origin, Proposal, Span};
use crate::trivial::is_trivial;
use homolog_core::outline::Key;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
pub struct Exact {
    /// By shape.
    wholes: Postings<Span>,
    /// By the two items that start there.
    starts: Postings<Position>,
    /// By seed, the repeated spans that grew from it, each after its identity.
    grown: Postings<(Key, Span)>,
    /// The same by identity, each span before its seed.
    classes: Postings<(Span, Key)>,
}

impl Exact {
    pub fn update(
        &mut self,
        corpus: Corpus,
        wholes: Change<Span>,
        starts: Change<Position>,
    ) -> Vec<Proposal> {
        let (shapes, pairs) =
            rayon::join(|| self.wholes.update(wholes), || self.starts.update(starts));
        let from_wholes = shapes.par_iter().map(|&seed| (seed, repeated(self.wholes.get(seed))));
        let from_runs = pairs
            .par_iter()
            .map(|&seed| (seed, runs::grow(corpus, repeated(self.starts.get(seed)))));
        let identified = |(seed, spans): (Key, Vec<Span>)| {
            spans.into_iter().map(move |span| (seed, (corpus.identity(span), span)))
        };
        let grown_before = |&seed: &Key| self.grown.get(seed).map(move |grown| (seed, grown));
        let grown = Change {
            added: from_wholes.chain(from_runs).flat_map_iter(identified).collect(),
            removed: shapes.iter().chain(&pairs).flat_map(grown_before).collect(),
        };

        let by_identity = |grown: &[(Key, (Key, Span))]| {
            grown.iter().map(|&(seed, (identity, span))| (identity, (span, seed))).collect()
        };
        let classes =
            Change { removed: by_identity(&grown.removed), added: by_identity(&grown.added) };
        let (_, identities) =
            rayon::join(|| self.grown.update(grown), || self.classes.update(classes));
        let propose = |identity| (Origin::Exact(identity), self.candidate(corpus, identity));
        identities.into_par_iter().map(propose).collect()
    }

    fn candidate(&self, corpus: Corpus, identity: Key) -> Option<Candidate> {
        let mut spans = repeated(self.classes.get(identity).map(|(span, _)| span));
        spans.dedup_by(|span, kept| span.overlap(*kept) > 0);
        let mut by_name = spans.clone();
        by_name.sort_unstable_by_key(|&span| corpus.by_name(span));
        (spans.len() > 1 && !have_one_input(corpus, &spans) && !is_trivial(corpus, &by_name)).then(
            || Candidate {
                representative: by_name[0],
                spans,
                identities: vec![identity],
                similarity: 1.0,
                hides: Hides::All,
            },
        )
    }
}

/// Stages that all have the same code piped into them are found with that code, as one expression.
fn have_one_input(corpus: Corpus, spans: &[Span]) -> bool {
    let input = |span: Span| corpus.roots(span).next()?.input;
    input(spans[0]).is_some_and(|first| spans.iter().all(|&span| input(span) == Some(first)))
}

/// All the places, or none if there is only one. Most seeds have only one.
fn repeated<T>(mut places: impl Iterator<Item = T>) -> Vec<T> {
    let first_two = places.next().zip(places.next());
    first_two.map_or_else(Vec::new, |(first, second)| {
        [first, second].into_iter().chain(places).collect()
    })
}
