//! Counts the nodes of a term without building anything.
//!
//! Twenty-five nested `{x, x}` are 67 million nodes. Counting refuses them in a fraction of the
//! time and none of the memory that decoding would take to reach the limit.

use super::{Heap, Raw};
use crate::problem::Problem;
use homolog_core::limits::{MAX_DEPTH, MAX_NODES};
use homolog_core::tree::sym;

pub fn count_nodes<'a>(heap: Heap<'a>, root: Raw<'a>) -> Result<usize, Problem<'a>> {
    let block = Raw::from(super::atoms::common_atoms(heap).known[sym::BLOCK.index()]);
    let (mut nodes, mut wrappers) = (1, 0);
    let mut pending = vec![root];
    while let Some(term) = pending.pop() {
        let before = pending.len();
        let mut push_elements = |list| pending.extend(heap.elements(list).take(MAX_NODES));
        match heap.tuple(term) {
            None => push_elements(term),
            Some(&[left, right]) => pending.extend([left, right]),
            Some(&[form, _, arguments]) => {
                push_elements(arguments);
                if form == block && pending.len() == before + 1 {
                    // Not a node of the tree. A literal has two of these at most.
                    wrappers += 1;
                    nodes -= 1;
                } else if heap.tuple(form).is_some_and(|callee| callee.len() > 1) {
                    pending.push(form);
                }
            }
            Some(_) => {}
        }
        nodes += pending.len() - before;
        if nodes > MAX_NODES || wrappers > 2 * nodes + MAX_DEPTH as usize {
            return Err(if nodes > MAX_NODES {
                Problem::TooManyNodes
            } else {
                Problem::TooDeep(None)
            });
        }
    }
    Ok(nodes)
}
