//! Collects the metadata that changes what a node means, or how it must be written.

use super::{Heap, Observer, Raw, key, spelling};
use homolog_core::scope::Forest;
use homolog_core::syntax::Hint;
use homolog_core::tree::{NodeId, PerNode, Tree};
use rustc_hash::FxBuildHasher;
use rustler::types::atom;
use std::hash::BuildHasher;

/// One hint for each node, and the aliases whose module `quote` recorded.
#[derive(Default)]
pub struct Hints<'a> {
    hints: PerNode<Hint>,
    aliases: Vec<(NodeId, Raw<'a>)>,
}

impl<'a> Observer<'a> for Hints<'a> {
    fn reserve(&mut self, nodes: usize) {
        self.hints.0.reserve(nodes);
    }

    fn observe(&mut self, heap: Heap<'a>, _: Raw<'a>, metadata: Option<Raw<'a>>) {
        self.start_node();
        if let Some(metadata) = metadata {
            heap.entries(metadata).for_each(|(name, value)| self.read(heap, name, value));
        }
    }
}

impl<'a> Hints<'a> {
    pub fn start_node(&mut self) {
        self.hints.0.push(Hint::None);
    }

    /// One entry of the metadata of the node in hand.
    #[inline]
    pub fn read(&mut self, heap: Heap<'a>, name: Raw<'a>, value: Raw<'a>) {
        let Some(hint) = hint(heap, name, value) else { return };
        let id = NodeId::new(self.hints.0.len() - 1);
        self.hints[id] = hint;
        if name == key::alias().into() && heap.term(value).is_atom() {
            self.aliases.push((id, value));
        }
    }

    pub fn into_hints(self) -> PerNode<Hint> {
        self.hints
    }

    /// The forest in which an alias is only what it spells.
    pub fn into_forest(self, tree: Tree<'a>) -> Forest<'a> {
        Forest::new(tree, self.hints)
    }

    /// The forest in which an alias is the module that `quote` found it to be.
    pub fn into_forest_with_aliases(self, heap: Heap<'a>, tree: Tree<'a>) -> Forest<'a> {
        let mut forest = Forest::new(tree, self.hints);
        for (id, module) in self.aliases {
            let module = forest.tree.pool.intern(&spelling(heap, module));
            forest.aliases.assume(id, module);
        }
        forest
    }
}

#[inline]
fn hint<'a>(heap: Heap<'a>, name: Raw<'a>, value: Raw<'a>) -> Option<Hint> {
    let is = |key: rustler::Atom| name == key.into();
    let resolved = |module: Raw| Hint::Resolved(FxBuildHasher.hash_one(module));
    if is(key::line()) || value == atom::false_().into() {
        None
    } else if is(key::no_parens()) {
        Some(Hint::NoParentheses)
    } else if is(key::format()) {
        (value == key::keyword().into()).then_some(Hint::KeywordKey)
    } else if is(key::delimiter()) {
        heap.bytes(value)?.starts_with(b"'").then_some(Hint::Charlist)
    } else if is(key::alias()) {
        Some(resolved(value))
    } else if is(key::imports()) {
        // `[{arity, module}]`
        Some(resolved(*heap.tuple(heap.cell(value)?.0)?.last()?))
    } else {
        None
    }
}
