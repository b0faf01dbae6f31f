//! Python's statements.

mod definitions;
mod expressions;
mod patterns;
mod strings;

use super::BINARY;
use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};
use homolog_core::source::ByteRange;

pub fn read(r: &mut Reader, n: Node) -> Done {
    match n.kind() {
        "module" => {
            note_globals(r);
            r.root(statements(n).into_iter())
        }
        "block" => r.branch(n.with_lead(), statements(n).into_iter()).ok(),
        "expression_statement" if n.has(",") => r.collection(Type::Tuple, n),
        "expression_statement" => strings::docstring(r, n).or_else(|| r.child(n.first()?).ok()),
        "return_statement" => r.collection(Type::EarlyReturn, n),
        "if_statement" => conditional(r, n),
        "while_statement" => {
            r.open(Type::Loop, n).with(Key::LoopType, "while");
            otherwise(r.child(n.field("condition")?).child(n.field("body")?), n).done()
        }
        "for_statement" => {
            r.open(Type::Loop, n).with(Key::LoopType, "for_each");
            r.with_modifiers(n.has("async").then_some("async"));
            r.children([n.field("left")?, n.field("right")?, n.field("body")?]);
            otherwise(r, n).done()
        }
        "try_statement" => exception_handling(r, n),
        "match_statement" => patterns::statement(r, n),
        "raise_statement" if n.field("cause").is_none() => {
            r.open_call(n, "raise").children(n.parts()).done()
        }
        "raise_statement" => r.native("raise_from", n),
        "assignment" => assignment(r, n),
        "augmented_assignment" => r.augmented(n, &BINARY),
        "function_definition" | "class_definition" | "decorated_definition" => {
            definitions::definition(r, n)
        }
        "import_statement" => import(r, n, n.first()?),
        "dotted_name" | "aliased_import" if n.parent().is("import_statement") => import(r, n, n),
        "import_from_statement" | "future_import_statement" => import_from(r, n),
        "break_statement" => r.native("break", n),
        "continue_statement" => r.native("continue", n),
        "with_statement" => r.native("with", n),
        "assert_statement" => r.native("assert", n),
        "delete_statement" => r.native_around("delete", n, |part| !part.is("expression_list")),
        "global_statement" => r.native_around("global", n, |_| false),
        "nonlocal_statement" => r.native_around("nonlocal", n, |_| false),
        "type_alias_statement" => r.open_annotation(n, "type").children(n.parts()).done(),
        _ => expressions::read(r, n),
    }
}

/// `pass` says nothing, a setter is part of the property before it, and `import a, b` is two.
fn statements(block: Node<'_>) -> Vec<Node<'_>> {
    let (mut found, mut setter) = (Vec::new(), None);
    for statement in block.parts() {
        match statement.kind() {
            "pass_statement" => {}
            "import_statement" if statement.has(",") => found.extend(statement.parts()),
            _ if setter == Some(statement) => {}
            _ => {
                setter = definitions::setter_after(statement);
                found.push(statement);
            }
        }
    }
    found
}

fn body<'r, 't>(r: &'r mut Reader<'t>, block: Node) -> &'r mut Reader<'t> {
    r.statements(block.with_lead(), statements(block))
}

fn note_globals(r: &mut Reader) {
    for statement in r.syntax.nodes().filter(|node| node.is("global_statement")) {
        let mut scope = statement;
        while !matches!(scope.kind(), "function_definition" | "class_definition" | "module") {
            scope = scope.parent();
        }
        for name in statement.parts() {
            r.notes.globals.entry(name.text()).or_default().push(scope.range());
        }
    }
}

fn conditional(r: &mut Reader, n: Node) -> Done {
    let (mut count, mut last) = (0, None);
    for clause in [n].into_iter().chain(n.fields("alternative")) {
        if let Some(test) = clause.field("condition") {
            r.open(
                Type::Conditional,
                clause.range().join(ByteRange { start: clause.range().start, ..n.range() }),
            );
            r.child(test).child(clause.field("consequence")?);
            count += 1;
        } else {
            last = clause.field("body");
        }
    }
    match last {
        Some(block) => r.child(block),
        None => r.absent(),
    };
    r.close_all(count).ok()
}

fn otherwise<'r, 't>(r: &'r mut Reader<'t>, n: Node) -> &'r mut Reader<'t> {
    match n.part("else_clause").and_then(|clause| Some((clause, clause.field("body")?))) {
        Some((clause, block)) => body(r.open_else(clause), block).close(),
        None => r,
    }
}

fn exception_handling(r: &mut Reader, n: Node) -> Done {
    r.open(Type::ExceptionHandling, n).child(n.field("body")?).open_group();
    n.parts().filter(|part| part.is("except_clause")).for_each(|clause| _ = r.by(handler, clause));
    otherwise(r.close(), n);
    match n.part("finally_clause") {
        Some(clause) => r.child(clause.part("block")?),
        None => r.absent(),
    }
    .done()
}

fn handler(r: &mut Reader, n: Node) -> Done {
    let caught: Vec<_> = n.parts().filter(|part| !part.is("block")).collect();
    // `except Exception as e` is the `rescue => e` and the `catch (e)` of other languages.
    let name = caught.first().and_then(|first| first.of("as_pattern")).and_then(|alias| {
        (alias.first()?.text() == "Exception" && !n.has("*"))
            .then(|| alias.field("alias")?.first())?
    });
    r.open(Type::MatchArm, n);
    match (&caught[..], name) {
        ([], _) => r.under(Key::Pattern).wildcard(),
        (_, Some(name)) => r.under(Key::Pattern).child(name),
        (&[class], _) => {
            r.with(Key::Kind, if n.has("*") { "group" } else { "class" });
            r.under(Key::Pattern).child(class)
        }
        (all, _) => {
            let range = all[0].range().join(all[all.len() - 1].range());
            r.with(Key::Kind, "class").under(Key::Pattern).open(Type::Tuple, range);
            r.children(caught.iter().copied()).close()
        }
    };
    body(r, n.part("block")?).done()
}

fn assignment(r: &mut Reader, n: Node) -> Done {
    let (target, value) = (n.field("left")?, n.field("right"));
    if value.is_some() {
        r.open(Type::Assignment, n);
    }
    match n.field("type") {
        Some(hint) => {
            r.open_annotation(target.range().join(hint.range()), "hint");
            r.child(target).child(hint).close()
        }
        None => r.child(target),
    };
    r.children(value).close_all(value.iter().len()).ok()
}

/// `a.b`, though it be written `a . b`.
fn dotted(name: Node) -> String {
    let tokens = name.descendants().filter(|token| token.children().next().is_none());
    tokens.map(Node::text).collect()
}

fn import(r: &mut Reader, n: Node, module: Node) -> Done {
    r.open_import(n, &dotted(module.field("name").unwrap_or(module)), "import");
    if let Some(alias) = module.field("alias") {
        r.with_text(Key::As, alias.text());
    }
    r.done()
}

fn import_from(r: &mut Reader, n: Node) -> Done {
    let source = n.field("module_name").map_or("__future__".into(), dotted);
    let names = n.fields("name").chain(n.part("wildcard_import"));
    r.open_import(n, &source, "import");
    r.with_texts(Key::Names, names.clone().map(|name| name.field("name").unwrap_or(name).text()));
    if n.part("aliased_import").is_some() {
        r.with_texts(Key::As, names.map(|name| name.field("alias").unwrap_or(name).text()));
    }
    r.done()
}
