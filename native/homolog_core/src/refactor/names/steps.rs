//! Reads what a statement of a module's body, or of a `__using__`, does to names. Runs no code.

use crate::refactor::Source;
use crate::syntax::{is_module_definer, keyword, remote};
use crate::tree::{Kind, NodeId, sym};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Filter {
    All,
    Only(Vec<(String, u32)>),
    Except(Vec<(String, u32)>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Import {
        module: String,
        filter: Filter,
    },
    Require(String),
    Alias {
        short: String,
        module: String,
    },
    Use(Use),
    /// `unquote(helpers())`, where `helpers` is a function of the module that is used.
    Include(String),
    /// The module gets a function of this name, or clauses of it, that its source does not show.
    Define(String),
    /// Code that the module gets has this name in it.
    Mention(String),
    /// A call that is harmless if it is a function, or a macro of the table.
    Call {
        module: Option<String>,
        name: String,
        arity: u32,
    },
    /// Files of their own become functions of the module.
    Templates,
    /// Any function may gain clauses, or be wrapped.
    Hook,
    /// That, and any name may get another meaning.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Use {
    pub module: String,
    /// The `html` of `use AppWeb, :html`.
    pub choice: Option<String>,
    /// The directive with its modules in full. None if it would mean something else elsewhere.
    pub text: Option<String>,
}

impl Step {
    pub fn alias(module: String, short: Option<&str>) -> Self {
        let short = short.or(module.rsplit('.').next()).unwrap_or("").into();
        Self::Alias { short, module }
    }

    pub fn using(module: &str, choice: Option<&str>) -> Self {
        let text = format!("use {module}{}", choice.map_or(String::new(), |it| format!(", :{it}")));
        Self::Use(Use { module: module.into(), choice: choice.map(Into::into), text: Some(text) })
    }

    /// The line that takes this step, if it is a directive.
    pub fn text(&self) -> Option<String> {
        match self {
            Self::Import { module, filter: Filter::All } => Some(format!("import {module}")),
            Self::Require(module) => Some(format!("require {module}")),
            Self::Use(directive) => directive.text.clone(),
            _ => None,
        }
    }
}

pub struct Reader<'r> {
    pub source: &'r Source,
    /// Within a `quote`, the module that wrote it.
    pub author: Option<&'r str>,
}

impl Reader<'_> {
    pub fn steps(&self, statement: NodeId) -> Vec<Step> {
        let (source, nodes) = (self.source, self.source.nodes());
        let is_quoted = self.author.is_some();
        match nodes.kind(statement) {
            _ if source.is_directive(statement) => {
                self.directive(statement).unwrap_or(vec![Step::Unknown])
            }
            Kind::Call(sym::UNQUOTE | sym::UNQUOTE_SPLICING) => {
                let helper = statement.next();
                let is_call =
                    matches!(nodes.kind(helper), Kind::Call(_)) && nodes[helper].arity == 0;
                vec![if is_call {
                    Step::Include(source.name(helper).into())
                } else {
                    Step::Unknown
                }]
            }
            // A module within a module makes an alias.
            Kind::Call(name) if is_module_definer(name) => {
                Vec::from_iter((is_quoted && name != sym::DEFIMPL).then_some(Step::Unknown))
            }
            _ if source.signature(statement).is_some() => match is_quoted {
                true => [self.definition(statement)]
                    .into_iter()
                    .chain(self.mentions(statement))
                    .collect(),
                false => Vec::from_iter(self.is_unnamed(statement).then_some(Step::Hook)),
            },
            _ => self.other(statement),
        }
    }

    fn module(&self, id: NodeId) -> Option<String> {
        let source = self.source;
        match source.nodes().call(id, sym::UNQUOTE) {
            Some([inner]) if source.name(inner) == "__MODULE__" => self.author.map(Into::into),
            _ => source.module_name(id).map(Into::into),
        }
    }

    fn directive(&self, id: NodeId) -> Option<Vec<Step>> {
        let (source, nodes, target) = (self.source, self.source.nodes(), id.next());
        let modules = match remote(nodes, target) {
            Some((base, sym::TUPLE)) => {
                let (base, members) = (self.module(base)?, nodes.children(target).skip(1));
                members.map(|it| Some(format!("{base}.{}", source.code(it)?))).collect()
            }
            _ => self.module(target).map(|it| vec![it]),
        };
        let short = keyword(nodes, id, sym::AS).and_then(|it| source.code(it));
        let mut steps = Vec::new();
        for module in modules? {
            match source.name(id) {
                "import" => steps.push(Step::Import { module, filter: self.filter(id)? }),
                "use" => {
                    let choice = nodes.children(id).nth(1).and_then(|it| source.atom(it));
                    let (choice, text) = (choice.map(Into::into), self.portable(id));
                    steps.push(Step::Use(Use { module, choice, text }));
                }
                name => {
                    steps.extend((name == "require").then(|| Step::Require(module.clone())));
                    // The scope analysis follows the aliases that the file itself makes.
                    let makes_alias = self.author.is_some() && (name == "alias" || short.is_some());
                    steps.extend(makes_alias.then(|| Step::alias(module, short)));
                }
            }
        }
        Some(steps)
    }

    fn filter(&self, import: NodeId) -> Option<Filter> {
        let (source, nodes) = (self.source, self.source.nodes());
        let signature = |pair: NodeId| match nodes
            .exactly(pair)
            .map(|[name, arity]| (name, nodes.kind(arity)))?
        {
            (name, Kind::Integer(arity)) => Some((source.atom(name)?.into(), arity as u32)),
            _ => None,
        };
        let listed = |list: NodeId| {
            (nodes.kind(list) == Kind::List)
                .then(|| nodes.children(list).map(signature).collect::<Option<Vec<_>>>())?
        };
        let options = nodes.children(import).nth(1);
        options.is_none_or(|it| nodes.kind(it) == Kind::List).then_some(())?;
        match (source.option(import, "only"), source.option(import, "except")) {
            (Some(only), _) => listed(only).map(Filter::Only),
            (_, Some(except)) => listed(except).map(Filter::Except),
            _ => Some(Filter::All),
        }
    }

    fn portable(&self, directive: NodeId) -> Option<String> {
        let (source, nodes) = (self.source, self.source.nodes());
        let is_portable = |id| match nodes.kind(id) {
            Kind::Call(sym::ALIASES) => source.module_name(id) == source.code(id),
            Kind::Call(name) => {
                name == sym::DOT || source.is_literal(id) || source.is_literal(source.parent(id))
            }
            Kind::Variable(_) => false,
            _ => true,
        };
        let text = source
            .code(directive)
            .filter(|_| source.subtree(directive).skip(1).all(is_portable))?;
        Some(text.lines().map(str::trim).collect::<Vec<_>>().join(" "))
    }

    /// Returns true for `def unquote(name)(x)`.
    fn is_unnamed(&self, definition: NodeId) -> bool {
        self.source.signature(definition).is_some_and(|it| matches!(it.name, "" | "unquote"))
    }

    fn definition(&self, id: NodeId) -> Step {
        match self.source.signature(id) {
            Some(signature) if !self.is_unnamed(id) => Step::Define(signature.name.into()),
            _ => Step::Hook,
        }
    }

    fn mentions(&self, id: NodeId) -> impl Iterator<Item = Step> {
        let source = self.source;
        let words = source.subtree(id).map(|it| source.atom(it).unwrap_or(source.name(it)));
        words.filter(|it| !it.is_empty()).map(|it| Step::Mention(it.into()))
    }

    /// What is inside a `for` or an `if` can define functions, but its imports end with it.
    fn other(&self, statement: NodeId) -> Vec<Step> {
        let (source, nodes) = (self.source, self.source.nodes());
        let mut steps = Vec::from_iter(self.mentions(statement).filter(|_| self.author.is_some()));
        let mut id = statement;
        while nodes.holds(statement, id) {
            let is_statement = id == statement || source.is_statement(id);
            let name = source.atom(id).unwrap_or(source.name(id));
            let is_apart = source.signature(id).is_some()
                || matches!(nodes.kind(id), Kind::Call(it) if is_module_definer(it));
            match name {
                "before_compile" | "on_definition" | "defoverridable" | "make_overridable"
                | "eval_quoted" | "decorate_all" | "use" => steps.push(Step::Hook),
                "embed_templates" | "compile_all" => steps.push(Step::Templates),
                _ if source.signature(id).is_some() => steps.push(self.definition(id)),
                // A function that is handed the module can give it a hook.
                "__MODULE__" | "__ENV__" if self.is_handed_over(id, statement) => {
                    steps.push(Step::Hook)
                }
                _ if id == statement => steps.extend(self.call(id)),
                _ if is_statement && self.is_generator(statement) && !source.is_directive(id) => {
                    steps.extend(self.call(id));
                }
                _ => {}
            }
            id = if is_apart { nodes.after(id) } else { id.next() };
        }
        steps
    }

    fn is_handed_over(&self, id: NodeId, statement: NodeId) -> bool {
        let receiver =
            remote(self.source.nodes(), statement).and_then(|(it, _)| self.source.module_name(it));
        self.source.parent(id) == statement && receiver.is_some_and(|it| it != "Module")
    }

    /// Returns true if the statements inside are compiled into the module's body, as they stand.
    fn is_generator(&self, statement: NodeId) -> bool {
        matches!(self.source.nodes().kind(statement), Kind::Call(name) if crate::syntax::is_branch(name) || name == sym::BLOCK)
    }

    fn call(&self, id: NodeId) -> Option<Step> {
        let (source, arity) = (self.source, self.source.arity(id));
        match remote(source.nodes(), id) {
            Some((module, _)) => {
                let module = Some(self.module(module)?);
                Some(Step::Call { module, name: source.called_name(id).into(), arity })
            }
            None => source.is_local_call(id).then(|| Step::Call {
                module: None,
                name: source.name(id).into(),
                arity,
            }),
        }
    }
}
