//! Finds what a rule changes, so that the rest of a match keeps its layout and its comments.

use super::sheets::Sheets;
use crate::rewrite::plan::Site;
use crate::rewrite::rewriter::Rewriter;
use crate::rewrite::rule::Part;
use crate::syntax::{Hint, local_name, remote, takes_piped_argument};
use crate::tree::{Kind, NodeId, Symbol, sym};
use rustc_hash::FxHashMap;

/// `old` is in the subject and `new` in the replacement.
#[derive(Clone, Copy)]
pub enum Change {
    Node {
        old: NodeId,
        new: NodeId,
    },
    /// The arguments stay.
    Callee {
        old: NodeId,
        new: NodeId,
    },
}

/// None if the whole match must be written anew.
pub fn changes(rewriter: &Rewriter, sheets: &Sheets, site: &Site) -> Option<Vec<Change>> {
    let (forest, form, rule) = (&rewriter.forest, &rewriter.form, &rewriter.rules[site.found.rule]);
    let nodes = &forest.tree.nodes;
    let met: FxHashMap<_, _> = site.found.met.iter().copied().collect();
    let (mut pending, mut changes) = (vec![(rule.pattern, rule.replacement)], Vec::new());
    let (mut befores, mut afters) = (Vec::new(), Vec::new());
    while let Some((before, new)) = pending.pop() {
        let (old, parts) = (met.get(&before).copied(), [before, new].map(|id| rule.part(id)));
        let is_kept = match parts {
            [Some(Part::Hole(ours)), Some(Part::Hole(theirs))] => {
                ours == theirs && Some(site.found.values[ours]) == old
            }
            [Some(ours), theirs] => Some(ours) == theirs,
            _ => false,
        };
        if is_kept {
            continue;
        }
        let heads = [before, new].map(|id| form.head(forest, id));
        form.children(forest, before, &mut befores);
        form.children(forest, new, &mut afters);
        let is_alike = parts == [None, None] && (heads[0] == before) == (heads[1] == new);
        let [called, calls] = heads.map(|head| function(rewriter, head));
        let [skipped, skips] = heads.map(|head| usize::from(nodes.kind(head) == Kind::Apply));
        let is_same =
            form.has_same_label(forest, heads[0], heads[1]) && befores.len() == afters.len();
        // A `_` of the pattern may have met anything.
        let is_wildcard = local_name(nodes.kind(before)) == Some(sym::UNDERSCORE);
        if is_alike && is_same && called == calls && !is_wildcard {
            pending.extend(befores.iter().copied().zip(afters.iter().copied()));
            continue;
        }
        let old = old?;
        let old_head = form.head(forest, old);
        let is_written = |head, name: Option<Symbol>| {
            let token = sheets.token(rewriter, head).map(|token| token.of(sheets.text(head)));
            forest.hints[head] != Hint::NoParentheses
                && name.is_some_and(|name| token == Some(forest.tree.pool.spelling(name)))
        };
        if is_alike
            && befores.len() - skipped == afters.len() - skips
            && is_written(old_head, called)
            && is_written(heads[1], calls)
        {
            changes.push(Change::Callee { old: old_head, new: heads[1] });
            pending.extend(befores[skipped..].iter().copied().zip(afters[skips..].iter().copied()));
        } else if before != rule.pattern
            && [old, new].iter().all(|&id| rewriter.is_expression(id) && sheets.is_own(rewriter, id))
            && sheets.has_room(rewriter, &site.found, old, new)
            && sheets.has_room(rewriter, &site.found, new, new)
            // Taking stages off a pipeline, or adding some, is done for the match as a whole.
            && (rewriter.pipeline(site).is_none() || old != rewriter.parents[old].next() || !nodes.is_call(rewriter.parents[old], sym::PIPE))
        {
            changes.push(Change::Node { old, new });
        } else {
            return None;
        }
    }
    Some(changes)
}

/// The name of the function that `head` calls.
fn function(rewriter: &Rewriter, head: NodeId) -> Option<Symbol> {
    let forest = &rewriter.forest;
    match rewriter.form.label(forest, head) {
        kind @ Kind::Call(name) => takes_piped_argument(&forest.tree.pool, kind).then_some(name),
        Kind::Apply => remote(&forest.tree.nodes, head).map(|(_, name)| name),
        _ => None,
    }
}
