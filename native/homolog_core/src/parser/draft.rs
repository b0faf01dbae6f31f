//! The nodes of a parse, linked in the order that they are met, until they can be laid out flat.

use super::cursor::TokenIndex;
use crate::limits::{MAX_DEPTH, MAX_NODES};
use crate::syntax::Hint;
use crate::tree::{Builder, Kind, Nodes, PerNode};

#[derive(Clone, Copy)]
pub struct Id(u32);

/// A node's main token and its last, as in `Anchors`.
pub type OwnTokens = [Option<TokenIndex>; 2];

struct Node {
    kind: Kind,
    hint: Hint,
    main: Option<TokenIndex>,
    last: Option<TokenIndex>,
    arity: u32,
    last_child: Option<Id>,
    previous_sibling: Option<Id>,
}

pub struct Draft(Vec<Node>);

impl Draft {
    pub fn with_capacity(nodes: usize) -> Self {
        Self(Vec::with_capacity(nodes))
    }

    /// Adds a node that has no token of its own.
    #[inline(always)]
    pub fn implied(&mut self, kind: Kind, children: &[Id]) -> Id {
        let (main, last, last_child, previous_sibling) = (None, None, None, None);
        let hint = Hint::None;
        self.0.push(Node { kind, hint, main, last, arity: 0, last_child, previous_sibling });
        let id = Id(self.0.len() as u32 - 1);
        children.iter().for_each(|&child| self.adopt(id, child));
        id
    }

    #[inline(always)]
    pub fn add(&mut self, kind: Kind, token: TokenIndex, children: &[Id]) -> Id {
        let id = self.implied(kind, children);
        self.start_at(id, token);
        id
    }

    pub fn adopt(&mut self, parent: Id, child: Id) {
        self.node(parent).arity += 1;
        self.node(child).previous_sibling = self.node(parent).last_child.replace(child);
    }

    /// Takes back the child that came last.
    pub fn disown(&mut self, parent: Id) -> Option<Id> {
        let child = self.node(parent).last_child?;
        self.node(parent).arity -= 1;
        self.node(parent).last_child = self.node(child).previous_sibling.take();
        Some(child)
    }

    pub fn start_at(&mut self, id: Id, token: TokenIndex) {
        self.node(id).main = Some(token);
    }

    pub fn end_at(&mut self, id: Id, token: TokenIndex) -> Id {
        self.node(id).last = Some(token);
        id
    }

    pub fn hint(&mut self, id: Id, hint: Hint) -> Id {
        self.node(id).hint = hint;
        id
    }

    pub fn set_kind(&mut self, id: Id, kind: Kind) {
        self.node(id).kind = kind;
    }

    pub fn shape(&self, id: Id) -> (Kind, u32) {
        let node = &self.0[id.0 as usize];
        (node.kind, node.arity)
    }

    pub fn has_end(&self, id: Id) -> bool {
        self.0[id.0 as usize].last.is_some()
    }

    pub fn last_child(&self, id: Id) -> Option<Id> {
        self.0[id.0 as usize].last_child
    }

    fn node(&mut self, id: Id) -> &mut Node {
        &mut self.0[id.0 as usize]
    }

    /// None for a tree near the limits, which are judged in one place: where terms are decoded.
    pub fn finish(self, root: Id) -> Option<(Nodes, PerNode<Hint>, PerNode<OwnTokens>)> {
        let count = Some(self.0.len()).filter(|&count| count <= MAX_NODES)?;
        let mut nodes = Builder::with_capacity(count);
        let (mut hints, mut anchors) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut pending = vec![(root, 0)];
        while let Some((id, depth)) = pending.pop() {
            super::require(depth <= MAX_DEPTH)?;
            let node = &self.0[id.0 as usize];
            nodes.push(node.kind, node.arity);
            hints.push(node.hint);
            anchors.push([node.main, node.last]);
            let children =
                std::iter::successors(node.last_child, |it| self.0[it.0 as usize].previous_sibling);
            pending.extend(children.map(|child| (child, depth + 1)));
        }
        Some((nodes.finish(), PerNode(hints), PerNode(anchors)))
    }
}
