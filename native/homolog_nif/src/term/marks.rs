//! Reads what metadata says of a node's text, and writes positions back.

use super::{Heap, Observer, Raw, key};
use homolog_core::source::{Delimiter, Format, Marks, Position, TextRange};
use homolog_core::tree::PerNode;

impl<'a> Observer<'a> for PerNode<Marks> {
    fn observe(&mut self, heap: Heap<'a>, _: Raw<'a>, metadata: Option<Raw<'a>>) {
        let mut marks = Marks::default();
        let Some(metadata) = metadata else { return self.0.push(marks) };
        for (name, value) in heap.entries(metadata) {
            let is = |key: rustler::Atom| name == key.into();
            if is(key::line()) {
                marks.main.line = heap.number(value);
            } else if is(key::column()) {
                marks.main.column = heap.number(value);
            } else if is(key::closing()) {
                // The `:closing` of `f()()` comes twice.
                marks.closing = marks.closing.max(heap.position(value));
            } else if is(key::end()) {
                marks.end = heap.position(value);
            } else if is(key::last()) {
                marks.last = heap.position(value);
            } else if is(key::leading_comments()) {
                marks.is_annotated = true;
            } else if is(key::format()) {
                marks.format = if value == key::keyword().into() {
                    Format::Keyword
                } else if value == key::atom().into() {
                    Format::Atom
                } else {
                    Format::None
                };
            } else if is(key::delimiter()) {
                marks.delimiter = match heap.bytes(value) {
                    Some(&[opener]) => Delimiter::Opener(opener),
                    Some([_, _, _]) => Delimiter::Heredoc,
                    _ => Delimiter::None,
                };
            } else if is(key::token()) {
                let token = heap.bytes(value).unwrap_or_default();
                marks.token_columns = String::from_utf8_lossy(token).chars().count() as u32;
            } else if is(key::indentation()) {
                marks.indentation = heap.number(value);
            } else if is(key::parens()) {
                let pair = parentheses(heap, value);
                marks.parentheses =
                    pair.into_iter().chain(marks.parentheses).reduce(TextRange::join);
            } else if is(key::homolog_range()) {
                marks.recorded = text_range(heap, value);
            }
        }
        self.0.push(marks);
    }
}

impl<'a> Heap<'a> {
    /// A line or a column, or else 0.
    pub fn number(self, term: Raw<'a>) -> u32 {
        self.integer(term).and_then(|number| number.try_into().ok()).unwrap_or(0)
    }

    /// Of `[line: 1, column: 2]`. What is missing is 0.
    pub fn position(self, keywords: Raw<'a>) -> Position {
        let read = |key| self.lookup(keywords, key).map_or(0, |value| self.number(value));
        Position { line: read(key::line()), column: read(key::column()) }
    }
}

/// Of `%{start: position, end: position}`.
pub fn text_range<'a>(heap: Heap<'a>, map: Raw<'a>) -> Option<TextRange> {
    let read =
        |key| Some(heap.position(heap.get(map, key)?)).filter(|position| position.is_known());
    Some(TextRange { start: read(key::start())?, end: read(key::end())? })
}

fn parentheses<'a>(heap: Heap<'a>, keywords: Raw<'a>) -> Option<TextRange> {
    let (start, closing) =
        (heap.position(keywords), heap.position(heap.lookup(keywords, key::closing())?));
    (start.is_known() && closing.is_known()).then(|| TextRange { start, end: closing.plus(1) })
}

pub fn make_position(heap: Heap<'_>, Position { line, column }: Position) -> Raw<'_> {
    heap.make([(key::line(), line), (key::column(), column)].as_slice())
}

pub fn make_range(heap: Heap<'_>, range: TextRange) -> Raw<'_> {
    let values = [range.start, range.end].map(|position| heap.term(make_position(heap, position)));
    let map = rustler::Term::map_from_arrays(heap.0, &[key::start(), key::end()], &values);
    map.expect("two distinct keys").into()
}
