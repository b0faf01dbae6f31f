//! JavaScript's expressions and patterns.

use super::{definitions, strings};
use crate::javascript::{BINARY, UNARY};
use crate::reader::{Callee, Done, Reader, Rule};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type, Value};

pub fn read(r: &mut Reader, n: Node) -> Done {
    match n.kind() {
        "identifier"
        | "shorthand_property_identifier_pattern"
        | "shorthand_property_identifier" => r.variable(n, None),
        "this" | "super" | "private_property_identifier" => r.variable(n, Some("instance")),
        "member_expression" => {
            r.open_attribute(n, n.field("property")?.text()).flag(Key::NullSafe, is_optional(n));
            r.child(n.field("object")?).done()
        }
        "subscript_expression" => {
            r.open_index(n).flag(Key::NullSafe, is_optional(n));
            r.child(n.field("object")?).child(n.field("index")?).done()
        }
        "call_expression" => call(r, n),
        "new_expression" => {
            let callee = Callee::method(n.field("constructor")?, "new", link);
            r.open_call(n, callee.name()).with(Key::Form, "new").receiver(&callee);
            r.children(n.field("arguments").into_iter().flat_map(Node::parts)).done()
        }
        "string" | "template_string" => strings::read(r, n),
        "number" => number(r, n),
        "regex" => r.regex(n, n.field("pattern")?.text(), n.field("flags").map_or("", Node::text)),
        "true" | "false" => r.boolean(n, n.is("true")),
        "null" => r.open_literal(n, "null", "nil").done(),
        "undefined" => r.open_literal(n, "null", "nil").with(Key::Kind, "undefined").done(),
        // `(a?.b).c` fails where `a?.b.c` does not.
        "parenthesized_expression"
            if is_optional(n.first()?) && matches!(n.role(), "object" | "function") =>
        {
            r.native("parentheses", n)
        }
        "parenthesized_expression" | "computed_property_name" => r.child(n.first()?).ok(),
        "binary_expression" => r.binary(n, &BINARY),
        "augmented_assignment_expression" => r.augmented(n, &BINARY),
        "unary_expression" => match n.token()? {
            keyword @ ("typeof" | "void" | "delete") => r
                .open_native(keyword, n)
                .piece(&format!("{keyword} "))
                .child(n.first()?)
                .close_native(),
            written => r.open_written(Type::UnaryOp, n, &UNARY, written)?.child(n.first()?).done(),
        },
        "update_expression" => update(r, n),
        "assignment_expression" => r.collection(Type::Assignment, n),
        "assignment_pattern" | "object_assignment_pattern" => {
            r.open(Type::Assignment, n).with(Key::Kind, "default").children(n.parts()).done()
        }
        "ternary_expression" => {
            r.open(Type::Conditional, n).with(Key::Form, "ternary").children(n.parts()).done()
        }
        "sequence_expression" => {
            r.open(Type::Block, n).with(Key::Form, ",").children(n.parts()).done()
        }
        "array" | "array_pattern" => array(r, n),
        "object" | "object_pattern" => {
            let is_plain = n.parts().all(|member| member.part("decorator").is_none());
            n.parts().fold(is_plain.then(|| r.open(Type::Map, n))?, |r, it| r.by(member, it)).done()
        }
        "arrow_function" | "function_expression" | "generator_function" => {
            definitions::lambda(r, n, false)
        }
        "await_expression" => r.open_async(n, "await").child(n.first()?).done(),
        "spread_element" | "rest_pattern" => r.native("splat", n),
        "yield_expression" => r.native("yield", n),
        "jsx_element" | "jsx_self_closing_element" => jsx(r, n),
        _ => None,
    }
}

fn is_optional(n: Node) -> bool {
    n.field("optional_chain").is_some()
}

fn link(n: Node<'_>) -> Option<(&str, Option<Node<'_>>)> {
    match n.kind() {
        "identifier" | "this" | "super" | "import" => Some((n.text(), None)),
        "member_expression" if !is_optional(n) => {
            Some((n.field("property")?.text(), n.field("object")))
        }
        _ => None,
    }
}

fn call(r: &mut Reader, n: Node) -> Done {
    let (function, list) = (n.field("function")?, n.field("arguments")?);
    let function = if is_optional(function.bare()) { function } else { function.bare() };
    if list.is("template_string") {
        r.open_native("tagged_template", n).child(function);
        return r.by(|r, n| r.verbatim("template", n), list).close_native();
    }
    let arguments: Vec<_> = list.parts().collect();
    let member = function.of("member_expression").filter(|_| !is_optional(n));
    let method = member.and_then(|it| Some((it.field("object")?, it.field("property")?.text())));
    if let Some((items, name)) = method.filter(|_| !is_optional(function))
        && collection_op(r, n, items, name, &arguments).is_some()
    {
        return Some(());
    }
    let callee = match (method, link(function)) {
        (Some((receiver, name)), _) => Callee::method(receiver, name, link),
        (_, Some((name, None))) if !is_optional(n) => Callee::local(name),
        _ => Callee::method(function, "", link),
    };
    r.open_call(n, callee.name())
        .flag(Key::NullSafe, is_optional(n) || member.is_some_and(is_optional));
    r.receiver(&callee).children(arguments).done()
}

/// Not for a function that also takes the index, nor for lodash's `_.map(items)`.
fn collection_op(r: &mut Reader, n: Node, items: Node, name: &str, arguments: &[Node]) -> Done {
    let function =
        *arguments.first().filter(|_| arguments.iter().all(|it| !it.is("spread_element")))?;
    let is_lambda = matches!(function.kind(), "arrow_function" | "function_expression");
    let params = if is_lambda { definitions::params(function) } else { Vec::new() };
    (is_lambda || link(function).is_some() && items.text() != "_").then_some(())?;
    match (name, arguments) {
        ("map" | "filter", [_]) if params.len() <= 1 => {
            let operation = if name == "map" { "map" } else { "filter" };
            r.open_collection_op(n, operation).child(function).child(items).done()
        }
        ("reduce", &[_, first]) if params.len() <= 2 => {
            let swapped: Rule = |r, n| definitions::lambda(r, n, true);
            let is_plain = params.len() == 2 && !function.has("async");
            r.open_reduce(n, None, function, is_plain.then_some(swapped))
                .children([items, first])
                .done()
        }
        _ => None,
    }
}

fn number(r: &mut Reader, n: Node) -> Done {
    let text = n.text();
    let is_prefixed = text.len() > 2
        && text.as_bytes()[1].is_ascii_alphabetic()
        && !text[1..].starts_with(['e', 'E']);
    match text.strip_suffix('n') {
        Some(digits) if !is_prefixed => {
            r.open_integer(n, digits, 10)?.with(Key::Kind, "big").done()
        }
        Some(_) => None,
        None if !is_prefixed && text.contains(['.', 'e', 'E']) => r.float(n),
        None => r.integer(n, if text.contains(['8', '9']) { 10 } else { 8 }),
    }
}

/// `i++` is `i += 1`, except where its value, which is the old one, is used.
fn update(r: &mut Reader, n: Node) -> Done {
    let (target, written) = (n.field("argument")?, n.token()?);
    let is_prefix = target.range().start > n.range().start;
    let is_unused = n.parent().is("expression_statement") || n.role() == "increment";
    r.open(Type::AugmentedAssignment, n).with(Key::Operator, &written[..1]);
    r.with_if(!is_prefix && !is_unused, Key::Kind, "old_value");
    r.with(Key::Form, if is_prefix { "prefix" } else { "postfix" }).child(target);
    r.open_literal(n.field("operator")?, "integer", Value::Integer(1)).close().done()
}

/// The hole of `[a, , b]` is a wildcard.
fn array(r: &mut Reader, n: Node) -> Done {
    let mut is_due = false;
    r.open(Type::List, n);
    for child in n.children() {
        if child.is_named() {
            r.child(child);
        } else if is_due && child.kind() == "," {
            r.wildcard();
        }
        is_due = !child.is_named();
    }
    r.done()
}

/// A name is the string that it stands for.
pub fn key(r: &mut Reader, n: Node) -> Done {
    if n.kind().contains("property_identifier") {
        r.string(n, n.text()).ok()
    } else {
        r.child(n).ok()
    }
}

fn member(r: &mut Reader, n: Node) -> Done {
    match n.kind() {
        "pair" | "pair_pattern" => {
            let name = n.field("key")?;
            let is_computed = name.is("computed_property_name");
            r.open(Type::Pair, n).with_if(is_computed, Key::Form, "computed");
            r.by(key, name).child(n.field("value")?).done()
        }
        "spread_element" | "rest_pattern" => r.spread_pair(n, "...", super::read),
        "method_definition" => definitions::function(r, n),
        _ => r
            .open(Type::Pair, n)
            .with(Key::Form, "shorthand")
            .by(key, n.field("left").unwrap_or(n))
            .child(n)
            .done(),
    }
}

/// The markup as it is written, around the code in its braces.
fn jsx(r: &mut Reader, n: Node) -> Done {
    let (source, mut reached) = (r.syntax.text, n.range().start);
    let mut pending = vec![n];
    r.open_native("jsx", n);
    while let Some(part) = pending.pop() {
        match part.of("jsx_expression").and_then(Node::first) {
            Some(code) => {
                let start = part.range().start + 1;
                r.piece(&source[reached as usize..start as usize]).child(code);
                reached = part.range().end - 1;
            }
            None => {
                let waiting = pending.len();
                pending.extend(part.parts());
                pending[waiting..].reverse();
            }
        }
    }
    let mut rest = source[reached as usize..n.range().end as usize].to_owned();
    // An empty pair of braces may hold a comment, which is a node of its own.
    for comment in r.comments_in(homolog_core::source::ByteRange { start: reached, ..n.range() }) {
        rest = rest.replacen(comment.of(source), "", 1);
    }
    r.piece(&rest).close_native()
}
