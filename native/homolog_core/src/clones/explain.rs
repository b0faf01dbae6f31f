//! Measures two places against each other, as the searches would.

use super::boilerplate::Part;
use super::near::substance::{self, Substance};
use super::report::{CloneType, Fragment, exact_type, fragment, rounded};
use super::span::{Corpus, Span};
use super::trivial::is_trivial;
use super::{Boilerplate, File, Options, near};
use crate::mass::Mass;
use crate::similarity::similarity;
use serde::Serialize;

#[derive(Serialize)]
pub struct Explanation {
    pub places: Vec<Place>,
    /// None unless both places hold code.
    pub measures: Option<Measures>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Place {
    Code(Fragment),
    Boilerplate(Boilerplate),
    Excluded,
    Suppressed,
    Nothing,
}

#[derive(Serialize)]
pub struct Measures {
    pub overlap: bool,
    /// Set if the two are equal once normalized.
    pub exact: Option<CloneType>,
    pub similarity: f64,
    pub min_similarity: f64,
    /// Whether the two are equal, but too trivial to report.
    pub trivial: bool,
    pub substance: f64,
    pub min_substance: f64,
    pub min_lighter_mass: Mass,
}

/// Each place is a file and a line.
pub fn explain(places: [(&File, u32); 2], options: &Options) -> Explanation {
    let is_mixed = places[0].0.language != places[1].0.language;
    let files = places.map(|(file, _)| file.twin.as_deref().filter(|_| is_mixed).unwrap_or(file));
    let corpus = Corpus { files: files.to_vec(), options };
    let found = [0, 1].map(|side| locate(&corpus, side, places[side].1));
    let measures = match found {
        [Ok(left), Ok(right)] => Some(measure(&corpus, left, right)),
        _ => None,
    };
    let describe = |found: Result<Span, Place>| {
        found.map_or_else(|place| place, |span| Place::Code(fragment(&corpus, span)))
    };
    Explanation { places: found.map(describe).into(), measures }
}

fn measure(corpus: &Corpus, left: Span, right: Span) -> Measures {
    let is_same_file = corpus.file(left).path == corpus.file(right).path;
    let [ours, theirs] = [left, right].map(|span| Substance::of(corpus, span));
    let is_equal = corpus.identity(left) == corpus.identity(right);
    Measures {
        overlap: is_same_file && left.overlap(Span { file: left.file, ..right }) > 0,
        exact: is_equal.then(|| exact_type(corpus, &[left, right])),
        similarity: rounded(similarity(&corpus.cut(left), &corpus.cut(right)).score()),
        min_similarity: rounded(ours.min_similarity(&theirs, corpus.options)),
        trivial: is_equal && is_trivial(corpus, &[left, right]),
        substance: rounded(ours.share(&theirs)),
        min_substance: rounded(substance::min_share(corpus.options)),
        min_lighter_mass: near::min_lighter_mass(corpus.options),
    }
}

/// The outermost code that starts on `line`, or else the innermost statement around it.
/// The first clause of a function stands for all of them.
fn locate(corpus: &Corpus, side: usize, line: u32) -> Result<Span, Place> {
    let file = corpus.files[side];
    let (outline, facts) = (&file.outline, &file.facts);
    let lines =
        |range: crate::source::ByteRange| file.lines.line(range.start)..=file.lines.line(range.end);
    let is_whole = |&index: &usize| facts[index].is_code && outline.0[index].is_whole();
    let mut around = (0..facts.len())
        .filter(is_whole)
        .filter(|&index| lines(facts[index].range).contains(&line));
    let starting = around.clone().find(|&index| *lines(facts[index].range).start() == line);
    let left_out = file.left_out.iter().find(|(range, _)| lines(*range).contains(&line));
    let index = match (starting, left_out) {
        (Some(index), _) => index,
        (None, Some((_, Part::Boilerplate(kind)))) => return Err(Place::Boilerplate(*kind)),
        (None, Some((_, Part::Excluded))) => return Err(Place::Excluded),
        (None, Some(_)) => return Err(Place::Suppressed),
        (None, None) => around.next_back().ok_or(Place::Nothing)?,
    };
    let function = file.functions().find(|clauses| clauses.start == index);
    Ok(Span::new(side, function.unwrap_or(index..outline.after(index))))
}
