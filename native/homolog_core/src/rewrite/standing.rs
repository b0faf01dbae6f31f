//! Tells the nodes that are code of their own from those that are only a part of some syntax.

use super::rewriter::Rewriter;
use crate::syntax::role::Place;
use crate::syntax::{Hint, interpolated, is_do_block, section_key};
use crate::tree::{Kind, NodeId, sym};

impl Rewriter<'_> {
    /// Whether `id` stands where any expression could: not a function's head, a stage of a pipe,
    /// the name after a dot or a field of a map.
    pub(super) fn stands_alone(&self, id: NodeId) -> bool {
        let (nodes, hints) = (&self.forest.tree.nodes, &self.forest.hints);
        let (kind, parent) = (nodes.kind(id), self.parents[id]);
        let (is_first, grandparent) = (id == parent.next(), self.parents[parent]);
        let is_interpolation =
            |part| nodes.is_call(part, sym::TYPE) && interpolated(nodes, part).is_some();
        let is_update =
            |bar| nodes.is_call(bar, sym::BAR) && nodes.is_call(self.parents[bar], sym::MAP);
        let is_section =
            |pair| section_key(nodes, pair).is_some() && is_do_block(nodes, self.parents[pair]);
        let is_part = match nodes.kind(parent) {
            // The parser makes `Access.get` of `a[b]`.
            Kind::Call(sym::DOT) => {
                !is_first || matches!(kind, Kind::Atom(sym::ACCESS | sym::KERNEL))
            }
            Kind::Call(sym::ALIASES) => true,
            Kind::Call(sym::STRUCT) => !is_first,
            Kind::Call(sym::ARROW) | Kind::Apply => is_first,
            Kind::Call(sym::MAP) => kind == Kind::Pair,
            Kind::Call(sym::BAR) => !is_first && is_update(parent),
            Kind::Call(sym::BITS) => nodes.children(parent).any(is_interpolation),
            Kind::Call(sym::TYPE) => is_interpolation(parent),
            Kind::Pair => is_first && is_section(parent),
            Kind::List if kind == Kind::Pair => {
                hints[id.next()] == Hint::KeywordKey || is_update(grandparent) || is_section(id)
            }
            Kind::List => hints[parent] == Hint::Charlist,
            _ => false,
        };
        // The `B` of `alias A.{B}` is no module.
        let is_short_name = kind == Kind::Call(sym::ALIASES)
            && nodes[id].arity > 0
            && matches!(nodes.kind(id.next()), Kind::Atom(_))
            && self.forest.aliases.module(id).is_none();
        matches!(self.forest.roles[id].place, Place::Expression | Place::Segment)
            && !matches!(kind, Kind::Call(sym::DOT | sym::ARROW))
            && !is_part
            && !is_short_name
    }

    /// Whether `id` could also be moved to any other such place, which `a | b` could not.
    pub(super) fn is_expression(&self, id: NodeId) -> bool {
        use sym::{BAR, DEFAULT, GENERATOR, TYPE, WHEN};
        self.stands_alone(id)
            && !matches!(
                self.forest.tree.nodes.kind(id),
                Kind::Call(WHEN | GENERATOR | DEFAULT | BAR | TYPE)
            )
    }
}
