//! Ruby's methods, classes, modules and attributes.

use super::body;
use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};
use rustc_hash::FxHashMap;

pub fn parameters(r: &mut Reader, list: Option<Node>, is_swapped: bool) -> Done {
    let mut all: Vec<_> = list.into_iter().flat_map(Node::parts).collect();
    if is_swapped {
        all.reverse();
    }
    for param in all {
        let (name, kind) = match param.kind() {
            "identifier" if param.role() == "locals" => (param.text(), Some("local")),
            // `|first,|` takes an array apart.
            "identifier"
                if param.later().next().is_some_and(|it| it.kind() == ",")
                    && !param.later().any(Node::is_named) =>
            {
                (param.text(), Some("first"))
            }
            "identifier" => (param.text(), None),
            "forward_parameter" => ("", Some("forward")),
            "hash_splat_nil" => ("nil", None),
            _ => (param.field("name").map_or("", Node::text), None),
        };
        r.open_param(param, name).with_some(Key::Kind, kind);
        r.flag(Key::Rest, param.is("splat_parameter"))
            .flag(Key::Block, param.is("block_parameter"));
        r.flag(Key::Keyword, param.is("keyword_parameter"));
        r.flag(Key::KeywordRest, param.kind().starts_with("hash_splat"));
        r.fields(Key::Pattern, param.of("destructured_parameter"));
        r.fields(Key::Default, param.field("value")).close();
    }
    Some(())
}

pub fn method(r: &mut Reader, n: Node) -> Done {
    let (params, owner) = (n.field("parameters"), n.field("object"));
    let visibility = r.notes.visibilities.get(&n.index).copied().unwrap_or("public");
    r.open_function(
        n,
        n.field("name")?.text(),
        params.map_or(0, |list| list.parts().count()),
        visibility,
    );
    r.with_modifiers(owner.filter(|it| it.is("self")).map(|_| "static"));
    parameters(r.fields(Key::Receiver, owner.filter(|it| !it.is("self"))), params, false)?;
    body(r, n).done()
}

pub fn container(r: &mut Reader, n: Node) -> Done {
    n.field("body").into_iter().for_each(|body| note_visibilities(r, body));
    match n.field("value") {
        Some(owner) => r
            .open_container(n, "class", "<<")
            .with(Key::Kind, "singleton")
            .under(Key::Receiver)
            .child(owner),
        None => r.open_container(
            n,
            if n.is("class") { "class" } else { "module" },
            n.field("name")?.text(),
        ),
    };
    r.fields(Key::Bases, n.field("superclass").and_then(Node::first));
    body(r, n).done()
}

/// `private` alone holds for what follows, and with arguments for those.
fn note_visibilities(r: &mut Reader, body: Node) {
    let visibility =
        |word: Node| ["public", "private", "protected"].into_iter().find(|&it| it == word.text());
    let (mut current, mut by_name) = ("public", FxHashMap::default());
    for statement in body.parts() {
        let named = statement
            .field("method")
            .and_then(visibility)
            .filter(|_| statement.field("receiver").is_none());
        if let Some(name) = statement.of("method").and_then(|it| it.field("name")) {
            by_name.insert(name.text(), statement.index);
        }
        match (named, statement.of("identifier").and_then(visibility)) {
            (Some(named), _) => {
                for argument in statement.field("arguments").into_iter().flat_map(Node::parts) {
                    let earlier =
                        argument.text().strip_prefix(':').and_then(|name| by_name.get(name));
                    r.notes.visibilities.insert(earlier.copied().unwrap_or(argument.index), named);
                }
            }
            (_, Some(section)) => current = section,
            _ if current != "public" => _ = r.notes.visibilities.insert(statement.index, current),
            _ => {}
        }
    }
}

/// Whether `call` is a statement such as `attr_reader :a, :b`.
pub fn is_attribute(call: Node) -> bool {
    let is_named =
        |name: Node| matches!(name.text(), "attr_reader" | "attr_writer" | "attr_accessor");
    let are_symbols =
        |list: Node| list.first().is_some() && list.parts().all(|it| it.is("simple_symbol"));
    call.is("call")
        && call.field("method").is_some_and(is_named)
        && matches!(call.parent().kind(), "body_statement" | "program")
        && call
            .exactly::<2>()
            .is_some_and(|[_, list]| list.is("argument_list") && are_symbols(list))
}

pub fn property(r: &mut Reader, symbol: Node) -> Done {
    let (call, name) = (symbol.parent().parent(), &symbol.text()[1..]);
    let (keyword, field) = (call.field("method")?.text(), format!("@{name}"));
    let visibility = r.notes.visibilities.get(&call.index).copied().unwrap_or("public");
    let n = if symbol.parent().has(",") { symbol } else { call };
    let field = |r: &mut Reader| {
        _ = r.open(Type::Variable, symbol).with(Key::Scope, "instance").named(&field).close()
    };
    r.open(Type::Property, n).with_text(Key::Name, name).with(Key::Form, "attribute");
    if keyword == "attr_writer" {
        r.absent();
    } else {
        field(r.open_function(n, name, 0, visibility));
        r.close();
    }
    if keyword == "attr_reader" {
        return r.absent().done();
    }
    r.open_function(n, &format!("{name}="), 1, visibility).open_param(symbol, "value").close();
    field(r.open(Type::Assignment, symbol));
    r.open(Type::Variable, symbol).named("value").close_all(3).done()
}
