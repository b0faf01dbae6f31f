//! Tells which of today's copies were there before. Both gates ask it.
//!
//! Each copy of an accepted family is a seat, with its file and its code. Today's copies take seats:
//! first in their own file, and then, if they were moved, in any. A seat can be spent once only, so
//! one more copy finds none. Nor is it free while its own code stands elsewhere in its file. A copy
//! that lies inside a seated one needs no seat.

use super::copies::{Portion, portions};
use super::grains::{Grain, Grains};
use super::growth::{MIN_ADDITION, Match, Standing, share};
use super::remains::Remains;
use crate::Family;
use crate::baseline::{Entry, owner};
use crate::coverage::Coverage;
use crate::span::{Corpus, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;
use std::cmp::Reverse;
use std::sync::Arc;

/// The share of a portion that must have been in its own file, and in another file.
const MIN_SHARE_IN_PLACE: f64 = 0.6;
const MIN_SHARE_MOVED: f64 = 0.8;

/// A moved portion is looked for under so many of its rarest grains, in so many seats under each.
const MAX_PROBES: usize = 6;
const MAX_SEATS_PER_PROBE: usize = 64;

pub struct Judgement {
    /// By the id of a family, one for each of its fragments.
    pub standings: FxHashMap<String, Vec<Standing>>,
    /// By entry, each copy whose seat a family took or has grown out of, with that family's id.
    pub takers: Vec<Vec<(usize, String)>>,
    /// By entry, how many of its seats are spent or out of sight.
    pub needed: Vec<u32>,
}

struct Seat<'l> {
    entry: usize,
    copy: usize,
    file: &'l str,
    is_spent: bool,
    /// What is not spent yet. It is decoded on first need.
    left: OnceCell<Grains>,
}

struct Claim<'l> {
    family: &'l Family,
    own: Option<usize>,
    files: Vec<String>,
    /// The numbers of its fragments. Those in a function that had a copy come first, and then
    /// those inside a larger family: if a pasted copy took their seat, they would pass without one.
    order: Vec<usize>,
    standings: Vec<Standing>,
    portions: OnceCell<Vec<Vec<Portion>>>,
}

struct Ledger<'l> {
    corpus: Corpus<'l>,
    entries: &'l [&'l Entry],
    seats: Vec<Seat<'l>>,
    takers: Vec<Vec<(usize, String)>>,
    /// By entry, the copies that have spent its seats.
    seated: Vec<Vec<Span>>,
    /// The families that have kept their id and all their seats.
    settled: Coverage,
    remains: Remains<'l>,
}

/// `file_of` gives the file of a place for the name of a document. A seat whose file `is_unseen`
/// may still have its copy, and so cannot be taken.
pub fn judge(
    corpus: Corpus,
    entries: &[&Entry],
    families: &[Arc<Family>],
    file_of: impl Fn(&str) -> String,
    is_unseen: impl Fn(&str) -> bool,
) -> Judgement {
    let mut needed = vec![0; entries.len()];
    let mut seats = Vec::new();
    for (entry, files) in entries.iter().map(|it| it.files()).enumerate() {
        for (copy, file) in files.enumerate() {
            match is_unseen(file) {
                true => needed[entry] += 1,
                false => {
                    seats.push(Seat { entry, copy, file, is_spent: false, left: OnceCell::new() })
                }
            }
        }
    }
    let (takers, remains) = (vec![Vec::new(); entries.len()], Remains::new(corpus, &file_of));
    let seated = vec![Vec::new(); entries.len()];
    let mut ledger =
        Ledger { corpus, entries, seats, takers, seated, settled: Coverage::default(), remains };
    let mut claims = claims(entries, families, &file_of);
    ledger.seat_in_own_entries(&mut claims, true);
    ledger.settled = wholly_known(&claims);
    ledger.seat_in_place(&mut claims);
    ledger.seat_in_own_entries(&mut claims, false);
    ledger.seat_moved(&mut claims);
    excuse_parts(&mut claims);

    ledger.seats.iter().for_each(|seat| needed[seat.entry] += u32::from(seat.is_spent));
    let standings = claims.into_iter().map(|it| (it.family.id.clone(), it.standings)).collect();
    Judgement { standings, takers: ledger.takers, needed }
}

/// The heaviest first.
fn claims<'l>(
    entries: &[&Entry],
    families: &'l [Arc<Family>],
    file_of: impl Fn(&str) -> String,
) -> Vec<Claim<'l>> {
    let by_id: FxHashMap<_, _> = entries.iter().map(|entry| entry.id.as_str()).zip(0..).collect();
    let places = entries.iter().flat_map(|it| (0..it.files().count()).map(|copy| it.place(copy)));
    let places = FxHashSet::from_iter(places);
    let (mut families, mut larger) = (Vec::from_iter(families), Coverage::default());
    families.sort_by_key(|family| (Reverse(family.mass), &family.id));
    let claim = |family: &'l Arc<Family>| {
        let fragments = &family.fragments;
        let mut order = Vec::from_iter(0..fragments.len());
        let files: Vec<_> = fragments.iter().map(|it| file_of(&it.document.name)).collect();
        order.sort_by_cached_key(|&it| {
            (!places.contains(&(&files[it], &owner(&fragments[it]))), !larger.holds(&fragments[it]))
        });
        larger.extend(fragments);
        Claim {
            family,
            own: by_id.get(family.id.as_str()).copied(),
            files,
            order,
            standings: vec![Standing::Unknown; fragments.len()],
            portions: OnceCell::new(),
        }
    };
    families.into_iter().map(claim).collect()
}

/// Makes known each copy that lies inside known ones, but for less than an addition. A lighter family
/// that has an unknown copy excuses nothing, since the wrong ones may have got its seats.
fn excuse_parts(claims: &mut [Claim]) {
    let mut known = wholly_known(claims);
    for Claim { family, standings, .. } in claims {
        for (fragment, standing) in family.fragments.iter().zip(standings) {
            let bytes = fragment.bytes.bytes().len().max(1) as f64;
            let outside =
                f64::from(fragment.mass) * (1.0 - f64::from(known.covered(fragment)) / bytes);
            if *standing == Standing::Known {
                known.extend([fragment]);
            } else if known.holds(fragment) && outside < MIN_ADDITION {
                *standing = Standing::Known;
            }
        }
    }
}

fn wholly_known(claims: &[Claim]) -> Coverage {
    claims.iter().filter(|it| it.waiting().is_empty()).flat_map(|it| &it.family.fragments).collect()
}

impl Claim<'_> {
    fn waiting(&self) -> Vec<usize> {
        self.order.iter().copied().filter(|&it| self.standings[it] != Standing::Known).collect()
    }
}

impl Ledger<'_> {
    fn left(&self, seat: usize) -> &Grains {
        let Seat { entry, copy, ref left, .. } = self.seats[seat];
        left.get_or_init(|| self.entries[entry].grains(copy))
    }

    fn spend(&mut self, seat: usize, left: Grains, family: &Family, span: Span) {
        (self.seats[seat].is_spent, self.seats[seat].left) = (true, left.into());
        self.seated[self.seats[seat].entry].push(span);
        self.note_taker(seat, family);
    }

    fn note_taker(&mut self, seat: usize, family: &Family) {
        let Seat { entry, copy, .. } = self.seats[seat];
        self.takers[entry].push((copy, family.id.clone()));
    }

    /// A family with the id of an entry has its code, so only the copies need counting.
    fn seat_in_own_entries(&mut self, claims: &mut [Claim], in_place: bool) {
        let mut free: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (number, seat) in self.seats.iter().enumerate().filter(|(_, seat)| !seat.is_spent) {
            let file = if in_place { seat.file } else { "" };
            free.entry(seat.entry).or_default().push((file, number));
        }
        for claim in claims {
            let Some(seats) = claim.own.and_then(|own| free.remove(&own)) else { continue };
            let mut by_file: FxHashMap<_, Vec<_>> = FxHashMap::default();
            seats.into_iter().for_each(|(file, seat)| by_file.entry(file).or_default().push(seat));
            for number in claim.waiting() {
                let file = if in_place { claim.files[number].as_str() } else { "" };
                if let Some(seat) = by_file.get_mut(file).and_then(Vec::pop) {
                    self.spend(
                        seat,
                        Grains::default(),
                        claim.family,
                        claim.family.fragments[number].span,
                    );
                    claim.standings[number] = Standing::Known;
                }
            }
        }
    }

    fn seat_in_place(&mut self, claims: &mut [Claim]) {
        let mut by_file: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (number, seat) in self.seats.iter().enumerate().filter(|(_, seat)| !seat.is_spent) {
            by_file.entry(seat.file).or_default().push(number);
        }
        for claim in claims {
            for number in claim.waiting() {
                let seats = by_file.get(claim.files[number].as_str()).cloned().unwrap_or_default();
                self.seat(claim, number, MIN_SHARE_IN_PLACE, |_| seats.clone());
            }
        }
    }

    fn seat_moved(&mut self, claims: &mut [Claim]) {
        let keys = |it: &Grains| {
            let mut keys = Vec::from_iter(
                [&it.names, &it.shapes].into_iter().flat_map(|bag| bag.all()).copied(),
            );
            keys.dedup();
            keys
        };
        let mut by_grain: FxHashMap<Grain, Vec<usize>> = FxHashMap::default();
        for seat in 0..self.seats.len() {
            keys(self.left(seat))
                .into_iter()
                .for_each(|it| by_grain.entry(it).or_default().push(seat));
        }
        let holders = |wanted: &Grains| {
            let mut lists: Vec<_> = keys(wanted).iter().filter_map(|it| by_grain.get(it)).collect();
            lists.sort_by_key(|seats| seats.len());
            let rarest = lists.into_iter().take(MAX_PROBES);
            let mut seats: Vec<_> =
                rarest.flat_map(|it| it.iter().take(MAX_SEATS_PER_PROBE)).copied().collect();
            seats.sort_unstable();
            seats.dedup();
            seats
        };
        for claim in claims.iter_mut().filter(|_| !by_grain.is_empty()) {
            claim
                .waiting()
                .into_iter()
                .for_each(|it| self.seat(claim, it, MIN_SHARE_MOVED, holders));
        }
    }

    /// Pays for each portion of a copy from the seats that `candidates` names. Spends nothing unless
    /// the copy is then known.
    fn seat(
        &mut self,
        claim: &mut Claim,
        number: usize,
        least: f64,
        candidates: impl Fn(&Grains) -> Vec<usize>,
    ) {
        let wanted = &claim.portions.get_or_init(|| portions(self.corpus, claim.family))[number];
        let (span, mut lefts) = (claim.family.fragments[number].span, FxHashMap::default());
        // The heaviest first, so that a new clause does not take the grains of an old one.
        let mut heaviest = Vec::from_iter(wanted);
        heaviest.sort_by(|left, right| right.mass.total_cmp(&left.mass));
        let mut portions = Vec::new();
        let mut names_before = 0;
        for portion @ Portion { shared: grains, all, bytes, .. } in heaviest {
            if self.settled.holds_all(span.file, *bytes) {
                names_before += all.sizes()[0];
                portions.push((portion, 1.0));
                continue;
            }
            let mut seats = candidates(grains);
            seats.retain(|&seat| !self.is_seated_beside(seat, span));
            let found = self.pay(claim.family, grains, seats, least, &mut lefts);
            portions.push((portion, share(&found, grains)));
        }
        names_before += lefts.keys().map(|&seat| self.left(seat).sizes()[0]).sum::<usize>();
        let names_unused = lefts.values().map(|left: &Grains| left.sizes()[0]).sum();
        let standing = Match { portions, names_before, names_unused }.standing(least);
        for (seat, left) in lefts {
            match standing {
                Standing::Known => self.spend(seat, left, claim.family, span),
                Standing::Extended => self.note_taker(seat, claim.family),
                Standing::Unknown => {}
            }
        }
        if standing != Standing::Unknown {
            claim.standings[number] = standing;
        }
    }

    /// Whether the code at `span` has another seat of the same entry, as a copy in another family.
    fn is_seated_beside(&self, seat: usize, span: Span) -> bool {
        let Seat { entry, is_spent, .. } = self.seats[seat];
        !is_spent && self.seated[entry].iter().any(|other| other.overlap(span) > 0)
    }

    /// The part of `wanted` that the seats hold. A seat counts only if it holds most of what is still
    /// wanted, or if most of it is wanted. `lefts` has what this copy has left of each seat so far.
    fn pay(
        &self,
        family: &Family,
        wanted: &Grains,
        mut seats: Vec<usize>,
        least: f64,
        lefts: &mut FxHashMap<usize, Grains>,
    ) -> Grains {
        let mut missing = wanted.clone();
        while share(&wanted.without(&missing), wanted) < 1.0 {
            let offer = |&seat: &usize| {
                let left = lefts.get(&seat).unwrap_or_else(|| self.left(seat));
                let common = left.common(&missing);
                let size = |it: &Grains| it.sizes().iter().sum::<usize>();
                let is_first = missing == *wanted;
                let fits = is_first && share(&common, wanted) >= least
                    || share(&common, left) >= MIN_SHARE_MOVED;
                (fits && size(&common) > 0)
                    .then(|| (size(&common), Reverse(size(left)), Reverse(seat)))
            };
            let Some((_, _, Reverse(seat))) = seats.iter().filter_map(offer).max() else { break };
            seats.retain(|&other| other != seat);
            if !self.is_occupied(seat, family) {
                let left = lefts.remove(&seat).unwrap_or_else(|| self.left(seat).clone());
                lefts.insert(seat, left.without(&missing));
                missing = missing.without(&left);
            }
        }
        wanted.without(&missing)
    }

    /// Whether the code of `seat` stands in its file as it was, and is no copy of `family`.
    fn is_occupied(&self, seat: usize, family: &Family) -> bool {
        let Seat { entry, file, .. } = self.seats[seat];
        let code = |seat: usize| self.entries[entry].grains(self.seats[seat].copy);
        let (own, remains) = (code(seat), self.remains.besides(family, file));
        // An entry of version 1 has no shapes, and names alone recur by chance.
        if own.shapes.all().is_empty() || !remains.contains(&own) {
            return false;
        }
        // Of several equal copies in one file, what remains occupies only so many seats.
        let first = self.seats.partition_point(|it| it.entry < entry);
        let rivals = (first..self.seats.len()).take_while(|&it| self.seats[it].entry == entry);
        let goes_first =
            |it: usize| (!self.seats[it].is_spent, it) < (!self.seats[seat].is_spent, seat);
        let count = rivals
            .filter(|&it| self.seats[it].file == file && goes_first(it) && code(it) == own)
            .count();
        remains.contains(&Grains::sum(std::iter::repeat_n(&own, count + 1)))
    }
}
