//! A grammar's tree, copied once into a flat list.

use crate::parser::parse;
use crate::{Language, Reason, Refusal};
use homolog_core::limits::{MAX_DEPTH, MAX_SOURCE_BYTES};
use homolog_core::source::ByteRange;
use once_cell::sync::OnceCell;
use tree_sitter::Tree;

struct Names {
    /// With whether each is named.
    kinds: Vec<(String, bool)>,
    fields: Vec<String>,
}

fn names(language: Language) -> &'static Names {
    static NAMES: [OnceCell<Names>; 5] = [const { OnceCell::new() }; 5];
    NAMES[language as usize].get_or_init(|| {
        let grammar = (language.definition().grammar)();
        let kind = |id| {
            (grammar.node_kind_for_id(id).unwrap_or("").into(), grammar.node_kind_is_named(id))
        };
        let field = |id| grammar.field_name_for_id(id).unwrap_or("").into();
        Names {
            kinds: (0..grammar.node_kind_count() as u16).map(kind).collect(),
            fields: (0..=grammar.field_count() as u16).map(field).collect(),
        }
    })
}

#[derive(Clone, Copy)]
struct Entry {
    kind: u16,
    field: u16,
    /// The index past its subtree.
    after: u32,
    parent: u32,
    range: ByteRange,
    /// Ruby's heredocs lie between any two tokens, and are no child of what is around them.
    is_detached: bool,
}

pub struct Syntax<'s> {
    pub language: Language,
    pub text: &'s str,
    /// With the pragmas and other lines that may stand between any two tokens. In order.
    pub comments: Vec<ByteRange>,
    entries: Vec<Entry>,
    names: &'static Names,
}

impl<'s> Syntax<'s> {
    pub fn parse(language: Language, text: &'s str) -> Result<Self, Refusal> {
        let definition = language.definition();
        if text.len() > MAX_SOURCE_BYTES {
            let message = format!("larger than {} MiB", MAX_SOURCE_BYTES >> 20);
            return Err(Refusal(Reason::Limit, 0, message));
        }
        let (tree, shift) = match (parse(language, &(definition.screen)(text)?), definition.wrapper)
        {
            (Err(refusal @ Refusal(Reason::Syntax, ..)), Some([opener, closer])) => {
                let inner = text.trim_end().strip_suffix('.').unwrap_or(text);
                let wrapped = parse(language, &format!("{opener}{inner}{closer}")).ok();
                let is_one = |tree: &Tree| tree.root_node().child_count() == 1;
                (wrapped.filter(is_one).ok_or(refusal)?, opener.len())
            }
            (tree, _) => (tree?, 0),
        };
        let (comments, entries) = (Vec::new(), Vec::with_capacity(text.len() / 4));
        let mut syntax = Self { language, text, comments, entries, names: names(language) };
        syntax.copy(&tree, shift)?;
        (definition.check)(&syntax).map(|()| syntax)
    }

    fn copy(&mut self, tree: &Tree, shift: usize) -> Result<(), Refusal> {
        let (mut cursor, mut open) = (tree.walk(), Vec::<u32>::new());
        let offset = |byte: usize| self.text.floor_char_boundary(byte.saturating_sub(shift)) as u32;
        loop {
            let (node, index) = (cursor.node(), self.entries.len() as u32);
            let (kind, range) = (node.kind_id(), node.byte_range());
            let mut range = ByteRange { start: offset(range.start), end: offset(range.end) };
            // This scanner counts the space before some tokens to them.
            if self.language == Language::Haskell && range.start <= range.end {
                range.start = range.end - range.of(self.text).trim_start().len() as u32;
            }
            match self.names.kinds[kind as usize].0.as_str() {
                "comment" | "html_comment" | "haddock" | "pragma" | "cpp" => {
                    self.comments.push(range)
                }
                "line_continuation" => {}
                name => {
                    self.entries.push(Entry {
                        kind,
                        field: cursor.field_id().map_or(0, Into::into),
                        after: index + 1,
                        parent: open.last().copied().unwrap_or(0),
                        range,
                        is_detached: name == "heredoc_body",
                    });
                    if cursor.goto_first_child() {
                        open.push(index);
                        if open.len() > MAX_DEPTH as usize {
                            let message = format!("nested too deep: over {MAX_DEPTH} levels");
                            return Err(Refusal(Reason::Limit, range.start as usize, message));
                        }
                        continue;
                    }
                }
            }
            while !cursor.goto_next_sibling() {
                let Some(parent) = open.pop() else { return Ok(()) };
                cursor.goto_parent();
                self.entries[parent as usize].after = self.entries.len() as u32;
            }
        }
    }

    pub fn node(&self, index: u32) -> Node<'_> {
        Node { syntax: self, index }
    }

    /// In pre-order, from the root.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> {
        (0..self.entries.len() as u32).map(|index| self.node(index))
    }
}

#[derive(Clone, Copy)]
pub struct Node<'t> {
    syntax: &'t Syntax<'t>,
    pub index: u32,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl<'t> Node<'t> {
    fn entry(self) -> &'t Entry {
        &self.syntax.entries[self.index as usize]
    }

    pub fn kind(self) -> &'static str {
        &self.syntax.names.kinds[self.entry().kind as usize].0
    }

    /// False for a keyword or a mark.
    pub fn is_named(self) -> bool {
        self.syntax.names.kinds[self.entry().kind as usize].1
    }

    pub fn is(self, kind: &str) -> bool {
        self.kind() == kind && self.is_named()
    }

    /// The node, if it is of `kind`.
    pub fn of(self, kind: &str) -> Option<Self> {
        self.is(kind).then_some(self)
    }

    /// What is inside any parentheses around it, as Python, Ruby and JavaScript write them.
    pub fn bare(self) -> Self {
        let inner = |outer: &Self| {
            outer
                .exactly()
                .filter(|_| outer.kind().starts_with("parenthesized_"))
                .map(|[inner]| inner)
        };
        std::iter::successors(Some(self), inner).last().unwrap_or(self)
    }

    /// The field that its parent has it in, or "".
    pub fn role(self) -> &'static str {
        &self.syntax.names.fields[self.entry().field as usize]
    }

    pub fn range(self) -> ByteRange {
        self.entry().range
    }

    pub fn text(self) -> &'t str {
        self.range().of(self.syntax.text)
    }

    /// The text before it on its line.
    pub fn line_before(self) -> &'t str {
        let before = &self.syntax.text[..self.range().start as usize];
        before.rsplit('\n').next().unwrap_or(before)
    }

    /// The root is its own parent.
    pub fn parent(self) -> Self {
        self.syntax.node(self.entry().parent)
    }

    fn siblings(self, mut next: u32, end: u32) -> impl Iterator<Item = Self> + Clone {
        let all = std::iter::from_fn(move || {
            let node = (next < end).then(|| self.syntax.node(next))?;
            next = node.entry().after;
            Some(node)
        });
        all.filter(|node| !node.entry().is_detached)
    }

    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        self.siblings(self.index + 1, self.entry().after)
    }

    /// The siblings after it.
    pub fn later(self) -> impl Iterator<Item = Self> + Clone {
        self.siblings(self.entry().after, self.parent().entry().after)
    }

    /// The node and all below it, in pre-order.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index..self.entry().after).map(|index| self.syntax.node(index))
    }

    /// The named children.
    pub fn parts(self) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(|child| child.is_named())
    }

    pub fn first(self) -> Option<Self> {
        self.parts().next()
    }

    pub fn part(self, kind: &str) -> Option<Self> {
        self.children().find(|child| child.is(kind))
    }

    /// The named children, if there are exactly `N`.
    pub fn exactly<const N: usize>(self) -> Option<[Self; N]> {
        let (mut parts, mut found) = (self.parts(), [self; N]);
        found.iter_mut().try_for_each(|slot| parts.next().map(|part| *slot = part))?;
        parts.next().is_none().then_some(found)
    }

    pub fn fields(self, role: &'static str) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(move |child| child.role() == role)
    }

    pub fn field(self, role: &'static str) -> Option<Self> {
        self.fields(role).next()
    }

    /// Whether this keyword or mark is among its children.
    pub fn has(self, token: &str) -> bool {
        self.children().any(|child| child.kind() == token && !child.is_named())
    }

    /// The first keyword or mark among its children.
    pub fn token(self) -> Option<&'static str> {
        self.children().find(|child| !child.is_named()).map(Node::kind)
    }

    /// Its range, from the end of the token before it, so with the comments that lead it.
    pub fn with_lead(self) -> ByteRange {
        let earlier = self.syntax.entries[..self.index as usize].iter().rev();
        let ends = earlier.map(|entry| entry.range.end).find(|&end| end <= self.range().start);
        ByteRange { start: ends.unwrap_or(0), ..self.range() }
    }

    /// The same, and on to the next token.
    pub fn with_margins(self) -> ByteRange {
        let next = self.syntax.entries.get(self.entry().after as usize);
        let end = next.map_or(self.syntax.text.len() as u32, |entry| entry.range.start);
        ByteRange { end, ..self.with_lead() }
    }
}
