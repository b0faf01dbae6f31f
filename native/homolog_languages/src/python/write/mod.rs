//! Python's statements.

mod expressions;
mod strings;

use super::BINARY;
use crate::writer::{Piece, Piece::Line, Writer, Written, put};
use expressions::{ITEM, at, expression};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

pub fn file(w: &mut Writer, id: NodeId) -> Written {
    body(w, &w.branch(id));
    Ok(())
}

/// Gives whether it wrote more than comments.
fn body(w: &mut Writer, all: &[NodeId]) -> bool {
    let mut has_code = false;
    for (index, &id) in all.iter().enumerate() {
        let is_docstring = !has_code && w.is(id, Type::Comment) && w.form(id) == "string";
        has_code |= is_docstring || w.is_code(id);
        w.start_line(all, index);
        put!(w, Piece::Node(id, if is_docstring { strings::docstring } else { statement }, 0));
    }
    has_code
}

/// What follows a colon.
fn suite(w: &mut Writer, all: &[NodeId]) {
    put!(w, Piece::Indent);
    if !body(w, all) {
        put!(w, Line, "pass");
    }
    put!(w, Piece::Dedent);
}

fn clause<'m>(w: &mut Writer<'m>, keyword: &'m str, test: Option<NodeId>, branch: NodeId) {
    put!(w, Line, keyword);
    test.into_iter().for_each(|test| put!(w, " ", at(test, ITEM)));
    put!(w, ":");
    suite(w, &w.branch(branch));
}

fn statement(w: &mut Writer, id: NodeId) -> Written {
    let meta = w.meta;
    match meta[id].kind {
        Type::Comment => w.comment(id)?,
        Type::Block if w.code(&w.children(id)).is_empty() => put!(w, "pass"),
        Type::Block => w.lines(&w.children(id), statement),
        Type::EarlyReturn => {
            put!(w, "return");
            meta.children(id).for_each(|value| put!(w, " ", at(value, ITEM)));
        }
        Type::Assignment | Type::InlineMatch if w.form(id) != ":=" => {
            let [target, value] = w.exactly(id)?;
            let rule = if w.is(value, Type::Assignment) { statement } else { expression };
            put!(w, at(target, ITEM), " = ", Piece::Node(value, rule, 0));
        }
        Type::AugmentedAssignment => {
            let [target, value] = w.exactly(id)?;
            put!(w, at(target, ITEM), w.augmenting(id, &BINARY)?, at(value, 0));
        }
        Type::Conditional if w.form(id) != "ternary" => {
            let (links, last) = w.chain(id, |next| w.form(next) != "ternary");
            for (index, [test, branch]) in links.into_iter().enumerate() {
                clause(w, if index == 0 { "if" } else { "elif" }, Some(test), branch);
            }
            last.into_iter().for_each(|branch| clause(w, "else", None, branch));
        }
        Type::Loop => repetition(w, id)?,
        Type::PatternMatch => pattern_match(w, id)?,
        Type::ExceptionHandling => exception_handling(w, id)?,
        Type::FunctionDef => function(w, id, "def ")?,
        Type::AsyncOperation if w.is(w.children(id)[0], Type::FunctionDef) => {
            function(w, w.children(id)[0], "async def ")?
        }
        Type::Property => property(w, id)?,
        Type::Container => class(w, id)?,
        Type::Import => import(w, id)?,
        Type::TypeAnnotation if meta.word(id, Key::AnnotationType) == "type" => {
            let [name, value] = w.exactly(id)?;
            put!(w, "type ", at(name, ITEM), " = ", at(value, ITEM));
        }
        Type::FunctionCall if meta.text(id, Key::Name) == "raise" => {
            put!(w, "raise");
            meta.children(id).for_each(|error| put!(w, " ", at(error, ITEM)));
        }
        Type::LanguageSpecific if w.hint(id) == "with" => with(w, id)?,
        _ => expression(w, id)?,
    }
    Ok(())
}

fn with(w: &mut Writer, id: NodeId) -> Written {
    let mut parts = w.native_parts(id)?;
    let Some(Err(branch)) = parts.pop() else { return w.unwritable(id) };
    let count = parts.len();
    for (index, part) in parts.into_iter().enumerate() {
        match part {
            Ok(text) => put!(w, if index + 1 == count { text.trim_end() } else { text }),
            Err(item) => put!(w, at(item, 1)),
        }
    }
    suite(w, &w.branch(branch));
    Ok(())
}

fn otherwise(w: &mut Writer, id: NodeId) {
    for arm in w.fields(id, Key::Else) {
        put!(w, Line, "else:");
        suite(w, &w.children(arm));
    }
}

fn repetition(w: &mut Writer, id: NodeId) -> Written {
    match w.children(id)[..] {
        [test, branch] if w.variant(id).is_empty() => clause(w, "while", Some(test), branch),
        [item, items, branch] if w.variant(id).is_empty() => {
            let keyword = if w.has_modifier(id, "async") { "async for " } else { "for " };
            put!(w, keyword, Piece::Node(item, expressions::bare, 0), " in ", at(items, ITEM), ":");
            suite(w, &w.branch(branch));
        }
        _ => return w.unwritable(id),
    }
    otherwise(w, id);
    Ok(())
}

fn pattern_match(w: &mut Writer, id: NodeId) -> Written {
    let children = w.children(id);
    put!(w, "match ", at(children[0], ITEM), ":", Piece::Indent);
    for &arm in &children[1..] {
        put!(w, Line, "case ");
        w.join(&w.patterns(arm), ", ", expression, 0);
        w.meta.fields(arm, Key::Guard).for_each(|guard| put!(w, " if ", at(guard, ITEM)));
        put!(w, ":");
        suite(w, &w.children(arm));
    }
    put!(w, Piece::Dedent);
    Ok(())
}

fn exception_handling(w: &mut Writer, id: NodeId) -> Written {
    let [branch, handlers, finally] = w.exactly(id)?;
    clause(w, "try", None, branch);
    for arm in w.children(handlers) {
        match (w.variant(arm), &w.patterns(arm)[..]) {
            ("", &[any]) if w.is(any, Type::Wildcard) => put!(w, Line, "except:"),
            ("", &[name]) => put!(w, Line, "except Exception as ", at(name, ITEM), ":"),
            ("class", &[class]) => put!(w, Line, "except ", at(class, 1), ":"),
            ("group", &[class]) => put!(w, Line, "except* ", at(class, 1), ":"),
            _ => return w.lacks("such handler"),
        }
        suite(w, &w.children(arm));
    }
    otherwise(w, id);
    w.present(finally).into_iter().for_each(|branch| clause(w, "finally", None, branch));
    Ok(())
}

fn head<'m>(w: &mut Writer<'m>, id: NodeId, keyword: &'m str) -> Written {
    w.fields(id, Key::Decorators).into_iter().for_each(|it| put!(w, at(it, 0), Line));
    put!(w, keyword, w.name(id, Key::Name)?);
    w.meta.fields(id, Key::Options).for_each(|variables| put!(w, at(variables, 0)));
    Ok(())
}

fn function<'m>(w: &mut Writer<'m>, id: NodeId, keyword: &'m str) -> Written {
    if w.meta.field(id, Key::Guards).is_some() {
        return w.lacks("guards on functions");
    }
    head(w, id, keyword)?;
    put!(w, "(");
    expressions::parameters(w, &w.params(id, false));
    put!(w, ")");
    w.meta.fields(id, Key::Annotation).for_each(|hint| put!(w, " -> ", at(hint, ITEM)));
    put!(w, ":");
    suite(w, &w.children(id));
    Ok(())
}

fn property(w: &mut Writer, id: NodeId) -> Written {
    let [getter, setter] = w.exactly(id)?.map(|part| w.present(part));
    if let Some(getter) = getter {
        put!(w, "@property", Line, Piece::Node(getter, statement, 0));
    }
    if let Some(setter) = setter {
        let gap = if getter.is_some() { Piece::BlankLine } else { Line };
        put!(
            w,
            gap,
            "@",
            w.name(id, Key::Name)?,
            ".setter",
            Line,
            Piece::Node(setter, statement, 0)
        );
    }
    Ok(())
}

fn class(w: &mut Writer, id: NodeId) -> Written {
    if w.meta.word(id, Key::ContainerType) != "class" {
        return file_body(w, id);
    }
    head(w, id, "class ")?;
    let bases = w.fields(id, Key::Bases);
    if !bases.is_empty() {
        w.list(["(", ")"], &bases, expressions::argument, ITEM);
    }
    put!(w, ":");
    suite(w, &w.children(id));
    Ok(())
}

/// A module is a file.
fn file_body(w: &mut Writer, id: NodeId) -> Written {
    body(w, &w.children(id));
    Ok(())
}

fn import(w: &mut Writer, id: NodeId) -> Written {
    let source = w.name(id, Key::Source)?;
    let Some(names) = w.imported(id) else {
        put!(w, "import ", source);
        if w.meta.get(id, Key::As).is_some() {
            put!(w, " as ", w.name(id, Key::As)?);
        }
        return Ok(());
    };
    put!(w, "from ", source, " import ");
    let has_aliases =
        w.meta.get(id, Key::As).is_some() && names.iter().all(|(name, local)| name == local);
    for (index, (name, local)) in names.into_iter().enumerate() {
        put!(w, if index > 0 { ", " } else { "" }, w.checked(name)?);
        // `from a import b as b` exports `b` again.
        if local != name || has_aliases {
            put!(w, " as ", w.checked(local)?);
        }
    }
    Ok(())
}
