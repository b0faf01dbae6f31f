//! What must hold of any input. Each check panics if it does not. docs/robustness.md says how to
//! run them under cargo-fuzz; `tests/seeded.rs` runs them without it.

mod edits;
mod source;
mod stored;
mod templates;
mod trees;

use homolog_clones::{Document, File, Findings, Gate, Index, Options, Report};
use homolog_core::meta::Meta;
use homolog_languages::Language::{self, Erlang, Haskell, JavaScript, Python, Ruby};
use std::sync::Arc;

pub struct Target {
    pub name: &'static str,
    pub check: fn(&[u8]),
}

pub const TARGETS: [Target; 11] = [
    Target { name: "trees", check: trees::check },
    Target { name: "text", check: source::check_text },
    Target { name: "template", check: templates::check },
    Target { name: "edits", check: edits::check },
    Target { name: "python", check: |bytes| source::check(Python, bytes) },
    Target { name: "ruby", check: |bytes| source::check(Ruby, bytes) },
    Target { name: "javascript", check: |bytes| source::check(JavaScript, bytes) },
    Target { name: "erlang", check: |bytes| source::check(Erlang, bytes) },
    Target { name: "haskell", check: |bytes| source::check(Haskell, bytes) },
    Target { name: "cache", check: stored::check_cache },
    Target { name: "baseline", check: stored::check_baseline },
];

/// An index of one text under two names, each read by `read`.
fn copies(text: &str, read: impl Fn(Arc<Document>, &Options) -> File) -> Index {
    let options =
        Options { min_mass: 8, min_small_mass: 4, min_fuzzy_mass: 12, ..Options::sensitive() };
    let document =
        |name: &str| Document { name: name.into(), text: text.into(), ..Document::default() };
    let file = |name: &str| (name.into(), Some(read(document(name).into(), &options)));
    let mut index = Index::new(options.clone());
    index.update(vec![file("a"), file("b")]);
    index
}

fn foreign_copies(language: Language, text: &str, meta: &Meta) -> Index {
    copies(text, |document, options| File::of_meta(document, language.name(), meta, options))
}

fn findings(index: &Index, gate: Gate) -> Findings {
    let mut findings = Findings::default();
    findings.update(index, index.everything(), Some(gate));
    findings
}

/// Each clone has its copies, and deleting both files leaves none.
fn check_clones(mut index: Index) {
    let mut found = findings(&index, Gate::default());
    let Report { clones, .. } = found.report(&index);
    assert!(clones.iter().all(|family| family.fragments.len() > 1));
    let touched = index.update(vec![("a".into(), None), ("b".into(), None)]);
    assert_eq!(found.update(&index, touched, None).removed, clones);
}
