//! Options, read from a plain map with serde.

use rustler::{Decoder, Error, MapIterator, NifResult, Term};
use serde::Deserialize;

/// Without the flattening, rustler would ask for an Elixir struct named like the Rust one.
#[derive(Deserialize)]
pub struct Plain<T> {
    #[serde(flatten)]
    pub value: T,
}

impl<'a, T: Deserialize<'a> + 'a> Decoder<'a> for Plain<T> {
    fn decode(term: Term<'a>) -> NifResult<Self> {
        // Outside a struct, rustler takes only strings for the names of fields.
        let entries = term.decode::<MapIterator>()?.map(|(key, value)| {
            // Rustler's serde panics on an improper list.
            if value.is_list() {
                value.list_length()?;
            }
            Ok((key.atom_to_string()?, value))
        });
        let by_name =
            Term::map_from_pairs(term.get_env(), &entries.collect::<NifResult<Vec<_>>>()?)?;
        rustler::serde::from_term(by_name).or(Err(Error::BadArg))
    }
}
