//! Calls, field access and pipes, with what a call does where a table knows it.

use super::{Call, Converter, Task, value_of};
use crate::meta::elixir::is_identifier;
use crate::meta::op_kind::Target;
use crate::meta::{Key, Type, Value};
use crate::syntax::role::Place;
use crate::syntax::{self, Hint, local_name, remote, section_key};
use crate::tree::{Kind, NodeId, Symbol, sym};

/// How far a name or a target is looked for in `a.b.c.d` or in a pipeline.
const MAX_CHAIN: usize = 16;

pub struct Callee {
    name: Value,
    receiver: Option<NodeId>,
    form: Option<&'static str>,
}

impl Converter<'_, '_> {
    /// The module that `receiver` is, with its aliases resolved, as Elixir would print it.
    fn resolved(&self, receiver: NodeId) -> Option<std::borrow::Cow<'_, str>> {
        let module = match self.nodes.kind(receiver) {
            Kind::Atom(module) => module,
            _ => self.aliases.module(receiver)??,
        };
        let name = self.spelling(module);
        Some(name.strip_prefix("Elixir.").map_or_else(|| format!(":{name}").into(), Into::into))
    }

    /// Field access, and the functions of `Enum` and `Task` that have nodes of their own.
    pub(super) fn library_call(&mut self, call: &Call) -> Option<()> {
        let (id, (receiver, function)) = (call.whole, remote(self.nodes, call.head)?);
        if id == call.head && self.reads_field(id) {
            self.open(Type::AttributeAccess, id).with(Key::Attribute, Value::Name(function));
            self.close_with(id, [receiver]);
            return Some(());
        }
        let (module, kind, op_type, children) = match (self.spelling(function), &call.arguments[..])
        {
            ("map", &[items, function]) => {
                ("Enum", Type::CollectionOp, "map", vec![function, items])
            }
            ("filter", &[items, function]) => {
                ("Enum", Type::CollectionOp, "filter", vec![function, items])
            }
            ("reduce", &[items, first, function]) => {
                ("Enum", Type::CollectionOp, "reduce", vec![function, items, first])
            }
            ("async", &[function]) => ("Task", Type::AsyncOperation, "async", vec![function]),
            ("await", &[task]) => ("Task", Type::AsyncOperation, "await", vec![task]),
            _ => return None,
        };
        let written = self.module_name(receiver)?;
        (self.spelling(written) == module && self.resolved(receiver)? == module).then_some(())?;
        self.open(kind, id).with(Key::OpType, op_type);
        self.close_with(id, children);
        Some(())
    }

    fn reads_field(&self, id: NodeId) -> bool {
        self.hints[id] == Hint::NoParentheses
            && !matches!(self.roles[id].place, Place::Stage | Place::Head)
            && syntax::is_field_access(self.nodes, id)
    }

    /// None if `head` is syntax, or has a name that could not be told from a module's function.
    pub(super) fn callee(&mut self, head: NodeId) -> Option<Callee> {
        let nodes = self.nodes;
        if let Some(name) = local_name(nodes.kind(head)) {
            let is_function = is_identifier(self.spelling(name))
                && super::native::hint(&self.pool, name).is_none();
            return is_function.then_some(Callee {
                name: Value::Name(name),
                receiver: None,
                form: None,
            });
        }
        if let Some([function]) = nodes.call(head.next(), sym::DOT) {
            let name = self.path(function).unwrap_or_default() + ".";
            return Some(Callee { name: self.name(&name), receiver: Some(function), form: None });
        }
        let (receiver, function) = remote(nodes, head).filter(|_| !self.is_template_call(head))?;
        let spelling = self.spelling(function);
        (!spelling.is_empty()
            && !spelling.contains('.')
            && function != sym::TUPLE
            && function != sym::UNQUOTE)
            .then_some(())?;
        if nodes.kind(receiver) == Kind::Atom(sym::ACCESS)
            && spelling == "get"
            && nodes[head].arity == 3
        {
            return Some(Callee {
                name: self.name("Access.get"),
                receiver: None,
                form: Some("brackets"),
            });
        }
        let (module, receiver) = match self.any_module_name(receiver) {
            Some(module) => (Some(self.spelling(module).to_owned()), None),
            None => (
                self.path(receiver).or_else(|| Some(self.resolved(receiver)?.into_owned())),
                Some(receiver),
            ),
        };
        let name = module.map(|module| module + "." + self.spelling(function));
        Some(Callee {
            name: name.map_or(Value::Name(function), |name| self.name(&name)),
            receiver,
            form: None,
        })
    }

    /// The text of `a`, `@a` or `a.b.c`.
    fn path(&self, mut id: NodeId) -> Option<String> {
        let (nodes, mut path) = (self.nodes, String::new());
        for _ in 0..MAX_CHAIN {
            let (sign, name) = nodes.call(id, sym::AT).map_or(("", id), |[name]| ("@", name));
            if let Kind::Variable(variable) = nodes.kind(name) {
                return Some(format!("{sign}{}{path}", self.spelling(variable.name)));
            }
            let (inner, field) = remote(nodes, id).filter(|_| self.reads_field(id))?;
            (id, path) = (inner, format!(".{}{path}", self.spelling(field)));
        }
        None
    }

    /// Opens a `:function_call`, up to its arguments.
    pub(super) fn open_call(&mut self, call: &Call, callee: Callee, piped: Option<NodeId>) {
        let op_kind = self.op_kind(call, piped);
        let is_bare = call.whole == call.head
            && piped.is_some()
            && matches!(self.nodes.kind(call.head), Kind::Variable(_));
        self.open(Type::FunctionCall, call.whole)
            .with(Key::Name, callee.name)
            .with_some(Key::Form, callee.form)
            .with_some(Key::Parens, is_bare.then_some(Value::FALSE))
            .with_some(Key::OpKind, op_kind);
        self.field(Key::Receiver, callee.receiver);
    }

    /// `piped` is what flows into a stage of a pipeline.
    pub(super) fn function_call(&mut self, call: &Call, piped: Option<NodeId>) -> Option<()> {
        let callee = self.callee(call.head)?;
        self.open_call(call, callee, piped);
        for &argument in &call.arguments {
            let is_last = self.nodes.after(argument) == self.nodes.after(call.head);
            if is_last && syntax::is_do_block(self.nodes, argument) {
                self.macro_block(call.head, argument);
            } else {
                self.child(argument);
            }
        }
        self.close(call.whole);
        Some(())
    }

    /// The `do` block of a macro is a keyword list, whose values are bodies.
    fn macro_block(&mut self, call: NodeId, block: NodeId) {
        self.open(Type::List, block);
        for pair in self.nodes.children(block) {
            if section_key(self.nodes, pair).is_some() {
                self.open(Type::Tuple, pair);
                self.child(pair.next());
                self.branch(value_of(pair), self.closer(call, pair));
                self.close(pair);
            } else {
                self.child(pair);
            }
        }
        self.close(block);
    }

    pub(super) fn pipe(&mut self, id: NodeId, source: NodeId, stage: NodeId) {
        self.open_native("pipe", id);
        self.out.term(Type::Form).value(Value::Atom(sym::PIPE)).task(Task::Convert(source));
        if !syntax::takes_piped_argument(&self.pool, self.nodes.kind(stage)) {
            self.child(stage);
        } else {
            // Without its first argument, a stage is not the form that it may look like.
            let call = self.call_at(stage);
            if self.function_call(&call, Some(source)).is_none() {
                self.native_call(&call);
            }
        }
        self.out.close();
        self.close(id);
    }

    fn op_kind(&mut self, call: &Call, piped: Option<NodeId>) -> Option<Value> {
        let (receiver, function) = remote(self.nodes, call.head)
            .filter(|_| self.roles[call.head].place != Place::Typespec)?;
        let (module, tables) = (self.resolved(receiver)?, self.options.op_kinds);
        let row = tables
            .iter()
            .find_map(|table| table.find("elixir", &module, self.spelling(function)))?;
        let target = match row.target {
            Some(Target::Argument(index)) => {
                piped.iter().chain(&call.arguments).nth(index).and_then(|&id| self.target(id))
            }
            Some(Target::Module) => {
                module.rsplit('.').next().map(str::to_owned).map(|name| self.name(&name))
            }
            None => None,
        };
        Some(self.out.keywords(row.describe(target, &mut self.pool)))
    }

    /// The schema, the table, the path or the like that an argument shows.
    fn target(&mut self, mut id: NodeId) -> Option<Value> {
        let nodes = self.nodes;
        for _ in 0..MAX_CHAIN {
            let named = |name: Symbol| self.spelling(name);
            id = match (nodes.kind(id), nodes[id].arity) {
                (Kind::String(text), _) => return Some(Value::String(text)),
                (Kind::Atom(name), _) if name != sym::NIL => return Some(Value::Name(name)),
                (Kind::Call(sym::STRUCT), 2) => id.next(),
                (Kind::Call(sym::IN), 2) => nodes.after(id.next()),
                (Kind::Call(name), 1 | 2) if named(name) == "from" => id.next(),
                (Kind::Call(sym::PIPE), 2) => {
                    self.builder(nodes.after(id.next())).unwrap_or(id.next())
                }
                (Kind::Apply, 2..) => self.builder(id).or_else(|| {
                    let is_query = remote(nodes, id).is_some_and(|(_, name)| named(name) == "from");
                    is_query.then(|| nodes.after(id.next()))
                })?,
                _ => return self.module_name(id).map(Value::Name),
            };
        }
        None
    }

    /// The `User` of `User.changeset(...)`, or the worker of `Worker.new(...)`.
    fn builder(&self, id: NodeId) -> Option<NodeId> {
        let (module, function) = remote(self.nodes, id)?;
        let (function, name) = (self.spelling(function), self.resolved(module)?);
        let is_data = matches!(&*name, "Map" | "MapSet" | "Keyword" | "Req" | "Finch");
        (function.ends_with("changeset") || function == "new" && !is_data).then_some(module)
    }
}
