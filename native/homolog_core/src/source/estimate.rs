//! The range of a node from metadata alone, for when the source is not at hand.
//!
//! [`super::ranges`] is the truth. Where the two would differ, [`super::annotate`] records it.

use super::{Delimiter, Format, Marks, ParserQuirks, Position, TextRange};
use crate::syntax::{interpolated, is_block_key, is_sigil, remote};
use crate::tree::{Kind, NodeId, Nodes, PerNode, Symbol, Tree, sym};
use unicode_segmentation::UnicodeSegmentation;

/// `tree` must have kept its wrappers. None if no node has a position.
pub fn range(tree: &Tree, marks: &PerNode<Marks>, quirks: ParserQuirks) -> Option<TextRange> {
    ranges(tree, marks, quirks)[NodeId::ROOT]
}

/// The same for every node.
pub fn ranges(
    tree: &Tree,
    marks: &PerNode<Marks>,
    quirks: ParserQuirks,
) -> PerNode<Option<TextRange>> {
    Estimator::new(tree, marks, quirks).ranges(|id, estimate| marks[id].recorded.or(estimate))
}

/// For a tree whose literals have no positions: each node starts where the first part that has one
/// does, and a literal on the line of the node around it. A line or a column of 0 is not known.
pub fn from_starts(nodes: &Nodes, mut ranges: PerNode<TextRange>) -> PerNode<TextRange> {
    for id in nodes.ids().rev().filter(|&id| nodes[id].arity > 0) {
        let (own, first) = (ranges[id].start, ranges[id.next()].start);
        if first.line > 0 && (own.line == 0 || first < own) {
            ranges[id].start = first;
        }
    }
    for id in nodes.ids() {
        for child in nodes.children(id) {
            if ranges[child].start.line == 0 {
                ranges[child].start.line = ranges[id].start.line;
            }
        }
    }
    ranges
}

pub(super) struct Estimator<'e> {
    tree: &'e Tree<'e>,
    marks: &'e PerNode<Marks>,
    quirks: ParserQuirks,
    /// The `do` of a block, which has the same metadata as the atom `:do`.
    is_keyword: PerNode<bool>,
    /// What the parser puts around the text and the interpolations of a string.
    pub is_scaffolding: PerNode<bool>,
}

/// The text between two delimiters.
struct Quoted {
    /// A node whose children are its parts, or the only part.
    parts: NodeId,
    /// The columns before the opening delimiter, and after the closing one.
    prefix: usize,
    suffix: usize,
}

impl<'e> Estimator<'e> {
    pub fn new(tree: &'e Tree, marks: &'e PerNode<Marks>, quirks: ParserQuirks) -> Self {
        let (nodes, unset) = (&tree.nodes, PerNode::filled(&tree.nodes, false));
        let mut this =
            Self { tree, marks, quirks, is_keyword: unset.clone(), is_scaffolding: unset };
        for id in nodes.ids().filter(|&id| nodes[id].arity > 0) {
            if marks[id].end.line > 0 {
                let sections =
                    nodes.children(id).last().into_iter().flat_map(|list| nodes.children(list));
                let pairs = sections.filter(|&pair| nodes.kind(pair) == Kind::Pair);
                pairs.for_each(|pair| this.is_keyword[pair.next()] = true);
            }
            if !this.is_scaffolding[id]
                && let Some(Quoted { parts, .. }) = this.quoted(id)
            {
                this.is_scaffolding.0[id.index() + 1..=parts.index()].fill(true);
                for part in nodes.children(parts) {
                    let inside = interpolated(nodes, part).unwrap_or(nodes.after(part));
                    let end = nodes.after(part).index();
                    this.is_scaffolding.0[part.index()..inside.index()].fill(true);
                    if inside.index() < end {
                        this.is_scaffolding.0[nodes.after(inside).index()..end].fill(true);
                    }
                }
            }
        }
        this
    }

    /// From the leaves up. `correct` has the last word on each node.
    pub fn ranges(
        &self,
        mut correct: impl FnMut(NodeId, Option<TextRange>) -> Option<TextRange>,
    ) -> PerNode<Option<TextRange>> {
        let nodes = &self.tree.nodes;
        let mut ranges = PerNode::filled(nodes, None);
        for id in nodes.ids().rev() {
            let estimate = match self.quoted(id).filter(|_| !self.is_scaffolding[id]) {
                Some(quoted) => self.quoted_range(id, &quoted),
                None => {
                    let children = nodes
                        .children(id)
                        .flat_map(|child| [ranges[child], self.marks[child].parentheses]);
                    children.chain(self.own_tokens(id)).flatten().reduce(TextRange::join)
                }
            };
            ranges[id] = correct(id, estimate);
        }
        ranges
    }

    fn columns(&self, name: Symbol) -> usize {
        self.tree.pool.spelling(name).chars().count()
    }

    fn own_tokens(&self, id: NodeId) -> [Option<TextRange>; 4] {
        let (nodes, marks) = (&self.tree.nodes, &self.marks[id]);
        let first_child = || nodes.children(id).next().map(|child| nodes.kind(child));
        let last_child = || nodes.children(id).last().map(|child| nodes.kind(child));
        let last_name =
            || if let Some(Kind::Atom(name)) = last_child() { self.columns(name) } else { 0 };
        let (mut main, mut closing, mut last) = (marks.main, 1, 0);
        let columns = match nodes.kind(id) {
            Kind::Call(sym::BLOCK) if nodes[id].arity == 1 => self.literal_columns(id),
            Kind::Call(sym::BLOCK) => usize::from(marks.closing.is_known()),
            Kind::Call(sym::ALIASES) => {
                last = last_name();
                1
            }
            Kind::Call(sym::MAP) => {
                let is_at_brace = self.quirks.map_starts_at_brace && !marks.is_annotated;
                main.column -= u32::from(is_at_brace && main.column > 1);
                1
            }
            Kind::Call(sym::TUPLE | sym::STEPPED_RANGE) => 1,
            Kind::Call(sym::DOT) if first_child() != Some(Kind::Atom(sym::ACCESS)) => {
                1 + last_name()
            }
            Kind::Call(sym::CAPTURE) => match last_child() {
                Some(Kind::Integer(number)) => 1 + number.to_string().len(),
                _ => 1,
            },
            Kind::Call(name @ (sym::FN | sym::BITS)) => {
                closing = if name == sym::FN { "end".len() } else { ">>".len() };
                2
            }
            Kind::Call(name) => self.columns(name),
            Kind::Variable(variable) => self.columns(variable.name),
            Kind::Apply if !marks.closing.is_known() => remote(nodes, id).map_or(1, |(_, name)| {
                self.columns(name) + if marks.delimiter == Delimiter::None { 0 } else { 2 }
            }),
            _ => 1,
        };
        [(main, columns), (marks.closing, closing), (marks.end, "end".len()), (marks.last, last)]
            .map(|(start, columns)| {
                (start.is_known() && columns > 0)
                    .then(|| TextRange { start, end: start.plus(columns) })
            })
    }

    fn literal_columns(&self, wrapper: NodeId) -> usize {
        let marks = &self.marks[wrapper];
        match self.tree.nodes.kind(wrapper.next()) {
            Kind::Integer(_) | Kind::BigInteger(_) | Kind::Float(_) => marks.token_columns as usize,
            Kind::Atom(name) => {
                let is_word = matches!(name, sym::NIL | sym::TRUE | sym::FALSE)
                    || is_block_key(name) && self.is_keyword[wrapper];
                let has_colon = !is_word || marks.format != Format::None;
                // Before Elixir 1.15, a quoted key has no delimiter in its metadata.
                let spelling = self.tree.pool.spelling(name);
                let is_quoted = marks.format == Format::Keyword
                    && spelling.contains(char::is_alphanumeric)
                    && spelling.contains([' ', '-', '.', '/', ':']);
                self.columns(name) + usize::from(has_colon) + 2 * usize::from(is_quoted)
            }
            _ => 1,
        }
    }

    fn quoted(&self, id: NodeId) -> Option<Quoted> {
        let (nodes, marks) = (&self.tree.nodes, &self.marks[id]);
        let is_key = marks.format == Format::Keyword;
        if nodes[id].arity == 0
            || marks.delimiter == Delimiter::None && !(is_key && nodes.kind(id) == Kind::Apply)
        {
            return None;
        }
        let plain = |parts| Quoted { parts, prefix: 0, suffix: 0 };
        let atom =
            |parts| Quoted { parts, prefix: usize::from(!is_key), suffix: usize::from(is_key) };
        match nodes.kind(id) {
            Kind::Call(sym::BLOCK) if matches!(nodes.kind(id.next()), Kind::Atom(_)) => {
                Some(atom(id.next()))
            }
            Kind::Call(sym::BLOCK) => Some(plain(id.next())),
            Kind::Call(sym::BITS) => Some(plain(id)),
            Kind::Call(name) if is_sigil(&self.tree.pool, name) => {
                let [parts, modifiers] = nodes.exactly(id)?;
                let prefix = 1 + self.columns(name) - "sigil_".len();
                Some(Quoted { parts, prefix, suffix: nodes[modifiers].arity as usize })
            }
            _ => match (remote(nodes, id)?, nodes.children(id).nth(1)?) {
                ((_, sym::BINARY_TO_ATOM), parts) => Some(atom(parts)),
                ((_, sym::TO_CHARLIST), parts) => Some(plain(parts)),
                _ => None,
            },
        }
    }

    fn quoted_range(
        &self,
        id: NodeId,
        &Quoted { parts, prefix, suffix }: &Quoted,
    ) -> Option<TextRange> {
        let (nodes, marks) = (&self.tree.nodes, &self.marks[id]);
        let start = Some(marks.main).filter(|main| main.is_known())?;
        let (closer, mut at) = match marks.delimiter {
            Delimiter::Heredoc => {
                (None, Position { line: start.line.saturating_add(1), column: 1 })
            }
            Delimiter::Opener(opener) => {
                (Some(super::lexer::closer(opener)), start.plus(prefix + 1))
            }
            Delimiter::None => (Some(b'"'), start.plus(prefix + 1)),
        };
        let mut tail = String::new();
        for part in nodes.children(parts).chain((nodes[parts].arity == 0).then_some(parts)) {
            match nodes.kind(part) {
                Kind::String(text) => tail += &String::from_utf8_lossy(self.tree.pool.bytes(text)),
                Kind::Atom(name) => tail += self.tree.pool.spelling(name),
                Kind::Integer(code) => tail.extend(code.try_into().ok().and_then(char::from_u32)),
                kind if nodes[part].arity > 0 => {
                    let closing =
                        self.marks[if kind == Kind::Apply { part } else { part.next() }].closing;
                    if closing.is_known() {
                        (at, tail) = (closing.plus(1), String::new());
                    }
                }
                _ => {}
            }
        }
        let newlines = tail.bytes().filter(|&byte| byte == b'\n').count() as u32;
        if newlines > 0 {
            at = Position { line: at.line.saturating_add(newlines), column: 1 };
        }
        let end = match closer {
            Some(closer) => {
                at.plus(written_columns(tail.rsplit('\n').next().unwrap_or_default(), closer) + 1)
            }
            None => {
                let indentation = marks.indentation.max(self.marks[parts].indentation);
                Position { column: 1, ..at }.plus(indentation as usize + 3)
            }
        };
        Some(TextRange { start, end: end.plus(suffix) })
    }
}

/// The parser drops the backslash before a closing delimiter, even under `unescape: false`.
fn written_columns(line: &str, closer: u8) -> usize {
    let (mut dropped, mut is_escaped) = (0, false);
    for byte in line.bytes() {
        dropped += usize::from(byte == closer && !is_escaped);
        is_escaped = byte == b'\\' && !is_escaped;
    }
    dropped + columns(line)
}

/// Of a comment, or of a line of a string.
pub fn columns(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.graphemes(true).count() }
}
