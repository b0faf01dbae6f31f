//! The NIFs behind `Homolog.Meta`.

mod atoms;
mod decode;
mod encode;
mod from_elixir;
mod quoted;

#[cfg(feature = "languages")]
pub use {encode::encode, from_elixir::Settings, quoted::encode as encode_quoted};

use crate::ast;
use crate::problem::Problem;
use crate::schedule::{Budget, scheduled};
use crate::term::{Heap, Raw};
use homolog_core::meta::elixir::{Purpose, to_quoted};
use homolog_core::meta::project::{VERSION_TAG, project};
use homolog_core::meta::validate::validate;
use homolog_core::meta::{Fault, Layer, Meta, Step, Type};
use homolog_core::normalize::normalize;
use homolog_core::tree::{PerNode, Tree};
use homolog_core::{hash, mass, similarity};
use rustler::Term;

rustler::atoms!(nonconforming, untranslatable, core_layer = "core", extended, native);

pub struct Read<'a> {
    pub meta: Meta<'a>,
    terms: PerNode<Raw<'a>>,
}

impl<'a> Read<'a> {
    pub fn untranslatable(&self, heap: Heap<'a>, fault: Fault) -> Problem<'a> {
        self.problem(heap, untranslatable(), fault)
    }

    fn problem(&self, heap: Heap<'a>, reason: rustler::Atom, fault: Fault) -> Problem<'a> {
        let step = |step| match step {
            Step::Key(key) => atoms::vocabulary(heap).keys[key as usize].into(),
            Step::Index(index) => heap.make(index),
        };
        let path: Vec<_> = self.meta.path(fault.node).into_iter().map(step).collect();
        let around = self.meta.ids().rfind(|&id| {
            (id..self.meta.after(id)).contains(&fault.node) && self.meta[id].location.start.line > 0
        });
        let start = around.map(|id| self.meta[id].location.start).unwrap_or_default();
        let place = heap.make((start.line, start.column));
        let details =
            [heap.make(fault.message), heap.make_list(&path), self.terms[fault.node], place];
        Problem::Node(reason, heap.make_tuple(&details))
    }
}

pub fn conforming<'a>(
    heap: Heap<'a>,
    budget: &mut Budget,
    ast: Term<'a>,
) -> Result<Read<'a>, Problem<'a>> {
    let read = decode::decode(heap, ast.into(), budget)?;
    match validate(&read.meta) {
        Ok(_) => Ok(read),
        Err(fault) => Err(read.problem(heap, nonconforming(), fault)),
    }
}

fn projected<'a>(
    heap: Heap<'a>,
    budget: &mut Budget,
    ast: Term<'a>,
) -> Result<Tree<'static>, Problem<'a>> {
    let meta = conforming(heap, budget, ast)?.meta;
    budget.spend(2 * meta.count())?;
    Ok(project(&meta))
}

// Gives `{layer, depth, [{type, count}]}`.
scheduled! {
    fn meta_validate / meta_validate_dirty<'a>(heap, budget, ast: Term<'a>) {
        let read = decode::decode(heap, ast.into(), budget)?;
        let summary = validate(&read.meta).map_err(|fault| read.problem(heap, nonconforming(), fault))?;
        let layer = match summary.layer {
            Layer::Core => core_layer(),
            Layer::Extended => extended(),
            Layer::Native => native(),
        };
        let counts = Type::ALL.iter().zip(summary.counts).filter(|(kind, count)| kind.layer().is_some() && *count > 0);
        let counts: Vec<_> = counts.map(|(&kind, count)| (atoms::vocabulary(heap).types[kind as usize], count)).collect();
        Ok(heap.make((layer, summary.depth, counts)))
    }
}

scheduled! {
    fn meta_to_quoted / meta_to_quoted_dirty<'a>(heap, budget, ast: Term<'a>, is_for_source: bool) {
        let read = conforming(heap, budget, ast)?;
        budget.spend(2 * read.meta.count())?;
        let purpose = if is_for_source { Purpose::Source } else { Purpose::Ast };
        let quoted = to_quoted(&read.meta, purpose).map_err(|fault| read.untranslatable(heap, fault))?;
        quoted::encode(heap, &quoted, purpose)
    }
}

scheduled! {
    fn meta_equivalent / meta_equivalent_dirty<'a>(heap, budget, left: Term<'a>, right: Term<'a>) {
        let (left, right) = (projected(heap, budget, left)?, projected(heap, budget, right)?);
        Ok(heap.make(hash::digest(&left) == hash::digest(&right)))
    }
}

scheduled! {
    fn meta_hash / meta_hash_dirty<'a>(heap, budget, ast: Term<'a>, settings: ast::Settings) {
        let tree = normalize(projected(heap, budget, ast)?, settings.options);
        Ok(heap.make_binary(&hash::digest_after(VERSION_TAG, &tree)))
    }
}

scheduled! {
    fn meta_mass / meta_mass_dirty<'a>(heap, budget, ast: Term<'a>) {
        Ok(heap.make(mass::mass(&projected(heap, budget, ast)?.nodes)))
    }
}

scheduled! {
    fn meta_similarity / meta_similarity_dirty<'a>(heap, budget, left: Term<'a>, right: Term<'a>, settings: ast::Settings) {
        let left = similarity::prepare(projected(heap, budget, left)?, settings.options);
        let right = similarity::prepare(projected(heap, budget, right)?, settings.options);
        ast::score(heap, budget, &left, &right)
    }
}
