//! Erlang's branches, funs, calls and comprehensions.

use super::terms::atom;
use crate::reader::{Callee, Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};
use homolog_core::source::ByteRange;

/// Gives up before it describes anything, for a node that is none of these.
pub fn read(r: &mut Reader, n: Node) -> Done {
    let rule: crate::reader::Rule = match n.kind() {
        "call" => |r, n| call(r, n, None, n),
        "remote" => {
            |r, n| call(r, n, Some(n.field("module")?.first()?), n.field("fun")?.of("call")?)
        }
        "case_expr" => case,
        "if_expr" => guarded_branches,
        "cr_clause" | "catch_clause" => arm,
        "clause_body" => |r, n| r.branch(n.range(), n.parts()).ok(),
        "block_expr" => |r, n| {
            r.open(Type::Block, n).with(Key::Form, "begin").statements(n.range(), n.parts()).done()
        },
        "guard" => |r, n| joined(r, n, "or", ";"),
        "guard_clause" => |r, n| joined(r, n, "and", ","),
        "try_expr" => exception_handling,
        "anonymous_fun" => lambda,
        "internal_fun" | "external_fun" => reference,
        "list_comprehension" | "binary_comprehension" | "map_comprehension" => comprehension,
        "receive_expr" => receive,
        "maybe_expr" => maybe,
        "catch_expr" => {
            |r, n| r.open_native("catch", n).piece("catch ").child(n.first()?).close_native()
        }
        _ => return None,
    };
    r.by(rule, n).ok()
}

fn joined(r: &mut Reader, n: Node, operator: &'static str, form: &'static str) -> Done {
    r.join(&n.parts().collect::<Vec<_>>(), super::read, operator, form);
    r.ok()
}

fn body<'r, 't>(r: &'r mut Reader<'t>, clause: Node) -> Option<&'r mut Reader<'t>> {
    let body = clause.field("body")?;
    Some(r.statements(body.range(), body.parts()))
}

/// The parameters, the guard and the body of the open function, and its end.
pub fn clause(r: &mut Reader, n: Node) -> Done {
    n.field("args")?.parts().for_each(|param| _ = r.pattern_param(param, param.is("var")));
    body(r.fields(Key::Guards, n.field("guard")), n)?.done()
}

fn link(n: Node<'_>) -> Option<(&str, Option<Node<'_>>)> {
    n.of("var").map(|name| (name.text(), None))
}

/// Opens a call of `function`. None for a name that could not be told from another.
fn open_call(r: &mut Reader, whole: Node, module: Option<Node>, function: Node) -> Done {
    let name = atom(function).filter(|name| !name.contains('.') && !name.is_empty());
    match (module, name) {
        (None, Some(name)) => r.open_call(whole, &name),
        (None, None) => {
            let callee = Callee::method(function, "", link);
            r.open_call(whole, callee.name()).receiver(&callee)
        }
        (Some(module), Some(name)) => match atom(module) {
            Some(module) => {
                r.open_call(whole, &format!("{module}.{name}")).with(Key::Scope, "module")
            }
            None => {
                let name =
                    link(module).map_or(name.clone(), |(module, _)| format!("{module}.{name}"));
                r.open_call(whole, &name).under(Key::Receiver).child(module)
            }
        },
        (Some(_), None) => return None,
    }
    .ok()
}

fn call(r: &mut Reader, whole: Node, module: Option<Node>, n: Node) -> Done {
    let (function, arguments) = (n.field("expr")?, n.field("args")?);
    let all: Vec<_> = arguments.parts().collect();
    match (module.map(Node::text), function.text(), &all[..]) {
        (Some("lists"), "map", [_, _]) => r.open_collection_op(whole, "map").children(all).done(),
        (Some("lists"), "filter", [_, _]) => {
            r.open_collection_op(whole, "filter").children(all).done()
        }
        (Some("lists"), "foldl", &[function, first, items]) => {
            r.open_collection_op(whole, "reduce").children([function, items, first]).done()
        }
        _ if open_call(r, whole, module, function).is_some() => r.children(all).done(),
        _ => {
            r.open_native("remote", whole)
                .child(module?)
                .piece(":")
                .child(function)
                .piece("(")
                .series(all, ", ");
            r.piece(")").close_native()
        }
    }
}

/// `fun f/2` has the parameters `&1` and `&2`, as Elixir's `&f/2` does.
fn reference(r: &mut Reader, n: Node) -> Done {
    let arity = n.field("arity")?.first()?.text().parse::<u8>().ok()?.into();
    let function = n.field("fun")?.of("atom")?;
    r.open_lambda(n).with(Key::Form, "reference").numbered(Type::Param, n, arity);
    open_call(r, n, n.field("module").and_then(Node::first), function)?;
    r.numbered(Type::Variable, n, arity).close().done()
}

/// With several clauses, the parameters have no names and the body is the arms.
fn lambda(r: &mut Reader, n: Node) -> Done {
    let first = n.field("clauses")?;
    r.open_lambda(n);
    if let Some(name) = first.field("name") {
        r.with_text(Key::Name, name.text());
    }
    if !n.has(";") {
        return clause(r, first);
    }
    first.field("args")?.parts().for_each(|param| _ = r.open_param(param, "").close());
    n.parts().fold(r, |r, clause| r.by(arm, clause)).done()
}

fn arm(r: &mut Reader, n: Node) -> Done {
    let named = ["class", "stack"].map(|role| n.field(role).and_then(Node::first));
    let patterns: Vec<_> = match n.field("args") {
        Some(arguments) => arguments.parts().collect(),
        None => [named[0], n.field("pat"), named[1]].into_iter().flatten().collect(),
    };
    r.open(Type::MatchArm, n).with_if(n.is("catch_clause"), Key::Kind, "catch");
    match patterns[..] {
        [only] => r.under(Key::Pattern).child(only),
        _ => {
            let range = patterns.iter().map(|it| it.range()).reduce(ByteRange::join);
            r.open_arguments(range.unwrap_or(n.range())).children(patterns).close()
        }
    };
    body(r.fields(Key::Guard, n.field("guard")), n)?.done()
}

fn has_only_clauses(n: Node) -> bool {
    n.fields("clauses").all(|clause| !clause.is("macro_call_expr"))
}

/// One on `true` and `false` is the `if` of other languages.
fn case(r: &mut Reader, n: Node) -> Done {
    if !has_only_clauses(n) {
        return r.verbatim("case", n);
    }
    let (subject, clauses) =
        (n.field("expr")?, n.fields("clauses").filter(|it| it.is_named()).collect::<Vec<_>>());
    let on = |word| {
        clauses.iter().find(|it| {
            it.field("guard").is_none() && it.field("pat").is_some_and(|it| it.text() == word)
        })
    };
    match (on("true"), on("false")) {
        (Some(yes), Some(no)) if clauses.len() == 2 => {
            r.open(Type::Conditional, n).with_if(*no == clauses[0], Key::Form, "false_first");
            r.children([subject, yes.field("body")?, no.field("body")?]).done()
        }
        _ => r.open(Type::PatternMatch, n).child(subject).children(clauses).done(),
    }
}

/// Without a last `true`, it fails where other languages give nothing.
fn guarded_branches(r: &mut Reader, n: Node) -> Done {
    let mut clauses: Vec<_> = n.parts().collect();
    let has_several = clauses.len() > 1;
    let last = clauses
        .pop_if(|last| has_several && last.field("guard").is_some_and(|it| it.text() == "true"));
    for (index, clause) in clauses.iter().enumerate() {
        let start = if index == 0 { n } else { *clause }.range().start;
        r.open(Type::Conditional, ByteRange { start, ..n.range() })
            .with(Key::Form, if index == 0 { "if" } else { "if_clause" });
        r.with_if(last.is_none() && index + 1 == clauses.len(), Key::Kind, "partial");
        r.child(clause.field("guard")?).child(clause.field("body")?);
    }
    match last {
        Some(clause) => r.child(clause.field("body")?),
        None => clauses.first().map(|_| r.absent())?,
    };
    r.close_all(clauses.len()).ok()
}

fn named<'t>(n: Node<'t>, role: &'static str) -> impl Iterator<Item = Node<'t>> + Clone {
    n.fields(role).filter(|part| part.is_named())
}

/// The expressions that follow the keyword of `n`, as one node.
fn leading_body(r: &mut Reader, n: Node) -> Done {
    let end = named(n, "exprs").last()?.range().end;
    r.branch(ByteRange { end, ..n.range() }, named(n, "exprs")).ok()
}

fn exception_handling(r: &mut Reader, n: Node) -> Done {
    if !has_only_clauses(n) {
        return r.verbatim("try", n);
    }
    r.open(Type::ExceptionHandling, n).by(leading_body, n).fields(Key::Else, named(n, "clauses"));
    r.open_group().children(named(n, "catch")).close();
    match n.field("after") {
        Some(after) => r.by(leading_body, after),
        None => r.absent(),
    }
    .done()
}

fn receive(r: &mut Reader, n: Node) -> Done {
    if !has_only_clauses(n) {
        return r.verbatim("receive", n);
    }
    r.open_native("receive", n).piece("receive").children(named(n, "clauses"));
    if let Some(after) = n.field("after") {
        r.piece("after")
            .open(Type::MatchArm, after)
            .under(Key::Pattern)
            .child(after.field("expr")?);
        body(r, after)?.close();
    }
    r.piece("end").close_native()
}

fn maybe(r: &mut Reader, n: Node) -> Done {
    r.open_native("maybe", n).piece("maybe").by(leading_body, n);
    if n.has("else") {
        r.piece("else").children(named(n, "clauses"));
    }
    r.piece("end").close_native()
}

fn comprehension(r: &mut Reader, n: Node) -> Done {
    let ([value, qualifiers], kind) = (n.exactly()?, n.kind().strip_suffix("_comprehension")?);
    r.open(Type::Comprehension, n).with_if(
        kind != "list",
        Key::Kind,
        if kind == "map" { "map" } else { "bits" },
    );
    r.child(value);
    for qualifier in qualifiers.parts() {
        let [only] = qualifier.exactly()?;
        let kind = match (only.kind(), only.token()) {
            (_, Some("<-" | "<=")) if only.is("generator") => None,
            ("b_generator", Some("<=")) => Some("bits"),
            ("map_generator", Some("<-")) => Some("map"),
            ("generator" | "b_generator" | "map_generator", _) => return None,
            _ => {
                r.collection(Type::Filter, qualifier);
                continue;
            }
        };
        r.open(Type::Generator, only).with_some(Key::Kind, kind).children(only.parts()).close();
    }
    r.done()
}
