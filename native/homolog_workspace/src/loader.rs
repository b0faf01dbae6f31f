//! Turns the bytes of one file into what the index holds.

use crate::{Reason, Skip, text};
use homolog_clones::{Document, File, Options};
use homolog_core::limits::{MAX_GROWTH, MAX_SOURCE_BYTES};
use homolog_core::parser::{Parsed, parse};
use homolog_core::template::Declined;
use rustc_hash::FxHashMap;
use std::path::Path;
use std::sync::Arc;
use xxhash_rust::xxh3::xxh3_128;

const ELIXIR: &str = "elixir";
const HEEX: &str = ".heex";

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

/// What Elixir's parser made of each text that the core's parser declined.
pub(crate) type Trees = FxHashMap<String, Result<Parsed<'static>, Skip>>;

pub(crate) enum Unfinished {
    Declined(Declined),
    Skipped(Skip),
}

impl From<Declined> for Unfinished {
    fn from(declined: Declined) -> Self {
        Self::Declined(declined)
    }
}

impl From<Skip> for Unfinished {
    fn from(skip: Skip) -> Self {
        Self::Skipped(skip)
    }
}

fn extension(name: &str) -> Option<String> {
    Path::new(name).extension().map(|it| format!(".{}", it.display()).to_lowercase())
}

impl Loader {
    /// Whether the file is a template that is only counted: EEx, Surface, or HEEx if that is off.
    pub(crate) fn is_unread(&self, name: &str) -> bool {
        match extension(name).as_deref() {
            Some(".eex" | ".leex" | ".sface") => true,
            Some(HEEX) => !self.options.templates,
            _ => false,
        }
    }

    fn language_of(&self, name: &str) -> &str {
        let name = extension(name);
        if name.as_deref() == Some(HEEX) {
            return ELIXIR;
        }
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

    pub(crate) fn read(&self, document: &Arc<Document>, trees: &Trees) -> Result<File, Unfinished> {
        let (text, options) = (&document.text, &self.options);
        let answers = |code: &str| {
            Some(trees.get(code)?.as_ref().map_err(|skip: &Skip| skip.as_fault_in(code)))
        };
        if extension(&document.name).as_deref() == Some(HEEX) {
            let file = File::of_template(document.clone(), options, &answers)?;
            let fault = file.faults().next().map(Skip::of_fault);
            return fault.map_or(Ok(file), |skip| Err(skip.into()));
        }
        let name = self.language_of(&document.name);
        #[cfg(feature = "languages")]
        if let Some(language) = homolog_languages::Language::named(name) {
            let settings = homolog_languages::Options { locations: true, ..Default::default() };
            let meta = homolog_languages::read(language, text, settings).map_err(Skip::from)?;
            return Ok(File::of_meta(document.clone(), name, &meta, options));
        }
        let own = || parse(text).filter(|_| name == ELIXIR).map(Ok);
        let parsed = trees.get(text).cloned().or_else(own);
        let parsed = parsed.ok_or_else(|| Declined(vec![text.clone()]))??;
        if self.languages.len() <= 1 {
            return Ok(File::of_elixir(document.clone(), parsed, options, &answers)?);
        }
        let too_large = |_| {
            let message =
                format!("the result would be over {MAX_GROWTH} times larger than the code");
            Skip::new(Reason::Limit, message)
        };
        Ok(File::of_elixir_among_others(document.clone(), parsed, options, &answers)
            .map_err(too_large)??)
    }
}
