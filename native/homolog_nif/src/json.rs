//! JSON, which Elixir 1.14 lacks, and TOON. Only for terms that Homolog builds, whose depth is small.

use crate::term::{Heap, Raw, View, spelling};
use rustler::types::atom;
use rustler::{Binary, Env, Error, MapIterator, NifResult, Term};
use serde::ser::{Error as _, Serialize, Serializer};
use serde_json::Value;

/// A keyword list is an object with its keys in order, and a map one with its keys sorted.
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
            View::Integer => match heap.integer(value) {
                Some(number) => serializer.serialize_i64(number),
                // Few readers of JSON would keep the digits of such a number.
                None => serializer.serialize_str(&format!("{:?}", heap.term(value))),
            },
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
            View::Other if heap.term(value).is_map() => {
                let entries = MapIterator::new(heap.term(value)).into_iter().flatten();
                let mut entries: Vec<_> = entries
                    .map(|(key, value)| (name(heap, key.into()), Json(heap, value.into())))
                    .collect();
                entries.sort_by(|left, right| left.0.cmp(&right.0));
                serializer.collect_map(entries)
            }
            View::Tuple(_) | View::Other => Err(unsupported()),
        }
    }
}

fn name<'a>(heap: Heap<'a>, key: Raw<'a>) -> String {
    match heap.bytes(key) {
        Some(text) => String::from_utf8_lossy(text).into(),
        None if heap.term(key).is_atom() => spelling(heap, key).into(),
        None => format!("{:?}", heap.term(key)),
    }
}

#[rustler::nif(schedule = "DirtyCpu")]
fn encode_toon<'a>(env: Env<'a>, value: Term<'a>) -> NifResult<String> {
    toon_format::encode_default(&Json(Heap(env), value.into())).or(Err(Error::BadArg))
}

#[rustler::nif(schedule = "DirtyCpu")]
fn encode_json<'a>(env: Env<'a>, value: Term<'a>) -> NifResult<String> {
    serde_json::to_string_pretty(&Json(Heap(env), value.into())).or(Err(Error::BadArg))
}

#[rustler::nif(schedule = "DirtyCpu")]
fn encode_compact_json<'a>(env: Env<'a>, value: Term<'a>) -> NifResult<String> {
    serde_json::to_string(&Json(Heap(env), value.into())).or(Err(Error::BadArg))
}

rustler::atoms!(invalid);

/// Gives `{:ok, value}` or `:invalid`. Keys stay strings.
#[rustler::nif(schedule = "DirtyCpu")]
fn decode_json<'a>(env: Env<'a>, text: Binary<'a>) -> Term<'a> {
    let heap = Heap(env);
    let value = serde_json::from_slice(&text).ok().and_then(|value| term(heap, &value));
    heap.term(value.map_or(invalid().into(), |value| heap.make((atom::ok(), value))))
}

/// The parser refuses more than 128 levels, which bounds this recursion.
fn term<'a>(heap: Heap<'a>, value: &Value) -> Option<Term<'a>> {
    Some(heap.term(match value {
        Value::Null => atom::nil().into(),
        Value::Bool(value) => heap.make(value),
        Value::Number(number) => {
            number.as_i64().map_or_else(|| heap.make(number.as_f64()), |whole| heap.make(whole))
        }
        Value::String(text) => heap.make(text),
        Value::Array(values) => {
            heap.make(values.iter().map(|value| term(heap, value)).collect::<Option<Vec<_>>>()?)
        }
        Value::Object(entries) => {
            let pairs = entries.iter().map(|(key, value)| Some((key, term(heap, value)?)));
            Term::map_from_pairs(heap.0, &pairs.collect::<Option<Vec<_>>>()?).ok()?.into()
        }
    }))
}
