//! Outlines a file's own Elixir tree.

use super::boilerplate::classify;
use super::owners::Owners;
use super::region::{Facts, FunctionKey, Outlined, add_up};
use super::{Part, RegionKind, suppression};
use crate::Options;
use homolog_core::limits::TooLarge;
use homolog_core::mass::masses;
use homolog_core::meta::elixir::{self, Input, place_comments};
use homolog_core::meta::{Meta, NOWHERE};
use homolog_core::normalize::canonical;
use homolog_core::outline::{self, mix, own_label};
use homolog_core::parser::Parsed;
use homolog_core::scope::Forest;
use homolog_core::source::{ByteRange, Lines};
use homolog_core::syntax::definition_head;
use homolog_core::tree::{Kind, NodeId, PerNode, Tree};

pub fn outline(text: &str, parsed: Parsed, options: &Options) -> (Outlined, Lines) {
    let Parsed { mut tree, ranges, lexed, .. } = parsed;
    let mut parts = classify(&tree, options);
    suppression::apply(&tree, &ranges, text, &lexed, &mut parts);

    let nodes = canonical(&mut tree, options.normalizing());
    let outline::Outlined { outline, origins } =
        outline::outline(&nodes, &tree.pool, |origin| parts[origin].is_outlined());
    let masses = masses(&tree.nodes, |id| parts[id].has_mass());
    let verbatim = verbatim_hashes(&tree);
    let own = |&origin: &NodeId| Facts {
        mass: masses[origin],
        range: ranges[origin].unwrap_or_default(),
        verbatim: verbatim[origin] as u32,
        function: function_key(&tree, origin),
        is_code: parts[origin] == Part::Code && ranges[origin].is_some(),
        ..Facts::default()
    };
    let mut facts: Vec<_> = origins.iter().map(own).collect();
    // The words of `~w` have no text of their own.
    for (index, origin) in origins.iter().enumerate() {
        outline.children(index).for_each(|child| facts[child].is_code &= origins[child] != *origin);
    }
    add_up(&outline, &mut facts, options, |index| verbatim[origins[index]]);
    let (owners, left_out) = (Owners::new(&tree, &ranges), left_out(&tree, &parts, &ranges));
    (Outlined { kind: RegionKind::Elixir, outline, facts, owners, left_out }, lexed.lines)
}

pub fn as_meta<'a>(
    text: &str,
    parsed: &Parsed<'a>,
    options: &Options,
) -> Result<Meta<'a>, TooLarge> {
    let Parsed { tree, hints, ranges, lexed } = parsed;
    let input = Input {
        forest: Forest::new(tree.clone(), hints.clone()),
        locations: Some(PerNode(lexed.lines.text_ranges(&ranges.0, NOWHERE))),
        comments: place_comments(&tree.nodes, ranges, text, lexed),
    };
    elixir::from_quoted(input, &elixir::Options { lower: options.normalize_pipes, op_kinds: &[] })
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

fn function_key(Tree { nodes, pool }: &Tree, id: NodeId) -> Option<FunctionKey> {
    let head = definition_head(nodes, id)?;
    FunctionKey::new(mix(own_label(nodes.kind(head), pool), nodes[head].arity.into()) as u32 | 1)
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
