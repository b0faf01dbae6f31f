//! HEEx, as a file of its own and within a sigil.

use crate::source::check_text;
use crate::{check_clones, copies};
use homolog_clones::File;
use homolog_core::parser::{Parsed, parse};
use homolog_core::template::tokens::Braces;
use homolog_core::template::{Expanded, Fault, Reading};

/// Stands in for Elixir's parser, and finds a fault in any code.
pub fn refuse(code: &str) -> Option<Result<&'static Parsed<'static>, Fault>> {
    Some(Err(Fault { offset: code.len() as u32, message: "refused".into(), is_limit: false }))
}

pub fn check(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let indented =
        format!("def f(assigns) do\n  ~H\"\"\"\n  {}\n  \"\"\"\nend", text.replace('\n', "\n  "));
    for braces in [Braces::Code, Braces::Text] {
        let reading = Reading { braces, answers: &refuse };
        let alone = Expanded::of_template(&text, reading).expect("nothing is left to ask");
        check_places(&text, &alone);
        if let Some(parsed) = parse(&indented) {
            let within = Expanded::of_elixir(&indented, parsed, Some(reading));
            check_places(&indented, &within.expect("nothing is left to ask"));
        }
    }
    check_clones(copies(&text, |document, options| {
        File::of_template(document, options, &refuse).expect("nothing is left to ask")
    }));
    check_text(indented.as_bytes());
}

/// The nodes are one tree, and each place is one in the text.
fn check_places(text: &str, Expanded { tree, ranges, markup, notes, .. }: &Expanded) {
    assert_eq!(tree.nodes.iter().next().map(|root| root.size as usize), Some(tree.nodes.count()));
    for id in tree.nodes.ids() {
        assert!(ranges[id].is_none_or(|range| text.get(range.bytes()).is_some()));
        assert!(ranges[id].is_some() || !markup[id].is_content());
    }
    assert!(notes.comments.iter().all(|comment| text.get(comment.text.bytes()).is_some()));
    assert!(notes.faults.iter().all(|fault| text.is_char_boundary(fault.offset as usize)));
}
