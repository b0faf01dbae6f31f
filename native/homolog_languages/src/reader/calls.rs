//! Calls and collection operations, in the shapes that Elixir's have.

use super::{Done, Place, Reader, Rule};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};

/// How far a name is looked for in `a.b.c.d`.
const MAX_CHAIN: usize = 16;

/// What a language says of a node that may be part of `a.b.c`: its name, and what is before it.
pub type Link = for<'t> fn(Node<'t>) -> Option<(&'t str, Option<Node<'t>>)>;

/// The text of `a` or `a.b.c`.
pub fn path(mut node: Node, link: Link) -> Option<String> {
    let mut names = Vec::new();
    while names.len() < MAX_CHAIN {
        let (name, before) = link(node.bare())?;
        names.push(name);
        let Some(before) = before else {
            names.reverse();
            return Some(names.join("."));
        };
        node = before;
    }
    None
}

pub struct Callee<'t> {
    name: String,
    receiver: Option<Node<'t>>,
}

impl<'t> Callee<'t> {
    pub fn local(name: &str) -> Self {
        Self { name: name.into(), receiver: None }
    }

    /// `receiver.method(...)`, or with an empty `method`, a call of the value itself. A class or
    /// a module is in the name alone.
    pub fn method(receiver: Node<'t>, method: &str, link: Link) -> Self {
        let path = path(receiver, link);
        let is_module = !method.is_empty()
            && path.as_ref().is_some_and(|path| path.starts_with(char::is_uppercase));
        let name = match path {
            Some(path) => path + "." + method,
            None if method.is_empty() => ".".into(),
            None => method.into(),
        };
        Self { name, receiver: (!is_module).then_some(receiver) }
    }

    pub fn name(&self) -> &str {
        &self.name
    }
}

impl Reader<'_> {
    /// To be followed by attributes, [`Self::receiver`] and the arguments.
    pub fn open_call(&mut self, at: impl Place, name: &str) -> &mut Self {
        self.open(Type::FunctionCall, at).with_text(Key::Name, name)
    }

    pub fn receiver(&mut self, callee: &Callee) -> &mut Self {
        self.fields(Key::Receiver, callee.receiver)
    }

    /// `a[b]`
    pub fn open_index(&mut self, node: Node) -> &mut Self {
        self.open_call(node, "Access.get").with(Key::Form, "brackets")
    }

    pub fn open_attribute(&mut self, node: Node, name: &str) -> &mut Self {
        self.open(Type::AttributeAccess, node).with_text(Key::Attribute, name)
    }

    pub fn open_collection_op(&mut self, at: impl Place, operation: &'static str) -> &mut Self {
        self.open(Type::CollectionOp, at).with(Key::OpType, operation)
    }

    /// Opens a `:reduce` whose function takes the accumulator first, and reads the function.
    /// MetaAST has the item first, so `swapped` must read a lambda with its parameters reversed.
    /// It is None for any other function.
    pub fn open_reduce(
        &mut self,
        at: impl Place,
        form: Option<&'static str>,
        function: Node,
        swapped: Option<Rule>,
    ) -> &mut Self {
        self.open_collection_op(at, "reduce").with_some(Key::Form, form);
        match swapped {
            Some(rule) => self.by(rule, function),
            None => self.with(Key::Kind, "accumulator_first").child(function),
        }
    }

    /// The `&1`, `&2` and so on of a lambda that the source gives no parameters.
    pub fn numbered(&mut self, kind: Type, at: impl Place, count: usize) -> &mut Self {
        for number in 1..=count {
            if kind == Type::Param {
                self.under(Key::Params);
            }
            self.open(kind, at).named(&format!("&{number}")).close();
        }
        self
    }

    /// `name=value` among arguments.
    pub fn keyword_argument(&mut self, node: Node, name: Node, value: Node) -> Done {
        self.open(Type::Pair, node).symbol(name, name.text())?.child(value).done()
    }
}
