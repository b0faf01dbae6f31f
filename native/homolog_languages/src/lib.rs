//! Python, Ruby, JavaScript, Erlang and Haskell to MetaAST and back. Knows nothing of the BEAM and
//! does no IO. docs/languages.md shows what each form becomes.
//!
//! Reading and writing never recurse on the depth of their input. Translation does, to a fixed
//! limit and on a stack of its own.

#![forbid(unsafe_code)]

mod captures;
mod encoding;
mod erlang;
mod haskell;
mod javascript;
mod op_kinds;
mod operators;
mod parser;
mod python;
mod reader;
mod ruby;
mod syntax;
mod translate;
mod writer;

pub use encoding::{Declared, decode, with_line_feeds};
pub use translate::{Dialect, Translated, translate};

use homolog_core::meta::op_kind::Table;
use homolog_core::meta::{Fault, Meta};
use homolog_core::source::{Lines, Position};
use homolog_core::tree::NodeId;
use std::borrow::Cow;
use syntax::Syntax;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Python,
    Ruby,
    JavaScript,
    Erlang,
    Haskell,
}

impl Language {
    pub const ALL: [Self; 5] =
        [Self::Python, Self::Ruby, Self::JavaScript, Self::Erlang, Self::Haskell];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|language| language.name() == name)
    }

    pub fn name(self) -> &'static str {
        self.definition().name
    }

    fn definition(self) -> &'static Definition {
        match self {
            Self::Python => &python::DEFINITION,
            Self::Ruby => &ruby::DEFINITION,
            Self::JavaScript => &javascript::DEFINITION,
            Self::Erlang => &erlang::DEFINITION,
            Self::Haskell => &haskell::DEFINITION,
        }
    }
}

/// All that the shared code knows of one language.
struct Definition {
    name: &'static str,
    title: &'static str,
    grammar: fn() -> tree_sitter::Language,
    /// Gives the text to parse, with the same offsets. It is one that the grammar reads rightly, and
    /// that cannot overrun its scanner, which is C.
    screen: fn(&str) -> Result<Cow<'_, str>, Refusal>,
    /// Refuses what the grammar takes and the language does not.
    check: fn(&Syntax) -> Result<(), Refusal>,
    /// What goes around a bare expression that the grammar does not take alone.
    wrapper: Option<[&'static str; 2]>,
    /// The kinds of node that native syntax keeps as text. Others become MetaAST within it.
    textual: &'static [&'static str],
    line_comment: &'static str,
    /// Its opener and its closer.
    block_comment: Option<[&'static str; 2]>,
    indentation: &'static str,
    read: reader::Rule,
    write: writer::Rule,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Syntax,
    Encoding,
    Limit,
}

/// Why source gives no tree.
#[derive(Debug)]
pub struct Error {
    pub reason: Reason,
    pub position: Position,
    pub message: String,
}

/// An [`Error`] at a byte offset.
#[derive(Debug)]
struct Refusal(Reason, usize, String);

impl Refusal {
    fn within(self, text: &str) -> Error {
        let Self(reason, offset, message) = self;
        let before = &text[..text.floor_char_boundary(offset)];
        Error { reason, position: Lines::of(before).position(before.len() as u32), message }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Options<'o> {
    pub locations: bool,
    /// Whether lambdas get `:captures`.
    pub captures: bool,
    /// Searched in order.
    pub op_kinds: &'o [&'o Table],
}

/// A whole file, or a bare expression.
pub fn read(language: Language, text: &str, options: Options) -> Result<Meta<'static>, Error> {
    let text = &*with_line_feeds(text);
    let convert = || {
        let mut meta = reader::read(&Syntax::parse(language, text)?, options.locations);
        op_kinds::add(&mut meta, language, options.op_kinds);
        if options.captures {
            captures::add(&mut meta)?;
        }
        Ok(meta)
    };
    convert().map_err(|refusal: Refusal| refusal.within(text))
}

/// Whether the grammar takes `text`. Does nothing else, so that [`read`] can be timed against it.
pub fn parses(language: Language, text: &str) -> bool {
    (language.definition().screen)(text).is_ok_and(|text| parser::parse(language, &text).is_ok())
}

/// `meta` must conform, and be in the terms of `language`.
pub fn write(language: Language, meta: &Meta) -> Result<String, Fault> {
    let text = writer::write(language, meta)?;
    // A tree that was built by hand may put any node anywhere.
    match Syntax::parse(language, &text) {
        Ok(_) => Ok(text),
        Err(refusal) => {
            let (title, Error { position, message, .. }) =
                (language.definition().title, refusal.within(&text));
            let line = text.lines().nth(position.line as usize - 1).unwrap_or("").trim();
            let line = &line[..line.floor_char_boundary(120)];
            let message = format!("the tree is no whole {title} code ({message} in `{line}`)");
            Err(Fault { node: NodeId::ROOT, message })
        }
    }
}
