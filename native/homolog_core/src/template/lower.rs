//! Writes a template as nodes of the one tree.
//!
//! `<li :for={x <- @xs} :if={x.on} class="b a">{x}</li>` becomes the tree of
//! `for x <- xs do if x.on do <li(class: "a b", x) end end`, where `<li` is the name of a call.

use super::attributes::Attributes;
use super::code::Code;
use super::eex::Tag;
use super::nesting::{Form, Item, Template};
use super::output::Output;
use super::tokens::{Attribute, Open, Value};
use super::{Markup, classes, collapsed, sigils, spaced};
use crate::source::ByteRange;
use crate::syntax::{is_block_key, section};
use crate::tree::{Kind, NodeId, Symbol, sym};
use std::ops::Range;

enum Step {
    Node(Kind, u32, Option<ByteRange>, Markup),
    /// Siblings, as one node.
    Content(Range<usize>, Siblings),
    Item(usize),
    Attribute(usize),
    /// Nodes of the template's code. The first has the range if it stands among elements.
    Code {
        ids: Range<NodeId>,
        range: Option<ByteRange>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Siblings {
    All,
    Slots,
    AllButSlots,
}

struct Lowerer<'l, 'a> {
    template: &'l Template<'l>,
    code: &'l Code,
    output: &'l mut Output<'a>,
    steps: Vec<Step>,
}

pub fn lower(template: &Template, code: &Code, output: &mut Output) {
    output.push(Kind::Call(sym::TEMPLATE), 1, None, Markup::Root);
    let all = Step::Content(0..template.items.len(), Siblings::All);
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
            Step::Content(items, wanted) => {
                let siblings = self.template.siblings(items).filter(|&item| {
                    wanted == Siblings::All
                        || self.template.is_slot(item) == (wanted == Siblings::Slots)
                });
                let count = siblings.clone().count();
                if count != 1 {
                    self.output.push(Kind::Call(sym::BLOCK), count as u32, None, Markup::Inner);
                }
                self.steps.extend(siblings.map(Step::Item));
            }
            Step::Item(item) => self.item(item),
            Step::Attribute(number) => self.attribute(number),
            Step::Code { ids, range } => self.copy(ids, range),
        }
    }

    fn inner(&mut self, kind: Kind, arity: u32) {
        self.steps.push(Step::Node(kind, arity, None, Markup::Inner));
    }

    fn tree(&mut self, root: NodeId, range: Option<ByteRange>) {
        self.steps.push(Step::Code { ids: root..self.code.nodes.after(root), range });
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

    fn item(&mut self, item: usize) {
        let (template, root) = (self.template, self.code.of_item[item]);
        let Item { form, range, .. } = &template.items[item];
        match form {
            Form::Text { texts, is_raw } => {
                let texts = template.texts[texts.clone()].iter().map(|it| it.of(template.text));
                let text = spaced(texts.flat_map(str::split_ascii_whitespace), range.bytes().len());
                if *is_raw {
                    let kind = sigils::unread(&mut self.output.pool, &text);
                    self.output.push(kind, 0, Some(*range), Markup::Script);
                } else {
                    self.output.string(text, Some(*range), Markup::Text);
                }
            }
            Form::Element { open, holds_code } => self.element(item, open, *holds_code),
            Form::Expression(Tag { is_shown: false, .. }) | Form::Block { is_shown: false, .. } => {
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
        let is_filter =
            !matches!(nodes.kind(filter), Kind::List | Kind::Call(sym::GENERATOR | sym::BITS));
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
        // Slots do not see what `:let` binds, so they stand apart from its function.
        let parts_slots =
            pattern.is_some() && template.siblings(inside.clone()).any(|it| template.is_slot(it));
        let arity = plain.len() as u32 + u32::from(parts_slots) + u32::from(has_content);
        let kind = Kind::Call(self.output.pool.intern(start));
        self.steps.push(Step::Node(kind, arity, range, Markup::Element));
        self.steps.extend(plain.into_iter().map(Step::Attribute));
        self.steps.extend(parts_slots.then(|| Step::Content(inside.clone(), Siblings::Slots)));
        if let Some(pattern) = pattern {
            self.inner(Kind::Call(sym::FN), 1);
            self.inner(Kind::Call(sym::ARROW), 2);
            self.inner(Kind::List, 1);
            self.tree(pattern, None);
        }
        if name == "svg" && !holds_code && !inside.is_empty() {
            self.drawing(inside);
        } else if has_content {
            self.steps.push(Step::Content(
                inside,
                if parts_slots { Siblings::AllButSlots } else { Siblings::All },
            ));
        }
    }

    /// An icon has dozens of attributes and says one thing, so it is one literal.
    fn drawing(&mut self, items: Range<usize>) {
        let (template, mut text) = (self.template, String::new());
        let mut add =
            |words: &str| text.extend(words.split_ascii_whitespace().flat_map(|it| [it, " "]));
        for item in items.clone() {
            match &template.items[item].form {
                Form::Text { texts, .. } => {
                    template.texts[texts.clone()].iter().for_each(|it| add(it.of(template.text)))
                }
                Form::Element { open, .. } => {
                    add(open.name.of(template.text));
                    add(&template.inside(item).len().to_string());
                    for number in Attributes::of(template, self.code, open).plain {
                        let Attribute { name, value } = template.attributes[number];
                        add(name.of(template.text));
                        let Value::Quoted(value) = value else { continue };
                        match (name.of(template.text), unquoted(value).of(template.text)) {
                            ("class", names) => add(&classes::sorted([names])),
                            (_, words) => add(words),
                        }
                    }
                }
                _ => {}
            }
        }
        let ranges = template.siblings(items).map(|item| template.items[item].range);
        let kind = Kind::String(self.output.pool.add_bytes(text.into_bytes()));
        self.steps.push(Step::Node(kind, 0, ranges.reduce(ByteRange::join), Markup::Drawing));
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
                    "class" => {
                        self.output.string(classes::sorted([text]), Some(range), Markup::Classes)
                    }
                    _ => self.output.string(collapsed(text), Some(range), Markup::Inner),
                }
            }
            Value::Code(_) if name == "class" => classes::lower(self.code, root, self.output),
            Value::Code(_) => self.tree(root, None),
        }
    }

    fn copy(&mut self, Range { start, end }: Range<NodeId>, mut range: Option<ByteRange>) {
        let Code { nodes, ranges, .. } = self.code;
        for id in (start.index()..end.index()).map(NodeId::new) {
            if let Kind::Placeholder(body) = nodes.kind(id) {
                self.steps.push(Step::Content(self.template.inside(body as usize), Siblings::All));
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
