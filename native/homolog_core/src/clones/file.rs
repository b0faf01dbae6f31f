//! One source file, reduced to what the searches need.

use super::boilerplate::{Part, classify};
use super::census::Census;
use super::owners::Owners;
use super::{Boilerplate, Options, suppression};
use crate::mass::{Mass, masses};
use crate::meta::Meta;
use crate::normalize::canonical;
use crate::outline::{Outline, Outlined, mix, outline, own_label};
use crate::parser::Parsed;
use crate::source::{ByteRange, Lines, Position};
use crate::syntax::definition_head;
use crate::tree::{Kind, NodeId, PerNode, Tree};
use serde::{Deserialize, Serialize};
use std::ops::Range;

#[derive(Serialize, Deserialize)]
pub struct File {
    #[serde(skip)]
    pub path: String,
    #[serde(skip)]
    pub(super) text: String,
    pub(super) lines: Lines,
    pub(super) outline: Outline,
    /// One for each node of the outline.
    pub(super) facts: Vec<Facts>,
    pub(super) owners: Owners,
    /// What was left out of the outline, and why.
    pub(super) left_out: Vec<(ByteRange, Part)>,
    /// Empty for Elixir that was read from its quoted tree.
    pub(super) language: String,
    /// The same Elixir file as MetaAST, to be compared with other languages.
    pub(super) twin: Option<Box<File>>,
    pub(super) is_twin: bool,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Facts {
    /// As written, less the boilerplate.
    pub mass: Mass,
    /// Empty if the node has no text of its own.
    pub range: ByteRange,
    pub census: Census,
    /// Hashes the subtree as written, layout and comments aside.
    pub verbatim: u32,
    /// Hashes the literals in the subtree.
    pub values: u32,
    /// Equal for the clauses of one function; 0 for anything else.
    pub function: u32,
    /// Whether the node comes right after another clause of its function.
    pub follows_clause: bool,
    /// Whether the node may be a fragment, or an item of one.
    pub is_code: bool,
}

impl File {
    pub fn new(path: String, text: String, parsed: Parsed, options: &Options) -> Self {
        let Parsed { mut tree, ranges, lexed, .. } = parsed;
        let mut parts = classify(&tree, options);
        suppression::apply(&tree, &ranges, &text, &lexed, &mut parts);

        let nodes = canonical(&mut tree, options.normalizing());
        let outlined = outline(&nodes, &tree.pool, |origin| parts[origin].is_outlined());
        let facts = facts(&tree, &outlined, &parts, &ranges, options);
        let Outlined { mut outline, .. } = outlined;
        outline.0.shrink_to_fit();
        let left_out = left_out(&tree, &parts, &ranges);
        Self {
            path,
            owners: Owners::new(&tree, &ranges),
            text,
            lines: lexed.lines,
            outline,
            facts,
            left_out,
            language: String::new(),
            twin: None,
            is_twin: false,
        }
    }

    /// `meta` must be this Elixir file.
    pub fn add_twin(&mut self, meta: &Meta, options: &Options) {
        let (path, text, lines) = (self.path.clone(), self.text.clone(), self.lines.clone());
        let twin = Self::from_meta(path, text, lines, "elixir", meta, options);
        self.twin = Some(Box::new(Self { is_twin: true, ..twin }));
    }

    /// How many UTF-16 code units of its line come before `position`.
    pub fn utf16_column(&self, position: Position) -> usize {
        let (start, end) =
            (self.lines.start(position.line), self.lines.offset(position).unwrap_or(0));
        self.text
            .get(start as usize..end as usize)
            .map_or(0, |before| before.encode_utf16().count())
    }

    /// Whether `nodes` starts on a function's first clause and ends on a last one.
    pub(super) fn holds_whole_functions(&self, nodes: Range<usize>) -> bool {
        let last = self.outline.roots(nodes.clone()).last().map_or(0, |at| self.facts[at].function);
        let first = &self.facts[nodes.start];
        first.function != 0
            && !first.follows_clause
            && last != 0
            && self.facts.get(nodes.end).is_none_or(|next| !next.follows_clause)
    }

    /// The nodes of each function that has several clauses.
    pub(super) fn functions(&self) -> impl Iterator<Item = Range<usize>> {
        let is_clause = |index: usize| {
            self.facts.get(index).is_some_and(|facts| facts.is_code && facts.function != 0)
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

fn facts(
    tree: &Tree,
    Outlined { outline, origins }: &Outlined,
    parts: &PerNode<Part>,
    ranges: &PerNode<Option<ByteRange>>,
    options: &Options,
) -> Vec<Facts> {
    let masses = masses(&tree.nodes, |id| parts[id].has_mass());
    let verbatim = verbatim_hashes(tree);
    let own = |&origin: &NodeId| Facts {
        mass: masses[origin],
        range: ranges[origin].unwrap_or_default(),
        verbatim: verbatim[origin] as u32,
        function: function_key(tree, origin),
        is_code: parts[origin] == Part::Code && ranges[origin].is_some(),
        ..Facts::default()
    };
    let mut facts: Vec<_> = origins.iter().map(own).collect();
    // The words of `~w` have no text of their own.
    for (index, origin) in origins.iter().enumerate() {
        outline.children(index).for_each(|child| facts[child].is_code &= origins[child] != *origin);
    }
    add_up(outline, &mut facts, options, |index| verbatim[origins[index]]);
    facts
}

/// Fills in what follows from the children of each node. `value` hashes a literal.
pub(super) fn add_up(
    outline: &Outline,
    facts: &mut [Facts],
    options: &Options,
    value: impl Fn(usize) -> u64,
) {
    let counts_patterns = !options.excludes(Boilerplate::Patterns);
    for (index, node) in outline.0.iter().enumerate().rev() {
        let mut values = if node.is_value { value(index) } else { 0 };
        let mut census = Census::of(node);
        let mut previous_function = 0;
        for child in outline.children(index) {
            let function = facts[child].function;
            facts[child].follows_clause = function != 0 && function == previous_function;
            previous_function = function;
            census = census + facts[child].census;
            values = mix(values, facts[child].values.into());
        }
        let is_code = facts[index].is_code && (counts_patterns || !node.in_pattern);
        facts[index] = Facts { census, values: values as u32, is_code, ..facts[index] };
    }
}

fn verbatim_hashes(Tree { nodes, pool }: &Tree) -> PerNode<u64> {
    let mut hashes = PerNode::filled(nodes, 0);
    for id in nodes.ids().rev() {
        let kind = match nodes.kind(id) {
            Kind::Variable(variable) => Kind::Call(variable.name),
            other => other,
        };
        hashes[id] = nodes.children(id).map(|child| hashes[child]).fold(own_label(kind, pool), mix);
    }
    hashes
}

fn function_key(Tree { nodes, pool }: &Tree, id: NodeId) -> u32 {
    definition_head(nodes, id).map_or(0, |head| {
        mix(own_label(nodes.kind(head), pool), nodes[head].arity.into()) as u32 | 1
    })
}

fn left_out(
    tree: &Tree,
    parts: &PerNode<Part>,
    ranges: &PerNode<Option<ByteRange>>,
) -> Vec<(ByteRange, Part)> {
    let mut found = Vec::new();
    let mut id = NodeId::ROOT;
    while id.index() < tree.nodes.count() {
        if parts[id].has_mass() {
            id = id.next();
        } else {
            found.extend(ranges[id].map(|range| (range, parts[id])));
            id = tree.nodes.after(id);
        }
    }
    found
}
