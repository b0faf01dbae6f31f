//! Refuses code that would behave differently in a function of its own. Knows nothing of edits.

use super::names::{Nature, Origin, Project, kernel};
use super::site::Site;
use super::template::Template;
use super::{Refusal, Source};
use crate::compare::generalize::Piece;
use crate::scope::Binding;
use crate::syntax::remote;
use crate::syntax::role::Place;
use crate::tree::{Kind, NodeId, sym};
use std::ops::Range;

pub type Checked = Result<(), Refusal>;

pub fn refuse_if(holds: bool, refusal: Refusal) -> Checked {
    if holds { Err(refusal) } else { Ok(()) }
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
    // It would wrap the new function too.
    refuse_if(
        source.setting(first).has_hooks && source.text.contains("@decorate_all"),
        Refusal::UnknownMacro,
    )?;
    if site.is_function {
        let has_default = |&clause: &NodeId| {
            nodes[clause].arity != 2
                || source.subtree(clause.next()).any(|it| nodes.is_call(it, sym::DEFAULT))
        };
        let piece = site.piece(source);
        let recurses = piece.ids().filter(|&id| piece.names_itself(id)).count() > site.roots.len();
        refuse_if(source.may_be_decorated(definition), Refusal::UnknownMacro)?;
        // One clause that takes all would hide the generated ones, and a recursive call would miss them.
        let is_closed = !recurses && site.roots.last().is_some_and(|&it| source.catches_all(it));
        refuse_if(
            source.may_have_more_clauses(definition) && !is_closed,
            Refusal::GeneratedClauses,
        )?;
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
    refuse_if(source.is_read_as_syntax(first) || source.is_in_path(first), Refusal::UnknownMacro)?;
    // A macro that stands earlier in the function may have made an alias or an import.
    let may_bring_names = |it| {
        it < first
            && source.is_statement(it)
            && source.nodes().after(it) <= first
            && source.nature(it) == Nature::Unknown
    };
    refuse_if(
        source.setting(first).compiled.is_none() && source.subtree(definition).any(may_bring_names),
        Refusal::UnknownMacro,
    )?;
    // The stages after the code get it as an argument, although they do not stand around it.
    let outwards = [first].into_iter().chain(source.ancestors(first));
    let mut calls = outwards.take_while(|&it| it != definition).map(|it| source.receiver(it));
    let is_unknown = |it| it != definition && source.nature(it) == Nature::Unknown;
    refuse_if(calls.any(is_unknown), Refusal::UnknownMacro)
}

/// Checks that no code after `site` can read a variable of it that the scope analysis does not see.
pub fn check_later(source: &Source, site: &Site, piece: &Piece) -> Checked {
    let (nodes, last) = (source.nodes(), site.roots[site.roots.len() - 1]);
    let keeps_to_itself = |id: NodeId| {
        matches!(nodes.kind(id), Kind::Call(sym::ARROW | sym::FOR | sym::WITH))
            || crate::syntax::is_do_block(nodes, id)
            || source.nature(id) == Nature::Query
    };
    let leaks = |id| {
        piece.inner(id) == Some(id)
            && !source.ancestors(id).take_while(|&it| piece.holds(it)).any(keeps_to_itself)
    };
    let reads_any = |id| {
        source.nature(id) == Nature::Unknown
            || kernel::reads_environment(source.called_name(id))
                && !source.forest.bindings[id].is_variable()
    };
    let scope = source.ancestors(last).find(|&it| keeps_to_itself(it));
    let later =
        scope.into_iter().flat_map(|it| source.subtree(it)).filter(|&it| it >= nodes.after(last));
    refuse_if(
        !site.is_function && piece.ids().any(leaks) && { later }.any(reads_any),
        Refusal::UnknownMacro,
    )
}

/// Checks that the code itself would mean the same in another function.
pub fn check_content(source: &Source, piece: &Piece) -> Checked {
    let nodes = source.nodes();
    let is_in_capture =
        |id| source.ancestors(id).any(|it| piece.holds(it) && nodes.is_call(it, sym::CAPTURE));
    piece.ids().try_for_each(|id| match (nodes.kind(id), source.forest.bindings[id]) {
        (Kind::Call(sym::QUOTE | sym::UNQUOTE | sym::UNQUOTE_SPLICING), _) => Err(Refusal::Quote),
        (_, Binding::None)
            if kernel::reads_environment(source.name(id))
                || kernel::reads_environment(source.kernel_name(id)) =>
        {
            Err(Refusal::Environment)
        }
        // Since Elixir 1.19, a warning asks for a pattern that shows the variable to be that struct.
        (Kind::Call(sym::BAR), _)
            if nodes.is_call(source.parent(source.parent(id)), sym::STRUCT) =>
        {
            refuse_if(piece.inner(id.next()).is_none(), Refusal::StructUpdate)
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
            || nodes.is_call(id, sym::PIN) && !source.is_matched(id) && !source.is_query_syntax(id)
            || match source.nature(id) {
                // The variables that a template reads are no parameters, so they must be the function's own.
                Nature::Template => piece.function.is_none(),
                nature => nature == Nature::Unknown,
            }
    };
    refuse_if(piece.ids().any(shows_a_macro), Refusal::UnknownMacro)
}

/// Checks that a node which differs can become an argument. Returns true if it has to be evaluated.
pub fn check_difference(source: &Source, piece: &Piece, id: NodeId) -> Result<bool, Refusal> {
    let nodes = source.nodes();
    refuse_if(source.is_matched(id), Refusal::PatternDiffers)?;
    let is_segment = source.forest.roles[id].place != Place::Expression && !source.is_text_part(id);
    let is_path = source.is_in_path(id) && !source.is_in_path(source.parent(id));
    let is_syntax =
        is_segment || is_path || source.must_be_literal(id) || source.is_read_as_syntax(id);
    refuse_if(is_syntax, Refusal::MacroArgumentDiffers)?;
    let is_outer = matches!(source.forest.bindings[id], Binding::Variable(at) if !piece.holds(at));
    if is_outer || source.is_literal(id) || nodes.is_call(id, sym::AT) {
        return Ok(false);
    }
    let is_closed = source.subtree(id).all(|it| {
        piece.inner(it).is_none()
            && !(nodes.is_call(it, sym::CAPTURE)
                && source.ancestors(id).any(|it| nodes.is_call(it, sym::CAPTURE)))
    });
    let can_run_early = (is_closed || piece.subject == Some(id))
        && piece.function.is_none()
        && comes_first(source, piece.roots[0], id);
    if can_run_early { Ok(true) } else { Err(Refusal::Evaluation) }
}

/// Returns true if `id` is evaluated exactly once, and before any other effect in `root`.
fn comes_first(source: &Source, root: NodeId, id: NodeId) -> bool {
    let nodes = source.nodes();
    let is_inert = |it| source.is_literal(it) || source.forest.bindings[it].is_variable();
    let is_first_of_parent = |inner: NodeId| {
        let outer = source.parent(inner);
        let mut earlier = nodes.children(outer).take_while(|&it| it < inner);
        // `elem(a, b)` and `Map.put(a, b, c)` compile to calls that take `a` last, and `a |> f().(b)` runs `f` first.
        let keeps_order = |call: NodeId| {
            let mut others = source.arguments(call).filter(|&it| it != inner);
            let callee = remote(nodes, call).map_or(call.next().next(), |(module, _)| module);
            (nodes.kind(call) != Kind::Apply || is_inert(callee))
                && (!source.callee(call).is_some_and(|it| it.may_reorder())
                    || others.all(|it| is_inert(it) || matches!(source.name(it), "fn" | "&")))
        };
        let runs_its_first = |call| match source.nature(call) {
            Nature::Control => {
                matches!(source.name(call), "case" | "if" | "unless" | "and" | "or" | "&&" | "||")
            }
            nature => matches!(nature, Nature::Function | Nature::Query) && keeps_order(call),
        };
        let is_function = source.nature(outer) == Nature::Function
            && !source.is_stage(outer)
            && keeps_order(outer);
        match (nodes.kind(outer), source.name(outer)) {
            (_, "=") => inner != outer.next(),
            (_, "|>") => inner == outer.next() && runs_its_first(nodes.after(inner)),
            _ if source.nature(outer) == Nature::Control => {
                inner == outer.next() && runs_its_first(outer)
            }
            (Kind::Apply, _) => {
                remote(nodes, outer).is_some_and(|(module, _)| source.is_literal(module))
                    && is_function
                    && source.called_name(outer) != "in"
                    && inner != outer.next()
                    && earlier.skip(1).all(is_inert)
            }
            (Kind::List | Kind::Pair, _) | (_, "{}") => earlier.all(is_inert),
            (_, name) => {
                is_function && source.is_local_call(outer) && name != "in" && earlier.all(is_inert)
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
    let setting = source.setting_of(Some(module));
    let changes_names = |id: &NodeId| {
        source.is_directive(*id)
            || setting.compiled.is_none() && setting.unknown_macros.contains(id)
    };
    refuse_if(statements.iter().any(changes_names), Refusal::Directive)?;
    // Any macro might set an attribute.
    let may_set = |&id: &NodeId| match nodes.kind(id) {
        Kind::Call(sym::AT) => {
            read.contains(&source.name(id.next()))
                || source.subtree(id).any(|it| source.called_name(it) == "put_attribute")
        }
        _ => !read.is_empty() && !source.is_declaration(id),
    };
    refuse_if(statements.iter().any(may_set), Refusal::AttributeRedefined)
}

/// Checks that the shared code means the same in every copy, and would in another module.
pub fn check_portable(template: &Template, project: &Project) -> Checked {
    for (side, site) in template.sites.iter().enumerate() {
        let (source, piece) = (template.source(side), &template.pieces[side]);
        let is_bound = |row: &Vec<NodeId>| {
            !piece.names_itself(row[side])
                && is_bound((source, row[side]), (template.source(0), row[0]))
        };
        let is_filtered = |id| {
            project.sets_log_levels()
                && source
                    .callee(id)
                    .is_some_and(|it| it.is_macro && it.origin == Origin::Module("Logger"))
        };
        let stays = site.module.is_none_or(|it| source.is_conditional(it))
            || source.setting_of(site.module).is_opaque()
            || template.shared_rows().any(is_bound)
            || template
                .shared_rows()
                .any(|row| source.is_excused_module(row[side]) || is_filtered(row[side]));
        refuse_if(stays, Refusal::ModuleBound)?;
    }
    Ok(())
}

/// Returns true if a node needs its module, or means something else than its twin in the first copy.
pub fn is_bound((source, id): (&Source, NodeId), (first, twin): (&Source, NodeId)) -> bool {
    source.nodes().is_call(id, sym::AT)
        || matches!(source.name(id), "__MODULE__" | "__DIR__")
        || source.forest.aliases.module(id) == Some(None)
        || source.extends_queries(id)
        // Its text is not read here, so it may call anything.
        || source.nature(id) == Nature::Template
        || source.callee(id).is_some_and(|it| first.callee(twin).is_none_or(|other| !it.is_same(&other)))
}
