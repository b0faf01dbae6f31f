//! Files on their way into a workspace, read on all cores.

use crate::loader::{Trees, Unfinished};
use crate::{Loader, Reason, Skip, text};
use homolog_clones::{Document, File};
use homolog_core::limits::MAX_SOURCE_BYTES;
use homolog_core::parser::Parsed;
use homolog_core::template::Declined;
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
    /// A template of a kind that is not read.
    Unread,
    Gone,
}

#[derive(Default)]
enum State {
    Waiting(Input),
    /// For Elixir's parser, which has given these trees so far.
    Declined(Arc<Document>, Trees),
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
    /// The number of each file that waits, with the texts that it needs [`Batch::supply`] for.
    pub declined: Vec<(usize, Vec<String>)>,
}

fn done(outcome: Outcome) -> (State, Vec<String>) {
    (State::Done(outcome), Vec::new())
}

impl Slot {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns the texts that the file waits for. A panic costs only this file.
    fn settle(&self, work: impl FnOnce() -> Result<(State, Vec<String>), Skip>) -> Vec<String> {
        let bug =
            |_| Err(Skip::new(Reason::Internal, "Homolog failed on this file, which is a bug"));
        let result = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(bug);
        let (state, texts) = result.unwrap_or_else(|skip| done(Outcome::Skipped(skip)));
        *self.state() = state;
        texts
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
                    let texts = slot.settle(|| self.read(slot, input));
                    declined.extend((!texts.is_empty()).then_some((number, texts)));
                }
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

    fn read(&self, slot: &Slot, input: Input) -> Result<(State, Vec<String>), Skip> {
        let document = match input {
            Input::Gone => return Ok(done(Outcome::Gone)),
            Input::Unusable(skip) if skip.reason == Reason::Missing => return Err(skip),
            _ if self.loader.is_unread(&slot.name) => return Ok(done(Outcome::Unread)),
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
            return Ok(done(Outcome::Same(document)));
        }
        self.outline(document, Trees::default())
    }

    fn outline(&self, document: Arc<Document>, trees: Trees) -> Result<(State, Vec<String>), Skip> {
        match self.loader.read(&document, &trees) {
            Ok(file) => Ok(done(Outcome::Read(file.into()))),
            Err(Unfinished::Declined(Declined(texts))) => {
                Ok((State::Declined(document, trees), texts))
            }
            Err(Unfinished::Skipped(skip)) => Err(skip),
        }
    }

    /// Gives a file that waits what Elixir's parser made of one text. Several threads may do so at once.
    pub fn supply(&self, number: usize, text: &str, parsed: Result<Parsed, Skip>) {
        let mut state = self.slots.get(number).map(Slot::state);
        if let Some(State::Declined(_, trees)) = state.as_deref_mut() {
            trees.insert(text.into(), parsed.map(Parsed::into_owned));
        }
    }

    /// Goes on with a file that has been supplied, and returns the texts that it waits for now. A
    /// file that Elixir had to parse may have such code in its templates too.
    pub fn resume(&self, number: usize) -> Vec<String> {
        let Some(slot) = self.slots.get(number) else { return Vec::new() };
        let state = std::mem::take(&mut *slot.state());
        slot.settle(|| match state {
            State::Declined(document, trees) => self.outline(document, trees),
            other => Ok((other, Vec::new())),
        })
    }

    /// What each file that is done will be, or None if it will be gone.
    pub(crate) fn documents(&self) -> impl Iterator<Item = (String, Option<Arc<Document>>)> {
        self.slots.iter().map(|slot| {
            let document = match &*slot.state() {
                State::Done(Outcome::Same(document)) => Some(document.clone()),
                State::Done(Outcome::Read(file)) => Some(file.document.clone()),
                _ => None,
            };
            (slot.name.clone(), document)
        })
    }

    /// The names of the files that it deletes.
    pub(crate) fn deleted(&self) -> impl Iterator<Item = String> {
        let is_gone = |slot: &&Slot| matches!(*slot.state(), State::Done(Outcome::Gone));
        self.slots.iter().filter(is_gone).map(|slot| slot.name.clone())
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
