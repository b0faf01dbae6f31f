//! One outline with the facts of all its nodes, before it is packed into a file.

use super::owners::Owners;
use super::{Census, Part, RegionKind};
use crate::{Boilerplate, Options};
use homolog_core::mass::Mass;
use homolog_core::outline::{Key, Outline, mix};
use homolog_core::source::ByteRange;
use std::num::NonZeroU32;
use std::ops::Range;

/// Equal for the clauses of one function.
pub type FunctionKey = NonZeroU32;

/// What is known of one node and its subtree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Facts {
    pub shape: Key,
    /// As written, less the boilerplate.
    pub mass: Mass,
    /// Empty if the node has no text of its own.
    pub range: ByteRange,
    pub census: Census,
    /// Hashes the subtree as written, layout and comments aside.
    pub verbatim: u32,
    /// Hashes the literals in the subtree.
    pub values: u32,
    /// Set for a clause of a function.
    pub function: Option<FunctionKey>,
    /// Whether the node comes right after another clause of its function.
    pub follows_clause: bool,
    /// Whether it comes right before one.
    pub precedes_clause: bool,
    /// Whether the node may be a fragment, or an item of one.
    pub is_code: bool,
}

pub struct Outlined {
    pub kind: RegionKind,
    pub outline: Outline,
    /// One for each node of the outline.
    pub facts: Vec<Facts>,
    pub owners: Owners,
    pub left_out: Vec<(ByteRange, Part)>,
}

impl Outlined {
    pub fn roots(&self, nodes: &Range<usize>) -> impl Iterator<Item = Facts> + Clone + use<'_> {
        self.outline.roots(nodes.clone()).map(|root| self.facts[root])
    }

    /// The nodes of each function that has several clauses.
    pub fn functions(&self) -> impl Iterator<Item = Range<usize>> {
        let is_clause = |index: usize| {
            self.facts.get(index).is_some_and(|facts| facts.is_code && facts.function.is_some())
        };
        let continues = move |index: usize| is_clause(index) && self.facts[index].follows_clause;
        let firsts = (0..self.facts.len()).filter(move |&at| is_clause(at) && !continues(at));
        firsts.filter_map(move |first| {
            let mut end = self.outline.after(first);
            while continues(end) {
                end = self.outline.after(end);
            }
            (end > self.outline.after(first)).then_some(first..end)
        })
    }
}

/// Fills in the facts that follow from the children of each node. `value` hashes a literal.
pub fn add_up(
    outline: &Outline,
    facts: &mut [Facts],
    options: &Options,
    mut value: impl FnMut(usize) -> u64,
) {
    let counts_patterns = !options.excludes(Boilerplate::Patterns);
    for (index, node) in outline.0.iter().enumerate().rev() {
        let mut values = if node.is_value { value(index) } else { 0 };
        let mut census = Census::of(node);
        let mut previous = None;
        for child in outline.children(index) {
            let function = facts[child].function;
            if let Some(previous) = previous.replace(child)
                && function.is_some()
                && function == facts[previous].function
            {
                (facts[previous].precedes_clause, facts[child].follows_clause) = (true, true);
            }
            census = census + facts[child].census;
            values = mix(values, facts[child].values.into());
        }
        let own = &mut facts[index];
        (own.shape, own.census, own.values) = (node.shape, census, values as u32);
        own.is_code &= counts_patterns || !node.in_pattern;
    }
}
