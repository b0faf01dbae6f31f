//! The NIFs behind `Homolog.Source`.

use crate::plain::Plain;
use crate::schedule::scheduled;
use crate::term::{
    Dialect, Heap, Observer, Raw, decode, key, make_position, make_range, text_range,
};
use homolog_core::limits::{MAX_DEPTH, MAX_DIGITS, MAX_TOKENS};
use homolog_core::source::annotate::{Additions, annotate};
use homolog_core::source::edit::{self, Edit, Overlap};
use homolog_core::source::screen::{self, Excess};
use homolog_core::source::{
    ByteRange, Lines, Marks, ParserQuirks, Position, TextRange, estimate, lex,
};
use homolog_core::tree::{Kind, NodeId, PerNode};
use rustler::types::atom;
use rustler::{Atom, Binary, Term};

rustler::atoms!(outside, overlap, tokens, digits, brackets);

/// Elixir has checked the encoding already.
fn text<'a>(source: &Binary<'a>) -> &'a str {
    std::str::from_utf8(source.as_slice()).unwrap_or_default()
}

/// Gives nil, or `{what, its limit, line, column}`.
#[rustler::nif(schedule = "DirtyCpu")]
fn screen_source(source: Binary) -> Option<(Atom, usize, u32, u32)> {
    let (excess, place) = screen::excess(text(&source))?;
    let (what, limit) = match excess {
        Excess::Tokens => (tokens(), MAX_TOKENS),
        Excess::Digits => (digits(), MAX_DIGITS),
        Excess::Brackets => (brackets(), MAX_DEPTH as usize),
    };
    Some((what, limit, place.line, place.column))
}

// Gives the tree with its comments, and the comments that follow it.
scheduled! {
    fn annotate_source / annotate_source_dirty<'a>(
        heap, budget, source: Binary<'a>, ast: Term<'a>, comments: Term<'a>, first_line: u32, quirks: Plain<ParserQuirks>,
    ) {
        budget.spend_text(2 * source.len())?;
        let mut seen: (PerNode<Raw>, PerNode<Marks>) = Default::default();
        let tree = decode(heap, ast.into(), Dialect::RAW, budget, &mut seen)?.tree;
        let (mut terms, mut marks) = seen;
        let lines_above = first_line - 1;
        marks.0.iter_mut().filter(|_| lines_above > 0).for_each(|marks| marks.move_up(lines_above));
        let annotated = annotate(&tree, marks, text(&source), quirks.value);

        let with_column = |(comment, start): (Raw<'a>, &Position)| {
            heap.term(comment).map_put(key::column(), start.column).map_or(comment, Raw::from)
        };
        let comments: Vec<_> = heap.elements(comments.into()).zip(&annotated.comments).map(with_column).collect();
        let writer = MetadataWriter::new(heap, &comments, lines_above);
        let mut children = Vec::new();
        for id in tree.nodes.ids().rev() {
            children.clear();
            children.extend(tree.nodes.children(id).map(|child| terms[child]));
            terms[id] = match (tree.nodes.kind(id), heap.tuple(terms[id])) {
                (kind, Some(&[form, metadata, last])) => {
                    let metadata = writer.add(&annotated.additions[id], metadata);
                    heap.make_tuple(&match kind {
                        Kind::Apply => [children[0], metadata, heap.make_list(&children[1..])],
                        Kind::Call(_) => [form, metadata, heap.make_list(&children)],
                        _ => [form, metadata, last],
                    })
                }
                (Kind::Pair, _) => heap.make_tuple(&children),
                (Kind::List, _) => heap.make_list(&children),
                _ => terms[id],
            };
        }
        Ok(heap.make_tuple(&[terms[NodeId::ROOT], writer.list(&annotated.left_over)]))
    }
}

struct MetadataWriter<'a, 'w> {
    heap: Heap<'a>,
    comments: &'w [Raw<'a>],
    lines_above: u32,
    /// The entries for no leading and for no trailing comments, which nearly all nodes share.
    empty: [Raw<'a>; 2],
}

impl<'a, 'w> MetadataWriter<'a, 'w> {
    fn new(heap: Heap<'a>, comments: &'w [Raw<'a>], lines_above: u32) -> Self {
        let empty = [key::leading_comments(), key::trailing_comments()]
            .map(|key| heap.make_entry(key, heap.make_list(&[])));
        Self { heap, comments, lines_above, empty }
    }

    fn list(&self, range: &std::ops::Range<u32>) -> Raw<'a> {
        self.heap.make_list(
            self.comments.get(range.start as usize..range.end as usize).unwrap_or_default(),
        )
    }

    fn add(&self, additions: &Additions, mut metadata: Raw<'a>) -> Raw<'a> {
        let heap = self.heap;
        let down = |at: Position| Position { line: at.line.saturating_add(self.lines_above), ..at };
        if let Some(column) = additions.column {
            let entries = heap.entries(metadata).map(|(name, value)| {
                heap.make_tuple(&[
                    name,
                    if name == key::column().into() { heap.make(column) } else { value },
                ])
            });
            metadata = heap.make_list(&entries.collect::<Vec<_>>());
        }
        let mut prepend = |entry| metadata = heap.make_cell(entry, metadata);
        if let Some(TextRange { start, end }) = additions.range {
            let range = make_range(heap, TextRange { start: down(start), end: down(end) });
            prepend(heap.make_entry(key::homolog_range(), range));
        }
        if let Some(TextRange { start, end }) = additions.parentheses {
            let closing = make_position(heap, down(Position { column: end.column - 1, ..end }));
            let value = heap.make_cell(
                heap.make_entry(key::closing(), closing),
                make_position(heap, down(start)),
            );
            prepend(heap.make_entry(key::parens(), value));
        }
        let sides = [
            (key::leading_comments(), additions.leading.as_ref()),
            (key::trailing_comments(), Some(&additions.trailing)),
        ];
        for ((key, range), empty) in sides.into_iter().zip(self.empty) {
            if let Some(range) = range {
                prepend(if range.is_empty() {
                    empty
                } else {
                    heap.make_entry(key, self.list(range))
                });
            }
        }
        metadata
    }
}

/// The stretch that the comments of a tree cover. A comment without a column starts its line.
#[derive(Default)]
struct CommentSpan(Option<TextRange>);

impl<'a> Observer<'a> for CommentSpan {
    fn observe(&mut self, heap: Heap<'a>, _: Raw<'a>, metadata: Option<Raw<'a>>) {
        let lists = [key::leading_comments(), key::trailing_comments()]
            .map(|key| heap.lookup(metadata?, key));
        let range = |comment| {
            let number = |key| heap.integer(heap.get(comment, key)?)?.try_into().ok();
            let start =
                Position { line: number(key::line())?, column: number(key::column()).unwrap_or(1) };
            let text = heap.bytes(heap.get(comment, key::text())?)?;
            Some(TextRange {
                start,
                end: start.plus(estimate::columns(&String::from_utf8_lossy(text))),
            })
        };
        let ranges =
            lists.into_iter().flatten().flat_map(|list| heap.elements(list)).filter_map(range);
        self.0 = ranges.chain(self.0).reduce(TextRange::join);
    }
}

scheduled! {
    fn range / range_dirty<'a>(heap, budget, ast: Term<'a>, with_comments: bool, map_starts_at_brace: bool) {
        // Reading a node's metadata costs far more than reading the node.
        budget.weigh(8);
        let mut seen: (PerNode<Marks>, CommentSpan) = Default::default();
        let tree = decode(heap, ast.into(), Dialect::RAW, budget, &mut seen)?.tree;
        let own = estimate::range(&tree, &seen.0, ParserQuirks { map_starts_at_brace, ..Default::default() });
        let range = own.into_iter().chain(seen.1.0.filter(|_| with_comments)).reduce(TextRange::join);
        Ok(range.map_or(atom::nil().into(), |range| make_range(heap, range)))
    }
}

/// None unless `range` is a range that runs forwards inside the text.
fn byte_range<'a>(heap: Heap<'a>, range: Term<'a>, lines: &Lines, text: &str) -> Option<ByteRange> {
    let range = text_range(heap, range.into())?;
    let splits_line_end = |offset: u32| {
        text.as_bytes()[..offset as usize].ends_with(b"\r")
            && text.as_bytes().get(offset as usize) == Some(&b'\n')
    };
    let offset = |position| {
        lines
            .offset(position)
            .filter(|&offset| text.is_char_boundary(offset as usize) && !splits_line_end(offset))
    };
    Some(ByteRange { start: offset(range.start)?, end: offset(range.end)? })
        .filter(|range| range.start <= range.end)
}

// Gives the text of each range, or nil.
scheduled! {
    fn slices / slices_dirty<'a>(heap, budget, source: Binary<'a>, ranges: Term<'a>, quirks: Plain<ParserQuirks>) {
        budget.spend_text(source.len())?;
        let (lines, mut slices) = (lex(text(&source), quirks.value).lines, Vec::new());
        for range in heap.elements(ranges.into()) {
            budget.spend(4)?;
            let range = byte_range(heap, heap.term(range), &lines, text(&source));
            let slice = range.and_then(|range| source.make_subbinary(range.start as usize, (range.end - range.start) as usize).ok());
            slices.push(heap.make(slice));
        }
        Ok(heap.make_list(&slices))
    }
}

// Takes `{range, text, indent?}`. Gives the new source, `{:outside, index}` or `{:overlap, index, index}`.
scheduled! {
    fn patch / patch_dirty<'a>(heap, budget, source: Binary<'a>, patches: Term<'a>, quirks: Plain<ParserQuirks>) {
        budget.spend_text(source.len())?;
        let source = text(&source);
        let (lines, mut edits) = (lex(source, quirks.value).lines, Vec::new());
        for (index, patch) in heap.elements(patches.into()).enumerate() {
            let patch = heap.term(patch).decode::<(Term, Binary, bool)>().ok();
            let range = patch.and_then(|(range, _, _)| byte_range(heap, range, &lines, source));
            let (Some(range), Some((_, change, indents))) = (range, patch) else {
                return Ok(heap.make((outside(), index)));
            };
            budget.spend_text(16 + change.len())?;
            edits.push(if indents { Edit::indented } else { Edit::new }(source, range, text(&change)));
        }
        Ok(match edit::apply(source, &edits) {
            Ok(patched) => heap.make_binary(patched.as_bytes()),
            Err(Overlap(first, second)) => heap.make((overlap(), first, second)),
        })
    }
}
