//! Finds code by pattern and replaces it, in a tree or in its source.
//!
//! A pattern is compared with the code, and where they differ at one of the pattern's free
//! variables, that variable takes the code. One plan then serves both the tree and the text.

mod build;
mod hazards;
mod matching;
mod plan;
mod rule;
mod standing;
pub mod text;

pub use build::Built;
pub use matching::Match;
pub use plan::{Hazard, Plan};
pub use rule::{Refusal, Rule};

use crate::compare::NormalForm;
use crate::scope::Forest;
use crate::tree::{NodeId, PerNode};

pub struct Rewriter<'a> {
    pub forest: Forest<'a>,
    pub subject: NodeId,
    pub rules: Vec<Rule>,
    parents: PerNode<NodeId>,
    form: NormalForm,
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
    fn ancestors(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        let upwards = std::iter::successors(Some(self.parents[id]), |&id| Some(self.parents[id]));
        upwards.take_while(|&id| id != NodeId::ROOT)
    }
}

fn seeing_through_pipes() -> NormalForm {
    NormalForm { pipes: true, names_functions: true, ..NormalForm::default() }
}

/// Gives the variables that code after `root` would see.
fn prepare(forest: &mut Forest, root: NodeId) -> Vec<NodeId> {
    forest.aliases.resolve(&mut forest.tree, root);
    forest.resolve(root)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{show, tree};
    use crate::syntax::Hint;
    use crate::tree::Tree;

    fn rewrite(subject: &str, pattern: &str, replacement: &str) -> Tree<'static> {
        let tree = tree(&format!("[{subject} [{pattern} {replacement}]]"));
        let hints = PerNode::filled(&tree.nodes, Hint::None);
        let mut rewriter = Rewriter::new(Forest::new(tree, hints)).unwrap();
        let plan = rewriter.plan(|_, _| true);
        Tree { nodes: rewriter.build(&plan).unwrap().nodes, pool: rewriter.forest.tree.pool }
    }

    #[test]
    fn rewrites_inside_what_a_variable_took_but_not_its_own_result() {
        assert_eq!(show(&rewrite("(f (g (f a)))", "(f x)", "(f x 1)")), "(f (g (f a 1)) 1)");
    }

    #[test]
    fn needs_no_stack_for_depth() {
        let subject = "(f ".repeat(30_000) + "a" + &")".repeat(30_000);
        let run = move || rewrite(&subject, "(f x)", "(g x 1)").nodes.count();
        let thread = std::thread::Builder::new().stack_size(64 * 1024).spawn(run).unwrap();
        assert_eq!(thread.join().unwrap(), 60_001);
    }
}
