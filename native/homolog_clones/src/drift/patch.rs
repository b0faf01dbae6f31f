//! Carries the edits of one copy over to another, under that copy's own names.

use super::alignment::Alignment;
use super::change::Change;
use super::siblings::reads_alike;
use crate::words::{Class, Edit, Script};
use homolog_core::source::{ByteRange, edit};
use std::ops::Range;

pub struct Transfer<'t> {
    pub change: &'t Change,
    pub to: &'t Script,
    /// From the old version.
    pub alignment: &'t Alignment,
}

impl Transfer<'_> {
    /// None unless each of `edits` falls where the copies agree, and names only what the copy has.
    pub fn carry(&self, edits: &[&Edit]) -> Option<Vec<edit::Edit>> {
        (!self.leaves_a_variable_unbound(edits)).then_some(())?;
        edits.iter().map(|it| self.carry_one(it, edits)).collect()
    }

    /// Whether the edits remove a variable that the copy uses in other places too.
    fn leaves_a_variable_unbound(&self, edits: &[&Edit]) -> bool {
        let (Change { old, new, .. }, to) = (self.change, self.to);
        let removed = || edits.iter().flat_map(|it| it.old.clone());
        let theirs: Vec<_> = removed().filter_map(|it| self.alignment.partner(it)).collect();
        let is_gone = |&word: &usize| {
            old.words[word].class == Class::Variable
                && is_binding(old, word)
                && !new.has_variable(new.section(edits[0].new.start), old.words[word].key)
        };
        removed().filter(is_gone).filter_map(|it| self.alignment.partner(it)).any(|word| {
            let mut others = (word..to.section(word).end).filter(|it| !theirs.contains(it));
            others.any(|it| to.has_variable(it..it + 1, to.words[word].key))
        })
    }

    /// Whether the copy's clause at `site` has the parameters of ours, and in the same order.
    fn has_like_parameters(&self, site: usize) -> bool {
        let (old, to) = (&self.change.old, self.to);
        let head = |script: &Script, word: usize| {
            let section = script.section(word);
            let end = section.clone().find(|&it| matches!(script.text(it), "do" | "do:" | "when"));
            section.start..end.unwrap_or(section.end)
        };
        let commas = |script: &Script, words: Range<usize>| {
            words.filter(|&it| script.text(it) == ",").count()
        };
        self.alignment.0.iter().find(|pair| pair.1 >= site).is_some_and(|&(our, their)| {
            let mut variables = head(old, our).filter(|&it| old.words[it].class == Class::Variable);
            commas(old, head(old, our)) == commas(to, head(to, their))
                && variables.all(|it| self.counterparts(old, it).len() < 2)
        })
    }

    fn carry_one(&self, edit: &Edit, all: &[&Edit]) -> Option<edit::Edit> {
        let (Change { old, new, .. }, to) = (self.change, self.to);
        let after_left = || Some(self.alignment.partner(edit.old.start.checked_sub(1)?)? + 1);
        let start = self
            .alignment
            .partner(edit.old.start)
            .filter(|_| !edit.old.is_empty())
            .or_else(after_left)?;
        let theirs =
            reads_alike(old, &edit.old, to, start, 1).then_some(start..start + edit.old.len())?;

        // The layout and the comments on a side stay the copy's own, unless the edit changed them.
        let [was, is, has] = [(&**old, &edit.old), (&**new, &edit.new), (to, &theirs)]
            .map(|(it, words)| gaps(it, words));
        let stays =
            |side: usize| was[side].of(&old.document.text) == is[side].of(&new.document.text);
        // Where both sides are one gap, a comment in it is about the code that follows.
        let is_one_gap = edit.old.is_empty() || edit.new.is_empty();
        let [keeps_left, keeps_right] = [stays(0) && !(is_one_gap && stays(1)), stays(1)];
        let inner = |[left, right]: [ByteRange; 2]| ByteRange {
            start: if keeps_left { left.end } else { left.start },
            end: if keeps_right { right.start } else { right.end },
        };
        let replaced = inner(has);
        let lost = between_words(to, replaced, &theirs);
        (lost.is_empty() || lost == between_words(old, inner(was), &edit.old)).then_some(())?;

        let (mut text, mut copied) = (String::new(), inner(is).start);
        for word in edit.new.clone() {
            text += ByteRange { start: copied, end: new.words[word].bytes.start }
                .of(&new.document.text);
            text += self.spelling(word, start, all)?;
            copied = new.words[word].bytes.end;
        }
        text += ByteRange { start: copied, end: inner(is).end }.of(&new.document.text);
        let margins = [(&**old, was), (to, has)]
            .map(|(it, gaps)| edit::margin(&it.document.text, gaps[0].start));
        // A last line that is only a margin must be indented too.
        let mut text = edit::reindent(&(text + "."), margins[0], margins[1]);
        text.pop();
        Some(edit::Edit { range: replaced, text })
    }

    /// What the copy calls an inserted word. None if it names something that the copy lacks.
    fn spelling(&self, word: usize, site: usize, all: &[&Edit]) -> Option<&str> {
        let (Change { old, new, .. }, to) = (self.change, self.to);
        let (key, own) = (new.words[word].key, new.text(word));
        let before = word.checked_sub(1).map_or("", |it| new.text(it));
        let section = to.section(site);
        match new.words[word].class {
            _ if new.starts_clause(word) => {
                let clause = [site, site + 1, site.saturating_sub(1)]
                    .into_iter()
                    .find(|&it| to.function(it).is_some())?;
                self.has_like_parameters(clause).then(|| to.text(to.section(clause).start))
            }
            Class::Variable => {
                let first = new.section(word).find(|&it| {
                    new.words[it].key == key && new.words[it].class == Class::Variable
                })?;
                let is_bound_here = all.iter().any(|it| it.new.contains(&first));
                let is_in_copy = to.has_variable(section, key);
                let is_new_clause = new.starts_clause(new.section(word).start)
                    && all.iter().any(|it| it.new.contains(&new.section(word).start));
                let is_known = is_new_clause
                    || is_bound_here
                        && !old.has(self.alignment.extent()[0].clone(), key)
                        && before != "@"
                        && is_binding(new, first);
                match self.counterparts(new, word)[..] {
                    [theirs] => Some(theirs),
                    [] => (is_new_clause || is_known != is_in_copy).then_some(own),
                    _ => None,
                }
            }
            Class::Name => match self.counterparts(new, word)[..] {
                [theirs] => Some(theirs),
                _ if before == "." => Some(own),
                _ if before == "@" => to.has(0..to.words.len(), key).then_some(own),
                _ if new.defines(key) => to.defines(key).then_some(own),
                _ => (!is_brought(new, own) || is_brought(to, own)).then_some(own),
            },
            _ => Some(own),
        }
    }

    /// The different words that the copy has where the edited code had this one.
    fn counterparts(&self, script: &Script, word: usize) -> Vec<&str> {
        // A local `sum` is not the `sum` of `Enum.sum`.
        let identity = |script: &Script, it: usize| {
            (script.words[it].key, script.words[it].class, it > 0 && script.text(it - 1) == ".")
        };
        let is_word = |it| identity(&self.change.old, it) == identity(script, word);
        let pairs = self.alignment.0.iter().filter(|pair| is_word(pair.0));
        let mut words: Vec<_> = pairs.map(|pair| self.to.text(pair.1)).collect();
        words.sort_unstable();
        words.dedup();
        words
    }
}

/// Whether an `alias` or a `require` of the file ends in the name `module`.
fn is_brought(script: &Script, module: &str) -> bool {
    let lines = script.document.text.lines().map(str::trim);
    let directives = lines.filter(|it| it.starts_with("alias ") || it.starts_with("require "));
    let mut paths = directives.flat_map(|it| it.split([' ', ',', '{', '}']));
    module.starts_with(char::is_uppercase) && paths.any(|it| it.rsplit('.').next() == Some(module))
}

/// Whether the variable stands in the head of its function, or before `=`, `<-` or `->` on its line.
fn is_binding(script: &Script, word: usize) -> bool {
    let mut rest = (word + 1..script.words.len()).take_while(|&it| !script.words[it].starts_line);
    let in_head =
        || (script.section(word).start..word).all(|it| !matches!(script.text(it), "do" | "do:"));
    rest.any(|it| matches!(script.text(it), "=" | "<-" | "->"))
        || script.function(word).is_some() && in_head()
}

/// What stands before `words` and after them, up to the next word. For no words both are one gap.
fn gaps(script: &Script, words: &Range<usize>) -> [ByteRange; 2] {
    [words.start, words.end].map(|next| ByteRange {
        start: next.checked_sub(1).map_or(0, |it| script.words[it].bytes.end),
        end: script.words.get(next).map_or(script.document.text.len() as u32, |it| it.bytes.start),
    })
}

/// The comments and docs in `range`, which has `words`, without their white space.
fn between_words(script: &Script, range: ByteRange, words: &Range<usize>) -> String {
    let bytes = script.words[words.clone()].iter().map(|it| it.bytes);
    let starts = std::iter::once(range.start).chain(bytes.clone().map(|it| it.end));
    let gaps = starts.zip(bytes.map(|it| it.start).chain([range.end]));
    gaps.flat_map(|(start, end)| {
        ByteRange { start, end }.of(&script.document.text).split_whitespace()
    })
    .collect()
}
