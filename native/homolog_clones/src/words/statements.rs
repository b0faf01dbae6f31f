//! Finds where a statement ends, from its words alone.

use super::{Class, Word};
use std::ops::Range;

/// Removes the statements whose edits change no behaviour that a copy could share.
pub fn drop_inert(words: &mut Vec<Word>, text: &str) {
    let (mut kept, mut next) = (0, 0);
    while let Some(&word) = words.get(next) {
        let spelling = |it: usize| words.get(it).map_or("", |it: &Word| it.bytes.of(text));
        let is_inert = word.starts_line
            && !word.in_markup
            && match spelling(next) {
                "alias" | "import" | "require" => word.class == Class::Name,
                "@" => matches!(
                    spelling(next + 1),
                    "doc"
                        | "moduledoc"
                        | "typedoc"
                        | "spec"
                        | "impl"
                        | "type"
                        | "typep"
                        | "callback"
                ),
                _ => false,
            };
        if is_inert {
            next = end(words, next, text);
        } else {
            words[kept] = word;
            (kept, next) = (kept + 1, next + 1);
        }
    }
    words.truncate(kept);
}

/// Each has at least its keyword and its name.
pub fn clauses(words: &[Word], text: &str) -> Vec<Range<usize>> {
    let (mut clauses, mut start) = (Vec::new(), 0);
    while let [word, name, ..] = &words[start..] {
        let is_clause = word.starts_line
            && !word.in_markup
            && word.class != Class::Literal
            && name.is_content()
            && matches!(word.bytes.of(text), "def" | "defp" | "defmacro" | "defmacrop" | "test");
        let next = if is_clause { end(words, start, text).max(start + 2) } else { start + 1 };
        clauses.extend(is_clause.then_some(start..next));
        start = next;
    }
    clauses
}

/// Just past the statement that starts at `start`.
fn end(words: &[Word], start: usize, text: &str) -> usize {
    let (mut depth, mut before) = (0u32, ",");
    for (number, word) in words.iter().enumerate().skip(start).filter(|(_, it)| !it.in_markup) {
        let own = word.bytes.of(text);
        // The lines of one string are literals in a row, and a template ends in a line of quotes.
        let goes_on = || {
            matches!(
                before,
                "," | "=" | "::" | "|" | "&&" | "||" | "<>" | "++" | "and" | "or" | "when" | "in"
            ) || before.ends_with(':')
                || matches!(own, "when" | "do" | "|>" | "|" | "\"\"\"" | "#{")
                || word.class == Class::Literal
        };
        if depth == 0 && word.starts_line && !goes_on() {
            return number;
        }
        match (word.class, own) {
            (Class::Literal | Class::Name, _) => {}
            (_, "do" | "fn" | "(" | "[" | "{" | "%{" | "#{" | "<<") => depth += 1,
            (_, "end" | ")" | "]" | "}" | ">>") if depth == 0 => return number,
            (_, "end" | ")" | "]" | "}" | ">>") => depth -= 1,
            _ => {}
        }
        before = own;
    }
    words.len()
}
