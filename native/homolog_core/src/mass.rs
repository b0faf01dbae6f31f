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
    for id in nodes.ids().rev().filter(|&id| counts(id)) {
        let kind = nodes.kind(id);
        let arguments = nodes.children(id).skip(usize::from(kind == Kind::Apply));
        let below: Mass = arguments.map(|child| masses[child]).sum();
        masses[id] = below + Mass::from(kind != Kind::List);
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
