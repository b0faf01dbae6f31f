//! The subject and the rules in one forest, which every step of a rewrite reads.

use super::rule::{Refusal, Rule, prepare};
use crate::compare::NormalForm;
use crate::scope::Forest;
use crate::tree::{NodeId, PerNode};

pub struct Rewriter<'a> {
    pub forest: Forest<'a>,
    pub subject: NodeId,
    pub rules: Vec<Rule>,
    pub(super) parents: PerNode<NodeId>,
    pub(super) form: NormalForm,
}

impl<'a> Rewriter<'a> {
    /// The trees of `forest` are the subject, and then for each rule a list: its pattern, and its
    /// replacement unless it is only for a search.
    pub fn new(mut forest: Forest<'a>) -> Result<Self, Refusal> {
        let roots: Vec<_> = forest.tree.nodes.children(NodeId::ROOT).collect();
        prepare(&mut forest, roots[0]);
        let rules = roots[1..].iter().map(|&sides| Rule::read(&mut forest, sides));
        let rules = rules.collect::<Result<_, _>>()?;
        let parents = forest.tree.nodes.parents();
        Ok(Self { forest, subject: roots[0], rules, parents, form: seeing_through_pipes() })
    }

    /// The nodes around `id` in its own tree, from the inside out.
    pub(super) fn ancestors(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        let upwards = std::iter::successors(Some(self.parents[id]), |&id| Some(self.parents[id]));
        upwards.take_while(|&id| id != NodeId::ROOT)
    }
}

pub fn seeing_through_pipes() -> NormalForm {
    NormalForm { pipes: true, names_functions: true, ..NormalForm::default() }
}
