//! Collects the metadata that changes what a node means, or how it must be written.

use super::{Heap, Observer, Raw, key, spelling};
use homolog_core::compare::{Forest, Hint};
use homolog_core::tree::{NodeId, PerNode};
use rustc_hash::FxBuildHasher;
use rustler::types::atom;
use std::hash::BuildHasher;

impl<'a> Observer<'a> for PerNode<Hint> {
    fn observe(&mut self, heap: Heap<'a>, _: Raw<'a>, metadata: Option<Raw<'a>>) {
        let mut entries = metadata.into_iter().flat_map(|metadata| heap.entries(metadata));
        self.0
            .push(entries.find_map(|(name, value)| hint(heap, name, value)).unwrap_or(Hint::None));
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

/// The aliases whose module `quote` recorded.
#[derive(Default)]
pub struct QuotedAliases<'a> {
    seen: usize,
    modules: Vec<(NodeId, Raw<'a>)>,
}

impl<'a> QuotedAliases<'a> {
    pub fn tell(self, heap: Heap<'a>, forest: &mut Forest) {
        for (id, module) in self.modules {
            let module = forest.tree.pool.intern(&spelling(heap, module));
            forest.aliases.assume(id, module);
        }
    }
}

impl<'a> Observer<'a> for QuotedAliases<'a> {
    fn observe(&mut self, heap: Heap<'a>, _: Raw<'a>, metadata: Option<Raw<'a>>) {
        if let Some(module) = metadata.and_then(|metadata| heap.lookup(metadata, key::alias()))
            && module != atom::false_().into()
            && heap.term(module).is_atom()
        {
            self.modules.push((NodeId::new(self.seen), module));
        }
        self.seen += 1;
    }
}
