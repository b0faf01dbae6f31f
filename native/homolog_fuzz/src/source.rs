//! Source text, through the lexer and the parser of Elixir, and the converters of the other languages.

use crate::templates::refuse;
use crate::{check_clones, copies, foreign_copies};
use homolog_clones::File;
use homolog_core::facts::count_atoms;
use homolog_core::meta::elixir::{Purpose, to_quoted};
use homolog_core::meta::op_kind::BUILT_IN;
use homolog_core::meta::project::project;
use homolog_core::meta::validate::validate;
use homolog_core::parser::parse;
use homolog_core::refactor::Source;
use homolog_core::source::{Lines, ParserQuirks, differences, lex};
use homolog_core::syntax::escape::unescape;
use homolog_languages::{
    Dialect, Language, Options, decode, read, translate, with_line_feeds, write,
};

pub fn check_text(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    assert!(count_atoms(bytes).is_none_or(|count| count <= bytes.len()));
    assert!(bytes.contains(&b'\\') || unescape(bytes) == bytes);
    unescape(bytes);
    assert!(homolog_workspace::text::decode(bytes.into()).err().is_none_or(|it| it.line > Some(0)));
    for lines in [Lines::of(&text), lex(&text, ParserQuirks::default()).lines] {
        for (offset, _) in text.char_indices() {
            let position = lines.position(offset as u32);
            assert!(position.is_known());
            assert!(lines.offset(position).is_none_or(|back| back as usize <= text.len()));
        }
    }
    if let Some(parsed) = parse(&text) {
        Source::new(text.to_string(), parsed, &homolog_core::refactor::Project::default());
        let again = || parse(&text).expect("a parse repeats");
        check_clones(copies(&text, |document, options| {
            File::of_elixir(document, again(), options, &refuse).expect("nothing is left to ask")
        }));
    }
    let halves: [&str; 2] = text.split_at(text.floor_char_boundary(text.len() / 2)).into();
    for (half, ranges) in halves.iter().zip(differences::differences(halves[0], halves[1])) {
        assert!(ranges.into_iter().all(|range| half.get(range).is_some()));
    }
}

pub fn check(language: Language, bytes: &[u8]) {
    if let Err(error) = decode(language, bytes) {
        return assert!(error.position.is_known());
    }
    let text = String::from_utf8_lossy(bytes);
    let text = with_line_feeds(&text);
    let settings = Options { locations: true, captures: true, op_kinds: &[&BUILT_IN] };
    let meta = match read(language, &text, settings) {
        Ok(meta) => meta,
        Err(error) => return assert!(error.position.is_known()),
    };
    validate(&meta).expect("what is read conforms");
    project(&meta);
    // A grammar takes some nonsense that cannot be printed, so a refusal breaks no law.
    let _ = write(language, &meta);

    let from = Dialect::named(language.name()).expect("every language is a dialect");
    // One target for each input keeps the runs short.
    let to = Dialect::ALL[bytes.len() % Dialect::ALL.len()];
    if let Some(Ok(translated)) = (from != to).then(|| translate(&meta, from, to)) {
        validate(&translated.meta).expect("a translation conforms");
        match to.language() {
            Some(language) => drop(write(language, &translated.meta)),
            None => drop(to_quoted(&translated.meta, Purpose::Source)),
        }
    }

    check_clones(foreign_copies(language, &text, &meta));
}
