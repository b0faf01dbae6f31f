//! What must hold of any input. Each check panics if it does not. docs/robustness.md says how to
//! run them under cargo-fuzz; `tests/seeded.rs` runs them without it.

mod source;
mod stored;
mod trees;

use homolog_core::clones::{File, Options};
use homolog_core::meta::Meta;
use homolog_core::source::Lines;
use homolog_languages::Language::{self, Erlang, Haskell, JavaScript, Python, Ruby};

pub struct Target {
    pub name: &'static str,
    pub check: fn(&[u8]),
}

pub const TARGETS: [Target; 9] = [
    Target { name: "trees", check: trees::check },
    Target { name: "text", check: source::check_text },
    Target { name: "python", check: |bytes| source::check(Python, bytes) },
    Target { name: "ruby", check: |bytes| source::check(Ruby, bytes) },
    Target { name: "javascript", check: |bytes| source::check(JavaScript, bytes) },
    Target { name: "erlang", check: |bytes| source::check(Erlang, bytes) },
    Target { name: "haskell", check: |bytes| source::check(Haskell, bytes) },
    Target { name: "cache", check: stored::check_cache },
    Target { name: "baseline", check: stored::check_baseline },
];

/// So low that a few lines have clones.
fn options() -> Options {
    Options {
        min_mass: 4,
        min_fuzzy_mass: 8,
        min_similarity: 0.7,
        min_occurrences: 2,
        abstract_literals: true,
        normalize_pipes: true,
        excluded_macros: Vec::new(),
        ignored_attributes: Vec::new(),
        included: Vec::new(),
    }
}

/// One file under two names.
fn copies(language: Language, text: &str, meta: &Meta) -> [File; 2] {
    ["a", "b"].map(|path| {
        File::from_meta(
            path.into(),
            text.into(),
            Lines::of(text),
            language.name(),
            meta,
            &options(),
        )
    })
}
