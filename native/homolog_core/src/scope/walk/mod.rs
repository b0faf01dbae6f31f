//! Walks code in the order in which Elixir's compiler expands it, and binds its variables.

mod forms;
mod patterns;

use super::Binding;
use super::functions::{Functions, Owner};
use super::templates::{Read, Spellings};
use super::visible::{Key, Mark, Visible};
use crate::syntax::role::{Place, Role};
use crate::syntax::{definition_head, keyword, remote, takes_piped_argument};
use crate::template::holds_template;
use crate::tree::{Kind, NodeId, Nodes, PerNode, Symbol, Tree, Variable, sym};
use rustc_hash::FxHashSet;

pub struct Resolved {
    /// The variables that later code would see.
    pub visible: Vec<NodeId>,
    pub reads: Vec<Read>,
}

/// Fills in `bindings` below `root`.
pub fn resolve(
    tree: &Tree,
    roles: &PerNode<Role>,
    root: NodeId,
    bindings: &mut PerNode<Binding>,
) -> Resolved {
    let owner = Owner { node: root, is_quoted: false };
    let context = Context { level: 0, owner, hidden: (0, 0) };
    let mut resolver = Resolver {
        tree,
        nodes: &tree.nodes,
        roles,
        bindings,
        visible: Visible::default(),
        functions: Functions::default(),
        levels: vec![Level { unquotes_to: context, is_template: false }],
        steps: Vec::with_capacity(32),
        marks: Vec::new(),
        set_aside: Vec::new(),
        quoted: Vec::new(),
        unimported: Vec::new(),
        exposed: FxHashSet::default(),
        spellings: Spellings::default(),
        reads: Vec::new(),
    };
    resolver.steps.push(Step::Expression(root, context));
    while let Some(step) = resolver.steps.pop() {
        // Each step writes the steps that follow from it in their own order.
        let waiting = resolver.steps.len();
        resolver.run(step);
        resolver.steps[waiting..].reverse();
    }
    resolver.finish()
}

#[derive(Clone, Copy)]
struct Context {
    level: u32,
    owner: Owner,
    /// The declarations of a pattern, which its own pins, sizes and defaults do not see.
    hidden: (Mark, Mark),
}

#[derive(Clone, Copy)]
struct Level {
    unquotes_to: Context,
    /// Whether a `quote` around this level takes every `unquote`, also one inside a `def`.
    is_template: bool,
}

/// Where the pattern in hand began.
#[derive(Clone, Copy)]
struct Matching {
    /// Before the value was evaluated: what a pin sees.
    before: Mark,
    start: Mark,
    /// Of the bit string in hand, whose earlier segments a size sees.
    bits: Option<Mark>,
}

#[derive(Clone, Copy)]
enum Step {
    Expression(NodeId, Context),
    /// Starts one pattern, made of so many siblings. The mark is from before its value.
    Match(NodeId, u32, Context, Option<Mark>),
    Pattern(NodeId, Context, Matching),
    Open,
    Close,
    /// Closes a scope, but keeps its declarations for `Reveal`.
    SetAside,
    Reveal(usize),
    /// A key of `bind_quoted:`.
    Declare(NodeId, Key),
}

struct Resolver<'r> {
    tree: &'r Tree<'r>,
    nodes: &'r Nodes,
    roles: &'r PerNode<Role>,
    bindings: &'r mut PerNode<Binding>,
    visible: Visible,
    functions: Functions,
    levels: Vec<Level>,
    steps: Vec<Step>,
    marks: Vec<Mark>,
    set_aside: Vec<(Key, NodeId)>,
    /// The variables inside any `quote`.
    quoted: Vec<(NodeId, Symbol)>,
    /// Kernel's macros that are out of scope, and up to where.
    unimported: Vec<(Symbol, NodeId)>,
    /// The declarations whose names a `binding()` reads.
    exposed: FxHashSet<NodeId>,
    spellings: Spellings<'r>,
    reads: Vec<Read>,
}

impl Resolver<'_> {
    fn run(&mut self, step: Step) {
        match step {
            Step::Expression(id, context) => self.expression(id, context),
            Step::Match(mut id, count, context, before) => {
                let start = self.visible.mark();
                let matching = Matching { before: before.unwrap_or(start), start, bits: None };
                for _ in 0..count {
                    self.steps.push(Step::Pattern(id, context, matching));
                    id = self.nodes.after(id);
                }
            }
            Step::Pattern(id, context, matching) => self.pattern(id, context, matching),
            Step::Open => self.marks.push(self.visible.mark()),
            Step::Close => self.visible.rewind(self.marks.pop().unwrap_or(0), |_, _| {}),
            Step::SetAside => {
                let first = self.set_aside.len();
                let mark = self.marks.pop().unwrap_or(0);
                self.visible.rewind(mark, |key, id| self.set_aside.push((key, id)));
                self.set_aside[first..].reverse();
            }
            Step::Reveal(first) => {
                self.set_aside.drain(first..).for_each(|(key, id)| self.visible.declare(key, id));
            }
            Step::Declare(id, key) => self.declare(id, key, true),
        }
    }

    fn finish(self) -> Resolved {
        // Quotes are spliced into each other, so what one leaves free may be what another declares.
        let is_free = |&&(id, _): &&(NodeId, Symbol)| self.bindings[id].declaration().is_none();
        let shared: FxHashSet<_> =
            self.quoted.iter().filter(is_free).map(|&(_, name)| name).collect();
        for &(id, _) in self.quoted.iter().filter(|(_, name)| shared.contains(name)) {
            let is_key = matches!(self.nodes.kind(id), Kind::Atom(_));
            self.bindings[id] =
                if is_key { Binding::None } else { Binding::Free { is_quoted: true } };
        }
        if !self.exposed.is_empty() {
            let is_exposed =
                |at| self.exposed.contains(&at) && !matches!(self.nodes.kind(at), Kind::Atom(_));
            let exposed = self
                .bindings
                .0
                .iter_mut()
                .filter(|binding| binding.declaration().is_some_and(is_exposed));
            exposed.for_each(|binding| *binding = Binding::Free { is_quoted: false });
        }
        self.functions.bind(self.bindings);
        Resolved { visible: self.visible.into_declarations(), reads: self.reads }
    }

    fn variable(&self, id: NodeId) -> Option<Variable> {
        match self.nodes.kind(id) {
            kind @ Kind::Variable(variable) if self.roles[id].is_variable(kind) => {
                Some(variable.identity())
            }
            _ => None,
        }
    }

    fn declare(&mut self, id: NodeId, key: Key, is_quoted: bool) {
        self.visible.declare(key, id);
        self.bind(id, key.1, Binding::Variable(id), is_quoted);
    }

    fn bind(&mut self, id: NodeId, variable: Variable, binding: Binding, is_quoted: bool) {
        self.bindings[id] = binding;
        if is_quoted {
            self.quoted.push((id, variable.name));
        }
    }

    fn refer(&mut self, id: NodeId, variable: Variable, context: Context) {
        let is_quoted = context.owner.is_quoted;
        let found =
            self.visible.find((context.level, variable), context.hidden.0..context.hidden.1);
        let binding = found.map_or(Binding::Free { is_quoted }, |(at, _)| Binding::Variable(at));
        self.bind(id, variable, binding, is_quoted);
        if found.is_none() && !is_quoted {
            // Up to Elixir 1.14, a name alone calls a function of no arguments.
            self.functions.call(self.nodes, context.owner, id, 0);
        }
    }

    /// The `x` of `var!(x)`, which is the one that the user would write.
    fn unhygienic(&mut self, call: NodeId, context: Context) -> Option<(NodeId, Variable)> {
        let [id] = self.nodes.exactly(call).filter(|_| !context.owner.is_quoted).or_else(|| {
            // Its name is for other code to use, so it must stay.
            if self.variable(call.next()).is_some() {
                self.bindings[call.next()] = Binding::Free { is_quoted: false };
            } else {
                self.steps.push(Step::Expression(call.next(), context));
            }
            let rest = self.nodes.children(call).skip(1);
            self.steps.extend(rest.map(|id| Step::Expression(id, context)));
            None
        })?;
        let variable = self.variable(id);
        self.steps.extend(variable.is_none().then_some(Step::Expression(id, context)));
        Some((id, Variable::plain(variable?.name)))
    }

    /// True of `module.unquote(name)`, but not of `:elixir_quote.unquote(x)`, which is a plain
    /// call that Elixir 1.20 expands a `quote` to.
    fn unquotes_name(&self, call: NodeId) -> bool {
        let Some((module, sym::UNQUOTE)) = remote(self.nodes, call) else { return false };
        let Kind::Atom(name) = self.nodes.kind(module) else { return true };
        self.tree.pool.spelling(name) != "elixir_quote"
    }

    fn expression(&mut self, id: NodeId, context: Context) {
        let (nodes, node) = (self.nodes, self.nodes[id]);
        if let Some(variable) = self.variable(id) {
            return self.refer(id, variable, context);
        }
        let evaluate = |id| Step::Expression(id, context);
        let (first, role) = (id.next(), self.roles[id]);
        match (node.kind, node.arity) {
            (Kind::Call(sym::UNQUOTE | sym::UNQUOTE_SPLICING), 1) => {
                let outside = self.levels[context.level as usize].unquotes_to;
                self.steps.push(Step::Expression(first, outside));
            }
            (Kind::Apply, 2) if self.unquotes_name(id) => {
                let outside = self.levels[context.level as usize].unquotes_to;
                self.steps.extend([evaluate(first), Step::Expression(nodes.after(first), outside)]);
            }
            (Kind::Call(sym::SLASH), 2) if role.place == Place::FunctionReference => {
                if let Kind::Integer(arity) = nodes.kind(nodes.after(first)) {
                    self.functions.call(nodes, context.owner, first, arity as u32);
                }
                self.steps.push(evaluate(first));
            }
            (Kind::Call(sym::SPEC), 1) if role.place == Place::Attribute => {
                self.functions.specify(nodes, context.owner, first);
                self.steps.push(evaluate(first));
            }
            (Kind::Call(sym::COMPILE | sym::DIALYZER | sym::DEFOVERRIDABLE), 1)
                if role.place == Place::Attribute
                    || node.kind == Kind::Call(sym::DEFOVERRIDABLE) =>
            {
                self.functions.list(nodes, context.owner, first);
                self.steps.push(evaluate(first));
            }
            (Kind::Call(sym::BLOCK), _) => self.steps.extend(nodes.children(id).map(evaluate)),
            (Kind::Call(_) | Kind::Apply, _) if role.is_evaluated() => self.form(id, context),
            _ => self.arguments(nodes.children(id), context),
        }
    }

    fn form(&mut self, id: NodeId, context: Context) {
        let (nodes, node, first) = (self.nodes, self.nodes[id], id.next());
        let evaluate = |id| Step::Expression(id, context);
        match (node.kind, node.arity) {
            (Kind::Call(name @ (sym::IS_MATCH | sym::DESTRUCTURE)), 2)
                if self
                    .unimported
                    .iter()
                    .any(|&(left_out, until)| left_out == name && id < until) =>
            {
                self.call(id, None, context);
            }
            (Kind::Call(sym::BINDING), 0) => self.expression_leaf(id, context),
            (kind, 2) if holds_template(kind) => {
                for variable in self.spellings.read_by(self.tree, id) {
                    let found = self.visible.find((context.level, variable), 0..0);
                    self.reads.push(Read {
                        sigil: id,
                        variable,
                        declaration: found.map(|it| it.0),
                    });
                }
                self.call(id, None, context);
            }
            (Kind::Call(sym::IMPORT), 2) => {
                self.unimport(id, nodes.after(context.owner.node));
                self.call(id, None, context);
            }
            (Kind::Call(sym::MATCH | sym::DESTRUCTURE), 2) => {
                let before = Some(self.visible.mark());
                self.steps
                    .extend([evaluate(nodes.after(first)), Step::Match(first, 1, context, before)]);
            }
            (Kind::Call(sym::IS_MATCH), 2) => {
                self.steps.extend([evaluate(nodes.after(first)), Step::Open]);
                self.head(first, 1, context);
                self.steps.push(Step::Close);
            }
            (Kind::Call(sym::AND | sym::OR | sym::AND_AND | sym::OR_OR), 2) => {
                self.steps.push(evaluate(first));
                self.scoped(nodes.after(first), context);
            }
            (Kind::Call(sym::CAPTURE), 1) => self.scoped(first, context),
            (Kind::Call(sym::ARROW), 2) => self.arm(id, context, true),
            (Kind::Call(sym::VAR), 1 | 2) => {
                if let Some((id, variable)) = self.unhygienic(id, context) {
                    self.refer(id, variable, context);
                }
            }
            (Kind::Call(sym::QUOTE), 1 | 2) if keyword(nodes, id, sym::DO).is_some() => {
                self.quote(id, context);
            }
            (Kind::Call(sym::PIPE), 2)
                if takes_piped_argument(&self.tree.pool, nodes.kind(nodes.after(first))) =>
            {
                self.call(nodes.after(first), Some(first), context);
            }
            _ => match definition_head(nodes, id) {
                Some(head) => self.definition(id, head, context),
                None => self.call(id, None, context),
            },
        }
    }

    /// After `import Kernel, except: [match?: 2]`, that name is an ordinary function.
    fn unimport(&mut self, import: NodeId, until: NodeId) {
        let (nodes, excepted) = (self.nodes, keyword(self.nodes, import, sym::EXCEPT));
        for id in excepted.into_iter().flat_map(|list| nodes.span(list)) {
            if let Kind::Atom(name @ (sym::IS_MATCH | sym::DESTRUCTURE)) =
                nodes.kind(NodeId::new(id))
            {
                self.unimported.push((name, until));
            }
        }
    }

    fn scoped(&mut self, id: NodeId, context: Context) {
        self.steps.extend([Step::Open, Step::Expression(id, context), Step::Close]);
    }

    /// None sees the variables of another, and later code sees them all.
    fn arguments(&mut self, arguments: impl Iterator<Item = NodeId>, context: Context) {
        let (mut previous, mut has_set_aside) = (None, false);
        for id in arguments {
            if self.nodes[id].arity == 0 {
                // Nothing has run yet, so a leaf can be settled at once.
                self.expression_leaf(id, context);
            } else if let Some(earlier) = previous.replace(id) {
                self.steps.extend([Step::Open, Step::Expression(earlier, context), Step::SetAside]);
                has_set_aside = true;
            }
        }
        match (previous, has_set_aside) {
            (Some(last), true) => self.steps.extend([
                Step::Open,
                Step::Expression(last, context),
                Step::SetAside,
                Step::Reveal(self.set_aside.len()),
            ]),
            (Some(only), false) => self.steps.push(Step::Expression(only, context)),
            (None, _) => {}
        }
    }

    fn expression_leaf(&mut self, id: NodeId, context: Context) {
        match (self.variable(id), self.nodes.kind(id)) {
            (Some(variable), _) => self.refer(id, variable, context),
            (_, Kind::Call(sym::BINDING)) => {
                self.exposed.extend(self.visible.at_level(context.level))
            }
            (_, Kind::Call(_)) if self.roles[id].is_evaluated() => {
                self.functions.call(self.nodes, context.owner, id, 0);
            }
            _ => {}
        }
    }
}
