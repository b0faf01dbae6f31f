//! Refuses code that would behave differently in a function of its own. Knows nothing of edits.

use super::site::Site;
use super::{Refusal, Source, kernel};
use crate::compare::generalize::Piece;
use crate::scope::Binding;
use crate::syntax::role::Place;
use crate::syntax::{definition_head, interpolated, is_structural, keyword, remote};
use crate::tree::{Kind, NodeId, sym};
use std::ops::Range;

pub type Checked = Result<(), Refusal>;

pub fn refuse_if(holds: bool, refusal: Refusal) -> Checked {
    if holds { Err(refusal) } else { Ok(()) }
}

impl Source {
    /// How the module defines what a local call names, such as `defp`. None if it does not.
    fn definer(&self, call: NodeId) -> Option<&str> {
        let Binding::Function(head) = self.forest.bindings[call] else {
            // Scope analysis leaves a function unbound if quoted code calls it too, so look it up by name.
            let is_named = |&&id: &&NodeId| {
                self.defines(id, self.name(call))
                    && self.module_around(id) == self.module_around(call)
            };
            let definers = self.definitions.iter().filter(is_named).map(|&id| self.name(id));
            return definers.max_by_key(|definer| definer.starts_with("defmacro"));
        };
        self.ancestors(head).map(|id| self.name(id)).find(|name| name.starts_with("def"))
    }

    fn is_local_call(&self, id: NodeId) -> bool {
        let role = self.forest.roles[id];
        let is_reference = role.place == Place::Fixed
            && self.forest.roles[self.parent(id)].place == Place::FunctionReference;
        match self.nodes().kind(id) {
            Kind::Call(name) => role.is_evaluated() && !is_structural(name),
            Kind::Variable(_) => is_reference || role.place == Place::Stage,
            _ => false,
        }
    }

    /// Returns true for a local call of anything but Kernel, which another module could not make.
    fn is_own_call(&self, id: NodeId) -> bool {
        self.is_local_call(id) && (!kernel::is_known(self.name(id)) || self.definer(id).is_some())
    }

    /// The source does not show if an imported name, or one of a required module, is a macro.
    pub(super) fn may_be_macro(&self, id: NodeId) -> bool {
        let (nodes, name) = (self.nodes(), self.name(id));

        let mut earlier =
            self.directives.iter().copied().filter(|&it| it < id && self.name(it) != "alias");
        if let Some((module, _)) = remote(nodes, id) {
            let Some(module) = self.module(module) else { return false };
            let may_name = |it| self.module(it) == Some(module) || self.atom(it) == Some("{}");
            let is_required = |directive: NodeId| self.subtree(directive.next()).any(may_name);
            return module == "Elixir.Logger" || earlier.any(is_required);
        }
        let is_key = |it| self.atom(it) == Some(name);
        let is_replaced = |it: NodeId| {
            self.code(it.next()) == Some("Kernel")
                && (self.subtree(it).any(is_key) || keyword(nodes, it, sym::EXCEPT).is_none())
        };
        let is_bitwise = |it: NodeId| {
            self.code(it.next()) == Some("Bitwise")
                && (name.len() == 3 && !name.contains(char::is_alphabetic)
                    || ["band", "bor", "bxor", "bnot", "bsl", "bsr"].contains(&name))
        };
        self.is_local_call(id)
            && match self.definer(id) {
                Some(definer) => definer.starts_with("defmacro"),
                None if kernel::is_known(name) => earlier.any(is_replaced),
                None => !earlier.any(is_bitwise),
            }
    }

    fn first_part(&self, module: NodeId) -> &str {
        self.code(module).and_then(|code| code.split('.').next()).unwrap_or("")
    }

    /// Returns true if a `use` before `id` may have brought aliases that the source does not show.
    pub(super) fn has_hidden_aliases(&self, id: NodeId) -> bool {
        let is_foreign = |&it: &NodeId| {
            it < id
                && self.name(it) == "use"
                && !kernel::is_standard_module(self.first_part(it.next()))
        };
        self.directives.iter().any(is_foreign)
    }

    /// Returns true if `id` may be such an alias. `App` is none in a file that has `alias App.Repo`.
    fn may_be_hidden_alias(&self, id: NodeId) -> bool {
        let (nodes, first) = (self.nodes(), self.first_part(id));
        let is_visible = || matches!(nodes.kind(id.next()), Kind::Atom(name) if self.forest.aliases.is_taken(name, id));
        let mut named = self.directives.iter().copied().chain(self.module_around(id));
        nodes.is_call(id, sym::ALIASES)
            && self.has_hidden_aliases(id)
            && !is_visible()
            && !kernel::is_standard_module(first)
            && !named.any(|it| nodes[it.next()].arity > 1 && self.first_part(it.next()) == first)
    }

    /// Returns true if the code before a definition may wrap it, as `@decorate` and Phoenix's `attr` do.
    pub(super) fn may_be_decorated(&self, definition: NodeId) -> bool {
        let describes = |&id: &NodeId| {
            self.nodes().is_call(id, sym::AT) && kernel::is_description(self.name(id.next()))
        };
        let earlier =
            self.statements(self.parent(definition)).into_iter().filter(|&it| it < definition);
        self.nodes().is_call(self.parent(definition), sym::BLOCK)
            && earlier
                .rev()
                .find(|it| !describes(it))
                .is_some_and(|it| self.signature(it).is_none() && !self.directives.contains(&it))
    }

    /// Returns true if `id` cannot be a variable: the `uniq:` of a `for`, or a struct's key.
    fn must_be_literal(&self, id: NodeId) -> bool {
        let (nodes, pair) = (self.nodes(), self.parent(id));
        let is_uniq = self.atom(pair.next()) == Some("uniq");
        let mut owners = self.ancestors(pair).take(4);
        nodes.kind(pair) == Kind::Pair
            && owners.any(|it| {
                is_uniq && self.name(it) == "for"
                    || id == pair.next() && nodes.is_call(it, sym::STRUCT)
            })
    }

    /// Returns true if `id` lies in a pattern or a guard.
    fn is_matched(&self, id: NodeId) -> bool {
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
            Kind::Call(_) => kernel::is_sigil(self.name(part)) && self.definer(part).is_none(),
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

/// Checks that a call could stand in the place of `site`.
pub fn check_place(source: &Source, site: &Site) -> Checked {
    let (nodes, first) = (source.nodes(), site.roots[0]);
    refuse_if(source.ancestors(first).any(|it| nodes.is_call(it, sym::QUOTE)), Refusal::Quote)?;
    let (definition, module) =
        site.definition(source).zip(site.module).ok_or(Refusal::OutsideFunction)?;
    let definers: &[&str] =
        if site.is_function { &["def", "defp"] } else { &["def", "defp", "defmacro", "defmacrop"] };
    refuse_if(!definers.contains(&source.name(definition)), Refusal::OutsideFunction)?;
    refuse_if(!source.body(module).contains(&definition), Refusal::OutsideFunction)?;
    refuse_if(source.directives.iter().any(|&it| nodes.holds(definition, it)), Refusal::Directive)?;
    if site.is_function {
        let has_default = |&clause: &NodeId| {
            nodes[clause].arity != 2
                || source.subtree(clause.next()).any(|it| nodes.is_call(it, sym::DEFAULT))
        };
        let piece = site.piece(source);
        let recurses = piece.ids().filter(|&id| piece.names_itself(id)).count() > site.roots.len();
        refuse_if(recurses && source.may_be_decorated(definition), Refusal::UnknownMacro)?;
        return refuse_if(site.roots.iter().any(has_default), Refusal::OtherShape);
    }
    let parent = source.parent(first);
    let is_syntax = |&id: &NodeId| match nodes.kind(id) {
        Kind::Call(name) => matches!(
            name,
            sym::DOT | sym::WHEN | sym::BAR | sym::TYPE | sym::GENERATOR | sym::ARROW
        ),
        Kind::Pair => {
            !source.code(id).is_some_and(|code| code.starts_with('{'))
                || nodes.is_call(parent, sym::MAP)
        }
        Kind::List => {
            crate::syntax::is_do_block(nodes, id)
                || nodes.is_call(parent, sym::BAR) && nodes.is_call(source.parent(parent), sym::MAP)
                || matches!(source.name(parent), "for" | "with")
        }
        _ => false,
    };
    let is_part = nodes.is_call(parent, sym::STRUCT)
        || site.roots.len() > 1 && !nodes.is_call(parent, sym::BLOCK);
    let is_value =
        source.forest.roles[first].place == Place::Expression && !source.is_matched(first);
    refuse_if(is_part || !is_value || site.roots.iter().any(is_syntax), Refusal::NoExpression)?;
    let mut around = source.ancestors(first).take_while(|&it| it != definition);
    let is_in_path = |it| takes_a_path(source, it) && nodes.holds(it.next(), first);
    refuse_if(around.any(|it| source.may_be_macro(it) || is_in_path(it)), Refusal::UnknownMacro)
}

/// `put_in(a.b, c)` reads its first argument as syntax.
fn takes_a_path(source: &Source, id: NodeId) -> bool {
    let arity = source.nodes()[id].arity + u32::from(source.forest.roles[id].place == Place::Stage);
    match source.name(id) {
        "put_in" | "update_in" | "get_and_update_in" => arity == 2,
        name => arity == 1 && matches!(name, "pop_in" | "get_in"),
    }
}

/// Checks that the code itself would mean the same in another function.
pub fn check_content(source: &Source, piece: &Piece) -> Checked {
    let nodes = source.nodes();
    let is_in_capture =
        |id| source.ancestors(id).any(|it| piece.holds(it) && nodes.is_call(it, sym::CAPTURE));
    piece.ids().try_for_each(|id| match (nodes.kind(id), source.forest.bindings[id]) {
        (Kind::Call(sym::QUOTE | sym::UNQUOTE | sym::UNQUOTE_SPLICING), _) => Err(Refusal::Quote),
        (_, Binding::None) if kernel::reads_environment(source.name(id)) => {
            Err(Refusal::Environment)
        }
        (Kind::Call(sym::CAPTURE), _) => refuse_if(
            matches!(nodes.kind(id.next()), Kind::Integer(_)) && !is_in_capture(id),
            Refusal::NoExpression,
        ),
        _ => Ok(()),
    })?;
    // Only a macro can give a meaning to a variable that nothing binds, or to a pin outside a pattern.
    let shows_a_macro = |id| {
        matches!(source.forest.bindings[id], Binding::Free { .. })
            || nodes.is_call(id, sym::PIN) && !source.is_matched(id)
            || source.may_be_macro(id)
    };
    // A new function would not give such a variable back, since no later node uses it.
    let feeds_template = |id| piece.inner(id).is_some() && source.forest.is_read_by_template(id);
    refuse_if(piece.ids().any(|id| shows_a_macro(id) || feeds_template(id)), Refusal::UnknownMacro)
}

/// Checks that a node which differs can become an argument. Returns true if it has to be evaluated.
pub fn check_difference(source: &Source, piece: &Piece, id: NodeId) -> Result<bool, Refusal> {
    let nodes = source.nodes();
    refuse_if(source.is_matched(id), Refusal::PatternDiffers)?;
    let is_segment = source.forest.roles[id].place != Place::Expression && !source.is_text_part(id);
    let is_path = source.ancestors(id).any(|it| takes_a_path(source, it) && it.next() == id);
    refuse_if(is_segment || is_path || source.must_be_literal(id), Refusal::MacroArgumentDiffers)?;
    let is_outer = matches!(source.forest.bindings[id], Binding::Variable(at) if !piece.holds(at));
    if is_outer || source.is_literal(id) {
        return Ok(false);
    }
    let is_closed = source.subtree(id).all(|it| {
        piece.inner(it).is_none()
            && !(nodes.is_call(it, sym::CAPTURE)
                && source.ancestors(id).any(|it| nodes.is_call(it, sym::CAPTURE)))
    });
    let can_run_early =
        is_closed && piece.function.is_none() && comes_first(source, piece.roots[0], id);
    if can_run_early { Ok(true) } else { Err(Refusal::Evaluation) }
}

/// Returns true if `id` is evaluated exactly once, and before any other effect in `root`.
fn comes_first(source: &Source, root: NodeId, id: NodeId) -> bool {
    let nodes = source.nodes();
    let is_inert = |it| source.is_literal(it) || source.forest.bindings[it].is_variable();
    let is_first_of_parent = |inner: NodeId| {
        let outer = source.parent(inner);
        let mut earlier = nodes.children(outer).take_while(|&it| it < inner);
        match (nodes.kind(outer), source.name(outer)) {
            (_, "=") => inner != outer.next(),
            (_, "case" | "if" | "unless" | "|>" | "and" | "or" | "&&" | "||") => {
                inner == outer.next()
            }
            (Kind::Apply, _) => {
                remote(nodes, outer).is_some_and(|(module, _)| source.is_literal(module))
                    && inner != outer.next()
                    && earlier.skip(1).all(is_inert)
            }
            (Kind::List | Kind::Pair, _) | (_, "{}") => earlier.all(is_inert),
            (_, name) => {
                (kernel::is_function(name) && name != "in"
                    || source.definer(outer).is_some_and(|it| it == "def" || it == "defp"))
                    && earlier.all(is_inert)
            }
        }
    };
    let outwards = [id].into_iter().chain(source.ancestors(id));
    nodes.holds(root, id) && outwards.take_while(|&it| it != root).all(is_first_of_parent)
}

/// Checks that no directive or attribute in `stretch` of the module changes what the code means.
pub fn check_stretch(
    source: &Source,
    piece: &Piece,
    module: NodeId,
    stretch: Range<NodeId>,
) -> Checked {
    let nodes = source.nodes();
    let attributes = piece.ids().filter(|&id| nodes.is_call(id, sym::AT));
    let read: Vec<_> = attributes.map(|id| source.name(id.next())).collect();
    let mut statements = source.body(module);
    statements.retain(|id| stretch.contains(id) && source.signature(*id).is_none());
    let changes_names = |id| source.directives.contains(id) && source.name(*id) != "require";
    refuse_if(statements.iter().any(changes_names), Refusal::Directive)?;
    // Any macro might set an attribute.
    let may_set = |&id: &NodeId| match nodes.kind(id) {
        Kind::Call(sym::AT) => read.contains(&source.name(id.next())),
        _ => !read.is_empty() && !matches!(source.name(id), "defmodule" | "defstruct" | "require"),
    };
    refuse_if(statements.iter().any(may_set), Refusal::AttributeRedefined)
}

/// Checks that the shared code would mean the same in another module.
pub fn check_portable(
    source: &Source,
    piece: &Piece,
    is_shared: impl Fn(NodeId) -> bool,
) -> Checked {
    let is_bound = |id| {
        let is_unknown_module = source.forest.aliases.module(id) == Some(None);
        source.nodes().is_call(id, sym::AT)
            || matches!(source.name(id), "__MODULE__" | "__DIR__")
            || is_unknown_module
            || source.may_be_hidden_alias(id)
            || source.is_own_call(id) && !piece.names_itself(id)
    };
    refuse_if(piece.ids().filter(|&id| is_shared(id)).any(is_bound), Refusal::ModuleBound)
}
