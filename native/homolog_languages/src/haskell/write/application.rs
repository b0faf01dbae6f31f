//! Haskell's applications, operators and sections.

use super::expressions::{at, lambda};
use super::prefix;
use crate::haskell::{APPLICATION, BINARY, NEGATION, fixity, is_operator};
use crate::writer::{ATOM, Piece, Writer, Written, put};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

/// A name takes backticks where an operator is wanted.
pub fn infix(name: &str) -> String {
    if is_operator(name) { name.into() } else { format!("`{name}`") }
}

/// The operator that `id` applies, as it is written, and its operands.
fn operation(w: &Writer, id: NodeId) -> Result<Option<(String, [NodeId; 2])>, String> {
    let cons = w.meta.exactly(id).and_then(|[only]| w.cons(only));
    Ok(match (w.meta[id].kind, w.meta.exactly(id), cons) {
        (Type::BinaryOp, Some(operands), _) => {
            Some((w.operator(id, &BINARY)?.written.into(), operands))
        }
        (Type::FunctionCall, Some(operands), _) if w.form(id) == "infix" => {
            Some((infix(w.name(id, Key::Name)?), operands))
        }
        (Type::List, _, Some(operands)) => Some((":".into(), operands)),
        _ => None,
    })
}

/// A lambda, a `do` and their kin need no parentheses at the end of what needs none itself.
fn last_operand<'m>(w: &Writer, id: NodeId, needed: u8) -> Piece<'m> {
    let is_open = matches!(
        w.meta[id].kind,
        Type::Lambda | Type::Block | Type::Conditional | Type::PatternMatch
    );
    at(
        id,
        if w.needed() == 0 && (is_open || needed <= 2 && w.form(id) == "$") { 0 } else { needed },
    )
}

pub fn write(w: &mut Writer, id: NodeId, children: &[NodeId]) -> Written {
    let meta = w.meta;
    if let Some((written, [left, right])) = operation(w, id)? {
        let level = fixity(&w.fixities, &written);
        let [before, after] = level.operands();
        let keeps_parentheses = meta.has(id, Key::Parens) && w.needed() > 1;
        w.binds(if keeps_parentheses { 0 } else { level.precedence });
        put!(
            w,
            at(left, before),
            " ",
            written,
            " ",
            last_operand(w, right, after + u8::from(w.is(id, Type::List)))
        );
        return Ok(());
    }
    let mut arguments: Vec<_> = children.iter().map(|&argument| at(argument, ATOM)).collect();
    let head: Piece = match (meta[id].kind, children) {
        (Type::UnaryOp, &[operand]) if meta.word(id, Key::Operator) == "-" => {
            w.binds(NEGATION);
            put!(w, "-", at(operand, NEGATION + 1));
            return Ok(());
        }
        (Type::UnaryOp, _) if meta.word(id, Key::Operator) == "not" => "not".into(),
        (Type::List, [earlier @ .., last]) => {
            let [head, tail] = w.cons(*last).ok_or("expected a head and a tail")?;
            let needed = fixity(&w.fixities, ":").precedence;
            w.binds(needed);
            earlier.iter().chain([&head]).for_each(|&item| put!(w, at(item, needed + 1), " : "));
            put!(w, at(tail, needed + 1));
            return Ok(());
        }
        (Type::CollectionOp, &[function, _, _]) => {
            arguments.swap(1, 2);
            if w.needs_swap(id, function)? {
                arguments[0] = Piece::Node(function, |w, id| lambda(w, id, true), ATOM);
            }
            if w.form(id) == "strict" { "foldl'" } else { "foldl" }.into()
        }
        (Type::CollectionOp, _) => w.checked(meta.word(id, Key::OpType))?.into(),
        (Type::FunctionCall, _) => match meta.field(id, Key::Receiver) {
            // `f . g $ x`
            Some(function) if meta.text(id, Key::Name).ends_with('.') => {
                let is_chain =
                    w.form(id) == "$" && children.len() == 1 && operation(w, function)?.is_some();
                at(function, if is_chain { 3 } else { ATOM })
            }
            Some(_) => return w.lacks("methods"),
            None => prefix(w.name(id, Key::Name)?).into(),
        },
        _ => return w.lacks(&format!("operator {}", meta.word(id, Key::Operator))),
    };
    let last = children.last().filter(|_| w.form(id) == "$");
    w.binds(if last.is_some() {
        2
    } else if children.is_empty() {
        ATOM
    } else {
        APPLICATION
    });
    put!(w, head);
    arguments.truncate(children.len() - last.iter().len());
    arguments.into_iter().for_each(|argument| put!(w, " ", argument));
    last.into_iter().for_each(|&last| put!(w, " $ ", last_operand(w, last, 2)));
    Ok(())
}

/// Gives false if `id` is no section, or no longer one.
pub fn section(w: &mut Writer, id: NodeId) -> Result<bool, String> {
    let is_hole = |id| w.is(id, Type::Variable) && w.meta.name(id) == "&1";
    let body = w.meta.exactly(id).filter(|_| w.form(id) == "section");
    let Some((written, [left, right])) =
        body.map(|[body]| operation(w, body)).transpose()?.flatten()
    else {
        return Ok(false);
    };
    let [before, after] = fixity(&w.fixities, &written).operands();
    match (is_hole(left), is_hole(right)) {
        (true, false) => put!(w, "(", written, " ", at(right, after), ")"),
        (false, true) => put!(w, "(", at(left, before), " ", written, ")"),
        _ => return Ok(false),
    }
    Ok(true)
}
