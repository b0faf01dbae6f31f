//! Writes the quoted tree that a MetaAST gave, with its metadata.

use crate::problem::Problem;
use crate::term::{Encoder, Heap, InputTerms, Raw, key};
use homolog_core::meta::elixir::{Detail, Purpose, Quoted};
use homolog_core::tree::NodeId;
use rustler::Term;

rustler::atoms!(
    end_of_expression,
    newlines,
    previous_eol_count,
    next_eol_count,
    before = "__before__",
    after = "__after__"
);

/// For source, comments come under keys of their own. Under Sourceror's they would mark the
/// strings beside them as escaped, which these are not yet.
pub fn encode<'a>(
    heap: Heap<'a>,
    quoted: &Quoted,
    purpose: Purpose,
) -> Result<Raw<'a>, Problem<'a>> {
    let comment_keys = match purpose {
        Purpose::Ast => [key::leading_comments(), key::trailing_comments()],
        Purpose::Source => [before(), after()],
    };
    let mut groups = quoted.details.chunk_by(|left, right| left.0 == right.0).rev().peekable();
    let metadata = |id: NodeId| {
        let details = groups.next_if(|group| group[0].0 == id)?;
        let (mut entries, mut comments) =
            (Vec::<(rustler::Atom, Raw)>::new(), [Vec::new(), Vec::new()]);
        // Of two lines, the later is the node's own and the earlier that of a node around it.
        for (_, detail) in details.iter().rev() {
            let entry = match detail {
                Detail::Line(line) => (key::line(), heap.make(line)),
                Detail::NoParentheses => (key::no_parens(), heap.make(true)),
                Detail::Counter(number) => (key::counter(), heap.make(number)),
                Detail::Delimiter(text) => (key::delimiter(), heap.make(text)),
                Detail::KeywordKey => (key::format(), key::keyword().into()),
                Detail::OnNewLine => (newlines(), heap.make(1)),
                Detail::BlankLineAfter => (end_of_expression(), heap.make(vec![(newlines(), 2)])),
                Detail::Comment { text, line, is_trailing, gaps } => {
                    let line = if purpose == Purpose::Ast { *line } else { 0 };
                    comments[usize::from(*is_trailing)].push(comment(heap, text, line, *gaps));
                    continue;
                }
            };
            if entries.iter().all(|&(key, _)| key != entry.0) {
                entries.push(entry);
            }
        }
        for (key, mut comments) in
            comment_keys.into_iter().zip(comments).filter(|(_, comments)| !comments.is_empty())
        {
            comments.reverse();
            entries.push((key, heap.make_list(&comments)));
        }
        Some(
            heap.make_list(
                &entries
                    .into_iter()
                    .map(|(key, value)| heap.make_entry(key, value))
                    .collect::<Vec<_>>(),
            ),
        )
    };
    Encoder::new(heap, &quoted.tree.pool, InputTerms::default())?
        .with_metadata(&quoted.tree.nodes, metadata)
}

fn comment<'a>(heap: Heap<'a>, text: &str, line: u32, gaps: [bool; 2]) -> Raw<'a> {
    let [before, after] = gaps.map(|has_gap| heap.make(1 + u8::from(has_gap)));
    let keys = [key::text(), key::line(), previous_eol_count(), next_eol_count()];
    let values = [heap.make(text), heap.make(line), before, after];
    Term::map_from_arrays(heap.0, &keys, &values.map(|value| heap.term(value)))
        .expect("distinct keys")
        .into()
}
