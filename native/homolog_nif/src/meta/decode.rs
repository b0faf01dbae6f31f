//! Reads any term as a MetaAST. What is no node is kept as such, for the validator to name.

use super::Read;
use super::atoms::{self, Vocabulary, vocabulary};
use crate::problem::Problem;
use crate::schedule::Budget;
use crate::term::{Heap, Raw, View, big_digits, spelling};
use homolog_core::limits::{MAX_NODES, MAX_TEXT_BYTES};
use homolog_core::meta::{Assembler, Holds, Key, NOWHERE, Type, Value};
use homolog_core::tree::{PerNode, Pool, Symbol};
use rustc_hash::FxHashMap;
use rustler::types::atom;

/// A value that Homolog does not look into is hashed as a whole, and may share its parts.
const MAX_OPAQUE_PARTS: usize = 100_000;

pub fn decode<'a>(
    heap: Heap<'a>,
    root: Raw<'a>,
    budget: &mut Budget,
) -> Result<Read<'a>, Problem<'a>> {
    let mut decoder = Decoder {
        heap,
        budget,
        vocabulary: vocabulary(heap),
        out: Assembler::with_capacity(64),
        pool: Pool::default(),
        symbols: FxHashMap::default(),
        text_bytes: 0,
        waiting: 1,
    };
    let mut terms = Vec::new();
    decoder.out.task((root, Within::Node));
    while let Some((term, within)) = decoder.out.next_task() {
        terms.push(term);
        decoder.term(term, within)?;
    }
    Ok(Read { meta: decoder.out.finish(decoder.pool), terms: PerNode(terms) })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Node,
    /// The third element of a `:language_specific`, which is never a node itself.
    NativeRoot,
    Native,
}

type Outcome<'a, T = ()> = Result<T, Problem<'a>>;

struct Decoder<'a, 'd> {
    heap: Heap<'a>,
    budget: &'d mut Budget,
    vocabulary: &'static Vocabulary,
    out: Assembler<(Raw<'a>, Within)>,
    pool: Pool<'a>,
    symbols: FxHashMap<Raw<'a>, Symbol>,
    text_bytes: usize,
    /// The nodes and entries met so far. A shared subterm counts every time.
    waiting: usize,
}

impl<'a> Decoder<'a, '_> {
    fn count(&mut self) -> Outcome<'a> {
        self.waiting += 1;
        if self.waiting > MAX_NODES { Err(Problem::TooManyNodes) } else { self.budget.spend(1) }
    }

    /// None unless `list` is a proper list.
    fn elements(&mut self, mut list: Raw<'a>) -> Outcome<'a, Option<Vec<Raw<'a>>>> {
        let mut elements = Vec::new();
        while let Some((head, tail)) = self.heap.cell(list) {
            self.count()?;
            elements.push(head);
            list = tail;
        }
        Ok(self.heap.term(list).is_empty_list().then_some(elements))
    }

    fn keywords(&mut self, list: Raw<'a>) -> Outcome<'a, Option<Vec<(Raw<'a>, Raw<'a>)>>> {
        let heap = self.heap;
        let entry = |entry| match heap.tuple(entry)? {
            &[key, value] if heap.term(key).is_atom() => Some((key, value)),
            _ => None,
        };
        Ok(self.elements(list)?.and_then(|entries| entries.into_iter().map(entry).collect()))
    }

    fn close_with(&mut self, children: impl IntoIterator<Item = Raw<'a>>, within: Within) {
        children.into_iter().for_each(|child| _ = self.out.task((child, within)));
        self.out.close();
    }

    fn term(&mut self, term: Raw<'a>, within: Within) -> Outcome<'a> {
        let (heap, inner) =
            (self.heap, if within == Within::Node { Within::Node } else { Within::Native });
        self.count()?;
        match heap.view(term) {
            View::Atom if term == self.vocabulary.types[Type::Wildcard as usize].into() => {
                self.out.term(Type::Wildcard).close();
                return Ok(());
            }
            View::Tuple(&[first, metadata, last]) => {
                let is_bare = heap.term(last).is_atom() && heap.term(first).is_atom();
                // In native code, `{:list, [], nil}` is a variable.
                let may_be_node = |&kind: &Type| {
                    within == Within::Node
                        || within == Within::Native && (!is_bare || kind == Type::Literal)
                };
                if let Some(kind) = self.vocabulary.node_type(first).filter(may_be_node)
                    && let Some(entries) = self.keywords(metadata)?
                {
                    return self.node(kind, &entries, last);
                }
                if within != Within::Node && heap.term(metadata).is_list() {
                    let name =
                        if heap.term(first).is_atom() { self.value(first)? } else { Value::None };
                    if is_bare {
                        self.out.term(Type::Bare).value(name).close();
                        return Ok(());
                    } else if let Some(arguments) = self.elements(last)? {
                        self.out.term(Type::Form).value(name);
                        self.close_with(
                            (name == Value::None).then_some(first).into_iter().chain(arguments),
                            inner,
                        );
                        return Ok(());
                    }
                }
            }
            View::Tuple(&[left, right]) if within != Within::Node => {
                self.out.term(Type::Couple);
                self.close_with([left, right], inner);
                return Ok(());
            }
            View::List => {
                if let Some(elements) = self.elements(term)? {
                    self.out.term(Type::Group);
                    self.close_with(elements, inner);
                    return Ok(());
                }
            }
            _ => {}
        }
        let value = if within == Within::Node && !heap.term(term).is_atom() {
            Value::None
        } else {
            self.value(term)?
        };
        self.out.term(Type::Plain).value(value).close();
        Ok(())
    }

    fn node(&mut self, kind: Type, entries: &[(Raw<'a>, Raw<'a>)], last: Raw<'a>) -> Outcome<'a> {
        let (heap, mut location) = (self.heap, NOWHERE);
        let (mut attributes, mut fields) = (Vec::<(Key, Value)>::new(), Vec::new());
        // As in any keyword list, the first of a repeated key counts.
        let mut seen = [false; Key::ALL.len()];
        for &(name, value) in entries.iter().filter(|&&(_, value)| value != atom::nil().into()) {
            let place = self.vocabulary.location.iter().position(|&key| name == key.into());
            match (place, self.vocabulary.key(name)) {
                (Some(place), _) => {
                    match heap.integer(value).and_then(|number| number.try_into().ok()) {
                        Some(number) => {
                            let (start, end) = (&mut location.start, &mut location.end);
                            *[&mut start.line, &mut start.column, &mut end.line, &mut end.column]
                                [place] = number;
                        }
                        None => attributes.push((Key::Location, Value::None)),
                    }
                }
                (_, Some(key)) if std::mem::replace(&mut seen[key as usize], true) => {}
                (_, Some(key)) if key.holds() == Holds::Node => fields.push((key, value)),
                (_, Some(key)) if key.holds() == Holds::Nodes => {
                    let nodes = self.elements(value)?;
                    attributes
                        .push((key, if nodes.is_some() { Value::Nodes } else { Value::None }));
                    fields.extend(nodes.into_iter().flatten().map(|node| (key, node)));
                }
                (_, Some(key)) => attributes.push((key, self.attribute(key, value)?)),
                _ => {}
            }
        }
        let subtype = entries
            .iter()
            .find(|&&(name, _)| self.vocabulary.key(name) == Some(Key::Subtype))
            .map(|&(_, subtype)| subtype);
        let (value, children) = if kind == Type::LanguageSpecific {
            (Value::None, vec![last])
        } else if subtype == Some(atoms::regex().into())
            && let Some(source) = heap.get(last, atoms::source())
        {
            attributes.push((Key::Flags, self.flags(last)));
            (self.value(source)?, Vec::new())
        } else if (!kind.is_leaf()
            || kind == Type::Literal && subtype == Some(atoms::bytes().into()))
            && let Some(children) = self.elements(last)?
        {
            (Value::None, children)
        } else {
            (self.value(last)?, Vec::new())
        };
        self.out.open(kind, location).value(value);
        attributes.into_iter().for_each(|(key, value)| _ = self.out.with(key, value));
        fields
            .into_iter()
            .for_each(|(key, node)| _ = self.out.under(key).task((node, Within::Node)));
        self.close_with(
            children,
            if kind == Type::LanguageSpecific { Within::NativeRoot } else { Within::Node },
        );
        Ok(())
    }

    /// The letters of a `Regex`'s options, which newer versions of Elixir keep as atoms.
    fn flags(&mut self, regex: Raw<'a>) -> Value {
        let (heap, options) = (self.heap, self.heap.get(regex, atoms::opts()));
        let letter = |option| match &*spelling(heap, option) {
            "unicode" => Some(b'u'),
            "caseless" => Some(b'i'),
            "multiline" => Some(b'm'),
            "dotall" => Some(b's'),
            "extended" => Some(b'x'),
            "firstline" => Some(b'f'),
            "ungreedy" => Some(b'U'),
            _ => None,
        };
        let atoms = options.into_iter().flat_map(|list| heap.elements(list).take(16));
        let mut letters: Vec<_> =
            atoms.filter(|&option| heap.term(option).is_atom()).filter_map(letter).collect();
        letters
            .extend(options.and_then(|text| heap.bytes(text)).unwrap_or_default().iter().take(16));
        letters.sort_unstable();
        Value::String(self.pool.add_bytes(letters))
    }

    fn attribute(&mut self, key: Key, term: Raw<'a>) -> Outcome<'a, Value> {
        let heap = self.heap;
        if key == Key::OpKind
            && let Some(entries) = self.keywords(term)?
        {
            let mut known = Vec::new();
            for (name, value) in
                entries.into_iter().filter(|&(_, value)| value != atom::nil().into())
            {
                known.extend(self.vocabulary.key(name).zip(Some(self.value(value)?)));
            }
            return Ok(self.out.keywords(known));
        }
        let Some(elements) = self.elements(term)? else { return self.value(term) };
        // A captured variable may be given as its node.
        let name = |element| match heap.tuple(element) {
            Some(&[kind, _, name]) if key == Key::Captures && kind == atoms::variable().into() => {
                name
            }
            _ => element,
        };
        let values: Vec<_> = elements
            .into_iter()
            .map(|element| self.value(name(element)))
            .collect::<Result<_, _>>()?;
        Ok(self.out.list(values))
    }

    fn value(&mut self, term: Raw<'a>) -> Outcome<'a, Value> {
        let heap = self.heap;
        let (make, bytes): (fn(_) -> _, std::borrow::Cow<[u8]>) =
            match (heap.view(term), heap.integer(term), heap.bytes(term)) {
                (View::Atom, ..) => {
                    let symbol = self
                        .symbols
                        .entry(term)
                        .or_insert_with(|| self.pool.intern(&spelling(heap, term)));
                    return Ok(Value::Atom(*symbol));
                }
                (_, Some(number), _) => return Ok(Value::Integer(number)),
                (View::Float, ..) => {
                    return Ok(Value::Float(heap.term(term).decode().map_or(0, f64::to_bits)));
                }
                (View::Integer, ..) => (Value::BigInteger, big_digits(heap, term).into()),
                (_, _, Some(text)) => (Value::String, text.into()),
                _ => (Value::Opaque, self.opaque(term)?.into()),
            };
        self.text_bytes += bytes.len();
        self.budget.spend_text(bytes.len() / 4)?;
        if self.text_bytes > MAX_TEXT_BYTES {
            Err(Problem::TooMuchText)
        } else {
            Ok(make(self.pool.add_bytes(bytes)))
        }
    }

    /// The term's parts in order, each leaf in the external format.
    fn opaque(&mut self, term: Raw<'a>) -> Outcome<'a, Vec<u8>> {
        let (heap, mut pending, mut bytes) = (self.heap, vec![term], Vec::new());
        for _ in 0..MAX_OPAQUE_PARTS {
            let Some(part) = pending.pop() else { return Ok(bytes) };
            let before = pending.len();
            if let Some(elements) = heap.tuple(part) {
                pending.extend(elements);
            } else if let Some((head, tail)) = heap.cell(part) {
                pending.extend([head, tail]);
                bytes.push(b'|');
            } else if let Some(entries) = rustler::MapIterator::new(heap.term(part)) {
                // The order of a map's atoms differs from one VM to the next.
                let mut entries: Vec<_> = entries.take(MAX_OPAQUE_PARTS).collect();
                entries.sort_by_cached_key(|(key, _)| {
                    key.is_atom().then(|| spelling(heap, (*key).into()))
                });
                pending.extend(
                    entries.into_iter().flat_map(|(key, value)| [key, value]).map(Raw::from),
                );
                bytes.push(b'%');
            } else if heap.term(part).is_atom() {
                bytes.extend(spelling(heap, part).bytes());
            } else if !heap.term(part).is_fun() {
                bytes.extend(heap.term(part).to_binary().as_slice());
            }
            bytes.extend(((pending.len() - before) as u32).to_le_bytes());
            self.count().and(self.budget.check(bytes.len() / 16 + pending.len()))?;
            if bytes.len() > MAX_TEXT_BYTES || pending.len() > MAX_NODES {
                return Err(Problem::TooMuchText);
            }
        }
        Err(Problem::TooManyNodes)
    }
}
