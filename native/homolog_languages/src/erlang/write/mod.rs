//! Erlang's modules, attributes and functions.

mod control;
mod terms;

use crate::writer::{Piece, Piece::Line, Writer, Written, put};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;
use terms::{at, atom, expression};

fn is_form(w: &Writer, id: NodeId) -> bool {
    match w.meta[id].kind {
        Type::FunctionDef | Type::Container | Type::Import | Type::TypeAnnotation => {
            w.meta.word(id, Key::AnnotationType) != "hint"
        }
        Type::Assignment => w.meta.word(w.children(id)[0], Key::Scope) == "module_attribute",
        _ => matches!(w.hint(id), "attribute" | "export" | "macro" | "macro_form"),
    }
}

pub fn file(w: &mut Writer, id: NodeId) -> Written {
    let all = w.branch(id);
    if all.iter().any(|&id| is_form(w, id)) {
        forms(w, &all)
    } else {
        control::sequence(w, &all)
    }
    Ok(())
}

/// What the clauses of one function, or the signatures of one `-spec`, have in common.
fn family<'m>(w: &Writer<'m>, id: NodeId) -> Option<(&'m str, &'m str, usize)> {
    let meta = w.meta;
    match (meta[id].kind, meta.word(id, Key::AnnotationType)) {
        (Type::FunctionDef, _) if w.variant(id) != "macro" => {
            Some(("", meta.text(id, Key::Name), meta.fields(id, Key::Params).count()))
        }
        (_, kind @ ("spec" | "callback")) => {
            let head = meta.children(id).next()?;
            Some((kind, meta.text(head, Key::Name), meta.children(head).count()))
        }
        _ => None,
    }
}

fn forms(w: &mut Writer, all: &[NodeId]) {
    let (mut code, mut is_open) = (w.code(all).into_iter().skip(1), false);
    for (index, &id) in all.iter().enumerate() {
        w.start_line(all, index);
        if !w.is_code(id) {
            put!(w, Piece::Node(id, form, 0));
            continue;
        }
        let goes_on = code.next().is_some_and(|next| {
            family(w, id).is_some_and(|own| {
                family(w, next) == Some(own) || own.0.is_empty() && continues_by_macro(w, next)
            })
        });
        let is_signature = is_open && w.is(id, Type::TypeAnnotation);
        put!(w, Piece::Node(id, if is_signature { later_signature } else { form }, 0));
        if !matches!(w.meta[id].kind, Type::LanguageSpecific | Type::Container) {
            put!(w, if goes_on { ";" } else { "." });
        }
        is_open = goes_on;
    }
}

/// A macro that ends in `;` stands for clauses of the function around it.
fn continues_by_macro(w: &Writer, id: NodeId) -> bool {
    let is_open = |parts: Vec<Result<&str, NodeId>>| {
        parts.last().is_some_and(|last| last.is_ok_and(|text| text.ends_with(';')))
    };
    w.hint(id) == "macro_form" && w.native_parts(id).is_ok_and(is_open)
}

fn form(w: &mut Writer, id: NodeId) -> Written {
    let (meta, children) = (w.meta, w.children(id));
    match (meta[id].kind, &children[..]) {
        (Type::Comment, _) => w.comment(id)?,
        (Type::Container, _) => {
            put!(w, "-module(", atom(meta.text(id, Key::Name))?, ").", Line);
            exports(w, &children)?;
            forms(w, &children);
        }
        (Type::FunctionDef, _) if w.variant(id) == "macro" => {
            put!(w, "-define(", w.name(id, Key::Name)?.trim_start_matches('?'));
            w.list(["(", "), "], &w.params(id, false), control::parameter, 0);
            w.join(&children, ", ", expression, 0);
            put!(w, ")");
        }
        (Type::FunctionDef, _) => {
            put!(w, atom(meta.text(id, Key::Name))?);
            control::clause(w, id, false);
        }
        (Type::Assignment, &[name, value]) => match meta.name(name).split_at_checked(1) {
            Some(("?", name)) => put!(w, "-define(", w.checked(name)?, ", ", at(value, 0), ")"),
            Some(("@", name)) => put!(w, "-", w.checked(name)?, "(", at(value, 0), ")"),
            _ => return w.unwritable(id),
        },
        (Type::Import, _) => import(w, id)?,
        (Type::TypeAnnotation, [name, fields @ ..]) if w.variant(id) == "record" => {
            put!(w, "-record(", at(*name, 0), ", ");
            w.list(["{", "})"], fields, declared_field, 0);
        }
        (Type::TypeAnnotation, &[name, value]) if meta.word(id, Key::AnnotationType) == "type" => {
            let keyword = Some(w.variant(id))
                .filter(|it| matches!(*it, "opaque" | "nominal"))
                .unwrap_or("type");
            put!(w, "-", keyword, " ", at(name, 0), " :: ", at(value, 0));
        }
        (Type::TypeAnnotation, [head, _, ..]) if family(w, id).is_some() => {
            put!(w, "-", meta.word(id, Key::AnnotationType), " ", at(*head, 0));
            result(w, &children);
        }
        (Type::LanguageSpecific, _) => w.native(id, expression, 0)?,
        _ => {
            return w
                .lacks(&format!("place for a :{} outside a function", meta[id].kind.spelling()));
        }
    }
    Ok(())
}

/// For a tree that has none of its own.
fn exports(w: &mut Writer, all: &[NodeId]) -> Written {
    if all.iter().any(|&id| matches!(w.hint(id), "export" | "attribute")) {
        return Ok(());
    }
    let is_public = |&&id: &&NodeId| {
        w.is(id, Type::FunctionDef) && w.meta.word(id, Key::Visibility) != "private"
    };
    let mut names: Vec<_> = all.iter().filter(is_public).filter_map(|&id| family(w, id)).collect();
    names.dedup();
    let names: Result<Vec<_>, String> =
        names.into_iter().map(|(_, name, arity)| Ok(format!("{}/{arity}", atom(name)?))).collect();
    let names = names?;
    if !names.is_empty() {
        put!(w, "-export([", names.join(", "), "]).", Piece::BlankLine);
    }
    Ok(())
}

fn result(w: &mut Writer, children: &[NodeId]) {
    put!(
        w,
        " -> ",
        at(children[1], 0),
        if children.len() > 2 { " when" } else { "" },
        Piece::Indent
    );
    for (index, &constraint) in children[2..].iter().enumerate() {
        put!(w, if index > 0 { "," } else { "" }, Line, at(constraint, 0));
    }
    put!(w, Piece::Dedent);
}

fn later_signature(w: &mut Writer, id: NodeId) -> Written {
    let children = w.children(id);
    if children.len() < 2 {
        return w.unwritable(id);
    }
    w.list(["      (", ")"], &w.children(children[0]), expression, 0);
    result(w, &children);
    Ok(())
}

fn declared_field(w: &mut Writer, id: NodeId) -> Written {
    match (w.meta[id].kind, w.meta.exactly(id)) {
        (Type::TypeAnnotation, Some([field, hint])) => {
            put!(w, Piece::Node(field, declared_field, 0), " :: ", at(hint, 0))
        }
        (Type::Pair, Some([name, default])) => {
            put!(w, at(name, 0), " = ", at(default, terms::ITEM))
        }
        _ => expression(w, id)?,
    }
    Ok(())
}

fn import(w: &mut Writer, id: NodeId) -> Written {
    let source = w.meta.text(id, Key::Source);
    if w.meta.word(id, Key::ImportType) == "include" {
        let keyword = if w.variant(id) == "library" { "-include_lib(" } else { "-include(" };
        put!(w, keyword, terms::quoted(source.as_bytes(), "\"")?, ")");
        return Ok(());
    }
    let function =
        |name: &str| match name.rsplit_once('/').map(|(name, arity)| (name, arity.parse::<u8>())) {
            Some((name, Ok(arity))) => Ok(format!("{}/{arity}", atom(name)?)),
            _ => w.lacks("import of a name without its arity"),
        };
    let names: Result<Vec<_>, _> =
        w.texts(id, Key::Names).unwrap_or_default().into_iter().map(function).collect();
    put!(w, "-import(", atom(source)?, ", [", names?.join(", "), "])");
    Ok(())
}
