//! A kept candidate as a user is told of it. It holds all that it needs, and outlives the index.

use crate::Document;
use crate::span::{Candidate, Corpus, Span};
use crate::worth::Worth;
use homolog_core::mass::Mass;
use homolog_core::source::{ByteRange, TextRange};
use serde::Serialize;
use std::cmp::Reverse;
use std::sync::Arc;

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

/// What a change has done to a finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    New,
    /// It has a copy more, or its copies share more.
    Grown,
    Old,
}

#[derive(Clone, Debug)]
pub struct Family {
    pub id: String,
    pub clone_type: CloneType,
    pub mass: Mass,
    pub similarity: f64,
    pub worth: Worth,
    pub fragments: Vec<Fragment>,
    /// Set under `--since`.
    pub status: Option<Status>,
    /// The other families that are folded into this one, the one with the most copies first.
    pub parts: Vec<Arc<Family>>,
    /// True if no search found it, and its fragments only span those of its parts.
    pub(crate) is_hull: bool,
    pub(crate) spans: Vec<Span>,
}

#[derive(Clone, Debug)]
pub struct Fragment {
    pub document: Arc<Document>,
    pub place: TextRange,
    pub mass: Mass,
    pub module: Option<String>,
    pub function: Option<String>,
    /// Whether it is markup, and not Elixir code that holds some.
    pub is_in_template: bool,
    /// Whether a gate holds it to be new, or to have grown.
    pub is_new: bool,
    pub(crate) bytes: ByteRange,
    pub(crate) span: Span,
}

impl Family {
    pub(crate) fn new(corpus: Corpus, candidate: &Candidate) -> Self {
        let Candidate { spans, representative, identities, similarity, .. } = candidate;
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
            worth: Worth::of(
                corpus,
                &Vec::from_iter(fragments.iter().map(|it| it.span)),
                *similarity,
            ),
            fragments,
            status: None,
            parts: Vec::new(),
            is_hull: false,
            spans: spans.clone(),
        }
    }

    /// The finding that tells of `parts` as well. It is worth as much as the best of them all.
    pub(crate) fn with_parts(&self, mut parts: Vec<Arc<Family>>) -> Self {
        parts.sort_by_cached_key(|it| {
            (Reverse(it.fragments.len()), Reverse(it.mass), it.id.clone())
        });
        let folded = Self { parts, ..self.clone() };
        let best = folded.members().min_by_key(|member| member.standing()).unwrap_or(self);
        Self { worth: best.worth.clone(), ..folded }
    }

    /// The families that the searches found, and that this finding tells of.
    pub(crate) fn members(&self) -> impl Iterator<Item = &Family> {
        (!self.is_hull).then_some(self).into_iter().chain(self.parts.iter().map(Arc::as_ref))
    }

    fn total_mass(&self) -> u64 {
        self.fragments.iter().map(|fragment| u64::from(fragment.mass)).sum()
    }

    /// Sorts the family with the most code first.
    pub(crate) fn size_order(&self) -> (Reverse<u64>, &str) {
        (Reverse(self.total_mass()), &self.id)
    }

    /// Sorts the family with the most duplicated code first.
    pub(crate) fn report_order(&self) -> (Reverse<u64>, &str) {
        (Reverse(self.total_mass() - u64::from(self.mass)), &self.id)
    }

    /// Sorts by rank: the family that is worth most first, and the old ones last.
    pub(crate) fn standing(&self) -> impl Ord + Copy {
        (
            self.status == Some(Status::Old),
            Reverse(self.worth.value().to_bits()),
            self.report_order(),
        )
    }
}

/// Equal where a user is told the same.
impl PartialEq for Family {
    fn eq(&self, other: &Self) -> bool {
        (&self.id, self.clone_type, self.similarity, self.worth.value())
            == (&other.id, other.clone_type, other.similarity, other.worth.value())
            && (self.status, &self.fragments, &self.parts)
                == (other.status, &other.fragments, &other.parts)
    }
}

impl Fragment {
    pub fn text(&self) -> &str {
        self.bytes.of(&self.document.text)
    }

    pub(crate) fn new(corpus: Corpus, span: Span) -> Self {
        let file = corpus.file(span.file);
        let (bytes, owners) = (file.range(span.nodes()), file.owners(span.start as usize));
        Self {
            document: file.document.clone(),
            place: file.lines.text_range(bytes),
            mass: corpus.mass(span),
            module: owners.module(bytes.start),
            function: owners.function(bytes.start),
            is_in_template: file.nodes(span.nodes()).next().is_some_and(|it| it.in_template),
            is_new: false,
            bytes,
            span,
        }
    }

    /// How many bytes the two have in common.
    pub(crate) fn overlap(&self, other: &Self) -> u32 {
        let (ours, theirs) = (self.bytes, other.bytes);
        let common = ours.end.min(theirs.end).saturating_sub(ours.start.max(theirs.start));
        if self.span.file == other.span.file { common } else { 0 }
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
        self.is_new == other.is_new
            && (
                &self.document.name,
                self.place,
                self.mass,
                &self.module,
                &self.function,
                self.source(),
            ) == (
                &other.document.name,
                other.place,
                other.mass,
                &other.module,
                &other.function,
                other.source(),
            )
    }
}

/// Each of `findings`, and after it its parts.
pub fn with_parts(findings: &[Arc<Family>]) -> impl Iterator<Item = &Arc<Family>> {
    findings.iter().flat_map(|finding| [finding].into_iter().chain(&finding.parts))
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

/// The id of a finding that only spans these families.
pub fn id_of_parts<'f>(parts: impl Iterator<Item = &'f Arc<Family>>) -> String {
    id(parts.filter_map(|part| u64::from_str_radix(&part.id, 16).ok()).collect())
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
