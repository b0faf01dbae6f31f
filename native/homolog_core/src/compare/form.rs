//! Shows a node as it would be in a normal form, without building that form.

use crate::scope::{Binding, Forest};
use crate::syntax::role::Place;
use crate::syntax::{Hint, is_field_access, takes_piped_argument};
use crate::tree::{Kind, NodeId, Symbol, sym};

#[derive(Clone, Debug, Default)]
pub struct NormalForm {
    pub associative: Vec<Symbol>,
    pub commutative: Vec<Symbol>,
    /// `x |> f()` is `f(x)`.
    pub pipes: bool,
    /// `&&` is `and`, `||` is `or`, and `!` is `not`.
    pub boolean_operators: bool,
    /// Of maps and structs.
    pub field_order: bool,
    /// A free variable may stand for another.
    pub maps_free_variables: bool,
    /// A function is its name, also where the code defines it.
    pub names_functions: bool,
}

impl NormalForm {
    pub(super) fn has_unordered_parts(&self) -> bool {
        self.field_order || !self.commutative.is_empty()
    }

    /// The node that says what `id` is: of a pipe that counts as a call, the stage.
    pub fn head(&self, forest: &Forest, id: NodeId) -> NodeId {
        if !self.pipes || !forest.roles[id].is_evaluated() {
            return id;
        }
        let (nodes, pool) = (&forest.tree.nodes, &forest.tree.pool);
        let stage = nodes.call(id, sym::PIPE).map(|[_source, stage]| stage);
        stage.filter(|&stage| takes_piped_argument(pool, nodes.kind(stage))).unwrap_or(id)
    }

    pub(super) fn binding(&self, forest: &Forest, head: NodeId) -> Binding {
        match forest.bindings[head] {
            Binding::Function(_) if self.names_functions => Binding::None,
            binding => binding,
        }
    }

    pub fn label(&self, forest: &Forest, head: NodeId) -> Kind {
        let (node, role) = (forest.tree.nodes[head], forest.roles[head]);
        let module = || forest.aliases.module(head).flatten().map(Kind::Atom);
        match node.kind {
            Kind::Variable(variable) if role.is_variable(node.kind) => {
                Kind::Variable(variable.identity())
            }
            Kind::Variable(variable) if self.pipes && role.place == Place::Stage => {
                Kind::Call(variable.name)
            }
            Kind::Variable(variable) => module().unwrap_or(Kind::Name(variable.name)),
            Kind::Call(sym::ALIASES) => module().unwrap_or(node.kind),
            Kind::Call(name) => Kind::Call(self.spelling(name)),
            kind => kind,
        }
    }

    /// Whether two heads are the same, their operands and what they are bound to aside.
    pub fn has_same_label(&self, forest: &Forest, left: NodeId, right: NodeId) -> bool {
        let (nodes, pool) = (&forest.tree.nodes, &forest.tree.pool);
        let reads_field = |id| {
            forest.hints[id] == Hint::NoParentheses
                && forest.roles[id].place != Place::Stage
                && is_field_access(nodes, id)
        };
        match (self.label(forest, left), self.label(forest, right)) {
            (Kind::String(left), Kind::String(right))
            | (Kind::BigInteger(left), Kind::BigInteger(right)) => {
                pool.bytes(left) == pool.bytes(right)
            }
            (Kind::Apply, Kind::Apply) => reads_field(left) == reads_field(right),
            (ours, theirs) => match (forest.hints[left], forest.hints[right]) {
                (Hint::Resolved(left), Hint::Resolved(right)) if left != right => false,
                _ => ours == theirs,
            },
        }
    }

    fn spelling(&self, name: Symbol) -> Symbol {
        match name {
            sym::AND_AND if self.boolean_operators => sym::AND,
            sym::OR_OR if self.boolean_operators => sym::OR,
            sym::BANG if self.boolean_operators => sym::NOT,
            _ => name,
        }
    }

    /// Whether `id` is a call of one of `operators`.
    pub(super) fn is_among(&self, forest: &Forest, id: NodeId, operators: &[Symbol]) -> bool {
        !operators.is_empty() && forest.roles[id].is_evaluated() && {
            let label = self.label(forest, self.head(forest, id));
            operators.iter().any(|&name| Kind::Call(self.spelling(name)) == label)
        }
    }

    /// The children of `id`, with what is piped into it among them.
    pub fn children(&self, forest: &Forest, id: NodeId, children: &mut Vec<NodeId>) {
        let (nodes, head) = (&forest.tree.nodes, self.head(forest, id));
        children.clear();
        if nodes.is_call(id, sym::ALIASES) && forest.aliases.module(id).flatten().is_some() {
            return;
        }
        children.extend(nodes.children(head));
        if head != id {
            children.insert(usize::from(nodes.kind(head) == Kind::Apply), id.next());
        }
    }

    /// The same, with a chain of one associative operator as one list.
    pub(super) fn operands(&self, forest: &Forest, id: NodeId, operands: &mut Vec<NodeId>) {
        self.children(forest, id, operands);
        if operands.len() != 2 || !self.is_among(forest, id, &self.associative) {
            return;
        }
        let label = |id| self.label(forest, self.head(forest, id));
        let (mut pending, mut inner) = (vec![operands[1], operands[0]], Vec::new());
        operands.clear();
        while let Some(operand) = pending.pop() {
            self.children(forest, operand, &mut inner);
            match inner[..] {
                [left, right] if label(operand) == label(id) => pending.extend([right, left]),
                _ => operands.push(operand),
            }
        }
    }
}
