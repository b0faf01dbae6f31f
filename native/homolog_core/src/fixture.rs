//! Trees for tests, written as S-expressions, since Elixir's parser is out of reach here.
//!
//! `(f x)` is a call, `((. f) x)` has a computed callee, `[a b]` is a list and `{a b}` a pair.
//! Leaves are `:atom`, `1`, `1.5`, `"string"` (`·` for a space) and anything else as a variable.

use crate::tree::{Builder, Kind, NodeId, Pool, Tree, Variable, sym};

pub fn tree(code: &str) -> Tree<'static> {
    let mut spaced = code.replace("%{}", "%map").replace("{}", "%tuple");
    for bracket in ["(", ")", "[", "]", "{", "}"] {
        spaced = spaced.replace(bracket, &format!(" {bracket} "));
    }
    let spaced = spaced.replace("%map", "%{}").replace("%tuple", "{}");
    let mut words = spaced.split_whitespace().peekable();
    let mut pool = Pool::default();
    let mut nodes: Vec<(Kind, u32)> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    while let Some(word) = words.next() {
        if matches!(word, ")" | "]" | "}") {
            open.pop();
            continue;
        }
        if let Some(&parent) = open.last() {
            nodes[parent].1 += 1;
        }
        if matches!(word, "(" | "[" | "{") {
            open.push(nodes.len());
        }
        let kind = match word {
            "(" if words.peek() == Some(&"(") => Kind::Apply,
            "(" => Kind::Call(pool.intern(words.next().unwrap())),
            "[" => Kind::List,
            "{" => Kind::Pair,
            _ => leaf(word, &mut pool),
        };
        nodes.push((kind, 0));
    }
    let mut builder = Builder::with_capacity(nodes.len());
    nodes.into_iter().for_each(|(kind, arity)| builder.push(kind, arity));
    Tree { nodes: builder.finish(), pool }
}

fn leaf(word: &str, pool: &mut Pool) -> Kind {
    if let Some(name) = word.strip_prefix(':') {
        Kind::Atom(pool.intern(name))
    } else if word.starts_with('"') {
        Kind::String(pool.add_bytes(word.trim_matches('"').replace('·', " ").into_bytes()))
    } else if let Ok(value) = word.parse() {
        Kind::Integer(value)
    } else if let (true, Ok(value)) = (word.contains('.'), word.parse::<f64>()) {
        Kind::Float(value.to_bits())
    } else {
        Kind::Variable(Variable { name: pool.intern(word), context: sym::NIL, counter: 0 })
    }
}

/// The S-expression of a small tree.
pub fn show(tree: &Tree) -> String {
    show_node(tree, NodeId::ROOT)
}

fn show_node(tree: &Tree, id: NodeId) -> String {
    let children: Vec<_> = tree.nodes.children(id).map(|child| show_node(tree, child)).collect();
    let (children, pool) = (children.join(" "), &tree.pool);
    match tree.nodes.kind(id) {
        Kind::Atom(name) => format!(":{}", pool.spelling(name)),
        Kind::Integer(value) => value.to_string(),
        Kind::Float(bits) => format!("{:?}", f64::from_bits(bits)),
        Kind::String(text) | Kind::BigInteger(text) => {
            format!("\"{}\"", String::from_utf8_lossy(pool.bytes(text)).replace(' ', "·"))
        }
        Kind::Variable(Variable { name, .. }) | Kind::Name(name) => pool.spelling(name).into(),
        Kind::Placeholder(number) => format!("${number}"),
        Kind::Call(name) => format!("({} {children})", pool.spelling(name)).replace(" )", ")"),
        Kind::Apply => format!("({children})"),
        Kind::Pair => format!("{{{children}}}"),
        Kind::List => format!("[{children}]"),
    }
}
