//! Plans one function for the copies: a new one, or the copy that already is one.

use super::definition::Definition;
use super::moving::{self, Home};
use super::naming::{self, Visibility};
use super::safety::{self, Checked, refuse_if};
use super::site::Site;
use super::template::{Template, call, edit, tuple};
use super::{Change, Fix, Kind, Plan, Record, Refusal, Request, Suggestion};
use crate::compare::generalize::Row;

use crate::source::edit::{Edit, margin};
use crate::syntax::definition_head;
use crate::tree::{NodeId, sym};

const MAX_PARAMETERS: usize = 10;
const MAX_RETURNS: usize = 4;

/// The nodes of a definition, besides its parameters and its body.
const DEFINITION_SIZE: usize = 5;

/// The nodes that a call is charged, besides its arguments.
const CALL_SIZE: usize = 4;

pub fn plan(request: &Request, sites: &[Site]) -> Plan {
    let template = Template::new(request.sources, sites);
    Extraction::new(request, &template).and_then(Extraction::plan).unwrap_or_else(Plan::refused)
}

/// The function that the copies are to call: a new one, or the copy at `side`. For each parameter
/// of that copy, `order` has the index of the template's.
enum Function {
    New,
    Existing { side: usize, order: Vec<usize> },
}

/// What is decided before any text is written.
struct Extraction<'e> {
    request: &'e Request<'e>,
    template: &'e Template<'e>,
    /// The variables that code after a copy needs back.
    returns: Vec<&'e Row>,
    home: Home<'e>,
    function: Function,
}

impl<'e> Extraction<'e> {
    fn new(request: &'e Request, template: &'e Template) -> Result<Self, Refusal> {
        check(template)?;
        let (returns, home) = (returned(template)?, Home::of(request, template)?);
        let function = if returns.is_empty() { existing(template, home) } else { Function::New };
        let extraction = Self { request, template, returns, home, function };
        if extraction.gains() { Ok(extraction) } else { Err(Refusal::NoGain) }
    }

    fn plan(self) -> Result<Plan, Refusal> {
        let (suggestion, changes) = self.write().ok_or(Refusal::OtherShape)?;
        Ok(Plan { fix: self.fix(&suggestion, changes), suggestion: Some(suggestion) })
    }

    fn is_new(&self) -> bool {
        matches!(self.function, Function::New)
    }

    /// The copies that become calls.
    fn replaced(&self) -> impl Iterator<Item = usize> {
        let stays = |it| matches!(self.function, Function::Existing { side, .. } if side == it);
        self.template.sides().filter(move |&side| !stays(side))
    }

    /// Returns true if the code gets smaller. That is also why repeated fixing comes to an end.
    fn gains(&self) -> bool {
        let (template, returns) = (self.template, self.returns.len());
        let copy = |side: usize| template.sites[side].size(template.source(side));
        let call = |side: usize| {
            let arguments = template.passed(side).map(|id| template.source(side).nodes()[id].size);
            let wrapper = if template.sites[side].is_function { DEFINITION_SIZE } else { 0 };
            let own = 2 * passed_on(template, side).len();
            CALL_SIZE + wrapper + own + returns + arguments.sum::<u32>() as usize
        };
        // For an existing function, the first copy's size stands for that of the one that stays.
        let definition = copy(0) + DEFINITION_SIZE + template.names.len() + returns;
        let (first, added) = if self.is_new() { (0, definition) } else { (1, 0) };
        let sides = first..template.sites.len();
        sides.clone().map(copy).sum::<usize>() > added + sides.map(call).sum::<usize>()
    }

    /// The suggestion, and the changes that turn the copies into calls.
    fn write(&self) -> Option<(Suggestion, Vec<Change>)> {
        let (template, returns) = (self.template, self.template.variable_names(&self.returns));
        let name = self.name(&returns)?;
        let (kind, code) = match self.function {
            Function::New => (Kind::ExtractFunction, self.definition(&name)?),
            Function::Existing { .. } => (Kind::CallExisting, String::new()),
        };
        let (mut calls, mut changes) = (vec![None; self.request.fragments.len()], Vec::new());
        for side in self.replaced() {
            let call = self.call(side, &name)?;
            changes.extend(self.replace(side, &call)?);
            calls[template.sites[side].index] = Some(call);
        }
        let parameters = [passed_on(template, 0), self.in_order(template.names.clone())].concat();
        Some((Suggestion { kind, name, parameters, returns, code, calls }, changes))
    }

    fn name(&self, returns: &[String]) -> Option<String> {
        let Template { sources, sites, .. } = *self.template;
        if let Function::Existing { side, .. } = self.function {
            return sites[side].function_name(self.template.source(side)).map(str::to_owned);
        }
        let name = naming::function(sources, sites, returns, self.home.visibility());
        Some(naming::unique(&name, |name| self.home.uses(sources, name)))
    }

    fn definition(&self, name: &str) -> Option<String> {
        let template = self.template;
        let (definer, edits) = match self.home.visibility() {
            Visibility::Private => ("defp", Vec::new()),
            Visibility::Public => ("def", moving::full_names(template, self.home)),
        };
        let definition = Definition { template, definer, name, edits };
        match template.sites[0].is_function {
            true => definition.of_clauses(),
            false => definition.of_statements(&self.returns),
        }
    }

    /// Puts one text for each of the template's parameters in the order of the function's.
    fn in_order(&self, texts: Vec<String>) -> Vec<String> {
        match &self.function {
            Function::New => texts,
            Function::Existing { order, .. } => order.iter().map(|&it| texts[it].clone()).collect(),
        }
    }

    /// The function's name as one copy has to write it.
    fn callee(&self, side: usize, name: &str) -> String {
        let (template, site) = (self.template, &self.template.sites[side]);
        let owner = || match self.function {
            Function::Existing { side, .. } => {
                template.source(side).code(template.sites[side].module?.next())
            }
            Function::New => None,
        };
        match self.home {
            Home::Named(module, written) if !module.holds(site) => {
                format!("{}.{name}", moving::spelled(template.source(side), site.roots[0], written))
            }
            Home::Own(_) | Home::Named(..) => name.into(),
            Home::Undecided => format!("{}.{name}", owner().unwrap_or("Shared")),
        }
    }

    /// The text that takes the place of one copy.
    fn call(&self, side: usize, name: &str) -> Option<String> {
        let (template, own) = (self.template, passed_on(self.template, side));
        let (source, site) = (template.source(side), &template.sites[side]);
        let arguments = [own.clone(), self.in_order(template.arguments(side)?)].concat();
        let text = call(&self.callee(side, name), &arguments);
        let target = |id| if outlives(template, side, id) { source.name(id) } else { "_" };
        let targets: Vec<_> = self.returns.iter().map(|row| target(row[side]).into()).collect();
        Some(if site.is_function {
            let head = call(site.function_name(source)?, &own);
            format!("{} {head}, do: {text}", source.name(site.roots[0]))
        } else if targets.is_empty() {
            text
        } else {
            format!("{} = {text}", tuple(&targets))
        })
    }

    /// Puts `text` in the place of one copy, and above it the comments that would be lost.
    fn replace(&self, side: usize, text: &str) -> Option<[Change; 2]> {
        let (source, site) = (self.template.source(side), &self.template.sites[side]);
        let range = site.range(source)?;
        // The first copy's comments move into a new function, and an argument keeps its own.
        let is_moved = side == 0 && self.is_new();
        let mut comments: Vec<_> = source.comments_in(range).filter(|_| !is_moved).collect();
        let arguments = self.template.passed(side).filter_map(|id| source.range(id));
        for own in arguments.flat_map(|it| source.comments_in(it)) {
            comments.retain(|it| !std::ptr::eq(*it, own));
        }
        let start = source.lines.start(source.lines.line(range.start))
            + margin(&source.text, range.start).len() as u32;
        let comments: String = comments.iter().map(|it| format!("{it}\n")).collect();
        Some([
            Change::verbatim(source, site.file, edit(start, start, comments)),
            Change::code(source, site.file, Edit { range, text: text.into() }),
        ])
    }

    /// Completes `changes` with the new function, and with the removal of aliases that moved away.
    fn fix(&self, suggestion: &Suggestion, mut changes: Vec<Change>) -> Fix {
        let (template, replaced) = (self.template, Vec::from_iter(self.replaced()));
        let home = self.home.module().ok_or(Refusal::NeedsInto)?;
        if self.is_new() {
            changes.extend(self.home.add(template, &suggestion.code).ok_or(Refusal::OtherShape)?);
        }
        if let Home::Named(..) = self.home {
            changes.extend(moving::unused_aliases(template, &replaced));
        }
        let sites = replaced.iter().map(|&side| template.sites[side].clone()).collect();
        let function = suggestion.name.clone();
        Ok((changes, Record { sites, function, home, is_new: self.is_new() }))
    }
}

fn check(template: &Template) -> Checked {
    for side in template.sides() {
        safety::check_place(template.source(side), &template.sites[side])?;
    }
    for side in template.sides() {
        let (source, piece) = (template.source(side), &template.pieces[side]);
        safety::check_content(source, piece)?;
        let evaluated = template
            .differences(side)
            .map(|id| safety::check_difference(source, piece, id).map(usize::from));
        refuse_if(evaluated.sum::<Result<usize, _>>()? > 1, Refusal::Evaluation)?;
    }
    refuse_if(template.names.len() > MAX_PARAMETERS, Refusal::TooManyParameters)
}

/// Returns true if code after one copy uses a variable that the copy declares.
fn outlives(template: &Template, side: usize, declaration: NodeId) -> bool {
    let (source, site) = (template.source(side), &template.sites[side]);
    let mut around = site.definition(source).into_iter().flat_map(|it| source.subtree(it));
    around.any(|id| source.refers_to(id, declaration) && !template.pieces[side].holds(id))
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

/// The first copy that is a function which the others can call. Otherwise, a new function.
fn existing(template: &Template, home: Home) -> Function {
    let is_reachable = |&side: &usize| {
        let (source, site) = (template.source(side), &template.sites[side]);
        let is_public = || site.definition(source).is_some_and(|it| source.name(it) == "def");
        match home {
            Home::Own(_) => true,
            Home::Named(module, _) => module.holds(site) && is_public(),
            Home::Undecided => is_public(),
        }
    };
    let function =
        |side| Some(Function::Existing { side, order: parameter_order(template, side)? });
    template.sides().filter(is_reachable).find_map(function).unwrap_or(Function::New)
}

/// If one copy is all of a plain function, the template's parameter for each of that function's.
fn parameter_order(template: &Template, side: usize) -> Option<Vec<usize>> {
    let (source, site) = (template.source(side), &template.sites[side]);
    let (nodes, definition) = (source.nodes(), site.definition(source)?);
    let is_plain = template.differences(side).next().is_none()
        && matches!(source.name(definition), "def" | "defp")
        && !source.text.contains("defoverridable")
        && !source.may_be_decorated(definition);
    if !is_plain || site.is_function {
        return is_plain.then(Vec::new);
    }
    let head = definition_head(nodes, definition).filter(|&head| head == definition.next())?;
    let is_all = source.clauses(definition).len() == 1
        && nodes[nodes.after(head)].arity == 1
        && source.body(definition) == site.roots;
    let index = |own| template.passed(side).position(|id| source.refers_to(id, own));
    let order: Vec<_> = nodes.children(head).map(index).collect::<Option<_>>()?;
    (is_all && order.len() == template.names.len()).then_some(order)
}

/// Names for the arguments that a copy passes on, if it is a whole function.
fn passed_on(template: &Template, side: usize) -> Vec<String> {
    let (source, site) = (template.source(side), &template.sites[side]);
    if site.is_function { naming::arguments(source, &site.roots) } else { Vec::new() }
}
