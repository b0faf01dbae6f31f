//! The facts of one compiled module's clauses: their text, hashes, metrics and calls.
//!
//! The clauses come expanded, each as `def(when(clause(parameters), [guards]), do: body)`.
//! An Erlang module's local calls are calls on `__MODULE__`, which expanded Elixir never has.

mod calls;
mod extent;
mod external;
mod metrics;
mod print;
mod sugar;

pub use calls::Call;
pub use extent::Language;
pub use external::count_atoms;
pub use print::write_atom;

use crate::hash::{self, Digest};
use crate::normalize::Numbering;
use crate::scope::{self, Binding};
use crate::source::Position;
use crate::syntax::role::{Role, roles};
use crate::tree::{Kind, Node, NodeId, PerNode, Symbol, Tree, sym};
use extent::{Extent, Source};
use rustc_hash::{FxHashMap, FxHashSet};

/// Users store these hashes: any change to what is hashed needs a new tag.
const VERSION_TAG: &[u8] = b"homolog-clause-1\0";

/// What the metadata of a node says.
#[derive(Clone, Copy, Default)]
pub struct Note {
    pub line: u32,
    /// A `case` that `if`, `!`, `and` or `or` wrote.
    pub is_boolean: bool,
    /// A macro called this through an import.
    pub is_imported: bool,
    /// `map.key`, not `module.key()`.
    pub is_field: bool,
}

pub struct Head {
    pub name: Symbol,
    pub position: Position,
    /// The module whose macro wrote the clause.
    pub generator: Option<Symbol>,
}

pub struct Module<'a> {
    /// A list of the clauses.
    pub tree: Tree<'a>,
    pub heads: Vec<Head>,
    pub notes: PerNode<Note>,
    /// The function that each `super` calls.
    pub supers: FxHashMap<NodeId, Symbol>,
    pub language: Language,
}

pub struct Clause {
    pub end_line: u32,
    pub pattern: String,
    pub guard: Option<String>,
    pub source_hash: Option<Digest>,
    pub ast_hash: Digest,
    pub complexity: u32,
    pub depth: u32,
    pub calls: Vec<Call>,
}

/// The parts of one clause.
#[derive(Clone, Copy)]
struct Parts {
    whole: NodeId,
    parameters: NodeId,
    guards: NodeId,
    body: NodeId,
}

struct Analysis<'m> {
    module: &'m Module<'m>,
    roles: PerNode<Role>,
    bindings: PerNode<Binding>,
    defined: FxHashSet<(Symbol, u32)>,
}

/// One result for each clause. None if the tree has not the shape of clauses.
pub fn facts(module: &Module, source: Option<&str>) -> Option<Vec<Clause>> {
    let (tree, nodes) = (&module.tree, &module.tree.nodes);
    let parts = |whole| {
        let [head, block] = nodes.call(whole, sym::DEF)?;
        let ([parameters, guards], [pair]) = (nodes.call(head, sym::WHEN)?, nodes.exactly(block)?);
        Some(Parts { whole, parameters, guards, body: nodes.exactly::<2>(pair)?[1] })
    };
    let clauses: Vec<_> = nodes.children(NodeId::ROOT).map(parts).collect::<Option<_>>()?;
    let arities: Vec<_> = clauses.iter().map(|parts| nodes[parts.parameters].arity).collect();
    let (roles, mut bindings) = (roles(tree), PerNode::filled(nodes, Binding::None));
    if module.language == Language::Elixir {
        scope::resolve(tree, &roles, NodeId::ROOT, &mut bindings);
    }
    let defined = module.heads.iter().map(|head| head.name).zip(arities.iter().copied()).collect();
    let analysis = Analysis { module, roles, bindings, defined };
    let source = source.map(|text| Source::new(text, module.language));
    let mut extents = source
        .as_ref()
        .map(|source| source.extents(module, &arities))
        .unwrap_or_default()
        .into_iter();
    let clause = |(parts, head)| analysis.clause(parts, head, extents.next().flatten());
    Some(clauses.into_iter().zip(&module.heads).map(clause).collect())
}

impl Analysis<'_> {
    fn clause(&self, parts: Parts, head: &Head, extent: Option<Extent>) -> Clause {
        let (module, start) = (self.module, head.position.line);
        let lines =
            module.tree.nodes.span(parts.whole).map(|id| module.notes[NodeId::new(id)].line);
        // A macro's lines may be those of another file.
        let last_known = || lines.filter(|_| head.generator.is_none()).fold(start, u32::max);
        let end_line = extent.as_ref().map_or_else(last_known, |extent| extent.end_line.max(start));
        let written = extent.as_ref().and_then(|extent| extent.words.as_ref());
        let sugar = sugar::recognize(module, parts.whole, head, written);
        let printed = print::print(self, parts, &sugar);
        let (complexity, depth) = metrics::measure(self, parts, &sugar, &printed, written);
        Clause {
            end_line,
            pattern: printed.list(module, module.tree.nodes.children(parts.parameters)),
            guard: printed.guard(module, parts.guards),
            source_hash: extent
                .as_ref()
                .map(|extent| blake3::hash(extent.text.replace("\r\n", "\n").as_bytes()).into()),
            ast_hash: self.hash(parts, start..=end_line),
            complexity,
            depth,
            calls: calls::calls(self, parts, &printed, start),
        }
    }

    /// Variables are numbered by their declarations, or in Erlang by their names.
    fn hash(&self, parts: Parts, lines: std::ops::RangeInclusive<u32>) -> Digest {
        let (Tree { nodes, pool }, mut numbering) = (&self.module.tree, Numbering::default());
        let is_key = |id: NodeId, keys: &[&str]| {
            nodes.kind(id) == Kind::Pair
                && matches!(nodes.kind(id.next()), Kind::Atom(key) if keys.contains(&pool.spelling(key)))
        };
        // `Logger` and `quote` write the place of the code into it: `line: 7`, `keep: {file, 7}`.
        let is_place = |id: NodeId, number: i64| {
            let before = |count: usize| NodeId::new(id.index().saturating_sub(count));
            let is_own_line = u32::try_from(number).is_ok_and(|line| lines.contains(&line));
            is_own_line && (is_key(before(2), &["line"]) || is_key(before(4), &["keep"]))
                || is_key(before(4), &["counter"])
        };
        let normal = nodes.span(parts.whole).map(NodeId::new).map(|id| {
            let kind = match nodes.kind(id) {
                kind @ Kind::Variable(variable) if self.roles[id].is_variable(kind) => {
                    let declaration =
                        self.bindings[id].declaration().filter(|_| self.bindings[id].is_variable());
                    Kind::Placeholder(numbering.number(declaration.ok_or(variable.identity())))
                }
                Kind::Integer(number) if is_place(id, number) => Kind::Integer(0),
                kind => kind,
            };
            Node { kind, ..nodes[id] }
        });
        hash::digest_nodes(VERSION_TAG, pool, normal)
    }
}
