//! Atoms to symbols and back.
//!
//! The NIF API of OTP 25 reads and writes only Latin-1 atoms, so both ways go through the external
//! term format. That is slow, and hence cached: an atom's term never changes.

use super::{Heap, Raw};
use homolog_core::tree::{Pool, Symbol, sym};
use once_cell::sync::{Lazy, OnceCell};
use rustc_hash::FxHashMap;
use rustler::Atom;
use rustler::sys::ErlNifTerm;
use std::sync::{Mutex, PoisonError};

/// Past this many atoms a thread's cache starts afresh, which bounds its memory.
const MAX_CACHED: usize = 50_000;

const VERSION: u8 = 131;
const ATOM_EXT: u8 = 100;
const SMALL_ATOM_EXT: u8 = 115;
const ATOM_UTF8_EXT: u8 = 118;
const SMALL_ATOM_UTF8_EXT: u8 = 119;

struct Entry {
    spelling: &'static str,
    /// Holds for the tree numbered `tree`, or for every tree if the symbol is a known one.
    symbol: Symbol,
    tree: u64,
}

/// The atoms that one thread has met.
#[derive(Default)]
pub struct AtomCache {
    entries: FxHashMap<ErlNifTerm, Entry>,
    tree: u64,
}

impl AtomCache {
    pub fn start_tree(&mut self) {
        self.tree += 1;
        if self.entries.len() > MAX_CACHED {
            self.entries = FxHashMap::default();
        }
    }

    /// The symbol of `term` in `pool`, and whether this tree meets it for the first time.
    /// None if it is no atom.
    #[inline]
    pub fn symbol<'a>(
        &mut self,
        heap: Heap<'a>,
        term: Raw<'a>,
        pool: &mut Pool,
    ) -> Option<(Symbol, bool)> {
        let tree = self.tree;
        let entry = match self.entries.get_mut(&term.word()) {
            Some(entry) => entry,
            None if heap.term(term).is_atom() => self.add(heap, term),
            None => return None,
        };
        let is_new = entry.tree < tree;
        if is_new {
            (entry.tree, entry.symbol) = (tree, pool.intern_distinct(entry.spelling));
        }
        Some((entry.symbol, is_new))
    }

    #[cold]
    fn add<'a>(&mut self, heap: Heap<'a>, atom: Raw<'a>) -> &mut Entry {
        // Like the VM's own table, this one holds each atom once and for good.
        static SPELLINGS: Lazy<Mutex<FxHashMap<ErlNifTerm, &'static str>>> =
            Lazy::new(Mutex::default);
        let mut spellings = SPELLINGS.lock().unwrap_or_else(PoisonError::into_inner);
        let spelling =
            *spellings.entry(atom.word()).or_insert_with(|| Box::leak(spelling(heap, atom)));
        let (symbol, tree) =
            Symbol::known(spelling).map_or((sym::NIL, 0), |known| (known, u64::MAX));
        self.entries.entry(atom.word()).or_insert(Entry { spelling, symbol, tree })
    }
}

#[cold]
pub fn spelling<'a>(heap: Heap<'a>, atom: Raw<'a>) -> Box<str> {
    match heap.term(atom).to_binary().as_slice() {
        [_, ATOM_EXT, _, _, latin1 @ ..] | [_, SMALL_ATOM_EXT, _, latin1 @ ..] => {
            latin1.iter().map(|&byte| char::from(byte)).collect()
        }
        [_, ATOM_UTF8_EXT, _, _, utf8 @ ..] | [_, SMALL_ATOM_UTF8_EXT, _, utf8 @ ..] => {
            String::from_utf8_lossy(utf8).into()
        }
        _ => unreachable!("the external format has four kinds of atom"),
    }
}

/// None if `spelling` is too long for an atom.
pub fn make_atom(heap: Heap, spelling: &str) -> Option<Atom> {
    if spelling.is_ascii() {
        return Atom::from_bytes(heap.0, spelling.as_bytes()).ok();
    }
    let length = u16::try_from(spelling.len()).ok()?.to_be_bytes();
    let external = [&[VERSION, ATOM_UTF8_EXT], &length[..], spelling.as_bytes()].concat();
    Atom::from_term(heap.make_from_external(&external)?).ok()
}

/// The atoms that every result draws on, made once.
pub struct CommonAtoms {
    pub known: Vec<Atom>,
    pub placeholders: Vec<Atom>,
}

pub fn common_atoms(heap: Heap) -> &'static CommonAtoms {
    static COMMON: OnceCell<CommonAtoms> = OnceCell::new();
    COMMON.get_or_init(|| {
        let atom = |spelling: &str| make_atom(heap, spelling).expect("a short name");
        CommonAtoms {
            known: Symbol::KNOWN.iter().map(|spelling| atom(spelling)).collect(),
            placeholders: (0..128).map(|number| atom(&format!("${number}"))).collect(),
        }
    })
}
