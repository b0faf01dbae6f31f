//! Finds the one place in a new copy where a name was not replaced, although it was in all others.

use super::alignment::Alignment;
use super::change::Change;
use super::names::{has_part, replacement};
use super::project::{Guess, Project};
use crate::words::{Class, Edit, Script};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A name must have been replaced so often before one place that lacks it stands out.
const MIN_REPLACED: usize = 3;
/// The share of the words of both places that must be paired.
const MIN_PAIRED: f32 = 0.9;
const MIN_WORDS: usize = 16;
/// Longer code is compared in pieces of this many words.
const MAX_WORDS: usize = 300;
const MAX_ORIGINALS: usize = 6;

pub struct Oversight {
    /// The words of the copy, and the one that has the old name.
    pub copy: Range<usize>,
    pub word: usize,
    pub old: String,
    pub new: String,
    pub replaced: usize,
}

/// The stretches of the new version in which the change may have made or renamed a copy.
pub fn pieces(change: &Change) -> Vec<Range<usize>> {
    let mut pieces: Vec<Range<usize>> = Vec::new();
    let mut written: FxHashMap<Range<usize>, Vec<&Edit>> = FxHashMap::default();
    for edit in change.diff.edits() {
        let mut word = edit.new.start;
        while word < edit.new.end {
            let section = change.new.section(word);
            word = section.end;
            written.entry(section).or_default().push(edit);
        }
    }
    for (section, edits) in written {
        let pasted =
            edits.iter().map(|it| it.new.start.max(section.start)..it.new.end.min(section.end));
        let stretches = match edits.len() >= MIN_REPLACED {
            true => vec![section.clone()],
            false => pasted.collect(),
        };
        for stretch in stretches {
            let starts = stretch.clone().step_by(MAX_WORDS);
            pieces.extend(
                starts
                    .map(|it| it..stretch.end.min(it + MAX_WORDS))
                    .filter(|it| it.len() >= MIN_WORDS),
            );
        }
    }
    pieces.sort_by_key(|it| it.start);
    pieces
}

pub fn oversight(project: &Project, change: &Change, piece: Range<usize>) -> Option<Oversight> {
    let ours = &*change.new;
    let is_elsewhere =
        |it: &Guess| it.theirs.script != change.script || !piece.contains(&it.theirs.word);
    let guesses = project.guesses(ours, piece.clone(), piece.start + piece.len() / 2);
    let aligned = |Guess { ours: word, theirs }: Guess| {
        let other = &*project.scripts[theirs.script];
        (
            other,
            Alignment::around(project, [ours, other], word..word + 1, theirs.word, piece.clone()),
        )
    };
    // Of the places that are alike all through, the closest is taken to be the original.
    let closeness = |(other, alignment): &(&Script, Alignment)| {
        let equal = alignment.0.iter().filter(|it| ours.words[it.0].key == other.words[it.1].key);
        alignment.0.len() + equal.count()
    };
    let (original, alignment) = guesses
        .into_iter()
        .filter(is_elsewhere)
        .take(MAX_ORIGINALS)
        .map(aligned)
        .max_by_key(closeness)?;
    let [copy, theirs] = alignment.extent();
    let paired = alignment.0.len();
    (paired >= MIN_WORDS && paired as f32 >= MIN_PAIRED * copy.len().max(theirs.len()) as f32)
        .then_some(())?;

    let pairs = || alignment.0.iter().filter(|it| ours.words[it.0].is_content());
    let mut replacements: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for &(our, their) in pairs() {
        if let Some(names) = replacement(original.text(their), ours.text(our)) {
            replacements.entry(names).or_default().push(our);
        }
    }
    let oversight = |((old, new), places): ((String, String), Vec<usize>)| {
        let left: Vec<_> = pairs()
            .filter(|it| has_part(ours.text(it.0), &old) && has_part(original.text(it.1), &old))
            .collect();
        let [&(word, _)] = left[..] else { return None };
        let is_named = places.iter().any(|&it| {
            ours.words[it].class != Class::Variable || it > 0 && ours.text(it - 1) == "@"
        });
        // An original that speaks of both may mean both, and a function may call the one that it copies.
        let is_meant = theirs.clone().any(|it| has_part(original.text(it), &new))
            || has_part(ours.text(word), &new);
        let is_ours =
            places.iter().any(|&it| change.diff.edits().any(|edit| edit.new.contains(&it)));
        (places.len() >= MIN_REPLACED
            && is_named
            && is_ours
            && !is_meant
            && !is_apart(ours, word, &new)
            && !ours.is_silenced(word))
        .then(|| Oversight { copy: copy.clone(), word, old, new, replaced: places.len() })
    };
    replacements.into_iter().filter_map(oversight).max_by_key(|it| (it.replaced, it.word))
}

/// Whether `word` is of a kind that rightly keeps its name: a module, which may be a library's; a
/// class in markup; or an assign that is used together with the new one.
fn is_apart(script: &Script, word: usize, new: &str) -> bool {
    let mut earlier = (0..word).rev().skip_while(|&it| script.words[it].class == Class::Literal);
    let mut on_line = (word.saturating_sub(MIN_WORDS)..script.words.len().min(word + MIN_WORDS))
        .filter(|&it| script.line(it) == script.line(word));
    match script.words[word].class {
        Class::Literal => earlier.next().is_some_and(|it| script.text(it).starts_with("class=")),
        Class::Variable => {
            on_line.any(|it| script.text(it) == new && script.words[it].class == Class::Variable)
                && script.words[word].in_markup
        }
        _ => {
            word > 1
                && script.text(word).starts_with(char::is_uppercase)
                && script.text(word - 1) == "."
        }
    }
}
