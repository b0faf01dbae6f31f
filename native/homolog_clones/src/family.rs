//! A kept candidate as a user is told of it. It holds all that it needs, and outlives the index.

use crate::Document;
use crate::baseline::Content;
use crate::span::{Candidate, Corpus, Span};
use homolog_core::mass::Mass;
use homolog_core::source::{ByteRange, TextRange};
use serde::Serialize;
use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

/// Users store ids: any change to what goes into one needs a new tag.
const ID_VERSION_TAG: &[u8] = b"homolog-clone-1\0";
const ID_DIGITS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum CloneType {
    #[serde(rename = "type_i")]
    Verbatim,
    #[serde(rename = "type_ii")]
    Renamed,
    #[serde(rename = "type_iii")]
    Edited,
}

#[derive(Debug)]
pub struct Family {
    pub id: String,
    pub clone_type: CloneType,
    pub mass: Mass,
    pub similarity: f64,
    pub fragments: Vec<Fragment>,
    pub(crate) spans: Vec<Span>,
    /// What a baseline knows it by.
    pub(crate) content: OnceLock<Content>,
}

#[derive(Debug)]
pub struct Fragment {
    pub document: Arc<Document>,
    pub place: TextRange,
    pub mass: Mass,
    pub module: Option<String>,
    pub function: Option<String>,
    bytes: ByteRange,
}

impl Family {
    pub(crate) fn new(corpus: Corpus, candidate: &Candidate) -> Self {
        let Candidate { spans, representative, identities, similarity } = candidate;
        let clone_type =
            if *similarity < 1.0 { CloneType::Edited } else { exact_type(corpus, spans) };
        let others = spans.iter().filter(|&span| span != representative);
        let mut fragments: Vec<_> = [representative]
            .into_iter()
            .chain(others)
            .map(|&span| Fragment::new(corpus, span))
            .collect();
        // Of near misses, the one that all the others are similar to stays first.
        fragments[usize::from(clone_type == CloneType::Edited)..].sort_by(|left, right| {
            (&left.document.name, left.place.start).cmp(&(&right.document.name, right.place.start))
        });
        Self {
            id: id(identities.clone()),
            clone_type,
            mass: fragments.iter().map(|fragment| fragment.mass).max().unwrap_or(0),
            similarity: rounded(*similarity),
            fragments,
            spans: spans.clone(),
            content: OnceLock::new(),
        }
    }

    /// Sorts the family with the most duplicated code first.
    pub(crate) fn rank(&self) -> (Reverse<u64>, &str) {
        let total: u64 = self.fragments.iter().map(|fragment| u64::from(fragment.mass)).sum();
        (Reverse(total - u64::from(self.mass)), &self.id)
    }
}

/// Equal where a user is told the same.
impl PartialEq for Family {
    fn eq(&self, other: &Self) -> bool {
        (&self.id, self.clone_type, self.similarity, &self.fragments)
            == (&other.id, other.clone_type, other.similarity, &other.fragments)
    }
}

impl Fragment {
    pub(crate) fn new(corpus: Corpus, span: Span) -> Self {
        let file = corpus.file(span.file);
        let (bytes, owners) = (file.range(span.nodes()), &file.region(span.start as usize).owners);
        Self {
            document: file.document.clone(),
            place: file.lines.text_range(bytes),
            mass: corpus.mass(span),
            module: owners.module(bytes.start),
            function: owners.function(bytes.start),
            bytes,
        }
    }

    pub fn source(&self) -> &str {
        self.bytes.of(&self.document.text)
    }

    /// For its start and its end, how many UTF-16 code units of the line come before.
    pub fn utf16_columns(&self) -> [usize; 2] {
        [self.bytes.start, self.bytes.end].map(|offset| {
            let before = &self.document.text[..offset as usize];
            before.rsplit('\n').next().unwrap_or(before).encode_utf16().count()
        })
    }
}

impl PartialEq for Fragment {
    fn eq(&self, other: &Self) -> bool {
        (&self.document.name, self.place, self.mass, &self.module, &self.function, self.source())
            == (
                &other.document.name,
                other.place,
                other.mass,
                &other.module,
                &other.function,
                other.source(),
            )
    }
}

/// Rounds down, so that only equal code shows as 1.0.
pub fn rounded(similarity: f64) -> f64 {
    (similarity * 1e3 + 1e-9).floor() / 1e3
}

/// For spans that are equal once normalized.
pub fn exact_type(corpus: Corpus, spans: &[Span]) -> CloneType {
    let verbatim = |span| corpus.roots(span).map(|facts| facts.verbatim);
    let is_verbatim = spans.iter().all(|&span| verbatim(span).eq(verbatim(spans[0])));
    if is_verbatim { CloneType::Verbatim } else { CloneType::Renamed }
}

fn id(mut identities: Vec<u64>) -> String {
    identities.sort_unstable();
    let mut hasher = blake3::Hasher::new();
    hasher.update(ID_VERSION_TAG);
    for identity in identities {
        hasher.update(&identity.to_le_bytes());
    }
    hasher.finalize().to_hex()[..ID_DIGITS].to_owned()
}
