//! Options, read from a plain map with serde.

use crate::term::{Heap, View};
use rustler::{Decoder, Error, MapIterator, NifResult, Term};
use serde::Deserialize;

const MAX_DEPTH: u32 = 8;

/// Without the flattening, rustler would ask for an Elixir struct named like the Rust one.
#[derive(Deserialize)]
pub struct Plain<T> {
    #[serde(flatten)]
    pub value: T,
}

impl<'a, T: Deserialize<'a> + 'a> Decoder<'a> for Plain<T> {
    fn decode(term: Term<'a>) -> NifResult<Self> {
        if !is_plain(term, MAX_DEPTH) {
            return Err(Error::BadArg);
        }
        // Outside a struct, rustler takes only strings for the names of fields.
        let entries =
            term.decode::<MapIterator>()?.map(|(key, value)| Ok((key.atom_to_string()?, value)));
        let by_name =
            Term::map_from_pairs(term.get_env(), &entries.collect::<NifResult<Vec<_>>>()?)?;
        rustler::serde::from_term(by_name).or(Err(Error::BadArg))
    }
}

/// Rustler's serde panics on an improper list, and aborts the VM on a native record of OTP 29.
fn is_plain(term: Term, levels: u32) -> bool {
    let heap = Heap(term.get_env());
    let inner = |part| levels > 0 && is_plain(heap.term(part), levels - 1);
    match heap.view(term.into()) {
        View::List => term.list_length().is_ok() && heap.elements(term.into()).all(inner),
        View::Tuple(elements) => elements.iter().copied().all(inner),
        View::Other => MapIterator::new(term).is_some_and(|mut map| {
            map.all(|(key, value)| inner(key.into()) && inner(value.into()))
        }),
        _ => true,
    }
}
