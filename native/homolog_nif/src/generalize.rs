//! The NIF behind `Homolog.Compare.generalize/2`.

use crate::problem::Problem;
use crate::schedule::scheduled;
use crate::term::{Dialect, Encoder, Hints, Raw, decode_all, make_atom};
use homolog_core::compare::generalize::{self, Piece};
use homolog_core::limits::MAX_NEW_ATOMS;
use homolog_core::syntax::definition_head;
use homolog_core::tree::{NodeId, PerNode};
use rustler::Atom;
use std::collections::HashMap;

// Gives `{templates, holes}`: the list of trees with holes in its first, and `{name, values}`.
scheduled! {
    fn generalize / generalize_dirty<'a>(heap, budget, trees: Term<'a>, prefix: &str, context: Atom) {
        let mut seen = (PerNode::<Raw>::default(), Hints::default());
        let trees: Vec<_> = heap.elements(trees.into()).collect();
        let decoded = decode_all(heap, &trees, Dialect::AUTO, budget, &mut seen)?;
        budget.spend(decoded.tree.nodes.count())?;
        let (terms, mut forest) = (seen.0, seen.1.into_forest(decoded.tree));
        let roots: Vec<_> = forest.tree.nodes.children(NodeId::ROOT).collect();
        roots.iter().for_each(|&root| drop(forest.resolve(root)));
        let (forest, nodes) = (&forest, &forest.tree.nodes);
        let piece = |&root| Piece { forest, roots: vec![root], function: definition_head(nodes, root), subject: None };
        let pieces: Vec<_> = roots.iter().map(piece).collect();
        let mut shared = generalize::generalize(&pieces);
        shared.parameters.retain(|it| !it.has_one_name(&pieces));
        if shared.parameters.len() > MAX_NEW_ATOMS {
            return Err(Problem::TooManyAtoms);
        }
        let encoder = Encoder::without_atom_count(heap, &forest.tree.pool, decoded.inputs);
        // A value must use the template's names for the variables that the template declares.
        let renaming: HashMap<_, _> =
            shared.declarations.iter().flat_map(|row| row[1..].iter().map(|&id| (id, terms[row[0]]))).collect();
        let renamed = encoder.patched_terms(nodes, &terms, |id| renaming.get(&forest.bindings[id].declaration()?).copied());
        let (mut variables, mut holes) = (HashMap::new(), Vec::new());
        for (index, parameter) in shared.parameters.iter().enumerate() {
            let name = heap.make(make_atom(heap, &format!("{prefix}{}", index + 1)));
            let variable = heap.make_tuple(&[name, heap.make_list(&[]), context.into()]);
            variables.extend(parameter.places.iter().map(|row| (row[0], variable)));
            let values: Vec<_> = parameter.places[0].iter().map(|&id| renamed[id]).collect();
            holes.push(heap.make_tuple(&[name, heap.make_list(&values)]));
        }
        let templates = encoder.patched(nodes, &terms, |id| variables.get(&id).copied());
        Ok(heap.make_tuple(&[templates, heap.make_list(&holes)]))
    }
}
