//! The NIFs that show where two fragments differ.

use homolog_core::source;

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
