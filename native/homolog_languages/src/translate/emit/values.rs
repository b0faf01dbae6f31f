//! Literals, calls, collections, patterns and idioms.

use super::{Emitted, Emitter};
use crate::translate::Dialect;
use crate::translate::code::{Code, Form, idiom, lambda, variable};
use crate::translate::idioms::{self, Spelling};
use homolog_core::meta::{Key, Meta, Type, Value};
use homolog_core::tree::NodeId;

impl Emitter<'_> {
    fn literal(&mut self, subtype: &'static str, value: Value) -> Emitted {
        self.open(Type::Literal).with(Key::Subtype, subtype).value(value);
        self.close_all(1)
    }

    /// A value of another tree, as one of this.
    fn copied(&mut self, meta: &Meta, value: Value) -> Value {
        match value {
            Value::Atom(name) => Value::Atom(self.pool.intern(meta.pool.spelling(name))),
            Value::Name(name) => self.name(meta.pool.spelling(name)),
            Value::String(text) => {
                Value::String(self.pool.add_bytes(meta.pool.bytes(text).to_vec()))
            }
            Value::BigInteger(digits) => {
                Value::BigInteger(self.pool.add_bytes(meta.pool.bytes(digits).to_vec()))
            }
            plain => plain,
        }
    }

    pub fn value(&mut self, code: &Code) -> Emitted {
        let (to, parts) = (self.to, &code.parts[..]);
        match (&code.form, parts) {
            (Form::Number, _) => {
                let value = self.copied(self.source, self.source[code.origin].value);
                return self.literal(
                    if matches!(value, Value::Float(_)) { "float" } else { "integer" },
                    value,
                );
            }
            (&Form::Integer(number), _) => return self.literal("integer", Value::Integer(number)),
            (Form::Text(text), _) => {
                let text = Value::String(self.pool.add_bytes(text.clone()));
                return self.literal("string", text);
            }
            (Form::Symbol(name), _) => {
                let name = Value::Atom(self.pool.intern(name));
                return self.literal("symbol", name);
            }
            (&Form::Boolean(holds), _) => {
                return self.literal("boolean", if holds { Value::TRUE } else { Value::FALSE });
            }
            (Form::Nil, _) if to == Dialect::Haskell => {
                return self.lacks("null, and no function without a value");
            }
            (Form::Nil, _) => return self.literal("null", "nil".into()),
            (Form::Variable(name), _) => _ = self.leaf(Type::Variable, name),
            (Form::Constant(name), _) if matches!(to, Dialect::Erlang | Dialect::Haskell) => {
                return self.lacks(&format!("value such as {name}"));
            }
            (Form::Constant(name), _) => {
                _ = self.leaf(Type::Variable, name).with(Key::Scope, "module")
            }
            (Form::This, _) => {
                _ = self
                    .leaf(Type::Variable, if to == Dialect::JavaScript { "this" } else { "self" })
            }
            (Form::Wildcard, _) if to == Dialect::JavaScript => _ = self.leaf(Type::Variable, "_"),
            (Form::Wildcard, _) => _ = self.open(Type::Wildcard),
            (Form::Idiom(name), _) => return self.idiom(name, parts),
            (Form::Lambda, _) => return self.lambda(parts, false),
            (Form::Call(name), _) => {
                match name.rsplit_once('.').filter(|_| to == Dialect::Erlang) {
                    Some((module, function)) => {
                        _ = self.open_named(
                            Type::FunctionCall,
                            Key::Name,
                            &format!("{}.{function}", self.names.module(module)),
                        )
                    }
                    None => _ = self.open_named(Type::FunctionCall, Key::Name, name),
                }
            }
            (Form::Apply, [function]) if to == Dialect::Haskell => {
                return self.code(&Form::Apply.of([function.clone(), Form::Tuple.into()]));
            }
            (Form::Apply, _) => {
                _ = self.open_named(Type::FunctionCall, Key::Name, ".").under(Key::Receiver)
            }
            (Form::Method(_) | Form::Field(_) | Form::New(_), _) if to.is_functional() => {
                return self.lacks("objects");
            }
            (Form::Method(name) | Form::Field(name), _)
                if to == Dialect::Python && self.names.foreign(name) != *name =>
            {
                return self.lacks(&format!("way to name a member {name}"));
            }
            (Form::Method(name), _) => {
                _ = self.open_named(Type::FunctionCall, Key::Name, name).under(Key::Receiver)
            }
            (Form::Field(name), [owner])
                if to == Dialect::Ruby
                    && owner.form == Form::This
                    && !self.getters.contains(name) =>
            {
                self.leaf(Type::Variable, &format!("@{name}"));
                return self.close_all(1);
            }
            (Form::Field(name), _) => {
                _ = self.open_named(Type::AttributeAccess, Key::Attribute, name)
            }
            (Form::New(name), _) if to == Dialect::Python => {
                _ = self.open_named(Type::FunctionCall, Key::Name, name)
            }
            (Form::New(name), _) => {
                _ = self
                    .open_named(Type::FunctionCall, Key::Name, &format!("{name}.new"))
                    .with(Key::Form, "new")
            }
            (Form::Map, _) if to == Dialect::Haskell => {
                return self.idiom("map_of", &[Form::List.of(parts)]);
            }
            (Form::List | Form::Tuple | Form::Cons | Form::Map, _) => {
                return self.collection(code, Self::code, None);
            }
            (Form::Interpolation, _) if to == Dialect::Erlang => {
                self.open_named(Type::FunctionCall, Key::Name, "lists.concat");
                return self.close_with(&[Form::List.of(parts)]);
            }
            (Form::Interpolation, _) if to == Dialect::Haskell => {
                let joined = parts
                    .iter()
                    .cloned()
                    .rev()
                    .reduce(|right, left| idiom("concat", [left, right]));
                return self.code(&joined.unwrap_or(Form::Text(Vec::new()).into()));
            }
            (Form::Interpolation, _) => _ = self.open(Type::StringInterpolation),
            (Form::Comprehension, [value, clauses @ ..]) => {
                self.open(Type::Comprehension);
                self.code(value)?;
                for clause in clauses {
                    if clause.form == Form::Generator {
                        self.open(Type::Generator);
                        self.pattern(&clause.parts[0]).and(self.close_with(&clause.parts[1..]))?;
                    } else {
                        self.open(Type::Filter);
                        self.close_with(std::slice::from_ref(clause))?;
                    }
                }
                return self.close_all(1);
            }
            _ => return self.lacks("such code"),
        }
        self.close_with(parts)
    }

    fn collection(
        &mut self,
        code: &Code,
        each: fn(&mut Self, &Code) -> Emitted,
        pair_form: Option<&'static str>,
    ) -> Emitted {
        let kind = match code.form {
            Form::Map => Type::Map,
            Form::Tuple => Type::Tuple,
            _ => Type::List,
        };
        self.open(kind);
        for (index, part) in code.parts.iter().enumerate() {
            if code.form == Form::Cons && index + 2 == code.parts.len() {
                self.open_native("cons");
                self.open(Type::Form).value("|");
            }
            if kind == Type::Map {
                self.open(Type::Pair).with_some(Key::Form, pair_form);
                self.code(&part.parts[0])
                    .and_then(|()| each(self, &part.parts[1]))
                    .and(self.close_all(1))?;
            } else {
                each(self, part)?;
            }
        }
        self.close_all(if code.form == Form::Cons { 3 } else { 1 })
    }

    pub fn pattern(&mut self, code: &Code) -> Emitted {
        match (&code.form, &code.parts[..]) {
            (Form::Map, _) if self.to == Dialect::Haskell => self.lacks("patterns for maps"),
            (Form::Cons, [only]) => self.pattern(only),
            // Ruby takes an array apart with a tuple's commas.
            (Form::List, _) if self.to == Dialect::Ruby => {
                self.pattern(&Form::Tuple.of(code.parts.clone()))
            }
            (Form::Tuple | Form::List, _) if self.to == Dialect::JavaScript => {
                let part = |this: &mut Self, part: &Code| match part.form {
                    Form::Wildcard => {
                        this.open(Type::Wildcard);
                        this.close_all(1)
                    }
                    _ => this.pattern(part),
                };
                self.collection(code, part, None)
            }
            (Form::List | Form::Tuple | Form::Cons | Form::Map, _) => {
                self.collection(code, Self::pattern, Some("exact"))
            }
            (Form::Both, [left, right]) => {
                self.open(Type::InlineMatch);
                let sides = if right.name().is_some() && self.to == Dialect::Haskell {
                    [right, left]
                } else {
                    [left, right]
                };
                sides.into_iter().try_for_each(|side| self.pattern(side)).and(self.close_all(1))
            }
            _ => self.code(code),
        }
    }

    fn idiom(&mut self, name: &'static str, operands: &[Code]) -> Emitted {
        let Some(spelling) = idioms::named(name).written(self.to) else {
            return self.lacks(&format!("way to say `{name}`"));
        };
        let uses =
            |index| spelling.meta.ids().filter(|&id| spelling.operand(id) == Some(index)).count();
        let is_deferred = spelling.meta.ids().any(|id| spelling.meta[id].kind == Type::Lambda);
        let is_costly = |(index, operand): (usize, &Code)| {
            !operand.is_cheap()
                && (uses(index) > 1 || is_deferred && name != "sum" && name != "sort")
        };
        if !operands.iter().enumerate().any(is_costly) {
            return self.spell(spelling, NodeId::ROOT, operands);
        }
        // An operand that is written twice must still be worked out once.
        let params: Vec<_> =
            ["left_", "right_", "third_"].into_iter().take(operands.len()).map(variable).collect();
        let mut function = lambda(params.clone(), idiom(name, params));
        if self.to.is_functional() {
            let body = &mut function.parts[0].parts[2].parts;
            *body = body.remove(0).parts;
        }
        self.code(&Form::Apply.of([&[function], operands].concat()))
    }

    fn spell(&mut self, spelling: &Spelling, id: NodeId, operands: &[Code]) -> Emitted {
        let meta = &spelling.meta;
        if let Some(key) = meta[id].field {
            self.out.under(key);
        }
        match spelling.operand(id).and_then(|index| operands.get(index)) {
            Some(block)
                if block.form == Form::Lambda && meta[NodeId::ROOT].kind == Type::CollectionOp =>
            {
                return self.lambda(&block.parts, true);
            }
            Some(operand) => return self.code(operand),
            None => {}
        }
        let value = self.copied(meta, meta[id].value);
        self.open(meta[id].kind).value(value);
        for &(key, value) in meta.attributes(id) {
            let value = self.copied(meta, value);
            self.out.with(key, value);
        }
        meta.below(id).try_for_each(|part| self.spell(spelling, part, operands))?;
        self.close_all(1)
    }
}
