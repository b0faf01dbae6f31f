//! Measures two places against each other, as the searches would.

use crate::family::{CloneType, Fragment, exact_type, rounded};
use crate::file::{File, Part, Region, is_function, is_large_enough, is_self_contained};
use crate::near::substance::{self, Substance};
use crate::span::{Corpus, Span};
use crate::trivial::is_trivial;
use crate::{Boilerplate, Detail, Index, Worth};
use homolog_core::mass::Mass;
use homolog_core::similarity::similarity;
use homolog_core::source::ByteRange;
use std::ops::Range;

pub struct Explanation {
    pub places: [Place; 2],
    /// None unless both places hold code.
    pub measures: Option<Measures>,
}

pub enum Place {
    Code(Fragment),
    Boilerplate(Boilerplate),
    Excluded,
    Suppressed,
    Nothing,
}

pub struct Measures {
    pub overlap: bool,
    /// Set if the two are equal once normalized.
    pub exact: Option<CloneType>,
    /// Whether the two are equal, but too small to report.
    pub small: bool,
    /// Whether the two are equal, but too trivial to report.
    pub trivial: bool,
    pub similarity: f64,
    pub min_similarity: f64,
    /// Whether `min_similarity` is as high as it is because the two share only an idiom.
    pub idiom: bool,
    pub substance: f64,
    pub min_substance: f64,
    pub min_lighter_mass: Mass,
    pub worth: Worth,
}

/// Each place is a file's name and a line. None unless `index` has both, with [`Detail::Every`].
pub fn explain(index: &Index, places: [(&str, u32); 2]) -> Option<Explanation> {
    let corpus = Some(index.corpus()).filter(|corpus| corpus.options.detail == Detail::Every)?;
    let ids = [index.id_of(places[0].0)?, index.id_of(places[1].0)?];
    let [left, right] = ids.map(|id| &corpus.file(id).regions[0].kind);
    let found = [0, 1].map(|side| {
        let file = corpus.file(ids[side]);
        // Two languages meet as MetaAST, which is a file's last region.
        let region = &file.regions[if left == right { 0 } else { file.regions.len() - 1 }];
        locate(file, region, places[side].1).map(|nodes| Span::new(ids[side], nodes))
    });
    let measures = match found {
        [Ok(left), Ok(right)] => Some(measure(corpus, left, right)),
        _ => None,
    };
    let describe = |found: Result<Span, Place>| {
        found.map_or_else(|place| place, |span| Place::Code(Fragment::new(corpus, span)))
    };
    Some(Explanation { places: found.map(describe), measures })
}

fn measure(corpus: Corpus, left: Span, right: Span) -> Measures {
    let (spans, options) = ([left, right], corpus.options);
    let [ours, theirs] = spans.map(|span| Substance::of(corpus, span));
    let is_equal = corpus.identity(left) == corpus.identity(right);
    let are_functions = spans.iter().all(|&span| is_self_contained(corpus.roots(span)));
    let score = similarity(&corpus.cut(left), &corpus.cut(right)).score();
    let for_size = options.similarity_needed(spans.map(|span| corpus.mass(span)), are_functions);
    let for_idiom = ours.min_similarity(&theirs, options);
    Measures {
        overlap: left.overlap(right) > 0,
        exact: is_equal.then(|| exact_type(corpus, &spans)),
        small: !spans.iter().all(|&span| is_large_enough(corpus.roots(span), options)),
        trivial: is_equal && is_trivial(corpus, &spans),
        similarity: rounded(score),
        min_similarity: rounded(for_size.max(for_idiom)),
        idiom: for_idiom > for_size,
        substance: rounded(ours.share(&theirs)),
        min_substance: rounded(substance::min_share(options, are_functions)),
        min_lighter_mass: options
            .min_lighter_mass(spans.iter().all(|&it| is_function(corpus.roots(it)))),
        worth: Worth::of(corpus, &spans, score),
    }
}

/// The outermost code that starts on `line`, or else the innermost statement around it.
/// The first clause of a function stands for all of them.
fn locate(file: &File, region: &Region, line: u32) -> Result<Range<usize>, Place> {
    let lines = |range: ByteRange| file.lines.line(range.start)..=file.lines.line(range.end);
    let nodes = region.nodes.clone().zip(file.nodes(region.nodes.clone()));
    let around: Vec<_> = nodes
        .filter(|(_, node)| node.is_whole())
        .map(|(index, node)| index..index + node.size as usize)
        .filter(|tree| {
            file.roots(tree.clone()).all(|it| it.is_code && lines(it.range).contains(&line))
        })
        .collect();
    let starting = around.iter().find(|&tree| *lines(file.range(tree.clone())).start() == line);
    let left_out = region.left_out.iter().find(|(range, _)| lines(*range).contains(&line));
    let tree = match (starting, left_out) {
        (Some(tree), _) => tree,
        (None, Some((_, Part::Boilerplate(kind)))) => return Err(Place::Boilerplate(*kind)),
        (None, Some((_, Part::Excluded))) => return Err(Place::Excluded),
        (None, Some(_)) => return Err(Place::Suppressed),
        (None, None) => around.last().ok_or(Place::Nothing)?,
    };
    Ok(region.functions.iter().find(|clauses| clauses.start == tree.start).unwrap_or(tree).clone())
}
