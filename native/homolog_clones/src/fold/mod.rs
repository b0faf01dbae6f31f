//! Folds the families that overlap into findings, so that each story is told once.
//!
//! Families that overlap, directly or through others, are a group. A group's findings depend on
//! nothing outside it, so an update folds again only the groups that it touches.

mod sites;
mod story;

use crate::span::{Corpus, FileId, Origin};
use crate::{Family, Fragment};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Files are cut into blocks of this many bytes, to find what overlaps a fragment.
const BLOCK_BYTES: u32 = 1024;

type Block = (FileId, u32);

#[derive(Default)]
pub struct Folds {
    families: FxHashMap<Origin, Arc<Family>>,
    /// The fragments that reach into each block, by their family and their place in it.
    covering: FxHashMap<Block, Vec<(Origin, usize)>>,
    /// For each family, the key of its group.
    keys: FxHashMap<Origin, Origin>,
    /// Each under one of its members.
    groups: FxHashMap<Origin, Group>,
}

struct Group {
    members: Vec<Origin>,
    findings: Vec<Arc<Family>>,
}

/// The findings of the groups that an update touched.
#[derive(Default)]
pub struct Refolded {
    pub before: Vec<Arc<Family>>,
    pub after: Vec<Arc<Family>>,
}

/// A family, and the numbers within its group of those that it overlaps.
struct Member {
    family: Arc<Family>,
    neighbours: Vec<usize>,
}

impl Folds {
    /// In no order.
    pub fn findings(&self) -> impl Iterator<Item = &Arc<Family>> {
        self.groups.values().flat_map(|group| &group.findings)
    }

    /// Sets or removes the family of each origin.
    pub fn update(
        &mut self,
        corpus: Corpus,
        changes: Vec<(Origin, Option<Arc<Family>>)>,
    ) -> Refolded {
        let (mut refolded, mut loose) = (Refolded::default(), Vec::new());
        for (origin, family) in changes {
            loose.extend(self.dissolve(origin, &mut refolded));
            self.replace(origin, family);
            loose.push(origin);
        }
        let mut groups = Vec::new();
        for origin in loose {
            if self.families.contains_key(&origin) && !self.keys.contains_key(&origin) {
                groups.push(self.gather(origin, &mut refolded));
            }
        }
        let fold = |(members, group): (Vec<Origin>, Vec<Member>)| {
            (members[0], Group { members, findings: story::findings(corpus, &group) })
        };
        for (key, group) in groups.into_par_iter().map(fold).collect::<Vec<_>>() {
            refolded.after.extend(group.findings.iter().cloned());
            self.groups.insert(key, group);
        }
        refolded
    }

    /// Ends the group of `origin`, if it has one from before this update, and gives its members.
    fn dissolve(&mut self, origin: Origin, refolded: &mut Refolded) -> Vec<Origin> {
        let group = self.keys.get(&origin).and_then(|key| self.groups.remove(key));
        let Some(Group { members, findings }) = group else { return Vec::new() };
        refolded.before.extend(findings);
        for member in &members {
            self.keys.remove(member);
        }
        members
    }

    fn replace(&mut self, origin: Origin, family: Option<Arc<Family>>) {
        let old = self.families.remove(&origin);
        let mut old_blocks: Vec<_> =
            old.iter().flat_map(|it| &it.fragments).flat_map(blocks).collect();
        old_blocks.dedup();
        for block in old_blocks {
            self.covering.entry(block).and_modify(|it| it.retain(|&(other, _)| other != origin));
        }
        for (number, fragment) in family.iter().flat_map(|it| it.fragments.iter().enumerate()) {
            blocks(fragment)
                .for_each(|it| self.covering.entry(it).or_default().push((origin, number)));
        }
        self.families.extend(family.map(|family| (origin, family)));
    }

    /// The group of `start`, which comes first. It takes in the older groups that it meets.
    fn gather(&mut self, start: Origin, refolded: &mut Refolded) -> (Vec<Origin>, Vec<Member>) {
        let (mut origins, mut members) = (vec![start], Vec::new());
        let mut numbers = FxHashMap::from_iter([(start, 0)]);
        while let Some(&origin) = origins.get(members.len()) {
            self.dissolve(origin, refolded);
            let number = |other: Origin| {
                *numbers.entry(other).or_insert_with(|| {
                    origins.push(other);
                    origins.len() - 1
                })
            };
            let neighbours = self.neighbours(origin).into_iter().map(number).collect();
            members.push(Member { family: self.families[&origin].clone(), neighbours });
        }
        self.keys.extend(origins.iter().map(|&origin| (origin, start)));
        (origins, members)
    }

    fn neighbours(&self, origin: Origin) -> Vec<Origin> {
        let mut found = Vec::new();
        for fragment in &self.families[&origin].fragments {
            let nearby = blocks(fragment).filter_map(|block| self.covering.get(&block)).flatten();
            let overlaps = |&&(other, number): &&(Origin, usize)| {
                other != origin && self.families[&other].fragments[number].overlap(fragment) > 0
            };
            found.extend(nearby.filter(overlaps).map(|&(other, _)| other));
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

fn blocks(Fragment { span, bytes, .. }: &Fragment) -> impl Iterator<Item = Block> + use<> {
    let file = span.file;
    (bytes.start / BLOCK_BYTES..=bytes.end / BLOCK_BYTES).map(move |number| (file, number))
}
