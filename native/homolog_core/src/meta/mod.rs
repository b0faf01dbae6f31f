//! MetaAST: one tree for the code of any language. Flat and in pre-order, like the quoted tree.
//!
//! A node that the specification puts in metadata, such as a guard, is a child here, and has the
//! key as its field. So one loop reaches every node.

mod agenda;
mod assembler;
pub mod bindings;
pub mod elixir;
pub mod op_kind;
pub mod project;
pub mod validate;
mod vocabulary;

pub use agenda::Agenda;
pub use assembler::Assembler;
pub use vocabulary::{Holds, Key, Layer, Type};

use crate::source::{Position, TextRange};
use crate::tree::{Bytes, NodeId, Pool, Symbol};
use std::ops::Index;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    None,
    /// An atom of the specification's or of a converter's own.
    Word(&'static str),
    Atom(Symbol),
    /// Text that recurs, and so is interned. To the user it is a string like any other.
    Name(Symbol),
    String(Bytes),
    Integer(i64),
    BigInteger(Bytes),
    Float(u64),
    /// Of [`Meta::items`], whose keys mean nothing.
    List(Run),
    /// Of [`Meta::items`].
    Keywords(Run),
    /// The children that have the attribute's key as their field.
    Nodes,
    /// A term that means nothing here, in Erlang's external format.
    Opaque(Bytes),
}

impl Value {
    pub const TRUE: Self = Self::Word("true");
    pub const FALSE: Self = Self::Word("false");
}

impl From<&'static str> for Value {
    fn from(word: &'static str) -> Self {
        Self::Word(word)
    }
}

/// A stretch of attributes or of items.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Run {
    start: u32,
    length: u32,
}

impl Run {
    fn append<T>(all: &mut Vec<T>, more: impl IntoIterator<Item = T>) -> Self {
        let start = all.len() as u32;
        all.extend(more);
        Self { start, length: all.len() as u32 - start }
    }

    fn of<T>(self, all: &[T]) -> &[T] {
        &all[self.start as usize..][..self.length as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Type,
    /// The key under which the parent's metadata holds this node. None for a child proper.
    pub field: Option<Key>,
    /// The nodes in this subtree, itself included.
    pub size: u32,
    /// Of a leaf. For [`Type::Form`], its name.
    pub value: Value,
    /// A line or a column of 0 is not known.
    pub location: TextRange,
    attributes: Run,
}

pub const NOWHERE: TextRange =
    TextRange { start: Position { line: 0, column: 0 }, end: Position { line: 0, column: 0 } };

pub struct Meta<'a> {
    nodes: Vec<Node>,
    attributes: Vec<(Key, Value)>,
    items: Vec<(Key, Value)>,
    pub pool: Pool<'a>,
}

impl Index<NodeId> for Meta<'_> {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl Meta<'_> {
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    pub fn after(&self, id: NodeId) -> NodeId {
        NodeId::new(id.index() + self[id].size as usize)
    }

    /// The children and the nodes in the metadata.
    pub fn below(&self, id: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        let end = self.after(id);
        let within = move |next: NodeId| (next < end).then_some(next);
        std::iter::successors(within(id.next()), move |&child| within(self.after(child)))
    }

    pub fn children(&self, id: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        self.below(id).filter(|&child| self[child].field.is_none())
    }

    /// The children, if there are exactly `N`.
    pub fn exactly<const N: usize>(&self, id: NodeId) -> Option<[NodeId; N]> {
        let mut children = self.children(id);
        let mut found = [id; N];
        found.iter_mut().try_for_each(|slot| children.next().map(|child| *slot = child))?;
        children.next().is_none().then_some(found)
    }

    pub fn fields(&self, id: NodeId, key: Key) -> impl Iterator<Item = NodeId> + Clone {
        self.below(id).filter(move |&child| self[child].field == Some(key))
    }

    pub fn field(&self, id: NodeId, key: Key) -> Option<NodeId> {
        self.fields(id, key).next()
    }

    pub fn attributes(&self, id: NodeId) -> &[(Key, Value)] {
        self[id].attributes.of(&self.attributes)
    }

    pub fn get(&self, id: NodeId, key: Key) -> Option<Value> {
        self.attributes(id).iter().find(|(found, _)| *found == key).map(|&(_, value)| value)
    }

    /// Whether `key` is `true`.
    pub fn has(&self, id: NodeId, key: Key) -> bool {
        self.word(id, key) == "true"
    }

    /// Adds an attribute, with the items that its value is made from.
    pub fn add(
        &mut self,
        id: NodeId,
        key: Key,
        value: fn(Run) -> Value,
        items: impl IntoIterator<Item = (Key, Value)>,
    ) {
        let value = value(Run::append(&mut self.items, items));
        let Run { start, length } = self[id].attributes;
        self.nodes[id.index()].attributes =
            Run { start: self.attributes.len() as u32, length: length + 1 };
        self.attributes.extend_from_within(start as usize..(start + length) as usize);
        self.attributes.push((key, value));
    }

    pub fn items(&self, value: Value) -> &[(Key, Value)] {
        match value {
            Value::List(run) | Value::Keywords(run) => run.of(&self.items),
            _ => &[],
        }
    }

    /// The spelling of an atom.
    pub fn atom(&self, value: Value) -> Option<&str> {
        match value {
            Value::Word(word) => Some(word),
            Value::Atom(symbol) => Some(self.pool.spelling(symbol)),
            _ => None,
        }
    }

    pub fn bytes(&self, value: Value) -> Option<&[u8]> {
        match value {
            Value::Name(symbol) => Some(self.pool.spelling(symbol).as_bytes()),
            Value::String(bytes) => Some(self.pool.bytes(bytes)),
            _ => None,
        }
    }

    /// A string, if it is valid text.
    pub fn string(&self, value: Value) -> Option<&str> {
        std::str::from_utf8(self.bytes(value)?).ok()
    }

    /// The atom under `key`, or "".
    pub fn word(&self, id: NodeId, key: Key) -> &str {
        self.get(id, key).and_then(|value| self.atom(value)).unwrap_or("")
    }

    /// The string under `key`, or "".
    pub fn text(&self, id: NodeId, key: Key) -> &str {
        self.get(id, key).and_then(|value| self.string(value)).unwrap_or("")
    }

    /// The name of a variable or a parameter, or the text of a comment.
    pub fn name(&self, id: NodeId) -> &str {
        self.string(self[id].value).unwrap_or("")
    }

    /// The way from the root to `target`.
    pub fn path(&self, target: NodeId) -> Vec<Step> {
        let (mut path, mut at) = (Vec::new(), NodeId::ROOT);
        while let Some(next) =
            self.below(at).find(|&child| (child..self.after(child)).contains(&target))
        {
            let field = self[next].field;
            path.extend(field.map(Step::Key));
            if field.is_none_or(|key| key.holds() == Holds::Nodes)
                && self[at].kind != Type::LanguageSpecific
            {
                let earlier = self.below(at).take_while(|&child| child < next);
                path.push(Step::Index(earlier.filter(|&child| self[child].field == field).count()));
            }
            at = next;
        }
        path
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Key(Key),
    Index(usize),
}

/// What is wrong with a node, or why it cannot be written in some language.
#[derive(Debug)]
pub struct Fault {
    pub node: NodeId,
    pub message: String,
}
