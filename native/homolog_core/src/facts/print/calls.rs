//! Calls and captures, with Elixir's names for what it compiles to calls on `:erlang`.

use super::leaves::is_identifier;
use super::{Printer, Step};
use crate::facts::sugar;
use crate::syntax::operators::{self, LOOSEST, Precedence, TIGHTEST, UNARY};
use crate::syntax::{local_name, remote};
use crate::tree::{Kind, NodeId, sym};

/// Elixir's name for an operator of Erlang's.
fn operator(name: &str) -> Option<&str> {
    Some(match name {
        "andalso" => "and",
        "orelse" => "or",
        "=<" => "<=",
        "=:=" => "===",
        "=/=" => "!==",
        "/=" => "!=",
        "+" | "-" | "*" | "/" | "++" | "--" | "<" | ">" | ">=" | "==" | "not" => name,
        _ => return None,
    })
}

/// Whether Kernel has this function of `:erlang` under the same name.
fn is_in_kernel(name: &str) -> bool {
    const GUARDS: &[&str] = &[
        "abs",
        "binary_part",
        "bit_size",
        "byte_size",
        "ceil",
        "div",
        "floor",
        "hd",
        "length",
        "map_size",
        "max",
        "min",
        "node",
        "rem",
        "round",
        "self",
        "tl",
        "trunc",
        "tuple_size",
    ];
    name.starts_with("is_")
        && !matches!(name, "is_record" | "is_process_alive" | "is_alive" | "is_builtin")
        || GUARDS.contains(&name)
}

impl Printer<'_> {
    pub(super) fn function(&mut self, id: NodeId) -> Precedence {
        let Some((head, body)) = sugar::capture(self.tree, id) else {
            self.text("fn ");
            self.joined(self.nodes.children(id), "; ", LOOSEST);
            self.text(" end");
            return TIGHTEST;
        };
        for (parameter, number) in self.nodes.children(head).zip(1..) {
            if let Kind::Variable(variable) = self.nodes.kind(parameter) {
                self.numbered.insert(variable, number);
            }
        }
        self.steps.extend([
            Step::Text(if self.nodes[body].arity == 0 { "& " } else { "&" }),
            Step::Node(body, TIGHTEST),
        ]);
        operators::CAPTURE
    }

    /// The `f/1` of `&f/1`.
    pub(super) fn reference(&mut self, id: NodeId) -> Precedence {
        self.text("&");
        match self.nodes.call(id, sym::SLASH) {
            Some([function, arity]) => {
                self.steps.push(Step::Start(id));
                self.callee(function);
                self.steps.extend([Step::Text("/"), Step::Node(arity, TIGHTEST), Step::End(id)]);
            }
            None => self.steps.push(Step::Node(id, TIGHTEST)),
        }
        operators::CAPTURE
    }

    fn callee(&mut self, id: NodeId) {
        let (nodes, pool) = (self.nodes, &self.tree.pool);
        match (local_name(nodes.kind(id)), remote(nodes, id)) {
            (Some(name), _) => self.text(pool.spelling(name)),
            (_, Some((module, name))) => {
                let (name, is_local) =
                    (pool.spelling(name), local_name(nodes.kind(module)) == Some(sym::MODULE));
                self.steps.extend(
                    [Step::Node(module, TIGHTEST), Step::Text(".")]
                        .into_iter()
                        .filter(|_| !is_local),
                );
                if is_identifier(name) || is_local || operators::binary(name).is_some() {
                    self.text(name);
                } else {
                    self.steps.extend([
                        Step::Text("\""),
                        Step::Characters(nodes.after(module)),
                        Step::Text("\""),
                    ]);
                }
            }
            _ => match nodes.call(id.next(), sym::DOT).filter(|_| nodes.kind(id) == Kind::Apply) {
                Some([function]) => {
                    self.steps.extend([Step::Node(function, TIGHTEST), Step::Text(".")])
                }
                None => self.text("_"),
            },
        }
    }

    pub(super) fn apply(&mut self, id: NodeId) -> Precedence {
        let (nodes, tree, note) = (self.nodes, self.tree, self.module.notes[id]);
        let (arguments, first) = (nodes.children(id).skip(1), nodes.after(id.next()));
        let name = sugar::erlang(tree, id).map_or("", |(name, _)| name);
        match (name, operator(name), nodes[id].arity - 1) {
            ("andalso" | "orelse", _, 2) if self.membership(id) => {
                operators::binary("in").map_or(LOOSEST, |(own, _)| own)
            }
            ("==", _, 2)
                if note.is_imported && nodes.kind(nodes.after(first)) == Kind::Atom(sym::NIL) =>
            {
                self.between("is_nil(", [first], ")")
            }
            (_, Some(name), 2) => self.infix(first, name, nodes.after(first)),
            (_, Some(name), 1) => self.prefix(name, first),
            ("is_map_key", _, 2) => self.between("is_map_key(", [nodes.after(first), first], ")"),
            ("element", _, 2) if matches!(nodes.kind(first), Kind::Integer(1..)) => {
                self.between("elem(", [nodes.after(first)], ", ");
                let index = if let Kind::Integer(index) = nodes.kind(first) { index } else { 1 };
                self.steps.extend([Step::Number(index - 1), Step::Text(")")]);
                TIGHTEST
            }
            _ if is_in_kernel(name) => {
                self.text(name);
                self.arguments(arguments)
            }
            (_, _, 2)
                if remote(nodes, id).is_some_and(|(module, name)| {
                    nodes.kind(module) == Kind::Atom(sym::ACCESS)
                        && tree.pool.spelling(name) == "get"
                }) =>
            {
                self.steps.push(Step::Node(first, TIGHTEST));
                self.between("[", [nodes.after(first)], "]")
            }
            (_, _, arity) => {
                self.callee(id);
                if arity == 0 && note.is_field { TIGHTEST } else { self.arguments(arguments) }
            }
        }
    }

    fn membership(&mut self, id: NodeId) -> bool {
        if let Some([subject, first, last]) = sugar::range_membership(self.tree, id) {
            self.steps.extend([Step::Node(subject, TIGHTEST), Step::Text(" in ")]);
            self.joined([first, last], "..", UNARY);
        } else if let Some((subject, members)) = sugar::membership(self.tree, id) {
            self.steps.push(Step::Node(subject, TIGHTEST));
            self.between(" in [", members, "]");
        } else {
            return false;
        }
        self.out.memberships.insert(id)
    }
}
