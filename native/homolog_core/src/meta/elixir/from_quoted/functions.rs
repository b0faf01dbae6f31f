//! Anonymous functions, captures and parameters.

use super::comments::Closer;
use super::{Call, Converter};
use crate::meta::elixir::is_identifier;
use crate::meta::{Key, NOWHERE, Type, Value};
use crate::scope::Binding;
use crate::syntax::role::Place;
use crate::syntax::{is_pseudo_variable, local_name};
use crate::tree::{Kind, NodeId, sym};
use rustc_hash::FxHashSet;

impl Converter<'_, '_> {
    pub(super) fn param(&mut self, id: NodeId) {
        let (nodes, location) = (self.nodes, self.location(id));
        let (pattern, default) = nodes
            .call(id, sym::DEFAULT)
            .map_or((id, None), |[pattern, default]| (pattern, Some(default)));
        let name = match nodes.kind(pattern) {
            Kind::Variable(variable) if variable.name == sym::UNDERSCORE => Some(variable.name),
            Kind::Variable(variable) if !is_pseudo_variable(variable.name) => {
                Some(variable.name).filter(|&name| is_identifier(self.spelling(name)))
            }
            _ => None,
        };
        let (value, hygiene) =
            (name.map_or_else(|| self.name(""), Value::Name), self.hygiene_of(pattern));
        self.out
            .under(Key::Params)
            .open(Type::Param, location)
            .with_some(Key::Hygiene, hygiene)
            .value(value);
        self.field(Key::Pattern, name.is_none().then_some(pattern));
        self.field(Key::Default, default);
        self.close(id);
    }

    fn open_lambda(&mut self, id: NodeId) {
        let (nodes, mut seen) = (self.nodes, FxHashSet::default());
        let is_captured = |&inner: &NodeId| match self.bindings[inner] {
            Binding::Variable(declaration) => !nodes.holds(id, declaration),
            Binding::Free { is_quoted } => !is_quoted,
            Binding::None | Binding::Function(_) => false,
        };
        let names = nodes
            .span(id)
            .map(NodeId::new)
            .filter(is_captured)
            .filter_map(|id| local_name(nodes.kind(id)));
        let names: Vec<_> = names.filter(|&name| seen.insert(name)).map(Value::Name).collect();
        let captures = self.out.list(names);
        self.open(Type::Lambda, id).with(Key::Params, Value::Nodes).with(Key::Captures, captures);
    }

    /// With several clauses, the parameters have no names and the body is the arms.
    pub(super) fn lambda(&mut self, id: NodeId) -> Option<()> {
        self.has_arms(id).then_some(())?;
        let (nodes, first) = (self.nodes, id.next());
        let (patterns, guard) = self.head(first.next());
        self.open_lambda(id);
        if nodes[id].arity == 1 {
            patterns.into_iter().for_each(|pattern| self.param(pattern));
            self.field(Key::Guards, guard);
            self.body(nodes.after(first.next()), Some(Closer::End(id)));
        } else {
            self.unnamed_params(patterns.len(), false);
            self.arms(id, None, Some(Closer::End(id)));
        }
        self.close(id);
        Some(())
    }

    fn unnamed_params(&mut self, count: usize, is_numbered: bool) {
        for number in 1..=count {
            let name = self.name(&if is_numbered { format!("&{number}") } else { String::new() });
            self.out.under(Key::Params).open(Type::Param, NOWHERE).value(name).close();
        }
    }

    /// The parameters of a capture are named `&1`, `&2` and so on.
    pub(super) fn capture(&mut self, id: NodeId, operand: NodeId) -> Option<()> {
        let nodes = self.nodes;
        let number = |id| match nodes.kind(id) {
            Kind::Integer(number) => u8::try_from(number).ok(),
            _ => None,
        };
        if let Some(number) = number(operand).filter(|&number| number > 0) {
            let name = self.name(&format!("&{number}"));
            self.open(Type::Variable, id).value(name);
        } else if self.roles[operand].place == Place::FunctionReference {
            let [function, arity] = nodes.exactly(operand)?;
            let (arity, callee) = (number(arity)?, self.callee(function)?);
            self.open_lambda(id);
            self.out.with(Key::Form, "reference");
            self.unnamed_params(arity.into(), true);
            self.open_call(
                &Call { whole: function, head: function, arguments: Vec::new() },
                callee,
                None,
            );
            for number in 1..=arity {
                let name = self.name(&format!("&{number}"));
                self.out.open(Type::Variable, NOWHERE).value(name).close();
            }
            self.out.close();
        } else {
            let arguments = nodes
                .span(operand)
                .filter_map(|id| number(nodes.call::<1>(NodeId::new(id), sym::CAPTURE)?[0]));
            let arity = arguments.max().filter(|&arity| arity > 0)?;
            self.open_lambda(id);
            self.unnamed_params(arity.into(), true);
            self.child(operand);
        }
        self.close(id);
        Some(())
    }
}
