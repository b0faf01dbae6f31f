//! Syntax that MetaAST has no node for. It is kept as its text, with MetaAST wherever an
//! expression or a body stands in it.

use super::{Done, Place, Reader};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type, Value};
use homolog_core::source::ByteRange;

pub fn without_returns(text: &str) -> Vec<u8> {
    if text.contains('\r') { text.replace("\r\n", "\n").into() } else { text.into() }
}

impl Reader<'_> {
    fn open_specific(&mut self, hint: &'static str, at: impl Place) -> &mut Self {
        self.open(Type::LanguageSpecific, at).with_language().with(Key::Hint, hint)
    }

    /// To be filled with [`Self::piece`] and children, and ended with [`Self::close_native`].
    pub fn open_native(&mut self, hint: &'static str, at: impl Place) -> &mut Self {
        self.open_specific(hint, at).open_group()
    }

    pub fn close_native(&mut self) -> Done {
        self.close().done()
    }

    pub fn piece(&mut self, text: &str) -> &mut Self {
        let text = self.name(text);
        self.out.term(Type::Plain).value(text).close();
        self
    }

    /// `items`, with `separator` between them.
    pub fn series<'n>(&mut self, items: impl IntoIterator<Item = Node<'n>>, separator: &str) {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.piece(separator);
            }
            self.child(item);
        }
    }

    pub fn native_text(&mut self, hint: &'static str, at: impl Place, text: &str) {
        let text = Value::String(self.pool.add_bytes(without_returns(text)));
        self.open_specific(hint, at).out.term(Type::Plain).value(text).close().close();
    }

    /// All of `at` as it is written, with any comments.
    pub fn verbatim(&mut self, hint: &'static str, at: impl Place) -> Done {
        let text = at.place().of(self.syntax.text).trim_end();
        self.take_comments(ByteRange { end: at.place().start + text.len() as u32, ..at.place() });
        self.native_text(hint, at, text);
        Some(())
    }

    /// The tokens of `node`, with one space for any space between them.
    pub fn native(&mut self, hint: &'static str, node: Node) -> Done {
        let textual = self.syntax.language.definition().textual;
        self.native_around(hint, node, |part| !textual.contains(&part.kind()))
    }

    /// The same, where `is_child` picks the named nodes that become MetaAST.
    pub fn native_around(
        &mut self,
        hint: &'static str,
        node: Node,
        is_child: impl Fn(Node) -> bool,
    ) -> Done {
        let (mut parts, mut text, mut reached) = (Vec::new(), String::new(), node.range().start);
        for inner in node.descendants().skip(1) {
            let (range, is_child) = (inner.range(), inner.is_named() && is_child(inner));
            let is_leaf = inner.children().next().is_none();
            if range.start < reached || !is_child && !is_leaf || range.start == range.end {
                continue;
            }
            text.push_str(self.gap(ByteRange { start: reached, end: range.start }));
            reached = range.end;
            if is_child {
                // `del(a)` loses its parentheses.
                if parts.is_empty()
                    && !text.is_empty()
                    && text.bytes().all(|it| it.is_ascii_lowercase())
                {
                    text.push(' ');
                }
                parts.push((std::mem::take(&mut text), inner));
            } else {
                text.push_str(inner.text());
            }
        }
        text.push_str(self.gap(ByteRange { start: reached, ..node.range() }).trim_end());
        if parts.is_empty() {
            self.native_text(hint, node, &text);
            return Some(());
        }
        self.open_native(hint, node);
        for (before, child) in parts {
            if !before.is_empty() {
                self.piece(&before);
            }
            self.child(child);
        }
        if !text.is_empty() {
            self.piece(&text);
        }
        self.close_native()
    }

    fn gap(&self, range: ByteRange) -> &str {
        let text = range.of(self.syntax.text);
        let is_space =
            text.trim_matches(|mark: char| mark.is_whitespace() || mark == '\\').is_empty();
        if !text.is_empty() && (is_space || !self.comments_in(range).is_empty()) {
            " "
        } else {
            text
        }
    }

    /// `head | tail`, in the shape that it has in Elixir.
    pub fn open_cons(&mut self, at: impl Place) -> &mut Self {
        self.open_specific("cons", at).out.term(Type::Form).value("|");
        self
    }

    /// The `**rest` of a map, whose children must be pairs.
    pub fn spread_pair(&mut self, node: Node, mark: &str, rule: super::Rule) -> Done {
        let start = node.range().start;
        self.open(Type::Pair, node);
        self.native_text("splat", ByteRange { start, end: start + mark.len() as u32 }, mark);
        self.by(rule, node.first()?).done()
    }
}
