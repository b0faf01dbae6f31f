//! Names for a new function and its parameters.

use super::site::Site;
use super::{Source, kernel};
use crate::syntax::{definition_head, remote};
use crate::tree::{Kind, NodeId, sym};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    Private,
    /// Other modules call the function.
    Public,
}

/// `base`, or else the first of `base_2`, `base_3` and so on that is free.
pub fn unique(base: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let (stem, mark) = base.split_at(base.trim_end_matches(['?', '!']).len());
    let numbered = (2..).map(|number| format!("{stem}_{number}{mark}"));
    let mut names = [base.to_owned()].into_iter().chain(numbered);
    names.find(|name| !is_taken(name) && !kernel::is_reserved(name)).unwrap_or_default()
}

fn stem(name: &str) -> &str {
    let is_word = name.starts_with(|first: char| first.is_lowercase() || first == '_');
    if is_word { name.trim_start_matches("do_").trim_matches(['_', '?', '!']) } else { "" }
}

/// The name of what is called last in `id`.
fn last_call(source: &Source, mut id: NodeId) -> Option<&str> {
    let nodes = source.nodes();
    while let Some([_, right]) = nodes.call(id, sym::PIPE).or(nodes.call(id, sym::MATCH)) {
        id = right;
    }
    let name = remote(nodes, id)
        .map_or(source.name(id), |(_, name)| source.forest.tree.pool.spelling(name));
    Some(stem(name))
        .filter(|name| !name.is_empty() && !kernel::is_reserved(name) && nodes[id].arity > 0)
}

/// Names a function after what it returns, or else after the functions that the copies are in.
pub fn function(
    sources: &[&Source],
    sites: &[Site],
    returns: &[String],
    visibility: Visibility,
) -> String {
    let full_name = |site: &Site| site.function_name(sources[site.file]).unwrap_or("");
    let owner = |site| stem(full_name(site));
    let ends_all = |mark: &&str| sites.iter().all(|it| full_name(it).ends_with(mark));
    let mark = ["?", "!"].into_iter().find(ends_all).unwrap_or("");
    let (first, source) = (owner(&sites[0]), sources[sites[0].file]);
    let is_shared =
        |word: &&str| sites.iter().all(|site| owner(site).split('_').any(|it| it == *word));
    let common = first.split('_').filter(is_shared).collect::<Vec<_>>().join("_");
    let is_all = sites[0].is_function
        || sites[0].definition(source).is_some_and(|it| source.body(it) == sites[0].roots);
    let call = sites[0].roots.last().and_then(|&last| last_call(source, last));
    let call = call.filter(|&name| name != common && !sites[0].is_function);
    match (returns, call) {
        ([only], _) => format!("build_{}", stem(only)),
        ([left, right], _) => format!("{}_and_{}", stem(left), stem(right)),
        _ if common.len() > 2 && is_all && visibility == Visibility::Public => common + mark,
        _ if common.len() > 2 && is_all => format!("do_{common}{mark}"),
        (_, Some(call)) if common.len() > 2 => format!("{call}_for_{common}"),
        (_, Some(call)) => format!("shared_{call}"),
        _ if common.len() > 2 => format!("shared_{common}"),
        _ if first.is_empty() => "shared_code".into(),
        _ => format!("shared_{first}"),
    }
}

/// Names the arguments of a function that only passes them on, after the variables in its `clauses`.
pub fn arguments(source: &Source, clauses: &[NodeId]) -> Vec<String> {
    let (nodes, mut names) = (source.nodes(), Vec::<String>::new());
    let heads: Vec<_> = clauses.iter().filter_map(|&it| definition_head(nodes, it)).collect();
    // A guarded clause may call its argument `list`, although the other clauses take no list.
    let is_general =
        |&&head: &&NodeId| heads.len() == 1 || !nodes.is_call(source.parent(head), sym::WHEN);
    for index in 0..nodes[heads[0]].arity as usize {
        let name = (heads.iter().filter(is_general))
            .filter_map(|&head| nodes.children(head).nth(index))
            .map(|it| nodes.call(it, sym::MATCH).map_or(it, |[_, name]| name))
            .filter(|&it| source.forest.bindings[it].is_variable())
            .map(|it| source.name(it).trim_start_matches('_'))
            .find(|it| it.starts_with(char::is_lowercase));
        names.push(unique(name.unwrap_or("value"), |name| names.iter().any(|it| it == name)));
    }
    names
}

/// Names a parameter after the key or the variable that takes its value, or else after its type.
pub fn parameter(source: &Source, id: NodeId) -> String {
    let (nodes, parent) = (source.nodes(), source.parent(id));
    let given = match (nodes.kind(parent), nodes.kind(parent.next())) {
        _ if nodes[id].arity == 0 && !source.name(id).is_empty() => source.name(id),
        _ if parent.next() == id => "",
        (Kind::Pair, Kind::Atom(key)) if !crate::syntax::is_block_key(key) => {
            source.forest.tree.pool.spelling(key)
        }
        (Kind::Call(sym::MATCH), Kind::Variable(_)) => source.name(parent.next()),
        _ => "",
    };
    let is_word = stem(given).bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
        && !matches!(given, "ok" | "error");
    match nodes.kind(id) {
        _ if is_word && !stem(given).is_empty() => stem(given),
        Kind::String(_) => "text",
        Kind::Integer(_) | Kind::Float(_) => "number",
        Kind::Atom(sym::TRUE | sym::FALSE) => "flag",
        Kind::Atom(_) => "tag",
        Kind::Call(sym::ALIASES) => "module",
        _ => "value",
    }
    .into()
}
