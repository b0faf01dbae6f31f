//! What counts of a MetaAST, as a plain tree. Equivalence, hashes, mass and similarity all work
//! on that, with the code that serves quoted ASTs.
//!
//! Users store these hashes: a change to what is projected needs a new `VERSION_TAG`.

use super::validate::is_absent;
use super::{Holds, Key, Meta, Type, Value};
use crate::tree::{Builder, Kind, NodeId, Pool, Tree, Variable, sym};
use std::fmt::Write;

pub const VERSION_TAG: &[u8] = b"homolog-meta-1\0";

#[derive(Clone, Copy)]
enum Task {
    /// `is_last` holds where the value is the function's, so that a `return` adds nothing.
    Node {
        id: NodeId,
        is_last: bool,
    },
    Body {
        id: NodeId,
        is_last: bool,
    },
}

/// `meta` must conform.
pub fn project(meta: &Meta) -> Tree<'static> {
    let mut projector = Projector {
        meta,
        pool: Pool::default(),
        output: Builder::with_capacity(meta.count()),
        tasks: vec![Task::Node { id: NodeId::ROOT, is_last: false }],
        label: String::new(),
    };
    while let Some(task) = projector.tasks.pop() {
        let waiting = projector.tasks.len();
        match task {
            Task::Node { id, is_last } => projector.node(id, is_last),
            Task::Body { id, is_last } => projector.body(id, is_last),
        }
        projector.tasks[waiting..].reverse();
    }
    Tree { nodes: projector.output.finish(), pool: projector.pool }
}

struct Projector<'p> {
    meta: &'p Meta<'p>,
    pool: Pool<'static>,
    output: Builder,
    tasks: Vec<Task>,
    label: String,
}

impl Projector<'_> {
    /// Blocks inside are opened up, comments dropped, and one statement stands alone.
    fn body(&mut self, id: NodeId, is_last: bool) {
        let (meta, first) = (self.meta, self.tasks.len());
        let mut open = vec![meta.children(id)];
        while let Some(statements) = open.last_mut() {
            match statements.next().map(|id| (id, meta[id].kind)) {
                None => drop(open.pop()),
                Some((block, Type::Block)) => open.push(meta.children(block)),
                Some((_, Type::Comment)) => {}
                Some((id, _)) => self.tasks.push(Task::Node { id, is_last: false }),
            }
        }
        if let Some(Task::Node { is_last: last, .. }) = self.tasks[first..].last_mut() {
            *last = is_last;
        }
        let count = self.tasks.len() - first;
        if count != 1 {
            self.output.push(Kind::Call(sym::BLOCK), count as u32);
        }
    }

    fn node(&mut self, id: NodeId, is_last: bool) {
        let (meta, node) = (self.meta, self.meta[id]);
        let has_fields = || meta.below(id).any(|child| self.counts(child));
        match (node.kind, meta.exactly(id)) {
            (Type::Block | Type::Comment, _) => self.body(id, is_last),
            (Type::EarlyReturn, Some([value])) if is_last => {
                self.tasks.push(Task::Node { id: value, is_last })
            }
            (Type::Wildcard, _) => self.output.push(Kind::Name(sym::UNDERSCORE), 0),
            (Type::Variable, _) if matches!(meta.word(id, Key::Scope), "" | "local") => {
                self.variable(id)
            }
            (Type::Param, _)
                if !has_fields() && meta.attributes(id).iter().all(|&entry| !self.means(entry)) =>
            {
                self.variable(id)
            }
            (Type::Literal, _) if is_plain_literal(meta, id) => self.value(node.value),
            (Type::Plain, _) => self.value(node.value),
            _ => self.composite(id, is_last),
        }
    }

    fn variable(&mut self, id: NodeId) {
        let counter = match self.meta.get(id, Key::Hygiene) {
            Some(Value::Integer(number)) => number as u32,
            _ => 0,
        };
        let (name, variable) = (self.meta.name(id), |name| Kind::Variable(Variable::plain(name)));
        let kind = match name {
            "_" | "" => Kind::Name(sym::UNDERSCORE),
            _ if counter > 0 => variable(self.pool.intern(&format!("{name}#{counter}"))),
            _ => variable(self.pool.intern(name)),
        };
        self.output.push(kind, 0);
    }

    fn value(&mut self, value: Value) {
        let (meta, pool) = (self.meta, &mut self.pool);
        let kind = match value {
            Value::Integer(number) => Kind::Integer(number),
            Value::Float(bits) => Kind::Float(bits),
            Value::BigInteger(digits) => {
                Kind::BigInteger(pool.add_bytes(meta.pool.bytes(digits).to_vec()))
            }
            Value::Opaque(term) => Kind::String(pool.add_bytes(meta.pool.bytes(term).to_vec())),
            _ => match meta.bytes(value) {
                Some(text) => Kind::String(pool.add_bytes(text.to_vec())),
                None => Kind::Atom(pool.intern(meta.atom(value).unwrap_or("nil"))),
            },
        };
        self.output.push(kind, 0);
    }

    fn means(&self, (key, value): (Key, Value)) -> bool {
        key.holds() == Holds::Meaning
            && key != Key::Hygiene
            && self.meta.atom(value) != Some("false")
    }

    /// Whether `child` is in its parent's metadata, and has a meaning.
    fn counts(&self, child: NodeId) -> bool {
        !matches!(self.meta[child].field, None | Some(Key::Comments | Key::TrailingComments))
    }

    fn composite(&mut self, id: NodeId, is_last: bool) {
        let (meta, node, first) = (self.meta, self.meta[id], self.tasks.len());
        let is_range = node.kind == Type::BinaryOp && meta.word(id, Key::Operator) == "..";
        let mut label = std::mem::take(&mut self.label);
        label.clear();
        // No Elixir name starts with a space, so none of these is taken for Elixir's syntax.
        label.extend([" ", if is_range { Type::Range } else { node.kind }.spelling()]);
        // The `user` of "user.save" is a variable, whether or not the call has it as a node too.
        let path =
            meta.text(id, Key::Name).rsplit_once('.').filter(|_| node.kind == Type::FunctionCall);
        let has_receiver = meta.field(id, Key::Receiver).is_some();
        let calls_erlang = path.is_some() && meta.word(id, Key::Scope) == "module";
        let implied = path
            .map(|(path, _)| path)
            .filter(|path| !has_receiver && !calls_erlang && path.starts_with(char::is_lowercase));
        if calls_erlang {
            let name = elixir_name(meta.text(id, Key::Name));
            let _infallible = write!(label, " name={}:{name}", name.len());
        }
        let is_labelled = |&&entry: &&_| self.means(entry) && !is_range && !calls_erlang;
        let mut entries: Vec<_> = meta.attributes(id).iter().filter(is_labelled).collect();
        entries.sort_by_key(|(key, _)| key.spelling());
        for &(key, value) in entries {
            let values = meta.items(value).iter().map(|&(_, item)| item).chain([value]);
            values.for_each(|value| {
                write_value(&mut label, meta, key, value, has_receiver || implied.is_some())
            });
        }
        if matches!(node.kind, Type::Variable | Type::Form | Type::Bare) {
            write_value(&mut label, meta, Key::Name, node.value, false);
        }
        let mut fields: Vec<_> = meta.below(id).filter(|&child| self.counts(child)).collect();
        fields.sort_by_key(|&child| meta[child].field.map(Key::spelling));
        fields
            .iter()
            .filter_map(|&child| meta[child].field)
            .for_each(|key| label.extend([" ", key.spelling()]));
        label.extend(implied.map(|_| " receiver"));
        self.tasks.extend(fields.into_iter().map(|id| Task::Node { id, is_last: false }));
        let has_value =
            node.kind == Type::Param || node.kind == Type::Literal && node.value != Value::None;
        match node.kind {
            Type::FunctionDef | Type::Lambda => self.tasks.push(Task::Body { id, is_last: true }),
            Type::MatchArm | Type::Container => self.tasks.push(Task::Body { id, is_last }),
            kind => {
                let is_branch = |index| {
                    is_last && index > 0 && matches!(kind, Type::Conditional | Type::PatternMatch)
                };
                let children = meta
                    .children(id)
                    .filter(|&child| kind != Type::Conditional || !is_absent(meta, child));
                self.tasks.extend(
                    children
                        .enumerate()
                        .map(|(index, id)| Task::Node { id, is_last: is_branch(index) }),
                );
            }
        }
        let arity = (self.tasks.len() - first) as u32 + u32::from(has_value || implied.is_some());
        self.output.push(Kind::Call(self.pool.intern(&label)), arity);
        self.label = label;
        match node.kind {
            Type::Param => self.variable(id),
            _ if has_value => self.value(node.value),
            _ => implied.into_iter().for_each(|path| self.path(path)),
        }
    }

    /// `a.b.c`, as its nodes would be projected.
    fn path(&mut self, path: &str) {
        let mut parts = path.split('.');
        let variable = parts.next().unwrap_or(path);
        for field in parts.rev() {
            let label = format!(" attribute_access attribute={}:{field}", field.len());
            self.output.push(Kind::Call(self.pool.intern(&label)), 1);
        }
        self.output.push(Kind::Variable(Variable::plain(self.pool.intern(variable))), 0);
    }
}

/// One that its value describes in full. Haskell's `'a'` is not `"a"`, and says so under `:kind`.
fn is_plain_literal(meta: &Meta, id: NodeId) -> bool {
    !matches!(meta.word(id, Key::Subtype), "bytes" | "regex") && meta.get(id, Key::Kind).is_none()
}

/// How Elixir writes the name of a function in an Erlang module.
pub fn elixir_name(name: &str) -> String {
    name.strip_prefix("Elixir.").map_or_else(|| format!(":{name}"), Into::into)
}

fn write_value(label: &mut String, meta: &Meta, key: Key, value: Value, has_receiver: bool) {
    let text = meta.atom(value).or(meta.string(value));
    // The receiver is a node, so that its variables can be renamed.
    let text =
        text.map(|text| if has_receiver { text.rsplit('.').next().unwrap_or(text) } else { text });
    let _infallible = match (text, value) {
        (Some(text), _) => write!(label, " {}={}:{text}", key.spelling(), text.len()),
        (_, Value::Integer(number)) => write!(label, " {}={number}", key.spelling()),
        _ => Ok(()),
    };
}
