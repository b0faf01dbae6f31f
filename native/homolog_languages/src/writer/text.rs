//! Numbers, strings and comments.

use super::{Piece, Writer, Written, put};
use crate::encoding;
use homolog_core::meta::{Key, Type, Value};
use homolog_core::tree::NodeId;
use num_bigint::{BigInt, Sign};

/// Writing digits takes quadratic time.
const MAX_INTEGER_BYTES: usize = 10_000;

/// How a language writes text between quotes.
pub struct Escapes {
    /// The characters that take a backslash before them, besides the backslash.
    pub marks: &'static str,
    /// A character that should not stand in source as it is.
    pub code: fn(u32) -> String,
    /// Whether `\xFF` is a byte.
    pub has_bytes: bool,
}

impl Escapes {
    pub fn apply(&self, bytes: &[u8]) -> Result<String, String> {
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            for character in chunk.valid().chars() {
                match character {
                    '\n' => text.push_str("\\n"),
                    '\r' => text.push_str("\\r"),
                    '\t' => text.push_str("\\t"),
                    _ if character == '\\' || self.marks.contains(character) => {
                        text.extend(['\\', character])
                    }
                    '\u{2028}' | '\u{2029}' | '\u{FEFF}' => text += &(self.code)(character.into()),
                    _ if character.is_control() => text += &(self.code)(character.into()),
                    _ => text.push(character),
                }
            }
            if !self.has_bytes && !chunk.invalid().is_empty() {
                return Err("this string is not valid UTF-8".into());
            }
            text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
        }
        Ok(text)
    }
}

pub fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && text.chars().all(|mark| mark.is_ascii_alphanumeric() || mark == '_')
}

impl<'m> Writer<'m> {
    pub fn subtype(&self, id: NodeId) -> &'m str {
        if self.is(id, Type::Literal) { self.meta.word(id, Key::Subtype) } else { "" }
    }

    pub fn bytes(&self, id: NodeId) -> &'m [u8] {
        self.meta.bytes(self.meta[id].value).unwrap_or_default()
    }

    pub fn atom(&self, id: NodeId) -> &'m str {
        self.meta.atom(self.meta[id].value).unwrap_or("")
    }

    /// A negative number binds as the language's minus sign does.
    pub fn number(&mut self, id: NodeId, minus: u8) -> Written {
        let text = match self.meta[id].value {
            Value::Integer(number) => number.to_string(),
            Value::BigInteger(digits) => match self.meta.pool.bytes(digits) {
                [sign, magnitude @ ..] if magnitude.len() <= MAX_INTEGER_BYTES => {
                    let sign = if *sign == 0 { Sign::Plus } else { Sign::Minus };
                    BigInt::from_bytes_le(sign, magnitude).to_string()
                }
                _ => return Err("this integer is too long to write".into()),
            },
            // Erlang takes no `1e21`.
            Value::Float(bits) => match format!("{:?}", f64::from_bits(bits)) {
                text if text.contains('.') => text,
                text => text.replace('e', ".0e"),
            },
            _ => return self.unwritable(id),
        };
        if text.starts_with('-') {
            self.binds(minus);
        }
        put!(self, text);
        Ok(())
    }

    /// The text of a regular expression between slashes.
    pub fn regex(&mut self, id: NodeId) -> Written {
        let source = self.meta.string(self.meta[id].value).ok_or("this regex has no source")?;
        let (mut text, mut is_escaped, mut is_class) = (String::from("/"), false, false);
        for character in source.chars() {
            // JavaScript's classes may hold a bare slash.
            let is_free = is_class && self.language == crate::Language::JavaScript;
            if character == '/' && !is_escaped && !is_free {
                text.push('\\');
            }
            is_class = if is_escaped {
                is_class
            } else {
                character == '[' || is_class && character != ']'
            };
            is_escaped = character == '\\' && !is_escaped;
            text.push(character);
        }
        let flags = self.meta.text(id, Key::Flags);
        put!(self, text, "/", if flags.is_empty() { flags } else { self.checked(flags)? });
        Ok(())
    }

    /// Whether `part` of an interpolation is its text, and no code.
    pub fn is_text(&self, part: NodeId) -> bool {
        self.subtype(part) == "string" && self.form(part) != "interpolated"
    }

    /// The parts of an interpolation, with `ends` around those that are code.
    pub fn interpolation(
        &mut self,
        id: NodeId,
        escape: impl Fn(&[u8]) -> Result<String, String>,
        ends: [&'m str; 2],
        code: super::Rule,
    ) -> Written {
        for part in self.children(id) {
            if self.is_text(part) {
                put!(self, escape(self.bytes(part))?);
            } else {
                put!(
                    self,
                    ends[0],
                    Piece::Quote(1),
                    Piece::Node(part, code, 0),
                    Piece::Quote(-1),
                    ends[1]
                );
            }
        }
        Ok(())
    }

    /// Ends its line, so that no code can follow it there.
    pub fn comment(&mut self, id: NodeId) -> Written {
        let (meta, definition) = (self.meta, self.language.definition());
        let (usual, marker) = (definition.line_comment, meta.text(id, Key::Marker));
        let mut text = String::from_utf8_lossy(self.bytes(id)).into_owned();
        let is_block = meta.word(id, Key::CommentKind) == "block" || self.form(id) == "block";
        let fits = |[opener, closer]: &[&str; 2]| {
            is_block
                && text.matches(closer).count()
                    == if *closer == "-}" { text.matches(opener).count() } else { 0 }
        };
        if let Some([opener, closer]) = definition.block_comment.filter(fits) {
            let marker = if matches!(marker.trim(), "*" | "|" | "^") { marker } else { "" };
            let start = if opener.starts_with('=') { Piece::Margin } else { Piece::Line };
            put!(self, start, opener, marker, text, closer, Piece::Line);
            return Ok(());
        }
        // What is printed is UTF-8, whatever the source was.
        if id.index() <= 2
            && let Some(name) = encoding::name_in(text.as_bytes())
            && !self.is_ascii()
        {
            text.replace_range(name, "utf-8");
        }
        let is_own = marker.starts_with(usual)
            && marker.chars().all(|mark| usual.contains(mark) || " |^".contains(mark));
        let is_tight =
            self.form(id) == "tight" && (usual != "--" || text.starts_with(char::is_alphanumeric));
        for line in text.replace("\r\n", "\n").split(['\n', '\r', '\u{2028}', '\u{2029}']) {
            let space = if line.is_empty() || is_tight { "" } else { " " };
            put!(self, if is_own { marker } else { usual }, format!("{space}{line}"), Piece::Line);
        }
        Ok(())
    }

    fn is_ascii(&self) -> bool {
        self.meta.ids().all(|id| self.bytes(id).is_ascii())
    }
}
