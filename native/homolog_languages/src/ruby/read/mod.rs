//! Ruby's bodies and control flow.

mod calls;
mod definitions;
mod strings;
mod values;

use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};
use homolog_core::source::ByteRange;

pub fn read(r: &mut Reader, n: Node) -> Done {
    match n.kind() {
        "program" => {
            strings::pair_heredocs(r);
            r.root(statements(n).into_iter())
        }
        "then" | "else" | "do" | "ensure" => {
            r.branch(n.with_margins(), statements(n).into_iter()).ok()
        }
        "parenthesized_statements" | "interpolation" => match statements(n)[..] {
            [only] => r.child(only).ok(),
            ref all => r
                .open(Type::Block, n)
                .with(Key::Form, "parentheses")
                .children(all.iter().copied())
                .done(),
        },
        "begin" if has_handlers(n) => exception_handling(r, n, None),
        "begin" => r
            .open(Type::Block, n)
            .with(Key::Form, "begin")
            .statements(n.range(), statements(n))
            .done(),
        "if" | "elsif" | "unless" | "if_modifier" | "unless_modifier" | "conditional" => {
            conditional(r, n)
        }
        "while" | "until" | "while_modifier" | "until_modifier" => {
            let (body, is_modifier) = (n.field("body")?, n.kind().ends_with("modifier"));
            r.open(Type::Loop, n).with(Key::LoopType, "while");
            r.with_if(body.is("begin"), Key::Kind, "body_first");
            r.with_if(is_modifier || n.is("until"), Key::Form, n.kind());
            test(r, n.field("condition")?, n.kind().starts_with("until")).child(body).done()
        }
        "for" => {
            r.open(Type::Loop, n).with(Key::LoopType, "for_each").with(Key::Form, "for");
            r.children([n.field("pattern")?, n.field("value")?.first()?, n.field("body")?]).done()
        }
        "case" if n.field("value").is_none() => case_without_subject(r, n),
        "case" | "case_match" => case(r, n),
        "rescue_modifier" => {
            let handler = n.field("handler")?;
            r.open(Type::ExceptionHandling, n).with(Key::Form, "modifier").child(n.field("body")?);
            r.open_group().open(Type::MatchArm, handler).under(Key::Pattern).wildcard();
            r.child(handler).close_all(2).absent().done()
        }
        "return" => {
            r.open(Type::EarlyReturn, n);
            match n.first().map(|list| (list, list.exactly())) {
                Some((_, Some([value]))) if !value.is("pair") => r.child(value).done(),
                Some((list, _)) => r.collection(Type::Tuple, list).and(r.done()),
                None => r.done(),
            }
        }
        "break" => keyword(r, n, "break"),
        "next" => keyword(r, n, "continue"),
        "yield" => keyword(r, n, "yield"),
        "call" => calls::read(r, n),
        "block" | "do_block" => calls::lambda(r, n, n, calls::Use::Block),
        "lambda" => calls::lambda(r, n, n.field("body")?, calls::Use::Value),
        "method" | "singleton_method" => definitions::method(r, n),
        "class" | "module" | "singleton_class" => definitions::container(r, n),
        "simple_symbol" if definitions::is_attribute(n.parent().parent()) => {
            definitions::property(r, n)
        }
        "alias" | "undef" | "redo" | "retry" | "super" => r.native_around(n.kind(), n, |_| false),
        "begin_block" | "end_block" => r.verbatim(n.kind(), n),
        "uninterpreted" => {
            r.native_text("data", n, &format!("__END__{}", n.text()));
            r.ok()
        }
        _ => values::read(r, n),
    }
}

/// Without its `rescue`, `else` and `ensure`. `attr_reader :a, :b` is two.
fn statements(n: Node<'_>) -> Vec<Node<'_>> {
    let mut found = Vec::new();
    for statement in n.parts() {
        match statement.kind() {
            "empty_statement" | "rescue" | "else" | "ensure" => {}
            "call" if definitions::is_attribute(statement) => {
                found.extend(statement.field("arguments").into_iter().flat_map(Node::parts))
            }
            _ => found.push(statement),
        }
    }
    found
}

fn has_handlers(n: Node) -> bool {
    n.parts().any(|part| matches!(part.kind(), "rescue" | "ensure"))
}

/// The statements of a method, a class or a block.
fn body<'r, 't>(r: &'r mut Reader<'t>, owner: Node) -> &'r mut Reader<'t> {
    match owner.field("body") {
        Some(body) if has_handlers(body) => {
            r.by(|r, n| exception_handling(r, n, Some("implicit")), body)
        }
        Some(body) if matches!(body.kind(), "body_statement" | "block_body" | "then") => {
            r.statements(body.with_margins(), statements(body))
        }
        Some(value) => r.child(value),
        None => r.statements(owner.range(), []),
    }
}

fn test<'r, 't>(r: &'r mut Reader<'t>, test: Node, is_negated: bool) -> &'r mut Reader<'t> {
    if is_negated {
        r.open_operator(Type::UnaryOp, test, "not").child(test).close()
    } else {
        r.child(test)
    }
}

/// An empty block if there is none.
fn branch<'r, 't>(r: &'r mut Reader<'t>, branch: Option<Node>, after: Node) -> &'r mut Reader<'t> {
    match branch {
        Some(branch) => r.child(branch),
        None => {
            r.open(Type::Block, ByteRange { start: after.range().end, ..after.range() }).close()
        }
    }
}

fn last_branch<'r, 't>(r: &'r mut Reader<'t>, branch: Option<Node>) -> &'r mut Reader<'t> {
    match branch {
        Some(branch) => r.child(branch),
        None => r.absent(),
    }
}

fn conditional(r: &mut Reader, n: Node) -> Done {
    let form = match n.kind() {
        "if" | "elsif" => None,
        "conditional" => Some("ternary"),
        kind => Some(kind),
    };
    let condition = n.field("condition")?;
    test(
        r.open(Type::Conditional, n).with_some(Key::Form, form),
        condition,
        n.kind().starts_with("unless"),
    );
    branch(r, n.field("consequence").or(n.field("body")), condition);
    last_branch(r, n.field("alternative")).done()
}

fn values_of(clause: Node<'_>) -> Vec<Node<'_>> {
    clause
        .fields("pattern")
        .filter_map(|it| if it.is("pattern") { it.first() } else { it.is_named().then_some(it) })
        .collect()
}

fn case_without_subject(r: &mut Reader, n: Node) -> Done {
    let clauses: Vec<_> = n.parts().filter(|part| part.is("when")).collect();
    for &clause in &clauses {
        let tests = values_of(clause);
        tests.iter().all(|test| !test.is("splat_argument")).then_some(())?;
        let start = if clause == clauses[0] { n } else { clause }.range().start;
        r.open(Type::Conditional, ByteRange { start, ..n.range() }).join(&tests, read, "or", ",");
        branch(r, clause.field("body"), clause);
    }
    last_branch(r, n.part("else")).close_all(clauses.len()).ok()
}

/// A `when` compares with `===`. That is a pattern only for a literal, and else has a `:kind`.
fn case(r: &mut Reader, n: Node) -> Done {
    r.open(Type::PatternMatch, n)
        .with_if(n.is("case_match"), Key::Form, "in")
        .child(n.field("value")?);
    for clause in n.parts().filter(|part| part.role() != "value") {
        let patterns = values_of(clause);
        let kinds = [
            "integer",
            "float",
            "string",
            "character",
            "simple_symbol",
            "delimited_symbol",
            "nil",
            "true",
            "false",
        ];
        let is_literal = |it: &Node| {
            kinds.contains(&it.bare().kind()) && it.bare().part("interpolation").is_none()
        };
        let is_value = clause.is("when") && !patterns.iter().all(is_literal);
        r.open(Type::MatchArm, clause).with_if(is_value, Key::Kind, "value").under(Key::Pattern);
        match patterns[..] {
            [] => _ = r.wildcard(),
            [only] if only.text() == "_" && !is_value => _ = r.wildcard(),
            [only] => _ = r.child(only),
            [first, .., last] => {
                r.open_native("alternatives", first.range().join(last.range()))
                    .series(patterns, ", ");
                r.close_native();
            }
        }
        if let Some(guard) = clause.field("guard") {
            test(r.under(Key::Guard), guard.field("condition")?, guard.is("unless_guard"));
        }
        if clause.is("else") {
            r.statements(clause.with_margins(), statements(clause))
        } else {
            body(r, clause)
        }
        .close();
    }
    r.done()
}

fn exception_handling(r: &mut Reader, n: Node, form: Option<&'static str>) -> Done {
    let first = n.parts().find(|part| matches!(part.kind(), "rescue" | "else" | "ensure"))?;
    let start = if form.is_some() { n.with_lead() } else { n.range() }.start;
    r.open(Type::ExceptionHandling, n).with_some(Key::Form, form);
    r.branch(ByteRange { start, end: first.range().start }, statements(n).into_iter()).open_group();
    n.parts().filter(|part| part.is("rescue")).for_each(|clause| _ = r.by(handler, clause));
    r.close();
    if let Some(clause) = n.part("else") {
        r.open_else(clause).statements(clause.with_margins(), statements(clause)).close();
    }
    last_branch(r, n.part("ensure")).done()
}

fn handler(r: &mut Reader, n: Node) -> Done {
    let (classes, variable) = (n.field("exceptions"), n.field("variable"));
    r.open(Type::MatchArm, n).with_some(Key::Kind, classes.map(|_| "class")).under(Key::Pattern);
    match (classes, variable) {
        (Some(classes), Some(variable)) => {
            r.open_native("as", classes.range().join(variable.range())).child(classes);
            r.piece(" => ").child(variable.first()?).close_all(2)
        }
        (Some(classes), None) => r.child(classes),
        (None, Some(variable)) => r.child(variable.first()?),
        (None, None) => r.wildcard(),
    };
    body(r, n).done()
}

/// `yield`, `break` or `next`, with or without values.
fn keyword(r: &mut Reader, n: Node, hint: &'static str) -> Done {
    let Some(list) = n.first().filter(|list| list.first().is_some()) else {
        r.native_text(hint, n, n.token()?);
        return r.ok();
    };
    let [opener, closer] = if hint == "yield" { ["(", ")"] } else { [" ", ""] };
    r.open_native(hint, n).piece(&format!("{}{opener}", n.token()?)).series(list.parts(), ", ");
    if !closer.is_empty() {
        r.piece(closer);
    }
    r.close_native()
}
