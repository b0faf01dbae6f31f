//! The outline of code: its normal form reduced to labels, weights and variable numbers.
//!
//! Similarity and clone detection work on outlines alone, and so know nothing of Elixir.

mod build;
pub mod meta;

pub use build::{Outlined, call_label, outline, own_label};

use crate::normalize::Numbering;
use std::ops::Range;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// A fast hash, for use within one run or as input to BLAKE3.
pub type Key = u64;

/// The size of an outline, in which similarity is counted.
pub type Weight = u32;

#[inline]
pub fn mix(seed: Key, value: u64) -> Key {
    xxh3_64_with_seed(&value.to_le_bytes(), seed)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// A literal, a name or a constructor.
    Data,
    /// Data whose parts have no order.
    Map,
    Variable,
    /// Reading a field.
    Access,
    /// A call or an operator.
    Call,
    /// `=`, `<-`, `|>` and `&`, which compute nothing themselves.
    Binding,
    /// `if`, `case` and their kin.
    Branch,
    /// An anonymous function. Its children are its arms.
    Lambda,
    Arm,
    /// One clause of a named function.
    Definition,
    /// Statements or arms, in order.
    Sequence,
    /// Holds one body of a construct, as `do:` does.
    Section,
    /// Only holds other nodes together.
    Glue,
    /// A tag or a slot of a template.
    Element,
    /// A tag that calls a function, as `<.input>` does.
    Component,
    Attribute,
    /// A string of class names.
    Classes,
}

impl Sort {
    /// In the order of their discriminants.
    pub const ALL: [Self; 17] = {
        use Sort::*;
        [
            Data, Map, Variable, Access, Call, Binding, Branch, Lambda, Arm, Definition, Sequence,
            Section, Glue, Element, Component, Attribute, Classes,
        ]
    };
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub label: Key,
    /// Hashes the whole subtree, without regard to which variable is which.
    pub shape: Key,
    /// The nodes in this subtree, itself included.
    pub size: u32,
    /// Of the whole subtree.
    pub weight: Weight,
    /// Equal for the same variable. Meaningless for other sorts.
    pub variable: u32,
    pub own_weight: u8,
    pub sort: Sort,
    pub in_pattern: bool,
    /// Interpolated into a string.
    pub in_text: bool,
    /// A string or a number, even if abstract mode has hidden which.
    pub is_value: bool,
    /// The head of the definition around it, or a call to that.
    pub is_own_name: bool,
    pub in_template: bool,
}

const OWN_NAME: Key = 1;
const ROOT: Key = 2;

impl Node {
    #[inline]
    pub fn new(label: Key, sort: Sort, own_weight: u8) -> Self {
        Self {
            label,
            shape: 0,
            size: 1,
            weight: 0,
            variable: 0,
            own_weight,
            sort,
            in_pattern: false,
            in_text: false,
            is_value: false,
            is_own_name: false,
            in_template: false,
        }
    }

    /// Whether the node computes or decides something.
    pub fn is_operation(&self) -> bool {
        !self.in_pattern
            && !self.in_text
            && matches!(
                self.sort,
                Sort::Call
                    | Sort::Access
                    | Sort::Branch
                    | Sort::Lambda
                    | Sort::Element
                    | Sort::Component
            )
    }

    /// Whether the node can stand alone as a fragment. A sequence is the run of its items.
    pub fn is_whole(&self) -> bool {
        !matches!(self.sort, Sort::Sequence | Sort::Section | Sort::Glue)
    }

    /// The label as seen from outside the definition, where its name makes no difference.
    pub fn nameless_label(&self) -> Key {
        if self.is_own_name { OWN_NAME } else { self.label }
    }
}

/// The nodes as they count when compared as a whole: a function that lies among them has no name.
pub fn nameless(nodes: impl Iterator<Item = Node>) -> impl Iterator<Item = Node> {
    let mut nameless_until = 0;
    nodes.enumerate().map(move |(index, node)| {
        if node.sort == Sort::Definition {
            nameless_until = nameless_until.max(index + node.size as usize);
        }
        if index < nameless_until { Node { label: node.nameless_label(), ..node } } else { node }
    })
}

/// Equal for two stretches of one shape exactly when their variables recur alike, after those that
/// `numbering` has met.
pub fn variable_pattern(nodes: impl Iterator<Item = Node>, numbering: &mut Numbering<u32>) -> Key {
    let variables = nodes.filter(|node| node.sort == Sort::Variable);
    variables.fold(0, |key, node| mix(key, numbering.number(node.variable).into()))
}

/// Nodes in pre-order.
#[derive(Clone, Debug, Default)]
pub struct Outline(pub Vec<Node>);

impl Outline {
    pub fn after(&self, index: usize) -> usize {
        index + self.0[index].size as usize
    }

    /// The trees that make up `range`, which must hold whole trees.
    pub fn roots(&self, range: Range<usize>) -> impl Iterator<Item = usize> + Clone {
        let Range { start, end } = range;
        let within = move |index: usize| (index < end).then_some(index);
        std::iter::successors(within(start), move |&index| within(self.after(index)))
    }

    pub fn children(&self, index: usize) -> impl Iterator<Item = usize> + Clone {
        self.roots(index + 1..self.after(index))
    }

    pub fn weight(&self) -> Weight {
        self.0[0].weight
    }

    /// `range` as an outline of its own. See [`Self::of`].
    pub fn cut(&self, range: Range<usize>) -> Outline {
        Self::of(self.0[range].iter().copied())
    }

    /// Whole trees under a weightless root, their variables numbered from 0.
    pub fn of(trees: impl ExactSizeIterator<Item = Node>) -> Outline {
        let mut numbering = Numbering::default();
        let mut nodes = Vec::with_capacity(trees.len() + 1);
        nodes.push(Node { size: trees.len() as u32 + 1, ..Node::new(ROOT, Sort::Sequence, 0) });
        nodes.extend(nameless(trees).map(|node| {
            let variable =
                if node.sort == Sort::Variable { numbering.number(node.variable) } else { 0 };
            Node { variable, is_own_name: false, ..node }
        }));
        let mut cut = Outline(nodes);
        cut.summarize();
        cut
    }

    pub fn variable_pattern(&self, range: Range<usize>) -> Key {
        variable_pattern(self.0[range].iter().copied(), &mut Numbering::default())
    }

    /// Fills in the sizes, from the parent of each node, and all that follows from them.
    fn complete(&mut self, parents: &[usize]) {
        for (index, &parent) in parents.iter().enumerate().skip(1).rev() {
            self.0[parent].size += self.0[index].size;
        }
        self.summarize();
    }

    /// Fills in each shape and weight from those of the children, so each node is hashed once.
    fn summarize(&mut self) {
        let mut nameless = vec![0; self.0.len()];
        for index in (0..self.0.len()).rev() {
            let node = self.0[index];
            let (mut shape, mut without_name) = (node.label, node.nameless_label());
            let mut weight = Weight::from(node.own_weight);
            for child in self.children(index) {
                let alike = shape == without_name && self.0[child].shape == nameless[child];
                shape = mix(shape, self.0[child].shape);
                without_name = if alike { shape } else { mix(without_name, nameless[child]) };
                weight += self.0[child].weight;
            }
            nameless[index] = without_name;
            let shape = if node.sort == Sort::Definition { without_name } else { shape };
            self.0[index] = Node { shape, weight, ..node };
        }
    }
}
