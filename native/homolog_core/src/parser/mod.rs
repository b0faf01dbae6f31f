//! Parses the Elixir that every supported version reads alike, for a scan to spare Elixir's parser.
//!
//! It gives the tree that Elixir's parser gives, or none. What is invalid, rare, or differs between
//! versions is left to that parser, so this one words no error.

mod calls;
mod clauses;
mod containers;
mod cursor;
mod draft;
mod literals;
mod operators;
mod quoted;

use crate::limits::MAX_TOKENS;
use crate::source::{Anchors, ByteRange, Lexed, ParserQuirks, lex_at_most, ranges};
use crate::syntax::Hint;
use crate::tree::{Kind, NodeId, PerNode, Pool, Tree, sym};
use cursor::{Class, Cursor};
use draft::{Draft, Id};

/// The parser recurses on expressions within expressions, and gives up past this many.
const MAX_NESTING: u32 = 64;

/// A file's tree and where its nodes are, from either parser.
#[derive(Clone)]
pub struct Parsed<'a> {
    pub tree: Tree<'a>,
    pub hints: PerNode<Hint>,
    pub ranges: PerNode<Option<ByteRange>>,
    pub lexed: Lexed,
}

impl<'a> Parsed<'a> {
    /// `lexed` must have the quirks of the parser that gave `anchors`.
    pub fn new(
        mut tree: Tree<'a>,
        hints: PerNode<Hint>,
        anchors: &PerNode<Anchors>,
        text: &str,
        lexed: Lexed,
    ) -> Self {
        for kind in tree.nodes.kinds_mut() {
            // Elixir 1.14 reads `...` as a variable.
            if matches!(kind, Kind::Variable(variable) if variable.name == sym::ELLIPSIS) {
                *kind = Kind::Call(sym::ELLIPSIS);
            }
        }
        Self { ranges: ranges(&tree.nodes, anchors, text, &lexed), tree, hints, lexed }
    }

    pub fn into_owned(self) -> Parsed<'static> {
        let Self { tree: Tree { nodes, pool }, hints, ranges, lexed } = self;
        Parsed { tree: Tree { nodes, pool: pool.into_owned() }, hints, ranges, lexed }
    }

    /// The first node that `other` has in another form or place, as each side describes it.
    pub fn difference(&self, other: &Self) -> Option<[String; 2]> {
        let sides = |id| [self.describe(id), other.describe(id)];
        self.tree.nodes.ids().map(sides).find(|[left, right]| left != right)
    }

    fn describe(&self, id: NodeId) -> String {
        let (node, pool) = (&self.tree.nodes[id], &self.tree.pool);
        let kind = match node.kind {
            Kind::Atom(name) => format!("atom {}", pool.spelling(name)),
            Kind::Call(name) => format!("call {}", pool.spelling(name)),
            Kind::Variable(variable) => format!("variable {}", pool.spelling(variable.name)),
            Kind::String(text) => format!("string {}", pool.bytes(text).escape_ascii()),
            other => format!("{other:?}"),
        };
        format!("{kind}/{}, {:?}, {:?}", node.arity, self.hints[id], self.ranges[id])
    }
}

/// None where Elixir's own parser must decide.
pub fn parse(text: &str) -> Option<Parsed<'_>> {
    if has_disputed_character(text) {
        return None;
    }
    let lexed = lex_at_most(text, ParserQuirks::default(), MAX_TOKENS);
    require(lexed.tokens.len() + lexed.comments.len() <= MAX_TOKENS)?;
    let mut parser = Parser {
        cursor: Cursor::new(text, &lexed.tokens),
        draft: Draft::with_capacity(lexed.tokens.len()),
        pool: Pool::indexed(lexed.tokens.len().min(64)),
        nesting: 0,
    };
    let root = parser.statements()?;
    require(parser.cursor.class == Class::EndOfText)?;
    let (nodes, hints, anchors) = parser.draft.finish(root)?;
    let ranges = lexed.ranges(&nodes, |id| anchors[id], text);
    Some(Parsed { tree: Tree { nodes, pool: parser.pool }, hints, ranges, lexed })
}

/// NUL, other line breaks than `\n`, and the marks of writing direction, which Elixir may refuse.
fn has_disputed_character(text: &str) -> bool {
    let is_disputed = |character| matches!(character, '\u{85}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    // A search with no early exit takes vector instructions. The second looks for the last bytes
    // of those characters, and spares most files the decoding.
    let has = |test: fn(u8) -> bool| text.bytes().fold(0, |found, it| found | test(it) as u8) > 0;
    has(|byte| (byte == 0) | matches!(byte, 0x0B..=0x0D))
        || has(|last| (last == 0x85) | matches!(last, 0xA6..=0xAE)) && text.contains(is_disputed)
}

struct Parser<'a, 't> {
    cursor: Cursor<'a, 't>,
    draft: Draft,
    pool: Pool<'a>,
    nesting: u32,
}

/// What an expression leaves open, which decides where it may stand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Closed,
    /// It has a `do` block outside all brackets.
    WithBlock,
    /// It has commas outside all brackets, as `f a, b` has.
    WithCommas,
}

#[derive(Clone, Copy)]
struct Expression {
    id: Id,
    form: Form,
}

impl Expression {
    fn closed(id: Id) -> Self {
        Self { id, form: Form::Closed }
    }

    fn at_most(self, form: Form) -> Option<Id> {
        (self.form <= form).then_some(self.id)
    }
}

/// Who gets a `do` block: in `if ready?(x) do`, it is not the nearest call.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Blocks {
    Taken,
    LeftToCaller,
}

fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

#[cfg(test)]
mod tests;
