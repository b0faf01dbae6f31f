//! The entry for cargo-fuzz. `HOMOLOG_FUZZ` names the target, so that all share one build.

#![no_main]

use homolog_fuzz::{TARGETS, Target};
use once_cell::sync::Lazy;

static CHOSEN: Lazy<&Target> = Lazy::new(|| {
    let name = std::env::var("HOMOLOG_FUZZ").unwrap_or_default();
    let names: Vec<_> = TARGETS.iter().map(|target| target.name).collect();
    let found = TARGETS.iter().find(|target| target.name == name);
    found.unwrap_or_else(|| panic!("set HOMOLOG_FUZZ to one of {names:?}"))
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| (CHOSEN.check)(bytes));
