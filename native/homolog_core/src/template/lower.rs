//! Writes a template as nodes of the one tree.
//!
//! `<li :for={x <- @xs} :if={x.on} class="b a">{x}</li>` becomes the tree of
//! `for x <- xs do if x.on do <li(class: "a b", x) end end`, where `<li` is the name of a call.

use super::attributes::{Attributes, sorted_classes, string};
use super::code::Code;
use super::nesting::{Form, Item, Template};
use super::output::Output;
use super::tokens::{Attribute, Open, Value, is_raw};
use super::{Markup, collapsed, sigils, spaced};
use crate::source::ByteRange;
use crate::syntax::{is_block_key, section};
use crate::tree::{Kind, NodeId, Symbol, sym};
use std::ops::Range;

enum Step {
    Node(Kind, u32, Option<ByteRange>, Markup),
    /// Siblings, as one node.
    Content {
        items: Range<usize>,
        is_raw: bool,
    },
    Item {
        item: usize,
        is_raw: bool,
    },
    Attribute(usize),
    /// Nodes of the template's code. The first has the range if it stands among elements.
    Code {
        ids: Range<NodeId>,
        range: Option<ByteRange>,
    },
    /// A tree of code within the value of `class`.
    Classes(NodeId),
}

struct Lowerer<'l, 'a> {
    template: &'l Template<'l>,
    code: &'l Code,
    output: &'l mut Output<'a>,
    steps: Vec<Step>,
}

pub fn lower(template: &Template, code: &Code, output: &mut Output) {
    output.push(Kind::Call(sym::TEMPLATE), 1, None, Markup::Root);
    let all = Step::Content { items: 0..template.items.len(), is_raw: false };
    let mut lowerer = Lowerer { template, code, output, steps: vec![all] };
    while let Some(step) = lowerer.steps.pop() {
        // Each step writes the steps that follow from it in their own order.
        let waiting = lowerer.steps.len();
        lowerer.run(step);
        lowerer.steps[waiting..].reverse();
    }
}

impl Lowerer<'_, '_> {
    fn run(&mut self, step: Step) {
        match step {
            Step::Node(kind, arity, range, markup) => self.output.push(kind, arity, range, markup),
            Step::Content { items, is_raw } => {
                let siblings = self.template.siblings(items);
                let count = siblings.clone().count();
                if count != 1 {
                    self.inner(Kind::Call(sym::BLOCK), count as u32);
                }
                self.steps.extend(siblings.map(|item| Step::Item { item, is_raw }));
            }
            Step::Item { item, is_raw } => self.item(item, is_raw),
            Step::Attribute(number) => self.attribute(number),
            Step::Code { ids, range } => self.copy(ids, range),
            Step::Classes(root) => self.copy_classes(root),
        }
    }

    fn inner(&mut self, kind: Kind, arity: u32) {
        self.steps.push(Step::Node(kind, arity, None, Markup::Inner));
    }

    fn tree(&mut self, root: NodeId, range: Option<ByteRange>) {
        self.steps.push(Step::Code { ids: root..self.code.nodes.after(root), range });
    }

    fn literal(&mut self, text: String, range: Option<ByteRange>, markup: Markup) {
        let kind = Kind::String(self.output.pool.add_bytes(text.into_bytes()));
        self.steps.push(Step::Node(kind, 0, range, markup));
    }

    /// Starts `name argument do`. The next tree is its body.
    fn open_block(&mut self, name: Symbol, argument: NodeId, range: Option<ByteRange>) {
        let markup = if range.is_some() { Markup::Embedded } else { Markup::Inner };
        self.steps.push(Step::Node(Kind::Call(name), 2, range, markup));
        self.tree(argument, None);
        self.inner(Kind::List, 1);
        self.inner(Kind::Pair, 2);
        self.inner(Kind::Atom(sym::DO), 0);
    }

    fn item(&mut self, item: usize, is_raw: bool) {
        let (template, root) = (self.template, self.code.of_item[item]);
        let Item { form, range, .. } = &template.items[item];
        match form {
            Form::Text(texts) => {
                let texts = template.texts[texts.clone()].iter().map(|it| it.of(template.text));
                let text = spaced(texts.flat_map(str::split_ascii_whitespace), range.bytes().len());
                if is_raw {
                    let kind = sigils::unread(&mut self.output.pool, &text);
                    self.output.push(kind, 0, Some(*range), Markup::Script);
                } else {
                    self.literal(text, Some(*range), Markup::Text);
                }
            }
            Form::Element { open, holds_code } => self.element(item, open, *holds_code),
            Form::Expression(tag) if !tag.is_shown => {
                self.output.push(Kind::Call(sym::UNSHOWN), 1, Some(*range), Markup::Embedded);
                self.tree(root, None);
            }
            _ => match self.filtered_loop(root) {
                Some([generator, filter, body]) => {
                    self.open_block(sym::FOR, generator, Some(*range));
                    self.open_block(sym::IF, filter, None);
                    self.tree(body, None);
                }
                None => self.tree(root, Some(*range)),
            },
        }
    }

    /// The parts of `for x <- xs, filter do body end`, which is what `:for` with `:if` means.
    fn filtered_loop(&self, root: NodeId) -> Option<[NodeId; 3]> {
        let nodes = &self.code.nodes;
        let [generator, filter, sections] = nodes.call(root, sym::FOR)?;
        let [pair] = nodes.exactly(sections).filter(|_| nodes.kind(sections) == Kind::List)?;
        let is_filter = !matches!(
            nodes.kind(filter),
            Kind::List | Kind::Call(sym::GENERATOR | sym::BITS | sym::MATCH)
        );
        Some([generator, filter, section(nodes, pair).filter(|_| is_filter)?])
    }

    fn element(&mut self, item: usize, open: &Open, holds_code: bool) {
        let (template, inside) = (self.template, self.template.inside(item));
        let (range, name) = (Some(template.items[item].range), open.name.of(template.text));
        let Attributes { generator, condition, pattern, plain } =
            Attributes::of(template, self.code, open);
        generator.into_iter().for_each(|code| self.open_block(sym::FOR, code, range));
        condition.into_iter().for_each(|code| self.open_block(sym::IF, code, range));

        let start = ByteRange { start: open.range.start, ..open.name }.of(template.text);
        let has_content = !inside.is_empty() || pattern.is_some();
        let arity = plain.len() as u32 + u32::from(has_content);
        let kind = Kind::Call(self.output.pool.intern(start));
        self.steps.push(Step::Node(kind, arity, range, Markup::Element));
        self.steps.extend(plain.into_iter().map(Step::Attribute));
        if let Some(pattern) = pattern {
            self.inner(Kind::Call(sym::FN), 1);
            self.inner(Kind::Call(sym::ARROW), 2);
            self.inner(Kind::List, 1);
            self.tree(pattern, None);
        }
        if name == "svg" && !holds_code && !inside.is_empty() {
            self.drawing(inside);
        } else if has_content {
            self.steps.push(Step::Content { items: inside, is_raw: is_raw(name) });
        }
    }

    /// An icon has dozens of attributes and says one thing, so it is one literal.
    fn drawing(&mut self, items: Range<usize>) {
        let (template, mut text) = (self.template, String::new());
        let mut add =
            |words: &str| text.extend(words.split_ascii_whitespace().flat_map(|it| [it, " "]));
        for item in items.clone() {
            match &template.items[item].form {
                Form::Text(texts) => {
                    template.texts[texts.clone()].iter().for_each(|it| add(it.of(template.text)))
                }
                Form::Element { open, .. } => {
                    add(open.name.of(template.text));
                    add(&template.inside(item).len().to_string());
                    for number in Attributes::of(template, self.code, open).plain {
                        let Attribute { name, value } = template.attributes[number];
                        add(name.of(template.text));
                        if let Value::Quoted(value) = value {
                            add(unquoted(value).of(template.text));
                        }
                    }
                }
                _ => {}
            }
        }
        let ranges = template.siblings(items).map(|item| template.items[item].range);
        self.literal(text, ranges.reduce(ByteRange::join), Markup::Drawing);
    }

    fn attribute(&mut self, number: usize) {
        let Attribute { name, value } = self.template.attributes[number];
        let (name, root) = (name.of(self.template.text), self.code.of_attribute[number]);
        let mut key = self.output.pool.intern(name);
        // An attribute named `do` or `after` must not pass for a section of a block.
        if is_block_key(key) {
            key = self.output.pool.intern(&format!("{name}="));
        }
        self.output.push(Kind::Pair, 2, None, Markup::Attribute);
        self.output.push(Kind::Atom(key), 0, None, Markup::Inner);
        match value {
            Value::Absent => self.output.push(Kind::Atom(sym::TRUE), 0, None, Markup::Inner),
            Value::Quoted(range) => {
                let text = unquoted(range).of(self.template.text);
                match name {
                    "class" => self.literal(
                        sorted_classes([text].into_iter()),
                        Some(range),
                        Markup::Classes,
                    ),
                    _ => self.literal(collapsed(text), Some(range), Markup::Inner),
                }
            }
            Value::Code(_) if name == "class" => self.class_list(root),
            Value::Code(_) => self.tree(root, None),
        }
    }

    /// Joins the plain strings of `class={["a", @on && "b", "c"]}`, and sorts the other items by theirs.
    fn class_list(&mut self, root: NodeId) {
        let (Code { nodes, ranges, .. }, pool) = (self.code, &self.output.pool);
        if nodes.kind(root) != Kind::List {
            return self.steps.push(Step::Classes(root));
        }
        let text = |id: NodeId| string(pool, nodes.kind(id));
        let (fixed, mut others): (Vec<_>, Vec<_>) =
            nodes.children(root).partition(|&id| text(id).is_some());
        others.sort_by_cached_key(|&id| {
            sorted_classes(nodes.span(id).map(NodeId::new).filter_map(text))
        });
        let names = sorted_classes(fixed.iter().copied().filter_map(text));
        if !others.is_empty() {
            self.inner(Kind::List, others.len() as u32 + u32::from(!fixed.is_empty()));
        }
        if others.is_empty() || !fixed.is_empty() {
            let range = fixed.iter().filter_map(|&id| ranges[id]).reduce(ByteRange::join);
            self.literal(names, range, Markup::Classes);
        }
        self.steps.extend(others.into_iter().map(Step::Classes));
    }

    fn copy_classes(&mut self, root: NodeId) {
        let Code { nodes, ranges, .. } = self.code;
        for id in nodes.span(root).map(NodeId::new) {
            // The parts of an interpolated string have no range, and their order matters.
            let names = string(&self.output.pool, nodes.kind(id)).filter(|_| ranges[id].is_some());
            match names.map(|names| sorted_classes([names].into_iter())) {
                Some(names) => self.literal(names, ranges[id], Markup::Classes),
                None => self.steps.push(Step::Node(
                    nodes.kind(id),
                    nodes[id].arity,
                    ranges[id],
                    Markup::Inner,
                )),
            }
        }
    }

    fn copy(&mut self, Range { start, end }: Range<NodeId>, mut range: Option<ByteRange>) {
        let Code { nodes, ranges, .. } = self.code;
        for id in (start.index()..end.index()).map(NodeId::new) {
            if let Kind::Placeholder(body) = nodes.kind(id) {
                let (items, is_raw) = (self.template.inside(body as usize), false);
                self.steps.push(Step::Content { items, is_raw });
                return self.steps.push(Step::Code { ids: id.next()..end, range: None });
            }
            let markup = if range.is_some() { Markup::Embedded } else { Markup::Inner };
            self.output.push(nodes.kind(id), nodes[id].arity, range.take().or(ranges[id]), markup);
        }
    }
}

fn unquoted(ByteRange { start, end }: ByteRange) -> ByteRange {
    ByteRange { start: start + 1, end: end - 1 }
}
