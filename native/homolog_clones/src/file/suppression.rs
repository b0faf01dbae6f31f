//! Comments that silence code.

use super::boilerplate::Part;
use homolog_core::meta::{Key, Meta, Type};
use homolog_core::syntax::{definition_head, local_name};
use homolog_core::template::Expanded;
use homolog_core::tree::{Kind, NodeId, Nodes, PerNode, Tree, sym};
use std::ops::RangeInclusive;

const CREDO_CHECKS: &[&str] =
    &["Credo.Check.Design.DuplicatedCode", "Homolog.Credo", "ExDNA.Credo"];

#[derive(Debug, PartialEq, Eq)]
enum Scope {
    File,
    NextLine,
    PreviousLine,
    /// Negative for the lines before.
    Lines(i64),
}

/// Silences each outermost construct that starts on a line which a comment names.
pub fn apply(expanded: &Expanded, text: &str, parts: &mut PerNode<Part>) {
    let Expanded { tree, ranges, lexed, notes, .. } = expanded;
    let (nodes, line) = (&tree.nodes, |offset| lexed.lines.line(offset));
    let in_elixir = lexed.comments.iter().filter_map(|&comment| {
        let scope = scope(comment.of(text))?;
        let next = lexed.tokens.partition_point(|token| token.range.start < comment.start);
        Some((scope, comment, lexed.tokens.get(next).map(|token| token.range.start)))
    });
    // A comment of a template may have several lines, and the directive on any of them.
    let in_templates = notes.comments.iter().filter_map(|it| {
        Some((
            it.text.of(text).lines().find_map(|line| scope(line.trim_start()))?,
            it.text,
            it.next,
        ))
    });
    let mut silenced = Vec::new();
    for (scope, comment, next) in in_elixir.chain(in_templates) {
        if scope == Scope::File {
            return suppress(nodes, NodeId::ROOT, parts);
        }
        let from = if matches!(scope, Scope::Lines(0..)) { comment.end } else { comment.start };
        silenced.push(lines(scope, line(from), next.map_or(0, line)));
    }
    if silenced.is_empty() {
        return;
    }
    let is_silenced = line_set(&silenced, lexed.lines.count());
    let starts_silenced = |id: NodeId| {
        ranges[id].is_some_and(|range| is_silenced[lexed.lines.line(range.start) as usize])
    };
    if !is_grouping(nodes, NodeId::ROOT) && starts_silenced(NodeId::ROOT) {
        return suppress(nodes, NodeId::ROOT, parts);
    }
    for parent in nodes.ids() {
        if !parts[parent].has_mass() {
            continue;
        }
        let (mut carried, mut previous) = (false, None);
        for id in nodes.children(parent) {
            let function = function(nodes, id);
            let is_first_clause =
                function.is_some() && function != previous.map(|(function, _)| function);
            let follows_silenced =
                !is_first_clause && function.is_some() && previous.is_some_and(|(_, whole)| whole);
            let is_named = carried || !is_grouping(nodes, id) && starts_silenced(id);
            // A comment above a function's `@doc` is about the function.
            carried = is_named
                && parts[id] == Part::Boilerplate(crate::Boilerplate::Docs)
                && !is_moduledoc(tree, id);
            if is_first_clause {
                previous = function.map(|function| (function, is_named));
            }
            if (is_named || follows_silenced) && parts[id].has_mass() {
                suppress(nodes, id, parts);
            }
        }
    }
}

/// The same for a MetaAST, whose comments are nodes.
pub fn apply_to_meta(meta: &Meta, line_count: u32, parts: &mut PerNode<Part>) {
    let line = |id: NodeId| meta[id].location.start.line;
    let is_comment = |id: &NodeId| meta[*id].kind == Type::Comment;
    let comments = meta.ids().filter(is_comment).filter_map(|id| Some((scope(meta.name(id))?, id)));
    let comments: Vec<_> = comments.collect();
    if comments.is_empty() {
        return;
    }
    let is_code = |id: &NodeId| !is_comment(id) && meta[*id].kind != Type::Block && line(*id) > 0;
    let mut code_lines: Vec<_> = meta.ids().filter(is_code).map(line).collect();
    code_lines.sort_unstable();
    let next =
        |id| code_lines.get(code_lines.partition_point(|&it| it <= line(id))).map_or(0, |&it| it);
    let silenced: Vec<_> =
        comments.into_iter().map(|(scope, id)| lines(scope, line(id), next(id))).collect();
    let is_silenced = line_set(&silenced, line_count);
    // A comment above a function's signature or its first clause is about all of the function.
    let mut carried = None;
    let mut id = NodeId::ROOT;
    while id.index() < meta.count() {
        let is_signature = meta.word(id, Key::AnnotationType) == "spec" && meta[id].size > 1;
        let function = (is_signature || meta[id].kind == Type::FunctionDef)
            .then(|| meta.text(if is_signature { id.next() } else { id }, Key::Name));
        let is_named = is_code(&id) && is_silenced.get(line(id) as usize) == Some(&true);
        let is_suppressed = is_named || function.is_some() && function == carried;
        if !is_comment(&id) {
            carried = function.filter(|_| is_suppressed);
        }
        if is_suppressed && parts[id].has_mass() {
            parts[id] = Part::Suppressed;
        }
        id = if is_suppressed { meta.after(id) } else { id.next() };
    }
}

/// The lines whose drift a comment on `line` silences. `next` is the next line of code.
pub fn drift_lines(comment: &str, line: u32, next: u32) -> Option<RangeInclusive<u32>> {
    let directive = |it: &str| {
        scope(&it.trim_start().replacen("homolog:disable-drift-", "homolog:disable-", 1))
    };
    let lines = lines(comment.lines().find_map(directive)?, line, next);
    let [start, end] = [lines.start(), lines.end()].map(|&it| it.clamp(1, i32::MAX.into()) as u32);
    Some(start..=end)
}

fn suppress(nodes: &Nodes, id: NodeId, parts: &mut PerNode<Part>) {
    parts.0[nodes.span(id)].fill(Part::Hidden);
    parts[id] = Part::Suppressed;
}

/// Starts where its first statement or arm does, but a comment there means only that one.
fn is_grouping(nodes: &Nodes, id: NodeId) -> bool {
    match nodes.kind(id) {
        Kind::Call(sym::BLOCK) => true,
        Kind::List => nodes[id].arity > 0 && nodes.is_call(id.next(), sym::ARROW),
        _ => false,
    }
}

fn is_moduledoc(tree: &Tree, attribute: NodeId) -> bool {
    local_name(tree.nodes.kind(attribute.next()))
        .is_some_and(|name| tree.pool.spelling(name) == "moduledoc")
}

fn function(nodes: &Nodes, id: NodeId) -> Option<(homolog_core::tree::Symbol, u32)> {
    let head = definition_head(nodes, id)?;
    Some((local_name(nodes.kind(head))?, nodes[head].arity))
}

fn scope(comment: &str) -> Option<Scope> {
    let (tool, rest) = comment.trim_start_matches('#').trim_start().split_once(':')?;
    let mut words = rest.split_whitespace();
    let directive = words.next()?.strip_prefix("disable-")?;
    let applies = match tool {
        "homolog" | "ex_dna" => true,
        // With no check named, the comment disables all of them.
        "credo" => words.next().is_none_or(names_our_check),
        _ => false,
    };
    let scope =
        match directive.strip_prefix("for-").unwrap_or(directive).trim_end_matches([':', ',']) {
            "this-file" => Scope::File,
            "next-line" => Scope::NextLine,
            "previous-line" => Scope::PreviousLine,
            other => Scope::Lines(other.strip_prefix("lines:")?.parse::<i32>().ok()?.into()),
        };
    applies.then_some(scope)
}

/// Credo takes a check's name, or a pattern between slashes.
fn names_our_check(word: &str) -> bool {
    match word.strip_prefix('/').and_then(|pattern| pattern.strip_suffix('/')) {
        Some(pattern) => pattern.split('|').any(|choice| {
            let literal = choice.replace(['\\', '^', '$'], "").to_lowercase();
            CREDO_CHECKS.iter().any(|check| check.to_lowercase().contains(&literal))
        }),
        None => CREDO_CHECKS.contains(&word),
    }
}

/// `next` is the next line with code on it, so that the reason may take more comment lines.
fn lines(scope: Scope, line: u32, next: u32) -> RangeInclusive<i64> {
    let line = i64::from(line);
    match scope {
        Scope::NextLine => next.into()..=next.into(),
        Scope::PreviousLine => line - 1..=line - 1,
        Scope::Lines(count) if count < 0 => line + count..=line,
        Scope::Lines(count) => line..=line + count,
        Scope::File => 0..=i64::from(u32::MAX),
    }
}

/// Whether each line, from 0 to `count`, is in one of `ranges`.
fn line_set(ranges: &[RangeInclusive<i64>], count: u32) -> Vec<bool> {
    let mut changes = vec![0i32; count as usize + 2];
    for range in ranges {
        changes[(*range.start()).clamp(0, i64::from(count) + 1) as usize] += 1;
        changes[(range.end() + 1).clamp(0, i64::from(count) + 1) as usize] -= 1;
    }
    let open = changes.iter().scan(0, |open, change| {
        *open += change;
        Some(*open > 0)
    });
    open.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_our_comments_and_those_of_other_tools() {
        assert_eq!(scope("# homolog:disable-for-this-file generated"), Some(Scope::File));
        assert_eq!(scope("#homolog:disable-next-line: on purpose"), Some(Scope::NextLine));
        assert_eq!(scope("# ex_dna:disable-for-previous-line"), Some(Scope::PreviousLine));
        assert_eq!(scope("# credo:disable-for-lines:-3"), Some(Scope::Lines(-3)));
        assert_eq!(
            scope("# credo:disable-for-lines:3 Credo.Check.Design.DuplicatedCode"),
            Some(Scope::Lines(3))
        );
        assert_eq!(scope(r"# credo:disable-for-this-file /\.Design\./"), Some(Scope::File));
    }

    #[test]
    fn ignores_comments_about_something_else() {
        assert_eq!(scope("# credo:disable-for-this-file Credo.Check.Refactor.Nesting"), None);
        assert_eq!(scope("# credo:disable-for-this-file /Readability/"), None);
        assert_eq!(scope("# see homolog:disable-for-this-file"), None);
        assert_eq!(scope("# homolog:disable-for-lines:many"), None);
    }
}
