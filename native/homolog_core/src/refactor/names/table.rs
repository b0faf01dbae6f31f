//! The names of Elixir and of the libraries that a Phoenix application imports.

use super::steps::{Filter, Step};
use rustc_hash::FxHashMap;
use std::sync::{Arc, LazyLock};

/// The functions and macros that a module offers.
#[derive(Clone, Default)]
pub struct Exports {
    /// For each name, its arities and whether each is a macro's.
    by_name: FxHashMap<String, Vec<(u32, bool)>>,
    /// True for Gettext's macros, which a backend of the older kind offers too.
    pub is_gettext: bool,
}

impl Exports {
    pub fn add(&mut self, name: &str, arity: u32, is_macro: bool) {
        self.by_name.entry(name.into()).or_default().push((arity, is_macro));
    }

    pub fn add_gettext(&mut self) {
        let macros = exports(GETTEXT).expect("the table has Gettext");
        self.by_name.extend(macros.by_name.clone());
        self.is_gettext = true;
    }

    /// None if the module has no such name with that arity.
    pub fn is_macro(&self, name: &str, arity: u32) -> Option<bool> {
        self.by_name.get(name)?.iter().find(|it| it.0 == arity).map(|it| it.1)
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }
}

const GETTEXT: &str = "Gettext.Macros";

fn rows(table: &'static str) -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    table.lines().filter(|line| !line.starts_with('#')).filter_map(|line| {
        let (module, rest) = line.split_once('\t')?;
        let (kind, words) = rest.split_once(' ').unwrap_or((rest, ""));
        Some((module, kind, words))
    })
}

fn signature(word: &str) -> (String, u32) {
    let (name, arity) = word.rsplit_once('/').expect("a name has its arity");
    (name.into(), arity.parse().expect("an arity is a number"))
}

static EXPORTS: LazyLock<FxHashMap<&str, Arc<Exports>>> = LazyLock::new(|| {
    let mut all = FxHashMap::<_, Exports>::default();
    for (module, kind, words) in rows(include_str!("exports.tsv")) {
        let exports = all.entry(module).or_default();
        exports.is_gettext = module == GETTEXT;
        for (name, arity) in words.split(' ').map(signature) {
            exports.add(&name, arity, kind == "macros");
        }
    }
    all.into_iter().map(|(module, exports)| (module, Arc::new(exports))).collect()
});

static USES: LazyLock<FxHashMap<&str, Vec<Step>>> = LazyLock::new(|| {
    let mut all = FxHashMap::<_, Vec<_>>::default();
    for (module, kind, words) in rows(include_str!("uses.tsv")) {
        let step = |word: &str| match (kind, word.split_once(':')) {
            ("import", Some((module, only))) => Step::Import {
                module: module.into(),
                filter: Filter::Only(only.split(',').map(signature).collect()),
            },
            ("import", None) => Step::Import { module: word.into(), filter: Filter::All },
            ("alias", _) => Step::alias(word.into(), None),
            ("use", _) => Step::using(word, None),
            _ => Step::Define(word.into()),
        };
        let steps = all.entry(module).or_default();
        steps.extend(words.split_whitespace().map(step));
        steps.extend((kind == "templates").then_some(Step::Templates));
    }
    all
});

pub fn exports(module: &str) -> Option<Arc<Exports>> {
    EXPORTS.get(module).cloned()
}

pub fn steps_of_use(module: &str) -> Option<&'static [Step]> {
    USES.get(module).map(Vec::as_slice)
}

/// Returns true if some module of the table has such a function, and none has such a macro.
pub fn is_always_function(name: &str, arity: u32) -> bool {
    let mut found = EXPORTS.values().filter_map(|it| it.is_macro(name, arity)).peekable();
    found.peek().is_some() && found.all(|is_macro| !is_macro)
}

/// The module of the table that has such a macro, if no other has that name and arity. Logger is
/// hardly ever imported, so a bare `info/1` is more likely another library's.
pub fn only_macro(name: &str, arity: u32) -> Option<&'static str> {
    let mut found =
        EXPORTS.iter().filter_map(|(&module, it)| Some((module, it.is_macro(name, arity)?)));
    found
        .next()
        .filter(|&(_, is_macro)| is_macro && found.next().is_none())
        .map(|it| it.0)
        .filter(|&it| it != "Logger")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_module_that_a_use_imports_is_in_the_table() {
        for step in USES.values().flatten() {
            if let Step::Import { module, .. } = step {
                // Those of phoenix_html 3 have since moved to a package of their own.
                let moved = module.replace("Phoenix.HTML.", "PhoenixHTMLHelpers.");
                assert!(exports(module).or(exports(&moved)).is_some(), "{module}");
            }
        }
    }

    #[test]
    fn an_arity_is_part_of_a_name() {
        assert!(is_always_function("put_flash", 3));
        assert!(!is_always_function("put_flash", 2));
        assert!(!is_always_function("where", 3));
    }
}
