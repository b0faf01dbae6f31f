//! Mass, the size of code that thresholds are given in.

use crate::tree::{Kind, NodeId, Nodes, PerNode};

/// A call is one plus its arguments, a pair one plus its halves, a leaf one; a list adds none.
pub type Mass = u32;

pub fn mass(nodes: &Nodes) -> Mass {
    masses(nodes, |_| true)[NodeId::ROOT]
}

/// The mass of every subtree. One that `counts` rejects weighs nothing.
pub fn masses(nodes: &Nodes, counts: impl Fn(NodeId) -> bool) -> PerNode<Mass> {
    let mut masses = PerNode::filled(nodes, 0);
    // The mass of a node's subtree and of all the subtrees after it. The mass of a run of siblings
    // is the difference of two of these, so no loop over the children is needed.
    let mut onward = PerNode(vec![0; nodes.count() + 1]);
    for id in nodes.ids().rev() {
        let (kind, rest) = (nodes.kind(id), onward[nodes.after(id)]);
        let arguments = if kind == Kind::Apply { nodes.after(id.next()) } else { id.next() };
        let mass = onward[arguments] - rest + Mass::from(kind != Kind::List);
        masses[id] = if counts(id) { mass } else { 0 };
        onward[id] = masses[id] + rest;
    }
    masses
}

#[cfg(test)]
mod tests {
    use crate::fixture::tree;

    #[test]
    fn counts_calls_pairs_and_leaves_but_no_lists_or_callees() {
        let mass = |code| super::mass(&tree(code).nodes);

        assert_eq!(mass("(+ a 1)"), 3);
        assert_eq!(mass("[[] [1 2]]"), 2);
        assert_eq!(mass("(f [{:do x}])"), 4);
        assert_eq!(mass("((. (__aliases__ :Enum) :map) a b)"), 3);
    }
}
