//! Drift and history, for a change to one of two copies of any text.

use crate::templates::refuse;
use crate::{copies, findings};
use homolog_clones::drift::Versions;
use homolog_clones::history::Tracks;
use homolog_clones::{Document, File, Gate, Options};
use std::sync::Arc;

/// The text is its own edit: its length picks a stretch, and another one to put in its place.
pub fn check(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let words: Vec<_> = text.split_inclusive([' ', '(', '\n']).collect();
    let pick = |salt: usize| (bytes.len() * salt + salt / 3) % (words.len() + 1);
    let stretch = |salt: usize| pick(salt)..words.len().min(pick(salt) + pick(salt + 2) % 4);
    let mut edited = words.clone();
    edited.splice(stretch(7), words[stretch(13)].iter().copied());

    // Any text can be held as a template, and only its name decides how its words are read.
    let read = |document, options: &Options| {
        File::of_template(document, options, &refuse).expect("nothing is left to ask")
    };
    for name in ["a", "c.heex"] {
        let document = |text: &str| {
            Arc::new(Document { name: name.into(), text: text.into(), ..Document::default() })
        };
        let mut index = copies(&text, read);
        index.update(vec![(
            name.into(),
            Some(read(document(&edited.concat()), &Options::sensitive())),
        )]);
        let before = [(name.to_owned(), Some(document(&text)))];
        for drift in Versions::default().rebased(before.clone().into_iter()).drift(&index, |_| true)
        {
            assert!(
                drift.changed.iter().chain(&drift.unchanged).all(|it| it.lines.contains(&it.focus))
            );
            assert_eq!(drift.patch().is_some(), drift.patched().next().is_some());
        }
        let clones = findings(&index, Gate::default()).clones();
        for before in [before, [(name.to_owned(), None)]] {
            Tracks::of(&index, &clones, |_| true).rewind(&index, &before.into_iter().collect());
        }
    }
}
