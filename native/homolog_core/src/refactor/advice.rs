//! Suggests a macro or a behaviour. These need judgement, so they are never applied.

use super::naming::{self, Visibility};
use super::site::{self, Site};
use super::source::Signature;
use super::template::{Template, block, call, cut};
use super::{Kind, Plan, Refusal, Request, Suggestion};

const MIN_IMPLEMENTATIONS: usize = 3;
const MAX_MACRO_PARAMETERS: usize = 8;

/// Adds a suggestion to a refused `plan`, if it has none and one can be built.
pub fn improve(request: &Request, sites: &[Site], plan: Plan) -> Plan {
    use Refusal::*;
    let suggestion =
        plan.suggestion.or_else(|| behaviour(request, sites)).or_else(|| match plan.fix {
            Err(
                PatternDiffers | MacroArgumentDiffers | UnknownMacro | Evaluation | Environment
                | OutsideFunction,
            ) => {
                let are_alike = sites.iter().all(|site| site.roots.len() == sites[0].roots.len());
                let is_code = |site: &Site| {
                    request.sources[site.file].name(site.roots[0]) != "->"
                        && request.sources[site.file].signature(site.roots[0]).is_none()
                };
                let readings = (are_alike && is_code(&sites[0]))
                    .then(|| sites.to_vec())
                    .into_iter()
                    .chain(site::readings(request.sources, sites));
                readings
                    .filter(|reading| !reading[0].is_function)
                    .find_map(|reading| extracted_macro(request, &reading))
            }
            _ => None,
        });
    Plan { suggestion, ..plan }
}

fn extracted_macro(request: &Request, sites: &[Site]) -> Option<Suggestion> {
    let template = Template::new(request.sources, sites);
    let (source, piece) = (template.source(0), &template.pieces[0]);
    let is_closed =
        |id| source.nodes().span(id).all(|it| piece.inner(crate::tree::NodeId::new(it)).is_none());
    let shared = piece.ids().filter(|&id| template.is_shared(0, id)).count();
    let is_worth_it = (1..=MAX_MACRO_PARAMETERS).contains(&template.names.len().max(1))
        && 4 * shared >= 3 * piece.ids().count();
    (is_worth_it
        && shared > 4 * template.names.len()
        && template.differences(0).all(is_closed)
        && !piece.ids().any(|id| source.name(id) == "unquote"))
    .then_some(())?;
    let body = cut(
        source,
        sites[0].range(source)?,
        &template.edits(|name| format!("unquote({name})"), Vec::new())?,
    )?;
    let name = naming::function(request.sources, sites, &[], Visibility::Public);
    let mut calls = vec![None; request.fragments.len()];
    for (side, site) in sites.iter().enumerate() {
        calls[site.index] = Some(call(&name, &template.arguments(side)?));
    }
    let code = block(&format!("defmacro {}", call(&name, &template.names)), &block("quote", &body));
    Some(Suggestion {
        kind: Kind::ExtractMacro,
        name,
        parameters: template.names,
        returns: Vec::new(),
        code,
        calls,
    })
}

/// Suggests a behaviour where many modules repeat the same public functions.
fn behaviour(request: &Request, sites: &[Site]) -> Option<Suggestion> {
    let public = |site: &Site| {
        let source = request.sources[site.file];
        let mut found: Vec<_> = site
            .roots
            .iter()
            .filter(|&&id| source.name(id) == "def")
            .filter_map(|&id| source.signature(id))
            .collect();
        found.dedup();
        found
    };
    let (functions, source) = (public(&sites[0]), request.sources[sites[0].file]);
    let are_apart = sites
        .windows(2)
        .all(|pair| (pair[0].file, pair[0].module) != (pair[1].file, pair[1].module));
    (sites.len() >= MIN_IMPLEMENTATIONS
        && are_apart
        && !functions.is_empty()
        && sites.iter().all(|site| public(site) == functions))
    .then_some(())?;
    let capital = |word: &str| {
        word.chars()
            .take(1)
            .flat_map(char::to_uppercase)
            .chain(word.chars().skip(1))
            .filter(|it| it.is_alphanumeric())
            .collect::<String>()
    };
    let name = functions[0].name.split('_').map(capital).collect::<String>() + "Behaviour";
    let callback = |&Signature { name, arity }: &Signature| {
        format!("@callback {} :: term()\n", call(name, &vec!["term()".into(); arity as usize]))
    };
    let defaults = format!(
        "@behaviour {name}\n\n{}\n\ndefoverridable {name}",
        cut(source, sites[0].range(source)?, &[])?
    );
    let using = block("defmacro __using__(_options)", &block("quote", &defaults));
    let code = block(
        &format!("defmodule {name}"),
        &format!("{}\n{using}", functions.iter().map(callback).collect::<String>()),
    );
    let calls = vec![Some(format!("use {name}")); sites.len()];
    Some(Suggestion {
        kind: Kind::Behaviour,
        name,
        parameters: Vec::new(),
        returns: Vec::new(),
        code,
        calls,
    })
}
