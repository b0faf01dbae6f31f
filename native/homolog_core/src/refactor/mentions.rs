//! The names that a module's templates use, which its own tree does not show.

use super::Source;
use super::names::Project;
use crate::template::{Markup, holds_template};
use crate::tree::NodeId;

/// The components and functions that `markup` may call, and the first part of each module in it.
pub fn names_in(markup: &str) -> impl Iterator<Item = &str> {
    let is_apart = |it: char| !it.is_alphanumeric() && !matches!(it, '_' | '?' | '!');
    markup.split(is_apart).filter(|it| !it.is_empty()).filter_map(move |word| {
        let (before, after) = markup.split_at(word.as_ptr().addr() - markup.as_ptr().addr());
        let is_call = after[word.len()..].starts_with('(')
            || before.ends_with('&')
            || before.trim_end().ends_with("|>");
        let is_name = (is_call || word.starts_with(char::is_uppercase)) && !before.ends_with('.');
        match word {
            "p" if before.ends_with('~') => Some("sigil_p"),
            _ => (is_name || before.ends_with("<.")).then_some(word),
        }
    })
}

/// All that may be compiled into `module` as a template. None if some of it cannot be known.
pub fn templates<'t>(
    source: &'t Source,
    module: NodeId,
    project: &'t Project,
) -> Option<Vec<&'t str>> {
    let setting = source.setting_of(Some(module));
    let is_sigil = |&id: &NodeId| {
        holds_template(source.nodes().kind(id))
            || matches!(source.markup(id), Markup::Root | Markup::Unread)
    };
    let mut texts =
        Vec::from_iter(source.subtree(module).filter(is_sigil).filter_map(|it| source.code(it)));
    let file = || project.file_of(&source.defined_module(module)?);
    // A view's templates may be EEx, which is not read.
    if setting.uses("Phoenix.View")
        || setting.is_opaque() && !setting.is_live() && source.text.contains("View")
    {
        return None;
    } else if setting.has_templates {
        let stays_below = !source.text.contains("\"../") && !source.text.contains("root:");
        let folder = file().filter(|_| stays_below)?.rsplit_once('/').map_or("", |it| it.0);
        texts.extend(project.templates(folder));
    } else if setting.is_live() && !setting.own.has("render") {
        let own = project.templates(file()?.strip_suffix("ex")?);
        texts.extend(Some(own).filter(|it| !it.is_empty())?);
    }
    Some(texts)
}
