//! What the printers of MetaAST share. Knows no one language.
//!
//! A rule says what one node prints as: text, line breaks, and the nodes to print in between.

mod names;
pub mod text;

pub use names::Called;

use crate::Language;
use crate::operators::{Level, Operator, Precedence, Table};
use homolog_core::limits::MAX_REWRITTEN_BYTES;
use homolog_core::meta::validate::is_absent;
use homolog_core::meta::{Agenda, Fault, Key, Meta, Type};
use homolog_core::tree::NodeId;
use rustc_hash::FxHashMap;
use std::borrow::Cow;

pub type Written = Result<(), String>;
pub type Rule = fn(&mut Writer, NodeId) -> Written;

/// A list of more nodes than this has each item on a line of its own.
const MAX_INLINE_NODES: u32 = 30;

/// Binds tighter than any operator.
pub const ATOM: Precedence = 100;

pub enum Piece<'m> {
    Text(Cow<'m, str>),
    /// A node, and how tightly it must bind to stand here without parentheses.
    Node(NodeId, Rule, Precedence),
    /// Starts a new line, unless one was just started.
    Line,
    BlankLine,
    /// A line that has no indentation.
    Margin,
    Indent,
    Dedent,
    /// Enters and leaves the code inside a string.
    Quote(i32),
}

impl<'m> From<&'m str> for Piece<'m> {
    fn from(text: &'m str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Piece<'_> {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

/// Writes each piece in turn.
macro_rules! put {
    ($writer:expr, $($piece:expr),+ $(,)?) => {{
        $(let piece = $piece.into(); $writer.put(piece);)+
    }};
}

pub(crate) use put;

pub struct Writer<'m> {
    pub meta: &'m Meta<'m>,
    pub language: Language,
    /// How many strings the node in hand is inside.
    pub quote_depth: i32,
    /// Haskell's own declarations.
    pub fixities: FxHashMap<String, Level>,
    pieces: Agenda<Piece<'m>>,
    needed: Precedence,
    is_parenthesized: bool,
}

pub fn write<'m>(language: Language, meta: &'m Meta<'m>) -> Result<String, Fault> {
    let definition = language.definition();
    let mut w = Writer {
        meta,
        language,
        quote_depth: 0,
        fixities: FxHashMap::default(),
        pieces: Agenda::default(),
        needed: 0,
        is_parenthesized: false,
    };
    // The indentation of a line is settled where it is asked for, and written with its first text.
    let (mut text, mut depth, mut breaks, mut margin) = (String::new(), 0, 0, 0);
    w.put(Piece::Node(NodeId::ROOT, definition.write, 0));
    while let Some(piece) = w.pieces.take() {
        match piece {
            Piece::Text(part) if part.is_empty() => {}
            Piece::Text(part) => {
                if breaks > 0 && !text.is_empty() {
                    text.extend(["\n".repeat(breaks), definition.indentation.repeat(margin)]);
                }
                text.push_str(&part);
                breaks = 0;
            }
            Piece::Line => (breaks, margin) = (breaks.max(1), depth),
            Piece::BlankLine => (breaks, margin) = (2, depth),
            Piece::Margin => (breaks, margin) = (breaks.max(1), 0),
            Piece::Indent => depth += 1,
            Piece::Dedent => depth -= 1,
            Piece::Quote(step) => w.quote_depth += step,
            Piece::Node(node, rule, needed) => {
                (w.needed, w.is_parenthesized) = (needed, false);
                rule(&mut w, node).map_err(|message| Fault { node, message })?;
                if w.is_parenthesized {
                    put!(w, ")");
                }
            }
        }
        // Indentation grows with the square of the depth.
        if text.len() > MAX_REWRITTEN_BYTES {
            let message = format!("the source would be over {} MiB", MAX_REWRITTEN_BYTES >> 20);
            return Err(Fault { node: NodeId::ROOT, message });
        }
    }
    Ok(text)
}

impl<'m> Writer<'m> {
    pub fn put(&mut self, piece: Piece<'m>) {
        self.pieces.push(piece);
    }

    /// Says how tightly the node in hand binds. Must come before anything of it is written.
    pub fn binds(&mut self, precedence: Precedence) {
        if precedence < self.needed && !self.is_parenthesized {
            self.is_parenthesized = true;
            put!(self, "(");
        }
    }

    /// What the node in hand needs to bind with, now that it may have parentheses.
    pub fn needed(&self) -> Precedence {
        if self.is_parenthesized { 0 } else { self.needed }
    }

    pub fn is(&self, id: NodeId, kind: Type) -> bool {
        self.meta[id].kind == kind
    }

    pub fn form(&self, id: NodeId) -> &'m str {
        self.meta.word(id, Key::Form)
    }

    /// The variant of its type that a node is, or "".
    pub fn variant(&self, id: NodeId) -> &'m str {
        self.meta.word(id, Key::Kind)
    }

    /// The hint of native syntax, or "".
    pub fn hint(&self, id: NodeId) -> &'m str {
        if self.is(id, Type::LanguageSpecific) { self.meta.word(id, Key::Hint) } else { "" }
    }

    pub fn has_modifier(&self, id: NodeId, modifier: &str) -> bool {
        let items = self.meta.get(id, Key::Modifiers).map_or(&[][..], |list| self.meta.items(list));
        items.iter().any(|&(_, item)| self.meta.atom(item) == Some(modifier))
    }

    pub fn children(&self, id: NodeId) -> Vec<NodeId> {
        self.meta.children(id).collect()
    }

    pub fn fields(&self, id: NodeId, key: Key) -> Vec<NodeId> {
        self.meta.fields(id, key).collect()
    }

    pub fn exactly<const N: usize>(&self, id: NodeId) -> Result<[NodeId; N], String> {
        self.meta.exactly(id).ok_or_else(|| format!("expected {N} children in this node"))
    }

    pub fn present(&self, id: NodeId) -> Option<NodeId> {
        (!is_absent(self.meta, id)).then_some(id)
    }

    /// The statements of a branch, which is one or a plain block of them.
    pub fn branch(&self, id: NodeId) -> Vec<NodeId> {
        if self.is(id, Type::Block) && self.form(id).is_empty() {
            self.children(id)
        } else {
            vec![id]
        }
    }

    /// Whether a statement does anything.
    pub fn is_code(&self, id: NodeId) -> bool {
        !self.is(id, Type::Comment) && !matches!(self.hint(id), "pragma" | "preprocessor")
    }

    pub fn code(&self, all: &[NodeId]) -> Vec<NodeId> {
        all.iter().copied().filter(|&id| self.is_code(id)).collect()
    }

    pub fn lacks<T>(&self, what: &str) -> Result<T, String> {
        Err(format!("{} has no {what}", self.language.definition().title))
    }

    /// For a node that has no place where it stands, or in the language at all.
    pub fn unwritable(&self, id: NodeId) -> Written {
        self.lacks(&format!("way to write a :{} here", self.meta[id].kind.spelling()))
    }

    pub fn join(&mut self, items: &[NodeId], separator: &'m str, rule: Rule, needed: Precedence) {
        for (index, &item) in items.iter().enumerate() {
            put!(self, if index > 0 { separator } else { "" }, Piece::Node(item, rule, needed));
        }
    }

    /// Items with commas between them, in brackets.
    pub fn list(&mut self, ends: [&'m str; 2], items: &[NodeId], rule: Rule, needed: Precedence) {
        let sizes = items.iter().map(|&item| self.meta[item].size);
        // One large item, as a callback is, may stay on the line.
        let rest = sizes.clone().sum::<u32>() - sizes.max().unwrap_or(0);
        if rest <= MAX_INLINE_NODES || self.quote_depth > 0 {
            put!(self, ends[0]);
            self.join(items, ", ", rule, needed);
            return put!(self, ends[1]);
        }
        put!(self, ends[0].trim_end(), Piece::Indent);
        for (index, &item) in items.iter().enumerate() {
            put!(
                self,
                if index > 0 { "," } else { "" },
                Piece::Line,
                Piece::Node(item, rule, needed)
            );
        }
        // A bracket that stood further out would end one of Haskell's blocks.
        match self.language {
            Language::Haskell => put!(self, ends[1], Piece::Dedent),
            _ => put!(self, Piece::Dedent, Piece::Line, ends[1].trim_start()),
        }
    }

    /// Starts the line of `all[index]`, after a blank one if the source had one there.
    pub fn start_line(&mut self, all: &[NodeId], index: usize) {
        let is_apart = index.checked_sub(1).is_some_and(|above| {
            let (above, below) = (&self.meta[all[above]], &self.meta[all[index]]);
            let name = |id| self.meta.text(id, Key::Name);
            match above.location.end.line {
                0 => {
                    matches!(above.kind, Type::FunctionDef | Type::Container | Type::Import)
                        && (below.kind != above.kind || name(all[index - 1]) != name(all[index]))
                }
                end => below.location.start.line > end.saturating_add(1),
            }
        });
        put!(self, if is_apart { Piece::BlankLine } else { Piece::Line });
    }

    pub fn lines(&mut self, all: &[NodeId], rule: Rule) {
        for (index, &id) in all.iter().enumerate() {
            self.start_line(all, index);
            put!(self, Piece::Node(id, rule, 0));
        }
    }

    pub fn indented(&mut self, all: &[NodeId], rule: Rule) {
        put!(self, Piece::Indent);
        self.lines(all, rule);
        put!(self, Piece::Dedent);
    }

    pub fn operator(&self, id: NodeId, table: &Table) -> Result<Operator, String> {
        let name = self.meta.word(id, Key::Operator);
        table.named(name, self.form(id)).map_or_else(|| self.lacks(&format!("operator {name}")), Ok)
    }

    pub fn binary(&mut self, id: NodeId, table: &Table, rule: Rule) -> Written {
        let (operator, [left, right]) = (self.operator(id, table)?, self.exactly(id)?);
        self.infix([left, right], operator.written, operator.level, rule);
        Ok(())
    }

    pub fn infix(&mut self, operands: [NodeId; 2], written: &'m str, level: Level, rule: Rule) {
        let [left, right] =
            [0, 1].map(|side| Piece::Node(operands[side], rule, level.operands()[side]));
        self.binds(level.precedence);
        put!(self, left, " ", written, " ", right);
    }

    pub fn unary(&mut self, id: NodeId, table: &Table, rule: Rule) -> Written {
        let (Operator { written, level, .. }, [operand]) =
            (self.operator(id, table)?, self.exactly(id)?);
        self.binds(level.precedence);
        // Two minus signs in a row are another operator, or a comment.
        let needed = level.precedence + u8::from(matches!(written, "-" | "+"));
        let space = if written.ends_with(char::is_alphabetic) { " " } else { "" };
        put!(self, written, space, Piece::Node(operand, rule, needed));
        Ok(())
    }

    /// The `+=` of an augmented assignment.
    pub fn augmenting(&self, id: NodeId, table: &Table) -> Result<String, String> {
        let name = self.meta.word(id, Key::Operator);
        let name = name.strip_suffix('=').unwrap_or(name);
        let operator = table.named(name, "").or_else(|| table.written(name));
        operator.map_or_else(
            || self.lacks(&format!("operator {name}=")),
            |found| Ok(format!(" {}= ", found.written)),
        )
    }

    /// The text of native syntax and the nodes in it, in order.
    pub fn native_parts(&self, id: NodeId) -> Result<Vec<Result<&'m str, NodeId>>, String> {
        let (meta, [content]) = (self.meta, self.exactly(id)?);
        let language = meta.word(id, Key::Language);
        if language != self.language.name() {
            return Err(format!("this :{} is syntax of :{language} alone", self.hint(id)));
        }
        let parts =
            if self.is(content, Type::Group) { self.children(content) } else { vec![content] };
        let text = |part| meta.string(meta[part].value).filter(|_| self.is(part, Type::Plain));
        Ok(parts.into_iter().map(|part| text(part).ok_or(part)).collect())
    }

    pub fn native(&mut self, id: NodeId, rule: Rule, needed: Precedence) -> Written {
        for part in self.native_parts(id)? {
            put!(self, part.map_or_else(|node| Piece::Node(node, rule, needed), Piece::from));
        }
        Ok(())
    }

    /// The head and the tail of `head | tail`.
    pub fn cons(&self, id: NodeId) -> Option<[NodeId; 2]> {
        (self.hint(id) == "cons").then(|| self.meta.exactly(self.meta.children(id).next()?))?
    }

    /// The patterns of an arm, which may take several values.
    pub fn patterns(&self, arm: NodeId) -> Vec<NodeId> {
        match self.meta.field(arm, Key::Pattern) {
            Some(tuple) if self.variant(tuple) == "arguments" => self.children(tuple),
            pattern => pattern.into_iter().collect(),
        }
    }

    /// The parameters of a lambda. That of a `:reduce` gets the accumulator first.
    pub fn params(&self, id: NodeId, is_swapped: bool) -> Vec<NodeId> {
        let mut params = self.fields(id, Key::Params);
        if is_swapped {
            params.reverse();
        }
        params
    }

    /// For a language whose `reduce` gives the accumulator first: whether the function of `id`
    /// is a lambda whose parameters have to change places.
    pub fn needs_swap(&self, id: NodeId, function: NodeId) -> Result<bool, String> {
        if self.meta.word(id, Key::OpType) != "reduce" || self.variant(id) == "accumulator_first" {
            Ok(false)
        } else if self.is(function, Type::Lambda) && self.fields(function, Key::Params).len() == 2 {
            Ok(true)
        } else {
            self.lacks("reduce that passes the item first to a named function")
        }
    }

    /// The conditions and branches of `if`, `else if` and so on, and the last `else`.
    pub fn chain(
        &self,
        first: NodeId,
        goes_on: impl Fn(NodeId) -> bool,
    ) -> (Vec<[NodeId; 2]>, Option<NodeId>) {
        let (mut links, mut next) = (Vec::new(), Some(first));
        while let Some([test, yes, no]) = next
            .filter(|&id| id == first || self.is(id, Type::Conditional) && goes_on(id))
            .and_then(|id| self.meta.exactly(id))
        {
            links.push([test, yes]);
            next = self.present(no);
        }
        (links, next)
    }
}
