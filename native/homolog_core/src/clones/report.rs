//! Turns the kept families into what a user is told.

use super::Candidate;
use super::span::{Corpus, Span};
use crate::mass::Mass;
use rayon::prelude::*;
use serde::Serialize;
use std::cmp::Reverse;

/// Users store ids: any change to what goes into one needs a new tag.
const ID_VERSION_TAG: &[u8] = b"homolog-clone-1\0";
const ID_DIGITS: usize = 16;

#[derive(Debug, Serialize)]
pub struct Report {
    pub clones: Vec<Family>,
    pub stats: Stats,
    /// Each path with its number of lines.
    pub files: Vec<(String, u32)>,
    /// The id and the places of each entry of the baseline that no clone needs.
    pub stale: Vec<(String, Vec<String>)>,
}

#[derive(Debug, Serialize)]
pub struct Stats {
    pub files: usize,
    pub lines: u64,
    pub clones: usize,
    /// By the baseline. They are not among the clones, but their lines are duplicated.
    pub accepted: usize,
    pub duplicated_lines: u64,
    pub duplicated_percent: f64,
    /// The pieces of code whose search for near misses ran out of budget.
    pub searches_cut_short: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum CloneType {
    #[serde(rename = "type_i")]
    Verbatim,
    #[serde(rename = "type_ii")]
    Renamed,
    #[serde(rename = "type_iii")]
    Edited,
}

#[derive(Debug, Serialize)]
#[serde(rename = "Elixir.Homolog.Clones.Clone")]
pub struct Family {
    pub id: String,
    #[serde(rename = "type")]
    pub clone_type: CloneType,
    pub mass: Mass,
    pub similarity: f64,
    pub fragments: Vec<Fragment>,
    /// Elixir fills these in, for the families that it shows.
    pub suggestion: (),
    pub refusal: (),
    #[serde(skip)]
    pub(super) spans: Vec<Span>,
}

#[derive(Debug, Serialize)]
#[serde(rename = "Elixir.Homolog.Clones.Fragment")]
pub struct Fragment {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    pub mass: Mass,
    pub module: Option<String>,
    pub function: Option<String>,
    pub source: String,
}

pub fn build(corpus: &Corpus, kept: &[Candidate], searches_cut_short: usize) -> Report {
    let mut clones: Vec<_> = kept.par_iter().map(|candidate| family(corpus, candidate)).collect();
    clones.sort_by_cached_key(|family| {
        let total: u64 = family.fragments.iter().map(|fragment| u64::from(fragment.mass)).sum();
        (Reverse(total - u64::from(family.mass)), family.id.clone())
    });
    let own = corpus.files.iter().filter(|file| !file.is_twin);
    let files: Vec<_> = own.map(|file| (file.path.clone(), file.lines.count())).collect();
    let lines = files.iter().map(|&(_, lines)| u64::from(lines)).sum::<u64>();
    let duplicated_lines = duplicated_lines(&clones);
    let stats = Stats {
        files: files.len(),
        lines,
        clones: clones.len(),
        accepted: 0,
        duplicated_lines,
        duplicated_percent: (1e4 * duplicated_lines as f64 / lines.max(1) as f64).round() / 100.0,
        searches_cut_short,
    };
    Report { clones, stats, files, stale: Vec::new() }
}

/// Rounds down, so that only equal code shows as 1.0.
pub fn rounded(similarity: f64) -> f64 {
    (similarity * 1e3 + 1e-9).floor() / 1e3
}

fn family(corpus: &Corpus, candidate: &Candidate) -> Family {
    let spans: Vec<_> = candidate.spans().collect();
    let mut fragments: Vec<_> = spans.iter().map(|&span| fragment(corpus, span)).collect();
    let clone_type =
        if candidate.similarity < 1.0 { CloneType::Edited } else { exact_type(corpus, &spans) };
    // Of near misses, the one that all the others are similar to stays first.
    let sorted = &mut fragments[usize::from(clone_type == CloneType::Edited)..];
    sorted.sort_by(|left, right| {
        (&left.file, left.line, left.column).cmp(&(&right.file, right.line, right.column))
    });
    Family {
        id: id(corpus, candidate),
        clone_type,
        mass: fragments.iter().map(|fragment| fragment.mass).max().unwrap_or(0),
        similarity: rounded(candidate.similarity),
        fragments,
        suggestion: (),
        refusal: (),
        spans,
    }
}

/// For spans that are equal once normalized.
pub fn exact_type(corpus: &Corpus, spans: &[Span]) -> CloneType {
    let verbatim = |span| corpus.roots(span).map(|(_, facts)| facts.verbatim);
    let is_verbatim = spans.iter().all(|&span| verbatim(span).eq(verbatim(spans[0])));
    if is_verbatim { CloneType::Verbatim } else { CloneType::Renamed }
}

pub fn fragment(corpus: &Corpus, span: Span) -> Fragment {
    let (file, range) = (corpus.file(span), corpus.range(span));
    let [start, end] = [range.start, range.end].map(|offset| file.lines.position(offset));
    Fragment {
        file: file.path.clone(),
        line: start.line,
        column: start.column,
        end_line: end.line,
        end_column: end.column,
        mass: corpus.mass(span),
        module: file.owners.module(range.start),
        function: file.owners.function(range.start),
        source: range.of(&file.text).to_owned(),
    }
}

fn id(corpus: &Corpus, candidate: &Candidate) -> String {
    let mut identities: Vec<_> =
        candidate.classes.iter().map(|class| corpus.identity(class[0])).collect();
    identities.sort_unstable();
    let mut hasher = blake3::Hasher::new();
    hasher.update(ID_VERSION_TAG);
    for identity in identities {
        hasher.update(&identity.to_le_bytes());
    }
    hasher.finalize().to_hex()[..ID_DIGITS].to_owned()
}

/// Each line counts once, however many fragments it is in.
fn duplicated_lines(clones: &[Family]) -> u64 {
    let mut fragments: Vec<_> = clones.iter().flat_map(|family| &family.fragments).collect();
    fragments.sort_unstable_by_key(|fragment| (&fragment.file, fragment.line));
    let in_file = |fragments: &[&Fragment]| {
        let add = |(count, covered): (u64, u32), fragment: &&Fragment| {
            let new = fragment.end_line.saturating_sub(covered.max(fragment.line - 1));
            (count + u64::from(new), covered.max(fragment.end_line))
        };
        fragments.iter().fold((0, 0), add).0
    };
    fragments.chunk_by(|left, right| left.file == right.file).map(in_file).sum()
}
