//! A digest by which spliced text, once parsed, is checked against the tree that the plan gives.

use crate::rewrite::rewriter::seeing_through_pipes;
use crate::scope::Forest;
use crate::syntax::Hint;
use crate::tree::{Kind, NodeId, PerNode, Tree, sym};
use std::hash::{Hash, Hasher};
use xxhash_rust::xxh3::Xxh3;

/// The same for code that differs only in pipes, aliases and the grouping of statements.
pub fn meaning(tree: Tree) -> u64 {
    let hints = PerNode::filled(&tree.nodes, Hint::None);
    let (mut forest, form) = (Forest::new(tree, hints), seeing_through_pipes());
    forest.aliases.resolve(&mut forest.tree, NodeId::ROOT);
    let (pool, mut hasher, mut children) = (&forest.tree.pool, Xxh3::new(), Vec::new());
    // None ends a child, which may be any number of statements.
    let mut pending = vec![Some(NodeId::ROOT)];
    while let Some(next) = pending.pop() {
        let Some(id) = next else {
            hasher.write_u8(0);
            continue;
        };
        let label = form.label(&forest, form.head(&forest, id));
        form.children(&forest, id, &mut children);
        if label == Kind::Call(sym::BLOCK) {
            pending.extend(children.iter().rev().copied().map(Some));
            continue;
        }
        std::mem::discriminant(&label).hash(&mut hasher);
        children.len().hash(&mut hasher);
        match label {
            Kind::Atom(name) | Kind::Call(name) | Kind::Name(name) => {
                pool.spelling(name).hash(&mut hasher)
            }
            Kind::Variable(variable) => pool.spelling(variable.name).hash(&mut hasher),
            Kind::String(text) | Kind::BigInteger(text) => pool.bytes(text).hash(&mut hasher),
            _ => label.hash(&mut hasher),
        }
        pending.extend(children.iter().rev().flat_map(|&child| [None, Some(child)]));
    }
    hasher.finish()
}
