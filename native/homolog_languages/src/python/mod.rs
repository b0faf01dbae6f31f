//! Python 3.

mod read;
mod write;

use crate::operators::{Operators, Side::*, Table};
use crate::syntax::{Node, Syntax};
use crate::{Definition, Reason, Refusal};
use once_cell::sync::Lazy;
use rustc_hash::FxHashSet;
use std::borrow::Cow;

pub static DEFINITION: Definition = Definition {
    name: "python",
    title: "Python",
    grammar: || tree_sitter_python::LANGUAGE.into(),
    screen,
    check,
    wrapper: None,
    textual: &["with_clause", "with_item", "as_pattern_target", "chevron", "type_parameter"],
    line_comment: "#",
    block_comment: None,
    indentation: "    ",
    read: read::read,
    write: write::file,
};

static BINARY: Lazy<Table> = Lazy::new(|| {
    Operators(&[
        (4, Left, "or"),
        (5, Left, "and"),
        (7, Neither, "== != < > <= >= in is→==="),
        (8, Left, "|→|||"),
        (9, Left, "^→^^^"),
        (10, Left, "&→&&&"),
        (11, Left, "<<→<<< >>→>>>"),
        (12, Left, "+ -"),
        (13, Left, "* / // % @"),
        (15, Right, "**"),
    ])
    .table()
});

static UNARY: Lazy<Table> =
    Lazy::new(|| Operators(&[(6, Right, "not"), (14, Right, "- + ~→~~~")]).table());

/// The scanner has room for this many open blocks. Python itself stops at 100.
const MAX_INDENTATIONS: usize = 380;

fn screen(text: &str) -> Result<Cow<'_, str>, Refusal> {
    let (mut widths, mut width, mut is_leading) = (FxHashSet::default(), 0, true);
    let mut is_continued = false;
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'\r' | b'\n' if is_leading && is_continued => {}
            b'\n' | b'\r' | b'\x0C' => (width, is_leading) = (0, true),
            _ if !is_leading => continue,
            b' ' => width += 1,
            b'\t' => width += 8,
            b'\\' => {}
            _ => {
                is_leading = false;
                if widths.insert(width) && widths.len() > MAX_INDENTATIONS {
                    let message = format!("nested too deep: over {MAX_INDENTATIONS} indentations");
                    return Err(Refusal(Reason::Limit, offset, message));
                }
            }
        }
        is_continued = byte == b'\\' || is_continued && byte == b'\r';
    }
    Ok(without_false_aliases(text))
}

/// The grammar takes `type(a).b = c` for a type alias, so it gets another name to read there.
fn without_false_aliases(text: &str) -> Cow<'_, str> {
    let mut screened = Cow::from(text);
    for (offset, _) in text.match_indices("type") {
        let starts_statement = text[..offset]
            .trim_end_matches([' ', '\t'])
            .chars()
            .next_back()
            .is_none_or(|it| "\n;:".contains(it));
        if starts_statement && text[offset + 4..].trim_start_matches(' ').starts_with(['(', '[']) {
            screened.to_mut().replace_range(offset..offset + 4, "name");
        }
    }
    screened
}

/// The grammar takes a block with nothing in it, and any indentation within one.
fn check(syntax: &Syntax) -> Result<(), Refusal> {
    let refuse =
        |offset: u32, message: &str| Err(Refusal(Reason::Syntax, offset as usize, message.into()));
    for block in syntax.nodes().filter(|node| matches!(node.kind(), "block" | "module")) {
        let (mut width, mut is_after_semicolon) = (None, false);
        for statement in block.children() {
            if !std::mem::replace(&mut is_after_semicolon, statement.kind() == ";")
                && let Some(own) = statement.is_named().then(|| indentation(statement)).flatten()
                && *width.get_or_insert(own) != own
            {
                return refuse(statement.range().start, "the indentation matches no open block");
            }
        }
        if block.is("block") && block.first().is_none() {
            return refuse(block.range().end, "expected an indented block");
        }
    }
    Ok(())
}

/// None if something else is first on its line.
fn indentation(statement: Node) -> Option<usize> {
    let before = statement.line_before().rsplit(['\x0C', '\r']).next()?;
    let advance = |width: usize, byte| match byte {
        b' ' => Some(width + 1),
        b'\t' => Some(width / 8 * 8 + 8),
        _ => None,
    };
    before.bytes().try_fold(0, advance)
}
