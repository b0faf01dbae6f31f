//! The complexity and the nesting of a clause, as it was written. docs/facts.md has the rules.

use super::extent::Words;
use super::print::Printed;
use super::sugar::{self, Sugar};
use super::{Analysis, Parts};
use crate::syntax::keyword;
use crate::tree::{Kind, NodeId, sym};
use rustc_hash::FxHashMap;

pub fn measure(
    analysis: &Analysis,
    parts: Parts,
    sugar: &FxHashMap<NodeId, Sugar>,
    printed: &Printed,
    written: Option<&Words>,
) -> (u32, u32) {
    let (tree, nodes) = (&analysis.module.tree, &analysis.module.tree.nodes);
    let (mut branches, mut operators, mut depth, mut open) = (0, 0, 0, Vec::new());
    for id in nodes
        .span(parts.whole)
        .map(NodeId::new)
        .filter(|&id| nodes[id].arity > 0 && printed.shows(id))
    {
        let arms = |key| {
            keyword(nodes, id, key)
                .filter(|&arms| nodes.kind(arms) == Kind::List)
                .map_or(0, |arms| nodes[arms].arity)
        };
        let beyond_first = || arms(sym::DO).saturating_sub(1);
        branches += match (sugar.get(&id), nodes.kind(id)) {
            (Some(Sugar::If { .. }), _) => 1,
            (Some(Sugar::Logic(..)), _) => {
                operators += 1;
                continue;
            }
            (Some(_), _) => continue,
            (_, Kind::Call(sym::CASE | sym::COND)) => beyond_first(),
            (_, Kind::Call(sym::RECEIVE)) => beyond_first() + arms(sym::AFTER),
            (_, Kind::Call(sym::TRY)) => arms(sym::RESCUE) + arms(sym::CATCH),
            (_, Kind::Call(sym::WITH)) => {
                nodes.children(id).filter(|&clause| nodes.is_call(clause, sym::GENERATOR)).count()
                    as u32
                    + arms(sym::ELSE)
            }
            (_, Kind::Call(sym::FOR)) => 0,
            (_, Kind::Call(sym::FN)) if sugar::capture(tree, id).is_none() => nodes[id].arity - 1,
            _ => {
                operators += u32::from(
                    matches!(sugar::erlang(tree, id), Some(("andalso" | "orelse", _)))
                        && !printed.is_membership(id),
                );
                continue;
            }
        };
        while open.pop_if(|end| *end <= id).is_some() {}
        open.push(nodes.after(id));
        depth = depth.max(open.len() as u32);
    }
    // `is_struct/1` and the user's own guards expand to operators that nobody wrote here.
    (
        1 + branches + written.map_or(operators, |words| operators.min(words.boolean_operators)),
        depth,
    )
}
