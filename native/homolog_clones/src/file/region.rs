//! One outline with the facts of all its nodes, before it is packed into a file.

use super::landmarks::Landmarks;
use super::owners::Owners;
use super::{Census, Part, RegionKind};
use crate::{Boilerplate, Options};
use homolog_core::mass::Mass;
use homolog_core::outline::{Key, Outline, Sort, mix};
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
    /// The same for its class names alone. 0 if it has none.
    pub classes: u32,
    /// Set for a clause of a function.
    pub function: Option<FunctionKey>,
    /// Whether the node comes right after another clause of its function.
    pub follows_clause: bool,
    /// Whether it comes right before one.
    pub precedes_clause: bool,
    /// Whether the node may be a fragment, or an item of one.
    pub is_code: bool,
    /// Whether it is a stage of a pipeline, or a clause of a `with`.
    pub is_step: bool,
    /// For a stage, hashes all that is piped into it.
    pub input: Option<NonZeroU32>,
}

pub struct Outlined {
    pub kind: RegionKind,
    pub outline: Outline,
    /// One for each node of the outline.
    pub facts: Vec<Facts>,
    pub owners: Owners,
    pub left_out: Vec<(ByteRange, Part)>,
    /// For each module that is compared as a whole, its first function, its last, and all between.
    pub modules: Vec<Range<usize>>,
    pub landmarks: Landmarks,
}

impl Outlined {
    /// With only the parts that every region has.
    pub fn new(kind: RegionKind, outline: Outline, facts: Vec<Facts>) -> Self {
        let (owners, left_out, modules, landmarks) = Default::default();
        Self { kind, outline, facts, owners, left_out, modules, landmarks }
    }

    pub fn roots(&self, nodes: &Range<usize>) -> impl Iterator<Item = Facts> + Clone + use<'_> {
        self.outline.roots(nodes.clone()).map(|root| self.facts[root])
    }

    /// From the first function of a module's `body` to its last. None unless those are two
    /// functions, with nothing silenced and no inner module between them.
    pub fn all_functions(&self, body: usize) -> Option<Range<usize>> {
        let mut clauses =
            self.outline.children(body).filter(|&it| self.facts[it].function.is_some());
        let (first, last) = (clauses.next()?, clauses.last()?);
        let nodes = first..self.outline.after(last);
        let are_two = self.facts[first].function != self.facts[last].function;
        (are_two && self.roots(&nodes).all(|facts| facts.is_code)).then_some(nodes)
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
        let text = if node.size == 1 { facts[index].census.text } else { 0 };
        let mut census = Census { text, ..Census::of(node) };
        let (mut previous, mut classes) =
            (None, if node.sort == Sort::Classes { values as u32 } else { 0 });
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
            classes = classes.wrapping_mul(31).wrapping_add(facts[child].classes);
        }
        let own = &mut facts[index];
        (own.shape, own.census, own.values) = (node.shape, census, values as u32);
        own.classes = classes;
        own.is_code &= counts_patterns || !node.in_pattern;
    }
}
