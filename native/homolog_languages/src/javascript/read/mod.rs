//! JavaScript's statements.

mod definitions;
mod expressions;
mod strings;

use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};
use homolog_core::source::ByteRange;

pub fn read(r: &mut Reader, n: Node) -> Done {
    match n.kind() {
        "program" => r.root(statements(n.parts()).into_iter()),
        "expression_statement" => r.child(n.first()?).ok(),
        "statement_block" => body(r.open(Type::Block, n).with(Key::Form, "braces"), n).done(),
        "empty_statement" => r.open(Type::Block, n).with(Key::Form, "braces").done(),
        "return_statement" => r.collection(Type::EarlyReturn, n),
        "throw_statement" => {
            r.open_call(n, "raise").with(Key::Form, "throw").child(n.first()?).done()
        }
        "if_statement" => {
            r.open(Type::Conditional, n)
                .child(n.field("condition")?)
                .by(branch, n.field("consequence")?);
            match n.field("alternative") {
                Some(clause) => r.by(branch, clause.first()?),
                None => r.absent(),
            }
            .done()
        }
        "while_statement" | "do_statement" => {
            r.open(Type::Loop, n).with(Key::LoopType, "while").with_if(
                n.has("do"),
                Key::Kind,
                "body_first",
            );
            r.child(n.field("condition")?).by(branch, n.field("body")?).done()
        }
        "for_statement" => counted_loop(r, n),
        "for_in_statement" if n.field("value").is_none() && !n.has("using") => {
            r.open(Type::Loop, n).with(Key::LoopType, "for_each").with_if(
                n.has("in"),
                Key::Kind,
                "keys",
            );
            r.with_some(Key::Form, n.field("kind").map(Node::kind));
            r.with_modifiers(n.has("await").then_some("async"));
            r.child(n.field("left")?).child(n.field("right")?).by(branch, n.field("body")?).done()
        }
        "switch_statement" => switch(r, n),
        "try_statement" => exception_handling(r, n),
        "lexical_declaration" | "variable_declaration" => match n.exactly() {
            Some([only]) => declarator(r, only, n),
            None => {
                r.open(Type::Block, n).with(Key::Form, "declarations").children(n.parts()).done()
            }
        },
        "variable_declarator" => declarator(r, n, n),
        "function_declaration" | "generator_function_declaration" | "method_definition" => {
            definitions::function(r, n)
        }
        "class_declaration" | "class" => definitions::class(r, n),
        "field_definition" => definitions::field(r, n),
        "import_statement" => {
            definitions::import(r, n).or_else(|| r.native_around("import", n, |_| false))
        }
        "export_statement" => match n.field("declaration").or(n.field("value")) {
            Some(value) if n.part("decorator").is_none() => {
                let keywords = if n.has("default") { "export default " } else { "export " };
                let end = value.range().start;
                r.open(Type::Block, n).with(Key::Form, "export");
                r.native_text("export", ByteRange { end, ..n.range() }, keywords.trim_end());
                r.child(value).done()
            }
            _ => r.verbatim("export", n),
        },
        "break_statement" | "continue_statement" => {
            let keyword = n.token()?;
            let label = n.first().map_or(String::new(), |label| format!(" {}", label.text()));
            r.native_text(keyword, n, &format!("{keyword}{label}"));
            r.ok()
        }
        "labeled_statement" => r.native("label", n),
        "class_static_block" => r.native("static_block", n),
        "hash_bang_line" => r.verbatim("shebang", n),
        "debugger_statement" | "using_declaration" | "with_statement" | "for_in_statement" => {
            r.verbatim("statement", n)
        }
        _ => expressions::read(r, n),
    }
}

/// A lone `;` says nothing, and `let a, b` is two statements.
fn statements<'t>(all: impl Iterator<Item = Node<'t>>) -> Vec<Node<'t>> {
    let mut found = Vec::new();
    for statement in all {
        match statement.kind() {
            "empty_statement" => {}
            "lexical_declaration" | "variable_declaration" if statement.has(",") => {
                found.extend(statement.parts())
            }
            _ => found.push(statement),
        }
    }
    found
}

fn body<'r, 't>(r: &'r mut Reader<'t>, block: Node) -> &'r mut Reader<'t> {
    r.statements(block.with_lead(), statements(block.parts()))
}

fn branch(r: &mut Reader, n: Node) -> Done {
    let all =
        if n.is("statement_block") { statements(n.parts()) } else { statements([n].into_iter()) };
    match all[..] {
        [only] if only.is("statement_block") => {
            r.open(Type::Block, n).statements(n.with_lead(), all).done()
        }
        _ => r.branch(n.with_lead(), all.into_iter()).ok(),
    }
}

fn declarator(r: &mut Reader, n: Node, whole: Node) -> Done {
    let (name, keyword) = (n.field("name")?, n.parent().token()?);
    match n.field("value") {
        Some(value) => {
            r.open(Type::Assignment, whole).with(Key::Form, keyword).children([name, value])
        }
        None => {
            r.open(Type::Variable, whole).named(name.of("identifier")?.text());
            r.with(Key::Kind, "declaration").with(Key::Form, keyword)
        }
    }
    .done()
}

/// `for (a; b; c)` is a `while` with an `:init` and a `:step`.
fn counted_loop(r: &mut Reader, n: Node) -> Done {
    let part = |role| n.fields(role).find(|part| part.is_named() && !part.is("empty_statement"));
    r.open(Type::Loop, n).with(Key::LoopType, "while").with(Key::Form, "for");
    r.fields(Key::Init, part("initializer")).fields(Key::Step, part("increment"));
    match part("condition") {
        Some(test) => r.child(test).ok(),
        None => r.boolean(n.field("condition")?, true),
    }?;
    r.by(branch, n.field("body")?).done()
}

fn leaves_switch(case: Node) -> bool {
    let mut last = case.fields("body").last();
    while let Some(block) = last.and_then(|last| last.of("statement_block")) {
        last = block.parts().last();
    }
    last.is_some_and(|last| {
        matches!(
            last.kind(),
            "break_statement" | "return_statement" | "throw_statement" | "continue_statement"
        )
    })
}

/// One with literals that never falls through is any language's `case`, and loses its `break`s.
fn switch(r: &mut Reader, n: Node) -> Done {
    let cases: Vec<_> = n.field("body")?.parts().collect();
    let is_literal =
        |value: Node| matches!(value.kind(), "string" | "number" | "true" | "false" | "null");
    let is_plain = cases.iter().enumerate().all(|(index, &case)| match case.field("value") {
        Some(value) => is_literal(value) && (leaves_switch(case) || index + 1 == cases.len()),
        None => index + 1 == cases.len(),
    });
    r.open(Type::PatternMatch, n).with_if(!is_plain, Key::Kind, "switch").child(n.field("value")?);
    for case in cases {
        let mut all = statements(case.fields("body"));
        let is_break = |last: &Node| last.is("break_statement") && last.first().is_none();
        all.pop_if(|last| is_plain && is_break(last));
        r.open(Type::MatchArm, case).with_if(!is_plain, Key::Kind, "value").under(Key::Pattern);
        match case.field("value") {
            Some(value) => r.child(value),
            None => r.wildcard(),
        };
        r.statements(case.with_lead(), all).close();
    }
    r.done()
}

fn exception_handling(r: &mut Reader, n: Node) -> Done {
    r.open(Type::ExceptionHandling, n).by(branch, n.field("body")?).open_group();
    if let Some(clause) = n.field("handler") {
        r.open(Type::MatchArm, clause).under(Key::Pattern);
        match clause.field("parameter") {
            Some(pattern) => r.child(pattern),
            None => r.wildcard(),
        };
        body(r, clause.field("body")?).close();
    }
    match n.field("finalizer") {
        Some(clause) => r.close().by(branch, clause.field("body")?),
        None => r.close().absent(),
    }
    .done()
}
