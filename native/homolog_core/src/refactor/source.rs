//! One parsed file, with its scopes resolved. Knows nothing of clones.

use super::names::{Project, Setting};
use crate::parser::{Parsed, parse};
use crate::scope::{Binding, Forest};
use crate::source::edit::margin;
use crate::source::{ByteRange, Lexed, Lines};
use crate::syntax::role::Place;
use crate::syntax::{Hint, definition_head, is_module_definer, keyword, local_name};
use crate::template::tokens::Braces;
use crate::template::{Expanded, Markup, Reading};
use crate::tree::{Kind, NodeId, Nodes, PerNode, sym};
use rustc_hash::FxHashSet;
use std::ops::RangeInclusive;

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
    /// That of the top of the file, and then that of each module, in order.
    pub(super) settings: Vec<(Option<NodeId>, Setting)>,
    pub(super) query_syntax: FxHashSet<NodeId>,
    /// Set if the templates were read into the tree.
    pub(super) markup: Option<PerNode<Markup>>,
}

impl Source {
    pub fn new(text: String, parsed: Parsed, project: &Project) -> Self {
        let mut source = Self::alone(text, parsed);
        source.learn_names(project, Setting::new(project));
        source
    }

    /// With its templates in the tree. `owner` is the file of the module that a template file is
    /// compiled into, and None for an Elixir file. None unless the core's parser takes all of it.
    pub fn with_markup(
        text: &str,
        owner: Option<&Source>,
        braces: Braces,
        project: &Project,
    ) -> Option<Self> {
        let reading = Reading { braces, answers: &|_| None };
        let (expanded, outermost) = match owner {
            Some(owner) => (
                Expanded::of_template(text, reading),
                owner.setting_for_template(owner.only_module()?),
            ),
            None => (Expanded::of_elixir(text, parse(text)?, Some(reading)), Setting::new(project)),
        };
        let Expanded { tree, ranges, markup, lexed, notes } = expanded.ok()?;
        let hints = PerNode::filled(&tree.nodes, Hint::None);
        let mut source = Self::alone(text.into(), Parsed { tree, hints, ranges, lexed });
        source.markup = Some(markup);
        source.learn_names(project, outermost);
        notes.faults.is_empty().then_some(source)
    }

    /// Knows only what the file itself shows, and so cannot tell what a call means.
    pub(super) fn alone(text: String, Parsed { tree, hints, ranges, lexed }: Parsed) -> Self {
        let mut forest = Forest::new(tree, hints).into_owned();
        forest.resolve(NodeId::ROOT);
        forest.aliases.resolve(&mut forest.tree, NodeId::ROOT);
        let (nodes, Lexed { comments, lines, .. }) = (&forest.tree.nodes, lexed);
        let is_directive = |&id: &NodeId| {
            matches!(nodes.kind(id), Kind::Call(sym::ALIAS | sym::IMPORT | sym::REQUIRE | sym::USE))
                && nodes[id].arity > 0
        };
        Self {
            ranges,
            parents: nodes.parents(),
            directives: nodes.ids().filter(is_directive).collect(),
            definitions: nodes.ids().filter(|&id| definition_head(nodes, id).is_some()).collect(),
            settings: vec![(None, Setting::default())],
            query_syntax: FxHashSet::default(),
            markup: None,
            comments,
            lines,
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

    /// The module that `id` spells, as code writes it: `Enum` or `ets`.
    pub(super) fn module_name(&self, id: NodeId) -> Option<&str> {
        self.module(id).or(self.atom(id)).map(|it| it.strip_prefix("Elixir.").unwrap_or(it))
    }

    /// Each short name that is an alias at `site`, with its module if that is known.
    pub(super) fn aliases_at(&self, site: NodeId) -> impl Iterator<Item = (&str, Option<&str>)> {
        let spell = |it| self.forest.tree.pool.spelling(it).trim_start_matches("Elixir.");
        self.forest.aliases.at(site).map(move |(short, full)| (spell(short), full.map(spell)))
    }

    /// The full name of the module that a `defmodule` defines.
    pub(super) fn defined_module(&self, module: NodeId) -> Option<String> {
        let outwards = std::iter::successors(Some(module), |&it| self.module_around(it));
        let part = |id: NodeId| match self.module_around(id) {
            _ if !self.nodes().is_call(id, sym::DEFMODULE) => None,
            Some(_) => self.code(id.next()).filter(|it| !it.contains(['_', '('])),
            None => self.module_name(id.next()),
        };
        let mut parts: Vec<_> = outwards.map(part).collect::<Option<_>>()?;
        parts.reverse();
        Some(parts.join("."))
    }

    /// The modules that are defined unconditionally at the top of the file.
    fn top_modules(&self) -> impl Iterator<Item = NodeId> {
        self.statements(NodeId::ROOT)
            .into_iter()
            .filter(|&it| self.nodes().call::<2>(it, sym::DEFMODULE).is_some())
    }

    pub(super) fn top_module(&self, name: &str) -> Option<NodeId> {
        self.top_modules().find(|it| self.module_name(it.next()) == Some(name))
    }

    pub(super) fn only_module(&self) -> Option<NodeId> {
        self.top_modules().next().filter(|_| self.top_modules().count() == 1)
    }

    /// The last node within `id`.
    pub(super) fn end_of(&self, id: NodeId) -> NodeId {
        NodeId::new(self.nodes().after(id).index() - 1)
    }

    pub(super) fn is_directive(&self, id: NodeId) -> bool {
        self.directives.binary_search(&id).is_ok()
    }

    pub(super) fn is_stage(&self, id: NodeId) -> bool {
        self.forest.roles[id].place == Place::Stage
    }

    /// Returns true if `id` is one of the statements of a block or of a `do`.
    pub(super) fn is_statement(&self, id: NodeId) -> bool {
        let (nodes, parent) = (self.nodes(), self.parent(id));
        nodes.is_call(parent, sym::BLOCK) || crate::syntax::section(nodes, parent) == Some(id)
    }

    pub(super) fn markup(&self, id: NodeId) -> Markup {
        self.markup.as_ref().map_or(Markup::None, |it| it[id])
    }

    /// Returns true for a call that stands for a template or a tag.
    pub(super) fn is_markup(&self, id: NodeId) -> bool {
        matches!(self.markup(id), Markup::Root | Markup::Element)
            || self.nodes().is_call(id, sym::UNSHOWN)
    }

    /// The value of `key` in a keyword list among the arguments of `call`.
    pub(super) fn option(&self, call: NodeId, key: &str) -> Option<NodeId> {
        let nodes = self.nodes();
        let lists = nodes.children(call).filter(|&it| nodes.kind(it) == Kind::List);
        let mut pairs = lists.flat_map(|it| nodes.children(it));
        let has_key =
            |&it: &NodeId| nodes.kind(it) == Kind::Pair && self.atom(it.next()) == Some(key);
        pairs.find(has_key).map(|it| it.next().next())
    }

    /// The value of a string without interpolation.
    pub(super) fn string(&self, id: NodeId) -> Option<&str> {
        let Kind::String(bytes) = self.nodes().kind(id) else { return None };
        str::from_utf8(self.forest.tree.pool.bytes(bytes)).ok()
    }

    /// Those that a definition's `head` can be called with.
    pub(super) fn arities(&self, head: NodeId) -> RangeInclusive<u32> {
        let nodes = self.nodes();
        let defaults = nodes.children(head).filter(|&it| nodes.is_call(it, sym::DEFAULT)).count();
        nodes[head].arity - defaults as u32..=nodes[head].arity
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

    pub(super) fn comments_in(&self, range: ByteRange) -> impl Iterator<Item = ByteRange> {
        let first = self.comments.partition_point(|comment| comment.start < range.start);
        self.comments[first..].iter().copied().take_while(move |it| it.start < range.end)
    }

    /// The comments that fill the lines right above the one that `offset` is on, in order.
    pub(super) fn comments_above(&self, offset: u32) -> &[ByteRange] {
        let line = self.lines.line(offset);
        let end = self.comments.partition_point(|it| it.start < self.lines.start(line));
        let is_above = |(distance, comment): &(usize, &ByteRange)| {
            self.lines.line(comment.start) + *distance as u32 + 1 == line
                && self.starts_line(comment.start)
        };
        let count = self.comments[..end].iter().rev().enumerate().take_while(is_above).count();
        &self.comments[end - count..end]
    }

    /// The first byte of the line that `offset` is on, after its indentation.
    pub(super) fn line_start(&self, offset: u32) -> u32 {
        self.lines.start(self.lines.line(offset)) + margin(&self.text, offset).len() as u32
    }

    pub(super) fn starts_line(&self, offset: u32) -> bool {
        self.line_start(offset) == offset
    }

    /// The whole lines of `range`. None if other code shares them.
    pub(super) fn whole_lines(&self, range: ByteRange) -> Option<ByteRange> {
        let [start, end] = [self.lines.line(range.start), self.lines.line(range.end) + 1]
            .map(|it| self.lines.start(it));
        let lines = ByteRange { start, end };
        (lines.of(&self.text).trim() == range.of(&self.text)).then_some(lines)
    }

    /// The end of the line that `offset` is on, unless more code follows on that line.
    pub(super) fn line_end(&self, offset: u32) -> Option<u32> {
        let rest = self.text[offset as usize..].split(['\n', '\r']).next().unwrap_or("");
        (rest.trim().is_empty() || rest.trim().starts_with('#'))
            .then_some(offset + rest.len() as u32)
    }
}
