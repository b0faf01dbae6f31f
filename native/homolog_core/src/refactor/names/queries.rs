//! Tells Ecto's query language from the Elixir within it, and binds the variables of a query.

use super::{Nature, table};
use crate::refactor::Source;
use crate::scope::Binding;
use crate::syntax::is_operator;
use crate::tree::{Kind, NodeId, sym};

impl Source {
    /// Returns true if Ecto reads the node as a part of a query, and Elixir does not evaluate it.
    pub(in crate::refactor) fn is_query_syntax(&self, id: NodeId) -> bool {
        !self.query_syntax.is_empty() && self.query_syntax.contains(&id)
    }

    /// Returns true for a call in a query that only a macro of the module can give a meaning.
    pub(in crate::refactor) fn extends_queries(&self, id: NodeId) -> bool {
        let Kind::Call(symbol) = self.nodes().kind(id) else { return false };
        let is_ectos = |module| table::exports(module).is_some_and(|it| it.has(self.name(id)));
        self.is_query_syntax(id)
            && self.is_local_call(id)
            && !is_operator(&self.forest.tree.pool, symbol)
            && !super::kernel::is_sigil(self.name(id))
            && !matches!(self.name(id), "assoc" | "subquery")
            && !["Ecto.Query.API", "Ecto.Query.WindowAPI"].into_iter().any(is_ectos)
    }

    pub(super) fn bind_queries(&mut self) {
        if !self.settings.iter().any(|(_, it)| it.is_open || it.requires("Ecto.Query")) {
            return;
        }
        for call in self.nodes().ids() {
            if self.nodes()[call].arity > 0 && self.nature(call) == Nature::Query {
                let (syntax, declarations) = self.read_query(call);
                for &id in &syntax {
                    let own = declarations.iter().find(|&&it| self.name(it) == self.name(id));
                    if let Some(&own) = own.filter(|_| self.forest.bindings[id].is_variable()) {
                        self.forest.bindings[id] = Binding::Variable(own);
                    }
                }
                self.query_syntax.extend(syntax);
            }
        }
    }

    /// The nodes of one macro's query language, and the variables that it declares.
    fn read_query(&self, call: NodeId) -> (Vec<NodeId>, Vec<NodeId>) {
        let (nodes, name) = (self.nodes(), self.called_name(call));
        let mut parts = Vec::from_iter(self.arguments(call));
        let (mut syntax, mut declaring) = (Vec::new(), Vec::new());
        if name != "dynamic" && !self.is_stage(call) && !parts.is_empty() {
            let queryable = parts.remove(0);
            if let Some([variables, _]) = nodes.call(queryable, sym::IN).filter(|_| name == "from")
            {
                syntax.push(queryable);
                parts.insert(0, variables);
                declaring.push(variables);
            }
        }
        let listed = parts.get(usize::from(name == "join")..parts.len().saturating_sub(1));
        declaring.extend(listed.and_then(<[_]>::first).filter(|&&it| nodes.kind(it) == Kind::List));
        for part in parts {
            let mut id = part;
            while nodes.holds(part, id) {
                let parent = self.parent(id);
                let is_join = parent == call && name == "join"
                    || nodes.kind(parent) == Kind::Pair
                        && self.atom(parent.next()).is_some_and(|it| it.ends_with("join"));
                declaring.extend(nodes.call(id, sym::IN).filter(|_| is_join).map(|[left, _]| left));
                syntax.push(id);
                let holds_elixir =
                    matches!(self.name(id), "^" | "subquery" | "values" | "exists" | "all" | "any");
                id = if holds_elixir { nodes.after(id) } else { id.next() };
            }
        }
        let declared = declaring.into_iter().flat_map(|it| self.subtree(it));
        let is_variable =
            |it: &NodeId| self.forest.bindings[*it].is_variable() && syntax.contains(it);
        let declarations = declared.filter(is_variable).collect();
        (syntax, declarations)
    }
}
