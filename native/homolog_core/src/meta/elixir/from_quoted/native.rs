//! Syntax that has no node keeps Elixir's own shape, with MetaAST for the expressions inside.

use super::{Call, Converter, Task, data, value_of};
use crate::meta::{Key, Type, Value};
use crate::syntax::role::Place;
use crate::syntax::{self, local_name, remote, section_key};
use crate::tree::{Kind, NodeId, Pool, Symbol, sym};

/// None for the name of an ordinary function or macro.
pub fn hint(pool: &Pool, name: Symbol) -> Option<&'static str> {
    Some(match name {
        sym::PIPE => "pipe",
        sym::WITH => "with",
        sym::RECEIVE => "receive",
        sym::QUOTE => "quote",
        sym::UNQUOTE | sym::UNQUOTE_SPLICING => "unquote",
        sym::PIN => "pin",
        sym::BAR => "cons",
        sym::WHEN => "guard",
        sym::TYPE => "type",
        sym::DEFAULT => "default",
        sym::GENERATOR | sym::ARROW => "clause",
        sym::CAPTURE => "capture",
        sym::AT => "attribute",
        sym::ALIASES | sym::DOT => "alias",
        sym::MAP | sym::STRUCT => "map",
        sym::BITS => "bitstring",
        sym::ALIAS | sym::IMPORT | sym::REQUIRE | sym::USE => "import",
        sym::FN | sym::BLOCK | sym::TUPLE | sym::ELLIPSIS => "special_form",
        _ if syntax::is_branch(name) => "control_flow",
        _ if syntax::is_definer(name) || syntax::is_module_definer(name) => "definition",
        _ if syntax::is_sigil(pool, name) => "sigil",
        _ if syntax::is_operator(pool, name) => "operator",
        _ => return None,
    })
}

impl Converter<'_, '_> {
    pub(super) fn open_native(&mut self, hint: &'static str, id: NodeId) {
        self.open(Type::LanguageSpecific, id).with(Key::Language, "elixir").with(Key::Hint, hint);
    }

    /// A name such as `__ENV__`, or a list of clauses.
    pub(super) fn native(&mut self, hint: &'static str, id: NodeId) {
        let is_type = self.roles[id].place == Place::Typespec && self.nodes.kind(id) == Kind::List;
        self.open_native(if is_type { "function_type" } else { hint }, id);
        if let Kind::Variable(variable) = self.nodes.kind(id) {
            self.out.term(Type::Bare).value(Value::Atom(variable.name));
        } else if is_type {
            self.out.term(Type::Group);
            self.nodes.children(id).for_each(|arm| self.native_arm(arm));
        } else {
            self.out.term(Type::Group);
            self.arms(id, None, None);
        }
        self.out.close();
        self.close(id);
    }

    pub(super) fn native_call(&mut self, call: &Call) {
        let (nodes, head) = (self.nodes, call.head);
        if matches!(nodes.kind(head), Kind::Variable(_)) && call.whole == head {
            return self.native("special_form", head);
        }
        let name = local_name(nodes.kind(head));
        let hint = match (name, remote(nodes, head)) {
            (Some(sym::BAR), _) if self.roles[head].place == Place::Typespec => "union",
            (Some(name), _) => hint(&self.pool, name).unwrap_or("call"),
            (_, Some((_, sym::TUPLE))) => "alias",
            _ if self.is_template_call(head) => "interpolation",
            _ => "call",
        };
        self.open_native(hint, call.whole);
        self.out.term(Type::Form).value(name.map_or(Value::None, Value::Atom));
        if name.is_none() {
            self.out.task(Task::Native(head.next()));
        }
        let takes_keywords =
            matches!(hint, "with" | "receive" | "quote" | "control_flow" | "definition");
        for &argument in &call.arguments {
            let is_raw = match hint {
                "sigil" | "interpolation" => true,
                "alias" => matches!(nodes.kind(argument), Kind::Atom(_)),
                _ => false,
            };
            if let Some(keywords) = self.keywords(argument).filter(|_| takes_keywords) {
                self.native_keywords(head, keywords);
            } else if is_raw {
                self.raw(argument);
            } else {
                self.out.task(Task::Native(argument));
            }
        }
        self.out.close();
        self.close(call.whole);
    }

    /// What the parser makes of `:"a#{b}"` and `'a#{b}'`.
    pub(super) fn is_template_call(&self, head: NodeId) -> bool {
        let nodes = self.nodes;
        nodes.kind(head) == Kind::Apply
            && nodes[head].arity > 1
            && self.roles[nodes.after(head.next())].place == Place::Template
    }

    fn native_keywords(&mut self, call: NodeId, keywords: Vec<(Symbol, NodeId)>) {
        self.out.term(Type::Group);
        for (key, pair) in keywords {
            let (value, closer) =
                (value_of(pair), section_key(self.nodes, pair).and(self.closer(call, pair)));
            self.out.term(Type::Couple).term(Type::Plain).value(Value::Atom(key)).close();
            if !self.is_arms(value) {
                self.comments.move_to(pair..value, value);
                self.branch(value, closer);
            } else if key == sym::AFTER {
                // A timeout is no pattern.
                self.out.term(Type::Group);
                self.nodes.children(value).for_each(|arm| self.native_arm(arm));
                self.out.close();
            } else {
                self.out.term(Type::Group);
                self.arms(value, None, closer);
                self.out.close();
            }
            self.out.close();
        }
        self.out.close();
    }

    fn native_arm(&mut self, arm: NodeId) {
        let (head, body) = (arm.next(), self.nodes.after(arm.next()));
        self.comments.move_to(arm..head.next(), body);
        self.out.term(Type::Form).value(Value::Atom(sym::ARROW)).term(Type::Group);
        self.nodes.children(head).for_each(|argument| self.child(argument));
        self.out.close();
        self.branch(body, None);
        self.out.close();
    }

    /// The text of a sigil and the like, down to what is interpolated.
    fn raw(&mut self, id: NodeId) {
        let (nodes, inner) = (self.nodes, syntax::interpolated(self.nodes, id));
        let is_text = matches!(self.roles[id].place, Place::Template | Place::Fixed);
        if let Some((_, value)) = data::value(nodes.kind(id)) {
            self.out.term(Type::Plain).value(value).close();
            return;
        }
        match nodes.kind(id) {
            _ if !is_text => return self.child(id),
            Kind::Variable(variable) => self.out.term(Type::Bare).value(Value::Atom(variable.name)),
            Kind::Call(name @ (sym::BITS | sym::TYPE)) => {
                self.out.term(Type::Form).value(Value::Atom(name))
            }
            Kind::Apply if inner.is_some() => {
                self.out.term(Type::Form).task(Task::Native(id.next()));
                self.child(nodes.after(id.next()));
                self.out.close();
                return;
            }
            Kind::List => self.out.term(Type::Group),
            _ => return self.child(id),
        };
        // A template is three levels deep at most, so this recursion is bounded.
        for child in nodes.children(id) {
            let is_nested = self.roles[id].place == Place::Fixed && nodes[child].arity > 0;
            if is_nested { self.child(child) } else { self.raw(child) }
        }
        self.out.close();
    }

    /// Clauses, guards and dots are a part of the syntax around them. All else is an expression.
    pub(super) fn native_part(&mut self, id: NodeId) {
        let nodes = self.nodes;
        let Kind::Call(name @ (sym::DOT | sym::GENERATOR | sym::WHEN)) = nodes.kind(id) else {
            return self.convert(id);
        };
        if nodes[id].arity > 0 {
            self.comments.move_to(id..id.next(), id.next());
        }
        self.out.term(Type::Form).value(Value::Atom(name));
        for child in nodes.children(id) {
            match nodes.kind(child) {
                Kind::Atom(atom) if name == sym::DOT => {
                    self.out.term(Type::Plain).value(Value::Atom(atom)).close()
                }
                _ => self.out.task(Task::Native(child)),
            };
        }
        self.out.close();
    }
}
