//! A project on disk: which files it has, how they are read, the cache, and rounds of fixing.
//! Knows nothing of the BEAM.
//!
//! Only Elixir can parse some files, or format code. This crate never calls it: a job returns what
//! it needs, is given the answers, and is run again.

#![forbid(unsafe_code)]

mod batch;
mod cache;
pub mod fix;
mod gating;
mod history;
mod loader;
mod scope;
mod skip;
#[cfg(test)]
mod tests;
pub mod text;

pub use batch::{Batch, Progress};
pub use cache::Cache;
pub use gating::Rules;
pub use loader::{Language, Loader};
pub use scope::{Listed, Scope, Walk, compiled_files, without_links};
pub use skip::{Reason, Skip};

use batch::{Input, Outcome};
use fix::{AdviceMemo, Orders, Planner};
use homolog_clones::drift::{Drift, Versions};
use homolog_clones::{Changes, File, Findings, Index, Report, with_parts};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::sync::Arc;

/// One project's files and findings. Files are read in a [`Batch`], apart from the workspace, and
/// then applied at once. So a job that is given up halfway changes nothing.
pub struct Workspace {
    loader: Arc<Loader>,
    scope: Scope,
    index: Index,
    findings: Findings,
    /// Set while there is a base to find drift against.
    versions: Option<Versions>,
    /// By name.
    skipped: BTreeMap<String, Skip>,
    /// The names of the templates that are only counted.
    unread: FxHashSet<String>,
    advice: Arc<AdviceMemo>,
    stage: Stage,
}

enum Stage {
    /// No batch has been applied. The index is empty, or that of the cache without its texts.
    Opening(Option<Cache>),
    Open,
}

/// What applying a batch did.
pub struct Applied {
    pub changes: Changes,
    /// Those of the batch's files, and of the templates in them, that cannot be scanned, in order.
    pub skipped: Vec<(String, Skip)>,
}

impl Workspace {
    /// The workspace may be used once the batch has been applied.
    pub fn open(loader: Loader, mut scope: Scope, cache: Option<Cache>) -> (Self, Batch) {
        let (cached, listing) =
            rayon::join(|| cache.as_ref().and_then(Cache::load_index), || scope.list());
        let workspace = Self {
            index: cached.unwrap_or_else(|| Index::new(loader.options.clone())),
            loader: Arc::new(loader),
            scope,
            findings: Findings::default(),
            versions: None,
            skipped: BTreeMap::new(),
            unread: FxHashSet::default(),
            advice: Arc::new(AdviceMemo::load(cache.clone())),
            stage: Stage::Opening(cache),
        };
        let batch = workspace.batch_of_listing(listing);
        (workspace, batch)
    }

    /// The batch that makes the workspace equal to the disk.
    pub fn rescan(&mut self, scope: Scope) -> Batch {
        self.scope = scope;
        let listing = self.scope.list();
        self.batch_of_listing(listing)
    }

    /// The batch that gives each named file these bytes, or deletes it. Of two for one name the
    /// later counts.
    pub fn edit(&self, edits: Vec<(String, Option<Vec<u8>>)>) -> Batch {
        let mut inputs = BTreeMap::new();
        let missing: Vec<_> =
            self.skipped.iter().filter(|(_, skip)| skip.reason == Reason::Missing).collect();
        for (name, bytes) in edits {
            // A scan names each of its paths that is not there, which an edit can change.
            let is_supplied =
                |root: &&String| bytes.is_some() && self.scope.is_supplied_by(root, &name);
            for root in missing.iter().map(|&(root, _)| root).filter(is_supplied) {
                inputs.entry(root.clone()).or_insert(Input::Gone);
            }
            let absent = || {
                if self.scope.is_root(&name) {
                    Input::Unusable(Skip::missing())
                } else {
                    Input::Gone
                }
            };
            let input = bytes.map_or_else(absent, Input::Bytes);
            inputs.insert(name, input);
        }
        self.batch(inputs.into_iter())
    }

    pub fn scope(&self) -> &Scope {
        &self.scope
    }

    fn batch_of_listing(&self, listing: Vec<Listed>) -> Batch {
        let listed: FxHashSet<_> = listing.iter().map(|it| it.name.as_str()).collect();
        let known = self
            .index
            .files()
            .map(|file| &file.document.name)
            .chain(self.skipped.keys())
            .chain(&self.unread);
        let gone: Vec<_> = known.filter(|name| !listed.contains(name.as_str())).cloned().collect();
        let input = |Listed { name, path, size }| match size {
            Ok(size) => (name, Input::Disk { path: self.scope.folder.join(path), size }),
            Err(skip) => (name, Input::Unusable(skip)),
        };
        self.batch(
            listing.into_iter().map(input).chain(gone.into_iter().map(|name| (name, Input::Gone))),
        )
    }

    fn batch(&self, inputs: impl Iterator<Item = (String, Input)>) -> Batch {
        let digest = |name: &str| self.index.file(name).map(|file| file.document.digest);
        Batch::new(self.loader.clone(), inputs, digest)
    }

    /// Takes in what `batch` has read, and another gate if `rules` are given.
    pub fn apply(&mut self, batch: &Batch, rules: Option<Rules>) -> Applied {
        let (is_opening, cache) = match std::mem::replace(&mut self.stage, Stage::Open) {
            Stage::Opening(cache) => (true, cache),
            Stage::Open => (false, None),
        };
        let (mut files, mut skipped, mut names) = (Vec::new(), Vec::new(), Vec::new());
        for (name, outcome) in batch.take() {
            names.push(name.clone());
            // Another batch may have made the file unreadable since this one found it unchanged.
            // That later change must stand.
            if !matches!(outcome, Outcome::Same(_)) {
                self.skipped.remove(&name);
                self.unread.remove(&name);
            }
            match outcome {
                Outcome::Same(document) if is_opening => self.index.restore(document),
                Outcome::Same(_) => {}
                Outcome::Read(file) => files.push((name, Some(*file))),
                Outcome::Unread => drop(self.unread.insert(name)),
                Outcome::Gone => files.push((name, None)),
                Outcome::Skipped(skip) => {
                    files.push((name.clone(), None));
                    skipped.push((name, skip));
                }
            }
        }
        self.skipped.extend(skipped.iter().cloned());

        let cache = cache.filter(|_| cache::is_worth_storing(&self.index, &files));
        self.findings.prepare(&self.index, files.iter().map(|(name, _)| name));
        if let Some(versions) = &mut self.versions {
            versions.remember(&self.index, files.iter().map(|(name, _)| name));
        }
        let touched = self.index.update(files);
        let mut touched = if is_opening { self.index.everything() } else { touched };
        let gate = rules.map(|rules| self.gate(rules, &mut touched));
        let changes = match cache {
            Some(cache) => {
                rayon::join(
                    || self.findings.update(&self.index, touched, gate),
                    || cache.store_index(&self.index),
                )
                .0
            }
            None => self.findings.update(&self.index, touched, gate),
        };
        if is_opening {
            let clones = self.findings.clones();
            let ids: FxHashSet<_> = with_parts(&clones).map(|it| it.id.as_str()).collect();
            self.advice.retain(|id| ids.contains(id));
        }
        with_parts(&changes.removed).for_each(|family| self.advice.remove(&family.id));
        let read = names.iter().filter_map(|name| self.index.file(name));
        Applied { changes, skipped: with_faults(skipped, read) }
    }

    pub fn index(&self) -> &Index {
        &self.index
    }

    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// The files and the templates in files that cannot be scanned, in order.
    pub fn skipped(&self) -> Vec<(String, Skip)> {
        with_faults(self.skipped.clone().into_iter().collect(), self.index.files())
    }

    pub fn report(&self) -> Report {
        let mut report = self.findings.report(&self.index);
        report.stats.unread_templates += self.unread.len();
        report
    }

    pub fn drift(&mut self) -> Vec<Drift> {
        let drift = |it: &mut Versions| it.drift(&self.index, |name| self.loader.is_elixir(name));
        self.versions.as_mut().map(drift).unwrap_or_default()
    }

    pub fn planner(&self, orders: Orders) -> Planner {
        let documents = self.index.files().map(|file| file.document.clone()).collect();
        Planner::new(self.loader.clone(), self.advice.clone(), documents, orders)
    }
}

fn with_faults<'f>(
    mut skipped: Vec<(String, Skip)>,
    files: impl Iterator<Item = &'f File>,
) -> Vec<(String, Skip)> {
    for file in files {
        skipped.extend(file.faults().map(|it| (file.document.name.clone(), Skip::of_fault(it))));
    }
    skipped.sort_by(|left, right| left.0.cmp(&right.0));
    skipped
}
