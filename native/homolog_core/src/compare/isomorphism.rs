//! Whether renaming the declarations of one tree gives the other.

use super::{Finding, NormalForm, Verdict, Walk};
use crate::scope::{Forest, Name};
use crate::tree::NodeId;
use rustc_hash::{FxHashMap, FxHashSet};

/// Each left declaration with its right one; a free variable that was mapped is there by its first
/// use. Or else the differences, and the references that no one-to-one map can reconcile.
pub fn isomorphism(
    forest: &Forest,
    form: NormalForm,
    roots: [NodeId; 2],
) -> Result<Vec<(NodeId, NodeId)>, Vec<Finding>> {
    let maps_free = form.maps_free_variables;
    let mut walk = Walk::new(forest, form, roots);
    let (mut map, mut references, mut obstacles) = (Bijection::default(), Vec::new(), Vec::new());
    while let Some(finding) = walk.step(forest) {
        match finding.verdict {
            Verdict::Same => {}
            Verdict::Difference => obstacles.push(finding),
            Verdict::Declaration if map.relate(forest, finding, maps_free) => {}
            // A call may come before its function, and it is the call that would be wrong.
            Verdict::Declaration | Verdict::Reference => references.push(finding),
        }
    }
    let mut reported = FxHashSet::default();
    for finding in references {
        let names = [finding.left, finding.right].map(|id| forest.name(id));
        if !map.relate(forest, finding, maps_free) && reported.insert(names) {
            obstacles.push(Finding { verdict: Verdict::Reference, ..finding });
        }
    }
    obstacles.sort_by_key(|finding| finding.left);
    if obstacles.is_empty() { Ok(map.pairs) } else { Err(obstacles) }
}

#[derive(Default)]
struct Bijection {
    forward: FxHashMap<Name, Name>,
    taken: FxHashSet<Name>,
    pairs: Vec<(NodeId, NodeId)>,
}

impl Bijection {
    /// False if either name has another partner.
    fn relate(&mut self, forest: &Forest, found: Finding, maps_free: bool) -> bool {
        let (Some(left), Some(right)) = (forest.name(found.left), forest.name(found.right)) else {
            return false;
        };
        let pair = match (left, right) {
            (Name::Declared(left), Name::Declared(right)) => (left, right),
            (Name::Free { .. }, Name::Free { .. }) if maps_free => (found.left, found.right),
            _ => return left == right,
        };
        if let Some(&partner) = self.forward.get(&left) {
            return partner == right;
        }
        let is_new = self.taken.insert(right);
        if is_new {
            self.forward.insert(left, right);
            self.pairs.push(pair);
        }
        is_new
    }
}
