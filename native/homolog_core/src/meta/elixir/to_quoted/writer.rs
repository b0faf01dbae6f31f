//! Builds a quoted tree from the top down without recursion, with the metadata of its nodes.

use crate::meta::agenda::Agenda;
use crate::tree::{Builder, Kind, NodeId, Pool, Symbol, Tree, Variable, sym};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// No literal is wrapped, so its comments go to the node around it.
    Ast,
    /// To be printed: a literal may be wrapped to hold comments.
    Source,
}

/// One entry of a node's metadata.
#[derive(Clone, Debug, PartialEq)]
pub enum Detail {
    Line(u32),
    NoParentheses,
    Counter(u32),
    Delimiter(&'static str),
    /// The atom is written `key:`.
    KeywordKey,
    /// The operator starts a line.
    OnNewLine,
    BlankLineAfter,
    Comment {
        text: String,
        line: u32,
        is_trailing: bool,
        /// Whether a blank line comes before it, and whether one comes after.
        gaps: [bool; 2],
    },
}

pub struct Quoted {
    pub tree: Tree<'static>,
    /// In the order of the nodes.
    pub details: Vec<(NodeId, Detail)>,
}

enum Step<T> {
    Open(Kind),
    Close,
    Detail(Detail),
    Task(T),
}

pub struct Writer<T> {
    pub pool: Pool<'static>,
    pub purpose: Purpose,
    nodes: Vec<(Kind, u32)>,
    /// Each with the nearest node, itself included, that can hold a comment.
    open: Vec<(usize, Option<usize>)>,
    details: Vec<(NodeId, Detail)>,
    /// For the next node.
    waiting: Vec<Detail>,
    steps: Agenda<Step<T>>,
}

impl<T> Writer<T> {
    pub fn new(purpose: Purpose) -> Self {
        let (nodes, open, details, waiting, steps) = Default::default();
        Self { pool: Pool::default(), purpose, nodes, open, details, waiting, steps }
    }

    pub fn open(&mut self, kind: Kind) {
        self.steps.push(Step::Open(kind));
    }

    pub fn close(&mut self) {
        self.steps.push(Step::Close);
    }

    /// For the next node.
    pub fn detail(&mut self, detail: Detail) {
        self.steps.push(Step::Detail(detail));
    }

    pub fn task(&mut self, task: T) {
        self.steps.push(Step::Task(task));
    }

    pub fn leaf(&mut self, kind: Kind) {
        self.open(kind);
        self.close();
    }

    fn named(&mut self, name: &str, kind: impl FnOnce(Symbol) -> Kind) {
        let kind = kind(self.pool.intern(name));
        self.open(kind);
    }

    pub fn call(&mut self, name: &str) {
        self.named(name, Kind::Call);
    }

    pub fn atom(&mut self, name: &str) {
        self.named(name, Kind::Atom);
        self.close();
    }

    pub fn variable(&mut self, name: &str) {
        self.named(name, |name| Kind::Variable(Variable::plain(name)));
        self.close();
    }

    pub fn string(&mut self, text: &[u8]) {
        let text = self.pool.add_bytes(text.to_vec());
        self.leaf(Kind::String(text));
    }

    /// Opens the pair `key: ...`.
    pub fn keyword(&mut self, key: &str) {
        self.open(Kind::Pair);
        self.atom(key);
    }

    pub fn next_task(&mut self) -> Option<T> {
        loop {
            match self.steps.take()? {
                Step::Open(kind) => self.start(kind),
                Step::Close => drop(self.open.pop()),
                Step::Detail(detail) => self.waiting.push(detail),
                Step::Task(task) => return Some(task),
            }
        }
    }

    fn start(&mut self, kind: Kind) {
        let (index, is_source) = (self.nodes.len(), self.purpose == Purpose::Source);
        let has_metadata = matches!(kind, Kind::Call(_) | Kind::Apply | Kind::Variable(_));
        // Comments on a `<<>>` would mark its strings as escaped.
        let can_hold =
            is_source || has_metadata && !matches!(kind, Kind::Call(sym::BITS | sym::DOT));
        let holder =
            if can_hold { Some(index) } else { self.open.last().and_then(|&(_, holder)| holder) };
        let has_comment =
            self.waiting.iter().any(|detail| matches!(detail, Detail::Comment { .. }));
        for detail in self.waiting.drain(..) {
            let owner = match detail {
                Detail::Comment { .. } => Some(holder.unwrap_or(0)),
                Detail::KeywordKey => (is_source && has_comment).then_some(index),
                // Lines would only make the formatter guess at a layout that is gone.
                Detail::Line(_) => (has_metadata && !is_source).then_some(index),
                Detail::OnNewLine | Detail::BlankLineAfter => is_source.then_some(index),
                _ => (has_metadata || is_source).then_some(index),
            };
            self.details.extend(owner.map(|owner| (NodeId::new(owner), detail)));
        }
        if let Some(&(parent, _)) = self.open.last() {
            self.nodes[parent].1 += 1;
        }
        self.open.push((index, holder));
        self.nodes.push((kind, 0));
    }

    pub fn finish(mut self) -> Quoted {
        let mut builder = Builder::with_capacity(self.nodes.len());
        self.nodes.into_iter().for_each(|(kind, arity)| builder.push(kind, arity));
        self.details.sort_by_key(|&(id, _)| id);
        Quoted { tree: Tree { nodes: builder.finish(), pool: self.pool }, details: self.details }
    }
}
