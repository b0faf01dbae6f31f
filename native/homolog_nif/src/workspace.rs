//! The NIFs behind `Homolog.Workspace`. All run on dirty schedulers, where they may wait for a lock.

use crate::files::{ScopeTerm, path_of};
use crate::parsed::parsed;
use crate::plain::Plain;
use crate::planner::Planning;
use crate::records;
use crate::schedule::{Budget, Bulky, run};
use homolog_clones::baseline::Baseline;
use homolog_clones::drift::{Drift, Patched};
use homolog_clones::{Options, explain};
use homolog_core::source::ParserQuirks;
use homolog_workspace::{
    Applied, Batch, Cache, Language, Loader, Progress, Rules, Skip, Workspace,
};
use rustler::{Binary, Encoder, Env, Error, NifResult, Resource, ResourceArc, Term};
use std::cell::LazyCell;
use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

/// Between two steps of reading, Elixir shows progress, and a caller that was killed stops.
const STEP: Duration = Duration::from_secs(1);

pub struct Opened(Bulky<Mutex<Workspace>>);

impl Resource for Opened {}

pub struct Reading(pub Bulky<Batch>);

impl Resource for Reading {}

impl Opened {
    /// After a panic in the middle of an update, no answer could be trusted.
    pub fn lock(&self) -> NifResult<MutexGuard<'_, Workspace>> {
        self.0.lock().or(Err(Error::RaiseAtom("workspace_broken_by_earlier_bug")))
    }
}

fn reading(batch: Batch) -> ResourceArc<Reading> {
    Reading(Bulky::new(batch)).into()
}

/// `cache` is `{folder, salt}`.
#[rustler::nif(schedule = "DirtyCpu")]
fn open_workspace(
    options: Plain<Options>,
    languages: Vec<(String, Vec<String>)>,
    scope: ScopeTerm,
    cache: Option<(Binary, Binary)>,
) -> Result<(ResourceArc<Opened>, ResourceArc<Reading>), String> {
    let languages = languages.into_iter().map(|(name, extensions)| Language { name, extensions });
    let loader = Loader { options: options.value, languages: languages.collect() };
    let cache = cache.map(|(folder, salt)| Cache { folder: path_of(&folder), salt: salt.to_vec() });
    let (workspace, batch) = Workspace::open(loader, scope.scope()?, cache);
    Ok((Opened(Bulky::new(workspace.into())).into(), reading(batch)))
}

#[rustler::nif(schedule = "DirtyCpu")]
fn batch_of_disk(
    workspace: ResourceArc<Opened>,
    scope: ScopeTerm,
) -> NifResult<ResourceArc<Reading>> {
    let scope = scope.scope().or(Err(Error::BadArg))?;
    Ok(reading(workspace.lock()?.rescan(scope)))
}

/// For each path, the name that a scan would give its file, or nil if it would leave the file out.
#[rustler::nif(schedule = "DirtyCpu")]
fn names_in_workspace(
    workspace: ResourceArc<Opened>,
    paths: Vec<Binary>,
) -> NifResult<Vec<Option<String>>> {
    Ok(workspace.lock()?.scope().names_of(&Vec::from_iter(paths.iter().map(|it| path_of(it)))))
}

/// Each is a name and its bytes, or nil to delete it.
type Edits<'a> = Vec<(String, Option<Binary<'a>>)>;

fn owned(edits: Edits) -> Vec<(String, Option<Vec<u8>>)> {
    edits.into_iter().map(|(name, bytes)| (name, bytes.map(|it| it.to_vec()))).collect()
}

#[rustler::nif(schedule = "DirtyCpu")]
fn batch_of_edits(workspace: ResourceArc<Opened>, edits: Edits) -> NifResult<ResourceArc<Reading>> {
    Ok(reading(workspace.lock()?.edit(owned(edits))))
}

#[rustler::nif(schedule = "DirtyCpu")]
fn batch_of_base(workspace: ResourceArc<Opened>, edits: Edits) -> NifResult<ResourceArc<Reading>> {
    Ok(reading(workspace.lock()?.batch_of_base(owned(edits))))
}

#[rustler::nif(schedule = "DirtyCpu")]
fn blob_ids(
    workspace: ResourceArc<Opened>,
    batch: ResourceArc<Reading>,
) -> NifResult<Vec<(String, String)>> {
    Ok(workspace.lock()?.blob_ids(&batch.0))
}

/// Gives the files done, their total, and the number of each that waits, with the texts that Elixir
/// must parse for it.
#[rustler::nif(schedule = "DirtyCpu")]
fn advance_batch(batch: ResourceArc<Reading>) -> (usize, usize, Vec<(usize, Vec<String>)>) {
    let Progress { done, total, declined } = batch.0.advance(STEP);
    (done, total, declined)
}

#[rustler::nif(schedule = "DirtyCpu")]
fn supply_batch<'a>(
    env: Env<'a>,
    batch: ResourceArc<Reading>,
    number: usize,
    text: &'a str,
    ast: Term<'a>,
    quirks: Plain<ParserQuirks>,
) -> Term<'a> {
    run(env, Budget::unlimited(), |heap, budget| {
        batch.0.supply(number, text, Ok(parsed(heap, budget, text, ast, quirks.value)?));
        Ok(heap.make(number))
    })
}

#[rustler::nif(schedule = "DirtyCpu")]
fn skip_in_batch(
    batch: ResourceArc<Reading>,
    number: usize,
    text: &str,
    skip: Plain<Skip>,
) -> usize {
    batch.0.supply(number, text, Err(skip.value));
    number
}

/// Gives the texts that the file waits for now.
#[rustler::nif(schedule = "DirtyCpu")]
fn resume_in_batch(batch: ResourceArc<Reading>, number: usize) -> Vec<String> {
    batch.0.resume(number)
}

/// The text of the baseline, the folder that its places start from, the batch of the merge base, and
/// whether that is only for drift.
type GateTerm<'a> = (Option<&'a str>, Binary<'a>, Option<ResourceArc<Reading>>, bool);

/// Without a gate the earlier one stays. Fails with what is wrong with the baseline, and then
/// applies nothing. Gives nil unless `wants_changes`.
#[rustler::nif(schedule = "DirtyCpu")]
fn apply_batch<'a>(
    env: Env<'a>,
    workspace: ResourceArc<Opened>,
    batch: ResourceArc<Reading>,
    gate: Option<GateTerm<'a>>,
    wants_changes: bool,
) -> NifResult<Result<Option<Term<'a>>, String>> {
    let gate = gate.as_ref().map(|&(baseline, ref root, ref base, only_drift)| {
        let baseline = baseline.map(Baseline::from_json).transpose()?;
        Ok(Rules {
            baseline,
            root: path_of(root),
            base: base.as_ref().map(|it| &*it.0),
            only_drift,
        })
    });
    let mut workspace = workspace.lock()?;
    Ok(gate.transpose().map(|gate| {
        let Applied { changes, skipped } = workspace.apply(&batch.0, gate);
        let skipped = || records::errors(env, &skipped);
        wants_changes.then(|| records::changes(env, &changes, workspace.findings(), skipped()))
    }))
}

/// Gives the report with its `shown` best clones or all, the count of each type, and a planner.
#[rustler::nif(schedule = "DirtyCpu")]
fn report_workspace(
    env: Env<'_>,
    workspace: ResourceArc<Opened>,
    shown: Option<usize>,
) -> NifResult<(Term<'_>, Term<'_>, ResourceArc<Planning>)> {
    let (report, drift, skipped, planner) = {
        let mut workspace = workspace.lock()?;
        (
            workspace.report(),
            workspace.drift(),
            records::errors(env, &workspace.skipped()),
            workspace.planner(Default::default()),
        )
    };
    let (term, types) = records::report(env, &report, shown.unwrap_or(usize::MAX), &drift, skipped);
    Ok((term, types, Planning::new(planner, [report.clones, report.notices].concat()).into()))
}

/// Each drift, with the name of each file that its patch edits, and its text before and after.
#[rustler::nif(schedule = "DirtyCpu")]
fn find_drift(env: Env<'_>, workspace: ResourceArc<Opened>) -> NifResult<Vec<Term<'_>>> {
    let with_texts = |drift: &Drift| {
        let texts = |it: Patched| (&it.document.name, &it.document.text, it.text).encode(env);
        (records::drift(env, drift), Vec::from_iter(drift.patched().map(texts))).encode(env)
    };
    Ok(workspace.lock()?.drift().iter().map(with_texts).collect())
}

/// Gives the number of files that were read, and an error for each of the others.
#[rustler::nif(schedule = "DirtyCpu")]
fn count_files(env: Env<'_>, workspace: ResourceArc<Opened>) -> NifResult<(usize, Vec<Term<'_>>)> {
    let workspace = workspace.lock()?;
    Ok((workspace.index().files().count(), records::errors(env, &workspace.skipped())))
}

/// Fails with what is wrong with the `old` baseline. `only` is the id of a finding.
#[rustler::nif(schedule = "DirtyCpu")]
fn make_baseline(
    workspace: ResourceArc<Opened>,
    old: Option<&str>,
    root: Binary,
    only: Option<&str>,
) -> NifResult<Result<String, String>> {
    let workspace = workspace.lock()?;
    let only = only.map(|id| workspace.findings().find(id).ok_or(Error::BadArg)).transpose()?;
    let old = old.map(Baseline::from_merged_json).transpose();
    Ok(old.map(|old| workspace.accept(old, path_of(&root), only.map(|it| &**it)).to_json()))
}

/// For each fragment of each clone, the UTF-16 code units before its start and its end on their lines.
#[rustler::nif(schedule = "DirtyCpu")]
fn utf16_columns(
    workspace: ResourceArc<Opened>,
    ids: Vec<&str>,
) -> NifResult<Vec<Vec<(usize, usize)>>> {
    let workspace = workspace.lock()?;
    let findings = workspace.findings();
    // A notice has not passed the gate.
    let all =
        LazyCell::new(|| HashMap::<_, _>::from_iter(findings.all().map(|it| (it.id.as_str(), it))));
    let fragments = |id| {
        findings
            .get(id)
            .or_else(|| all.get(id).copied())
            .into_iter()
            .flat_map(|family| &family.fragments)
    };
    Ok(ids
        .into_iter()
        .map(|id| fragments(id).map(|it| it.utf16_columns().into()).collect())
        .collect())
}

/// The terms of the worth of a clone, or of a part of one.
#[rustler::nif(schedule = "DirtyCpu")]
fn explain_worth<'a>(
    env: Env<'a>,
    workspace: ResourceArc<Opened>,
    id: &str,
) -> NifResult<Term<'a>> {
    Ok(records::worth(env, &workspace.lock()?.findings().find(id).ok_or(Error::BadArg)?.worth))
}

/// Each place is a name and a line.
#[rustler::nif(schedule = "DirtyCpu")]
fn explain_places<'a>(
    env: Env<'a>,
    workspace: ResourceArc<Opened>,
    left: (&str, u32),
    right: (&str, u32),
) -> NifResult<Term<'a>> {
    let explanation = explain(workspace.lock()?.index(), [left, right]).ok_or(Error::BadArg)?;
    Ok(records::explanation(env, explanation))
}
