//! Finds repeated runs of consecutive statements, arms or functions, each at its full length.
//!
//! All places that start alike form a group, which is extended one item at a time and split where
//! its members differ. A group whose members all follow the same item is dropped, since a longer
//! run contains it. So a run of n items costs n steps, not n squared.

use crate::file::{File, Piece, is_large_enough};
use crate::span::{Corpus, FileId, Span};
use homolog_core::normalize::Numbering;
use homolog_core::outline::{Key, mix, variable_pattern};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// One of a file's items.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Position {
    file: FileId,
    index: u32,
}

impl Position {
    pub fn span(self, corpus: Corpus) -> Span {
        Items(corpus).span(self, 0..1)
    }

    /// How many items lie from `earlier` to here, if both are in one file.
    fn since(self, earlier: Self) -> Option<usize> {
        (self.file == earlier.file).then(|| (self.index - earlier.index) as usize)
    }
}

struct Group {
    /// In order, and far enough apart not to overlap.
    starts: Vec<Position>,
    length: usize,
    /// Set while the run only repeats its own first `period` items, as `a b a b a` does.
    period: Option<usize>,
}

/// Each place where a run could start, under the key of its first two items.
pub fn starts(id: FileId, file: &File) -> impl Iterator<Item = (Key, Position)> {
    file.items.windows(2).zip(0..).filter_map(move |(pair, index)| {
        Some((mix(pair[0]?.key, pair[1]?.key), Position { file: id, index }))
    })
}

/// The heavy runs that are repeated from `starts`, which must be in order and have one key.
pub fn grow(corpus: Corpus, starts: Vec<Position>) -> Vec<Span> {
    let (items, mut found) = (Items(corpus), Vec::new());
    let mut pending: Vec<_> = (!starts.is_empty())
        .then_some(Group { starts, length: 1, period: None })
        .into_iter()
        .collect();
    while let Some(group) = pending.pop() {
        let parts = items.split(&group.starts, group.length);
        let longer: Vec<_> = parts.into_iter().map(|starts| items.extend(&group, starts)).collect();
        let is_whole = |longer: &Group| longer.starts.len() == group.starts.len();
        if group.length > 1 && !longer.iter().any(is_whole) {
            items.collect(&group, &mut found);
        }
        pending.extend(longer.into_iter().filter(|group| group.starts.len() > 1));
    }
    found
}

struct Items<'c>(Corpus<'c>);

impl Items<'_> {
    /// Those from `start` to the end of its file.
    fn from(&self, start: Position) -> &[Option<Piece>] {
        &self.0.file(start.file).items[start.index as usize..]
    }

    fn key(&self, start: Position, offset: usize) -> Option<Key> {
        self.from(start)[offset].map(|item| item.key)
    }

    fn span(&self, start: Position, offsets: Range<usize>) -> Span {
        let [first, last] = [offsets.start, offsets.end - 1]
            .map(|offset| self.from(start)[offset].expect("a run has no gap").nodes());
        Span::new(start.file, first.start..last.end)
    }

    /// Divides `starts` by the item `offset` further on, and keeps the parts worth extending.
    fn split(&self, starts: &[Position], offset: usize) -> Vec<Vec<Position>> {
        let mut keyed: Vec<_> =
            starts.iter().filter_map(|&start| Some((self.key(start, offset)?, start))).collect();
        keyed.sort_unstable();
        let before = |start: Position| self.key(Position { index: start.index - 1, ..start }, 0);
        let follows_same_item = |part: &[(Key, Position)]| {
            let first = before(part[0].1);
            first.is_some() && part.iter().all(|&(_, start)| before(start) == first)
        };
        keyed
            .chunk_by(|left, right| left.0 == right.0)
            .filter(|part| part.len() > 1 && !follows_same_item(part))
            .map(|part| part.iter().map(|&(_, start)| start).collect())
            .collect()
    }

    /// Adds one item to `group` for `starts`, and drops those that would now overlap.
    fn extend(&self, group: &Group, mut starts: Vec<Position>) -> Group {
        let (length, first) = (group.length + 1, starts[0]);
        let repeats = |period: &usize| {
            self.key(first, group.length - period) == self.key(first, group.length)
        };
        let mut period = group.period.filter(repeats);
        starts.dedup_by(|start, kept| {
            let overlapping = start.since(*kept).filter(|&distance| distance < length);
            period = period.or(overlapping);
            overlapping.is_some()
        });
        Group { starts, length, period }
    }

    fn collect(&self, group: &Group, found: &mut Vec<Span>) {
        let mut starts = group.starts.clone();
        if group.period.is_some() {
            // The two halves of a hundred like clauses are no clone: the clause itself is.
            starts.dedup_by(|start, kept| {
                start
                    .since(*kept)
                    .is_some_and(|count| self.from(*kept)[..count].iter().all(Option::is_some))
            });
        }
        let mut add = |offsets: Range<usize>| {
            let spans = starts.iter().map(|&start| self.span(start, offsets.clone()));
            found.extend(spans.filter(|&span| is_large_enough(self.0.roots(span), self.0.options)));
        };
        if starts.len() > 1 {
            add(0..group.length);
            // A shorter stretch has at least two items, and so needs a run of three.
            let stretches =
                (group.length > 2).then(|| self.consistent_stretches(&starts, group.length));
            stretches
                .into_iter()
                .flatten()
                .filter(|it| (2..group.length).contains(&it.len()))
                .for_each(add);
        }
    }

    /// Cuts a run wherever its members use their variables differently.
    fn consistent_stretches(&self, starts: &[Position], length: usize) -> Vec<Range<usize>> {
        let fresh = || starts.iter().map(|_| Numbering::default()).collect::<Vec<_>>();
        let agree = |numberings: &mut [Numbering<u32>], offset: usize| {
            let mut patterns = starts.iter().zip(numberings).map(|(&start, numbering)| {
                let item = self.span(start, offset..offset + 1);
                variable_pattern(self.0.file(item.file).nodes(item.nodes()), numbering)
            });
            let first = patterns.next();
            patterns.all(|pattern| Some(pattern) == first)
        };
        let (mut stretches, mut first, mut numberings) = (Vec::new(), 0, fresh());
        for offset in 0..length {
            if agree(&mut numberings, offset) {
                continue;
            }
            stretches.push(first..offset);
            (first, numberings) = (offset, fresh());
            if !agree(&mut numberings, offset) {
                (first, numberings) = (offset + 1, fresh());
            }
        }
        stretches.push(first..length);
        stretches
    }
}
