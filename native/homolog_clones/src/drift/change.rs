//! Tells the edits of a file that may change what its code does from those that cannot.

use super::names::replacement;
use crate::words::{Class, Diff, Edit, Key, Script, Word};
use std::ops::Range;
use std::sync::Arc;

/// A hunk that removes or adds more words than this rewrites code, and does not mend it.
const MAX_REMOVED: usize = 50;
const MAX_INSERTED: usize = 100;

pub struct Change {
    pub old: Arc<Script>,
    pub new: Arc<Script>,
    /// The number of `new` in the project.
    pub script: usize,
    pub diff: Diff,
}

/// The edits of one run of lines that a copy could need too.
pub struct Hunk {
    /// Without those that only rename.
    pub edits: Vec<Edit>,
    /// The one with the most words.
    pub main: Edit,
    /// The clause of the old version that it edits, or that it adds a clause to.
    pub section: Range<usize>,
}

impl Change {
    pub fn hunks(&self) -> Vec<Hunk> {
        // Lines that stand together may still belong to two functions.
        let in_one = |left: &Edit, right: &Edit| {
            self.old.section(left.old.start) == self.old.section(right.old.start)
        };
        self.diff
            .0
            .iter()
            .flat_map(|it| it.chunk_by(in_one))
            .filter_map(|it| self.hunk(it))
            .collect()
    }

    fn hunk(&self, all: &[Edit]) -> Option<Hunk> {
        let edits: Vec<_> = all.iter().filter(|it| !self.only_renames(it)).cloned().collect();
        let size = |it: &&Edit| {
            meaningful(&self.old, &it.old).count() + meaningful(&self.new, &it.new).count()
        };
        let main = edits.iter().max_by_key(size)?.clone();
        let section = self.section(&main)?;
        let is_quiet = self.is_layout(&edits)
            || self.is_rewrite(&edits, &section)
            || self.new.is_silenced(main.new.start);
        (!is_quiet).then_some(Hunk { edits, main, section })
    }

    /// None if the edit adds or removes a whole function, or the handler of an event.
    fn section(&self, Edit { old, new }: &Edit) -> Option<Range<usize>> {
        let section = self.old.section(old.start);
        let Some(added) = new.clone().find(|&it| self.new.starts_clause(it)) else {
            let removes_clause = old.clone().any(|it| self.old.starts_clause(it));
            return (!removes_clause && old.end <= section.end).then_some(section);
        };
        if self.new.text(added + 1) == "handle_event" {
            return None;
        }
        // The diff may place a new clause a few equal words early or late.
        let near = [old.end, old.end + 1, old.start.saturating_sub(1)];
        let relative =
            near.into_iter().find(|&it| self.old.function(it) == self.new.function(added))?;
        old.is_empty().then(|| self.old.section(relative))
    }

    fn only_renames(&self, Edit { old, new }: &Edit) -> bool {
        // `Shop.Cart` becomes `Cart` when an alias is added.
        let is_qualifier = |script: &Script, it: usize| {
            script.text(it) == "." || script.text(it).starts_with(char::is_uppercase)
        };
        let qualifies = |script: &Script, words: &Range<usize>| {
            words.len().is_multiple_of(2) && words.clone().all(|it| is_qualifier(script, it))
        };
        new.is_empty() && qualifies(&self.old, old)
            || old.is_empty() && qualifies(&self.new, new)
            || old.len() == new.len()
                && old.clone().zip(new.clone()).all(|(old, new)| self.is_renamed(old, new))
    }

    /// A name is renamed if it is gone from its scope, and the other is new to it.
    fn is_renamed(&self, old: usize, new: usize) -> bool {
        let (before, after) = (&self.old.words[old], &self.new.words[new]);
        match (before.class, after.class) {
            _ if is_respelled(self.old.text(old), self.new.text(new)) => true,
            (Class::Variable, Class::Variable) => {
                let is_unused =
                    self.old.text(old).starts_with('_') || self.new.text(new).starts_with('_');
                is_unused
                    || !self.new.has_variable(self.new.section(new), before.key)
                        && !self.old.has_variable(self.old.section(old), after.key)
            }
            (Class::Name, Class::Name) => {
                let is_local = self.old.defines(before.key)
                    || old > 0 && matches!(self.old.text(old - 1), "@" | "defmodule");
                old > 0 && self.old.starts_clause(old - 1)
                    || is_local && !self.new.has(0..self.new.words.len(), before.key)
                    || self.is_part_of_renaming(old, new)
            }
            _ => false,
        }
    }

    /// Whether several different names of the function had the same part replaced.
    fn is_part_of_renaming(&self, old: usize, new: usize) -> bool {
        let (section, own) =
            (self.old.section(old), replacement(self.old.text(old), self.new.text(new)));
        let edits = self
            .diff
            .edits()
            .filter(|it| section.contains(&it.old.start) && it.old.len() == it.new.len());
        let mut pairs = edits.flat_map(|it| it.old.clone().zip(it.new.clone()));
        own.is_some()
            && pairs.any(|(other, now)| {
                self.old.text(other) != self.old.text(old)
                    && replacement(self.old.text(other), self.new.text(now)) == own
            })
    }

    fn is_layout(&self, edits: &[Edit]) -> bool {
        let sides = [(&self.old, false), (&self.new, true)].map(|(script, is_new)| {
            let ranges =
                edits.iter().map(move |it| if is_new { it.new.clone() } else { it.old.clone() });
            (script, Vec::from_iter(ranges.flatten()))
        });
        let only_brackets = |side: usize| {
            sides[1 - side].1.is_empty() && are_optional_brackets(sides[side].0, &sides[side].1)
        };
        if only_brackets(0) || only_brackets(1) {
            return true;
        }
        let [mut removed, mut inserted] = sides.each_ref().map(|(script, words)| -> Vec<Key> {
            words
                .iter()
                .map(|&it| script.words[it])
                .filter(|it| it.class != Class::Filler)
                .map(|it| it.key)
                .collect()
        });
        let counts = |filler: &str| {
            sides.each_ref().map(|(script, words)| {
                words.iter().filter(|&&it| script.text(it) == filler).count()
            })
        };
        let differ = |filler: &str| counts(filler)[0] != counts(filler)[1];
        if removed.is_empty() && inserted.is_empty() {
            // A parenthesis that only moves groups other things.
            return differ(")") || counts(")") == [0, 0];
        }
        // A pipe puts the same words in another order, and the order of attributes does not count.
        let in_markup =
            sides.iter().all(|(script, words)| words.iter().all(|&it| script.words[it].in_markup));
        removed.sort_unstable();
        inserted.sort_unstable();
        removed == inserted && (in_markup || differ("|>") || differ(")"))
    }

    fn is_rewrite(&self, edits: &[Edit], section: &Range<usize>) -> bool {
        let inserted: usize = edits.iter().map(|it| it.new.len()).sum();
        let of_section = self.diff.edits().filter(|it| section.contains(&it.old.start));
        let removed_in_all: usize = of_section.map(|it| it.old.len()).sum();
        Edit::spanning(edits).old.len() > MAX_REMOVED
            || inserted > MAX_INSERTED
            || 2 * removed_in_all > section.len()
    }
}

/// Returns true for `'a'` and `~c"a"`, and for `:"a"` and `:a`.
fn is_respelled(old: &str, new: &str) -> bool {
    fn plain(word: &str) -> Option<(bool, &str)> {
        let is_atom = word.starts_with(':');
        let rest = ["~c", ":", "'"].into_iter().find_map(|start| word.strip_prefix(start))?;
        Some((is_atom, rest.trim_matches(['"', '\''])))
    }
    plain(old).is_some() && plain(old) == plain(new)
}

/// Returns true if `words` are only the brackets of a keyword list that is a last argument.
fn are_optional_brackets(script: &Script, words: &[usize]) -> bool {
    let next = |word: usize| if word + 1 < script.words.len() { script.text(word + 1) } else { "" };
    matches!(*words, [open, close] if script.text(open) == "[" && next(open).ends_with(':')
        && script.text(close) == "]" && next(close) == ")")
}

/// All but the fillers.
pub fn meaningful<'s>(
    script: &'s Script,
    words: &Range<usize>,
) -> impl Iterator<Item = &'s Word> + use<'s> {
    script.words[words.clone()].iter().filter(|it| it.class != Class::Filler)
}
