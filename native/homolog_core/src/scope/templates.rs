//! A template's sigil is one string in the tree, but reads variables by their names.

use crate::template::variables_read;
use crate::tree::{Kind, NodeId, Tree, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

/// One variable that one template reads.
#[derive(Clone, Copy, Debug)]
pub struct Read {
    pub sigil: NodeId,
    pub variable: Variable,
    /// None if the variable is free.
    pub declaration: Option<NodeId>,
}

/// The variables of a tree by their spelling. They are gathered when its first template is met.
#[derive(Default)]
pub struct Spellings<'t>(Option<FxHashMap<&'t str, Vec<Variable>>>);

impl<'t> Spellings<'t> {
    /// Those that `sigil` may read. A `quote` gives a name another context, so any context counts.
    pub fn read_by(&mut self, tree: &'t Tree, sigil: NodeId) -> Vec<Variable> {
        let all = self.0.get_or_insert_with(|| {
            let variable =
                |kind| if let Kind::Variable(it) = kind { Some(it.identity()) } else { None };
            let variables: FxHashSet<_> =
                tree.nodes.iter().filter_map(|node| variable(node.kind)).collect();
            let mut all = FxHashMap::<_, Vec<_>>::default();
            variables
                .into_iter()
                .for_each(|it| all.entry(tree.pool.spelling(it.name)).or_default().push(it));
            all
        });
        let names = variables_read(tree, sigil);
        names.iter().filter_map(|name| all.get(name.as_str())).flatten().copied().collect()
    }
}
