//! One round of `--fix`: as many fixes as touch no file twice, planned and verified in parallel.
//!
//! A pass goes through the families in the order of a report, and leaves those in a file that it has
//! edited to the next pass. It is one round, unless several of its fixes add to the shared module.

use super::sources::Text;
use super::{Fix, Home, Need, Plan, Planner, Refusal, lock};
use homolog_clones::{Document, Family, Fragment, with_parts};
use homolog_core::refactor::{Change, Source, Suggestion, verify};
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

pub type Fixed = (Arc<Family>, Option<Suggestion>);

pub enum Round {
    /// The caller puts the edited files into the workspace, and starts the next round.
    Fixed(Vec<Fixed>, Vec<Edited>),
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

/// For each of a fix's files, its new text if it has one.
type Texts = Vec<Option<String>>;

impl Planner {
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
            let (fixed, edits) = self.carry_out(&chosen, memory)?;
            memory.waiting.drain(..passed);
            memory.edited.extend(edits.iter().map(|edit| edit.before.name.clone()));
            if !fixed.is_empty() {
                return Ok(Round::Fixed(fixed, edits));
            }
            if !chosen.is_empty() || !memory.edited.is_empty() {
                continue;
            }
            // A refusal may rest on an older text of the shared module. Planning all of them again
            // after each fix would be slow, so that is done once, when nothing else can be fixed.
            let count = memory.plans.len();
            memory.plans.retain(|_, plan| !plan.has_stale(home));
            if memory.plans.len() == count {
                let refusal = |it: &Arc<Family>| {
                    Some((it.clone(), *memory.plans[&it.id].fix.as_ref().err()?))
                };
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
            memory.plans.get(&it.id).is_some_and(|plan| Arc::ptr_eq(&plan.family, it))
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
            let is_edited = |it: &Fragment| {
                [&memory.edited, &taken].iter().any(|names| names.contains(&it.document.name))
            };
            let plan = memory
                .plans
                .get_mut(&family.id)
                .filter(|_| !family.fragments.iter().any(is_edited));
            let Some(plan) = plan else { continue };
            if plan.edited().any(|document| taken.contains(&document.name)) {
                return (chosen, passed);
            }
            let is_home =
                |it: &Arc<Document>| home.is_some_and(|home| home.document.name == it.name);
            if plan.has_stale(home) && plan.edited().any(is_home) {
                *plan = self.plan(family, home);
            }
            taken.extend(plan.edited().map(|document| document.name.clone()));
            chosen.extend(plan.fix.is_ok().then(|| family.id.clone()));
        }
        (chosen, memory.waiting.len())
    }

    fn carry_out(
        &self,
        chosen: &[String],
        memory: &mut Memory,
    ) -> Result<(Vec<Fixed>, Vec<Edited>), Need> {
        let fixes: Vec<_> =
            chosen.iter().filter_map(|id| memory.plans[id].fix.as_ref().ok()).collect();
        let snippets = fixes
            .iter()
            .flat_map(|fix| fix.changes.iter().filter_map(|change| fix.snippet(change)));
        let unformatted: Vec<_> =
            snippets.filter(|snippet| !memory.layouts.contains_key(snippet)).collect();
        if !unformatted.is_empty() {
            return Err(Need::Layouts(unformatted));
        }
        let results: Vec<_> = fixes.iter().map(|fix| fix.apply(&memory.layouts)).collect();
        let applied =
            fixes.iter().zip(&results).filter_map(|(fix, texts)| Some((fix, texts.as_ref()?)));
        self.sources
            .parse(applied.flat_map(|(fix, texts)| fix.as_saved(texts)).flatten().collect())?;
        let verified = |(fix, texts): (&&Fix, Option<Texts>)| {
            texts.filter(|texts| {
                catch_unwind(AssertUnwindSafe(|| self.verifies(fix, texts))).unwrap_or(false)
            })
        };
        let results: Vec<_> = fixes.par_iter().zip(results).map(verified).collect();

        let (mut fixed, mut edits) = (Vec::new(), Vec::new());
        for (id, texts) in chosen.iter().zip(results) {
            let Some(plan) = memory.plans.get_mut(id) else { continue };
            // A plan that was carried out is used up, just as one that failed.
            if let (Ok(fix), Some(texts)) =
                (std::mem::replace(&mut plan.fix, Err(Refusal::Unverified)), texts)
            {
                fixed.push((plan.family.clone(), plan.suggestion.clone()));
                for ((before, _), text) in fix.files.into_iter().zip(texts) {
                    edits.extend(
                        text.map(|text| Edited { after: before.saved(&text).into_owned(), before }),
                    );
                }
            }
        }
        edits.iter().for_each(|edited| self.sources.forget(&Text::editable(&edited.before)));
        Ok((fixed, edits))
    }

    fn verifies(&self, fix: &Fix, texts: &Texts) -> bool {
        let sides = fix
            .as_saved(texts)
            .map(|[old, new]| self.sources.get(&old).zip(self.sources.get(&new)));
        sides.collect::<Option<Vec<_>>>().is_some_and(|sides| {
            let (old, new): (Vec<_>, Vec<_>) =
                sides.iter().map(|(old, new)| (&**old, &**new)).unzip();
            verify(&old, &new, &fix.record)
        })
    }
}

impl Plan {
    fn has_stale(&self, home: Option<&Home>) -> bool {
        self.home.as_ref().zip(home).is_some_and(|(used, home)| used.digest != home.document.digest)
    }

    fn edited(&self) -> impl Iterator<Item = &Arc<Document>> {
        self.fix.iter().flat_map(|fix| fix.changes.iter().map(|change| &fix.files[change.file].0))
    }
}

impl Fix {
    fn snippet(&self, Change { file, edit, margin, is_code }: &Change) -> Option<Snippet> {
        let file = &self.files[*file].0.name;
        is_code.then(|| Snippet {
            file: file.clone(),
            margin: margin.clone(),
            code: edit.text.clone(),
        })
    }

    /// None if two changes overlap, or one is not in its text.
    fn apply(&self, layouts: &FxHashMap<Snippet, String>) -> Option<Texts> {
        let mut edits: Vec<Vec<Edit>> = self.files.iter().map(|_| Vec::new()).collect();
        for change @ Change { file, edit, margin, .. } in &self.changes {
            let source = &self.files[*file].1.text;
            source.get(edit.range.bytes())?;
            let text = self.snippet(change).map_or(&edit.text, |snippet| &layouts[&snippet]);
            let ending = if text.ends_with('\n') { margin.as_str() } else { "" };
            edits[*file].push(Edit::new(
                source,
                edit.range,
                &(edit::reindent(text, "", margin) + ending),
            ));
        }
        let apply = |((_, source), edits): (&(_, Arc<Source>), Vec<Edit>)| {
            (!edits.is_empty()).then(|| edit::apply(&source.text, &edits)).transpose().ok()
        };
        self.files.iter().zip(edits).map(apply).collect()
    }

    /// Each file before and after, with its own line ends: they are a part of a string's value.
    fn as_saved<'f>(&'f self, texts: &'f Texts) -> impl Iterator<Item = [Text<'f>; 2]> {
        self.files.iter().zip(texts).map(|((document, _), new)| {
            let old = document.editable();
            [old, new.as_deref().unwrap_or(old)].map(|text| Text::new(document.saved(text)))
        })
    }
}
