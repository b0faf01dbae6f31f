//! The files of a project with their families, kept up to date at the cost of what a change touches.

use crate::family::Family;
use crate::file::File;
use crate::searches::Searches;
use crate::span::{Corpus, FileId, Origin};
use crate::{Document, Options};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub struct Index {
    pub(crate) options: Options,
    /// By name. A deleted file keeps its id.
    pub(crate) ids: FxHashMap<String, FileId>,
    pub(crate) files: Vec<Option<File>>,
    pub(crate) searches: Searches,
}

/// The families that an update may have changed, for [`crate::Findings`] to look at.
#[derive(Default)]
pub struct Touched(pub(crate) Vec<Origin>);

impl Touched {
    pub fn add(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

impl Index {
    pub fn new(options: Options) -> Self {
        Self {
            options,
            ids: FxHashMap::default(),
            files: Vec::new(),
            searches: Searches::default(),
        }
    }

    pub fn file(&self, name: &str) -> Option<&File> {
        self.files[self.ids.get(name)?.0 as usize].as_ref()
    }

    /// In no order.
    pub fn files(&self) -> impl Iterator<Item = &File> {
        self.files.iter().flatten()
    }

    /// Gives a file from the cache its text. Does nothing if the file has changed since.
    pub fn restore(&mut self, document: Arc<Document>) {
        let file = self.ids.get(&document.name).and_then(|id| self.files[id.0 as usize].as_mut());
        if let Some(file) = file.filter(|file| file.document.digest == document.digest) {
            file.set_document(document);
        }
    }

    /// Sets or deletes files by name. No name may come twice, and each file must have been read
    /// with this index's options.
    pub fn update(&mut self, mut files: Vec<(String, Option<File>)>) -> Touched {
        self.exchange(&mut files)
    }

    /// The same, and leaves in `files` those that were there. A second exchange undoes the first.
    pub fn exchange(&mut self, files: &mut Vec<(String, Option<File>)>) -> Touched {
        files.retain(|(name, file)| file.is_some() || self.file(name).is_some());
        let changed: Vec<_> = files.iter().map(|(name, _)| self.id(name.clone())).collect();
        let before = self.searches.prepare(self.corpus(), &changed);
        for (id, (_, file)) in changed.iter().zip(files) {
            std::mem::swap(&mut self.files[id.0 as usize], file);
        }
        let corpus = Corpus { files: &self.files, options: &self.options };
        Touched(self.searches.update(corpus, &changed, before))
    }

    /// Every family, as if all had just been found.
    pub fn everything(&self) -> Touched {
        Touched(self.searches.selection.all_kept().collect())
    }

    pub(crate) fn family(&self, origin: Origin) -> Option<Family> {
        Some(Family::new(self.corpus(), self.searches.selection.kept(origin)?))
    }

    pub(crate) fn searches_cut_short(&self) -> usize {
        self.searches.near.searches_cut_short()
    }

    pub(crate) fn corpus(&self) -> Corpus<'_> {
        Corpus { files: &self.files, options: &self.options }
    }

    pub(crate) fn id_of(&self, name: &str) -> Option<FileId> {
        self.file(name).and(self.ids.get(name).copied())
    }

    fn id(&mut self, name: String) -> FileId {
        *self.ids.entry(name).or_insert_with(|| {
            self.files.push(None);
            FileId(self.files.len() as u32 - 1)
        })
    }
}
