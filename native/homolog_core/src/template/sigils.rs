//! Finds the templates in Elixir code, and where each of their bytes is in the file.

use super::collapsed;
use crate::parser::Parsed;
use crate::source::ByteRange;
use crate::tree::{Kind, NodeId, Pool, Tree, sym};

/// A sigil that holds a template.
pub struct Embedded {
    pub id: NodeId,
    /// False for EEx and Surface.
    pub is_heex: bool,
    /// As Elixir hands it to the sigil's macro.
    pub text: String,
    pub offsets: Offsets,
}

/// Elixir takes the indentation out of a heredoc, and the backslash out of `\"`. Each entry has an
/// offset of the template from which on so many bytes of the file have been left out.
#[derive(Default)]
pub struct Offsets(Vec<(u32, u32)>);

impl Offsets {
    /// `text` must be the file from `start` on, less some of its bytes.
    fn new(file: &str, start: usize, text: &str) -> Self {
        let (file, text) = (file.as_bytes(), text.as_bytes());
        let (mut shifts, mut at, mut shift) = (vec![(0, start as u32)], 0, start);
        loop {
            at += std::iter::zip(&text[at..], &file[at + shift..])
                .take_while(|(a, b)| a == b)
                .count();
            let next = text.get(at).and_then(|&byte| memchr::memchr(byte, &file[at + shift..]));
            let Some(skipped) = next else { return Self(shifts) };
            shift += skipped;
            shifts.push((at as u32, shift as u32));
        }
    }

    pub fn in_file(&self, offset: u32) -> u32 {
        let passed = &self.0[..self.0.partition_point(|&(from, _)| from <= offset)];
        offset + passed.last().map_or(0, |&(_, shift)| shift)
    }

    pub fn range(&self, ByteRange { start, end }: ByteRange) -> ByteRange {
        let first = self.in_file(start);
        ByteRange { start: first, end: if end > start { self.in_file(end - 1) + 1 } else { first } }
    }
}

pub fn holds_template(kind: Kind) -> bool {
    use sym::*;
    matches!(kind, Kind::Call(SIGIL_H | SIGIL_L | SIGIL_E | SIGIL_E_LOWER | SIGIL_F))
}

pub fn has_sigils(tree: &Tree) -> bool {
    tree.nodes.iter().any(|node| holds_template(node.kind))
}

/// The text of `id`, if it is a sigil for templates and interpolates nothing.
pub(super) fn text<'t>(Tree { nodes, pool }: &'t Tree, id: NodeId) -> Option<&'t str> {
    let [parts, _modifiers] = nodes.exactly(id).filter(|_| holds_template(nodes.kind(id)))?;
    match nodes.kind(nodes.call::<1>(parts, sym::BITS)?[0]) {
        Kind::String(text) => str::from_utf8(pool.bytes(text)).ok(),
        _ => None,
    }
}

/// What stands for a script, or a template that is not read. No mode hides an atom, so its words always count.
pub(super) fn unread(pool: &mut Pool, text: &str) -> Kind {
    Kind::Atom(pool.intern(&format!("~ {}", collapsed(text))))
}

/// In the order of their nodes.
pub fn embedded(file: &str, Parsed { tree, ranges, .. }: &Parsed) -> Vec<Embedded> {
    let sigil = |id: NodeId| {
        let (text, range) = (text(tree, id)?, ranges[id]?);
        // A call that is spelled `sigil_H(...)` has no place for its text.
        let delimited = range.of(file).strip_prefix('~')?.get(1..)?;
        let is_heredoc = delimited.starts_with("\"\"\"") || delimited.starts_with("'''");
        let opening = "~H".len() + if is_heredoc { delimited.find('\n')? } else { 0 } + 1;
        let offsets =
            Offsets::new(&file[..range.end as usize], range.start as usize + opening, text);
        let is_heex = tree.nodes.is_call(id, sym::SIGIL_H);
        Some(Embedded { id, is_heex, text: text.into(), offsets })
    };
    tree.nodes.ids().filter_map(sigil).collect()
}
