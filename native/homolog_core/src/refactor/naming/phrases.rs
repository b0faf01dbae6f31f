//! Says in a verb and an object what the shared code does, by its main call.

use super::{is_among, is_context, joined, snake, subject, words};
use crate::refactor::Source;
use crate::refactor::names::{Nature, Origin};
use crate::refactor::template::Template;
use crate::syntax::{definition_head, keyword, remote};
use crate::tree::{Kind, NodeId, sym};

/// Calls that only pass on what the call before them made.
const PLUMBING: &str = "noreply ok halt then tap to_string to_list into new elem inspect case if wrap reverse \
    with_index flatten uniq trim raw debug info warning error";

const MANY_STEPS: usize = 3;

const VERBS: &str = "add append apply assign authenticate authorize broadcast build calculate cast check clean \
    collect commit compile compute convert count create decode delete dump encode ensure escape extract fetch \
    filter find format generate get group insert join list load log mark merge normalize notify paginate parse \
    preload prepare process prune publish push put redirect reindex reject remove render resolve run save send \
    set sort split start stop store stringify sum throttle translate trim unsubscribe explore search subscribe update upsert validate verify";

pub fn is_verb(word: &str) -> bool {
    is_among(VERBS, word)
}

#[derive(Default)]
pub struct Phrase {
    /// One word, or the whole name of a call such as `put_flash`.
    pub verb: String,
    pub object: String,
    /// What kind of data the code builds, if it calls nothing that says more: `attrs` or `query`.
    pub shape: &'static str,
    /// The last part of the main call's module.
    pub module: String,
    /// The first module and the first atom that the code has as values.
    pub schema: String,
    pub atom: String,
    pub is_changeset: bool,
}

/// The name of what the code works on, unless that is only a `conn` or a `socket`.
pub fn noun(template: &Template) -> String {
    let (source, site) = (template.source(0), &template.sites[0]);
    let variables = template.shared.parameters.iter().filter(|it| it.is_variable);
    let first = subject(source, site, true)
        .or_else(|| subject(source, site, false))
        .filter(|&it| source.forest.bindings[it].is_variable());
    let head = site
        .definition(source)
        .and_then(|it| definition_head(source.nodes(), it))
        .filter(|_| site.is_function);
    let own = head
        .into_iter()
        .flat_map(|it| source.nodes().children(it))
        .filter(|&it| source.forest.bindings[it].is_variable());
    let names = own
        .chain(first)
        .chain(variables.map(|it| it.places[0][0]))
        .map(|it| snake(source.name(it)));
    let says_something = |it: &String| {
        it.len() > 2
            && !is_context(it)
            && !is_among("params opts options attrs acc state args line file env meta", it)
    };
    { names }.find(says_something).unwrap_or_default()
}

struct Speaker<'s> {
    template: &'s Template<'s>,
    source: &'s Source,
}

impl Phrase {
    pub fn of(template: &Template) -> Self {
        let (speaker, site) =
            (Speaker { template, source: template.source(0) }, &template.sites[0]);
        let statements = match site.is_function {
            true => site.roots.iter().flat_map(|&it| speaker.source.body(it)).collect(),
            false => site.roots.clone(),
        };
        let (source, ids) = (speaker.source, || template.shared_rows().map(|row| row[0]));
        let is_argument = |&id: &NodeId| source.callee(source.parent(id)).is_some();
        Self {
            schema: speaker.schema(),
            atom: snake(
                ids()
                    .filter(is_argument)
                    .find_map(|it| {
                        source.atom(it).filter(|it| !is_among("nil true false ok error", it))
                    })
                    .unwrap_or(""),
            ),
            is_changeset: ids().any(|it| source.called_name(it) == "cast" && source.arity(it) > 2),
            ..speaker.first_phrase(statements)
        }
    }

    fn new(verb: &str, object: &str) -> Self {
        Self { verb: verb.into(), object: snake(object), ..Self::default() }
    }

    /// The verb for a function that is named after its result.
    pub fn producing_verb(&self) -> &str {
        let verb = self.verb.split('_').next().unwrap_or("");
        if is_among(
            "get list fetch find load parse format count group filter sort normalize decode encode create",
            verb,
        ) {
            verb
        } else {
            "build"
        }
    }
}

impl Speaker<'_> {
    /// Looks from the last statement backwards, and within each from its result inwards.
    fn first_phrase(&self, mut pending: Vec<NodeId>) -> Phrase {
        let (source, nodes) = (self.source, self.source.nodes());
        let (mut shape, mut commits) = (None, false);
        while let Some(id) = pending.pop() {
            if !self.template.is_shared(0, id) {
                continue;
            }
            let last = nodes.children(id).last();
            match (nodes.kind(id), source.called_name(id)) {
                (Kind::Call(sym::PIPE), _) if last.is_some_and(|it| source.name(it) == "case") => {
                    pending.extend(last.into_iter().chain([id.next()]))
                }
                (Kind::Call(sym::PIPE), _) if self.is_transaction(id) => commits = true,
                (Kind::Call(sym::PIPE), _) if !commits && self.has_many_steps(id) => {
                    let subject = noun(self.template);
                    return Phrase::new(
                        if is_among("error reason", &subject) { "handle" } else { "prepare" },
                        &self.piped_name(id).unwrap_or(subject),
                    );
                }
                (Kind::Pair, _)
                    if !commits
                        && source.atom(id.next()) == Some("error")
                        && self.always_runs(id) =>
                {
                    return Phrase { shape: "error", ..Phrase::new("build", &noun(self.template)) };
                }
                (Kind::Call(sym::PIPE | sym::BLOCK), _) => pending.extend(nodes.children(id)),
                (
                    Kind::Call(sym::MATCH | sym::ARROW | sym::GENERATOR | sym::FN) | Kind::Pair,
                    _,
                ) => pending.extend(last),
                (_, "case" | "if" | "unless" | "with" | "cond" | "try" | "receive") => {
                    let body = keyword(nodes, id, sym::DO).map(|it| {
                        if nodes.kind(it) == Kind::List
                            && nodes[it].arity > 0
                            && nodes.is_call(it.next(), sym::ARROW)
                        {
                            it.next()
                        } else {
                            it
                        }
                    });
                    let conditions = nodes.children(id).filter(|&it| Some(it) != last);
                    match source.name(id) {
                        "case" => pending.extend(body.into_iter().chain(conditions)),
                        _ => pending.extend(conditions.chain(body)),
                    }
                }
                (_, "raise") if self.always_runs(id) => {
                    let exception =
                        source.arguments(id).next().and_then(|it| source.module_name(it));
                    return Phrase::new(
                        "raise",
                        exception.and_then(|it| it.rsplit('.').next()).unwrap_or(""),
                    );
                }
                (_, name) if name == "raise" || name.ends_with("error!") => {
                    return Phrase::new(
                        "validate",
                        self.template.names.first().map_or("", |it| it),
                    );
                }
                (_, "for") => return Phrase::new("collect", ""),
                (Kind::Call(sym::STRUCT), _) => {
                    return Phrase::new(
                        "build",
                        source
                            .code(id.next())
                            .and_then(|it| it.rsplit('.').next())
                            .filter(|it| !it.starts_with('_'))
                            .unwrap_or(""),
                    );
                }
                (Kind::Call(sym::MAP), _) => shape = shape.or(Some("attrs")),
                (Kind::Call(sym::BITS | sym::CONCAT), _) if !commits => {
                    return Phrase::new("format", "");
                }
                (Kind::List, _) => shape = shape.or(Some("list")),
                (_, name)
                    if source.nodes()[id].arity == 0 && !source.is_stage(id)
                        || name.is_empty()
                        || !name.starts_with(char::is_lowercase) => {}
                _ if crate::syntax::is_field_access(nodes, id) && !source.is_stage(id) => {}
                (_, name) if is_among(PLUMBING, name) && !self.is_repo(id) => {
                    pending.extend(source.arguments(id).next())
                }
                // The arms of a `case` say more than how its subject was looked up.
                (_, "get" | "fetch") if self.reads_a_key(id) && !pending.is_empty() => {}
                (_, "transaction" | "transact") => commits = true,
                _ if commits => {
                    let Phrase { verb, object, .. } = self.call(id);
                    return Phrase::new(&format!("commit_and_{verb}"), &object);
                }
                _ => return self.call(id),
            }
        }
        match commits {
            true => Phrase::new("commit", ""),
            false => Phrase { shape: shape.unwrap_or(""), ..Phrase::default() },
        }
    }

    fn module(&self, call: NodeId) -> &str {
        let receiver =
            remote(self.source.nodes(), call).and_then(|(it, _)| self.source.module_name(it));
        receiver.and_then(|it| it.rsplit('.').next()).unwrap_or("")
    }

    fn always_runs(&self, id: NodeId) -> bool {
        let mut around =
            self.source.ancestors(id).take_while(|&it| self.template.pieces[0].holds(it));
        !around.any(|it| self.source.nature(it) == Nature::Control && self.source.name(it) != "=")
    }

    /// Returns true for a long pipeline of the project's own steps, of which the last says too little.
    fn has_many_steps(&self, pipe: NodeId) -> bool {
        let (source, nodes) = (self.source, self.source.nodes());
        let pipes = std::iter::successors(Some(pipe), |&it| {
            Some(it.next())
                .filter(|&it| nodes.is_call(it, sym::PIPE) && self.template.is_shared(0, it))
        });
        let stages = Vec::from_iter(pipes.filter_map(|it| nodes.children(it).last()));
        let is_own = |&id: &NodeId| match source.callee(id).map(|it| it.origin) {
            Some(Origin::Module(module)) => {
                module.contains('.')
                    && !self.is_repo(id)
                    && !["Ecto.", "Phoenix.", "Plug."].iter().any(|it| module.starts_with(it))
            }
            origin => origin == Some(Origin::Own),
        };
        stages.len() >= MANY_STEPS && stages.iter().all(is_own)
    }

    fn piped_name(&self, pipe: NodeId) -> Option<String> {
        let nodes = self.source.nodes();
        let head = std::iter::successors(Some(pipe), |&it| {
            nodes.is_call(it, sym::PIPE).then(|| it.next())
        })
        .last()?;
        self.source.forest.bindings[head].is_variable().then(|| self.source.name(head).into())
    }

    fn is_transaction(&self, pipe: NodeId) -> bool {
        let last = self.source.nodes().children(pipe).last();
        last.is_some_and(|it| self.source.called_name(it).starts_with("transact"))
    }

    fn reads_a_key(&self, call: NodeId) -> bool {
        is_among("Access Keyword Map", self.module(call))
    }

    fn is_repo(&self, call: NodeId) -> bool {
        self.module(call).ends_with("Repo")
    }

    /// The first atom or string among the arguments that all copies share.
    fn key(&self, call: NodeId) -> Option<&str> {
        let (source, nodes) = (self.source, self.source.nodes());
        let first = source.arguments(call).nth(usize::from(!source.is_stage(call)))?;
        let ids = source.subtree(first).take(if nodes.kind(first) == Kind::List { 3 } else { 1 });
        let mut shared = ids.filter(|&it| self.template.is_shared(0, it));
        shared
            .find_map(|it| source.atom(it).or(source.string(it).filter(|it| !it.contains(' '))))
            .map(|it| it.split('.').next().unwrap_or(it))
    }

    /// The last part of the first module that the code has as a value, as a query has its schema.
    fn schema(&self) -> String {
        let (source, nodes) = (self.source, self.source.nodes());
        let is_value = |&id: &NodeId| {
            nodes.is_call(id, sym::ALIASES)
                && !nodes.is_call(source.parent(id), sym::DOT)
                && self.template.is_shared(0, id)
        };
        let module = self.template.pieces[0].ids().find(is_value).and_then(|it| source.code(it));
        snake(module.and_then(|it| it.rsplit('.').next()).unwrap_or(""))
    }

    fn call(&self, id: NodeId) -> Phrase {
        let (name, module, key) =
            (snake(self.source.called_name(id)), self.module(id), self.key(id).unwrap_or(""));
        let verb = words(&name).first().cloned().unwrap_or_default();
        let is_collection = is_among("Enum Stream Map List Keyword MapSet", module);
        match verb.as_str() {
            _ if self.source.nature(id) == Nature::Query => match (self.schema(), verb.as_str()) {
                (_, "preload") if self.template.sites[0].subject.is_some() => {
                    Phrase::new("preload", key)
                }
                (schema, _) if self.template.sites[0].subject.is_some() => Phrase::new(
                    if verb == "join" { "join" } else { "narrow" },
                    &if verb == "join" && !schema.is_empty() { schema } else { "query".into() },
                ),
                (schema, _) => Phrase::new(
                    "build",
                    &joined(if schema.is_empty() { "base" } else { &schema }, "query"),
                ),
            },
            "all" if self.is_repo(id) => Phrase::new("list", &plural(&self.schema())),
            "one" | "get" if self.is_repo(id) => Phrase::new("get", &self.schema()),
            _ if module.ends_with("Error") => Phrase::new("build", &joined(&name, "error")),
            "json" => Phrase { shape: "json", ..Phrase::new("render", "") },
            "run" if module == "Multi" => Phrase { shape: "multi", ..Phrase::new("build", key) },
            "preload" => Phrase::new("preload", key),
            _ if self.is_repo(id) => Phrase::new(&verb, &self.schema()),
            "assign" | "validate" | "render" | "stream" | "cast" if !key.is_empty() => {
                Phrase::new(&verb, key)
            }
            "put" if !key.is_empty() && name != "put_flash" => Phrase::new("put", key),
            "add" | "unique" | "foreign" if !key.is_empty() => Phrase::new("validate", key),
            "map" | "flat" | "reduce" if is_collection => Phrase::new("collect", ""),
            "each" if is_collection => Phrase::new("process", ""),
            "reject" if is_collection => Phrase::new("filter", ""),
            "get" | "fetch" if is_collection => Phrase::new("get", key),
            _ if is_collection || is_among("String Kernel", module) => Phrase::new(&verb, ""),
            _ => Phrase { module: snake(module), ..Phrase::new(&name, "") },
        }
    }
}

fn plural(noun: &str) -> String {
    match noun.strip_suffix('y').filter(|it| !it.ends_with(['a', 'e', 'o', 'u'])) {
        Some(stem) => format!("{stem}ies"),
        None if noun.is_empty() || noun.ends_with('s') => noun.into(),
        None => format!("{noun}s"),
    }
}
