//! Modules, functions, directives and attributes.

use super::{Converted, Converter};
use crate::meta::elixir::{is_definable, is_identifier};
use crate::meta::{Key, Type};
use crate::tree::NodeId;

impl Converter<'_> {
    /// An alias, or else the atom: Erlang's `lists`.
    fn module(&mut self, name: &str) -> Converted {
        let is_atom = !name.starts_with(|first: char| first.is_ascii_uppercase() || first == ':')
            && !name.starts_with("__MODULE__");
        if is_atom { self.word(&format!(":{name}")) } else { self.word(name) }
    }

    pub(super) fn container(&mut self, id: NodeId) -> Converted {
        let meta = self.meta;
        self.out.call(match meta.word(id, Key::Kind) {
            "protocol" => "defprotocol",
            "implementation" => "defimpl",
            _ => "defmodule",
        });
        self.module(meta.text(id, Key::Name))?;
        self.close_with_options(id, &[Key::For], &meta.children(id).collect::<Vec<_>>());
        Ok(())
    }

    pub(super) fn definition(&mut self, id: NodeId) -> Converted {
        let (meta, kind, name) =
            (self.meta, self.meta.word(id, Key::Kind), self.meta.text(id, Key::Name));
        if !is_definable(name) {
            return Err(format!("{name:?} is no function's name in Elixir"));
        }
        let suffix = if meta.word(id, Key::Visibility) == "private" { "p" } else { "" };
        let test = meta.exactly(id).filter(|_| kind == "guard");
        let definer = if test.is_some() {
            "defguard"
        } else if kind == "macro" {
            "defmacro"
        } else {
            "def"
        };
        self.out.call(&format!("{definer}{suffix}"));
        self.guarded(test.map(|[test]| test).or(meta.field(id, Key::Guards)), |this| {
            let mut params = meta.fields(id, Key::Params).peekable();
            if params.peek().is_none() && meta.word(id, Key::Parens) != "true" {
                this.out.variable(name);
                return Ok(());
            }
            this.out.call(name);
            params.try_for_each(|param| this.param(param)).map(|()| this.out.close())
        })?;
        let is_implicit = |&[only]: &[NodeId; 1]| {
            self.is(only, Type::ExceptionHandling) && meta.word(only, Key::Form) == "implicit"
        };
        if test.is_some() || meta.word(id, Key::Form) == "head" && meta.exactly::<0>(id).is_some() {
            self.out.close();
        } else if let Some([sections]) = meta.exactly(id).filter(is_implicit) {
            self.annotate(sections);
            self.try_sections(sections, true);
            self.out.close();
        } else {
            self.close_with_block(|this| this.body(id, true));
        }
        Ok(())
    }

    pub(super) fn import(&mut self, id: NodeId) -> Converted {
        let (meta, source) = (self.meta, self.meta.text(id, Key::Source));
        let directive = match meta.word(id, Key::ImportType) {
            "include" => "import",
            known @ ("alias" | "import" | "require" | "use") => known,
            other => return Err(format!("Elixir has no directive such as :{other}")),
        };
        self.out.call(directive);
        // The names of an `import` lack their arities, so its options say what is imported.
        match meta
            .get(id, Key::Names)
            .filter(|_| directive != "import" || meta.word(id, Key::Form) == "braces")
        {
            Some(names) => {
                self.open_remote("{}", |this| this.module(source))?;
                meta.items(names)
                    .iter()
                    .try_for_each(|&(_, name)| self.word(meta.string(name).unwrap_or("")))?;
                self.out.close();
            }
            None => self.module(source)?,
        }
        self.close_with(meta.field(id, Key::Options));
        Ok(())
    }

    fn attribute<T>(&mut self, name: &str, value: impl FnOnce(&mut Self) -> T) {
        self.out.call("@");
        self.out.call(name);
        value(self);
        (0..2).for_each(|_| self.out.close());
    }

    pub(super) fn assignment(&mut self, id: NodeId) {
        let meta = self.meta;
        let Some([target, value]) = meta.exactly(id) else { return };
        let name = meta.name(target).trim_start_matches('@');
        if self.is(id, Type::Assignment)
            && meta.word(target, Key::Scope) == "module_attribute"
            && is_identifier(name)
        {
            self.annotate(target);
            self.attribute(name, |this| this.child(value));
        } else {
            self.call("=", [target, value]);
        }
    }

    pub(super) fn documentation(&mut self, id: NodeId) {
        let (meta, text) = (self.meta, self.meta.bytes(self.meta[id].value).unwrap_or_default());
        let name =
            Some(meta.word(id, Key::Kind)).filter(|kind| kind.ends_with("doc")).unwrap_or("doc");
        self.attribute(name, |this| match meta.word(id, Key::Form) {
            "raw" => this.sigil("sigil_S", text, ""),
            _ => this.string(text, 1),
        });
    }

    pub(super) fn type_annotation(&mut self, id: NodeId) -> Converted {
        let (meta, children) = (self.meta, self.meta.children(id).collect::<Vec<_>>());
        let name = match (meta.word(id, Key::AnnotationType), meta.word(id, Key::Kind)) {
            ("hint", _) => return Err("Elixir has no type hints".into()),
            _ if !(1..=3).contains(&children.len()) => {
                return Err("a typespec has a left side, a right side and constraints".into());
            }
            ("callback", "macro") => "macrocallback",
            ("type", "private") => "typep",
            ("type", "opaque") => "opaque",
            (name, _) => name,
        };
        self.attribute(name, |this| match children[..] {
            [whole] => this.child(whole),
            _ => this.guarded(children.get(2).copied(), |this| {
                this.call("::", [children[0], children[1]])
            }),
        });
        Ok(())
    }
}
