//! Modules, functions, directives and attributes.

use super::{Call, Converter, value_of};
use crate::limits::MAX_ATOM_CHARS;
use crate::meta::elixir::{is_definable, is_identifier};
use crate::meta::{Key, Type, Value};
use crate::syntax::{is_typespec_attribute, keyword, local_name, remote};
use crate::tree::{Kind, NodeId, Symbol, sym};

impl Converter<'_, '_> {
    fn module_around(&self, id: NodeId) -> Option<Symbol> {
        self.modules
            .iter()
            .rfind(|&&(module, _)| self.nodes.holds(module, id))
            .map(|&(_, name)| name)
    }

    /// The name of the module that `alias` is, or else as it is written.
    fn full_name(&mut self, alias: NodeId) -> Option<String> {
        let resolved = self
            .aliases
            .module(alias)
            .flatten()
            .and_then(|module| self.spelling(module).strip_prefix("Elixir."));
        resolved
            .map(Into::into)
            .or_else(|| self.any_module_name(alias).map(|name| self.spelling(name).into()))
    }

    pub(super) fn container(&mut self, definer: Symbol, call: &Call) -> Option<()> {
        let (id, ending) = (call.whole, self.ending(&call.arguments)?);
        let &[alias] = ending.clauses else { return None };
        let (kind, usual): (_, &[Key]) = match definer {
            sym::DEFIMPL => (Some("implementation"), &[Key::For]),
            sym::DEFPROTOCOL => (Some("protocol"), &[]),
            _ => (None, &[]),
        };
        let (name, order) = (self.any_module_name(alias)?, self.order(&ending, usual)?);
        let outer = self.module_around(id).map(|outer| self.spelling(outer).to_owned());
        let module = match (self.full_name(alias)?, outer) {
            (protocol, outer) if definer == sym::DEFIMPL => {
                let subject = keyword(self.nodes, call.head, sym::FOR)
                    .map_or(outer, |subject| self.full_name(subject));
                subject.map_or(protocol.clone(), |subject| format!("{protocol}.{subject}"))
            }
            (name, Some(outer))
                if self.aliases.module(alias).is_none() && !name.starts_with(':') =>
            {
                format!("{outer}.{}", name.trim_start_matches("__MODULE__."))
            }
            (name, _) => name,
        };
        // Ten thousand nested modules would otherwise have names that fill the memory.
        let module = if module.len() > MAX_ATOM_CHARS { name } else { self.pool.intern(&module) };
        self.modules.push((id, module));
        self.open(Type::Container, id)
            .with(Key::ContainerType, "module")
            .with(Key::Name, Value::Name(name))
            .with(Key::Module, Value::Name(module))
            .with(Key::Language, "elixir")
            .with_some(Key::Kind, kind)
            .with_some(Key::Order, order);
        let body = self.options(&ending, usual)?;
        self.body(value_of(body), self.closer(id, body));
        self.close(id);
        Some(())
    }

    pub(super) fn definition(&mut self, definer: Symbol, call: &Call) -> Option<()> {
        let (nodes, id) = (self.nodes, call.whole);
        let (visibility, kind) = match definer {
            sym::DEF => ("public", None),
            sym::DEFP => ("private", None),
            sym::DEFMACRO => ("public", Some("macro")),
            sym::DEFMACROP => ("private", Some("macro")),
            sym::DEFGUARD => ("public", Some("guard")),
            sym::DEFGUARDP => ("private", Some("guard")),
            _ => return None,
        };
        let (&first, rest) = call.arguments.split_first().filter(|(_, rest)| rest.len() < 2)?;
        let (head, guard) =
            nodes.call(first, sym::WHEN).map_or((first, None), |[head, guard]| (head, Some(guard)));
        let name = local_name(nodes.kind(head)).filter(|&name| {
            is_definable(self.spelling(name))
                && !matches!(name, sym::UNQUOTE | sym::WHEN | sym::BLOCK | sym::ALIASES)
        })?;
        let (block, is_guard) = (rest.first().copied(), kind == Some("guard"));
        let has_shape = match block {
            Some(block) => !is_guard && self.try_sections(block).is_some(),
            None => !is_guard || guard.is_some(),
        };
        has_shape.then_some(())?;
        let module = self.module_around(id).map(Value::Name);
        let has_empty_parentheses =
            nodes[head].arity == 0 && matches!(nodes.kind(head), Kind::Call(_));
        self.open(Type::FunctionDef, id)
            .with(Key::Name, Value::Name(name))
            .with(Key::Params, Value::Nodes)
            .with(Key::Visibility, visibility)
            .with(Key::Arity, Value::Integer(nodes[head].arity.into()))
            .with(Key::Function, Value::Name(name))
            .with_some(Key::Module, module)
            .with(Key::Language, "elixir")
            .with_some(Key::Kind, kind)
            .with_some(Key::Form, (block.is_none() && !is_guard).then_some("head"))
            .with_some(Key::Parens, has_empty_parentheses.then_some(Value::TRUE));
        nodes.children(head).for_each(|param| self.param(param));
        match guard {
            Some(test) if is_guard => self.child(test),
            _ => self.field(Key::Guards, guard),
        }
        match block.map(|block| (block, self.only_do(block))) {
            Some((_, Some(body))) => self.body(value_of(body), self.closer(id, body)),
            Some((block, None)) => self.exception_handling(id, block, true)?,
            None => {}
        }
        self.close(id);
        Some(())
    }

    pub(super) fn import(&mut self, directive: Symbol, call: &Call) -> Option<()> {
        let (nodes, target) = (self.nodes, call.arguments[0]);
        let braces = remote(nodes, target).filter(|&(_, name)| name == sym::TUPLE);
        let source = self.any_module_name(braces.map_or(target, |(base, _)| base))?;
        let names = match braces {
            Some(_) => Some(
                nodes
                    .children(target)
                    .skip(1)
                    .map(|member| self.module_name(member))
                    .collect::<Option<_>>()?,
            ),
            None => self.imported_names(directive, call),
        };
        let names = names.map(|names: Vec<_>| self.out.list(names.into_iter().map(Value::Name)));
        self.open(Type::Import, call.whole)
            .with(Key::Source, Value::Name(source))
            .with(Key::ImportType, Value::Atom(directive))
            .with(Key::Language, "elixir")
            .with_some(Key::Names, names)
            .with_some(
                Key::Form,
                (braces.is_some() && directive == sym::IMPORT).then_some("braces"),
            );
        self.field(Key::Options, call.arguments.get(1).copied());
        self.close(call.whole);
        Some(())
    }

    fn imported_names(&mut self, directive: Symbol, call: &Call) -> Option<Vec<Symbol>> {
        let only = self.pool.intern("only");
        let functions = self
            .keywords(keyword(self.nodes, call.head, only).filter(|_| directive == sym::IMPORT)?)?;
        let mut names: Vec<_> = functions.into_iter().map(|(name, _)| name).collect();
        names.dedup();
        Some(names)
    }

    pub(super) fn attribute(&mut self, id: NodeId, attribute: NodeId) -> Option<()> {
        let nodes = self.nodes;
        let name = local_name(nodes.kind(attribute)).filter(|&name| {
            is_identifier(self.spelling(name))
                && name != sym::UNQUOTE
                && name != sym::BLOCK
                && name != sym::ALIASES
        })?;
        let value = match (nodes.kind(attribute), nodes.exactly(attribute)) {
            (Kind::Variable(_), _) => None,
            (_, Some([value])) if is_typespec_attribute(name) => {
                return self.type_annotation(id, name, value);
            }
            (_, value) => Some(value?[0]),
        };
        let name = format!("@{}", self.spelling(name));
        let (columns, name) = (name.chars().count(), self.name(&name));
        let mut location = self.location(id);
        if let Some(value) = value {
            self.open(Type::Assignment, id);
            location.end =
                if location.end.is_known() { location.start.plus(columns) } else { location.end };
            self.out
                .open(Type::Variable, location)
                .with(Key::Scope, "module_attribute")
                .value(name)
                .close();
            self.child(value);
        } else {
            self.open(Type::Variable, id).with(Key::Scope, "module_attribute").value(name);
        }
        self.close(id);
        Some(())
    }

    /// Its children are the two sides of `::`, and then what follows `when`.
    fn type_annotation(&mut self, id: NodeId, attribute: Symbol, value: NodeId) -> Option<()> {
        let nodes = self.nodes;
        let (annotation, kind) = match attribute {
            sym::SPEC => ("spec", None),
            sym::CALLBACK => ("callback", None),
            sym::MACROCALLBACK => ("callback", Some("macro")),
            sym::TYPEP => ("type", Some("private")),
            sym::OPAQUE => ("type", Some("opaque")),
            _ => ("type", None),
        };
        let (signature, constraints) =
            nodes.call(value, sym::WHEN).map_or((value, None), |[left, right]| (left, Some(right)));
        self.open(Type::TypeAnnotation, id)
            .with(Key::AnnotationType, annotation)
            .with(Key::Language, "elixir")
            .with_some(Key::Kind, kind);
        match nodes.call::<2>(signature, sym::TYPE) {
            Some(sides) => self.close_with(id, sides.into_iter().chain(constraints)),
            None => self.close_with(id, [value]),
        }
        Some(())
    }

    /// The statement `@doc "text"`, and its kin.
    pub(super) fn documentation(&mut self, id: NodeId) -> Option<()> {
        let nodes = self.nodes;
        let [attribute] = nodes.call(id, sym::AT)?;
        let (name, [mut value]) = (local_name(nodes.kind(attribute))?, nodes.exactly(attribute)?);
        let attribute = ["doc", "moduledoc", "typedoc"]
            .into_iter()
            .find(|&word| word == self.spelling(name))?;
        let is_raw =
            matches!(nodes.kind(value), Kind::Call(sigil) if self.spelling(sigil) == "sigil_S");
        if is_raw {
            let [text, modifiers] = nodes.exactly(value)?;
            [value] = nodes
                .call(text, sym::BITS)
                .filter(|_| nodes[modifiers].arity == 0 && nodes.kind(modifiers) == Kind::List)?;
        }
        let Kind::String(text) = nodes.kind(value) else { return None };
        self.open(Type::Comment, id)
            .with(Key::CommentKind, "doc")
            .with_some(Key::Kind, (attribute != "doc").then_some(attribute))
            .with_some(Key::Form, is_raw.then_some("raw"))
            .value(Value::String(text));
        self.close(id);
        Some(())
    }
}
