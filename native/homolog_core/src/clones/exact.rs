//! Types I and II: groups code by its name-free shape, then splits by the pattern of variables.

use super::span::{Corpus, Span};
use super::trivial::is_trivial;
use super::{Candidate, runs};
use crate::outline::Key;
use rayon::prelude::*;

pub fn candidates(corpus: &Corpus) -> Vec<Candidate> {
    let (nodes, runs) = rayon::join(|| repeated_wholes(corpus), || runs::repeated(corpus));
    let classes = classes(corpus, [nodes, runs].concat()).into_iter();
    let families = classes.filter(|spans| spans.len() > 1 && !is_trivial(corpus, spans));
    families.map(|spans| Candidate { classes: vec![spans], similarity: 1.0 }).collect()
}

/// Groups spans by identity. The classes are in the order of their identities.
/// Each is in order, and has no two that overlap.
pub fn classes(corpus: &Corpus, spans: Vec<Span>) -> Vec<Vec<Span>> {
    let mut keyed: Vec<_> =
        spans.into_par_iter().map(|span| (corpus.identity(span), span)).collect();
    keyed.par_sort_unstable();
    let class = |members: &[(Key, Span)]| {
        let mut spans: Vec<_> = members.iter().map(|&(_, span)| span).collect();
        spans.dedup_by(|span, kept| span.overlap(*kept) > 0);
        spans
    };
    keyed.chunk_by(|left, right| left.0 == right.0).map(class).collect()
}

/// The single nodes and whole functions that are heavy enough and share their shape with another.
fn repeated_wholes(corpus: &Corpus) -> Vec<Span> {
    let in_file = |file: usize| {
        let (outline, facts) = (&corpus.files[file].outline, &corpus.files[file].facts);
        let is_unit = move |&index: &usize| {
            outline.0[index].is_whole()
                && facts[index].is_code
                && facts[index].mass >= corpus.options.min_mass
        };
        let nodes = (0..facts.len()).filter(is_unit).map(move |index| index..outline.after(index));
        // A run of clauses ends at one that is data with other values. The function does not.
        let spans =
            nodes.chain(corpus.files[file].functions()).map(move |nodes| Span::new(file, nodes));
        let heavy = spans.filter(|&span| corpus.mass(span) >= corpus.options.min_mass);
        heavy.map(|span| (corpus.shape(span), span))
    };
    let mut keyed: Vec<_> =
        (0..corpus.files.len()).into_par_iter().flat_map_iter(in_file).collect();
    keyed.par_sort_unstable();
    let groups = keyed.chunk_by(|left, right| left.0 == right.0).filter(|group| group.len() > 1);
    groups.flatten().map(|&(_, span)| span).collect()
}
