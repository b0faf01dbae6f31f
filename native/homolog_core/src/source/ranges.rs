//! The text that each node was parsed from.

use super::lexer::{Lexed, Token};
use super::{ByteRange, Position};
use crate::tree::{Kind, NodeId, Nodes, PerNode, sym};

/// What a node's metadata says of its own tokens.
#[derive(Clone, Copy, Debug, Default)]
pub struct Anchors {
    /// `:line` and `:column`: a name, an operator or an opening bracket.
    pub main: Position,
    /// The latest of `:closing`, `:end` and `:last`.
    pub last: Position,
}

/// None for a node with no token of its own or below it, such as an empty `do` block.
pub fn ranges(
    nodes: &Nodes,
    anchors: &PerNode<Anchors>,
    text: &str,
    lexed: &Lexed,
) -> PerNode<Option<ByteRange>> {
    // For each line from 0, the index of the first token that starts on it or later.
    let mut by_line = Vec::new();
    for (index, token) in lexed.tokens.iter().enumerate() {
        by_line.resize(token.reported.line as usize + 1, index as u32);
    }
    by_line.push(lexed.tokens.len() as u32);
    // The token that holds a position: Elixir 1.14 places `%{` at its brace.
    let token_at = |position: Position| {
        let &[start, end] = by_line.get(position.line as usize..)?.first_chunk()?;
        let on_line = &lexed.tokens[start as usize..end as usize];
        let passed = on_line.partition_point(|token| token.reported.column <= position.column);
        Some(start + passed.checked_sub(1)? as u32)
    };
    lexed.ranges(nodes, |id| [anchors[id].main, anchors[id].last].map(token_at), text)
}

impl Lexed {
    /// [`ranges`], where `own` gives the anchors of a node as indexes of tokens.
    pub fn ranges(
        &self,
        nodes: &Nodes,
        own: impl Fn(NodeId) -> [Option<u32>; 2],
        text: &str,
    ) -> PerNode<Option<ByteRange>> {
        let tokens = Tokens { text, all: &self.tokens };
        let mut ranges = PerNode::filled(nodes, None);
        // Of the subtrees whose parent is still to come. A first child is on top.
        let mut extents = Vec::new();
        for id in nodes.ids().rev() {
            let [mut main, last] = own(id).map(|it| it.map(|first| Extent { first, last: first }));
            let mut extent = main;
            // Half of the nodes are one token.
            if nodes[id].arity > 0 || last.is_some() || matches!(nodes.kind(id), Kind::Call(_)) {
                // The newest parsers place a body at the `do` before it.
                main.take_if(|it| is_body(nodes, id) && tokens.spells(Some(it.first), "do"));
                let below = (0..nodes[id].arity).map(|_| extents.pop().flatten());
                extent = below
                    .fold(tokens.join(main, last), |left, right| tokens.join(left, right))
                    .map(|joined| tokens.balance(tokens.with_unrecorded(nodes, id, main, joined)));
            }
            ranges[id] = extent.map(|extent| tokens.range(extent));
            extents.push(extent);
        }
        ranges
    }
}

/// A block that is no wrapped atom.
fn is_body(nodes: &Nodes, id: NodeId) -> bool {
    nodes.is_call(id, sym::BLOCK)
        && !(nodes[id].arity == 1 && matches!(nodes.kind(id.next()), Kind::Atom(_)))
}

/// The first and the last token of a node, by index.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Extent {
    first: u32,
    last: u32,
}

struct Tokens<'t> {
    text: &'t str,
    all: &'t [Token],
}

impl Tokens<'_> {
    fn get(&self, index: u32) -> &Token {
        &self.all[index as usize]
    }

    fn spells(&self, index: Option<u32>, spelling: &str) -> bool {
        let token = index.and_then(|index| self.all.get(index as usize));
        token.is_some_and(|token| token.range.of(self.text) == spelling)
    }

    fn join(&self, left: Option<Extent>, right: Option<Extent>) -> Option<Extent> {
        let (Some(left), Some(right)) = (left, right) else { return left.or(right) };
        let reaches_further = self.get(right.last).range.end > self.get(left.last).range.end;
        let last = if reaches_further { right.last } else { left.last };
        Some(Extent { first: left.first.min(right.first), last })
    }

    /// Takes in the tokens that belong to a node but that no metadata mentions.
    #[inline(always)]
    fn with_unrecorded(
        &self,
        nodes: &Nodes,
        id: NodeId,
        main: Option<Extent>,
        extent: Extent,
    ) -> Extent {
        let before = |count| extent.first.checked_sub(count);
        let starts_at_main = main.is_some_and(|main| main.first == extent.first);
        let follows_empty_pair = || self.spells(before(2), "(") && self.spells(before(1), ")");
        let unrecorded = match nodes.kind(id) {
            // `() -> x` and `() when x`
            Kind::Call(sym::ARROW | sym::WHEN) if starts_at_main && follows_empty_pair() => 2,
            // `not a in b`, which the parser places at its `in`
            Kind::Call(sym::NOT | sym::BANG) if self.spells(main.map(|main| main.first), "in") => 1,
            // `A.{}`
            Kind::Apply
                if self.spells(Some(extent.last), ".")
                    && self.spells(Some(extent.last + 2), "}") =>
            {
                return Extent { last: extent.last + 2, ..extent };
            }
            // `(a -> b)`
            Kind::List
                if main.is_none()
                    && nodes[id].arity > 0
                    && nodes.is_call(id.next(), sym::ARROW) =>
            {
                let balanced = self.balance(extent);
                let open =
                    balanced.first.checked_sub(1).filter(|&open| self.spells(Some(open), "("));
                let last = open.and_then(|open| self.get(open).closed_by);
                return open.zip(last).map_or(extent, |(first, last)| Extent { first, last });
            }
            _ => 0,
        };
        Extent { first: extent.first.saturating_sub(unrecorded), ..extent }
    }

    /// Widens `a + b) * c` to `(a + b) * c`.
    #[inline(always)]
    fn balance(&self, mut extent: Extent) -> Extent {
        let pair_around = |index| {
            let open = self.get(index).inside?;
            Some((open, self.get(open).closed_by?))
        };
        while let Some((open, close)) = pair_around(extent.first)
            && close <= extent.last
        {
            extent.first = open;
        }
        while let Some((open, close)) = pair_around(extent.last)
            && open >= extent.first
        {
            extent.last = close;
        }
        extent
    }

    fn range(&self, extent: Extent) -> ByteRange {
        ByteRange {
            start: self.get(extent.first).range.start,
            end: self.get(extent.last).range.end,
        }
    }
}
