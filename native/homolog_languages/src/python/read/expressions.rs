//! Python's expressions.

use super::{definitions, strings};
use crate::python::{BINARY, UNARY};
use crate::reader::{Callee, Done, Reader, Rule, path};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};
use homolog_core::source::ByteRange;

pub fn read(r: &mut Reader, n: Node) -> Done {
    match n.kind() {
        "identifier" => {
            let scopes = r.notes.globals.get(n.text()).map_or(&[][..], Vec::as_slice);
            let after = scopes.partition_point(|scope| scope.start <= n.range().start);
            let is_global = scopes[..after].last().is_some_and(|it| it.contains(n.range().start));
            r.variable(n, is_global.then_some("global"))
        }
        "attribute" => {
            r.open_attribute(n, n.field("attribute")?.text()).child(n.field("object")?).done()
        }
        "call" => call(r, n),
        "string" | "concatenated_string" => strings::read(r, n),
        "integer" | "float" if n.text().ends_with(['j', 'J']) => r.native("imaginary", n),
        "integer" => r.integer(n, 10),
        "float" => r.float(n),
        "true" | "false" => r.boolean(n, n.is("true")),
        "none" => r.open_literal(n, "null", "nil").done(),
        "binary_operator" | "boolean_operator" => r.binary(n, &BINARY),
        "comparison_operator" => comparison(r, n),
        "not_operator" | "unary_operator" => {
            r.open_written(Type::UnaryOp, n, &UNARY, n.token()?)?.child(n.first()?).done()
        }
        "parenthesized_expression" | "type" => r.child(n.first()?).ok(),
        "subscript" => index(r, n, n.field("value")?, n),
        "generic_type" => index(r, n, n.first()?, n.part("type_parameter")?),
        "member_type" => {
            let [owner, name] = n.exactly()?;
            r.open_attribute(n, name.text()).child(owner).done()
        }
        "union_type" => r.open_written(Type::BinaryOp, n, &BINARY, "|")?.children(n.parts()).done(),
        "list" | "list_pattern" => r.collection(Type::List, n),
        "set" => r.open(Type::List, n).with(Key::Kind, "set").children(n.parts()).done(),
        "tuple_pattern" if !n.has(",") && n.first().is_some() => r.child(n.first()?).ok(),
        "tuple" | "tuple_pattern" | "expression_list" | "pattern_list" => {
            r.collection(Type::Tuple, n)
        }
        "dictionary" => r.collection(Type::Map, n),
        "pair" => r.collection(Type::Pair, n),
        "dictionary_splat" if n.parent().is("dictionary") => r.spread_pair(n, "**", super::read),
        "keyword_argument" => r.keyword_argument(n, n.field("name")?, n.field("value")?),
        "conditional_expression" => {
            let [yes, test, no] = n.exactly()?;
            r.open(Type::Conditional, n).with(Key::Form, "ternary").children([test, yes, no]).done()
        }
        "named_expression" => {
            r.open(Type::Assignment, n).with(Key::Form, ":=").children(n.parts()).done()
        }
        "lambda" => lambda(r, n, false),
        "await" => awaited(r, n),
        "list_comprehension" => comprehension(r, n, None),
        "set_comprehension" => comprehension(r, n, Some("set")),
        "dictionary_comprehension" => comprehension(r, n, Some("map")),
        "generator_expression" => comprehension(r, n, Some("lazy")),
        "for_in_clause" => {
            r.open(Type::Generator, n).with_modifiers(n.has("async").then_some("async"));
            r.children(n.exactly::<2>()?).done()
        }
        "if_clause" => r.collection(Type::Filter, n),
        "list_splat" | "dictionary_splat" | "list_splat_pattern" | "splat_type" => {
            r.native("splat", n)
        }
        "as_pattern" => r.native("as", n),
        _ => None,
    }
}

fn link(n: Node<'_>) -> Option<(&str, Option<Node<'_>>)> {
    match n.kind() {
        "identifier" => Some((n.text(), None)),
        "attribute" => Some((n.field("attribute")?.text(), Some(n.field("object")?))),
        _ => None,
    }
}

fn call(r: &mut Reader, n: Node) -> Done {
    let (function, list) = (n.field("function")?.bare(), n.field("arguments")?);
    let arguments: Vec<_> =
        if list.is("argument_list") { list.parts().collect() } else { vec![list] };
    let callee = match link(function) {
        Some((name, None)) => Callee::local(name),
        Some((name, Some(receiver))) => Callee::method(receiver, name, link),
        None => Callee::method(function, "", link),
    };
    let is_plain = |argument: &Node| {
        !matches!(argument.kind(), "keyword_argument" | "list_splat" | "dictionary_splat")
    };
    let name = if arguments.iter().all(is_plain) && path(function, link).is_some() {
        callee.name()
    } else {
        ""
    };

    match (name, &arguments[..]) {
        ("map" | "filter", &[function, items]) if !function.is("none") => {
            let operation = if name == "map" { "map" } else { "filter" };
            r.open_collection_op(n, operation).child(function).child(items).done()
        }
        ("reduce" | "functools.reduce", &[function, items, first]) => {
            let params = function.field("parameters").and_then(Node::exactly::<2>);
            let is_lambda = params.is_some_and(|pair| pair.iter().all(|it| it.is("identifier")));
            let swapped: Rule = |r, n| lambda(r, n, true);
            let form = (name == "reduce").then_some("imported");
            r.open_reduce(n, form, function, is_lambda.then_some(swapped))
                .children([items, first])
                .done()
        }
        _ => r.open_call(n, callee.name()).receiver(&callee).children(arguments).done(),
    }
}

fn lambda(r: &mut Reader, n: Node, is_swapped: bool) -> Done {
    definitions::parameters(r.open_lambda(n), n.field("parameters"), is_swapped)?;
    r.child(n.field("body")?).done()
}

/// The grammar reads `await a ** b` as `await (a ** b)`.
fn awaited(r: &mut Reader, n: Node) -> Done {
    let operand = n.first()?;
    let Some([base, exponent]) = operand.of("binary_operator").and_then(Node::exactly) else {
        return r.open_async(n, "await").child(operand).done();
    };
    r.open_written(Type::BinaryOp, n, &BINARY, operand.token()?)?;
    r.open_async(ByteRange { end: base.range().end, ..n.range() }, "await");
    r.child(base).close().child(exponent).done()
}

fn comparison(r: &mut Reader, n: Node) -> Done {
    let Some(operands) = n.exactly::<2>() else { return r.native("comparison_chain", n) };
    match n.token()? {
        "not in" => {
            r.open_operator(Type::UnaryOp, n, "not").open_operator(Type::BinaryOp, n, "in");
            r.children(operands).close()
        }
        "is not" => r.open_operator(Type::BinaryOp, n, "!==").children(operands),
        written => r.open_written(Type::BinaryOp, n, &BINARY, written)?.children(operands),
    }
    .done()
}

fn index(r: &mut Reader, n: Node, subject: Node, brackets: Node) -> Done {
    let keys = brackets.parts().filter(|&key| key != subject);
    r.open_index(n).child(subject);
    if brackets.has(",") {
        let range = keys.clone().map(Node::range).reduce(ByteRange::join)?;
        r.open(Type::Tuple, range).children(keys).close().done()
    } else {
        r.children(keys).done()
    }
}

fn comprehension(r: &mut Reader, n: Node, kind: Option<&'static str>) -> Done {
    let is_whole = |clause: Node| !clause.is("for_in_clause") || clause.exactly::<2>().is_some();
    n.parts().all(is_whole).then_some(())?;
    r.open(Type::Comprehension, n).with_some(Key::Kind, kind).children(n.parts()).done()
}
