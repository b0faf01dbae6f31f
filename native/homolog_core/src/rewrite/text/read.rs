//! Joins a parsed subject and parsed rules into one forest. Knows nothing of which parser read them.

use super::sheets::{Sheet, Sheets};
use crate::parser::Parsed;
use crate::rewrite::rewriter::Rewriter;
use crate::rewrite::rule::Refusal;
use crate::scope::Forest;
use crate::syntax::Hint;
use crate::tree::{Builder, Kind, NodeId, PerNode, Pool, Tree, Variable};

/// A text with its tree.
pub type Written<'s> = (&'s str, Parsed<'s>);

/// Each rule is its pattern, and then its replacement unless it is only for a search.
pub fn read<'s, const SIDES: usize>(
    (text, Parsed { tree, hints, ranges, lexed }): Written<'s>,
    rules: Vec<[Written<'s>; SIDES]>,
) -> Result<(Rewriter<'s>, Sheets<'s>), Refusal> {
    // The subject is by far the largest tree, so the rules move into its pool.
    let Tree { nodes, mut pool } = tree;
    let mut joined = Builder::with_capacity(nodes.count() + 64);
    let mut all_hints = [&[Hint::None], &hints.0[..]].concat();
    let mut sheets = vec![Sheet { root: NodeId::ROOT.next(), text, lexed, ranges }];
    joined.push(Kind::List, 1 + rules.len() as u32);
    nodes.iter().for_each(|node| joined.push(node.kind, node.arity));
    for sides in rules {
        joined.push(Kind::List, SIDES as u32);
        all_hints.push(Hint::None);
        for (text, Parsed { tree, hints, ranges, lexed }) in sides {
            sheets.push(Sheet { root: NodeId::new(joined.count()), text, lexed, ranges });
            all_hints.extend(hints.0);
            for node in tree.nodes.iter() {
                joined.push(moved(node.kind, &tree.pool, &mut pool), node.arity);
            }
        }
    }
    let forest = Forest::new(Tree { nodes: joined.finish(), pool }, PerNode(all_hints));
    Ok((Rewriter::new(forest)?, Sheets(sheets)))
}

fn moved(kind: Kind, from: &Pool, to: &mut Pool) -> Kind {
    let mut symbol = |name| to.intern(from.spelling(name));
    match kind {
        Kind::Atom(name) => Kind::Atom(symbol(name)),
        Kind::Call(name) => Kind::Call(symbol(name)),
        Kind::Variable(variable) => Kind::Variable(Variable::plain(symbol(variable.name))),
        Kind::String(text) => Kind::String(to.add_bytes(from.bytes(text).to_vec())),
        Kind::BigInteger(digits) => Kind::BigInteger(to.add_bytes(from.bytes(digits).to_vec())),
        other => other,
    }
}
