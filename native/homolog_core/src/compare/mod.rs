//! Walks two trees in step and says how they differ. The exact answer: it knows their scopes.

mod form;
pub mod generalize;
mod isomorphism;
mod pairing;

pub use form::NormalForm;
pub use isomorphism::isomorphism;

use crate::scope::{Binding, Forest};
use crate::syntax::local_name;
use crate::tree::{Kind, NodeId};
use pairing::Pairing;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Same,
    /// The walk does not go below these two.
    Difference,
    Reference,
    Declaration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Finding {
    pub verdict: Verdict,
    pub left: NodeId,
    pub right: NodeId,
}

/// Whether the two are the same code. Of `forest`'s scopes it needs none.
pub fn is_equal(forest: &Forest, left: NodeId, right: NodeId) -> bool {
    let mut walk = Walk::new(forest, NormalForm::default(), [left, right]);
    std::iter::from_fn(|| walk.step(forest)).all(|finding| finding.verdict == Verdict::Same)
}

/// A comparison under way. It does no more than its next finding needs.
pub struct Walk {
    pub form: NormalForm,
    pending: Vec<(NodeId, NodeId)>,
    operands: [Vec<NodeId>; 2],
    pairing: Option<Pairing>,
}

impl Walk {
    /// `left` must come before `right` in the forest.
    pub fn new(forest: &Forest, form: NormalForm, [left, right]: [NodeId; 2]) -> Self {
        let pairing = form.has_unordered_parts().then(|| Pairing::new(forest, right));
        let mut pending = Vec::with_capacity(32);
        pending.push((left, right));
        Self { form, pending, operands: Default::default(), pairing }
    }

    pub fn restart(&mut self, pairs: impl IntoIterator<Item = (NodeId, NodeId)>) {
        self.pending.clear();
        self.pending.extend(pairs);
        self.pending.reverse();
    }

    /// Judges the next two nodes, in the pre-order of the left tree.
    pub fn step(&mut self, forest: &Forest) -> Option<Finding> {
        let (left, right) = self.pending.pop()?;
        let heads = [left, right].map(|id| self.form.head(forest, id));
        let mut verdict = self.judge(forest, heads);
        if verdict != Verdict::Difference && !self.descend(forest, left, right) {
            verdict = Verdict::Difference;
        }
        if !matches!(verdict, Verdict::Reference | Verdict::Declaration) {
            return Some(Finding { verdict, left, right });
        }
        if let Some(pairing) = &mut self.pairing {
            pairing.note(forest, heads);
        }
        Some(Finding { verdict, left: heads[0], right: heads[1] })
    }

    fn judge(&self, forest: &Forest, [left, right]: [NodeId; 2]) -> Verdict {
        let (ours, theirs) = (self.form.binding(forest, left), self.form.binding(forest, right));
        let is_atom = |id| matches!(forest.tree.nodes.kind(id), Kind::Atom(_));
        let name = |id| local_name(forest.tree.nodes.kind(id));
        let may_pair = || {
            name(left) == name(right)
                || ![left, right].iter().any(|&it| forest.is_read_by_template(it))
        };
        let is_comparable = match (ours, theirs) {
            (Binding::None, Binding::None) => {
                let is_same = self.form.has_same_label(forest, left, right);
                return if is_same { Verdict::Same } else { Verdict::Difference };
            }
            (Binding::Function(_), Binding::Function(_)) => true,
            _ => ours.is_variable() && theirs.is_variable() && may_pair(),
        };
        match (ours.declaration() == Some(left), theirs.declaration() == Some(right)) {
            _ if !is_comparable || is_atom(left) != is_atom(right) => Verdict::Difference,
            (true, true) => Verdict::Declaration,
            (false, false) => Verdict::Reference,
            // In `%{a: x, b: x}`, which `x` declares depends on the order.
            _ if self.pairing.is_some() && ours.is_variable() => Verdict::Reference,
            _ => Verdict::Difference,
        }
    }

    /// False if the two have not the same number of operands.
    fn descend(&mut self, forest: &Forest, left: NodeId, right: NodeId) -> bool {
        if forest.tree.nodes[left].arity == 0 && forest.tree.nodes[right].arity == 0 {
            return true;
        }
        let [lefts, rights] = &mut self.operands;
        self.form.operands(forest, left, lefts);
        self.form.operands(forest, right, rights);
        if lefts.len() != rights.len() {
            return false;
        }
        if let Some(pairing) = &mut self.pairing
            && pairing.is_unordered(forest, &self.form, left)
        {
            pairing.arrange(forest, &self.form, lefts, rights);
        }
        self.pending.extend(lefts.iter().copied().zip(rights.iter().copied()).rev());
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::tree;
    use crate::syntax::Hint;
    use crate::tree::{PerNode, sym};

    fn is_isomorphic(form: NormalForm, left: &str, right: &str) -> bool {
        let tree = tree(&format!("[{left} {right}]"));
        let hints = PerNode::filled(&tree.nodes, Hint::None);
        let mut forest = Forest::new(tree, hints);
        let roots: [NodeId; 2] = forest.tree.nodes.exactly(NodeId::ROOT).unwrap();
        roots.iter().for_each(|&root| drop(forest.resolve(root)));
        isomorphism(&forest, form, roots).is_ok()
    }

    fn sums() -> NormalForm {
        NormalForm {
            associative: vec![sym::PLUS],
            commutative: vec![sym::PLUS],
            ..Default::default()
        }
    }

    #[test]
    fn pairs_operands_by_what_they_refer_to() {
        let left = "(fn (-> [a b] (+ (+ (f a) (f b)) (- a b))))";
        assert!(is_isomorphic(sums(), left, "(fn (-> [b a] (+ (- b a) (+ (f a) (f b)))))"));
        assert!(!is_isomorphic(sums(), left, "(fn (-> [b a] (+ (- a b) (+ (f a) (f b)))))"));
    }

    #[test]
    fn needs_no_stack_for_depth() {
        let run = || {
            let left = "(+ ".repeat(30_000) + "x" + &" 1)".repeat(30_000);
            let right = "(+ 1 ".repeat(30_000) + "x" + &")".repeat(30_000);
            let commutative = NormalForm { associative: Vec::new(), ..sums() };
            [sums(), commutative, NormalForm::default()]
                .map(|form| is_isomorphic(form, &left, &right))
        };
        let thread = std::thread::Builder::new().stack_size(64 * 1024).spawn(run).unwrap();
        assert_eq!(thread.join().unwrap(), [true, true, false]);
    }
}
