//! Finds the copies of edited code that still read as it did before the edit.

use super::alignment::{Alignment, are_parallel};
use super::change::{Change, Hunk};
use super::names::{has_part, replacement};
use super::project::{Guess, Project, SLACK, Spot};
use super::signs::{Need, Signs};
use crate::words::{Class, Edit, Script};
use std::ops::Range;

/// Copies are compared for so many words on each side of an edit.
pub const REACH: usize = 64;
/// A place with this share of another's evidence is about as alike.
const RIVAL_SHARE: f32 = 0.7;

pub struct Sibling {
    /// Where the hunk's main edit would start.
    pub site: Spot,
    pub alignment: Alignment,
    pub signs: Signs,
}

/// The words of the old version that the copies of `hunk` are looked up and compared by.
pub fn surroundings(change: &Change, hunk: &Hunk) -> Range<usize> {
    let edited = Edit::spanning(&hunk.edits).old;
    edited.start.saturating_sub(REACH)..(edited.end + REACH).min(change.old.words.len())
}

pub struct Search<'s> {
    pub project: &'s Project<'s>,
    pub change: &'s Change,
    pub hunk: &'s Hunk,
}

impl Search<'_> {
    pub fn siblings(&self, need: &Need) -> Vec<Sibling> {
        let (all, section, main) =
            (surroundings(self.change, self.hunk), &self.hunk.section, &self.hunk.main.old);
        // Words near the edit tell best where it falls, and those of its own function where a copy is.
        let near = main.start.saturating_sub(REACH / 4).max(all.start)
            ..(main.end + REACH / 4).min(all.end);
        let own = section.start.max(all.start)..section.end.min(all.end);
        let guesses = [near, own]
            .into_iter()
            .flat_map(|it| self.project.guesses(&self.change.old, it, main.start));
        let mut sites: Vec<_> = guesses.flat_map(|it| self.sites(it)).collect();
        sites.sort_unstable();
        sites.dedup();

        let mut found: Vec<_> = sites.into_iter().filter_map(|it| self.sibling(it)).collect();
        found.sort_by(|left, right| right.signs.evidence.total_cmp(&left.signs.evidence));
        let mut best: Vec<Sibling> = Vec::new();
        for sibling in found {
            let Spot { script, word } = sibling.site;
            if !best
                .iter()
                .any(|it| it.site.script == script && it.site.word.abs_diff(word) <= SLACK)
            {
                best.push(sibling);
            }
        }
        best.retain(|it| !self.has_it_already(it) && !self.is_about_another_thing(it));
        let evidences = Vec::from_iter(best.iter().map(|it| it.signs.evidence));
        let rivals = |own: f32| evidences.iter().filter(|&&it| it >= RIVAL_SHARE * own).count();
        // Beside a close copy, a far less alike place is more likely an idiom.
        best.retain(|Sibling { signs, .. }| {
            signs.suffice(need, rivals(signs.evidence)) && 3.0 * signs.evidence >= evidences[0]
        });
        best
    }

    /// The places near `guess` that have the removed words, between words like those around them.
    fn sites(&self, Guess { ours, theirs }: Guess) -> impl Iterator<Item = Spot> {
        let (old, main) = (&self.change.old, &self.hunk.main.old);
        let (script, other) = (theirs.script, &self.project.scripts[theirs.script]);
        let expected = (theirs.word + main.start).saturating_sub(ours);
        let fits = move |&start: &usize| {
            reads_alike(old, main, other, start, 2)
                && self.project.is_untouched(script, &(start..start + main.len()))
                && !other.is_silenced(start)
        };
        (expected.saturating_sub(SLACK)..=expected + SLACK)
            .filter(fits)
            .map(move |word| Spot { script, word })
    }

    fn sibling(&self, site: Spot) -> Option<Sibling> {
        let (old, other) = (&*self.change.old, &*self.project.scripts[site.script]);
        let (main, mut within) = (&self.hunk.main, surroundings(self.change, self.hunk));
        // Two places in one file are copies only as far as they do not run into each other.
        if site.script == self.change.script {
            let reach = site
                .word
                .abs_diff(main.new.start)
                .saturating_sub(main.old.len().max(main.new.len()))
                / 2;
            within = within.start.max(main.old.start.saturating_sub(reach))
                ..within.end.min(main.old.end + reach);
        }
        let alignment =
            Alignment::around(self.project, [old, other], main.old.clone(), site.word, within);
        let is_itself = |&(our, their): &(usize, usize)| {
            site.script == self.change.script && self.change.diff.follow(our) == Some(their)
        };
        let signs = Signs::of(self.project, self.change, self.hunk, other, &alignment)?;
        (!alignment.0.iter().any(is_itself)).then_some(Sibling { site, alignment, signs })
    }

    /// Whether the edit only writes `shipping` for `billing` in code that is about shipping, while the
    /// copy is about billing. That completes a rename, and would break the copy.
    fn is_about_another_thing(&self, sibling: &Sibling) -> bool {
        let (Change { old, new, .. }, other) =
            (self.change, &self.project.scripts[sibling.site.script]);
        let count = |script: &Script, at: usize, name: &str| {
            let section = script.section(at);
            let near = section.start.max(at.saturating_sub(REACH))..section.end.min(at + REACH);
            near.filter(|&it| has_part(script.text(it), name)).count()
        };
        let completes_rename = |(was, is): (usize, usize)| {
            let is_variable = new.words[is].class == Class::Variable && !new.words[is].in_markup;
            let names = replacement(old.text(was), new.text(is)).filter(|_| !is_variable);
            names.is_some_and(|(theirs, ours)| {
                count(new, is, &ours) > 2
                    && count(other, sibling.site.word, &ours) == 0
                    && count(other, sibling.site.word, &theirs) > 1
            })
        };
        self.hunk.edits.iter().all(|it| {
            it.old.len() == it.new.len() && it.old.clone().zip(it.new.clone()).all(completes_rename)
        })
    }

    /// Whether the copy has, nearby, all the names and values that the edit brings to its function.
    fn has_it_already(&self, sibling: &Sibling) -> bool {
        let (Change { old, new, .. }, other) =
            (self.change, &self.project.scripts[sibling.site.script]);
        let [ours, theirs] =
            [(old, self.hunk.main.old.start), (other, sibling.site.word)].map(|(script, at)| {
                // A new clause is looked for among the clauses around.
                let is_inside = script.function(at).is_some() && !script.starts_clause(at);
                let (section, reach) = if is_inside {
                    (script.section(at), 3 * REACH)
                } else {
                    (0..script.words.len(), REACH)
                };
                section.start.max(at.saturating_sub(reach))..section.end.min(at + reach)
            });
        let inserted = self.hunk.edits.iter().flat_map(|it| &new.words[it.new.clone()]);
        let mut brought = inserted
            .filter(|it| {
                matches!(it.class, Class::Name | Class::Literal) && !old.has(ours.clone(), it.key)
            })
            .peekable();
        brought.peek().is_some() && brought.all(|it| other.has(theirs.clone(), it.key))
    }
}

/// Whether `theirs` has our `words` from `start` on, but for the names of variables, and `margin`
/// words on each side that can stand for ours.
pub fn reads_alike(
    ours: &Script,
    words: &Range<usize>,
    theirs: &Script,
    start: usize,
    margin: usize,
) -> bool {
    let their = |our: usize| theirs.words.get((start + our).checked_sub(words.start)?);
    let is_alike = |our: usize| {
        let word = &ours.words[our];
        their(our).is_some_and(|it| match words.contains(&our) && word.class != Class::Variable {
            true => it.key == word.key,
            false => are_parallel(word, it),
        })
    };
    (words.start.saturating_sub(margin)..(words.end + margin).min(ours.words.len())).all(is_alike)
        && start + words.len() <= theirs.words.len()
}
