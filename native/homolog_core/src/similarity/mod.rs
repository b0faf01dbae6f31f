//! How alike two outlines are: the share of their weight that an alignment pairs up.

mod greedy;
mod renaming;
mod table;

use crate::normalize::{Options, canonical};
use crate::outline::{Outline, Weight, outline};
use crate::tree::Tree;
use renaming::Renaming;
use std::cmp::Ordering;
use table::Table;

/// The largest table that one alignment may fill, at 8 bytes a cell.
const MAX_CELLS: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Similarity {
    /// The weight paired up, counted on one side.
    pub shared: Weight,
    /// The weight of both sides together.
    pub total: Weight,
    /// False if the trees were too large for the table, so that a better alignment may exist.
    pub is_complete: bool,
}

impl Similarity {
    /// From 0 to 1.
    pub fn score(self) -> f64 {
        f64::from(2 * self.shared) / f64::from(self.total)
    }
}

/// Nodes of equal label, paired one to one.
struct Alignment {
    pairs: Vec<(usize, usize)>,
    /// Each place where the pairs change their order costs one.
    reorderings: Weight,
}

/// A whole tree, ready for [`similarity`].
pub fn prepare(mut tree: Tree, options: Options) -> Outline {
    let mut nodes = canonical(&mut tree, options);
    if !options.normalize_variables {
        crate::normalize::keep_names(&mut nodes);
    }
    let whole = outline(&nodes, &tree.pool, |_| true, |_, node| node).outline;
    whole.cut(0..whole.0.len())
}

/// Both sides must come from [`Outline::cut`]. The order of the two makes no difference.
pub fn similarity(left: &Outline, right: &Outline) -> Similarity {
    similarity_above(left, right, 0.0)
}

/// [`similarity`], except that a score below `threshold` may come out lower than it is.
pub fn similarity_above(left: &Outline, right: &Outline, threshold: f64) -> Similarity {
    let pattern = |side: &Outline| side.variable_pattern(0..side.0.len());
    let order = left.0[0].shape.cmp(&right.0[0].shape);
    let total = left.weight() + right.weight();
    let (left, right) = match order.then_with(|| pattern(left).cmp(&pattern(right))) {
        Ordering::Equal => return Similarity { shared: left.weight(), total, is_complete: true },
        Ordering::Less => (left, right),
        Ordering::Greater => (right, left),
    };

    let table = Table::new(left, right, MAX_CELLS);
    let is_complete = table.is_some();
    let shared = match table {
        Some(table) => {
            best_shared(table, left, right, (threshold * f64::from(total) / 2.0) as Weight)
        }
        None => Renaming::best(&greedy::align(left, right), left, right).shared,
    };
    // Lists weigh nothing, but `[[a]]` is not `[a]`.
    Similarity { shared: shared.min((total - 1) / 2), total, is_complete }
}

/// The first alignment takes any variable for any other, so an insertion renumbers nothing.
/// If no renaming then explains all of it, the second lets the best renaming settle its ties.
fn best_shared(mut table: Table, left: &Outline, right: &Outline, wanted: Weight) -> Weight {
    let Some(first) = table.align(None, wanted) else { return 0 };
    let renaming = Renaming::best(&first, left, right);
    let second = (renaming.conflicts > 0).then(|| table.align(Some(&renaming), 0)).flatten();
    renaming.shared.max(second.map_or(0, |second| Renaming::best(&second, left, right).shared))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::tree;
    use crate::outline::mix;

    /// The weight left unpaired on both sides together.
    fn cost(left: &str, right: &str) -> Weight {
        let [left, right] = [left, right].map(|code| prepare(tree(code), Options::default()));
        let found = similarity(&left, &right);
        assert_eq!(found, similarity(&right, &left));
        found.total - 2 * found.shared
    }

    const A: &str = "(= a (f x 1))";
    const B: &str = "(= b (g a (k x) 2))";
    const C: &str = "(h a b x)";

    fn block(statements: &[&str]) -> String {
        format!("(__block__ {})", statements.join(" "))
    }

    /// Code drawn from `seed`, except for the subtrees that `edit` replaces or moves.
    fn code(seed: u64, edit: u64, depth: u32) -> String {
        let roll = mix(seed, edit) % 12;
        let seed = if roll == 0 { mix(edit, seed) } else { seed };
        let pick = |words: &[&'static str]| words[mix(seed, 0) as usize % words.len()];
        if depth == 0 || seed.is_multiple_of(8) {
            return pick(&["a", "b", "c", "d", "1", ":k", "[]", "(f)"]).into();
        }
        let child = |place| code(mix(seed, place), edit, depth - 1);
        let mut children: Vec<_> = (1..=mix(seed, 9) % 4 + 1).map(child).collect();
        children.rotate_left(usize::from(roll < 3));
        format!("({} {})", pick(&["f", "g", "__block__", "__block__", "fn"]), children.join(" "))
    }

    pub(super) fn edited_copies() -> impl Iterator<Item = [Outline; 2]> {
        let copy = |seed, edit| prepare(tree(&code(mix(seed, 0), edit, 4)), Options::default());
        (0..300).map(move |seed| [copy(seed, 1), copy(seed, 2)])
    }

    #[test]
    fn an_insertion_costs_its_own_weight_wherever_it_stands() {
        let new = "(= z (f y 1))";
        for edited in [[new, A, B, C], [A, new, B, C], [A, B, C, new]] {
            assert_eq!(cost(&block(&[A, B, C]), &block(&edited)), 5);
        }
        assert_eq!(cost(A, &block(&[A, C])), 4);
    }

    #[test]
    fn a_changed_label_costs_one_on_each_side() {
        assert_eq!(cost("(f (g x) y)", "(k (g x) y)"), 2);
        assert_eq!(cost("(f x y x)", "(f a b a)"), 0);
        assert_eq!(cost("(f x y x)", "(f a b b)"), 2);
    }

    #[test]
    fn a_wrapper_costs_only_itself() {
        let body = block(&[A, B, C]);
        assert_eq!(cost(&body, &format!("(if ok [{{:do {body}}}])")), 3);
    }

    #[test]
    fn statements_may_change_places_but_arguments_may_not() {
        assert_eq!(cost(&block(&[A, B, C]), &block(&[B, A, C])), 2);
        assert_eq!(cost("(f (g 1 2) (h 3 4))", "(f (h 3 4) (g 1 2))"), 6);
    }

    #[test]
    fn only_equal_code_costs_nothing() {
        assert_eq!(cost("[[a]]", "[a]"), 2);
        assert_eq!(cost("(def (f x) [{:do (f x)}])", "(defp (g y) [{:do (g y)}])"), 0);
    }

    #[test]
    fn trees_too_large_for_the_table_are_still_aligned() {
        let deep = |leaf| "(f 1 ".repeat(5_000) + leaf + &")".repeat(5_000);
        let [left, right] = [":a", ":b"].map(|leaf| prepare(tree(&deep(leaf)), Options::default()));
        assert_eq!(
            similarity(&left, &right),
            Similarity { shared: 10_000, total: 20_002, is_complete: false }
        );
    }
}
