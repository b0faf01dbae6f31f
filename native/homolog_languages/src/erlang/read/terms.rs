//! Erlang's terms, operators, records and types.

use crate::erlang::{BINARY, UNARY};
use crate::reader::literals::{control, push_code, take_braced, take_char, take_number, unescape};
use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::validate::SEGMENT_TYPES;
use homolog_core::meta::{Key, Type, Value};

pub fn read(r: &mut Reader, n: Node) -> Done {
    match n.kind() {
        "var" if n.text() == "_" => r.wildcard().ok(),
        "var" => r.variable(n, None),
        "atom" => match atom(n)?.as_str() {
            word @ ("true" | "false") => r.boolean(n, word == "true"),
            "nil" => r.open_literal(n, "null", "nil").done(),
            name => r.symbol(n, name)?.ok(),
        },
        "integer" => match n.text().split_once('#') {
            Some((radix, digits)) => r
                .open_integer(n, digits, radix.parse().ok().filter(|it| (2..=36).contains(it))?)?
                .done(),
            None => r.integer(n, 10),
        },
        "float" => r.float(n),
        "char" => {
            let mut rest = &n.text()[1..];
            let code = if rest.len() > 1 && rest.starts_with('\\') {
                escape(&mut &rest[1..])?
            } else {
                take_char(&mut rest)?.into()
            };
            r.open_literal(n, "integer", Value::Integer(code.into()))
                .with(Key::Form, "character")
                .done()
        }
        "string" | "concatables" => match text(n) {
            Some(text) => r.string(n, text).ok(),
            None => r.native_around("string", n, |_| false),
        },
        // A macro is text, so the parentheses in and around one count.
        "paren_expr"
            if n.parent().is("macro_expr")
                || n.first()?.is("macro_call_expr")
                || is_within(n, &["pp_define"]) =>
        {
            r.open(Type::Block, n).with(Key::Form, "parentheses").children(n.parts()).done()
        }
        "paren_expr" | "macro_expr" => r.children(n.exactly::<1>()?).ok(),
        "tuple" => r.collection(Type::Tuple, n),
        "list" => r.collection(Type::List, n),
        "pipe" if n.parent().is("list") && !is_in_type(n) => {
            r.open_cons(n).children(n.parts()).close_native()
        }
        "pipe" => {
            let chain = std::iter::successors(Some(n), |link| link.of("pipe")?.field("rhs"));
            let members =
                chain.map(|link| link.of("pipe").and_then(|it| it.field("lhs")).unwrap_or(link));
            r.open_native("union", n).series(members, " | ");
            r.close_native()
        }
        "ann_type" => r
            .open_annotation(n, "hint")
            .child(n.field("var")?.first()?)
            .child(n.field("ty")?)
            .done(),
        "range_type" => r.collection(Type::Range, n),
        "match_expr" => r.collection(Type::InlineMatch, n),
        "cond_match_expr" => {
            r.open(Type::InlineMatch, n).with(Key::Kind, "maybe").children(n.parts()).done()
        }
        "binary_op_expr" if n.has("!") => {
            r.open_call(n, "send").with(Key::Form, "!").children(n.parts()).done()
        }
        "binary_op_expr" => {
            let written = n.token()?;
            r.open_written(Type::BinaryOp, n, &BINARY, written)?;
            r.with_if(matches!(written, "and" | "or"), Key::Kind, "eager")
                .children(n.parts())
                .done()
        }
        "unary_op_expr" => {
            r.open_written(Type::UnaryOp, n, &UNARY, n.token()?)?.child(n.first()?).done()
        }
        "binary" => {
            n.parts().all(|element| specifiers(element).is_some()).then_some(())?;
            n.parts()
                .fold(r.open_literal(n, "bytes", Value::None), |r, it| r.by(segment, it))
                .done()
        }
        "bin_element" | "record_field" | "macro_call_args" | "lc_exprs" | "generator"
        | "b_generator" | "map_generator" | "lc_or_zc_expr" => r.verbatim(n.kind(), n),
        "map_expr" | "map_expr_update" | "record_expr" | "record_update_expr" => {
            r.open(Type::Map, n)
                .fields(Key::Struct, n.field("name").and_then(Node::first))
                .fields(Key::Update, n.field("expr"));
            n.fields("fields")
                .filter(|field| field.is_named())
                .fold(r, |r, field| r.by(pair, field))
                .done()
        }
        "map_field" => pair(r, n),
        "record_field_expr" => {
            r.open_attribute(n, &atom(n.field("field")?.first()?)?)
                .fields(Key::Struct, n.field("name")?.first());
            r.child(n.field("expr")?).done()
        }
        "macro_call_expr" => {
            let name = format!("?{}", n.field("name")?.text());
            match n.field("args") {
                Some(arguments) => r
                    .open_call(n, &name)
                    .with(Key::Kind, "macro")
                    .children(arguments.parts())
                    .done(),
                None => r
                    .open(Type::Variable, n)
                    .with(Key::Scope, "module_attribute")
                    .named(&name)
                    .done(),
            }
        }
        "macro_string" => r.verbatim("macro_string", n),
        _ => None,
    }
}

/// How far up a type or a macro is looked for.
const MAX_DEPTH: usize = 64;

fn is_within(n: Node, kinds: &[&str]) -> bool {
    let around = std::iter::successors(Some(n), |inner| (inner.index > 0).then(|| inner.parent()));
    around.take(MAX_DEPTH).any(|outer| kinds.contains(&outer.kind()))
}

/// `[a | b]` is a list of either in a type, and a cons anywhere else.
fn is_in_type(n: Node) -> bool {
    is_within(n, &["type_sig", "type_alias", "opaque", "nominal", "field_type"])
}

/// `:=` means something of its own where `=>` could stand too.
fn pair(r: &mut Reader, n: Node) -> Done {
    let is_exact = n.has(":=");
    let is_choice = n.parent().is("map_expr_update") || is_in_type(n);
    r.open(Type::Pair, n).with_if(is_exact, if is_choice { Key::Kind } else { Key::Form }, "exact");
    match (n.field("expr"), n.field("ty")) {
        (Some(value), _) => r.child(n.first()?).child(value.first()?).done(),
        (_, Some(hint)) => {
            r.child(n.first()?).open_annotation(hint, "hint").child(hint.first()?).close().done()
        }
        _ => r.children(n.exactly::<2>()?).done(),
    }
}

fn specifiers(element: Node) -> Option<Vec<(Key, Value)>> {
    let specifier = |n: Node| {
        let among = |key, words: &[&'static str]| {
            Some((key, Value::Word(words.iter().find(|&&word| word == n.text())?)))
        };
        let unit = || {
            Some((Key::Unit, Value::Integer(n.field("size")?.text().parse::<u16>().ok()?.into())))
        };
        among(Key::SegmentType, SEGMENT_TYPES)
            .or(among(Key::Signedness, &["signed", "unsigned"]))
            .or(among(Key::Endianness, &["big", "little", "native"]))
            .or_else(unit)
    };
    element.field("types").into_iter().flat_map(Node::parts).map(specifier).collect()
}

fn segment(r: &mut Reader, n: Node) -> Done {
    specifiers(n)?
        .into_iter()
        .fold(r.open(Type::BinSegment, n), |r, (key, value)| r.with(key, value));
    r.fields(Key::Size, n.field("size").and_then(Node::first)).child(n.field("element")?).done()
}

fn escape(rest: &mut &str) -> Option<u32> {
    take_number(rest, 8, 3).or_else(|| match take_char(rest)? {
        'x' => take_braced(rest).or_else(|| take_number(rest, 16, 2)),
        '^' => take_char(rest).map(|letter| if letter == '?' { 127 } else { letter as u32 & 31 }),
        letter => Some(control(letter, "bdefnrstv").unwrap_or(letter.into())),
    })
}

fn unquote(quoted: &str, quote: char) -> Option<Vec<u8>> {
    unescape(quoted.strip_prefix(quote)?.strip_suffix(quote)?, |rest, bytes| {
        push_code(bytes, escape(rest)?)
    })
}

pub fn atom(n: Node) -> Option<String> {
    match n.of("atom")?.text() {
        quoted if quoted.starts_with('\'') => String::from_utf8(unquote(quoted, '\'')?).ok(),
        bare => Some(bare.into()),
    }
}

/// None for a sigil, and for a string that a macro is part of.
pub fn text(n: Node) -> Option<Vec<u8>> {
    let one = |n: Node| match n.of("string")?.text() {
        text if text.starts_with("\"\"\"") => triple_quoted(text),
        text => unquote(text, '"'),
    };
    if n.is("concatables") {
        Some(n.parts().map(one).collect::<Option<Vec<_>>>()?.concat())
    } else {
        one(n)
    }
}

/// The lines between the quotes, less the indentation of the closing ones.
fn triple_quoted(text: &str) -> Option<Vec<u8>> {
    let lines: Vec<_> = text.lines().skip(1).collect();
    let (last, lines) = lines.split_last()?;
    let margin = last.trim_end_matches('"');
    Some(
        lines
            .iter()
            .map(|line| line.strip_prefix(margin).unwrap_or(""))
            .collect::<Vec<_>>()
            .join("\n")
            .into(),
    )
}
