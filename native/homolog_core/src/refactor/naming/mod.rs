//! Names for a new function and its parameters, from the words of the code around the copies.

mod functions;
mod parameters;
mod phrases;

pub use functions::{function, suits_all, topic};
pub use parameters::{arguments, is_context, parameter, subject};

use super::names::kernel;
use crate::syntax::name_parts;

/// The words of a name or a text, but for those with letters outside ASCII.
pub fn words(text: &str) -> Vec<String> {
    name_parts(text).into_iter().filter(|it| it.is_ascii()).collect()
}

pub fn snake(text: &str) -> String {
    words(text).join("_")
}

pub fn is_among(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|it| it == word)
}

/// The words that all of `names` have, in the order of the first, without a dangling `for` or `by`.
pub fn common(names: &[String]) -> String {
    let all = Vec::from_iter(names.iter().map(|it| words(it)));
    let mut shared = all.first().cloned().unwrap_or_default();
    shared.retain(|word| all.iter().all(|it| it.contains(word)));
    let dangles = |word: &String| is_among("do for by to of with and or from in on as if at", word);
    let start = shared.iter().position(|it| !dangles(it)).unwrap_or(shared.len());
    let end = shared.iter().rposition(|it| !dangles(it)).map_or(start, |it| it + 1);
    shared[start..end].join("_")
}

/// `left_right`, without the words of `right` that `left` has. Empty if either is.
pub fn joined(left: &str, right: &str) -> String {
    let own = words(left);
    let is_new =
        |it: &String| !own.iter().any(|own| own.trim_end_matches('s') == it.trim_end_matches('s'));
    let added = words(right).into_iter().filter(is_new);
    match left.is_empty() || right.is_empty() {
        true => String::new(),
        false => own.iter().cloned().chain(added).collect::<Vec<_>>().join("_"),
    }
}

pub fn is_usable(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_lowercase()) && !kernel::is_reserved(name)
}

/// The first of `names` that is free. Otherwise the first of them with `other_`, and then with a number.
pub fn free(names: impl IntoIterator<Item = String>, is_taken: impl Fn(&str) -> bool) -> String {
    let is_word = |it: &String| {
        it.starts_with(|first: char| first.is_ascii_lowercase()) && !kernel::is_keyword(it)
    };
    let names = Vec::from_iter(names.into_iter().filter(is_word));
    let base = names.first().map_or("input", |it| it.trim_end_matches(['?', '!']));
    let others = [base.into(), format!("other_{base}")]
        .into_iter()
        .chain((3..).map(|it| format!("{base}_{it}")));
    names.iter().cloned().chain(others).find(|it| !is_taken(it)).unwrap_or_default()
}
