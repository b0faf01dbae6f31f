//! What is known of a project beyond the files of one clone. Each module is read when first asked for.

use super::compiled::{Compilation, Compiled};
use super::summary::{Summary, Using};
use super::table::{self, Exports};
use crate::parser::parse;
use crate::refactor::Source;
use memchr::memmem;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::{Arc, OnceLock};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

pub trait File: Send + Sync + std::panic::RefUnwindSafe {
    fn name(&self) -> &str;
    fn text(&self) -> &str;
    fn digest(&self) -> u128;
}

#[derive(Default)]
pub struct Project {
    files: Vec<Box<dyn File>>,
    index: OnceLock<Index>,
    compiled: FxHashMap<String, Arc<Compiled>>,
    exports: FxHashMap<String, Arc<Exports>>,
}

#[derive(Default)]
struct Index {
    /// By the name of each top-level module.
    modules: FxHashMap<String, Entry>,
    /// The names of all macros, in any module.
    macros: Arc<BTreeSet<String>>,
    /// The function that each template file may become.
    templates: BTreeSet<String>,
    sets_log_levels: bool,
    /// Of all files, in any order.
    digest: u128,
}

/// What a plan has asked the project for.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Inputs {
    pub modules: BTreeSet<String>,
    /// True if any file may matter, as it does once template files are looked for.
    pub is_everything: bool,
}

#[derive(Default)]
struct Entry {
    files: Vec<usize>,
    summary: OnceLock<Option<Arc<Summary>>>,
}

/// The word after each `start` in `text`, with the offset of that `start`.
fn words_after<'t>(text: &'t str, start: &'static str) -> impl Iterator<Item = (usize, &'t str)> {
    memmem::find_iter(text.as_bytes(), start).map(move |at| {
        let mut words = text[at + start.len()..].split([' ', '(', ',', '\n', '\r']);
        (at, words.next().unwrap_or(""))
    })
}

fn template_name(file: &str) -> Option<String> {
    Some(file.strip_suffix(".heex")?.rsplit('/').next()?.split('.').next()?.into())
}

impl Project {
    pub fn new(files: Vec<Box<dyn File>>, Compilation { modules, exports }: Compilation) -> Self {
        let mut by_module = FxHashMap::<_, Exports>::default();
        for it in exports {
            let exports = by_module.entry(it.module).or_default();
            exports.add(&it.name, it.arity, it.is_macro);
            exports.is_gettext |= it.is_macro && it.name == "dpngettext";
        }
        Self {
            files,
            index: OnceLock::new(),
            compiled: modules.into_iter().map(|it| (it.module.clone(), Arc::new(it))).collect(),
            exports: by_module.into_iter().map(|(module, it)| (module, Arc::new(it))).collect(),
        }
    }

    /// A search of the texts finds the modules in a hundredth of the time that parsing them takes.
    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let (mut modules, mut macros) = (FxHashMap::<_, Entry>::default(), BTreeSet::new());
            for (number, file) in self.files.iter().enumerate() {
                let text = file.text();
                for (at, name) in words_after(text, "defmodule ") {
                    if at == 0 || text.as_bytes()[at - 1] == b'\n' {
                        modules.entry(name.into()).or_default().files.push(number);
                    }
                }
                let names = words_after(text, "defmacro ").chain(words_after(text, "defmacrop "));
                macros.extend(names.map(|(_, name)| name.to_owned()));
            }
            let digests = self.files.iter().map(|it| xxh3_128(it.name().as_bytes()) ^ it.digest());
            Index {
                modules,
                macros: Arc::new(macros),
                templates: self.files.iter().filter_map(|it| template_name(it.name())).collect(),
                sets_log_levels: self.files.iter().any(|it| it.text().contains("put_module_level")),
                digest: digests.fold(0, u128::wrapping_add),
            }
        })
    }

    /// The name of the one file that defines `module` at its top.
    pub fn file_of(&self, module: &str) -> Option<&str> {
        let &[file] = &self.index().modules.get(module)?.files[..] else { return None };
        Some(self.files[file].name())
    }

    /// The texts of the template files whose paths start with `start`.
    pub(in crate::refactor) fn templates(&self, start: &str) -> Vec<&str> {
        let is_wanted = |name: &str| name.starts_with(start) && name.ends_with(".heex");
        self.files.iter().filter(|it| is_wanted(it.name())).map(|it| it.text()).collect()
    }

    /// Returns true if a template file may become a function called `name`.
    pub(in crate::refactor) fn has_template_named(&self, name: &str) -> bool {
        self.index().templates.contains(name)
    }

    /// Returns true if the module that logs a message may decide whether it is logged.
    pub(in crate::refactor) fn sets_log_levels(&self) -> bool {
        self.index().sets_log_levels
    }

    pub(in crate::refactor) fn text_of(&self, module: &str) -> Option<&str> {
        Some(self.files[*self.index().modules.get(module)?.files.first()?].text())
    }

    /// Returns true if `use module, :html` makes a module for components, as Phoenix generates it.
    pub(in crate::refactor) fn offers_html(&self, module: &str) -> bool {
        self.summary(module)
            .is_some_and(|it| matches!(it.using, Using::ByChoice) && it.quotes.contains_key("html"))
    }

    pub(super) fn defines(&self, module: &str) -> bool {
        self.index().modules.contains_key(module)
    }

    pub(super) fn summary(&self, module: &str) -> Option<Arc<Summary>> {
        let entry = self.index().modules.get(module)?;
        let read = || {
            let &[file] = &entry.files[..] else { return None };
            let text = self.files[file].text();
            Summary::of(&Source::alone(text.into(), parse(text)?), module).map(Arc::new)
        };
        entry.summary.get_or_init(read).clone()
    }

    pub(super) fn exports(&self, module: &str) -> Option<Arc<Exports>> {
        self.exports.get(module).cloned().or_else(|| match self.defines(module) {
            true => Some(self.summary(module)?.exports.clone()),
            false => table::exports(module),
        })
    }

    pub(super) fn compiled(&self, module: &str) -> Option<Arc<Compiled>> {
        self.compiled.get(module).cloned()
    }

    pub(super) fn macros(&self) -> Arc<BTreeSet<String>> {
        self.index().macros.clone()
    }

    /// Returns true if a file that may import `module` has the word `name` in it.
    pub(in crate::refactor) fn may_clash_in_importer(&self, module: &str, name: &str) -> bool {
        let last = module.rsplit('.').next().unwrap_or(module);
        let imports =
            |text| words_after(text, "import ").any(|(_, it)| it.rsplit('.').next() == Some(last));
        let mut texts = self.files.iter().map(|it| it.text());
        self.defines(module)
            && texts.clone().any(imports)
            && texts.any(|text| {
                ["def ", "defp "]
                    .into_iter()
                    .flat_map(|it| words_after(text, it))
                    .any(|it| it.1 == name)
            })
    }

    /// Changes whenever one of the `inputs` does.
    pub fn fingerprint(&self, inputs: &Inputs) -> u128 {
        let (index, mut hasher) = (self.index(), Xxh3Default::new());
        (&index.macros, index.sets_log_levels, &index.templates).hash(&mut hasher);
        inputs.is_everything.then_some(index.digest).hash(&mut hasher);
        for module in &inputs.modules {
            let files = index.modules.get(module).into_iter().flat_map(|it| &it.files);
            Vec::from_iter(files.map(|&it| self.files[it].digest())).hash(&mut hasher);
        }
        hasher.digest128()
    }
}
