//! Joins calls to the functions that the same module defines, before or after them.

use super::Binding;
use crate::syntax::{is_operator, keyword, local_name, remote};
use crate::tree::{Kind, NodeId, Nodes, PerNode, Symbol, Tree, sym};
use rustc_hash::{FxHashMap, FxHashSet};

/// The module, or the `quote`, that holds a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Owner {
    pub node: NodeId,
    pub is_quoted: bool,
}

struct Use {
    owner: Owner,
    name: Symbol,
    arity: u32,
    node: NodeId,
}

#[derive(Default)]
pub struct Functions {
    defined: FxHashMap<(Owner, Symbol, u32), NodeId>,
    uses: Vec<Use>,
}

impl Functions {
    /// `head` is that of `definition`, without its guards.
    pub fn define(&mut self, tree: &Tree, owner: Owner, definition: NodeId, head: NodeId) {
        let nodes = &tree.nodes;
        let Some(name) = local_name(nodes.kind(head)) else { return };
        // Without `as:`, the name also picks the function to delegate to.
        let is_tied = nodes.is_call(definition, sym::DEFDELEGATE)
            && keyword(nodes, definition, sym::AS).is_none();
        if is_tied || name == sym::UNQUOTE || is_operator(&tree.pool, name) {
            return;
        }
        let arity = nodes[head].arity;
        let defaults = nodes.children(head).filter(|&id| nodes.is_call(id, sym::DEFAULT)).count();
        for arity in arity - defaults as u32..=arity {
            self.defined.entry((owner, name, arity)).or_insert(head);
        }
        self.uses.push(Use { owner, name, arity, node: head });
    }

    /// Notes `f(...)` or `__MODULE__.f(...)`, called with `arity` arguments in all.
    pub fn call(&mut self, nodes: &Nodes, owner: Owner, call: NodeId, arity: u32) {
        match (local_name(nodes.kind(call)), remote(nodes, call)) {
            (Some(name), _) => self.uses.push(Use { owner, name, arity, node: call }),
            (_, Some((module, name))) if local_name(nodes.kind(module)) == Some(sym::MODULE) => {
                self.uses.push(Use { owner, name, arity, node: nodes.after(module) });
            }
            _ => {}
        }
    }

    /// Notes the function of `@spec f(a) :: b`, given what follows `spec`.
    pub fn specify(&mut self, nodes: &Nodes, owner: Owner, spec: NodeId) {
        let signature = nodes.call(spec, sym::WHEN).map_or(spec, |[signature, _]| signature);
        if let Some([head, _result]) = nodes.call(signature, sym::TYPE) {
            self.call(nodes, owner, head, nodes[head].arity);
        }
    }

    /// Notes each `f: 1` in the likes of `@compile {:inline, f: 1}`.
    pub fn list(&mut self, nodes: &Nodes, owner: Owner, directive: NodeId) {
        let pairs =
            nodes.span(directive).map(NodeId::new).filter(|&id| nodes.kind(id) == Kind::Pair);
        for key in pairs.map(NodeId::next) {
            if let (Kind::Atom(name), Kind::Integer(arity @ 0..=255)) =
                (nodes.kind(key), nodes.kind(key.next()))
            {
                self.uses.push(Use { owner, name, arity: arity as u32, node: key });
            }
        }
    }

    pub fn bind(self, bindings: &mut PerNode<Binding>) {
        if self.defined.is_empty() {
            return;
        }
        let head = |used: &Use| self.defined.get(&(used.owner, used.name, used.arity)).copied();
        // Quoted code may end up in this module or in another, so what it calls keeps its name.
        let loose = self.uses.iter().filter(|used| used.owner.is_quoted && head(used).is_none());
        let loose: FxHashSet<_> = loose.map(|used| (used.name, used.arity)).collect();
        let called_loosely =
            self.defined.iter().filter(|&(&(_, name, arity), _)| loose.contains(&(name, arity)));
        let fixed: FxHashSet<_> = called_loosely.map(|(_, head)| *head).collect();
        for used in &self.uses {
            if let Some(head) = head(used).filter(|head| !fixed.contains(head)) {
                bindings[used.node] = Binding::Function(head);
            }
        }
    }
}
