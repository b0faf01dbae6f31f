//! Parses the Elixir in a template with the one parser, and gathers the trees in one forest.
//!
//! The tags of a block are parsed as one text, as EEx does it: `if x do`, `else` and `end` with a
//! variable for each body between them.

use super::nesting::{Form, Template};
use super::output::Output;
use super::tokens::{Value, too_many};
use super::{Answers, Fault, sigils};
use crate::parser::{Parsed, parse};
use crate::source::{ByteRange, ParserQuirks, lex};
use crate::syntax::remote;
use crate::tree::{Builder, Kind, NodeId, Nodes, PerNode, Pool, Symbol, Tree, Variable, sym};
use rustc_hash::FxHashMap;
use std::ops::Range;

const BODY: &str = "\n__body__\n";

pub struct Code {
    /// An assign is a variable here, and a body is a placeholder with the number of its item.
    pub nodes: Nodes,
    /// In the template.
    pub ranges: PerNode<Option<ByteRange>>,
    /// By item, the tree of an expression or a block.
    pub of_item: Vec<NodeId>,
    /// By attribute, the tree of a value in braces.
    pub of_attribute: Vec<NodeId>,
}

/// A stretch of the text that is parsed.
#[derive(Clone, Copy)]
struct Part {
    /// In that text.
    start: u32,
    /// The code in the template that it starts with.
    code: ByteRange,
    /// The item that a variable after the code stands for.
    body: Option<usize>,
}

struct Gatherer<'g, 'a, 's> {
    template: &'g Template<'g>,
    output: &'g mut Output<'a>,
    answers: Answers<'s>,
    nodes: Builder,
    ranges: Vec<Option<ByteRange>>,
    /// By their text. A template repeats many of its expressions, and those are not parsed again.
    earlier: FxHashMap<&'g str, Earlier>,
}

struct Earlier {
    nodes: Range<usize>,
    start: u32,
}

/// A text that Elixir's parser must be asked about is added to those of `output`, and counts as `nil`.
pub fn gather(template: &Template, output: &mut Output, answers: Answers) -> Result<Code, Fault> {
    let nodes = Builder::with_capacity(template.text.len() / 32);
    let mut gatherer = Gatherer {
        template,
        output,
        answers,
        nodes,
        ranges: Vec::new(),
        earlier: FxHashMap::default(),
    };
    let mut of_item = vec![NodeId::ROOT; template.items.len()];
    let mut of_attribute = vec![NodeId::ROOT; template.attributes.len()];
    for (item, root) in of_item.iter_mut().enumerate() {
        match &template.items[item].form {
            Form::Expression(tag) => *root = gatherer.expression(tag.code)?,
            &Form::Block { last, .. } => *root = gatherer.block(item, last)?,
            Form::Element { open, .. } => {
                for attribute in open.attributes.clone() {
                    if let Value::Code(code) = template.attributes[attribute].value {
                        of_attribute[attribute] = gatherer.expression(code)?;
                    }
                }
            }
            Form::Text { .. } | Form::Body(_) => {}
        }
    }
    let Gatherer { nodes, ranges, .. } = gatherer;
    Ok(Code { nodes: nodes.finish(), ranges: PerNode(ranges), of_item, of_attribute })
}

impl Gatherer<'_, '_, '_> {
    fn expression(&mut self, code: ByteRange) -> Result<NodeId, Fault> {
        let (text, root) = (code.of(self.template.text), NodeId::new(self.nodes.count()));
        if let Some(Earlier { nodes, start }) = self.earlier.get(text) {
            let moved = |at: u32| at - start + code.start;
            self.nodes.repeat(nodes.clone());
            self.ranges.extend_from_within(nodes.clone());
            let copies = self.ranges[root.index()..].iter_mut().flatten();
            copies.for_each(|it| *it = ByteRange { start: moved(it.start), end: moved(it.end) });
            return self.spend(nodes.len(), code).map(|()| root);
        }
        self.add(text, &[Part { start: 0, code, body: None }])?;
        let nodes = root.index()..self.nodes.count();
        self.earlier.insert(text, Earlier { nodes, start: code.start });
        Ok(root)
    }

    fn spend(&mut self, tokens: usize, code: ByteRange) -> Result<(), Fault> {
        let left = self.output.tokens_left.checked_sub(tokens);
        self.output.tokens_left = left.ok_or_else(|| too_many(code.start as usize))?;
        Ok(())
    }

    fn block(&mut self, block: usize, last: ByteRange) -> Result<NodeId, Fault> {
        let (template, mut text, mut parts) = (self.template, String::new(), Vec::new());
        for item in template.siblings(template.inside(block)) {
            let Form::Body(code) = template.items[item].form else { continue };
            let source = code.of(template.text);
            // Nothing may stand between `case x do` and its first clause.
            let has_body = !template.inside(item).is_empty() || ends_in_arrow(source);
            parts.push(Part { start: text.len() as u32, code, body: has_body.then_some(item) });
            text.extend([source, if has_body { BODY } else { "\n" }]);
        }
        parts.push(Part { start: text.len() as u32, code: last, body: None });
        text.push_str(last.of(template.text));
        self.add(&text, &parts)
    }

    fn add(&mut self, text: &str, parts: &[Part]) -> Result<NodeId, Fault> {
        let (root, own) = (NodeId::new(self.nodes.count()), parse(text));
        match own.as_ref().map(Ok).or_else(|| (self.answers)(text)) {
            Some(Ok(parsed)) => {
                self.spend(parsed.lexed.tokens.len(), parts[0].code)?;
                self.copy(parsed, parts);
            }
            Some(Err(fault)) => {
                return Err(Fault { offset: place(parts, fault.offset).0, ..fault });
            }
            None => {
                self.output.declined.push(text.into());
                self.nodes.push(Kind::Atom(sym::NIL), 0);
                self.ranges.push(None);
            }
        }
        Ok(root)
    }

    fn copy(&mut self, Parsed { tree, ranges, .. }: &Parsed, parts: &[Part]) {
        let (nodes, pool, mut id) = (&tree.nodes, &mut self.output.pool, NodeId::ROOT);
        while id.index() < nodes.count() {
            let start = ranges[id].map(|range| place(parts, range.start));
            let leaf = match (nodes.kind(id), start) {
                (Kind::Variable(_), Some((_, Some(body)))) => Some(Kind::Placeholder(body as u32)),
                (Kind::Call(sym::AT) | Kind::Apply, _) => assign(nodes, id).map(|name| {
                    let name = moved_symbol(name, &tree.pool, pool);
                    Kind::Variable(Variable { context: sym::AT, ..Variable::plain(name) })
                }),
                _ => sigils::text(tree, id).map(|text| sigils::unread(pool, text)),
            };
            let kind = leaf.unwrap_or_else(|| moved(tree, id, pool));
            self.nodes.push(kind, if leaf.is_some() { 0 } else { nodes[id].arity });
            let ends = start.zip(ranges[id].map(|range| place(parts, range.end)));
            self.ranges.push(ends.map(|((start, _), (end, _))| ByteRange { start, end }));
            id = if leaf.is_some() { nodes.after(id) } else { id.next() };
        }
    }
}

fn ends_in_arrow(code: &str) -> bool {
    let lexed = lex(code, ParserQuirks::default());
    lexed.tokens.last().is_some_and(|token| token.range.of(code) == "->")
}

/// Where an offset of the parsed text is in the template, and the body that stands there, if any.
fn place(parts: &[Part], offset: u32) -> (u32, Option<usize>) {
    let Part { start, code, body } = parts[parts.partition_point(|it| it.start <= offset) - 1];
    let at = code.start.saturating_add(offset - start);
    (at.min(code.end), body.filter(|_| at > code.end))
}

/// The `name` of `@name` or of `assigns.name`.
fn assign(nodes: &Nodes, id: NodeId) -> Option<Symbol> {
    let variable = |id| if let Kind::Variable(it) = nodes.kind(id) { Some(it.name) } else { None };
    match remote(nodes, id).filter(|_| nodes[id].arity == 1) {
        Some((map, name)) => (variable(map)? == sym::ASSIGNS).then_some(name),
        None => variable(nodes.call::<1>(id, sym::AT)?[0]),
    }
}

fn moved_symbol(symbol: Symbol, from: &Pool, to: &mut Pool) -> Symbol {
    symbol.local_index().map_or(symbol, |_| to.intern(from.spelling(symbol)))
}

/// The kind of a node, with its text in another pool.
fn moved(Tree { nodes, pool: from }: &Tree, id: NodeId, to: &mut Pool) -> Kind {
    match nodes.kind(id) {
        Kind::Atom(name) => Kind::Atom(moved_symbol(name, from, to)),
        Kind::Call(name) => Kind::Call(moved_symbol(name, from, to)),
        Kind::Variable(it) => Kind::Variable(Variable::plain(moved_symbol(it.name, from, to))),
        Kind::String(bytes) => Kind::String(to.add_bytes(from.bytes(bytes).to_vec())),
        Kind::BigInteger(bytes) => Kind::BigInteger(to.add_bytes(from.bytes(bytes).to_vec())),
        other => other,
    }
}
