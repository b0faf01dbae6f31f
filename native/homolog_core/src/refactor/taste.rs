//! Refuses a fix that is safe, but that a reviewer would turn down.

use super::safety::{Checked, refuse_if};
use super::template::Template;
use super::{Change, Refusal, Source};
use crate::compare::generalize::Parameter;
use crate::tree::{Kind, NodeId, sym};

/// The formatter's default.
const LINE_LENGTH: usize = 98;
/// A path or a message can no longer be read where it is used, so each must save this many lines.
const LINES_PER_TEXT: isize = 3;
const LINES_PER_HALF_SENTENCE: isize = 10;
const MAX_ARGUMENT_LINES: usize = 2;

/// How many lines fewer the files have after `changes`, once long calls are broken.
pub fn saved_lines(sources: &[&Source], changes: &[Change]) -> isize {
    let breaks = |text: &str| text.matches('\n').count() as isize;
    let saved = |Change { file, edit, is_code, .. }: &Change| {
        let source = sources[*file];
        let column =
            (edit.range.start - source.lines.start(source.lines.line(edit.range.start))) as usize;
        let wrapped = match edit.text.split_once(", do: ") {
            _ if !is_code
                || edit.text.contains('\n')
                || column + edit.text.len() <= LINE_LENGTH =>
            {
                0
            }
            Some((_, call)) if column + call.len() < LINE_LENGTH => 1,
            _ => edit.text.matches(", ").count() as isize + 2,
        };
        breaks(edit.range.of(&source.text)) - breaks(&edit.text) - wrapped
    };
    changes.iter().map(saved).sum()
}

pub fn check(template: &Template, is_new: bool, saved: isize) -> Checked {
    refuse_if(saved < 0, Refusal::NoGain)?;
    refuse_if(is_new && only_forwards(template), Refusal::OnlyForwards)?;
    let cost = |it: &Parameter| {
        template.sides().map(|side| cost(template.source(side), it.places[0][side])).max()
    };
    refuse_if(
        saved < template.shared.parameters.iter().filter_map(cost).sum(),
        Refusal::HidesText,
    )?;
    // The call would be as hard to read as the copy, or the function would start with `x = parameter`.
    let is_unwieldy = |side: usize, id: NodeId| {
        let source = template.source(side);
        let is_computed = !source.is_literal(id) && !source.forest.bindings[id].is_variable();
        Some(id) != template.sites[side].subject
            && (source.code(id).is_some_and(|it| it.lines().count() > MAX_ARGUMENT_LINES)
                || is_computed && source.nodes().is_call(source.parent(id), sym::MATCH))
    };
    refuse_if(
        template.sides().any(|side| template.differences(side).any(|id| is_unwieldy(side, id))),
        Refusal::NoGain,
    )
}

/// How many lines passing `id` must save.
fn cost(source: &Source, id: NodeId) -> isize {
    match source.string(id) {
        // A part of a heredoc would become one line with `\n` in it.
        Some(text) if source.is_text_part(id) && text.contains('\n') => isize::from(i16::MAX),
        Some(text) if source.is_text_part(id) && text.contains(' ') => LINES_PER_HALF_SENTENCE,
        Some(text) if source.is_text_part(id) || text.trim().contains([' ', '/']) => LINES_PER_TEXT,
        _ => 0,
    }
}

/// Returns true if the shared code is one call, and all its arguments are the function's own.
fn only_forwards(template: &Template) -> bool {
    let (source, site) = (template.source(0), &template.sites[0]);
    let (nodes, body) = match &site.roots[..] {
        &[clause] if site.is_function && source.catches_all(clause) => {
            (source.nodes(), source.body(clause))
        }
        roots => (source.nodes(), roots.to_vec()),
    };
    let is_passed = |id: NodeId| {
        !template.is_shared(0, id) || source.forest.bindings[id].is_variable() || nodes[id].arity == 0
            // `key: value` only labels an argument.
            || nodes.kind(id) == Kind::List && nodes.children(id).all(|it| nodes.kind(it) == Kind::Pair && !template.is_shared(0, source.end_of(it)))
    };
    let &[root] = &body[..] else { return false };
    let (subject, call) =
        nodes.call(root, sym::PIPE).map_or((None, root), |[left, stage]| (Some(left), stage));
    source.callee(call).is_some()
        && subject.into_iter().chain(source.arguments(call)).all(is_passed)
}
