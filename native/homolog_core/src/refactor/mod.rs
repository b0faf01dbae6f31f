//! Suggests how to remove a clone, and gives the edits where that cannot change behaviour.
//! Knows nothing of how clones are found. docs/fixing.md has the rules.
//!
//! `plan` and `verify` share no reasoning: the second reads the edited files afresh.

mod advice;
mod extract;
mod kernel;
mod moving;
mod naming;
mod refusal;
mod safety;
mod site;
mod source;
mod template;
mod verify;

pub use refusal::Refusal;
pub use source::Source;
pub use verify::verify;

use crate::source::edit::{Edit, margin};
use crate::source::{ByteRange, TextRange};
use crate::tree::NodeId;
use serde::Serialize;
use site::Site;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    ExtractFunction,
    CallExisting,
    ExtractMacro,
    Behaviour,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename = "Elixir.Homolog.Clones.Suggestion")]
pub struct Suggestion {
    pub kind: Kind,
    pub name: String,
    pub parameters: Vec<String>,
    pub returns: Vec<String>,
    /// Empty for a function that exists.
    pub code: String,
    /// For each fragment, what takes its place. None where it stays.
    pub calls: Vec<Option<String>>,
}

pub struct Change {
    pub file: usize,
    pub edit: Edit,
    /// What each later line of the text is still to be indented by.
    pub margin: String,
    /// Whether the text is whole code, which a formatter can take.
    pub is_code: bool,
}

impl Change {
    fn at(source: &Source, file: usize, edit: Edit, is_code: bool) -> Self {
        Self { file, margin: margin(&source.text, edit.range.start).into(), edit, is_code }
    }
}

/// What was done, for [`verify`] to hold the result against.
pub struct Record {
    sites: Vec<Site>,
    function: String,
    /// The file and the module that have the function.
    home: (usize, NodeId),
    is_new: bool,
}

pub struct Plan {
    pub suggestion: Option<Suggestion>,
    pub fix: Result<(Vec<Change>, Record), Refusal>,
}

pub struct Request<'r> {
    pub sources: &'r [&'r Source],
    /// Each with the index of its source.
    pub fragments: &'r [(usize, TextRange)],
    /// The module that code from several modules may move to, and the index of its source.
    pub into: Option<(&'r str, usize)>,
}

impl Plan {
    fn refused(refusal: Refusal) -> Self {
        Self { suggestion: None, fix: Err(refusal) }
    }
}

pub fn plan(request: &Request) -> Plan {
    let locate = |(index, &(file, place)): (usize, &(usize, TextRange))| {
        let lines = &request.sources[file].lines;
        let range = ByteRange { start: lines.offset(place.start)?, end: lines.offset(place.end)? };
        Site::locate(request.sources[file], file, index, range)
    };
    let Some(sites) = request.fragments.iter().enumerate().map(locate).collect::<Option<Vec<_>>>()
    else {
        return Plan::refused(Refusal::NoExpression);
    };
    let whole = best(request, &sites);
    if whole.fix.is_ok() {
        return whole;
    }
    // Copies that share a module can be joined there, whatever becomes of the others.
    let mut by_module = sites.clone();
    by_module.sort_by_key(|site| (site.file, site.module));
    let groups =
        by_module.chunk_by(|left, right| (left.file, left.module) == (right.file, right.module));
    let mut parts = groups
        .filter(|group| (2..sites.len()).contains(&group.len()))
        .map(|group| best(request, group));
    parts.find(|plan| plan.fix.is_ok()).unwrap_or_else(|| advice::improve(request, &sites, whole))
}

/// The first reading of the fragments that can be fixed, or else the first that says most.
fn best(request: &Request, sites: &[Site]) -> Plan {
    let mut plans = Vec::new();
    for reading in site::readings(request.sources, sites) {
        let plan = extract::plan(request, &reading);
        if plan.fix.is_ok() {
            return plan;
        }
        plans.push(plan);
    }
    let rank = |plan: &Plan| {
        (!matches!(plan.fix, Err(Refusal::NeedsInto)), matches!(plan.fix, Err(Refusal::NoGain)))
    };
    plans.into_iter().min_by_key(rank).unwrap_or(Plan::refused(Refusal::OtherShape))
}
