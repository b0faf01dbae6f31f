//! Why a call gave no result. `Homolog.Native.Problem` words these for the user.

use crate::term::{Heap, Raw};
use homolog_core::limits::{MAX_DEPTH, MAX_GROWTH, MAX_NEW_ATOMS, MAX_NODES, MAX_TEXT_BYTES};
use rustler::{Atom, Encoder, Env, Term};

/// The last field of a variant, where it is a term, is the metadata nearest to the fault.
#[derive(Clone, Copy)]
pub enum Problem<'a> {
    NotAst(Raw<'a>, Raw<'a>),
    ImproperList(Raw<'a>, Raw<'a>),
    TooDeep(Option<Raw<'a>>),
    TooManyNodes,
    TooMuchText,
    TooManyAtoms,
    TooMuchGrowth,
    /// A reason, and `{message, path, term, {line, column}}` for a node of a MetaAST, or
    /// `{message, line, column}` for source.
    Node(Atom, Raw<'a>),
    /// No fault: the input is too large for a normal scheduler.
    OverBudget,
    /// No fault either: the source is for Elixir's own parser.
    NeedsAst,
}

rustler::atoms! {
    not_ast, improper_list, too_deep, too_many_nodes, too_much_text, too_many_atoms, too_much_growth,
    over_budget, needs_ast,
}

impl<'a> Problem<'a> {
    /// `{reason, the term at fault or the limit, metadata}`.
    pub fn to_term(self, env: Env<'a>) -> Term<'a> {
        let heap = Heap(env);
        let (reason, subject, metadata) = match self {
            Self::NotAst(term, metadata) => (not_ast(), term, Some(metadata)),
            Self::ImproperList(list, metadata) => (improper_list(), list, Some(metadata)),
            Self::TooDeep(metadata) => (too_deep(), heap.make(MAX_DEPTH), metadata),
            Self::TooManyNodes => (too_many_nodes(), heap.make(MAX_NODES), None),
            Self::TooMuchText => (too_much_text(), heap.make(MAX_TEXT_BYTES), None),
            Self::TooManyAtoms => (too_many_atoms(), heap.make(MAX_NEW_ATOMS), None),
            Self::TooMuchGrowth => (too_much_growth(), heap.make(MAX_GROWTH), None),
            Self::Node(reason, details) => (reason, details, None),
            Self::OverBudget => return over_budget().encode(env),
            Self::NeedsAst => return needs_ast().encode(env),
        };
        let metadata = metadata.unwrap_or_else(|| heap.make_list(&[]));
        heap.term(heap.make_tuple(&[reason.into(), subject, metadata]))
    }
}
