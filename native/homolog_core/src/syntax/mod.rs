//! What Elixir's forms mean: the small facts that every pass would otherwise spell out itself.

pub mod escape;
pub mod operators;
pub mod role;

use crate::tree::{Kind, NodeId, Nodes, Pool, Symbol, sym};

/// What a node's metadata says that its shape does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hint {
    None,
    /// `map.key`, not `module.key()`.
    NoParentheses,
    /// The atom of `key: value`.
    KeywordKey,
    /// A list that was written as text.
    Charlist,
    /// `quote` found the alias or the import to be this module. Equal numbers are equal modules.
    Resolved(u64),
}

/// Whether `name` defines a function-like thing whose first argument is its head.
pub fn is_definer(name: Symbol) -> bool {
    use sym::*;
    matches!(
        name,
        DEF | DEFP | DEFMACRO | DEFMACROP | DEFGUARD | DEFGUARDP | DEFDELEGATE | DEFN | DEFNP
    )
}

pub fn is_typespec_attribute(name: Symbol) -> bool {
    use sym::*;
    matches!(name, SPEC | TYPE_ATTRIBUTE | TYPEP | OPAQUE | CALLBACK | MACROCALLBACK)
}

pub fn is_pseudo_variable(name: Symbol) -> bool {
    use sym::*;
    matches!(name, UNDERSCORE | MODULE | DIR | ENV | CALLER | STACKTRACE | ELLIPSIS)
}

/// Whether `name` is syntax that builds or arranges values, and so no function or macro.
pub fn is_structural(name: Symbol) -> bool {
    use sym::*;
    matches!(name, BLOCK | ALIASES | DOT | TUPLE | MAP | STRUCT | BITS | TYPE | BAR | PIN)
        || matches!(name, FN | ARROW | WHEN | GENERATOR | DEFAULT | AT | CAPTURE | ELLIPSIS)
        || matches!(name, UNQUOTE | UNQUOTE_SPLICING)
}

pub fn is_branch(name: Symbol) -> bool {
    use sym::*;
    matches!(name, IF | UNLESS | CASE | COND | WITH | FOR | TRY | RECEIVE)
}

pub fn is_block_key(name: Symbol) -> bool {
    matches!(name, sym::DO | sym::ELSE | sym::RESCUE | sym::CATCH | sym::AFTER)
}

/// The key of `pair`, if that is `do: body`, `else: body` or the like.
pub fn section_key(nodes: &Nodes, pair: NodeId) -> Option<Symbol> {
    match (nodes.kind(pair) == Kind::Pair).then(|| nodes.kind(pair.next()))? {
        Kind::Atom(key) if is_block_key(key) => Some(key),
        _ => None,
    }
}

/// The body of such a pair.
pub fn section(nodes: &Nodes, pair: NodeId) -> Option<NodeId> {
    section_key(nodes, pair).map(|_| pair.next().next())
}

pub fn is_do_block(nodes: &Nodes, id: NodeId) -> bool {
    let opens = |pair| section_key(nodes, pair) == Some(sym::DO);
    nodes.kind(id) == Kind::List && nodes.children(id).any(opens)
}

/// The bodies of a call's `do` block.
pub fn sections(nodes: &Nodes, call: NodeId) -> impl Iterator<Item = NodeId> {
    let keywords = nodes.children(call).last().filter(|&last| nodes.kind(last) == Kind::List);
    keywords
        .into_iter()
        .flat_map(|list| nodes.children(list))
        .filter_map(|pair| section(nodes, pair))
}

/// The value of `key` in any keyword list among the arguments of `call`.
pub fn keyword(nodes: &Nodes, call: NodeId, key: Symbol) -> Option<NodeId> {
    let lists = nodes.children(call).filter(|&id| nodes.kind(id) == Kind::List);
    let mut pairs = lists.flat_map(|list| nodes.children(list));
    let has_key =
        |&id: &NodeId| nodes.kind(id) == Kind::Pair && nodes.kind(id.next()) == Kind::Atom(key);
    pairs.find(has_key).map(|pair| pair.next().next())
}

/// Whether `stage`, to the right of `|>`, is a call that takes what is piped as its first argument.
pub fn takes_piped_argument(pool: &Pool, stage: Kind) -> bool {
    local_name(stage).map_or(stage == Kind::Apply, |name| {
        is_function(pool, name) && !is_operator(pool, name) && !is_pseudo_variable(name)
    })
}

/// Whether a call of `name` is that of a function, an operator or an ordinary macro.
pub fn is_function(pool: &Pool, name: Symbol) -> bool {
    !is_structural(name) && !is_definer(name) && !is_sigil(pool, name)
}

pub fn is_module_definer(name: Symbol) -> bool {
    matches!(name, sym::DEFMODULE | sym::DEFPROTOCOL | sym::DEFIMPL)
}

pub fn is_sigil(pool: &Pool, name: Symbol) -> bool {
    pool.spelling(name).starts_with("sigil_")
}

pub fn is_operator(pool: &Pool, name: Symbol) -> bool {
    matches!(name, sym::AND | sym::OR | sym::NOT | sym::IN | sym::WHEN)
        || pool
            .spelling(name)
            .starts_with(|first: char| first != '_' && first.is_ascii_punctuation())
}

/// The receiver and the name of a call `receiver.name(...)`.
pub fn remote(nodes: &Nodes, id: NodeId) -> Option<(NodeId, Symbol)> {
    if nodes.kind(id) != Kind::Apply {
        return None;
    }
    let [receiver, name] = nodes.call(id.next(), sym::DOT)?;
    match nodes.kind(name) {
        Kind::Atom(name) => Some((receiver, name)),
        _ => None,
    }
}

/// The `x` of `#{x}`, given the part of a string or a charlist that the parser makes of that.
pub fn interpolated(nodes: &Nodes, part: NodeId) -> Option<NodeId> {
    let conversion = nodes.call(part, sym::TYPE).map_or(part, |[value, _binary]| value);
    let (module, sym::TO_STRING) = remote(nodes, conversion)? else { return None };
    let [_callee, value] = nodes.exactly(conversion)?;
    (nodes.kind(module) == Kind::Atom(sym::KERNEL)).then_some(value)
}

/// Whether `id` spells out a module: `:lists`, `Enum` or `__MODULE__`.
pub fn is_module(nodes: &Nodes, id: NodeId) -> bool {
    match nodes.kind(id) {
        Kind::Atom(_) | Kind::Call(sym::ALIASES) | Kind::Name(sym::MODULE) => true,
        Kind::Variable(variable) => variable.name == sym::MODULE,
        _ => false,
    }
}

/// Whether `id` is `value.field`, where the value is neither a module nor a literal.
pub fn is_field_access(nodes: &Nodes, id: NodeId) -> bool {
    let holds_fields = |(value, _)| {
        let is_literal =
            local_name(nodes.kind(value)).is_none() && nodes.kind(value) != Kind::Apply;
        !is_literal && !is_module(nodes, value)
    };
    nodes[id].arity == 1 && remote(nodes, id).is_some_and(holds_fields)
}

/// The head of a definition without its guards: the `f(x)` of `def f(x) when x > 0`.
pub fn definition_head(nodes: &Nodes, id: NodeId) -> Option<NodeId> {
    match nodes.kind(id) {
        Kind::Call(name) if is_definer(name) && nodes[id].arity > 0 => {
            Some(nodes.call(id.next(), sym::WHEN).map_or(id.next(), |[head, _guard]| head))
        }
        _ => None,
    }
}

/// The name of a local call, or of something shaped like a variable.
pub fn local_name(kind: Kind) -> Option<Symbol> {
    match kind {
        Kind::Call(name) | Kind::Name(name) => Some(name),
        Kind::Variable(variable) => Some(variable.name),
        _ => None,
    }
}

/// The parts of a name in lower case: `BillingAddress` and `:billing_address` have the same two.
pub fn name_parts(name: &str) -> Vec<String> {
    let (mut parts, mut previous) = (Vec::<String>::new(), ' ');
    for letter in name.chars() {
        let starts =
            !previous.is_alphanumeric() || previous.is_lowercase() && letter.is_uppercase();
        match parts.last_mut().filter(|_| !starts) {
            _ if !letter.is_alphanumeric() => {}
            Some(part) => part.extend(letter.to_lowercase()),
            None => parts.push(letter.to_lowercase().collect()),
        }
        previous = letter;
    }
    parts
}
