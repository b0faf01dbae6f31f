//! The near search as the first edition ran it, which the baselines of that edition rest on.
//!
//! It searched for 32 units at once, each with the states from before any of them, and so sometimes
//! chose other members than one search after another does. It cannot be updated, only run again.

use super::Near;
use super::search::{gather, promising, search};
use super::unit::{State, UnitId};
use crate::postings::Change;
use crate::span::{Corpus, Origin, Proposal, Span};
use homolog_core::outline::Key;
use rayon::prelude::*;

const BATCH: usize = 32;

pub fn proposals(corpus: Corpus, units: Vec<(Key, Span)>) -> Vec<Proposal> {
    let mut near = Near::default();
    let revisions = near.revise(corpus, Change { removed: Vec::new(), added: units });
    let mut waiting =
        near.table.add(corpus, revisions.into_iter().filter_map(|(_, unit)| unit).collect());
    let (table, mut states) = (&near.table, vec![State::Free; waiting.len()]);
    waiting.retain(|&id| table[id].mass >= corpus.options.min_fuzzy_mass);
    waiting.sort_unstable_by_key(|&id| table[id].turn);

    let (mut waiting, mut proposals) = (waiting.into_iter(), Vec::new());
    loop {
        let free = waiting.by_ref().filter(|id| states[id.0 as usize] == State::Free);
        let batch: Vec<_> = free.take(BATCH).collect();
        if batch.is_empty() {
            return proposals;
        }
        let similar = |&id: &UnitId| {
            let state = |other: UnitId| states[other.0 as usize];
            search(corpus, table, &table[id], &promising(corpus, table, id), &[], state).similar
        };
        let found: Vec<_> = batch.par_iter().map(similar).collect();
        for (id, similar) in batch.into_iter().zip(found) {
            if states[id.0 as usize] != State::Free {
                continue;
            }
            states[id.0 as usize] = State::Searched;
            let mut members = similar.clone();
            members.retain(|(member, _)| states[member.0 as usize] == State::Free);
            let are_free = !members.is_empty();
            let members = if are_free { &members } else { &similar[..similar.len().min(1)] };
            let (candidate, taken) = gather(corpus, table, &table[id], members).unzip();
            for member in taken.into_iter().flatten().filter(|_| are_free) {
                states[member.0 as usize] = State::Member;
            }
            proposals.push((Origin::Near(table[id].turn.identity), candidate));
        }
    }
}
