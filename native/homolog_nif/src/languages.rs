//! The NIFs for the languages other than Elixir. A parse takes no time that can be told
//! beforehand, so all of them run on a dirty scheduler.

use crate::meta::{self, Settings};
use crate::problem::Problem;
use crate::schedule::{Budget, run};
use crate::term::{Heap, InputTerms};
use homolog_core::limits::MAX_NEW_ATOMS;
use homolog_core::meta::elixir::{Purpose, to_quoted};
use homolog_core::meta::op_kind::BUILT_IN;
use homolog_core::meta::{Fault, Meta, Value};
use homolog_languages::{Dialect, Error, Language, Options, Reason, Translated, translate};
use rustc_hash::FxHashSet;
use rustler::{Env, NifResult, Term};

rustler::atoms!(syntax, encoding, limit);

fn language(name: &str) -> NifResult<Language> {
    Language::named(name).ok_or(rustler::Error::BadArg)
}

fn problem(heap: Heap, Error { reason, position, message }: Error) -> Problem {
    let reason = match reason {
        Reason::Syntax => syntax(),
        Reason::Encoding => encoding(),
        Reason::Limit => limit(),
    };
    Problem::Node(reason, heap.make((message, position.line, position.column)))
}

fn atom_count(meta: &Meta) -> usize {
    let atoms = meta
        .ids()
        .filter_map(|id| if let Value::Atom(name) = meta[id].value { Some(name) } else { None });
    atoms.collect::<FxHashSet<_>>().len()
}

#[rustler::nif(schedule = "DirtyCpu")]
fn meta_from_language<'a>(
    env: Env<'a>,
    name: &str,
    text: &str,
    settings: Settings,
) -> NifResult<Term<'a>> {
    let (language, locations, own) = (language(name)?, settings.locations, settings.table());
    let read = homolog_languages::read(
        language,
        text,
        Options { locations, captures: true, op_kinds: &[&own, &BUILT_IN] },
    );
    Ok(run(env, Budget::unlimited(), |heap, _| {
        match read.map_err(|error| problem(heap, error))? {
            meta if meta.pool.local_symbols() > MAX_NEW_ATOMS
                && atom_count(&meta) > MAX_NEW_ATOMS =>
            {
                Err(Problem::TooManyAtoms)
            }
            meta => meta::encode(heap, &meta, InputTerms::default()),
        }
    }))
}

/// What `bench/languages.exs` times a conversion against.
#[rustler::nif(schedule = "DirtyCpu")]
fn grammar_parses(name: &str, text: &str) -> NifResult<bool> {
    Ok(homolog_languages::parses(language(name)?, text))
}

/// Gives source, or for Elixir what `meta_to_quoted` gives for source.
#[rustler::nif(schedule = "DirtyCpu")]
fn meta_to_language<'a>(env: Env<'a>, ast: Term<'a>, from: &str, to: &str) -> NifResult<Term<'a>> {
    let (from, to) = Dialect::named(from).zip(Dialect::named(to)).ok_or(rustler::Error::BadArg)?;
    Ok(run(env, Budget::unlimited(), |heap, budget| {
        let read = meta::conforming(heap, budget, ast)?;
        let refuse = |fault| read.untranslatable(heap, fault);
        let translated =
            (from != to).then(|| translate(&read.meta, from, to)).transpose().map_err(refuse)?;
        let tree = translated.as_ref().map_or(&read.meta, |Translated { meta, .. }| meta);
        let refuse = |fault: Fault| {
            refuse(Fault {
                node: translated.as_ref().map_or(fault.node, |it| it.origins[fault.node]),
                ..fault
            })
        };
        match to.language() {
            Some(language) => {
                Ok(heap.make(homolog_languages::write(language, tree).map_err(refuse)?))
            }
            None => meta::encode_quoted(
                heap,
                &to_quoted(tree, Purpose::Source).map_err(refuse)?,
                Purpose::Source,
            ),
        }
    }))
}
