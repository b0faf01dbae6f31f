//! Plans one function for the copies: a new one, or the copy that already is one.

use super::moving::{self, Home};
use super::safety::{self, Checked};
use super::site::Site;
use super::template::{Template, block, call, cut};
use super::{Change, Kind, Plan, Record, Refusal, Request, Suggestion, naming};
use crate::compare::generalize::Row;
use crate::scope::Binding;
use crate::source::ByteRange;
use crate::source::edit::{Edit, margin};
use crate::syntax::definition_head;
use crate::syntax::role::Place;
use crate::tree::{NodeId, sym};

const MAX_PARAMETERS: usize = 10;
const MAX_RETURNS: usize = 4;

/// The nodes of a definition, besides its parameters and its body.
const DEFINITION_SIZE: usize = 5;

pub fn plan(request: &Request, sites: &[Site]) -> Plan {
    let template = Template::new(request.sources, sites);
    let built = check(&template).and_then(|()| build(request, &template));
    built.unwrap_or_else(Plan::refused)
}

fn check(template: &Template) -> Checked {
    let sides = || {
        (0..template.sites.len()).map(|side| (side, template.source(side), &template.pieces[side]))
    };
    sides().try_for_each(|(side, source, _)| safety::check_place(source, &template.sites[side]))?;
    for (side, source, piece) in sides() {
        safety::check_content(source, piece)?;
        let computed = template
            .differences(side)
            .map(|id| safety::check_difference(source, piece, id).map(usize::from));
        if computed.sum::<Result<usize, _>>()? > 1 {
            return Err(Refusal::Evaluation);
        }
    }
    if template.names.len() > MAX_PARAMETERS { Err(Refusal::TooManyParameters) } else { Ok(()) }
}

/// Whether code after one copy uses a variable that it declares.
fn outlives(template: &Template, side: usize, declaration: NodeId) -> bool {
    let (source, site) = (template.source(side), &template.sites[side]);
    let mut around =
        site.definition(source).into_iter().flat_map(|it| source.nodes().span(it)).map(NodeId::new);
    around.any(|id| {
        source.forest.bindings[id] == Binding::Variable(declaration)
            && !template.pieces[side].holds(id)
    })
}

/// The variables that later code needs back.
fn returned<'t>(template: &'t Template) -> Result<Vec<&'t Row>, Refusal> {
    let sides = 0..template.sites.len();
    let is_needed = |row: &&Row| sides.clone().any(|side| outlives(template, side, row[side]));
    let rows: Vec<_> = template.shared.declarations.iter().filter(is_needed).collect();
    // A value that is used cannot give way to the variables. In a last statement, that would also lose a tail call.
    let is_statement = |side: usize| {
        let (source, last) = (
            template.source(side),
            template.sites[side].roots[template.sites[side].roots.len() - 1],
        );
        let (nodes, parent) = (source.nodes(), source.parent(last));
        nodes.is_call(parent, sym::BLOCK) && nodes.after(last) != nodes.after(parent)
    };
    let is_hidden = |row: &&Row| template.source(0).name(row[0]).starts_with('_');
    if rows.len() > MAX_RETURNS {
        Err(Refusal::TooManyParameters)
    } else if rows.is_empty() || sides.clone().all(is_statement) && !rows.iter().any(is_hidden) {
        Ok(rows)
    } else {
        Err(Refusal::BindsAndGivesValue)
    }
}

/// If one copy is a function that the others can call: which parameter each of its own is.
fn as_function(template: &Template, side: usize) -> Option<Vec<usize>> {
    let (source, site) = (template.source(side), &template.sites[side]);
    let (nodes, definition) = (source.nodes(), site.definition(source)?);
    let is_plain = matches!(source.name(definition), "def" | "defp")
        && !source.text.contains("defoverridable")
        && !source.may_be_decorated(definition);
    (is_plain && template.differences(side).next().is_none()).then_some(())?;
    if site.is_function {
        return Some(Vec::new());
    }
    let head = definition_head(nodes, definition).filter(|&head| head == definition.next())?;
    let is_all = source.clauses(definition).len() == 1
        && nodes[nodes.after(head)].arity == 1
        && source.body(definition) == site.roots;
    let parameters = &template.shared.parameters;
    let index = |own| {
        parameters
            .iter()
            .position(|it| source.forest.bindings[it.places[0][side]] == Binding::Variable(own))
    };
    let order: Vec<_> = nodes.children(head).map(index).collect::<Option<_>>()?;
    (is_all && order.len() == parameters.len()).then_some(order)
}

fn tuple(names: &[String]) -> String {
    if let [only] = names { only.clone() } else { format!("{{{}}}", names.join(", ")) }
}

/// Names for the arguments of a function that only hands them on.
fn passed_on(template: &Template, side: usize) -> Vec<String> {
    let (source, mut names) = (template.source(side), Vec::<String>::new());
    let heads: Vec<_> = template.sites[side]
        .roots
        .iter()
        .filter_map(|&it| definition_head(source.nodes(), it))
        .collect();
    for index in 0..source.nodes()[heads[0]].arity as usize {
        // A name in a guarded clause says too little of the other clauses.
        let is_guarded = |head| source.nodes().is_call(source.parent(head), sym::WHEN);
        let general = heads.iter().filter(|&&head| heads.len() == 1 || !is_guarded(head));
        let own = general.filter_map(|&head| source.nodes().children(head).nth(index));
        let own = own.map(|it| source.nodes().call(it, sym::MATCH).map_or(it, |[_, name]| name));
        let name = own
            .filter(|&it| source.forest.bindings[it].is_variable())
            .map(|it| source.name(it).trim_start_matches('_'))
            .find(|it| it.starts_with(char::is_lowercase));
        names.push(naming::unique(name.unwrap_or("value"), |name| {
            names.iter().any(|it| it == name)
        }));
    }
    names
}

/// All the clauses of the first copy, under another name and with more parameters.
fn function_code(
    template: &Template,
    definer: &str,
    name: &str,
    mut edits: Vec<Edit>,
) -> Option<String> {
    let (source, site) = (template.source(0), &template.sites[0]);
    let (nodes, piece) = (source.nodes(), &template.pieces[0]);
    let start = |id, length: usize| {
        source.range(id).map(|it| ByteRange { end: it.start + length as u32, ..it })
    };
    for &clause in &site.roots {
        edits.push(Edit { range: start(clause, source.name(clause).len())?, text: definer.into() });
        let calls: Vec<_> =
            nodes.span(clause).map(NodeId::new).filter(|&id| piece.names_itself(id)).collect();
        let is_used = |index: usize| {
            calls.len() > 1
                || template.shared.parameters[index]
                    .places
                    .iter()
                    .any(|row| nodes.holds(clause, row[0]))
        };
        let more: String = template
            .names
            .iter()
            .enumerate()
            .map(|(index, it)| format!(", {}{it}", if is_used(index) { "" } else { "_" }))
            .collect();
        for &id in &calls {
            let (range, code) = (source.range(id)?, source.code(id)?);
            (code.starts_with(source.name(id))
                && (more.is_empty()
                    || code.ends_with(')') && source.forest.roles[id].place != Place::Fixed))
                .then_some(())?;
            edits.push(Edit { range: start(id, source.name(id).len())?, text: name.into() });
            let end = nodes
                .children(id)
                .last()
                .map_or(Some(range.end - 1), |last| source.range(last).map(|it| it.end))?;
            let text = if nodes[id].arity == 0 { more.trim_start_matches(", ") } else { &more };
            edits.extend(
                (!more.is_empty())
                    .then(|| Edit { range: ByteRange { start: end, end }, text: text.into() }),
            );
        }
    }
    cut(source, site.range(source)?, &template.edits(str::to_owned, edits)?)
}

fn body_code(
    template: &Template,
    head: &str,
    returns: &[&Row],
    mut edits: Vec<Edit>,
) -> Option<String> {
    let (source, site) = (template.source(0), &template.sites[0]);
    let (last, names) = (
        *site.roots.last()?,
        returns.iter().map(|row| source.name(row[0]).to_owned()).collect::<Vec<_>>(),
    );
    let ending = match (source.nodes().call(last, sym::MATCH), returns) {
        (_, []) => String::new(),
        // `a = b` and then `a` is `b`.
        (Some([target, _]), [only]) if only[0] == target => {
            let (range, code) = (source.range(last)?, source.code(last)?);
            let value = code.split_once('=')?.1.trim_start();
            edits.push(Edit {
                range: ByteRange { end: range.end - value.len() as u32, ..range },
                text: String::new(),
            });
            String::new()
        }
        _ => format!("\n{}", tuple(&names)),
    };
    let code = cut(source, site.range(source)?, &template.edits(str::to_owned, edits)?)?;
    Some(block(head, &if source.is_bare_list(last) { format!("[{code}]") } else { code + &ending }))
}

/// Whether the code is smaller afterwards, which is also why fixing comes to an end.
fn gains(template: &Template, returns: usize, is_new: bool) -> bool {
    let size = |side: usize, id: NodeId| template.source(side).nodes()[id].size as usize;
    let whole = |side: usize| {
        template.sites[side].roots.iter().map(|&root| size(side, root)).sum::<usize>()
    };
    let call = |side: usize| {
        let wrapper = if template.sites[side].is_function {
            DEFINITION_SIZE + 2 * passed_on(template, side).len()
        } else {
            0
        };
        4 + wrapper
            + returns
            + template
                .shared
                .parameters
                .iter()
                .map(|it| size(side, it.places[0][side]))
                .sum::<usize>()
    };
    let sides = usize::from(!is_new)..template.sites.len();
    let added =
        if is_new { whole(0) + DEFINITION_SIZE + template.names.len() + returns } else { 0 };
    sides.clone().map(whole).sum::<usize>() > added + sides.map(call).sum::<usize>()
}

/// Puts `text` in the place of one copy, below the comments that would go with it.
fn replace(
    template: &Template,
    side: usize,
    text: &str,
    keeps_comments: bool,
) -> Option<Vec<Change>> {
    let (source, site) = (template.source(side), &template.sites[side]);
    let (range, file) = (site.range(source)?, site.file);
    let passed =
        template.shared.parameters.iter().filter_map(|it| source.range(it.places[0][side]));
    let mut comments: Vec<_> = source.comments_in(range).filter(|_| keeps_comments).collect();
    passed
        .flat_map(|it| source.comments_in(it))
        .for_each(|own| comments.retain(|it| !std::ptr::eq(*it, own)));
    let start = source.lines.start(source.lines.line(range.start))
        + margin(&source.text, range.start).len() as u32;
    let comments = Edit {
        range: ByteRange { start, end: start },
        text: comments.iter().map(|it| format!("{it}\n")).collect(),
    };
    Some(vec![
        Change::at(source, file, comments, false),
        Change::at(source, file, Edit { range, text: text.into() }, true),
    ])
}

fn build(request: &Request, template: &Template) -> Result<Plan, Refusal> {
    let (sites, returns) = (template.sites, returned(template)?);
    let home = Home::of(request, template)?;
    let is_at_home = |side: usize| home.as_ref().is_some_and(|home| home.holds(&sites[side]));
    let can_be_called = |side: usize| {
        let is_public = sites[side]
            .definition(template.source(side))
            .is_some_and(|it| template.source(side).name(it) == "def");
        returns.is_empty()
            && (is_at_home(side) || home.is_none())
            && (is_public || (0..sites.len()).all(is_at_home))
    };
    let existing = (0..sites.len())
        .filter(|&side| can_be_called(side))
        .find_map(|side| Some((side, as_function(template, side)?)));
    if !gains(template, returns.len(), existing.is_none()) {
        return Err(Refusal::NoGain);
    }
    let is_local = (0..sites.len()).all(is_at_home);
    let names: Vec<_> =
        returns.iter().map(|row| template.source(0).name(row[0]).to_owned()).collect();
    let name = match &existing {
        Some((side, _)) => sites[*side]
            .definition(template.source(*side))
            .and_then(|it| template.source(*side).signature(it))
            .map_or("", |it| it.0)
            .into(),
        None => {
            naming::unique(&naming::function(template.sources, sites, &names, !is_local), |name| {
                home.as_ref().is_some_and(|it| it.uses(name))
            })
        }
    };
    let (definer, aliases) = if is_local {
        ("defp", Vec::new())
    } else {
        ("def", moving::full_names(template, home.as_ref()))
    };
    let code = match (&existing, sites[0].is_function) {
        (Some(_), _) => Some(String::new()),
        (None, true) => function_code(template, definer, &name, aliases),
        (None, false) => body_code(
            template,
            &format!("{definer} {}", call(&name, &template.names)),
            &returns,
            aliases,
        ),
    };
    let (code, mut changes) = (code.ok_or(Refusal::OtherShape)?, Vec::new());
    let owner = existing
        .as_ref()
        .and_then(|&(side, _)| template.source(side).code(sites[side].module?.next()));
    let (mut calls, mut replaced) = (vec![None; request.fragments.len()], Vec::new());
    for side in (0..sites.len()).filter(|&side| existing.as_ref().is_none_or(|it| it.0 != side)) {
        let (source, mut arguments) =
            (template.source(side), template.arguments(side).ok_or(Refusal::OtherShape)?);
        if let Some((_, order)) = &existing {
            arguments = order.iter().map(|&index| arguments[index].clone()).collect();
        }
        let callee =
            moving::callee(source, &sites[side], home.as_ref(), owner.unwrap_or("Shared"), &name);
        let targets = returns.iter().map(|row| {
            if outlives(template, side, row[side]) {
                source.name(row[side]).into()
            } else {
                "_".into()
            }
        });
        let text = match sites[side].is_function {
            true => {
                let (clause, own) = (sites[side].roots[0], passed_on(template, side));
                let head = call(source.signature(clause).map_or("", |it| it.0), &own);
                format!(
                    "{} {head}, do: {}",
                    source.name(clause),
                    call(&callee, &[own, arguments].concat())
                )
            }
            false if returns.is_empty() => call(&callee, &arguments),
            false => {
                format!("{} = {}", tuple(&targets.collect::<Vec<_>>()), call(&callee, &arguments))
            }
        };
        changes.extend(
            replace(template, side, &text, side > 0 || existing.is_some())
                .ok_or(Refusal::OtherShape)?,
        );
        calls[sites[side].index] = Some(text);
        replaced.push(side);
    }
    let kind = if existing.is_some() { Kind::CallExisting } else { Kind::ExtractFunction };
    let parameters = existing.as_ref().map_or(template.names.clone(), |it| {
        it.1.iter().map(|&index| template.names[index].clone()).collect()
    });
    let parameters =
        [if sites[0].is_function { passed_on(template, 0) } else { Vec::new() }, parameters]
            .concat();
    let suggestion = Suggestion {
        kind,
        name: name.clone(),
        parameters,
        returns: names,
        code: code.clone(),
        calls,
    };
    let fix = home.ok_or(Refusal::NeedsInto).and_then(|home| {
        changes.extend(if existing.is_none() {
            home.add(template, is_local, &code).ok_or(Refusal::OtherShape)?
        } else {
            Vec::new()
        });
        changes.extend(moving::unused_aliases(template, &replaced, is_local));
        let sites = replaced.iter().map(|&side| sites[side].clone()).collect();
        Ok((
            changes,
            Record {
                sites,
                function: name,
                home: (home.file, home.module),
                is_new: existing.is_none(),
            },
        ))
    });
    Ok(Plan { suggestion: Some(suggestion), fix })
}
