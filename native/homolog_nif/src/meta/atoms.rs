//! The atoms of MetaAST's vocabulary, made once.

use crate::term::{Heap, Raw, make_atom};
use homolog_core::meta::{Key, Type};
use once_cell::sync::OnceCell;
use rustc_hash::FxHashMap;
use rustler::Atom;
use rustler::sys::ErlNifTerm;

rustler::atoms!(line, col, end_line, end_col, regex, bytes, source, opts, variable);

pub struct Vocabulary {
    /// By the index of each type.
    pub types: Vec<Atom>,
    pub keys: Vec<Atom>,
    pub location: [Atom; 4],
    type_of: FxHashMap<ErlNifTerm, Type>,
    key_of: FxHashMap<ErlNifTerm, Key>,
}

impl Vocabulary {
    /// Of a node's first element, which is never `:_`.
    pub fn node_type(&self, atom: Raw) -> Option<Type> {
        self.type_of.get(&atom.word()).copied()
    }

    pub fn key(&self, atom: Raw) -> Option<Key> {
        self.key_of.get(&atom.word()).copied()
    }
}

pub fn vocabulary(heap: Heap) -> &'static Vocabulary {
    static VOCABULARY: OnceCell<Vocabulary> = OnceCell::new();
    VOCABULARY.get_or_init(|| {
        let atom = |spelling| make_atom(heap, spelling).expect("a short name");
        let word = |spelling| Raw::from(atom(spelling)).word();
        let nodes =
            Type::ALL.iter().filter(|&&kind| kind.layer().is_some() && kind != Type::Wildcard);
        Vocabulary {
            types: Type::ALL.iter().map(|kind| atom(kind.spelling())).collect(),
            keys: Key::ALL.iter().map(|key| atom(key.spelling())).collect(),
            location: [line(), col(), end_line(), end_col()],
            type_of: nodes.map(|&kind| (word(kind.spelling()), kind)).collect(),
            key_of: Key::ALL.iter().map(|&key| (word(key.spelling()), key)).collect(),
        }
    })
}
