//! What a freshly parsed tree lacks: its comments, and the positions that its metadata gets wrong.

use super::estimate::Estimator;
use super::{ByteRange, Lexed, Marks, ParserQuirks, Position, TextRange, lex, ranges};
use crate::syntax::is_operator;
use crate::tree::{Kind, NodeId, PerNode, Tree, sym};
use std::ops::Range;

/// What to add to one node's metadata. Comments are indexes into the file's.
#[derive(Clone, Debug, Default)]
pub struct Additions {
    /// None for an operator, which leaves its comments to its left side.
    pub leading: Option<Range<u32>>,
    pub trailing: Range<u32>,
    pub parentheses: Option<TextRange>,
    pub range: Option<TextRange>,
    /// Replaces the parser's.
    pub column: Option<u32>,
}

pub struct Annotated {
    pub additions: PerNode<Additions>,
    /// Where each comment starts.
    pub comments: Vec<Position>,
    /// The comments after the last node.
    pub left_over: Range<u32>,
}

/// `tree` must have kept its wrappers.
pub fn annotate(
    tree: &Tree,
    mut marks: PerNode<Marks>,
    text: &str,
    quirks: ParserQuirks,
) -> Annotated {
    let nodes = &tree.nodes;
    let lexed = lex(text, quirks);
    let anchors = PerNode(marks.0.iter().map(Marks::anchors).collect());
    let bytes = ranges(nodes, &anchors, text, &lexed);
    let truth = PerNode(
        bytes.0.iter().map(|range| range.map(|range| lexed.lines.text_range(range))).collect(),
    );
    let mut additions = PerNode::filled(nodes, Additions::default());
    if quirks.forgets_parentheses {
        add_parentheses(tree, &bytes, &lexed, text, &mut marks, &mut additions);
    }
    for id in nodes.ids().filter(|&id| quirks.map_starts_at_brace && nodes.is_call(id, sym::MAP)) {
        additions[id].column = truth[id].map(|range| range.start.column);
        marks[id].main.column = additions[id].column.unwrap_or(0);
        marks[id].is_annotated = true;
    }
    let estimator = Estimator::new(tree, &marks, quirks);
    estimator.ranges(|id, estimate| {
        let can_record = has_metadata(nodes.kind(id))
            && !nodes.is_call(id, sym::DOT)
            && !estimator.is_scaffolding[id];
        if can_record && truth[id].is_some() && estimate != truth[id] {
            additions[id].range = truth[id];
        }
        additions[id].range.or(estimate)
    });
    let comments: Vec<_> =
        lexed.comments.iter().map(|range| lexed.lines.position(range.start)).collect();
    let attached = attach(tree, &marks, &truth, &comments, &mut additions);
    Annotated { additions, left_over: attached..comments.len() as u32, comments }
}

fn has_metadata(kind: Kind) -> bool {
    matches!(kind, Kind::Call(_) | Kind::Apply | Kind::Variable(_))
}

fn add_parentheses(
    tree: &Tree,
    bytes: &PerNode<Option<ByteRange>>,
    lexed: &Lexed,
    text: &str,
    marks: &mut PerNode<Marks>,
    additions: &mut PerNode<Additions>,
) {
    let nodes = &tree.nodes;
    for parent in nodes.ids() {
        for id in nodes.children(parent).filter(|&id| has_metadata(nodes.kind(id))) {
            let Some(range) = bytes[id] else { continue };
            if text[range.end as usize..].trim_start().starts_with([')', '#']) {
                let outer = lexed.parenthesized(range, marks[parent].closing);
                additions[id].parentheses = (outer != range).then(|| lexed.lines.text_range(outer));
                marks[id].parentheses = additions[id].parentheses;
            }
        }
    }
}

/// A comment leads the first node that starts on its line or below. If a bracket or an `end`
/// comes first, it trails the node that this closes. Gives the number of comments attached.
fn attach(
    tree: &Tree,
    marks: &PerNode<Marks>,
    truth: &PerNode<Option<TextRange>>,
    comments: &[Position],
    additions: &mut PerNode<Additions>,
) -> u32 {
    let nodes = &tree.nodes;
    let mut next = 0;
    let mut take_above = |line: u32| {
        let first = next;
        next += comments[first as usize..].iter().take_while(|comment| comment.line < line).count()
            as u32;
        first..next
    };
    let closing_line = |id: NodeId| marks[id].closing.line.max(marks[id].end.line);
    let mut open: Vec<NodeId> = Vec::new();
    for id in nodes.ids().map(Some).chain([None]) {
        while let Some(ended) = open.pop_if(|outer| id.is_none_or(|id| nodes.after(*outer) <= id)) {
            additions[ended].trailing = take_above(closing_line(ended));
        }
        let Some(id) = id.filter(|&id| has_metadata(nodes.kind(id))) else { continue };
        let (is_infix, is_grouping) = match nodes.kind(id) {
            Kind::Call(sym::BLOCK) => {
                (false, marks[id].main.line == 0 || nodes[id].arity != 1 && closing_line(id) == 0)
            }
            Kind::Call(sym::ARROW | sym::TUPLE | sym::MAP | sym::STRUCT | sym::BITS) => {
                (false, false)
            }
            Kind::Call(sym::DOT | sym::WHEN) => (true, false),
            Kind::Call(name) => (nodes[id].arity == 2 && is_operator(&tree.pool, name), false),
            _ => (false, false),
        };
        if !is_infix {
            let start = truth[id].filter(|_| !is_grouping).map_or(0, |range| range.start.line + 1);
            additions[id].leading = Some(take_above(start));
        }
        open.extend((closing_line(id) > 0).then_some(id));
    }
    next
}
