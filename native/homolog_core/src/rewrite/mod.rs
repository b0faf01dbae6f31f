//! Finds code by pattern and replaces it, in a tree or in its source.
//!
//! A pattern is compared with the code, and where they differ at one of the pattern's free
//! variables, that variable takes the code. One plan then serves both the tree and the text.

mod build;
mod hazards;
mod matching;
mod plan;
mod planner;
mod rewriter;
mod rule;
mod standing;
pub mod text;

pub use build::Built;
pub use matching::Match;
pub use plan::{Hazard, Plan};
pub use rewriter::Rewriter;
pub use rule::{Refusal, Rule};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{show, tree};
    use crate::scope::Forest;
    use crate::syntax::Hint;
    use crate::tree::{PerNode, Tree};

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
