//! Where a file's strings and tests are. No search looks at them, but the worth of a family does.

use homolog_core::source::ByteRange;
use homolog_core::syntax::{interpolated, is_sigil, sections};
use homolog_core::tree::{Kind, NodeId, PerNode, Tree, sym};
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum TestPart {
    Case,
    Setup,
}

impl TestPart {
    pub fn of_macro(name: &str) -> Option<Self> {
        match name {
            "test" | "property" => Some(Self::Case),
            "setup" | "setup_all" => Some(Self::Setup),
            _ => None,
        }
    }
}

/// Each list is in order, and none of its ranges lies within another.
#[derive(Default, Serialize, Deserialize)]
pub struct Landmarks {
    /// Strings and sigils.
    texts: Vec<ByteRange>,
    tests: Vec<(ByteRange, TestPart)>,
}

impl Landmarks {
    /// Of the nodes `ids`, which may come in any order.
    pub fn of_elixir(tree: &Tree, ranges: &PerNode<Option<ByteRange>>, ids: &[NodeId]) -> Self {
        let (Tree { nodes, pool }, mut texts, mut tests) = (tree, Vec::new(), Vec::new());
        for &id in ids {
            match nodes.kind(id) {
                Kind::String(_) => texts.extend(ranges[id]),
                Kind::Call(sym::BITS)
                    if nodes.children(id).any(|it| interpolated(nodes, it).is_some()) =>
                {
                    texts.extend(ranges[id])
                }
                Kind::Call(name) if is_sigil(pool, name) => texts.extend(ranges[id]),
                Kind::Call(name) => {
                    let Some(part) = TestPart::of_macro(pool.spelling(name)) else { continue };
                    tests.extend(sections(nodes, id).next().and(ranges[id]).map(|it| (it, part)));
                }
                _ => {}
            }
        }
        Self { tests: outermost(tests, |(range, _)| *range), ..Self::of_texts(texts) }
    }

    pub fn of_texts(texts: Vec<ByteRange>) -> Self {
        Self { texts: outermost(texts, |range| *range), tests: Vec::new() }
    }

    /// The strings and sigils within `range`.
    pub fn texts(&self, range: ByteRange) -> impl Iterator<Item = ByteRange> {
        let first = self.texts.partition_point(|text| text.start < range.start);
        self.texts[first..].iter().copied().take_while(move |text| text.end <= range.end)
    }

    /// The first part of a test that `range` lies in, or holds.
    pub fn test_part(&self, range: ByteRange) -> Option<TestPart> {
        let next = self.tests.partition_point(|(test, _)| test.end <= range.start);
        self.tests.get(next).filter(|(test, _)| test.start < range.end).map(|&(_, part)| part)
    }
}

fn outermost<T>(mut all: Vec<T>, range: impl Fn(&T) -> ByteRange) -> Vec<T> {
    all.sort_unstable_by_key(|it| (range(it).start, Reverse(range(it).end)));
    all.dedup_by(|it, outer| range(it).start < range(outer).end);
    all.shrink_to_fit();
    all
}
