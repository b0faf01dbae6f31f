//! Bodies, and the comments among their statements. Each comment is written exactly once: one
//! inside an expression follows the statement that it is in.

use super::{Done, Reader, Task};
use crate::Language;
use crate::syntax::Node;
use homolog_core::meta::{Key, Type, Value};
use homolog_core::source::ByteRange;

#[derive(Default)]
pub struct Queue {
    /// How many of the file's comments have been reached.
    reached: usize,
    /// Those that were reached, and belong to a body further out.
    waiting: Vec<ByteRange>,
}

impl Reader<'_> {
    /// Gives up the comments that start in `range` and are not yet written.
    pub(super) fn take_comments(&mut self, range: ByteRange) -> Vec<ByteRange> {
        let Queue { reached, waiting } = &mut self.comments;
        let later = &self.syntax.comments[*reached..];
        let count = later.iter().take_while(|comment| comment.start < range.end).count();
        waiting.extend(&later[..count]);
        *reached += count;
        let from = |offset| waiting.partition_point(|comment| comment.start < offset);
        let within = from(range.start)..from(range.end.max(range.start));
        waiting.drain(within).collect()
    }

    /// The comments that start in `range`.
    pub fn comments_in(&self, range: ByteRange) -> &[ByteRange] {
        let all = &self.syntax.comments;
        let from = |offset| all.partition_point(|comment| comment.start < offset);
        &all[from(range.start)..from(range.end.max(range.start))]
    }

    /// Writes here those that lie in `range`, and that no body before this point has taken.
    pub fn comments(&mut self, range: ByteRange) -> &mut Self {
        self.out.task(Task::Comments(range));
        self
    }

    /// `items` with the comments of `range` among them.
    pub fn statements<'n>(
        &mut self,
        range: ByteRange,
        items: impl IntoIterator<Item = Node<'n>>,
    ) -> &mut Self {
        if self.comments_in(range).is_empty() {
            return self.children(items);
        }
        for item in items {
            self.comments(ByteRange { end: item.range().start, ..range }).child(item);
        }
        self.comments(range)
    }

    /// The same as one node: a statement alone, or else a block.
    pub fn branch<'n>(
        &mut self,
        range: ByteRange,
        items: impl Iterator<Item = Node<'n>> + Clone,
    ) -> &mut Self {
        let (mut rest, comments) = (items.clone(), self.comments_in(range));
        if let (Some(only), None) = (rest.next(), rest.next())
            && comments.is_empty()
        {
            return self.child(only);
        }
        let edges = comments.first().into_iter().chain(comments.last()).copied();
        let extent = items.clone().map(Node::range).chain(edges).reduce(ByteRange::join);
        let extent = extent.unwrap_or(ByteRange { start: range.end, ..range });
        self.open(Type::Block, extent).statements(range, items).close()
    }

    pub fn whole_file(&self) -> ByteRange {
        ByteRange { start: 0, end: self.syntax.text.len() as u32 }
    }

    /// The root of a file with these statements.
    pub fn root<'n>(&mut self, items: impl Iterator<Item = Node<'n>> + Clone) -> Done {
        self.branch(self.whole_file(), items).ok()
    }

    /// The root of a file that is one module from `range` on, after the comments that lead it.
    pub fn module<'n>(
        &mut self,
        range: ByteRange,
        name: &str,
        items: impl IntoIterator<Item = Node<'n>>,
    ) -> Done {
        let lead = ByteRange { start: 0, end: range.start };
        let has_lead = !self.comments_in(lead).is_empty();
        if has_lead {
            self.open(Type::Block, self.whole_file()).comments(lead);
        }
        self.open_container(range, "module", name).statements(range, items);
        self.close_all(1 + usize::from(has_lead)).ok()
    }

    pub(super) fn comments_within(&mut self, range: ByteRange) {
        let (syntax, definition) = (self.syntax, self.syntax.language.definition());
        for comment in self.take_comments(range) {
            let text = comment.of(syntax.text).trim_end();
            let block = definition.block_comment.and_then(|[opener, closer]| {
                let inner = text.strip_prefix(opener)?;
                Some(inner.rsplit_once(closer).map_or(inner, |(inner, _)| inner))
            });
            match block {
                _ if syntax.language == Language::Haskell && text.starts_with("{-#") => {
                    self.native_text("pragma", comment, text)
                }
                _ if syntax.language == Language::Haskell && text.trim_start().starts_with('#') => {
                    self.native_text("preprocessor", comment, text.trim_start())
                }
                Some(inner) => {
                    let marker = doc_marker(inner, syntax.language == Language::JavaScript);
                    let kind = if marker.is_empty() { "block" } else { "doc" };
                    self.open_comment(comment, kind, &inner[marker.len()..]);
                    self.with_if(kind == "doc", Key::Form, "block").marked(marker, "").close();
                }
                None => self.line_comments(comment, text),
            }
        }
    }

    /// One grammar gives a run of lines as one comment.
    fn line_comments(&mut self, comment: ByteRange, text: &str) {
        let usual = self.syntax.language.definition().line_comment;
        let mut start = comment.start;
        for whole in text.split_inclusive('\n') {
            let (line, end) = (whole.trim(), start + whole.trim_end().len() as u32);
            start += whole.len() as u32;
            if line.is_empty() {
                continue;
            }
            let rest = line.trim_start_matches(|mark| usual.contains(mark));
            let is_haskell = self.syntax.language == Language::Haskell;
            let doc = if is_haskell { doc_marker(rest, false) } else { "" };
            let (marker, rest) = line.split_at(line.len() - rest.len() + doc.len());
            let (range, spaced) =
                (ByteRange { start: end - line.len() as u32, end }, rest.strip_prefix(' '));
            self.open_comment(
                range,
                if doc.is_empty() { "line" } else { "doc" },
                spaced.unwrap_or(rest),
            );
            self.with_if(spaced.is_none() && !rest.is_empty(), Key::Form, "tight");
            self.marked(marker, usual).close();
        }
    }

    fn marked(&mut self, marker: &str, usual: &str) -> &mut Self {
        if marker == usual { self } else { self.with_text(Key::Marker, marker) }
    }

    pub fn open_comment(&mut self, range: ByteRange, kind: &'static str, text: &str) -> &mut Self {
        let text = Value::String(self.pool.add_bytes(super::native::without_returns(text)));
        self.open(Type::Comment, range).with(Key::CommentKind, kind).out.value(text);
        self
    }
}

/// The `*` of `/** ... */`, or the ` |` of `-- | ...`.
fn doc_marker(text: &str, is_star: bool) -> &str {
    let (rest, marks) = if is_star {
        (text, &['*'][..])
    } else {
        (text.strip_prefix(' ').unwrap_or(text), &['|', '^'][..])
    };
    if rest.starts_with(marks) { &text[..text.len() - rest.len() + 1] } else { "" }
}
