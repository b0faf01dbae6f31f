//! JSON, which Elixir 1.14 lacks. Only for terms that Homolog builds, whose depth is small.

use crate::term::{Heap, Raw, View, spelling};
use rustler::{Env, Error, NifResult, Term};
use serde::ser::{Error as _, Serialize, Serializer};

/// A keyword list is an object with its keys in order, and `%{}` is the empty object.
struct Json<'a>(Heap<'a>, Raw<'a>);

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(heap, value) = *self;
        let unsupported = || S::Error::custom("no JSON value");
        match heap.view(value) {
            View::Atom => match &*spelling(heap, value) {
                "nil" => serializer.serialize_unit(),
                "true" => serializer.serialize_bool(true),
                "false" => serializer.serialize_bool(false),
                name => serializer.serialize_str(name),
            },
            View::Integer => serializer.serialize_i64(heap.integer(value).ok_or_else(unsupported)?),
            View::Float => {
                serializer.serialize_f64(heap.term(value).decode().map_err(|_| unsupported())?)
            }
            View::Binary => serializer.serialize_str(&String::from_utf8_lossy(
                heap.bytes(value).ok_or_else(unsupported)?,
            )),
            View::List
                if heap.cell(value).is_some_and(|(first, _)| heap.tuple(first).is_some()) =>
            {
                let pairs = heap.elements(value).filter_map(|pair| heap.tuple(pair)?.first_chunk());
                serializer
                    .collect_map(pairs.map(|&[key, value]| (Json(heap, key), Json(heap, value))))
            }
            View::List => {
                serializer.collect_seq(heap.elements(value).map(|element| Json(heap, element)))
            }
            View::Other if heap.term(value).map_size().is_ok_and(|size| size == 0) => {
                serializer.collect_map([(0, 0); 0])
            }
            View::Tuple(_) | View::Other => Err(unsupported()),
        }
    }
}

#[rustler::nif(schedule = "DirtyCpu")]
fn encode_json<'a>(env: Env<'a>, value: Term<'a>) -> NifResult<String> {
    serde_json::to_string_pretty(&Json(Heap(env), value.into())).or(Err(Error::BadArg))
}
