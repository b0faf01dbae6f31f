//! Elixir's quoted trees to MetaAST and back. docs/meta_ast.md shows what each form becomes.
//!
//! The way back needs only the nodes. Where two spellings share a node, the rarer has a hint.

mod from_quoted;
mod to_quoted;

pub use from_quoted::{Comment, Input, Options, Side, from_quoted, place_comments};
pub use to_quoted::{Detail, Purpose, Quoted, to_quoted};

use crate::syntax::operators;

/// The category of an operator that is a `:binary_op`, and its common name if it has another.
fn binary_operator(name: &str) -> Option<(&'static str, Option<&'static str>)> {
    Some(match name {
        "+" | "-" | "*" | "/" | "**" | "++" | "--" | "&&&" | "|||" | "^^^" | "<<<" | ">>>" => {
            ("arithmetic", None)
        }
        "==" | "!=" | "===" | "!==" | "<" | ">" | "<=" | ">=" | "=~" | "in" => ("comparison", None),
        "and" | "or" => ("boolean", None),
        "&&" => ("boolean", Some("and")),
        "||" => ("boolean", Some("or")),
        "<>" => ("string", None),
        _ => return None,
    })
}

fn unary_operator(name: &str) -> Option<(&'static str, Option<&'static str>)> {
    Some(match name {
        "+" | "-" | "~~~" => ("arithmetic", None),
        "not" => ("boolean", None),
        "!" => ("boolean", Some("not")),
        _ => return None,
    })
}

/// Whether `name` can be a variable's or a local function's.
fn is_identifier(name: &str) -> bool {
    let stem = name.strip_suffix(['?', '!']).unwrap_or(name);
    // The placeholders of a normal form.
    let is_placeholder = name.strip_prefix('$').is_some_and(|number| number.parse::<u32>().is_ok());
    is_placeholder
        || stem.starts_with(|first: char| {
            first == '_' || first.is_alphabetic() && !first.is_uppercase()
        }) && stem.chars().all(|c| c == '_' || c.is_ascii_alphanumeric() || !c.is_ascii())
}

fn is_variable_name(name: &str) -> bool {
    const RESERVED: &[&str] = &[
        "true", "false", "nil", "when", "and", "or", "not", "in", "fn", "do", "end", "catch",
        "rescue", "after", "else",
    ];
    is_identifier(name) && !RESERVED.contains(&name)
}

fn is_definable(name: &str) -> bool {
    is_identifier(name) || operators::binary(name).is_some() || operators::is_unary(name)
}

fn is_alias_segment(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase())
        && name.bytes().all(|byte| byte == b'_' || byte.is_ascii_alphanumeric())
}

/// The sections of `try`, in their usual order.
const TRY_SECTIONS: [&str; 5] = ["do", "rescue", "catch", "else", "after"];

/// The specifiers of a segment, in their usual order.
const SPECIFIERS: [&str; 5] = ["type", "signedness", "endianness", "size", "unit"];
