//! JavaScript's strings and templates.

use crate::reader::literals::{
    Part, Parts, control, push_code, take_braced, take_char, take_number, unescape,
};
use crate::reader::{Done, Reader};
use crate::syntax::Node;
use homolog_core::source::ByteRange;

fn escape(rest: &mut &str, bytes: &mut Vec<u8>) -> Option<()> {
    if let Some(first @ '0'..='7') = rest.chars().next() {
        return push_code(bytes, take_number(rest, 8, if first < '4' { 3 } else { 2 })?);
    }
    let code = match take_char(rest)? {
        '\n' | '\u{2028}' | '\u{2029}' => return Some(()),
        'x' => take_number(rest, 16, 2)?,
        'u' => match take_braced(rest).or_else(|| take_number(rest, 16, 4))? {
            high @ 0xD800..0xDC00 => {
                *rest = rest.strip_prefix("\\u")?;
                let low = take_number(rest, 16, 4).filter(|low| (0xDC00..0xE000).contains(low))?;
                0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00)
            }
            code => code,
        },
        letter => control(letter, "bfnrtv").unwrap_or(letter.into()),
    };
    push_code(bytes, code)
}

fn decode(text: &str) -> Option<Vec<u8>> {
    unescape(&text.replace("\r\n", "\n"), escape)
}

pub fn plain(string: Node) -> Option<Vec<u8>> {
    decode(string.text().get(1..string.text().len() - 1)?)
}

fn parts<'t>(source: &str, n: Node<'t>) -> Option<Parts<'t>> {
    let (mut parts, mut start) = (Parts::default(), n.range().start + 1);
    let holes = n.parts().filter(|part| part.is("template_substitution"));
    for hole in holes.map(Some).chain([None]) {
        let range =
            ByteRange { start, end: hole.map_or(n.range().end - 1, |hole| hole.range().start) };
        parts.text(range, &decode(range.of(source))?);
        if let Some(hole) = hole {
            parts.0.push(Part::Code(hole.first()?, super::read));
            start = hole.range().end;
        }
    }
    Some(parts)
}

pub fn read(r: &mut Reader, n: Node) -> Done {
    match parts(r.syntax.text, n) {
        Some(parts) => r.text(n, parts),
        None => r.verbatim("string", n),
    }
}
