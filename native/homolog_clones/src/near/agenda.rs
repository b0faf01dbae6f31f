//! The units that have to take their turn again after a change.

use super::table::{Close, Table};
use super::unit::{Turn, UnitId};
use crate::span::Corpus;
use std::collections::BTreeSet;

/// Even a small project can afford to look at this many neighbours.
const MIN_BUDGET: usize = 4_096;

pub struct Agenda {
    pub waiting: BTreeSet<Turn>,
    /// The turn that is being taken. Nothing before it can be affected any more.
    now: Option<Turn>,
    reach: Reach,
}

enum Reach {
    /// Has the number of neighbours that may still be looked at. When a family of a thousand
    /// breaks up, telling each member's neighbours costs more than letting all units search again.
    Neighbours(usize),
    /// Every unit whose turn is still to come is waiting, or will be once it is added.
    Everyone,
}

impl Agenda {
    pub fn new(table: &Table) -> Self {
        let reach = match table.count() {
            0 => Reach::Everyone,
            units => Reach::Neighbours(units.max(MIN_BUDGET)),
        };
        Self { waiting: BTreeSet::new(), now: None, reach }
    }

    pub fn next(&mut self) -> Option<Turn> {
        self.now = self.waiting.pop_first();
        self.now
    }

    /// Notes that a unit came, is going, moved or changed its state. That matters to itself and
    /// to the searches that could have met it.
    pub fn disturb(&mut self, corpus: Corpus, table: &Table, id: UnitId) {
        let now = self.now;
        let is_to_come = |turn: &Turn| Some(*turn) > now;
        self.waiting.extend(Some(table[id].turn).filter(is_to_come));
        let Reach::Neighbours(budget) = self.reach else { return };
        let Close { units: close, is_complete } = table.close_to(corpus, id);
        if let Some(left) = budget.checked_sub(close.len() + 1).filter(|_| is_complete) {
            let searchers =
                close.iter().map(|&(other, _)| &table[other]).filter(|it| it.search.is_some());
            self.waiting.extend(searchers.map(|unit| unit.turn).filter(is_to_come));
            self.reach = Reach::Neighbours(left);
        } else {
            self.waiting.extend(table.all().map(|unit| unit.turn).filter(is_to_come));
            self.reach = Reach::Everyone;
        }
    }
}
