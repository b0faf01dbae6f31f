//! Writes a MetaAST as terms. Equal names, keys and locations share one term each.

use super::atoms::{Vocabulary, vocabulary};
use crate::problem::Problem;
use crate::term::{Encoder, Heap, InputTerms, Raw, make_atom};
use homolog_core::meta::{Holds, Key, Meta, Type, Value};
use homolog_core::tree::{Kind, NodeId, Symbol};
use rustc_hash::FxHashMap;
use rustler::types::atom;

pub fn encode<'a>(
    heap: Heap<'a>,
    meta: &Meta<'a>,
    inputs: InputTerms<'a>,
) -> Result<Raw<'a>, Problem<'a>> {
    let mut writer = Writer {
        heap,
        meta,
        vocabulary: vocabulary(heap),
        leaves: Encoder::without_atom_count(heap, &meta.pool, inputs),
        empty_list: heap.make_list(&[]),
        names: vec![None; Symbol::KNOWN.len() + meta.pool.local_symbols()],
        entries: FxHashMap::default(),
        numbers: Default::default(),
        gathered: Vec::new(),
    };
    // From the back, so that the terms below the node in hand are on top, the first uppermost.
    let mut done: Vec<(Option<Key>, Raw, NodeId)> = Vec::new();
    for id in meta.ids().rev() {
        let end = meta.after(id);
        let first =
            done.len() - done.iter().rev().take_while(|&&(_, _, child)| child < end).count();
        let term = writer.node(id, &done[first..])?;
        done.truncate(first);
        done.push((meta[id].field, term, id));
    }
    Ok(done[0].1)
}

/// What an entry of metadata that recurs is known by.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Recurring {
    /// The address of the text.
    Word(usize, usize),
    Atom(Symbol),
    Name(Symbol),
}

struct Writer<'a, 'w> {
    heap: Heap<'a>,
    meta: &'w Meta<'a>,
    vocabulary: &'static Vocabulary,
    leaves: Encoder<'a, 'w>,
    empty_list: Raw<'a>,
    names: Vec<Option<Raw<'a>>>,
    entries: FxHashMap<(Key, Recurring), Raw<'a>>,
    /// For each key of a location, its entries by their number.
    numbers: [Vec<Option<Raw<'a>>>; 4],
    gathered: Vec<Raw<'a>>,
}

type Below<'b, 'a> = &'b [(Option<Key>, Raw<'a>, NodeId)];

impl<'a> Writer<'a, '_> {
    /// `below` is in reverse.
    fn node(&mut self, id: NodeId, below: Below<'_, 'a>) -> Result<Raw<'a>, Problem<'a>> {
        let (heap, node) = (self.heap, self.meta[id]);
        let kind = Raw::from(self.vocabulary.types[node.kind as usize]);
        Ok(match (node.kind, node.value) {
            (Type::Wildcard, _) => kind,
            (Type::Plain, value) => self.value(value)?,
            (Type::Group, _) => self.list(below, None),
            (Type::Couple, _) => heap.make_tuple(&[below[1].1, below[0].1]),
            (Type::Bare, name) => {
                heap.make_tuple(&[self.value(name)?, self.empty_list, atom::nil().into()])
            }
            (Type::Form, Value::None) => {
                let (arguments, callee) = below.split_at(below.len() - 1);
                heap.make_tuple(&[callee[0].1, self.empty_list, self.list(arguments, None)])
            }
            (Type::Form, name) => {
                heap.make_tuple(&[self.value(name)?, self.empty_list, self.list(below, None)])
            }
            (_, value) => {
                let last = match below.iter().find(|(field, ..)| field.is_none()) {
                    Some(&(_, native, _)) if node.kind == Type::LanguageSpecific => native,
                    _ if value == Value::None => self.list(below, None),
                    _ => self.value(value)?,
                };
                heap.make_tuple(&[kind, self.metadata(id, below)?, last])
            }
        })
    }

    fn list(&mut self, below: Below<'_, 'a>, field: Option<Key>) -> Raw<'a> {
        let terms = below.iter().filter(|(found, ..)| *found == field);
        terms.fold(self.empty_list, |tail, &(_, head, _)| self.heap.make_cell(head, tail))
    }

    fn metadata(&mut self, id: NodeId, below: Below<'_, 'a>) -> Result<Raw<'a>, Problem<'a>> {
        let (heap, attributes, location) =
            (self.heap, self.meta.attributes(id), self.meta[id].location);
        self.gathered.clear();
        for &(key, value) in attributes {
            let entry = if value == Value::Nodes {
                self.nodes_entry(key, below)
            } else {
                self.entry(key, value)?
            };
            self.gathered.push(entry);
        }
        let mut written = attributes.iter().fold(0u128, |bits, &(key, _)| bits | 1 << key as u32);
        for key in below.iter().rev().filter_map(|&(field, ..)| field) {
            if written & 1 << key as u32 == 0 {
                written |= 1 << key as u32;
                let entry = self.nodes_entry(key, below);
                self.gathered.push(entry);
            }
        }
        let numbers =
            [location.start.line, location.start.column, location.end.line, location.end.column];
        for (place, number) in numbers.into_iter().enumerate().filter(|&(_, number)| number > 0) {
            let make = || heap.make_entry(self.vocabulary.location[place], heap.make(number));
            let (known, index) = (&mut self.numbers[place], number as usize);
            // A line may be any number at all.
            if index >= known.len() && index <= 16 * self.meta.count() {
                known.resize(index + 64, None);
            }
            self.gathered.push(
                known.get_mut(index).map_or_else(make, |entry| *entry.get_or_insert_with(make)),
            );
        }
        Ok(heap.make_list(&self.gathered))
    }

    fn nodes_entry(&mut self, key: Key, below: Below<'_, 'a>) -> Raw<'a> {
        let single =
            below.iter().find(|(field, ..)| *field == Some(key) && key.holds() == Holds::Node);
        let value = single.map_or_else(|| self.list(below, Some(key)), |&(_, term, _)| term);
        self.heap.make_entry(self.vocabulary.keys[key as usize], value)
    }

    fn entry(&mut self, key: Key, value: Value) -> Result<Raw<'a>, Problem<'a>> {
        let recurring = match value {
            Value::Word(word) => Some((key, Recurring::Word(word.as_ptr().addr(), word.len()))),
            Value::Atom(symbol) => Some((key, Recurring::Atom(symbol))),
            Value::Name(symbol) => Some((key, Recurring::Name(symbol))),
            _ => None,
        };
        if let Some(&entry) = recurring.and_then(|recurring| self.entries.get(&recurring)) {
            return Ok(entry);
        }
        let entry = self.heap.make_entry(self.vocabulary.keys[key as usize], self.value(value)?);
        self.entries.extend(recurring.map(|recurring| (recurring, entry)));
        Ok(entry)
    }

    fn value(&mut self, value: Value) -> Result<Raw<'a>, Problem<'a>> {
        let (heap, meta) = (self.heap, self.meta);
        let kind = match value {
            Value::Word(word) => {
                return make_atom(heap, word).map(Raw::from).ok_or(Problem::TooManyAtoms);
            }
            Value::Name(name) => {
                let make = || heap.make_binary(meta.pool.spelling(name).as_bytes());
                return Ok(*self.names[name.index()].get_or_insert_with(make));
            }
            Value::List(_) | Value::Keywords(_) => {
                // Items hold no lists, so this goes one level deep.
                let item = |&(key, item)| {
                    if matches!(value, Value::List(_)) {
                        self.value(item)
                    } else {
                        self.entry(key, item)
                    }
                };
                return Ok(heap.make_list(
                    &meta.items(value).iter().map(item).collect::<Result<Vec<_>, _>>()?,
                ));
            }
            Value::Atom(symbol) => Kind::Atom(symbol),
            Value::String(bytes) | Value::Opaque(bytes) => Kind::String(bytes),
            Value::BigInteger(digits) => Kind::BigInteger(digits),
            Value::Integer(number) => Kind::Integer(number),
            Value::Float(bits) => Kind::Float(bits),
            Value::None | Value::Nodes => return Ok(self.empty_list),
        };
        self.leaves.leaf(kind)
    }
}
