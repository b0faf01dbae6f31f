//! The normal form of a tree. Knows how equivalent code is spelled; knows nothing of scope.

mod fields;
mod rewrite;
mod variables;
mod words;

pub use variables::{Numbering, keep_names};

use crate::syntax::role::roles;
use crate::tree::{Nodes, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// Hides literal values and guard names, and sorts the fields of maps.
    pub abstract_literals: bool,
    pub normalize_pipes: bool,
    pub normalize_variables: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { abstract_literals: false, normalize_pipes: false, normalize_variables: true }
    }
}

pub fn normalize(mut tree: Tree, options: Options) -> Tree {
    if options.normalize_variables && !options.abstract_literals {
        // With no fields to sort, the variables can be numbered in the same pass.
        let roles = roles(&tree);
        let nodes = rewrite::rewrite(&mut tree, &roles, options, Some(Numbering::default()));
        return Tree { nodes, pool: tree.pool };
    }
    let mut nodes = canonical(&mut tree, options);
    if options.normalize_variables {
        variables::number(&mut nodes);
    } else {
        variables::keep_names(&mut nodes);
    }
    Tree { nodes, pool: tree.pool }
}

/// The normal form with its variables left as they are, so that each part can be numbered alone.
/// It shares the pool of `tree`, to which it adds the words of `~w`.
pub fn canonical(tree: &mut Tree, options: Options) -> Nodes {
    let roles = roles(tree);
    let nodes = rewrite::rewrite(tree, &roles, options, None);
    if options.abstract_literals { fields::sort(nodes, tree) } else { nodes }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{show, tree};

    const KEEP: Options =
        Options { abstract_literals: false, normalize_pipes: false, normalize_variables: true };
    const ABSTRACT: Options = Options { abstract_literals: true, ..KEEP };
    const PIPES: Options = Options { normalize_pipes: true, ..KEEP };
    const BOTH: Options = Options { normalize_pipes: true, ..ABSTRACT };

    #[track_caller]
    fn check(options: Options, code: &str, expected: &str) {
        assert_eq!(show(&normalize(tree(code), options)), expected);
        assert_eq!(show(&normalize(tree(expected), options)), expected, "not idempotent");
    }

    #[test]
    fn numbers_variables_by_first_occurrence() {
        check(KEEP, "(f b a b _ __MODULE__ _c)", "(f $0 $1 $0 _ __MODULE__ $2)");
        check(Options { normalize_variables: false, ..KEEP }, "(&& b (! a))", "(and b (not a))");
    }

    #[test]
    fn leaves_names_that_only_look_like_variables() {
        check(KEEP, "(< n (@ max))", "(< $0 (@ max))");
        check(KEEP, "(def (when run x) (|> y first))", "(def (when run $0) (|> $1 first))");
        check(KEEP, "(@ (type (:: t (unquote t))))", "(@ (type (:: t (unquote $0))))");
        check(KEEP, "(& (/ ((. m :f)) 2))", "(& (/ ((. $0 :f)) 2))");
    }

    #[test]
    fn tells_segment_sizes_from_segment_types() {
        check(KEEP, "(<<>> (:: x (- binary (size n))))", "(<<>> (:: $0 (- binary (size $1))))");
        check(KEEP, "(<<>> n (:: x n) (:: y int32))", "(<<>> $0 (:: $1 $0) (:: $2 int32))");
        check(KEEP, "(<<>> (<- (:: c utf8) utf8))", "(<<>> (<- (:: $0 utf8) $1))");
    }

    #[test]
    fn unpipes_only_what_can_be_piped_into() {
        check(PIPES, "(|> (|> x (f y)) ((. m :g) z))", "((. $0 :g) (f $1 $2) $3)");
        check(PIPES, "(|> x (|> f (g y)))", "(g (f $0) $1)");
        check(PIPES, "(|> (|> x (unquote c)) g)", "(g (|> $0 (unquote $1)))");
        check(PIPES, "(defmacro (|> left right))", "(defmacro (|> $0 $1))");
    }

    #[test]
    fn expands_word_lists() {
        check(KEEP, "(sigil_w (<<>> \"·a\\tb\") [97])", "[:a :b]");
        check(KEEP, "(sigil_W (<<>> \"a\\tb·c\") [])", "[\"a\\tb\" \"c\"]");
        check(KEEP, "(sigil_w (<<>> \"aé\") [99])", "[[97 233]]");
        check(KEEP, "(sigil_w (<<>> \"a\") [122])", "(sigil_w (<<>> \"a\") [122])");
        check(ABSTRACT, "(sigil_w (<<>> \"a·b\") [])", "[:__string__ :__string__]");
    }

    #[test]
    fn abstracts_only_true_literals() {
        check(ABSTRACT, "(f 1 1.0 \"a\" :a)", "(f :__integer__ :__float__ :__string__ :a)");
        check(ABSTRACT, "(& (/ (& 1) 2))", "(& (/ (& 1) :__integer__))");
        check(ABSTRACT, "(sigil_r (<<>> \"a\") [105])", "(sigil_r (<<>> \"__string__\") [105])");
    }

    #[test]
    fn sorts_fields_before_numbering_variables() {
        check(
            ABSTRACT,
            "(%{} {:b y} {:a (%{} {:d x} {:c y})})",
            "(%{} {:a (%{} {:c $0} {:d $1})} {:b $0})",
        );
        check(ABSTRACT, "(%{} (| m [{:b y} {:a x}]))", "(%{} (| $0 [{:a $1} {:b $2}]))");
        check(
            ABSTRACT,
            "(f x (%{} {\"b\" y} {\"a\" x}))",
            "(f $0 (%{} {:__string__ $0} {:__string__ $1}))",
        );
    }

    #[test]
    fn abstracts_calls_in_guards_and_nowhere_else() {
        check(
            ABSTRACT,
            "(when (f a) (|| (> a (@ max)) (! (g a))))",
            "(when (f $0) (or (__guard__ $0 (@ max)) (not (__guard__ $0))))",
        );
        check(
            ABSTRACT,
            "(when a ((. :erlang :is_map) ((. a :b))))",
            "(when $0 (__guard__ ((. $0 :b))))",
        );
        check(BOTH, "(when a (|> a is_map))", "(when $0 (__guard__ $0))");
        check(ABSTRACT, "(when a (|> a is_map))", "(when $0 (__guard__ $0 (__guard__)))");
    }

    #[test]
    fn needs_no_stack_for_depth() {
        let nest = |open: &str, close: &str| open.repeat(50_000) + "x" + &close.repeat(50_000);
        let run = move || {
            for code in [nest("(|> ", " f)"), nest("(%{} {:b 1} {:a ", "})")] {
                crate::hash::digest(&normalize(tree(&code), BOTH));
            }
        };
        assert!(
            std::thread::Builder::new().stack_size(64 * 1024).spawn(run).unwrap().join().is_ok()
        );
    }
}
