//! Drift as a user is told of it.

use super::alignment::Alignment;
use super::change::{Change, Hunk};
use super::names::renamed;
use super::patch::Transfer;
use super::siblings::Sibling;
use super::unrenamed::Oversight;
use crate::words::{Edit, Script, is_template};
use crate::{Document, LineEnds};
use homolog_core::parser::parse;
use homolog_core::source::differences::unified;
use homolog_core::source::edit;
use homolog_core::template::tokens::Braces;
use homolog_core::template::{Expanded, Fault, Reading};
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

#[derive(Debug, PartialEq)]
pub struct Drift {
    pub reason: Reason,
    pub changed: Vec<Stretch>,
    pub unchanged: Vec<Stretch>,
}

#[derive(Debug, PartialEq)]
pub enum Reason {
    Edited,
    /// The name `old` was replaced by `new` in so many places, but not in one.
    Unrenamed {
        old: String,
        new: String,
        replaced: usize,
    },
}

/// A copy, in today's version of its file.
#[derive(Debug)]
pub struct Stretch {
    pub document: Arc<Document>,
    pub lines: RangeInclusive<u32>,
    /// Where the edit is, or would be.
    pub focus: u32,
    /// What would bring an unchanged copy in line. Empty if the edit cannot be carried over.
    edits: Vec<edit::Edit>,
}

impl PartialEq for Stretch {
    fn eq(&self, other: &Self) -> bool {
        (&self.document.name, &self.lines, self.focus)
            == (&other.document.name, &other.lines, other.focus)
    }
}

/// A file, and its text once a drift is mended.
pub struct Patched<'p> {
    pub document: &'p Document,
    pub text: String,
}

impl Stretch {
    fn new(script: &Script, words: Range<usize>, focus: usize) -> Self {
        let lines = script.line(words.start.min(focus))
            ..=script.line(words.end.saturating_sub(1).max(focus));
        Self {
            document: script.document.clone(),
            lines,
            focus: script.line(focus),
            edits: Vec::new(),
        }
    }

    /// Keeps no edits that would break the file.
    fn with_edits(self, edits: Option<Vec<edit::Edit>>) -> Self {
        let Document { name, text, .. } = &*self.document;
        let is_sound = |edits: &Vec<_>| {
            edit::apply(text, edits).is_ok_and(|it| faults(name, &it) <= faults(name, text))
        };
        Self { edits: edits.filter(is_sound).unwrap_or_default(), ..self }
    }
}

/// How many templates of a file do not parse. The most there can be if its Elixir does not.
fn faults(name: &str, text: &str) -> usize {
    let answers = |_: &str| Some(Err(Fault { offset: 0, message: String::new(), is_limit: false }));
    let reading = Reading { braces: Braces::Code, answers: &answers };
    let expanded = match is_template(name) {
        true => Expanded::of_template(text, reading).ok(),
        false => parse(text).and_then(|it| Expanded::of_elixir(text, it, Some(reading)).ok()),
    };
    expanded.map_or(usize::MAX, |it| it.notes.faults.len())
}

impl Drift {
    pub fn patched(&self) -> impl Iterator<Item = Patched<'_>> {
        let files =
            self.unchanged.chunk_by(|left, right| left.document.name == right.document.name);
        files.filter_map(|copies| {
            let edits: Vec<_> = copies.iter().flat_map(|it| &it.edits).cloned().collect();
            let document = &*copies[0].document;
            let text = edit::apply(&document.text, &edits).ok().filter(|_| !edits.is_empty())?;
            Some(Patched { document, text })
        })
    }

    /// A unified diff of all files that the edit can be carried over to.
    pub fn patch(&self) -> Option<String> {
        let diff = |Patched { document, text }| {
            let Document { name, line_ends, .. } = document;
            // A diff cannot name any other file, and would not apply to lines with mixed ends.
            let is_plain =
                !name.contains(char::is_control) && !matches!(line_ends, LineEnds::Mixed(_));
            let end = if name.contains(' ') { "\t" } else { "" };
            let hunks = unified(&document.saved(&document.text), &document.saved(&text));
            is_plain.then(|| format!("--- a/{name}{end}\n+++ b/{name}{end}\n{hunks}"))
        };
        Some(String::from_iter(self.patched().filter_map(diff))).filter(|it| !it.is_empty())
    }
}

/// One for each function that the change has edited, and for each part of a template.
pub(super) fn of_edits(
    scripts: &[Arc<Script>],
    change: &Change,
    found: Vec<(&Hunk, Vec<Sibling>)>,
) -> Vec<Drift> {
    let belong_together = |(left, _): &(&Hunk, _), (right, _): &(&Hunk, _)| {
        left.section == right.section
            && right.main.old.start - left.main.old.end <= super::siblings::REACH
    };
    found.chunk_by(belong_together).filter_map(|it| of_group(scripts, change, it)).collect()
}

fn of_group(
    scripts: &[Arc<Script>],
    change: &Change,
    group: &[(&Hunk, Vec<Sibling>)],
) -> Option<Drift> {
    let mut siblings: Vec<_> =
        group.iter().flat_map(|(hunk, all)| all.iter().map(move |it| (*hunk, it))).collect();
    let first = siblings.first()?.0;
    siblings.sort_by_key(|(_, it)| it.site);
    let edits: Vec<&Edit> = group.iter().flat_map(|(hunk, _)| &hunk.edits).collect();
    let is_one_copy = |(hunk, left): &(&Hunk, &Sibling), (other, right): &(&Hunk, &Sibling)| {
        hunk.main.old.start < other.main.old.start
            && left.site.script == right.site.script
            && left.alignment.extent()[1].end > right.alignment.extent()[1].start
    };
    let copy = |sites: &[(&Hunk, &Sibling)]| {
        let (hunk, Sibling { site, .. }) = sites[0];
        let mut pairs: Vec<_> = sites.iter().flat_map(|(_, it)| &it.alignment.0).copied().collect();
        pairs.sort_by_key(|pair| pair.0);
        pairs.dedup_by_key(|pair| pair.0);
        pairs.retain(|pair| {
            hunk.section.contains(&pair.0)
                || edits.iter().any(|it| (it.old.start..=it.old.end).contains(&(pair.0 + 1)))
        });
        let (to, alignment) = (&*scripts[site.script], Alignment(pairs));
        let patch = Transfer { change, to, alignment: &alignment }.carry(&edits);
        let mut own =
            alignment.0.iter().filter(|pair| hunk.section.contains(&pair.0)).map(|pair| pair.1);
        let start = own.next().unwrap_or(site.word);
        Stretch::new(to, start..own.next_back().unwrap_or(start) + 1, site.word).with_edits(patch)
    };
    let written = edits[0].new.start..edits[edits.len() - 1].new.end;
    let changed = vec![Stretch::new(&change.new, written, first.main.new.start)];
    Some(Drift {
        reason: Reason::Edited,
        changed,
        unchanged: siblings.chunk_by(is_one_copy).map(copy).collect(),
    })
}

/// Several copies that got an edit make one drift, if the same ones lack it.
pub(super) fn merged(all: Vec<Drift>) -> Vec<Drift> {
    let mut merged: Vec<Drift> = Vec::new();
    let sites = |it: &Drift| {
        Vec::from_iter(it.unchanged.iter().map(|it| (it.document.name.clone(), it.focus)))
    };
    let mut numbers = rustc_hash::FxHashMap::default();
    for drift in all {
        let number = *numbers.entry(sites(&drift)).or_insert(merged.len());
        match merged.get_mut(number) {
            Some(same) => same.changed.extend(drift.changed),
            None => merged.push(drift),
        }
    }
    merged
}

pub(super) fn of_oversight(
    script: &Script,
    Oversight { copy, word, old, new, replaced }: Oversight,
) -> Drift {
    let range = script.words[word].bytes;
    let edits = renamed(script.text(word), &old, &new).map(|text| vec![edit::Edit { range, text }]);
    Drift {
        changed: vec![Stretch::new(script, copy.clone(), copy.start)],
        unchanged: vec![Stretch::new(script, word..word + 1, word).with_edits(edits)],
        reason: Reason::Unrenamed { old, new, replaced },
    }
}
