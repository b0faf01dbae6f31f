//! Haskell's modules and declarations.

mod application;
mod expressions;

use super::{declare_fixity, is_operator};
use crate::writer::{ATOM, Piece, Piece::Line, Writer, Written, put};
use expressions::{CLOSED, at, expression};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

pub fn file(w: &mut Writer, id: NodeId) -> Written {
    for declaration in w.meta.ids() {
        if w.hint(declaration) == "fixity" {
            let text: String = w.native_parts(declaration)?.into_iter().flatten().collect();
            declare_fixity(&mut w.fixities, &text);
        }
    }
    w.lines(&w.branch(id), declaration);
    Ok(())
}

/// An operator takes parentheses where a name is wanted.
fn prefix(name: &str) -> String {
    if is_operator(name) { format!("({name})") } else { name.into() }
}

fn declaration(w: &mut Writer, id: NodeId) -> Written {
    let (meta, children) = (w.meta, w.children(id));
    match (meta[id].kind, &children[..]) {
        (Type::Comment, _) => w.comment(id)?,
        (Type::Container, _) => container(w, id, &children)?,
        (Type::Import, _) => import(w, id)?,
        (Type::FunctionDef, _) => {
            let (name, params) = (w.name(id, Key::Name)?, w.params(id, false));
            match params[..] {
                [left, right] if w.form(id) == "infix" => {
                    let [left, right] = [left, right].map(|param| Piece::Node(param, parameter, 0));
                    put!(w, left, " ", application::infix(name), " ", right)
                }
                _ => {
                    put!(w, prefix(name));
                    params.iter().for_each(|&param| put!(w, " ", Piece::Node(param, parameter, 0)));
                }
            }
            right_side(w, "=", meta.field(id, Key::Guards), &children)?;
        }
        (Type::InlineMatch | Type::Assignment, &[pattern, value]) if w.variant(id).is_empty() => {
            put!(
                w,
                at(
                    pattern,
                    if w.is(pattern, Type::FunctionCall) { ATOM } else { super::APPLICATION }
                )
            );
            right_side(w, "=", None, &w.branch(value))?;
        }
        (Type::TypeAnnotation, [head, rest @ ..]) => match meta.word(id, Key::AnnotationType) {
            "type" => type_declaration(w, id, *head, rest),
            "hint" => expression(w, id)?,
            _ => signature(w, *head, rest)?,
        },
        (Type::LanguageSpecific, _) if w.hint(id) == "preprocessor" => {
            put!(w, Piece::Margin);
            w.native(id, expression, 0)?;
        }
        _ => expression(w, id)?,
    }
    Ok(())
}

fn parameter(w: &mut Writer, id: NodeId) -> Written {
    let meta = w.meta;
    if meta.field(id, Key::Default).is_some()
        || [Key::Rest, Key::Keyword, Key::KeywordRest].into_iter().any(|key| meta.has(id, key))
    {
        return w.lacks("such parameter");
    }
    match meta.field(id, Key::Pattern) {
        Some(pattern) => put!(w, at(pattern, ATOM)),
        None => put!(w, w.own_name(id)?),
    }
    Ok(())
}

/// Everything after the patterns. All but the last of `body` are bindings.
fn right_side<'m>(
    w: &mut Writer<'m>,
    sign: &'m str,
    guard: Option<NodeId>,
    body: &[NodeId],
) -> Written {
    let last = body
        .iter()
        .rposition(|&id| w.is_code(id))
        .map_or_else(|| w.lacks("function without a value"), Ok)?;
    let mut bindings = Vec::new();
    for (_, &id) in body.iter().enumerate().filter(|&(index, _)| index != last) {
        if w.form(id) == "where" { bindings.extend(w.children(id)) } else { bindings.push(id) }
    }
    // The guards of a value's own lines lie further in than its `where`.
    let has_bindings = !w.code(&bindings).is_empty();
    put!(w, if has_bindings { Piece::Indent } else { "".into() });
    match guard {
        None if w.form(body[last]) == "guards" => guarded(w, body[last], sign),
        None => put!(w, " ", sign, " ", at(body[last], 0)),
        Some(guard) => put!(
            w,
            " | ",
            Piece::Node(guard, expressions::guard, 0),
            " ",
            sign,
            " ",
            at(body[last], 0)
        ),
    }
    if has_bindings {
        put!(w, Line, "where");
        w.indented(&bindings, declaration);
        put!(w, Piece::Dedent);
    }
    Ok(())
}

fn guarded<'m>(w: &mut Writer<'m>, id: NodeId, sign: &'m str) {
    let (links, last) = w.chain(id, |next| w.form(next) == "guard_clause");
    put!(w, Piece::Indent);
    for [test, value] in links {
        put!(
            w,
            Line,
            "| ",
            Piece::Indent,
            Piece::Node(test, expressions::guard, 0),
            Piece::Dedent,
            " ",
            sign,
            " ",
            at(value, 0)
        );
    }
    last.into_iter().for_each(|value| put!(w, Line, "| otherwise ", sign, " ", at(value, 0)));
    put!(w, Piece::Dedent);
}

fn signature(w: &mut Writer, head: NodeId, rest: &[NodeId]) -> Written {
    let (&result, constraints) = rest.split_first().ok_or("a signature needs a result")?;
    put!(w, prefix(w.name(head, Key::Name)?), " :: ");
    match *constraints {
        [] => {}
        [only] => put!(w, at(only, super::APPLICATION), " => "),
        _ => w.list(["(", ") => "], constraints, expression, CLOSED),
    }
    w.children(head).into_iter().for_each(|param| put!(w, at(param, CLOSED), " -> "));
    // `a -> (b -> c)` was written for a reader.
    put!(w, at(result, u8::from(w.hint(result) == "function_type")));
    Ok(())
}

fn type_declaration(w: &mut Writer, id: NodeId, head: NodeId, variants: &[NodeId]) {
    let keyword =
        Some(w.variant(id)).filter(|it| matches!(*it, "data" | "newtype")).unwrap_or("type");
    put!(w, keyword, " ", at(head, 0), Piece::Indent);
    for (index, &variant) in variants.iter().enumerate() {
        put!(
            w,
            if variants.len() > 1 { Line } else { " ".into() },
            if index == 0 { "= " } else { "| " }
        );
        match w.meta.field(variant, Key::Struct) {
            Some(name) => {
                let field = |w: &mut Writer, id| {
                    let [label, hint] = w.exactly(id)?;
                    put!(w, w.checked(w.atom(label))?, " :: ", at(hint, 0));
                    Ok(())
                };
                put!(w, at(name, ATOM), " ");
                w.list(["{ ", " }"], &w.children(variant), field, 0);
            }
            None => put!(w, at(variant, 0)),
        }
    }
    w.fields(id, Key::Bases).into_iter().for_each(|deriving| put!(w, Line, at(deriving, 0)));
    put!(w, Piece::Dedent);
}

fn container(w: &mut Writer, id: NodeId, body: &[NodeId]) -> Written {
    if let Some(head) = w.meta.field(id, Key::Options) {
        put!(w, at(head, 0), if body.is_empty() { "" } else { " where" });
        w.indented(body, declaration);
        return Ok(());
    } else if w.meta.word(id, Key::ContainerType) == "class" {
        return w.lacks("classes of objects");
    }
    let exports = body.iter().position(|&item| w.hint(item) == "export");
    // What lies between the name and its exports, as a warning does.
    let (lead, rest) = body.split_at(exports.map_or(0, |index| index + 1));
    put!(w, "module ", w.name(id, Key::Name)?);
    w.indented(lead, declaration);
    put!(w, " where", Piece::BlankLine);
    w.lines(rest, declaration);
    Ok(())
}

fn import(w: &mut Writer, id: NodeId) -> Written {
    put!(
        w,
        "import ",
        if w.has_modifier(id, "qualified") { "qualified " } else { "" },
        w.name(id, Key::Source)?
    );
    if w.meta.get(id, Key::As).is_some() {
        put!(w, " as ", w.name(id, Key::As)?);
    }
    if let Some(names) = w.texts(id, Key::Names) {
        for word in names
            .iter()
            .flat_map(|name| name.split(['(', ')', ',', ' ']))
            .filter(|word| !word.is_empty())
        {
            w.checked(word)?;
        }
        put!(
            w,
            if w.has_modifier(id, "hiding") { " hiding (" } else { " (" },
            names.join(", "),
            ")"
        );
    }
    Ok(())
}
