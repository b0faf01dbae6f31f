//! How the nodes of a template count in an outline.

use super::region::Outlined;
use homolog_core::outline::{Node, Sort, mix};
use homolog_core::template::Markup;
use homolog_core::tree::{Kind, Pool};
use std::ops::Range;

/// Text that is not parsed weighs about as much as the nodes that it would have.
const BYTES_PER_WEIGHT: usize = 12;
/// A long list of class names says more than a short one, but never more than the rest of its tag.
const MAX_CLASSES_WEIGHT: usize = 3;

/// `node` is what the outline of Elixir made of `kind`.
pub fn revise(node: Node, markup: Markup, kind: Kind, pool: &Pool) -> Node {
    let node = Node { in_template: markup.is_in_template(), ..node };
    let weighing = |sort, weight: usize| Node { sort, own_weight: weight.min(255) as u8, ..node };
    match (markup, kind) {
        (Markup::Root, _) => weighing(Sort::Section, 0),
        (Markup::Element, Kind::Call(name)) => {
            let is_component = pool.spelling(name)[1..]
                .starts_with(|first: char| first == '.' || first.is_ascii_uppercase());
            weighing(if is_component { Sort::Component } else { Sort::Element }, 2)
        }
        (Markup::Attribute, _) => weighing(Sort::Attribute, 1),
        (Markup::Classes, Kind::String(names)) => {
            weighing(Sort::Classes, (1 + pool.bytes(names).len() / 40).min(MAX_CLASSES_WEIGHT))
        }
        (Markup::Script | Markup::Unread, Kind::Atom(text)) => {
            weighing(Sort::Data, 1 + pool.spelling(text).len() / BYTES_PER_WEIGHT)
        }
        _ => node,
    }
}

/// What is compared for near misses at a node of a template: an element or a block, and each of its
/// bodies that no element is around.
pub fn units(region: &Outlined, index: usize) -> impl Iterator<Item = Range<usize>> {
    let Outlined { outline, facts, .. } = region;
    let is_body = move |&body: &usize| {
        // A dialog with a heading before it is no edited copy of that dialog with a link before it.
        let is_part = |item: usize| {
            facts[item].is_code && 3 * outline.0[item].weight <= 2 * outline.0[body].weight
        };
        outline.0[body].sort == Sort::Sequence
            && outline.0[body].size > 1
            && outline.children(body).all(is_part)
    };
    let holds_body = matches!(outline.0[index].sort, Sort::Section | Sort::Arm);
    let bodies = outline.children(index).filter(move |_| holds_body).filter(is_body);
    let own = facts[index].is_code && outline.0[index].is_whole();
    own.then(|| index..outline.after(index))
        .into_iter()
        .chain(bodies.map(|body| body + 1..outline.after(body)))
}

/// Makes the class names count in similarity, since tags alone say little: most are `<div>`. The
/// shapes stay as they are, so copies with other classes are still equal.
pub fn label_classes(region: &mut Outlined) {
    for (node, facts) in region.outline.0.iter_mut().zip(&region.facts) {
        if node.sort == Sort::Classes {
            node.label = mix(node.label, facts.values.into());
        }
    }
}
