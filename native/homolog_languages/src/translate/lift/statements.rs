//! Bodies, bindings, branches and loops.

use super::Lifter;
use crate::translate::code::{Code, Form, all, arm, failure, idiom};
use crate::translate::idioms::Shape;
use crate::translate::{Dialect, Outcome, refuse};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

impl Lifter<'_> {
    pub fn comment(&self, id: NodeId) -> Code {
        let text =
            String::from_utf8_lossy(self.meta.bytes(self.meta[id].value).unwrap_or_default());
        Form::Comment(text.trim().into()).into()
    }

    pub fn statements(&mut self, ids: &[NodeId]) -> Outcome<Vec<Code>> {
        let is_open =
            |id| self.is(id, Type::Block) && matches!(self.form(id), "where" | "declarations");
        let ids: Vec<_> = ids
            .iter()
            .flat_map(|&id| if is_open(id) { self.children(id) } else { vec![id] })
            .collect();
        let mut groups = self.grouped(&ids);
        if self.from == Dialect::Haskell {
            groups = self.by_need(groups)?;
        }
        let mut lifted = Vec::new();
        for group in groups {
            match self.statement(&group)?.at(group[0]) {
                inner if inner.form == Form::Block && !inner.parts.is_empty() => {
                    lifted.extend(inner.parts)
                }
                inner => lifted.push(inner),
            }
        }
        Ok(lifted)
    }

    /// Haskell's bindings may come in any order. Here each follows those that it uses.
    fn by_need(&self, mut waiting: Vec<Vec<NodeId>>) -> Outcome<Vec<Vec<NodeId>>> {
        let meta = self.meta;
        let name =
            |id| if self.is(id, Type::Variable) { meta.name(id) } else { meta.text(id, Key::Name) };
        let bound = |id| match meta[id].kind {
            Type::FunctionDef => vec![name(id)],
            Type::InlineMatch => {
                self.below(id.next()).map(name).filter(|name| !name.is_empty()).collect()
            }
            _ => Vec::new(),
        };
        let mut sorted = Vec::new();
        while let Some(first) = waiting.first().map(|group| group[0]) {
            let is_ready = |group: &Vec<NodeId>| {
                let later: Vec<_> = waiting
                    .iter()
                    .filter(|other| *other != group)
                    .flat_map(|other| bound(other[0]))
                    .collect();
                let is_value = bound(group[0]).is_empty() && !self.is(group[0], Type::Comment);
                later.is_empty()
                    || !is_value
                        && !group
                            .iter()
                            .flat_map(|&id| self.below(id))
                            .any(|id| later.contains(&name(id)))
            };
            let ready = waiting
                .iter()
                .position(is_ready)
                .map_or_else(|| refuse(first, "these bindings need each other"), Ok)?;
            sorted.push(waiting.remove(ready));
        }
        Ok(sorted)
    }

    fn statement(&mut self, group: &[NodeId]) -> Outcome {
        let (meta, id) = (self.meta, group[0]);
        Ok(match (meta[id].kind, &self.children(id)[..]) {
            (Type::Comment, _) => self.comment(id),
            (Type::FunctionDef, _)
                if meta.get(id, Key::Modifiers).is_none() && self.from != Dialect::Ruby =>
            {
                let name = self.declare(meta.text(id, Key::Name), Shape::Unknown);
                let function = Form::Lambda.of(self.each(group, Self::clause)?);
                self.bind(name, function)
            }
            (Type::EarlyReturn, []) => Form::Return.of([Form::Nil.into()]),
            (Type::EarlyReturn, &[value]) => Form::Return.of([self.value(value)?]),
            (Type::Variable, _) if self.variant(id) == "declaration" => {
                let name = self.declare(meta.name(id), Shape::Unknown);
                if self.to == Dialect::Haskell {
                    Form::Block.into()
                } else {
                    Form::Bind.of([name, Form::Nil.into()])
                }
            }
            (Type::Assignment | Type::InlineMatch, &[target, value])
                if self.variant(id).is_empty() =>
            {
                self.assignment(id, target, value)?
            }
            (Type::AugmentedAssignment, &[target, value]) => {
                let (old, value) = (self.value(target)?, self.value(value)?);
                if !old.parts.iter().all(Code::is_cheap) {
                    return self.unsupported(id);
                }
                let new = self.operation(id, meta.word(id, Key::Operator), old, value)?;
                self.assign(id, target, new)?
            }
            (Type::Loop, _) => self.repetition(id)?,
            (Type::FunctionCall, &[ref ends @ .., block])
                if meta.has(block, Key::Block) && meta.field(id, Key::Receiver).is_some() =>
            {
                self.counting(id, ends, block)?
            }
            (Type::LanguageSpecific, _)
                if meta[id].size == 2
                    && !meta.name(id.next()).contains(' ')
                    && self.hint(id) == "break" =>
            {
                Form::Break.into()
            }
            (Type::LanguageSpecific, _) if matches!(meta.name(id.next()), "continue" | "next") => {
                Form::Continue.into()
            }
            _ => match self.value(id)? {
                code if code.form == Form::Idiom("append") => self.change(code, "concat")?,
                code => code,
            },
        })
    }

    fn bind(&mut self, target: Code, value: Code) -> Code {
        let (shape, is_own) = (
            self.shape(&value),
            matches!(value.form, Form::List | Form::Map | Form::Comprehension),
        );
        let shared = if value.name().is_some() || value.is_function() {
            value.variables()
        } else {
            Vec::new()
        };
        for binding in &mut self.scope {
            if binding.code.name().is_some_and(|name| shared.iter().any(|it| it == name)) {
                (binding.is_own, binding.is_captured) =
                    (false, binding.is_captured || value.is_function());
            }
            if target.name().is_some() && binding.code.name() == target.name() {
                // A number that was a float once may still be one.
                let is_kept = shape == Shape::Unknown
                    || binding.shape == Shape::Float && shape == Shape::Number;
                (binding.shape, binding.is_own) = (
                    if is_kept { binding.shape } else { shape },
                    is_own || binding.is_own && value.name().is_none(),
                );
            }
        }
        Form::Bind.of([target, value])
    }

    fn assignment(&mut self, id: NodeId, target: NodeId, value: NodeId) -> Outcome {
        let target = if self.is(target, Type::TypeAnnotation) { target.next() } else { target };
        // `a = b = 1`
        if matches!(self.meta[value].kind, Type::Assignment | Type::InlineMatch)
            && self.is(value.next(), Type::Variable)
        {
            let (inner, again) = (self.statement(&[value])?, self.value(value.next())?);
            return Ok(Form::Block.of([inner, self.assign(id, target, again)?]));
        }
        let value = self.value(value)?;
        self.assign(id, target, value)
    }

    fn assign(&mut self, id: NodeId, target: NodeId, mut value: Code) -> Outcome {
        let (mut tests, start) = (Vec::new(), self.scope.len());
        let is_new = self.is(id, Type::InlineMatch) || matches!(self.form(id), "const" | "let");
        let mut target = match self.is_place(target) {
            true => self.value(target)?,
            false if is_new => {
                self.pattern(target, start, self.from != Dialect::Erlang, &mut tests)?
            }
            false => self.target(target)?,
        };
        match (&target.form, &value.form) {
            _ if !tests.is_empty() => return self.unsupported(id),
            (Form::Idiom("at" | "get"), _) => {
                return self.change(Form::Bind.of([target, value]).at(id), "with_entry");
            }
            (Form::Field(_), _) if self.to.is_functional() => {
                return self.to.lacks(&target, "objects");
            }
            (Form::Idiom(_), _) => return self.unsupported(id),
            (Form::List | Form::Tuple, Form::List | Form::Tuple) if !self.from.is_functional() => {
                (target.form, value.form) = (Form::Tuple, Form::Tuple)
            }
            (Form::Tuple, _)
                if self.from == Dialect::Python && self.shape(&value) == Shape::List =>
            {
                target.form = Form::List
            }
            _ => {}
        }
        if self.to.is_functional() && !target.is_pattern() && !self.from.is_functional() {
            return self.unsupported(id);
        }
        Ok(self.bind(target, value))
    }

    /// Changes a list or a map in place. Where nothing changes in place, the variable gets a new
    /// one, which is the same only if no other name has the old.
    fn change(&mut self, code: Code, copy: &'static str) -> Outcome {
        let (origin, place) =
            (code.origin, if code.form == Form::Bind { &code.parts[0] } else { &code });
        let subject = place.parts[0].clone();
        let is_own = self.scope.iter().any(|it| {
            it.is_own
                && it.level == self.level
                && subject.name().is_some()
                && it.code.name() == subject.name()
        });
        let operands = match (&place.form, copy) {
            _ if !self.to.is_functional() && !matches!(subject.form, Form::Call(_)) => {
                return Ok(code);
            }
            (Form::Idiom("get"), _) if is_own => {
                vec![subject.clone(), place.parts[1].clone(), code.parts[1].clone()]
            }
            (_, "concat") if is_own => {
                vec![subject.clone(), Form::List.of([code.parts[1].clone()])]
            }
            _ => {
                return refuse(
                    origin,
                    format!("{} cannot change this value in place", self.to.title()),
                );
            }
        };
        Ok(Form::Bind.of([subject, idiom(copy, operands)]))
    }

    /// A branch, whose variables are its own in the languages that say so.
    pub fn branch(&mut self, id: NodeId) -> Outcome {
        let ids = match self.meta[id].kind {
            Type::Plain => Vec::new(),
            Type::Block if matches!(self.form(id), "do" | "," | "bindings") => {
                return self.unsupported(id);
            }
            Type::Block | Type::MatchArm => self.children(id),
            _ => vec![id],
        };
        let start = self.scope.len();
        let block = Form::Block.of(self.statements(&ids)?).at(id);
        let outlives = |name: &str| {
            self.from == Dialect::JavaScript
                && self.below(id).any(|it| {
                    self.form(it) == "var"
                        && [it, it.next()]
                            .iter()
                            .any(|&it| it.index() < self.meta.count() && self.meta.name(it) == name)
                })
        };
        if !matches!(self.from, Dialect::Python | Dialect::Ruby)
            && (self.from != Dialect::Erlang
                || !self.is(id, Type::Block)
                || self.form(id).is_empty())
        {
            let kept: Vec<_> =
                self.scope[start..].iter().filter(|it| outlives(it.source)).cloned().collect();
            self.scope.splice(start.., kept);
        }
        Ok(block)
    }

    pub fn conditional(&mut self, id: NodeId, [test, yes, no]: [NodeId; 3]) -> Outcome {
        let is_partial = self.variant(id) == "partial"
            || self.form(id).starts_with("cond") && self.is(no, Type::Plain);
        // Haskell tries the next clause, if there is one.
        if is_partial && self.from == Dialect::Haskell && self.has_later_clause(id) {
            return self.unsupported(id);
        }
        let (test, yes) = (self.test(test)?, self.branch(yes)?);
        let no = if is_partial { Form::Block.of([failure()]) } else { self.branch(no)? };
        Ok(if test.is_true() { yes } else { Form::If.of([test, yes, no]) })
    }

    fn has_later_clause(&self, id: NodeId) -> bool {
        let (meta, next) = (self.meta, self.meta.after(id));
        let owner = (0..id.index()).rev().map(NodeId::new).find(|&it| {
            meta.after(it) == next && matches!(meta[it].kind, Type::FunctionDef | Type::MatchArm)
        });
        let later =
            (next.index()..meta.count()).map(NodeId::new).find(|&it| !self.is(it, Type::Comment));
        owner.zip(later).is_some_and(|(owner, later)| {
            meta[owner].kind == meta[later].kind
                && meta.text(owner, Key::Name) == meta.text(later, Key::Name)
        })
    }

    fn repetition(&mut self, id: NodeId) -> Outcome {
        let meta = self.meta;
        if !self.variant(id).is_empty()
            || meta.field(id, Key::Else).is_some()
            || meta.get(id, Key::Modifiers).is_some()
        {
            return self.unsupported(id);
        }
        let start = self.scope.len();
        let code = match self.children(id)[..] {
            [item, items, body] => {
                let items = self.iterated(items)?;
                let item = self.pattern(item, start, true, &mut Vec::new())?;
                let declared = start..self.scope.len();
                let body = self.branch(body)?;
                // Python's item outlives its loop. Here a later use of the name finds no value.
                self.scope.drain(declared);
                Form::Each.of([item, items, body])
            }
            [test, body] => {
                let mut before = self.statements(&Vec::from_iter(meta.field(id, Key::Init)))?;
                let (test, mut body) = (self.test(test)?, self.branch(body)?);
                let step = self.statements(&Vec::from_iter(meta.field(id, Key::Step)))?;
                step_before_continue(&mut body, &step);
                body.parts.extend(step);
                before.push(Form::While.of([test, body]).at(id));
                Form::Block.of(before)
            }
            _ => return self.unsupported(id),
        };
        if meta.field(id, Key::Init).is_some_and(|init| self.form(init) == "let") {
            self.scope.truncate(start);
        }
        Ok(code)
    }

    /// Ruby's `n.times { |i| ... }` and `a.upto(b) { |i| ... }`.
    fn counting(&mut self, id: NodeId, ends: &[NodeId], block: NodeId) -> Outcome {
        let (meta, start) = (self.meta, self.scope.len());
        let params: Vec<_> = meta.fields(block, Key::Params).collect();
        let name = match (meta.text(id, Key::Name).rsplit('.').next(), ends, params.len()) {
            (Some("times"), [], 0 | 1) => "count_to",
            (Some("upto"), [_], 0 | 1) => "range",
            _ => return self.unsupported(id),
        };
        let ends: Vec<_> = meta.fields(id, Key::Receiver).chain(ends.iter().copied()).collect();
        let items = idiom(name, self.each(&ends, Self::value)?);
        let item = params
            .first()
            .map_or(Form::Wildcard.into(), |&param| self.declare(meta.name(param), Shape::Number));
        let body = Form::Block.of(self.statements(&self.children(block))?);
        self.scope.truncate(start);
        Ok(Form::Each.of([item, items, body]))
    }

    pub fn pattern_match(&mut self, id: NodeId, subject: NodeId, arms: &[NodeId]) -> Outcome {
        let (mut parts, meta) = (vec![self.value(subject)?], self.meta);
        let breaks = |it| self.hint(it) == "break" && self.from == Dialect::JavaScript;
        if !self.variant(id).is_empty() || self.below(id).any(breaks) {
            return self.unsupported(id);
        }
        for &each in arms {
            let pattern = meta.field(each, Key::Pattern).unwrap_or(each);
            for choice in if self.hint(pattern) == "alternatives" {
                self.inside(pattern)
            } else {
                vec![pattern]
            } {
                let (mut tests, start) = (Vec::new(), self.scope.len());
                let pattern = match self.variant(each) {
                    "" => self.pattern(choice, start, self.from != Dialect::Erlang, &mut tests)?,
                    _ => self.compared(choice, &mut tests)?,
                };
                let declared = start..self.scope.len();
                tests.extend(
                    meta.field(each, Key::Guard).map(|guard| self.test(guard)).transpose()?,
                );
                parts.push(Form::Arm.of([pattern, all(tests), self.branch(each)?]).at(each));
                self.scope.drain(declared);
            }
        }
        let is_total = parts[1..].iter().any(|it| {
            it.parts[1].is_true() && it.parts[0].parts.is_empty() && it.parts[0].is_plain_target()
        });
        if !is_total && !self.from.is_functional() && self.form(id) != "in" {
            parts.push(arm(Form::Wildcard.into(), []));
        }
        Ok(Form::Match.of(parts))
    }

    /// Only a handler of any error has a translation: their classes differ.
    pub fn exception_handling(
        &mut self,
        id: NodeId,
        [body, handlers, finally]: [NodeId; 3],
    ) -> Outcome {
        let (meta, arms) = (self.meta, self.children(handlers));
        if meta.field(id, Key::Else).is_some() || arms.len() > 1 {
            return self.unsupported(id);
        }
        let mut parts = vec![self.branch(body)?, self.branch(finally)?];
        for each in arms {
            let whole = meta.field(each, Key::Pattern).unwrap_or(each);
            let error = match (self.variant(each), &self.children(whole)[..]) {
                ("class", []) if matches!(meta.name(whole), "Exception" | "StandardError") => None,
                ("catch", &[class, reason])
                    if self.is(class, Type::Wildcard)
                        || meta.atom(meta[class].value) == Some("error") =>
                {
                    Some(reason)
                }
                ("", []) => Some(whole),
                _ => return self.unsupported(each),
            };
            let is_any = |it| {
                self.is(it, Type::Wildcard)
                    || self.is(it, Type::Variable) && meta.word(it, Key::Scope).is_empty()
            };
            if error.is_some_and(|it| !is_any(it)) || meta.field(each, Key::Guard).is_some() {
                return self.unsupported(each);
            }
            let start = self.scope.len();
            let error = error.map_or(Ok(Form::Wildcard.into()), |it| {
                self.pattern(it, start, true, &mut Vec::new())
            })?;
            parts.push(arm(error, self.branch(each)?.parts));
        }
        Ok(Form::Try.of(parts))
    }
}

fn step_before_continue(code: &mut Code, step: &[Code]) {
    if matches!(code.form, Form::While | Form::Each | Form::Lambda) {
        return;
    }
    code.parts.iter_mut().for_each(|part| step_before_continue(part, step));
    if let Some(index) = code.parts.iter().position(|part| part.form == Form::Continue) {
        code.parts.splice(index..index, step.to_vec());
    }
}
