//! Haskell's applications and operators. The grammar leaves a chain of operators as it is
//! written, so their fixities are resolved here.

use crate::haskell::{BINARY, NEGATION, fixity};
use crate::operators::{Level, Side};
use crate::reader::{Done, Reader, Rule};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};
use homolog_core::source::ByteRange;

#[derive(Clone, Copy)]
enum Tree<'t> {
    Leaf(Node<'t>),
    /// The missing operand of a section.
    Hole,
    Negation(usize),
    Infix(Node<'t>, [usize; 2]),
}

#[derive(Clone, Copy)]
enum Step<'t> {
    Tree(usize),
    Node(Node<'t>, Rule),
    Receiver,
    Cons(ByteRange),
    Close,
}

#[derive(Default)]
struct Chain<'t> {
    trees: Vec<(Tree<'t>, ByteRange)>,
    operands: Vec<usize>,
    /// A negation has the node of its whole text.
    operators: Vec<(Node<'t>, Level)>,
}

impl<'t> Chain<'t> {
    fn add(&mut self, tree: Tree<'t>, range: ByteRange) {
        self.operands.push(self.trees.len());
        self.trees.push((tree, range));
    }

    fn operand(&mut self, n: Node<'t>) {
        let negated = n.of("negation").and_then(Node::first);
        self.operators
            .extend(negated.map(|_| (n, Level { precedence: NEGATION, side: Side::Left })));
        self.add(Tree::Leaf(negated.unwrap_or(n)), negated.unwrap_or(n).range());
    }

    /// Applies the waiting operators that bind before `next` does.
    fn reduce(&mut self, next: Option<Level>) -> Done {
        let binds_first = |(_, level): &mut (Node, Level)| {
            next.is_none_or(|next| {
                level.precedence > next.precedence
                    || level.precedence == next.precedence && next.side != Side::Right
            })
        };
        while let Some((operator, _)) = self.operators.pop_if(binds_first) {
            let right = self.operands.pop()?;
            if operator.is("negation") {
                self.add(Tree::Negation(right), operator.range().join(self.trees[right].1));
            } else {
                let left = self.operands.pop()?;
                self.add(
                    Tree::Infix(operator, [left, right]),
                    self.trees[left].1.join(self.trees[right].1),
                );
            }
        }
        Some(())
    }
}

/// The name that a node is, if it is one.
pub fn name(n: Node<'_>) -> Option<&str> {
    match n.kind() {
        "variable" | "constructor" | "name" | "qualified" => Some(n.text()),
        "prefix_id" => Some(n.first()?.text()),
        _ => None,
    }
}

pub fn infix(r: &mut Reader, n: Node) -> Done {
    let (mut chain, mut rest) = (Chain::default(), n);
    let mut pending = Vec::new();
    loop {
        // Patterns and types may lean to the left.
        while let Some([left, operator, right]) = rest.of("infix").and_then(Node::exactly) {
            pending.push((operator, right));
            rest = left;
        }
        (!rest.is("infix")).then(|| chain.operand(rest))?;
        let Some((operator, right)) = pending.pop() else { break };
        let level = fixity(&r.notes.fixities, operator.text());
        chain.reduce(Some(level))?;
        chain.operators.push((operator, level));
        rest = right;
    }
    chain.reduce(None)?;
    emit(r, &chain, vec![Step::Tree(chain.trees.len() - 1)], n.parent().is("parens"))
}

/// `(+ 1)` has the parameter `&1`, as Elixir's `&(&1 + 1)` does.
pub fn section(r: &mut Reader, n: Node) -> Done {
    let (mut chain, [first, second]) = (Chain::default(), n.exactly()?);
    let (operand, operator, sides) =
        if n.is("left_section") { (first, second, [0, 1]) } else { (second, first, [1, 0]) };
    chain.add(Tree::Leaf(operand), operand.range());
    chain.add(Tree::Hole, operator.range());
    chain.add(Tree::Infix(operator, sides), n.range());
    r.open_lambda(n).with(Key::Form, "section").numbered(Type::Param, operator, 1);
    emit(r, &chain, vec![Step::Tree(2), Step::Close], false)
}

pub fn apply(r: &mut Reader, n: Node) -> Done {
    let steps = application(r, n.range(), n, None)?;
    emit(r, &Chain::default(), steps, false)
}

fn emit<'t>(
    r: &mut Reader,
    chain: &Chain<'t>,
    mut steps: Vec<Step<'t>>,
    mut has_parentheses: bool,
) -> Done {
    steps.reverse();
    while let Some(step) = steps.pop() {
        match step {
            Step::Node(node, rule) => r.by(rule, node),
            Step::Receiver => r.under(Key::Receiver),
            Step::Cons(range) => r.open_cons(range),
            Step::Close => r.close(),
            Step::Tree(index) => {
                let next = open(r, chain, index, std::mem::take(&mut has_parentheses))?;
                steps.extend(next.into_iter().rev());
                continue;
            }
        };
    }
    r.ok()
}

/// Opens the node for one tree of `chain`, and gives the steps that finish it.
fn open<'t>(
    r: &mut Reader,
    chain: &Chain<'t>,
    index: usize,
    has_parentheses: bool,
) -> Option<Vec<Step<'t>>> {
    let (tree, range) = chain.trees[index];
    let (operator, [left, right]) = match tree {
        Tree::Leaf(node) => return Some(vec![Step::Node(node, super::read)]),
        Tree::Hole => return r.numbered(Type::Variable, range, 1).ok().map(|()| Vec::new()),
        Tree::Negation(operand) => {
            r.open_operator(Type::UnaryOp, range, "-");
            return Some(vec![Step::Tree(operand), Step::Close]);
        }
        Tree::Infix(operator, sides) => (operator.text(), sides),
    };
    let is_section = [left, right].iter().any(|&side| matches!(chain.trees[side].0, Tree::Hole));
    match (operator, chain.trees[left].0) {
        ("$", Tree::Leaf(function)) if !is_section => {
            return application(r, range, function, Some(Step::Tree(right)));
        }
        ("$", _) if !is_section => {
            r.open_call(range, ".").with(Key::Form, "$");
            return Some(vec![Step::Receiver, Step::Tree(left), Step::Tree(right), Step::Close]);
        }
        (":", _) => {
            let (mut steps, mut link) = (Vec::new(), (range, [left, right]));
            while let (Tree::Infix(next, sides), range) = chain.trees[link.1[1]]
                && next.text() == ":"
            {
                steps.push(Step::Tree(link.1[0]));
                link = (range, sides);
            }
            r.open(Type::List, range);
            steps.extend([Step::Cons(link.0), Step::Tree(link.1[0]), Step::Tree(link.1[1])]);
            return Some([steps, vec![Step::Close; 3]].concat());
        }
        _ if r.notes.fixities.contains_key(operator) || BINARY.written(operator).is_none() => {
            // They must stay where the operator's fixity is only a guess.
            r.open_call(range, operator.trim_matches('`'))
                .with(Key::Form, "infix")
                .flag(Key::Parens, has_parentheses)
        }
        _ => r.open_written(Type::BinaryOp, range, &BINARY, operator)?,
    };
    Some(vec![Step::Tree(left), Step::Tree(right), Step::Close])
}

/// Opens `n`, with the argument after its `$` if there is one.
fn application<'t>(
    r: &mut Reader,
    range: ByteRange,
    n: Node<'t>,
    last: Option<Step<'t>>,
) -> Option<Vec<Step<'t>>> {
    let (mut head, mut arguments, form) = (n, Vec::from_iter(last), last.map(|_| "$"));
    while let Some([function, argument]) = head.of("apply").and_then(Node::exactly) {
        arguments.push(Step::Node(argument, super::read));
        head = function;
    }
    arguments.reverse();
    let bare = std::iter::successors(Some(head), |it| it.of("parens")?.first()).last()?;
    match (name(bare), &arguments[..]) {
        (Some("not"), [_]) => {
            r.open_operator(Type::UnaryOp, range, "not").with_some(Key::Form, form)
        }
        (Some("map"), [_, _]) => r.open_collection_op(range, "map").with_some(Key::Form, form),
        (Some("filter"), [_, _]) => {
            r.open_collection_op(range, "filter").with_some(Key::Form, form)
        }
        (Some(fold @ ("foldl" | "foldl'")), &[Step::Node(function, _), first, items]) => {
            let lambda = function.of("parens").and_then(Node::first).and_then(|it| it.of("lambda"));
            let lambda =
                lambda.filter(|it| it.field("patterns").and_then(Node::exactly::<2>).is_some());
            let swapped: Rule = |r, n| super::expressions::lambda(r, n, true);
            r.open_reduce(
                range,
                (fold != "foldl").then_some("strict"),
                lambda.unwrap_or(function),
                lambda.map(|_| swapped),
            );
            return Some(vec![items, first, Step::Close]);
        }
        (Some(name), _) => r.open_call(range, name).with_some(Key::Form, form),
        (None, _) => (!head.is("apply"))
            .then(|| r.open_call(range, "."))?
            .with_some(Key::Form, form)
            .under(Key::Receiver)
            .child(head),
    };
    arguments.push(Step::Close);
    Some(arguments)
}
