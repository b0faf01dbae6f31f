//! Reads and builds terms without allocating. All of Homolog's `unsafe` is in this file.
//!
//! Rustler's own tuple functions allocate a `Vec` for each tuple, which costs more than
//! everything else that normalizing does to a node.
//!
//! Every block rests on one invariant: a `Raw<'a>` is a term of the environment `'a`, or an atom.

use rustler::sys::{self, ErlNifTerm};
use rustler::{Atom, Binary, Env, Term};
use std::marker::PhantomData;

/// A term without its environment: one word, as the VM stores it in a tuple.
/// Equal atoms are equal words; for other terms, equal words mean the very same term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Raw<'a>(ErlNifTerm, PhantomData<Env<'a>>);

impl<'a> From<Term<'a>> for Raw<'a> {
    fn from(term: Term<'a>) -> Self {
        Self(term.as_c_arg(), PhantomData)
    }
}

impl From<Atom> for Raw<'_> {
    fn from(atom: Atom) -> Self {
        Self(atom.as_c_arg(), PhantomData)
    }
}

impl Raw<'_> {
    /// Starts loading what the term points at. The garbage collector scatters an AST over the
    /// heap, so decoding mostly waits for memory.
    #[inline]
    pub fn prefetch(self) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a term is one word, and a prefetch of any address is a hint that cannot fault.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(
                std::mem::transmute::<ErlNifTerm, usize>(self.0) as *const i8
            );
        }
    }

    /// Unlike the term, this can outlive the call. It still identifies an atom then.
    pub fn word(self) -> ErlNifTerm {
        self.0
    }
}

pub enum View<'a> {
    Atom,
    Integer,
    Float,
    Binary,
    List,
    Tuple(&'a [Raw<'a>]),
    Other,
}

/// No real node has this many entries, and a longer list must not cost more than the node.
const MAX_METADATA_ENTRIES: usize = 64;

#[derive(Clone, Copy)]
pub struct Heap<'a>(pub Env<'a>);

impl<'a> Heap<'a> {
    #[inline]
    pub fn term(self, raw: Raw<'a>) -> Term<'a> {
        // SAFETY: the term belongs to this environment.
        unsafe { Term::new(self.0, raw.0) }
    }

    /// Asks for one type after another, the commonest first. `Term::get_type` would abort the VM
    /// on a type that `enif_term_type` does not know, such as a native record of OTP 29.
    #[inline]
    pub fn view(self, raw: Raw<'a>) -> View<'a> {
        if let Some(elements) = self.tuple(raw) {
            return View::Tuple(elements);
        }
        match self.term(raw) {
            term if term.is_atom() => View::Atom,
            term if term.is_list() => View::List,
            term if term.is_binary() => View::Binary,
            term if term.is_float() => View::Float,
            term if term.is_number() => View::Integer,
            _ => View::Other,
        }
    }

    #[inline]
    pub fn tuple(self, raw: Raw<'a>) -> Option<&'a [Raw<'a>]> {
        let (mut arity, mut elements) = (0, std::ptr::null());
        // SAFETY: on success the VM points at `arity` terms, which do not move during the call,
        // and `Raw` has their layout.
        unsafe {
            (sys::enif_get_tuple(self.0.as_c_arg(), raw.0, &mut arity, &mut elements) != 0)
                .then(|| std::slice::from_raw_parts(elements.cast(), arity as usize))
        }
    }

    /// The head and the tail of a list that is not empty.
    #[inline]
    pub fn cell(self, raw: Raw<'a>) -> Option<(Raw<'a>, Raw<'a>)> {
        let (mut head, mut tail) = (raw, raw);
        // SAFETY: the VM writes two terms of this environment, or nothing.
        let found =
            unsafe { sys::enif_get_list_cell(self.0.as_c_arg(), raw.0, &mut head.0, &mut tail.0) };
        (found != 0).then_some((head, tail))
    }

    /// The elements of a list, up to its end or its improper tail.
    pub fn elements(self, mut list: Raw<'a>) -> impl Iterator<Item = Raw<'a>> {
        std::iter::from_fn(move || {
            let head;
            (head, list) = self.cell(list)?;
            Some(head)
        })
    }

    /// The keys and values of a node's metadata.
    #[inline]
    pub fn entries(self, metadata: Raw<'a>) -> impl Iterator<Item = (Raw<'a>, Raw<'a>)> {
        self.elements(metadata).take(MAX_METADATA_ENTRIES).filter_map(move |entry| {
            let &[key, value] = self.tuple(entry)? else { return None };
            Some((key, value))
        })
    }

    pub fn lookup(self, metadata: Raw<'a>, key: Atom) -> Option<Raw<'a>> {
        self.entries(metadata).find(|&(found, _)| found == key.into()).map(|(_, value)| value)
    }

    pub fn integer(self, raw: Raw<'a>) -> Option<i64> {
        let mut value = 0;
        // SAFETY: the VM writes one integer, or nothing.
        (unsafe { sys::enif_get_int64(self.0.as_c_arg(), raw.0, &mut value) } != 0).then_some(value)
    }

    pub fn bytes(self, raw: Raw<'a>) -> Option<&'a [u8]> {
        Binary::from_term(self.term(raw)).ok().map(|binary| binary.as_slice())
    }

    #[inline]
    pub fn make_tuple(self, elements: &[Raw<'a>]) -> Raw<'a> {
        let (terms, count) = (elements.as_ptr().cast(), elements.len() as u32);
        // SAFETY: `terms` points at `count` terms of this environment.
        Raw(
            unsafe { sys::enif_make_tuple_from_array(self.0.as_c_arg(), terms, count) },
            PhantomData,
        )
    }

    #[inline]
    pub fn make_list(self, elements: &[Raw<'a>]) -> Raw<'a> {
        let (terms, count) = (elements.as_ptr().cast(), elements.len() as u32);
        // SAFETY: `terms` points at `count` terms of this environment.
        Raw(unsafe { sys::enif_make_list_from_array(self.0.as_c_arg(), terms, count) }, PhantomData)
    }

    #[inline]
    pub fn make_cell(self, head: Raw<'a>, tail: Raw<'a>) -> Raw<'a> {
        // SAFETY: both terms belong to this environment.
        Raw(unsafe { sys::enif_make_list_cell(self.0.as_c_arg(), head.0, tail.0) }, PhantomData)
    }

    /// One entry of a keyword list.
    pub fn make_entry(self, key: Atom, value: Raw<'a>) -> Raw<'a> {
        self.make_tuple(&[key.into(), value])
    }

    /// The value of `key`, if `map` is a map that has it.
    pub fn get(self, map: Raw<'a>, key: Atom) -> Option<Raw<'a>> {
        self.term(map).map_get(key).ok().map(Raw::from)
    }

    pub fn make(self, value: impl rustler::Encoder) -> Raw<'a> {
        value.encode(self.0).into()
    }

    pub fn make_binary(self, bytes: &[u8]) -> Raw<'a> {
        Term::from(rustler::NewBinary::from_slice(self.0, bytes)).into()
    }

    /// `external` must be in the external term format and made by Homolog. It may create atoms.
    pub(super) fn make_from_external(self, external: &[u8]) -> Option<Term<'a>> {
        // SAFETY: the VM checks the format; "trusted" only allows new atoms.
        unsafe { self.0.binary_to_term_trusted(external) }.map(|(term, _)| term)
    }
}
