//! The texts of one job of planning, each parsed once.

use super::{Need, lock};
use homolog_clones::{Document, LineEnds};
use homolog_core::parser::{Parsed, parse};
use homolog_core::refactor::{Project, Source};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::sync::{Arc, Mutex};
use xxhash_rust::xxh3::xxh3_128;

pub struct Text<'t> {
    pub text: Cow<'t, str>,
    digest: u128,
}

impl<'t> Text<'t> {
    pub fn new(text: impl Into<Cow<'t, str>>) -> Self {
        let text = text.into();
        Self { digest: xxh3_128(text.as_bytes()), text }
    }

    pub fn editable(document: &'t Document) -> Self {
        match document.line_ends {
            LineEnds::Lf => Self { text: document.text.as_str().into(), digest: document.digest },
            _ => Self::new(document.editable()),
        }
    }
}

pub struct Sources {
    pub project: Project,
    /// By digest. None for a text that neither parser takes.
    parsed: Mutex<FxHashMap<u128, Option<Arc<Source>>>>,
    /// For the hash of each text that was left to Elixir, the digests that it goes by.
    declined: Mutex<FxHashMap<u128, Vec<u128>>>,
}

impl Sources {
    pub fn new(project: Project) -> Self {
        Self { project, parsed: Mutex::default(), declined: Mutex::default() }
    }

    /// Parses those of `texts` that are new, on all cores.
    pub fn parse(&self, mut texts: Vec<Text>) -> Result<(), Need> {
        texts.sort_unstable_by_key(|text| (std::cmp::Reverse(text.text.len()), text.digest));
        texts.dedup_by_key(|text| text.digest);
        texts.retain(|text| !lock(&self.parsed).contains_key(&text.digest));
        let decline = |Text { text, digest }: Text| {
            let Some(source) =
                parse(&text).map(|parsed| Source::new(text.to_string(), parsed, &self.project))
            else {
                lock(&self.declined).entry(xxh3_128(text.as_bytes())).or_default().push(digest);
                return Some(text.into_owned());
            };
            lock(&self.parsed).insert(digest, Some(Arc::new(source)));
            None
        };
        let declined: Vec<_> = texts.into_par_iter().with_max_len(1).filter_map(decline).collect();
        if declined.is_empty() { Ok(()) } else { Err(Need::Trees(declined)) }
    }

    pub fn supply(&self, text: &str, parsed: Option<Parsed>) {
        let source = parsed.map(|parsed| Arc::new(Source::new(text.into(), parsed, &self.project)));
        let digests = lock(&self.declined).remove(&xxh3_128(text.as_bytes())).unwrap_or_default();
        lock(&self.parsed).extend(digests.into_iter().map(|digest| (digest, source.clone())));
    }

    pub fn get(&self, text: &Text) -> Option<Arc<Source>> {
        lock(&self.parsed).get(&text.digest).cloned().flatten()
    }

    pub fn forget(&self, text: &Text) {
        lock(&self.parsed).remove(&text.digest);
    }
}
