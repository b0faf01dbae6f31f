//! Turns the bytes of one file into what the index holds.

use crate::{Reason, Skip, text};
use homolog_clones::{Document, File, Options};
use homolog_core::limits::{MAX_GROWTH, MAX_SOURCE_BYTES};
use homolog_core::parser::{Parsed, parse};
use std::path::Path;
use std::sync::Arc;
use xxhash_rust::xxh3::xxh3_128;

const ELIXIR: &str = "elixir";

pub struct Language {
    pub name: String,
    /// With their dots.
    pub extensions: Vec<String>,
}

pub struct Loader {
    pub options: Options,
    /// Those that are scanned. A file with none of their extensions is in the first.
    pub languages: Vec<Language>,
}

impl Loader {
    fn language_of(&self, name: &str) -> &str {
        let name =
            Path::new(name).extension().map(|it| format!(".{}", it.display()).to_lowercase());
        let has_it =
            |language: &&Language| name.as_ref().is_some_and(|it| language.extensions.contains(it));
        self.languages.iter().find(has_it).or(self.languages.first()).map_or(ELIXIR, |it| &it.name)
    }

    pub(crate) fn is_elixir(&self, name: &str) -> bool {
        self.language_of(name) == ELIXIR
    }

    pub(crate) fn document(&self, name: &str, bytes: Vec<u8>) -> Result<Document, Skip> {
        text::check_size(bytes.len(), MAX_SOURCE_BYTES)?;
        let digest = xxh3_128(&bytes);
        #[allow(unused_mut)]
        let mut document = Document::new(name, text::decode_as(self.language_of(name), bytes)?);
        #[cfg(feature = "languages")]
        if !self.is_elixir(name) {
            document.text = homolog_languages::with_line_feeds(&document.text).into_owned();
        }
        Ok(Document { digest, ..document })
    }

    /// None where Elixir's own parser must decide.
    pub(crate) fn file(&self, document: &Arc<Document>) -> Option<Result<File, Skip>> {
        let name = self.language_of(&document.name);
        #[cfg(feature = "languages")]
        if let Some(language) = homolog_languages::Language::named(name) {
            let settings = homolog_languages::Options { locations: true, ..Default::default() };
            let meta =
                homolog_languages::read(language, &document.text, settings).map_err(Skip::from);
            return Some(
                meta.map(|meta| File::of_meta(document.clone(), name, &meta, &self.options)),
            );
        }
        parse(&document.text)
            .filter(|_| name == ELIXIR)
            .map(|parsed| self.elixir_file(document, parsed))
    }

    pub(crate) fn elixir_file(
        &self,
        document: &Arc<Document>,
        parsed: Parsed,
    ) -> Result<File, Skip> {
        if self.languages.len() <= 1 {
            return Ok(File::of_elixir(document.clone(), parsed, &self.options));
        }
        File::of_elixir_among_others(document.clone(), parsed, &self.options).map_err(|_| {
            Skip::new(
                Reason::Limit,
                format!("the result would be over {MAX_GROWTH} times larger than the code"),
            )
        })
    }
}
