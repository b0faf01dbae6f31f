//! For checking the core's tokenizer of templates against LiveView's.

use crate::parsed::parsed;
use crate::plain::Plain;
use crate::records::atom;
use crate::schedule::{Budget, run};
use homolog_core::limits::MAX_TOKENS;
use homolog_core::source::{ByteRange, Lines, ParserQuirks};
use homolog_core::template::tokens::{Braces, Token, Tokens, Value, tokenize};
use homolog_core::template::{Offsets, embedded};
use rustler::{Encoder, Env, Term};

/// For each template in `file`, its tokens but texts and comments, or nil if it has a fault. `ast` is
/// as `Homolog.Source.Parser.for_scan/1` gives it, or `:heex` if all of the file is a template.
#[rustler::nif(schedule = "DirtyCpu")]
fn template_tokens<'a>(
    env: Env<'a>,
    file: &'a str,
    ast: Term<'a>,
    quirks: Plain<ParserQuirks>,
) -> Term<'a> {
    run(env, Budget::unlimited(), |heap, budget| {
        let lines = Lines::of(file);
        let tokens = |text: &str, offsets: &Offsets| {
            let tokens = tokenize(text, Braces::Code, MAX_TOKENS).ok()?;
            Some(describe(env, text, &tokens, |offset| {
                let position = lines.position(offsets.in_file(offset));
                (position.line, position.column)
            }))
        };
        if atom(env, "heex") == ast {
            return Ok(heap.make(vec![tokens(file, &Offsets::default())]));
        }
        let sigils = embedded(file, &parsed(heap, budget, file, ast, quirks.value)?);
        let heex = sigils.iter().filter(|it| it.is_heex);
        Ok(heap.make(heex.map(|it| tokens(&it.text, &it.offsets)).collect::<Vec<_>>()))
    })
}

/// Each is `{kind, text, {line, column}}`. The attributes of a tag and their values follow it.
fn describe<'a>(
    env: Env<'a>,
    text: &str,
    tokens: &Tokens,
    place: impl Fn(u32) -> (u32, u32),
) -> Vec<Term<'a>> {
    let mut terms = Vec::new();
    let mut add = |kind: &str, words: ByteRange, start: u32| {
        terms.push((atom(env, kind), words.of(text), place(start)).encode(env))
    };
    for token in &tokens.all {
        match token {
            Token::Open(open) => {
                add(if open.has_content { "open" } else { "empty" }, open.name, open.range.start);
                for attribute in &tokens.attributes[open.attributes.clone()] {
                    add("attribute", attribute.name, attribute.name.start);
                    match attribute.value {
                        Value::Absent => {}
                        Value::Quoted(value) => add("quoted", value, attribute.name.start),
                        Value::Code(code) => add("value", code, code.start),
                    }
                }
            }
            Token::Close { name, range } => add("close", *name, range.start),
            Token::Code(tag) => {
                add(&format!("{:?}", tag.kind).to_lowercase(), tag.code, tag.range.start)
            }
            Token::Text(_) | Token::Raw(_) | Token::Comment(_) => {}
        }
    }
    terms
}
