//! HEEx templates, as part of the one tree. Knows LiveView's grammar; knows nothing of clones.
//!
//! A template is cut into [`tokens`], which are nested into items, and the items are lowered to the
//! nodes that Elixir code has. So the normal form and every later pass treat both alike. Spellings
//! that render the same markup are lowered to the same nodes.

mod attributes;
mod classes;
mod code;
pub(crate) mod eex;
mod lower;
pub(crate) mod nesting;
mod output;
mod reads;
mod sigils;
#[cfg(test)]
mod tests;
pub mod tokens;

pub use reads::variables_read;
pub use sigils::{Embedded, Offsets, embedded, has_sigils, holds_template};

use crate::parser::Parsed;
use crate::source::{ByteRange, Lexed, Lines};
use crate::tree::{Kind, NodeId, PerNode, Pool, Tree, sym};
use output::Output;
use serde::{Deserialize, Serialize};
use tokens::Braces;

/// What a node of an expanded tree stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    /// Elixir outside all templates.
    None,
    /// A template that was not read. It is one atom, spelled as its words are.
    Unread,
    /// Holds the content of one template.
    Root,
    /// A call that is named as the tag starts: `<div`. It holds the attributes, then the content.
    Element,
    /// A pair of a name and a value.
    Attribute,
    /// A string of class names, sorted.
    Classes,
    /// A string of the words between two tags.
    Text,
    /// A string of all that is inside an `<svg>` with no code in it.
    Drawing,
    /// The text of a `<script>` or a `<style>`. It is an atom, since it is code and no literal.
    Script,
    /// Elixir that stands among elements: `{x}`, a block, or the `for` of a `:for`.
    Embedded,
    /// Any other node within a template.
    Inner,
}

impl Markup {
    pub fn is_in_template(self) -> bool {
        !matches!(self, Self::None | Self::Unread)
    }

    /// Whether it can be one of the siblings in an element.
    pub fn is_content(self) -> bool {
        matches!(self, Self::Element | Self::Text | Self::Script | Self::Embedded)
    }
}

/// Why a template cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fault {
    pub offset: u32,
    pub message: String,
    /// True if the template may be valid, but is too large.
    pub is_limit: bool,
}

impl Fault {
    fn syntax(offset: usize, message: impl Into<String>) -> Self {
        Self { offset: offset as u32, message: message.into(), is_limit: false }
    }

    fn limit(offset: usize, message: String) -> Self {
        Self { is_limit: true, ..Self::syntax(offset, message) }
    }
}

/// What Elixir's parser made of a text that the core's parser declined, if it has been asked.
pub type Answers<'a> = &'a dyn Fn(&str) -> Option<Result<&'a Parsed<'a>, Fault>>;

#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub braces: Braces,
    pub answers: Answers<'a>,
}

/// The texts that Elixir's parser must be asked about first.
#[derive(Debug)]
pub struct Declined(pub Vec<String>);

#[derive(Clone, Copy, Debug)]
pub struct Comment {
    /// Without its delimiters.
    pub text: ByteRange,
    /// Where the next thing that is no comment starts, if there is one.
    pub next: Option<u32>,
}

/// What is known of a file's templates beside their nodes. All offsets are in the file.
#[derive(Default)]
pub struct Notes {
    pub comments: Vec<Comment>,
    pub faults: Vec<Fault>,
    /// The sigils that hold EEx or Surface.
    pub unread: u32,
}

/// A file's tree, with the content of each template in the place of its sigil.
pub struct Expanded<'a> {
    pub tree: Tree<'a>,
    pub ranges: PerNode<Option<ByteRange>>,
    pub markup: PerNode<Markup>,
    /// Of the Elixir around the templates.
    pub lexed: Lexed,
    pub notes: Notes,
}

impl<'a> Expanded<'a> {
    /// Leaves every sigil as it is.
    pub fn plain(Parsed { tree, ranges, lexed, .. }: Parsed<'a>) -> Self {
        let markup = PerNode::filled(&tree.nodes, Markup::None);
        Self { tree, ranges, markup, lexed, notes: Notes::default() }
    }

    /// Without a `reading`, no template is read. A template with a fault stays [`Markup::Unread`].
    pub fn of_elixir(
        text: &str,
        parsed: Parsed<'a>,
        reading: Option<Reading>,
    ) -> Result<Self, Declined> {
        if !has_sigils(&parsed.tree) {
            return Ok(Self::plain(parsed));
        }
        let mut sigils = embedded(text, &parsed).into_iter().peekable();
        let Parsed { tree: Tree { nodes, pool }, ranges, lexed, .. } = parsed;
        let (mut output, mut id) =
            (Output::new(pool, nodes.count() + text.len() / 8), NodeId::ROOT);
        while id.index() < nodes.count() {
            let Some(sigil) = sigils.next_if(|sigil| sigil.id == id) else {
                output.push(nodes.kind(id), nodes[id].arity, ranges[id], Markup::None);
                id = id.next();
                continue;
            };
            let is_read = reading.filter(|_| sigil.is_heex).is_some_and(|reading| {
                output.template(&sigil.text, &sigil.offsets, ranges[id], reading)
            });
            if !is_read {
                output.unread(&sigil, ranges[id]);
            }
            id = nodes.after(id);
        }
        output.finish(lexed)
    }

    /// For a `.heex` file. With a fault, its tree is empty.
    pub fn of_template(text: &str, reading: Reading) -> Result<Self, Declined> {
        let mut output = Output::new(Pool::indexed(64), text.len() / 8);
        if !output.template(text, &Offsets::default(), None, reading) {
            output.push(Kind::Call(sym::BLOCK), 0, None, Markup::None);
        }
        output.finish(Lexed { tokens: Vec::new(), comments: Vec::new(), lines: Lines::of(text) })
    }
}

fn range(start: usize, end: usize) -> ByteRange {
    ByteRange { start: start as u32, end: end as u32 }
}

/// The words with one space between them, so that layout makes no difference.
fn spaced<'w>(words: impl Iterator<Item = &'w str>, capacity: usize) -> String {
    let mut text = String::with_capacity(capacity);
    for word in words {
        text.extend((!text.is_empty()).then_some(' '));
        text.push_str(word);
    }
    text
}

fn collapsed(text: &str) -> String {
    spaced(text.split_ascii_whitespace(), text.len())
}
