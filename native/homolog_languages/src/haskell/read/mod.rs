//! Haskell's modules and declarations.

mod application;
mod expressions;
mod types;

use super::declare_fixity;
use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};
use homolog_core::source::ByteRange;

pub fn read(r: &mut Reader, n: Node) -> Done {
    let declaration: crate::reader::Rule = match (n.kind(), n.role()) {
        ("haskell", _) => file,
        ("top_splice", _) => |r, n| r.child(n.first()?).ok(),
        ("exports", _) => |r, n| r.verbatim("export", n),
        ("fixity", _) => |r, n| r.native_around("fixity", n, |_| false),
        ("import", _) => import,
        ("function" | "bind" | "signature", _)
            if is_member(n) && types::has_directive(r, n, &["#"]) =>
        {
            |_, _| None
        }
        ("function", _) if n.field("match").is_some() => function,
        ("bind", _) if n.field("match").is_some() => binding,
        ("signature", _) if n.field("name").is_some() => {
            |r, n| types::signature(r, n.field("name")?, n)
        }
        (_, "name") if n.parent().is("binding_list") => {
            |r, n| types::signature(r, n, n.parent().parent())
        }
        ("data_type" | "newtype" | "type_synonym", _) => types::declaration,
        ("class" | "instance", _) => class,
        ("local_binds", _) => {
            |r, n| declarations(r.open(Type::Block, n).with(Key::Form, "where"), n).done()
        }
        (_, "declaration") => |_, _| None,
        _ if n.parent().is("declarations") => |_, _| None,
        _ => return expressions::read(r, n),
    };
    r.by_or_verbatim(declaration, n).ok()
}

/// `f, g :: t` is two.
fn items(list: Node<'_>) -> Vec<Node<'_>> {
    let mut found = Vec::new();
    for item in list.parts() {
        match item.of("signature").and_then(|it| it.field("names")) {
            Some(names) => found.extend(names.parts()),
            None => found.push(item),
        }
    }
    found
}

/// A comment after the last item is left to the block around: a bracket may have to follow it.
fn block<'r, 't>(r: &'r mut Reader<'t>, n: Node, items: Vec<Node>) -> &'r mut Reader<'t> {
    let end = items.last().map_or(0, |last| last.range().start);
    r.statements(ByteRange { end, ..n.with_lead() }, items)
}

fn declarations<'r, 't>(r: &'r mut Reader<'t>, list: Node) -> &'r mut Reader<'t> {
    block(r, list, items(list))
}

fn file(r: &mut Reader, n: Node) -> Done {
    let (whole, header) = (r.whole_file(), n.part("header"));
    let lists = ["imports", "declarations"].into_iter().filter_map(|role| n.field(role));
    let exports = header.and_then(|header| header.field("exports"));
    let all: Vec<_> = exports.into_iter().chain(lists.flat_map(items)).collect();
    for declaration in all.iter().filter(|it| it.is("fixity")) {
        declare_fixity(&mut r.notes.fixities, declaration.text());
    }
    let Some(header) = header else { return r.root(all.into_iter()) };
    let name = header.field("module")?.text();
    let exports_all =
        |list: &Node| list.parts().any(|it| it.field("module").is_some_and(|it| it.text() == name));
    let names =
        |list: Node| list.parts().map(|it| it.text().trim_matches(['(', ')']).to_owned()).collect();
    r.notes.exported = exports.filter(|list| !exports_all(list)).map(names);
    r.module(ByteRange { start: header.range().start, ..whole }, name, all)
}

fn import(r: &mut Reader, n: Node) -> Done {
    (n.field("package").is_none() && !n.has("safe") && !types::has_directive(r, n, &["#", "{-#"]))
        .then_some(())?;
    r.open_import(n, n.field("module")?.text(), "import");
    r.with_modifiers(["qualified", "hiding"].into_iter().filter(|word| n.has(word)));
    if let Some(alias) = n.field("alias") {
        r.with_text(Key::As, alias.text());
    }
    if let Some(list) = n.field("names") {
        let spelled = |name: Node| {
            let tokens = name.descendants().filter(|token| token.children().next().is_none());
            tokens
                .map(|it| {
                    it.text().to_owned()
                        + if matches!(it.text(), "," | "type" | "pattern") { " " } else { "" }
                })
                .collect()
        };
        let names: Vec<String> = list.parts().map(spelled).collect();
        r.with_texts(Key::Names, names.iter().map(String::as_str));
    }
    r.done()
}

fn class(r: &mut Reader, n: Node) -> Done {
    let (list, keyword) = (n.field("declarations"), n.children().find(|it| it.kind() == "where"));
    r.open_container(n, "class", n.field("name")?.text()).with(Key::Kind, n.kind());
    let end = n.children().take_while(|&part| Some(part) != keyword).last()?.range().end;
    r.under(Key::Options).verbatim("head", ByteRange { end, ..n.range() });
    list.into_iter().fold(r, |r, list| declarations(r, list)).done()
}

fn is_member(n: Node) -> bool {
    n.parent().kind().ends_with("declarations")
}

fn function(r: &mut Reader, n: Node) -> Done {
    let (name, params) = match n.part("infix") {
        Some(head) => {
            let [left, operator, right] = head.exactly()?;
            (operator.text().trim_matches('`'), vec![left, right])
        }
        None => (
            application::name(n.field("name")?)?,
            n.field("patterns").into_iter().flat_map(Node::parts).collect(),
        ),
    };
    let is_hidden = n.parent().is("declarations")
        && r.notes.exported.as_ref().is_some_and(|all| !all.contains(name));
    r.open_function(
        n,
        name,
        params.len(),
        if is_hidden || !is_member(n) { "private" } else { "public" },
    );
    r.with_if(n.part("infix").is_some(), Key::Form, "infix");
    params.into_iter().for_each(|param| parameter(r, param));
    right_side(r, n, Some(Key::Guards))?.done()
}

fn parameter(r: &mut Reader, n: Node) {
    let inner = n.of("parens").and_then(Node::first).unwrap_or(n);
    r.pattern_param(inner, matches!(inner.kind(), "variable" | "wildcard"));
}

/// At the top, `x = 1` is a function with no parameters.
fn binding(r: &mut Reader, n: Node) -> Done {
    if is_member(n) && n.field("name").is_some() {
        return function(r, n);
    }
    r.open(Type::InlineMatch, n).with(Key::Form, "let").child(n.first()?);
    if n.field("binds").is_none() {
        return right_side(r, n, None)?.done();
    }
    r.open(Type::Block, ByteRange { start: n.field("match")?.range().start, ..n.range() });
    right_side(r, n, None)?.close().done()
}

/// The bindings after `where`, and then the value. A lone guard goes under `guard_key`.
fn right_side<'r, 't>(
    r: &'r mut Reader<'t>,
    n: Node,
    guard_key: Option<Key>,
) -> Option<&'r mut Reader<'t>> {
    let (binds, first) =
        (n.field("binds").filter(|list| list.first().is_some()), n.field("match")?);
    let lone_guard = guard_key.filter(|_| binds.is_none() && n.fields("match").count() == 1);
    r.children(binds);
    match (first.field("guards"), lone_guard) {
        (None, _) => r.child(first.field("expression")?),
        (Some(guards), Some(key)) => r.under(key).child(guards).child(first.field("expression")?),
        (Some(_), None) => return guarded(r, n, "guards"),
    };
    Some(r)
}

/// Without a last `otherwise`, the next clause is tried.
fn guarded<'r, 't>(
    r: &'r mut Reader<'t>,
    n: Node,
    form: &'static str,
) -> Option<&'r mut Reader<'t>> {
    let mut all: Vec<_> = n.fields("match").collect();
    let (end, has_several) = (all.last()?.range().end, all.len() > 1);
    let last = all.pop_if(|last| {
        has_several && last.field("guards").is_some_and(|it| it.text() == "otherwise")
    });
    for (index, branch) in all.iter().enumerate() {
        r.open(Type::Conditional, ByteRange { end, ..branch.range() });
        r.with(Key::Form, if index == 0 { form } else { "guard_clause" });
        r.with_if(last.is_none() && index + 1 == all.len(), Key::Kind, "partial");
        r.child(branch.field("guards")?).child(branch.field("expression")?);
    }
    match last {
        Some(branch) => r.child(branch.field("expression")?),
        None => r.absent(),
    };
    Some(r.close_all(all.len()))
}
