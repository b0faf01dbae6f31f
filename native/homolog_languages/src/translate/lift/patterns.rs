//! Patterns, and the targets of assignments.

use super::Lifter;
use crate::translate::code::{Code, Form, all, idiom};
use crate::translate::idioms::Shape;
use crate::translate::{Dialect, Outcome, refuse};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

impl Lifter<'_> {
    /// Whether `id` is a field or an index, as a target may be.
    pub fn is_place(&self, id: NodeId) -> bool {
        self.is(id, Type::AttributeAccess)
            || self.form(id) == "brackets"
            || self.meta.word(id, Key::Scope) == "instance"
    }

    /// The left side of an assignment to variables that may exist already.
    pub fn target(&mut self, id: NodeId) -> Outcome {
        let (meta, level, from) = (self.meta, self.level, self.from);
        let name = meta.name(id);
        match (meta[id].kind, self.binding(name).cloned()) {
            (Type::Variable, _) if matches!(meta.word(id, Key::Scope), "global" | "class") => {
                self.unsupported(id)
            }
            (Type::Variable, Some(found))
                if found.level == level && !(found.is_captured && self.to.is_functional()) =>
            {
                Ok(found.code)
            }
            (Type::Variable, Some(found))
                if found.level == level
                    || from != Dialect::Python && (found.level > 0 || from != Dialect::Ruby) =>
            {
                refuse(id, format!("{name} changes while a function shares it"))
            }
            (Type::Variable, _) if level == 0 && self.functions.contains_key(name) => {
                refuse(id, format!("{name} is defined twice"))
            }
            (Type::Variable, _) => Ok(self.declare(name, Shape::Unknown)),
            (Type::Tuple | Type::List, _) => {
                Ok(self.sequence_form(id).of(self.each(&self.children(id), Self::target)?))
            }
            _ if self.is_place(id) => self.value(id),
            _ => self.unsupported(id),
        }
    }

    /// Ruby has arrays alone.
    pub fn sequence_form(&self, id: NodeId) -> Form {
        if self.is(id, Type::Tuple) && self.from != Dialect::Ruby {
            Form::Tuple
        } else {
            Form::List
        }
    }

    /// What was declared from `start` on is part of the same pattern. A variable that has to
    /// equal another becomes a new one, with a test. Only with `shadows` are outer names hidden.
    pub fn pattern(
        &mut self,
        id: NodeId,
        start: usize,
        shadows: bool,
        tests: &mut Vec<Code>,
    ) -> Outcome {
        let (meta, children) = (self.meta, self.children(id));
        let mut inner = |this: &mut Self, ids: &[NodeId]| -> Outcome<Vec<Code>> {
            ids.iter().map(|&id| this.pattern(id, start, shadows, tests)).collect()
        };
        let code = match (meta[id].kind, &children[..]) {
            (Type::Wildcard, _) => Form::Wildcard.into(),
            (Type::Variable | Type::Param, _)
                if meta.name(id) == "_" && self.from != Dialect::JavaScript =>
            {
                Form::Wildcard.into()
            }
            (Type::Variable | Type::Param, _) if meta.word(id, Key::Scope).is_empty() => {
                let known = self.scope[if shadows { start } else { 0 }..]
                    .iter()
                    .rfind(|it| it.source == meta.name(id));
                match known.map(|it| it.code.clone()) {
                    Some(value) => self.equal_to(value, tests),
                    None => self.declare(meta.name(id), Shape::Unknown),
                }
            }
            (Type::Literal, _) => self.value(id)?,
            (Type::UnaryOp, &[number]) if self.is(number, Type::Literal) => match self.value(id)? {
                code if code.parts.is_empty() => code,
                code => self.equal_to(code, tests),
            },
            (Type::List, [earlier @ .., last]) if matches!(self.hint(*last), "cons" | "splat") => {
                Form::Cons.of(inner(self, &[earlier, &self.inside(*last)].concat())?)
            }
            (Type::List | Type::Tuple, _) => self.sequence_form(id).of(inner(self, &children)?),
            (Type::InlineMatch, _) => Form::Both.of(inner(self, &children)?),
            (Type::Map, _) if meta.below(id).count() == children.len() => {
                let mut entries = Vec::new();
                for [key, value] in children.iter().filter_map(|&pair| meta.exactly(pair)) {
                    entries.push(
                        Form::Tuple.of([vec![self.value(key)?], inner(self, &[value])?].concat()),
                    );
                }
                Form::Map.of(entries)
            }
            (Type::LanguageSpecific, _) if self.hint(id) == "pin" && self.inside(id).len() == 1 => {
                let value = self.value(self.inside(id)[0])?;
                self.equal_to(value, tests)
            }
            _ => return self.unsupported(id),
        };
        match code.form {
            Form::Cons if code.parts.is_empty() => self.unsupported(id),
            _ => Ok(code.at(id)),
        }
    }

    fn equal_to(&mut self, value: Code, tests: &mut Vec<Code>) -> Code {
        let found = Code::from(Form::Variable(self.names.fresh("found")));
        tests.push(idiom("equal_values", [found.clone(), value]));
        found
    }

    /// What follows Ruby's `when`: a literal, or a range to lie in.
    pub fn compared(&mut self, id: NodeId, tests: &mut Vec<Code>) -> Outcome {
        let Some([low, high]) = self.meta.exactly(id).filter(|_| self.is(id, Type::Range)) else {
            return if self.is(id, Type::Variable) {
                self.unsupported(id)
            } else {
                self.pattern(id, 0, true, tests)
            };
        };
        let found = Code::from(Form::Variable(self.names.fresh("found")));
        let mut ends = Vec::new();
        for (end, test) in [
            (low, "at_least"),
            (high, if self.variant(id).is_empty() { "at_most" } else { "less" }),
        ] {
            if self.form(end) != "omitted" {
                ends.push(idiom(test, [found.clone(), self.value(end)?]));
            }
        }
        tests.push(all(ends));
        Ok(found)
    }
}
