//! The parts of names, which a rename replaces: `billing` in `billing_city` and in `BillingForm`.

use homolog_core::syntax::name_parts as parts;

/// The parts that differ, if both words have some. Each side is joined by underscores.
pub fn replacement(old: &str, new: &str) -> Option<(String, String)> {
    let (old, new) = (old != new).then(|| (parts(old), parts(new)))?;
    let head = old.iter().zip(&new).take_while(|(left, right)| left == right).count();
    let (old, new) = (&old[head..], &new[head..]);
    let tail =
        old.iter().rev().zip(new.iter().rev()).take_while(|(left, right)| left == right).count();
    let [old, new] = [old, new].map(|it| it[..it.len() - tail].join("_"));
    (old.len() > 1 && !new.is_empty()).then_some((old, new))
}

/// `word` with `new` in the place of `old`, in the word's own case. None if it has no such spelling.
pub fn renamed(word: &str, old: &str, new: &str) -> Option<String> {
    let capitalized = |name: &str| -> String {
        let part = |it: &str| {
            it.chars()
                .take(1)
                .flat_map(char::to_uppercase)
                .chain(it.chars().skip(1))
                .collect::<String>()
        };
        name.split('_').map(part).collect()
    };
    let spellings = [(old.into(), new.into()), (capitalized(old), capitalized(new))];
    let (old, new): (String, String) =
        spellings.into_iter().find(|(old, _)| word.matches(old).count() == 1)?;
    Some(word.replace(&old, &new))
}

/// `name` is one part, or several with underscores between.
pub fn has_part(word: &str, name: &str) -> bool {
    format!("_{}_", parts(word).join("_")).contains(&format!("_{name}_"))
}
