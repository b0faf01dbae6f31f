//! Reads the words of `~w` and `~W`.

use crate::limits::MAX_ATOM_CHARS;
use crate::syntax::escape::unescape;
use crate::tree::{Kind, NodeId, Nodes, Pool, sym};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WordType {
    String,
    Atom,
    Charlist,
}

pub struct WordList {
    text: String,
    pub word_type: WordType,
}

impl WordList {
    /// None if the words are not known until run time, or if Elixir would refuse the sigil.
    pub fn read(nodes: &Nodes, pool: &Pool, id: NodeId) -> Option<Self> {
        let [body, modifiers] = nodes.exactly(id)?;
        let [part] = nodes.call(body, sym::BITS)?;
        let (Kind::String(text), Kind::List) = (nodes.kind(part), nodes.kind(modifiers)) else {
            return None;
        };
        let word_type = match nodes.exactly(modifiers).map(|[letter]| nodes.kind(letter)) {
            None if nodes[modifiers].arity == 0 => WordType::String,
            Some(Kind::Integer(letter)) => match u8::try_from(letter).ok()? {
                b's' => WordType::String,
                b'a' => WordType::Atom,
                b'c' => WordType::Charlist,
                _ => return None,
            },
            _ => return None,
        };
        let text = pool.bytes(text);
        let text = if nodes.is_call(id, sym::SIGIL_W) { unescape(text) } else { text.to_vec() };
        let list = Self { text: String::from_utf8(text).ok()?, word_type };
        let fits = |word: &str| word.chars().count() <= MAX_ATOM_CHARS;
        (word_type != WordType::Atom || list.words().all(fits)).then_some(list)
    }

    /// Splits as `String.split/1` does, which keeps words joined by a no-break space together.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        let breaks =
            |c: char| c.is_whitespace() && !matches!(c, '\u{A0}' | '\u{2007}' | '\u{202F}');
        self.text.split(breaks).filter(|word| !word.is_empty())
    }
}
