//! The labels of MetaAST's nodes. What languages only spell differently has one label.

use crate::mass::Mass;
use crate::meta::{Key, Meta, Type, Value};
use crate::outline::{Key as Label, Sort, mix};
use crate::tree::NodeId;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Keeps these labels apart from those of Elixir's quoted trees.
const SEED: u64 = 0x4D45_5441;

/// How far a module is looked for in `a.b.c.d`.
const MAX_CHAIN: usize = 8;

/// The modules in which some language has what another has as a method or with no module.
const LIBRARIES: &[&str] =
    &["Enum", "Integer", "Kernel", "List", "Math", "String", "erlang", "lists", "math", "string"];

pub fn label(tag: &str, text: &str) -> Label {
    xxh3_64_with_seed(text.as_bytes(), xxh3_64_with_seed(tag.as_bytes(), SEED))
}

/// `is_even`, `isEven` and `IsEven` are one name.
fn folded(name: &str) -> String {
    name.chars().filter(|letter| !"_?!@:".contains(*letter)).flat_map(char::to_lowercase).collect()
}

pub fn name(name: &str) -> Label {
    label("name", &if name == "this" { "self".into() } else { folded(name) })
}

pub fn operator(name: &str) -> Label {
    let common = match name {
        "===" => "==",
        "!==" => "!=",
        "rem" | "mod" => "%",
        "div" | "quot" => "//",
        "<>" | "++" => "+",
        "||" => "or",
        "&&" => "and",
        name => name,
    };
    label("operator", common)
}

pub fn function(module: &str, name: &str) -> Label {
    let module = if LIBRARIES.contains(&module.trim_start_matches(':')) { "" } else { module };
    let folded_name = if name.starts_with(char::is_alphanumeric) || name.starts_with('_') {
        folded(name)
    } else {
        name.into()
    };
    let common = match (module, folded_name.as_str()) {
        ("", "rem" | "mod" | "div" | "quot") => return operator(name),
        ("", "len" | "size" | "count") => "length",
        ("", "push") => "append",
        ("", "upper" | "uppercase" | "touppercase") => "upcase",
        ("", "lower" | "lowercase" | "tolowercase") => "downcase",
        ("", "strip") => "trim",
        ("", "sorted") => "sort",
        ("", "reversed") => "reverse",
        ("", "str" | "tos") => "tostring",
        (_, name) => name,
    };
    mix(label("call", common), label("module", &folded(module)))
}

pub struct Call {
    pub label: Label,
    /// It counts as the first argument.
    pub receiver: Option<NodeId>,
    pub mass: Mass,
}

/// For a call or a field. A receiver that starts with no variable is a module, and so a name.
pub fn call(meta: &Meta, id: NodeId, is_variable: impl Fn(NodeId) -> bool) -> Call {
    let (receiver, name) = match meta[id].kind {
        Type::AttributeAccess => (meta.children(id).next(), meta.text(id, Key::Attribute)),
        _ => (meta.field(id, Key::Receiver), meta.text(id, Key::Name)),
    };
    let (path, name) =
        name.rsplit_once('.').filter(|_| meta.word(id, Key::Form) != "infix").unwrap_or(("", name));
    let inner = |&link: &NodeId| {
        meta.children(link).next().filter(|_| meta[link].kind == Type::AttributeAccess)
    };
    let links: Vec<_> = std::iter::successors(receiver, inner).take(MAX_CHAIN).collect();
    let is_module = |&root: &NodeId| {
        meta[root].kind == Type::Variable
            && matches!(meta.word(root, Key::Scope), "" | "module")
            && meta.name(root) != "self"
            && !is_variable(root)
    };
    match links.last().filter(|root| is_module(root)) {
        Some(_) => {
            let parts = links
                .iter()
                .rev()
                .map(|&link| meta.name(link).to_owned() + meta.text(link, Key::Attribute));
            Call {
                label: function(&parts.collect::<Vec<_>>().join("."), name),
                receiver: None,
                mass: 5,
            }
        }
        None if receiver.is_some() => Call { label: function("", name), receiver, mass: 3 },
        None => Call {
            label: function(path, name),
            receiver,
            mass: if path.is_empty() { 1 } else { 5 },
        },
    }
}

pub fn value(meta: &Meta, id: NodeId) -> Label {
    match meta[id].value {
        Value::Integer(number) => mix(SEED, number as u64),
        Value::Float(bits) => mix(SEED + 1, bits),
        Value::BigInteger(digits) => xxh3_64_with_seed(meta.pool.bytes(digits), SEED + 2),
        other => xxh3_64_with_seed(
            meta.bytes(other).or(meta.atom(other).map(str::as_bytes)).unwrap_or_default(),
            SEED,
        ),
    }
}

/// With whether it is a string or a number. The text of native syntax is neither.
pub fn literal(meta: &Meta, id: NodeId, is_abstract: bool) -> (Label, bool) {
    match (meta.word(id, Key::Subtype), meta.string(meta[id].value)) {
        (subtype @ ("integer" | "float" | "string" | "bytes" | "regex"), _) => {
            (mix(label("literal", subtype), if is_abstract { 0 } else { value(meta, id) }), true)
        }
        (_, Some(text)) => (label("syntax", &text.split_whitespace().collect::<String>()), false),
        _ => (value(meta, id), false),
    }
}

/// `key: value` is one node: nothing is shared when the keys differ.
pub fn key(meta: &Meta, pair: NodeId, key: NodeId) -> Option<Label> {
    let text = meta
        .string(meta[key].value)
        .filter(|text| meta[pair].kind == Type::Pair && !text.contains(' '));
    let text =
        text.or(meta.atom(meta[key].value).filter(|_| meta.word(key, Key::Subtype) == "symbol"));
    text.filter(|_| meta[key].kind == Type::Literal).map(|text| label("key", &folded(text)))
}

/// For a node whose children are all that is special about it.
pub fn other(meta: &Meta, id: NodeId) -> (Label, Sort, Mass) {
    let (kind, variant) = (meta[id].kind, meta.word(id, Key::Kind));
    match kind {
        // Two languages have no tuples.
        Type::List | Type::Tuple | Type::Couple => (label("list", variant), Sort::Data, 1),
        Type::Map => (label("map", ""), Sort::Map, 1),
        Type::Group | Type::Property => (label(kind.spelling(), ""), Sort::Glue, 0),
        Type::Form | Type::Bare => {
            (label("form", meta.atom(meta[id].value).unwrap_or("")), Sort::Glue, 0)
        }
        Type::CollectionOp | Type::AsyncOperation => {
            (function("", meta.word(id, Key::OpType)), Sort::Call, 5)
        }
        Type::Comprehension => (label(kind.spelling(), variant), Sort::Branch, 3),
        Type::EarlyReturn | Type::Filter => (label(kind.spelling(), ""), Sort::Binding, 1),
        Type::LanguageSpecific => {
            let hint = meta.word(id, Key::Hint);
            let is_data = matches!(
                hint,
                "cons" | "splat" | "pin" | "as" | "format" | "alternatives" | "string" | "sigil"
            );
            (label("native", hint), if is_data { Sort::Data } else { Sort::Call }, 1)
        }
        Type::Import => (label("import", meta.text(id, Key::Source)), Sort::Data, 3),
        _ => (label(kind.spelling(), variant), Sort::Data, 1),
    }
}
