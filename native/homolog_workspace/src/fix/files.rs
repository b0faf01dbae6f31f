//! The files of one plan, each with its tree. A plan for markup has their templates in those trees.

use super::sources::{Sources, Text};
use homolog_clones::Document;
use homolog_core::refactor::{self, Source};
use homolog_core::template::tokens::Braces;
use std::sync::Arc;

/// For each of a plan's files, its new text if it has one.
pub type Texts = Vec<Option<String>>;

/// A document, as the core's view of a project needs it.
pub struct Member(pub Arc<Document>);

impl refactor::File for Member {
    fn name(&self) -> &str {
        &self.0.name
    }

    fn text(&self) -> &str {
        &self.0.text
    }

    fn digest(&self) -> u128 {
        self.0.digest
    }
}

#[derive(Default)]
pub struct Files {
    all: Vec<Entry>,
    /// Set for a plan for markup.
    braces: Option<Braces>,
}

struct Entry {
    document: Arc<Document>,
    source: Arc<Source>,
    /// For a template file, the index of the earlier file that it is compiled into.
    owner: Option<usize>,
}

impl Files {
    /// Gives the file's index. None if it cannot be read.
    pub fn add(
        &mut self,
        document: &Arc<Document>,
        owner: Option<usize>,
        braces: Option<Braces>,
        sources: &Sources,
    ) -> Option<usize> {
        if let Some(known) = self.all.iter().position(|it| it.document.name == document.name) {
            return Some(known);
        }
        self.braces = braces;
        let source =
            self.read(&Text::editable(document), owner.map(|it| &*self.all[it].source), sources)?;
        self.all.push(Entry { document: document.clone(), source, owner });
        Some(self.all.len() - 1)
    }

    fn read(&self, text: &Text, owner: Option<&Source>, sources: &Sources) -> Option<Arc<Source>> {
        match self.braces {
            Some(braces) => {
                Source::with_markup(&text.text, owner, braces, &sources.project).map(Arc::new)
            }
            None => sources.get(text),
        }
    }

    pub fn is_markup(&self) -> bool {
        self.braces.is_some()
    }

    pub fn document(&self, index: usize) -> &Arc<Document> {
        &self.all[index].document
    }

    pub fn documents(&self) -> impl Iterator<Item = &Arc<Document>> {
        self.all.iter().map(|it| &it.document)
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.all.iter().map(|it| &*it.source)
    }

    /// With the file's own line ends, since those are a part of a string's value. No markup that
    /// moves has such a string.
    fn saved<'f>(&'f self, index: usize, edited: &'f Option<String>) -> Text<'f> {
        let document = self.document(index);
        let text = edited.as_deref().unwrap_or(document.editable());
        Text::new(if self.is_markup() { text.into() } else { document.saved(text) })
    }

    /// What [`Self::as_saved`] needs to be parsed, before and after the edits.
    pub fn to_parse<'f>(&'f self, texts: &'f Texts) -> impl Iterator<Item = Text<'f>> {
        let edited = texts.iter().enumerate().filter(|_| !self.is_markup());
        edited.flat_map(|(index, text)| [self.saved(index, &None), self.saved(index, text)])
    }

    pub fn as_saved(&self, texts: &Texts, sources: &Sources) -> Option<Vec<Arc<Source>>> {
        let mut all: Vec<Arc<Source>> = Vec::new();
        for (index, text) in texts.iter().enumerate() {
            let owner = self.all[index].owner.map(|it| &*all[it]);
            all.push(self.read(&self.saved(index, text), owner, sources)?);
        }
        Some(all)
    }
}
