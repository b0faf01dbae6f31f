//! A file's tree, from the core's own parser or else from Elixir's.

use crate::plain::Plain;
use crate::problem::Problem;
use crate::schedule::{Budget, run};
use crate::term::{Dialect, Heap, Hints, decode};
use homolog_core::parser::{Parsed, parse};
use homolog_core::source::{Anchors, ParserQuirks, lex};
use homolog_core::tree::PerNode;
use rustler::types::atom;
use rustler::{Env, Term};

/// `ast` is `text` as `Homolog.Source.Parser.for_scan/1` parses it, or `nil` to try without.
pub fn parsed<'a>(
    heap: Heap<'a>,
    budget: &mut Budget,
    text: &'a str,
    ast: Term<'a>,
    quirks: ParserQuirks,
) -> Result<Parsed<'a>, Problem<'a>> {
    if atom::nil() == ast {
        return parse(text).ok_or(Problem::NeedsAst);
    }
    let mut seen: (PerNode<Anchors>, Hints) = Default::default();
    let tree = decode(heap, ast.into(), Dialect::SCAN, budget, &mut seen)?.tree;
    Ok(Parsed::new(tree, seen.1.into_hints(), &seen.0, text, lex(text, quirks)))
}

/// For checking the core's parser. Gives `nil`, or what each of the two says of one node.
#[rustler::nif(schedule = "DirtyCpu")]
fn compare_parsers<'a>(
    env: Env<'a>,
    text: &'a str,
    ast: Term<'a>,
    quirks: Plain<ParserQuirks>,
) -> Term<'a> {
    run(env, Budget::unlimited(), |heap, budget| {
        let own = parse(text).ok_or(Problem::NeedsAst)?;
        let elixirs = parsed(heap, budget, text, ast, quirks.value)?;
        Ok(heap.make(own.difference(&elixirs).map(Vec::from)))
    })
}
