//! Files, modules, classes and functions.

use super::{Binding, Lifter};
use crate::translate::code::{Code, Form, Role, Signature, all, arm};
use crate::translate::idioms::{self, Shape};
use crate::translate::names::Names;
use crate::translate::{Dialect, Outcome, refuse};
use homolog_core::limits::MAX_TRANSLATED_NODES;
use homolog_core::meta::{Key, Type};
use homolog_core::tree::NodeId;
use rustc_hash::FxHashSet;

impl<'m> Lifter<'m> {
    pub fn file(&mut self) -> Outcome {
        let mut items = self.opened(&[NodeId::ROOT]);
        let code: Vec<_> = items
            .iter()
            .copied()
            .filter(|&id| !self.is(id, Type::Comment) && !self.is_dropped(id))
            .collect();
        let module = code
            .first()
            .copied()
            .filter(|&id| code.len() == 1 && self.meta.word(id, Key::ContainerType) == "module");
        if let Some(id) = module.filter(|&id| self.variant(id).is_empty()) {
            self.module = self.meta.text(id, Key::Name);
            items = items
                .into_iter()
                .flat_map(|it| if it == id { self.opened(&self.children(id)) } else { vec![it] })
                .collect();
        }
        let groups = self.grouped(&items);
        self.check_sizes(&groups)?;
        let constants = self.note_definitions(&groups)?;
        // A function sees the variables of the file, wherever they are bound.
        let mut lifted = vec![Vec::new(); groups.len()];
        for wants_definitions in [false, true] {
            for (index, group) in groups.iter().enumerate() {
                let is_constant = constants.contains(&group[0]);
                if wants_definitions == (is_constant || self.is_definition(group[0])) {
                    lifted[index] = match group[0] {
                        id if is_constant => vec![self.constant(id)?],
                        id if self.is(id, Type::Container) => vec![self.class(id)?],
                        _ if wants_definitions => vec![self.function(group, Role::Public)?],
                        _ => self.statements(group)?,
                    };
                }
            }
        }
        let form = if self.module.is_empty() {
            Form::Block
        } else {
            Form::Module(self.names.module(self.module))
        };
        Ok(form.of(lifted.concat()))
    }

    /// With plain blocks opened, as that of an `export` is.
    fn opened(&self, ids: &[NodeId]) -> Vec<NodeId> {
        let is_plain = |id| self.is(id, Type::Block) && matches!(self.form(id), "" | "export");
        let (mut pending, mut found) = (ids.iter().rev().copied().collect::<Vec<_>>(), Vec::new());
        while let Some(id) = pending.pop() {
            if is_plain(id) {
                pending.extend(self.children(id).into_iter().rev())
            } else {
                found.push(id)
            }
        }
        found
    }

    /// What describes code, and does nothing when that runs.
    pub fn is_dropped(&self, id: NodeId) -> bool {
        let meta = self.meta;
        match meta[id].kind {
            Type::TypeAnnotation => self.variant(id).is_empty(),
            Type::Import => idioms::is_library(self.from, meta.text(id, Key::Source)),
            Type::Literal => self.from == Dialect::JavaScript && meta.name(id) == "use strict",
            Type::Assignment => matches!(meta.name(id.next()), "@moduledoc" | "@doc" | "@impl"),
            Type::FunctionCall => {
                self.from == Dialect::Ruby
                    && matches!(meta.text(id, Key::Name), "module_function" | "private")
            }
            _ => matches!(self.hint(id), "export" | "pragma" | "shebang"),
        }
    }

    fn without_async(&self, id: NodeId) -> NodeId {
        let is_async = self.meta.word(id, Key::OpType) == "async" && !self.from.is_functional();
        if is_async { id.next() } else { id }
    }

    fn is_definition(&self, id: NodeId) -> bool {
        self.is(self.without_async(id), Type::FunctionDef) || self.is(id, Type::Container)
    }

    fn key(&self, id: NodeId) -> Option<(&'m str, usize)> {
        let id = self.without_async(id);
        self.is(id, Type::FunctionDef)
            .then(|| (self.meta.text(id, Key::Name), self.meta.fields(id, Key::Params).count()))
    }

    /// The clauses of a function together, after the comments among them. Any other item alone.
    pub fn grouped(&self, items: &[NodeId]) -> Vec<Vec<NodeId>> {
        let (mut groups, mut last) = (Vec::<Vec<NodeId>>::new(), None::<usize>);
        for &id in items.iter().filter(|&&id| !self.is_dropped(id)) {
            match last.filter(|&last| {
                self.from.is_functional()
                    && self.key(id).is_some()
                    && self.key(groups[last][0]) == self.key(id)
            }) {
                Some(index) => {
                    let mut clauses = groups.remove(index);
                    clauses.push(id);
                    groups.push(clauses);
                }
                None => groups.push(vec![id]),
            }
            last = if self.is(id, Type::Comment) { last } else { Some(groups.len() - 1) };
        }
        groups
    }

    fn check_sizes(&self, groups: &[Vec<NodeId>]) -> Outcome<()> {
        let size =
            |ids: &[NodeId]| ids.iter().map(|&id| self.meta[id].size as usize).sum::<usize>();
        let mut outside = 0;
        for group in groups {
            let own = match group[0] {
                id if self.is(id, Type::Container) => {
                    self.meta.below(id).map(|it| size(&[it])).max().unwrap_or(0)
                }
                id if self.is_definition(id) => size(group),
                id => {
                    outside += if self.is(id, Type::Comment) { 0 } else { size(group) };
                    outside
                }
            };
            if own.max(groups.len()) > MAX_TRANSLATED_NODES {
                return refuse(
                    group[0],
                    format!(
                        "too large to translate: over {MAX_TRANSLATED_NODES} nodes in one function, or outside any"
                    ),
                );
            }
        }
        Ok(())
    }

    /// Gives the bindings that become functions: those of a lambda, and where the target's
    /// functions cannot see a file's variables, those that a function reads.
    fn note_definitions(&mut self, groups: &[Vec<NodeId>]) -> Outcome<FxHashSet<NodeId>> {
        let (meta, mut constants) = (self.meta, FxHashSet::default());
        let binding = |id| {
            meta.exactly(id).filter(|&[name, _]| {
                matches!(meta[id].kind, Type::Assignment | Type::InlineMatch)
                    && meta[name].kind == Type::Variable
            })
        };
        let is_function = |id| {
            meta.word(id, Key::Form) == "const"
                && binding(id).is_some_and(|[_, value]| meta[value].kind == Type::Lambda)
        };
        let definitions: Vec<_> = groups
            .iter()
            .flatten()
            .copied()
            .filter(|&id| self.is_definition(id) || is_function(id))
            .collect();
        let read: FxHashSet<_> = definitions
            .iter()
            .flat_map(|&id| self.below(id))
            .filter(|&id| self.is(id, Type::Variable))
            .map(|id| meta.name(id))
            .collect();
        for &id in groups.iter().map(|group| &group[0]) {
            let (name, arity) = match (self.key(id), binding(id)) {
                (Some(key), _) => key,
                (_, Some([name, value])) if is_function(id) => {
                    (meta.name(name), meta.fields(value, Key::Params).count())
                }
                (_, Some([name, _]))
                    if !definitions.is_empty()
                        && (self.to.is_functional()
                            || self.to == Dialect::Ruby && read.contains(meta.name(name))) =>
                {
                    (meta.name(name), 0)
                }
                _ => {
                    self.note_members(id);
                    continue;
                }
            };
            constants.extend(binding(id).map(|_| id));
            let known = self.functions.entry(name).or_default();
            if known.iter().any(|found| found.0 == arity || !self.from.is_functional()) {
                return refuse(id, format!("{name} is defined twice"));
            }
            known.push((arity, self.names.function(name, arity)));
        }
        Ok(constants)
    }

    fn note_members(&mut self, class: NodeId) {
        let meta = self.meta;
        if !self.is(class, Type::Container) {
            return;
        }
        self.classes.insert(meta.text(class, Key::Name));
        for id in self.below(class).filter(|&id| meta[id].kind == Type::Assignment) {
            let names = [meta.text(id.next(), Key::Attribute), meta.name(id.next())];
            let is_field = |name: &&str| {
                meta[id.next()].kind == Type::AttributeAccess || name.starts_with('@')
            };
            self.members.extend(
                names.into_iter().filter(is_field).map(|name| (Names::member(name), false)),
            );
        }
        for id in meta.children(class) {
            let name = meta.text(self.without_async(id), Key::Name);
            self.members.insert(Names::member(name), meta[id].kind != Type::Property);
        }
    }

    fn constant(&mut self, id: NodeId) -> Outcome {
        let (name, value) = (self.meta.name(id.next()), self.meta.after(id.next()));
        let clauses = match self.form(id) == "const" && self.is(value, Type::Lambda) {
            true => self.lambda(value)?.parts,
            false => vec![self.inner(id, |this| {
                Ok(arm(Form::Tuple.into(), [this.value(value)?.deliver(&returned)]))
            })?],
        };
        let role = if clauses[0].parts[0].parts.is_empty() { Role::Private } else { Role::Public };
        Ok(Form::Function(Signature {
            name: self.functions[name][0].1.clone(),
            role,
            is_async: false,
        })
        .of(clauses)
        .at(id))
    }

    fn class(&mut self, id: NodeId) -> Outcome {
        let meta = self.meta;
        let bases: Vec<_> = meta.fields(id, Key::Bases).collect();
        let is_plain = meta.below(id).all(|it| matches!(meta[it].field, None | Some(Key::Bases)))
            && bases.len() < 2
            && bases.iter().all(|&it| self.is(it, Type::Variable));
        if meta.word(id, Key::ContainerType) != "class"
            || !self.variant(id).is_empty()
            || !is_plain
            || self.to.is_functional()
        {
            return self.unsupported(id);
        }
        let mut members = Vec::new();
        self.is_in_class = true;
        for member in self.grouped(&self.children(id)).concat() {
            members.push(
                match (meta[self.without_async(member)].kind, &self.children(member)[..]) {
                    (Type::Comment, _) => self.comment(member),
                    (Type::FunctionDef, _) => self.function(&[member], Role::Method)?,
                    // Every field can be read and set in the translation.
                    (Type::Property, _) if self.form(member) == "attribute" => continue,
                    (Type::Property, &[getter, setter]) if self.is(setter, Type::Plain) => {
                        self.function(&[getter], Role::Getter)?
                    }
                    _ => return self.unsupported(member),
                },
            );
        }
        self.is_in_class = false;
        let base = bases.first().map_or("", |&base| meta.name(base));
        Ok(Form::Class(meta.text(id, Key::Name).into(), base.into()).of(members).at(id))
    }

    fn function(&mut self, clauses: &[NodeId], role: Role) -> Outcome {
        let (meta, first) = (self.meta, self.without_async(clauses[0]));
        let (name, arity) = self.key(first).unwrap_or_default();
        let is_member = role != Role::Public;
        let is_static = meta.get(first, Key::Modifiers).is_some();
        if is_static && (is_member || self.from != Dialect::Ruby)
            || meta.field(first, Key::Receiver).is_some()
        {
            return self.unsupported(first);
        }
        let (name, role) = match name {
            "__init__" | "initialize" | "constructor" if is_member => {
                (String::new(), Role::Constructor)
            }
            _ if is_member => (Names::member(name), role),
            _ => {
                let is_private = meta.word(first, Key::Visibility) == "private";
                (
                    self.function_name(name, arity).unwrap_or_default().1,
                    if is_private { Role::Private } else { role },
                )
            }
        };
        let has_body = |&&id: &&NodeId| {
            self.form(id) != "head" || meta.fields(id, Key::Params).any(|it| meta[it].size > 1)
        };
        let clauses: Vec<_> =
            clauses.iter().filter(has_body).map(|&id| self.without_async(id)).collect();
        let signature = Signature {
            name,
            role,
            is_async: self.is(NodeId::new(first.index().saturating_sub(1)), Type::AsyncOperation),
        };
        let arms = self.each(&clauses, Self::clause)?;
        if arms.is_empty() {
            self.unsupported(first)
        } else {
            Ok(Form::Function(signature).of(arms).at(first))
        }
    }

    /// The arity and the new name of a function of this code.
    pub fn function_name(&self, name: &str, arity: usize) -> Option<(usize, String)> {
        let known = self.functions.get(name)?;
        known.iter().find(|found| found.0 == arity).or(known.first()).cloned()
    }

    /// Does `work` inside the function `id`.
    pub fn inner<T>(
        &mut self,
        id: NodeId,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        if self.level == 0 {
            self.note_shapes(id);
        }
        self.level += 1;
        let result = self.scoped(work);
        self.level -= 1;
        result
    }

    pub fn lambda(&mut self, id: NodeId) -> Outcome {
        let (meta, body) = (self.meta, self.children(id));
        if meta.get(id, Key::Modifiers).is_some()
            || !self.variant(id).is_empty()
            || meta.get(id, Key::Name).is_some()
        {
            return self.unsupported(id);
        }
        let arms = match body.first().filter(|&&first| self.is(first, Type::MatchArm)) {
            None => vec![self.clause(id)?],
            Some(_) => self.each(&body, |this, id| this.inner(id, |this| this.lambda_arm(id)))?,
        };
        Ok(Form::Lambda.of(arms).at(id))
    }

    fn lambda_arm(&mut self, id: NodeId) -> Outcome {
        let pattern = self.meta.field(id, Key::Pattern).unwrap_or(id);
        let patterns = if self.variant(pattern) == "arguments" {
            self.children(pattern)
        } else {
            vec![pattern]
        };
        let (mut tests, start) = (Vec::new(), self.scope.len());
        let params: Outcome<Vec<_>> =
            patterns.into_iter().map(|it| self.pattern(it, start, true, &mut tests)).collect();
        self.finish_clause(id, Key::Guard, params?, tests, true)
    }

    pub fn clause(&mut self, id: NodeId) -> Outcome {
        let meta = self.meta;
        if let Some(extra) =
            meta.fields(id, Key::Decorators).chain(meta.fields(id, Key::Options)).next()
        {
            return self.unsupported(extra);
        } else if !self.variant(id).is_empty() || self.form(id) == "head" {
            return self.unsupported(id);
        }
        self.inner(id, |this| {
            let (mut ids, start) = (meta.fields(id, Key::Params), this.scope.len());
            if this.is_in_class && this.level == 1 && this.from == Dialect::Python {
                let source = meta.name(ids.next().map_or_else(|| this.unsupported(id), Ok)?);
                this.scope.push(Binding {
                    source,
                    code: Form::This.into(),
                    shape: Shape::Unknown,
                    level: 1,
                    is_own: false,
                    is_captured: false,
                });
            }
            let mut tests = Vec::new();
            let params: Outcome<Vec<_>> =
                ids.map(|param| this.parameter(param, start, &mut tests)).collect();
            let is_constructor = this.is_in_class && meta.text(id, Key::Name) == "initialize";
            let says_return = matches!(this.from, Dialect::Python | Dialect::JavaScript)
                && (this.is(id, Type::FunctionDef) || !this.form(id).is_empty());
            this.finish_clause(id, Key::Guards, params?, tests, !says_return && !is_constructor)
        })
    }

    fn finish_clause(
        &mut self,
        id: NodeId,
        key: Key,
        params: Vec<Code>,
        mut tests: Vec<Code>,
        has_value: bool,
    ) -> Outcome {
        let (meta, is_block) = (self.meta, self.from == Dialect::Ruby && self.is(id, Type::Lambda));
        if let Some(jump) = self.below(id).find(|&it| is_block && self.is(it, Type::EarlyReturn)) {
            return self.unsupported(jump);
        }
        for guard in meta.fields(id, key) {
            tests.push(self.test(guard)?);
        }
        let body = Form::Block.of(self.statements(&self.children(id))?);
        Ok(Form::Arm
            .of([
                Form::Tuple.of(params),
                all(tests),
                if has_value { body.deliver(&returned) } else { body },
            ])
            .at(id))
    }

    fn parameter(&mut self, id: NodeId, start: usize, tests: &mut Vec<Code>) -> Outcome {
        let meta = self.meta;
        if [Key::Keyword, Key::KeywordRest, Key::Block].into_iter().any(|key| meta.has(id, key))
            || !matches!(self.variant(id), "" | "positional")
        {
            return self.unsupported(id);
        }
        let default = meta.field(id, Key::Default).map(|value| self.value(value)).transpose()?;
        let pattern =
            self.pattern(meta.field(id, Key::Pattern).unwrap_or(id), start, true, tests)?;
        Ok(match default {
            Some(value) => Form::Optional.of([pattern, value]),
            None if meta.has(id, Key::Rest) => Form::Rest.of([pattern]),
            None => pattern,
        }
        .at(id))
    }
}

fn returned(value: Code) -> Code {
    Form::Return.of([value])
}
