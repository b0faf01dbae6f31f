//! The names that are in force in one module: what it imports and requires, and what its `use`s bring.

use super::compiled::Compiled;
use super::project::Project;
use super::steps::{Filter, Step, Use};
use super::summary::{Summary, Using};
use super::table::{self, Exports};
use super::{Callee, Origin, kernel};
use crate::tree::NodeId;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A `use` that leads to itself would never end.
const MAX_USES: usize = 200;

#[derive(Clone)]
struct Import {
    /// The statement that it comes from.
    at: NodeId,
    module: String,
    /// None for a `require`.
    filter: Option<Filter>,
    exports: Option<Arc<Exports>>,
    provider: Option<Arc<Provider>>,
}

/// The `use` that an import is good only with, as `gettext/1` is with its backend.
pub struct Provider {
    /// Equal texts give equal meanings. None if no other module can be shown to have the same.
    pub identity: Option<String>,
    /// What another module writes to get it.
    pub step: Step,
}

#[derive(Clone, Default)]
pub struct Setting {
    imports: Vec<Import>,
    /// Those that the source does not show, each with its statement, its short name and its module.
    pub aliases: Vec<(NodeId, String, String)>,
    /// What the module's source defines.
    pub own: Exports,
    /// The functions that have clauses which the source does not show.
    defined: FxHashSet<String>,
    /// The names in code that the module gets from elsewhere.
    mentioned: FxHashSet<String>,
    pub used: Vec<Use>,
    pub has_templates: bool,
    /// Whether any function may gain clauses, or be wrapped.
    pub has_hooks: bool,
    /// Whether something unknown ran in the module's body, so that any name may mean anything.
    pub is_open: bool,
    /// The statements that call a macro which is not known.
    pub unknown_macros: Vec<NodeId>,
    pub compiled: Option<Arc<Compiled>>,
    /// The names of the project's macros.
    macros: Arc<BTreeSet<String>>,
    /// The modules that the project was asked for.
    pub consulted: Vec<String>,
}

/// A step that waits, with where it is from.
struct Pending {
    step: Step,
    author: Option<(String, Arc<Summary>)>,
    /// The function of the author that has the step.
    quote: Option<String>,
    provider: Option<Arc<Provider>>,
}

impl Setting {
    pub fn new(project: &Project) -> Self {
        Self { macros: project.macros(), ..Self::default() }
    }

    /// That of a module at `node` within this one. It has the same imports, but no functions.
    pub fn inner(&self, node: NodeId, project: &Project, name: Option<&str>) -> Self {
        Self {
            imports: self.imports.iter().filter(|it| it.at < node).cloned().collect(),
            is_open: self.is_open,
            compiled: name.and_then(|it| project.compiled(it)),
            macros: self.macros.clone(),
            ..Self::default()
        }
    }

    /// All of this holds from the start of a template, and its `aliases` are all that there are.
    pub fn for_template(&self, aliases: Vec<(NodeId, String, String)>) -> Self {
        let imports = self.imports.iter().map(|it| Import { at: NodeId::ROOT, ..it.clone() });
        Self { imports: imports.collect(), aliases, ..self.clone() }
    }

    pub fn take(&mut self, project: &Project, at: NodeId, step: Step) {
        let mut pending = vec![Pending { step, author: None, quote: None, provider: None }];
        let mut uses_left = MAX_USES;
        while let Some(next) = pending.pop() {
            let is_nested = matches!(next.step, Step::Use(_) | Step::Include(_));
            uses_left = uses_left.saturating_sub(usize::from(is_nested));
            match is_nested.then(|| self.unfold(project, &next).filter(|_| uses_left > 0)) {
                Some(Some(steps)) => pending.extend(steps.into_iter().rev()),
                Some(None) => self.is_open = true,
                None => self.apply(project, at, next),
            }
        }
    }

    fn apply(&mut self, project: &Project, at: NodeId, Pending { step, provider, .. }: Pending) {
        let mut import = |module: String, filter| {
            self.consulted.push(module.clone());
            self.imports.push(Import {
                at,
                exports: project.exports(&module),
                module,
                filter,
                provider: provider.clone(),
            });
        };
        match step {
            Step::Import { module, filter } => import(module, Some(filter)),
            Step::Require(module) => import(module, None),
            Step::Alias { short, module } => self.aliases.push((at, short, module)),
            Step::Define(name) => drop(self.defined.insert(name)),
            Step::Mention(name) => drop(self.mentioned.insert(name)),
            Step::Call { module, name, arity } => {
                let callee = match &module {
                    Some(module) => self.remote(module, &name, arity, at),
                    None => self.local(&name, arity, at),
                };
                let is_library =
                    |module| !project.defines(module) && table::exports(module).is_some();
                let is_known = match callee.origin {
                    Origin::Module(module) => is_library(module),
                    origin => matches!(origin, Origin::Kernel | Origin::Syntax),
                };
                if callee.is_macro && !is_known {
                    self.is_open = true;
                    self.unknown_macros.push(at);
                }
            }
            Step::Templates => self.has_templates = true,
            Step::Hook => self.has_hooks = true,
            Step::Unknown | Step::Use(_) | Step::Include(_) => self.is_open = true,
        }
    }

    /// The steps that a `use` or an `unquote` stands for. None if only running it would tell.
    fn unfold(&mut self, project: &Project, from: &Pending) -> Option<Vec<Pending>> {
        let of_quote = |(module, summary): &(String, Arc<Summary>), name: &String| {
            let pending = |step: &Step| Pending {
                step: step.clone(),
                author: Some((module.clone(), summary.clone())),
                quote: Some(name.clone()),
                provider: None,
            };
            Some(summary.quotes.get(name)?.iter().map(pending).collect())
        };
        let directive = match &from.step {
            Step::Include(name) => return of_quote(from.author.as_ref()?, name),
            Step::Use(directive) => directive,
            _ => return None,
        };
        self.used.push(directive.clone());
        // Phoenix generates these, so they say what kind of module it is even if they cannot be read.
        let kinds: &[&str] =
            match directive.choice.as_deref().filter(|_| !project.defines(&directive.module)) {
                Some("html") => &["Phoenix.Component"],
                Some("live_view") => &["Phoenix.Component", "Phoenix.LiveView"],
                Some("live_component") => &["Phoenix.Component", "Phoenix.LiveComponent"],
                _ => &[],
            };
        self.used.extend(kinds.iter().map(|&it| Use {
            module: it.into(),
            choice: None,
            text: None,
        }));
        self.consulted.push(directive.module.clone());
        if !project.defines(&directive.module) {
            let provider = provider(directive, from);
            let pending = |step: &Step| Pending {
                step: step.clone(),
                author: None,
                quote: None,
                provider: provider.clone(),
            };
            return Some(table::steps_of_use(&directive.module)?.iter().map(pending).collect());
        }
        let author = (directive.module.clone(), project.summary(&directive.module)?);
        self.mentioned.extend(author.1.written.iter().cloned());
        let pending = |step: &Step| Pending {
            step: step.clone(),
            author: Some(author.clone()),
            quote: None,
            provider: None,
        };
        match &author.1.using {
            Using::Steps(steps) => Some(steps.iter().map(pending).collect()),
            Using::ByClause(all) => {
                Some(all.get(directive.choice.as_ref()?)?.iter().map(pending).collect())
            }
            Using::ByChoice => of_quote(&author, directive.choice.as_ref()?),
        }
    }

    /// The imports in force at `site` that bring the name. For `Kernel` that needs no import.
    fn bringing(&self, name: &str, arity: u32, site: NodeId) -> (Vec<&Import>, bool) {
        let is_listed =
            |names: &[(String, u32)]| names.iter().any(|it| it.1 == arity && it.0 == name);
        let (mut found, mut has_kernel) = (Vec::<&Import>::new(), true);
        for (number, import) in self.imports.iter().enumerate().take_while(|it| it.1.at < site) {
            let Some(filter) = &import.filter else { continue };
            let is_exported =
                || import.exports.as_ref().is_some_and(|it| it.is_macro(name, arity).is_some());
            let earlier =
                found.iter().position(|it| it.module == import.module).map(|it| found.remove(it));
            let is_first = || {
                !self.imports[..number]
                    .iter()
                    .any(|it| it.module == import.module && it.filter.is_some())
            };
            // A later import of a module replaces the earlier one, and `except:` narrows it.
            let brings = match filter {
                Filter::Only(names) => is_listed(names),
                Filter::Except(names) if import.module == "Kernel" => {
                    has_kernel && !is_listed(names)
                }
                Filter::Except(names) => {
                    !is_listed(names) && is_exported() && (earlier.is_some() || is_first())
                }
                Filter::All => import.module == "Kernel" || is_exported(),
            };
            match import.module == "Kernel" {
                true => has_kernel = brings,
                false => found.extend(brings.then_some(import)),
            }
        }
        (found, has_kernel)
    }

    /// What a call without a module means at `site`.
    pub fn local<'s>(&'s self, name: &'s str, arity: u32, site: NodeId) -> Callee<'s> {
        let unsure = |is_macro| Callee::new(Origin::Unsure, name, is_macro);
        if kernel::is_special_form(name) {
            return Callee::new(Origin::Syntax, name, true);
        }
        if let Some(is_macro) = self.own.is_macro(name, arity) {
            let is_ambiguous = !self.bringing(name, arity, site).0.is_empty();
            return if is_ambiguous {
                unsure(true)
            } else {
                Callee::new(Origin::Own, name, is_macro)
            };
        }
        let read = self.read(name, arity, site);
        let Some(compiled) = &self.compiled else { return read };
        let mut seen = compiled.calls(name, arity).filter(|it| it.is_imported);
        match (seen.next(), seen.next(), compiled.definition(name, arity)) {
            (Some(one), None, _) if read.origin == Origin::Module(&one.module) => {
                Callee { is_macro: one.is_macro, is_certain: true, ..read }
            }
            (Some(one), None, _) => Callee {
                provider: UNKNOWN_PROVIDER
                    .as_ref()
                    .filter(|_| one.is_macro && one.module != "Kernel"),
                ..Callee::new(Origin::of(&one.module), name, one.is_macro)
            },
            (Some(_), ..) => unsure(compiled.calls(name, arity).any(|it| it.is_macro)),
            (None, _, Some(own)) => Callee::new(Origin::Own, name, own.is_macro),
            (None, ..) => read,
        }
    }

    /// The same, as far as the source shows.
    fn read<'s>(&'s self, name: &'s str, arity: u32, site: NodeId) -> Callee<'s> {
        let (found, has_kernel) = self.bringing(name, arity, site);
        let in_kernel = kernel::is_macro(name, arity).filter(|_| has_kernel);
        let may_be_replaced = self.is_open && self.macros.contains(name);
        let callee = match (&found[..], in_kernel) {
            _ if may_be_replaced => Callee::new(Origin::Unsure, name, true),
            ([], Some(is_macro)) => Callee::new(Origin::Kernel, name, is_macro),
            ([import], None) => import.callee(name, arity),
            ([], None)
                if self.defined.contains(name)
                    && !self.macros.contains(name)
                    && !self.has_unlisted() =>
            {
                Callee::new(Origin::Own, name, false)
            }
            ([], None) if self.macros.contains(name) => Callee::new(Origin::Unsure, name, true),
            ([], None) => match table::only_macro(name, arity).filter(|_| self.is_open) {
                Some(module) => Callee::new(Origin::Module(module), name, true),
                None => Callee::new(Origin::Unsure, name, !table::is_always_function(name, arity)),
            },
            _ => Callee::new(Origin::Unsure, name, true),
        };
        Callee { is_certain: !self.is_open, ..callee }
    }

    /// Returns true if names are imported that no list shows.
    fn has_unlisted(&self) -> bool {
        self.imports.iter().any(|it| {
            it.exports.is_none() && matches!(it.filter, Some(Filter::All | Filter::Except(_)))
        })
    }

    pub fn remote<'s>(
        &'s self,
        module: &'s str,
        name: &'s str,
        arity: u32,
        site: NodeId,
    ) -> Callee<'s> {
        let is_traced =
            |it: &Arc<Compiled>| it.calls(name, arity).any(|it| it.is_macro && it.module == module);
        let required = self.imports.iter().rfind(|it| it.at < site && it.module == module);
        let is_listed_macro =
            || table::exports(module).and_then(|it| it.is_macro(name, arity)) == Some(true);
        let is_macro = match (&self.compiled, required) {
            _ if module == "Kernel" => kernel::is_macro(name, arity).unwrap_or(true),
            (Some(compiled), _) => is_traced(compiled) || is_listed_macro(),
            (None, Some(import)) => import.callee(name, arity).is_macro,
            (None, None) => is_listed_macro() || self.is_open && self.macros.contains(name),
        };
        Callee::new(Origin::of(module), name, is_macro)
    }

    pub fn requires(&self, module: &str) -> bool {
        self.imports.iter().any(|it| it.module == module)
    }

    /// Returns true if a function that is added to `module` can be called here without it.
    pub fn imports_all(&self, module: &str, site: NodeId) -> bool {
        let mut imports = self.imports.iter().filter(|it| it.at < site && it.module == module);
        imports.rfind(|it| it.filter.is_some()).is_some_and(|it| it.filter == Some(Filter::All))
    }

    pub fn exports(&self, module: &str) -> Option<&Exports> {
        self.imports.iter().find(|it| it.module == module)?.exports.as_deref()
    }

    /// Returns true if a new function of the module could not be called `name`.
    pub fn takes(&self, name: &str, project: &Project) -> bool {
        let is_imported = |it: &Import| match &it.filter {
            Some(Filter::Only(names)) => names.iter().any(|it| it.0 == name),
            filter => filter.is_some() && it.exports.as_ref().is_some_and(|it| it.has(name)),
        };
        let is_compiled = |it: &Arc<Compiled>| {
            it.definitions.iter().any(|it| it.name == name)
                || it.imports.iter().any(|it| project.exports(it).is_some_and(|it| it.has(name)))
        };
        self.own.has(name)
            || self.mentions(name)
            || self.imports.iter().any(is_imported)
            || self.compiled.as_ref().is_some_and(is_compiled)
    }

    /// Returns true if code that the module gets from elsewhere has a name that `is_wanted`.
    pub fn mentions_any(&self, is_wanted: impl Fn(&str) -> bool) -> bool {
        self.mentioned.iter().any(|it| is_wanted(it))
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.defined.contains(name) || self.mentioned.contains(name)
    }

    /// Returns true unless the function is just its `written` clauses.
    pub fn may_extend(&self, name: &str, arity: u32, written: usize) -> bool {
        match self.compiled.as_ref().map(|it| it.definition(name, arity)) {
            Some(Some(it)) => it.clauses != written || it.is_overridden,
            _ => self.is_open || self.has_hooks || self.defined.contains(name),
        }
    }

    /// Returns true if any name or alias may mean something else than it seems to.
    pub fn is_opaque(&self) -> bool {
        self.is_open && self.compiled.is_none()
    }

    /// Returns true if the module may render a template file that is named like its own file.
    pub fn is_live(&self) -> bool {
        self.uses("Phoenix.LiveView") || self.uses("Phoenix.LiveComponent")
    }

    pub fn uses(&self, module: &str) -> bool {
        self.used.iter().any(|it| it.module == module)
    }
}

static UNKNOWN_PROVIDER: Option<Provider> = Some(Provider { identity: None, step: Step::Unknown });

impl Import {
    fn callee<'s>(&'s self, name: &'s str, arity: u32) -> Callee<'s> {
        let is_macro =
            self.exports.as_ref().and_then(|it| it.is_macro(name, arity)).unwrap_or(true);
        Callee {
            is_gettext: self.exports.as_ref().is_some_and(|it| it.is_gettext),
            provider: self.provider.as_deref().filter(|_| is_macro),
            ..Callee::new(Origin::Module(&self.module), name, is_macro)
        }
    }
}

fn provider(directive: &Use, from: &Pending) -> Option<Arc<Provider>> {
    let step = match (directive.module.as_str(), &from.author, from.quote.as_deref()) {
        ("Phoenix.VerifiedRoutes", Some((module, summary)), Some(quote @ "verified_routes"))
            if matches!(summary.using, Using::ByChoice) =>
        {
            Step::using(module, Some(quote))
        }
        ("Phoenix.VerifiedRoutes" | "Gettext", ..) => Step::Use(directive.clone()),
        _ => return None,
    };
    Some(Arc::new(Provider { identity: directive.text.clone(), step }))
}
