//! The source of the subject and of each side of a rule, with the range of every node.

use crate::rewrite::matching::Match;
use crate::rewrite::rewriter::Rewriter;
use crate::rewrite::rule::Part;
use crate::source::{ByteRange, Lexed, TextRange};
use crate::syntax::{Hint, is_do_block, remote};
use crate::tree::{Kind, NodeId, PerNode, sym};

pub(super) struct Sheet<'s> {
    /// Where its tree starts in the forest.
    pub root: NodeId,
    pub text: &'s str,
    pub lexed: Lexed,
    /// Counted from `root`.
    pub ranges: PerNode<Option<ByteRange>>,
}

/// In the order of the forest, so the subject comes first.
pub struct Sheets<'s>(pub(super) Vec<Sheet<'s>>);

impl<'s> Sheets<'s> {
    fn sheet(&self, id: NodeId) -> &Sheet<'s> {
        &self.0[self.0.partition_point(|sheet| sheet.root <= id).saturating_sub(1)]
    }

    fn range(&self, id: NodeId) -> Option<ByteRange> {
        let sheet = self.sheet(id);
        *sheet.ranges.0.get(id.index().checked_sub(sheet.root.index())?)?
    }

    /// All of the source that `id` comes from.
    pub fn text(&self, id: NodeId) -> &'s str {
        self.sheet(id).text
    }

    /// Empty for a node without text: the body of `do end`, or a list that holds the trees.
    pub fn span(&self, id: NodeId) -> ByteRange {
        self.range(id).unwrap_or_default()
    }

    pub fn slice(&self, id: NodeId) -> &'s str {
        self.span(id).of(self.text(id))
    }

    /// Lines and columns in the subject.
    pub fn locate(&self, range: ByteRange) -> TextRange {
        self.0[0].lexed.lines.text_range(range)
    }

    /// The token that makes `call` a call: its name, its `|>`, the `[` of `a[b]` or the dot of `f.()`.
    pub(super) fn token(&self, rewriter: &Rewriter, call: NodeId) -> Option<ByteRange> {
        let (nodes, sheet, first) = (&rewriter.forest.tree.nodes, self.sheet(call), call.next());
        let tokens = &sheet.lexed.tokens;
        let before = |offset| tokens.partition_point(|token| token.range.start < offset);
        let from = |offset| tokens[before(offset)..].iter().map(|token| token.range);
        match (nodes.kind(call), remote(nodes, call)) {
            (Kind::Call(sym::PIPE), _) => {
                from(self.range(first)?.end).find(|token| token.of(sheet.text) == "|>")
            }
            // The parser makes `Access.get(a, b)` of `a[b]`, and that module has no text.
            (_, Some((module, _))) if self.range(module).is_none() => {
                from(self.range(first)?.start).next()
            }
            (_, Some(_)) => from(self.range(first)?.end).next(),
            (Kind::Apply, _) => Some(tokens[..before(self.range(first)?.end)].last()?.range),
            _ => from(self.range(call)?.start).next(),
        }
    }

    /// The text of a call up to its arguments: `f`, `A.f` or `f.`.
    pub(super) fn callee(&self, rewriter: &Rewriter, call: NodeId) -> Option<ByteRange> {
        Some(ByteRange { start: self.span(call).start, end: self.token(rewriter, call)?.end })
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
