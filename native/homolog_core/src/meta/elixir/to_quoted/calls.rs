//! Calls, field access, anonymous functions and captures.

use super::{Converted, Converter, Detail};
use crate::meta::elixir::is_identifier;
use crate::meta::project::elixir_name;
use crate::meta::{Key, Type};
use crate::tree::{Kind, NodeId};

impl Converter<'_> {
    /// Opens `receiver.function(`.
    pub(super) fn open_remote<T>(
        &mut self,
        function: &str,
        receiver: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.out.open(Kind::Apply);
        self.out.call(".");
        let written = receiver(self);
        if !function.is_empty() {
            self.out.atom(function);
        }
        self.out.close();
        written
    }

    /// `A.B`, `:a`, or `a.b.c`, where each part after a lower-case one is a field.
    fn path(&mut self, path: &str) -> Converted {
        let parts: Vec<_> = path.split('.').collect();
        let own = 1 + parts[1..]
            .iter()
            .take_while(|part| {
                !is_identifier(part) && !is_identifier(parts[0]) || parts[0] == "__MODULE__"
            })
            .count();
        for _ in &parts[own..] {
            self.out.detail(Detail::NoParentheses);
            self.out.open(Kind::Apply);
            self.out.call(".");
        }
        self.word(&parts[..own].join("."))?;
        for field in &parts[own..] {
            self.out.atom(field);
            (0..2).for_each(|_| self.out.close());
        }
        Ok(())
    }

    /// Opens the call, up to its arguments. The receiver counts for more than the name.
    fn open_call(&mut self, id: NodeId) -> Converted {
        let (meta, name) = (self.meta, self.meta.text(id, Key::Name));
        let (path, function) =
            name.rsplit_once('.').map_or((None, name), |(path, function)| (Some(path), function));
        let is_bracketed = meta.word(id, Key::Form) == "brackets"
            && name == "Access.get"
            && meta.exactly::<2>(id).is_some();
        match (meta.field(id, Key::Receiver), path) {
            (Some(receiver), _) => self.open_remote(function, |this| this.child(receiver)),
            _ if is_bracketed => self.open_remote(function, |this| this.out.atom("Elixir.Access")),
            (_, Some(path)) if meta.word(id, Key::Scope) == "module" => {
                self.open_remote(function, |this| this.word(&elixir_name(path)))?
            }
            (_, Some(path)) => self.open_remote(function, |this| this.path(path))?,
            _ if is_identifier(name) => self.out.call(name),
            _ => return Err(format!("{name:?} is no function's name in Elixir")),
        }
        Ok(())
    }

    fn is_local(&self, id: NodeId) -> bool {
        is_identifier(self.meta.text(id, Key::Name)) && self.meta.field(id, Key::Receiver).is_none()
    }

    pub(super) fn function_call(&mut self, id: NodeId) -> Converted {
        let meta = self.meta;
        if meta.word(id, Key::Parens) == "false"
            && meta.exactly::<0>(id).is_some()
            && self.is_local(id)
        {
            self.out.variable(meta.text(id, Key::Name));
            return Ok(());
        }
        self.open_call(id)?;
        self.close_with(meta.children(id));
        Ok(())
    }

    pub(super) fn attribute_access(&mut self, id: NodeId) -> Converted {
        let (meta, attribute) = (self.meta, self.meta.text(id, Key::Attribute));
        if meta.word(id, Key::NullSafe) == "true" || attribute.is_empty() {
            return Err("Elixir has no such access to a field".into());
        }
        self.out.detail(Detail::NoParentheses);
        self.open_remote(attribute, |this| {
            meta.children(id).for_each(|receiver| this.child(receiver))
        });
        self.out.close();
        Ok(())
    }

    /// In Elixir the function comes last.
    pub(super) fn library_call(&mut self, id: NodeId) -> Converted {
        let (meta, children) = (self.meta, self.meta.children(id));
        let module = if self.is(id, Type::CollectionOp) { "Enum" } else { "Task" };
        self.open_remote(meta.word(id, Key::OpType), |this| this.word(module))?;
        self.close_with(children.clone().skip(1).chain(children.take(1)));
        Ok(())
    }

    pub(super) fn lambda(&mut self, id: NodeId) -> Converted {
        let (meta, params) = (self.meta, self.meta.fields(id, Key::Params));
        let is_numbered =
            |(number, param): (usize, NodeId)| meta.name(param) == format!("&{}", number + 1);
        let only = meta.exactly(id).filter(|_| params.clone().enumerate().all(is_numbered));
        let arity = params.clone().count();
        let passes_them_on = |&[call]: &[NodeId; 1]| {
            let arguments = meta.children(call);
            self.is(call, Type::FunctionCall)
                && meta.word(id, Key::Form) == "reference"
                && arguments.clone().count() == arity
                && arguments
                    .enumerate()
                    .all(|argument| self.is(argument.1, Type::Variable) && is_numbered(argument))
        };
        if let Some([call]) = only.filter(passes_them_on) {
            return self.reference(call, arity);
        }
        if let Some(body) = only.filter(|_| arity > 0) {
            self.call("&", body);
            return Ok(());
        }
        self.out.call("fn");
        if meta.children(id).next().is_some()
            && meta.children(id).all(|arm| self.is(arm, Type::MatchArm))
        {
            self.arms(meta.children(id), true);
        } else {
            self.out.call("->");
            self.head(meta.field(id, Key::Guards), |this| {
                params.clone().try_for_each(|param| this.param(param))
            })?;
            self.body(id, true);
            self.out.close();
        }
        self.out.close();
        Ok(())
    }

    /// `&f/2`
    fn reference(&mut self, call: NodeId, arity: usize) -> Converted {
        self.out.call("&");
        self.out.call("/");
        self.annotate(call);
        if self.is_local(call) {
            self.out.variable(self.meta.text(call, Key::Name));
        } else {
            self.out.detail(Detail::NoParentheses);
            self.open_call(call)?;
            self.out.close();
        }
        self.out.leaf(Kind::Integer(arity as i64));
        (0..2).for_each(|_| self.out.close());
        Ok(())
    }

    pub(super) fn param(&mut self, id: NodeId) -> Converted {
        let meta = self.meta;
        let flags = [Key::Rest, Key::Keyword, Key::KeywordRest];
        if let Some(flag) = flags.into_iter().find(|&flag| meta.word(id, flag) == "true") {
            return Err(format!("Elixir has no :{} parameters", flag.spelling()));
        }
        let (pattern, default) = (meta.field(id, Key::Pattern), meta.field(id, Key::Default));
        let is_named = !meta.name(id).is_empty();
        self.annotate(id);
        let wrappers = [("\\\\", default.is_some()), ("=", pattern.is_some() && is_named)];
        wrappers.into_iter().filter(|&(_, has)| has).for_each(|(name, _)| self.out.call(name));
        pattern.into_iter().for_each(|pattern| self.child(pattern));
        match (is_named, pattern) {
            (true, _) => self.variable(id)?,
            (false, None) => self.out.variable("_"),
            (false, Some(_)) => {}
        }
        if pattern.is_some() && is_named {
            self.out.close();
        }
        default.into_iter().for_each(|default| self.close_with([default]));
        Ok(())
    }
}
