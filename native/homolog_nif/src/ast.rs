//! The NIFs behind `Homolog` and `Homolog.Normalizer`.

use crate::problem::Problem;
use crate::schedule::{Budget, scheduled};
use crate::term::{Decoded, Dialect, Encoder, Escaping, Heap, Observer, Raw, decode};
use homolog_core::normalize::{Numbering, Options, normalize as normal_form};
use homolog_core::outline::Outline;
use homolog_core::similarity;
use homolog_core::syntax::role::roles;
use homolog_core::tree::{Kind, PerNode};
use rustler::{Decoder, Error, NifResult, Term};

/// How many cells of an alignment's table cost as much as normalizing one node.
const CELLS_PER_UNIT: usize = 3;

/// `{abstract?, pipes?, variables?, escaping}`. A tuple, since reading a map with serde would
/// take a tenth of a whole call.
pub struct Settings {
    pub options: Options,
    pub escaping: Escaping,
}

impl<'a> Decoder<'a> for Settings {
    fn decode(term: Term<'a>) -> NifResult<Self> {
        let heap = Heap(term.get_env());
        let Some(&[literals, pipes, variables, escaping]) = heap.tuple(term.into()) else {
            return Err(Error::BadArg);
        };
        let options = Options {
            abstract_literals: heap.term(literals).decode()?,
            normalize_pipes: heap.term(pipes).decode()?,
            normalize_variables: heap.term(variables).decode()?,
        };
        Ok(Self { options, escaping: heap.term(escaping).decode()? })
    }
}

pub fn read<'a>(
    heap: Heap<'a>,
    budget: &mut Budget,
    ast: Term<'a>,
    escaping: Escaping,
    observer: &mut impl Observer<'a>,
) -> Result<Decoded<'a>, Problem<'a>> {
    decode(heap, ast.into(), Dialect { escaping, ..Dialect::AUTO }, budget, observer)
}

scheduled! {
    fn normalize / normalize_dirty<'a>(heap, budget, ast: Term<'a>, settings: Settings) {
        let Decoded { tree, inputs } = read(heap, budget, ast, settings.escaping, &mut ())?;
        let tree = normal_form(tree, settings.options);
        Encoder::new(heap, &tree.pool, inputs)?.bare(&tree.nodes)
    }
}

scheduled! {
    fn hash / hash_dirty<'a>(heap, budget, ast: Term<'a>, settings: Settings) {
        let tree = read(heap, budget, ast, settings.escaping, &mut ())?.tree;
        Ok(heap.make_binary(&homolog_core::hash::digest(&normal_form(tree, settings.options))))
    }
}

scheduled! {
    fn similarity / similarity_dirty<'a>(heap, budget, left: Term<'a>, right: Term<'a>, settings: Settings) {
        let mut outline = |ast| {
            let tree = read(heap, budget, ast, settings.escaping, &mut ())?.tree;
            Ok::<_, Problem>(similarity::prepare(tree, settings.options))
        };
        let (left, right) = (outline(left)?, outline(right)?);
        score(heap, budget, &left, &right)
    }
}

pub fn score<'a>(
    heap: Heap<'a>,
    budget: &mut Budget,
    left: &Outline,
    right: &Outline,
) -> Result<Raw<'a>, Problem<'a>> {
    budget.spend(left.0.len().saturating_mul(right.0.len()) / CELLS_PER_UNIT)?;
    Ok(heap.make(similarity::similarity(left, right).score()))
}

scheduled! {
    fn mass / mass_dirty<'a>(heap, budget, ast: Term<'a>) {
        let tree = read(heap, budget, ast, Escaping::Auto, &mut ())?.tree;
        Ok(heap.make(homolog_core::mass::mass(&tree.nodes)))
    }
}

scheduled! {
    fn strip_metadata / strip_metadata_dirty<'a>(heap, budget, ast: Term<'a>) {
        let Decoded { tree, inputs } = read(heap, budget, ast, Escaping::Auto, &mut ())?;
        Encoder::new(heap, &tree.pool, inputs)?.bare(&tree.nodes)
    }
}

scheduled! {
    fn normalize_variables / normalize_variables_dirty<'a>(heap, budget, ast: Term<'a>) {
        let mut originals = PerNode(Vec::new());
        let Decoded { tree, inputs } = read(heap, budget, ast, Escaping::Auto, &mut originals)?;
        let (nodes, roles) = (&tree.nodes, roles(&tree));
        let mut encoder = Encoder::new(heap, &tree.pool, inputs)?;
        let mut numbering = Numbering::default();
        let mut placeholders = PerNode::filled(nodes, None);
        for id in nodes.ids().filter(|&id| roles[id].is_variable(nodes.kind(id))) {
            if let Kind::Variable(variable) = nodes.kind(id) {
                placeholders[id] = Some(encoder.leaf(Kind::Placeholder(numbering.number(variable.identity())))?);
            }
        }
        Ok(encoder.patched(nodes, &originals, |id| placeholders[id]))
    }
}
