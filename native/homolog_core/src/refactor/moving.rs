//! Where the shared function goes, and what its aliases become there.

use super::safety;
use super::site::Site;
use super::template::Template;
use super::{Change, Refusal, Request, Source};
use crate::source::ByteRange;
use crate::source::edit::{Edit, margin};
use crate::syntax::{keyword, remote};
use crate::tree::{Kind, NodeId, sym};

pub struct Home<'h> {
    pub file: usize,
    pub module: NodeId,
    source: &'h Source,
    /// Empty for the module that all the copies are in.
    name: &'h str,
}

impl<'h> Home<'h> {
    /// None if the copies are in several modules, and no module was named for them.
    pub fn of(request: &Request<'h>, template: &Template) -> Result<Option<Self>, Refusal> {
        let (sites, first) = (template.sites, &template.sites[0]);
        let module = first.module.ok_or(Refusal::OutsideFunction)?;
        let own = Self { file: first.file, module, source: request.sources[first.file], name: "" };
        if sites.iter().all(|site| own.holds(site)) {
            let definitions = sites
                .iter()
                .filter_map(|site| site.definition(own.source))
                .flat_map(|it| own.source.clauses(it));
            let stretch =
                definitions.clone().min().zip(definitions.max()).ok_or(Refusal::OutsideFunction)?;
            return safety::check_stretch(
                own.source,
                &template.pieces[0],
                module,
                stretch.0..stretch.1,
            )
            .map(|()| Some(own));
        }
        for side in 0..sites.len() {
            safety::check_portable(template.source(side), &template.pieces[side], |id| {
                template.is_shared(side, id)
            })?;
        }
        let Some((name, file)) = request.into else { return Ok(None) };
        let source = request.sources[file];
        let is_named = |&id: &NodeId| {
            source.nodes().is_call(id, sym::DEFMODULE)
                && source.code(id.next()) == Some(name)
                && source.module_around(id).is_none()
        };
        let module = source.nodes().ids().find(is_named).ok_or(Refusal::NeedsInto)?;
        // What it defines or leaves out of Kernel would take the place of Kernel's own.
        let redefines = |name: &str| {
            !name.is_empty()
                && source
                    .definitions
                    .iter()
                    .any(|&it| source.signature(it).is_some_and(|it| it.0 == name))
        };
        let (origin, piece) = (template.source(0), &template.pieces[0]);
        let is_changed = piece.ids().any(|id| {
            matches!(origin.nodes().kind(id), Kind::Call(_))
                && !piece.names_itself(id)
                && redefines(origin.name(id))
        });
        if is_changed
            || source.has_hidden_aliases(source.nodes().after(module))
            || source.directives.iter().any(|&it| source.code(it.next()) == Some("Kernel"))
        {
            return Err(Refusal::ModuleBound);
        }
        Ok(Some(Self { file, module, source, name }))
    }

    pub fn holds(&self, site: &Site) -> bool {
        (site.file, site.module) == (self.file, Some(self.module))
    }

    /// Whether a function called `name` would clash with anything there.
    pub fn uses(&self, name: &str) -> bool {
        let (nodes, source) = (self.source.nodes(), self.source);
        let is_key = |id| {
            matches!(nodes.kind(id), Kind::Atom(key) if source.forest.tree.pool.spelling(key) == name)
                && source.directives.iter().any(|&it| nodes.holds(it, id))
        };
        nodes.span(self.module).map(NodeId::new).any(|id| source.name(id) == name || is_key(id))
    }

    /// Adds `code` after the last clause of the first copy's function, or else at the module's end.
    /// Whatever describes the next function then still stands right before that.
    pub fn add(&self, template: &Template, is_local: bool, code: &str) -> Option<Vec<Change>> {
        let source = self.source;
        let before = match is_local {
            true => source.clauses(template.sites[0].definition(source)?).pop(),
            false => source.body(self.module).pop(),
        };
        let (end, indentation, gap) = match before.and_then(|it| source.range(it)) {
            Some(range) => {
                (source.line_end(range.end)?, margin(&source.text, range.start).to_owned(), "\n\n")
            }
            None => (
                source.line_end(source.range(self.module.next())?.end + " do".len() as u32)?,
                "  ".into(),
                "\n",
            ),
        };
        let (range, file) = (ByteRange { start: end, end }, self.file);
        let code = if is_local { code.into() } else { format!("@doc false\n{code}") };
        let change = |text, is_code| Change {
            file,
            edit: Edit { range, text },
            margin: indentation.clone(),
            is_code,
        };
        Some(vec![change(gap.into(), false), change(code, true)])
    }
}

/// `name` as it has to be written at `site`, where its first part may be an alias.
fn spelled(source: &Source, site: NodeId, name: &str) -> String {
    let (first, nodes) = (name.split('.').next().unwrap_or(name), source.nodes());
    let symbol = nodes.ids().find_map(|id| match nodes.kind(id) {
        Kind::Atom(symbol) if source.forest.tree.pool.spelling(symbol) == first => Some(symbol),
        _ => None,
    });
    if symbol.is_some_and(|it| source.forest.aliases.is_taken(it, site)) {
        format!("Elixir.{name}")
    } else {
        name.into()
    }
}

/// Without a home, the call is only a suggestion, and names the module `owner`.
pub fn callee(
    source: &Source,
    site: &Site,
    home: Option<&Home>,
    owner: &str,
    function: &str,
) -> String {
    match home {
        Some(home) if home.holds(site) => function.into(),
        Some(home) => format!("{}.{function}", spelled(source, site.roots[0], home.name)),
        None => format!("{owner}.{function}"),
    }
}

/// The edits that write each module of the first copy in full.
pub fn full_names(template: &Template, home: Option<&Home>) -> Vec<Edit> {
    let source = template.source(0);
    let edit = |id| {
        let module = source.forest.tree.pool.spelling(source.forest.aliases.module(id)??);
        let text = match (module.strip_prefix("Elixir."), home) {
            (Some(name), Some(home)) => spelled(
                home.source,
                NodeId::new(home.source.nodes().after(home.module).index() - 1),
                name,
            ),
            (Some(name), None) => name.into(),
            (None, _) => format!(":{module}"),
        };
        Some(Edit { range: source.range(id)?, text })
    };
    template.pieces[0].ids().filter(|&id| template.is_shared(0, id)).filter_map(edit).collect()
}

/// Removes the aliases that only the moved code used, since the compiler would warn of them.
pub fn unused_aliases(template: &Template, replaced: &[usize], is_local: bool) -> Vec<Change> {
    let mut files: Vec<_> =
        replaced.iter().map(|&side| template.sites[side].file).filter(|_| !is_local).collect();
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
            Some(Change::at(source, file, without_unused(source, it, is_moved)?, false))
        })
    };
    files.into_iter().flat_map(in_file).collect()
}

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
    let kept: Vec<_> =
        members.iter().filter(|it| !is_unused(it)).filter_map(|&it| source.code(it)).collect();
    let comments: String = source.comments_in(range).map(|it| format!("{it}\n")).collect();
    let (line, next) = (source.lines.line(range.start), source.lines.line(range.end) + 1);
    let lines = ByteRange { start: source.lines.start(line), end: source.lines.start(next) };
    match (&kept[..], remote(nodes, target).and_then(|(base, _)| source.code(base))) {
        _ if kept.len() == members.len() => None,
        ([only], Some(base)) => {
            Some(Edit { range, text: format!("{comments}alias {base}.{only}") })
        }
        ([_, ..], Some(base)) => {
            Some(Edit { range, text: format!("{comments}alias {base}.{{{}}}", kept.join(", ")) })
        }
        _ if comments.is_empty() && lines.of(&source.text).trim() == range.of(&source.text) => {
            Some(Edit { range: lines, text: String::new() })
        }
        _ => Some(Edit { range, text: comments }),
    }
}
