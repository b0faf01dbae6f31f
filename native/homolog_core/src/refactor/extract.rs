//! Plans one function for the copies: a new one, or the copy that already is one.

use super::arrival::Arrival;
use super::comments::Comments;
use super::definition::Definition;
use super::existing::{Existing, passed_on};
use super::mentions::names_in;
use super::moving::Home;
use super::names::Nature;
use super::naming;
use super::retiring::Retirement;
use super::safety::{self, Checked, refuse_if};
use super::site::{Module, Site};
use super::template::{Template, call, tuple};
use super::unused::Departure;
use super::verify::{Record, Replaced};
use super::{Change, Claim, Fix, Kind, Plan, Proof, Refusal, Request, Suggestion, taste};
use crate::compare::generalize::Row;
use crate::source::edit::Edit;
use crate::tree::{NodeId, sym};

pub const MAX_PARAMETERS: usize = 10;
const MAX_RETURNS: usize = 4;

/// The nodes of a definition, besides its parameters and its body.
const DEFINITION_SIZE: usize = 5;

/// The nodes that a call is charged, besides its arguments.
const CALL_SIZE: usize = 4;

pub fn plan(request: &Request, sites: &[Site]) -> Plan {
    let template = Template::new(request.sources, sites);
    Extraction::new(request, &template).and_then(Extraction::plan).unwrap_or_else(Plan::refused)
}

/// What is decided before any text is written.
struct Extraction<'e> {
    request: &'e Request<'e>,
    template: &'e Template<'e>,
    /// The variables that code after a copy needs back.
    returns: Vec<&'e Row>,
    home: Home<'e>,
    /// None if the function is new.
    existing: Option<Existing>,
    /// For each copy, how it is removed if it leaves no call behind.
    retirements: Vec<Option<Retirement>>,
}

impl<'e> Extraction<'e> {
    fn new(request: &'e Request, template: &'e Template) -> Result<Self, Refusal> {
        check(template)?;
        let (returns, home) = (returned(template)?, Home::of(request, template)?);
        let may_exist = returns.is_empty() && request.name.is_none();
        let existing = may_exist.then(|| Existing::find(template, home)).flatten();
        // Within one module, a new function would stand where the removed one did.
        let may_retire = template.names.is_empty() && (existing.is_some() || !home.is_own());
        let retire = |side: usize| {
            let (source, site) = (template.source(side), &template.sites[side]);
            let stays = existing.as_ref().is_some_and(|it| it.side == side)
                || !home.is_own() && home.module().is_some_and(|it| it.holds(site));
            (may_retire && !stays)
                .then(|| Retirement::of(source, site, template.sites, request.project))?
        };
        let retirements = template.sides().map(retire).collect();
        let extraction = Self { request, template, returns, home, existing, retirements };
        if extraction.gains() { Ok(extraction) } else { Err(Refusal::NoGain) }
    }

    fn plan(self) -> Result<Plan, Refusal> {
        let (template, returns) = (self.template, self.template.variable_names(&self.returns));
        let mut arrival = Arrival::new(self.request, self.home);
        let mut edits = self.moved_code(&mut arrival)?;
        let (directives, name) = (arrival.finish()?, self.name(&returns, &arrival)?);
        let (calls, mut changes) = self.calls(&name).ok_or(Refusal::OtherShape)?;
        let comments = self.comments().ok_or(Refusal::OtherShape)?;
        let (kind, code) = match &self.existing {
            Some(Existing { side, .. }) => {
                let (source, file) = (template.source(*side), template.sites[*side].file);
                changes.extend(comments.into_iter().map(|it| Change::verbatim(source, file, it)));
                (Kind::CallExisting, String::new())
            }
            None => {
                edits.splice(..0, comments);
                (Kind::ExtractFunction, self.definition(&name, edits).ok_or(Refusal::OtherShape)?)
            }
        };
        let parameters = [passed_on(template, 0), self.in_order(template.names.clone())].concat();
        let suggestion = Suggestion { kind, name, parameters, returns, code, calls };
        changes.extend(self.unused_directives(&suggestion));
        let added = format!("{}{}", self.home.hiding(template.sources), suggestion.code);
        let new_lines =
            if self.is_new() { added.lines().count() + 1 + arrival.added_lines() } else { 0 };
        let saved = taste::saved_lines(template.sources, &changes) - new_lines as isize;
        // What a reviewer would turn down as an edit may still be good advice.
        let changes = directives.into_iter().chain(changes).collect();
        let fix = taste::check(template, self.is_new(), saved)
            .and_then(|()| self.fix(&suggestion, &added, changes));
        let suggestion = Some(suggestion).filter(|_| !matches!(fix, Err(Refusal::OnlyForwards)));
        Ok(Plan { fix, suggestion, retires: self.retirements.iter().any(Option::is_some) })
    }

    fn is_new(&self) -> bool {
        self.existing.is_none()
    }

    /// The copies that go.
    fn replaced(&self) -> impl Iterator<Item = usize> {
        self.template
            .sides()
            .filter(|&side| self.existing.as_ref().is_none_or(|it| it.side != side))
    }

    /// Returns true if the code gets fewer nodes. That is why repeated fixing comes to an end.
    fn gains(&self) -> bool {
        let (template, returns) = (self.template, self.returns.len());
        let copy = |side: usize| template.sites[side].size(template.source(side));
        let call = |side: usize| {
            let passed =
                template.passed(side).filter(|&it| Some(it) != template.sites[side].subject);
            let arguments = passed.map(|id| template.source(side).nodes()[id].size);
            let wrapper = if template.sites[side].is_function { DEFINITION_SIZE } else { 0 };
            let own = 2 * passed_on(template, side).len();
            let size = CALL_SIZE + wrapper + own + returns + arguments.sum::<u32>() as usize;
            if self.retirements[side].is_some() { CALL_SIZE } else { size }
        };
        let definition = copy(0) + DEFINITION_SIZE + template.names.len() + returns;
        let added = if self.is_new() { definition } else { 0 };
        self.replaced().map(copy).sum::<usize>() > added + self.replaced().map(call).sum::<usize>()
    }

    /// The edits that the first copy needs in another module.
    fn moved_code(&self, arrival: &mut Arrival<'e>) -> Result<Vec<Edit>, Refusal> {
        let (source, piece) = (self.template.source(0), &self.template.pieces[0]);
        let moves = self.is_new() && !self.home.is_own();
        let ids = self
            .template
            .shared_rows()
            .map(|row| row[0])
            .filter(|&id| moves && !piece.names_itself(id));
        let edits: Vec<_> =
            ids.filter_map(|id| arrival.node(source, id).transpose()).collect::<Result<_, _>>()?;
        let modules = piece.ids().filter(|&id| {
            moves && self.template.is_shared(0, id) && source.nodes().is_call(id, sym::ALIASES)
        });
        self.request.check_reach(modules.filter_map(|id| source.module_name(id)))?;
        Ok(edits)
    }

    fn name(&self, returns: &[String], arrival: &Arrival) -> Result<String, Refusal> {
        let Template { sources, sites, .. } = *self.template;
        if let Some(Existing { side, .. }) = self.existing {
            let name = sites[side].function_name(self.template.source(side));
            return name.map(str::to_owned).ok_or(Refusal::OtherShape);
        }
        let is_taken =
            |name: &str| self.home.uses(sources, self.request.project, name) || arrival.takes(name);
        self.request.choose_name(is_taken, || naming::function(self.template, returns, is_taken))
    }

    fn definition(&self, name: &str, edits: Vec<Edit>) -> Option<String> {
        let template = self.template;
        let definition = Definition { template, definer: self.home.definer(), name, edits };
        match template.sites[0].is_function {
            true => definition.of_clauses(),
            false => definition.of_statements(&self.returns),
        }
    }

    fn commenter(&self) -> Comments<'_> {
        Comments { template: self.template, keeper: self.existing.as_ref().map_or(0, |it| it.side) }
    }

    /// The edits that bring the comments of all copies into the one whose text remains.
    fn comments(&self) -> Option<Vec<Edit>> {
        let moved =
            self.replaced().map(|side| self.commenter().of(side, self.retirements[side].is_some()));
        let moved: Vec<_> = moved.collect::<Option<_>>()?;
        Some(self.commenter().edits(moved.into_iter().flatten().collect(), self.is_new()))
    }

    /// Puts one text for each of the template's parameters in the order of the function's.
    fn in_order(&self, texts: Vec<String>) -> Vec<String> {
        match &self.existing {
            None => texts,
            Some(Existing { order, .. }) => order.iter().map(|&it| texts[it].clone()).collect(),
        }
    }

    /// The function as code at `id`, in the module of one copy, has to write it.
    fn callee(&self, side: usize, id: NodeId, name: &str) -> Option<String> {
        let (template, site) = (self.template, &self.template.sites[side]);
        let prefix = match (self.home, &self.existing) {
            (Home::Undecided, Some(Existing { side, .. })) => {
                template.source(*side).defined_module(template.sites[*side].module?)? + "."
            }
            _ => self.home.prefix(
                Module { file: site.file, node: site.module? },
                template.source(side),
                id,
            ),
        };
        Some(prefix + name)
    }

    /// The text that stands for each fragment, and the changes that put it there.
    fn calls(&self, name: &str) -> Option<(Vec<Option<String>>, Vec<Change>)> {
        let (mut calls, mut changes) = (vec![None; self.request.fragments.len()], Vec::new());
        for side in self.replaced() {
            let (source, site) = (self.template.source(side), &self.template.sites[side]);
            let text = self.call(side, name)?;
            if let Some(retirement) = &self.retirements[side] {
                let callee = |id| self.callee(side, id, name).unwrap_or_default();
                changes.extend(retirement.changes(source, site.file, callee)?);
            } else {
                let leading = self.commenter().leading(side, false).into_iter();
                let lines = leading.filter_map(|it| source.whole_lines(it));
                changes.extend(lines.map(|range| {
                    Change::verbatim(source, site.file, Edit { range, text: String::new() })
                }));
                changes.push(Change::code(
                    source,
                    site.file,
                    Edit { range: site.replaced(source)?, text: text.clone() },
                ));
            }
            calls[site.index] = Some(text);
        }
        Some((calls, changes))
    }

    fn call(&self, side: usize, name: &str) -> Option<String> {
        let (template, own) = (self.template, passed_on(self.template, side));
        let (source, site) = (template.source(side), &template.sites[side]);
        let arguments = [own.clone(), self.in_order(template.arguments(side)?)].concat();
        let text = call(
            &self.callee(side, site.roots[0], name)?,
            &arguments[usize::from(site.subject.is_some())..],
        );
        let target = |id| if outlives(template, side, id) { source.name(id) } else { "_" };
        let targets: Vec<_> = self.returns.iter().map(|row| target(row[side]).into()).collect();
        Some(if site.is_function && self.retirements[side].is_none() {
            let head = call(site.function_name(source)?, &own);
            format!("{} {head}, do: {text}", source.name(site.roots[0]))
        } else if targets.is_empty() {
            text
        } else {
            format!("{} = {text}", tuple(&targets))
        })
    }

    /// Completes `changes` with the new function.
    fn fix(
        &self,
        suggestion: &Suggestion,
        code: &str,
        mut changes: Vec<Change>,
    ) -> Result<Fix, Refusal> {
        let (template, home) = (self.template, self.home.module().ok_or(Refusal::NeedsInto)?);
        if self.is_new() {
            let neighbour = template.sites[0].definition(template.source(0));
            changes.extend(
                self.home.add(template.sources, neighbour, code).ok_or(Refusal::OtherShape)?,
            );
        }
        let replaced = |side: usize| Replaced {
            site: template.sites[side].clone(),
            callers: self.retirements[side].as_ref().map(|it| it.callers.clone()),
        };
        let (function, replaced) =
            (suggestion.name.clone(), self.replaced().map(replaced).collect());
        let proof = Proof::Code(Record { replaced, function, home, is_new: self.is_new() });
        Ok(Fix { changes, proof, claim: self.claim(suggestion, home) })
    }

    fn unused_directives(&self, suggestion: &Suggestion) -> Vec<Change> {
        let template = self.template;
        let module = |side: usize| {
            Some(Module { file: template.sites[side].file, node: template.sites[side].module? })
        };
        let mut modules = Vec::from_iter(self.replaced().filter_map(module));
        modules.sort_by_key(|it| (it.file, it.node));
        modules.dedup();
        let in_module = |module: Module| {
            let has_function = self.is_new() && self.home.module() == Some(module);
            let is_gone = |id| {
                self.replaced()
                    .any(|side| module.holds(&template.sites[side]) && template.is_shared(side, id))
            };
            let sides = self.replaced().filter(|&side| module.holds(&template.sites[side]));
            let callees = Vec::from_iter(
                sides.filter_map(|it| self.callee(it, template.sites[it].roots[0], "")),
            );
            let mut added = Vec::from_iter(callees.iter().filter_map(|it| it.split('.').next()));
            added.extend(has_function.then(|| names_in(&suggestion.code)).into_iter().flatten());
            let source = template.sources[module.file];
            Departure { source, module, is_gone: &is_gone, markup: Vec::new(), added: &added }
                .changes(self.request.project)
        };
        modules.into_iter().flat_map(in_module).collect()
    }

    /// Returns true if a macro of Ecto gets a call or a parameter where it got a query or a schema.
    fn cuts_query(&self, side: usize) -> bool {
        let source = self.template.source(side);
        let mut ends =
            self.template.differences(side).chain(self.template.sites[side].roots.clone());
        ends.any(|id| {
            let call = source.receiver(id);
            source.nature(call) == Nature::Query
                || source.nodes().is_call(call, sym::IN) && source.is_query_syntax(call)
        })
    }

    fn claim(&self, suggestion: &Suggestion, home: Module) -> Claim {
        let template = self.template;
        let function = |side: usize| {
            let (source, site) = (template.source(side), &template.sites[side]);
            Some((source.defined_module(site.module?)?, site.function_name(source)?.to_owned()))
        };
        let retired = template.sides().filter(|&it| self.retirements[it].is_some());
        Claim {
            module: template.sources[home.file].defined_module(home.node),
            name: suggestion.name.clone(),
            arity: suggestion.parameters.len(),
            retired: retired.filter_map(function).collect(),
            rendering: Vec::new(),
            querying: self
                .replaced()
                .filter(|&it| self.cuts_query(it))
                .filter_map(function)
                .collect(),
        }
    }
}

fn check(template: &Template) -> Checked {
    for side in template.sides() {
        safety::check_place(template.source(side), &template.sites[side])?;
    }
    for side in template.sides() {
        let (source, piece) = (template.source(side), &template.pieces[side]);
        safety::check_content(source, piece)?;
        safety::check_later(source, &template.sites[side], piece)?;
        let evaluated = template
            .differences(side)
            .map(|id| safety::check_difference(source, piece, id).map(usize::from));
        refuse_if(evaluated.sum::<Result<usize, _>>()? > 1, Refusal::Evaluation)?;
    }
    refuse_if(template.names.len() > MAX_PARAMETERS, Refusal::TooManyParameters)
}

/// Returns true if code or a template after one copy uses a variable that the copy declares.
fn outlives(template: &Template, side: usize, declaration: NodeId) -> bool {
    let (source, site, piece) =
        (template.source(side), &template.sites[side], &template.pieces[side]);
    let mut around = site.definition(source).into_iter().flat_map(|it| source.subtree(it));
    around.any(|id| source.refers_to(id, declaration) && !piece.holds(id))
        || source
            .forest
            .reads
            .iter()
            .any(|it| it.declaration == Some(declaration) && !piece.holds(it.sigil))
}

/// The variables that code after any copy needs back.
fn returned<'t>(template: &'t Template) -> Result<Vec<&'t Row>, Refusal> {
    let is_needed = |row: &&Row| template.sides().any(|side| outlives(template, side, row[side]));
    let rows: Vec<_> = template.shared.declarations.iter().filter(is_needed).collect();
    // The variables replace the copy's value, so that value must be unused. In a last statement,
    // binding them would also lose a tail call.
    let is_statement = |side: usize| {
        let (source, roots) = (template.source(side), &template.sites[side].roots);
        let (nodes, last) = (source.nodes(), roots[roots.len() - 1]);
        let parent = source.parent(last);
        nodes.is_call(parent, sym::BLOCK) && nodes.after(last) != nodes.after(parent)
    };
    let is_hidden = |row: &&Row| template.source(0).name(row[0]).starts_with('_');
    refuse_if(rows.len() > MAX_RETURNS, Refusal::TooManyParameters)?;
    let can_return =
        rows.is_empty() || template.sides().all(is_statement) && !rows.iter().any(is_hidden);
    if can_return { Ok(rows) } else { Err(Refusal::BindsAndGivesValue) }
}
