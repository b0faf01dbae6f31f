//! Erlang's modules, attributes and functions.

mod control;
mod terms;

use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};
use homolog_core::source::ByteRange;

pub fn read(r: &mut Reader, n: Node) -> Done {
    match n.kind() {
        "source_file" => file(r, n),
        "fun_decl" => match n.field("clause")? {
            clause if clause.is("function_clause") => function(r, clause),
            _ => r.verbatim("macro_form", n),
        },
        "spec" | "callback" => signature(r, n.field("sigs")?, n),
        "type_sig" => signature(r, n, n),
        "type_alias" | "opaque" | "nominal" => {
            let name = n.field("name")?;
            r.open_annotation(n, "type").with_language().with_if(
                !n.is("type_alias"),
                Key::Kind,
                n.kind(),
            );
            r.open_call(name, &terms::atom(name.field("name")?)?)
                .children(name.field("args")?.parts())
                .close();
            r.child(n.field("ty")?).done()
        }
        "record_decl" if n.has("(") => {
            r.open_annotation(n, "type")
                .with_language()
                .with(Key::Kind, "record")
                .child(n.field("name")?);
            n.fields("fields").fold(r, |r, field| r.by(declared_field, field)).done()
        }
        "pp_define" => define(r, n),
        "import_attribute" => {
            let names: Vec<_> = n.fields("funs").map(exported_name).collect::<Option<_>>()?;
            r.open_import(n, &terms::atom(n.field("module")?)?, "import");
            r.with_texts(Key::Names, names.iter().map(String::as_str)).done()
        }
        "pp_include" | "pp_include_lib" => {
            let source =
                String::from_utf8(terms::text(n.exactly::<1>()?[0].of("string")?)?).ok()?;
            r.open_import(n, &source, "include")
                .with_if(n.is("pp_include_lib"), Key::Kind, "library")
                .done()
        }
        "wild_attribute" => {
            let name = n.field("name")?;
            r.open(Type::Assignment, n)
                .open(Type::Variable, name)
                .with(Key::Scope, "module_attribute");
            r.named(&format!("@{}", name.field("name")?.text()))
                .close()
                .child(n.field("value")?)
                .done()
        }
        "export_attribute" | "export_type_attribute" => r.native_around("export", n, |_| false),
        _ if n.role() == "forms_only" => r.verbatim("attribute", n),
        _ => control::read(r, n).or_else(|| terms::read(r, n)),
    }
}

/// A `-spec` with several signatures is one for each.
fn forms(n: Node<'_>) -> Vec<Node<'_>> {
    let mut found = Vec::new();
    for form in n.parts() {
        match form.kind() {
            "spec" | "callback" if form.has(";") => found.extend(form.fields("sigs")),
            // What was put around a bare `a, b`.
            "block_expr" if !form.text().starts_with("begin") => found.extend(form.parts()),
            _ => found.push(form),
        }
    }
    found
}

fn file(r: &mut Reader, n: Node) -> Done {
    let (all, whole) = (forms(n), r.whole_file());
    let module = all.first().and_then(|first| {
        Some((*first, terms::atom(first.of("module_attribute")?.field("name")?)?))
    });
    let Some((attribute, name)) = module else { return r.root(all.into_iter()) };
    let exports =
        all.iter().filter(|form| form.is("export_attribute")).flat_map(|form| form.fields("funs"));
    let exports_all = all
        .iter()
        .any(|form| form.is("compile_options_attribute") && form.text().contains("export_all"));
    r.notes.exported = (!exports_all).then(|| exports.filter_map(exported_name).collect());
    r.module(ByteRange { start: attribute.range().start, ..whole }, &name, all[1..].iter().copied())
}

fn exported_name(function: Node) -> Option<String> {
    Some(format!(
        "{}/{}",
        terms::atom(function.field("fun")?)?,
        function.field("arity")?.first()?.text()
    ))
}

fn function(r: &mut Reader, n: Node) -> Done {
    let Some(name) = terms::atom(n.field("name")?) else {
        return r.verbatim("macro_form", n.parent());
    };
    let arity = n.field("args")?.parts().count();
    let is_private =
        r.notes.exported.as_ref().is_some_and(|all| !all.contains(&format!("{name}/{arity}")));
    control::clause(
        r.open_function(n.parent(), &name, arity, if is_private { "private" } else { "public" }),
        n,
    )
}

/// Its children are the two sides of `->`, and then each constraint.
fn signature(r: &mut Reader, n: Node, whole: Node) -> Done {
    let (attribute, arguments) = (n.parent(), n.field("args")?);
    let mut name = terms::atom(attribute.field("fun")?)?;
    if let Some(module) = attribute.field("module") {
        name = format!("{}.{name}", terms::atom(module.first()?)?);
    }
    r.open_annotation(whole, attribute.kind()).with_language();
    r.open_call(arguments, &name)
        .with_some(Key::Scope, attribute.field("module").map(|_| "module"));
    r.children(arguments.parts()).close().child(n.field("ty")?);
    r.children(n.field("guard").into_iter().flat_map(Node::parts)).done()
}

/// `name = default :: type`
fn declared_field(r: &mut Reader, n: Node) -> Done {
    let (default, hint) = (n.field("expr"), n.field("ty"));
    if hint.is_some() {
        r.open_annotation(n, "hint");
    }
    match default {
        Some(default) => {
            r.open(Type::Pair, n).child(n.field("name")?).child(default.first()?).close()
        }
        None => r.child(n.field("name")?),
    };
    r.children(hint.and_then(Node::first)).close_all(hint.iter().len()).ok()
}

/// A constant is a module's attribute, and a macro with arguments a function.
fn define(r: &mut Reader, n: Node) -> Done {
    let (head, body) = (
        n.field("lhs")?,
        n.field("replacement").filter(|body| !body.kind().starts_with("replacement")),
    );
    let (name, Some(body)) = (format!("?{}", head.field("name")?.text()), body) else {
        return r.verbatim("macro", n);
    };
    match head.field("args") {
        Some(params) => {
            r.open_function(n, &name, params.parts().count(), "private").with(Key::Kind, "macro");
            params.parts().fold(&mut *r, |r, param| r.pattern_param(param, true))
        }
        None => r
            .open(Type::Assignment, n)
            .open(Type::Variable, head)
            .with(Key::Scope, "module_attribute")
            .named(&name)
            .close(),
    };
    r.child(body).done()
}
