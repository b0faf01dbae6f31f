//! Haskell's signatures and the declarations of its types.

use super::application::name;
use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};
use homolog_core::source::ByteRange;

/// Whether a pragma, which starts with `{-#`, or a line of the preprocessor stands in `n`, and has
/// to stay where it is.
pub fn has_directive(r: &Reader, n: Node, openers: &[&str]) -> bool {
    let end = n.descendants().last().map_or(0, |last| last.range().start);
    let inside = r.comments_in(ByteRange { end, ..n.range() });
    inside.iter().any(|it| openers.iter().any(|opener| it.of(r.syntax.text).starts_with(opener)))
}

/// The parameters of `a -> b -> c`, and last its result.
pub fn arrows(n: Node<'_>) -> Vec<Node<'_>> {
    let chain = std::iter::successors(Some(n), |link| link.of("function")?.field("result"));
    chain
        .map(|link| link.of("function").and_then(|it| it.field("parameter")).unwrap_or(link))
        .collect()
}

/// As in Elixir: a call with the types of the parameters, the result, and each constraint.
pub fn signature(r: &mut Reader, function: Node, n: Node) -> Done {
    let (mut whole, mut constraints) = (n.field("type")?, Vec::new());
    while let Some((constraint, rest)) = whole.field("context").zip(whole.field("type")) {
        match constraint.kind() {
            "tuple" => constraints.extend(constraint.parts()),
            _ => constraints.push(constraint),
        }
        whole = rest;
    }
    let mut params = arrows(whole);
    let result = params.pop()?;
    r.open_annotation(n, "spec").with_language();
    r.open_call(function, name(function)?)
        .children(params)
        .close()
        .child(result)
        .children(constraints)
        .done()
}

/// Its children are the type's name and then what it stands for, or else each constructor.
pub fn declaration(r: &mut Reader, n: Node) -> Done {
    let is_plain = ["context", "forall", "kind"].into_iter().all(|role| n.field(role).is_none());
    (is_plain && !has_directive(r, n, &["#", "{-#"]) && n.has("type") == n.is("type_synonym"))
        .then_some(())?;
    let (head, kind) =
        (n.field("name")?.of("name")?, n.token().filter(|&keyword| keyword != "type"));
    r.open_annotation(n, "type").with_language().with_some(Key::Kind, kind);
    r.fields(Key::Bases, n.fields("deriving"));
    r.open_call(head, head.text())
        .children(n.field("patterns").into_iter().flat_map(Node::parts))
        .close();
    r.children(n.field("type"));
    for variant in n.field("constructors").into_iter().flat_map(Node::parts) {
        let [inner] = variant.of("data_constructor")?.exactly()?;
        constructor(r, inner, inner.field("fields"))?;
    }
    if let Some(only) = n.field("constructor") {
        constructor(r, only, only.part("record"))?;
    }
    r.done()
}

fn constructor(r: &mut Reader, n: Node, record: Option<Node>) -> Done {
    let title = n.field("name")?.of("constructor")?;
    let Some(record) = record else {
        let fields =
            n.fields("field").map(|field| field.of("field").and_then(Node::first).unwrap_or(field));
        return r.open_call(n, title.text()).children(fields).done();
    };
    r.open(Type::Map, n).under(Key::Struct).child(title);
    for field in record.parts() {
        for label in field.fields("name").filter(|label| label.is_named()) {
            r.open(Type::Pair, field)
                .symbol(label, label.text())?
                .child(field.field("type")?)
                .close();
        }
    }
    r.done()
}
