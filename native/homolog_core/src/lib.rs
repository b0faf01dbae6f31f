//! Homolog's algorithms. Knows nothing of the BEAM and does no IO.
//!
//! No input can make a function here recurse deeply: the NIF runs on a 320 KiB stack, and an
//! overflow there ends the user's VM.

#![forbid(unsafe_code)]

pub mod compare;
pub mod facts;
pub mod hash;
pub mod limits;
pub mod mass;
pub mod meta;
pub mod normalize;
pub mod outline;
pub mod parser;
pub mod refactor;
pub mod rewrite;
pub mod scope;
pub mod similarity;
pub mod source;
pub mod syntax;
pub mod template;
pub mod tree;

#[cfg(test)]
mod fixture;
