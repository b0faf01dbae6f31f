//! What a caller can learn of each node while a term is decoded.

use super::{Heap, Raw};
use homolog_core::tree::PerNode;

/// Collects what the tree leaves out. Called once for each node, in order.
pub trait Observer<'a> {
    /// Told first how many nodes to expect.
    fn reserve(&mut self, _nodes: usize) {}

    /// `term` has its wrappers on. `metadata` is the node's own, or else its wrapper's.
    fn observe(&mut self, heap: Heap<'a>, term: Raw<'a>, metadata: Option<Raw<'a>>);
}

impl<'a> Observer<'a> for () {
    fn observe(&mut self, _: Heap<'a>, _: Raw<'a>, _: Option<Raw<'a>>) {}
}

impl<'a, A: Observer<'a>, B: Observer<'a>> Observer<'a> for (A, B) {
    fn reserve(&mut self, nodes: usize) {
        self.0.reserve(nodes);
        self.1.reserve(nodes);
    }

    fn observe(&mut self, heap: Heap<'a>, term: Raw<'a>, metadata: Option<Raw<'a>>) {
        self.0.observe(heap, term, metadata);
        self.1.observe(heap, term, metadata);
    }
}

impl<'a, O: Observer<'a>> Observer<'a> for &mut O {
    fn observe(&mut self, heap: Heap<'a>, term: Raw<'a>, metadata: Option<Raw<'a>>) {
        (**self).observe(heap, term, metadata);
    }
}

/// Each node's own term.
impl<'a> Observer<'a> for PerNode<Raw<'a>> {
    fn reserve(&mut self, nodes: usize) {
        self.0.reserve(nodes);
    }

    fn observe(&mut self, _: Heap<'a>, term: Raw<'a>, _: Option<Raw<'a>>) {
        self.0.push(term);
    }
}
