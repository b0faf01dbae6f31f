//! JavaScript's statements.

mod definitions;
mod expressions;

use crate::writer::{Piece, Piece::Line, Writer, Written, put};
use expressions::{ITEM, at, expression};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

pub fn file(w: &mut Writer, id: NodeId) -> Written {
    w.lines(&w.branch(id), statement);
    Ok(())
}

fn braces(w: &mut Writer, all: &[NodeId], rule: crate::writer::Rule) {
    put!(w, "{");
    if !all.is_empty() {
        w.indented(all, rule);
        put!(w, Line);
    }
    put!(w, "}");
}

fn block(w: &mut Writer, branch: NodeId) {
    braces(w, &w.branch(branch), statement);
}

fn is_declared(w: &Writer, id: NodeId) -> bool {
    matches!(w.form(id), "const" | "let" | "var")
}

fn statement(w: &mut Writer, id: NodeId) -> Written {
    let (meta, children) = (w.meta, w.children(id));
    match (meta[id].kind, &children[..]) {
        (Type::Comment, _) => w.comment(id)?,
        (Type::Block, &[keywords, value]) if w.form(id) == "export" => {
            let is_default = w.native_parts(keywords)? == [Ok("export default")];
            let is_declaration = definitions::is_declaration(w, value) || !is_default;
            put!(w, at(keywords, 0), " ");
            match is_declaration {
                true => put!(w, Piece::Node(value, statement, 0)),
                false => put!(w, at(value, ITEM), ";"),
            }
        }
        (Type::Block, _) if matches!(w.form(id), "" | "braces") => braces(w, &children, statement),
        (Type::EarlyReturn, []) => put!(w, "return;"),
        (Type::EarlyReturn, &[value]) => put!(w, "return ", at(value, 0), ";"),
        (Type::FunctionCall, &[error]) if w.form(id) == "throw" => {
            put!(w, "throw ", at(error, 0), ";")
        }
        (Type::Conditional, _) if w.form(id) != "ternary" => {
            let (links, last) = w.chain(id, |next| w.form(next) != "ternary");
            for (index, [test, branch]) in links.into_iter().enumerate() {
                put!(w, if index == 0 { "if (" } else { " else if (" }, at(test, 0), ") ");
                block(w, branch);
            }
            if let Some(branch) = last {
                put!(w, " else ");
                block(w, branch);
            }
        }
        (Type::Loop, _) => repetition(w, id, &children)?,
        (Type::PatternMatch, [subject, arms @ ..]) => switch(w, id, *subject, arms)?,
        (Type::ExceptionHandling, &[branch, handlers, finally]) => {
            put!(w, "try ");
            block(w, branch);
            w.children(handlers).into_iter().for_each(|arm| put!(w, Piece::Node(arm, handler, 0)));
            if let Some(branch) = w.present(finally) {
                put!(w, " finally ");
                block(w, branch);
            }
        }
        (Type::Import, _) => definitions::import(w, id)?,
        _ if definitions::is_declaration(w, id) => definitions::declaration(w, id)?,
        (Type::LanguageSpecific, _)
            if matches!(w.hint(id), "label" | "statement" | "shebang" | "export" | "import") =>
        {
            w.native(id, statement, 0)?
        }
        _ if is_declared(w, id) || w.form(id) == "declarations" => {
            put!(w, Piece::Node(id, declarations, 0), ";")
        }
        _ if expressions::starts_like_statement(w, id) => put!(w, "(", at(id, 0), ");"),
        _ => put!(w, at(id, 0), ";"),
    }
    Ok(())
}

/// `let a = 1, b`, or else any expression.
fn declarations(w: &mut Writer, id: NodeId) -> Written {
    let all = if w.form(id) == "declarations" { w.children(id) } else { vec![id] };
    if let Some(&first) = all.first().filter(|&&first| is_declared(w, first)) {
        put!(w, w.form(first), " ");
    }
    w.join(&all, ", ", expression, 0);
    Ok(())
}

fn repetition(w: &mut Writer, id: NodeId, children: &[NodeId]) -> Written {
    let [init, step] = [Key::Init, Key::Step].map(|key| w.meta.field(id, key));
    if w.meta.field(id, Key::Else).is_some() {
        return w.lacks("`else` after a loop");
    }
    match *children {
        [test, branch] if w.variant(id) == "body_first" => {
            put!(w, "do ");
            block(w, branch);
            put!(w, " while (", at(test, 0), ");");
            return Ok(());
        }
        [test, _] if init.or(step).is_none() => put!(w, "while (", at(test, 0)),
        [test, _] => {
            put!(w, "for (", init.map_or("".into(), |init| Piece::Node(init, declarations, 0)));
            put!(w, "; ", at(test, 0), "; ", step.map_or("".into(), |step| at(step, 0)));
        }
        [item, items, _] => {
            put!(w, if w.has_modifier(id, "async") { "for await (" } else { "for (" });
            if is_declared(w, id) {
                put!(w, w.form(id), " ");
            }
            put!(
                w,
                at(item, ITEM),
                if w.variant(id) == "keys" { " in " } else { " of " },
                at(items, ITEM)
            );
        }
        _ => return w.unwritable(id),
    }
    put!(w, ") ");
    block(w, children[children.len() - 1]);
    Ok(())
}

fn switch(w: &mut Writer, id: NodeId, subject: NodeId, arms: &[NodeId]) -> Written {
    put!(w, "switch (", at(subject, 0), ") {", Piece::Indent);
    for (index, &arm) in arms.iter().enumerate() {
        let is_value = |pattern| w.is(pattern, Type::Literal) || w.variant(arm) == "value";
        match w.patterns(arm)[..] {
            _ if w.meta.field(arm, Key::Guard).is_some() => return w.lacks("guards in a switch"),
            [any] if w.is(any, Type::Wildcard) => put!(w, Line, "default:"),
            [value] if is_value(value) => put!(w, Line, "case ", at(value, 0), ":"),
            _ => return w.lacks("patterns in a switch"),
        }
        let body = w.children(arm);
        w.indented(&body, statement);
        if w.variant(id) != "switch" && !ends_in_jump(w, arm) && index + 1 < arms.len() {
            put!(w, Piece::Indent, Line, "break;", Piece::Dedent);
        }
    }
    put!(w, Piece::Dedent, Line, "}");
    Ok(())
}

fn ends_in_jump(w: &Writer, body: NodeId) -> bool {
    let last = |&block: &NodeId| {
        w.code(&w.children(block)).pop().filter(|_| block == body || w.form(block) == "braces")
    };
    let last = std::iter::successors(Some(body), last).last().unwrap_or(body);
    w.is(last, Type::EarlyReturn)
        || w.form(last) == "throw"
        || matches!(w.hint(last), "break" | "continue")
            && w.meta.children(body).all(|it| it != last)
}

fn handler(w: &mut Writer, arm: NodeId) -> Written {
    match w.patterns(arm)[..] {
        _ if !w.variant(arm).is_empty() => return w.lacks("handler for one class of error"),
        [pattern] if !w.is(pattern, Type::Wildcard) => put!(w, " catch (", at(pattern, ITEM), ") "),
        _ => put!(w, " catch "),
    }
    braces(w, &w.children(arm), statement);
    Ok(())
}
