//! A file as a row of words, for following edits. Knows nothing of clones.
//!
//! An outline leaves out what an edit is often about: a value, a `plug` line, half a pipeline. Words
//! keep all but layout, comments and docs, and each knows its bytes, so an edit can be carried over.

mod diff;
mod read;
mod statements;

pub use diff::{Diff, Edit};
pub use read::is_template;

use crate::file::suppression;
use crate::{Document, Options};
use homolog_core::source::{ByteRange, Lines};
use std::ops::Range;
use std::sync::Arc;

/// Hashes the text of a word.
pub type Key = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Also an assign in a template.
    Variable,
    /// A function, a module, a field, an atom, a tag or an attribute.
    Name,
    /// A number, a piece of a string, or text between tags.
    Literal,
    /// Also a keyword, and a bracket that builds data.
    Operator,
    /// What another spelling of the same code may lack: a parenthesis, a comma, `do`, `end` or `|>`.
    Filler,
}

#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub key: Key,
    pub bytes: ByteRange,
    pub class: Class,
    pub starts_line: bool,
    pub in_markup: bool,
}

impl Word {
    /// Whether it is the project's own, and not the language's.
    pub fn is_content(&self) -> bool {
        matches!(self.class, Class::Variable | Class::Name | Class::Literal)
    }
}

pub struct Script {
    pub document: Arc<Document>,
    pub words: Vec<Word>,
    pub lines: Lines,
    /// Each clause of a function, and each test, in order.
    clauses: Vec<Range<usize>>,
    /// The words that a comment silences.
    silenced: Vec<Range<usize>>,
}

impl Script {
    /// The document must be Elixir, or a `.heex` file.
    pub fn of(document: Arc<Document>, options: &Options) -> Self {
        let text = &document.text;
        let read::Reading { mut words, comments } = read::read(&document, options);
        statements::drop_inert(&mut words, text);
        let (clauses, lines) = (statements::clauses(&words, text), Lines::of(text));
        let mut script = Self { document, words, lines, clauses, silenced: Vec::new() };
        script.silenced = comments.into_iter().filter_map(|it| script.silenced_by(it)).collect();
        script
    }

    pub fn text(&self, word: usize) -> &str {
        self.words[word].bytes.of(&self.document.text)
    }

    /// That of the last word for one past it.
    pub fn line(&self, word: usize) -> u32 {
        self.words.get(word).or(self.words.last()).map_or(1, |it| self.lines.line(it.bytes.start))
    }

    /// The first word that starts at `offset` or later.
    pub fn word_at(&self, offset: u32) -> usize {
        self.words.partition_point(|it| it.bytes.start < offset)
    }

    /// The clause that holds `word`, or else all that stands between two clauses there.
    pub fn section(&self, word: usize) -> Range<usize> {
        let next = self.clauses.partition_point(|it| it.end <= word);
        match self.clauses.get(next) {
            Some(clause) if clause.start <= word => clause.clone(),
            after => {
                let start = next.checked_sub(1).map_or(0, |it| self.clauses[it].end);
                start..after.map_or(self.words.len(), |it| it.start)
            }
        }
    }

    /// The name of the function whose clause holds `word`.
    pub fn function(&self, word: usize) -> Option<Key> {
        let clause = self.clauses.get(self.clauses.partition_point(|it| it.end <= word))?;
        clause.contains(&word).then(|| self.words[clause.start + 1].key)
    }

    pub fn starts_clause(&self, word: usize) -> bool {
        self.clauses.binary_search_by_key(&word, |it| it.start).is_ok()
    }

    pub fn defines(&self, function: Key) -> bool {
        self.clauses.iter().any(|it| self.words[it.start + 1].key == function)
    }

    pub fn has(&self, words: Range<usize>, key: Key) -> bool {
        self.words[words].iter().any(|it| it.key == key)
    }

    pub fn has_variable(&self, words: Range<usize>, key: Key) -> bool {
        self.words[words].iter().any(|it| it.key == key && it.class == Class::Variable)
    }

    /// Whether a comment silences the word, or the one before it.
    pub fn is_silenced(&self, word: usize) -> bool {
        self.silenced.iter().any(|it| (it.start..=it.end).contains(&word))
    }

    /// A construct is silenced whole: a function with all its clauses, or else all that is indented.
    fn silenced_by(&self, comment: ByteRange) -> Option<Range<usize>> {
        let next = self.line(self.word_at(comment.end));
        let lines = suppression::drift_lines(
            comment.of(&self.document.text),
            self.lines.line(comment.start),
            next,
        )?;
        let [start, end] =
            [*lines.start(), lines.end() + 1].map(|it| self.word_at(self.lines.start(it)));
        let last = (start..end).rfind(|&it| self.words[it].starts_line)?;
        let margin = |word: usize| self.words[word].bytes.start - self.lines.start(self.line(word));
        let function = self.function(last).filter(|_| self.starts_clause(last));
        let is_outside = |&it: &usize| match function {
            Some(_) => self.function(it) != function,
            None => {
                self.words[it].starts_line && margin(it) <= margin(last) && self.text(it) != "|>"
            }
        };
        Some(start..(end..self.words.len()).find(is_outside).unwrap_or(self.words.len()) - 1)
    }
}
