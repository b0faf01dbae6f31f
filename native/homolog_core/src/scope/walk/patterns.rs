//! What a pattern declares, and what its pins, sizes and defaults see.

use super::{Context, Matching, Resolver, Step};
use crate::scope::Binding;
use crate::syntax::role::Place;
use crate::tree::{Kind, NodeId, Variable, sym};

impl Resolver<'_> {
    pub(super) fn pattern(&mut self, id: NodeId, context: Context, mut matching: Matching) {
        let (nodes, node, first) = (self.nodes, self.nodes[id], id.next());
        if let Some(variable) = self.variable(id) {
            return self.match_variable(id, variable, context, matching);
        }
        let now = self.visible.mark();
        let seeing = |id, until| {
            Step::Expression(id, Context { hidden: (matching.before, until), ..context })
        };
        match (node.kind, node.arity) {
            (Kind::Call(sym::UNQUOTE | sym::UNQUOTE_SPLICING | sym::AT | sym::ALIASES), _) => {
                self.steps.push(Step::Expression(id, context));
            }
            (Kind::Call(sym::PIN), 1) => self.steps.push(seeing(first, now)),
            (Kind::Call(sym::DEFAULT), 2) => self.steps.extend([
                Step::Open,
                seeing(nodes.after(first), now),
                Step::Close,
                Step::Pattern(first, context, matching),
            ]),
            // The segment's own variable is not there yet for its size.
            (Kind::Call(sym::TYPE), 2) if self.roles[id].place == Place::Segment => {
                self.steps.extend([
                    seeing(nodes.after(first), matching.bits.unwrap_or(now)),
                    Step::Pattern(first, context, matching),
                ])
            }
            (Kind::Call(sym::GENERATOR), 2) if self.roles[id].place == Place::Segment => {
                self.steps.push(Step::Pattern(first, context, matching));
            }
            (Kind::Call(sym::VAR), 1 | 2) => {
                if let Some((id, variable)) = self.unhygienic(id, context) {
                    self.match_variable(id, variable, context, matching);
                }
            }
            (kind, arity) => {
                if kind == Kind::Call(sym::BITS) {
                    matching.bits = matching.bits.or(Some(now));
                } else if matches!(kind, Kind::Call(_)) && self.roles[id].is_evaluated() {
                    self.functions.call(nodes, context.owner, id, arity);
                }
                self.steps
                    .extend(nodes.children(id).map(|id| Step::Pattern(id, context, matching)));
            }
        }
    }

    fn match_variable(&mut self, id: NodeId, variable: Variable, context: Context, at: Matching) {
        let (key, is_quoted) = ((context.level, variable), context.owner.is_quoted);
        match self.visible.find(key, 0..0) {
            Some((earlier, mark)) if mark >= at.start => {
                self.bind(id, variable, Binding::Variable(earlier), is_quoted);
            }
            _ => self.declare(id, key, is_quoted),
        }
    }
}
