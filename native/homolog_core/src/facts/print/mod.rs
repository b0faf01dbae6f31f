//! Prints an expanded clause on one line, much as it was written, and notes where each node is.

mod bits;
mod calls;
mod leaves;

pub use leaves::write_atom;

use super::sugar::Sugar;
use super::{Analysis, Module, Parts};
use crate::limits::MAX_FACT_BYTES;
use crate::syntax::operators::{self, Grouping, LOOSEST, Precedence, TIGHTEST, UNARY};
use crate::syntax::{is_branch, is_do_block, section_key};
use crate::tree::{Kind, NodeId, Nodes, Tree, Variable, sym};
use leaves::{write_key, write_leaf, write_text};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

pub struct Printed {
    text: String,
    first: NodeId,
    /// None for what only a macro's expansion has.
    ranges: Vec<Option<Range<u32>>>,
    memberships: FxHashSet<NodeId>,
}

impl Printed {
    pub fn shows(&self, id: NodeId) -> bool {
        self.ranges[id.index() - self.first.index()].is_some()
    }

    pub fn is_membership(&self, id: NodeId) -> bool {
        self.memberships.contains(&id)
    }

    fn join(&self, module: &Module, ids: impl Iterator<Item = NodeId>, separator: &str) -> String {
        let mut text = String::new();
        for (index, id) in ids.enumerate() {
            text += if index == 0 { "" } else { separator };
            match &self.ranges[id.index() - self.first.index()] {
                Some(range) => {
                    let part = &self.text[range.start as usize..range.end as usize];
                    text += &part[..part.floor_char_boundary(MAX_FACT_BYTES + 4)];
                }
                None => write_leaf(&mut text, &module.tree, id),
            }
            if text.len() > MAX_FACT_BYTES {
                text.truncate(text.floor_char_boundary(MAX_FACT_BYTES));
                return text + "...";
            }
        }
        text
    }

    pub fn list(&self, module: &Module, ids: impl Iterator<Item = NodeId>) -> String {
        self.join(module, ids, ", ")
    }

    pub fn guard(&self, module: &Module, guards: NodeId) -> Option<String> {
        let nodes = &module.tree.nodes;
        (nodes[guards].arity > 0).then(|| self.join(module, nodes.children(guards), " when "))
    }
}

#[derive(Clone, Copy)]
enum Step<'p> {
    Text(&'p str),
    /// In parentheses, if it binds less tightly than this.
    Node(NodeId, Precedence),
    /// A keyword list as the last argument, which needs no brackets.
    Keywords(NodeId),
    Key(NodeId),
    /// A string without its quotes.
    Characters(NodeId),
    Number(i64),
    Start(NodeId),
    End(NodeId),
}

struct Printer<'p> {
    module: &'p Module<'p>,
    tree: &'p Tree<'p>,
    nodes: &'p Nodes,
    sugar: &'p FxHashMap<NodeId, Sugar>,
    steps: Vec<Step<'p>>,
    /// The variables that stand for `&1`, `&2` and so on.
    numbered: FxHashMap<Variable, i64>,
    out: Printed,
}

pub fn print(analysis: &Analysis, parts: Parts, sugar: &FxHashMap<NodeId, Sugar>) -> Printed {
    let (module, nodes) = (analysis.module, &analysis.module.tree.nodes);
    let ranges = vec![None; nodes[parts.whole].size as usize];
    let out = Printed {
        text: String::with_capacity(6 * ranges.len()),
        first: parts.whole,
        ranges,
        memberships: FxHashSet::default(),
    };
    let roots =
        nodes.children(parts.parameters).chain(nodes.children(parts.guards)).chain([parts.body]);
    let steps = roots.map(|id| Step::Node(id, LOOSEST)).collect();
    let mut printer = Printer {
        module,
        tree: &module.tree,
        nodes,
        sugar,
        steps,
        numbered: FxHashMap::default(),
        out,
    };
    while let Some(step) = printer.steps.pop() {
        let waiting = printer.steps.len();
        printer.run(step);
        printer.steps[waiting..].reverse();
    }
    printer.out
}

impl<'p> Printer<'p> {
    fn run(&mut self, step: Step<'p>) {
        let (text, first) = (&mut self.out.text, self.out.first.index());
        let at = text.len() as u32;
        match step {
            Step::Text(part) => *text += part,
            Step::Number(number) => *text += &number.to_string(),
            Step::Key(id) => write_key(text, self.tree, id),
            Step::Characters(id) => write_text(text, self.tree, id),
            Step::Start(id) => self.out.ranges[id.index() - first] = Some(at..at),
            Step::End(id) => {
                self.out.ranges[id.index() - first].iter_mut().for_each(|range| range.end = at)
            }
            Step::Keywords(list) => {
                self.steps.push(Step::Start(list));
                self.elements(list, " => ");
                self.steps.push(Step::End(list));
            }
            Step::Node(id, _) if self.is_plain_leaf(id) => {
                write_leaf(&mut self.out.text, self.tree, id);
                self.out.ranges[id.index() - first] = Some(at..self.out.text.len() as u32);
            }
            Step::Node(id, least) => {
                let open = self.steps.len();
                self.steps.extend([Step::Text(""), Step::Start(id)]);
                let needs_parentheses = self.node(id) < least;
                self.steps.push(Step::End(id));
                if needs_parentheses {
                    self.steps[open] = Step::Text("(");
                    self.text(")");
                }
            }
        }
    }

    fn is_plain_leaf(&self, id: NodeId) -> bool {
        match self.nodes.kind(id) {
            Kind::Variable(variable) => {
                self.numbered.is_empty() || !self.numbered.contains_key(&variable)
            }
            kind => !matches!(kind, Kind::Call(_) | Kind::Apply | Kind::Pair | Kind::List),
        }
    }

    fn text(&mut self, text: &'p str) {
        self.steps.push(Step::Text(text));
    }

    fn joined(
        &mut self,
        ids: impl IntoIterator<Item = NodeId>,
        separator: &'p str,
        least: Precedence,
    ) {
        for (index, id) in ids.into_iter().enumerate() {
            self.steps.extend((index > 0).then_some(Step::Text(separator)));
            self.steps.push(Step::Node(id, least));
        }
    }

    /// The least that an element needs, which keeps a block's `;` inside parentheses.
    const ELEMENT: Precedence = LOOSEST + 1;

    fn between(
        &mut self,
        open: &'p str,
        ids: impl IntoIterator<Item = NodeId>,
        close: &'p str,
    ) -> Precedence {
        self.text(open);
        self.joined(ids, ", ", Self::ELEMENT);
        self.text(close);
        TIGHTEST
    }

    fn is_keywords(&self, id: NodeId) -> bool {
        let is_key = |key| matches!(self.nodes.kind(key), Kind::Atom(name) if !self.tree.pool.spelling(name).starts_with("Elixir"));
        self.nodes[id].arity > 0
            && self
                .nodes
                .children(id)
                .all(|pair| self.nodes.kind(pair) == Kind::Pair && is_key(pair.next()))
    }

    fn elements(&mut self, id: NodeId, arrow: &'p str) {
        let is_keywords = self.is_keywords(id);
        for (index, element) in self.nodes.children(id).enumerate() {
            self.steps.extend((index > 0).then_some(Step::Text(", ")));
            match self.nodes.exactly(element).filter(|_| self.nodes.kind(element) == Kind::Pair) {
                Some([key, value]) if is_keywords => {
                    self.steps.extend([Step::Key(key), Step::Node(value, Self::ELEMENT)])
                }
                Some(sides) if !arrow.is_empty() => {
                    self.joined(sides, arrow, operators::CAPTURE + 1)
                }
                _ => self.steps.push(Step::Node(element, Self::ELEMENT)),
            }
        }
    }

    fn arguments(&mut self, ids: impl Iterator<Item = NodeId>) -> Precedence {
        let mut ids = ids.enumerate().peekable();
        self.text("(");
        while let Some((index, id)) = ids.next() {
            let is_bare =
                ids.peek().is_none() && self.nodes.kind(id) == Kind::List && self.is_keywords(id);
            self.steps.extend((index > 0).then_some(Step::Text(", ")));
            self.steps.push(if is_bare {
                Step::Keywords(id)
            } else {
                Step::Node(id, Self::ELEMENT)
            });
        }
        self.text(")");
        TIGHTEST
    }

    fn infix(&mut self, left: NodeId, name: &'p str, right: NodeId) -> Precedence {
        let (own, grouping) = operators::binary(name).unwrap_or((LOOSEST, Grouping::Left));
        let (tight, space) =
            (u8::from(grouping == Grouping::Right), if name == "::" { "" } else { " " });
        self.steps.extend([
            Step::Node(left, own + tight),
            Step::Text(space),
            Step::Text(name),
            Step::Text(space),
            Step::Node(right, own + 1 - tight),
        ]);
        own
    }

    fn prefix(&mut self, name: &'p str, operand: NodeId) -> Precedence {
        self.steps.extend([
            Step::Text(if name == "not" { "not " } else { name }),
            Step::Node(operand, TIGHTEST),
        ]);
        UNARY
    }

    /// Describes `id`, and tells how tightly it binds.
    fn node(&mut self, id: NodeId) -> Precedence {
        let (nodes, first) = (self.nodes, id.next());
        let name = match nodes.kind(id) {
            Kind::Call(name) => name,
            Kind::Apply => return self.apply(id),
            Kind::Pair => return self.between("{", nodes.children(id), "}"),
            Kind::List if nodes[id].arity > 0 && nodes.is_call(first, sym::ARROW) => {
                self.joined(nodes.children(id), "; ", LOOSEST);
                return LOOSEST;
            }
            Kind::Variable(variable) => {
                self.steps.extend([Step::Text("&"), Step::Number(self.numbered[&variable])]);
                return TIGHTEST;
            }
            _ => {
                self.text("[");
                self.elements(id, "");
                self.text("]");
                return TIGHTEST;
            }
        };
        let (spelling, children) = (self.tree.pool.spelling(name), nodes.children(id));
        match (name, nodes[id].arity) {
            (sym::CASE, 2)
                if self.sugar.get(&id).is_some_and(|&sugar| sugar != Sugar::Machinery) =>
            {
                return self.sugared(id);
            }
            (sym::BLOCK, 1..) => {
                self.joined(children, "; ", LOOSEST);
                return LOOSEST;
            }
            (sym::BLOCK, 0) => self.text("nil"),
            (sym::TUPLE, _) => _ = self.between("{", children, "}"),
            (sym::MAP, _) => self.map(id, "%{"),
            (sym::STRUCT, 2) if nodes.is_call(nodes.after(first), sym::MAP) => {
                self.steps.extend([Step::Text("%"), Step::Node(first, UNARY)]);
                self.map(nodes.after(first), "{");
            }
            (sym::BITS, _) => return self.bits(id),
            (sym::FN, _) => return self.function(id),
            (sym::ARROW, 2) => {
                self.joined(nodes.children(first), ", ", Self::ELEMENT);
                self.steps.extend([
                    Step::Text(if nodes[first].arity == 0 { "-> " } else { " -> " }),
                    Step::Node(nodes.after(first), LOOSEST),
                ]);
            }
            (sym::WHEN, 1..) => {
                self.joined(children.clone().take(children.len() - 1), ", ", Self::ELEMENT);
                self.steps.extend(
                    [Step::Text(" when ")]
                        .into_iter()
                        .chain(children.last().map(|guard| Step::Node(guard, Self::ELEMENT))),
                );
            }
            // An Erlang string.
            (_, 2) if spelling == "sigil_c" && matches!(nodes.kind(first), Kind::String(_)) => {
                self.steps.extend([Step::Text("~c"), Step::Node(first, TIGHTEST)]);
            }
            (sym::CAPTURE, 1) => return self.reference(first),
            (_, 2) if operators::binary(spelling).is_some() => {
                return self.infix(first, spelling, nodes.after(first));
            }
            (_, 1) if operators::is_unary(spelling) => return self.prefix(spelling, first),
            _ if is_branch(name)
                && children.clone().last().is_some_and(|last| nodes.kind(last) == Kind::List) =>
            {
                self.block(id, spelling)
            }
            _ => {
                self.text(spelling);
                self.arguments(children);
            }
        }
        TIGHTEST
    }

    fn map(&mut self, id: NodeId, open: &'p str) {
        self.text(open);
        let update = self.nodes.exactly(id).and_then(|[only]| self.nodes.call(only, sym::BAR));
        self.steps.extend(
            update
                .into_iter()
                .flat_map(|[base, _]| [Step::Node(base, operators::CAPTURE), Step::Text(" | ")]),
        );
        self.elements(update.map_or(id, |[_, fields]| fields), " => ");
        self.text("}");
    }

    fn block(&mut self, id: NodeId, name: &'p str) {
        let (nodes, mut clauses) = (self.nodes, self.nodes.children(id).collect::<Vec<_>>());
        let list = clauses.pop().unwrap_or(id);
        self.steps
            .extend([Step::Text(name), Step::Text(if clauses.is_empty() { "" } else { " " })]);
        self.joined(clauses, ", ", Self::ELEMENT);
        let pairs = nodes.children(list).filter(|&pair| nodes.kind(pair) == Kind::Pair);
        for option in pairs.clone().filter(|&pair| section_key(nodes, pair).is_none()) {
            self.steps.extend([
                Step::Text(", "),
                Step::Key(option.next()),
                Step::Node(nodes.after(option.next()), Self::ELEMENT),
            ]);
        }
        self.text(if is_do_block(nodes, list) { "" } else { " do" });
        let mut sections: Vec<_> = pairs
            .filter_map(|pair| Some((section_key(nodes, pair)?, pair.next().next())))
            .collect();
        sections.sort_by_key(|&(key, _)| key != sym::DO);
        for (key, body) in sections {
            self.steps.extend([
                Step::Text(" "),
                Step::Text(self.tree.pool.spelling(key)),
                Step::Text(" "),
                Step::Node(body, LOOSEST),
            ]);
        }
        self.text(" end");
    }

    fn sugared(&mut self, case: NodeId) -> Precedence {
        let subject = case.next();
        match self.sugar[&case] {
            Sugar::Logic(name, right) => self.infix(subject, name, right),
            Sugar::If { yes, no } => {
                self.steps.extend([
                    Step::Text("if("),
                    Step::Node(subject, Self::ELEMENT),
                    Step::Text(", do: "),
                    Step::Node(yes, Self::ELEMENT),
                ]);
                if self.nodes.kind(no) != Kind::Atom(sym::NIL) {
                    self.steps.extend([Step::Text(", else: "), Step::Node(no, Self::ELEMENT)]);
                }
                self.text(")");
                TIGHTEST
            }
            sugar => self.prefix(if sugar == Sugar::Not { "!" } else { "!!" }, subject),
        }
    }
}
