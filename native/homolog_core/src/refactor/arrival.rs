//! Writes code so that it means the same in another module: with full names, or with new directives there.

use super::moving::{Home, spelled_with};
use super::names::{Callee, Filter, Origin, Setting, Step};
use super::safety::refuse_if;
use super::site::Module;
use super::template::edit;
use super::{Change, Refusal, Request, Source};
use crate::source::edit::{Edit, margin};
use crate::tree::{Kind, NodeId, sym};

/// Elixir code always imports these, and they have no name in common.
const USUALLY_IMPORTED: [&str; 2] = ["Ecto.Changeset", "Ecto.Query"];

pub struct Arrival<'a> {
    request: &'a Request<'a>,
    home: Home<'a>,
    /// That of the home, with the `needs`.
    setting: Setting,
    needs: Vec<Step>,
    /// The calls that are written without a module, each with its arity.
    bare: Vec<(Callee<'a>, u32)>,
}

/// Stands after every statement of any module.
fn end() -> NodeId {
    NodeId::new(u32::MAX as usize)
}

impl<'a> Arrival<'a> {
    pub fn new(request: &'a Request, home: Home<'a>) -> Self {
        let of_module = |Module { file, node }| request.sources[file].setting_for_template(node);
        let setting = home.module().map_or_else(|| Setting::new(request.project), of_module);
        Self { request, home, setting, needs: Vec::new(), bare: Vec::new() }
    }

    /// Makes the home a module for components, in the way of the module that the markup is from.
    pub fn make_room_for_components(&mut self, from: &Setting) {
        if self.setting.uses("Phoenix.Component") {
            return;
        }
        let (project, mut tried) = (self.request.project, self.setting.clone());
        let web =
            from.used.iter().find(|it| !self.home.is_own() && project.offers_html(&it.module));
        let usual = web.map(|it| Step::using(&it.module, Some("html"))).filter(|step| {
            tried.take(project, NodeId::ROOT, step.clone());
            !tried.is_open
                && tried.uses("Phoenix.Component")
                && !self.name().is_some_and(|it| tried.requires(it))
        });
        self.need(usual.unwrap_or(Step::using("Phoenix.Component", None)));
    }

    fn name(&self) -> Option<&'a str> {
        if let Home::Named(_, name) = self.home { Some(name) } else { None }
    }

    fn need(&mut self, step: Step) {
        if !self.needs.contains(&step) {
            self.setting.take(self.request.project, NodeId::ROOT, step.clone());
            self.needs.push(step);
        }
    }

    fn means(&self, callee: &Callee, arity: u32) -> bool {
        let there = self.setting.local(callee.name, arity, end());
        there.is_same(callee)
            || there.origin == Origin::Own
                && self.name().is_some_and(|it| callee.origin == Origin::Module(it))
    }

    pub fn takes(&self, name: &str) -> bool {
        self.setting.takes(name, self.request.project)
    }

    pub fn module(&self, name: &str) -> String {
        let aliases = &self.setting.aliases;
        let is_last = |&(number, it): &(usize, &(_, String, _))| {
            aliases[number + 1..].iter().all(|later| later.1 != it.1)
        };
        let in_force = aliases.iter().enumerate().filter(is_last);
        spelled_with(
            in_force.map(|(_, (_, short, full))| (short.as_str(), Some(full.as_str()))),
            name,
        )
    }

    /// What to write before a call that had no module. With `must_import`, that is nothing.
    pub fn call(
        &mut self,
        callee: Callee<'a>,
        arity: u32,
        must_import: bool,
    ) -> Result<String, Refusal> {
        match (callee.origin, callee.provider) {
            _ if self.means(&callee, arity) => {}
            (_, Some(provider)) => self.need(provider.step.clone()),
            (Origin::Module(module), _) => {
                let has_words = callee.name.starts_with(char::is_lowercase)
                    && !callee.name.starts_with("sigil_");
                let is_usual = USUALLY_IMPORTED.contains(&module)
                    && (callee.is_macro || !self.takes(callee.name));
                if has_words && !must_import && !is_usual && !callee.is_gettext {
                    self.require(&callee);
                    return Ok(format!("{}.", self.module(module)));
                }
                self.need(Step::Import { module: module.into(), filter: Filter::All });
            }
            _ => return Err(Refusal::ModuleBound),
        }
        self.bare.push((callee, arity));
        Ok(String::new())
    }

    fn require(&mut self, callee: &Callee) {
        if let Origin::Module(module) = callee.origin
            && callee.is_macro
            && !self.setting.requires(module)
        {
            self.need(Step::Require(module.into()));
        }
    }

    /// The edit that one node of the code needs, if any.
    pub fn node(&mut self, source: &'a Source, id: NodeId) -> Result<Option<Edit>, Refusal> {
        let range = source.range(id);
        if let Some((module, range)) =
            source.module_name(id).zip(range).filter(|_| source.nodes().is_call(id, sym::ALIASES))
        {
            return Ok(Some(Edit { range, text: self.module(module) }));
        }
        let Some(callee) = source.callee(id) else { return Ok(None) };
        if source.nodes().kind(id) == Kind::Apply {
            self.require(&callee);
            return Ok(None);
        }
        let prefix = self.call(callee, source.arity(id), source.markup(id).is_in_template())?;
        Ok(range.filter(|_| !prefix.is_empty()).map(|it| edit(it.start, it.start, prefix)))
    }

    /// The changes that add the directives. Refuses if these do not give each name its meaning.
    pub fn finish(&self) -> Result<Vec<Change>, Refusal> {
        let is_itself = self.name().is_some_and(|it| self.setting.requires(it));
        let holds =
            !is_itself && self.bare.iter().all(|(callee, arity)| self.means(callee, *arity));
        refuse_if(!holds, Refusal::ModuleBound)?;
        let mut lines: Vec<_> =
            self.needs.iter().map(Step::text).collect::<Option<_>>().ok_or(Refusal::ModuleBound)?;
        lines.sort_by_key(|it| (rank(it), it.clone()));
        let Some(module) = self.home.module() else { return Ok(Vec::new()) };
        let source = self.request.sources[module.file];
        let changes =
            lines.iter().enumerate().map(|(number, line)| add(source, module, line, number == 0));
        changes.collect::<Option<_>>().ok_or(Refusal::OtherShape)
    }

    pub fn added_lines(&self) -> usize {
        self.needs.len()
    }
}

/// The usual order of the lines at a module's top. None for any other statement.
fn rank(statement: &str) -> Option<usize> {
    ["@moduledoc", "@behaviour", "use ", "import ", "alias ", "require "]
        .iter()
        .position(|it| statement.starts_with(it))
}

fn add(
    source: &Source,
    Module { file, node }: Module,
    line: &str,
    is_first: bool,
) -> Option<Change> {
    let ranked = |it: &NodeId| source.code(*it).and_then(rank);
    let body = source.body(node);
    let previous = body
        .iter()
        .take_while(|it| ranked(it).is_some())
        .filter(|it| ranked(it) <= rank(line))
        .last();
    let (offset, margin) = match previous.and_then(|&it| source.range(it)) {
        Some(range) => (range.end, margin(&source.text, range.start)),
        None => (source.range(node.next())?.end + " do".len() as u32, "  "),
    };
    let follows_attribute = previous.is_some_and(|&it| !source.is_directive(it));
    let (end, gap) =
        (source.line_end(offset)?, if follows_attribute && is_first { "\n\n" } else { "\n" });
    Some(Change {
        file,
        edit: edit(end, end, format!("{gap}{line}")),
        margin: margin.into(),
        is_code: false,
    })
}
