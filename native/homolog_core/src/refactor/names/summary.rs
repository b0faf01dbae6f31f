//! What a module of the project offers to those that import or use it, as far as its source shows.

use super::steps::{Reader, Step};
use super::table::Exports;
use crate::refactor::Source;
use crate::syntax::definition_head;
use crate::tree::{Kind, NodeId, sym};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub struct Summary {
    pub exports: Arc<Exports>,
    pub using: Using,
    /// The steps of each function without parameters that ends in a `quote`.
    pub quotes: FxHashMap<String, Vec<Step>>,
    /// The name of every function that is written in the module, also within a `quote`.
    pub written: Vec<String>,
}

pub enum Using {
    Steps(Vec<Step>),
    /// `use AppWeb, :html` takes the quote of `html/0`, as Phoenix generates it.
    ByChoice,
    /// `__using__` has a clause for each of these atoms.
    ByClause(FxHashMap<String, Vec<Step>>),
}

impl Summary {
    pub fn of(source: &Source, name: &str) -> Option<Self> {
        let module = source.top_module(name)?;
        let (reader, body) = (Reader { source, author: Some(name) }, source.body(module));
        let quoted = |definition: NodeId| {
            let last = source
                .body(definition)
                .pop()
                .filter(|&it| source.nodes().is_call(it, sym::QUOTE))?;
            let steps = source.body(last).into_iter().flat_map(|it| reader.steps(it));
            // The code before the quote can reach the caller's module only through `__CALLER__`.
            let mut before = source.subtree(definition).take_while(|&it| it < last);
            let hook = before.any(|it| source.name(it) == "__CALLER__").then_some(Step::Hook);
            Some(steps.chain(hook).collect::<Vec<_>>())
        };
        let (mut exports, mut quotes) = (Exports::default(), FxHashMap::default());
        let mut using = Using::Steps(vec![Step::Unknown]);
        for &statement in &body {
            match (source.signature(statement), source.code(statement.next())) {
                (Some(signature), _)
                    if signature.name == "__using__"
                        && source.clauses(statement)[0] != statement => {}
                (Some(signature), _) if signature.name == "__using__" => {
                    let clauses = source.clauses(statement);
                    // Of two clauses for one atom the first counts, and so it is collected last.
                    let by_atom = clauses
                        .iter()
                        .rev()
                        .map(|&it| Some((source.atom(it.next().next())?.into(), quoted(it)?)));
                    using = match quoted(statement).filter(|_| clauses.len() == 1) {
                        None if by_atom.clone().all(|it| it.is_some()) => {
                            Using::ByClause(by_atom.flatten().collect())
                        }
                        None if is_by_choice(source, statement) => Using::ByChoice,
                        steps => Using::Steps(steps.unwrap_or(vec![Step::Unknown])),
                    };
                }
                (Some(signature), _) => {
                    export(source, statement, &mut exports);
                    let steps = (signature.arity == 0 && source.clauses(statement).len() == 1)
                        .then(|| quoted(statement))
                        .flatten();
                    quotes.extend(steps.map(|it| (signature.name.to_owned(), it)));
                }
                _ if !source.nodes().is_call(statement, sym::USE) => {}
                (_, Some("Gettext")) if source.option(statement, "otp_app").is_some() => {
                    exports.add_gettext();
                }
                // It writes a `__using__` that imports the module's decorators, and wraps functions.
                (_, Some("Decorator.Define")) => using = Using::Steps(vec![Step::Hook]),
                _ => {}
            }
        }
        let within = source.definitions.iter().filter(|&&it| source.nodes().holds(module, it));
        let written = within.filter_map(|&it| Some(source.signature(it)?.name.into())).collect();
        Some(Self { exports: Arc::new(exports), using, quotes, written })
    }
}

fn export(source: &Source, definition: NodeId, exports: &mut Exports) {
    let is_macro = match source.name(definition) {
        "def" | "defdelegate" => false,
        "defmacro" | "defguard" => true,
        _ => return,
    };
    let Some(head) = definition_head(source.nodes(), definition) else { return };
    source.arities(head).for_each(|arity| exports.add(source.name(head), arity, is_macro));
}

/// Returns true for a `__using__(which)` that is only `apply(__MODULE__, which, [])`.
fn is_by_choice(source: &Source, definition: NodeId) -> bool {
    let nodes = source.nodes();
    let (Some(head), &[call]) = (definition_head(nodes, definition), &source.body(definition)[..])
    else {
        return false;
    };
    nodes.exactly(call).is_some_and(|[module, choice, arguments]| {
        source.name(call) == "apply"
            && source.name(module) == "__MODULE__"
            && source.refers_to(choice, head.next())
            && (nodes.kind(arguments), nodes[arguments].arity) == (Kind::List, 0)
            && source.refers_to(head.next(), head.next())
            && (head == definition.next() || source.name(nodes.after(head)) == "is_atom")
    })
}
