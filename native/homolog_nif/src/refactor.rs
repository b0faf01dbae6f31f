//! The NIFs behind suggestions and `mix clones --fix`.

use crate::parsed::parsed;
use crate::plain::Plain;
use crate::schedule::{Budget, run};
use homolog_core::refactor::{self, Change, Record, Refusal, Request, Source, Suggestion};
use homolog_core::source::{ByteRange, ParserQuirks, Position, TextRange, edit};
use rustler::{Env, Error, NifResult, Resource, ResourceArc, SerdeTerm, Term};

pub struct Opened(Source);

#[rustler::resource_impl]
impl Resource for Opened {}

pub struct Recorded(Record);

#[rustler::resource_impl]
impl Resource for Recorded {}

#[rustler::nif(schedule = "DirtyCpu")]
fn open_for_refactoring<'a>(
    env: Env<'a>,
    text: &'a str,
    ast: Term<'a>,
    quirks: Plain<ParserQuirks>,
) -> Term<'a> {
    run(env, Budget::unlimited(), |heap, budget| {
        let source = Source::new(text.into(), parsed(heap, budget, text, ast, quirks.value)?);
        Ok(heap.make(ResourceArc::new(Opened(source))))
    })
}

fn sources(opened: &[ResourceArc<Opened>]) -> Vec<&Source> {
    opened.iter().map(|it| &it.0).collect()
}

/// The file, the byte range, the text, the margin of its line, and whether it is whole code.
type ChangeTerm = (usize, (u32, u32), String, String, bool);
type Fix = Result<(Vec<ChangeTerm>, ResourceArc<Recorded>), SerdeTerm<Refusal>>;

/// The file, and the line and column of the start and the end.
type FragmentTerm = (usize, (u32, u32), (u32, u32));

/// `into` is `{module, file}`.
#[rustler::nif(schedule = "DirtyCpu")]
fn plan_refactoring(
    opened: Vec<ResourceArc<Opened>>,
    fragments: Vec<FragmentTerm>,
    into: Option<(&str, usize)>,
) -> NifResult<(SerdeTerm<Option<Suggestion>>, Fix)> {
    let mut files = fragments.iter().map(|fragment| fragment.0).chain(into.map(|into| into.1));
    if fragments.len() < 2 || files.any(|file| file >= opened.len()) {
        return Err(Error::BadArg);
    }
    let (sources, position) = (sources(&opened), |(line, column)| Position { line, column });
    let place =
        |(file, start, end)| (file, TextRange { start: position(start), end: position(end) });
    let fragments: Vec<_> = fragments.into_iter().map(place).collect();
    let plan = refactor::plan(&Request { sources: &sources, fragments: &fragments, into });
    let change = |Change { file, edit, margin, is_code }| {
        (file, (edit.range.start, edit.range.end), edit.text, margin, is_code)
    };
    let fix = plan.fix.map(|(changes, record)| {
        (changes.into_iter().map(change).collect(), ResourceArc::new(Recorded(record)))
    });
    Ok((SerdeTerm(plan.suggestion), fix.map_err(SerdeTerm)))
}

/// Each edit is `{byte range, text, the margin for its later lines}`. Gives nil if two overlap,
/// or one is not in the text.
#[rustler::nif(schedule = "DirtyCpu")]
fn apply_refactoring(
    opened: ResourceArc<Opened>,
    edits: Vec<((u32, u32), &str, &str)>,
) -> Option<String> {
    let source = &opened.0.text;
    for &((start, end), ..) in &edits {
        source.get(start as usize..end as usize)?;
    }
    let edit = |((start, end), text, margin): (_, &str, &str)| {
        let ending = if text.ends_with('\n') { margin } else { "" };
        edit::Edit::new(
            source,
            ByteRange { start, end },
            &(edit::reindent(text, "", margin) + ending),
        )
    };
    edit::apply(source, &edits.into_iter().map(edit).collect::<Vec<_>>()).ok()
}

#[rustler::nif(schedule = "DirtyCpu")]
fn verify_refactoring(
    old: Vec<ResourceArc<Opened>>,
    new: Vec<ResourceArc<Opened>>,
    record: ResourceArc<Recorded>,
) -> bool {
    old.len() == new.len() && refactor::verify(&sources(&old), &sources(&new), &record.0)
}
