//! Quoted ASTs as terms.

mod anchors;
mod atoms;
mod decode;
mod encode;
#[allow(unsafe_code)]
mod heap;
mod hints;
mod marks;
mod observer;
mod survey;

pub use atoms::{make_atom, spelling};
pub use decode::{Decoded, Dialect, Escaping, InputTerms, big_digits, decode, decode_all};
pub use encode::Encoder;
pub use heap::{Heap, Raw, View};
pub use hints::Hints;
pub use marks::{make_position, make_range, text_range};
pub use observer::Observer;

/// Keys of a node's metadata.
pub mod key {
    rustler::atoms! {
        closing, column, counter, delimiter, end, last, leading_comments, line,
        atom, format, homolog_range, indentation, keyword, parens, start, text, token, trailing_comments,
        alias, imports, no_parens,
        sourceror = "__sourceror__",
    }
}
