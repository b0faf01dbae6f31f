//! Translates a MetaAST into the terms of another language. docs/translation.md has the rules.
//!
//! `lift` reads the tree as [`Code`], which belongs to no language. `imperative` or `functional`
//! leaves only the forms that the target has, and `emit` spells those as MetaAST again.
//!
//! These passes recurse. No function that they take is larger than `MAX_TRANSLATED_NODES`, and they
//! run on a thread whose stack is far larger than that needs.

mod code;
mod emit;
mod functional;
mod growth;
mod idioms;
mod imperative;
mod lift;
mod matching;
mod names;
mod renaming;

use crate::Language;
use code::Code;
use growth::Outgrown;
use homolog_core::meta::{Fault, Meta};
use homolog_core::tree::{NodeId, PerNode};

/// Only the part that is used takes memory.
const STACK_BYTES: usize = 256 << 20;

/// In the order of the columns of `idioms.tsv`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Python,
    Ruby,
    JavaScript,
    Erlang,
    Haskell,
    Elixir,
}

impl Dialect {
    pub const ALL: [Self; 6] =
        [Self::Python, Self::Ruby, Self::JavaScript, Self::Erlang, Self::Haskell, Self::Elixir];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|dialect| dialect.name() == name)
    }

    /// None for Elixir, which `homolog_core` writes.
    pub fn language(self) -> Option<Language> {
        Language::ALL.get(self as usize).copied()
    }

    fn name(self) -> &'static str {
        self.language().map_or("elixir", Language::name)
    }

    fn title(self) -> &'static str {
        self.language().map_or("Elixir", |language| language.definition().title)
    }

    fn is_functional(self) -> bool {
        matches!(self, Self::Erlang | Self::Haskell | Self::Elixir)
    }

    fn lacks<T>(self, code: &Code, what: &str) -> Outcome<T> {
        refuse(code.origin, format!("{} has no {what}", self.title()))
    }
}

type Outcome<T = Code> = Result<T, Fault>;

fn refuse<T>(node: NodeId, message: impl Into<String>) -> Outcome<T> {
    Err(Fault { node, message: message.into() })
}

fn too_many_ways<T>(Outgrown(node): Outgrown) -> Outcome<T> {
    refuse(node, "this code has too many ways through it to translate")
}

pub struct Translated {
    pub meta: Meta<'static>,
    /// The node of the first tree that each was made for.
    pub origins: PerNode<NodeId>,
}

/// `meta` must conform. A fault is a node that `to` has no way to say.
pub fn translate(meta: &Meta, from: Dialect, to: Dialect) -> Outcome<Translated> {
    let work = || {
        growth::allow_for(meta[NodeId::ROOT].size as usize);
        let (code, mut names) = lift::lift(meta, from, to)?;
        let lower = if to.is_functional() { functional::lower } else { imperative::lower };
        emit::emit(meta, &lower(code, to, &mut names)?, to, &names)
    };
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|cause| match cause.downcast() {
                Ok(outgrown) => too_many_ways(*outgrown),
                Err(panic) => std::panic::resume_unwind(panic),
            }),
            Err(error) => refuse(NodeId::ROOT, format!("no thread could be started: {error}")),
        }
    })
}
