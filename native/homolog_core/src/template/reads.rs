//! Which variables of the code around it a `~H` sigil reads.

use super::tokens::Braces;
use super::{Expanded, Reading, sigils};
use crate::scope::{Binding, resolve};
use crate::syntax::role::roles;
use crate::tree::{Kind, NodeId, PerNode, Tree, sym};
use rustc_hash::FxHashSet;

/// The names, with `assigns` among them.
///
/// Where the template cannot be read, each of its words is taken for a variable, so that no
/// variable that it does read is missed.
pub fn variables_read(tree: &Tree, sigil: NodeId) -> FxHashSet<String> {
    let text = sigils::text(tree, sigil).unwrap_or("");
    let mut names = free_variables(text).unwrap_or_else(|| {
        let words =
            text.split(|it: char| it.is_ascii() && !it.is_ascii_alphanumeric() && it != '_');
        words.flat_map(|word| [word.into(), format!("{word}?"), format!("{word}!")]).collect()
    });
    names.insert(tree.pool.spelling(sym::ASSIGNS).into());
    names
}

fn free_variables(text: &str) -> Option<FxHashSet<String>> {
    // A template within a template is not read, and so resolving this one does not recurse.
    let reading =
        (!text.contains("~H")).then_some(Reading { braces: Braces::Code, answers: &|_| None });
    let expanded = Expanded::of_template(text, reading?).ok()?;
    let tree = Some(&expanded.tree).filter(|_| expanded.notes.faults.is_empty())?;
    let mut bindings = PerNode::filled(&tree.nodes, Binding::None);
    resolve(tree, &roles(tree), NodeId::ROOT, &mut bindings);
    let free = |id: NodeId| match (tree.nodes.kind(id), bindings[id]) {
        (Kind::Variable(it), Binding::Free { .. }) if it.context != sym::AT => {
            Some(tree.pool.spelling(it.name).into())
        }
        _ => None,
    };
    Some(tree.nodes.ids().filter_map(free).collect())
}
