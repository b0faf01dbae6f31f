//! The files of a project with their families, kept up to date at the cost of what a change touches.

use crate::exact::Exact;
use crate::family::Family;
use crate::file::{File, Piece, RegionKind};
use crate::maximal::Selection;
use crate::near::Near;
use crate::postings::Change;
use crate::span::{Candidate, Corpus, FileId, Origin, Span};
use crate::{Document, Options, runs};
use homolog_core::outline::Key;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub struct Index {
    pub(crate) options: Options,
    /// By name. A deleted file keeps its id.
    pub(crate) ids: FxHashMap<String, FileId>,
    pub(crate) files: Vec<Option<File>>,
    pub(crate) exact: Exact,
    pub(crate) near: Near,
    pub(crate) selection: Selection,
}

/// The families that an update may have changed, for [`crate::Findings`] to look at.
#[derive(Default)]
pub struct Touched(pub(crate) Vec<Origin>);

impl Index {
    pub fn new(options: Options) -> Self {
        Self {
            options,
            ids: FxHashMap::default(),
            files: Vec::new(),
            exact: Exact::default(),
            near: Near::default(),
            selection: Selection::default(),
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
            file.document = document;
        }
    }

    /// Sets or deletes files by name. No name may come twice, and each file must have been read
    /// with this index's options.
    pub fn update(&mut self, files: Vec<(String, Option<File>)>) -> Touched {
        let (mut changed, mut new_files) = (Vec::new(), Vec::new());
        for (name, file) in files {
            if file.is_some() || self.file(&name).is_some() {
                changed.push(self.id(name));
                new_files.push(file);
            }
        }
        let before = Keys::of(&self.files, &changed);
        self.near.prepare(self.corpus(), &before.units);
        for (id, file) in changed.iter().zip(new_files) {
            self.files[id.0 as usize] = file;
        }
        let after = Keys::of(&self.files, &changed);

        let corpus = Corpus { files: &self.files, options: &self.options };
        let wholes = Change { removed: before.wholes, added: after.wholes };
        let starts = Change { removed: before.starts, added: after.starts };
        let units = Change { removed: before.units, added: after.units };
        let (mut proposals, near) = rayon::join(
            || self.exact.update(corpus, wholes, starts),
            || self.near.update(corpus, units),
        );
        proposals.extend(near);
        for (_, candidate) in &mut proposals {
            candidate.take_if(|candidate| !is_wanted(corpus, candidate));
        }
        Touched(self.selection.update(proposals))
    }

    /// Every family, as if all had just been found.
    pub fn everything(&self) -> Touched {
        Touched(self.selection.all_kept().collect())
    }

    pub(crate) fn family(&self, origin: Origin) -> Option<Family> {
        Some(Family::new(self.corpus(), self.selection.kept(origin)?))
    }

    pub(crate) fn searches_cut_short(&self) -> usize {
        self.near.searches_cut_short()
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

fn is_wanted(corpus: Corpus, candidate: &Candidate) -> bool {
    // Drop MetaAST matches among Elixir files: the search of their own trees finds those.
    let is_elixir_as_meta = |span: &Span| {
        corpus.file(span.file).region(span.start as usize).kind == RegionKind::ElixirAsMeta
    };
    candidate.spans.len() >= corpus.options.min_occurrences
        && !candidate.spans.iter().all(is_elixir_as_meta)
}

/// What some files put into the postings of the searches.
struct Keys {
    wholes: Vec<(Key, Span)>,
    starts: Vec<(Key, runs::Position)>,
    units: Vec<(Key, Span)>,
}

impl Keys {
    fn of(files: &[Option<File>], ids: &[FileId]) -> Self {
        let present = ids.iter().filter_map(|&id| Some((id, files[id.0 as usize].as_ref()?)));
        let spans = |pieces: fn(&File) -> &[Piece]| {
            let span = |id, piece: &Piece| (piece.key, Span::new(id, piece.nodes()));
            present
                .clone()
                .flat_map(|(id, file)| pieces(file).iter().map(move |it| span(id, it)))
                .collect()
        };
        let starts = || present.clone().flat_map(|(id, file)| runs::starts(id, file)).collect();
        let (starts, (wholes, units)) =
            rayon::join(starts, || (spans(|file| &file.wholes), spans(|file| &file.units)));
        Self { wholes, starts, units }
    }
}
