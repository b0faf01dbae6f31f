//! The one tree that every feature shares: a quoted AST, flat, in pre-order, without metadata.
//!
//! A subtree is a contiguous slice. A forward loop meets parents before their children and a
//! backward loop meets children first, so no pass needs recursion.

mod builder;
mod pool;
pub mod sym;

pub use builder::Builder;
pub use pool::{Bytes, Pool};
pub use sym::Symbol;

use std::ops::{Index, Range};

/// A node's place in pre-order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

impl NodeId {
    pub const ROOT: Self = Self(0);

    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The next node in pre-order: the first child, if this node has children.
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// What tells one variable from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: Symbol,
    pub context: Symbol,
    /// Numbers the distinct hygiene counters of a tree from 1; 0 is none.
    pub counter: u32,
}

impl Variable {
    /// As it is written in source.
    pub fn plain(name: Symbol) -> Self {
        Self { name, context: sym::NIL, counter: 0 }
    }

    /// Equal for the same variable: to the compiler, a counter takes the place of the context.
    pub fn identity(self) -> Self {
        if self.counter == 0 { self } else { Self { context: sym::NIL, ..self } }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Atom(Symbol),
    Integer(i64),
    /// Beyond 64 bits: a sign byte (1 is negative), then the magnitude, least byte first.
    BigInteger(Bytes),
    /// The bits, so that `-0.0` and `0.0` stay apart.
    Float(u64),
    String(Bytes),
    /// `{name, meta, context}`. Only in a normal form is this always a true variable.
    Variable(Variable),
    /// In a normal form, `{name, [], nil}` where no variable is meant: `_`, the `max` of `@max`.
    Name(Symbol),
    /// In a normal form, `{:"$n", [], nil}`.
    Placeholder(u32),
    /// `{name, meta, arguments}`.
    Call(Symbol),
    /// `{callee, meta, arguments}`: the first child is the callee.
    Apply,
    Pair,
    List,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Kind,
    pub arity: u32,
    /// The nodes in this subtree, itself included.
    pub size: u32,
    /// The node of the decoded tree that this one was made from.
    pub origin: NodeId,
}

#[derive(Clone, Debug)]
pub struct Tree<'a> {
    pub nodes: Nodes,
    pub pool: Pool<'a>,
}

/// The structure of a tree, apart from the text that its nodes refer to.
#[derive(Clone, Debug)]
pub struct Nodes(Vec<Node>);

impl Nodes {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Node> {
        self.0.iter()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.0.len() as u32).map(NodeId)
    }

    pub fn kind(&self, id: NodeId) -> Kind {
        self[id].kind
    }

    pub fn kinds_mut(&mut self) -> impl Iterator<Item = &mut Kind> {
        self.0.iter_mut().map(|node| &mut node.kind)
    }

    /// Replaces the subtree of `id` with `subtree`, which must have as many nodes.
    pub fn rearrange(&mut self, id: NodeId, subtree: &[Node]) {
        let span = self.span(id);
        self.0[span].copy_from_slice(subtree);
    }

    /// The first node past the subtree of `id`: its next sibling, if it has one.
    pub fn after(&self, id: NodeId) -> NodeId {
        NodeId(id.0 + self[id].size)
    }

    /// The indexes of `id` and all below it.
    pub fn span(&self, id: NodeId) -> Range<usize> {
        id.index()..self.after(id).index()
    }

    /// Whether `inner` is `id` or lies below it.
    pub fn holds(&self, id: NodeId, inner: NodeId) -> bool {
        (id..self.after(id)).contains(&inner)
    }

    /// The root is its own parent.
    pub fn parents(&self) -> PerNode<NodeId> {
        let mut parents = PerNode::filled(self, NodeId::ROOT);
        self.ids().for_each(|id| self.children(id).for_each(|child| parents[child] = id));
        parents
    }

    pub fn children(&self, id: NodeId) -> Children<'_> {
        Children { nodes: self, next: id.next(), left: self[id].arity }
    }

    /// The children of `id`, if there are exactly `N`.
    pub fn exactly<const N: usize>(&self, id: NodeId) -> Option<[NodeId; N]> {
        let mut next = id.next();
        (self[id].arity as usize == N).then(|| {
            std::array::from_fn(|_| {
                let child = next;
                next = self.after(child);
                child
            })
        })
    }

    /// The arguments of `id`, if it calls `name` with exactly `N`.
    pub fn call<const N: usize>(&self, id: NodeId, name: Symbol) -> Option<[NodeId; N]> {
        if self.is_call(id, name) { self.exactly(id) } else { None }
    }

    pub fn is_call(&self, id: NodeId, name: Symbol) -> bool {
        matches!(self.kind(id), Kind::Call(called) if called == name)
    }
}

impl Index<NodeId> for Nodes {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.0[id.index()]
    }
}

#[derive(Clone)]
pub struct Children<'t> {
    nodes: &'t Nodes,
    next: NodeId,
    left: u32,
}

impl Iterator for Children<'_> {
    type Item = NodeId;

    fn next(&mut self) -> Option<NodeId> {
        self.left = self.left.checked_sub(1)?;
        let child = self.next;
        self.next = self.nodes.after(child);
        Some(child)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left as usize, Some(self.left as usize))
    }
}

impl ExactSizeIterator for Children<'_> {}

/// One value for each node of a tree.
#[derive(Clone, Debug)]
pub struct PerNode<T>(pub Vec<T>);

impl<T> Default for PerNode<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Clone> PerNode<T> {
    pub fn filled(nodes: &Nodes, value: T) -> Self {
        Self(vec![value; nodes.count()])
    }
}

impl<T> Index<NodeId> for PerNode<T> {
    type Output = T;

    fn index(&self, id: NodeId) -> &T {
        &self.0[id.index()]
    }
}

impl<T> std::ops::IndexMut<NodeId> for PerNode<T> {
    fn index_mut(&mut self, id: NodeId) -> &mut T {
        &mut self.0[id.index()]
    }
}
