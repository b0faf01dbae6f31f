//! Outlines a file's own Elixir tree.

use super::boilerplate::classify;
use super::landmarks::Landmarks;
use super::owners::Owners;
use super::region::{Facts, FunctionKey, Outlined, add_up};
use super::stages::{self, Written};
use super::{Census, Part, RegionKind, markup, stir, suppression};
use crate::{Boilerplate, Options};
use homolog_core::limits::TooLarge;
use homolog_core::mass::masses;
use homolog_core::meta::elixir::{self, Input, place_comments};
use homolog_core::meta::{Meta, NOWHERE};
use homolog_core::normalize::canonical;
use homolog_core::outline::{self, Key, mix, own_label};
use homolog_core::parser::Parsed;
use homolog_core::scope::Forest;
use homolog_core::source::{ByteRange, Lines};
use homolog_core::syntax::definition_head;
use homolog_core::template::{Expanded, Markup, Notes};
use homolog_core::tree::{Kind, NodeId, Nodes, PerNode, Symbol, Tree, Variable, sym};

/// The file's own region comes first, and then those that are made from it.
pub fn outline(text: &str, expanded: Expanded, options: &Options) -> (Vec<Outlined>, Lines, Notes) {
    let mut parts = classify(&expanded.tree, &expanded.markup, options);
    suppression::apply(&expanded, text, &mut parts);
    let Expanded { mut tree, ranges, markup, lexed, notes } = expanded;
    let canonical = canonical(&mut tree, options.normalizing());
    let verbatim = verbatim_hashes(&tree);
    let outliner =
        Outliner { tree: &tree, canonical, ranges: &ranges, markup: &markup, verbatim, options };

    let wired = wired_modules(&tree.nodes, &parts);
    let is_wired = |body: NodeId| wired.binary_search(&body).is_ok();
    let (mut own, origins) = outliner.region(RegionKind::Elixir, &parts, |body| !is_wired(body));
    (own.owners, own.left_out) = (Owners::new(&tree, &ranges), left_out(&tree, &parts, &ranges));
    own.landmarks = Landmarks::of_elixir(&tree, &ranges, &markup, &origins);

    let written =
        Written { text, nodes: &tree.nodes, ranges: &ranges, verbatim: &outliner.verbatim };
    let stages = stages::outline(&own, &stages::find(&written, &own.outline, &origins), options);
    let with_wiring = (!wired.is_empty()).then(|| {
        parts.0.iter_mut().filter(|part| **part == WIRING).for_each(|part| *part = Part::Code);
        outliner.region(RegionKind::WithWiring, &parts, is_wired).0
    });
    ([own].into_iter().chain(stages).chain(with_wiring).collect(), lexed.lines, notes)
}

const WIRING: Part = Part::Boilerplate(Boilerplate::Wiring);

/// The bodies of the modules that have both logic and wiring, where the wiring is a tenth or more.
/// Less would hardly change how alike two modules are.
fn wired_modules(nodes: &Nodes, parts: &PerNode<Part>) -> Vec<NodeId> {
    let is_wired = |&body: &NodeId| {
        let size = |wanted: Part| -> u32 {
            nodes.children(body).filter(|&id| parts[id] == wanted).map(|id| nodes[id].size).sum()
        };
        (1..=9 * size(WIRING)).contains(&size(Part::Code))
    };
    let is_body = |&id: &NodeId| parts[id] == Part::Frame && nodes.is_call(id, sym::BLOCK);
    nodes.ids().filter(is_body).filter(is_wired).collect()
}

struct Outliner<'o> {
    tree: &'o Tree<'o>,
    canonical: Nodes,
    ranges: &'o PerNode<Option<ByteRange>>,
    markup: &'o PerNode<Markup>,
    verbatim: PerNode<Key>,
    options: &'o Options,
}

impl Outliner<'_> {
    /// Also gives the written node for each of its own. `is_compared` chooses among the bodies of
    /// modules.
    fn region(
        &self,
        kind: RegionKind,
        parts: &PerNode<Part>,
        is_compared: impl Fn(NodeId) -> bool,
    ) -> (Outlined, Vec<NodeId>) {
        let Self { tree, ranges, markup, .. } = *self;
        let revise = |origin: NodeId, node| match markup[origin] {
            Markup::None => node,
            markup => markup::revise(node, markup, tree.nodes.kind(origin), &tree.pool),
        };
        let outline::Outlined { outline, origins } =
            outline::outline(&self.canonical, &tree.pool, |it| parts[it].is_outlined(), revise);
        let masses = masses(&tree.nodes, |id| parts[id].has_mass());
        let own = |&origin: &NodeId| Facts {
            mass: masses[origin],
            range: ranges[origin].unwrap_or_default(),
            census: Census { text: text_length(tree, origin, markup[origin]), ..Census::default() },
            verbatim: (self.verbatim[origin] >> 32) as u32,
            function: function_key(tree, origin),
            is_code: parts[origin] == Part::Code
                && ranges[origin].is_some()
                && (markup[origin].is_content() || !markup[origin].is_in_template()),
            ..Facts::default()
        };
        let mut facts: Vec<_> = origins.iter().map(own).collect();
        let mut bodies = Vec::new();
        for (index, &origin) in origins.iter().enumerate() {
            let children = outline.children(index);
            match tree.nodes.kind(origin) {
                // The words of `~w` have no text of their own.
                Kind::Call(sym::SIGIL_W | sym::SIGIL_W_RAW) => {
                    children.for_each(|child| facts[child].is_code &= origins[child] != origin)
                }
                Kind::Call(sym::WITH) => {
                    children.for_each(|child| facts[child].is_step = outline.0[child].is_whole())
                }
                Kind::Call(sym::BLOCK) if parts[origin] == Part::Frame && is_compared(origin) => {
                    bodies.push(index)
                }
                _ => {}
            }
        }
        // All the words of one `~w` have its value, which is hashed once.
        let mut last = None;
        add_up(&outline, &mut facts, self.options, |index| {
            let origin = origins[index];
            let known = last.filter(|&(id, _)| id == origin);
            last.insert(known.unwrap_or_else(|| (origin, value_hash(tree, origin)))).1
        });
        let mut region = Outlined::new(kind, outline, facts);
        markup::label_classes(&mut region);
        region.modules = bodies.into_iter().filter_map(|body| region.all_functions(body)).collect();
        (region, origins)
    }
}

/// The strings of a template do not count: small copies of markup may differ in them.
fn text_length(Tree { nodes, pool }: &Tree, id: NodeId, markup: Markup) -> u32 {
    match (nodes.kind(id), markup) {
        (Kind::String(text), Markup::None) => pool.bytes(text).len() as u32,
        (Kind::Atom(text), Markup::Script | Markup::Unread) => pool.spelling(text).len() as u32,
        _ => 0,
    }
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

/// The label of a node as it is written, where a variable has its name.
fn written_label(Tree { nodes, pool }: &Tree, id: NodeId) -> Key {
    match nodes.kind(id) {
        Kind::Variable(variable) => own_label(Kind::Call(variable.name), pool),
        other => own_label(other, pool),
    }
}

/// Goes into the ids of clones, and so must never change.
fn value_hash(tree: &Tree, root: NodeId) -> Key {
    if tree.nodes[root].arity == 0 {
        return written_label(tree, root);
    }
    let mut below: Vec<Key> = Vec::new();
    for id in tree.nodes.span(root).rev().map(NodeId::new) {
        let children = below.drain(below.len() - tree.nodes[id].arity as usize..).rev();
        let hash = children.fold(written_label(tree, id), mix);
        below.push(hash);
    }
    below[0]
}

/// Only tells Type I from Type II, so any quick hash will do.
fn verbatim_hashes(tree @ Tree { nodes, pool }: &Tree) -> PerNode<Key> {
    let mut by_symbol = vec![None; Symbol::KNOWN.len() + pool.local_symbols()];
    let mut spelled = |name: Symbol| {
        *by_symbol[name.index()].get_or_insert_with(|| own_label(Kind::Atom(name), pool))
    };
    let (mut hashes, mut below) = (PerNode::filled(nodes, 0), Vec::new());
    for id in nodes.ids().rev() {
        let label = match nodes.kind(id) {
            Kind::Atom(name) => spelled(name),
            Kind::Variable(assign) if assign.context == sym::AT => stir(spelled(assign.name), 0),
            Kind::Call(name) | Kind::Variable(Variable { name, .. }) => !spelled(name),
            _ => written_label(tree, id),
        };
        hashes[id] = below.drain(below.len() - nodes[id].arity as usize..).fold(label, stir);
        below.push(hashes[id]);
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
