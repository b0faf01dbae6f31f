//! Runs a grammar, within limits of time and steps, and no further than its first error.

use crate::{Language, Reason, Refusal};
use homolog_core::limits::MAX_GRAMMAR_STEPS;
use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use tree_sitter::{ParseOptions, ParseState, Parser, Tree};

/// Real code takes a quarter of a second for each MiB.
const PARSE_TIME: Duration = Duration::from_secs(5);
const PARSE_TIME_PER_MIB: Duration = Duration::from_secs(3);

/// How often tree-sitter reports its progress.
const STEPS_PER_REPORT: usize = 100;

/// How much text the parser gets at a time, and so how far it may read past an error.
const CHUNK_BYTES: usize = 4096;

/// Its scanner has room for 125 open brackets and blocks, and fails as on an error beyond.
const MAX_HASKELL_BRACKETS: usize = 100;

fn new_parser(language: Language) -> Parser {
    let mut parser = Parser::new();
    parser.set_language(&(language.definition().grammar)()).expect("a grammar of a known version");
    parser
}

/// Parses `text` up to `end`. None if `stops` said so; another call then goes on from there.
fn run(
    parser: &mut Parser,
    text: &str,
    end: &Cell<usize>,
    mut stops: impl FnMut(&ParseState) -> bool,
) -> Option<Tree> {
    let mut progress = |state: &ParseState| {
        if stops(state) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let mut input = |offset: usize, _| {
        text.as_bytes().get(offset..end.get().min(offset + CHUNK_BYTES)).unwrap_or_default()
    };
    parser.parse_with_options(
        &mut input,
        None,
        Some(ParseOptions::new().progress_callback(&mut progress)),
    )
}

pub fn parse(language: Language, text: &str) -> Result<Tree, Refusal> {
    parse_within(language, text, MAX_GRAMMAR_STEPS)
}

fn parse_within(language: Language, text: &str, max_steps: usize) -> Result<Tree, Refusal> {
    let deadline = Instant::now() + PARSE_TIME + PARSE_TIME_PER_MIB * (text.len() >> 20) as u32;
    let (end, mut reached) = (Cell::new(text.len()), vec![0]);
    let tree = run(&mut new_parser(language), text, &end, |state| {
        reached.push(state.current_byte_offset());
        // Recovering from an error can take quadratic time, and only the first is wanted.
        if state.has_error() {
            end.set(end.get().min(text.ceil_char_boundary(state.current_byte_offset() + 1)));
        }
        reached.len() * STEPS_PER_REPORT > max_steps || Instant::now() > deadline
    });
    match tree {
        Some(tree) if !tree.root_node().has_error() => Ok(tree),
        Some(tree) => {
            let start = first_error(&tree);
            let steps =
                reached.iter().take_while(|&&offset| offset < start).count().saturating_sub(2);
            Err(unexpected(
                language,
                text,
                failure(language, text, steps, deadline).unwrap_or(start),
            ))
        }
        None => Err(Refusal(
            Reason::Limit,
            reached.pop().unwrap_or(0),
            "too long or too hard to parse".into(),
        )),
    }
}

fn first_error(tree: &Tree) -> usize {
    let mut cursor = tree.walk();
    while !cursor.node().is_error() && cursor.goto_first_child() {
        while !cursor.node().has_error() && cursor.goto_next_sibling() {}
    }
    cursor.node().start_byte()
}

/// Where the last token that fitted ends. A tree shows only how the parser recovered, which may
/// start far earlier. So the parse is run again, with its log on after `steps`.
fn failure(language: Language, text: &str, mut steps: usize, deadline: Instant) -> Option<usize> {
    let (mut parser, end) = (new_parser(language), Cell::new(text.len()));
    if steps > 0 {
        run(&mut parser, text, &end, |_| {
            steps -= 1;
            steps == 0
        });
    }
    let furthest = Arc::new(Mutex::new(((0, 0), false)));
    let seen = furthest.clone();
    parser.set_logger(Some(Box::new(move |_, message| {
        let number = |key| message.split_once(key)?.1.split(',').next()?.parse::<usize>().ok();
        if let Ok((point, is_over @ false)) = seen.lock().as_deref_mut() {
            let here = message.starts_with("process").then(|| number("row:").zip(number("col:")));
            *point = here.flatten().unwrap_or_default().max(*point);
            *is_over = message.starts_with("resume version");
        }
    })));
    run(&mut parser, text, &end, |_| {
        furthest.lock().is_ok_and(|seen| seen.1) || Instant::now() > deadline
    });
    let ((row, column), is_over) = *furthest.lock().ok()?;
    is_over.then(|| text.split_inclusive('\n').take(row).map(str::len).sum::<usize>() + column)
}

fn unexpected(language: Language, text: &str, reached: usize) -> Refusal {
    let (before, after) = text.split_at(text.floor_char_boundary(reached));
    let count = |marks: [char; 3]| before.matches(marks).count();
    if language == Language::Haskell
        && count(['(', '[', '{']) > count([')', ']', '}']) + MAX_HASKELL_BRACKETS
    {
        return Refusal(
            Reason::Limit,
            reached,
            format!("nested too deep: over {MAX_HASKELL_BRACKETS} brackets"),
        );
    }
    let rest = after.trim_start();
    let is_next_line = after[..after.len() - rest.len()].contains('\n');
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (offset, what) = match rest.chars().next() {
        None => (before.trim_end().len(), "end of the source".into()),
        // The grammar reads on past a line that lacks its colon or its last operand.
        Some(first) if language == Language::Python && is_next_line && is_word(first) => {
            (before.trim_end().len(), "end of the line".into())
        }
        Some(first) => {
            let length = if is_word(first) {
                rest.find(|letter| !is_word(letter)).unwrap_or(rest.len())
            } else {
                first.len_utf8()
            };
            (
                text.len() - rest.len(),
                format!("{:?}", &rest[..rest.floor_char_boundary(length.min(40))]),
            )
        }
    };
    Refusal(Reason::Syntax, offset, format!("syntax error: unexpected {what}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stops_where_the_steps_run_out() {
        let text = "x = 1\n".repeat(1_000);
        assert!(parse_within(Language::Python, &text, 100_000).is_ok());
        let Err(Refusal(Reason::Limit, offset, _)) = parse_within(Language::Python, &text, 1_000)
        else {
            panic!("a thousand lines took under a thousand steps");
        };
        assert!((1..text.len() / 2).contains(&offset));
    }
}
