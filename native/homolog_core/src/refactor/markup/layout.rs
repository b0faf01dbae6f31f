//! Where white space shows. A component's lines have another indentation than the copy's, and its
//! output ends in a line break.

use super::copy::Copy;
use crate::refactor::names::{Origin, Project};
use crate::template::Markup;
use crate::template::nesting::Form;
use crate::template::tokens::{Attribute, Value};
use crate::tree::NodeId;

pub fn is_space(letter: char) -> bool {
    letter.is_ascii_whitespace()
}

/// Returns true if `markup` has a tag whose content is shown as it is written.
pub fn is_preformatted(markup: &str) -> bool {
    ["<pre", "<textarea", "whitespace-pre", "white-space"].iter().any(|it| markup.contains(it))
}

pub fn would_change(copy: &Copy, project: &Project) -> bool {
    let (source, first) = (copy.source, copy.roots[0]);
    let is_followed_by_space =
        source.text[copy.range.end as usize..].chars().next().is_none_or(is_space);
    let keeps_layout = |element: NodeId| {
        let opening =
            source.code(element).and_then(|it| it.split_inclusive(">\n").next()).unwrap_or("");
        is_preformatted(opening)
            || opening.contains("phx-no-curly-interpolation")
            || renders_preformatted(copy, element, project)
    };
    let has_lines = |id: NodeId| source.code(id).is_some_and(|it| it.contains('\n'));
    let breaks = |id: NodeId| match source.markup(id) {
        Markup::Element => {
            source
                .nodes()
                .children(id)
                .last()
                .is_some_and(|it| source.markup(it) != Markup::Attribute && has_lines(id))
                && renders_preformatted(copy, id, project)
        }
        // A string in code keeps its line breaks.
        Markup::Inner | Markup::Embedded => {
            source.string(id).is_some_and(|it| it.contains('\n'))
                && [id, source.parent(id)].into_iter().any(has_lines)
        }
        _ => false,
    };
    !is_followed_by_space
        || source
            .ancestors(first)
            .any(|it| source.markup(it) == Markup::Element && keeps_layout(it))
        || copy.ids().any(breaks)
        || (0..copy.written.items.len()).any(|it| has_lines_that_show(copy, it))
}

fn has_lines_that_show(copy: &Copy, number: usize) -> bool {
    let (item, text) = (&copy.written.items[number], copy.text());
    let breaks = |it: &Attribute| match it.value {
        Value::Quoted(value) => {
            value.of(text).contains('\n') && !matches!(it.name.of(text), "class" | "d" | "style")
        }
        _ => false,
    };
    match &item.form {
        Form::Text { is_raw, .. } => *is_raw && item.range.of(text).contains('\n'),
        Form::Element { open, .. } => {
            let tag = open.range.of(text);
            copy.written.attributes[open.attributes.clone()].iter().any(breaks)
                || is_preformatted(tag) && item.range.of(text)[tag.len()..].contains('\n')
        }
        _ => false,
    }
}

/// Returns true for a component of the project that puts a slot into such a tag.
fn renders_preformatted(copy: &Copy, element: NodeId, project: &Project) -> bool {
    let Some((written, name)) = copy.component(element) else { return false };
    let text = match (written, copy.setting().local(name, 1, element).origin) {
        (Some(written), _) => copy.expand(written, element).and_then(|it| project.text_of(&it)),
        (_, Origin::Module(module)) => project.text_of(module),
        _ => Some(copy.owner.text.as_str()),
    };
    let head = format!(" {name}(");
    let mut clauses = text
        .into_iter()
        .flat_map(|it| it.split("\n  def"))
        .filter(|it| it.trim_start_matches('p').starts_with(&head));
    clauses.any(|it| is_preformatted(it) && it.contains("render_slot"))
}
