//! Questions about the form of a node that the rules of safety ask. Decides nothing.

use super::Source;
use super::names::{Nature, Origin, kernel};
use crate::syntax::role::Place;
use crate::syntax::{definition_head, interpolated};
use crate::tree::{Kind, NodeId, sym};

impl Source {
    /// Returns true if the code before a definition may wrap it, as `@decorate` and Phoenix's `attr` do.
    pub(super) fn may_be_decorated(&self, definition: NodeId) -> bool {
        let (nodes, setting) = (self.nodes(), self.setting(definition));
        let may_listen = setting.has_hooks || setting.is_open;
        let attribute = |id: NodeId| nodes.is_call(id, sym::AT).then(|| self.name(id.next()));
        let earlier =
            self.statements(self.parent(definition)).into_iter().filter(|&it| it < definition);
        let mut since_last =
            earlier.rev().take_while(|&it| self.signature(it).is_none() && !self.is_directive(it));
        nodes.is_call(self.parent(definition), sym::BLOCK)
            && since_last.any(|it| match attribute(it) {
                Some(name) => {
                    name.starts_with("decorate")
                        || name == "deprecated"
                        || may_listen
                            && !kernel::is_description(name)
                            && !name.ends_with("_compile")
                }
                None => matches!(self.name(it), "attr" | "slot") || !self.is_declaration(it),
            })
    }

    /// Returns true for a statement such as `plug` or `defstruct`, whose macro is known to set no
    /// attribute of the user's.
    pub(super) fn is_declaration(&self, statement: NodeId) -> bool {
        let is_known =
            |module: &str| ["Ecto.", "Phoenix.", "Plug."].iter().any(|it| module.starts_with(it));
        matches!(
            self.name(statement),
            "defmodule" | "defimpl" | "defstruct" | "defexception" | "require"
        ) || self
            .callee(statement)
            .is_some_and(|it| matches!(it.origin, Origin::Module(it) if is_known(it)))
    }

    /// Returns true unless the function of `definition` is just the clauses that stand beside it.
    pub(super) fn may_have_more_clauses(&self, definition: NodeId) -> bool {
        self.signature(definition).is_none_or(|it| {
            self.setting(definition).may_extend(it.name, it.arity, self.clauses(definition).len())
        })
    }

    /// Returns true if a clause takes any arguments, so that no later one can run.
    pub(super) fn catches_all(&self, clause: NodeId) -> bool {
        let nodes = self.nodes();
        definition_head(nodes, clause) == Some(clause.next())
            && nodes
                .children(clause.next())
                .all(|it| self.name(it) == "_" || self.refers_to(it, it))
    }

    /// Returns true if the module exists only where some condition holds.
    pub(super) fn is_conditional(&self, module: NodeId) -> bool {
        self.ancestors(module).any(|it| {
            !matches!(
                self.nodes().kind(it),
                Kind::Call(sym::BLOCK | sym::DEFMODULE) | Kind::List | Kind::Pair
            )
        })
    }

    /// Returns true if `id` names a module that this one tells the compiler may be missing.
    pub(super) fn is_excused_module(&self, id: NodeId) -> bool {
        let excuses = |statement: NodeId| {
            self.code(statement).is_some_and(|it| it.starts_with("@compile"))
                && self
                    .subtree(statement)
                    .any(|it| self.module(it).is_some() && self.module(it) == self.module(id))
        };
        self.module(id).is_some()
            && self.module_around(id).is_some_and(|it| self.body(it).into_iter().any(excuses))
    }

    /// Returns true if a macro in `module` may use its imports or call its functions, and no
    /// compiler will say so.
    pub(super) fn may_hide_calls(&self, module: NodeId) -> bool {
        let within = self.definitions.iter().filter(|&&it| self.nodes().holds(module, it));
        self.setting_of(Some(module)).compiled.is_none()
            && within.flat_map(|&it| self.subtree(it).skip(1)).any(|it| {
                self.nature(it) == Nature::Unknown && !kernel::is_special_form(self.name(it))
            })
    }

    /// Returns true if `id` cannot be a variable: the `uniq:` of a `for`, or a struct's key.
    pub(super) fn must_be_literal(&self, id: NodeId) -> bool {
        let (nodes, pair) = (self.nodes(), self.parent(id));
        let is_uniq = self.atom(pair.next()) == Some("uniq");
        let mut owners = self.ancestors(pair).take(4);
        nodes.kind(pair) == Kind::Pair
            && owners.any(|it| {
                is_uniq && self.name(it) == "for"
                    || id == pair.next() && nodes.is_call(it, sym::STRUCT)
            })
    }

    /// The call that gets `id` as an argument, also through a pipe.
    pub(super) fn receiver(&self, id: NodeId) -> NodeId {
        let (nodes, parent) = (self.nodes(), self.parent(id));
        match nodes.call(parent, sym::PIPE) {
            Some([subject, stage]) if subject == id => stage,
            _ => parent,
        }
    }

    /// Returns true if a macro reads `id` as it is written, so that no call or variable can stand for it.
    pub(super) fn is_read_as_syntax(&self, id: NodeId) -> bool {
        self.is_query_syntax(id)
            || self.nature(self.receiver(id)) == Nature::Literal && !self.is_stage(id)
    }

    /// Returns true if `id` lies in the first argument of `put_in(a.b, c)` or its kin.
    pub(super) fn is_in_path(&self, id: NodeId) -> bool {
        let mut outwards = [id].into_iter().chain(self.ancestors(id));
        outwards.any(|it| {
            let call = self.receiver(it);
            takes_a_path(self, call)
                && if self.is_stage(call) {
                    it < call
                } else {
                    self.arguments(call).next() == Some(it)
                }
        })
    }

    /// Returns true if `id` lies in a pattern or a guard.
    pub(super) fn is_matched(&self, id: NodeId) -> bool {
        let nodes = self.nodes();
        let is_first = |inner: NodeId| {
            let outer = self.parent(inner);
            let has_conditions = || {
                let pair = self.parent(self.parent(outer));
                self.name(self.parent(self.parent(pair))) == "cond"
                    || nodes.kind(pair.next()) == Kind::Atom(sym::AFTER)
            };
            inner == outer.next()
                && match nodes.kind(outer) {
                    Kind::Call(sym::PIPE) => nodes.is_call(nodes.after(inner), sym::IS_MATCH),
                    Kind::Call(sym::ARROW) => !has_conditions(),
                    Kind::Call(sym::MATCH | sym::GENERATOR | sym::IS_MATCH) => true,
                    _ => definition_head(nodes, outer).is_some(),
                }
        };
        self.forest.roles[id].in_guard || [id].into_iter().chain(self.ancestors(id)).any(is_first)
    }

    /// Returns true for a constant, such as `-1`, `~w(a b)` or `{:ok, []}`.
    pub(super) fn is_literal(&self, id: NodeId) -> bool {
        let nodes = self.nodes();
        self.subtree(id).all(|part| match nodes.kind(part) {
            Kind::Call(sym::MINUS) => {
                nodes[part].arity == 1
                    && matches!(nodes.kind(part.next()), Kind::Integer(_) | Kind::Float(_))
            }
            Kind::Call(sym::TUPLE | sym::MAP | sym::ALIASES) => true,
            Kind::Call(sym::BITS) => kernel::is_sigil(self.name(self.parent(part))),
            Kind::Call(_) => kernel::is_sigil(self.kernel_name(part)),
            Kind::Variable(_) | Kind::Apply => false,
            _ => true,
        })
    }

    /// Returns true for the literal text of an interpolated string: the `a` of `"a#{b}"`.
    pub(super) fn is_text_part(&self, id: NodeId) -> bool {
        let (nodes, parent) = (self.nodes(), self.parent(id));
        matches!(nodes.kind(id), Kind::String(_))
            && nodes.is_call(parent, sym::BITS)
            && self.forest.roles[parent].place == Place::Expression
            && nodes
                .children(parent)
                .any(|part| nodes[part].arity > 0 && interpolated(nodes, part).is_some())
    }
}

fn takes_a_path(source: &Source, call: NodeId) -> bool {
    match source.called_name(call) {
        "put_in" | "update_in" | "get_and_update_in" => source.arity(call) == 2,
        name => matches!(name, "pop_in" | "get_in") && source.arity(call) == 1,
    }
}
