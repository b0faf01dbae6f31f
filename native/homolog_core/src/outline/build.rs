//! Outlines the canonical form of Elixir code.

use super::{Key, Node, Outline, Sort, mix};
use crate::syntax::{self, definition_head, interpolated, is_block_key, local_name, remote};
use crate::tree::{Kind, NodeId, Nodes, Pool, Symbol, Variable, sym};
use rustc_hash::{FxBuildHasher, FxHashMap};
use xxhash_rust::xxh3::xxh3_64_with_seed;

pub struct Outlined {
    pub outline: Outline,
    /// For each node of the outline, the node of the decoded tree that it stands for.
    pub origins: Vec<NodeId>,
}

/// Leaves out each subtree whose origin `keep` rejects. `revise` may change a node by its origin.
pub fn outline(
    nodes: &Nodes,
    pool: &Pool,
    keep: impl Fn(NodeId) -> bool,
    revise: impl Fn(NodeId, Node) -> Node,
) -> Outlined {
    let variables = FxHashMap::with_capacity_and_hasher(nodes.count() / 16, FxBuildHasher);
    let mut builder = Builder { nodes, pool, variables, children: Vec::new() };
    let (outline, origins) = (Vec::with_capacity(nodes.count()), Vec::with_capacity(nodes.count()));
    let mut outlined = Outlined { outline: Outline(outline), origins };
    let mut parents = Vec::with_capacity(nodes.count());
    let root = Visit {
        id: NodeId::ROOT,
        parent: 0,
        in_pattern: false,
        in_text: false,
        in_cond: false,
        function: None,
    };
    let mut pending = vec![root];
    while let Some(visit) = pending.pop() {
        let node = builder.describe(visit);
        let (parent, waiting) = (parents.len(), pending.len());
        while let Some(child) = builder.children.pop() {
            pending.extend(keep(nodes[child.id].origin).then_some(Visit { parent, ..child }));
        }
        // What is left of a block without its boilerplate must equal that code written alone.
        if nodes.is_call(visit.id, sym::BLOCK) && pending.len() == waiting + 1 {
            pending[waiting].parent = visit.parent;
            continue;
        }
        let (in_pattern, in_text) = (visit.in_pattern, node.in_text || visit.in_text);
        outlined
            .outline
            .0
            .push(revise(nodes[visit.id].origin, Node { in_pattern, in_text, ..node }));
        outlined.origins.push(nodes[visit.id].origin);
        parents.push(visit.parent);
    }
    outlined.outline.complete(&parents);
    outlined
}

/// Keeps apart the labels of things that are spelled alike.
#[derive(Clone, Copy)]
enum Tag {
    Atom = 1,
    Integer,
    BigInteger,
    Float,
    String,
    Variable,
    Name,
    Call,
    Remote,
    Apply,
    Pair,
    List,
    Interpolation,
}

/// The label of a node apart from its children. All variables have the same one.
pub fn own_label(kind: Kind, pool: &Pool) -> Key {
    let spelled = |tag: Tag, name| xxh3_64_with_seed(pool.spelling(name).as_bytes(), tag as u64);
    match kind {
        Kind::Atom(name) => spelled(Tag::Atom, name),
        Kind::Integer(value) => mix(Tag::Integer as u64, value as u64),
        Kind::BigInteger(digits) => xxh3_64_with_seed(pool.bytes(digits), Tag::BigInteger as u64),
        Kind::Float(bits) => mix(Tag::Float as u64, bits),
        Kind::String(text) => xxh3_64_with_seed(pool.bytes(text), Tag::String as u64),
        Kind::Variable(_) | Kind::Placeholder(_) => mix(Tag::Variable as u64, 0),
        Kind::Name(name) => spelled(Tag::Name, name),
        Kind::Call(name) => spelled(Tag::Call, name),
        Kind::Apply => mix(Tag::Apply as u64, 0),
        Kind::Pair => mix(Tag::Pair as u64, 0),
        Kind::List => mix(Tag::List as u64, 0),
    }
}

/// The label of a call to the local function or macro `name`.
pub fn call_label(name: &str) -> Key {
    xxh3_64_with_seed(name.as_bytes(), Tag::Call as u64)
}

#[derive(Clone, Copy)]
struct Visit {
    id: NodeId,
    parent: usize,
    in_pattern: bool,
    in_text: bool,
    /// Between a `cond` and its arms, whose left sides are no patterns.
    in_cond: bool,
    /// The outermost definition around the node, and its head.
    function: Option<(NodeId, NodeId)>,
}

struct Builder<'t> {
    nodes: &'t Nodes,
    pool: &'t Pool<'t>,
    variables: FxHashMap<(Option<NodeId>, Variable), u32>,
    /// Those of the node last described.
    children: Vec<Visit>,
}

impl Builder<'_> {
    #[inline(always)]
    fn describe(&mut self, visit: Visit) -> Node {
        let (nodes, id) = (self.nodes, visit.id);
        let kind = nodes.kind(id);
        let inside =
            Visit { in_cond: visit.in_cond && matches!(kind, Kind::List | Kind::Pair), ..visit };
        self.children.extend(nodes.children(id).map(|id| Visit { id, ..inside }));
        let mut node = Node::new(own_label(kind, self.pool), Sort::Data, 1);
        if matches!(kind, Kind::Call(sym::TYPE) | Kind::Apply)
            && let Some(value) = interpolated(nodes, id)
        {
            self.children = vec![Visit { id: value, in_text: true, ..inside }];
            return Node { label: mix(Tag::Interpolation as u64, 0), in_text: true, ..node };
        }
        match kind {
            Kind::Variable(variable) => {
                // Each clause of a function has its own variables.
                let (scope, next) =
                    (visit.function.map(|(clause, _)| clause), self.variables.len());
                node.variable =
                    *self.variables.entry((scope, variable.identity())).or_insert(next as u32);
                node.sort = Sort::Variable;
            }
            Kind::Call(name) => self.call(visit, name, &mut node),
            Kind::Apply => self.apply(id, &mut node),
            Kind::Pair => self.pair(id, &mut node),
            Kind::List if nodes[id].arity > 0 => {
                node.own_weight = 0;
                if nodes.is_call(id.next(), sym::ARROW) {
                    node.sort = Sort::Sequence;
                } else if nodes.children(id).any(|pair| syntax::section(nodes, pair).is_some()) {
                    node.sort = Sort::Glue;
                }
            }
            _ => node.is_value = is_value(kind),
        }
        node.is_own_name = visit.function.is_some_and(|(_, head)| self.names(head, id));
        node
    }

    /// Whether `id` calls or captures the function whose head is `head`, or is that head.
    fn names(&self, head: NodeId, id: NodeId) -> bool {
        let (Kind::Call(name) | Kind::Name(name)) = self.nodes.kind(id) else { return false };
        local_name(self.nodes.kind(head)) == Some(name)
            && !syntax::is_structural(name)
            && !syntax::is_operator(self.pool, name)
    }

    fn call(&mut self, visit: Visit, name: Symbol, node: &mut Node) {
        let (nodes, id) = (self.nodes, visit.id);
        node.sort = match name {
            sym::BLOCK => Sort::Sequence,
            sym::FN => Sort::Lambda,
            sym::ARROW => Sort::Arm,
            sym::MAP => Sort::Map,
            sym::MATCH | sym::GENERATOR | sym::CAPTURE => Sort::Binding,
            sym::PIPE => Sort::Binding,
            _ if syntax::is_branch(name) => Sort::Branch,
            _ if definition_head(nodes, id).is_some() => Sort::Definition,
            _ if syntax::is_structural(name) || syntax::is_sigil(self.pool, name) => Sort::Data,
            // Literals all the same: `-1`, `1..9`, a long string in two parts.
            sym::MINUS | sym::PLUS if nodes[id].arity == 1 => Sort::Data,
            sym::RANGE | sym::STEPPED_RANGE | sym::CONCAT => Sort::Data,
            _ => Sort::Call,
        };
        match name {
            sym::BLOCK => node.own_weight = u8::from(self.children.is_empty()),
            sym::ALIASES | sym::AT | sym::CAPTURE => {
                if let Some(label) = self.name_label(id) {
                    (node.label, node.sort) = (label, Sort::Data);
                    self.children.clear();
                }
            }
            sym::COND => self.children.iter_mut().for_each(|child| child.in_cond = true),
            sym::ARROW if visit.in_cond => {}
            sym::ARROW | sym::MATCH | sym::GENERATOR | sym::IS_MATCH => self.mark_pattern(),
            _ => {}
        }
        if let Some(head) = definition_head(nodes, id) {
            node.label = own_label(Kind::Call(public_definer(name)), self.pool);
            let function = visit.function.or(Some((id, head)));
            self.children.iter_mut().for_each(|child| child.function = function);
            self.mark_pattern();
        }
    }

    fn mark_pattern(&mut self) {
        if let Some(first) = self.children.first_mut() {
            first.in_pattern = true;
        }
    }

    /// One label for what a reader takes as one name: `:lists`, `A.B`, `@limit`, `&1`.
    fn name_label(&self, id: NodeId) -> Option<Key> {
        let nodes = self.nodes;
        let is_part = |kind| matches!(kind, Kind::Atom(_) | Kind::Name(_) | Kind::Integer(_));
        let is_name = match nodes.kind(id) {
            Kind::Call(sym::ALIASES | sym::AT | sym::CAPTURE) => {
                nodes.children(id).all(|part| is_part(nodes.kind(part)))
            }
            kind => is_part(kind),
        };
        let labels = nodes.span(id).map(|part| own_label(nodes.kind(NodeId::new(part)), self.pool));
        is_name.then(|| labels.fold(0, mix))
    }

    fn apply(&mut self, id: NodeId, node: &mut Node) {
        let nodes = self.nodes;
        node.sort = if syntax::is_field_access(nodes, id) { Sort::Access } else { Sort::Call };
        if let Some((receiver, name)) = remote(nodes, id) {
            node.label = mix(Tag::Remote as u64, own_label(Kind::Atom(name), self.pool));
            match self.name_label(receiver).filter(|_| syntax::is_module(nodes, receiver)) {
                Some(module) => {
                    node.label = mix(node.label, module);
                    self.children.remove(0);
                }
                None => self.children[0].id = receiver,
            }
        } else if let Some([function]) = nodes.call(id.next(), sym::DOT) {
            node.label = mix(Tag::Remote as u64, 0);
            self.children[0].id = function;
        }
    }

    /// `key: value` and `{:tag, value}` are one node: nothing is shared when the keys differ.
    fn pair(&mut self, id: NodeId, node: &mut Node) {
        let key = self.nodes.kind(id.next());
        if let Kind::Atom(name) = key
            && !is_value(key)
        {
            node.label = mix(node.label, own_label(key, self.pool));
            (node.sort, node.own_weight) =
                if is_block_key(name) { (Sort::Section, 1) } else { (Sort::Data, 2) };
            self.children.remove(0);
        }
    }
}

fn is_value(kind: Kind) -> bool {
    matches!(kind, Kind::Integer(_) | Kind::BigInteger(_) | Kind::Float(_) | Kind::String(_))
        || matches!(kind, Kind::Atom(sym::ANY_INTEGER | sym::ANY_FLOAT | sym::ANY_STRING))
}

/// Making a copy private is as much a renaming as giving it another name.
fn public_definer(name: Symbol) -> Symbol {
    match name {
        sym::DEFP => sym::DEF,
        sym::DEFMACROP => sym::DEFMACRO,
        sym::DEFGUARDP => sym::DEFGUARD,
        sym::DEFNP => sym::DEFN,
        public => public,
    }
}
