//! Checks one replacement before it is made: its scopes are analyzed anew and must agree.

use super::plan::{Hazard, Site};
use super::rewriter::Rewriter;
use super::rule::Part;
use crate::limits::TooLarge;
use crate::scope::{self, Binding, Read, Resolved};
use crate::syntax::local_name;
use crate::syntax::role::roles;
use crate::tree::{Kind, NodeId, Nodes, PerNode, Tree, sym};
use rustc_hash::FxHashSet;
use std::ops::Range;

pub struct Usage {
    /// Of each declaration.
    last_use: PerNode<NodeId>,
    /// How many declarations and `&` come before each index. Code without any cannot go wrong.
    delicate: Vec<u32>,
}

impl Usage {
    pub fn of(rewriter: &Rewriter) -> Self {
        let (nodes, bindings) = (&rewriter.forest.tree.nodes, &rewriter.forest.bindings);
        let (mut last_use, mut delicate) = (PerNode::filled(nodes, NodeId::ROOT), vec![0]);
        for id in nodes.ids() {
            if let Binding::Variable(declaration) = bindings[id] {
                last_use[declaration] = id;
            }
            let is_delicate =
                bindings[id] == Binding::Variable(id) || nodes.is_call(id, sym::CAPTURE);
            delicate.push(delicate[id.index()] + u32::from(is_delicate));
        }
        Self { last_use, delicate }
    }

    fn is_delicate(&self, span: Range<usize>) -> bool {
        self.delicate[span.end] > self.delicate[span.start]
    }
}

impl Rewriter<'_> {
    pub(super) fn hazard(&mut self, site: &Site, usage: &Usage) -> Option<Hazard> {
        let nodes = &self.forest.tree.nodes;
        let span = site.found.first().index()..nodes.after(site.found.last()).index();
        let replacement = nodes.span(self.rules[site.found.rule].replacement);
        if !usage.is_delicate(span.clone()) && !usage.is_delicate(replacement) {
            return None;
        }
        let later_uses = span.clone().map(|id| usage.last_use[NodeId::new(id)]);
        let later_uses: Vec<_> = later_uses.filter(|used| used.index() >= span.end).collect();
        let trial = match self.build_trial(site, &later_uses) {
            Ok(trial) => trial,
            // Building the whole will say so.
            Err(TooLarge) => return None,
        };
        if self.breaks_captures(site, span.clone(), &trial) {
            return Some(Hazard::Capture);
        }
        let trial = Tree { nodes: trial, pool: std::mem::take(&mut self.forest.tree.pool) };
        let mut bindings = PerNode::filled(&trial.nodes, Binding::None);
        let resolved = scope::resolve(&trial, &roles(&trial), NodeId::ROOT, &mut bindings);
        self.forest.tree.pool = trial.pool;
        let is_safe = self.keeps_references(site, span.clone(), &trial.nodes, &bindings)
            && self.keeps_reads(span.clone(), &trial.nodes, &resolved)
            && !self.shadows(site, span);
        (!is_safe).then_some(Hazard::Scope)
    }

    fn keeps_references(
        &self,
        site: &Site,
        span: Range<usize>,
        trial: &Nodes,
        after: &PerNode<Binding>,
    ) -> bool {
        let (nodes, before) = (&self.forest.tree.nodes, &self.forest.bindings);
        let declared_inside =
            |id: NodeId| before[id].declaration().filter(|at| span.contains(&at.index()));
        let is_users = |id| nodes.holds(self.subject, id);
        // A match inside a pattern declares what the trial, which stands alone, only uses.
        let in_pattern: FxHashSet<_> =
            (trial.ids().filter(|_| !self.rules[site.found.rule].pattern_declares))
                .filter(|&id| after[id].declaration() != Some(id))
                .map(|id| trial[id].origin)
                .filter(|&origin| before[origin] == Binding::Variable(origin))
                .collect();
        trial.ids().filter(|&id| after[id].is_variable()).all(|id| {
            let origin = trial[id].origin;
            let (old, new) =
                (declared_inside(origin), after[id].declaration().map(|at| trial[at].origin));
            let was_reference =
                is_users(origin) && before[origin].is_variable() && old != Some(origin);
            // The `a` of a rule from `set(a, b)` to `a = b`.
            let is_made_pattern =
                new.is_some_and(|at| is_users(at) && before[at].declaration() != Some(at));
            !was_reference
                || old == new
                || is_made_pattern
                || old.is_some_and(|at| in_pattern.contains(&at))
        })
    }

    /// Whether each template still sees the variables that it saw, as far as the match declares them.
    fn keeps_reads(&self, span: Range<usize>, trial: &Nodes, after: &Resolved) -> bool {
        let origin = |id: NodeId| trial[id].origin;
        let is_inside = |id: &NodeId| span.contains(&id.index());
        let was_read = |read: &Read| {
            let mut before = self.forest.reads.iter();
            let old =
                before.find(|it| it.sigil == origin(read.sigil) && it.variable == read.variable);
            old.is_none_or(|old| old.declaration.filter(is_inside) == read.declaration.map(origin))
        };
        let later = self.forest.reads.iter().filter(|read| read.sigil.index() >= span.end);
        let mut needed = later.filter_map(|read| read.declaration.filter(is_inside));
        after.reads.iter().all(was_read)
            && needed.all(|declaration| after.visible.iter().any(|&it| origin(it) == declaration))
    }

    /// Whether one of the user's variables would leave the match and hide one that is used later.
    fn shadows(&self, site: &Site, span: Range<usize>) -> bool {
        let (nodes, bindings) = (&self.forest.tree.nodes, &self.forest.bindings);
        self.rules[site.found.rule].leaks.iter().any(|&part| {
            let Part::Bound(variable) = part else { return false };
            let name = local_name(nodes.kind(site.found.values[variable]));
            let later = span.end..nodes.after(self.unit(site.found.first())).index();
            let is_hidden = |read: &Read| {
                later.contains(&read.sigil.index())
                    && Some(read.variable.name) == name
                    && read.declaration.is_none_or(|at| at.index() < span.start)
            };
            self.forest.reads.iter().any(is_hidden)
                || later.clone().map(NodeId::new).any(|id| {
                    let is_older =
                        bindings[id].declaration().is_none_or(|at| at.index() < span.start);
                    bindings[id].is_variable() && is_older && local_name(nodes.kind(id)) == name
                })
        })
    }

    fn breaks_captures(&self, site: &Site, span: Range<usize>, trial: &Nodes) -> bool {
        let nodes = &self.forest.tree.nodes;
        let argument = |nodes: &Nodes, id| match nodes.kind(nodes.call::<1>(id, sym::CAPTURE)?[0]) {
            Kind::Integer(number) => Some(number),
            _ => None,
        };
        let mut captures = trial.ids().filter(|&id| trial.is_call(id, sym::CAPTURE)).peekable();
        let arguments: FxHashSet<_> =
            span.map(NodeId::new).filter_map(|id| argument(nodes, id)).collect();
        if captures.peek().is_none() && arguments.is_empty() {
            return false;
        }
        if self.ancestors(site.found.first()).any(|id| nodes.is_call(id, sym::CAPTURE)) {
            let kept: Option<FxHashSet<_>> = captures.map(|id| argument(trial, id)).collect();
            return kept.is_none_or(|kept| !kept.is_superset(&arguments));
        }
        let mut open_until = NodeId::ROOT;
        captures.any(|id| {
            let is_inside = id < open_until;
            open_until = open_until.max(trial.after(id));
            is_inside != argument(trial, id).is_some()
        })
    }
}
