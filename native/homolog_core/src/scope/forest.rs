//! Trees that share their symbols, and all that is known of their nodes.

use super::aliases::Aliases;
use super::{Binding, resolve};
use crate::syntax::Hint;
use crate::syntax::role::{Role, roles};
use crate::tree::{Kind, NodeId, PerNode, Tree, Variable};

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
}

impl<'a> Forest<'a> {
    pub fn new(tree: Tree<'a>, hints: PerNode<Hint>) -> Self {
        let (roles, bindings) = (roles(&tree), PerNode::filled(&tree.nodes, Binding::None));
        Self { tree, roles, hints, bindings, aliases: Aliases::default() }
    }

    /// Binds the names of one tree, and gives the variables that code after it would see.
    pub fn resolve(&mut self, root: NodeId) -> Vec<NodeId> {
        resolve(&self.tree, &self.roles, root, &mut self.bindings)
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
        let Self { tree: Tree { nodes, pool }, roles, hints, bindings, aliases } = self;
        Forest { tree: Tree { nodes, pool: pool.into_owned() }, roles, hints, bindings, aliases }
    }
}
