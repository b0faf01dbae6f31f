//! Recognizes what `if`, `&&` and their kin expand to.

use super::extent::Words;
use super::{Head, Module};
use crate::syntax::{keyword, remote};
use crate::tree::{Kind, NodeId, Nodes, Tree, sym};
use rustc_hash::FxHashMap;

/// What a `case` was written as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sugar {
    If {
        yes: NodeId,
        no: NodeId,
    },
    /// `and`, `or`, `&&` or `||`, with its right side.
    Logic(&'static str, NodeId),
    Not,
    NotNot,
    /// The inner working of some other macro, such as `match?`.
    Machinery,
}

/// The name and the arguments of a call on `:erlang`.
pub fn erlang<'t>(Tree { nodes, pool }: &'t Tree, id: NodeId) -> Option<(&'t str, NodeId)> {
    let (module, name) = remote(nodes, id)?;
    (nodes.kind(module) == Kind::Atom(sym::ERLANG))
        .then(|| (pool.spelling(name), nodes.after(id.next())))
}

/// The one pattern of each arm, with its body.
fn arms(nodes: &Nodes, case: NodeId) -> Option<Vec<(NodeId, NodeId)>> {
    let arm = |arm| {
        nodes
            .call(arm, sym::ARROW)
            .and_then(|[head, body]| Some((nodes.exactly::<1>(head)?[0], body)))
    };
    nodes.children(keyword(nodes, case, sym::DO)?).map(arm).collect()
}

pub fn recognize(
    module: &Module,
    clause: NodeId,
    head: &Head,
    written: Option<&Words>,
) -> FxHashMap<NodeId, Sugar> {
    let nodes = &module.tree.nodes;
    let cases =
        nodes.span(clause).map(NodeId::new).filter(|&id| nodes.call::<2>(id, sym::CASE).is_some());
    let readings: Vec<_> = cases.filter_map(|id| Some((id, read(module, id, head)?))).collect();
    // `!a` and `if a, do: false, else: true` expand alike. The `if`s in the source decide.
    let mut unclaimed: FxHashMap<u32, usize> = FxHashMap::default();
    written
        .iter()
        .flat_map(|words| &words.conditional_lines)
        .for_each(|&line| *unclaimed.entry(line).or_default() += 1);
    let mut claim = |id: NodeId| {
        unclaimed
            .get_mut(&module.notes[id].line)
            .filter(|left| **left > 0)
            .map(|left| *left -= 1)
            .is_some()
    };
    readings
        .iter()
        .filter(|(_, (sugar, _))| matches!(sugar, Sugar::If { .. }))
        .for_each(|&(id, _)| _ = claim(id));
    readings
        .into_iter()
        .map(|(id, (likely, other))| (id, other.filter(|_| claim(id)).unwrap_or(likely)))
        .collect()
}

/// The likely reading of a `case`, and the `if` that it could also be.
fn read(module: &Module, case: NodeId, head: &Head) -> Option<(Sugar, Option<Sugar>)> {
    let (nodes, is_boolean) = (&module.tree.nodes, module.notes[case].is_boolean);
    let arms = arms(nodes, case)?;
    let (is_true, is_false) = (
        |id| nodes.kind(id) == Kind::Atom(sym::TRUE),
        |id| nodes.kind(id) == Kind::Atom(sym::FALSE),
    );
    let context = |id| match nodes.kind(id) {
        Kind::Variable(variable) if variable.context != sym::NIL => Some(variable.context),
        _ => None,
    };
    // `x when x in [false, nil]`
    let falsy = |id| {
        nodes
            .call(id, sym::WHEN)
            .map(|[variable, _]| variable)
            .filter(|&variable| context(variable) == Some(sym::KERNEL))
    };
    let is_same = |left, right| nodes[right].arity == 0 && nodes.kind(left) == nodes.kind(right);
    Some(match arms[..] {
        [(first, no), (second, yes)] if is_boolean => {
            let (conditional, is_strict) =
                (Sugar::If { yes, no }, is_false(first) && is_true(second));
            let likely = match () {
                () if is_true(no) && is_false(yes) => Sugar::Not,
                () if is_false(no) && is_true(yes) => Sugar::NotNot,
                () if is_strict && is_false(no) => Sugar::Logic("and", yes),
                () if is_strict && is_true(yes) => Sugar::Logic("or", no),
                () => return Some((conditional, None)),
            };
            (likely, Some(conditional))
        }
        [(first, no), (_, yes), (_, _)] if is_boolean && is_false(first) => {
            // The third arm raises `{:badbool, operator, value}`.
            let mut operators = nodes.span(arms[2].1).map(|id| nodes.kind(NodeId::new(id)));
            let is_and = operators.any(|kind| kind == Kind::Atom(sym::AND));
            (if is_and { Sugar::Logic("and", yes) } else { Sugar::Logic("or", no) }, None)
        }
        [(first, no), (_, yes)] if falsy(first).is_some_and(|variable| is_same(variable, no)) => {
            (Sugar::Logic("&&", yes), None)
        }
        [(first, no), (second, yes)] if falsy(first).is_some() && is_same(second, yes) => {
            (Sugar::Logic("||", no), None)
        }
        [.., (last, _)]
            if context(last).is_some_and(|context| {
                Some(context) != head.generator || context == sym::KERNEL
            }) =>
        {
            (Sugar::Machinery, None)
        }
        _ => return None,
    })
}

/// The subject and the members of what `x in [1, 2]` expands to in a guard.
pub fn membership(tree: &Tree, mut id: NodeId) -> Option<(NodeId, Vec<NodeId>)> {
    let (nodes, mut tests) = (&tree.nodes, Vec::new());
    let compares = |test| {
        erlang(tree, test)
            .filter(|&(name, _)| name == "=:=" && nodes[test].arity == 3)
            .map(|(_, left)| left)
    };
    while let Some(("orelse", left)) = erlang(tree, id).filter(|_| nodes[id].arity == 3) {
        tests.push(compares(nodes.after(left))?);
        id = left;
    }
    let subject = compares(id)
        .filter(|&subject| !tests.is_empty() && matches!(nodes.kind(subject), Kind::Variable(_)))?;
    tests.iter().all(|&left| nodes.kind(left) == nodes.kind(subject)).then_some(())?;
    Some((
        subject,
        [subject].into_iter().chain(tests.into_iter().rev()).map(NodeId::next).collect(),
    ))
}

/// The subject and the bounds of what `x in 1..5` expands to.
pub fn range_membership(tree: &Tree, id: NodeId) -> Option<[NodeId; 3]> {
    let nodes = &tree.nodes;
    let call = |id, name: &str, arity: u32| {
        erlang(tree, id)
            .filter(|&(found, _)| found == name && nodes[id].arity == arity + 1)
            .map(|(_, first)| first)
    };
    let is_integer = call(id, "andalso", 2)?;
    let (subject, least) =
        (call(is_integer, "is_integer", 1)?, call(nodes.after(is_integer), "andalso", 2)?);
    let bounds = [call(least, ">=", 2)?, call(nodes.after(least), "=<", 2)?];
    let is_subject = |left| {
        matches!(nodes.kind(left), Kind::Variable(_)) && nodes.kind(left) == nodes.kind(subject)
    };
    bounds.into_iter().all(is_subject).then(|| [subject, bounds[0].next(), bounds[1].next()])
}

/// The parameters and the body of the `fn` that `&f(&1 + 1)` expands to.
pub fn capture(Tree { nodes, pool }: &Tree, id: NodeId) -> Option<(NodeId, NodeId)> {
    let [head, body] = nodes.call(nodes.call::<1>(id, sym::FN)?[0], sym::ARROW)?;
    let is_argument = |id| match nodes.kind(id) {
        Kind::Variable(variable) => {
            let name = pool.spelling(variable.name);
            pool.spelling(variable.context) == "elixir_fn"
                || name.starts_with('&')
                || name == "capture" && variable.counter > 0
        }
        _ => false,
    };
    (nodes[head].arity > 0 && nodes.children(head).all(is_argument)).then_some((head, body))
}
