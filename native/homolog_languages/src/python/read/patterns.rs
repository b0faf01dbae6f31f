//! Python's `match`.

use super::body;
use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::meta::{Key, Type};
use homolog_core::source::ByteRange;

pub fn statement(r: &mut Reader, n: Node) -> Done {
    r.open(Type::PatternMatch, n);
    several(r, n, n.fields("subject").collect(), super::read)?;
    n.field("body")?.parts().fold(r, |r, clause| r.by(arm, clause)).done()
}

/// A tuple if `n` has a comma between or after `items`.
fn several(r: &mut Reader, n: Node, items: Vec<Node>, rule: crate::reader::Rule) -> Done {
    let is_tuple = n.has(",");
    if is_tuple {
        r.open(Type::Tuple, items.first()?.range().join(items.last()?.range()));
    }
    items.into_iter().fold(r, |r, item| r.by(rule, item)).close_all(is_tuple.into()).ok()
}

fn arm(r: &mut Reader, n: Node) -> Done {
    r.open(Type::MatchArm, n).under(Key::Pattern);
    several(r, n, n.parts().filter(|part| part.is("case_pattern")).collect(), pattern)?;
    r.fields(Key::Guard, n.field("guard").and_then(Node::first));
    body(r, n.field("consequence")?).done()
}

/// The grammar leaves `_` and the `-` of a number as bare tokens, which stand for the pattern here.
fn inner(n: Node<'_>) -> Vec<Node<'_>> {
    let mut is_signed = false;
    let is_start = |child: &Node| {
        let follows_sign = std::mem::replace(&mut is_signed, child.kind() == "-");
        !follows_sign && (child.is_named() || matches!(child.kind(), "_" | "-"))
    };
    n.children().filter(is_start).collect()
}

fn patterns(r: &mut Reader, items: &[Node]) -> Done {
    items.iter().fold(r, |r, &item| r.by(pattern, item)).done()
}

fn pattern(r: &mut Reader, n: Node) -> Done {
    let parts = inner(n);
    match (n.kind(), &parts[..]) {
        ("_", _) => r.wildcard().ok(),
        ("-", _) => {
            let number = n.later().next()?;
            r.open_operator(Type::UnaryOp, n.range().join(number.range()), "-").child(number).done()
        }
        ("case_pattern", &[only]) => r.by(pattern, only).ok(),
        ("tuple_pattern", &[only]) if !n.has(",") => r.by(pattern, only).ok(),
        ("tuple_pattern", _) => patterns(r.open(Type::Tuple, n), &parts),
        ("list_pattern", _) => patterns(r.open(Type::List, n), &parts),
        ("dict_pattern", _) => {
            r.open(Type::Map, n);
            for entry in parts.chunks(2) {
                match *entry {
                    [rest] => r.spread_pair(rest, "**", super::read),
                    _ => {
                        patterns(r.open(Type::Pair, entry[0].range().join(entry[1].range())), entry)
                    }
                }?;
            }
            r.done()
        }
        ("class_pattern", [class, fields @ ..]) => {
            patterns(r.open_call(n, &super::dotted(*class)), fields)
        }
        ("keyword_pattern", &[name, value]) => {
            r.open(Type::Pair, n).symbol(name, name.text())?.by(pattern, value).done()
        }
        ("dotted_name", [first, fields @ ..]) => {
            for field in fields.iter().rev() {
                r.open(Type::AttributeAccess, ByteRange { end: field.range().end, ..n.range() });
                r.with_text(Key::Attribute, field.text());
            }
            r.child(*first).close_all(fields.len()).ok()
        }
        ("union_pattern" | "as_pattern", _) => {
            let (hint, separator) =
                if n.is("as_pattern") { ("as", " as ") } else { ("alternatives", " | ") };
            r.open_native(hint, n).by(pattern, *parts.first()?);
            parts[1..]
                .iter()
                .fold(r, |r, &part| r.piece(separator).by(pattern, part))
                .close_native()
        }
        ("splat_pattern", _) => r.native("splat", n),
        ("complex_pattern", _) => r.native_around("imaginary", n, |_| false),
        _ => super::read(r, n),
    }
}
