//! Erlang, before its preprocessor.

mod read;
mod write;

use crate::operators::{Operators, Side::*, Table};
use crate::syntax::Syntax;
use crate::{Definition, Reason, Refusal};
use once_cell::sync::Lazy;

pub static DEFINITION: Definition = Definition {
    name: "erlang",
    title: "Erlang",
    grammar: || tree_sitter_erlang::LANGUAGE.into(),
    screen: |text| Ok(text.into()),
    check,
    wrapper: Some(["begin ", "\nend"]),
    textual: &[
        "record_name",
        "record_field_name",
        "arity",
        "module",
        "fun_type_sig",
        "expr_args",
        "clause_body",
        "receive_after",
    ],
    line_comment: "%",
    block_comment: None,
    indentation: "    ",
    read: read::read,
    write: write::file,
};

static BINARY: Lazy<Table> = Lazy::new(|| {
    Operators(&[
        (4, Right, "orelse→or"),
        (5, Right, "andalso→and"),
        (6, Neither, "== /=→!= =:=→=== =/=→!== < > =<→<= >="),
        (7, Right, "++ --"),
        (8, Left, "+ - bor→||| bxor→^^^ bsl→<<< bsr→>>> or xor"),
        (9, Left, "* / div rem band→&&& and"),
    ])
    .table()
});

static UNARY: Lazy<Table> = Lazy::new(|| Operators(&[(10, Right, "- + not bnot→~~~")]).table());

/// The grammar takes a clause with no end, and expressions with nothing between them.
fn check(syntax: &Syntax) -> Result<(), Refusal> {
    let (mut all, mut open_function) = (syntax.node(0).children().peekable(), None);
    while let Some(form) = all.next() {
        let (next, name) =
            (all.peek(), form.field("clause").and_then(|clause| clause.field("name")));
        let is_ended = !form.is_named()
            || next.is_none_or(|next| !next.is_named())
            || form.has(".")
            || form.has(";");
        let is_clause =
            |name: crate::syntax::Node| name.is("atom") && name.parent().is("function_clause");
        let problem = match (open_function, name.filter(|&name| is_clause(name))) {
            (Some(open), Some(name)) if open != name.text().trim_matches('\'') => {
                Some((form.range().start, format!("expected another clause of {open}")))
            }
            _ if !is_ended && !form.is("shebang") => Some((form.range().end, "missing .".into())),
            _ if form.is("fun_decl") && form.has(";") && next.is_none() => {
                Some((form.range().end, "expected another clause".into()))
            }
            _ => None,
        };
        if let Some((offset, message)) = problem {
            return Err(Refusal(Reason::Syntax, offset as usize, message));
        }
        open_function = name
            .filter(|&name| is_clause(name) && form.has(";"))
            .map(|name| name.text().trim_matches('\''));
    }
    Ok(())
}
