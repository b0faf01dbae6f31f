//! The NIFs behind `Homolog.Compare`. `Homolog.Compare.Results` reads the tuples made here.

use crate::problem::Problem;
use crate::schedule::{Budget, scheduled};
use crate::term::{Dialect, Heap, Hints, Raw, decode_all, key, make_atom, spelling};
use homolog_core::compare::{self, Finding, NormalForm, Verdict, Walk};
use homolog_core::scope::{Binding, Forest};
use homolog_core::source::Position;
use homolog_core::syntax::local_name;
use homolog_core::tree::{Kind, NodeId, PerNode};
use rustler::types::atom;
use rustler::{Atom, NifTuple, Resource, ResourceArc, Term};
use std::sync::{Mutex, PoisonError};

rustler::atoms!(difference, reference, declaration, variable, function, free);

/// The terms of a comparison go back to Elixir in tuples of this size, since a tuple has a limit.
const ROW: usize = 1 << 16;

#[derive(NifTuple)]
struct Settings {
    associative: Vec<Atom>,
    commutative: Vec<Atom>,
    pipes: bool,
    boolean_operators: bool,
    field_order: bool,
    maps_free_variables: bool,
}

struct Pair<'a> {
    forest: Forest<'a>,
    roots: [NodeId; 2],
    terms: PerNode<Raw<'a>>,
}

impl<'a> Pair<'a> {
    fn read(
        heap: Heap<'a>,
        budget: &mut Budget,
        trees: [Term<'a>; 2],
    ) -> Result<Self, Problem<'a>> {
        let mut seen = (PerNode::<Raw>::default(), Hints::default());
        let tree = decode_all(heap, &trees.map(Raw::from), Dialect::AUTO, budget, &mut seen)?.tree;
        budget.spend(tree.nodes.count())?;
        let roots = [NodeId::ROOT.next(), tree.nodes.after(NodeId::ROOT.next())];
        Ok(Self { forest: seen.1.into_forest(tree), roots, terms: seen.0 })
    }

    fn prepare(&mut self, heap: Heap<'a>, settings: Settings) -> NormalForm {
        self.roots.into_iter().for_each(|root| drop(self.forest.resolve(root)));
        let mut symbols = |names: Vec<Atom>| {
            let spellings = names.into_iter().map(|name| spelling(heap, name.into()));
            spellings.map(|name| self.forest.tree.pool.intern(&name)).collect()
        };
        NormalForm {
            associative: symbols(settings.associative),
            commutative: symbols(settings.commutative),
            pipes: settings.pipes,
            boolean_operators: settings.boolean_operators,
            field_order: settings.field_order,
            maps_free_variables: settings.maps_free_variables,
            names_functions: false,
        }
    }

    fn own_position(&self, heap: Heap<'a>, id: NodeId) -> Position {
        let Some(&[_, metadata, _]) = heap.tuple(self.terms[id]) else {
            return Position::default();
        };
        let read = |key| heap.integer(heap.lookup(metadata, key)?)?.try_into().ok();
        Position { line: read(key::line()).unwrap_or(0), column: read(key::column()).unwrap_or(0) }
    }

    fn positions(&self, heap: Heap<'a>) -> Positions {
        let nodes = &self.forest.tree.nodes;
        let own = PerNode(nodes.ids().map(|id| self.own_position(heap, id)).collect());
        let mut nearest = own.clone();
        for parent in nodes.ids() {
            for child in nodes.children(parent).filter(|&child| own[child].line == 0) {
                nearest[child] = nearest[parent];
            }
        }
        Positions { own, nearest }
    }

    fn table(&self, heap: Heap<'a>) -> Raw<'a> {
        heap.make_tuple(
            &self.terms.0.chunks(ROW).map(|row| heap.make_tuple(row)).collect::<Vec<_>>(),
        )
    }
}

struct Positions {
    own: PerNode<Position>,
    /// A literal has no position, so it takes that of the node around it.
    nearest: PerNode<Position>,
}

struct Writer<'a, 'w> {
    heap: Heap<'a>,
    forest: &'w Forest<'w>,
    roots: [NodeId; 2],
}

impl<'a> Writer<'a, '_> {
    /// `{index, line, column}`
    fn place(&self, id: NodeId, Position { line, column }: Position) -> Raw<'a> {
        let root = self.roots[usize::from(id >= self.roots[1])];
        let known = |number| (number > 0).then_some(number);
        self.heap.make((id.index() - root.index(), known(line), known(column)))
    }

    /// `{kind, name, arity, place}` of what `id` declares or refers to.
    fn declaration(&self, id: NodeId, position: impl Fn(NodeId) -> Position) -> Raw<'a> {
        let (heap, tree, nil) = (self.heap, &self.forest.tree, Raw::from(atom::nil()));
        let (kind, id, arity) = match self.forest.bindings[id] {
            Binding::Variable(id) => (variable(), id, nil),
            Binding::Function(id) => (function(), id, heap.make(tree.nodes[id].arity)),
            Binding::Free { .. } => (free(), id, nil),
            Binding::None => return nil,
        };
        let name = match tree.nodes.kind(id) {
            Kind::Atom(key) => Some(key),
            kind => local_name(kind),
        };
        let name = name.and_then(|name| make_atom(heap, tree.pool.spelling(name)));
        heap.make_tuple(&[kind.into(), heap.make(name), arity, self.place(id, position(id))])
    }

    /// `{verdict, left, right}`, each side as `{row, column in the table, place, declaration}`.
    fn finding(&self, found: Finding, positions: &Positions) -> Raw<'a> {
        let heap = self.heap;
        let verdict = match found.verdict {
            Verdict::Reference => reference(),
            Verdict::Declaration => declaration(),
            Verdict::Difference | Verdict::Same => difference(),
        };
        let [left, right] = [found.left, found.right].map(|id| {
            let (row, column) = (heap.make(id.index() / ROW), heap.make(id.index() % ROW));
            let declared = self.declaration(id, |id| positions.own[id]);
            heap.make_tuple(&[row, column, self.place(id, positions.nearest[id]), declared])
        });
        heap.make_tuple(&[verdict.into(), left, right])
    }
}

scheduled! {
    fn equal / equal_dirty<'a>(heap, budget, left: Term<'a>, right: Term<'a>) {
        let Pair { forest, roots, .. } = Pair::read(heap, budget, [left, right])?;
        Ok(heap.make(compare::is_equal(&forest, roots[0], roots[1])))
    }
}

// Gives a list of pairs of declarations, or else `{table, findings}`.
scheduled! {
    fn isomorphism / isomorphism_dirty<'a>(heap, budget, left: Term<'a>, right: Term<'a>, settings: Settings) {
        let mut pair = Pair::read(heap, budget, [left, right])?;
        let form = pair.prepare(heap, settings);
        let writer = Writer { heap, forest: &pair.forest, roots: pair.roots };
        Ok(match compare::isomorphism(&pair.forest, form, pair.roots) {
            Ok(pairs) => {
                let write = |id| writer.declaration(id, |id| pair.own_position(heap, id));
                let pairs = pairs.into_iter().map(|(left, right)| heap.make_tuple(&[write(left), write(right)]));
                heap.make_list(&pairs.collect::<Vec<_>>())
            }
            Err(obstacles) => {
                let positions = pair.positions(heap);
                let findings: Vec<_> = obstacles.into_iter().map(|found| writer.finding(found, &positions)).collect();
                heap.make_tuple(&[pair.table(heap), heap.make_list(&findings)])
            }
        })
    }
}

pub struct Comparison {
    forest: Forest<'static>,
    roots: [NodeId; 2],
    positions: Positions,
    walk: Mutex<Walk>,
}

impl Resource for Comparison {}

// Gives `{table, comparison}`.
scheduled! {
    fn start_comparison / start_comparison_dirty<'a>(heap, budget, left: Term<'a>, right: Term<'a>, settings: Settings) {
        let mut pair = Pair::read(heap, budget, [left, right])?;
        let form = pair.prepare(heap, settings);
        let (table, positions) = (pair.table(heap), pair.positions(heap));
        let walk = Mutex::new(Walk::new(&pair.forest, form, pair.roots));
        let comparison = Comparison { forest: pair.forest.into_owned(), roots: pair.roots, positions, walk };
        Ok(heap.make_tuple(&[table, heap.make(ResourceArc::new(comparison))]))
    }
}

scheduled! {
    fn next_findings / next_findings_dirty<'a>(heap, budget, comparison: ResourceArc<Comparison>, count: usize) {
        let Comparison { forest, roots, positions, walk } = &*comparison;
        // Before the walk moves: a call that goes over its budget is made again.
        budget.spend(forest.tree.nodes.count())?;
        let mut walk = walk.lock().unwrap_or_else(PoisonError::into_inner);
        let writer = Writer { heap, forest, roots: *roots };
        let findings = std::iter::from_fn(|| walk.step(forest)).filter(|found| found.verdict != Verdict::Same);
        Ok(heap.make_list(&findings.take(count).map(|found| writer.finding(found, positions)).collect::<Vec<_>>()))
    }
}
