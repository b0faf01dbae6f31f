//! Removes a private function that is all one copy, so that its callers call the shared one directly.

use super::mentions::{names_in, templates};
use super::names::Project;
use super::site::Site;
use super::template::edit;
use super::{Change, Source};
use crate::scope::Binding;
use crate::source::ByteRange;
use crate::source::edit::Edit;
use crate::syntax::definition_head;
use crate::syntax::role::Place;
use crate::tree::{NodeId, sym};

#[derive(Clone)]
pub struct Retirement {
    /// The function's lines, with the comments above them and one empty line.
    lines: ByteRange,
    pub callers: Vec<NodeId>,
}

impl Retirement {
    /// None unless the source shows every use of the function. `sites` are all the copies.
    pub fn of(source: &Source, site: &Site, sites: &[Site], project: &Project) -> Option<Self> {
        let (nodes, first, module) = (source.nodes(), site.roots[0], site.module?);
        let (head, setting) = (definition_head(nodes, first)?, source.setting(first));
        let name = source.name(head);
        let previous = source.body(module).into_iter().rfind(|&it| it < first);
        let is_plain = site.is_function
            && source.name(first) == "defp"
            && !previous.is_some_and(|it| {
                nodes.is_call(it, sym::AT)
                    && super::names::kernel::is_description(source.name(it.next()))
                    && source.name(it.next()) != "moduledoc"
            })
            && !setting.is_opaque()
            && !source.may_hide_calls(module)
            && !setting.mentions(name)
            && !source.may_have_more_clauses(first)
            && !templates(source, module, project)?
                .into_iter()
                .flat_map(names_in)
                .any(|it| it == name);
        is_plain.then_some(())?;

        let is_within = |site: &Site, id| site.roots.iter().any(|&root| nodes.holds(root, id));
        let mut callers = Vec::new();
        for id in source.subtree(module).filter(|&it| !is_within(site, it)) {
            let is_bound = source.forest.bindings[id] == Binding::Function(head);
            // `plug :name` calls it too, and so may quoted code, which is bound to nothing.
            let is_named = source.atom(id) == Some(name)
                && source.name(source.parent(id)) != "."
                && !is_key(source, id)
                || source.name(id) == name
                    && source.is_local_call(id)
                    && source.arity(id) == nodes[head].arity;
            if is_bound || is_named {
                let is_free = !sites.iter().any(|it| it.file == site.file && is_within(it, id));
                (is_bound
                    && is_free
                    && source.is_local_call(id)
                    && source.forest.roles[id].place != Place::Typespec)
                    .then_some(())?;
                callers.push(id);
            }
        }
        let range = site.range(source)?;
        let start = source.comments_above(range.start).first().map_or(range.start, |it| it.start);
        let mut lines = source.whole_lines(ByteRange { start, ..range })?;
        let line_above = source.lines.start(source.lines.line(lines.start) - 1);
        let line_below = source.lines.start(source.lines.line(lines.end) + 1);
        let is_blank = |start, end| ByteRange { start, end }.of(&source.text).trim().is_empty();
        if is_blank(line_above, lines.start) {
            lines.start = line_above;
        } else if is_blank(lines.end, line_below) {
            lines.end = line_below;
        }
        Some(Self { lines, callers })
    }

    /// `callee` gives the shared function as a caller has to write it.
    pub fn changes(
        &self,
        source: &Source,
        file: usize,
        callee: impl Fn(NodeId) -> String,
    ) -> Option<Vec<Change>> {
        let rename = |&id: &NodeId| {
            let start = source.range(id)?.start;
            Some(edit(start, start + source.name(id).len() as u32, callee(id)))
        };
        let edits = self
            .callers
            .iter()
            .map(rename)
            .chain([Some(Edit { range: self.lines, text: String::new() })]);
        edits.map(|it| Some(Change::verbatim(source, file, it?))).collect()
    }
}

/// Returns true for the `name` of `name: value`.
fn is_key(source: &Source, id: NodeId) -> bool {
    source.forest.hints[id] == crate::syntax::Hint::KeywordKey
}
