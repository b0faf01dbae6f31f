//! What each call of a file means. Asks the compiler's record where there is one, then the project's
//! source and a table of libraries, and assumes the worst of the rest. Knows nothing of clones.

mod compiled;
pub(super) mod kernel;
mod project;
mod queries;
mod setting;
mod steps;
mod summary;
mod table;

pub use compiled::Compilation;
pub use project::{File, Inputs, Project};
pub(super) use setting::Setting;
pub(super) use steps::{Filter, Step};

use super::Source;
use crate::scope::aliases::Aliases;
use crate::syntax::role::Place;
use crate::syntax::{definition_head, is_module_definer, is_structural, remote};
use crate::tree::{Kind, NodeId, sym};
use setting::Provider;
use steps::Reader;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin<'s> {
    /// A special form, which nothing can replace.
    Syntax,
    Kernel,
    /// The module of the call defines it.
    Own,
    Module(&'s str),
    Unsure,
}

impl<'s> Origin<'s> {
    fn of(module: &'s str) -> Self {
        if module == "Kernel" { Self::Kernel } else { Self::Module(module) }
    }
}

#[derive(Clone, Copy)]
pub struct Callee<'s> {
    pub origin: Origin<'s>,
    pub name: &'s str,
    /// True for what may be a macro.
    pub is_macro: bool,
    /// False if an unknown `use` may have given the name another meaning.
    pub is_certain: bool,
    pub is_gettext: bool,
    pub provider: Option<&'s Provider>,
}

/// How a call treats its arguments and the variables around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    /// Evaluates each argument once, in order.
    Function,
    /// A form of Elixir whose scopes are known, and which evaluates only some of its parts.
    Control,
    /// May leave any argument out, as `Logger.debug/1` does.
    Lazy,
    /// Needs its arguments written out, as `gettext/1` and `~p` do.
    Literal,
    /// Reads its arguments as Ecto's query language.
    Query,
    /// `~H`, whose variables the scope analysis knows.
    Template,
    /// May read and bind any variable.
    Unknown,
}

impl<'s> Callee<'s> {
    fn new(origin: Origin<'s>, name: &'s str, is_macro: bool) -> Self {
        let is_gettext = origin == Origin::Module("Gettext.Macros");
        Self { origin, name, is_macro, is_certain: true, is_gettext, provider: None }
    }

    /// Returns true if both are known to be the same function, in whichever modules they are called.
    pub fn is_same(&self, other: &Self) -> bool {
        let providers = match (self.provider, other.provider) {
            (Some(left), Some(right)) => left.identity.is_some() && left.identity == right.identity,
            (left, right) => left.is_none() && right.is_none(),
        };
        (self.origin, self.name) == (other.origin, other.name)
            && !matches!(self.origin, Origin::Own | Origin::Unsure)
            && self.is_certain
            && other.is_certain
            && providers
    }

    /// Returns true if the compiler may pass its arguments on in another order.
    pub fn may_reorder(&self) -> bool {
        match self.origin {
            Origin::Kernel => self.name.starts_with(char::is_lowercase),
            Origin::Module(module) => {
                matches!(module, "Map" | "Node" | "Port" | "Process" | "Tuple")
            }
            _ => false,
        }
    }

    fn nature(&self, is_remote: bool) -> Nature {
        match (self.origin, self.name) {
            _ if !self.is_macro => Nature::Function,
            (Origin::Kernel, name) if kernel::is_function(name) => Nature::Function,
            // The scope analysis knows `if` and `match?` only without their module.
            (Origin::Kernel, "||" | "&&" | "or" | "and") if is_remote => Nature::Lazy,
            (Origin::Kernel | Origin::Syntax, name) if !is_remote && kernel::is_known(name) => {
                Nature::Control
            }
            (Origin::Module("Logger"), _) => Nature::Lazy,
            (Origin::Module("Ecto.Query"), _) => Nature::Query,
            (Origin::Module("Phoenix.VerifiedRoutes"), "sigil_p" | "url" | "path") => {
                Nature::Literal
            }
            (Origin::Module("Phoenix.Component"), "sigil_H") => Nature::Template,
            (Origin::Module("Phoenix.Component"), "render_slot") => Nature::Lazy,
            (Origin::Module("Phoenix.LiveView"), _) => Nature::Literal,
            (Origin::Module("Integer" | "Bitwise"), _) => Nature::Lazy,
            (_, name) if self.is_gettext && name != "gettext_comment" => Nature::Literal,
            _ => Nature::Unknown,
        }
    }
}

impl Source {
    /// Works out the setting of each module, and then the aliases and queries that depend on it.
    pub(super) fn learn_names(&mut self, project: &Project, mut outermost: Setting) {
        let nodes = self.nodes();
        let outside = self.directives.iter().filter(|&&it| self.module_around(it).is_none());
        outside.for_each(|&it| self.take_statement(project, it, &mut outermost));
        let mut settings = vec![(None, outermost)];
        let is_module =
            |&id: &NodeId| matches!(nodes.kind(id), Kind::Call(it) if is_module_definer(it));
        for module in nodes.ids().filter(is_module) {
            let around = self.module_around(module);
            let outer = &settings[settings.partition_point(|it| it.0 < around)].1;
            let mut setting = outer.inner(module, project, self.defined_module(module).as_deref());
            self.body(module)
                .into_iter()
                .for_each(|it| self.take_statement(project, it, &mut setting));
            setting.aliases.extend(self.traced_aliases(module, &setting));
            settings.push((Some(module), setting));
        }
        for &definition in &self.definitions {
            let around = self.module_around(definition);
            let found = settings.partition_point(|it| it.0 < around);
            let is_quoted = self.ancestors(definition).any(|it| nodes.is_call(it, sym::QUOTE));
            let Some(head) = definition_head(nodes, definition).filter(|_| !is_quoted) else {
                continue;
            };
            let is_macro = !matches!(self.name(definition), "def" | "defp" | "defdelegate");
            self.arities(head)
                .for_each(|it| settings[found].1.own.add(self.name(head), it, is_macro));
        }
        self.settings = settings;
        self.resolve_brought_aliases();
        self.bind_queries();
    }

    fn take_statement(&self, project: &Project, statement: NodeId, setting: &mut Setting) {
        for step in (Reader { source: self, author: None }).steps(statement) {
            setting.take(project, statement, step);
        }
    }

    /// The aliases that the compiler expanded in `module`, and that neither the file nor a known `use` makes.
    fn traced_aliases(&self, module: NodeId, setting: &Setting) -> Vec<(NodeId, String, String)> {
        let Some(compiled) = &setting.compiled else { return Vec::new() };
        let is_known = |short: &str| {
            setting.aliases.iter().any(|it| it.1 == short)
                || self.forest.aliases.names().any(|it| self.forest.tree.pool.spelling(it) == short)
        };
        let unknown = compiled.aliases.iter().filter(|it| !is_known(&it.0));
        unknown.map(|(short, full)| (module.next(), short.clone(), full.clone())).collect()
    }

    /// The setting of a template file that is compiled into `module`.
    pub(super) fn setting_for_template(&self, module: NodeId) -> Setting {
        let alias =
            |(short, full): (&str, Option<&str>)| Some((NodeId::ROOT, short.into(), full?.into()));
        let aliases = self.aliases_at(self.end_of(module)).filter_map(alias).collect();
        self.setting_of(Some(module)).for_template(aliases)
    }

    fn resolve_brought_aliases(&mut self) {
        let mut brought = Vec::new();
        for (module, setting) in &self.settings {
            let end = self.forest.tree.nodes.after(module.unwrap_or(NodeId::ROOT));
            for (at, short, full) in &setting.aliases {
                let pool = &mut self.forest.tree.pool;
                let is_elixir = full.starts_with(char::is_uppercase);
                let full =
                    pool.intern(&format!("{}{full}", if is_elixir { "Elixir." } else { "" }));
                let start = if module.is_some() { self.forest.tree.nodes.after(*at) } else { *at };
                brought.push((pool.intern(short), start..end, full));
            }
        }
        if !brought.is_empty() {
            self.forest.aliases = Aliases::default();
            self.forest.aliases.resolve_with(&mut self.forest.tree, NodeId::ROOT, brought);
        }
    }

    /// That of the module around `id`.
    pub(super) fn setting(&self, id: NodeId) -> &Setting {
        self.setting_of(self.module_around(id))
    }

    pub(super) fn setting_of(&self, module: Option<NodeId>) -> &Setting {
        let found = self.settings.binary_search_by_key(&module, |it| it.0);
        &self.settings[found.unwrap_or(0)].1
    }

    /// Adds what a plan for this file may learn from the rest of the project.
    pub fn add_inputs(&self, inputs: &mut Inputs) {
        for (_, setting) in &self.settings {
            inputs.modules.extend(setting.consulted.iter().cloned());
            inputs.is_everything |= setting.has_templates || setting.is_live();
        }
        inputs.is_everything |= self.markup.is_some();
    }

    pub(super) fn is_local_call(&self, id: NodeId) -> bool {
        let role = self.forest.roles[id];
        match self.nodes().kind(id) {
            Kind::Call(name) => role.is_evaluated() && !is_structural(name) && !self.is_markup(id),
            Kind::Variable(_) => self.is_reference(id) || role.place == Place::Stage,
            _ => false,
        }
    }

    /// Returns true for the `f` of `&f/1`, and the `A.f` of `&A.f/1`.
    fn is_reference(&self, id: NodeId) -> bool {
        let parent = self.parent(id);
        self.forest.roles[parent].place == Place::FunctionReference && id == parent.next()
    }

    pub(super) fn arguments(&self, call: NodeId) -> impl Iterator<Item = NodeId> {
        self.nodes().children(call).skip(usize::from(self.nodes().kind(call) == Kind::Apply))
    }

    /// Counts what is piped into the call too.
    pub(super) fn arity(&self, call: NodeId) -> u32 {
        match self.is_reference(call).then(|| self.nodes().kind(self.nodes().after(call))) {
            Some(Kind::Integer(arity)) => arity as u32,
            _ => self.arguments(call).count() as u32 + u32::from(self.is_stage(call)),
        }
    }

    pub(super) fn called_name(&self, call: NodeId) -> &str {
        remote(self.nodes(), call)
            .map_or(self.name(call), |(_, it)| self.forest.tree.pool.spelling(it))
    }

    /// None unless `id` is a call of a name, with no module or with one that is written out.
    pub(super) fn callee(&self, id: NodeId) -> Option<Callee<'_>> {
        let (name, is_local) = (self.called_name(id), self.is_local_call(id));
        let module = remote(self.nodes(), id).and_then(|(it, _)| self.module_name(it));
        if !is_local && module.is_none() || self.is_query_syntax(id) || self.is_interpolation(id) {
            return None;
        }
        let (arity, setting) = (self.arity(id), self.setting(id));
        Some(match module {
            Some(module) => setting.remote(module, name, arity, id),
            None => setting.local(name, arity, id),
        })
    }

    /// Returns true for the call that the parser puts around `#{x}`.
    fn is_interpolation(&self, id: NodeId) -> bool {
        remote(self.nodes(), id).is_some_and(|(module, name)| {
            name == sym::TO_STRING && self.nodes().kind(module) == Kind::Atom(sym::KERNEL)
        })
    }

    /// A node that is no call of a name counts as a function.
    pub(super) fn nature(&self, id: NodeId) -> Nature {
        let is_remote = self.nodes().kind(id) == Kind::Apply;
        self.callee(id).map_or(Nature::Function, |it| it.nature(is_remote))
    }

    /// The name of a call of `Kernel` or of a special form, however it is written.
    pub(super) fn kernel_name(&self, id: NodeId) -> &str {
        let is_elixirs = |it: &Callee| matches!(it.origin, Origin::Kernel | Origin::Syntax);
        self.callee(id).filter(is_elixirs).map_or("", |it| it.name)
    }
}
