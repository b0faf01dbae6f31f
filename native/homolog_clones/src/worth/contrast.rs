//! How the copies of a family differ, counted without aligning them.

use crate::file::{Text, stir};
use crate::near::substance::common;
use crate::span::{Corpus, Span};
use homolog_core::outline::{Key, Sort};
use xxhash_rust::xxh3::xxh3_64;

/// Each copy is compared with each other one, so a larger family is judged by a sample.
const MAX_COMPARED: usize = 8;

/// Each count is of a copy against the one that is closest to it, and is the mean over the copies.
#[derive(Clone, Copy, Default)]
pub struct Contrast {
    /// The callees, atoms, modules and fields that stand in place of others, each once. What one
    /// copy merely adds does not count.
    pub other_names: f64,
    /// The same for strings and numbers.
    pub other_values: f64,
    /// Words of strings that both have.
    pub shared_words: f64,
    /// The other words of each. The mean of the two is geometric, so one long string in place of a
    /// short one counts for less than two long ones.
    pub other_words: f64,
    /// Class names that both have, each once.
    pub shared_classes: f64,
    /// The other class names, counted as the other words are.
    pub other_classes: f64,
}

impl Contrast {
    pub fn of(corpus: Corpus, spans: &[Span]) -> Self {
        // The sample depends on the code alone, so that renaming a file changes no worth.
        let content = |&span: &Span| {
            corpus.roots(span).fold(0, |key, it| stir(key, it.shape ^ u64::from(it.values)))
        };
        let mut sample = spans.to_vec();
        sample.sort_by_cached_key(content);
        let copies: Vec<_> =
            sample.iter().take(MAX_COMPARED).map(|&it| Vocabulary::of(corpus, it)).collect();

        let mut mean = Self::default();
        for (number, copy) in copies.iter().enumerate() {
            let others = copies[..number].iter().chain(&copies[number + 1..]);
            let closest = others.map(|other| copy.against(other)).min().unwrap_or_default();
            let [names, values, other_words, shared_words, other_classes, shared_classes] =
                closest.map(|it| it as f64 / copies.len() as f64);
            mean.other_names += names;
            mean.other_values += values;
            mean.other_words += other_words;
            mean.shared_words += shared_words;
            mean.other_classes += other_classes;
            mean.shared_classes += shared_classes;
        }
        mean
    }
}

/// What one copy says. Each list is sorted, and only the words repeat.
#[derive(Default)]
struct Vocabulary {
    callees: Vec<Key>,
    names: Vec<Key>,
    values: Vec<Key>,
    words: Vec<Key>,
    classes: Vec<Key>,
}

impl Vocabulary {
    fn of(corpus: Corpus, span: Span) -> Self {
        let (file, mut found) = (corpus.file(span.file), Self::default());
        for node in file.nodes(span.nodes()).filter(|node| !node.is_own_name) {
            match node.sort {
                Sort::Classes => {}
                _ if node.is_value => found.values.push(node.variable.into()),
                Sort::Call | Sort::Component if !node.in_pattern => found.callees.push(node.label),
                Sort::Data | Sort::Access if node.own_weight > 0 => found.names.push(node.label),
                _ => {}
            }
        }
        for (range, text) in file.landmarks.texts(file.range(span.nodes())) {
            match text {
                Text::Words => found.add_words(range.of(&file.document.text)),
                Text::Classes => found.add_classes(range.of(&file.document.text)),
                Text::Drawing => {}
            }
        }
        for keys in [&mut found.callees, &mut found.names, &mut found.values, &mut found.classes] {
            keys.sort_unstable();
            keys.dedup();
        }
        found.words.sort_unstable();
        found
    }

    /// Leaves out each `#{...}`, which is code, and may have had its variables renamed.
    fn add_words(&mut self, literal: &str) {
        let (mut depth, mut word, mut previous) = (0_u32, None, 0);
        for byte in literal.bytes() {
            match byte {
                b'{' if depth > 0 || previous == b'#' => depth += 1,
                b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 && (byte.is_ascii_alphanumeric() || !byte.is_ascii()) {
                word = Some(stir(word.unwrap_or(0), byte.into()));
            } else {
                self.words.extend(word.take());
            }
            previous = byte;
        }
        // The text between two tags has no quote to end its last word.
        self.words.extend(word);
    }

    /// `strings` starts with a quote, and may have code between its strings.
    fn add_classes(&mut self, strings: &str) {
        let quoted =
            strings.split(if strings.starts_with('\'') { '\'' } else { '"' }).skip(1).step_by(2);
        let names = quoted.flat_map(str::split_ascii_whitespace);
        self.classes.extend(names.map(|name| xxh3_64(name.as_bytes())));
    }

    /// The other names and values, the other and the shared words, and the same for class names.
    fn against(&self, other: &Self) -> [usize; 6] {
        let swaps = |ours: &[Key], theirs: &[Key]| {
            ours.len().min(theirs.len()) - common(ours, theirs).count
        };
        let overlap = |ours: &[Key], theirs: &[Key]| {
            let shared = common(ours, theirs).count;
            (((1 + ours.len() - shared) * (1 + theirs.len() - shared)).isqrt() - 1, shared)
        };
        let (words, classes) =
            (overlap(&self.words, &other.words), overlap(&self.classes, &other.classes));
        [
            swaps(&self.callees, &other.callees) + swaps(&self.names, &other.names),
            swaps(&self.values, &other.values),
            words.0,
            words.1,
            classes.0,
            classes.1,
        ]
    }
}
