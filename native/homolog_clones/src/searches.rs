//! Both searches over the files of a project, and the maximal ones of their candidates.

use crate::Family;
use crate::exact::Exact;
use crate::file::{File, Piece, RegionKind};
use crate::maximal::Selection;
use crate::near::{self, Near};
use crate::postings::Change;
use crate::runs;
use crate::span::{Candidate, Corpus, FileId, Origin, Proposal, Span};
use homolog_core::outline::Key;
use rayon::prelude::*;
use std::sync::Arc;

#[derive(Default)]
pub struct Searches {
    pub exact: Exact,
    pub near: Near,
    pub selection: Selection,
}

/// What some files put into the postings of the searches.
pub struct Keys {
    wholes: Vec<(Key, Span)>,
    starts: Vec<(Key, runs::Position)>,
    units: Vec<(Key, Span)>,
}

impl Searches {
    /// The first half of an update, while `corpus` still has the old files.
    pub fn prepare(&self, corpus: Corpus, changed: &[FileId]) -> Keys {
        let before = Keys::of(corpus, changed);
        self.near.prepare(corpus, &before.units);
        before
    }

    /// Returns the origins whose kept candidate came, went or was replaced.
    pub fn update(&mut self, corpus: Corpus, changed: &[FileId], before: Keys) -> Vec<Origin> {
        let after = Keys::of(corpus, changed);
        let wholes = Change { removed: before.wholes, added: after.wholes };
        let starts = Change { removed: before.starts, added: after.starts };
        let units = Change { removed: before.units, added: after.units };
        let (mut proposals, near) = rayon::join(
            || self.exact.update(corpus, wholes, starts),
            || self.near.update(corpus, units),
        );
        proposals.extend(near);
        select(corpus, &mut self.selection, proposals)
    }
}

/// The families by the rules of the first edition, which must be those of `corpus`. Unlike an
/// update, this searches all the files.
pub fn by_first_edition(corpus: Corpus) -> Vec<Arc<Family>> {
    let all: Vec<_> = (0..corpus.files.len() as u32).map(FileId).collect();
    let Keys { wholes, starts, units } = Keys::of(corpus, &all).of_first_edition(corpus);
    let (wholes, starts) = (
        Change { removed: Vec::new(), added: wholes },
        Change { removed: Vec::new(), added: starts },
    );
    let (mut proposals, near) = rayon::join(
        || Exact::default().update(corpus, wholes, starts),
        || near::first_edition::proposals(corpus, units),
    );
    proposals.extend(near);
    let mut selection = Selection::default();
    select(corpus, &mut selection, proposals);
    let kept: Vec<_> = selection.all_kept().filter_map(|it| selection.kept(it)).collect();
    kept.into_par_iter().map(|it| Arc::new(Family::new(corpus, it))).collect()
}

fn select(corpus: Corpus, selection: &mut Selection, mut proposals: Vec<Proposal>) -> Vec<Origin> {
    for (_, candidate) in &mut proposals {
        candidate.take_if(|candidate| !is_wanted(corpus, candidate));
    }
    selection.update(proposals)
}

fn is_wanted(corpus: Corpus, candidate: &Candidate) -> bool {
    // Drop MetaAST matches among Elixir files: the search of their own trees finds those.
    let is_elixir_as_meta = |&span: &Span| *corpus.region_kind(span) == RegionKind::ElixirAsMeta;
    candidate.spans.len() >= corpus.options.min_occurrences
        && !candidate.spans.iter().all(is_elixir_as_meta)
}

impl Keys {
    fn of(corpus: Corpus, ids: &[FileId]) -> Self {
        let present = ids.iter().filter_map(|&id| Some((id, corpus.find(id)?)));
        let spans = |pieces: fn(&File) -> &[Piece]| {
            let span = |id, piece: &Piece| (piece.key, Span::new(id, piece.nodes()));
            present
                .clone()
                .flat_map(|(id, file)| pieces(file).iter().map(move |it| span(id, it)))
                .collect()
        };
        let starts = || present.clone().flat_map(|(id, file)| runs::starts(id, file)).collect();
        let (starts, (wholes, units)) =
            rayon::join(starts, || (spans(|file| &file.wholes), spans(|file| &file.units)));
        Self { wholes, starts, units }
    }

    /// Files are read by the current rules, which add pieces to those of the first edition.
    fn of_first_edition(mut self, corpus: Corpus) -> Self {
        self.wholes.retain(|&(_, span)| {
            corpus.mass(span) >= corpus.options.min_mass
                && *corpus.region_kind(span) != RegionKind::WithWiring
        });
        self.starts.retain(|(_, start)| corpus.roots(start.span(corpus)).all(|it| !it.is_step));
        self.units.retain(|&(_, span)| {
            corpus.mass(span) >= corpus.options.min_lighter_mass(false) && !corpus.is_module(span)
        });
        self
    }
}
