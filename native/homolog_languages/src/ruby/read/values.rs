//! Ruby's variables, operators, collections and patterns.

use super::{calls, strings};
use crate::reader::{Done, Reader};
use crate::ruby::{BINARY, UNARY};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type, Value};

pub fn read(r: &mut Reader, n: Node) -> Done {
    match n.kind() {
        "identifier" => match n.text() {
            "raise" | "private" | "protected" | "public" | "module_function"
                if n.role().is_empty() && !n.parent().is("argument_list") =>
            {
                r.open_call(n, n.text()).with(Key::Parens, Value::FALSE).done()
            }
            _ => r.variable(n, None),
        },
        "self" | "instance_variable" => r.variable(n, Some("instance")),
        "class_variable" => r.variable(n, Some("class")),
        "global_variable" => r.variable(n, Some("global")),
        "constant" | "scope_resolution" if calls::is_constant(n) => {
            let tokens = n.descendants().filter(|token| token.children().next().is_none());
            r.open(Type::Variable, n)
                .with(Key::Scope, "module")
                .named(&tokens.map(Node::text).collect::<String>())
                .done()
        }
        "scope_resolution" => r
            .open_attribute(n, n.field("name")?.text())
            .with(Key::Kind, "constant")
            .child(n.field("scope")?)
            .done(),
        "integer" => r.integer(n, 8),
        "float" => r.float(n),
        "rational" | "complex" => r.native_around(n.kind(), n, |_| false),
        "true" | "false" => r.boolean(n, n.is("true")),
        "nil" => r.open_literal(n, "null", "nil").done(),
        "simple_symbol" => r.symbol(n, &n.text()[1..])?.ok(),
        // The grammar reads `return +1` as a sum.
        "binary" if n.field("left")?.text() == "return" && matches!(n.token()?, "+" | "-") => {
            r.open(Type::EarlyReturn, n).open_written(Type::UnaryOp, n, &UNARY, n.token()?)?;
            r.child(n.field("right")?).close().done()
        }
        "binary" => r.binary(n, &BINARY),
        "operator_assignment" => r.augmented(n, &BINARY),
        "assignment" => r.collection(Type::Assignment, n),
        "unary" if n.has("defined?") => r
            .open_native("defined", n)
            .piece("defined?(")
            .child(n.first()?)
            .piece(")")
            .close_native(),
        "unary" => r.open_written(Type::UnaryOp, n, &UNARY, n.token()?)?.child(n.first()?).done(),
        "range" => range(r, n),
        "element_reference" if n.field("block").is_none() => {
            r.open_index(n).children(n.parts()).done()
        }
        "array" => r.collection(Type::List, n),
        "array_pattern" if n.field("class").is_none() && n.children().last()?.kind() != "," => {
            r.collection(Type::List, n)
        }
        "exceptions" if !n.has(",") => r.child(n.first()?).ok(),
        "parenthesized_pattern" => r.child(n.first()?).ok(),
        "left_assignment_list"
        | "right_assignment_list"
        | "destructured_left_assignment"
        | "destructured_parameter"
        | "exceptions" => r.collection(Type::Tuple, n),
        "hash" => r.collection(Type::Map, n),
        "pair" => pair(r, n),
        "hash_splat_argument" if n.parent().is("hash") => r.spread_pair(n, "**", super::read),
        "splat_argument"
        | "hash_splat_argument"
        | "rest_assignment"
        | "splat_parameter"
        | "hash_splat_parameter" => r.native("splat", n),
        "block_argument" => r.native("block_pass", n),
        "alternative_pattern" => r.native("alternatives", n),
        "as_pattern" => r.native("as", n),
        "variable_reference_pattern" | "expression_reference_pattern" => r.native("pin", n),
        _ => strings::read(r, n),
    }
}

/// An end that is left out is `nil`, as it is to Ruby.
fn range(r: &mut Reader, n: Node) -> Done {
    let operator = n.field("operator")?;
    r.open(Type::Range, n).with_if(operator.kind() == "...", Key::Kind, "exclusive");
    for end in ["begin", "end"] {
        match n.field(end) {
            Some(end) => r.child(end),
            None => r.open_literal(operator, "null", "nil").with(Key::Form, "omitted").close(),
        };
    }
    r.done()
}

fn pair(r: &mut Reader, n: Node) -> Done {
    let key = n.field("key")?;
    r.open(Type::Pair, n);
    match key.kind() {
        "hash_key_symbol" => r.symbol(key, key.text())?,
        "string" if n.has(":") => {
            let name = String::from_utf8(strings::plain(r, key)?).ok()?;
            r.symbol(key, &name)?
        }
        _ => r.child(key),
    };
    match n.field("value") {
        Some(value) => r.child(value).done(),
        None => r
            .variable(key, key.text().starts_with(char::is_uppercase).then_some("module"))
            .and(r.done()),
    }
}
