//! One parsed file, with its scopes resolved. Knows nothing of clones.

use crate::parser::Parsed;
use crate::scope::{Binding, Forest};
use crate::source::{ByteRange, Lines};
use crate::syntax::{definition_head, is_module_definer, keyword, local_name};
use crate::tree::{Kind, NodeId, Nodes, PerNode, sym};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Signature<'s> {
    pub name: &'s str,
    pub arity: u32,
}

pub struct Source {
    pub text: String,
    pub(super) forest: Forest<'static>,
    pub(super) lines: Lines,
    ranges: PerNode<Option<ByteRange>>,
    parents: PerNode<NodeId>,
    comments: Vec<ByteRange>,
    /// Each `alias`, `import`, `require` and `use`.
    pub(super) directives: Vec<NodeId>,
    pub(super) definitions: Vec<NodeId>,
}

impl Source {
    pub fn new(text: String, Parsed { tree, hints, ranges, lexed }: Parsed) -> Self {
        let mut forest = Forest::new(tree, hints).into_owned();
        forest.resolve(NodeId::ROOT);
        forest.aliases.resolve(&mut forest.tree, NodeId::ROOT);
        let nodes = &forest.tree.nodes;
        let is_directive = |&id: &NodeId| {
            matches!(nodes.kind(id), Kind::Call(sym::ALIAS | sym::IMPORT | sym::REQUIRE | sym::USE))
                && nodes[id].arity > 0
        };
        Self {
            ranges,
            parents: nodes.parents(),
            directives: nodes.ids().filter(is_directive).collect(),
            definitions: nodes.ids().filter(|&id| definition_head(nodes, id).is_some()).collect(),
            comments: lexed.comments,
            lines: lexed.lines,
            forest,
            text,
        }
    }

    pub(super) fn nodes(&self) -> &Nodes {
        &self.forest.tree.nodes
    }

    pub(super) fn range(&self, id: NodeId) -> Option<ByteRange> {
        self.ranges[id]
    }

    pub(super) fn code(&self, id: NodeId) -> Option<&str> {
        Some(self.ranges[id]?.of(&self.text))
    }

    /// Returns true for a keyword list that is written without its brackets.
    pub(super) fn is_bare_list(&self, id: NodeId) -> bool {
        self.nodes().kind(id) == Kind::List
            && self.code(id).is_some_and(|code| !code.starts_with(['[', '\'']))
    }

    /// The name of a local call or a variable. Empty for any other node.
    pub(super) fn name(&self, id: NodeId) -> &str {
        local_name(self.nodes().kind(id)).map_or("", |name| self.forest.tree.pool.spelling(name))
    }

    /// The spelling of an atom.
    pub(super) fn atom(&self, id: NodeId) -> Option<&str> {
        let Kind::Atom(name) = self.nodes().kind(id) else { return None };
        Some(self.forest.tree.pool.spelling(name))
    }

    /// The full name that an alias stands for, such as `Elixir.Enum`.
    pub(super) fn module(&self, id: NodeId) -> Option<&str> {
        Some(self.forest.tree.pool.spelling(self.forest.aliases.module(id)??))
    }

    /// Returns true if `id` is the variable that `declaration` declares.
    pub(super) fn refers_to(&self, id: NodeId, declaration: NodeId) -> bool {
        self.forest.bindings[id] == Binding::Variable(declaration)
    }

    /// `id` and all the nodes below it.
    pub(super) fn subtree(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self.nodes().span(id).map(NodeId::new)
    }

    pub(super) fn parent(&self, id: NodeId) -> NodeId {
        self.parents[id]
    }

    /// The nodes around `id`, from its parent outwards.
    pub(super) fn ancestors(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        let parent = |&inner: &NodeId| (inner != NodeId::ROOT).then(|| self.parents[inner]);
        std::iter::successors(parent(&id), parent)
    }

    pub(super) fn module_around(&self, id: NodeId) -> Option<NodeId> {
        self.ancestors(id).find(|&outer| matches!(self.nodes().kind(outer), Kind::Call(name) if is_module_definer(name)))
    }

    /// The statements of a body, which may be just one.
    pub(super) fn statements(&self, body: NodeId) -> Vec<NodeId> {
        let nodes = self.nodes();
        if nodes.is_call(body, sym::BLOCK) { nodes.children(body).collect() } else { vec![body] }
    }

    /// The statements in the `do` of a module or a definition.
    pub(super) fn body(&self, owner: NodeId) -> Vec<NodeId> {
        keyword(self.nodes(), owner, sym::DO).map_or(Vec::new(), |body| self.statements(body))
    }

    /// None unless the node is a definition.
    pub(super) fn signature(&self, definition: NodeId) -> Option<Signature<'_>> {
        definition_head(self.nodes(), definition)
            .map(|head| Signature { name: self.name(head), arity: self.nodes()[head].arity })
    }

    /// Returns true if `id` is a definition of `name`, of any arity.
    pub(super) fn defines(&self, id: NodeId, name: &str) -> bool {
        self.signature(id).is_some_and(|it| it.name == name)
    }

    /// All the clauses of the function that `definition` is a clause of.
    pub(super) fn clauses(&self, definition: NodeId) -> Vec<NodeId> {
        let is_alike = |&other: &NodeId| {
            self.parents[other] == self.parents[definition]
                && self.signature(other) == self.signature(definition)
        };
        self.definitions.iter().copied().filter(is_alike).collect()
    }

    pub(super) fn comments_in(&self, range: ByteRange) -> impl Iterator<Item = &str> {
        let first = self.comments.partition_point(|comment| comment.start < range.start);
        let within = self.comments[first..].iter().take_while(move |it| it.start < range.end);
        within.map(|it| it.of(&self.text).trim_end())
    }

    /// The end of the line that `offset` is on, unless more code follows on that line.
    pub(super) fn line_end(&self, offset: u32) -> Option<u32> {
        let rest = self.text[offset as usize..].split(['\n', '\r']).next().unwrap_or("");
        (rest.trim().is_empty() || rest.trim().starts_with('#'))
            .then_some(offset + rest.len() as u32)
    }
}
