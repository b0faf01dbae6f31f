//! Suggests how to remove a clone, and gives the edits where that cannot change behaviour.
//! Knows nothing of how clones are found. docs/fixing.md has the rules.
//!
//! `plan` and `verify` share no reasoning: the second reads the edited files afresh.

mod advice;
mod definition;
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
use serde::{Deserialize, Serialize};
use site::{Module, Site};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    ExtractFunction,
    CallExisting,
    ExtractMacro,
    Behaviour,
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

/// What a fix claims to do. [`verify`] checks the edited files against it.
pub struct Record {
    sites: Vec<Site>,
    function: String,
    /// The module that has the function.
    home: Module,
    /// False if one of the copies already was the function.
    is_new: bool,
}

type Fix = Result<(Vec<Change>, Record), Refusal>;

pub struct Plan {
    pub suggestion: Option<Suggestion>,
    pub fix: Fix,
}

pub struct Request<'r> {
    pub sources: &'r [&'r Source],
    /// The place of each copy, with the index of its source.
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

/// The plan of the first reading that can be fixed. Otherwise, the most informative plan.
fn best(request: &Request, sites: &[Site]) -> Plan {
    let mut plans = Vec::new();
    for reading in site::readings(request.sources, sites) {
        let plan = extract::plan(request, &reading);
        if plan.fix.is_ok() {
            return plan;
        }
        plans.push(plan);
    }
    let rank = |plan: &Plan| match plan.fix {
        Err(Refusal::NeedsInto) => 0,
        Err(Refusal::NoGain) => 2,
        _ => 1,
    };
    plans.into_iter().min_by_key(rank).unwrap_or(Plan::refused(Refusal::OtherShape))
}

#[cfg(test)]
mod tests;
