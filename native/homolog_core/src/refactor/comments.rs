//! Takes the comments of the replaced copies to the code that they describe, in the one that remains.

use super::template::{Template, edit};
use crate::source::ByteRange;
use crate::source::edit::Edit;

/// Returns true for a comment that tells a tool about the line below it.
fn is_directive(comment: &str) -> bool {
    comment.contains("credo:disable-for-next-line") || comment.contains("credo:disable-for-lines")
}

pub struct Comments<'c> {
    pub template: &'c Template<'c>,
    /// The copy whose text remains: in the new function, or as the existing one.
    pub keeper: usize,
}

/// A comment, and the start of the line of the keeper that it goes above.
pub struct Moved {
    pub line: u32,
    pub text: String,
}

impl Comments<'_> {
    /// The comments above a copy that go with it. Others are about what it does, which the call does too.
    pub fn leading(&self, side: usize, is_retired: bool) -> Vec<ByteRange> {
        let (source, site) = (self.template.source(side), &self.template.sites[side]);
        let Some(range) = site.replaced(source) else { return Vec::new() };
        let goes = |it: &ByteRange| {
            is_retired || source.starts_line(range.start) && is_directive(it.of(&source.text))
        };
        source.comments_above(range.start).iter().copied().filter(goes).collect()
    }

    /// Those of one copy, but for the ones within its arguments, which stay with them.
    pub fn of(&self, side: usize, is_retired: bool) -> Option<Vec<Moved>> {
        let (source, keeper) = (self.template.source(side), self.template.source(self.keeper));
        let (range, kept) = (
            self.template.sites[side].replaced(source)?,
            self.template.sites[self.keeper].range(keeper)?,
        );
        let arguments =
            Vec::from_iter(self.template.passed(side).filter_map(|id| source.range(id)));
        let inner = source.comments_in(range).filter(|it| {
            side != self.keeper && !arguments.iter().any(|range| range.contains(it.start))
        });
        let starts = |row: &Vec<_>| {
            Some((source.range(row[side])?.start, keeper.range(row[self.keeper])?.start))
        };
        let starts = Vec::from_iter(self.template.shared.rows.iter().filter_map(starts));
        let moved = |comment: ByteRange| {
            // A comment is about the next code, unless it stands at the end of a line.
            let from = if source.starts_line(comment.start) {
                comment.end
            } else {
                source.line_start(comment.start)
            };
            let described = starts.iter().filter(|it| it.0 >= from).min().or(starts.iter().max());
            let twin =
                described.filter(|_| comment.start > range.start).map_or(kept.start, |it| it.1);
            Moved {
                line: keeper.line_start(twin).max(kept.start),
                text: comment.of(&source.text).trim_end().into(),
            }
        };
        Some(self.leading(side, is_retired).into_iter().chain(inner).map(moved).collect())
    }

    /// The edits of the keeper's text that add those of `moved` which it lacks.
    pub fn edits(&self, moved: Vec<Moved>, is_moved: bool) -> Vec<Edit> {
        let (source, site) = (self.template.source(self.keeper), &self.template.sites[self.keeper]);
        let Some(range) = site.range(source) else { return Vec::new() };
        let spell = |it: ByteRange| it.of(&source.text).trim_end();
        let above = if is_moved { &[] } else { source.comments_above(range.start) };
        let mut present = Vec::from_iter(
            above.iter().copied().chain(source.comments_in(range)).map(spell).map(str::to_owned),
        );
        let mut edits = Vec::new();
        for Moved { line, text } in moved {
            let there =
                if is_moved && line == range.start { &[] } else { source.comments_above(line) };
            let is_new = match is_directive(&text) {
                true => {
                    !there.iter().any(|&it| spell(it) == text)
                        && !edits.contains(&insertion(source, line, &text, is_moved))
                }
                false => !present.contains(&text),
            };
            // A directive must stay right above its line.
            let start =
                there.last().filter(|it| is_directive(spell(**it))).map_or(line, |it| it.start);
            edits.extend(is_new.then(|| insertion(source, start, &text, is_moved)));
            present.push(text);
        }
        edits.sort_by_key(|it| is_directive(&it.text));
        edits
    }
}

/// An edit of text that is cut out must bring its own indentation.
fn insertion(source: &super::Source, at: u32, comment: &str, is_cut: bool) -> Edit {
    let margin = if is_cut { crate::source::edit::margin(&source.text, at) } else { "" };
    edit(at, at, format!("{comment}\n{margin}"))
}
