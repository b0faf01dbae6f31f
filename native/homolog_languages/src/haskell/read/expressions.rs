//! Haskell's expressions. Patterns and types are written alike, and are read alike.

use super::{application, block, declarations, guarded, parameter, right_side, types};
use crate::reader::literals::{control, push_code, take_char, take_number, unescape};
use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};

const CONTROL_NAMES: &str = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 \
    DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US SP";

pub fn read(r: &mut Reader, n: Node) -> Done {
    match n.kind() {
        "variable" => r.variable(n, None),
        "constructor" if matches!(n.text(), "True" | "False") => r.boolean(n, n.text() == "True"),
        "constructor" | "name" | "qualified" | "prefix_id" => {
            r.open(Type::Variable, n).with(Key::Scope, "module").named(application::name(n)?).done()
        }
        "wildcard" => r.wildcard().ok(),
        "apply" => application::apply(r, n),
        "infix" => application::infix(r, n),
        "left_section" | "right_section" => application::section(r, n),
        "parens" | "literal" | "exp" | "boolean" => r.children(n.exactly::<1>()?).ok(),
        "negation" => r.open_operator(Type::UnaryOp, n, "-").child(n.first()?).done(),
        "integer" => r.integer(n, 10),
        "float" => r.float(n),
        "string" | "char" => match text(n) {
            Some(text) => {
                r.open_text(n, "string", text).with_if(n.is("char"), Key::Kind, "character").done()
            }
            None => r.verbatim("string", n),
        },
        "list" => r.collection(Type::List, n),
        "unit" => r.collection(Type::Tuple, n),
        "tuple" if n.children().filter(|it| it.kind() == ",").count() + 1 == n.parts().count() => {
            r.collection(Type::Tuple, n)
        }
        "arithmetic_sequence" if n.field("step").is_none() => {
            r.open(Type::Range, n).children(n.parts());
            if n.field("to").is_none() {
                r.open_literal(n.children().last()?, "null", "nil")
                    .with(Key::Form, "omitted")
                    .close();
            }
            r.done()
        }
        "conditional" => r.open(Type::Conditional, n).children(n.exactly::<3>()?).done(),
        "multi_way_if" => guarded(r, n, "multi_way")?.ok(),
        "guards" => {
            r.join(&n.parts().collect::<Vec<_>>(), super::read, "and", ",");
            r.ok()
        }
        "case" => r.open(Type::PatternMatch, n).child(n.first()?).children(alternatives(n)).done(),
        "alternative" => right_side(
            r.open(Type::MatchArm, n).under(Key::Pattern).child(n.field("pattern")?),
            n,
            Some(Key::Guard),
        )?
        .done(),
        "lambda" => lambda(r, n, false),
        "lambda_case" => r
            .open_lambda(n)
            .with(Key::Form, "case")
            .open_param(n.children().next()?, "")
            .close()
            .children(alternatives(n))
            .done(),
        "do" if n.has("do") && n.part("rec").is_none() => {
            block(r.open(Type::Block, n).with(Key::Form, "do"), n, n.parts().collect()).done()
        }
        "bind" | "pattern_guard" => {
            r.open(Type::InlineMatch, n).with(Key::Kind, "bind").children(n.exactly::<2>()?).done()
        }
        "let" | "let_in" => {
            r.open(Type::Block, n).with(Key::Form, if n.is("let") { "bindings" } else { "let" });
            n.field("binds")
                .into_iter()
                .fold(r, |r, list| declarations(r, list))
                .children(n.field("expression"))
                .done()
        }
        "list_comprehension" => comprehension(r, n),
        "as" => {
            r.open(Type::InlineMatch, n).with(Key::Form, "@").children(n.exactly::<2>()?).done()
        }
        "record" => record(r, n),
        "projection" => {
            r.open_attribute(n, n.field("field")?.text()).child(n.field("expression")?).done()
        }
        "signature" => r.open_annotation(n, "hint").children(n.exactly::<2>()?).done(),
        "function" if n.field("result").is_some() => {
            r.open_native("function_type", n).series(types::arrows(n), " -> ");
            r.close_native()
        }
        "strict" | "strict_field" => r.native("strict", n),
        "do" | "quasiquote" | "quote" | "typed_quote" | "splice" | "th_quoted_name"
        | "lambda_cases" => r.verbatim(n.kind(), n),
        _ => None,
    }
}

fn alternatives(n: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    n.field("alternatives").into_iter().flat_map(Node::parts)
}

pub fn lambda(r: &mut Reader, n: Node, is_swapped: bool) -> Done {
    let mut params: Vec<_> = n.field("patterns")?.parts().collect();
    if is_swapped {
        params.reverse();
    }
    r.open_lambda(n);
    params.into_iter().for_each(|param| parameter(r, param));
    r.child(n.field("expression")?).done()
}

fn comprehension(r: &mut Reader, n: Node) -> Done {
    let is_plain = |[_, list]: &[Node; 2]| {
        list.parts().all(|it| matches!(it.kind(), "generator" | "boolean" | "let"))
    };
    let Some([value, qualifiers]) = n.exactly().filter(is_plain) else {
        return r.verbatim("comprehension", n);
    };
    r.open(Type::Comprehension, n).child(value);
    for qualifier in qualifiers.parts() {
        match qualifier.kind() {
            "generator" => r.collection(Type::Generator, qualifier),
            _ => r.open(Type::Filter, qualifier).child(qualifier).done(),
        };
    }
    r.done()
}

fn record(r: &mut Reader, n: Node) -> Done {
    let base = n.first()?;
    let is_constructor = base.field("id").unwrap_or(base).is("constructor");
    r.open(Type::Map, n).under(if is_constructor { Key::Struct } else { Key::Update }).child(base);
    for field in n.parts().skip(1) {
        let label = field.first()?;
        r.open(Type::Pair, field).with_if(field.exactly::<1>().is_some(), Key::Form, "shorthand");
        match field.exactly() {
            _ if label.is("wildcard") => r.verbatim("splat", label).and(r.wildcard().ok()),
            Some([_, value]) => r.symbol(label, label.text())?.child(value).ok(),
            None => {
                r.symbol(label, label.text())?.variable(label.field("id").unwrap_or(label), None)
            }
        }?;
        r.close();
    }
    r.done()
}

fn escape(rest: &mut &str, bytes: &mut Vec<u8>) -> Option<()> {
    let names = CONTROL_NAMES.split(' ').zip(0..).chain([("DEL", 127)]);
    if let Some((name, code)) =
        names.filter(|(name, _)| rest.starts_with(name)).max_by_key(|(name, _)| name.len())
    {
        *rest = &rest[name.len()..];
        return push_code(bytes, code);
    }
    let code = match take_number(rest, 10, 8).ok_or_else(|| take_char(rest)) {
        Ok(code) => code,
        Err(letter) => match letter? {
            '&' => return Some(()),
            'x' => take_number(rest, 16, 8)?,
            'o' => take_number(rest, 8, 8)?,
            '^' => take_char(rest)? as u32 & 31,
            gap if gap.is_whitespace() => {
                return rest.trim_start().strip_prefix('\\').map(|after| *rest = after);
            }
            letter => control(letter, "abfnrtv").unwrap_or(letter.into()),
        },
    };
    push_code(bytes, code)
}

/// None for a string of several lines, and for a primitive one.
fn text(n: Node) -> Option<Vec<u8>> {
    let inner = n.text().strip_prefix(['"', '\''])?.strip_suffix(['"', '\''])?;
    unescape(inner, escape).filter(|_| !n.text().starts_with("\"\"\""))
}
