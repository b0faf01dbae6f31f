//! Where a file's strings and tests are. No search looks at them, but the worth of a family does.

use homolog_core::source::ByteRange;
use homolog_core::syntax::{interpolated, is_sigil, sections};
use homolog_core::template::Markup;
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

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Text {
    Words,
    /// Reaches over all the plain strings of one `class={[...]}`.
    Classes,
    Drawing,
}

/// Each list is in order, and none of its ranges lies within another.
#[derive(Default, Serialize, Deserialize)]
pub struct Landmarks {
    /// Strings, sigils, and the texts and values of templates.
    texts: Vec<(ByteRange, Text)>,
    tests: Vec<(ByteRange, TestPart)>,
}

impl Landmarks {
    /// Of the nodes `ids`, which may come in any order.
    pub fn of_elixir(
        tree: &Tree,
        ranges: &PerNode<Option<ByteRange>>,
        markup: &PerNode<Markup>,
        ids: &[NodeId],
    ) -> Self {
        let (Tree { nodes, pool }, mut texts, mut tests) = (tree, Vec::new(), Vec::new());
        for &id in ids {
            let mut add = |text| texts.extend(ranges[id].map(|range| (range, text)));
            match nodes.kind(id) {
                _ if markup[id] == Markup::Classes => add(Text::Classes),
                _ if markup[id] == Markup::Drawing => add(Text::Drawing),
                _ if matches!(markup[id], Markup::Script | Markup::Unread) => add(Text::Words),
                Kind::String(_) => add(Text::Words),
                Kind::Call(sym::BITS)
                    if nodes.children(id).any(|it| interpolated(nodes, it).is_some()) =>
                {
                    add(Text::Words)
                }
                Kind::Call(name) if is_sigil(pool, name) => add(Text::Words),
                Kind::Call(name) => {
                    let Some(part) = TestPart::of_macro(pool.spelling(name)) else { continue };
                    tests.extend(sections(nodes, id).next().and(ranges[id]).map(|it| (it, part)));
                }
                _ => {}
            }
        }
        Self { texts: outermost(texts), tests: outermost(tests) }
    }

    pub fn of_texts(texts: Vec<ByteRange>) -> Self {
        Self {
            texts: outermost(texts.into_iter().map(|it| (it, Text::Words)).collect()),
            tests: Vec::new(),
        }
    }

    /// The strings and sigils within `range`.
    pub fn texts(&self, range: ByteRange) -> impl Iterator<Item = (ByteRange, Text)> {
        let first = self.texts.partition_point(|(text, _)| text.start < range.start);
        self.texts[first..].iter().copied().take_while(move |(text, _)| text.end <= range.end)
    }

    /// The first part of a test that `range` lies in, or holds.
    pub fn test_part(&self, range: ByteRange) -> Option<TestPart> {
        let next = self.tests.partition_point(|(test, _)| test.end <= range.start);
        self.tests.get(next).filter(|(test, _)| test.start < range.end).map(|&(_, part)| part)
    }
}

fn outermost<T>(mut all: Vec<(ByteRange, T)>) -> Vec<(ByteRange, T)> {
    all.sort_by_key(|(range, _)| (range.start, Reverse(range.end)));
    all.dedup_by(|(range, _), (outer, _)| range.start < outer.end);
    all.shrink_to_fit();
    all
}
