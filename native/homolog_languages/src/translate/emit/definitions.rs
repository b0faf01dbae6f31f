//! Files, classes, functions and lambdas.

use super::{Emitted, Emitter};
use crate::translate::code::{Code, Form, Role, Signature, arm, variable};
use crate::translate::names::is_built_in;
use crate::translate::{Dialect, idioms, refuse};
use homolog_core::meta::{Key, Type, Value};

/// `body` without the `return`s that its end makes needless.
fn without_last_return(mut body: Vec<Code>) -> Vec<Code> {
    if let Some(last) = body.iter_mut().rfind(|it| !it.is_comment()) {
        if last.form == Form::Return {
            *last = last.parts.remove(0);
        } else {
            for branch in last.branches().into_iter().filter(|branch| branch.form == Form::Block) {
                branch.parts = without_last_return(std::mem::take(&mut branch.parts));
            }
        }
    }
    body
}

impl Emitter<'_> {
    pub fn file(&mut self, code: &Code) -> Emitted {
        let (to, mut imports, mut clash) = (self.to, Vec::new(), None);
        code.visit(&mut |part| {
            let name = match &part.form {
                Form::Idiom(name) => name,
                Form::Map if to == Dialect::Haskell => "map_of",
                Form::Function(Signature { name, role: Role::Getter, .. }) => {
                    return self.getters.push(name.clone());
                }
                _ => return,
            };
            let Some(spelling) = idioms::named(name).written(to) else { return };
            imports.extend(spelling.import.filter(|module| !imports.contains(module)));
            let has_arities = matches!(to, Dialect::Erlang | Dialect::Elixir);
            let is_defined = |name: &&str| {
                self.names
                    .functions
                    .iter()
                    .any(|it| it.0 == *name && (!has_arities || it.1 == part.parts.len()))
            };
            let is_method = to == Dialect::Ruby
                || to == Dialect::JavaScript
                || has_arities && matches!(name, "map" | "filter" | "reduce");
            clash = clash.or(spelling
                .names()
                .find(is_defined)
                .filter(|_| !is_method)
                .map(|name| (part.origin, name)));
        });
        if let Some((origin, name)) = clash {
            return refuse(
                origin,
                format!("this needs {}'s own {name}, which the code defines anew", to.title()),
            );
        }
        let mut hidden: Vec<_> = self
            .names
            .functions
            .iter()
            .filter(|it| to.is_functional() && is_built_in(to, &it.0))
            .collect();
        hidden.retain(|(name, _)| {
            to == Dialect::Haskell
                || code.any(&|it| matches!(&it.form, Form::Call(called) if called == name))
        });
        let module = if let Form::Module(name) = &code.form { Some(name) } else { None };
        let is_lone = code.parts.len() == 1
            && imports.is_empty()
            && hidden.is_empty()
            && !matches!(code.parts[0].form, Form::Function(_));
        match module.filter(|_| !matches!(to, Dialect::Python | Dialect::JavaScript)) {
            Some(name) => {
                _ = self
                    .open_named(Type::Container, Key::Name, name)
                    .with(Key::ContainerType, "module")
            }
            None if is_lone => return self.code(&code.parts[0]),
            None if to == Dialect::Haskell
                && !code.parts.iter().any(|it| matches!(it.form, Form::Function(_))) =>
            {
                self.open(Type::Block);
                imports.into_iter().for_each(|module| self.import(module));
                self.open(Type::Block).with(Key::Form, "let");
                return self.close_with(&code.parts).and(self.close_all(1));
            }
            None => _ = self.open(Type::Block),
        }
        imports.into_iter().for_each(|module| self.import(module));
        self.hide(&hidden)?;
        for item in &code.parts {
            match &item.form {
                Form::Function(signature) if module.is_some() => {
                    self.origin = item.origin;
                    self.function(signature, &item.parts, to == Dialect::Ruby)?
                }
                _ => self.code(item)?,
            }
        }
        self.close_all(1)
    }

    fn import(&mut self, module: &str) {
        let (alias, modifiers) = (self.name("Map"), self.out.list(["qualified".into()]));
        let import =
            self.open_named(Type::Import, Key::Source, module).with(Key::ImportType, "import");
        match module {
            "Data.Map" => import.with(Key::As, alias).with(Key::Modifiers, modifiers),
            _ => import,
        }
        .close();
    }

    /// Keeps the language's own functions from clashing with those of the code.
    fn hide(&mut self, functions: &[&(String, usize)]) -> Emitted {
        let symbol = |name: &str| Code::from(Form::Symbol(name.into()));
        let entries = functions.iter().map(|(name, arity)| {
            Form::Tuple.of([symbol(name), Form::Integer(*arity as i64).into()])
        });
        let listed =
            |key| Form::Tuple.of([symbol(key), Form::List.of(entries.collect::<Vec<_>>())]);
        match self.to {
            _ if functions.is_empty() => Ok(()),
            Dialect::Haskell => {
                let names: Vec<_> = functions.iter().map(|(name, _)| self.name(name)).collect();
                let (names, modifiers) = (self.out.list(names), self.out.list(["hiding".into()]));
                self.open_named(Type::Import, Key::Source, "Prelude")
                    .with(Key::ImportType, "import");
                self.out.with(Key::Names, names).with(Key::Modifiers, modifiers);
                self.close_all(1)
            }
            Dialect::Erlang => {
                self.open(Type::Assignment);
                self.leaf(Type::Variable, "@compile").with(Key::Scope, "module_attribute").close();
                self.close_with(&[listed("no_auto_import")])
            }
            _ => {
                self.open_named(Type::Import, Key::Source, "Kernel")
                    .with(Key::ImportType, "import")
                    .under(Key::Options);
                self.close_with(&[Form::List.of([listed("except")])])
            }
        }
    }

    pub fn class(&mut self, name: &str, base: &str, code: &Code) -> Emitted {
        self.open_named(Type::Container, Key::Name, name).with(Key::ContainerType, "class");
        if !base.is_empty() {
            self.out.under(Key::Bases);
            self.code(&Form::Constant(base.into()).into())?;
        }
        let mut fields = Vec::new();
        code.visit(&mut |part| match part
            .parts
            .first()
            .filter(|_| part.form == Form::Bind)
            .map(|it| (&it.form, &it.parts[..]))
        {
            Some((Form::Field(field), [owner]))
                if owner.form == Form::This && !fields.contains(&field) =>
            {
                fields.push(field)
            }
            _ => {}
        });
        for field in fields.into_iter().filter(|_| self.to == Dialect::Ruby).collect::<Vec<_>>() {
            self.open_named(Type::Property, Key::Name, field).with(Key::Form, "attribute");
            for _ in ["getter", "setter"] {
                self.open_named(Type::FunctionDef, Key::Name, field)
                    .with(Key::Params, Value::Nodes)
                    .close();
            }
            self.out.close();
        }
        self.close_with(&code.parts)
    }

    pub fn function(
        &mut self,
        Signature { name, role, is_async }: &Signature,
        clauses: &[Code],
        is_static: bool,
    ) -> Emitted {
        let name = match (role, self.to) {
            (Role::Constructor, Dialect::Python) => "__init__",
            (Role::Constructor, Dialect::Ruby) => "initialize",
            (Role::Constructor, _) => "constructor",
            _ => name,
        };
        let (is_member, is_getter) = (
            !matches!(role, Role::Public | Role::Private),
            *role == Role::Getter && self.to != Dialect::Ruby,
        );
        if *is_async && self.to == Dialect::Ruby {
            return self.lacks("async functions");
        }
        for clause in clauses {
            if is_getter {
                self.open_named(Type::Property, Key::Name, name);
            } else if *is_async {
                self.open(Type::AsyncOperation).with(Key::OpType, "async");
            }
            let modifiers = is_static.then(|| self.out.list(["static".into()]));
            self.open_named(Type::FunctionDef, Key::Name, name)
                .with(Key::Params, Value::Nodes)
                .with_some(Key::Modifiers, modifiers);
            self.out
                .with(Key::Visibility, if *role == Role::Private { "private" } else { "public" });
            if is_member && self.to == Dialect::Python {
                self.parameter(&variable("self"))?;
            }
            let mut clause = clause.clone();
            // Ruby would give the value of the last statement.
            if self.to == Dialect::Ruby
                && *role != Role::Constructor
                && !clause.parts[2].always_jumps()
            {
                clause.parts[2].parts.push(Form::Nil.into());
            }
            self.clause(&clause, self.to == Dialect::Ruby, false)?;
            if is_getter {
                self.open(Type::Plain).value("nil").close();
            }
            self.close_all(usize::from(is_getter || *is_async))?;
        }
        Ok(())
    }

    fn clause(&mut self, clause: &Code, has_value: bool, is_block: bool) -> Emitted {
        clause.parts[0].parts.iter().try_for_each(|param| self.parameter(param))?;
        self.guard(clause, Key::Guards)?;
        let (body, outer) =
            (clause.parts[2].parts.clone(), std::mem::replace(&mut self.is_in_block, is_block));
        self.close_with(&if has_value { without_last_return(body) } else { body })?;
        self.is_in_block = outer;
        Ok(())
    }

    fn parameter(&mut self, param: &Code) -> Emitted {
        let inner =
            if matches!(param.form, Form::Optional | Form::Rest) { &param.parts[0] } else { param };
        let outer = self.origin;
        self.origin = param.clone().at(outer).origin;
        self.out.under(Key::Params);
        self.leaf(Type::Param, inner.name().unwrap_or(""))
            .with_some(Key::Rest, (param.form == Form::Rest).then_some(Value::TRUE));
        if inner.name().is_none() {
            self.out.under(Key::Pattern);
            self.pattern(inner)?;
        }
        if param.form == Form::Optional {
            self.out.under(Key::Default);
            self.code(&param.parts[1])?;
        }
        self.origin = outer;
        self.close_all(1)
    }

    pub fn lambda(&mut self, clauses: &[Code], is_block: bool) -> Emitted {
        let [first, ..] = clauses else { return Ok(()) };
        let (params, is_single) = (&first.parts[0].parts, clauses.len() == 1);
        // Without a parameter, it is called with `()`.
        if self.to == Dialect::Haskell && params.is_empty() {
            return self.lambda(
                &[arm(Form::Tuple.of([Form::Wildcard.into()]), first.parts[2].parts.clone())],
                false,
            );
        }
        if self.to == Dialect::Haskell && !(is_single && first.parts[1].is_true()) {
            let names: Vec<_> =
                (1..=params.len()).map(|number| variable(&format!("argument'{number}"))).collect();
            let group = |mut parts: Vec<Code>| {
                if parts.len() == 1 { parts.remove(0) } else { Form::Tuple.of(parts) }
            };
            let arms = clauses.iter().map(|it| {
                Form::Arm.of([
                    group(it.parts[0].parts.clone()),
                    it.parts[1].clone(),
                    it.parts[2].clone(),
                ])
            });
            let body =
                Form::Match.of([group(names.clone())].into_iter().chain(arms).collect::<Vec<_>>());
            return self.lambda(&[arm(Form::Tuple.of(names), [body])], false);
        }
        let is_value = matches!(&first.parts[2].parts[..], [only] if only.form == Form::Return);
        let form = (self.to == Dialect::JavaScript && !is_value).then_some("braces");
        self.open(Type::Lambda).with(Key::Params, Value::Nodes).with_some(Key::Form, form);
        if is_single {
            return self.clause(first, form.is_none(), is_block && self.to == Dialect::Ruby);
        }
        for _ in params {
            self.out.under(Key::Params);
            self.leaf(Type::Param, "").close();
        }
        for clause in clauses {
            self.arm(clause, None, |this| {
                this.open_arguments();
                clause.parts[0]
                    .parts
                    .iter()
                    .try_for_each(|param| this.pattern(param))
                    .and(this.close_all(1))
            })?;
        }
        self.close_all(1)
    }
}
