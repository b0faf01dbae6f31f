//! Type III: copies that were edited.
//!
//! From the heaviest down, each unit that has no family yet becomes a representative and takes the
//! free units similar to itself. So families never chain, and a thousand like clauses cost a
//! thousand alignments, not half a million.
//!
//! After a change, only the units on the [`Agenda`] take their turn again. Where a turn ends
//! otherwise than before, it puts the later units that this affects on the agenda too.

mod agenda;
pub mod first_edition;
mod labels;
mod prefixes;
mod search;
pub mod substance;
mod table;
mod unit;

use crate::postings::Change;
use crate::span::{Candidate, Corpus, Hides, Origin, Proposal, Span};
use agenda::Agenda;
use homolog_core::outline::Key;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use search::{gather, promising, search};
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use table::{Close, Table};
use unit::{Search, State, Turn, Unit, UnitId, Verdict};

/// Fewer turns than this are not worth other threads.
const MIN_REHEARSED: usize = 32;
/// Longer lists of neighbours are not kept from a rehearsal, as they may add up to the square.
const MAX_KEPT_NEIGHBOURS: usize = 256;

#[derive(Default, Serialize, Deserialize)]
pub struct Near {
    table: Table,
    searches_cut_short: usize,
}

/// The costly part of a turn, done ahead of it.
struct Rehearsal {
    promising: Option<Close>,
    measured: Vec<(Key, Verdict)>,
}

impl Near {
    pub fn searches_cut_short(&self) -> usize {
        self.searches_cut_short
    }

    /// Must be called while the files of `leaving` are still there: a unit from the cache has not
    /// counted its labels, and needs them to be removed.
    pub fn prepare(&self, corpus: Corpus, leaving: &[(Key, Span)]) {
        for id in leaving.iter().filter_map(|&(identity, _)| self.table.id(identity)) {
            self.table[id].counts(corpus, &self.table.ranks);
        }
    }

    pub fn update(&mut self, corpus: Corpus, change: Change<Span>) -> Vec<Proposal> {
        let (mut agenda, mut proposals) = (Agenda::new(&self.table), Vec::new());
        let revisions = self.revise(corpus, change);

        let mut new = Vec::new();
        for (identity, revised) in revisions {
            match (self.table.id(identity), revised) {
                (Some(id), Some(revised)) if revised.content == self.table[id].content => {
                    let unit = &mut self.table[id];
                    (unit.first, unit.spans, unit.mass) =
                        (revised.first, revised.spans, revised.mass);
                    agenda.disturb(corpus, &self.table, id);
                }
                (old, revised) => {
                    if let Some(id) = old {
                        self.conclude(corpus, id, None, &mut agenda);
                        agenda.disturb(corpus, &self.table, id);
                        self.table.remove(corpus, id);
                        proposals.push((Origin::Near(identity), None));
                    }
                    new.extend(revised);
                }
            }
        }
        for id in self.table.add(corpus, new) {
            agenda.disturb(corpus, &self.table, id);
        }

        let mut rehearsals = self.rehearse(corpus, &agenda);
        while let Some(turn) = agenda.next() {
            if let Some(id) = self.table.id(turn.identity) {
                proposals.extend(self.take_turn(corpus, id, rehearsals.remove(&id), &mut agenda));
            }
        }
        proposals
    }

    /// Ranks the new labels, and gives each identity that the change names with its unit afterwards.
    fn revise(&mut self, corpus: Corpus, change: Change<Span>) -> Vec<(Key, Option<Box<Unit>>)> {
        let mut files: Vec<_> = change.added.iter().map(|(_, span)| span.file).collect();
        files.dedup();
        let files: Vec<_> = files.into_iter().map(|id| corpus.file(id)).collect();
        let (tally, revisions) =
            rayon::join(|| labels::tally(&files), || self.revisions(corpus, change));
        self.table.ranks.learn(tally);
        revisions
    }

    fn revisions(
        &self,
        corpus: Corpus,
        Change { removed, added }: Change<Span>,
    ) -> Vec<(Key, Option<Box<Unit>>)> {
        let gone: FxHashSet<_> = removed.iter().map(|(_, span)| span.file).collect();
        let removed = removed.into_iter().map(|(identity, _)| (identity, None));
        let mut named: Vec<_> =
            removed.chain(added.into_iter().map(|(key, span)| (key, Some(span)))).collect();
        named.par_sort_unstable();
        let revise = |named: &[(Key, Option<Span>)]| {
            let identity = named[0].0;
            let old = self.table.id(identity).into_iter().flat_map(|id| &self.table[id].spans);
            let staying = old.copied().filter(|span| !gone.contains(&span.file));
            let mut spans: Vec<_> =
                staying.chain(named.iter().filter_map(|&(_, span)| span)).collect();
            spans.sort_unstable();
            spans.shrink_to_fit();
            (identity, Unit::new(corpus, identity, spans).map(Box::new))
        };
        named.par_chunk_by(|left, right| left.0 == right.0).map(revise).collect()
    }

    fn searches(&self, corpus: Corpus, id: UnitId) -> bool {
        let unit = &self.table[id];
        unit.mass >= corpus.options.min_small_fuzzy_mass && unit.state(unit.turn) == State::Free
    }

    /// Searches for the waiting units on all threads, with a guess at which units will have been
    /// taken by then. The turns themselves follow one by one, so a wrong guess only costs time.
    fn rehearse(&self, corpus: Corpus, agenda: &Agenda) -> FxHashMap<UnitId, Rehearsal> {
        if agenda.waiting.len() < MIN_REHEARSED {
            return FxHashMap::default();
        }
        let table = &self.table;
        let waiting: Vec<_> =
            agenda.waiting.iter().filter_map(|turn| table.id(turn.identity)).collect();
        let taken: FxHashMap<_, _> =
            waiting.iter().map(|&id| (id, AtomicBool::new(false))).collect();
        let rehearse = |&id: &UnitId| {
            let unit = &table[id];
            if taken[&id].load(Relaxed) || !self.searches(corpus, id) {
                return None;
            }
            let guess = |other: UnitId| match (table[other].state(unit.turn), taken.get(&other)) {
                (State::Free, Some(is_taken)) if is_taken.load(Relaxed) => State::Member,
                (State::Free, Some(_))
                    if table[other].turn < unit.turn && self.searches(corpus, other) =>
                {
                    State::Searched
                }
                (state, _) => state,
            };
            let promising = promising(corpus, table, id);
            let known = unit.search.as_ref().map_or(&[][..], |search| &search.measured);
            let found = search(corpus, table, unit, &promising, known, guess);
            let members = found.similar.iter().filter_map(|(member, _)| taken.get(member));
            members.for_each(|is_taken| is_taken.store(true, Relaxed));
            let promising =
                Some(promising).filter(|close| close.units.len() <= MAX_KEPT_NEIGHBOURS);
            Some((id, Rehearsal { promising, measured: found.measured }))
        };
        waiting.par_iter().with_max_len(MIN_REHEARSED).filter_map(rehearse).collect()
    }

    /// Returns a proposal unless the unit had no family and has none.
    fn take_turn(
        &mut self,
        corpus: Corpus,
        id: UnitId,
        rehearsal: Option<Rehearsal>,
        agenda: &mut Agenda,
    ) -> Option<Proposal> {
        let (table, unit) = (&self.table, &self.table[id]);
        let origin = Origin::Near(unit.turn.identity);
        let before = unit.search.as_ref().map_or(&[][..], |search| &search.measured);
        let had_family = before
            .iter()
            .any(|(_, verdict)| matches!(verdict, Verdict::Similar { .. } | Verdict::Loose { .. }));
        let (mut candidate, mut outcome) = (None, None);
        if self.searches(corpus, id) {
            let (kept, known) =
                rehearsal.map_or_else(|| (None, before.to_vec()), |it| (it.promising, it.measured));
            let promising = kept.unwrap_or_else(|| promising(corpus, table, id));
            let state = |other| table[other].state(unit.turn);
            let found = search(corpus, table, unit, &promising, &known, state);
            let members;
            (candidate, members) = gather(corpus, table, unit, &found.similar).unzip();
            // A loose copy stays free, since it may have closer copies of its own.
            let loosely = || gather(corpus, table, unit, &[found.loose?]);
            candidate =
                candidate.or_else(|| Some(Candidate { hides: Hides::Nothing, ..loosely()?.0 }));
            let free = members.into_iter().flatten().filter(|&member| state(member) == State::Free);
            outcome = Some(Search {
                claimed: free.map(|member| table[member].turn.identity).collect(),
                measured: found.measured.into(),
                is_cut_short: found.is_cut_short,
            });
        }
        self.conclude(corpus, id, outcome, agenda);
        (had_family || candidate.is_some()).then_some((origin, candidate))
    }

    /// Replaces the outcome of a unit's search, and disturbs each unit that it takes or lets go.
    fn conclude(
        &mut self,
        corpus: Corpus,
        id: UnitId,
        outcome: Option<Search>,
        agenda: &mut Agenda,
    ) {
        let turn = self.table[id].turn;
        let before = std::mem::replace(&mut self.table[id].search, outcome);
        let after = self.table[id].search.as_ref();
        let cut_short =
            |search: Option<&Search>| usize::from(search.is_some_and(|it| it.is_cut_short));
        self.searches_cut_short =
            self.searches_cut_short + cut_short(after) - cut_short(before.as_ref());

        let claims = |search: Option<&Search>, claim: Option<Turn>| -> Vec<_> {
            let members = search.into_iter().flat_map(|it| &it.claimed);
            members.filter_map(|&identity| Some((self.table.id(identity)?, claim))).collect()
        };
        let mut released = claims(before.as_ref(), None);
        // An earlier representative may have taken one of them in the meantime.
        released.retain(|&(member, _)| self.table[member].claimed_by == Some(turn));
        let claims: FxHashMap<_, _> =
            released.into_iter().chain(claims(after, Some(turn))).collect();
        for (member, claim) in claims {
            if std::mem::replace(&mut self.table[member].claimed_by, claim) != claim {
                agenda.disturb(corpus, &self.table, member);
            }
        }
    }
}
