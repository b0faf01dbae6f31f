//! Builds a tree from its nodes in pre-order, each with its number of children.

use super::{Kind, Node, NodeId, Nodes};

pub struct Builder(Vec<Node>);

impl Builder {
    pub fn with_capacity(nodes: usize) -> Self {
        Self(Vec::with_capacity(nodes))
    }

    /// Adds a node that is its own origin.
    #[inline]
    pub fn push(&mut self, kind: Kind, arity: u32) {
        self.push_from(NodeId::new(self.0.len()), kind, arity);
    }

    #[inline]
    pub fn push_from(&mut self, origin: NodeId, kind: Kind, arity: u32) {
        self.0.push(Node { kind, arity, size: 1, origin });
    }

    /// Adds some of the nodes once more. The copies keep their origins.
    pub fn repeat(&mut self, nodes: std::ops::Range<usize>) {
        self.0.extend_from_within(nodes);
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The node added last. If it has children, the next node is the first of them.
    pub fn last(&self) -> Option<&Node> {
        self.0.last()
    }

    /// Free of branches on the arity, which no processor can predict.
    pub fn finish(self) -> Nodes {
        let mut nodes = self.0;
        // Where each subtree without a parent yet ends. A last child lies deepest.
        let (mut ends, mut waiting) = (vec![0; nodes.len() + 1], 0);
        for (index, node) in nodes.iter_mut().enumerate().rev() {
            ends[waiting] = index as u32 + 1;
            waiting -= node.arity as usize;
            node.size = ends[waiting] - index as u32;
            waiting += 1;
        }
        Nodes(nodes)
    }
}
