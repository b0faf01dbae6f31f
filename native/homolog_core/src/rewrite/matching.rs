//! Tries a pattern on a node, or on a run of statements.

use super::rewriter::Rewriter;
use super::rule::{Part, is_wildcard};
use crate::compare::{Finding, Verdict, Walk};
use crate::syntax::local_name;
use crate::tree::{NodeId, sym};

pub struct Match {
    pub rule: usize,
    /// One node, or the statements that a pattern of several took.
    pub nodes: Vec<NodeId>,
    /// What each of the rule's variables took.
    pub values: Vec<NodeId>,
    /// Each node of the pattern with the code that it met, in the order of the comparison.
    pub(super) met: Vec<(NodeId, NodeId)>,
}

impl Match {
    pub fn first(&self) -> NodeId {
        self.nodes[0]
    }

    pub fn last(&self) -> NodeId {
        self.nodes[self.nodes.len() - 1]
    }

    pub(super) fn is_run(&self) -> bool {
        self.nodes.len() > 1
    }
}

impl Rewriter<'_> {
    /// Every match, also those that overlap, an outer one first.
    pub fn search(&self) -> Vec<Match> {
        let (nodes, mut walk, mut found) = (&self.forest.tree.nodes, self.walk(), Vec::new());
        for id in nodes.span(self.subject).map(NodeId::new) {
            found.extend(self.matches(&mut walk, &[id], false));
            if nodes.is_call(id, sym::BLOCK) {
                let statements: Vec<_> = nodes.children(id).collect();
                for first in 0..statements.len() {
                    found.extend(self.matches(&mut walk, &statements[first..], true));
                }
            }
        }
        found.sort_by_key(Match::first);
        found
    }

    pub(super) fn walk(&self) -> Walk {
        Walk::new(&self.forest, self.form.clone(), [self.subject; 2])
    }

    /// The rules that match `code[0]`, or with `is_run` those that match the start of `code`.
    pub(super) fn matches(&self, walk: &mut Walk, code: &[NodeId], is_run: bool) -> Vec<Match> {
        let nodes = &self.forest.tree.nodes;
        let attempt = |rule: usize| {
            let pattern = self.rules[rule].pattern;
            let length =
                if nodes.is_call(pattern, sym::BLOCK) { nodes[pattern].arity.max(1) } else { 1 };
            let code = code.get(..length as usize).filter(|_| is_run == (length > 1))?;
            if is_run {
                walk.restart(nodes.children(pattern).zip(code.iter().copied()));
            } else {
                walk.restart([(pattern, code[0])]);
            }
            self.attempt(walk, rule, code)
        };
        (0..self.rules.len()).filter_map(attempt).collect()
    }

    fn attempt(&self, walk: &mut Walk, index: usize, code: &[NodeId]) -> Option<Match> {
        let (forest, rule) = (&self.forest, &self.rules[index]);
        let (mut values, mut met): (Vec<Option<NodeId>>, _) = (Vec::new(), Vec::new());
        while let Some(Finding { verdict, left, right }) = walk.step(forest) {
            let part = (forest.tree.nodes[left].arity == 0).then(|| rule.part(left)).flatten();
            if part.is_some() {
                values.resize(rule.variables.len(), None);
            }
            let fits = match part {
                Some(Part::Hole(hole)) => {
                    let first = *values[hole].get_or_insert(right);
                    self.is_expression(right) && (first == right || self.is_repeated(first, right))
                }
                Some(Part::Bound(variable)) => {
                    let declaration = forest.bindings[right].declaration();
                    verdict != Verdict::Difference
                        && declaration == Some(*values[variable].get_or_insert(right))
                }
                _ => {
                    verdict == Verdict::Same
                        || is_wildcard(forest, left) && self.is_expression(right)
                }
            };
            if !fits {
                return None;
            }
            met.push((left, right));
        }
        let values = values.into_iter().collect::<Option<_>>()?;
        self.stands_alone(code[0]).then(|| Match { rule: index, nodes: code.to_vec(), values, met })
    }

    /// Whether the two are equal code, whose variables from outside are the same ones.
    fn is_repeated(&self, first: NodeId, second: NodeId) -> bool {
        let (forest, nodes) = (&self.forest, &self.forest.tree.nodes);
        let is_inner =
            |id, root| forest.bindings[id].declaration().is_some_and(|at| nodes.holds(root, at));
        let mut walk = Walk::new(forest, self.form.clone(), [first, second]);
        std::iter::from_fn(|| walk.step(forest)).all(|Finding { verdict, left, right }| {
            verdict == Verdict::Same
                || [left, right].iter().all(|&id| forest.bindings[id].is_variable())
                    && local_name(nodes.kind(left)) == local_name(nodes.kind(right))
                    && (forest.name(left) == forest.name(right)
                        || is_inner(left, first)
                        || is_inner(right, second))
        })
    }
}
