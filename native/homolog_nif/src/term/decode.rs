//! Reads a quoted AST of any dialect into the one tree.

use super::atoms::{AtomCache, common_atoms};
use super::{Heap, Observer, Raw, View, key, survey};
use crate::problem::Problem;
use crate::schedule::Budget;
use homolog_core::limits::{MAX_DEPTH, MAX_NODES, MAX_TEXT_BYTES};
use homolog_core::normalize::Numbering;
use homolog_core::source::Position;
use homolog_core::syntax::{escape::unescape, is_sigil};
use homolog_core::tree::{Builder, Kind, Pool, Symbol, Tree, Variable, sym};
use rustler::NifUnitEnum;
use std::borrow::Cow;
use std::cell::RefCell;

/// A name that is new to a tree is interned, and later numbered or bound, at the cost of this many nodes.
const NAME_WEIGHT: usize = 4;

/// Whether strings still hold their escape sequences, as under `unescape: false`.
#[derive(Clone, Copy, PartialEq, Eq, NifUnitEnum)]
pub enum Escaping {
    /// Where the nearest metadata has `:leading_comments`, the mark of Sourceror's dialect.
    Auto,
    True,
    False,
}

#[derive(Clone, Copy)]
pub struct Dialect {
    pub escaping: Escaping,
    /// Whether `{"name"}` stands for an atom, as it does in files parsed for a scan.
    pub spelled_atoms: bool,
    /// Whether a `__block__` of one child stays a node, for work on the metadata that it holds.
    pub keeps_wrappers: bool,
    /// Whether a function or a process may be a leaf, as the value of an attribute is once compiled.
    pub has_foreign_leaves: bool,
}

impl Dialect {
    pub const AUTO: Self = Self {
        escaping: Escaping::Auto,
        spelled_atoms: false,
        keeps_wrappers: false,
        has_foreign_leaves: false,
    };
    /// As in debug info.
    pub const COMPILED: Self =
        Self { escaping: Escaping::False, has_foreign_leaves: true, ..Self::AUTO };
    /// As `Homolog.Source.Parser.for_scan/1` parses.
    pub const SCAN: Self = Self { escaping: Escaping::True, spelled_atoms: true, ..Self::AUTO };
    /// Every term as it is.
    pub const RAW: Self = Self { escaping: Escaping::False, keeps_wrappers: true, ..Self::AUTO };
}

pub struct Decoded<'a> {
    pub tree: Tree<'a>,
    pub inputs: InputTerms<'a>,
}

/// The terms behind a pool's entries, by index, for the output to reuse.
#[derive(Default)]
pub struct InputTerms<'a> {
    pub atoms: Vec<Option<Raw<'a>>>,
    pub bytes: Vec<Option<Raw<'a>>>,
}

pub fn decode<'a>(
    heap: Heap<'a>,
    root: Raw<'a>,
    dialect: Dialect,
    budget: &mut Budget,
    observer: &mut impl Observer<'a>,
) -> Result<Decoded<'a>, Problem<'a>> {
    decode_to(heap, root, MAX_DEPTH, dialect, budget, observer)
}

/// Decodes several trees as the elements of one list, which gives them one pool.
pub fn decode_all<'a>(
    heap: Heap<'a>,
    roots: &[Raw<'a>],
    dialect: Dialect,
    budget: &mut Budget,
    observer: &mut impl Observer<'a>,
) -> Result<Decoded<'a>, Problem<'a>> {
    let list = heap.make_list(roots);
    if roots.is_empty() {
        return Err(Problem::NotAst(list, list));
    }
    decode_to(heap, list, MAX_DEPTH + 1, dialect, budget, observer)
}

fn decode_to<'a>(
    heap: Heap<'a>,
    root: Raw<'a>,
    max_depth: u32,
    dialect: Dialect,
    budget: &mut Budget,
    observer: &mut impl Observer<'a>,
) -> Result<Decoded<'a>, Problem<'a>> {
    thread_local!(static ATOMS: RefCell<AtomCache> = RefCell::default());

    // A parser's output shares no subterms, and its size is bounded by the file's.
    let surveyed = budget.is_unlimited() && !dialect.spelled_atoms;
    let capacity = if surveyed { survey::count_nodes(heap, root)? } else { 256 };
    observer.reserve(capacity);
    ATOMS.with_borrow_mut(|atoms| {
        atoms.start_tree();
        let known = &common_atoms(heap).known;
        let decoder = Decoder {
            heap,
            dialect,
            budget,
            observer,
            atoms,
            block: known[sym::BLOCK.index()].into(),
            nil: known[sym::NIL.index()].into(),
            empty_list: heap.make_list(&[]),
            nodes: Builder::with_capacity(capacity),
            pool: Pool::default(),
            inputs: InputTerms { atoms: Vec::with_capacity(48), bytes: Vec::new() },
            counters: None,
            pending: Vec::with_capacity(32),
            text_bytes: 0,
        };
        decoder.run(root, max_depth)
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Code,
    /// The parser never unescapes the text of a sigil.
    Sigil,
    /// Directly in any other `<<>>`.
    Bits,
    /// Directly in the `.` of a call.
    Callee,
    /// Directly in a one-child `__block__`.
    Wrapper,
}

#[derive(Clone, Copy)]
struct Pending<'a> {
    term: Raw<'a>,
    /// Of the nearest node around that has any.
    metadata: Raw<'a>,
    depth: u32,
    within: Within,
}

struct Decoder<'a, 'd, O> {
    heap: Heap<'a>,
    dialect: Dialect,
    budget: &'d mut Budget,
    observer: &'d mut O,
    atoms: &'d mut AtomCache,
    block: Raw<'a>,
    nil: Raw<'a>,
    empty_list: Raw<'a>,
    nodes: Builder,
    pool: Pool<'a>,
    inputs: InputTerms<'a>,
    counters: Option<Numbering<(Option<Raw<'a>>, Raw<'a>)>>,
    pending: Vec<Pending<'a>>,
    text_bytes: usize,
}

type Outcome<'a, T = ()> = Result<T, Problem<'a>>;

impl<'a, O: Observer<'a>> Decoder<'a, '_, O> {
    fn run(mut self, term: Raw<'a>, max_depth: u32) -> Outcome<'a, Decoded<'a>> {
        self.pending.push(Pending {
            term,
            metadata: self.empty_list,
            depth: 0,
            within: Within::Code,
        });
        while let Some(next) = self.pending.pop() {
            if next.depth > max_depth {
                return Err(Problem::TooDeep(Some(next.metadata)));
            }
            self.node(next)?;
        }
        if self.nodes.count() > MAX_NODES {
            return Err(Problem::TooManyNodes);
        }
        Ok(Decoded {
            tree: Tree { nodes: self.nodes.finish(), pool: self.pool },
            inputs: self.inputs,
        })
    }

    fn node(&mut self, mut at: Pending<'a>) -> Outcome<'a> {
        let (heap, wrapped) = (self.heap, at.term);
        let view = loop {
            self.budget.spend(1)?;
            let view = heap.view(at.term);
            let View::Tuple(&[form, metadata, arguments]) = view else { break view };
            let Some(term) = self.wrapped(form, metadata, arguments) else { break view };
            at = Pending { term, metadata, within: Within::Wrapper, ..at };
        };
        let inside = Pending { depth: at.depth + 1, within: Within::Code, ..at };
        let mut metadata = (at.within == Within::Wrapper).then_some(at.metadata);
        let (kind, arity) = match view {
            View::Tuple(&[form, own, arguments]) => {
                own.prefetch();
                arguments.prefetch();
                let is_misplaced = form == self.block && self.is_misplaced(own, arguments, at);
                metadata = Some(if is_misplaced { self.empty_list } else { own });
                self.form(form, arguments, at, Pending { metadata: own, ..inside })?
            }
            View::Tuple(&[left, right]) => {
                right.prefetch();
                self.pending.extend([right, left].map(|term| Pending { term, ..inside }));
                (Kind::Pair, 2)
            }
            View::List if self.is_escaped_charlist(at) => return self.charlist(wrapped, at),
            View::List => (Kind::List, self.schedule(at.term, inside)?),
            view => (self.leaf(view, at)?, 0),
        };
        self.nodes.push(kind, arity);
        self.observer.observe(heap, wrapped, metadata);
        Ok(())
    }

    /// The only child of a `__block__`: a wrapped literal, or something in parentheses.
    fn wrapped(&self, form: Raw<'a>, metadata: Raw<'a>, arguments: Raw<'a>) -> Option<Raw<'a>> {
        if form != self.block || self.dialect.keeps_wrappers {
            return None;
        }
        let (child, _) = self.heap.cell(arguments).filter(|&(_, rest)| rest == self.empty_list)?;
        let splice = common_atoms(self.heap).known[sym::UNQUOTE_SPLICING.index()];
        // The block around `unquote_splicing(x)` is what the statements are spliced into.
        let is_spliced = matches!(self.heap.tuple(child), Some(&[name, _, _]) if name == splice.into())
            && self.heap.lookup(metadata, key::sourceror()).is_none();
        (!is_spliced && self.is_list(metadata)).then_some(child)
    }

    /// Elixir 1.20 places the empty block of `"#{}"` at 1:1, wherever the string is. A block that
    /// really starts there is the whole file, or has a closing parenthesis.
    fn is_misplaced(&self, metadata: Raw<'a>, statements: Raw<'a>, at: Pending<'a>) -> bool {
        statements == self.empty_list
            && at.depth > 0
            && self.heap.position(metadata) == Position { line: 1, column: 1 }
            && self.heap.lookup(metadata, key::closing()).is_none()
    }

    fn is_list(&self, term: Raw<'a>) -> bool {
        term == self.empty_list || term != self.nil && self.heap.term(term).is_list()
    }

    fn form(
        &mut self,
        form: Raw<'a>,
        arguments: Raw<'a>,
        at: Pending<'a>,
        mut inside: Pending<'a>,
    ) -> Outcome<'a, (Kind, u32)> {
        if !self.is_list(inside.metadata) {
            return Err(Problem::NotAst(at.term, at.metadata));
        }
        let name = self.symbol(form);
        if !self.is_list(arguments) {
            let (Some(name), Some(context)) = (name, self.context(arguments)) else {
                return Err(Problem::NotAst(at.term, at.metadata));
            };
            let counter = self.counter(inside.metadata);
            return Ok((Kind::Variable(Variable { name, context, counter }), 0));
        }
        let Some(name) = name else {
            let arity = self.schedule(arguments, inside)?;
            self.pending.push(Pending { term: form, ..inside });
            return Ok((Kind::Apply, arity + 1));
        };
        // The parts of `Enum.map` are no nesting to a reader, so they are none to the limit.
        match (name, self.nodes.last().map(|previous| (previous.kind, previous.arity))) {
            (sym::DOT, Some((Kind::Apply, _))) => {
                inside = Pending { within: Within::Callee, ..at };
            }
            (sym::ALIASES, _) => inside.depth = at.depth,
            (sym::BLOCK, _) if self.dialect.keeps_wrappers => inside.depth = at.depth,
            (sym::BITS, Some((Kind::Call(parent), 2))) if is_sigil(&self.pool, parent) => {
                inside.within = Within::Sigil;
            }
            (sym::BITS, _) => inside.within = Within::Bits,
            _ => {}
        }
        Ok((Kind::Call(name), self.schedule(arguments, inside)?))
    }

    /// Queues the elements of `list` so that the first is read first, and counts them.
    #[inline(always)]
    fn schedule(&mut self, list: Raw<'a>, inside: Pending<'a>) -> Outcome<'a, u32> {
        let (first, mut rest) = (self.pending.len(), list);
        while rest != self.empty_list {
            let improper = Problem::ImproperList(list, inside.metadata);
            let (term, tail) = self.heap.cell(rest).ok_or(improper)?;
            term.prefetch();
            self.pending.push(Pending { term, ..inside });
            self.budget.check(self.pending.len())?;
            rest = tail;
        }
        self.pending[first..].reverse();
        Ok((self.pending.len() - first) as u32)
    }

    fn leaf(&mut self, view: View<'a>, at: Pending<'a>) -> Outcome<'a, Kind> {
        let (heap, not_ast) = (self.heap, Problem::NotAst(at.term, at.metadata));
        Ok(match view {
            View::Atom | View::Tuple(_) => {
                let symbol = self.symbol(at.term).ok_or(not_ast)?;
                Kind::Atom(self.unescape_atom(symbol, at))
            }
            View::Integer => match heap.integer(at.term) {
                Some(value) => Kind::Integer(value),
                None => {
                    Kind::BigInteger(self.text(big_digits(heap, at.term).into(), Some(at.term))?)
                }
            },
            View::Float => {
                Kind::Float(heap.term(at.term).decode::<f64>().or(Err(not_ast))?.to_bits())
            }
            View::Binary => {
                let text = heap.bytes(at.term).ok_or(not_ast)?;
                self.budget.spend_text(text.len())?;
                Kind::String(if self.is_escaped(at) && text.contains(&b'\\') {
                    self.text(unescape(text).into(), None)?
                } else {
                    self.text(text.into(), Some(at.term))?
                })
            }
            View::Other
                if self.dialect.has_foreign_leaves && heap.term(at.term).map_size().is_err() =>
            {
                Kind::Name(self.pool.intern(&format!("{:?}", heap.term(at.term))))
            }
            View::List | View::Other => return Err(not_ast),
        })
    }

    fn text(
        &mut self,
        text: Cow<'a, [u8]>,
        term: Option<Raw<'a>>,
    ) -> Outcome<'a, homolog_core::tree::Bytes> {
        self.text_bytes += text.len();
        if self.text_bytes > MAX_TEXT_BYTES {
            return Err(Problem::TooMuchText);
        }
        self.budget.check(self.text_bytes / 64)?;
        self.inputs.bytes.push(term);
        Ok(self.pool.add_bytes(text))
    }

    #[inline(always)]
    fn symbol(&mut self, term: Raw<'a>) -> Option<Symbol> {
        let Some((symbol, is_new)) = self.atoms.symbol(self.heap, term, &mut self.pool) else {
            return self.spelled_symbol(term);
        };
        // Other symbols can come between those of atoms.
        if is_new
            && let Some(index) = symbol.local_index()
            && index >= self.inputs.atoms.len()
        {
            self.budget.owe(NAME_WEIGHT);
            self.inputs.atoms.resize(index, None);
            self.inputs.atoms.push(Some(term));
        }
        Some(symbol)
    }

    fn context(&mut self, term: Raw<'a>) -> Option<Symbol> {
        if term == self.nil { Some(sym::NIL) } else { self.symbol(term) }
    }

    fn spelled_symbol(&mut self, term: Raw<'a>) -> Option<Symbol> {
        let &[spelling] = self.dialect.spelled_atoms.then(|| self.heap.tuple(term))?? else {
            return None;
        };
        Some(self.pool.intern(std::str::from_utf8(self.heap.bytes(spelling)?).ok()?))
    }

    /// The compiler's counters are small integers or `{module, integer}`, so words tell them apart.
    fn counter(&mut self, metadata: Raw<'a>) -> u32 {
        let heap = self.heap;
        if metadata == self.empty_list {
            return 0;
        }
        let Some(counter) = heap.lookup(metadata, key::counter()) else { return 0 };
        let words = match heap.tuple(counter) {
            Some(&[module, count]) => (Some(module), count),
            _ => (None, counter),
        };
        self.counters.get_or_insert_default().number(words) + 1
    }

    fn is_escaped(&self, at: Pending<'a>) -> bool {
        at.within != Within::Sigil
            && match self.dialect.escaping {
                Escaping::Auto => {
                    let has = |key| self.heap.lookup(at.metadata, key).is_some();
                    // Sourceror leaves a string bare only as a part of a longer one.
                    has(key::leading_comments())
                        && (at.within != Within::Code || has(key::delimiter()))
                }
                escaping => escaping == Escaping::True,
            }
    }

    fn unescape_atom(&mut self, symbol: Symbol, at: Pending<'a>) -> Symbol {
        // Only a wrapped literal, a callee or a forced dialect can be escaped.
        if matches!(at.within, Within::Code | Within::Bits)
            && self.dialect.escaping != Escaping::True
        {
            return symbol;
        }
        let spelling = self.pool.spelling(symbol).as_bytes();
        if !spelling.contains(&b'\\') || !self.is_escaped(at) {
            return symbol;
        }
        // `:\\` is the operator, and Elixir 1.14 leaves the name in `m."a\n"()` escaped always.
        let is_quoted = self.heap.lookup(at.metadata, key::delimiter()).is_some();
        if !is_quoted && (symbol == sym::DEFAULT || at.within == Within::Callee) {
            return symbol;
        }
        String::from_utf8(unescape(spelling)).map_or(symbol, |text| self.pool.intern(&text))
    }

    fn is_escaped_charlist(&self, at: Pending<'a>) -> bool {
        let heap = self.heap;
        at.within == Within::Wrapper
            && heap.cell(at.term).is_some_and(|(first, _)| heap.integer(first).is_some())
            && heap.lookup(at.metadata, key::delimiter()).is_some()
            && self.is_escaped(at)
    }

    fn charlist(&mut self, wrapped: Raw<'a>, at: Pending<'a>) -> Outcome<'a> {
        let heap = self.heap;
        let mut text = String::new();
        for element in heap.elements(at.term) {
            self.budget.spend(1)?;
            let code = heap.integer(element).and_then(|code| char::from_u32(code.try_into().ok()?));
            text.push(code.ok_or(Problem::NotAst(at.term, at.metadata))?);
        }
        let text = String::from_utf8(unescape(text.as_bytes())).unwrap_or(text);
        self.nodes.push(Kind::List, text.chars().count() as u32);
        self.observer.observe(heap, wrapped, Some(at.metadata));
        for code in text.chars() {
            self.nodes.push(Kind::Integer(code as i64), 0);
            self.observer.observe(heap, heap.make(code as u32), None);
        }
        Ok(())
    }
}

/// The sign and the digits, which follow the tag and the length in the external term format.
pub fn big_digits<'a>(heap: Heap<'a>, integer: Raw<'a>) -> Vec<u8> {
    const SMALL_BIG_EXT: u8 = 110;
    let external = heap.term(integer).to_binary();
    external[if external[1] == SMALL_BIG_EXT { 3 } else { 6 }..].to_vec()
}
