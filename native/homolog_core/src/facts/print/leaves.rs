//! Atoms, numbers and strings, as Elixir writes them.

use crate::syntax::{local_name, operators};
use crate::tree::{Kind, NodeId, Tree};
use std::fmt::Write;

/// Turning digits of base 256 into decimal ones is quadratic.
const MAX_DIGITS: usize = 1_024;

pub fn is_identifier(name: &str) -> bool {
    let stem = name.strip_suffix(['?', '!']).unwrap_or(name);
    stem.starts_with(|first: char| first == '_' || first.is_lowercase())
        && stem.chars().all(|c| c == '_' || c.is_alphanumeric())
}

fn is_word(name: &str) -> bool {
    is_identifier(name)
        || name.starts_with(|first: char| first.is_ascii_uppercase())
            && name.bytes().all(|byte| byte == b'_' || byte.is_ascii_alphanumeric())
}

pub fn write_atom(out: &mut String, name: &str) {
    let alias = name.strip_prefix("Elixir.").filter(|alias| {
        !alias.starts_with("Elixir")
            && alias.split('.').all(|segment| is_word(segment) && !is_identifier(segment))
    });
    match (name, alias) {
        ("nil" | "true" | "false" | "Elixir", _) => *out += name,
        (_, Some(alias)) => *out += alias,
        _ if is_word(name) || operators::binary(name).is_some() && name != "::" => {
            out.extend([":", name])
        }
        _ => {
            *out += ":\"";
            escape(out, name.as_bytes());
            *out += "\"";
        }
    }
}

pub fn write_key(out: &mut String, tree: &Tree, id: NodeId) {
    let quote = if matches!(tree.nodes.kind(id), Kind::Atom(key) if is_word(tree.pool.spelling(key)))
    {
        ""
    } else {
        "\""
    };
    *out += quote;
    write_text(out, tree, id);
    out.extend([quote, ": "]);
}

/// The characters of a string or an atom, to go between quotes.
pub fn write_text(out: &mut String, tree: &Tree, id: NodeId) {
    match tree.nodes.kind(id) {
        Kind::String(text) => escape(out, tree.pool.bytes(text)),
        Kind::Atom(name) => escape(out, tree.pool.spelling(name).as_bytes()),
        _ => {}
    }
}

fn escape(out: &mut String, text: &[u8]) {
    for chunk in text.utf8_chunks() {
        let mut characters = chunk.valid().chars().peekable();
        while let Some(character) = characters.next() {
            match character {
                '"' | '\\' => out.extend(['\\', character]),
                '#' if characters.peek() == Some(&'{') => *out += "\\#",
                '\n' => *out += "\\n",
                '\r' => *out += "\\r",
                '\t' => *out += "\\t",
                // The parser refuses the marks that turn text around.
                '\0'..' '
                | '\x7f'..='\u{9f}'
                | '\u{2028}'..='\u{202e}'
                | '\u{2066}'..='\u{2069}' => _ = write!(out, "\\u{:04X}", character as u32),
                _ => out.push(character),
            }
        }
        chunk.invalid().iter().for_each(|byte| _ = write!(out, "\\x{byte:02X}"));
    }
}

pub fn write_leaf(out: &mut String, tree: &Tree, id: NodeId) {
    match tree.nodes.kind(id) {
        Kind::Atom(name) => write_atom(out, tree.pool.spelling(name)),
        Kind::Integer(number) => _ = write!(out, "{number}"),
        Kind::BigInteger(digits) => write_big(out, tree.pool.bytes(digits)),
        Kind::Float(bits) => {
            let text = format!("{:?}", f64::from_bits(bits));
            *out += &if text.contains('.') { text } else { text.replace('e', ".0e") };
        }
        Kind::String(_) => {
            out.push('"');
            write_text(out, tree, id);
            out.push('"');
        }
        kind => *out += local_name(kind).map_or("_", |name| tree.pool.spelling(name)),
    }
}

fn write_big(out: &mut String, signed: &[u8]) {
    let Some((&sign, magnitude)) = signed.split_first() else { return };
    *out += if sign == 1 { "-" } else { "" };
    if magnitude.len() > MAX_DIGITS {
        *out += "0x";
        return magnitude.iter().rev().for_each(|byte| _ = write!(out, "{byte:02X}"));
    }
    let mut decimal: Vec<u32> = Vec::new();
    for &byte in magnitude.iter().rev() {
        let mut carry = u32::from(byte);
        for digit in &mut decimal {
            (*digit, carry) = ((*digit * 256 + carry) % 10, (*digit * 256 + carry) / 10);
        }
        while carry > 0 {
            decimal.push(carry % 10);
            carry /= 10;
        }
    }
    out.extend(decimal.into_iter().rev().filter_map(|digit| char::from_digit(digit, 10)));
}
