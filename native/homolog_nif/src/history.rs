//! The NIFs behind `mix clones.history`.

use crate::records;
use crate::schedule::Bulky;
use crate::workspace::{Opened, Reading};
use homolog_clones::history::Tracks;
use rustler::{Env, Error, NifResult, Resource, ResourceArc, Term};
use std::sync::Mutex;

pub struct Tracking(Bulky<Mutex<Tracks>>);

impl Resource for Tracking {}

#[rustler::nif(schedule = "DirtyCpu")]
fn track_copies(workspace: ResourceArc<Opened>) -> NifResult<ResourceArc<Tracking>> {
    Ok(Tracking(Bulky::new(workspace.lock()?.tracks().into())).into())
}

/// Gives what the commit that `batch` undoes did to each family, and the duplication before it.
#[rustler::nif(schedule = "DirtyCpu")]
fn rewind_commit(
    env: Env<'_>,
    workspace: ResourceArc<Opened>,
    tracking: ResourceArc<Tracking>,
    batch: ResourceArc<Reading>,
) -> NifResult<(Vec<Term<'_>>, Term<'_>)> {
    let mut tracks = tracking.0.lock().or(Err(Error::BadArg))?;
    let (events, extent) = workspace.lock()?.rewind(&mut tracks, &batch.0);
    Ok((events.iter().map(|it| records::event(env, it)).collect(), records::extent(env, extent)))
}
