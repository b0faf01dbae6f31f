//! The NIFs behind `Homolog.Facts`.

use crate::problem::Problem;
use crate::schedule::{Budget, run};
use crate::term::{Dialect, Heap, Observer, Raw, decode, key, spelling};
use homolog_core::facts::{self, Call, Clause, Head, Language, Module, Note, write_atom};
use homolog_core::source::Position;
use homolog_core::tree::{NodeId, PerNode, Symbol};
use rustc_hash::FxHashMap;
use rustler::types::atom;
use rustler::{Atom, Binary, Env, Term};

rustler::atoms!(optimize_boolean, overridden = "super");

#[derive(Default)]
struct Notes<'a> {
    notes: PerNode<Note>,
    supers: Vec<(NodeId, Raw<'a>)>,
}

impl<'a> Observer<'a> for Notes<'a> {
    fn reserve(&mut self, nodes: usize) {
        self.notes.0.reserve(nodes);
    }

    fn observe(&mut self, heap: Heap<'a>, _: Raw<'a>, metadata: Option<Raw<'a>>) {
        let mut note = Note::default();
        let Some(metadata) = metadata else { return self.notes.0.push(note) };
        for (name, value) in heap.entries(metadata) {
            let is = |key: Atom| name == key.into();
            if is(key::line()) {
                note.line = heap.number(value);
            } else if is(overridden())
                && let Some(&[_kind, function]) = heap.tuple(value)
                && heap.term(function).is_atom()
            {
                self.supers.push((NodeId::new(self.notes.0.len()), function));
            }
            note.is_boolean |= is(optimize_boolean());
            note.is_imported |= is(key::imports());
            note.is_field |= is(key::no_parens());
        }
        self.notes.0.push(note);
    }
}

/// `heads` has `{name, line, column, generator}` for each of `clauses`. Gives for each
/// `{end_line, pattern, guard, source_sha, ast_sha, complexity, depth, calls}`, with each call as
/// `{line, module or nil, function, arity, arguments, capture?}`.
#[rustler::nif(schedule = "DirtyCpu")]
fn clause_facts<'a>(
    env: Env<'a>,
    clauses: Term<'a>,
    heads: Vec<(Atom, u32, u32, Atom)>,
    source: Option<&'a str>,
    is_erlang: bool,
) -> Term<'a> {
    run(env, Budget::unlimited(), |heap, budget| {
        let mut seen = Notes::default();
        let mut tree = decode(heap, clauses.into(), Dialect::COMPILED, budget, &mut seen)?.tree;
        let mut symbols = FxHashMap::default();
        let mut symbol = |atom: Raw<'a>| {
            *symbols.entry(atom).or_insert_with(|| tree.pool.intern(&spelling(heap, atom)))
        };
        let supers = seen.supers.into_iter().map(|(id, function)| (id, symbol(function))).collect();
        let head = |(name, line, column, generator): (Atom, _, _, Atom)| Head {
            name: symbol(name.into()),
            position: Position { line, column },
            generator: (generator != atom::nil()).then(|| symbol(generator.into())),
        };
        let heads = heads.into_iter().map(head).collect();
        let language = if is_erlang { Language::Erlang } else { Language::Elixir };
        let module = Module { tree, heads, notes: seen.notes, supers, language };
        let found = facts::facts(&module, source)
            .ok_or(Problem::NotAst(clauses.into(), heap.make_list(&[])))?;
        let mut writer = Writer { heap, module: &module, names: FxHashMap::default() };
        Ok(heap.make_list(&found.iter().map(|clause| writer.clause(clause)).collect::<Vec<_>>()))
    })
}

struct Writer<'a, 'w> {
    heap: Heap<'a>,
    module: &'w Module<'w>,
    /// By symbol, and whether it is written as a module.
    names: FxHashMap<(Symbol, bool), Raw<'a>>,
}

impl<'a> Writer<'a, '_> {
    fn clause(&mut self, clause: &Clause) -> Raw<'a> {
        let heap = self.heap;
        let hex = |digest| heap.make_binary(blake3::Hash::from_bytes(digest).to_hex().as_bytes());
        let calls: Vec<_> = clause.calls.iter().map(|call| self.call(call)).collect();
        heap.make_tuple(&[
            heap.make(clause.end_line),
            heap.make_binary(clause.pattern.as_bytes()),
            heap.make(&clause.guard),
            clause.source_hash.map_or(atom::nil().into(), hex),
            hex(clause.ast_hash),
            heap.make(clause.complexity),
            heap.make(clause.depth),
            heap.make_list(&calls),
        ])
    }

    fn call(&mut self, call: &Call) -> Raw<'a> {
        let heap = self.heap;
        heap.make_tuple(&[
            heap.make(call.line),
            call.module.map_or(atom::nil().into(), |module| self.name(module, true)),
            self.name(call.function, false),
            heap.make(call.arity),
            heap.make_binary(call.arguments.as_bytes()),
            heap.make(call.is_capture),
        ])
    }

    fn name(&mut self, symbol: Symbol, is_module: bool) -> Raw<'a> {
        *self.names.entry((symbol, is_module)).or_insert_with(|| {
            let (spelling, mut text) = (self.module.tree.pool.spelling(symbol), String::new());
            if is_module {
                write_atom(&mut text, spelling)
            } else {
                text += spelling
            }
            self.heap.make_binary(text.as_bytes())
        })
    }
}

#[rustler::nif(schedule = "DirtyCpu")]
fn count_atoms(term: Binary) -> Option<usize> {
    facts::count_atoms(&term)
}
