//! Names, which must not be able to say more than a name.

use super::Writer;
use homolog_core::meta::Key;
use homolog_core::tree::NodeId;

/// What a call is to: the text before its arguments, or a receiver and the method of that.
pub enum Called<'m> {
    Name(&'m str),
    /// The method is empty if the value itself is called.
    On(NodeId, &'m str),
}

impl<'m> Writer<'m> {
    pub fn checked(&self, name: &'m str) -> Result<&'m str, String> {
        let is_word = |mark: char| {
            !mark.is_ascii() && !mark.is_whitespace()
                || mark.is_ascii_alphanumeric()
                || "_$@#?!'.:\\".contains(mark)
        };
        let is_operator = |mark| "+-*/%<>=!&|^~@[]`?$.:#\\".contains(mark);
        // Ruby's `a=` and `A.[]`, and Haskell's `M.!?`, end in an operator.
        let stem = name.trim_end_matches(is_operator);
        if !name.is_empty() && stem.chars().all(is_word) {
            Ok(name)
        } else {
            Err(format!("{name:?} is no name in {}", self.language.definition().title))
        }
    }

    /// That of a variable or a parameter.
    pub fn own_name(&self, id: NodeId) -> Result<&'m str, String> {
        self.checked(self.meta.name(id))
    }

    pub fn name(&self, id: NodeId, key: Key) -> Result<&'m str, String> {
        self.checked(self.meta.text(id, key))
    }

    /// The strings under `key`, as those that an import names.
    pub fn texts(&self, id: NodeId, key: Key) -> Option<Vec<&'m str>> {
        let meta = self.meta;
        let items = meta.items(meta.get(id, key)?);
        Some(items.iter().filter_map(|&(_, item)| meta.string(item)).collect())
    }

    /// The names of an import, each with the one that it is given.
    pub fn imported(&self, id: NodeId) -> Option<Vec<(&'m str, &'m str)>> {
        let (names, local) =
            (self.texts(id, Key::Names)?, self.texts(id, Key::As).unwrap_or_default());
        let given = |(index, name)| (name, local.get(index).copied().unwrap_or(name));
        Some(names.into_iter().enumerate().map(given).collect())
    }

    /// The receiver counts for more than the name.
    pub fn called(&self, id: NodeId) -> Result<Called<'m>, String> {
        let name = self.meta.text(id, Key::Name);
        Ok(match (self.meta.field(id, Key::Receiver), name.rsplit('.').next().unwrap_or(name)) {
            (Some(receiver), "") => Called::On(receiver, ""),
            (Some(receiver), method) => Called::On(receiver, self.checked(method)?),
            (None, _) => Called::Name(self.checked(name)?),
        })
    }

    pub fn is_index(&self, id: NodeId) -> bool {
        self.meta.text(id, Key::Name) == "Access.get" && self.form(id) == "brackets"
    }
}
