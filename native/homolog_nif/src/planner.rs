//! The NIFs behind suggestions and `mix clones --fix`. Each may answer with what it needs first:
//! `{:trees, texts}` or `{:layouts, snippets}`.

use crate::files::path_term;
use crate::parsed::parsed;
use crate::plain::Plain;
use crate::records::{self, atom, variant};
use crate::schedule::{Budget, Bulky, run};
use crate::workspace::Opened;
use homolog_clones::{Family, with_parts};
use homolog_core::source::ParserQuirks;
use homolog_workspace::fix::{
    Advice, Edited, Fixed, Home, Need, Orders, Planner, Refusal, Round, Snippet,
};
use rustc_hash::FxHashMap;
use rustler::{Atom, Encoder, Env, Error, NifResult, Resource, ResourceArc, Term};
use std::sync::Arc;

/// A planner, and the clones of the report that it came with.
pub struct Planning(Bulky<(Planner, Vec<Arc<Family>>)>);

impl Resource for Planning {}

impl Planning {
    pub fn new(planner: Planner, clones: Vec<Arc<Family>>) -> Self {
        Self(Bulky::new((planner, clones)))
    }

    fn planner(&self) -> &Planner {
        &self.0.0
    }
}

/// The file, the margin and the code.
type SnippetTerm = (String, String, String);

fn need(env: Env<'_>, need: Need) -> Term<'_> {
    match need {
        Need::Trees(texts) => (atom(env, "trees"), texts).encode(env),
        Need::Layouts(snippets) => {
            let snippets: Vec<_> =
                snippets.into_iter().map(|it| (it.file, it.margin, it.code)).collect();
            (atom(env, "layouts"), snippets).encode(env)
        }
    }
}

fn reason(env: Env, refusal: Refusal) -> Atom {
    if let Refusal::Unsafe(reason) = refusal { variant(env, reason) } else { variant(env, refusal) }
}

/// `ast` is nil if Elixir cannot parse `text` either.
#[rustler::nif(schedule = "DirtyCpu")]
fn supply_tree<'a>(
    env: Env<'a>,
    planning: ResourceArc<Planning>,
    text: &'a str,
    ast: Term<'a>,
    quirks: Plain<ParserQuirks>,
) -> Term<'a> {
    run(env, Budget::unlimited(), |heap, budget| {
        planning.planner().supply_tree(text, parsed(heap, budget, text, ast, quirks.value).ok());
        Ok(heap.make(text.len()))
    })
}

#[rustler::nif(schedule = "DirtyCpu")]
fn supply_layouts(planning: ResourceArc<Planning>, layouts: Vec<(SnippetTerm, String)>) -> usize {
    let supply = |((file, margin, code), formatted)| {
        planning.planner().supply_layout(Snippet { file, margin, code }, formatted)
    };
    layouts.into_iter().map(supply).count()
}

/// Gives `{:advice, list}`, with a suggestion and the reason for a refusal for each id.
#[rustler::nif(schedule = "DirtyCpu")]
fn advise<'a>(
    env: Env<'a>,
    planning: ResourceArc<Planning>,
    ids: Vec<&str>,
) -> NifResult<Term<'a>> {
    let (planner, clones) = &*planning.0;
    let by_id: FxHashMap<_, _> =
        with_parts(clones).map(|family| (family.id.as_str(), family)).collect();
    let families: Option<Vec<_>> = ids.iter().map(|id| by_id.get(id).copied().cloned()).collect();
    let term = |Advice { suggestion, refusal, .. }: &Advice| {
        (records::suggestion(env, suggestion.as_ref()), refusal.map(|it| reason(env, it)))
    };
    Ok(match planner.advise(&families.ok_or(Error::BadArg)?) {
        Ok(advice) => {
            (atom(env, "advice"), advice.iter().map(term).collect::<Vec<_>>()).encode(env)
        }
        Err(needed) => need(env, needed),
    })
}

/// A planner for `plan_round`, which knows the workspace as it is now.
#[rustler::nif(schedule = "DirtyCpu")]
fn start_fixing(
    workspace: ResourceArc<Opened>,
    orders: Plain<Orders>,
) -> NifResult<ResourceArc<Planning>> {
    Ok(Planning::new(workspace.lock()?.planner(orders.value), Vec::new()).into())
}

/// Gives `{:fixed, [{clone, suggestion, claim, [{name, path, before, after}]}]}` or
/// `{:left, [{clone, reason}]}`. `only` is a clone's id, and `home` is `{module, file, text}`.
#[rustler::nif(schedule = "DirtyCpu")]
fn plan_round<'a>(
    env: Env<'a>,
    planning: ResourceArc<Planning>,
    workspace: ResourceArc<Opened>,
    only: Option<&str>,
    home: Option<(String, &str, String)>,
) -> NifResult<Term<'a>> {
    planning.planner().follow(&*workspace.lock()?);
    let clones: Vec<_> = match only {
        Some(id) => workspace.lock()?.findings().find(id).into_iter().cloned().collect(),
        None => workspace.lock()?.findings().clones(),
    };
    let home = home.map(|(module, file, text)| Home::new(module, file, text));
    Ok(match planning.planner().round(&clones, home.as_ref()) {
        Ok(Round::Fixed(fixed)) => {
            let edit = |Edited { before, after }: &Edited| {
                (
                    &before.name,
                    path_term(env, &before.path),
                    &*before.saved(before.editable()),
                    after,
                )
                    .encode(env)
            };
            let fix = |Fixed { family, suggestion, claim, edits }: &Fixed| {
                let claim = (
                    &claim.module,
                    &claim.name,
                    claim.arity,
                    &claim.retired,
                    &claim.rendering,
                    &claim.querying,
                )
                    .encode(env);
                let edits = Vec::from_iter(edits.iter().map(edit));
                (
                    records::clone(env, family, None),
                    records::suggestion(env, suggestion.as_ref()),
                    claim,
                    edits,
                )
            };
            (atom(env, "fixed"), Vec::from_iter(fixed.iter().map(fix))).encode(env)
        }
        Ok(Round::Left(left)) => {
            let left = left.iter().map(|(family, refusal)| {
                (records::clone(env, family, None), reason(env, *refusal))
            });
            (atom(env, "left"), left.collect::<Vec<_>>()).encode(env)
        }
        Err(needed) => need(env, needed),
    })
}
