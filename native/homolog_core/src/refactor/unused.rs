//! Removes the aliases, imports and requires that only the replaced code used. The compiler would warn of them.

use super::mentions::{names_in, templates};
use super::names::{Origin, Project};
use super::site::Module;
use super::template::tuple;
use super::{Change, Source};
use crate::source::edit::Edit;
use crate::syntax::role::Place;
use crate::syntax::{keyword, remote};
use crate::tree::{Kind, NodeId, sym};
use rustc_hash::FxHashMap;

/// What leaves one module.
pub struct Departure<'d> {
    pub source: &'d Source,
    pub module: Module,
    pub is_gone: &'d dyn Fn(NodeId) -> bool,
    /// The markup that goes.
    pub markup: Vec<&'d str>,
    /// The names that the new code has in it.
    pub added: &'d [&'d str],
}

/// How often markup uses a name, and how many of those uses go.
#[derive(Clone, Copy, Default)]
struct Uses {
    all: usize,
    gone: usize,
}

struct Sweep<'s> {
    departure: &'s Departure<'s>,
    in_markup: FxHashMap<&'s str, Uses>,
    removed: Vec<NodeId>,
}

impl Departure<'_> {
    pub fn changes(&self, project: &Project) -> Vec<Change> {
        let (source, Module { file, node }) = (self.source, self.module);
        let Some(texts) = templates(source, node, project) else { return Vec::new() };
        let mut in_markup = FxHashMap::<_, Uses>::default();
        let present = texts.into_iter().flat_map(names_in).chain(self.added.iter().copied());
        present.for_each(|it| in_markup.entry(it).or_default().all += 1);
        self.markup
            .iter()
            .flat_map(|it| names_in(it))
            .for_each(|it| in_markup.entry(it).or_default().gone += 1);
        let mut sweep = Sweep { departure: self, in_markup, removed: Vec::new() };
        let in_reach = source.directives.iter().filter(|&&it| {
            source.module_around(it).is_none_or(|around| source.nodes().holds(around, node))
                && source.nodes().holds(source.parent(it), source.end_of(node))
        });
        // A directive may be the only use of an alias above it.
        let mut changes = Vec::new();
        for &directive in in_reach.rev() {
            let Some(edit) = sweep.edit(directive) else { continue };
            sweep.removed.extend(edit.text.is_empty().then_some(directive));
            changes.push(Change::verbatim(source, file, edit));
        }
        changes
    }
}

impl Sweep<'_> {
    /// Returns true if `directive` had uses and all of them go.
    fn loses_all(
        &self,
        directive: NodeId,
        is_use: impl Fn(NodeId) -> bool,
        is_named: impl Fn(&str) -> bool,
    ) -> bool {
        let Departure { source, is_gone, .. } = *self.departure;
        let later = source
            .subtree(source.parent(directive))
            .filter(|&it| it >= source.nodes().after(directive));
        let in_code = later
            .filter(|&it| !source.markup(it).is_in_template() && is_use(it))
            .map(|id| is_gone(id) || self.removed.iter().any(|&it| source.nodes().holds(it, id)));
        let in_markup =
            self.in_markup.iter().filter(|it| is_named(it.0)).map(|(_, it)| it.gone >= it.all);
        let mut uses = in_code.chain(in_markup).peekable();
        uses.peek().is_some() && uses.all(|is_gone| is_gone)
    }

    fn edit(&self, directive: NodeId) -> Option<Edit> {
        let (source, target) = (self.departure.source, directive.next());
        let (nodes, code) = (source.nodes(), |it| source.code(it).map(str::to_owned));
        let (members, kept): (Vec<_>, Vec<_>);
        let rest = match (source.name(directive), source.option(directive, "only")) {
            ("alias", _) => {
                members = match remote(nodes, target) {
                    Some(_) => nodes.children(target).skip(1).collect(),
                    None => vec![keyword(nodes, directive, sym::AS).unwrap_or(target)],
                };
                kept = members
                    .iter()
                    .filter(|&&it| !self.loses_alias(directive, it))
                    .filter_map(|&it| code(it))
                    .collect();
                let base = remote(nodes, target).and_then(|(base, _)| source.code(base));
                format!("alias {}.{}", base.unwrap_or(""), tuple(&kept))
            }
            ("import", Some(only)) if nodes.kind(only) == Kind::List => {
                members = nodes.children(only).collect();
                kept = members
                    .iter()
                    .filter(|&&it| !self.loses_calls(directive, Some(it)))
                    .filter_map(|&it| code(it))
                    .collect();
                format!("import {}, only: [{}]", source.code(target)?, kept.join(", "))
            }
            ("import" | "require", _) if keyword(nodes, directive, sym::AS).is_none() => {
                members = vec![target];
                kept = Vec::from_iter((!self.loses_calls(directive, None)).then(String::new));
                String::new()
            }
            _ => return None,
        };
        let range = source.range(directive).filter(|_| kept.len() < members.len())?;
        let comments: String = source
            .comments_in(range)
            .map(|it| format!("{}\n", it.of(&source.text).trim_end()))
            .collect();
        Some(match source.whole_lines(range) {
            _ if !kept.is_empty() => Edit { range, text: comments + &rest },
            Some(lines) if comments.is_empty() => Edit { range: lines, text: String::new() },
            _ => Edit { range, text: comments },
        })
    }

    fn loses_alias(&self, directive: NodeId, member: NodeId) -> bool {
        let (source, nodes) = (self.departure.source, self.departure.source.nodes());
        let short = match source.name(member) {
            "__MODULE__" => source.module_name(member).and_then(|it| it.rsplit('.').next()),
            _ => nodes.children(member).last().and_then(|it| source.atom(it)),
        };
        let is_use =
            |id: NodeId| nodes.is_call(id, sym::ALIASES) && source.atom(id.next()) == short;
        self.loses_all(directive, is_use, |name| Some(name) == short)
    }

    /// `entry` is one `name: arity` of an `only:`.
    fn loses_calls(&self, directive: NodeId, entry: Option<NodeId>) -> bool {
        let (source, nodes) = (self.departure.source, self.departure.source.nodes());
        let Some(module) = source.module_name(directive.next()) else { return false };
        let is_import = nodes.is_call(directive, sym::IMPORT);
        let is_listed = |name: &str| entry.is_none_or(|it| source.atom(it.next()) == Some(name));
        let is_use = |id| {
            source.callee(id).is_some_and(|callee| {
                let has_arity = entry.is_none_or(|it| {
                    nodes.kind(it.next().next()) == Kind::Integer(source.arity(id).into())
                });
                match nodes.kind(id) == Kind::Apply {
                    true => callee.origin == Origin::Module(module) && callee.is_macro,
                    false => {
                        is_import
                            && callee.origin == Origin::Module(module)
                            && is_listed(callee.name)
                            && has_arity
                    }
                }
            })
        };
        let exports = source.setting(directive).exports(module).filter(|_| is_import);
        let is_named = |name: &str| {
            module.rsplit('.').next() == Some(name) && !is_import
                || is_listed(name) && exports.is_some_and(|it| it.has(name))
        };
        // `plug :check` calls an imported function, and a query or a bit string may call a macro.
        let may_be_use = |id| {
            let is_apart =
                source.is_query_syntax(id) || source.forest.roles[id].place == Place::SegmentType;
            let is_argument = source.is_statement(source.parent(id))
                && source.ancestors(id).all(|it| source.signature(it).is_none());
            let name = if is_apart {
                Some(source.name(id))
            } else {
                source.atom(id).filter(|_| is_argument)
            };
            is_import && name.is_some_and(is_named)
        };
        !source.may_hide_calls(self.departure.module.node)
            && !source.setting(directive).mentions_any(is_named)
            && self.loses_all(directive, |id| is_use(id) || may_be_use(id), is_named)
    }
}
