//! The expanded tree of one file, while it is being written.

use super::nesting::Template;
use super::sigils::{self, Embedded, Offsets};
use super::tokens::tokenize;
use super::{Comment, Declined, Expanded, Fault, Markup, Notes, Reading, attributes, code, lower};
use crate::limits::MAX_TOKENS;
use crate::source::{ByteRange, Lexed};
use crate::tree::{Builder, Kind, PerNode, Pool, Tree};

pub struct Output<'a> {
    pub pool: Pool<'a>,
    pub declined: Vec<String>,
    /// All the templates of a file share one limit.
    pub tokens_left: usize,
    nodes: Builder,
    ranges: Vec<Option<ByteRange>>,
    markup: Vec<Markup>,
    notes: Notes,
}

impl<'a> Output<'a> {
    pub fn new(pool: Pool<'a>, capacity: usize) -> Self {
        Self {
            pool,
            declined: Vec::new(),
            tokens_left: MAX_TOKENS,
            nodes: Builder::with_capacity(capacity),
            ranges: Vec::with_capacity(capacity),
            markup: Vec::with_capacity(capacity),
            notes: Notes::default(),
        }
    }

    pub fn push(&mut self, kind: Kind, arity: u32, range: Option<ByteRange>, markup: Markup) {
        self.nodes.push(kind, arity);
        self.ranges.push(range);
        self.markup.push(markup);
    }

    pub fn string(&mut self, text: String, range: Option<ByteRange>, markup: Markup) {
        let kind = Kind::String(self.pool.add_bytes(text.into_bytes()));
        self.push(kind, 0, range, markup);
    }

    /// Adds the tree of a template whose sigil is at `range`. Returns false if it has a fault, and
    /// then adds only a note of that.
    pub fn template(
        &mut self,
        text: &str,
        offsets: &Offsets,
        range: Option<ByteRange>,
        reading: Reading,
    ) -> bool {
        let root = self.ranges.len();
        match self.read(text, reading) {
            Ok(comments) => {
                self.ranges[root..].iter_mut().flatten().for_each(|it| *it = offsets.range(*it));
                self.ranges[root] = range;
                self.notes.comments.extend(comments.into_iter().map(|Comment { text, next }| {
                    Comment { text: offsets.range(text), next: next.map(|it| offsets.in_file(it)) }
                }));
                true
            }
            Err(fault) => {
                self.notes.faults.push(Fault { offset: offsets.in_file(fault.offset), ..fault });
                false
            }
        }
    }

    fn read(&mut self, text: &str, reading: Reading) -> Result<Vec<Comment>, Fault> {
        let tokens = tokenize(text, reading.braces, self.tokens_left)?;
        self.tokens_left -= tokens.count();
        let (template, asked) = (Template::new(text, tokens)?, self.declined.len());
        let code = code::gather(&template, self, reading.answers)?;
        if self.declined.len() == asked {
            attributes::check(&template, &code)?;
        }
        lower::lower(&template, &code, self);
        Ok(template.comments)
    }

    pub fn unread(&mut self, sigil: &Embedded, range: Option<ByteRange>) {
        // Other libraries have a `~L` or an `~F` too, and theirs hold no tags.
        self.notes.unread += u32::from(!sigil.is_heex && sigil.text.contains('<'));
        let kind = sigils::unread(&mut self.pool, &sigil.text);
        self.push(kind, 0, range, Markup::Unread);
    }

    pub fn finish(mut self, lexed: Lexed) -> Result<Expanded<'a>, Declined> {
        if !self.declined.is_empty() {
            self.declined.sort_unstable();
            self.declined.dedup();
            return Err(Declined(self.declined));
        }
        let tree = Tree { nodes: self.nodes.finish(), pool: self.pool };
        let (ranges, markup) = (PerNode(self.ranges), PerNode(self.markup));
        Ok(Expanded { tree, ranges, markup, lexed, notes: self.notes })
    }
}
