//! Ruby's calls, blocks and parameters.

use super::{ITEM, at, close, expression, values};
use crate::writer::{ATOM, Called, Piece, Writer, Written, put};
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;

/// A block with more nodes than this is written with `do`.
const MAX_BRACED_NODES: u32 = 25;

pub fn write(w: &mut Writer, id: NodeId, children: &[NodeId]) -> Written {
    let meta = w.meta;
    let dot = if meta.has(id, Key::NullSafe) { "&." } else { "." };
    match (meta[id].kind, children) {
        (Type::AttributeAccess, &[receiver]) => {
            let dot = if w.variant(id) == "constant" { "::" } else { dot };
            put!(w, at(receiver, ATOM), dot, w.name(id, Key::Attribute)?)
        }
        (Type::FunctionCall, [subject, keys @ ..]) if w.is_index(id) => {
            put!(w, at(*subject, ATOM));
            w.list(["[", "]"], keys, expression, ITEM);
        }
        (Type::FunctionCall, _) => {
            match w.called(id)? {
                Called::Name(name) => match name.rsplit_once('.') {
                    Some((owner, method)) => put!(w, owner, dot, method),
                    None => put!(w, name),
                },
                Called::On(receiver, name) => {
                    put!(w, at(receiver, ATOM), dot, if name.is_empty() { "call" } else { name })
                }
            }
            let block = children
                .last()
                .copied()
                .filter(|&last| w.is(last, Type::Lambda) && meta.has(last, Key::Block));
            let arguments = &children[..children.len() - block.iter().len()];
            if !arguments.is_empty() || meta.word(id, Key::Parens) != "false" {
                w.list(["(", ")"], arguments, expression, ITEM);
            }
            block.into_iter().for_each(|block| put!(w, " ", at(block, 0)));
        }
        (Type::CollectionOp, [function, items, rest @ ..]) => {
            let name = match (meta.word(id, Key::OpType), w.form(id)) {
                ("map", "collect") | ("filter", "filter") | ("reduce", "inject") => w.form(id),
                ("filter", _) => "select",
                (name, _) => w.checked(name)?,
            };
            let (is_swapped, is_block) =
                (w.needs_swap(id, *function)?, w.is(*function, Type::Lambda));
            put!(w, at(*items, ATOM), ".", name);
            match (rest, is_block) {
                ([], true) => {}
                ([], false) => put!(w, "(&", at(*function, ATOM), ")"),
                (_, true) => put!(w, "(", at(rest[0], ITEM), ")"),
                (_, false) => put!(w, "(", at(rest[0], ITEM), ", &", at(*function, ATOM), ")"),
            }
            if is_block {
                put!(w, " ");
                block(w, *function, &w.params(*function, is_swapped));
            }
        }
        (Type::Lambda, _) if meta.has(id, Key::Block) => block(w, id, &w.params(id, false)),
        (Type::Lambda, _) if w.form(id) == "lambda" => {
            put!(w, "lambda ");
            block(w, id, &w.params(id, false));
        }
        (Type::Lambda, _) => {
            put!(w, "->");
            parameters(w, ["(", ")"], &w.params(id, false));
            put!(w, " ");
            block(w, id, &[]);
        }
        _ => return w.unwritable(id),
    }
    Ok(())
}

fn block(w: &mut Writer, id: NodeId, params: &[NodeId]) {
    let body = w.children(id);
    let has_lines = |inner: NodeId| match w.meta[inner].kind {
        Type::Conditional => w.form(inner).is_empty(),
        kind => matches!(
            kind,
            Type::Comment
                | Type::Loop
                | Type::PatternMatch
                | Type::ExceptionHandling
                | Type::FunctionDef
        ),
    };
    let is_short = |&only: &NodeId| w.meta[only].size <= MAX_BRACED_NODES && !has_lines(only);
    if body.len() <= 1 && body.iter().all(is_short) {
        put!(w, "{");
        parameters(w, [" |", "|"], params);
        body.iter().for_each(|&only| put!(w, " ", at(only, 0)));
        put!(w, " }");
    } else {
        put!(w, "do");
        parameters(w, [" |", "|"], params);
        close(w, &body);
    }
}

pub fn parameters<'m>(w: &mut Writer<'m>, [opener, closer]: [&'m str; 2], params: &[NodeId]) {
    let is_local = |w: &Writer, index: usize| w.variant(params[index]) == "local";
    for (index, &param) in params.iter().enumerate() {
        let starts_locals = is_local(w, index) && (index == 0 || !is_local(w, index - 1));
        put!(w, if index == 0 { opener } else { "" });
        put!(
            w,
            if starts_locals {
                "; "
            } else if index > 0 {
                ", "
            } else {
                ""
            }
        );
        // A `|` in a default would end the parameters of a block.
        put!(w, Piece::Node(param, parameter, if closer == "|" { ATOM } else { ITEM }));
    }
    put!(w, if params.is_empty() { "" } else { closer });
}

fn parameter(w: &mut Writer, id: NodeId) -> Written {
    let (meta, needed) = (w.meta, w.needed());
    let marks = [(Key::Rest, "*"), (Key::KeywordRest, "**"), (Key::Block, "&")];
    marks.into_iter().filter(|&(key, _)| meta.has(id, key)).for_each(|(_, mark)| put!(w, mark));
    match (meta.field(id, Key::Pattern), w.variant(id)) {
        (Some(pattern), _) if w.is(pattern, Type::Tuple) => {
            put!(w, "(", Piece::Node(pattern, values::nested_targets, 0), ")")
        }
        (Some(_), _) => return w.lacks("patterns in parameters"),
        (_, "forward") => put!(w, "..."),
        _ if meta.name(id).is_empty() => {}
        (_, kind) => put!(w, w.own_name(id)?, if kind == "first" { "," } else { "" }),
    }
    let is_keyword = meta.has(id, Key::Keyword);
    put!(w, if is_keyword { ":" } else { "" });
    meta.fields(id, Key::Default)
        .for_each(|value| put!(w, if is_keyword { " " } else { " = " }, at(value, needed)));
    Ok(())
}
