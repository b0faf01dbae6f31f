//! Checks edited files against the old ones. Outside the copies they must be the same code with the same
//! meanings, and each new call, inlined again, must be isomorphic to what it replaced. No normal form is used.

use super::Source;
use super::inlining::Inlining;
use super::names::Origin;
use super::site::{Module, Site};
use crate::compare::generalize::{label, parts};
use crate::syntax::keyword;
use crate::tree::{NodeId, sym};
use rustc_hash::FxHashMap;

/// What a fix of Elixir code claims to do.
pub struct Record {
    pub replaced: Vec<Replaced>,
    pub function: String,
    /// The module that has the function.
    pub home: Module,
    /// False if one of the copies already was the function.
    pub is_new: bool,
}

pub struct Replaced {
    pub site: Site,
    /// Set if the copy is a function that was removed. These now call the shared one.
    pub callers: Option<Vec<NodeId>>,
}

pub fn verify(old: &[&Source], new: &[&Source], record: &Record) -> bool {
    let check = || {
        let outcomes: Vec<_> = (0..old.len())
            .map(|file| align(old[file], new[file], file, record))
            .collect::<Option<_>>()?;
        let (home, module) = (new[record.home.file], outcomes[record.home.file].home?);
        let is_named = |&id: &NodeId| home.defines(id, &record.function);
        let named: Vec<_> = home.body(module).into_iter().filter(is_named).collect();
        record.replaced.iter().try_for_each(|Replaced { site, callers }| {
            let (new, calls) = (new[site.file], &outcomes[site.file].calls);
            let mut inlining =
                Inlining::new([old[site.file], new, home], site, record.home.holds(site));
            let Some(callers) = callers else {
                return inlining.check(*calls.get(&site.roots[0])?, &named, module, record);
            };
            let is_redirected = |id| {
                calls
                    .get(id)
                    .is_some_and(|&it| calls_home(new, it, (home, module), &record.function))
            };
            callers.iter().all(is_redirected).then(|| inlining.check_retired(&named))?
        })
    };
    check().is_some()
}

/// Returns true if `call` calls the function `name` of `module`.
pub fn calls_home(
    source: &Source,
    call: NodeId,
    (home, module): (&Source, NodeId),
    name: &str,
) -> bool {
    source.callee(call).filter(|it| it.name == name).is_some_and(|callee| match callee.origin {
        Origin::Own => std::ptr::eq(source, home) && source.module_around(call) == Some(module),
        Origin::Module(called) => home.defined_module(module).as_deref() == Some(called),
        _ => false,
    })
}

/// The children of two nodes in pairs, if the nodes themselves are the same. A call may have gained
/// or lost its module.
pub fn pair_up(
    (old, before): (&Source, NodeId),
    (new, after): (&Source, NodeId),
    in_one_module: bool,
) -> Option<Vec<(NodeId, NodeId)>> {
    let is_spelled_alike = label(&old.forest, before) == label(&new.forest, after);
    let children = || parts(&old.forest, before).zip(parts(&new.forest, after)).collect();
    match (old.callee(before), new.callee(after)) {
        (None, None) => is_spelled_alike.then(children),
        (Some(was), Some(is)) if is_spelled_alike && in_one_module => {
            ((was.origin, was.is_macro) == (is.origin, is.is_macro)).then(children)
        }
        (Some(was), Some(is)) => {
            let has_come_home = is.origin == Origin::Own
                && was.name == is.name
                && new
                    .module_around(after)
                    .and_then(|it| new.defined_module(it))
                    .is_some_and(|it| was.origin == Origin::Module(&it));
            let is_same =
                (was.is_same(&is) || has_come_home) && old.arity(before) == new.arity(after);
            is_same.then(|| old.arguments(before).zip(new.arguments(after)).collect())
        }
        _ => None,
    }
}

#[derive(Default)]
struct Aligned {
    /// The node that replaced each copy or redirected call, by the first node of that.
    calls: FxHashMap<NodeId, NodeId>,
    /// The function's module in the edited file, if it is in this one.
    home: Option<NodeId>,
}

/// A module and a call are compared by what they stand for, so the directives need not be. A `use` does
/// more than that.
pub fn is_compared(source: &Source, id: NodeId) -> bool {
    !source.is_directive(id) || source.nodes().is_call(id, sym::USE)
}

/// The statements of a home's body less those that a fix adds for its function's sake: `use` lines
/// that `old` lacks, and the `@doc false` above the function.
pub fn without_additions(
    old: &Source,
    new: &Source,
    mut body: Vec<NodeId>,
    function: &str,
) -> Option<Vec<NodeId>> {
    let first = body.iter().position(|&id| new.defines(id, function))?;
    let declares = |&id: &NodeId| {
        matches!(new.name(id), "attr" | "slot") || new.code(id) == Some("@doc false")
    };
    let start = first - body[..first].iter().rev().take_while(|it| declares(it)).count();
    body.drain(start..first);
    let was_there = |id| old.directives.iter().any(|&it| old.code(it) == new.code(id));
    body.retain(|&id| !new.defines(id, function) && (!new.is_directive(id) || was_there(id)));
    Some(body)
}

/// Walks a file and its edited version together. None if they differ outside the copies.
fn align(old: &Source, new: &Source, file: usize, record: &Record) -> Option<Aligned> {
    let replaced: Vec<_> = record.replaced.iter().filter(|it| it.site.file == file).collect();
    let callers: Vec<_> =
        replaced.iter().flat_map(|it| it.callers.iter().flatten().copied()).collect();
    let (mut aligned, mut pending) = (Aligned::default(), vec![(NodeId::ROOT, NodeId::ROOT)]);
    let mut home_body = (record.home.file == file)
        .then(|| keyword(old.nodes(), record.home.node, sym::DO))
        .flatten();
    let has_same_directives = Iterator::eq(
        old.directives.iter().map(|&it| old.code(it)),
        new.directives.iter().map(|&it| new.code(it)),
    );
    while let Some((before, after)) = pending.pop() {
        let mut planned = replaced
            .iter()
            .map(|it| it.site.roots[0])
            .chain(home_body)
            .chain(callers.iter().copied());
        if has_same_directives
            && !planned.any(|id| old.nodes().holds(before, id))
            && is_identical(old, before, new, after)
        {
            continue;
        }
        let is_home = record.home == Module { file, node: before };
        aligned.home = aligned.home.or(is_home.then_some(after));
        // A body of one statement is visited twice: as the body, and then as that statement.
        let is_body = home_body.take_if(|body| *body == before).is_some();
        let is_block = is_body
            || old.nodes().is_call(before, sym::BLOCK)
            || new.nodes().is_call(after, sym::BLOCK);
        if callers.contains(&before) {
            aligned.calls.insert(before, after);
            (old.arity(before) == new.arity(after))
                .then(|| pending.extend(old.arguments(before).zip(new.arguments(after))))?;
        } else if is_block {
            let (mut left, mut right) = (old.statements(before), new.statements(after));
            let is_gone = |id| {
                replaced
                    .iter()
                    .any(|it| it.site.roots[usize::from(it.callers.is_none())..].contains(&id))
            };
            left.retain(|&id| is_compared(old, id) && !is_gone(id));
            right.retain(|&id| is_compared(new, id));
            if is_body && record.is_new {
                right = without_additions(old, new, right, &record.function)?;
            }
            (left.len() == right.len()).then(|| pending.extend(left.into_iter().zip(right)))?;
        } else if replaced.iter().any(|it| it.site.roots[0] == before) {
            aligned.calls.insert(before, after);
        } else {
            pending.extend(pair_up((old, before), (new, after), true)?);
        }
    }
    Some(aligned)
}

/// A quick test that accepts nearly all of a file: the same nodes in the same order.
fn is_identical(old: &Source, before: NodeId, new: &Source, after: NodeId) -> bool {
    let describe = |source: &Source, id| (source.nodes()[id].arity, label(&source.forest, id));
    let mut pairs = old.subtree(before).zip(new.subtree(after));
    old.nodes()[before].size == new.nodes()[after].size
        && pairs.all(|(left, right)| describe(old, left) == describe(new, right))
}
