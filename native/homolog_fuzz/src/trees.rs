//! Any tree that decoding can give, through all that the core does with trees.

use homolog_core::compare::generalize::{Piece, generalize};
use homolog_core::compare::{NormalForm, Walk, is_equal, isomorphism};
use homolog_core::hash::digest;
use homolog_core::meta::elixir::{self, Input, Purpose, from_quoted, to_quoted};
use homolog_core::meta::op_kind::BUILT_IN;
use homolog_core::meta::project::project;
use homolog_core::meta::validate::validate;
use homolog_core::normalize::{Options, normalize};
use homolog_core::rewrite::Rewriter;
use homolog_core::scope::Forest;
use homolog_core::similarity::{prepare, similarity};
use homolog_core::syntax::{Hint, definition_head};
use homolog_core::tree::{Builder, Kind, NodeId, PerNode, Pool, Symbol, Tree, Variable, sym};

const NAMES: [&str; 16] = [
    "x", "y", "z", "_x", "f", "g", "A", "Enum", "Elixir.A", "map", "é", "", "$0", "size", "==",
    "++",
];
const STRINGS: [&[u8]; 4] = [b"", b"a b", b"\\#{\n", b"\xFF"];

/// Nodes in pre-order, each with its number of children.
type Flat = Vec<(Kind, u32)>;

struct Reader<'b> {
    bytes: std::slice::Iter<'b, u8>,
    pool: Pool<'static>,
}

impl Reader<'_> {
    fn byte(&mut self) -> usize {
        self.bytes.next().map_or(0, |&byte| byte.into())
    }

    fn symbol(&mut self) -> Symbol {
        let byte = self.byte();
        self.pool.intern(Symbol::KNOWN.get(byte).unwrap_or(&NAMES[byte % NAMES.len()]))
    }

    /// When the bytes run out, leaves close the tree.
    fn tree(&mut self) -> Flat {
        let (mut nodes, mut missing) = (Flat::new(), 1);
        while missing > 0 {
            let byte = self.byte();
            let (number, arity) = (byte / 16, (byte / 16 % 5) as u32);
            nodes.push(match byte % 16 {
                0 => (Kind::Integer(number as i64), 0),
                1 | 2 => (Kind::Atom(self.symbol()), 0),
                3 => (Kind::String(self.pool.add_bytes(STRINGS[number % STRINGS.len()])), 0),
                4..=6 => {
                    let counter = u32::from(number == 0);
                    (Kind::Variable(Variable { counter, ..Variable::plain(self.symbol()) }), 0)
                }
                7 => (Kind::Pair, 2),
                8 | 9 => (Kind::List, arity),
                10 => (Kind::Apply, arity + 1),
                _ => (Kind::Call(self.symbol()), arity),
            });
            // Decoding unwraps a block of one, and an atom as a callee makes a call.
            match nodes[..] {
                [.., (Kind::Call(sym::BLOCK), 1)] => drop(nodes.pop()),
                [.., (Kind::Apply, _), (Kind::Atom(_), _)] => drop(nodes.pop()),
                _ => missing = missing - 1 + nodes[nodes.len() - 1].1,
            }
        }
        nodes
    }

    fn build(&self, parts: &[&Flat]) -> Tree<'static> {
        let mut builder = Builder::with_capacity(0);
        parts.iter().copied().flatten().for_each(|&(kind, arity)| builder.push(kind, arity));
        Tree { nodes: builder.finish(), pool: self.pool.clone() }
    }

    fn forest(&self, parts: &[&Flat]) -> Forest<'static> {
        let tree = self.build(parts);
        let hints = PerNode::filled(&tree.nodes, Hint::None);
        Forest::new(tree, hints)
    }
}

pub fn check(bytes: &[u8]) {
    let mut reader = Reader { bytes: bytes.iter(), pool: Pool::default() };
    let flags = reader.byte();
    let flag = |bit: u32| flags >> bit & 1 == 1;
    let [left, right, third] = [(); 3].map(|()| reader.tree());
    let pair = vec![(Kind::List, 2)];

    let options = Options {
        abstract_literals: flag(0),
        normalize_pipes: flag(1),
        normalize_variables: flag(2),
    };
    check_measures(reader.build(&[&left]), reader.build(&[&right]), options);

    let form = NormalForm {
        associative: [sym::PLUS].into_iter().filter(|_| flag(3)).collect(),
        commutative: [sym::PLUS, sym::AND].into_iter().filter(|_| flag(4)).collect(),
        pipes: flag(1),
        boolean_operators: flag(5),
        field_order: flag(6),
        maps_free_variables: flag(7),
        names_functions: false,
    };
    assert!(is_isomorphic(reader.forest(&[&pair, &left, &left]), &form), "to itself");
    is_isomorphic(reader.forest(&[&pair, &left, &right]), &form);

    if let Ok(mut rewriter) = Rewriter::new(reader.forest(&[&pair, &left, &pair, &right, &third])) {
        let plan = rewriter.plan(|_, _| true);
        assert!(
            plan.sites.is_empty() || !rewriter.search().is_empty(),
            "only matches are replaced"
        );
        let _ = rewriter.build(&plan);
    }
    check_meta(reader.forest(&[&left]), flag(0));
}

fn check_measures(left: Tree, right: Tree, options: Options) {
    digest(&normalize(left.clone(), options));
    let (left, right) = (prepare(left, options), prepare(right, options));
    let score = similarity(&left, &right).score();
    assert!((0.0..=1.0).contains(&score));
    assert_eq!(score, similarity(&right, &left).score());
    assert_eq!(similarity(&left, &left).score(), 1.0);
}

fn is_isomorphic(mut forest: Forest, form: &NormalForm) -> bool {
    let roots = forest.tree.nodes.exactly::<2>(NodeId::ROOT).expect("two trees");
    let are_equal = is_equal(&forest, roots[0], roots[1]);
    roots.into_iter().for_each(|root| drop(forest.resolve(root)));
    let forest = &forest;
    let function = |root| definition_head(&forest.tree.nodes, root);
    generalize(&roots.map(|root| Piece {
        forest,
        roots: vec![root],
        function: function(root),
        subject: None,
    }));
    let mut walk = Walk::new(forest, form.clone(), roots);
    while walk.step(forest).is_some() {}
    let verdict = isomorphism(forest, form.clone(), roots).is_ok();
    assert!(verdict || !are_equal, "equal trees are isomorphic");
    verdict
}

fn check_meta(forest: Forest, lower: bool) {
    let input = Input { forest, locations: None, comments: Vec::new() };
    if let Ok(meta) = from_quoted(input, &elixir::Options { lower, op_kinds: &[&BUILT_IN] }) {
        validate(&meta).expect("what is converted conforms");
        project(&meta);
        to_quoted(&meta, Purpose::Ast).expect("there is a way back");
    }
}
