//! JavaScript's functions, classes and imports.

use super::{body, strings};
use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};

pub fn params(n: Node<'_>) -> Vec<Node<'_>> {
    n.field("parameters").into_iter().flat_map(Node::parts).chain(n.field("parameter")).collect()
}

fn parameter(r: &mut Reader, n: Node) -> Done {
    let is_rest = n.is("rest_pattern");
    let target = if is_rest { n.first()? } else { n.field("left").unwrap_or(n) };
    let is_name = matches!(target.kind(), "identifier" | "undefined");
    r.open_param(n, if is_name { target.text() } else { "" }).flag(Key::Rest, is_rest);
    r.fields(Key::Pattern, (!is_name).then_some(target))
        .fields(Key::Default, n.field("right"))
        .done()
}

/// The parameters and the body of the open function, and its end.
fn finish(r: &mut Reader, n: Node, params: Vec<Node>) -> Done {
    params.into_iter().try_for_each(|param| parameter(r, param))?;
    match n.field("body")? {
        block if block.is("statement_block") => body(r, block),
        value => r.child(value),
    };
    r.close_all(1 + usize::from(n.has("async"))).ok()
}

fn modifiers(n: Node) -> impl Iterator<Item = &'static str> {
    let is_static = n.has("static") || n.has("static get");
    [(is_static, "static"), (n.has("*"), "generator")]
        .into_iter()
        .filter_map(|(has, word)| has.then_some(word))
}

/// `get` or `set`.
pub fn accessor(n: Node) -> Option<&'static str> {
    [("get", "get"), ("static get", "get"), ("set", "set")]
        .into_iter()
        .find(|(token, _)| n.has(token))
        .map(|found| found.1)
}

pub fn lambda(r: &mut Reader, n: Node, is_swapped: bool) -> Done {
    if n.has("async") {
        r.open_async(n, "async");
    }
    let form = match n.kind() {
        "arrow_function" => n.field("body")?.is("statement_block").then_some("braces"),
        "method_definition" => Some("method"),
        _ => Some("function"),
    };
    r.open_lambda(n)
        .with_some(Key::Form, form)
        .with_some(Key::Kind, accessor(n))
        .with_modifiers(modifiers(n));
    if let Some(name) = n.field("name").filter(|_| form == Some("function")) {
        r.with_text(Key::Name, name.text());
    }
    let mut params = params(n);
    if is_swapped {
        params.reverse();
    }
    finish(r, n, params)
}

fn is_name(key: Node) -> bool {
    matches!(key.kind(), "identifier" | "property_identifier" | "private_property_identifier")
}

fn setter_after(getter: Node<'_>) -> Option<Node<'_>> {
    let key = |n: Node<'_>| Some((n.field("name")?.text().to_owned(), modifiers(n).next()));
    let next = getter
        .of("method_definition")
        .filter(|&it| accessor(it) == Some("get"))?
        .later()
        .find(|it| it.is_named());
    next.filter(|&next| {
        accessor(next) == Some("set")
            && key(next) == key(getter)
            && getter.field("name").is_some_and(is_name)
    })
}

pub fn function(r: &mut Reader, n: Node) -> Done {
    let name = n.field("name")?;
    // A member of an object, or one whose name is computed.
    if n.parent().is("object") || !is_name(name) {
        n.part("decorator").is_none().then_some(())?;
        return r
            .open(Type::Pair, n)
            .by(super::expressions::key, name)
            .by(|r, n| lambda(r, n, false), n)
            .done();
    }
    let parts = match accessor(n) {
        Some("get") => [Some(n), setter_after(n)],
        Some(_) => [None, Some(n)],
        None => return named_function(r, n),
    };
    r.open(Type::Property, n.range().join(parts[1].unwrap_or(n).range()))
        .with_text(Key::Name, name.text());
    for part in parts {
        match part {
            Some(part) => r.by(named_function, part),
            None => r.absent(),
        };
    }
    r.done()
}

fn named_function(r: &mut Reader, n: Node) -> Done {
    let (name, params) = (n.field("name")?.text(), params(n));
    if n.has("async") {
        r.open_async(n, "async");
    }
    r.open_function(
        n,
        name,
        params.len(),
        if name.starts_with('#') { "private" } else { "public" },
    );
    r.with_modifiers(modifiers(n)).fields(Key::Decorators, n.fields("decorator"));
    finish(r, n, params)
}

pub fn class(r: &mut Reader, n: Node) -> Done {
    let (block, mut setter) = (n.field("body")?, None);
    let members: Vec<_> = block
        .parts()
        .filter(|&it| std::mem::replace(&mut setter, setter_after(it)) != Some(it))
        .collect();
    r.open_container(n, "class", n.field("name").map_or("", Node::text));
    r.with_if(n.is("class"), Key::Form, "expression")
        .fields(Key::Decorators, n.fields("decorator"));
    r.fields(Key::Bases, n.part("class_heritage").and_then(Node::first));
    r.statements(block.range(), members).done()
}

pub fn field(r: &mut Reader, n: Node) -> Done {
    let name = n.field("property")?;
    if !is_name(name) || n.part("decorator").is_some() {
        return r.verbatim("field", n);
    }
    let (scope, value) = (if n.has("static") { "class" } else { "instance" }, n.field("value"));
    if value.is_some() {
        r.open(Type::Assignment, n);
    }
    r.variable(name, Some(scope));
    r.children(value).close_all(value.iter().len()).ok()
}

/// The default export is named "default", and the whole module "*".
pub fn import(r: &mut Reader, n: Node) -> Done {
    n.part("import_attribute").is_none().then_some(())?;
    let (source, clause) =
        (String::from_utf8(strings::plain(n.field("source")?)?).ok()?, n.part("import_clause"));
    let mut names = Vec::new();
    for part in clause.into_iter().flat_map(Node::parts) {
        match part.kind() {
            "identifier" => names.push(("default", part.text())),
            "namespace_import" => names.push(("*", part.first()?.text())),
            _ => {
                for item in part.parts() {
                    let name = item.field("name").filter(|name| !name.is("string"))?;
                    names.push((name.text(), item.field("alias").unwrap_or(name).text()));
                }
            }
        }
    }
    r.open_import(n, &source, "import");
    if clause.is_some() {
        r.with_texts(Key::Names, names.iter().map(|pair| pair.0));
    }
    if names.iter().any(|(name, local)| name != local) {
        r.with_texts(Key::As, names.iter().map(|pair| pair.1));
    }
    r.done()
}
