//! Values, calls and collections.

use super::Lifter;
use crate::translate::code::{Code, Form, idiom, lambda, variable};
use crate::translate::idioms::{self, Shape};
use crate::translate::names::{Names, is_built_in};
use crate::translate::{Dialect, Outcome, refuse};
use homolog_core::meta::{Key, Type, Value};
use homolog_core::tree::NodeId;

impl<'m> Lifter<'m> {
    pub fn value(&mut self, id: NodeId) -> Outcome {
        let (meta, children) = (self.meta, self.children(id));
        if meta.has(id, Key::NullSafe) {
            return self.unsupported(id);
        }
        let code = match (meta[id].kind, &children[..]) {
            (Type::Literal, _) => self.literal(id)?,
            (Type::Variable, _) => self.variable(id)?,
            _ if !self.is_own_name(id)
                && let Some((found, operands)) = idioms::recognize(meta, id, self.from) =>
            {
                let lift = if matches!(found.name, "sum" | "minimum" | "maximum" | "sort") {
                    Self::iterated
                } else {
                    Self::value
                };
                let operands = self.each(&operands, lift)?;
                self.refine(id, found.name, operands)?
            }
            (Type::FunctionCall, _) => self.call(id, &children)?,
            (Type::AttributeAccess, &[owner])
                if self.variant(id).is_empty() && meta.below(id).count() == 1 =>
            {
                let (owner, name) = (self.value(owner)?, meta.text(id, Key::Attribute));
                match self.from {
                    Dialect::Elixir => idiom("get", [owner, Form::Symbol(name.into()).into()]),
                    Dialect::JavaScript
                        if self.to.is_functional() || self.shape(&owner) == Shape::Map =>
                    {
                        idiom("get", [owner, Form::Text(name.into()).into()])
                    }
                    _ => self.member(owner, name),
                }
            }
            (Type::UnaryOp, &[operand])
                if meta.word(id, Key::Operator) == "+" && self.from != Dialect::JavaScript =>
            {
                self.value(operand)?
            }
            (Type::BinaryOp, &[left, right])
                if meta.word(id, Key::Operator) == "===" && self.is(right, Type::Literal) =>
            {
                idiom("equal", self.each(&[left, right], Self::value)?)
            }
            (Type::List, [earlier @ .., last]) if self.hint(*last) == "cons" => {
                Form::Cons.of(self.each(&[earlier, &self.inside(*last)].concat(), Self::value)?)
            }
            (Type::List | Type::Tuple, _) if self.variant(id).is_empty() => {
                self.sequence_form(id).of(self.each(&children, Self::value)?)
            }
            (Type::Map, _) if meta.below(id).count() == children.len() => {
                let entry = |this: &mut Self, pair| {
                    Ok(Form::Tuple.of(this.each(&this.children(pair), Self::value)?))
                };
                Form::Map.of(self.each(&children, entry)?)
            }
            (Type::Range, &[first, last])
                if meta
                    .field(id, Key::Step)
                    .is_some_and(|step| meta[step].value == Value::Integer(1)) =>
            {
                let ends = self.each(&[first, last], Self::value)?;
                self.refine(id, "range", ends)?
            }
            (Type::StringInterpolation, _) => Form::Interpolation.of(self
                .each(&children, Self::value)?
                .into_iter()
                .map(|it| self.printed(it))
                .collect::<Vec<_>>()),
            (Type::Conditional, &[test, yes, no]) => self.conditional(id, [test, yes, no])?,
            (Type::PatternMatch, [subject, arms @ ..]) => self.pattern_match(id, *subject, arms)?,
            (Type::ExceptionHandling, &[body, handlers, finally]) => {
                self.exception_handling(id, [body, handlers, finally])?
            }
            (Type::Block, _) => self.branch(id)?,
            (Type::Lambda, _) => self.lambda(id)?,
            (Type::CollectionOp, [function, items, rest @ ..]) => {
                self.collection_op(id, *function, *items, rest)?
            }
            (Type::Comprehension, [value, clauses @ ..])
                if matches!(self.variant(id), "" | "lazy")
                    && meta.below(id).count() == children.len() =>
            {
                self.scoped(|this| this.comprehension(*value, clauses))?
            }
            (Type::Pair, _) => {
                return refuse(id, "this :pair is a keyword argument, which has no translation");
            }
            _ => return self.unsupported(id),
        };
        Ok(code.at(id))
    }

    /// Whether `id` names something of this code, which hides what the library has.
    fn is_own_name(&mut self, id: NodeId) -> bool {
        let name = self
            .meta
            .text(id, if self.is(id, Type::FunctionCall) { Key::Name } else { Key::Attribute });
        let is_member =
            self.is(id, Type::AttributeAccess) || self.meta.field(id, Key::Receiver).is_some();
        let has_own_arity = |known: &Vec<(usize, String)>| {
            !matches!(self.from, Dialect::Erlang | Dialect::Elixir)
                || known.iter().any(|it| it.0 == self.meta.children(id).count())
        };
        match is_member {
            true => {
                self.members.contains_key(&Names::member(name.rsplit('.').next().unwrap_or(name)))
            }
            false => {
                self.functions.get(name).is_some_and(has_own_arity)
                    || self.calls_variables() && self.binding(name).is_some()
            }
        }
    }

    /// Whether `f(x)` calls a variable `f`.
    fn calls_variables(&self) -> bool {
        matches!(self.from, Dialect::Python | Dialect::JavaScript | Dialect::Haskell)
    }

    fn literal(&self, id: NodeId) -> Outcome {
        let (meta, value) = (self.meta, self.meta[id].value);
        Ok(match (meta.word(id, Key::Subtype), value) {
            _ if self.variant(id) == "character" || self.form(id) == "omitted" => {
                return self.unsupported(id);
            }
            ("integer", Value::Integer(number)) => Form::Integer(number),
            ("integer" | "float", _) => Form::Number,
            ("string", _) => Form::Text(meta.bytes(value).unwrap_or_default().into()),
            ("symbol", _) => Form::Symbol(meta.atom(value).unwrap_or("").into()),
            ("boolean", _) => Form::Boolean(meta.atom(value) == Some("true")),
            ("null", _) => Form::Nil,
            _ => return self.unsupported(id),
        }
        .into())
    }

    fn member(&self, owner: Code, name: &str) -> Code {
        let name = Names::member(name);
        let is_called = self.from == Dialect::Ruby && self.members.get(&name) == Some(&true);
        if is_called { Form::Method(name) } else { Form::Field(name) }.of([owner])
    }

    fn variable(&mut self, id: NodeId) -> Outcome {
        let (name, scope) = (self.meta.name(id), self.meta.word(id, Key::Scope));
        if let Some(binding) = self.binding(name) {
            return Ok(binding.code.clone());
        }
        Ok(match (scope, self.function_name(name, 0)) {
            (_, Some((0, name)))
                if !matches!(self.from, Dialect::Python | Dialect::JavaScript)
                    || self.is_constant(id) =>
            {
                Form::Call(name).into()
            }
            (_, Some((arity, name))) => {
                self.with_missing(arity, Vec::new(), |all| Form::Call(name).of(all))
            }
            ("instance", _) if self.is_in_class && matches!(name, "self" | "this") => {
                Form::This.into()
            }
            ("instance", _) if self.is_in_class && name != "super" => {
                Form::Field(Names::member(name)).of([Form::This.into()])
            }
            ("", _)
                if self.is_in_class
                    && self.from == Dialect::Ruby
                    && self.members.contains_key(name) =>
            {
                self.member(Form::This.into(), name)
            }
            ("module", _) if self.from == Dialect::Haskell => {
                let (left, right) =
                    (variable(&self.names.fresh("left")), variable(&self.names.fresh("right")));
                lambda([left.clone(), right.clone()], self.operation(id, name, left, right)?)
            }
            _ if is_built_in(self.from, name) && self.level > 0 => return self.unknown(id, name),
            ("" | "module", _)
                if name.starts_with(char::is_uppercase)
                    && self.from != Dialect::Erlang
                    && name.contains(char::is_lowercase) =>
            {
                Form::Constant(self.names.foreign(name)).into()
            }
            // Free in the code, or in Erlang bound by every branch of a `case`.
            ("" | "local", _) => self.declare(name, Shape::Unknown),
            _ => return self.unsupported(id),
        })
    }

    /// Whether the variable `id` was bound at the top, and not defined there.
    fn is_constant(&self, id: NodeId) -> bool {
        let meta = self.meta;
        !meta
            .ids()
            .any(|it| self.is(it, Type::FunctionDef) && meta.text(it, Key::Name) == meta.name(id))
    }

    fn unknown<T>(&self, id: NodeId, name: &str) -> Outcome<T> {
        refuse(id, format!("{}'s {name} has no translation here", self.from.title()))
    }

    /// An operator that is given by its name.
    pub fn operation(&self, id: NodeId, operator: &str, left: Code, right: Code) -> Outcome {
        let name = match (operator, self.from) {
            ("+", _) => "add",
            ("-", _) => "subtract",
            ("*", _) => "multiply",
            ("**", _) => "power",
            ("++", _) => "concat",
            ("//", _) | ("/", Dialect::Ruby) => "floor_divide",
            ("/", _) => "divide",
            ("%", Dialect::JavaScript) => "remainder",
            ("%", _) => "modulo",
            ("&&&", _) => "bit_and",
            ("|||", _) => "bit_or",
            ("^^^", _) => "bit_xor",
            (">>>", _) => "shift_right",
            ("<<<", _) => "shift_left",
            ("&&" | "&&=", _) => "and",
            ("||" | "||=", _) => "or",
            _ => return self.unknown(id, operator),
        };
        self.refine(id, name, vec![left, right])
    }

    /// A lambda that takes what `given` lacks of `arity` arguments.
    fn with_missing(
        &mut self,
        arity: usize,
        mut given: Vec<Code>,
        call: impl FnOnce(Vec<Code>) -> Code,
    ) -> Code {
        let params: Vec<_> =
            (given.len()..arity).map(|_| variable(&self.names.fresh("item"))).collect();
        given.extend(params.clone());
        lambda(params, call(given))
    }

    fn call(&mut self, id: NodeId, ids: &[NodeId]) -> Outcome {
        let meta = self.meta;
        let whole = meta.text(id, Key::Name);
        let own = whole
            .strip_prefix(self.module)
            .or(whole.strip_prefix("__MODULE__"))
            .or(whole.strip_prefix("self").filter(|_| !self.is_in_class));
        let name = own
            .and_then(|rest| rest.strip_prefix('.'))
            .filter(|name| self.functions.contains_key(name))
            .unwrap_or(whole);
        if matches!(
            (name, self.from),
            ("raise", _)
                | ("error" | "erlang.error", Dialect::Erlang)
                | ("error", Dialect::Haskell)
        ) {
            return self.raise(id, ids);
        } else if !self.variant(id).is_empty()
            || ids.iter().any(|&it| meta.has(it, Key::Block))
            || whole == "Access.get"
        {
            return self.unsupported(id);
        }
        let receiver = meta
            .field(id, Key::Receiver)
            .filter(|_| name == whole)
            .map(|it| self.value(it))
            .transpose()?;
        let mut arguments = self.each(ids, Self::value)?;
        let local = self.binding(name).map(|it| it.code.clone()).filter(|_| self.calls_variables());
        let defined = self.function_name(name, ids.len());
        let form = match (receiver.or(local.clone()), name.rsplit('.').next().unwrap_or(name)) {
            (Some(callee), method) => {
                arguments.insert(0, callee);
                if method.is_empty() || local.is_some() {
                    Form::Apply
                } else {
                    Form::Method(Names::member(method))
                }
            }
            _ if let Some((arity, name)) = defined => match self.from {
                Dialect::Haskell if arity > ids.len() => {
                    return Ok(self.with_missing(arity, arguments, |all| Form::Call(name).of(all)));
                }
                Dialect::Haskell if arity < ids.len() => {
                    let function =
                        Form::Call(name).of(arguments.drain(..arity).collect::<Vec<_>>());
                    arguments.insert(0, function);
                    Form::Apply
                }
                _ => Form::Call(name),
            },
            _ if is_built_in(self.from, name)
                || self.from == Dialect::Haskell && !name.starts_with(char::is_lowercase) =>
            {
                return self.unknown(id, name);
            }
            _ if self.is_in_class
                && self.from == Dialect::Ruby
                && self.members.contains_key(&Names::member(name)) =>
            {
                arguments.insert(0, Form::This.into());
                Form::Method(Names::member(name))
            }
            _ if self.classes.contains(name) => Form::New(name.into()),
            (_, "new") if name != "new" && !self.from.is_functional() => {
                Form::New(self.names.foreign(&name[..name.len() - 4]))
            }
            _ => Form::Call(self.names.foreign(name)),
        };
        Ok(form.of(arguments))
    }

    /// Only the message of an error carries over.
    fn raise(&mut self, id: NodeId, ids: &[NodeId]) -> Outcome {
        let is_class = |it| self.meta.text(it, Key::Name).starts_with(char::is_uppercase);
        let message = match *ids {
            [error] if is_class(error) && self.from != Dialect::Erlang => {
                self.meta.exactly(error).map(|[message]| message)
            }
            [message] => Some(message)
                .filter(|&it| !self.is(it, Type::Variable) || self.from != Dialect::Python),
            [_, message] => Some(message),
            _ => None,
        };
        let Some(message) = message else { return self.unsupported(id) };
        match self.value(message)? {
            Code { form: Form::Symbol(name) | Form::Constant(name), .. } => {
                Ok(idiom("raise", [Form::Text(name.into()).into()]))
            }
            message => Ok(idiom("raise", [message])),
        }
    }

    /// What is only walked need not be a list.
    pub fn iterated(&mut self, id: NodeId) -> Outcome {
        let mut code = self.value(id)?;
        match self.shape(&code) {
            Shape::Map | Shape::Text | Shape::Tuple => self.unsupported(id),
            _ if code.form == Form::Idiom("list") => Ok(code.parts.remove(0)),
            _ => Ok(code),
        }
    }

    fn collection_op(
        &mut self,
        id: NodeId,
        function: NodeId,
        items: NodeId,
        rest: &[NodeId],
    ) -> Outcome {
        let Some(name) = ["map", "filter", "reduce"]
            .into_iter()
            .find(|&it| it == self.meta.word(id, Key::OpType))
        else {
            return self.unsupported(id);
        };
        let (arity, items) = (1 + rest.len(), self.iterated(items)?);
        let mut function = match self.value(function)? {
            found if found.form == Form::Lambda => found,
            Code { form: Form::Symbol(_), .. } => return self.unsupported(function),
            found => self
                .with_missing(arity, Vec::new(), |all| Form::Apply.of([vec![found], all].concat())),
        };
        for clause in &mut function.parts {
            if clause.parts[0].parts.len() != arity {
                return self.unsupported(id);
            } else if self.variant(id) == "accumulator_first" {
                clause.parts[0].parts.reverse();
            }
            if name == "filter"
                && let [only] = &mut clause.parts[2].parts[..]
                && only.form == Form::Return
            {
                only.parts[0] = self.truth(only.parts[0].clone());
            }
        }
        Ok(idiom(name, [vec![function, items], self.each(rest, Self::value)?].concat()))
    }

    fn comprehension(&mut self, value: NodeId, clauses: &[NodeId]) -> Outcome {
        let mut parts = Vec::new();
        for &clause in clauses {
            match self.children(clause)[..] {
                [test] => parts.push(self.test(test)?),
                [item, items]
                    if self.variant(clause).is_empty()
                        && self.meta.get(clause, Key::Modifiers).is_none() =>
                {
                    let (items, mut tests) = (self.iterated(items)?, Vec::new());
                    parts.push(
                        Form::Generator
                            .of([self.pattern(item, self.scope.len(), true, &mut tests)?, items])
                            .at(clause),
                    );
                    parts.extend(tests);
                    parts.extend(
                        self.meta
                            .field(clause, Key::Guard)
                            .map(|guard| self.test(guard))
                            .transpose()?,
                    );
                }
                _ => return self.unsupported(clause),
            }
        }
        if parts.first().is_none_or(|first| first.form != Form::Generator) {
            return self.unsupported(value);
        }
        parts.insert(0, self.value(value)?);
        Ok(Form::Comprehension.of(parts))
    }
}
