//! Erlang's bodies, branches, funs, calls and comprehensions.

use super::terms::{ITEM, POSTFIX, at, atom, expression, variable};
use crate::writer::{ATOM, Called, Piece, Piece::Line, Rule, Writer, Written, put};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

/// A clause with more nodes than this has its body on lines of its own.
const MAX_INLINE_NODES: u32 = 12;

pub fn write(w: &mut Writer, id: NodeId, children: &[NodeId]) -> Written {
    let meta = w.meta;
    match (meta[id].kind, children) {
        (Type::Comment, _) => w.comment(id)?,
        (Type::Block, &[only]) if w.form(id) == "parentheses" => put!(w, "(", at(only, 0), ")"),
        (Type::Block, _) => {
            put!(w, "begin");
            body(w, children);
            put!(w, Line, "end");
        }
        (Type::FunctionCall, &[target, message]) if w.form(id) == "!" => {
            w.binds(ITEM);
            put!(w, at(target, ITEM + 1), " ! ", at(message, ITEM));
        }
        (Type::FunctionCall, _) if !meta.has(id, Key::NullSafe) => {
            w.binds(if w.variant(id) == "macro" { ATOM } else { POSTFIX - 1 });
            callee(w, id)?;
            w.list(["(", ")"], children, expression, 0);
        }
        (Type::CollectionOp, &[function, items, first]) if w.variant(id).is_empty() => {
            w.binds(POSTFIX - 1);
            w.list(["lists:foldl(", ")"], &[function, first, items], expression, 0)
        }
        (Type::CollectionOp, [_, _]) => {
            w.binds(POSTFIX - 1);
            put!(w, "lists:", atom(meta.word(id, Key::OpType))?);
            w.list(["(", ")"], children, expression, 0);
        }
        (Type::Conditional, _) if w.form(id) == "if" => guarded_branches(w, id),
        (Type::Conditional, &[test, yes, no]) => {
            let mut branches = [("true", Some(yes)), ("false", w.present(no))];
            if w.form(id) == "false_first" {
                branches.reverse();
            }
            put!(w, "case ", at(test, 0), " of", Piece::Indent);
            for (index, (word, branch)) in branches.into_iter().enumerate() {
                put!(w, if index > 0 { ";" } else { "" }, Line, word);
                arrow(w, &branch.map_or(Vec::new(), |branch| w.branch(branch)));
            }
            put!(w, Piece::Dedent, Line, "end");
        }
        (Type::PatternMatch, [subject, rest @ ..]) => {
            put!(w, "case ", at(*subject, 0), " of");
            arms(w, rest, arm);
            put!(w, Line, "end");
        }
        (Type::MatchArm, _) => arm(w, id)?,
        (Type::ExceptionHandling, &[first, handlers, finally]) => {
            put!(w, "try");
            body(w, &w.branch(first));
            for (keyword, all) in [("of", w.fields(id, Key::Else)), ("catch", w.children(handlers))]
            {
                if !all.is_empty() {
                    put!(w, Line, keyword);
                    arms(w, &all, arm);
                }
            }
            if let Some(finally) = w.present(finally) {
                put!(w, Line, "after");
                body(w, &w.branch(finally));
            }
            put!(w, Line, "end");
        }
        (Type::Lambda, _) => lambda(w, id, children)?,
        (Type::Comprehension, [value, qualifiers @ ..]) => {
            let (opener, needed, closer) = match w.variant(id) {
                "bits" => ("<< ", ATOM, " >>"),
                "map" => ("#{", 0, "}"),
                _ => ("[", 0, "]"),
            };
            put!(w, opener, at(*value, needed), " || ");
            w.join(qualifiers, ", ", qualifier, 0);
            put!(w, closer);
        }
        (Type::LanguageSpecific, _) => sections(w, id)?,
        _ => return w.unwritable(id),
    }
    Ok(())
}

/// Expressions with commas between them. Nothing at all is `nil`.
pub fn sequence(w: &mut Writer, all: &[NodeId]) {
    let last = all.iter().rposition(|&id| w.is_code(id));
    for (index, &id) in all.iter().enumerate() {
        w.start_line(all, index);
        put!(w, at(id, 0), if w.is_code(id) && Some(index) < last { "," } else { "" });
    }
}

fn body(w: &mut Writer, all: &[NodeId]) {
    put!(w, Piece::Indent);
    sequence(w, all);
    if w.code(all).is_empty() {
        put!(w, Line, "nil");
    }
    put!(w, Piece::Dedent);
}

fn is_short(w: &Writer, all: &[NodeId]) -> bool {
    let has_lines = |id: NodeId| {
        matches!(
            w.meta[id].kind,
            Type::Comment | Type::Conditional | Type::PatternMatch | Type::Block
        )
    };
    matches!(*all, [only] if w.meta[only].size <= MAX_INLINE_NODES && !has_lines(only))
}

fn arrow(w: &mut Writer, all: &[NodeId]) {
    put!(w, " ->");
    if is_short(w, all) { put!(w, " ", at(all[0], 0)) } else { body(w, all) }
}

/// `a, b; c`
fn guard(w: &mut Writer, id: NodeId) -> Written {
    match (w.form(id), w.meta.exactly(id), w.needed()) {
        (";", Some([left, right]), 0) => {
            put!(w, Piece::Node(left, guard, 0), "; ", Piece::Node(right, guard, 1))
        }
        (",", Some([left, right]), 0 | 1) => {
            put!(w, Piece::Node(left, guard, 1), ", ", at(right, 0))
        }
        _ => expression(w, id)?,
    }
    Ok(())
}

fn guarded(w: &mut Writer, id: NodeId, key: Key) {
    w.fields(id, key).into_iter().for_each(|test| put!(w, " when ", Piece::Node(test, guard, 0)));
    arrow(w, &w.children(id));
}

pub fn clause(w: &mut Writer, id: NodeId, is_swapped: bool) {
    w.list(["(", ")"], &w.params(id, is_swapped), parameter, 0);
    guarded(w, id, Key::Guards);
}

pub fn parameter(w: &mut Writer, id: NodeId) -> Written {
    let meta = w.meta;
    if meta.field(id, Key::Default).is_some()
        || [Key::Rest, Key::Keyword, Key::KeywordRest].into_iter().any(|key| meta.has(id, key))
    {
        return w.lacks("such parameter");
    }
    match meta.field(id, Key::Pattern) {
        Some(pattern) => put!(w, at(pattern, 0)),
        None => put!(w, variable(w, id)?),
    }
    Ok(())
}

fn arms(w: &mut Writer, all: &[NodeId], rule: Rule) {
    put!(w, Piece::Indent);
    for (index, &id) in all.iter().enumerate() {
        put!(w, if index > 0 { ";" } else { "" }, Line, Piece::Node(id, rule, 0));
    }
    put!(w, Piece::Dedent);
}

fn arm(w: &mut Writer, id: NodeId) -> Written {
    if !matches!(w.variant(id), "" | "catch") {
        return w.lacks("such arm");
    }
    w.join(&w.patterns(id), ":", expression, 0);
    guarded(w, id, Key::Guard);
    Ok(())
}

fn guarded_branches(w: &mut Writer, id: NodeId) {
    let (links, last) = w.chain(id, |next| w.form(next) == "if_clause");
    put!(w, "if", Piece::Indent);
    for (index, [test, branch]) in links.into_iter().enumerate() {
        put!(w, if index > 0 { ";" } else { "" }, Line, Piece::Node(test, guard, 0));
        arrow(w, &w.branch(branch));
    }
    if let Some(branch) = last {
        put!(w, ";", Line, "true");
        arrow(w, &w.branch(branch));
    }
    put!(w, Piece::Dedent, Line, "end");
}

fn callee(w: &mut Writer, id: NodeId) -> Written {
    let name = w.meta.text(id, Key::Name);
    match (w.meta.field(id, Key::Receiver), name.rsplit_once('.')) {
        _ if w.variant(id) == "macro" => put!(w, w.checked(name)?),
        (Some(receiver), parts) => match (w.called(id), parts.map_or(name, |parts| parts.1)) {
            (Ok(Called::On(_, "")), _) => {
                put!(w, at(receiver, ATOM))
            }
            (_, function) => put!(w, at(receiver, ATOM), ":", atom(function)?),
        },
        (None, Some((module, function))) => put!(w, atom(module)?, ":", atom(function)?),
        (None, None) => put!(w, atom(name)?),
    }
    Ok(())
}

fn lambda(w: &mut Writer, id: NodeId, children: &[NodeId]) -> Written {
    let meta = w.meta;
    let name = if meta.get(id, Key::Name).is_some() { w.name(id, Key::Name)? } else { "" };
    w.binds(POSTFIX - 1);
    match *children {
        [call] if w.form(id) == "reference" && w.is(call, Type::FunctionCall) => {
            put!(w, "fun ");
            callee(w, call)?;
            put!(w, format!("/{}", w.params(id, false).len()));
        }
        [first, ..] if w.is(first, Type::MatchArm) => {
            put!(w, "fun", Piece::Indent);
            for (index, &arm) in children.iter().enumerate() {
                put!(w, if index > 0 { ";" } else { "" }, Line, name);
                w.list(["(", ")"], &w.patterns(arm), expression, 0);
                guarded(w, arm, Key::Guard);
            }
            put!(w, Piece::Dedent, Line, "end");
        }
        _ => {
            put!(w, if name.is_empty() { "fun" } else { "fun " }, name);
            clause(w, id, false);
            put!(w, if is_short(w, children) { " ".into() } else { Line }, "end");
        }
    }
    Ok(())
}

fn qualifier(w: &mut Writer, id: NodeId) -> Written {
    w.join(&w.children(id), if w.variant(id) == "bits" { " <= " } else { " <- " }, expression, 0);
    Ok(())
}

/// `receive` and `maybe`: keywords, each before arms or a body.
fn sections(w: &mut Writer, id: NodeId) -> Written {
    let parts = w.native_parts(id)?;
    for (index, run) in parts.chunk_by(|left, right| left.is_err() && right.is_err()).enumerate() {
        let nodes: Vec<_> = run.iter().filter_map(|part| part.err()).collect();
        match run[0] {
            Ok(keyword) => put!(w, if index > 0 { Line } else { "".into() }, keyword),
            Err(first) if w.is(first, Type::MatchArm) => arms(w, &nodes, arm),
            Err(first) => body(w, &w.branch(first)),
        }
    }
    Ok(())
}
