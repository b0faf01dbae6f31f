//! Turns copied markup into a function component.
//!
//! Clones are found in a normal form, in which the order of attributes and the white space between
//! tags do not count. Both show in the HTML, so the copies are compared again here, as they are written.

mod copy;
mod holes;
mod layout;
mod naming;
mod text;
mod verify;

pub use verify::{Record, verify};

use super::arrival::Arrival;
use super::extract::MAX_PARAMETERS;
use super::moving::Home;
use super::safety::{self, refuse_if};
use super::site::Module;
use super::template::edit;
use super::unused::Departure;
use super::{
    Change, Claim, Fix, Kind, Plan, Proof, Refusal, Request, Suggestion, Templates, taste,
};
use crate::source::edit::Edit;
use crate::template::Markup;
use crate::tree::{NodeId, sym};
use copy::Copy;
use holes::Holes;
use text::Writer;

/// A component with an attribute for every few lines is harder to read than its copies.
const MIN_LINES_PER_INPUT: usize = 2;

pub fn plan(request: &Request, templates: &Templates) -> Result<Plan, Refusal> {
    let locate = |(&fragment, &owner)| Copy::locate(request, fragment, owner, templates.braces);
    let copies: Vec<_> =
        request.fragments.iter().zip(templates.owners).map(locate).collect::<Result<_, _>>()?;
    let holes = Holes::of(&copies)?;
    let lines = copies[0].text().lines().count();
    refuse_if(
        holes.inputs.len() > MAX_PARAMETERS.min(1 + lines / MIN_LINES_PER_INPUT),
        Refusal::TooManyParameters,
    )?;
    let slots = holes.inputs.iter().filter(|it| it.kind == holes::Kind::Content);
    let passed: usize = slots.flat_map(|it| &it.places).map(|row| row[0].bytes().len()).sum();
    refuse_if(2 * passed > copies[0].text().len(), Refusal::NoGain)?;
    let component = Component {
        request,
        copies: &copies,
        holes: &holes,
        home: home(request, &copies, &holes)?,
    };
    let mut arrival = Arrival::new(request, component.home);
    let edits = component.moved_markup(&mut arrival)?;
    let is_taken = |name: &str| {
        component.home.uses(request.sources, request.project, name)
            || arrival.takes(name)
            || (0..copies.len()).any(|side| {
                component.is_imported(side) && copies[side].setting().takes(name, request.project)
            })
    };
    let name = request.choose_name(is_taken, || naming::component(&copies, &holes, is_taken))?;
    let writer = Writer {
        copies: &copies,
        holes: &holes,
        names: naming::inputs(&copies, &holes),
        braces: templates.braces,
    };
    let code =
        writer.definition(component.home.definer(), &name, edits).ok_or(Refusal::OtherShape)?;
    let calls = (0..copies.len()).map(|side| writer.call(side, &component.tag(side, &name)));
    let calls: Vec<_> = calls.collect::<Option<_>>().ok_or(Refusal::OtherShape)?;

    let replace = |(copy, call): (&Copy, &String)| {
        Change::verbatim(copy.source, copy.file, Edit { range: copy.range, text: call.clone() })
    };
    let mut changes = Vec::from_iter(copies.iter().zip(&calls).map(replace));
    let added = format!("{}{code}", component.home.hiding(request.sources));
    let saved = taste::saved_lines(request.sources, &changes)
        - (added.lines().count() + 1 + arrival.added_lines()) as isize;
    refuse_if(saved <= 0, Refusal::NoGain)?;
    changes.extend(arrival.finish()?);
    let (parameters, calls) = (writer.names, calls.into_iter().map(Some).collect());
    let suggestion = Suggestion {
        kind: Kind::ExtractComponent,
        name,
        parameters,
        returns: Vec::new(),
        code,
        calls,
    };
    Ok(Plan {
        fix: component.fix(&suggestion, &added, changes),
        suggestion: Some(suggestion),
        retires: false,
    })
}

fn home<'r>(request: &Request<'r>, copies: &[Copy], holes: &Holes) -> Result<Home<'r>, Refusal> {
    let (first, own) = (&copies[0], copies[0].module);
    if copies.iter().all(|it| it.module == own) {
        // The component must see the names that the markup saw.
        let is_late = |&it: &NodeId| {
            first.owner.nodes().holds(own.node, it)
                && first.owner.definitions.iter().any(|&earlier| earlier > own.node && earlier < it)
        };
        refuse_if(first.owner.directives.iter().any(is_late), Refusal::Directive)?;
        let has_room = first.setting().uses("Phoenix.Component") || !first.setting().is_opaque();
        refuse_if(!has_room, Refusal::ModuleBound)?;
        return Ok(Home::Own(own));
    }
    for (side, copy) in copies.iter().enumerate() {
        let (ours, theirs) = (holes.shared_names(copies, side), holes.shared_names(copies, 0));
        let differs = |(&id, &twin): (&NodeId, &NodeId)| match copy.source.markup(id) {
            Markup::Element => !copy.has_same_component(id, first, twin),
            _ => {
                safety::is_bound((copy.source, id), (first.source, twin))
                    || copy.source.module_name(id) != first.source.module_name(twin)
            }
        };
        let stays = copy.owner.is_conditional(copy.module.node)
            || copy.setting().is_opaque()
            || ours.len() != theirs.len()
            || ours.iter().zip(&theirs).any(differs);
        refuse_if(stays, Refusal::ModuleBound)?;
    }
    Home::elsewhere(request)
}

struct Component<'c> {
    request: &'c Request<'c>,
    copies: &'c [Copy<'c>],
    holes: &'c Holes,
    home: Home<'c>,
}

impl<'c> Component<'c> {
    /// The edits that the first copy needs in another module.
    fn moved_markup(&self, arrival: &mut Arrival<'c>) -> Result<Vec<Edit>, Refusal> {
        let (copy, mut edits) = (&self.copies[0], Vec::new());
        arrival.make_room_for_components(copy.setting());
        if self.home.is_own() {
            return Ok(edits);
        }
        let ids = self.holes.shared_names(self.copies, 0);
        for &id in &ids {
            match copy.component(id) {
                Some((None, name)) => {
                    drop(arrival.call(copy.setting().local(name, 1, id), 1, true)?)
                }
                Some((Some(written), _)) => {
                    let module =
                        arrival.module(&copy.expand(written, id).ok_or(Refusal::ModuleBound)?);
                    let starts = copy.tag_starts(id).ok_or(Refusal::OtherShape)?;
                    edits.extend(
                        starts.into_iter().map(|it| edit(it, it + written.len() as u32, &module)),
                    );
                }
                None => edits.extend(arrival.node(copy.source, id)?),
            }
        }
        let modules = ids.iter().filter(|&&it| copy.source.nodes().is_call(it, sym::ALIASES));
        self.request.check_reach(modules.filter_map(|&it| copy.source.module_name(it)))?;
        Ok(edits)
    }

    fn is_imported(&self, side: usize) -> bool {
        let copy = &self.copies[side];
        matches!(self.home, Home::Named(_, name) if copy.setting().imports_all(name, copy.roots[0]))
    }

    /// The component's tag, as one copy has to write it.
    fn tag(&self, side: usize, name: &str) -> String {
        let copy = &self.copies[side];
        match self.home.prefix(copy.module, copy.source, copy.roots[0]) {
            prefix if prefix.is_empty() || self.is_imported(side) => format!(".{name}"),
            prefix => prefix + name,
        }
    }

    fn fix(
        &self,
        suggestion: &Suggestion,
        code: &str,
        mut changes: Vec<Change>,
    ) -> Result<Fix, Refusal> {
        let (sources, home) = (self.request.sources, self.home.module().ok_or(Refusal::NeedsInto)?);
        let first = &self.copies[0];
        let neighbour = first.source.ancestors(first.roots[0]).find(|&it| {
            first.source.signature(it).is_some() && first.source.body(home.node).contains(&it)
        });
        let neighbour = neighbour.filter(|_| self.home.is_own() && first.file == home.file);
        // The formatter has nothing to do here, and without LiveView's options it writes `attr(...)`.
        let added = self.home.add(sources, neighbour, code).ok_or(Refusal::OtherShape)?;
        changes.extend(added.map(|it| Change { is_code: false, ..it }));
        let mut modules = Vec::from_iter(self.copies.iter().map(|it| it.module));
        modules.sort_by_key(|it| (it.file, it.node));
        modules.dedup();
        for &module in &modules {
            let sides = || {
                self.copies
                    .iter()
                    .zip(suggestion.calls.iter().flatten())
                    .filter(|it| it.0.module == module)
            };
            let written =
                sides().map(|it| it.1).chain((module == home).then_some(&suggestion.code));
            let added = Vec::from_iter(written.flat_map(|it| super::mentions::names_in(it)));
            let markup = sides().map(|it| it.0.text()).collect();
            let departure = Departure {
                source: sources[module.file],
                module,
                is_gone: &|_| false,
                markup,
                added: &added,
            };
            changes.extend(departure.changes(self.request.project));
        }
        let name_of = |Module { file, node }| sources[file].defined_module(node);
        let rendering = modules.into_iter().filter_map(name_of).collect();
        let claim = Claim {
            module: name_of(home),
            name: suggestion.name.clone(),
            arity: 1,
            retired: Vec::new(),
            rendering,
            querying: Vec::new(),
        };
        let copies =
            self.copies.iter().map(|it| (it.file, it.roots.clone(), it.module == home)).collect();
        Ok(Fix {
            changes,
            claim,
            proof: Proof::Markup(Record { copies, home, name: suggestion.name.clone() }),
        })
    }
}
