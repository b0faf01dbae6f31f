//! Trees that share their symbols, and all that is known of their nodes.

use super::aliases::Aliases;
use super::{Binding, Read, Resolved, resolve};
use crate::syntax::Hint;
use crate::syntax::role::{Role, roles};
use crate::tree::{Kind, NodeId, PerNode, Tree, Variable};
use rustc_hash::FxHashSet;

/// What a variable or a function is, whatever it is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    Declared(NodeId),
    Free { variable: Variable, is_quoted: bool },
}

/// The trees are the elements of one list, so that they share their symbols and their node ids.
pub struct Forest<'a> {
    pub tree: Tree<'a>,
    pub roles: PerNode<Role>,
    pub hints: PerNode<Hint>,
    /// Nothing is bound until [`Self::resolve`].
    pub bindings: PerNode<Binding>,
    pub aliases: Aliases,
    pub reads: Vec<Read>,
    /// What the `reads` name.
    read_names: FxHashSet<Name>,
}

impl<'a> Forest<'a> {
    pub fn new(tree: Tree<'a>, hints: PerNode<Hint>) -> Self {
        let (roles, bindings) = (roles(&tree), PerNode::filled(&tree.nodes, Binding::None));
        let (aliases, reads, read_names) = Default::default();
        Self { tree, roles, hints, bindings, aliases, reads, read_names }
    }

    /// Binds the names of one tree, and gives the variables that code after it would see.
    pub fn resolve(&mut self, root: NodeId) -> Vec<NodeId> {
        let Resolved { visible, reads } =
            resolve(&self.tree, &self.roles, root, &mut self.bindings);
        for &Read { variable, declaration, .. } in &reads {
            let free = Name::Free { variable, is_quoted: false };
            self.read_names.insert(declaration.map_or(free, Name::Declared));
        }
        self.reads.extend(reads);
        visible
    }

    /// Whether `id` is a variable that a template reads, and so cannot be renamed.
    pub fn is_read_by_template(&self, id: NodeId) -> bool {
        !self.read_names.is_empty() && self.name(id).is_some_and(|it| self.read_names.contains(&it))
    }

    pub fn name(&self, id: NodeId) -> Option<Name> {
        match (self.bindings[id], self.tree.nodes.kind(id)) {
            (Binding::Free { is_quoted }, Kind::Variable(variable)) => {
                Some(Name::Free { variable: variable.identity(), is_quoted })
            }
            (binding, _) => binding.declaration().map(Name::Declared),
        }
    }

    pub fn into_owned(self) -> Forest<'static> {
        let Self { tree: Tree { nodes, pool }, roles, hints, bindings, aliases, reads, read_names } =
            self;
        let tree = Tree { nodes, pool: pool.into_owned() };
        Forest { tree, roles, hints, bindings, aliases, reads, read_names }
    }
}
