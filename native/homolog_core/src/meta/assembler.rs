//! Builds a MetaAST from the top down without recursion.
//!
//! A converter describes one node at a time, in order, and names what is still to be converted
//! with its own task type `T`. [`Assembler::next_task`] hands those back when their turn comes.

use super::agenda::Agenda;
use super::{Key, Meta, NOWHERE, Node, Run, Type, Value};
use crate::source::TextRange;
use crate::tree::Pool;

enum Step<T> {
    Open(Node),
    Close,
    Task(T, Option<Key>),
}

#[derive(Clone, Copy)]
pub struct Mark {
    nodes: usize,
    open: usize,
    field: Option<Key>,
}

pub struct Assembler<T> {
    nodes: Vec<Node>,
    attributes: Vec<(Key, Value)>,
    items: Vec<(Key, Value)>,
    open: Vec<usize>,
    steps: Agenda<Step<T>>,
    /// For the next node or task.
    field: Option<Key>,
}

impl<T> Assembler<T> {
    pub fn with_capacity(nodes: usize) -> Self {
        Self {
            nodes: Vec::with_capacity(nodes),
            attributes: Vec::with_capacity(nodes),
            items: Vec::new(),
            open: Vec::new(),
            steps: Agenda::default(),
            field: None,
        }
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// Puts the next node or task into the metadata of the open node.
    pub fn under(&mut self, key: Key) -> &mut Self {
        self.field = Some(key);
        self
    }

    pub fn open(&mut self, kind: Type, location: TextRange) -> &mut Self {
        let attributes = Run { start: self.attributes.len() as u32, length: 0 };
        let node = Node {
            kind,
            field: self.field.take(),
            size: 1,
            value: Value::None,
            location,
            attributes,
        };
        if self.steps.fresh().is_empty() {
            self.start(node);
        } else {
            self.steps.push(Step::Open(node));
        }
        self
    }

    /// Opens a term that is no node.
    pub fn term(&mut self, kind: Type) -> &mut Self {
        self.open(kind, NOWHERE)
    }

    fn start(&mut self, node: Node) {
        self.open.push(self.nodes.len());
        self.nodes.push(node);
    }

    fn just_opened(&mut self) -> &mut Node {
        let waiting = match self.steps.fresh().last_mut() {
            Some(Step::Open(node)) => Some(node),
            _ => None,
        };
        waiting.or(self.nodes.last_mut()).expect("a node was opened")
    }

    /// Only directly after [`Self::open`].
    pub fn with(&mut self, key: Key, value: impl Into<Value>) -> &mut Self {
        self.attributes.push((key, value.into()));
        self.just_opened().attributes.length += 1;
        self
    }

    pub fn with_some(&mut self, key: Key, value: Option<impl Into<Value>>) -> &mut Self {
        match value {
            Some(value) => self.with(key, value),
            None => self,
        }
    }

    pub fn value(&mut self, value: impl Into<Value>) -> &mut Self {
        self.just_opened().value = value.into();
        self
    }

    pub fn list(&mut self, values: impl IntoIterator<Item = Value>) -> Value {
        let items = values.into_iter().map(|value| (Key::Name, value));
        Value::List(Run::append(&mut self.items, items))
    }

    pub fn keywords(&mut self, entries: impl IntoIterator<Item = (Key, Value)>) -> Value {
        Value::Keywords(Run::append(&mut self.items, entries))
    }

    /// Where a task starts, for [`Self::rewind`].
    pub fn mark(&self) -> Mark {
        Mark { nodes: self.nodes.len(), open: self.open.len(), field: self.field }
    }

    /// Forgets what the task in hand has described.
    pub fn rewind(&mut self, mark: Mark) {
        self.nodes.truncate(mark.nodes);
        self.open.truncate(mark.open);
        self.steps.drop_fresh();
        self.field = mark.field;
    }

    pub fn task(&mut self, task: T) -> &mut Self {
        self.steps.push(Step::Task(task, self.field.take()));
        self
    }

    pub fn close(&mut self) -> &mut Self {
        if self.steps.fresh().is_empty() {
            self.end();
        } else {
            self.steps.push(Step::Close);
        }
        self
    }

    fn end(&mut self) {
        if let Some(index) = self.open.pop() {
            self.nodes[index].size = (self.nodes.len() - index) as u32;
        }
    }

    /// Builds up to the next task. What is described next takes its place, and its field.
    pub fn next_task(&mut self) -> Option<T> {
        loop {
            match self.steps.take()? {
                Step::Open(node) => self.start(node),
                Step::Close => self.end(),
                Step::Task(task, field) => {
                    self.field = field;
                    return Some(task);
                }
            }
        }
    }

    pub fn finish(self, pool: Pool<'_>) -> Meta<'_> {
        Meta { nodes: self.nodes, attributes: self.attributes, items: self.items, pool }
    }
}
