//! Copies a tree while rewriting each form to its canonical spelling.

use super::words::{WordList, WordType};
use super::{Numbering, Options};
use crate::syntax::role::{Place, Role};
use crate::syntax::{self, is_field_access};
use crate::tree::{Builder, Kind, NodeId, Nodes, PerNode, Pool, Symbol, Tree, Variable, sym};
use std::ops::Range;

pub fn rewrite(
    tree: &mut Tree,
    roles: &PerNode<Role>,
    options: Options,
    numbering: Option<Numbering<Variable>>,
) -> Nodes {
    let Tree { nodes, pool } = tree;
    let output = Builder::with_capacity(nodes.count());
    let mut rewriter =
        Rewriter { nodes, pool, roles, options, numbering, output, later: Vec::new() };
    rewriter.copy(NodeId::ROOT..nodes.after(NodeId::ROOT));
    while let Some(step) = rewriter.later.pop() {
        match step {
            Step::Copy(range) => rewriter.copy(range),
            Step::Push { origin, kind, arity } => rewriter.output.push_from(origin, kind, arity),
        }
    }
    rewriter.output.finish()
}

enum Step {
    Copy(Range<NodeId>),
    Push { origin: NodeId, kind: Kind, arity: u32 },
}

/// A node as it will be written, and where the rest of it stands in the input.
struct Head {
    kind: Kind,
    arity: u32,
    callee: Range<NodeId>,
    arguments: Range<NodeId>,
}

struct Rewriter<'r, 'a> {
    nodes: &'r Nodes,
    pool: &'r mut Pool<'a>,
    roles: &'r PerNode<Role>,
    options: Options,
    numbering: Option<Numbering<Variable>>,
    output: Builder,
    /// A stack: only a pipeline is written in another order than it is read.
    later: Vec<Step>,
}

impl Rewriter<'_, '_> {
    fn copy(&mut self, Range { start: mut id, end }: Range<NodeId>) {
        while id < end {
            let (node, role) = (self.nodes[id], self.roles[id]);
            let kind = match node.kind {
                Kind::Call(_) | Kind::Apply if !role.is_evaluated() => node.kind,
                Kind::Call(sym::PIPE) if self.options.normalize_pipes && node.arity == 2 => {
                    self.later.push(Step::Copy(self.nodes.after(id)..end));
                    return self.unpipe(id);
                }
                Kind::Call(sym::SIGIL_W | sym::SIGIL_W_RAW) if self.expand_words(id) => {
                    id = self.nodes.after(id);
                    continue;
                }
                Kind::Apply if self.is_hidden_guard(id) => {
                    self.output.push_from(id, Kind::Call(sym::ANY_GUARD), node.arity - 1);
                    id = self.nodes.after(id.next());
                    continue;
                }
                Kind::Call(name) => Kind::Call(self.call_name(id, name, node.arity)),
                Kind::Variable(variable) if role.is_variable(node.kind) => {
                    match &mut self.numbering {
                        Some(numbering) => Kind::Placeholder(numbering.number(variable.identity())),
                        None => node.kind,
                    }
                }
                Kind::Variable(variable) => self.name(id, variable.name),
                _ if role.place == Place::Fixed => node.kind,
                Kind::String(_)
                    if role.place == Place::Template && self.options.abstract_literals =>
                {
                    Kind::String(self.pool.add_bytes(b"__string__".as_slice()))
                }
                literal => self.literal(literal),
            };
            self.output.push_from(id, kind, node.arity);
            id = id.next();
        }
    }

    fn literal(&self, kind: Kind) -> Kind {
        match kind {
            _ if !self.options.abstract_literals => kind,
            Kind::Integer(_) | Kind::BigInteger(_) => Kind::Atom(sym::ANY_INTEGER),
            Kind::Float(_) => Kind::Atom(sym::ANY_FLOAT),
            Kind::String(_) => Kind::Atom(sym::ANY_STRING),
            _ => kind,
        }
    }

    fn name(&self, id: NodeId, name: Symbol) -> Kind {
        if name == sym::ELLIPSIS {
            // Elixir 1.14 parses `...` as a variable, and later versions as a call.
            Kind::Call(name)
        } else if self.roles[id].place == Place::Stage && self.hides_calls(id) {
            Kind::Call(sym::ANY_GUARD)
        } else {
            Kind::Name(name)
        }
    }

    fn call_name(&self, id: NodeId, name: Symbol, arity: u32) -> Symbol {
        match (name, arity) {
            (sym::AND_AND, 2) => sym::AND,
            (sym::OR_OR, 2) => sym::OR,
            (sym::BANG, 1) => sym::NOT,
            (sym::AND | sym::OR | sym::NOT, _) => name,
            _ if self.hides_calls(id) && syntax::is_function(self.pool, name) => sym::ANY_GUARD,
            _ => name,
        }
    }

    fn hides_calls(&self, id: NodeId) -> bool {
        self.options.abstract_literals && self.roles[id].in_guard
    }

    fn is_hidden_guard(&self, apply: NodeId) -> bool {
        self.hides_calls(apply) && !is_field_access(self.nodes, apply)
    }

    fn expand_words(&mut self, id: NodeId) -> bool {
        let Some(list) = WordList::read(self.nodes, self.pool, id) else { return false };
        self.output.push_from(id, Kind::List, list.words().count() as u32);
        for word in list.words() {
            match list.word_type {
                WordType::Atom => self.output.push_from(id, Kind::Atom(self.pool.intern(word)), 0),
                WordType::String => {
                    let text = Kind::String(self.pool.add_bytes(word.as_bytes().to_vec()));
                    self.output.push_from(id, self.literal(text), 0);
                }
                WordType::Charlist => {
                    self.output.push_from(id, Kind::List, word.chars().count() as u32);
                    for code in word.chars() {
                        self.output.push_from(id, self.literal(Kind::Integer(code as i64)), 0);
                    }
                }
            }
        }
        true
    }

    /// Schedules `x |> f(a) |> g(b)` as `g`, `f`, `x`, `a`, `b`: the pre-order of `g(f(x, a), b)`.
    fn unpipe(&mut self, pipeline: NodeId) {
        let (source, stages) = self.stages(pipeline);
        let heads: Vec<_> = stages.iter().map(|&(_, stage)| self.piped_head(stage)).collect();
        self.later.extend(heads.iter().rev().map(|head| Step::Copy(head.arguments.clone())));
        self.later.push(Step::Copy(source..self.nodes.after(source)));
        for (head, (origin, _)) in heads.into_iter().zip(stages) {
            self.later.push(Step::Copy(head.callee));
            self.later.push(Step::Push { origin, kind: head.kind, arity: head.arity });
        }
    }

    /// What flows in, and each stage with the `|>` before it. `a |> (b |> c)` is `a |> b |> c`.
    fn stages(&self, pipeline: NodeId) -> (NodeId, Vec<(NodeId, NodeId)>) {
        let mut operands = Vec::new();
        let mut pending = vec![(pipeline, pipeline)];
        while let Some((pipe, id)) = pending.pop() {
            match self.nodes.call(id, sym::PIPE) {
                Some([left, right]) => pending.extend([(id, right), (pipe, left)]),
                None => operands.push((pipe, id)),
            }
        }
        (operands.remove(0).1, operands)
    }

    fn piped_head(&self, stage: NodeId) -> Head {
        let (first, end) = (stage.next(), self.nodes.after(stage));
        let (kind, arity) = (self.nodes.kind(stage), self.nodes[stage].arity + 1);
        match syntax::local_name(kind) {
            Some(name) if syntax::takes_piped_argument(self.pool, kind) => {
                let kind = Kind::Call(self.call_name(stage, name, arity));
                Head { kind, arity, callee: first..first, arguments: first..end }
            }
            None if kind == Kind::Apply => {
                let arguments = self.nodes.after(first)..end;
                if self.hides_calls(stage) {
                    let kind = Kind::Call(sym::ANY_GUARD);
                    return Head { kind, arity: arity - 1, callee: first..first, arguments };
                }
                Head { kind, arity, callee: first..arguments.start, arguments }
            }
            // `x |> unquote(call)` stays a pipe, since the call is not known yet.
            _ => {
                let kind = Kind::Call(self.call_name(stage, sym::PIPE, 2));
                Head { kind, arity: 2, callee: first..first, arguments: stage..end }
            }
        }
    }
}
