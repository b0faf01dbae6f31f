//! The module that the shared code goes to, and where in it.

use super::names::Project;
use super::safety::{self, refuse_if};
use super::site::Module;
use super::template::{Template, edit};
use super::{Change, Refusal, Request, Source, Target};
use crate::source::edit::margin;
use crate::tree::NodeId;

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
        if !sites.iter().all(|site| own.holds(site)) {
            safety::check_portable(template, request.project)?;
            return Self::elsewhere(request);
        }
        let definitions = sites.iter().filter_map(|site| site.definition(source));
        let clauses: Vec<_> = definitions.flat_map(|it| source.clauses(it)).collect();
        let (&first, &last) =
            clauses.iter().min().zip(clauses.iter().max()).ok_or(Refusal::OutsideFunction)?;
        safety::check_stretch(source, piece, own.node, first..last)?;
        Ok(Self::Own(own))
    }

    /// That of copies in several modules.
    pub fn elsewhere(request: &Request<'h>) -> Result<Self, Refusal> {
        let Some(Target { module, file, .. }) = request.into else { return Ok(Self::Undecided) };
        let source = request.sources[file];
        let node = source.top_module(module).ok_or(Refusal::NeedsInto)?;
        refuse_if(source.setting_of(Some(node)).is_opaque(), Refusal::ModuleBound)?;
        Ok(Self::Named(Module { file, node }, module))
    }

    pub fn module(self) -> Option<Module> {
        match self {
            Self::Own(module) | Self::Named(module, _) => Some(module),
            Self::Undecided => None,
        }
    }

    pub fn is_own(self) -> bool {
        matches!(self, Self::Own(_))
    }

    pub fn definer(self) -> &'static str {
        if self.is_own() { "defp" } else { "def" }
    }

    /// Returns true if a function called `name` would clash with anything in or around the module.
    pub fn uses(self, sources: &[&Source], project: &Project, name: &str) -> bool {
        let Some(Module { file, node }) = self.module() else { return false };
        let source = sources[file];
        let is_called = |id| source.name(id) == name && source.is_local_call(id);
        source.setting_of(Some(node)).takes(name, project)
            || source.subtree(node).any(is_called)
            || project.has_template_named(name)
            || matches!(self, Self::Named(_, module) if project.may_clash_in_importer(module, name))
    }

    /// What stands before the name in a call at `site`, such as `Shared.`.
    pub fn prefix(self, caller: Module, source: &Source, site: NodeId) -> String {
        match self {
            Self::Named(module, name) if module != caller => {
                format!("{}.", spelled(source, site, name))
            }
            Self::Own(_) | Self::Named(..) => String::new(),
            Self::Undecided => "Shared.".into(),
        }
    }

    /// Adds a private function after the function of `neighbour`, and any other at the module's end.
    /// Neither can come between another function and its `@doc`.
    pub fn add(
        self,
        sources: &[&Source],
        neighbour: Option<NodeId>,
        code: &str,
    ) -> Option<[Change; 2]> {
        let Module { file, node } = self.module()?;
        let source = sources[file];
        let previous = match neighbour.filter(|_| self.is_own()) {
            Some(definition) => source.clauses(definition).pop(),
            None => source.body(node).pop(),
        };
        let (offset, indentation, gap) = match previous.and_then(|it| source.range(it)) {
            Some(range) => (range.end, margin(&source.text, range.start), "\n\n"),
            None => (source.range(node.next())?.end + " do".len() as u32, "  ", "\n"),
        };
        let end = source.line_end(offset)?;
        let change = |edit, is_code| Change { file, edit, margin: indentation.into(), is_code };
        Some([change(edit(end, end, gap), false), change(edit(end, end, code), true)])
    }

    /// The line that keeps a new function out of the module's documentation, if it has any.
    pub fn hiding(self, sources: &[&Source]) -> &'static str {
        let Self::Named(Module { file, node }, _) = self else { return "" };
        let is_hidden = |&it: &NodeId| sources[file].code(it) == Some("@moduledoc false");
        if sources[file].body(node).iter().any(is_hidden) { "" } else { "@doc false\n" }
    }
}

/// The shortest way to write the module `name` at `site`. It is `Elixir.A.B` if `A` is another alias.
pub fn spelled(source: &Source, site: NodeId, name: &str) -> String {
    spelled_with(source.aliases_at(site), name)
}

pub fn spelled_with<'a>(
    aliases: impl Iterator<Item = (&'a str, Option<&'a str>)>,
    name: &str,
) -> String {
    let (aliases, first) = (Vec::from_iter(aliases), name.split('.').next().unwrap_or(name));
    let shortened = aliases.iter().filter_map(|&(short, full)| {
        let rest = name.strip_prefix(full?).filter(|it| it.is_empty() || it.starts_with('.'))?;
        Some(format!("{short}{rest}"))
    });
    shortened.min_by_key(|it| (it.len(), it.clone())).unwrap_or_else(|| match name {
        _ if !name.starts_with(char::is_uppercase) => format!(":{name}"),
        _ if aliases.iter().any(|it| it.0 == first) => format!("Elixir.{name}"),
        _ => name.into(),
    })
}
