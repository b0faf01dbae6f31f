//! Suggests how to remove a clone, and gives the edits where that cannot change behaviour.
//! Knows nothing of how clones are found. docs/fixing.md has the rules.
//!
//! A plan and its verification share no reasoning: the second reads the edited files afresh.

mod advice;
mod arrival;
mod comments;
mod definition;
mod existing;
mod extract;
mod forms;
mod inlining;
mod markup;
mod mentions;
mod moving;
mod names;
mod naming;
mod refusal;
mod retiring;
mod safety;
mod site;
mod source;
mod taste;
mod template;
mod unused;
mod verify;

pub use names::{Compilation, File, Inputs, Project};
pub use refusal::Refusal;
pub use source::Source;

use crate::source::edit::{Edit, margin};
use crate::source::{ByteRange, TextRange};
use crate::template::tokens::Braces;
use safety::{Checked, refuse_if};
use serde::{Deserialize, Serialize};
use site::Site;

/// What to do with one function is no advice for a copy that has more than this many.
const MAX_FUNCTIONS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    ExtractFunction,
    CallExisting,
    ExtractMacro,
    Behaviour,
    ExtractComponent,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Suggestion {
    pub kind: Kind,
    pub name: String,
    pub parameters: Vec<String>,
    pub returns: Vec<String>,
    /// The new definition. Empty if the function exists.
    pub code: String,
    /// The text that replaces each fragment, or None for one that stays.
    pub calls: Vec<Option<String>>,
}

pub struct Change {
    pub file: usize,
    pub edit: Edit,
    /// The indentation to add to each line of the text after the first.
    pub margin: String,
    /// True if the text is a complete expression, which can be formatted.
    pub is_code: bool,
}

impl Change {
    fn verbatim(source: &Source, file: usize, edit: Edit) -> Self {
        Self { file, margin: margin(&source.text, edit.range.start).into(), edit, is_code: false }
    }

    fn code(source: &Source, file: usize, edit: Edit) -> Self {
        Self { is_code: true, ..Self::verbatim(source, file, edit) }
    }
}

pub struct Fix {
    pub changes: Vec<Change>,
    pub claim: Claim,
    proof: Proof,
}

/// What the edited files are checked against.
enum Proof {
    Code(verify::Record),
    Markup(markup::Record),
}

impl Fix {
    /// Returns true if the edits did what was planned. `new` has each file of `old`, as edited.
    pub fn is_done(&self, old: &[&Source], new: &[&Source]) -> bool {
        match &self.proof {
            Proof::Code(record) => verify::verify(old, new, record),
            Proof::Markup(record) => markup::verify(old, new, record),
        }
    }
}

/// What a fix does to the project's definitions, for a check of the compiled code.
#[derive(Clone, Debug)]
pub struct Claim {
    /// That of the function which the copies now call. None if only compiling would tell.
    pub module: Option<String>,
    pub name: String,
    pub arity: usize,
    /// The module and the name of each function that is removed in its favour.
    pub retired: Vec<(String, String)>,
    /// The modules whose templates now call it.
    pub rendering: Vec<String>,
    /// The module and the name of each function in which it cuts an Ecto query in two.
    pub querying: Vec<(String, String)>,
}

pub struct Plan {
    pub suggestion: Option<Suggestion>,
    pub fix: Result<Fix, Refusal>,
    /// Whether the suggestion removes a function, and does not only shorten it.
    retires: bool,
}

pub struct Request<'r> {
    pub sources: &'r [&'r Source],
    pub project: &'r Project,
    /// The place of each copy, with the index of its source.
    pub fragments: &'r [(usize, TextRange)],
    pub into: Option<Target<'r>>,
    /// The user's name for the new function.
    pub name: Option<&'r str>,
}

/// The module that code from several modules may move to.
#[derive(Clone, Copy)]
pub struct Target<'i> {
    pub module: &'i str,
    /// The index of its source.
    pub file: usize,
    /// The folders of the applications of an umbrella that its own does not depend on.
    pub unseen: &'i [String],
}

/// What a plan for markup needs besides its [`Request`].
pub struct Templates<'t> {
    /// For each fragment, the index of the Elixir source that its template is compiled into.
    pub owners: &'t [usize],
    pub braces: Braces,
}

impl Request<'_> {
    fn bytes(&self, (file, place): (usize, TextRange)) -> Option<ByteRange> {
        let lines = &self.sources[file].lines;
        Some(ByteRange { start: lines.offset(place.start)?, end: lines.offset(place.end)? })
    }

    fn choose_name(
        &self,
        is_taken: impl Fn(&str) -> bool,
        suggest: impl FnOnce() -> Option<String>,
    ) -> Result<String, Refusal> {
        match self.name {
            Some(name) if is_taken(name) || !naming::is_usable(name) => Err(Refusal::NameTaken),
            Some(name) => Ok(name.into()),
            None => suggest().ok_or(Refusal::NoName),
        }
    }

    /// Checks that code which moves may still call these `modules`.
    fn check_reach<'m>(&self, modules: impl Iterator<Item = &'m str>) -> Checked {
        let unseen = self.into.map_or(&[][..], |it| it.unseen);
        let mut files =
            modules.filter(|_| !unseen.is_empty()).filter_map(|it| self.project.file_of(it));
        refuse_if(
            files.any(|file| unseen.iter().any(|it| file.starts_with(it))),
            Refusal::OutOfReach,
        )
    }
}

impl Plan {
    fn refused(refusal: Refusal) -> Self {
        Self { suggestion: None, fix: Err(refusal), retires: false }
    }
}

pub fn plan_markup(request: &Request, templates: &Templates) -> Plan {
    markup::plan(request, templates).unwrap_or_else(Plan::refused)
}

pub fn plan(request: &Request) -> Plan {
    let locate = |(index, &fragment): (usize, &(usize, TextRange))| {
        Site::locate(request.sources[fragment.0], fragment.0, index, request.bytes(fragment)?)
    };
    let Some(mut sites) =
        request.fragments.iter().enumerate().map(locate).collect::<Option<Vec<_>>>()
    else {
        return Plan::refused(Refusal::NoExpression);
    };
    // Within a file, the first copy lends its text to the function.
    sites.sort_by_key(|site| (site.file, site.roots[0]));
    let whole = best(request, &sites);
    if whole.fix.is_ok() {
        return whole;
    }
    // Copies that share a module can be joined there, even if the others cannot.
    let mut by_module = sites.clone();
    by_module.sort_by_key(|site| (site.file, site.module));
    let groups =
        by_module.chunk_by(|left, right| (left.file, left.module) == (right.file, right.module));
    let mut parts = groups
        .filter(|group| (2..sites.len()).contains(&group.len()))
        .map(|group| best(request, group));
    parts.find(|plan| plan.fix.is_ok()).unwrap_or_else(|| advice::improve(request, &sites, whole))
}

/// The first reading that can be fixed, and best one that removes functions. Otherwise, the most
/// informative plan.
fn best(request: &Request, sites: &[Site]) -> Plan {
    let rank = |plan: &Plan| match plan.fix {
        Ok(_) => (0, !plan.retires),
        Err(Refusal::NeedsInto) => (1, !plan.retires),
        Err(Refusal::NoGain) => (3, plan.suggestion.is_none()),
        _ => (2, false),
    };
    let plans =
        site::readings(request.sources, sites).into_iter().map(|it| extract::plan(request, &it));
    let mut plan = plans.min_by_key(rank).unwrap_or(Plan::refused(Refusal::OtherShape));
    let source = request.sources[sites[0].file];
    let mut functions =
        Vec::from_iter(sites[0].roots.iter().filter_map(|&it| source.signature(it)));
    functions.dedup();
    if plan.fix.is_err() && functions.len() > MAX_FUNCTIONS {
        plan.suggestion = None;
    }
    plan
}

#[cfg(test)]
mod tests;
