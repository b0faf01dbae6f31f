//! Comments become statements where there are statements, and elsewhere go into metadata.

use super::{Converter, value_of};
use crate::meta::{Key, NOWHERE, Type, Value};
use crate::source::{ByteRange, Lexed, TextRange};
use crate::syntax::operators;
use crate::tree::{Kind, NodeId, Nodes, PerNode, sym};
use std::collections::BTreeMap;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Before,
    /// Before the node's closing bracket or `end`.
    Inside,
    /// At the end of the file.
    After,
}

pub struct Comment {
    /// With its `#`.
    pub text: String,
    pub location: TextRange,
    pub anchor: NodeId,
    pub side: Side,
}

/// A comment goes before the first node that starts on its line or below, unless one ends first.
pub fn place_comments(
    nodes: &Nodes,
    ranges: &PerNode<Option<ByteRange>>,
    text: &str,
    lexed: &Lexed,
) -> Vec<Comment> {
    let (mut waiting, mut placed) = (lexed.comments.iter().peekable(), Vec::new());
    let mut place = |until: u32, anchor, side| {
        while let Some(&range) = waiting.next_if(|comment| comment.start < until) {
            let (text, location) =
                (range.of(text).trim_end().into(), lexed.lines.text_range(range));
            placed.push(Comment { text, location, anchor, side });
        }
        waiting.peek().map(|next| lexed.lines.start(lexed.lines.line(next.start)))
    };
    let (mut open, mut next_line) =
        (Vec::<(NodeId, u32)>::new(), place(0, NodeId::ROOT, Side::Before));
    for id in nodes.ids() {
        let Some(line_start) = next_line else { break };
        let Some(range) = ranges[id] else { continue };
        while let Some((ended, end)) = open.pop_if(|(outer, _)| nodes.after(*outer) <= id) {
            if end > line_start {
                next_line = place(end, ended, Side::Inside);
            }
        }
        // A block, or a list without brackets, leaves its comments to its first element.
        let has_no_start = matches!(nodes.kind(id), Kind::List | Kind::Call(sym::BLOCK))
            && nodes[id].arity > 0
            && ranges[id.next()].is_some_and(|first| first.start == range.start);
        if range.start >= line_start && !has_no_start {
            next_line =
                place(lexed.lines.start(lexed.lines.line(range.start) + 1), id, Side::Before);
        }
        open.push((id, range.end));
    }
    open.into_iter().rev().for_each(|(ended, end)| _ = place(end, ended, Side::Inside));
    place(u32::MAX, NodeId::ROOT, Side::After);
    placed
}

/// Those that have no node yet.
pub struct Comments(BTreeMap<(NodeId, Side, usize), Comment>);

impl Comments {
    pub fn new(comments: Vec<Comment>) -> Self {
        let keyed = comments.into_iter().enumerate();
        Self(
            keyed
                .map(|(index, comment)| ((comment.anchor, comment.side, index), comment))
                .collect(),
        )
    }

    pub fn has_any(&self, Range { start, end }: Range<NodeId>) -> bool {
        !self.0.is_empty()
            && self.0.range((start, Side::Before, 0)..(end, Side::Before, 0)).next().is_some()
    }

    /// Gives to `anchor` the comments above nodes that get no node of their own.
    pub fn move_to(&mut self, nodes: Range<NodeId>, anchor: NodeId) {
        let keys = (nodes.start, Side::Before, 0)..(nodes.end, Side::Before, 0);
        let moved: Vec<_> =
            self.0.extract_if(keys, |_, comment| comment.side == Side::Before).collect();
        self.0.extend(
            moved.into_iter().map(|((_, side, index), comment)| ((anchor, side, index), comment)),
        );
    }

    fn take(
        &mut self,
        Range { start, end }: Range<NodeId>,
        is_wanted: impl Fn(Side) -> bool,
    ) -> Vec<Comment> {
        let keys = (start, Side::Before, 0)..(end, Side::Before, 0);
        self.0
            .extract_if(keys, |_, comment| is_wanted(comment.side))
            .map(|(_, comment)| comment)
            .collect()
    }
}

/// What follows the last statement of a body, and has the comments that come after it.
#[derive(Clone, Copy)]
pub enum Closer {
    /// The pair of an `else` or the like.
    Section(NodeId),
    /// The `end` of this node.
    End(NodeId),
    File,
}

impl Converter<'_, '_> {
    /// What closes the body of `pair`, in the `do` block of `call`.
    pub(super) fn closer(&self, call: NodeId, pair: NodeId) -> Option<Closer> {
        let next = self.nodes.after(pair);
        Some(if next < self.nodes.after(call) { Closer::Section(next) } else { Closer::End(call) })
    }

    fn comment(&mut self, comment: &Comment) {
        let text = comment.text.strip_prefix('#').unwrap_or(&comment.text);
        // `#!/usr/bin/env` and `## Heading` have no space to give back.
        let form = (!text.is_empty() && !text.starts_with(' ')).then_some("tight");
        let text = self.pool.add_bytes(text.strip_prefix(' ').unwrap_or(text).as_bytes().to_vec());
        let location = if self.locations.is_some() { comment.location } else { NOWHERE };
        self.out
            .open(Type::Comment, location)
            .with(Key::CommentKind, "line")
            .with_some(Key::Form, form);
        self.out.value(Value::String(text)).close();
    }

    pub(super) fn sweep(&mut self, id: NodeId) {
        for comment in self.comments.take(id..self.nodes.after(id), |_| true) {
            self.out.under(if comment.side == Side::Before {
                Key::Comments
            } else {
                Key::TrailingComments
            });
            self.comment(&comment);
        }
    }

    /// Those above a statement, which Sourceror gives to its leftmost operand.
    fn above(&mut self, statement: NodeId) -> Vec<Comment> {
        let nodes = self.nodes;
        let starts_with_child = |id: NodeId| match nodes.kind(id) {
            Kind::Apply | Kind::Call(sym::DOT) => true,
            Kind::Call(name) => {
                nodes[id].arity > 1 && operators::binary(self.spelling(name)).is_some()
            }
            _ => false,
        };
        let mut leftmost = statement;
        while !self.comments.0.is_empty()
            && nodes[leftmost].arity > 0
            && starts_with_child(leftmost)
        {
            leftmost = leftmost.next();
        }
        self.comments.take(statement..leftmost.next(), |side| side == Side::Before)
    }

    fn below(&mut self, body: NodeId, closer: Option<Closer>) -> Vec<Comment> {
        let is_block = self.nodes.is_call(body, sym::BLOCK);
        let mut comments =
            self.comments.take(body..body.next(), |side| is_block && side != Side::Before);
        comments.extend(match closer {
            Some(Closer::Section(pair)) => self.comments.take(pair..value_of(pair), |_| true),
            Some(Closer::End(call)) => {
                self.comments.take(call..call.next(), |side| side == Side::Inside)
            }
            Some(Closer::File) => self.comments.take(body..body.next(), |side| side == Side::After),
            None => Vec::new(),
        });
        comments
    }

    /// The block around `unquote_splicing(x)` is what the statements are spliced into, and stays.
    fn is_statements(&self, id: NodeId) -> bool {
        self.nodes.is_call(id, sym::BLOCK) && self.nodes[id].arity != 1
    }

    pub(super) fn block(&mut self, id: NodeId) {
        self.above(id).iter().for_each(|comment| self.comment(comment));
        for statement in self.nodes.children(id) {
            self.above(statement).iter().for_each(|comment| self.comment(comment));
            self.statement(statement);
        }
        self.below(id, None).iter().for_each(|comment| self.comment(comment));
    }

    fn statement(&mut self, id: NodeId) {
        if self.documentation(id).is_none() {
            self.child(id);
        }
    }

    /// The statements of `id`, as children of the open node.
    pub(super) fn body(&mut self, id: NodeId, closer: Option<Closer>) {
        if self.is_statements(id) {
            self.block(id);
        } else {
            self.above(id).iter().for_each(|comment| self.comment(comment));
            self.statement(id);
        }
        self.below(id, closer).iter().for_each(|comment| self.comment(comment));
    }

    /// The same as one node: a block, unless it is one expression without comments.
    pub(super) fn branch(&mut self, id: NodeId, closer: Option<Closer>) {
        let (above, below) = (self.above(id), self.below(id, closer));
        if above.is_empty() && below.is_empty() && !self.is_statements(id) {
            return self.statement(id);
        }
        self.open(Type::Block, id);
        above.iter().for_each(|comment| self.comment(comment));
        self.body(id, None);
        below.iter().for_each(|comment| self.comment(comment));
        self.out.close();
    }
}
