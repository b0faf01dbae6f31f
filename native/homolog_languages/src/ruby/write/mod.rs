//! Ruby's bodies, control flow and definitions.

mod calls;
mod values;

use crate::operators::Precedence;
use crate::writer::{ATOM, Piece, Piece::Line, Writer, Written, put};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

/// A statement with `if` or `rescue` after it.
const MODIFIED: Precedence = 1;
/// A condition, which may have `and` and `not`.
const TEST: Precedence = 2;
/// An argument or an element.
const ITEM: Precedence = 4;
const TERNARY: Precedence = 5;

fn at<'m>(id: NodeId, needed: Precedence) -> Piece<'m> {
    Piece::Node(id, expression, needed)
}

pub fn file(w: &mut Writer, id: NodeId) -> Written {
    w.lines(&w.branch(id), expression);
    Ok(())
}

fn expression(w: &mut Writer, id: NodeId) -> Written {
    let (meta, children) = (w.meta, w.children(id));
    match (meta[id].kind, &children[..]) {
        (Type::Comment, _) => w.comment(id)?,
        (Type::Block, _) if w.form(id) == "begin" || w.code(&children) != children => {
            put!(w, "begin");
            close(w, &children);
        }
        (Type::Block, _) => {
            put!(w, "(");
            w.join(&children, "; ", expression, 0);
            put!(w, ")");
        }
        (Type::EarlyReturn, _) => {
            w.binds(TEST + 1);
            put!(w, "return");
            children.iter().for_each(|&value| put!(w, " ", Piece::Node(value, values::bare, ITEM)));
        }
        (Type::Conditional, &[test, yes, no]) => conditional(w, id, test, yes, no),
        (Type::Loop, _) => repetition(w, id, &children)?,
        (Type::PatternMatch, [subject, arms @ ..]) => case(w, id, *subject, arms)?,
        (Type::ExceptionHandling, &[body, handlers, _]) => {
            match w.meta.exactly(handlers).and_then(|[arm]| w.meta.exactly(arm)) {
                Some([fallback]) if w.form(id) == "modifier" => {
                    w.binds(MODIFIED);
                    // After `a = b`, a `rescue` would belong to `b` alone.
                    let is_assignment = matches!(
                        meta[body].kind,
                        Type::Assignment | Type::AugmentedAssignment | Type::BinaryOp
                    );
                    put!(
                        w,
                        at(body, if is_assignment { TERNARY } else { TEST }),
                        " rescue ",
                        at(fallback, TEST + 1)
                    );
                }
                _ => put!(w, "begin", Piece::Node(id, sections, 0), Line, "end"),
            }
        }
        (Type::FunctionDef, _) => method(w, id, w.name(id, Key::Name)?)?,
        (Type::Property, &[getter, setter]) => {
            property(w, id, [getter, setter].map(|part| w.present(part)))?
        }
        (Type::Container, _) => container(w, id, &children)?,
        (Type::Import, _) => match meta.word(id, Key::ImportType) {
            "include" => {
                w.binds(TEST + 1);
                put!(w, "include ", w.name(id, Key::Source)?)
            }
            _ => {
                w.binds(TEST + 1);
                put!(w, if w.variant(id) == "relative" { "require_relative " } else { "require " });
                put!(w, values::quoted(meta.text(id, Key::Source).as_bytes())?);
            }
        },
        (Type::FunctionCall | Type::AttributeAccess | Type::CollectionOp | Type::Lambda, _) => {
            calls::write(w, id, &children)?
        }
        _ => values::write(w, id, &children)?,
    }
    Ok(())
}

/// The statements of a construct, and its `end`.
fn close(w: &mut Writer, body: &[NodeId]) {
    match *body {
        [only] if w.form(only) == "implicit" && w.is(only, Type::ExceptionHandling) => {
            put!(w, Piece::Node(only, sections, 0))
        }
        _ => w.indented(body, expression),
    }
    put!(w, Line, "end");
}

/// What `unless` or `until` tests, if the form of `id` is one of those.
fn negated(w: &Writer, id: NodeId, test: NodeId) -> Option<NodeId> {
    let is_negation = w.is(test, Type::UnaryOp) && w.meta.word(test, Key::Operator) == "not";
    w.meta.children(test).next().filter(|_| is_negation && w.form(id).starts_with("un"))
}

fn is_simple(w: &Writer, branch: NodeId) -> bool {
    !w.is(branch, Type::Block) || !w.form(branch).is_empty()
}

fn conditional(w: &mut Writer, id: NodeId, test: NodeId, yes: NodeId, no: NodeId) {
    let (keyword, first) = negated(w, id, test).map_or(("if ", test), |inner| ("unless ", inner));
    match w.present(no) {
        Some(no) if w.form(id) == "ternary" => {
            w.binds(TERNARY);
            put!(w, at(test, TERNARY + 1), " ? ", at(yes, TERNARY + 1), " : ", at(no, TERNARY));
        }
        None if w.form(id).ends_with("modifier") && is_simple(w, yes) => {
            w.binds(MODIFIED);
            put!(w, at(yes, MODIFIED), " ", keyword, at(first, TEST));
        }
        _ => {
            let (links, last) = w.chain(id, |next| keyword == "if " && w.form(next).is_empty());
            for (index, [test, branch]) in links.into_iter().enumerate() {
                match index {
                    0 => put!(w, keyword, at(first, TEST)),
                    _ => put!(w, Line, "elsif ", at(test, TEST)),
                }
                w.indented(&w.branch(branch), expression);
            }
            if let Some(branch) = last {
                put!(w, Line, "else");
                w.indented(&w.branch(branch), expression);
            }
            put!(w, Line, "end");
        }
    }
}

fn repetition(w: &mut Writer, id: NodeId, children: &[NodeId]) -> Written {
    if [Key::Else, Key::Init, Key::Step].into_iter().any(|key| w.meta.field(id, key).is_some()) {
        return w.lacks("such loop");
    }
    match *children {
        [test, body] => {
            let (keyword, test) =
                negated(w, id, test).map_or(("while ", test), |inner| ("until ", inner));
            if w.form(id).ends_with("modifier") && is_simple(w, body) {
                w.binds(MODIFIED);
                put!(w, at(body, MODIFIED), " ", keyword, at(test, TEST));
                return Ok(());
            }
            put!(w, keyword, at(test, TEST));
        }
        [item, items, _] if w.form(id) == "for" => {
            put!(w, "for ", Piece::Node(item, values::targets, 0), " in ", at(items, ITEM))
        }
        [item, items, _] => {
            put!(w, at(items, ATOM), ".each do |", Piece::Node(item, values::targets, 0), "|")
        }
        _ => return w.unwritable(id),
    }
    w.indented(&w.branch(children[children.len() - 1]), expression);
    put!(w, Line, "end");
    Ok(())
}

fn case(w: &mut Writer, id: NodeId, subject: NodeId, arms: &[NodeId]) -> Written {
    let guard = |arm| w.meta.field(arm, Key::Guard);
    let compares = |&arm: &NodeId| {
        let is_value = |&it: &NodeId| {
            w.hint(it) == "alternatives"
                || matches!(
                    w.meta[it].kind,
                    Type::Literal | Type::Wildcard | Type::StringInterpolation
                )
        };
        guard(arm).is_none() && (w.variant(arm) == "value" || w.patterns(arm).iter().all(is_value))
    };
    let keyword = if w.form(id) != "in" && arms.iter().all(compares) { "when " } else { "in " };
    put!(w, "case ", at(subject, TEST));
    for (index, &arm) in arms.iter().enumerate() {
        let ([pattern], guard) = (
            w.patterns(arm).try_into().or(w.lacks("arm of several patterns"))?,
            w.meta.field(arm, Key::Guard),
        );
        if w.is(pattern, Type::Wildcard) && guard.is_none() && index > 0 && index + 1 == arms.len()
        {
            put!(w, Line, "else");
        } else {
            put!(w, Line, keyword, at(pattern, if keyword == "in " { 0 } else { ITEM }));
            guard.into_iter().for_each(|guard| put!(w, " if ", at(guard, TEST)));
            // `in 1..` would go on to the next line.
            put!(w, if keyword == "in " && guard.is_none() { " then" } else { "" });
        }
        w.indented(&w.children(arm), expression);
    }
    put!(w, Line, "end");
    Ok(())
}

/// A body with its `rescue`, `else` and `ensure`.
fn sections(w: &mut Writer, id: NodeId) -> Written {
    let [body, handlers, finally] = w.exactly(id)?;
    w.indented(&w.branch(body), expression);
    for arm in w.children(handlers) {
        match (w.variant(arm), &w.patterns(arm)[..]) {
            ("", &[any]) if w.is(any, Type::Wildcard) => put!(w, Line, "rescue"),
            ("", &[name]) => put!(w, Line, "rescue => ", at(name, ITEM)),
            ("class", &[named]) if w.hint(named) == "as" => {
                put!(w, Line, "rescue ");
                w.native(named, values::bare, ITEM)?;
            }
            ("class", &[classes]) => {
                put!(w, Line, "rescue ", Piece::Node(classes, values::bare, ITEM))
            }
            _ => return w.lacks("such handler"),
        }
        w.indented(&w.children(arm), expression);
    }
    for arm in w.fields(id, Key::Else) {
        put!(w, Line, "else");
        w.indented(&w.children(arm), expression);
    }
    if let Some(branch) = w.present(finally) {
        put!(w, Line, "ensure");
        w.indented(&w.branch(branch), expression);
    }
    Ok(())
}

fn method<'m>(w: &mut Writer<'m>, id: NodeId, name: &'m str) -> Written {
    if w.meta.field(id, Key::Guards).is_some() {
        return w.lacks("guards on methods");
    }
    put!(w, "def ", if w.has_modifier(id, "static") { "self." } else { "" });
    for owner in w.fields(id, Key::Receiver) {
        let [opener, closer] = if w.is(owner, Type::Variable) { ["", "."] } else { ["(", ")."] };
        put!(w, opener, at(owner, 0), closer);
    }
    put!(w, name);
    calls::parameters(w, ["(", ")"], &w.params(id, false));
    close(w, &w.children(id));
    Ok(())
}

fn property(w: &mut Writer, id: NodeId, [getter, setter]: [Option<NodeId>; 2]) -> Written {
    let name = w.name(id, Key::Name)?;
    if w.form(id) == "attribute" {
        let keyword = if getter.is_none() {
            "writer"
        } else if setter.is_none() {
            "reader"
        } else {
            "accessor"
        };
        put!(w, "attr_", keyword, " :", name);
        return Ok(());
    }
    for part in [getter, setter].into_iter().flatten() {
        put!(w, Line, at(part, 0));
    }
    Ok(())
}

fn container(w: &mut Writer, id: NodeId, body: &[NodeId]) -> Written {
    match (w.meta.field(id, Key::Receiver), w.meta.word(id, Key::ContainerType)) {
        (Some(owner), _) => put!(w, "class << ", at(owner, ITEM)),
        (_, "class") => put!(w, "class ", w.name(id, Key::Name)?),
        _ => put!(w, "module ", w.name(id, Key::Name)?),
    }
    match w.fields(id, Key::Bases)[..] {
        [] => {}
        [base] => put!(w, " < ", at(base, ITEM)),
        _ => return w.lacks("class with several bases"),
    }
    close(w, body);
    Ok(())
}
