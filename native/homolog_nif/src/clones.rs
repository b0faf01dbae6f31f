//! The NIFs behind `Homolog.Clones`.

use crate::plain::Plain;
use crate::schedule::{Budget, run};
use crate::term::{Dialect, decode};
use homolog_core::clones::{self, Explanation, File, Options, Parsed, Report};
use homolog_core::source::{self, ParserQuirks};
use homolog_core::tree::PerNode;
use rustler::{Env, Resource, ResourceArc, SerdeTerm, Term};

/// A file that was read for a scan. It is freed with the last term that refers to it.
pub struct Scanned(File);

#[rustler::resource_impl]
impl Resource for Scanned {}

/// `ast` must be `source` as `Homolog.Source.Parser.for_scan/1` parses it.
#[rustler::nif(schedule = "DirtyCpu")]
fn read_for_clones<'a>(
    env: Env<'a>,
    path: String,
    source: String,
    ast: Term<'a>,
    quirks: Plain<ParserQuirks>,
    options: Plain<Options>,
) -> Term<'a> {
    run(env, Budget::unlimited(), |heap, budget| {
        let mut anchors = PerNode(Vec::new());
        let tree = decode(heap, ast.into(), Dialect::SCAN, budget, &mut anchors)?.tree;
        let file =
            File::new(path, source, Parsed { tree, anchors, quirks: quirks.value }, &options.value);
        Ok(heap.make(ResourceArc::new(Scanned(file))))
    })
}

#[rustler::nif(schedule = "DirtyCpu")]
fn detect_clones(files: Vec<ResourceArc<Scanned>>, options: Plain<Options>) -> SerdeTerm<Report> {
    SerdeTerm(clones::detect(files.iter().map(|file| &file.0).collect(), &options.value))
}

#[rustler::nif(schedule = "DirtyCpu")]
fn explain_clones(
    left: (ResourceArc<Scanned>, u32),
    right: (ResourceArc<Scanned>, u32),
    options: Plain<Options>,
) -> SerdeTerm<Explanation> {
    SerdeTerm(clones::explain([(&left.0.0, left.1), (&right.0.0, right.1)], &options.value))
}

/// For each side, the `{start, end}` byte ranges that the other lacks.
#[rustler::nif(schedule = "DirtyCpu")]
fn differences(left: &str, right: &str) -> Vec<Vec<(usize, usize)>> {
    let sides = source::differences::differences(left, right).into_iter();
    sides.map(|ranges| ranges.iter().map(|range| (range.start, range.end)).collect()).collect()
}

#[rustler::nif(schedule = "DirtyCpu")]
fn common_lines(left: Vec<&str>, right: Vec<&str>) -> Vec<(usize, usize)> {
    source::differences::common_lines(&left, &right)
}
