//! The value of a `class` attribute, written so that the order of the names makes no difference.

use super::code::Code;
use super::output::Output;
use super::{Markup, spaced};
use crate::outline::{Key, mix, own_label};
use crate::source::ByteRange;
use crate::syntax::section_key;
use crate::tree::{Kind, NodeId, Pool, sym};
use rustc_hash::FxHashSet;

/// The class names in `texts`, sorted.
pub fn sorted<'t>(texts: impl IntoIterator<Item = &'t str>) -> String {
    let mut names: Vec<_> = texts.into_iter().flat_map(str::split_ascii_whitespace).collect();
    names.sort_unstable();
    spaced(names.iter().copied(), names.iter().map(|name| name.len() + 1).sum())
}

/// Joins the fixed names of `["a", @on && "b", "c #{@d}"]` in one string, and sorts the other items.
pub fn lower(code: &Code, root: NodeId, output: &mut Output) {
    let (Code { nodes, ranges, .. }, pool) = (code, &output.pool);
    let is_list = nodes.kind(root) == Kind::List;
    let (mut fixed, mut range, mut others) = (Vec::new(), None::<ByteRange>, Vec::new());
    for item in nodes.children(root).filter(|_| is_list).chain((!is_list).then_some(root)) {
        if let Some(names) = string(pool, nodes.kind(item)) {
            fixed.push(names);
            range = [range, ranges[item]].into_iter().flatten().reduce(ByteRange::join);
        } else if let Some(names) = word_list(code, pool, item) {
            fixed.push(names);
        } else {
            fixed.extend(text_parts(code, pool, item).map(|(_, [_, whole, _])| whole));
            others.push(item);
        }
    }
    // By form first, so that other names or values leave the order as it is.
    others.sort_by_cached_key(|&item| {
        let kinds = nodes.span(item).map(|id| nodes.kind(NodeId::new(id)));
        let strings = sorted(kinds.clone().filter_map(|kind| string(pool, kind)));
        (kinds.fold(0, |key, kind| mix(key, form(pool, kind))), strings)
    });
    let names = Some(sorted(fixed)).filter(|names| !names.is_empty() || others.is_empty());
    let count = others.len() + usize::from(names.is_some());
    if count > 1 {
        output.push(Kind::List, count as u32, None, Markup::Inner);
    }
    names.into_iter().for_each(|names| output.string(names, range, Markup::Classes));
    others.into_iter().for_each(|item| copy(code, item, output));
}

fn form(pool: &Pool, kind: Kind) -> Key {
    if let Kind::String(_) | Kind::Integer(_) = kind { 0 } else { own_label(kind, pool) }
}

fn string<'p>(pool: &'p Pool, kind: Kind) -> Option<&'p str> {
    if let Kind::String(text) = kind { str::from_utf8(pool.bytes(text)).ok() } else { None }
}

/// The text of a plain `~w(a b)`.
fn word_list<'p>(Code { nodes, .. }: &Code, pool: &'p Pool, id: NodeId) -> Option<&'p str> {
    let [parts, _modifiers] = nodes.call(id, sym::SIGIL_W)?;
    string(pool, nodes.kind(nodes.call::<1>(parts, sym::BITS)?[0]))
}

/// Each text of an interpolated string, cut in three: what touches the code before it, the whole
/// names, and what touches the code after it.
fn text_parts<'p>(
    Code { nodes, .. }: &'p Code,
    pool: &'p Pool,
    id: NodeId,
) -> impl Iterator<Item = (NodeId, [&'p str; 3])> {
    let is_space = |it: char| it.is_ascii_whitespace();
    let parts = nodes.children(id).filter(move |_| nodes.is_call(id, sym::BITS));
    parts.filter_map(move |part| {
        let text = string(pool, nodes.kind(part))?;
        let start = if part == id.next() { 0 } else { text.find(is_space)? };
        let end =
            if nodes.after(part) == nodes.after(id) { text.len() } else { text.rfind(is_space)? };
        Some((part, [&text[..start], &text[start..end], &text[end..]]))
    })
}

/// Copies an item, less the whole names of its text. The strings that it can give are sorted.
fn copy(code: &Code, item: NodeId, output: &mut Output) {
    let Code { nodes, ranges, .. } = code;
    let rest =
        |(id, [start, _, end]): (_, [&str; 3])| (id, format!("{start} {}", end.trim_ascii()));
    let mut rests =
        Vec::from_iter(text_parts(code, &output.pool, item).map(rest)).into_iter().peekable();
    // The `"a b"` of `@size == "a b"` is none of these.
    let mut results = FxHashSet::default();
    for id in nodes.span(item).map(NodeId::new) {
        match nodes.kind(id) {
            Kind::List => results.extend(nodes.children(id)),
            Kind::Call(sym::AND_AND | sym::OR_OR | sym::AND | sym::OR | sym::ARROW) => {
                results.extend(nodes.children(id).last())
            }
            _ => results.extend(section_key(nodes, id).map(|_| id.next().next())),
        }
        let names = string(&output.pool, nodes.kind(id)).filter(|_| results.contains(&id));
        match (names.map(|names| sorted([names])), rests.next_if(|(part, _)| *part == id)) {
            (Some(names), _) => output.string(names, ranges[id], Markup::Classes),
            (_, Some((_, rest))) => output.string(rest, None, Markup::Inner),
            _ => output.push(nodes.kind(id), nodes[id].arity, ranges[id], Markup::Inner),
        }
    }
}
