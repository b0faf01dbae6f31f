//! What the compiler saw of a project. `Homolog.Refactor.Tracer` gathers it.

use serde::Deserialize;

#[derive(Default, Deserialize)]
pub struct Compilation {
    pub modules: Vec<Compiled>,
    /// Those of each module that one of them imports.
    pub exports: Vec<Name>,
}

#[derive(Deserialize)]
pub struct Compiled {
    pub module: String,
    /// Each imported name that the module calls, and each macro of another module.
    pub calls: Vec<Name>,
    pub imports: Vec<String>,
    /// Each short name that was expanded, with its module.
    pub aliases: Vec<(String, String)>,
    pub definitions: Vec<Definition>,
}

#[derive(Deserialize)]
pub struct Name {
    pub module: String,
    pub name: String,
    pub arity: u32,
    pub is_macro: bool,
    /// False for a call that is written with its module.
    pub is_imported: bool,
}

#[derive(Deserialize)]
pub struct Definition {
    pub name: String,
    pub arity: u32,
    pub is_macro: bool,
    pub clauses: usize,
    /// True if it was made overridable, and then defined again.
    pub is_overridden: bool,
}

impl Compiled {
    pub fn definition(&self, name: &str, arity: u32) -> Option<&Definition> {
        self.definitions.iter().find(|it| it.arity == arity && it.name == name)
    }

    pub fn calls(&self, name: &str, arity: u32) -> impl Iterator<Item = &Name> {
        self.calls.iter().filter(move |it| it.arity == arity && it.name == name)
    }
}
