//! What the converters from a grammar's tree to MetaAST share. Knows no one language.
//!
//! A rule describes one node, and names its children to be read later. A rule that gives up has
//! what it described taken back, and the node becomes native syntax. So nothing is ever dropped.

mod calls;
mod comments;
pub mod literals;
mod native;

pub use calls::{Callee, path};

use crate::operators::{Level, Operator, Table, category};
use crate::syntax::{Node, Syntax};
use homolog_core::meta::{Assembler, Key, Meta, NOWHERE, Type, Value};
use homolog_core::source::{ByteRange, Lines};
use homolog_core::tree::Pool;
use rustc_hash::{FxHashMap, FxHashSet};

pub type Done = Option<()>;
pub type Rule = fn(&mut Reader, Node) -> Done;

enum Task {
    Read(u32, Rule),
    /// For syntax whose layout counts, which is kept as it is if the rule gives up.
    ReadOrKeep(u32, Rule),
    Comments(ByteRange),
}

/// What one part of a file says about another.
#[derive(Default)]
pub struct Notes<'t> {
    /// `None` if all functions are. Erlang's are `name/arity`.
    pub exported: Option<FxHashSet<String>>,
    /// Where Python's `global` holds for each name.
    pub globals: FxHashMap<&'t str, Vec<ByteRange>>,
    /// For Ruby, the index of each heredoc's body by that of its start, and the visibility of each
    /// method that is not public.
    pub heredocs: FxHashMap<u32, u32>,
    pub visibilities: FxHashMap<u32, &'static str>,
    /// Haskell's own declarations.
    pub fixities: FxHashMap<String, Level>,
}

pub struct Reader<'t> {
    pub syntax: &'t Syntax<'t>,
    pub notes: Notes<'t>,
    out: Assembler<Task>,
    pool: Pool<'static>,
    lines: Option<Lines>,
    comments: comments::Queue,
    /// The containers met so far that may still be open.
    containers: Vec<(ByteRange, Value)>,
}

pub fn read(syntax: &Syntax, locations: bool) -> Meta<'static> {
    let mut r = Reader {
        syntax,
        notes: Notes::default(),
        out: Assembler::with_capacity(syntax.nodes().len() / 2),
        pool: Pool::default(),
        lines: locations.then(|| Lines::of(syntax.text)),
        comments: comments::Queue::default(),
        containers: Vec::new(),
    };
    r.child(syntax.node(0));
    while let Some(task) = r.out.next_task() {
        match task {
            Task::Comments(range) => r.comments_within(range),
            Task::Read(index, rule) | Task::ReadOrKeep(index, rule) => {
                let (node, mark) = (syntax.node(index), r.out.mark());
                if rule(&mut r, node).is_none() {
                    r.out.rewind(mark);
                    match task {
                        Task::Read(..) => r.native(node.kind(), node),
                        _ => r.verbatim(node.kind(), node),
                    };
                }
            }
        }
    }
    r.out.finish(r.pool)
}

/// Whatever has a place in the source.
pub trait Place: Copy {
    fn place(self) -> ByteRange;
}

impl Place for ByteRange {
    fn place(self) -> ByteRange {
        self
    }
}

impl Place for Node<'_> {
    fn place(self) -> ByteRange {
        self.range()
    }
}

impl Reader<'_> {
    pub fn open(&mut self, kind: Type, at: impl Place) -> &mut Self {
        let location = self.lines.as_ref().map_or(NOWHERE, |lines| lines.text_range(at.place()));
        self.out.open(kind, location);
        self
    }

    pub fn with(&mut self, key: Key, value: impl Into<Value>) -> &mut Self {
        self.out.with(key, value);
        self
    }

    pub fn with_some(&mut self, key: Key, value: Option<impl Into<Value>>) -> &mut Self {
        self.out.with_some(key, value);
        self
    }

    pub fn with_if(&mut self, holds: bool, key: Key, value: impl Into<Value>) -> &mut Self {
        self.with_some(key, holds.then_some(value))
    }

    pub fn flag(&mut self, key: Key, is_set: bool) -> &mut Self {
        self.with_if(is_set, key, Value::TRUE)
    }

    pub fn with_text(&mut self, key: Key, text: &str) -> &mut Self {
        let name = self.name(text);
        self.with(key, name)
    }

    pub fn with_texts<'n>(&mut self, key: Key, texts: impl Iterator<Item = &'n str>) -> &mut Self {
        let names = self.out.list(texts.map(|text| Value::Name(self.pool.intern(text))));
        self.with(key, names)
    }

    pub fn with_modifiers(&mut self, words: impl IntoIterator<Item = &'static str>) -> &mut Self {
        let mut words = words.into_iter().map(Value::Word).peekable();
        let list = words.peek().is_some().then(|| self.out.list(words));
        self.with_some(Key::Modifiers, list)
    }

    pub fn with_language(&mut self) -> &mut Self {
        self.with(Key::Language, self.syntax.language.name())
    }

    fn name(&mut self, text: &str) -> Value {
        Value::Name(self.pool.intern(text))
    }

    pub fn named(&mut self, text: &str) -> &mut Self {
        let name = self.name(text);
        self.out.value(name);
        self
    }

    /// Puts the next node into the metadata of the open one.
    pub fn under(&mut self, key: Key) -> &mut Self {
        self.out.under(key);
        self
    }

    pub fn by(&mut self, rule: Rule, node: Node) -> &mut Self {
        self.out.task(Task::Read(node.index, rule));
        self
    }

    pub fn by_or_verbatim(&mut self, rule: Rule, node: Node) -> &mut Self {
        self.out.task(Task::ReadOrKeep(node.index, rule));
        self
    }

    pub fn child(&mut self, node: Node) -> &mut Self {
        self.by(self.syntax.language.definition().read, node)
    }

    pub fn children<'n>(&mut self, nodes: impl IntoIterator<Item = Node<'n>>) -> &mut Self {
        nodes.into_iter().fold(self, Self::child)
    }

    pub fn fields<'n>(&mut self, key: Key, nodes: impl IntoIterator<Item = Node<'n>>) -> &mut Self {
        nodes.into_iter().fold(self, |r, node| r.under(key).child(node))
    }

    /// The `nil` that stands for a missing branch.
    pub fn absent(&mut self) -> &mut Self {
        self.out.term(Type::Plain).value("nil").close();
        self
    }

    pub fn wildcard(&mut self) -> &mut Self {
        self.out.term(Type::Wildcard).close();
        self
    }

    /// The list of a `try`'s handlers.
    pub fn open_group(&mut self) -> &mut Self {
        self.out.term(Type::Group);
        self
    }

    pub fn close(&mut self) -> &mut Self {
        self.out.close();
        self
    }

    /// Closes `count` nodes.
    pub fn close_all(&mut self, count: usize) -> &mut Self {
        (0..count).fold(self, |r, _| r.close())
    }

    /// Closes the open node, as the end of a rule.
    pub fn done(&mut self) -> Done {
        self.close().ok()
    }

    pub fn ok(&mut self) -> Done {
        Some(())
    }

    /// A node of `kind` whose children are the named ones of `node`.
    pub fn collection(&mut self, kind: Type, node: Node) -> Done {
        self.open(kind, node).children(node.parts()).done()
    }

    pub fn variable(&mut self, node: Node, scope: Option<&'static str>) -> Done {
        self.open(Type::Variable, node).with_some(Key::Scope, scope).named(node.text()).done()
    }

    pub fn open_operator(&mut self, kind: Type, at: impl Place, name: &'static str) -> &mut Self {
        self.open(kind, at).with(Key::Category, category(name)).with(Key::Operator, name)
    }

    /// Opens the operator that `table` has for `written`.
    pub fn open_written(
        &mut self,
        kind: Type,
        at: impl Place,
        table: &Table,
        written: &str,
    ) -> Option<&mut Self> {
        let operator @ Operator { name, .. } = table.written(written)?;
        Some(self.open_operator(kind, at, name).with_some(Key::Form, table.form(operator)))
    }

    /// A node with the fields `left`, `operator` and `right`.
    pub fn binary(&mut self, node: Node, table: &Table) -> Done {
        self.open_written(Type::BinaryOp, node, table, node.field("operator")?.text())?;
        self.child(node.field("left")?).child(node.field("right")?).done()
    }

    /// The same for `+=` and its kin.
    pub fn augmented(&mut self, node: Node, table: &Table) -> Done {
        match node.field("operator")?.kind() {
            name @ ("||=" | "&&=" | "??=") => {
                self.open_operator(Type::AugmentedAssignment, node, name)
            }
            written => {
                let operator = table.written(written.strip_suffix('=')?)?;
                self.open(Type::AugmentedAssignment, node).with(Key::Operator, operator.name)
            }
        };
        self.child(node.field("left")?).child(node.field("right")?).done()
    }

    /// Joins `items` from the left with `and` or `or`. There must be one at least.
    pub fn join(&mut self, items: &[Node], rule: Rule, name: &'static str, form: &'static str) {
        for last in items[1..].iter().rev() {
            self.open_operator(Type::BinaryOp, items[0].range().join(last.range()), name);
            self.with(Key::Form, form);
        }
        self.by(rule, items[0]);
        items[1..].iter().for_each(|&item| _ = self.by(rule, item).close());
    }

    pub fn open_container(&mut self, at: impl Place, kind: &'static str, name: &str) -> &mut Self {
        let module = self.name(name);
        self.container_around(at.place());
        self.containers.push((at.place(), module));
        self.open(Type::Container, at).with(Key::ContainerType, kind).with(Key::Name, module);
        self.with(Key::Module, module).with_language()
    }

    fn container_around(&mut self, range: ByteRange) -> Option<Value> {
        while self.containers.pop_if(|(outer, _)| !outer.contains(range.start)).is_some() {}
        self.containers.last().map(|&(_, name)| name)
    }

    pub fn open_function(
        &mut self,
        at: impl Place,
        name: &str,
        arity: usize,
        visibility: &'static str,
    ) -> &mut Self {
        let (name, module) = (self.name(name), self.container_around(at.place()));
        self.open(Type::FunctionDef, at).with(Key::Name, name).with(Key::Params, Value::Nodes);
        self.with(Key::Visibility, visibility).with(Key::Arity, Value::Integer(arity as i64));
        self.with(Key::Function, name).with_some(Key::Module, module).with_language()
    }

    pub fn open_lambda(&mut self, at: impl Place) -> &mut Self {
        self.open(Type::Lambda, at).with(Key::Params, Value::Nodes)
    }

    pub fn open_param(&mut self, at: impl Place, name: &str) -> &mut Self {
        self.under(Key::Params).open(Type::Param, at).named(name)
    }

    /// A parameter that is a name, `_`, or else any pattern.
    pub fn pattern_param(&mut self, pattern: Node, is_name: bool) -> &mut Self {
        self.open_param(pattern, if is_name { pattern.text() } else { "" });
        self.fields(Key::Pattern, (!is_name).then_some(pattern)).close()
    }

    /// The pattern of an arm that takes several values.
    pub fn open_arguments(&mut self, at: impl Place) -> &mut Self {
        self.under(Key::Pattern).open(Type::Tuple, at).with(Key::Kind, "arguments")
    }

    pub fn open_import(&mut self, at: impl Place, source: &str, kind: &'static str) -> &mut Self {
        self.open(Type::Import, at).with_text(Key::Source, source).with(Key::ImportType, kind);
        self.with_language()
    }

    pub fn open_annotation(&mut self, at: impl Place, kind: &'static str) -> &mut Self {
        self.open(Type::TypeAnnotation, at).with(Key::AnnotationType, kind)
    }

    pub fn open_async(&mut self, at: impl Place, operation: &'static str) -> &mut Self {
        self.open(Type::AsyncOperation, at).with(Key::OpType, operation)
    }

    /// The `:else` of a loop or of a `try`: one arm that takes anything.
    pub fn open_else(&mut self, at: impl Place) -> &mut Self {
        self.under(Key::Else).open(Type::MatchArm, at).under(Key::Pattern).wildcard()
    }
}
