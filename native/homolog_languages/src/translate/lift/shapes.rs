//! What kind of value some code evidently has. It decides whether `+` adds or joins, and the like.

use super::Lifter;
use crate::translate::code::{Code, Form, idiom};
use crate::translate::idioms::{self, Shape};
use crate::translate::{Dialect, Outcome};
use homolog_core::meta::{Key, Type, Value};
use homolog_core::tree::NodeId;

fn named(hint: &str) -> Shape {
    match hint {
        "int" => Shape::Number,
        "float" => Shape::Float,
        "str" => Shape::Text,
        "bool" => Shape::Boolean,
        "list" | "List" => Shape::List,
        "tuple" | "Tuple" => Shape::Tuple,
        "dict" | "Dict" => Shape::Map,
        _ => Shape::Unknown,
    }
}

impl Lifter<'_> {
    /// Notes the variables of a function that a type hint, arithmetic or a loop gives away.
    pub fn note_shapes(&mut self, function: NodeId) {
        let meta = self.meta;
        self.hinted.clear();
        for id in self.below(function) {
            let is_number = |it| matches!(meta.word(it, Key::Subtype), "integer" | "float");
            let is_arithmetic =
                matches!(meta.word(id, Key::Operator), "-" | "/" | "//" | "div" | "rem" | "**")
                    || meta.word(id, Key::Operator) == "%"
                        && meta.children(id).all(|it| meta[it].kind == Type::Variable)
                    || meta[id].kind == Type::BinaryOp
                        && meta.children(id).any(is_number)
                        && meta.word(id, Key::Category) != "boolean";
            let shown = match (meta[id].kind, meta.field(id, Key::Annotation)) {
                (Type::Param, Some(hint)) => {
                    let name = self
                        .below(hint)
                        .find(|&it| self.is(it, Type::Variable))
                        .map_or("", |it| meta.name(it));
                    self.hinted.insert(meta.name(id), named(name));
                    continue;
                }
                _ if is_arithmetic => self.children(id),
                _ => continue,
            };
            for operand in shown.into_iter().filter(|&it| meta[it].kind == Type::Variable) {
                self.hinted.entry(meta.name(operand)).or_insert(Shape::Number);
            }
        }
    }

    pub fn shape(&self, code: &Code) -> Shape {
        let of_parts = |parts: &[Code]| {
            let shapes: Vec<_> = parts.iter().map(|part| self.shape(part)).collect();
            let known = shapes
                .iter()
                .find(|&&it| it == Shape::Float)
                .or(shapes.iter().find(|&&it| it != Shape::Unknown));
            known.copied().unwrap_or(Shape::Unknown)
        };
        match &code.form {
            Form::Number if matches!(self.meta[code.origin].value, Value::Float(_)) => Shape::Float,
            Form::Number | Form::Integer(_) => Shape::Number,
            Form::Text(_) | Form::Interpolation => Shape::Text,
            Form::Boolean(_) => Shape::Boolean,
            Form::List | Form::Cons | Form::Comprehension => Shape::List,
            Form::Tuple => Shape::Tuple,
            Form::Map => Shape::Map,
            Form::Variable(name) => self
                .scope
                .iter()
                .rfind(|it| it.code.name() == Some(name))
                .map_or(Shape::Unknown, |it| it.shape),
            Form::If => of_parts(&code.parts[1..]),
            Form::Block => of_parts(&code.parts[code.parts.len().saturating_sub(1)..]),
            Form::Idiom("add" | "and" | "or" | "min" | "max" | "same") => of_parts(&code.parts),
            Form::Idiom(name) => match idioms::named(name).shape {
                Shape::Number
                    if matches!(*name, "subtract" | "multiply" | "negate" | "power" | "abs")
                        && of_parts(&code.parts) == Shape::Float =>
                {
                    Shape::Float
                }
                shape => shape,
            },
            _ => Shape::Unknown,
        }
    }

    /// A condition. Python's and JavaScript's zero and empty values are false.
    pub fn test(&mut self, id: NodeId) -> Outcome {
        let code = self.value(id)?;
        Ok(self.truth(code))
    }

    pub fn truth(&self, code: Code) -> Code {
        if let Form::Idiom("and" | "or" | "loose_and" | "loose_or") = code.form {
            let name =
                if matches!(code.form, Form::Idiom("and" | "loose_and")) { "and" } else { "or" };
            return self.logic(name, code.parts.into_iter().map(|part| self.truth(part)).collect());
        }
        match (self.shape(&code), self.from) {
            (Shape::Number | Shape::Float, Dialect::Python | Dialect::JavaScript) => {
                idiom("unequal", [code, Form::Integer(0).into()])
            }
            (Shape::Text, Dialect::Python | Dialect::JavaScript) => {
                idiom("unequal", [code, Form::Text(Vec::new()).into()])
            }
            (Shape::List, Dialect::Python) => idiom("not", [idiom("empty", [code])]),
            // A call is taken to answer with a boolean.
            (Shape::Boolean, _) | (_, Dialect::Erlang | Dialect::Haskell) => code,
            (Shape::Unknown, _)
                if self.level == 0
                    || !matches!(
                        code.form,
                        Form::Variable(_)
                            | Form::Field(_)
                            | Form::Idiom("at" | "get" | "first" | "last")
                    ) =>
            {
                code
            }
            (_, Dialect::Python) => idiom("python_truth", [code]),
            (_, Dialect::JavaScript) => idiom("javascript_truth", [code]),
            _ => idiom("ruby_truth", [code]),
        }
    }

    /// Elixir's `and`, `or` and `not` take only a boolean first.
    pub fn logic(&self, name: &'static str, operands: Vec<Code>) -> Code {
        let is_strict = matches!(self.from, Dialect::Erlang | Dialect::Haskell)
            || self.shape(&operands[0]) == Shape::Boolean
                && operands[0].form != Form::Idiom("ruby_truth");
        let loose = match name {
            _ if is_strict || self.to != Dialect::Elixir => name,
            "and" => "loose_and",
            "or" => "loose_or",
            _ => "loose_not",
        };
        idiom(loose, operands)
    }

    /// The idiom that is meant, where one spelling has several by its operands.
    pub fn refine(&self, id: NodeId, name: &'static str, mut operands: Vec<Code>) -> Outcome {
        let shapes: Vec<_> = operands.iter().map(|operand| self.shape(operand)).collect();
        let has = |shape| shapes.contains(&shape);
        let is_collection = has(Shape::List) || has(Shape::Tuple) || has(Shape::Map);
        let name = match (name, shapes[0]) {
            ("add", _)
                if has(Shape::Text)
                    && self.from == Dialect::JavaScript
                    && shapes[0] != shapes[1] =>
            {
                let parts = operands.into_iter().flat_map(|it| {
                    if it.form == Form::Interpolation { it.parts } else { vec![self.printed(it)] }
                });
                return Ok(Form::Interpolation.of(parts.collect::<Vec<_>>()));
            }
            ("add" | "concat", _) if has(Shape::Text) => "concat_text",
            ("add", _) if has(Shape::List) => "concat",
            ("add" | "subtract" | "multiply", _) if is_collection || has(Shape::Text) => {
                return self.unsupported(id);
            }
            ("modulo" | "at" | "drop" | "take", Shape::Text) => return self.unsupported(id),
            ("floor_divide", _)
                if self.from == Dialect::Ruby
                    && has(Shape::Float)
                    && !self.is(id, Type::FunctionCall) =>
            {
                "divide"
            }
            ("power", _) if shapes[1] == Shape::Float => "float_power",
            ("equal", _) if is_collection => "equal_values",
            ("unequal", _) if is_collection => {
                return Ok(idiom("not", [idiom("equal_values", operands)]));
            }
            ("append", Shape::Number) => "shift_left",
            ("length", Shape::Text) => "text_length",
            ("length", Shape::Tuple) => "size",
            ("reverse", Shape::Text) => "text_reverse",
            ("at", Shape::Tuple) => "element",
            ("at", shape)
                if shape == Shape::Map
                    || shapes[1] == Shape::Text
                    || matches!(operands[1].form, Form::Symbol(_)) =>
            {
                "get"
            }
            ("at", _) if matches!(operands[1].form, Form::Integer(..0)) => {
                return self.unsupported(id);
            }
            ("member", _) if shapes[1] == Shape::Map => {
                operands.reverse();
                "has_key"
            }
            ("length", Shape::Map) => return self.unsupported(id),
            ("member", _) if shapes[1] == Shape::Text => return self.unsupported(id),
            ("same", _) | ("text", Shape::Text) => return Ok(operands.remove(0)),
            ("list", _)
                if operands[0].form == Form::Idiom("list")
                    || matches!(operands[0].form, Form::Idiom("map" | "filter" | "reverse")) =>
            {
                return Ok(operands.remove(0));
            }
            ("negate", _) => match operands[0].form {
                Form::Integer(number @ 0..) => return Ok(Form::Integer(-number).into()),
                _ => name,
            },
            ("not", _) => {
                return Ok(
                    self.logic(name, operands.into_iter().map(|it| self.truth(it)).collect())
                );
            }
            ("and" | "or", _) => return Ok(self.logic(name, operands)),
            ("range" | "until" | "count_to", _) => {
                return Ok(idiom("list", [idiom(name, operands)]));
            }
            _ => name,
        };
        Ok(idiom(name, operands))
    }

    /// A part of an interpolation. Haskell has to be told what is no string.
    pub fn printed(&self, part: Code) -> Code {
        let is_text = matches!(self.shape(&part), Shape::Text | Shape::Unknown);
        if self.to == Dialect::Haskell && !is_text { idiom("text", [part]) } else { part }
    }
}
