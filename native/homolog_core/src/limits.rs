//! The largest input that Homolog takes. docs/limits.md states the same figures.

/// Levels of nesting.
pub const MAX_DEPTH: u32 = 10_000;

/// Nodes in one tree. A shared subterm counts every time it is reached.
pub const MAX_NODES: usize = 20_000_000;

/// Bytes in the strings and big integers of one tree, counted like nodes.
pub const MAX_TEXT_BYTES: usize = 1 << 30;

/// Atoms that one call may add to the VM's table, which holds about a million and never shrinks.
pub const MAX_NEW_ATOMS: usize = 250_000;

/// The VM's own limit on the length of an atom.
pub const MAX_ATOM_CHARS: usize = 255;

/// Bytes in one piece of rewritten source.
pub const MAX_REWRITTEN_BYTES: usize = 64 << 20;

/// How many times larger one pass of rewriting, or lowering, may make a tree, beyond its first million nodes.
pub const MAX_GROWTH: usize = 100;

/// Bytes in the text of a call's arguments, a pattern or a guard. Each stage of a pipeline has
/// all the earlier ones among its arguments.
pub const MAX_FACT_BYTES: usize = 10_000;

/// Bytes of source in one file, or in one string of a language other than Elixir.
pub const MAX_SOURCE_BYTES: usize = 16 << 20;

/// Tokens and comments in Elixir source. Elixir's parser takes up to a kilobyte for each.
pub const MAX_TOKENS: usize = 2_000_000;

/// Shifts and reductions that a grammar may take for one text. Each costs some 80 bytes.
pub const MAX_GRAMMAR_STEPS: usize = 10_000_000;

/// Characters in one number. Converting them takes quadratic time.
pub const MAX_DIGITS: usize = 10_000;

/// Nodes in one function that is translated to another language, or in the code outside functions.
pub const MAX_TRANSLATED_NODES: usize = 5_000;

/// Nodes that a translation may make for each node of its source.
pub const MAX_TRANSLATION_GROWTH: usize = 25;

/// A result would pass [`MAX_GROWTH`]. A rule that repeats a variable, for one, doubles the code at
/// each level of nesting.
#[derive(Debug)]
pub struct TooLarge;
