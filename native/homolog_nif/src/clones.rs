//! The NIFs behind `Homolog.Clones`.

use crate::cache::{self, Cache};
use crate::files::{self, path_of};
use crate::meta::source_input;
use crate::parsed::parsed;
use crate::plain::Plain;
use crate::schedule::{Budget, run};
use homolog_core::clones::baseline::Baseline;
use homolog_core::clones::{self, Explanation, File, Options, Report};
use homolog_core::meta::elixir;
use homolog_core::parser::parse;
use homolog_core::source::{self, ParserQuirks, Position};
use rayon::prelude::*;
use rustler::{Binary, Env, Resource, ResourceArc, SerdeTerm, Term};
use std::panic::catch_unwind;
use std::path::{Path, PathBuf};

/// A file that was read for a scan. It is freed with the last term that refers to it.
pub struct Scanned(pub File);

#[rustler::resource_impl]
impl Resource for Scanned {}

/// Reads, on all cores, those of the `{path, name}` that need no help from Elixir, and gives nil
/// for the rest. Without `options` it only looks in the cache.
#[rustler::nif(schedule = "DirtyCpu")]
fn load_for_clones(
    files: Vec<(Binary, String)>,
    options: Option<Plain<Options>>,
    cache: Option<Cache>,
    max_bytes: u64,
) -> Vec<Option<ResourceArc<Scanned>>> {
    let files: Vec<_> = files.into_iter().map(|(path, name)| (path_of(&path), name)).collect();
    let cache = cache.map(|(folder, salt)| (path_of(&folder), salt.as_slice()));
    let cache = cache.as_ref().map(|(folder, salt)| (folder.as_path(), *salt));
    let options = options.as_ref().map(|options| &options.value);
    let load = |path: &Path, name: &str| {
        let mut text = String::from_utf8(files::read(path, max_bytes).ok()?).ok()?;
        if text.starts_with('\u{FEFF}') || text.contains('\r') {
            text = text.strip_prefix('\u{FEFF}').unwrap_or(&text).replace("\r\n", "\n");
        }
        cache.and_then(|cache| cache::load_file(name, &text, cache)).or_else(|| {
            let options = options?;
            let file = File::new(name.into(), text.clone(), parse(&text)?, options);
            cache.map(|cache| cache::store_file(&file, cache));
            Some(file)
        })
    };
    // A file that panics is read again alone, and then skipped by its name.
    let load = |(path, name): &(PathBuf, String)| catch_unwind(|| load(path, name)).ok()?;
    let loaded: Vec<_> = files.par_iter().with_max_len(1).map(load).collect();
    loaded.into_iter().map(|file| Some(ResourceArc::new(Scanned(file?)))).collect()
}

/// With `has_twin`, which needs `ast`, the file can also be compared with those of other languages.
#[rustler::nif(schedule = "DirtyCpu")]
fn read_for_clones<'a>(
    env: Env<'a>,
    path: String,
    source: &'a str,
    ast: Term<'a>,
    quirks: Plain<ParserQuirks>,
    options: Plain<Options>,
    has_twin: bool,
) -> Term<'a> {
    run(env, Budget::unlimited(), |heap, budget| {
        let (quirks, options) = (quirks.value, &options.value);
        let parsed = parsed(heap, budget, source, ast, quirks)?;
        let twin = has_twin.then(|| source_input(heap, budget, (source, ast, quirks), true));
        let mut file = File::new(path, source.into(), parsed, options);
        if let Some((input, _)) = twin.transpose()? {
            let lowering = elixir::Options { lower: options.normalize_pipes, op_kinds: &[] };
            file.add_twin(&elixir::from_quoted(input, &lowering)?, options);
        }
        Ok(heap.make(ResourceArc::new(Scanned(file))))
    })
}

/// Fails with what is wrong with the text of the baseline.
#[rustler::nif(schedule = "DirtyCpu")]
fn detect_clones(
    files: Vec<ResourceArc<Scanned>>,
    options: Plain<Options>,
    baseline: Option<&str>,
    cache: Option<Cache>,
) -> Result<SerdeTerm<Report>, String> {
    let (files, baseline) = (
        files.iter().map(|file| &file.0).collect(),
        baseline.map(Baseline::from_json).transpose()?,
    );
    let earlier = cache.and_then(cache::load_alignments).unwrap_or_default();
    let (report, alignments) = clones::detect(files, &options.value, baseline.as_ref(), &earlier);
    if let Some(cache) = cache.filter(|_| alignments.adds_to(&earlier)) {
        cache::store_alignments(&alignments, cache);
    }
    Ok(SerdeTerm(report))
}

#[rustler::nif(schedule = "DirtyCpu")]
fn make_baseline(files: Vec<ResourceArc<Scanned>>, options: Plain<Options>) -> String {
    clones::accept_all(files.iter().map(|file| &file.0).collect(), &options.value).to_json()
}

type LineAndColumn = (u32, u32);

/// For the start and the end of each place, the UTF-16 code units of its line before it.
#[rustler::nif(schedule = "DirtyCpu")]
fn utf16_columns(
    places: Vec<(ResourceArc<Scanned>, LineAndColumn, LineAndColumn)>,
) -> Vec<(usize, usize)> {
    let column = |file: &Scanned, (line, column)| file.0.utf16_column(Position { line, column });
    places
        .into_iter()
        .map(|(file, start, end)| (column(&file, start), column(&file, end)))
        .collect()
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
