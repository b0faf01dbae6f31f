//! Literals, maps, strings with interpolation and bit strings.

use super::Converter;
use crate::meta::elixir::{SPECIFIERS, is_alias_segment, is_identifier};
use crate::meta::validate::SEGMENT_TYPES;
use crate::meta::{Key, Type, Value};
use crate::syntax::{interpolated, local_name};
use crate::tree::{Kind, NodeId, Symbol, sym};

/// What follows the `::` of a segment.
#[derive(Default)]
struct Specifiers {
    words: Vec<(Key, Value)>,
    size: Option<NodeId>,
    /// As [`SPECIFIERS`] names them, or `bare_size` and `size_times_unit` for the short forms.
    order: Vec<&'static str>,
}

pub struct Segment {
    id: NodeId,
    value: NodeId,
    specifiers: Specifiers,
}

pub fn value(kind: Kind) -> Option<(&'static str, Value)> {
    Some(match kind {
        Kind::Atom(sym::NIL) => ("null", Value::Atom(sym::NIL)),
        Kind::Atom(name @ (sym::TRUE | sym::FALSE)) => ("boolean", Value::Atom(name)),
        Kind::Atom(name) => ("symbol", Value::Atom(name)),
        Kind::Integer(number) => ("integer", Value::Integer(number)),
        Kind::BigInteger(digits) => ("integer", Value::BigInteger(digits)),
        Kind::Float(bits) => ("float", Value::Float(bits)),
        Kind::String(text) => ("string", Value::String(text)),
        _ => return None,
    })
}

impl Converter<'_, '_> {
    pub(super) fn literal(&mut self, id: NodeId, kind: Kind) {
        let (subtype, value) = value(kind).unwrap_or(("null", Value::Atom(sym::NIL)));
        self.open(Type::Literal, id).with(Key::Subtype, subtype).value(value);
        self.close(id);
    }

    /// `A.B` or `__MODULE__.B`, as it is written.
    pub(super) fn module_name(&mut self, id: NodeId) -> Option<Symbol> {
        let nodes = self.nodes;
        let is_own =
            |id| matches!(nodes.kind(id), Kind::Variable(variable) if variable.name == sym::MODULE);
        let segment = |segment| match nodes.kind(segment) {
            Kind::Atom(name) if is_alias_segment(self.spelling(name)) => Some(name),
            _ => (is_own(segment) && segment == id.next() && nodes[id].arity > 1)
                .then_some(sym::MODULE),
        };
        if !nodes.is_call(id, sym::ALIASES) || nodes[id].arity == 0 {
            return is_own(id).then_some(sym::MODULE);
        }
        if nodes[id].arity == 1 {
            return segment(id.next());
        }
        let segments: Option<Vec<_>> =
            nodes.children(id).map(|id| Some(self.spelling(segment(id)?))).collect();
        let name = segments?.join(".");
        Some(self.pool.intern(&name))
    }

    /// The same, or `:lists`.
    pub(super) fn any_module_name(&mut self, id: NodeId) -> Option<Symbol> {
        match self.nodes.kind(id) {
            Kind::Atom(name) if is_identifier(self.spelling(name)) => {
                let name = format!(":{}", self.spelling(name));
                Some(self.pool.intern(&name))
            }
            _ => self.module_name(id),
        }
    }

    pub(super) fn map(&mut self, id: NodeId, map: NodeId, name: Option<NodeId>) -> Option<()> {
        let nodes = self.nodes;
        let update = nodes.exactly(map).and_then(|[only]| nodes.call(only, sym::BAR));
        let update = update.filter(|&[_, fields]| nodes.kind(fields) == Kind::List);
        let fields = nodes.children(update.map_or(map, |[_, fields]| fields));
        fields.clone().all(|field| nodes.kind(field) == Kind::Pair).then_some(())?;
        self.open(Type::Map, id);
        self.field(Key::Struct, name);
        self.field(Key::Update, update.map(|[base, _]| base));
        fields.for_each(|field| self.collection(Type::Pair, field));
        self.close(id);
        Some(())
    }

    pub(super) fn interpolation(&mut self, id: NodeId) -> Option<()> {
        let nodes = self.nodes;
        let is_text = |part| matches!(nodes.kind(part), Kind::String(_));
        let expression = |part| {
            let [_, kind] = nodes.call(part, sym::TYPE)?;
            interpolated(nodes, part).filter(
                |_| matches!(nodes.kind(kind), Kind::Variable(name) if name.name == sym::BINARY),
            )
        };
        let parts = nodes.children(id);
        (!parts.clone().all(is_text)
            && parts.clone().all(|part| is_text(part) || expression(part).is_some()))
        .then_some(())?;
        self.open(Type::StringInterpolation, id);
        for part in parts {
            match expression(part).map(|inner| (inner, nodes.kind(inner))) {
                Some((inner, Kind::String(text))) => {
                    self.open(Type::Literal, inner)
                        .with(Key::Subtype, "string")
                        .with(Key::Form, "interpolated");
                    self.out.value(Value::String(text)).close();
                }
                inner => self.child(inner.map_or(part, |(inner, _)| inner)),
            }
        }
        self.close(id);
        Some(())
    }

    pub(super) fn bits(&mut self, id: NodeId, parts: &[NodeId]) -> Option<()> {
        let byte = |&part: &NodeId| match self.nodes.kind(part) {
            Kind::Integer(value) => u8::try_from(value).ok(),
            _ => None,
        };
        if let Some(bytes) = parts.iter().map(byte).collect::<Option<Vec<_>>>() {
            let bytes = Value::String(self.pool.add_bytes(bytes));
            self.open(Type::Literal, id).with(Key::Subtype, "bytes").value(bytes);
        } else {
            self.open_segments(id, self.segments(parts)?);
        }
        self.close(id);
        Some(())
    }

    pub(super) fn segments(&self, parts: &[NodeId]) -> Option<Vec<Segment>> {
        let segment = |&id: &NodeId| match self.nodes.call(id, sym::TYPE) {
            Some([value, specifiers]) => {
                Some(Segment { id, value, specifiers: self.specifiers(specifiers)? })
            }
            None => Some(Segment { id, value: id, specifiers: Specifiers::default() }),
        };
        parts.iter().map(segment).collect()
    }

    pub(super) fn open_segments(&mut self, id: NodeId, segments: Vec<Segment>) {
        self.open(Type::Literal, id).with(Key::Subtype, "bytes");
        for Segment { id, value, specifiers: Specifiers { words, size, order } } in segments {
            let is_number =
                size.is_some_and(|size| matches!(self.nodes.kind(size), Kind::Integer(_)));
            let usual = SPECIFIERS.into_iter().filter(|key| order.contains(key));
            let is_usual = if is_number && order.len() == 1 {
                order == ["bare_size"]
            } else {
                usual.eq(order.iter().copied())
            };
            let order = (!is_usual).then(|| self.out.list(order.into_iter().map(Value::Word)));
            self.open(Type::BinSegment, id);
            words.into_iter().for_each(|(key, value)| _ = self.out.with(key, value));
            self.out.with_some(Key::Order, order);
            self.field(Key::Size, size);
            self.close_with(id, [value]);
        }
    }

    /// None if one is a macro, or comes twice.
    fn specifiers(&self, mut chain: NodeId) -> Option<Specifiers> {
        let (nodes, mut parts, mut found) = (self.nodes, Vec::new(), Specifiers::default());
        while let Some([rest, last]) = nodes.call(chain, sym::MINUS) {
            parts.push(last);
            chain = rest;
        }
        let unit = |id| {
            value(nodes.kind(id))
                .map(|(_, unit)| unit)
                .filter(|unit| matches!(unit, Value::Integer(0..)))
        };
        for part in [chain].into_iter().chain(parts.into_iter().rev()) {
            let (kind, first) = (nodes.kind(part), part.next());
            let name = local_name(kind);
            let keyed =
                |key: Key| (key.spelling(), name.map(|name| (key, Value::Atom(name))), None);
            let (spelling, word, size) =
                match (name.map_or("", |name| self.spelling(name)), kind, nodes[part].arity) {
                    ("size", Kind::Call(_), 1) => ("size", None, Some(first)),
                    ("unit", Kind::Call(_), 1) => ("unit", Some((Key::Unit, unit(first)?)), None),
                    ("*", _, 2) => (
                        "size_times_unit",
                        Some((Key::Unit, unit(nodes.after(first))?)),
                        Some(first),
                    ),
                    (_, Kind::Integer(_), _) | ("^" | "@", _, 1) => ("bare_size", None, Some(part)),
                    _ if self.roles[part].is_variable(kind) => ("bare_size", None, Some(part)),
                    ("signed" | "unsigned", Kind::Variable(_), _) => keyed(Key::Signedness),
                    ("big" | "little" | "native", Kind::Variable(_), _) => keyed(Key::Endianness),
                    (name, Kind::Variable(_), _)
                        if name != "any" && SEGMENT_TYPES.contains(&name) =>
                    {
                        keyed(Key::SegmentType)
                    }
                    _ => return None,
                };
            let is_repeated = size.is_some() && found.size.is_some()
                || word
                    .is_some_and(|(key, _)| found.words.iter().any(|&(earlier, _)| earlier == key));
            (!is_repeated).then_some(())?;
            found.size = found.size.or(size);
            found.words.extend(word);
            found.order.push(spelling);
        }
        Some(found)
    }
}
