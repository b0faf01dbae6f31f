//! One round of `--fix`: as many fixes as touch no file twice, planned and verified in parallel.
//!
//! A pass goes through the families in the order of a report, and leaves those in a file that it has
//! edited to the next pass. It is one round, unless several of its fixes add to the shared module.

use super::files::Texts;
use super::sources::Text;
use super::{Home, Need, Plan, Planner, Refusal, lock};
use crate::Workspace;
use homolog_clones::{Document, Family, with_parts};
use homolog_core::refactor::{self, Change, Claim, Suggestion};
use homolog_core::source::edit::{self, Edit};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// New code, to be formatted as its file's `.formatter.exs` asks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Snippet {
    pub file: String,
    /// The indentation that it will stand after.
    pub margin: String,
    pub code: String,
}

pub struct Fixed {
    pub family: Arc<Family>,
    pub suggestion: Option<Suggestion>,
    pub claim: Claim,
    pub edits: Vec<Edited>,
}

pub enum Round {
    /// The caller puts the edited files into the workspace, and starts the next round.
    Fixed(Vec<Fixed>),
    /// Nothing more can be fixed.
    Left(Vec<(Arc<Family>, Refusal)>),
}

pub struct Edited {
    pub before: Arc<Document>,
    /// With the file's own line ends.
    pub after: String,
}

/// What lasts from round to round, and while Elixir is asked for help within one.
#[derive(Default)]
pub struct Memory {
    /// By id. A plan stands until one of its family's files changes.
    plans: FxHashMap<String, Plan>,
    layouts: FxHashMap<Snippet, String>,
    /// The families that this pass has still to look at.
    waiting: VecDeque<Arc<Family>>,
    /// The names of the files that this pass has edited.
    edited: FxHashSet<String>,
}

impl Memory {
    /// Where the whole has no form that a call could take, that of a part says more.
    fn refusal(&self, family: &Arc<Family>) -> Option<Refusal> {
        use refactor::Refusal::{NeedsInto, NoExpression, OtherShape};
        let of = |it: &Arc<Family>| self.plans.get(&it.id)?.fix.as_ref().err().copied();
        let all = || with_parts(std::slice::from_ref(family)).filter_map(of);
        let says_more = |it: &Refusal| !matches!(it, Refusal::Unsafe(NoExpression | OtherShape));
        all().find(|it| *it == Refusal::Unsafe(NeedsInto)).or(all().find(says_more)).or(of(family))
    }
}

impl Planner {
    /// Must be called before each round, once the workspace has the edits of the last one.
    pub fn follow(&self, workspace: &Workspace) {
        self.owners.follow_edits(|name| Some(workspace.index.file(name)?.document.clone()));
    }

    pub fn supply_layout(&self, snippet: Snippet, formatted: String) {
        lock(&self.rounds).layouts.insert(snippet, formatted);
    }

    /// `findings` must be in the order of a report, which decides between fixes of one file. Where
    /// one cannot be fixed as a whole, its parts are tried.
    pub fn round(&self, findings: &[Arc<Family>], home: Option<&Home>) -> Result<Round, Need> {
        let families: &Vec<_> = &with_parts(findings).cloned().collect();
        let memory = &mut *lock(&self.rounds);
        loop {
            if memory.waiting.is_empty() {
                self.plan_missing(families, home, memory)?;
                (memory.waiting, memory.edited) =
                    (families.iter().cloned().collect(), FxHashSet::default());
            }
            self.parse_files(std::iter::empty(), home)?;
            let (chosen, passed) = self.choose(home, memory);
            let fixed = self.carry_out(&chosen, memory)?;
            memory.waiting.drain(..passed);
            memory
                .edited
                .extend(fixed.iter().flat_map(|it| &it.edits).map(|it| it.before.name.clone()));
            if !fixed.is_empty() {
                return Ok(Round::Fixed(fixed));
            }
            if !chosen.is_empty() || !memory.edited.is_empty() {
                continue;
            }
            // A refusal may rest on an older text of the shared module. Planning all of them again
            // after each fix would be slow, so that is done once, when nothing else can be fixed.
            let count = memory.plans.len();
            memory.plans.retain(|_, plan| !plan.has_stale(home));
            if memory.plans.len() == count {
                let refusal = |it: &Arc<Family>| Some((it.clone(), memory.refusal(it)?));
                return Ok(Round::Left(findings.iter().filter_map(refusal).collect()));
            }
        }
    }

    fn plan_missing(
        &self,
        families: &[Arc<Family>],
        home: Option<&Home>,
        memory: &mut Memory,
    ) -> Result<(), Need> {
        let is_planned = |it: &Arc<Family>| {
            let is_home = |it: &Document| home.is_some_and(|home| home.document.name == it.name);
            let is_current = |plan: &Plan| {
                plan.files.documents().all(|it| is_home(it) || self.owners.is_current(it))
            };
            memory
                .plans
                .get(&it.id)
                .is_some_and(|plan| Arc::ptr_eq(&plan.family, it) && is_current(plan))
        };
        let missing: Vec<_> = families.iter().filter(|family| !is_planned(family)).collect();
        self.parse_files(missing.iter().copied(), home)?;
        memory.plans.par_extend(
            missing.into_par_iter().map(|family| (family.id.clone(), self.plan(family, home))),
        );
        Ok(())
    }

    /// The ids of the fixes for this round, and how many of the waiting families that deals with.
    fn choose(&self, home: Option<&Home>, memory: &mut Memory) -> (Vec<String>, usize) {
        let (mut chosen, mut taken) = (Vec::new(), FxHashSet::<String>::default());
        for (passed, family) in memory.waiting.iter().enumerate() {
            let is_home =
                |it: &Arc<Document>| home.is_some_and(|home| home.document.name == it.name);
            let is_edited = |it: &Arc<Document>| {
                [&memory.edited, &taken].iter().any(|names| names.contains(&it.name))
            };
            let plan = memory.plans.get_mut(&family.id).filter(|plan| {
                let others = plan.files.documents().filter(|it| !is_home(it));
                !family.fragments.iter().map(|it| &it.document).chain(others).any(is_edited)
            });
            let Some(plan) = plan else { continue };
            if plan.edited().any(|document| taken.contains(&document.name)) {
                return (chosen, passed);
            }
            if plan.has_stale(home) && plan.edited().any(is_home) {
                *plan = self.plan(family, home);
            }
            taken.extend(plan.edited().map(|document| document.name.clone()));
            chosen.extend(plan.fix.is_ok().then(|| family.id.clone()));
        }
        (chosen, memory.waiting.len())
    }

    fn carry_out(&self, chosen: &[String], memory: &mut Memory) -> Result<Vec<Fixed>, Need> {
        let plans: Vec<_> = chosen.iter().map(|id| &memory.plans[id]).collect();
        let snippets =
            plans.iter().flat_map(|plan| plan.changes().filter_map(|it| plan.snippet(it)));
        let replaced =
            plans.iter().flat_map(|plan| plan.changes().filter_map(|it| plan.replaced(it)));
        let snippets = snippets.chain(replaced);
        let unformatted: Vec<_> =
            snippets.filter(|snippet| !memory.layouts.contains_key(snippet)).collect();
        if !unformatted.is_empty() {
            return Err(Need::Layouts(unformatted));
        }
        let results: Vec<_> = plans.iter().map(|plan| plan.apply(&memory.layouts)).collect();
        let applied = plans
            .iter()
            .zip(&results)
            .filter_map(|(plan, texts)| Some((plan, texts.as_ref().ok()?)));
        self.sources
            .parse(applied.flat_map(|(plan, texts)| plan.files.to_parse(texts)).collect())?;
        let verified = |(plan, texts): (&&Plan, Result<Texts, Refusal>)| {
            let texts = texts?;
            let is_done = catch_unwind(AssertUnwindSafe(|| self.verifies(plan, &texts)));
            is_done.unwrap_or(false).then_some(texts).ok_or(Refusal::Unverified)
        };
        let results: Vec<_> = plans.par_iter().zip(results).map(verified).collect();

        let mut fixed = Vec::new();
        for (id, texts) in chosen.iter().zip(results) {
            let Some(plan) = memory.plans.get_mut(id) else { continue };
            // A plan that was carried out is used up, just as one that failed.
            let refusal = texts.as_ref().err().copied().unwrap_or(Refusal::Unverified);
            if let (Ok(fix), Ok(texts)) = (std::mem::replace(&mut plan.fix, Err(refusal)), texts) {
                let edited = |(before, text): (&Arc<Document>, Option<String>)| {
                    Some(Edited {
                        after: before.saved(&text?).into_owned(),
                        before: before.clone(),
                    })
                };
                let edits = plan.files.documents().zip(texts).filter_map(edited).collect();
                fixed.push(Fixed {
                    family: plan.family.clone(),
                    suggestion: plan.suggestion.clone(),
                    claim: fix.claim,
                    edits,
                });
            }
        }
        for Edited { before, .. } in fixed.iter().flat_map(|it| &it.edits) {
            self.sources.forget(&Text::editable(before));
            self.owners.note_edit(before);
        }
        Ok(fixed)
    }

    fn verifies(&self, plan: &Plan, texts: &Texts) -> bool {
        let unedited = vec![None; texts.len()];
        let [old, new] = [&unedited, texts].map(|it| plan.files.as_saved(it, &self.sources));
        plan.fix.as_ref().ok().zip(old.zip(new)).is_some_and(|(fix, sides)| {
            let [old, new] =
                [&sides.0, &sides.1].map(|all| Vec::from_iter(all.iter().map(|it| &**it)));
            fix.is_done(&old, &new)
        })
    }
}

impl Plan {
    fn has_stale(&self, home: Option<&Home>) -> bool {
        self.home.as_ref().zip(home).is_some_and(|(used, home)| used.digest != home.document.digest)
    }

    fn changes(&self) -> impl Iterator<Item = &Change> {
        self.fix.iter().flat_map(|fix| &fix.changes)
    }

    fn edited(&self) -> impl Iterator<Item = &Arc<Document>> {
        self.changes().map(|change| self.files.document(change.file))
    }

    fn snippet(&self, Change { file, edit, margin, is_code }: &Change) -> Option<Snippet> {
        is_code.then(|| Snippet {
            file: self.files.document(*file).name.clone(),
            margin: margin.clone(),
            code: edit.text.clone(),
        })
    }

    /// The code that a change replaces. Its lines are counted as the formatter would write them, since
    /// those of the new code are.
    fn replaced(&self, change: &Change) -> Option<Snippet> {
        let old = self.files.sources().nth(change.file)?.text.get(change.edit.range.bytes())?;
        Some(Snippet { code: old.into(), ..self.snippet(change).filter(|_| !old.is_empty())? })
    }

    /// Refuses if two changes overlap, or if the formatted code is longer than what it replaces.
    fn apply(&self, layouts: &FxHashMap<Snippet, String>) -> Result<Texts, Refusal> {
        let sources = Vec::from_iter(self.files.sources().map(|it| it.text.as_str()));
        let mut edits = vec![Vec::new(); sources.len()];
        let (mut removed, mut added) = (0, 0);
        for change @ Change { file, edit, margin, .. } in self.changes() {
            let old = sources[*file].get(edit.range.bytes()).ok_or(Refusal::Unverified)?;
            let text = self.snippet(change).map_or(&edit.text, |snippet| &layouts[&snippet]);
            let formatted = self.replaced(change).map_or("", |it| &layouts[&it]);
            removed += old.matches('\n').count().max(formatted.matches('\n').count());
            added += text.matches('\n').count();
            let ending = if text.ends_with('\n') { margin.as_str() } else { "" };
            let text = match self.files.is_markup() && !change.is_code {
                true => text
                    .replace('\n', &format!("\n{margin}"))
                    .replace(&format!("\n{margin}\n"), "\n\n"),
                false => edit::reindent(text, "", margin) + ending,
            };
            edits[*file].push(Edit::new(sources[*file], edit.range, &text));
        }
        if added > removed {
            return Err(Refusal::Unsafe(refactor::Refusal::NoGain));
        }
        let apply = |(source, edits): (&str, Vec<Edit>)| {
            (!edits.is_empty())
                .then(|| edit::apply(source, &edits))
                .transpose()
                .or(Err(Refusal::Unverified))
        };
        sources.into_iter().zip(edits).map(apply).collect()
    }
}
