//! The source of the subject and of each replacement, with the range of every node.

use crate::rewrite::matching::Match;
use crate::rewrite::rewriter::Rewriter;
use crate::rewrite::rule::Part;
use crate::source::{Anchors, ByteRange, Lexed, ParserQuirks, TextRange, lex, ranges_below};
use crate::syntax::{Hint, is_do_block};
use crate::tree::{Kind, NodeId, Nodes, PerNode, sym};

struct Sheet<'s> {
    root: NodeId,
    text: &'s str,
    lexed: Lexed,
    ranges: Vec<Option<ByteRange>>,
}

pub struct Sheets<'s> {
    sheets: Vec<Sheet<'s>>,
    anchors: &'s PerNode<Anchors>,
}

impl<'s> Sheets<'s> {
    /// `texts` has the root of each tree with its source, in the order of the forest.
    pub fn new(
        nodes: &Nodes,
        anchors: &'s PerNode<Anchors>,
        texts: impl Iterator<Item = (NodeId, &'s str)>,
        quirks: ParserQuirks,
    ) -> Self {
        let sheet = |(root, text)| {
            let lexed = lex(text, quirks);
            Sheet { root, text, ranges: ranges_below(nodes, root, anchors, text, &lexed), lexed }
        };
        Self { sheets: texts.map(sheet).collect(), anchors }
    }

    fn sheet(&self, id: NodeId) -> &Sheet<'s> {
        &self.sheets[self.sheets.partition_point(|sheet| sheet.root <= id).saturating_sub(1)]
    }

    /// All of the source that `id` comes from.
    pub fn text(&self, id: NodeId) -> &'s str {
        self.sheet(id).text
    }

    /// Empty for a node without text: the body of `do end`, or a list that holds the trees.
    pub fn span(&self, id: NodeId) -> ByteRange {
        let sheet = self.sheet(id);
        let range = sheet.ranges.get(id.index().wrapping_sub(sheet.root.index()));
        range.copied().flatten().unwrap_or_default()
    }

    pub fn slice(&self, id: NodeId) -> &'s str {
        self.span(id).of(self.text(id))
    }

    /// Lines and columns in the subject.
    pub fn locate(&self, range: ByteRange) -> TextRange {
        self.sheets[0].lexed.lines.text_range(range)
    }

    /// The name or the operator of `id`.
    pub(super) fn token(&self, id: NodeId) -> Option<ByteRange> {
        self.sheet(id).lexed.token_at(self.anchors[id].main)
    }

    /// The text of a call up to its arguments: `f`, `A.f` or `f.`.
    pub(super) fn callee(&self, call: NodeId) -> Option<ByteRange> {
        Some(ByteRange { start: self.span(call).start, end: self.token(call)?.end })
    }

    pub(super) fn comments(&self, id: NodeId, range: ByteRange) -> &[ByteRange] {
        let all = &self.sheet(id).lexed.comments;
        let before = |offset| all.partition_point(|comment| comment.start < offset);
        &all[before(range.start)..before(range.end)]
    }

    /// Whether the text of `id` is its alone, which that of the `in` of `a not in b` is not.
    pub(super) fn is_own(&self, rewriter: &Rewriter, id: NodeId) -> bool {
        let (nodes, parent) = (&rewriter.forest.tree.nodes, rewriter.parents[id]);
        let is_negated = nodes.is_call(id, sym::IN)
            && nodes.is_call(parent, sym::NOT)
            && self.span(parent) == self.span(id);
        !is_negated
    }

    /// Whether the user's node `old` can give way to the replacement's `new`.
    pub(super) fn has_room(
        &self,
        rewriter: &Rewriter,
        found: &Match,
        old: NodeId,
        new: NodeId,
    ) -> bool {
        let (nodes, hints) = (&rewriter.forest.tree.nodes, &rewriter.forest.hints);
        let value = match rewriter.rules[found.rule].part(new) {
            Some(Part::Hole(hole)) => found.values[hole],
            _ => new,
        };
        let is_block = is_do_block(nodes, old) && hints[old.next().next()] != Hint::KeywordKey;
        let fits_key = hints[old] != Hint::KeywordKey || matches!(nodes.kind(value), Kind::Atom(_));
        self.is_own(rewriter, old) && !self.slice(old).is_empty() && !is_block && fits_key
    }

    pub fn is_writable(&self, rewriter: &Rewriter, found: &Match) -> bool {
        self.has_room(rewriter, found, found.first(), rewriter.rules[found.rule].replacement)
            && found.values.iter().all(|&value| self.is_own(rewriter, value))
    }
}
