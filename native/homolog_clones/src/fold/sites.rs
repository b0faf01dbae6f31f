//! The places of a story: the fragments of its families, joined where they overlap or nearly touch.

use crate::Family;
use crate::family::id_of_parts;
use crate::span::{Candidate, Corpus, Hides, Span};
use homolog_core::similarity::similarity_above;
use std::cmp::Reverse;
use std::sync::Arc;

#[derive(Clone)]
pub struct Sites<'s> {
    corpus: Corpus<'s>,
    /// In order, and disjoint.
    spans: Vec<Span>,
}

impl<'s> Sites<'s> {
    /// None for a family in a region that is made from another, whose spans cannot be joined.
    pub fn of(corpus: Corpus<'s>, family: &Family) -> Option<Self> {
        let is_own = |&span: &Span| !corpus.region_kind(span).is_derived();
        family.spans.iter().all(is_own).then(|| Self { corpus, spans: family.spans.clone() })
    }

    /// Adds the family if it overlaps two sites or more, and has one copy at most in each.
    pub fn add(&mut self, family: &Family) -> bool {
        if Self::of(self.corpus, family).is_none() {
            return false;
        }
        let mut homes = Vec::with_capacity(family.spans.len());
        for &span in &family.spans {
            let mut overlapping = span.overlapping(&self.spans);
            homes.push(overlapping.next());
            if overlapping.next().is_some() {
                return false;
            }
        }
        let mut taken: Vec<_> = homes.iter().flatten().copied().collect();
        if taken.len() < 2 || taken.windows(2).any(|pair| pair[0] == pair[1]) {
            return false;
        }
        let mut spans = Vec::with_capacity(self.spans.len() + homes.len());
        for (&span, home) in family.spans.iter().zip(homes) {
            let home = home.or_else(|| {
                let beside = self.beside(span).filter(|site| !taken.contains(site));
                beside.inspect(|&site| taken.push(site))
            });
            spans.push(home.map_or(span, |site| site.hull(span)));
        }
        taken.sort_unstable();
        spans.extend(self.spans.iter().filter(|site| taken.binary_search(site).is_err()));
        spans.sort_unstable();
        let are_apart = spans.windows(2).all(|pair| pair[0].overlap(pair[1]) == 0);
        if are_apart {
            self.spans = spans;
        }
        are_apart
    }

    /// A site that only a few functions part from `span`: those that differ in this copy of a block.
    fn beside(&self, span: Span) -> Option<Span> {
        let after = self.spans.partition_point(|&site| site < span);
        let around = self.spans[after.saturating_sub(1)..].iter().take(2).copied();
        around.filter(|site| site.file == span.file).find(|&site| {
            let hull = site.hull(span);
            hull.size() <= 2 * (site.size() + span.size())
                && self.corpus.file(span.file).holds_only_functions(hull.nodes())
        })
    }

    /// If one site is less than half of another, the number of a family that makes it so. The
    /// first of `families` leads, and is never the one.
    pub fn misfit(&self, families: &[&Family]) -> Option<usize> {
        let order = |&&site: &&Span| (site.size(), self.corpus.by_name(site));
        let (smallest, largest) =
            (*self.spans.iter().min_by_key(order)?, *self.spans.iter().max_by_key(order)?);
        (2 * smallest.size() < largest.size()).then_some(())?;
        let share = |number: usize, site: Span| {
            site.overlapping(&families[number].spans).next().map(Span::size)
        };
        let site = if share(0, smallest).is_some() { largest } else { smallest };
        (1..families.len())
            .filter_map(|number| Some((share(number, site)?, number)))
            .max()
            .map(|it| it.1)
    }

    /// The sites as a family of their own, unless they are too light or too little alike.
    pub fn family<'f>(&self, parts: impl Iterator<Item = &'f Arc<Family>>) -> Option<Family> {
        let Self { corpus, ref spans } = *self;
        let representative =
            *spans.iter().min_by_key(|&&it| (Reverse(it.size()), corpus.by_name(it)))?;
        let (options, masses) = (corpus.options, spans.iter().map(|&span| corpus.mass(span)));
        if masses.clone().max()? < options.min_small_fuzzy_mass
            || masses.min()? < options.min_lighter_mass(true)
        {
            return None;
        }
        let (cut, least) = (corpus.cut(representative), options.min_folded_similarity());
        let lowest = spans.iter().try_fold(1.0_f64, |lowest, &span| {
            Some(lowest.min(similarity_above(&cut, &corpus.cut(span), least).score()))
                .filter(|&it| it >= least)
        })?;
        let candidate = Candidate {
            spans: spans.clone(),
            representative,
            identities: Vec::new(),
            similarity: lowest,
            hides: Hides::Nothing,
        };
        Some(Family { id: id_of_parts(parts), is_hull: true, ..Family::new(corpus, &candidate) })
    }
}
