//! Haskell's expressions, patterns and types.
//!
//! A block starts on a new line, one level in, so that its layout holds wherever it stands.

use super::{application, declaration, guarded, parameter, prefix, right_side};
use crate::haskell::NEGATION;
use crate::operators::Precedence;
use crate::writer::text::Escapes;
use crate::writer::{ATOM, Piece, Piece::Line, Writer, Written, put};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

/// What ends by itself, as a lambda, a `do` or a `case` does not.
pub const CLOSED: Precedence = 1;

/// No list of at most this many nodes is broken into lines.
const MAX_FLAT_NODES: u32 = 30;

pub fn at<'m>(id: NodeId, needed: Precedence) -> Piece<'m> {
    Piece::Node(id, expression, needed)
}

/// Whether it is written on one line.
fn is_flat(w: &Writer, id: NodeId) -> bool {
    let has_lines = |inner: NodeId| {
        matches!(w.meta[inner].kind, Type::Block | Type::MatchArm | Type::Comment)
            || matches!(w.form(inner), "guards" | "multi_way")
    };
    w.meta[id].size <= MAX_FLAT_NODES
        && !(id.index()..w.meta.after(id).index()).map(NodeId::new).any(has_lines)
}

pub fn expression(w: &mut Writer, id: NodeId) -> Written {
    let (meta, children) = (w.meta, w.children(id));
    match (meta[id].kind, &children[..]) {
        (Type::Variable, _) => put!(w, prefix(w.own_name(id)?)),
        (Type::Wildcard, _) => put!(w, "_"),
        (Type::Literal, _) => literal(w, id)?,
        (Type::List, _) if children.last().is_none_or(|&last| w.cons(last).is_none()) => {
            w.list(["[", "]"], &children, expression, CLOSED)
        }
        (
            Type::List | Type::BinaryOp | Type::UnaryOp | Type::FunctionCall | Type::CollectionOp,
            _,
        ) => application::write(w, id, &children)?,
        (Type::Tuple, [_]) => return w.lacks("tuple of one"),
        (Type::Tuple, _) => w.list(["(", ")"], &children, expression, CLOSED),
        (Type::Range, &[first, last]) => {
            put!(w, "[", at(first, CLOSED), " ..");
            if w.form(last) != "omitted" {
                put!(w, " ", at(last, CLOSED));
            }
            put!(w, "]");
        }
        (Type::Map, _) => {
            let base = meta.field(id, Key::Struct).or(meta.field(id, Key::Update));
            put!(w, at(base.map_or_else(|| w.lacks("map literals"), Ok)?, ATOM), " ");
            w.list(["{ ", " }"], &children, field, 0);
        }
        (Type::AttributeAccess, &[record]) => {
            put!(w, at(record, ATOM), ".", w.name(id, Key::Attribute)?)
        }
        (Type::Conditional, _) => conditional(w, id)?,
        (Type::PatternMatch, [subject, arms @ ..]) => {
            w.binds(0);
            put!(w, "case ", at(*subject, CLOSED), if arms.is_empty() { " of {}" } else { " of" });
            w.indented(arms, arm);
        }
        (Type::Lambda, _) if application::section(w, id)? => {}
        (Type::Lambda, _) => lambda(w, id, false)?,
        (Type::Block, _) => block(w, id, &children)?,
        (Type::InlineMatch, &[pattern, value]) if w.variant(id) == "bind" => {
            put!(w, at(pattern, CLOSED), " <- ", at(value, w.needed()))
        }
        (Type::InlineMatch, &[name, pattern]) => put!(w, at(name, ATOM), "@", at(pattern, ATOM)),
        (Type::Comprehension, [value, qualifiers @ ..]) => {
            let qualifier = |w: &mut Writer, id| {
                w.join(&w.children(id), " <- ", expression, CLOSED);
                Ok(())
            };
            put!(w, "[", Piece::Indent, at(*value, CLOSED), " | ");
            w.join(qualifiers, ", ", qualifier, 0);
            put!(w, "]", Piece::Dedent);
        }
        (Type::TypeAnnotation, &[value, hint]) => {
            put!(w, "(", at(value, CLOSED), " :: ", at(hint, 0), ")")
        }
        (Type::LanguageSpecific, _) => native(w, id)?,
        _ => return w.unwritable(id),
    }
    Ok(())
}

fn native(w: &mut Writer, id: NodeId) -> Written {
    let (own, needed) = match w.hint(id) {
        "view_pattern" | "implicit_parameter" => {
            put!(w, "(");
            w.native(id, expression, CLOSED)?;
            put!(w, ")");
            return Ok(());
        }
        "function_type" | "linear_function" | "do" | "lambda_cases" => (0, CLOSED),
        "forall" | "forall_required" | "context" => (0, 0),
        "tuple" | "unboxed_tuple" | "arithmetic_sequence" | "parens" => (ATOM, CLOSED),
        _ => (ATOM, ATOM),
    };
    w.binds(own);
    w.native(id, expression, needed)
}

/// `a, Just b <- c`
pub fn guard(w: &mut Writer, id: NodeId) -> Written {
    match w.meta.exactly(id).filter(|_| w.form(id) == ",") {
        Some([left, right]) => put!(w, Piece::Node(left, guard, 0), ", ", at(right, CLOSED)),
        None => put!(w, at(id, CLOSED)),
    }
    Ok(())
}

fn field(w: &mut Writer, id: NodeId) -> Written {
    match w.exactly(id)? {
        [dots, _] if w.hint(dots) == "splat" => put!(w, ".."),
        [label, value]
            if w.form(id) == "shorthand"
                && w.atom(label).rsplit('.').next() == Some(w.meta.name(value)) =>
        {
            put!(w, w.checked(w.atom(label))?)
        }
        [label, value] => put!(w, w.checked(w.atom(label))?, " = ", at(value, CLOSED)),
    }
    Ok(())
}

fn conditional(w: &mut Writer, id: NodeId) -> Written {
    w.binds(0);
    if matches!(w.form(id), "multi_way" | "guards") {
        put!(w, "if");
        guarded(w, id, "->");
        return Ok(());
    }
    let (links, last) = w.chain(id, |next| w.form(next) != "multi_way");
    let (last, is_flat) =
        (last.map_or_else(|| w.lacks("`if` without `else`"), Ok)?, is_flat(w, id));
    let space = || if is_flat { " ".into() } else { Line };
    put!(w, Piece::Indent);
    for [test, value] in links {
        put!(w, "if ", at(test, CLOSED), space(), "then ", at(value, 0), space(), "else ");
    }
    put!(w, at(last, 0), Piece::Dedent);
    Ok(())
}

fn arm(w: &mut Writer, id: NodeId) -> Written {
    let [pattern] = w.patterns(id).try_into().or(w.lacks("arm of several patterns"))?;
    put!(w, at(pattern, CLOSED));
    right_side(w, "->", w.meta.field(id, Key::Guard), &w.children(id))
}

pub fn lambda(w: &mut Writer, id: NodeId, is_swapped: bool) -> Written {
    let body = w.children(id);
    w.binds(0);
    if w.form(id) == "case" || body.first().is_some_and(|&first| w.is(first, Type::MatchArm)) {
        put!(w, if body.is_empty() { "\\case {}" } else { "\\case" });
        w.indented(&body, arm);
        return Ok(());
    }
    let params = w.params(id, is_swapped);
    // `\!x` would be an operator.
    let is_marked = params
        .first()
        .and_then(|&first| w.meta.field(first, Key::Pattern))
        .is_some_and(|it| w.is(it, Type::LanguageSpecific));
    put!(w, if is_marked { "\\ " } else { "\\" });
    w.join(&params, " ", parameter, 0);
    put!(w, " -> ");
    bound_value(w, &body)
}

fn bindings(w: &mut Writer, all: &[NodeId]) -> bool {
    put!(w, "let");
    match *all {
        [] => put!(w, " {}"),
        [only] if is_flat(w, only) => put!(w, " ", Piece::Node(only, declaration, 0)),
        _ => {
            put!(w, Piece::Indent);
            w.indented(all, declaration);
            put!(w, Piece::Dedent);
            return false;
        }
    }
    true
}

/// The last of `all`, after a `let` with the others.
fn bound_value(w: &mut Writer, all: &[NodeId]) -> Written {
    let (&value, earlier) =
        all.split_last().map_or_else(|| w.lacks("expression without a value"), Ok)?;
    if earlier.is_empty() {
        put!(w, at(value, 0));
    } else {
        let space = if bindings(w, earlier) { " ".into() } else { Line };
        put!(w, Piece::Indent, space, "in ", at(value, 0), Piece::Dedent);
    }
    Ok(())
}

fn block(w: &mut Writer, id: NodeId, children: &[NodeId]) -> Written {
    match w.form(id) {
        "do" => {
            w.binds(0);
            put!(w, "do");
            w.indented(children, |w, id| {
                if w.is_code(id) { expression(w, id) } else { declaration(w, id) }
            });
        }
        "bindings" => {
            // Among guards, the next line has to end the block.
            let is_open = !bindings(w, children) && w.needed() > 0;
            put!(w, if is_open { Line } else { "".into() });
        }
        _ => {
            w.binds(0);
            bound_value(w, children)?;
        }
    }
    Ok(())
}

fn literal(w: &mut Writer, id: NodeId) -> Written {
    let quote = if w.variant(id) == "character" { "'" } else { "\"" };
    let code: fn(u32) -> String =
        if quote == "'" { |code| format!("\\{code}") } else { |code| format!("\\{code}\\&") };
    // GHC takes only printable characters as they are.
    let quoted = |text| {
        let text = Escapes { marks: quote, code, has_bytes: false }.apply(text)?;
        let spelled = |it: char| {
            if it.is_ascii() || it.is_alphanumeric() { it.into() } else { code(it.into()) }
        };
        Ok::<_, String>(format!("{quote}{}{quote}", text.chars().map(spelled).collect::<String>()))
    };
    match w.subtype(id) {
        "integer" | "float" => w.number(id, NEGATION)?,
        "boolean" => put!(w, if w.atom(id) == "true" { "True" } else { "False" }),
        "string" => put!(w, quoted(w.bytes(id))?),
        "symbol" => put!(w, quoted(w.atom(id).as_bytes())?),
        subtype => return w.lacks(&format!("such literal as this :{subtype}")),
    }
    Ok(())
}
