//! Binds each use of a name to its declaration. Knows Elixir's scoping; knows nothing of clones.
//!
//! docs/comparing.md states the rules, and what is assumed of unknown macros.

pub mod aliases;
mod forest;
mod functions;
mod templates;
mod visible;
mod walk;

pub use forest::{Forest, Name};
pub use templates::Read;
pub use walk::{Resolved, resolve};

use crate::tree::NodeId;

/// What a node names. A node that is bound to itself is the declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// Nothing that the fragment could rename.
    None,
    Variable(NodeId),
    /// The head of a function's first clause stands for the function.
    Function(NodeId),
    /// A variable that is declared elsewhere. Inside a `quote` it is another one than outside.
    Free {
        is_quoted: bool,
    },
}

impl Binding {
    pub fn declaration(self) -> Option<NodeId> {
        match self {
            Self::Variable(declaration) | Self::Function(declaration) => Some(declaration),
            Self::None | Self::Free { .. } => None,
        }
    }

    pub fn is_variable(self) -> bool {
        matches!(self, Self::Variable(_) | Self::Free { .. })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::tree;
    use crate::syntax::{local_name, role::roles};
    use crate::tree::PerNode;

    /// Each name in order, with the number of its declaration, or with `?` if it is free.
    #[track_caller]
    fn check(code: &str, expected: &str) {
        let tree = tree(code);
        let mut bindings = PerNode::filled(&tree.nodes, Binding::None);
        resolve(&tree, &roles(&tree), NodeId::ROOT, &mut bindings);
        let declarations: Vec<_> =
            tree.nodes.ids().filter(|&id| bindings[id].declaration() == Some(id)).collect();
        let shown = tree.nodes.ids().filter(|&id| bindings[id] != Binding::None).map(|id| {
            let name = tree.pool.spelling(local_name(tree.nodes.kind(id)).unwrap());
            let number = bindings[id].declaration().map(|at| declarations.binary_search(&at));
            number.map_or(format!("{name}?"), |number| format!("{name}{}", number.unwrap()))
        });
        assert_eq!(shown.collect::<Vec<_>>().join(" "), expected);
    }

    #[test]
    fn arguments_do_not_see_each_other_but_later_code_sees_them() {
        check("(__block__ (f (= x 1) x) x)", "x0 x? x0");
        check("(__block__ (= x 1) (= x (+ x 1)) x)", "x0 x1 x0 x1");
    }

    #[test]
    fn a_call_may_come_before_its_function() {
        check("(__block__ (def (f x) [{:do (g x)}]) (def (g y) [{:do (g)}]))", "f0 x1 g2 x1 g2 y3");
    }

    #[test]
    fn needs_no_stack_for_depth() {
        let code = "(fn (-> [x] (= y ".repeat(20_000) + "x" + &")))".repeat(20_000);
        let run = move || {
            let tree = tree(&code);
            let mut bindings = PerNode::filled(&tree.nodes, Binding::None);
            resolve(&tree, &roles(&tree), NodeId::ROOT, &mut bindings).visible.len()
        };
        let thread = std::thread::Builder::new().stack_size(64 * 1024).spawn(run).unwrap();
        assert_eq!(thread.join().unwrap(), 0);
    }
}
