//! Which words of two snippets differ, for a report to highlight.

use similar::{Algorithm, DiffOp, TextDiff, capture_diff_slices};
use std::hash::Hash;
use std::ops::Range;
use std::time::Duration;

/// Myers' algorithm is quadratic at worst. Above this, only the common ends count as the same.
const MAX_WORDS: usize = 20_000;

/// The byte ranges of `left` and of `right` that the other lacks. White space is never one.
pub fn differences(left: &str, right: &str) -> [Vec<Range<usize>>; 2] {
    let places = [left, right].map(words);
    let spell = |text: &'_ str, places: &[Range<usize>]| -> Vec<u64> {
        places
            .iter()
            .map(|place| xxhash_rust::xxh3::xxh3_64(text[place.clone()].as_bytes()))
            .collect()
    };
    let (old, new) = (spell(left, &places[0]), spell(right, &places[1]));
    let changes = changes(&old, &new, MAX_WORDS);
    [0, 1].map(|side| {
        let changed = changes.iter().map(|change| &places[side][change[side].clone()]);
        changed.filter_map(|words| Some(words.first()?.start..words.last()?.end)).collect()
    })
}

/// The runs of `old` that `new` has others for, in order. If more than `most` items lie between
/// their common ends, those are all one change.
pub fn changes<T: Hash + Ord>(old: &[T], new: &[T], most: usize) -> Vec<[Range<usize>; 2]> {
    let same = |(left, right): &(&T, &T)| left == right;
    let head = old.iter().zip(new).take_while(same).count();
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(same).count();
    let middle = [head..old.len() - tail, head..new.len() - tail];
    if middle[0].len() + middle[1].len() > most.min(MAX_WORDS) {
        return vec![middle];
    }
    let (mut changes, mut read) = (Vec::new(), [0, 0]);
    let equal = capture_diff_slices(Algorithm::Myers, old, new)
        .into_iter()
        .filter(|it| matches!(it, DiffOp::Equal { .. }));
    let end = [old.len()..old.len(), new.len()..new.len()];
    for [left, right] in equal.map(|it| [it.old_range(), it.new_range()]).chain([end]) {
        if read != [left.start, right.start] {
            changes.push([read[0]..left.start, read[1]..right.start]);
        }
        read = [left.end, right.end];
    }
    changes
}

/// The indexes of the lines that a diff would show as unchanged, in order.
pub fn common_lines(left: &[&str], right: &[&str]) -> Vec<(usize, usize)> {
    if left.len() + right.len() > MAX_WORDS {
        return Vec::new();
    }
    let operations = capture_diff_slices(Algorithm::Myers, left, right).into_iter();
    let equal = operations.filter(|operation| matches!(operation, DiffOp::Equal { .. }));
    equal.flat_map(|operation| operation.old_range().zip(operation.new_range())).collect()
}

/// The hunks of a unified diff. On very different texts they may be longer than need be.
pub fn unified(old: &str, new: &str) -> String {
    let mut config = TextDiff::configure();
    // A line is what ends in `\n`, as it is to `patch`.
    let [old, new] = [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let diff =
        config.timeout(Duration::from_secs(2)).newline_terminated(true).diff_slices(&old, &new);
    diff.unified_diff().to_string()
}

/// Names and numbers whole, and any other visible character alone.
fn words(text: &str) -> Vec<Range<usize>> {
    let mut words: Vec<Range<usize>> = Vec::new();
    let mut in_name = false;
    for (start, character) in text.char_indices() {
        let end = start + character.len_utf8();
        let is_name = character.is_alphanumeric() || matches!(character, '_' | '?' | '!');
        match words.last_mut() {
            Some(word) if is_name && in_name => word.end = end,
            _ if character.is_whitespace() => {}
            _ => words.push(start..end),
        }
        in_name = is_name;
    }
    words
}

#[cfg(test)]
mod tests {
    fn marked<'t>(left: &'t str, right: &'t str) -> [Vec<&'t str>; 2] {
        let [in_left, in_right] = super::differences(left, right);
        [(left, in_left), (right, in_right)]
            .map(|(text, marks)| marks.into_iter().map(|mark| &text[mark]).collect())
    }

    #[test]
    fn marks_whole_words_and_ignores_layout() {
        assert_eq!(
            marked("f(total, é)", "f(\n  totals,\n  é, 2)"),
            [vec!["total"], vec!["totals", ", 2"]]
        );
    }

    #[test]
    fn marks_the_middle_of_very_long_text() {
        let same = "a ".repeat(11_000);
        let middles = [format!("b {same}c"), format!("d {same}e")];
        let [left, right] = middles.each_ref().map(|middle| format!("start {middle} end"));
        assert_eq!(marked(&left, &right), middles.each_ref().map(|middle| [middle]));
    }
}
