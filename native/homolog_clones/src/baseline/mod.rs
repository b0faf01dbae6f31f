//! The clones that a team has accepted, and how an update changes them.

mod format;

use crate::gate::{Grains, first_edition};
use crate::span::Corpus;
use crate::{Edition, Family, Fragment};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// Stands for the owner of a place that has none.
const NO_OWNER: &str = "-";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Baseline {
    /// The oldest of the rules that found any of the clones.
    #[serde(default = "Edition::first")]
    pub edition: Edition,
    /// The files and folders that were scanned. Version 1 has none.
    #[serde(default)]
    pub paths: Vec<String>,
    /// By id.
    pub clones: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub id: String,
    pub copies: u32,
    /// The team's own words. Nothing but an update looks at them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<Value>,
    /// For each copy its file, a space and its owner. Version 1 has each place once, and may lack the owner.
    #[serde(default)]
    places: Vec<String>,
    /// For each copy its [`Grains`], or nothing if they are those of the copy before.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    code: Vec<String>,
    /// In version 1, in place of `code`: what the copies share.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) content: Option<String>,
}

impl Default for Baseline {
    fn default() -> Self {
        Self { edition: Edition::CURRENT, paths: Vec::new(), clones: Vec::new() }
    }
}

/// The module and the function of a copy, as one word.
pub(crate) fn owner(Fragment { module, function, .. }: &Fragment) -> String {
    let names = [module, function].into_iter().flatten().map(|it| it.replace(' ', "_"));
    names.reduce(|module, function| format!("{module}.{function}")).unwrap_or(NO_OWNER.into())
}

impl Entry {
    /// `file_of` gives the file of a place for the name of a document.
    pub(crate) fn of(corpus: Corpus, family: &Family, file_of: impl Fn(&str) -> String) -> Self {
        let copy = |it: &Fragment| {
            let place = format!("{} {}", file_of(&it.document.name), owner(it));
            (place, Grains::of_whole(&corpus.cut(it.span)).encode())
        };
        Self::of_copies(family.id.clone(), family.fragments.iter().map(copy).collect())
    }

    fn of_copies(id: String, mut copies: Vec<(String, String)>) -> Self {
        copies.sort();
        let (places, mut code): (Vec<_>, Vec<String>) = copies.into_iter().unzip();
        for copy in (1..code.len()).rev() {
            if code[copy] == code[copy - 1] {
                code[copy].clear();
            }
        }
        Self { id, copies: places.len() as u32, reason: None, places, code, content: None }
    }

    /// Its place and its code.
    fn copy(&self, number: usize) -> (String, String) {
        let (file, owner) = self.place(number);
        (format!("{file} {owner}"), self.grains(number).encode())
    }

    /// With the copies of `earlier` whose files are `kept`. Both must be of one family.
    pub(crate) fn with_copies_of(self, earlier: &Self, kept: impl Fn(&str) -> bool) -> Self {
        let old = earlier.files().enumerate().filter(|(_, file)| kept(file));
        let copies = (0..self.places.len())
            .map(|it| self.copy(it))
            .chain(old.map(|it| earlier.copy(it.0)))
            .collect();
        Self { reason: self.reason, ..Self::of_copies(self.id, copies) }
    }

    /// None if no copy is left.
    pub(crate) fn without_copies(self, gone: &FxHashSet<usize>) -> Option<Self> {
        if gone.is_empty() {
            return Some(self);
        }
        let left: Vec<_> = (0..self.files().count())
            .filter(|it| !gone.contains(it))
            .map(|it| self.copy(it))
            .collect();
        (!left.is_empty()).then(|| Self { reason: self.reason, ..Self::of_copies(self.id, left) })
    }

    /// Two different reasons become a list.
    pub(crate) fn add_reason(&mut self, other: Option<Value>) {
        let parts = |it: Value| if let Value::Array(parts) = it { parts } else { vec![it] };
        self.reason = match (self.reason.take(), other) {
            (Some(own), Some(other)) if own != other => {
                let mut all = parts(own);
                let more: Vec<_> =
                    parts(other).into_iter().filter(|it| !all.contains(it)).collect();
                all.extend(more);
                Some(all.into())
            }
            (own, other) => own.or(other),
        };
    }

    /// The file and the owner of a copy.
    pub(crate) fn place(&self, copy: usize) -> (&str, &str) {
        let place = self.places.get(copy).or(self.places.last()).map_or("", String::as_str);
        // In version 1, what follows the last space is an owner unless it ends as a file does.
        let is_owner = |last: &str| {
            self.content.is_none()
                || !last
                    .rsplit('.')
                    .next()
                    .is_some_and(|it| it.bytes().all(|it| it.is_ascii_lowercase()))
        };
        place.rsplit_once(' ').filter(|(_, last)| is_owner(last)).unwrap_or((place, NO_OWNER))
    }

    /// That of each copy.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        // A damaged count must not fill the memory.
        let count = if self.content.is_some() {
            self.copies.min(10_000) as usize
        } else {
            self.places.len()
        };
        (0..count).map(|copy| self.place(copy).0)
    }

    /// Each once, as a report shows them.
    pub fn places(&self) -> Vec<&str> {
        let mut places: Vec<_> =
            self.places.iter().map(|it| it.strip_suffix(" -").unwrap_or(it)).collect();
        places.dedup();
        places
    }

    pub(crate) fn grains(&self, copy: usize) -> Grains {
        match &self.content {
            Some(content) => first_edition::grains(content),
            None => self.code[..=copy]
                .iter()
                .rfind(|it| !it.is_empty())
                .and_then(|it| Grains::decode(it)),
        }
        .unwrap_or_default()
    }

    /// The key that is wrong, if one is.
    fn damage(&self) -> Option<&str> {
        let is_whole = |(number, code): (usize, &String)| {
            code.is_empty() && number > 0 || Grains::decode(code).is_some()
        };
        match &self.content {
            Some(content) => first_edition::grains(content).is_none().then_some("content"),
            None if self.copies as usize != self.places.len() => Some("copies"),
            None => (self.code.len() != self.places.len()
                || !self.code.iter().enumerate().all(is_whole))
            .then_some("code"),
        }
    }
}
