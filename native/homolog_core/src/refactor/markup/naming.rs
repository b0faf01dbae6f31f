//! Names a component for what it shows, and each of its inputs for where it goes.

use super::copy::Copy;
use super::holes::{Holes, Input, Kind};
use super::text::DEFAULT_SLOT;
use crate::refactor::naming::{common, free, is_among, is_usable, joined, snake, topic, words};
use crate::template::nesting::Form;
use crate::template::tokens::Value;

/// Tags that say what a piece of markup is, each with the word for it, the most telling first.
const NOUNS: &str = "modal:modal dialog:dialog table:table form:form simple_form:form nav:nav header:header \
    footer:footer tr:row thead:table_head dl:details ul:list ol:list li:item select:select input:fields \
    textarea:fields h1:heading h2:section h3:section h4:section img:image button:button link:link a:link svg:icon meta:meta_tags";

/// Words of classes and ids that name a thing, and not a look.
const THINGS: &str = "alert badge banner breadcrumb card dropdown empty filter filters footer header menu modal \
    notice pagination panel search sidebar spinner tab tabs toolbar tooltip";

pub fn component(
    copies: &[Copy],
    holes: &Holes,
    is_taken: impl Fn(&str) -> bool,
) -> Option<String> {
    let each = |name: &dyn Fn(&Copy) -> String| common(&Vec::from_iter(copies.iter().map(name)));
    let (noun, modules) = (
        noun(&copies[0]),
        Vec::from_iter(copies.iter().filter_map(|it| it.owner.defined_module(it.module.node))),
    );
    let reads = holes.inputs.iter().filter(|it| it.kind == Kind::Read);
    let mut reads = Vec::from_iter(reads.map(|it| (it.places.len(), read_name(copies, it))));
    reads.retain(|it| it.1.len() > 2 && !is_among("form conn socket myself changeset id current_user current_scope flash class rest streams", &it.1));
    reads.sort_by_key(|it| std::cmp::Reverse(it.0));
    let mut subjects = vec![each(&|it| root_attribute(it, "id")), each(&heading)];
    subjects.push(each(&label));
    subjects.extend(reads.into_iter().map(|it| it.1));
    subjects.extend([each(&first_text), topic(&modules), first_call(&copies[0])]);

    let whole = each(&whole_function);
    let named =
        subjects.iter().filter(|it| (1..=3).contains(&words(it).len())).map(|it| joined(it, &noun));
    let mut names = [whole]
        .into_iter()
        .filter(|it| it != "render" && it.len() > 3)
        .chain(named)
        .chain([noun.clone()].into_iter().filter(|it| it.contains('_')))
        .chain([joined("shared", &noun)]);
    names.find(|it| is_usable(it) && !is_taken(it))
}

/// The name of the function whose whole template the copy is.
fn whole_function(copy: &Copy) -> String {
    let source = copy.source;
    let function = source.ancestors(copy.roots[0]).find_map(|it| source.signature(it));
    let is_all = source.markup(source.parent(copy.roots[0])) == crate::template::Markup::Root;
    function.filter(|_| is_all).map_or("", |it| it.name).into()
}

fn tags<'c>(copy: &'c Copy) -> impl Iterator<Item = (usize, &'c str)> {
    copy.written.items.iter().enumerate().filter_map(|(number, it)| match &it.form {
        Form::Element { open, .. } => Some((number, open.name.of(copy.text()).rsplit('.').next()?)),
        _ => None,
    })
}

fn noun(copy: &Copy) -> String {
    let listed = || NOUNS.split_whitespace().filter_map(|it| it.split_once(':'));
    let root = tags(copy).next().map_or("", |it| it.1);
    let is_component = copy.roots.len() == 1 && copy.component(copy.roots[0]).is_some();
    let by_root =
        listed().find(|it| it.0 == root && copy.roots.len() == 1).map(|it| it.1.to_owned());
    let by_class =
        || words(&root_attribute(copy, "class")).into_iter().find(|it| is_among(THINGS, it));
    let by_content =
        || listed().find(|it| tags(copy).any(|tag| tag.1 == it.0)).map(|it| it.1.to_owned());
    let by_both = || {
        by_class()
            .map(|it| if by_content().as_deref() == Some("fields") { it + "_field" } else { it })
    };
    by_root
        .or(is_component.then(|| root.into()))
        .or_else(by_both)
        .or_else(by_content)
        .unwrap_or("section".into())
}

fn root_attribute(copy: &Copy, name: &str) -> String {
    let Form::Element { open, .. } = &copy.written.items[0].form else { return String::new() };
    let mut attributes = copy.written.attributes[open.attributes.clone()].iter();
    match attributes.find(|it| it.name.of(copy.text()) == name).map(|it| it.value) {
        Some(Value::Quoted(value)) => snake(value.of(copy.text())),
        _ => String::new(),
    }
}

/// The words of the first text, or of the first `gettext`, among some items.
fn text_in(copy: &Copy, items: std::ops::Range<usize>) -> String {
    let text = copy.written.items[items].iter().find_map(|it| match &it.form {
        Form::Text { is_raw: false, .. } => Some(it.range.of(copy.text()))
            .filter(|it| !it.contains('&') && words(it).concat().len() > 2),
        Form::Expression(tag) => {
            tag.code.of(copy.text()).trim().strip_prefix("gettext(\"")?.split('"').next()
        }
        _ => None,
    });
    snake(text.unwrap_or(""))
}

fn heading(copy: &Copy) -> String {
    let found = tags(copy).find(|it| is_among("h1 h2 h3 h4 legend caption header", it.1));
    found.map_or(String::new(), |it| text_in(copy, copy.written.inside(it.0)))
}

/// The first text that an attribute has for people.
fn label(copy: &Copy) -> String {
    let is_label = |name: &str| is_among("aria-label title label alt", name);
    let found = copy.written.attributes.iter().find_map(|it| match it.value {
        Value::Quoted(value) if is_label(it.name.of(copy.text())) => Some(value.of(copy.text())),
        _ => None,
    });
    snake(found.unwrap_or(""))
}

/// The name of the first component or function that the markup calls, such as `submit_button`.
fn first_call(copy: &Copy) -> String {
    let name = |id| copy.component(id).map(|it| it.1).or(copy.source.callee(id).map(|it| it.name));
    let says_something = |it: &&str| {
        words(it).len() > 1
            && !it.starts_with("is_")
            && !it.starts_with("sigil")
            && !it.starts_with("to_")
            && !it.ends_with("_path")
            && !it.ends_with('?')
    };
    copy.ids().filter_map(name).find(says_something).map_or(String::new(), snake)
}

fn first_text(copy: &Copy) -> String {
    text_in(copy, 0..copy.written.items.len())
}

fn read_name(copies: &[Copy], input: &Input) -> String {
    let names = Vec::from_iter(
        copies.iter().zip(&input.nodes).map(|(copy, &id)| copy.source.name(id).to_owned()),
    );
    if names.iter().all(|it| *it == names[0]) { names[0].clone() } else { common(&names) }
}

pub fn inputs(copies: &[Copy], holes: &Holes) -> Vec<String> {
    let count = |kinds: &[Kind]| holes.inputs.iter().filter(|it| kinds.contains(&it.kind)).count();
    let is_only_content = |it: &Input| match it.kind {
        Kind::Content => count(&[Kind::Content]) == 1,
        kind => kind == Kind::Text && count(&[Kind::Text, Kind::Content]) == 1,
    };
    let mut names = vec![String::new(); holes.inputs.len()];
    // What is read keeps its name, so it chooses first.
    let mut order = Vec::from_iter(holes.inputs.iter().enumerate());
    order.sort_by_key(|it| it.1.kind != Kind::Read);
    for (number, input) in order {
        let context =
            words(input.context.trim_start_matches("phx-").trim_start_matches("value-")).join("_");
        let texts = || {
            Vec::from_iter(
                copies.iter().zip(&input.places[0]).map(|(copy, it)| snake(it.of(copy.text()))),
            )
        };
        let wishes = match (input.kind, context.as_str()) {
            _ if is_only_content(input) => vec![DEFAULT_SLOT.into()],
            (Kind::Read, _) => {
                let own = copies[0].source.name(input.nodes[0]);
                let neutral = if own.ends_with('s') { "items" } else { "item" };
                vec![
                    read_name(copies, input).trim_start_matches('_').into(),
                    neutral.into(),
                    own.trim_start_matches('_').into(),
                ]
            }
            (Kind::Value, "") => vec!["rest".into()],
            (Kind::Value, "if") => vec!["show?".into()],
            (Kind::Value, "for") => vec!["form".into(), "label_for".into()],
            (Kind::Value, "click" | "submit" | "change") => vec![format!("on_{context}")],
            (Kind::Value, _) => {
                vec![context.clone(), joined(&tag_around(&copies[0], input), &context)]
            }
            (_, "h1" | "h2" | "h3" | "h4" | "header" | "title") => {
                vec!["title".into(), "subtitle".into()]
            }
            (_, "p") => vec!["description".into(), "note".into()],
            (_, "a" | "link" | "button") => {
                vec![joined(if context == "a" { "link" } else { &context }, "label")]
            }
            (Kind::Text, _) => {
                vec!["label".into(), joined(&common(&texts()), "label"), "caption".into()]
            }
            _ => vec![
                "content".into(),
                joined(&context, "content").replace("div_", "extra_"),
                "details".into(),
            ],
        };
        names[number] = free(wishes, |name| names.iter().any(|it| it == name));
    }
    names
}

fn tag_around(copy: &Copy, input: &Input) -> String {
    let has_it =
        |it: &(usize, &str)| copy.written.items[it.0].range.start < input.places[0][0].start;
    snake(tags(copy).filter(has_it).last().map_or("", |it| if it.1 == "a" { "link" } else { it.1 }))
}
