//! Prepares a workspace's gate: what it sees of a baseline's files, and the project at a merge base.

use crate::batch::{Input, Outcome};
use crate::{Batch, Workspace};
use homolog_clones::baseline::Baseline;
use homolog_clones::{Base, Document, Family, Gate, Sight, Touched};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

pub struct Rules<'r> {
    pub baseline: Option<Baseline>,
    /// The folder that the places of the baseline start from.
    pub root: PathBuf,
    /// Under `--since`, the edits that make the workspace what it was at the merge base.
    pub base: Option<&'r Batch>,
    /// True if the base is only for finding drift, and holds no clone back.
    pub only_drift: bool,
}

impl Workspace {
    /// Adds the families that this disturbs to `touched`.
    pub(crate) fn gate(&mut self, rules: Rules, touched: &mut Touched) -> Gate {
        self.versions = rules
            .base
            .map(|batch| self.versions.take().unwrap_or_default().rebased(batch.documents()));
        let base = rules.base.filter(|_| !rules.only_drift).map(|batch| self.base(batch, touched));
        Gate { base, ..self.baseline_gate(rules.baseline, rules.root) }
    }

    fn baseline_gate(&self, baseline: Option<Baseline>, root: PathBuf) -> Gate {
        let (folder, paths) = (self.scope.folder.clone(), self.scope.root_names());
        let mut sight = Sight { folder, root, paths, unseen: FxHashSet::default() };
        let named: FxHashSet<_> =
            baseline.iter().flat_map(|it| &it.clones).flat_map(|it| it.files()).collect();
        let read: FxHashSet<_> = self
            .index
            .files()
            .take_while(|_| !named.is_empty())
            .map(|it| sight.file_of(&it.document.name))
            .collect();
        let is_unseen = |file: &&str| !read.contains(*file) && sight.root.join(file).is_file();
        sight.unseen = named.into_iter().filter(is_unseen).map(String::from).collect();
        Gate { baseline, sight, base: None }
    }

    /// `baseline`, updated to accept every family or `only` one finding.
    pub fn accept(
        &self,
        baseline: Option<Baseline>,
        root: PathBuf,
        only: Option<&Family>,
    ) -> Baseline {
        self.findings.accept(&self.index, &self.baseline_gate(baseline, root), only)
    }

    /// Lets the index be the base for a moment, which costs what the change touches.
    fn base(&mut self, batch: &Batch, touched: &mut Touched) -> Base {
        let file = |(name, outcome)| match outcome {
            Outcome::Read(file) => (name, Some(*file)),
            _ => (name, None),
        };
        let mut files: Vec<_> = batch.take().map(file).collect();
        touched.add(self.index.exchange(&mut files));
        let mut base = Base::of(&self.index);
        base.remember(&self.index, files.iter().map(|(name, _)| name));
        touched.add(self.index.update(files));
        base
    }

    /// The batch for [`Rules::base`], which gives each named file these bytes, or deletes it.
    pub fn batch_of_base(&self, edits: Vec<(String, Option<Vec<u8>>)>) -> Batch {
        let inputs =
            edits.into_iter().map(|(name, bytes)| (name, bytes.map_or(Input::Gone, Input::Bytes)));
        Batch::new(self.loader.clone(), BTreeMap::from_iter(inputs).into_iter(), |_| None)
    }

    /// The name of each file once `batch` is applied, with the id that its text has in git. A
    /// repository that stores CRLF or uses SHA-256 has other ids, and its blobs are then read in vain.
    pub fn blob_ids(&self, batch: &Batch) -> Vec<(String, String)> {
        let own =
            self.index.files().map(|it| (it.document.name.clone(), Some(it.document.clone())));
        let documents: FxHashMap<_, _> = own.chain(batch.documents()).collect();
        let id = |(name, document): (String, Option<Arc<Document>>)| {
            let text = &document?.text;
            let mut hasher = sha1_smol::Sha1::from(format!("blob {}\0", text.len()));
            hasher.update(text.as_bytes());
            Some((name, hasher.digest().to_string()))
        };
        documents.into_par_iter().filter_map(id).collect()
    }
}
