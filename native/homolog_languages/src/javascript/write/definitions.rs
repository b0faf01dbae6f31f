//! JavaScript's functions, classes and imports.

use super::expressions::{self, ITEM, at};
use super::{braces, statement};
use crate::writer::{ATOM, Piece, Piece::Line, Writer, Written, put};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

/// The function inside `id`, and the keyword that `id` adds to it.
pub fn without_async(w: &Writer, id: NodeId) -> (NodeId, &'static str) {
    let is_async = w.is(id, Type::AsyncOperation) && w.meta.word(id, Key::OpType) == "async";
    if is_async { (w.children(id)[0], "async ") } else { (id, "") }
}

pub fn is_declaration(w: &Writer, id: NodeId) -> bool {
    w.is(without_async(w, id).0, Type::FunctionDef)
        || w.is(id, Type::Container) && w.form(id) != "expression"
}

pub fn declaration(w: &mut Writer, id: NodeId) -> Written {
    match w.meta.word(id, Key::ContainerType) {
        "" => function(w, id, false),
        "class" => class(w, id),
        // A module is a file.
        _ => {
            w.lines(&w.children(id), statement);
            Ok(())
        }
    }
}

fn star(w: &Writer, id: NodeId) -> &'static str {
    if w.has_modifier(id, "generator") { "*" } else { "" }
}

fn function(w: &mut Writer, whole: NodeId, is_swapped: bool) -> Written {
    let (id, keyword) = without_async(w, whole);
    put!(w, keyword, "function", star(w, id), " ");
    if w.meta.get(id, Key::Name).is_some() {
        put!(w, w.name(id, Key::Name)?);
    }
    signature_and_body(w, id, is_swapped)
}

fn signature_and_body(w: &mut Writer, id: NodeId, is_swapped: bool) -> Written {
    if w.meta.field(id, Key::Guards).is_some() {
        return w.lacks("guards on functions");
    }
    w.list(["(", ") "], &w.params(id, is_swapped), parameter, 0);
    braces(w, &w.children(id), statement);
    Ok(())
}

fn parameter(w: &mut Writer, id: NodeId) -> Written {
    let meta = w.meta;
    if [Key::Keyword, Key::KeywordRest, Key::Block].into_iter().any(|key| meta.has(id, key)) {
        return w.lacks("such parameter");
    }
    put!(w, if meta.has(id, Key::Rest) { "..." } else { "" });
    match meta.field(id, Key::Pattern) {
        Some(pattern) => put!(w, at(pattern, ITEM)),
        None => put!(w, w.own_name(id)?),
    }
    meta.fields(id, Key::Default).for_each(|value| put!(w, " = ", at(value, ITEM)));
    Ok(())
}

pub fn is_arrow(w: &Writer, id: NodeId) -> bool {
    !matches!(w.form(id), "function" | "method")
        && w.meta.get(id, Key::Name).is_none()
        && star(w, id).is_empty()
}

pub fn lambda(w: &mut Writer, whole: NodeId, is_swapped: bool) -> Written {
    let (id, keyword) = without_async(w, whole);
    if !is_arrow(w, id) {
        // The `(function () {})()` that readers expect.
        w.binds(ATOM - 1);
        return function(w, whole, is_swapped);
    }
    w.binds(ITEM);
    put!(w, keyword);
    w.list(["(", ") => "], &w.params(id, is_swapped), parameter, 0);
    let is_statement =
        |id| matches!(w.meta[id].kind, Type::EarlyReturn | Type::Comment | Type::Loop);
    match w.children(id)[..] {
        [value] if w.form(id) != "braces" && !is_statement(value) => {
            let is_ambiguous = expressions::starts_like_statement(w, value);
            put!(w, at(value, if is_ambiguous { ATOM + 1 } else { ITEM }));
        }
        ref all => braces(w, all, statement),
    }
    Ok(())
}

/// `name` writes what it is called.
pub fn method<'m>(
    w: &mut Writer<'m>,
    whole: NodeId,
    accessor: &'m str,
    name: Piece<'m>,
) -> Written {
    let (id, keyword) = without_async(w, whole);
    decorators(w, id);
    put!(w, if w.has_modifier(id, "static") { "static " } else { "" }, keyword, star(w, id));
    put!(w, accessor, if accessor.is_empty() { "" } else { " " }, name);
    signature_and_body(w, id, false)
}

fn decorators(w: &mut Writer, id: NodeId) {
    w.fields(id, Key::Decorators).into_iter().for_each(|decorator| put!(w, at(decorator, 0), Line));
}

pub fn class(w: &mut Writer, id: NodeId) -> Written {
    w.binds(ATOM - 1);
    decorators(w, id);
    put!(w, "class ");
    if !w.meta.text(id, Key::Name).is_empty() {
        put!(w, w.name(id, Key::Name)?, " ");
    }
    match w.fields(id, Key::Bases)[..] {
        [] => {}
        [base] => put!(w, "extends ", at(base, ATOM), " "),
        _ => return w.lacks("class with several bases"),
    }
    braces(w, &w.children(id), member);
    Ok(())
}

fn member(w: &mut Writer, id: NodeId) -> Written {
    let (meta, (function, _)) = (w.meta, without_async(w, id));
    match meta[function].kind {
        Type::Comment => w.comment(id)?,
        Type::FunctionDef => method(w, id, "", w.name(function, Key::Name)?.into())?,
        Type::Pair => expressions::expression(w, id)?,
        Type::Property => {
            for (part, accessor) in w.children(id).into_iter().zip(["get", "set"]) {
                if w.present(part).is_some() {
                    put!(w, Line);
                    method(w, part, accessor, w.name(id, Key::Name)?.into())?;
                }
            }
        }
        Type::Variable | Type::Assignment => {
            let name = meta.children(id).next().unwrap_or(id);
            put!(
                w,
                if meta.word(name, Key::Scope) == "class" { "static " } else { "" },
                at(id, 0),
                ";"
            );
        }
        Type::LanguageSpecific => {
            w.native(id, statement, 0)?;
            put!(w, if w.hint(id) == "field" { ";" } else { "" });
        }
        _ => return w.unwritable(id),
    }
    Ok(())
}

pub fn import(w: &mut Writer, id: NodeId) -> Written {
    put!(w, "import ");
    if let Some(names) = w.imported(id) {
        let (mut clauses, mut named) = (Vec::new(), Vec::new());
        for (index, &(name, local)) in names.iter().enumerate() {
            match (w.checked(name)?, w.checked(local)?) {
                ("default", _) if index == 0 => clauses.push(local.into()),
                ("*", _) => clauses.push(format!("* as {local}")),
                _ if name == local => named.push(name.into()),
                _ => named.push(format!("{name} as {local}")),
            }
        }
        if clauses.is_empty() || !named.is_empty() {
            clauses.push(format!("{{ {} }}", named.join(", ")));
        }
        put!(w, clauses.join(", "), " from ");
    }
    put!(w, expressions::quoted(w.meta.text(id, Key::Source).as_bytes())?, ";");
    Ok(())
}
