//! Plans how to remove families: as advice for a report, or in [rounds](Planner::round) of edits.

mod advice;
mod round;
mod sources;

pub(crate) use advice::AdviceMemo;
pub use advice::{Advice, Refusal};
pub use round::{Edited, Round, Snippet};

use crate::Loader;
use homolog_clones::{Document, Family};
use homolog_core::parser::Parsed;
use homolog_core::refactor::{self, Change, Record, Request, Source, Suggestion};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use sources::{Sources, Text};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What a planner must be given before it is asked again.
#[derive(Debug)]
pub enum Need {
    /// [`Planner::supply_tree`] for each text.
    Trees(Vec<String>),
    /// [`Planner::supply_layout`] for each.
    Layouts(Vec<Snippet>),
}

/// The module for code that several modules share, and its file.
pub struct Home {
    module: String,
    document: Arc<Document>,
}

impl Home {
    pub fn new(module: String, file: &str, text: String) -> Self {
        let digest = xxhash_rust::xxh3::xxh3_128(text.as_bytes());
        Self { module, document: Arc::new(Document { digest, ..Document::new(file, text) }) }
    }
}

/// One job of planning. It keeps the trees that the job needs, which an index is too large to keep.
pub struct Planner {
    loader: Arc<Loader>,
    advice: Arc<AdviceMemo>,
    sources: Sources,
    rounds: Mutex<round::Memory>,
}

struct Plan {
    family: Arc<Family>,
    suggestion: Option<Suggestion>,
    /// The file of the [`Home`] as it was, if the plan could have used it.
    home: Option<Arc<Document>>,
    fix: Result<Fix, Refusal>,
}

struct Fix {
    /// The files that the changes and the record count.
    files: Vec<(Arc<Document>, Arc<Source>)>,
    changes: Vec<Change>,
    record: Record,
}

impl Planner {
    pub(crate) fn new(loader: Arc<Loader>, advice: Arc<AdviceMemo>) -> Self {
        Self { loader, advice, sources: Sources::default(), rounds: Mutex::default() }
    }

    /// `parsed` is what Elixir's parser made of `text`, or None if that failed too.
    pub fn supply_tree(&self, text: &str, parsed: Option<Parsed>) {
        self.sources.supply(text, parsed);
    }

    pub fn advise(&self, families: &[Arc<Family>]) -> Result<Vec<Advice>, Need> {
        let known: Vec<_> = families.iter().map(|family| self.advice.get(family)).collect();
        let unknown: Vec<_> =
            families.iter().zip(&known).filter(|(_, it)| it.is_none()).map(|it| it.0).collect();
        self.parse_files(unknown.iter().copied(), None)?;
        let advise = |family: &&Arc<Family>| {
            let Plan { suggestion, fix, .. } = self.plan(family, None);
            Advice { suggestion, refusal: fix.err() }
        };
        let new: Vec<_> = unknown.par_iter().map(advise).collect();
        self.advice.add(unknown.into_iter().zip(new.clone()).collect());
        let mut new = new.into_iter();
        Ok(known.into_iter().filter_map(|advice| advice.or_else(|| new.next())).collect())
    }

    /// None if all the copies are Elixir code.
    fn refusal_by_kind(&self, family: &Family) -> Option<Refusal> {
        family.fragments.iter().find_map(|fragment| match fragment.is_in_template {
            true => Some(Refusal::Template),
            false => (!self.loader.is_elixir(&fragment.document.name)).then_some(Refusal::Language),
        })
    }

    fn parse_files<'f>(
        &self,
        families: impl Iterator<Item = &'f Arc<Family>>,
        home: Option<&'f Home>,
    ) -> Result<(), Need> {
        let fragments = families
            .filter(|family| self.refusal_by_kind(family).is_none())
            .flat_map(|family| &family.fragments);
        let documents =
            fragments.map(|fragment| &fragment.document).chain(home.map(|home| &home.document));
        self.sources.parse(documents.map(|document| Text::editable(document)).collect())
    }

    /// The family's files must have been parsed. A panic costs only this plan.
    fn plan(&self, family: &Arc<Family>, home: Option<&Home>) -> Plan {
        // A script such as mix.exs runs without the project's modules.
        let sees_project = |name: &str| name.ends_with(".ex") || name.ends_with("_test.exs");
        let home =
            home.filter(|_| family.fragments.iter().all(|it| sees_project(&it.document.name)));
        let attempt =
            || catch_unwind(AssertUnwindSafe(|| self.suggest(family, home))).ok().flatten();
        let (suggestion, fix) = match self.refusal_by_kind(family) {
            None => attempt().unwrap_or((None, Err(Refusal::Internal))),
            Some(refusal) => (None, Err(refusal)),
        };
        Plan {
            family: family.clone(),
            suggestion,
            home: home.map(|home| home.document.clone()),
            fix,
        }
    }

    fn suggest(
        &self,
        family: &Family,
        home: Option<&Home>,
    ) -> Option<(Option<Suggestion>, Result<Fix, Refusal>)> {
        let (mut files, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |document: &Arc<Document>| {
            if !numbers.contains_key(&document.name) {
                files.push((document.clone(), self.sources.get(&Text::editable(document))?));
            }
            Some(*numbers.entry(document.name.clone()).or_insert(files.len() - 1))
        };
        let fragments = family.fragments.iter().map(|it| Some((number(&it.document)?, it.place)));
        let fragments: Vec<_> = fragments.collect::<Option<_>>()?;
        let into = match home {
            Some(Home { module, document }) => Some((module.as_str(), number(document)?)),
            None => None,
        };
        let sources: Vec<_> = files.iter().map(|(_, source)| &**source).collect();
        let plan = refactor::plan(&Request { sources: &sources, fragments: &fragments, into });
        let fix = plan.fix.map(|(changes, record)| Fix { files, changes, record });
        Some((plan.suggestion, fix.map_err(Refusal::Unsafe)))
    }
}

/// These hold only memos, which a panic cannot leave half true.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
