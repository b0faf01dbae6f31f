//! Suggests a macro or a behaviour. These need judgement, so they are never applied.

use super::naming;
use super::site::{self, Site};
use super::source::Signature;
use super::template::{Template, block, call, cut};
use super::{Kind, Plan, Refusal, Request, Suggestion};

const MIN_IMPLEMENTATIONS: usize = 3;
const MAX_MACRO_PARAMETERS: usize = 8;

/// Adds a suggestion to a refused `plan`, if it has none and one can be built.
pub fn improve(request: &Request, sites: &[Site], plan: Plan) -> Plan {
    let suggestion = plan.suggestion.or_else(|| behaviour(request, sites));
    let suggestion = suggestion.or_else(|| any_macro(request, sites, *plan.fix.as_ref().err()?));
    Plan { suggestion, ..plan }
}

/// Suggests a macro for the first reading that allows one, if a macro can avoid `refusal`.
fn any_macro(request: &Request, sites: &[Site], refusal: Refusal) -> Option<Suggestion> {
    use Refusal::*;
    let is_syntax = matches!(refusal, PatternDiffers | MacroArgumentDiffers | UnknownMacro);
    (is_syntax || matches!(refusal, Evaluation | Environment | OutsideFunction)).then_some(())?;
    let (source, first) = (request.sources[sites[0].file], sites[0].roots[0]);
    let is_clause = source.name(first) == "->" || source.signature(first).is_some();
    let are_alike = sites.iter().all(|site| site.roots.len() == sites[0].roots.len());
    let whole = (are_alike && !is_clause).then(|| sites.to_vec());
    let readings = whole.into_iter().chain(site::readings(request.sources, sites));
    readings
        .filter(|it| !it[0].is_function && it.iter().all(|site| site.subject.is_none()))
        .find_map(|it| extracted_macro(request, &it))
}

fn extracted_macro(request: &Request, sites: &[Site]) -> Option<Suggestion> {
    let template = Template::new(request.sources, sites);
    let (source, piece) = (template.source(0), &template.pieces[0]);
    let shared = piece.ids().filter(|&id| template.is_shared(0, id)).count();
    let is_worth_it = template.names.len() <= MAX_MACRO_PARAMETERS
        && 4 * shared >= 3 * piece.ids().count()
        && shared > 4 * template.names.len();
    // An argument cannot see a variable that the macro declares.
    let is_closed = |id| source.subtree(id).all(|it| piece.inner(it).is_none());
    let has_unquote = || piece.ids().any(|id| source.name(id) == "unquote");
    (is_worth_it && template.differences(0).all(is_closed) && !has_unquote()).then_some(())?;
    let edits = template.edits(|name| format!("unquote({name})"), Vec::new())?;
    let body = cut(source, sites[0].range(source)?, &edits)?;
    let name = naming::function(&template, &[], |_| false)?;
    let mut calls = vec![None; request.fragments.len()];
    for (side, site) in sites.iter().enumerate() {
        calls[site.index] = Some(call(&name, &template.arguments(side)?));
    }
    let (parameters, returns) = (template.names, Vec::new());
    let code = block(&format!("defmacro {}", call(&name, &parameters)), &block("quote", &body));
    Some(Suggestion { kind: Kind::ExtractMacro, name, parameters, returns, code, calls })
}

/// Suggests a behaviour where many modules repeat the same public functions.
fn behaviour(request: &Request, sites: &[Site]) -> Option<Suggestion> {
    let public = |site: &Site| {
        let source = request.sources[site.file];
        let clauses = site.roots.iter().filter(|&&id| source.name(id) == "def");
        let mut found: Vec<_> = clauses.filter_map(|&id| source.signature(id)).collect();
        found.dedup();
        found
    };
    let (functions, source) = (public(&sites[0]), request.sources[sites[0].file]);
    let module = |site: &Site| (site.file, site.module);
    let are_apart = sites.windows(2).all(|pair| module(&pair[0]) != module(&pair[1]));
    let are_alike = sites.iter().all(|site| public(site) == functions);
    (sites.len() >= MIN_IMPLEMENTATIONS && are_apart && are_alike).then_some(())?;
    let capital = |word: &str| {
        let first = word.chars().take(1).flat_map(char::to_uppercase);
        first.chain(word.chars().skip(1)).filter(|it| it.is_alphanumeric()).collect::<String>()
    };
    let name = functions.first()?.name.split('_').map(capital).collect::<String>() + "Behaviour";
    let callback = |&Signature { name, arity }: &Signature| {
        format!("@callback {} :: term()\n", call(name, &vec!["term()".into(); arity as usize]))
    };
    let callbacks: String = functions.iter().map(callback).collect();
    let copy = cut(source, sites[0].range(source)?, &[])?;
    let defaults = format!("@behaviour {name}\n\n{copy}\n\ndefoverridable {name}");
    let using = block("defmacro __using__(_options)", &block("quote", &defaults));
    let code = block(&format!("defmodule {name}"), &format!("{callbacks}\n{using}"));
    let calls = vec![Some(format!("use {name}")); sites.len()];
    let (parameters, returns) = Default::default();
    Some(Suggestion { kind: Kind::Behaviour, name, parameters, returns, code, calls })
}
