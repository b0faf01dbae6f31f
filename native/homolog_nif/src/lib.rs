//! Homolog's NIF: turns terms into trees and back, schedules the work and reports errors.
//! It has no algorithm.

#![deny(unsafe_code)]

mod ast;
mod compare;
mod differences;
#[allow(unsafe_code)]
mod entry;
mod facts;
mod files;
mod generalize;
mod history;
mod json;
#[cfg(feature = "languages")]
mod languages;
mod meta;
mod parsed;
mod plain;
mod planner;
mod problem;
mod records;
mod rewrite;
mod schedule;
mod source;
mod templates;
mod term;
mod workspace;

/// The system's allocator gives each file's buffers back to the kernel and asks for them again, which
/// costs a page fault for every page of them.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[rustler::nif]
fn has_grammars() -> bool {
    cfg!(feature = "languages")
}

/// The Mix compiler looks for this text in a prebuilt library.
#[rustler::nif]
fn version_mark() -> &'static str {
    std::hint::black_box(concat!("homolog_nif version ", env!("CARGO_PKG_VERSION"), ";"))
}
