//! The NIFs behind `Homolog.Rewrite`, on ASTs and on source.

use crate::parsed::parsed;
use crate::plain::Plain;
use crate::problem::Problem;
use crate::records::variant;
use crate::schedule::{Budget, run, scheduled};
use crate::term::{Decoded, Dialect, Encoder, Heap, Hints, InputTerms, Raw, decode_all, make_atom};
use homolog_core::limits::TooLarge;
use homolog_core::rewrite::text::{self, Written, meaning, splice};
use homolog_core::rewrite::{Match, Refusal, Rewriter};
use homolog_core::source::{ByteRange, ParserQuirks, TextRange};
use homolog_core::tree::{NodeId, PerNode, Tree};
use rustler::types::atom;
use rustler::{Env, Term};

rustler::atoms!(matches_everything, unbound, replaced = "__homolog_replaced__");

impl From<TooLarge> for Problem<'_> {
    fn from(_: TooLarge) -> Self {
        Self::TooMuchGrowth
    }
}

/// `trees` is the subject, and then each rule as a list of its sides.
fn read<'a>(
    heap: Heap<'a>,
    budget: &mut Budget,
    trees: Term<'a>,
    terms: &mut PerNode<Raw<'a>>,
) -> Result<(Result<Rewriter<'a>, Refusal>, InputTerms<'a>), Problem<'a>> {
    let roots: Vec<_> = heap.elements(trees.into()).collect();
    if roots.iter().skip(1).any(|&sides| heap.cell(sides).is_none()) {
        return Err(Problem::NotAst(trees.into(), heap.make_list(&[])));
    }
    let mut seen = (terms, Hints::default());
    let Decoded { tree, inputs } = decode_all(heap, &roots, Dialect::AUTO, budget, &mut seen)?;
    Ok((Rewriter::new(seen.1.into_forest_with_aliases(heap, tree)), inputs))
}

/// For rules that `check_rule` has passed.
fn checked<T>(rules: Term<'_>, read: Result<T, Refusal>) -> Result<T, Problem<'_>> {
    read.or(Err(Problem::NotAst(rules.into(), Term::list_new_empty(rules.get_env()).into())))
}

/// At worst every node matches, and each match is checked against all that is below it.
fn charge<'a>(budget: &mut Budget, rewriter: &Rewriter) -> Result<(), Problem<'a>> {
    let nodes = rewriter.forest.tree.nodes.count();
    budget.spend(nodes.saturating_mul(nodes) / 16)
}

// Gives nil, `:matches_everything` or `{:unbound, variable}`.
scheduled! {
    fn check_rule / check_rule_dirty<'a>(heap, budget, trees: Term<'a>) {
        let mut terms = PerNode::<Raw>::default();
        Ok(match read(heap, budget, trees, &mut terms)?.0 {
            Ok(_) => atom::nil().into(),
            Err(Refusal::MatchesEverything) => matches_everything().into(),
            Err(Refusal::Unbound(id)) => heap.make_entry(unbound(), terms[id]),
        })
    }
}

// Gives `{nodes, [{name, node}]}` for each match.
scheduled! {
    fn search / search_dirty<'a>(heap, budget, trees: Term<'a>) {
        let mut terms = PerNode::<Raw>::default();
        let rewriter = checked( trees, read(heap, budget, trees, &mut terms)?.0)?;
        charge(budget, &rewriter)?;
        let write = |found: &Match| {
            let nodes: Vec<_> = found.nodes.iter().map(|&id| terms[id]).collect();
            heap.make_tuple(&[heap.make_list(&nodes), bindings(heap, &rewriter, found, |id| terms[id])])
        };
        Ok(heap.make_list(&rewriter.search().iter().map(write).collect::<Vec<_>>()))
    }
}

fn bindings<'a>(
    heap: Heap<'a>,
    rewriter: &Rewriter,
    found: &Match,
    write: impl Fn(NodeId) -> Raw<'a>,
) -> Raw<'a> {
    let names = rewriter.rules[found.rule].variables.iter();
    let names = names.filter_map(|&name| make_atom(heap, rewriter.forest.tree.pool.spelling(name)));
    let pairs = names.zip(&found.values).map(|(name, &value)| heap.make_entry(name, write(value)));
    heap.make_list(&pairs.collect::<Vec<_>>())
}

// Gives `[tree]`, or `[]` if nothing matches. Each replacement stands in
// `{marker, [{marker, {the last node replaced, the nodes dropped}}], [replacement]}`.
scheduled! {
    fn rewrite / rewrite_dirty<'a>(heap, budget, trees: Term<'a>) {
        let mut terms = PerNode::<Raw>::default();
        let (rewriter, inputs) = read(heap, budget, trees, &mut terms)?;
        let mut rewriter = checked( trees, rewriter)?;
        charge(budget, &rewriter)?;
        let plan = rewriter.plan(|_, _| true);
        if plan.sites.is_empty() {
            return Ok(heap.make_list(&[]));
        }
        // Only building tells how large the result is.
        budget.spend(if plan.sites.len() > 4 { usize::MAX / 2 } else { 0 })?;
        let built = rewriter.build(&plan)?;
        let (Tree { nodes, pool }, mut sites) = (&rewriter.forest.tree, built.replaced.iter().rev().peekable());
        let tree = Encoder::new(heap, pool, inputs)?.derived(&built.nodes, nodes, &terms, |id, mut term| {
            while let Some(&(_, index)) = sites.next_if(|(root, _)| *root == id) {
                let dropped: Vec<_> = rewriter.dropped(&plan.sites[index]).map(|id| terms[id]).collect();
                let last = terms[plan.sites[index].found.last()];
                let old = heap.make_tuple(&[last, heap.make_list(&dropped)]);
                term = heap.make_tuple(&[replaced().into(), heap.make_list(&[heap.make_entry(replaced(), old)]), heap.make_list(&[term])]);
            }
            term
        })?;
        Ok(heap.make_list(&[tree]))
    }
}

fn write_range(heap: Heap<'_>, TextRange { start, end }: TextRange) -> Raw<'_> {
    heap.make((start.line, start.column, end.line, end.column))
}

/// A text, and its tree from `Homolog.Source.Parser.for_scan/1` or `nil` for the core's parser.
type Source<'a> = (&'a str, Term<'a>);

fn written<'a>(
    heap: Heap<'a>,
    (text, ast): Source<'a>,
    quirks: ParserQuirks,
) -> Result<Written<'a>, Problem<'a>> {
    Ok((text, parsed(heap, &mut Budget::unlimited(), text, ast, quirks)?))
}

/// Gives `{range, bytes, [{name, bytes}]}` for each match, where `bytes` is `{start, length}`.
#[rustler::nif(schedule = "DirtyCpu")]
fn search_source<'a>(
    env: Env<'a>,
    source: Source<'a>,
    pattern: Source<'a>,
    quirks: Plain<ParserQuirks>,
) -> Term<'a> {
    run(env, Budget::unlimited(), |heap, _| {
        let written = |source| written(heap, source, quirks.value);
        let read = text::read(written(source)?, vec![[written(pattern)?]]);
        let (rewriter, sheets) = checked(pattern.1, read)?;
        let write = |found: &Match| {
            let range = sheets.span(found.first()).join(sheets.span(found.last()));
            let bytes = |range: ByteRange| heap.make((range.start, range.end - range.start));
            let values = bindings(heap, &rewriter, found, |id| bytes(sheets.span(id)));
            heap.make_tuple(&[write_range(heap, sheets.locate(range)), bytes(range), values])
        };
        Ok(heap.make_list(&rewriter.search().iter().map(write).collect::<Vec<_>>()))
    })
}

/// Each rule is `{pattern, replacement}`. Gives `{changed, left alone}`, where `changed` is nil or
/// `{text, its meaning, number of matches}`.
#[rustler::nif(schedule = "DirtyCpu")]
fn rewrite_source<'a>(
    env: Env<'a>,
    source: Source<'a>,
    rules: Vec<(Source<'a>, Source<'a>)>,
    quirks: Plain<ParserQuirks>,
) -> Term<'a> {
    run(env, Budget::unlimited(), |heap, _| {
        let written = |source| written(heap, source, quirks.value);
        let sides = |&(pattern, replacement)| Ok([written(pattern)?, written(replacement)?]);
        let read =
            text::read(written(source)?, rules.iter().map(sides).collect::<Result<_, Problem>>()?);
        let (mut rewriter, sheets) = checked(source.1, read)?;
        let plan = rewriter.plan(|rewriter, found| sheets.is_writable(rewriter, found));
        let left_alone = plan.left_alone.iter().map(|&(id, hazard)| {
            let range = write_range(heap, sheets.locate(sheets.span(id)));
            heap.make_entry(variant(env, hazard), range)
        });
        let left_alone = heap.make_list(&left_alone.collect::<Vec<_>>());
        if plan.sites.is_empty() {
            return Ok(heap.make_tuple(&[atom::nil().into(), left_alone]));
        }
        let (nodes, text) = (rewriter.build(&plan)?.nodes, splice(&rewriter, &sheets, &plan)?);
        let changed =
            (text, meaning(Tree { nodes, pool: rewriter.forest.tree.pool }), plan.sites.len());
        Ok(heap.make_tuple(&[heap.make(changed), left_alone]))
    })
}

#[rustler::nif(schedule = "DirtyCpu")]
fn source_meaning<'a>(env: Env<'a>, source: Source<'a>) -> Term<'a> {
    // Quirks only move positions, which are no part of a meaning.
    run(env, Budget::unlimited(), |heap, _| {
        Ok(heap.make(meaning(written(heap, source, ParserQuirks::default())?.1.tree)))
    })
}

#[rustler::nif(schedule = "DirtyCpu")]
fn unified_diff(old: &str, new: &str) -> String {
    homolog_core::source::differences::unified(old, new)
}
