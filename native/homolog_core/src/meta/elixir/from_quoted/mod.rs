//! Converts a quoted tree to MetaAST. A form that has not its usual shape stays native.

mod calls;
mod comments;
mod control;
mod data;
mod definitions;
mod functions;
mod native;

pub use comments::{Comment, Side, place_comments};

use super::{binary_operator, is_variable_name, unary_operator};
use crate::limits::{MAX_GROWTH, MAX_NODES, TooLarge};
use crate::meta::op_kind::Table;
use crate::meta::{Assembler, Key, Meta, NOWHERE, Type, Value};
use crate::scope::aliases::Aliases;
use crate::scope::{Binding, Forest};
use crate::source::TextRange;
use crate::syntax::role::{Place, Role};
use crate::syntax::{self, Hint, is_pseudo_variable};
use crate::tree::{Kind, NodeId, Nodes, PerNode, Pool, Symbol, Tree, Variable, sym};
use comments::Comments;
use rustc_hash::FxHashMap;

pub struct Input<'a> {
    pub forest: Forest<'a>,
    pub locations: Option<PerNode<TextRange>>,
    pub comments: Vec<Comment>,
}

pub struct Options<'o> {
    /// Whether pipes become calls, and `with` nested matches.
    pub lower: bool,
    /// The first that has a row for a call decides.
    pub op_kinds: &'o [&'o Table],
}

pub fn from_quoted<'a>(input: Input<'a>, options: &Options) -> Result<Meta<'a>, TooLarge> {
    let mut forest = input.forest;
    forest.aliases.resolve(&mut forest.tree, NodeId::ROOT);
    forest.resolve(NodeId::ROOT);
    let Forest { tree: Tree { nodes, pool }, roles, hints, bindings, aliases, .. } = forest;
    let mut converter = Converter {
        nodes: &nodes,
        pool,
        roles: &roles,
        hints: &hints,
        bindings: &bindings,
        aliases: &aliases,
        locations: input.locations.as_ref(),
        options,
        comments: Comments::new(input.comments),
        out: Assembler::with_capacity(nodes.count() * 3 / 4),
        hygiene: hygiene(&nodes, &roles),
        modules: Vec::new(),
    };
    converter.branch(NodeId::ROOT, Some(comments::Closer::File));
    let limit = MAX_NODES.min(1_000_000 + MAX_GROWTH * nodes.count());
    while let Some(task) = converter.out.next_task() {
        match task {
            Task::Convert(id) => converter.convert(id),
            Task::Native(id) => converter.native_part(id),
            Task::Sweep(id) => converter.sweep(id),
        }
        // Lowering `with` copies its `else` for each clause.
        if converter.out.count() > limit {
            return Err(TooLarge);
        }
    }
    Ok(converter.out.finish(converter.pool))
}

#[derive(Clone, Copy)]
enum Task {
    Convert(NodeId),
    /// A part of native syntax, which stays native if it is no expression.
    Native(NodeId),
    /// Takes the comments that nothing below this node took.
    Sweep(NodeId),
}

struct Converter<'c, 'a> {
    nodes: &'c Nodes,
    pool: Pool<'a>,
    roles: &'c PerNode<Role>,
    hints: &'c PerNode<Hint>,
    bindings: &'c PerNode<Binding>,
    aliases: &'c Aliases,
    locations: Option<&'c PerNode<TextRange>>,
    options: &'c Options<'c>,
    comments: Comments,
    out: Assembler<Task>,
    /// Tells apart variables that would otherwise be one.
    hygiene: FxHashMap<NodeId, u32>,
    /// The definitions of modules met so far, with their full names.
    modules: Vec<(NodeId, Symbol)>,
}

/// A call or an operator. In a lowered pipe, `whole` is the `|>` and `head` its right side.
struct Call {
    whole: NodeId,
    head: NodeId,
    arguments: Vec<NodeId>,
}

/// Numbers the variables that share their name, but not their hygiene, with an earlier one.
fn hygiene(nodes: &Nodes, roles: &PerNode<Role>) -> FxHashMap<NodeId, u32> {
    let variables = || {
        nodes.ids().filter_map(|id| match nodes.kind(id) {
            kind @ Kind::Variable(variable)
                if roles[id].is_variable(kind) || roles[id].place == Place::SegmentType =>
            {
                Some((id, variable.identity()))
            }
            _ => None,
        })
    };
    if variables().all(|(_, variable)| variable == Variable::plain(variable.name)) {
        return FxHashMap::default();
    }
    let (mut counts, mut numbers) = (FxHashMap::<Symbol, u32>::default(), FxHashMap::default());
    let number = |(id, variable): (NodeId, Variable)| {
        let next = || *counts.entry(variable.name).and_modify(|count| *count += 1).or_default();
        Some((id, *numbers.entry(variable).or_insert_with(next))).filter(|&(_, number)| number > 0)
    };
    variables().filter_map(number).collect()
}

impl Converter<'_, '_> {
    fn location(&self, id: NodeId) -> TextRange {
        self.locations.map_or(NOWHERE, |locations| locations[id])
    }

    fn open(&mut self, kind: Type, id: NodeId) -> &mut Assembler<Task> {
        let location = self.location(id);
        self.out.open(kind, location)
    }

    /// Closes the node that was opened for `id`.
    fn close(&mut self, id: NodeId) {
        if self.comments.has_any(id..self.nodes.after(id)) {
            self.out.task(Task::Sweep(id));
        }
        self.out.close();
    }

    fn child(&mut self, id: NodeId) {
        self.out.task(Task::Convert(id));
    }

    fn field(&mut self, key: Key, id: Option<NodeId>) {
        if let Some(id) = id {
            self.out.under(key).task(Task::Convert(id));
        }
    }

    fn close_with(&mut self, id: NodeId, children: impl IntoIterator<Item = NodeId>) {
        children.into_iter().for_each(|child| self.child(child));
        self.close(id);
    }

    fn absent(&mut self) {
        self.out.term(Type::Plain).value("nil").close();
    }

    fn spelling(&self, name: Symbol) -> &str {
        self.pool.spelling(name)
    }

    fn name(&mut self, text: &str) -> Value {
        Value::Name(self.pool.intern(text))
    }

    fn convert(&mut self, id: NodeId) {
        let nodes = self.nodes;
        match nodes.kind(id) {
            Kind::Variable(variable) => self.variable(id, variable.name),
            Kind::Pair => self.collection(Type::Tuple, id),
            Kind::List if self.is_arms(id) => self.native("clauses", id),
            Kind::List => self.collection(Type::List, id),
            Kind::Call(_) | Kind::Apply => {
                let call = self.call_at(id);
                if self.form(&call).is_none() && self.function_call(&call, None).is_none() {
                    self.native_call(&call);
                }
            }
            literal => self.literal(id, literal),
        }
    }

    fn call_at(&self, whole: NodeId) -> Call {
        let nodes = self.nodes;
        let lowers = |&[_, stage]: &[NodeId; 2]| {
            self.options.lower
                && self.roles[whole].is_evaluated()
                && syntax::takes_piped_argument(&self.pool, nodes.kind(stage))
        };
        let piped = nodes.call(whole, sym::PIPE).filter(lowers);
        let head = piped.map_or(whole, |[_, stage]| stage);
        let own = nodes.children(head).skip(usize::from(nodes.kind(head) == Kind::Apply));
        Call {
            whole,
            head,
            arguments: piped.map(|[source, _]| source).into_iter().chain(own).collect(),
        }
    }

    fn variable(&mut self, id: NodeId, name: Symbol) {
        match name {
            sym::UNDERSCORE => drop(self.out.term(Type::Wildcard).close()),
            sym::MODULE => self.module_variable(id, Value::Name(name)),
            // The `and` of `&and/2`.
            _ if self.roles[id].place == Place::Fixed => self.native("special_form", id),
            _ if is_pseudo_variable(name) || !is_variable_name(self.spelling(name)) => {
                self.native("special_form", id)
            }
            // The `integer` of a typespec.
            _ if matches!(self.roles[id].place, Place::Typespec | Place::Stage) => {
                self.open(Type::FunctionCall, id)
                    .with(Key::Name, Value::Name(name))
                    .with(Key::Parens, Value::FALSE);
                self.close(id);
            }
            _ => {
                let hygiene = self.hygiene_of(id);
                self.open(Type::Variable, id)
                    .with_some(Key::Hygiene, hygiene)
                    .value(Value::Name(name));
                self.close(id);
            }
        }
    }

    fn hygiene_of(&self, id: NodeId) -> Option<Value> {
        self.hygiene.get(&id).map(|&number| Value::Integer(number.into()))
    }

    fn module_variable(&mut self, id: NodeId, name: Value) {
        self.open(Type::Variable, id).with(Key::Scope, "module").value(name);
        self.close(id);
    }

    /// None, with nothing written, unless the call is syntax that has a node.
    fn form(&mut self, call: &Call) -> Option<()> {
        let id = call.whole;
        let Some(name) = syntax::local_name(self.nodes.kind(call.head)) else {
            return self.library_call(call);
        };
        match (name, &call.arguments[..]) {
            (sym::BLOCK, _) => {
                self.open(Type::Block, id);
                self.block(id);
                self.close(id);
            }
            (sym::ALIASES, _) => {
                let name = self.module_name(id)?;
                self.module_variable(id, Value::Name(name));
            }
            (sym::TUPLE, [] | [_] | [_, _, _, ..]) => self.collection(Type::Tuple, id),
            (sym::MAP, _) => self.map(id, id, None)?,
            (sym::STRUCT, &[name, fields]) if self.nodes.is_call(fields, sym::MAP) => {
                self.map(id, fields, Some(name))?
            }
            (sym::BITS, parts) => self.interpolation(id).or_else(|| self.bits(id, parts))?,
            (sym::MATCH, &[_, _]) => self.collection(Type::InlineMatch, id),
            (sym::RANGE, &[_, _]) => self.collection(Type::Range, id),
            (sym::STEPPED_RANGE, &[first, last, step]) => {
                self.open(Type::Range, id);
                self.field(Key::Step, Some(step));
                self.close_with(id, [first, last]);
            }
            (sym::PIPE, &[source, stage]) => self.pipe(id, source, stage),
            (sym::AT, &[attribute]) => self.attribute(id, attribute)?,
            (sym::FN, _) => self.lambda(id)?,
            (sym::CAPTURE, &[operand]) => self.capture(id, operand)?,
            (sym::IF | sym::UNLESS, &[test, block]) => {
                self.conditional(id, name == sym::UNLESS, test, block)?
            }
            (sym::COND, &[block]) => self.cond(id, block)?,
            (sym::CASE, &[subject, block]) => self.case(id, subject, block)?,
            (sym::TRY, &[block]) => self.exception_handling(id, block, false)?,
            (sym::FOR, arguments) => self.comprehension(id, arguments)?,
            (sym::WITH, arguments) if self.options.lower => self.lowered_with(id, arguments)?,
            (sym::ALIAS | sym::IMPORT | sym::REQUIRE | sym::USE, [_] | [_, _]) => {
                self.import(name, call)?
            }
            _ if syntax::is_module_definer(name) => self.container(name, call)?,
            _ if syntax::is_definer(name) => self.definition(name, call)?,
            (_, [_, _]) => {
                self.operator(Type::BinaryOp, name, binary_operator(self.spelling(name))?, call)
            }
            (_, [_]) => {
                self.operator(Type::UnaryOp, name, unary_operator(self.spelling(name))?, call)
            }
            _ => return None,
        }
        Some(())
    }

    fn operator(
        &mut self,
        kind: Type,
        name: Symbol,
        (category, common): (&'static str, Option<&'static str>),
        call: &Call,
    ) {
        let written = Value::Atom(name);
        self.open(kind, call.whole)
            .with(Key::Category, category)
            .with(Key::Operator, common.map_or(written, Value::Word))
            .with_some(Key::Form, common.map(|_| written));
        self.close_with(call.whole, call.arguments.iter().copied());
    }

    fn collection(&mut self, kind: Type, id: NodeId) {
        self.open(kind, id);
        self.close_with(id, self.nodes.children(id));
    }

    /// The keys and the pairs of a keyword list.
    fn keywords(&self, list: NodeId) -> Option<Vec<(Symbol, NodeId)>> {
        let nodes = self.nodes;
        let entry = |pair: NodeId| match (nodes.kind(pair) == Kind::Pair)
            .then(|| nodes.kind(pair.next()))?
        {
            Kind::Atom(key) => Some((key, pair)),
            _ => None,
        };
        (nodes.kind(list) == Kind::List && nodes[list].arity > 0)
            .then(|| nodes.children(list).map(entry).collect())?
    }

    /// The pair of `[do: body]`.
    fn only_do(&self, list: NodeId) -> Option<NodeId> {
        let [pair] = self.nodes.exactly(list).filter(|_| self.nodes.kind(list) == Kind::List)?;
        (syntax::section_key(self.nodes, pair) == Some(sym::DO)).then_some(pair)
    }

    fn is_arms(&self, id: NodeId) -> bool {
        self.nodes.kind(id) == Kind::List && self.has_arms(id)
    }

    fn has_arms(&self, id: NodeId) -> bool {
        let nodes = self.nodes;
        let is_arm = |arm| {
            nodes.call(arm, sym::ARROW).is_some_and(|[head, _]| nodes.kind(head) == Kind::List)
        };
        nodes[id].arity > 0 && nodes.children(id).all(is_arm)
    }
}

/// The value of a pair whose key is an atom.
fn value_of(pair: NodeId) -> NodeId {
    pair.next().next()
}
