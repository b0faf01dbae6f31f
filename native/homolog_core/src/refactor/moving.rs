//! Where the shared function goes, and what its aliases become there.

use super::naming::Visibility;
use super::safety::{self, refuse_if};
use super::site::Module;
use super::template::{Template, edit, tuple};
use super::{Change, Refusal, Request, Source};
use crate::source::ByteRange;
use crate::source::edit::{Edit, margin};
use crate::syntax::{keyword, remote};
use crate::tree::{Kind, NodeId, sym};

/// The module that is to have the function.
#[derive(Clone, Copy)]
pub enum Home<'h> {
    /// All the copies are in it.
    Own(Module),
    /// The copies are in several modules, and `--into` gave this name.
    Named(Module, &'h str),
    /// The copies are in several modules, and no name was given. The plan is only a suggestion.
    Undecided,
}

impl<'h> Home<'h> {
    /// Refuses code that would mean something else there.
    pub fn of(request: &Request<'h>, template: &Template) -> Result<Self, Refusal> {
        let (sites, source, piece) = (template.sites, template.source(0), &template.pieces[0]);
        let own =
            Module { file: sites[0].file, node: sites[0].module.ok_or(Refusal::OutsideFunction)? };
        if sites.iter().all(|site| own.holds(site)) {
            let definitions = sites.iter().filter_map(|site| site.definition(source));
            let clauses: Vec<_> = definitions.flat_map(|it| source.clauses(it)).collect();
            let (&first, &last) =
                clauses.iter().min().zip(clauses.iter().max()).ok_or(Refusal::OutsideFunction)?;
            safety::check_stretch(source, piece, own.node, first..last)?;
            return Ok(Self::Own(own));
        }
        for side in template.sides() {
            let is_shared = |id| template.is_shared(side, id);
            safety::check_portable(template.source(side), &template.pieces[side], is_shared)?;
        }
        request.into.map_or(Ok(Self::Undecided), |(name, file)| Self::named(template, name, file))
    }

    fn named(template: &Template, name: &'h str, file: usize) -> Result<Self, Refusal> {
        let (source, origin, piece) =
            (template.sources[file], template.source(0), &template.pieces[0]);
        let is_named = |&id: &NodeId| {
            source.nodes().is_call(id, sym::DEFMODULE)
                && source.code(id.next()) == Some(name)
                && source.module_around(id).is_none()
        };
        let node = source.nodes().ids().find(is_named).ok_or(Refusal::NeedsInto)?;
        // If that file defines `length/1`, a moved call of `length` would no longer be Kernel's.
        let is_redefined = |id| {
            matches!(origin.nodes().kind(id), Kind::Call(_))
                && !piece.names_itself(id)
                && source.definitions.iter().any(|&it| source.defines(it, origin.name(id)))
        };
        let changes_meaning = piece.ids().any(is_redefined)
            || source.has_hidden_aliases(source.nodes().after(node))
            || source.directives.iter().any(|&it| source.code(it.next()) == Some("Kernel"));
        refuse_if(changes_meaning, Refusal::ModuleBound)?;
        Ok(Self::Named(Module { file, node }, name))
    }

    pub fn module(self) -> Option<Module> {
        match self {
            Self::Own(module) | Self::Named(module, _) => Some(module),
            Self::Undecided => None,
        }
    }

    pub fn visibility(self) -> Visibility {
        if matches!(self, Self::Own(_)) { Visibility::Private } else { Visibility::Public }
    }

    /// Returns true if a function called `name` would clash with anything in the module.
    pub fn uses(self, sources: &[&Source], name: &str) -> bool {
        let Some(Module { file, node }) = self.module() else { return false };
        let source = sources[file];
        let in_directive = |id| source.directives.iter().any(|&it| source.nodes().holds(it, id));
        let clashes =
            |id| source.name(id) == name || source.atom(id) == Some(name) && in_directive(id);
        source.subtree(node).any(clashes)
    }

    /// Adds a private function after the first copy's function, and a public one at the module's end.
    /// Neither can come between another function and its `@doc`.
    pub fn add(self, template: &Template, code: &str) -> Option<[Change; 2]> {
        let Module { file, node } = self.module()?;
        let (source, first) = (template.sources[file], &template.sites[0]);
        let (previous, code) = match self {
            Self::Own(_) => (source.clauses(first.definition(source)?).pop(), code.into()),
            _ => (source.body(node).pop(), format!("@doc false\n{code}")),
        };
        let (offset, indentation, gap) = match previous.and_then(|it| source.range(it)) {
            Some(range) => (range.end, margin(&source.text, range.start), "\n\n"),
            None => (source.range(node.next())?.end + " do".len() as u32, "  ", "\n"),
        };
        let end = source.line_end(offset)?;
        let change = |edit, is_code| Change { file, edit, margin: indentation.into(), is_code };
        Some([change(edit(end, end, gap), false), change(edit(end, end, code), true)])
    }
}

/// The module `name` as `site` has to write it: `Elixir.A.B` if `A` is an alias there.
pub fn spelled(source: &Source, site: NodeId, name: &str) -> String {
    let (first, nodes) = (name.split('.').next().unwrap_or(name), source.nodes());
    let symbol = nodes.ids().find_map(|id| match nodes.kind(id) {
        Kind::Atom(symbol) if source.forest.tree.pool.spelling(symbol) == first => Some(symbol),
        _ => None,
    });
    let is_hidden = symbol.is_some_and(|it| source.forest.aliases.is_taken(it, site));
    if is_hidden { format!("Elixir.{name}") } else { name.into() }
}

/// The edits that write each module of the first copy in full.
pub fn full_names(template: &Template, home: Home) -> Vec<Edit> {
    let source = template.source(0);
    let edit = |id| {
        let module = source.module(id)?;
        let text = match (module.strip_prefix("Elixir."), home.module()) {
            (Some(name), Some(home)) => {
                let target = template.sources[home.file];
                spelled(target, NodeId::new(target.nodes().after(home.node).index() - 1), name)
            }
            (Some(name), None) => name.into(),
            (None, _) => format!(":{module}"),
        };
        Some(Edit { range: source.range(id)?, text })
    };
    template.pieces[0].ids().filter(|&id| template.is_shared(0, id)).filter_map(edit).collect()
}

/// Removes the aliases that only the moved code used, since the compiler would warn of them.
pub fn unused_aliases(template: &Template, replaced: &[usize]) -> Vec<Change> {
    let mut files: Vec<_> = replaced.iter().map(|&side| template.sites[side].file).collect();
    files.sort_unstable();
    files.dedup();
    let in_file = |file: usize| {
        let source = template.sources[file];
        let is_moved = move |id| {
            replaced.iter().any(|&side| {
                template.sites[side].file == file
                    && template.pieces[side].holds(id)
                    && template.is_shared(side, id)
            })
        };
        let aliases = source.directives.iter().filter(|&&it| source.name(it) == "alias");
        aliases.filter_map(move |&it| {
            Some(Change::verbatim(source, file, without_unused(source, it, is_moved)?))
        })
    };
    files.into_iter().flat_map(in_file).collect()
}

/// The edit that takes out of one `alias` the modules whose every use has moved.
fn without_unused(
    source: &Source,
    directive: NodeId,
    is_moved: impl Fn(NodeId) -> bool,
) -> Option<Edit> {
    let (nodes, target, range) = (source.nodes(), directive.next(), source.range(directive)?);
    let is_unused = |&member: &NodeId| {
        let short = nodes.children(member).last().map(|last| nodes.kind(last));
        let later = (nodes.after(directive).index()..nodes.after(source.parent(directive)).index())
            .map(NodeId::new);
        let mut uses = later
            .filter(|&id| nodes.is_call(id, sym::ALIASES) && Some(nodes.kind(id.next())) == short)
            .peekable();
        uses.peek().is_some() && uses.all(&is_moved)
    };
    let members: Vec<_> = match remote(nodes, target) {
        Some(_) => nodes.children(target).skip(1).collect(),
        None => vec![keyword(nodes, directive, sym::AS).unwrap_or(target)],
    };
    let kept: Vec<_> = members
        .iter()
        .filter(|it| !is_unused(it))
        .filter_map(|&it| Some(source.code(it)?.into()))
        .collect();
    let comments: String = source.comments_in(range).map(|it| format!("{it}\n")).collect();
    let (line, next) = (source.lines.line(range.start), source.lines.line(range.end) + 1);
    let lines = ByteRange { start: source.lines.start(line), end: source.lines.start(next) };
    match (&kept[..], remote(nodes, target).and_then(|(base, _)| source.code(base))) {
        _ if kept.len() == members.len() => None,
        ([_, ..], Some(base)) => {
            Some(Edit { range, text: format!("{comments}alias {base}.{}", tuple(&kept)) })
        }
        _ if comments.is_empty() && lines.of(&source.text).trim() == range.of(&source.text) => {
            Some(Edit { range: lines, text: String::new() })
        }
        _ => Some(Edit { range, text: comments }),
    }
}
