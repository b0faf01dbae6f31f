//! Ruby's calls and blocks.

use super::{body, definitions, has_handlers, statements, strings};
use crate::reader::{Callee, Done, Reader, Rule};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type, Value};

/// What `record.save` and its kin do is no reading of a field.
const COMMANDS: &[&str] = &["save", "destroy", "delete", "reload", "touch", "close"];

/// How far the start of `A.b.c(d).e` is looked for.
const MAX_CHAIN: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Value,
    /// The block of a call.
    Block,
    Reducer,
}

pub fn lambda(r: &mut Reader, whole: Node, block: Node, purpose: Use) -> Done {
    r.open_lambda(whole).flag(Key::Block, purpose == Use::Block).with_if(
        whole.is("call"),
        Key::Form,
        "lambda",
    );
    definitions::parameters(
        r,
        whole.field("parameters").or(block.field("parameters")),
        purpose == Use::Reducer,
    )?;
    body(r, block).done()
}

pub fn is_constant(n: Node) -> bool {
    n.is("constant")
        || n.is("scope_resolution")
            && n.descendants().take(4 * MAX_CHAIN).all(|part| {
                !part.is_named() || matches!(part.kind(), "constant" | "scope_resolution")
            })
}

fn is_bare(n: Node) -> bool {
    n.field("arguments").is_none() && n.field("block").is_none()
}

fn link(n: Node<'_>) -> Option<(&str, Option<Node<'_>>)> {
    match n.kind() {
        "identifier" | "self" | "instance_variable" | "class_variable" | "global_variable" => {
            Some((n.text(), None))
        }
        "call" if reads_field(n) && !n.has("&.") => {
            Some((n.field("method")?.text(), n.field("receiver")))
        }
        _ => (is_constant(n) && !n.text().contains(char::is_whitespace)).then(|| (n.text(), None)),
    }
}

/// Every `a.b` calls a method. It counts as a field unless it starts from a class, or its name
/// shows that it asks or does something.
fn reads_field(n: Node) -> bool {
    let Some((mut start, name)) = n.field("receiver").zip(n.field("method")) else { return false };
    if matches!(n.parent().kind(), "assignment" | "operator_assignment") && n.role() == "left" {
        return true;
    }
    for _ in 0..MAX_CHAIN {
        start = start.bare().field("receiver").unwrap_or(start.bare());
    }
    let is_plain = name.is("identifier")
        && !name.text().ends_with(['?', '!'])
        && !COMMANDS.contains(&name.text());
    is_bare(n) && is_plain && !is_constant(start)
}

pub fn read(r: &mut Reader, n: Node) -> Done {
    let (receiver, block) = (n.field("receiver"), n.field("block"));
    let (name, is_safe) = (n.field("method").map_or("", Node::text), n.has("&."));
    if reads_field(n) {
        return r.open_attribute(n, name).flag(Key::NullSafe, is_safe).child(receiver?).done();
    }
    let arguments: Vec<_> = n.field("arguments").into_iter().flat_map(Node::parts).collect();
    let special = match (receiver, block, &arguments[..]) {
        (None, None, &[source]) => import(r, n, name, source),
        (None, Some(block), []) if name == "lambda" => lambda(r, n, block, Use::Value),
        (Some(items), Some(block), []) if name == "each" && !is_safe => each(r, n, items, block),
        (Some(items), ..) if !is_safe => collection_op(r, n, items, name, &arguments),
        _ => None,
    };
    if special.is_some() {
        return special;
    }
    let is_call = matches!(name, "call" | "") && receiver.is_some_and(|it| !is_constant(it));
    let name = if name.is_empty() { "call" } else { name };
    let callee = match receiver {
        Some(receiver) => Callee::method(receiver, if is_call { "" } else { name }, link),
        None => Callee::local(name),
    };
    r.open_call(n, callee.name()).flag(Key::NullSafe, is_safe);
    r.with_if(n.field("arguments").is_none(), Key::Parens, Value::FALSE);
    // `super do ... end` passes the method's own arguments on.
    r.with_if(
        name == "super" && receiver.is_none() && n.field("arguments").is_none(),
        Key::Kind,
        "implicit",
    );
    r.receiver(&callee).children(arguments).children(block).done()
}

fn import(r: &mut Reader, n: Node, name: &str, source: Node) -> Done {
    match name {
        "include" if is_constant(source) => r.open_import(n, source.text(), "include").done(),
        "require" | "require_relative" => {
            let source = String::from_utf8(strings::plain(r, source.of("string")?)?).ok()?;
            r.open_import(n, &source, "require")
                .with_if(name != "require", Key::Kind, "relative")
                .done()
        }
        _ => None,
    }
}

/// The names that a block takes, if that is all that its parameters are.
fn names(block: Node<'_>) -> Option<Vec<Node<'_>>> {
    let list = block.field("parameters").filter(|list| !list.has(";"))?;
    let names: Vec<_> = list.parts().collect();
    let commas = list.children().filter(|mark| mark.kind() == ",").count();
    (names.iter().all(|name| name.is("identifier")) && commas + 1 == names.len()).then_some(names)
}

fn each(r: &mut Reader, n: Node, items: Node, block: Node) -> Done {
    let (names, inner) = (names(block)?, block.field("body")?);
    r.open(Type::Loop, n).with(Key::LoopType, "for_each");
    match names[..] {
        [only] => r.child(only).ok(),
        _ => r.collection(Type::Tuple, block.field("parameters")?),
    }?;
    if has_handlers(inner) {
        return body(r.child(items), block).done();
    }
    r.child(items).branch(inner.with_margins(), statements(inner).into_iter()).done()
}

fn collection_op(r: &mut Reader, n: Node, items: Node, name: &str, arguments: &[Node]) -> Done {
    let (operation, form) = match name {
        "map" => ("map", None),
        "collect" => ("map", Some("collect")),
        "select" => ("filter", None),
        "filter" => ("filter", Some("filter")),
        "reduce" => ("reduce", None),
        "inject" => ("reduce", Some("inject")),
        _ => return None,
    };
    let (function, rest) = match (n.field("block"), arguments.split_last()) {
        (Some(block), _) => (block, arguments),
        (None, Some((last, rest))) => {
            (last.of("block_argument")?.first().filter(|it| !it.is("lambda"))?, rest)
        }
        (None, None) => return None,
    };
    let is_block = n.field("block").is_some();
    match *rest {
        [first]
            if operation == "reduce"
                && !first.kind().ends_with("argument")
                && !first.is("pair") =>
        {
            let swapped: Rule = |r, n| lambda(r, n, n, Use::Reducer);
            let is_pair = function.field("parameters").is_some_and(|list| {
                let is_plain =
                    |part: Node| matches!(part.kind(), "identifier" | "destructured_parameter");
                list.exactly::<2>().is_some() && list.parts().all(is_plain) && !list.has(";")
            });
            (is_pair || !is_block).then_some(())?;
            r.open_reduce(n, form, function, is_block.then_some(swapped))
                .children([items, first])
                .done()
        }
        [] if operation != "reduce" => {
            let rule: Rule =
                if is_block { |r, n| lambda(r, n, n, Use::Value) } else { super::read };
            r.open_collection_op(n, operation)
                .with_some(Key::Form, form)
                .by(rule, function)
                .child(items)
                .done()
        }
        _ => None,
    }
}
