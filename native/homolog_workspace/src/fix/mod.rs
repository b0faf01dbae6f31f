//! Plans how to remove families: as advice for a report, or in [rounds](Planner::round) of edits.

mod advice;
mod files;
mod owners;
mod round;
mod sources;

pub(crate) use advice::AdviceMemo;
pub use advice::{Advice, Refusal};
pub use round::{Edited, Fixed, Round, Snippet};

use crate::Loader;
use files::{Files, Member};
use homolog_clones::{Document, Family, Fragment, is_template};
use homolog_core::parser::Parsed;
use homolog_core::refactor::{
    self, Compilation, Inputs, Project, Request, Suggestion, Target, Templates,
};
use owners::Owners;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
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

/// What a run of `--fix` knows or is told, and a scan is not.
#[derive(Default, serde::Deserialize)]
pub struct Orders {
    pub compilation: Compilation,
    /// The user's name for the new function.
    pub name: Option<String>,
    /// The ids of the fixes that the compiler has objected to.
    pub withdrawn: FxHashSet<String>,
    /// In an umbrella, the folders of the applications that cannot call the [`Home`].
    pub apart: Vec<String>,
    /// The folders of those that the [`Home`] cannot call.
    pub unseen: Vec<String>,
}

/// One job of planning. It keeps the trees that the job needs, which an index is too large to keep.
pub struct Planner {
    loader: Arc<Loader>,
    advice: Arc<AdviceMemo>,
    orders: Orders,
    sources: Sources,
    owners: Owners,
    rounds: Mutex<round::Memory>,
}

struct Plan {
    family: Arc<Family>,
    suggestion: Option<Suggestion>,
    /// The file of the [`Home`] as it was, if the plan could have used it.
    home: Option<Arc<Document>>,
    /// The files as they were, which the fix counts.
    files: Files,
    fix: Result<refactor::Fix, Refusal>,
}

impl Planner {
    pub(crate) fn new(
        loader: Arc<Loader>,
        advice: Arc<AdviceMemo>,
        documents: Vec<Arc<Document>>,
        mut orders: Orders,
    ) -> Self {
        let files =
            documents.iter().map(|it| Box::new(Member(it.clone())) as Box<dyn refactor::File>);
        let sources =
            Sources::new(Project::new(files.collect(), std::mem::take(&mut orders.compilation)));
        Self {
            loader,
            advice,
            orders,
            sources,
            owners: Owners::new(documents),
            rounds: Mutex::default(),
        }
    }

    /// `parsed` is what Elixir's parser made of `text`, or None if that failed too.
    pub fn supply_tree(&self, text: &str, parsed: Option<Parsed>) {
        self.sources.supply(text, parsed);
    }

    pub fn advise(&self, families: &[Arc<Family>]) -> Result<Vec<Advice>, Need> {
        let known: Vec<_> =
            families.iter().map(|family| self.advice.get(family, &self.sources.project)).collect();
        let unknown: Vec<_> =
            families.iter().zip(&known).filter(|(_, it)| it.is_none()).map(|it| it.0).collect();
        self.parse_files(unknown.iter().copied(), None)?;
        let advise = |family: &&Arc<Family>| {
            let (Plan { suggestion, fix, files, .. }, mut inputs) =
                (self.plan(family, None), Inputs::default());
            files.sources().for_each(|it| it.add_inputs(&mut inputs));
            inputs.is_everything |= is_markup(family);
            Advice { suggestion, refusal: fix.err(), inputs }
        };
        let new: Vec<_> = unknown.par_iter().map(advise).collect();
        self.advice.add(unknown.into_iter().zip(new.clone()).collect(), &self.sources.project);
        let mut new = new.into_iter();
        Ok(known.into_iter().filter_map(|advice| advice.or_else(|| new.next())).collect())
    }

    fn is_foreign(&self, family: &Family) -> bool {
        family
            .fragments
            .iter()
            .any(|it| !it.is_in_template && !self.loader.is_elixir(&it.document.name))
    }

    fn parse_files<'f>(
        &self,
        families: impl Iterator<Item = &'f Arc<Family>>,
        home: Option<&'f Home>,
    ) -> Result<(), Need> {
        let fragments = families
            .filter(|family| !self.is_foreign(family) && !is_markup(family))
            .flat_map(|family| &family.fragments);
        let documents =
            fragments.map(|fragment| &fragment.document).chain(home.map(|home| &home.document));
        self.sources.parse(documents.map(|document| Text::editable(document)).collect())
    }

    /// The family's files must have been parsed. A panic costs only this plan.
    fn plan(&self, family: &Arc<Family>, home: Option<&Home>) -> Plan {
        let names = || family.fragments.iter().map(|it| it.document.name.as_str());
        // A script such as mix.exs runs without the project's modules.
        let sees_project = |name: &str| !name.ends_with(".exs") || name.ends_with("_test.exs");
        let is_apart = names().any(|name| self.orders.apart.iter().any(|it| name.starts_with(it)));
        let reached = home.filter(|_| !is_apart && names().all(sees_project));
        let mut plan = Plan {
            family: family.clone(),
            suggestion: None,
            home: reached.map(|home| home.document.clone()),
            files: Files::default(),
            fix: Err(Refusal::Internal),
        };
        let outcome = match family {
            _ if self.is_foreign(family) => Err(Refusal::Language),
            _ if self.orders.withdrawn.contains(&family.id) => Err(Refusal::Withdrawn),
            _ => catch_unwind(AssertUnwindSafe(|| self.suggest_either(family, reached)))
                .unwrap_or(Err(Refusal::Internal)),
        };
        match outcome {
            Ok((files, refactor::Plan { suggestion, fix, .. })) => {
                let is_out_of_reach = |it| is_apart && it == refactor::Refusal::NeedsInto;
                let fix = fix.map_err(|it| {
                    if is_out_of_reach(it) { refactor::Refusal::OutOfReach } else { it }
                });
                (plan.files, plan.suggestion, plan.fix) =
                    (files, suggestion, fix.map_err(Refusal::Unsafe));
            }
            Err(refusal) => plan.fix = Err(refusal),
        }
        plan
    }

    /// Functions that hold a template are tried as code first, and then by their markup.
    fn suggest_either(
        &self,
        family: &Family,
        home: Option<&Home>,
    ) -> Result<(Files, refactor::Plan), Refusal> {
        let first = self.suggest(family, home, is_markup(family))?;
        let has_template = |it: &Fragment| it.text().contains("~H");
        let may_retry =
            first.1.fix.is_err() && !is_markup(family) && family.fragments.iter().all(has_template);
        let second = may_retry.then(|| self.suggest(family, home, true).ok()).flatten();
        Ok(second.filter(|it| it.1.suggestion.is_some()).unwrap_or(first))
    }

    fn suggest(
        &self,
        family: &Family,
        home: Option<&Home>,
        as_markup: bool,
    ) -> Result<(Files, refactor::Plan), Refusal> {
        let mut files = Files::default();
        let braces = as_markup.then_some(self.loader.options.braces);
        let failure = if braces.is_some() { Refusal::Template } else { Refusal::Internal };
        let mut add = |document: &Arc<Document>, owner| {
            files.add(document, owner, braces, &self.sources).ok_or(failure)
        };
        let (mut fragments, mut owners) = (Vec::new(), Vec::new());
        for fragment in &family.fragments {
            let owner = match is_template(&fragment.document.name) {
                true => Some(add(&self.owners.of(&fragment.document.name).ok_or(failure)?, None)?),
                false => None,
            };
            let file = add(&fragment.document, owner)?;
            fragments.push((file, fragment.place));
            owners.push(owner.unwrap_or(file));
        }
        let target = |it: &Home| Ok((add(&it.document, None)?, it.module.clone()));
        let target = home.map(target).transpose()?;
        let into = target.as_ref().map(|(file, module)| Target {
            module,
            file: *file,
            unseen: &self.orders.unseen,
        });
        let (sources, project) = (Vec::from_iter(files.sources()), &self.sources.project);
        let request = Request {
            sources: &sources,
            project,
            fragments: &fragments,
            into,
            name: self.orders.name.as_deref(),
        };
        let plan = match braces {
            Some(braces) => refactor::plan_markup(&request, &Templates { owners: &owners, braces }),
            None => refactor::plan(&request),
        };
        Ok((files, plan))
    }
}

fn is_markup(family: &Family) -> bool {
    family.fragments.iter().any(|it| it.is_in_template)
}

/// These hold only memos, which a panic cannot leave half true.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
