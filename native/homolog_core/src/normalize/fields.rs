//! Sorts the fields of maps and structs, in an order that variable names cannot change.

use crate::tree::{Kind, Node, NodeId, Nodes, Pool, Tree, sym};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::iter::zip;

/// `original` is the tree before its literals were hidden. Its keys break ties, so that
/// `%{"a" => x, "b" => y}` has one order however it is written.
pub fn sort(mut nodes: Nodes, original: &Tree) -> Nodes {
    let mut view = Reordered { nodes: &nodes, orders: FxHashMap::default() };
    for id in nodes.ids().rev() {
        let Some(parent) = field_list(&nodes, id) else { continue };
        let compare = |&left: &NodeId, &right: &NodeId| {
            let key =
                |field: NodeId| rank(&original.nodes[nodes[field.next()].origin], &original.pool);
            view.compare(left, right, &original.pool).then_with(|| key(left).cmp(&key(right)))
        };
        if !nodes.children(parent).is_sorted_by(|left, right| compare(left, right).is_le()) {
            let mut fields: Vec<_> = nodes.children(parent).collect();
            fields.sort_by(compare);
            view.orders.insert(parent, fields);
        }
    }
    // Only the outermost maps that change are written anew, each with all that lies in it.
    let mut parents: Vec<_> = view.orders.keys().copied().collect();
    parents.sort_unstable();
    parents.dedup_by(|inner, outer| nodes.holds(*outer, *inner));
    let sorted: Vec<Vec<_>> = parents.iter().map(|&id| view.walk(id).copied().collect()).collect();
    zip(parents, sorted).for_each(|(id, subtree)| nodes.rearrange(id, &subtree));
    nodes
}

/// The node whose children are the fields of the map `id`, if there is anything to sort.
fn field_list(nodes: &Nodes, id: NodeId) -> Option<NodeId> {
    if !nodes.is_call(id, sym::MAP) {
        return None;
    }
    let update = nodes.exactly(id).and_then(|[only]| nodes.call(only, sym::BAR));
    let parent = update.map(|[_, fields]| fields).filter(|&list| nodes.kind(list) == Kind::List);
    let parent = parent.unwrap_or(id);
    // `unquote_splicing(fields)` may override its neighbours, so such a map keeps its order.
    let all_pairs = nodes.children(parent).all(|field| nodes.kind(field) == Kind::Pair);
    (all_pairs && nodes[parent].arity > 1).then_some(parent)
}

/// A tree seen with some children in a new order. Moving the nodes for each map would copy a
/// nested map once for every map around it.
struct Reordered<'t> {
    nodes: &'t Nodes,
    orders: FxHashMap<NodeId, Vec<NodeId>>,
}

impl Reordered<'_> {
    fn walk(&self, root: NodeId) -> impl Iterator<Item = &Node> {
        let mut current = root..self.nodes.after(root);
        let mut later = Vec::new();
        std::iter::from_fn(move || {
            while current.is_empty() {
                current = later.pop()?;
            }
            let id = current.start;
            current.start = id.next();
            let may_move = matches!(self.nodes.kind(id), Kind::List | Kind::Call(sym::MAP));
            if may_move && let Some(order) = self.orders.get(&id) {
                later.push(self.nodes.after(id)..current.end);
                later.extend(order.iter().rev().map(|&field| field..self.nodes.after(field)));
                current.end = current.start;
            }
            Some(&self.nodes[id])
        })
    }

    fn compare(&self, left: NodeId, right: NodeId, pool: &Pool) -> Ordering {
        let key = |field: NodeId| rank(&self.nodes[field.next()], pool);
        let ranks = |field| self.walk(field).map(|node| rank(node, pool));
        key(left).cmp(&key(right)).then_with(|| ranks(left).cmp(ranks(right)))
    }
}

/// Part of the normal form, and so of every stored hash: it must not change.
fn rank<'p>(node: &Node, pool: &'p Pool) -> (u8, &'p [u8], i64) {
    let spelling = |name| pool.spelling(name).as_bytes();
    let arity = i64::from(node.arity);
    match node.kind {
        Kind::Atom(name) => (0, spelling(name), 0),
        Kind::Integer(value) => (1, &[], value),
        Kind::BigInteger(digits) => (2, pool.bytes(digits), 0),
        Kind::Float(bits) => (3, &[], bits as i64),
        Kind::String(text) => (4, pool.bytes(text), 0),
        Kind::Variable(_) | Kind::Placeholder(_) => (5, &[], 0),
        Kind::Name(name) => (6, spelling(name), 0),
        Kind::Call(name) => (7, spelling(name), arity),
        Kind::Apply => (8, &[], arity),
        Kind::Pair => (9, &[], 0),
        Kind::List => (10, &[], arity),
    }
}
