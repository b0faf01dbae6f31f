//! Which variables of the code around it a template's sigil reads.

use super::tokens::Braces;
use super::{Expanded, Reading, sigils};
use crate::scope::{Binding, resolve};
use crate::syntax::role::roles;
use crate::tree::{Kind, NodeId, PerNode, Tree, sym};
use rustc_hash::FxHashSet;

/// The names, with `assigns` among them.
///
/// Where the template is no HEEx or cannot be read, each of its words is taken for a variable, so that no
/// variable that it does read is missed.
pub fn variables_read(tree: &Tree, sigil: NodeId) -> FxHashSet<String> {
    let text = sigils::text(tree, sigil).unwrap_or("");
    let is_heex = tree.nodes.is_call(sigil, sym::SIGIL_H);
    let mut names = is_heex.then(|| free_variables(text)).flatten().unwrap_or_else(|| {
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
    // How far the `x` of `<% x = 1 %>` reaches is up to LiveView, so a later `x` may be an outer one.
    let (mut is_matched, mut until) = (PerNode::filled(&tree.nodes, false), NodeId::ROOT);
    for id in tree.nodes.ids() {
        is_matched[id] = id < until;
        until = until.max(tree.nodes.call(id, sym::MATCH).map_or(until, |[_pattern, value]| value));
    }
    let may_be_outer = |id| bindings[id].declaration().is_none_or(|at| at != id && is_matched[at]);
    let free = |id: NodeId| match tree.nodes.kind(id) {
        Kind::Variable(it)
            if it.context != sym::AT && bindings[id].is_variable() && may_be_outer(id) =>
        {
            Some(tree.pool.spelling(it.name).into())
        }
        _ => None,
    };
    Some(tree.nodes.ids().filter_map(free).collect())
}
