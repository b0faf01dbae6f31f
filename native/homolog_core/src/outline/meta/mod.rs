//! Outlines a MetaAST, so that one idea has one outline in every language.
//!
//! Users store clone ids, which are made of these labels and of this shape.

mod bodies;
mod labels;

use super::{Key as Label, Node, Outline, Sort, mix};
use crate::mass::Mass;
use crate::meta::bindings::{self, Role, local_name};
use crate::meta::{Key, Meta, Type};
use crate::source::TextRange;
use crate::tree::{NodeId, PerNode};
use labels::Call;
pub use labels::{label, value};
use rustc_hash::{FxHashMap, FxHashSet};

/// What becomes of a subtree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    All,
    /// One node without weight, which no run of statements passes.
    Gap,
    Nothing,
}

/// What a node of the outline stands for.
#[derive(Clone, Copy)]
pub struct Origin {
    pub id: NodeId,
    /// None for a node that is only implied, or only holds others.
    pub location: Option<TextRange>,
    /// Of the node alone, on the scale of Elixir's quoted trees.
    pub mass: Mass,
    /// Equal for the clauses of one function; 0 for anything else.
    pub function: u32,
}

#[derive(Clone, Copy, Default)]
struct Context {
    parent: usize,
    in_pattern: bool,
    in_text: bool,
    /// Whether its value is that of the function around it, which makes `return` needless.
    is_last: bool,
    /// The outermost definition around it, and the label of a call to that.
    function: Option<(NodeId, Label)>,
}

enum Task {
    Node(NodeId),
    /// A node, whose text is taken to reach as far as this.
    Stretched(NodeId, TextRange),
    Body(Vec<NodeId>),
    /// The test and the first branch of a conditional whose `else` is the rest of the body.
    Guard(NodeId),
    /// The name and the parameters of a definition.
    Head(NodeId, Label),
    /// The one clause of a lambda.
    Clause(NodeId),
    /// The `a + b` of `a += b`.
    Operation(NodeId),
    /// The `self` of `@a`.
    This(NodeId),
}

struct Builder<'b> {
    meta: &'b Meta<'b>,
    keep: &'b dyn Fn(NodeId) -> Keep,
    abstract_literals: bool,
    owners: PerNode<Option<NodeId>>,
    /// The names that are bound outside all functions.
    globals: FxHashSet<&'b str>,
    variables: FxHashMap<(Option<NodeId>, &'b str), u32>,
    outline: Outline,
    origins: Vec<Origin>,
    parents: Vec<usize>,
    context: Context,
    /// Those of the node last added, in order.
    children: Vec<(Task, Context)>,
}

pub fn outline_meta(
    meta: &Meta,
    abstract_literals: bool,
    keep: &dyn Fn(NodeId) -> Keep,
) -> (Outline, Vec<Origin>) {
    let roles = bindings::roles(meta);
    let owners = bindings::owners(meta, &roles);
    let is_global = |&id: &NodeId| {
        roles[id] != Role::Use && owners[id].is_none() && meta[id].kind == Type::Variable
    };
    let mut builder = Builder {
        meta,
        keep,
        abstract_literals,
        globals: meta.ids().filter(is_global).map(|id| meta.name(id)).collect(),
        owners,
        variables: FxHashMap::default(),
        outline: Outline::default(),
        origins: Vec::new(),
        parents: Vec::new(),
        context: Context::default(),
        children: Vec::new(),
    };
    let mut pending = vec![(Task::Body(vec![NodeId::ROOT]), Context::default())];
    while let Some((task, context)) = pending.pop() {
        builder.context = context;
        builder.run(task);
        pending.extend(builder.children.drain(..).rev());
    }
    let Builder { mut outline, origins, parents, .. } = builder;
    outline.complete(&parents);
    (outline, origins)
}

impl<'b> Builder<'b> {
    /// Adds a node. The tasks that follow are its children.
    fn add(&mut self, id: NodeId, label: Label, sort: Sort, mass: Mass) -> &mut Node {
        let Context { parent, in_pattern, in_text, .. } = self.context;
        let is_implied =
            matches!(sort, Sort::Section | Sort::Glue) || self.meta[id].location.start.line == 0;
        let weight = u8::from(!matches!(sort, Sort::Sequence | Sort::Glue | Sort::Section));
        self.context.parent = self.parents.len();
        self.parents.push(parent);
        self.origins.push(Origin {
            id,
            location: (!is_implied).then(|| self.meta[id].location),
            mass,
            function: 0,
        });
        self.outline.0.push(Node { in_pattern, in_text, ..Node::new(label, sort, weight) });
        &mut self.outline.0[self.context.parent]
    }

    fn origin(&mut self) -> &mut Origin {
        &mut self.origins[self.context.parent]
    }

    fn task(&mut self, task: Task, in_pattern: bool, is_last: bool) {
        self.children.push((
            task,
            Context { in_pattern: in_pattern || self.context.in_pattern, is_last, ..self.context },
        ));
    }

    fn operands(&mut self, ids: impl IntoIterator<Item = NodeId>) {
        for id in ids.into_iter().filter(|&id| (self.keep)(id) != Keep::Nothing).collect::<Vec<_>>()
        {
            self.task(Task::Node(id), false, false);
        }
    }

    fn fields(&mut self, id: NodeId, keys: &[Key]) {
        let meta = self.meta;
        self.operands(keys.iter().flat_map(|&key| meta.fields(id, key)));
    }

    fn run(&mut self, task: Task) {
        let meta = self.meta;
        match task {
            Task::Node(id) => self.node(id),
            Task::Stretched(id, location) => {
                let index = self.origins.len();
                self.node(id);
                match (self.origins.get_mut(index), self.children.first_mut()) {
                    (Some(origin), _) => {
                        origin.location = origin.location.map(|own| own.join(location))
                    }
                    (None, Some((task @ Task::Node(_), _))) => {
                        if let Task::Node(inner) = *task {
                            *task = Task::Stretched(inner, location.join(meta[id].location));
                        }
                    }
                    _ => {}
                }
            }
            Task::Body(statements) => self.body(statements),
            Task::Guard(id) => self.guard(id),
            Task::Head(id, name) => {
                self.add(id, name, Sort::Call, 1).is_own_name =
                    self.context.function.is_some_and(|(_, own)| own == name);
                self.origin().location = None;
                self.params(id);
            }
            Task::Clause(id) => {
                self.add(id, label("arm", ""), Sort::Arm, 1);
                self.origin().location = None;
                self.params(id);
                self.task(Task::Body(meta.children(id).collect()), false, true);
            }
            Task::Operation(id) => {
                self.add(
                    id,
                    labels::operator(meta.word(id, Key::Operator).trim_end_matches('=')),
                    Sort::Call,
                    1,
                );
                self.origin().location = None;
                self.operands(meta.children(id));
            }
            Task::This(id) => {
                self.add(id, label("name", "self"), Sort::Data, 1);
                self.origin().location = None;
            }
        }
    }

    fn params(&mut self, id: NodeId) {
        for param in
            self.meta.fields(id, Key::Params).filter(|&param| self.meta.name(param) != "self")
        {
            self.task(Task::Node(param), true, false);
        }
        self.fields(id, &[Key::Guards]);
    }

    /// `function` has the parameters and the body, and may be a lambda that `id` gives a name.
    fn definition(&mut self, id: NodeId, function: NodeId, name: &str) {
        let name = labels::function("", name);
        self.context.function = self.context.function.or(Some((id, name)));
        self.add(id, label("definition", ""), Sort::Definition, 1);
        let arity = self.meta.fields(function, Key::Params).count();
        self.origin().function = mix(name, arity as u64) as u32 | 1;
        self.task(Task::Head(function, name), true, false);
        self.task(Task::Body(self.meta.children(function).collect()), false, true);
    }

    /// A name that nothing here binds is no variable: `json` in `json.loads(a)`.
    fn is_variable(&self, id: NodeId) -> bool {
        let is_global = |name| self.context.function.is_none() && self.globals.contains(name);
        local_name(self.meta, id)
            .is_some_and(|name| name != "self" && (self.owners[id].is_some() || is_global(name)))
    }

    fn variable(&mut self, id: NodeId, name: &'b str) {
        let (scope, next) =
            (self.context.function.map(|(function, _)| function), self.variables.len() as u32);
        let number = *self.variables.entry((scope, name)).or_insert(next);
        self.add(id, label("variable", ""), Sort::Variable, 1).variable = number;
    }

    fn node(&mut self, id: NodeId) {
        let (meta, is_last) = (self.meta, self.context.is_last);
        let (kind, name, variant) = (meta[id].kind, meta.name(id), meta.word(id, Key::Kind));
        let (children, own) =
            (meta.children(id).collect::<Vec<_>>(), label(kind.spelling(), variant));
        match (kind, &children[..]) {
            _ if (self.keep)(id) == Keep::Gap => _ = self.add(id, label("gap", ""), Sort::Glue, 0),
            (Type::Param, _)
                if name.is_empty()
                    && let Some(pattern) = meta.field(id, Key::Pattern) =>
            {
                self.task(Task::Node(pattern), true, false)
            }
            (Type::Variable | Type::Param | Type::Wildcard, _)
                if kind == Type::Wildcard || name == "_" =>
            {
                _ = self.add(id, label("name", "_"), Sort::Data, 1)
            }
            (Type::Variable | Type::Param, _) if self.is_variable(id) => {
                self.variable(id, name);
                self.fields(id, &[Key::Default]);
            }
            (Type::Variable, _)
                if meta.word(id, Key::Scope) == "instance" && name.starts_with('@') =>
            {
                self.add(id, labels::function("", &name[1..]), Sort::Access, 3);
                self.task(Task::This(id), false, false);
            }
            (Type::Variable | Type::Param, _) => {
                _ = self.add(id, labels::name(name), Sort::Data, 1)
            }
            (Type::Literal, []) | (Type::Plain, _) => {
                let (label, is_value) = labels::literal(meta, id, self.abstract_literals);
                self.add(id, label, Sort::Data, 1).is_value = is_value;
            }
            (Type::EarlyReturn, &[value]) if is_last => {
                self.task(Task::Stretched(value, meta[id].location), false, true)
            }
            (Type::AsyncOperation, &[inner])
                if meta.word(id, Key::OpType) == "async"
                    && matches!(meta[inner].kind, Type::FunctionDef | Type::Lambda) =>
            {
                self.task(Task::Node(inner), false, false)
            }
            (Type::FunctionDef, _) => self.definition(id, id, meta.text(id, Key::Name)),
            (Type::Assignment, &[target, value])
                if meta[value].kind == Type::Lambda
                    && meta[target].kind == Type::Variable
                    && self.context.function.is_none() =>
            {
                self.definition(id, value, meta.name(target))
            }
            (
                Type::Assignment | Type::InlineMatch | Type::AugmentedAssignment | Type::Generator,
                &[target, value],
            ) => {
                self.add(
                    id,
                    if kind == Type::Generator { own } else { label("binding", variant) },
                    Sort::Binding,
                    1,
                );
                // `a += b` has its target twice, which would double `a[a[i]++]++` at each level.
                let is_update = |id: NodeId| meta[id].kind == Type::AugmentedAssignment;
                let mut in_target = (target.index()..meta.after(target).index()).map(NodeId::new);
                if !(is_update(id) && in_target.any(is_update)) {
                    self.task(Task::Node(target), true, false);
                }
                self.task(
                    if kind == Type::AugmentedAssignment {
                        Task::Operation(id)
                    } else {
                        Task::Node(value)
                    },
                    false,
                    false,
                );
                self.fields(id, &[Key::Guard]);
            }
            (Type::TypeAnnotation, &[target, _])
                if meta.word(id, Key::AnnotationType) == "hint" =>
            {
                self.task(Task::Node(target), false, false)
            }
            (Type::BinaryOp | Type::UnaryOp, _) => {
                let is_number = kind == Type::UnaryOp && meta[children[0]].kind == Type::Literal;
                self.add(
                    id,
                    labels::operator(meta.word(id, Key::Operator)),
                    if is_number { Sort::Data } else { Sort::Call },
                    1,
                );
                self.operands(children);
            }
            (Type::FunctionCall | Type::AttributeAccess, _) => self.call(id, children),
            (Type::Pair | Type::Tuple, &[key, value])
                if let Some(label) = labels::key(meta, id, key) =>
            {
                self.add(id, label, Sort::Data, 2).own_weight = 2;
                self.operands([value]);
            }
            (Type::StringInterpolation, _) => {
                self.add(id, own, Sort::Data, 1);
                self.context.in_text = true;
                self.operands(children);
            }
            (Type::Lambda, _) => {
                self.add(id, own, Sort::Lambda, 1);
                match children.first().map(|&first| meta[first].kind) {
                    Some(Type::MatchArm) => {
                        children.into_iter().for_each(|arm| self.task(Task::Node(arm), false, true))
                    }
                    _ => self.task(Task::Clause(id), false, true),
                }
            }
            (
                Type::Block
                | Type::Comment
                | Type::Container
                | Type::Conditional
                | Type::PatternMatch
                | Type::MatchArm
                | Type::Loop
                | Type::ExceptionHandling,
                _,
            ) => self.control(id, own, &children),
            _ => {
                let (label, sort, mass) = labels::other(meta, id);
                self.add(id, label, sort, mass);
                self.fields(
                    id,
                    &[Key::Struct, Key::Update, Key::Step, Key::Size, Key::Into, Key::Reduce],
                );
                self.operands(children);
            }
        }
    }

    fn call(&mut self, id: NodeId, arguments: Vec<NodeId>) {
        let meta = self.meta;
        if meta[id].kind == Type::FunctionCall && self.is_variable(id) {
            self.add(id, labels::function("", ""), Sort::Call, 2);
            let parent = self.context.parent;
            self.variable(id, meta.text(id, Key::Name));
            (self.origin().location, self.context.parent) = (None, parent);
            return self.operands(arguments);
        }
        let Call { label, receiver, mass } = labels::call(meta, id, |root| self.is_variable(root));
        let is_own_name = self.context.function.is_some_and(|(_, own)| own == label)
            && meta[id].kind == Type::FunctionCall;
        self.add(
            id,
            label,
            if meta[id].kind == Type::FunctionCall { Sort::Call } else { Sort::Access },
            mass,
        )
        .is_own_name = is_own_name;
        self.operands(
            receiver
                .into_iter()
                .chain(arguments.into_iter().filter(|_| meta[id].kind == Type::FunctionCall)),
        );
    }
}
