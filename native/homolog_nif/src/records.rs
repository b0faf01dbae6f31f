//! Findings as the maps and structs that Elixir shows. Each atom is made from the name of its field
//! or variant, where rustler's serde would write a string for one that does not exist yet.

use homolog_clones::baseline::Entry;
use homolog_clones::drift::{Drift, Reason, Stretch};
use homolog_clones::history::Event;
use homolog_clones::{
    Changes, CloneType, Explanation, Extent, Family, Findings, Fragment, Measures, Place, Report,
    Stats, Worth, ranks,
};
use homolog_core::refactor::Suggestion;
use homolog_workspace::Skip;
use rustler::{Atom, Binary, Encoder, Env, NewBinary, Term};
use serde::Serialize;
use std::sync::{Arc, OnceLock};

/// `record!(env, {a, b: 2})` is `%{a: a, b: 2}`. With a module's name it is that struct.
macro_rules! record {
    ($env:ident, $module:literal, { $($fields:tt)* }) => {
        record!($env, { __struct__: atom($env, concat!("Elixir.Homolog.", $module)), $($fields)* })
    };
    ($env:ident, { $($key:ident $(: $value:expr)?),* $(,)? }) => {{
        static KEYS: OnceLock<Vec<Atom>> = OnceLock::new();
        let keys = KEYS.get_or_init(|| vec![$(atom($env, stringify!($key).trim_start_matches("r#"))),*]);
        let values = [$(record!(@value $key $($value)?).encode($env)),*];
        Term::map_from_arrays($env, keys, &values).expect("no key is repeated")
    }};
    (@value $key:ident) => { $key };
    (@value $key:ident $value:expr) => { $value };
}

pub fn atom(env: Env, name: &str) -> Atom {
    Atom::from_str(env, name).expect("a short name in ASCII")
}

/// The name that serde gives a variant without fields.
pub fn variant(env: Env, value: impl Serialize) -> Atom {
    atom(
        env,
        serde_json::to_value(value)
            .ok()
            .as_ref()
            .and_then(|it| it.as_str())
            .expect("a bare variant"),
    )
}

pub fn binary<'a>(env: Env<'a>, bytes: &[u8]) -> Binary<'a> {
    NewBinary::from_slice(env, bytes).into()
}

const NIL: Option<bool> = None;

pub fn error<'a>(
    env: Env<'a>,
    file: Option<&str>,
    Skip { reason, message, line, column }: &Skip,
) -> Term<'a> {
    record!(env, "Error", { __exception__: true, reason: variant(env, reason), file, line, column, message, path: NIL })
}

pub fn errors<'a>(env: Env<'a>, skipped: &[(String, Skip)]) -> Vec<Term<'a>> {
    skipped.iter().map(|(name, skip)| error(env, Some(name), skip)).collect()
}

/// A part has no rank.
pub fn clone<'a>(env: Env<'a>, family: &Family, rank: Option<usize>) -> Term<'a> {
    let Family { id, clone_type, mass, similarity, .. } = family;
    let fragments: Vec<_> = family.fragments.iter().map(|it| fragment(env, it)).collect();
    let parts: Vec<_> = family.parts.iter().map(|part| clone(env, part, None)).collect();
    let (r#type, worth) = (variant(env, clone_type), family.worth.value());
    record!(env, "Clones.Clone", { id, r#type, mass, similarity, worth, rank, status: family.status.map(|it| variant(env, it)), fragments, parts, suggestion: NIL, refusal: NIL })
}

/// Those whose rank is `shown` or better.
fn ranked<'a>(
    env: Env<'a>,
    families: &[Arc<Family>],
    ranks: Vec<usize>,
    shown: usize,
) -> Vec<Term<'a>> {
    let chosen = families.iter().zip(ranks).filter(|&(_, rank)| rank <= shown);
    chosen.map(|(family, rank)| clone(env, family, Some(rank))).collect()
}

pub fn worth<'a>(env: Env<'a>, worth: &Worth) -> Term<'a> {
    let terms: Vec<_> =
        worth.terms().map(|(term, amount, added)| (variant(env, term), amount, added)).collect();
    record!(env, { value: worth.value(), terms, repeat: worth.is_repeat })
}

fn fragment<'a>(env: Env<'a>, fragment: &Fragment) -> Term<'a> {
    let Fragment { document, place, mass, module, function, .. } = fragment;
    let (line, column, end_line, end_column) =
        (place.start.line, place.start.column, place.end.line, place.end.column);
    let (file, source) = (&document.name, fragment.source());
    record!(env, "Clones.Fragment", { file, line, column, end_line, end_column, mass, module, function, source, template: fragment.is_in_template, new: fragment.is_new })
}

pub fn suggestion<'a>(env: Env<'a>, suggestion: Option<&Suggestion>) -> Option<Term<'a>> {
    let Suggestion { kind, name, parameters, returns, code, calls } = suggestion?;
    Some(
        record!(env, "Clones.Suggestion", { kind: variant(env, kind), name, parameters, returns, code, calls }),
    )
}

pub fn changes<'a>(
    env: Env<'a>,
    changes: &Changes,
    findings: &Findings,
    skipped: Vec<Term<'a>>,
) -> Term<'a> {
    let [added, changed, removed] = [&changes.added, &changes.changed, &changes.removed]
        .map(|it| ranked(env, it, findings.ranks(it), usize::MAX));
    record!(env, "Workspace.Changes", { added, changed, removed, skipped })
}

pub fn drift<'a>(env: Env<'a>, drift: &Drift) -> Term<'a> {
    let place = |Stretch { document, lines, focus, .. }: &Stretch| record!(env, { file: document.name, line: lines.start(), end_line: lines.end(), focus });
    let [changed, unchanged] =
        [&drift.changed, &drift.unchanged].map(|it| Vec::from_iter(it.iter().map(place)));
    let (reason, renaming) = match &drift.reason {
        Reason::Edited => ("edited", None),
        Reason::Unrenamed { old, new, replaced } => {
            ("unrenamed", Some(record!(env, { old, new, replaced })))
        }
    };
    record!(env, "Clones.Drift", { reason: atom(env, reason), changed, unchanged, patch: drift.patch(), renaming })
}

pub fn event<'a>(env: Env<'a>, Event { id, added, edited, unchanged }: &Event) -> Term<'a> {
    record!(env, { id, added, edited, unchanged })
}

pub fn extent(
    env: Env<'_>,
    Extent { lines, clones, duplicated_lines, duplicated_percent }: Extent,
) -> Term<'_> {
    record!(env, { lines, clones, duplicated_lines, duplicated_percent })
}

/// Has only the `shown` best clones and notices. The second term counts all clones by their type.
pub fn report<'a>(
    env: Env<'a>,
    report: &Report,
    shown: usize,
    drifts: &[Drift],
    skipped: Vec<Term<'a>>,
) -> (Term<'a>, Term<'a>) {
    let stats = {
        let Stats {
            files,
            lines,
            clones,
            old,
            accepted,
            notices,
            left_out,
            duplicated_lines,
            duplicated_percent,
            searches_cut_short,
            unread_templates,
        } = report.stats;
        record!(env, { files, lines, clones, old, accepted, notices, left_out, duplicated_lines, duplicated_percent, searches_cut_short, unread_templates })
    };
    let files = Term::map_from_pairs(env, &report.files).expect("no name is repeated");
    let stale: Vec<_> = report
        .stale
        .iter()
        .map(|entry| record!(env, { id: entry.id, places: entry.places() }))
        .collect();
    let surplus = |(entry, found): &(Entry, u32)| record!(env, { id: entry.id, places: entry.places(), copies: entry.copies, found });
    let (surplus, uncovered) =
        (Vec::from_iter(report.surplus.iter().map(surplus)), &report.uncovered);
    let drift: Vec<_> = drifts.iter().map(|it| drift(env, it)).collect();
    let count = |wanted| {
        (variant(env, wanted), report.clones.iter().filter(|it| it.clone_type == wanted).count())
    };
    let types = [CloneType::Verbatim, CloneType::Renamed, CloneType::Edited].map(count).encode(env);
    let [clones, notices] =
        [&report.clones, &report.notices].map(|it| ranked(env, it, ranks(it, it.iter()), shown));
    (
        record!(env, "Clones.Report", { clones, notices, stats, files, stale, surplus, uncovered, drift, skipped }),
        types,
    )
}

pub fn explanation<'a>(env: Env<'a>, Explanation { places, measures }: Explanation) -> Term<'a> {
    let places = places.map(|place| match place {
        Place::Code(code) => (atom(env, "code"), fragment(env, &code)).encode(env),
        Place::Boilerplate(kind) => (atom(env, "boilerplate"), variant(env, kind)).encode(env),
        Place::Excluded => atom(env, "excluded").encode(env),
        Place::Suppressed => atom(env, "suppressed").encode(env),
        Place::Nothing => atom(env, "nothing").encode(env),
    });
    let measures = measures.map(|measures| {
        let Measures { overlap, small, trivial, similarity, min_similarity, idiom, substance, min_substance, min_lighter_mass, .. } = measures;
        let (exact, worth) = (measures.exact.map(|it| variant(env, it)), worth(env, &measures.worth));
        record!(env, { overlap, exact, small, trivial, similarity, min_similarity, idiom, substance, min_substance, min_lighter_mass, worth })
    });
    record!(env, { places, measures })
}
