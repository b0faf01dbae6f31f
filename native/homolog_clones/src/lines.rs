//! Counts the duplicated lines of a project.

use crate::span::{Corpus, FileId};
use crate::{CloneType, Family, Fragment};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc;

/// Each line counts once, however many fragments it is in.
pub fn duplicated_lines<'f>(
    corpus: Corpus,
    findings: impl Iterator<Item = &'f Arc<Family>>,
) -> u64 {
    let mut stretches: Vec<_> = findings.flat_map(|finding| stretches(corpus, finding)).collect();
    stretches.sort_unstable_by_key(|(file, lines)| (*file, lines.start));
    let in_file = |stretches: &[(FileId, Range<u32>)]| {
        let add = |(count, covered): (u64, u32), (_, lines): &(_, Range<u32>)| {
            (
                count + u64::from(lines.end.saturating_sub(covered.max(lines.start))),
                covered.max(lines.end),
            )
        };
        stretches.iter().fold((0, 0), add).0
    };
    stretches.chunk_by(|left, right| left.0 == right.0).map(in_file).sum()
}

/// The lines of the fragments, less each line within a string that no other copy has. Two
/// different queries of thirty lines are one node each, but are not thirty duplicated lines.
fn stretches(corpus: Corpus, family: &Family) -> Vec<(FileId, Range<u32>)> {
    let may_differ = family.clone_type != CloneType::Verbatim;
    let inner = |fragment| lines_within_texts(corpus, fragment).take_while(move |_| may_differ);
    // By the text of a line, the only fragment that has it, or None if several do.
    let mut owners: FxHashMap<&str, Option<usize>> = FxHashMap::default();
    for (number, fragment) in family.fragments.iter().enumerate() {
        for (_, text) in inner(fragment) {
            owners.entry(text).or_insert(Some(number)).take_if(|owner| *owner != number);
        }
    }
    let mut stretches = Vec::new();
    for fragment in &family.fragments {
        let (file, mut start) = (fragment.span.file, fragment.place.start.line);
        for (line, _) in inner(fragment).filter(|(_, text)| owners[text].is_some()) {
            stretches.push((file, std::mem::replace(&mut start, line + 1)..line));
        }
        stretches.push((file, start..fragment.place.end.line + 1));
    }
    stretches
}

/// The number and the trimmed text of each line that has nothing but a part of a string.
fn lines_within_texts<'f>(
    corpus: Corpus<'f>,
    fragment: &'f Fragment,
) -> impl Iterator<Item = (u32, &'f str)> {
    let file = corpus.file(fragment.span.file);
    file.landmarks.texts(fragment.bytes).flat_map(move |(range, _)| {
        let lines = range.of(&fragment.document.text).split_inclusive('\n');
        let numbered = (file.lines.line(range.start)..).zip(lines).skip(1);
        numbered.filter_map(|(number, line)| Some((number, line.strip_suffix('\n')?.trim())))
    })
}
