//! Files on their way into a workspace, read on all cores.

use crate::{Loader, Reason, Skip, text};
use homolog_clones::{Document, File};
use homolog_core::limits::MAX_SOURCE_BYTES;
use homolog_core::parser::Parsed;
use rayon::prelude::*;
use std::cmp::Reverse;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub(crate) enum Input {
    Disk { path: PathBuf, size: u64 },
    Bytes(Vec<u8>),
    Unusable(Skip),
    Gone,
}

pub(crate) enum Outcome {
    /// The workspace has these very bytes.
    Same(Arc<Document>),
    Read(Box<File>),
    Skipped(Skip),
    Gone,
}

#[derive(Default)]
enum State {
    Waiting(Input),
    /// For Elixir's parser.
    Declined(Arc<Document>),
    Done(Outcome),
    #[default]
    Taken,
}

struct Slot {
    name: String,
    /// That of the file in the workspace.
    digest: Option<u128>,
    state: Mutex<State>,
}

pub struct Batch {
    loader: Arc<Loader>,
    /// The largest file first, so that no core is left alone with one at the end.
    slots: Vec<Slot>,
    started: AtomicUsize,
}

pub struct Progress {
    pub done: usize,
    pub total: usize,
    /// The files that need [`Batch::supply`], each with its number.
    pub declined: Vec<(usize, Arc<Document>)>,
}

impl Slot {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A panic costs only this file.
    fn settle(&self, work: impl FnOnce() -> Result<State, Skip>) {
        let bug =
            |_| Err(Skip::new(Reason::Internal, "Homolog failed on this file, which is a bug"));
        let state = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(bug);
        *self.state() = state.unwrap_or_else(|skip| State::Done(Outcome::Skipped(skip)));
    }
}

impl Batch {
    pub(crate) fn new(
        loader: Arc<Loader>,
        inputs: impl Iterator<Item = (String, Input)>,
        digest: impl Fn(&str) -> Option<u128>,
    ) -> Self {
        let mut inputs: Vec<_> = inputs.collect();
        inputs.sort_by_key(|(_, input)| {
            Reverse(if let Input::Disk { size, .. } = input { *size } else { 0 })
        });
        let slot = |(name, input): (String, Input)| Slot {
            digest: digest(&name),
            name,
            state: State::Waiting(input).into(),
        };
        Self { loader, slots: inputs.into_iter().map(slot).collect(), started: AtomicUsize::new(0) }
    }

    /// Reads files until all are done or `time` is up, so that the caller can show progress or stop.
    pub fn advance(&self, time: Duration) -> Progress {
        let (start, total) = (Instant::now(), self.slots.len());
        let work = |_| {
            let mut declined = Vec::new();
            while let number = self.started.fetch_add(1, Relaxed)
                && let Some(slot) = self.slots.get(number)
            {
                let state = std::mem::take(&mut *slot.state());
                if let State::Waiting(input) = state {
                    slot.settle(|| self.read(slot, input));
                }
                declined.extend(self.declined(number).map(|document| (number, document)));
                if start.elapsed() >= time {
                    break;
                }
            }
            declined
        };
        let workers = 0..rayon::current_num_threads().min(total);
        let declined = workers.into_par_iter().flat_map_iter(work).collect();
        Progress { done: self.started.load(Relaxed).min(total), total, declined }
    }

    fn read(&self, slot: &Slot, input: Input) -> Result<State, Skip> {
        let document = match input {
            Input::Gone => return Ok(State::Done(Outcome::Gone)),
            Input::Unusable(skip) => return Err(skip),
            Input::Bytes(bytes) => self.loader.document(&slot.name, bytes)?,
            Input::Disk { path, .. } => {
                let document =
                    self.loader.document(&slot.name, text::read(&path, MAX_SOURCE_BYTES)?)?;
                Document { path, ..document }
            }
        };
        let document = Arc::new(document);
        if slot.digest == Some(document.digest) {
            return Ok(State::Done(Outcome::Same(document)));
        }
        Ok(match self.loader.file(&document).transpose()? {
            Some(file) => State::Done(Outcome::Read(file.into())),
            None => State::Declined(document),
        })
    }

    pub fn declined(&self, number: usize) -> Option<Arc<Document>> {
        if let State::Declined(document) = &*self.slots.get(number)?.state() {
            Some(document.clone())
        } else {
            None
        }
    }

    /// Gives a declined file what Elixir's parser made of its text. Several threads may do so at once.
    pub fn supply(&self, number: usize, parsed: Result<Parsed, Skip>) {
        if let Some(document) = self.declined(number) {
            let file = || self.loader.elixir_file(&document, parsed?);
            self.slots[number].settle(|| Ok(State::Done(Outcome::Read(file()?.into()))));
        }
    }

    /// Empties the batch. A file that was never finished is skipped, so that it does not go unseen.
    pub(crate) fn take(&self) -> impl Iterator<Item = (String, Outcome)> {
        self.slots.iter().filter_map(|slot| {
            let outcome = match std::mem::take(&mut *slot.state()) {
                State::Done(outcome) => outcome,
                State::Taken => return None,
                _ => Outcome::Skipped(Skip::new(
                    Reason::Internal,
                    "Homolog did not read this file, which is a bug",
                )),
            };
            Some((slot.name.clone(), outcome))
        })
    }
}
