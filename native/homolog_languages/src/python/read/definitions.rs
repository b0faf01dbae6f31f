//! Python's functions, classes, properties and parameters.

use super::body;
use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};

fn decorators(n: Node<'_>) -> impl Iterator<Item = Node<'_>> + Clone {
    n.parts().filter(|part| part.is("decorator"))
}

/// The name of a plain function with one decorator, and the text of that.
fn accessor(n: Node<'_>) -> Option<(&str, &str)> {
    let [decorator, function] = n.of("decorated_definition")?.exactly()?;
    let name = function.of("function_definition").filter(|it| !it.has("async"))?.field("name")?;
    Some((name.text(), decorator.first()?.text()))
}

fn is_setter(n: Node, name: &str) -> bool {
    accessor(n)
        .is_some_and(|found| found.0 == name && found.1.strip_suffix(".setter") == Some(name))
}

pub fn setter_after(n: Node<'_>) -> Option<Node<'_>> {
    let (name, _) = accessor(n).filter(|&(_, decorator)| decorator == "property")?;
    n.later().next().filter(|&next| is_setter(next, name))
}

pub fn definition(r: &mut Reader, n: Node) -> Done {
    let (name, parts) = match accessor(n) {
        Some((name, "property")) => (name, [Some(n), setter_after(n)]),
        Some((name, _)) if is_setter(n, name) => (name, [None, Some(n)]),
        _ => return plain(r, n),
    };
    let range = parts.into_iter().flatten().map(Node::range).reduce(|all, next| all.join(next))?;
    r.open(Type::Property, range).with_text(Key::Name, name);
    for part in parts {
        match part {
            Some(part) => r.by(plain, part.field("definition")?),
            None => r.absent(),
        };
    }
    r.done()
}

fn plain(r: &mut Reader, whole: Node) -> Done {
    let n = whole.field("definition").unwrap_or(whole);
    let (name, is_async) = (n.field("name")?.text(), n.has("async"));
    if is_async {
        r.open_async(whole, "async");
    }
    let params = n.field("parameters");
    if let Some(list) = params {
        let is_private = name.starts_with('_') && !name.ends_with("__");
        let arity = list.parts().filter(|param| !param.kind().ends_with("_separator")).count();
        r.open_function(whole, name, arity, if is_private { "private" } else { "public" });
    } else {
        r.open_container(whole, "class", name);
    }
    decorators(whole).for_each(|decorator| _ = r.under(Key::Decorators).child(decorator));
    if let Some(variables) = n.field("type_parameters") {
        r.under(Key::Options).verbatim("type_parameters", variables);
    }
    r.fields(Key::Bases, n.field("superclasses").into_iter().flat_map(Node::parts));
    parameters(r, params, false)?;
    annotation(r, n.field("return_type"));
    body(r, n.field("body")?).close_all(1 + usize::from(is_async)).ok()
}

fn annotation(r: &mut Reader, hint: Option<Node>) {
    if let Some(hint) = hint {
        r.under(Key::Annotation).open_annotation(hint, "hint").child(hint).close();
    }
}

pub fn parameters(r: &mut Reader, list: Option<Node>, is_swapped: bool) -> Done {
    let mut all: Vec<_> = list.into_iter().flat_map(Node::parts).collect();
    if is_swapped {
        all.reverse();
    }
    let mut is_positional = all.iter().any(|param| param.is("positional_separator"));
    let mut is_keyword = false;
    for param in all {
        let is_typed = param.is("typed_parameter");
        let inner = if is_typed { param.first()? } else { param.field("name").unwrap_or(param) };
        match inner.kind() {
            "positional_separator" => is_positional = false,
            "keyword_separator" => is_keyword = true,
            kind => {
                let (is_rest, is_keyword_rest) =
                    (kind == "list_splat_pattern", kind == "dictionary_splat_pattern");
                let name = if is_rest || is_keyword_rest { inner.first()? } else { inner };
                r.open_param(param, name.of("identifier")?.text());
                r.flag(Key::Rest, is_rest).flag(Key::KeywordRest, is_keyword_rest);
                r.flag(Key::Keyword, is_keyword && !is_keyword_rest);
                r.with_if(is_positional, Key::Kind, "positional");
                annotation(r, param.field("type"));
                r.fields(Key::Default, param.field("value")).close();
                is_keyword |= is_rest;
            }
        }
    }
    Some(())
}
