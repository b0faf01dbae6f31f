//! Finds repeated runs of consecutive statements, arms or functions, each at its full length.
//!
//! All places that start alike form a group, which is extended one item at a time and split where
//! its members differ. A group whose members all follow the same item is dropped, since a longer
//! run contains it. So a run of n items costs n steps, not n squared.

use super::span::{Corpus, Span};
use crate::normalize::Numbering;
use crate::outline::{Key, Sort, mix};
use rayon::prelude::*;

#[derive(Clone, Copy)]
struct Item {
    key: Key,
    span: Span,
}

/// The items of every sequence, with a gap wherever a run must end.
struct Items<'c> {
    corpus: &'c Corpus<'c>,
    all: Vec<Option<Item>>,
}

struct Group {
    /// In order, and far enough apart not to overlap.
    starts: Vec<usize>,
    length: usize,
    /// Set while the run only repeats its own first `period` items, as `a b a b a` does.
    period: Option<usize>,
}

pub fn repeated(corpus: &Corpus) -> Vec<Span> {
    let all = (0..corpus.files.len()).into_par_iter().flat_map_iter(|file| items_of(corpus, file));
    let items = Items { corpus, all: [None].into_par_iter().chain(all).collect() };
    let seeds = items.split((0..items.all.len()).collect(), 0);
    seeds.into_par_iter().flat_map_iter(|starts| items.grow(starts)).collect()
}

fn items_of(corpus: &Corpus, file: usize) -> Vec<Option<Item>> {
    let (outline, facts) = (&corpus.files[file].outline, &corpus.files[file].facts);
    let item = |index: usize| {
        let span = Span::new(file, index..outline.after(index));
        let is_heavy = facts[index].mass >= corpus.options.min_mass;
        let key = if is_heavy { corpus.shape(span) } else { mix(0, outline.0[index].shape) };
        facts[index].is_code.then_some(Item { key, span })
    };
    let is_sequence =
        |&index: &usize| matches!(outline.0[index].sort, Sort::Sequence | Sort::Lambda);
    let sequences = (0..facts.len())
        .filter(is_sequence)
        .filter(|&index| outline.children(index).nth(1).is_some());
    sequences.flat_map(|index| outline.children(index).map(item).chain([None])).collect()
}

impl Items<'_> {
    fn key(&self, position: usize) -> Option<Key> {
        self.all[position].map(|item| item.key)
    }

    fn span(&self, start: usize, length: usize) -> Span {
        let [first, last] =
            [start, start + length - 1].map(|at| self.all[at].expect("a run has no gap").span);
        Span { end: last.end, ..first }
    }

    /// Divides `starts` by the item `offset` further on, and keeps the parts worth extending.
    fn split(&self, mut starts: Vec<usize>, offset: usize) -> Vec<Vec<usize>> {
        starts.retain(|start| self.all[start + offset].is_some());
        starts.sort_by_cached_key(|start| self.key(start + offset));
        let parts =
            starts.chunk_by(|left, right| self.key(left + offset) == self.key(right + offset));
        let follows_same_item = |part: &[usize]| {
            let before = self.key(part[0] - 1);
            before.is_some() && part.iter().all(|start| self.key(start - 1) == before)
        };
        parts
            .filter(|part| part.len() > 1 && !follows_same_item(part))
            .map(<[usize]>::to_vec)
            .collect()
    }

    fn grow(&self, starts: Vec<usize>) -> Vec<Span> {
        let mut found = Vec::new();
        let mut pending = vec![Group { starts, length: 1, period: None }];
        while let Some(group) = pending.pop() {
            let parts = self.split(group.starts.clone(), group.length);
            let longer: Vec<_> =
                parts.into_iter().map(|starts| self.extend(&group, starts)).collect();
            let is_whole = |longer: &Group| longer.starts.len() == group.starts.len();
            if group.length > 1 && !longer.iter().any(is_whole) {
                self.collect(&group, &mut found);
            }
            pending.extend(longer.into_iter().filter(|group| group.starts.len() > 1));
        }
        found
    }

    /// Adds one item to `group` for `starts`, and drops those that would now overlap.
    fn extend(&self, group: &Group, mut starts: Vec<usize>) -> Group {
        let (length, last) = (group.length + 1, starts[0] + group.length);
        let mut period = group.period.filter(|period| self.key(last - period) == self.key(last));
        starts.dedup_by(|start, kept| {
            let overlaps = *start - *kept < length;
            period = period.or(overlaps.then_some(*start - *kept));
            overlaps
        });
        Group { starts, length, period }
    }

    fn collect(&self, group: &Group, found: &mut Vec<Span>) {
        let mut starts = group.starts.clone();
        if group.period.is_some() {
            // The two halves of a hundred like clauses are no clone: the clause itself is.
            starts.dedup_by(|start, kept| self.all[*kept..*start].iter().all(Option::is_some));
        }
        let mut add = |offset: usize, length: usize| {
            let spans = starts.iter().map(|start| self.span(start + offset, length));
            found.extend(
                spans.filter(|&span| self.corpus.mass(span) >= self.corpus.options.min_mass),
            );
        };
        if starts.len() > 1 {
            add(0, group.length);
            let pieces = self.consistent_pieces(&starts, group.length);
            pieces
                .into_iter()
                .filter(|piece| (2..group.length).contains(&piece.len()))
                .for_each(|piece| add(piece.start, piece.len()));
        }
    }

    /// Cuts a run wherever its members use their variables differently.
    fn consistent_pieces(&self, starts: &[usize], length: usize) -> Vec<std::ops::Range<usize>> {
        let fresh = || starts.iter().map(|_| Numbering::default()).collect::<Vec<_>>();
        let agree = |numberings: &mut [Numbering<u32>], offset: usize| {
            let mut patterns = starts.iter().zip(numberings).map(|(start, numbering)| {
                let span = self.span(start + offset, 1);
                self.corpus.file(span).outline.continue_pattern(span.nodes(), numbering)
            });
            let first = patterns.next();
            patterns.all(|pattern| Some(pattern) == first)
        };
        let (mut pieces, mut first, mut numberings) = (Vec::new(), 0, fresh());
        for offset in 0..length {
            if agree(&mut numberings, offset) {
                continue;
            }
            pieces.push(first..offset);
            (first, numberings) = (offset, fresh());
            if !agree(&mut numberings, offset) {
                (first, numberings) = (offset + 1, fresh());
            }
        }
        pieces.push(first..length);
        pieces
    }
}
