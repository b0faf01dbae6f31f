//! Cuts a template into tags, text, comments and code, at the places where LiveView does.

use super::eex::{self, Tag};
use super::{Fault, range};
use crate::limits::MAX_TOKENS;
use crate::source::ByteRange;
use memchr::{memchr, memchr2, memchr3, memmem};
use serde::{Deserialize, Serialize};
use std::ops::Range;

const VOID_TAGS: [&str; 13] = [
    "area", "base", "br", "col", "command", "hr", "img", "input", "keygen", "link", "meta",
    "param", "source",
];

#[derive(Clone, Debug)]
pub enum Token {
    /// Is never blank, and has no white space at its ends.
    Text(ByteRange),
    /// The same within a `<script>` or a `<style>`.
    Raw(ByteRange),
    /// Without its delimiters.
    Comment(ByteRange),
    Open(Open),
    Close {
        name: ByteRange,
        range: ByteRange,
    },
    /// A `{x}` counts as `<%= x %>`.
    Code(Tag),
}

#[derive(Clone, Debug)]
pub struct Open {
    pub name: ByteRange,
    /// Among those of the template.
    pub attributes: Range<usize>,
    /// False for a void or a self-closing tag.
    pub has_content: bool,
    pub range: ByteRange,
}

#[derive(Clone, Copy, Debug)]
pub struct Attribute {
    /// Empty for a spread such as `{@rest}`.
    pub name: ByteRange,
    pub value: Value,
}

#[derive(Clone, Copy, Debug)]
pub enum Value {
    Absent,
    /// With its quotes.
    Quoted(ByteRange),
    /// Without its braces.
    Code(ByteRange),
}

/// What `{x}` is between two tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Braces {
    Code,
    /// As before LiveView 1.0.
    Text,
}

#[derive(Default)]
pub struct Tokens {
    pub all: Vec<Token>,
    pub attributes: Vec<Attribute>,
}

impl Tokens {
    pub fn count(&self) -> usize {
        self.all.len() + self.attributes.len()
    }
}

pub(super) fn is_void(name: &str) -> bool {
    VOID_TAGS.contains(&name)
}

fn is_raw(name: &str) -> bool {
    matches!(name, "script" | "style")
}

pub(super) fn too_many(offset: usize) -> Fault {
    Fault::limit(offset, format!("the templates of this file have over {MAX_TOKENS} tokens"))
}

/// Fails once there are more than `most`.
pub fn tokenize(text: &str, braces: Braces, most: usize) -> Result<Tokens, Fault> {
    let (mode, tokens) = (Mode::Text, Tokens::default());
    let mut reader =
        Reader { text, at: 0, end: 0, mode, braces, literal_depth: None, tokens, most };
    loop {
        reader.end = eex::next_start(text, reader.at);
        while reader.at < reader.end {
            reader.step()?;
        }
        if reader.end == text.len() {
            break;
        }
        let tag = eex::tag_at(text, reader.end)?;
        reader.code(tag)?;
        // LiveView forgets `phx-no-curly-interpolation` at an EEx tag in a script or a comment.
        reader.literal_depth = reader.literal_depth.filter(|_| reader.mode == Mode::Text);
    }
    match reader.mode {
        Mode::Comment { start } => Err(Fault::syntax(start, "<!-- is not closed by -->")),
        _ => Ok(reader.tokens),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Text,
    /// Within a `<script>` or a `<style>`.
    Raw {
        closer: &'static str,
    },
    Comment {
        start: usize,
    },
}

struct Reader<'t> {
    text: &'t str,
    at: usize,
    /// Where the next EEx tag starts. No HTML tag reaches over it.
    end: usize,
    mode: Mode,
    braces: Braces,
    /// Set while braces are text: how many tags are open since `phx-no-curly-interpolation`.
    literal_depth: Option<isize>,
    tokens: Tokens,
    most: usize,
}

impl<'t> Reader<'t> {
    fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.at..self.end]
    }

    fn push(&mut self, token: Token) -> Result<(), Fault> {
        self.tokens.all.push(token);
        self.check_count()
    }

    fn check_count(&self) -> Result<(), Fault> {
        if self.tokens.count() > self.most { Err(too_many(self.at)) } else { Ok(()) }
    }

    fn step(&mut self) -> Result<(), Fault> {
        let rest = self.rest();
        match (self.mode, rest) {
            (Mode::Comment { .. }, _) => {
                let (start, length) = (self.at, memmem::find(rest, b"-->"));
                let end = start + length.unwrap_or(rest.len());
                self.at = end + length.map_or(0, |_| "-->".len());
                self.mode = length.map_or(self.mode, |_| Mode::Text);
                self.push(Token::Comment(range(start, end)))
            }
            (Mode::Raw { closer }, _) if rest.starts_with(closer.as_bytes()) => {
                self.mode = Mode::Text;
                self.close_tag()
            }
            (Mode::Raw { closer }, _) => self.text(memmem::find(rest, closer.as_bytes())),
            (_, [b'<', b'!', b'-', b'-', ..]) => {
                self.mode = Mode::Comment { start: self.at };
                self.at += "<!--".len();
                Ok(())
            }
            _ if rest.starts_with(b"<!doctype") || rest.starts_with(b"<!DOCTYPE") => {
                let length = memchr(b'>', rest).ok_or_else(|| self.unclosed_tag(self.at))?;
                self.text(Some(length + 1))
            }
            (_, [b'<', b'/', ..]) => {
                self.literal_depth = self.literal_depth.filter(|&it| it != 1).map(|it| it - 1);
                self.close_tag()
            }
            (_, [b'<', ..]) => self.open_tag(),
            _ if self.braces == Braces::Text || self.literal_depth.is_some() => {
                self.text(memchr(b'<', rest))
            }
            (_, [b'{', ..]) => {
                let (start, code) = (self.at, self.braced()?);
                let is_blank = eex::is_blank(code.of(self.text));
                let kind = if is_blank { eex::Kind::Comment } else { eex::Kind::Expression };
                self.code(Tag { kind, is_shown: true, code, range: range(start, self.at) })
            }
            _ => self.text(memchr2(b'<', b'{', rest)),
        }
    }

    fn code(&mut self, tag: Tag) -> Result<(), Fault> {
        self.at = tag.range.end as usize;
        let is_comment = tag.kind == eex::Kind::Comment;
        self.push(if is_comment { Token::Comment(tag.code) } else { Token::Code(tag) })
    }

    /// Without a `length`, the text reaches the next EEx tag.
    fn text(&mut self, length: Option<usize>) -> Result<(), Fault> {
        let all = &self.rest()[..length.unwrap_or(self.rest().len())];
        self.at += all.len();
        let from_first_word = all.trim_ascii_start();
        let start = self.at - from_first_word.len();
        match from_first_word.trim_ascii_end().len() {
            0 => Ok(()),
            length if self.mode != Mode::Text => {
                self.push(Token::Raw(range(start, start + length)))
            }
            length => self.push(Token::Text(range(start, start + length))),
        }
    }

    fn skip_space(&mut self) {
        self.at = self.end - self.rest().trim_ascii_start().len();
    }

    fn name(&mut self) -> ByteRange {
        let ends_name = |byte: &u8| {
            byte.is_ascii_whitespace() || matches!(byte, b'>' | b'/' | b'=' | b'"' | b'\'')
        };
        let start = self.at;
        self.at += self.rest().iter().position(ends_name).unwrap_or(self.rest().len());
        range(start, self.at)
    }

    fn tag_name(&mut self) -> Result<ByteRange, Fault> {
        let (start, name) = (self.at, self.name());
        let message = match name.of(self.text) {
            "" => "a tag's name is missing after <. In text, write &lt;",
            "." => "a component's name is missing after <.",
            ":inner_block" => "a slot cannot be named :inner_block",
            _ => return Ok(name),
        };
        Err(Fault::syntax(start, message))
    }

    fn close_tag(&mut self) -> Result<(), Fault> {
        let start = self.at;
        self.at += "</".len();
        let name = self.tag_name()?;
        if !self.rest().starts_with(b">") {
            return Err(Fault::syntax(self.at, "a closing tag must end in > right after its name"));
        }
        self.at += 1;
        self.push(Token::Close { name, range: range(start, self.at) })
    }

    fn open_tag(&mut self) -> Result<(), Fault> {
        let (start, first) = (self.at, self.tokens.attributes.len());
        self.at += 1;
        let name = self.tag_name()?;
        let spelling = name.of(self.text);
        let is_self_closing = loop {
            self.skip_space();
            match self.rest() {
                [] => return Err(self.unclosed_tag(start)),
                [b'>', ..] => break false,
                [b'/', b'>', ..] => break true,
                _ => {}
            }
            let attribute = self.attribute()?;
            if attribute.name.of(self.text) == "phx-no-curly-interpolation" && !is_raw(spelling) {
                self.literal_depth.get_or_insert(0);
            }
            self.tokens.attributes.push(attribute);
            self.check_count()?;
        };
        self.at += 1 + usize::from(is_self_closing);
        match spelling {
            _ if is_self_closing => {}
            "script" => self.mode = Mode::Raw { closer: "</script>" },
            "style" => self.mode = Mode::Raw { closer: "</style>" },
            // LiveView counts a `<br>` too, although nothing closes it.
            _ => self.literal_depth = self.literal_depth.map(|depth| depth + 1),
        }
        let has_content = !is_self_closing && !is_void(spelling);
        let attributes = first..self.tokens.attributes.len();
        self.push(Token::Open(Open { name, attributes, has_content, range: range(start, self.at) }))
    }

    fn attribute(&mut self) -> Result<Attribute, Fault> {
        let start = self.at;
        if self.rest().starts_with(b"{") {
            return Ok(Attribute { name: range(start, start), value: Value::Code(self.braced()?) });
        }
        let name = self.name();
        // A stray `}` passes as a name. Only the newest LiveView refuses that, and projects have some.
        if name.start == name.end || matches!(self.rest(), [b'"' | b'\'', ..]) {
            let found = char::from(self.text.as_bytes()[self.at]);
            return Err(Fault::syntax(
                self.at,
                format!("an attribute's name cannot have {found} in it"),
            ));
        }
        self.skip_space();
        if !self.rest().starts_with(b"=") {
            return Ok(Attribute { name, value: Value::Absent });
        }
        self.at += 1;
        self.skip_space();
        let (start, rest) = (self.at, self.rest());
        let value = match rest {
            [b'{', ..] => Value::Code(self.braced()?),
            &[quote @ (b'"' | b'\''), ref inside @ ..] => {
                self.at +=
                    2 + memchr(quote, inside).ok_or_else(|| self.unclosed(start, "value"))?;
                Value::Quoted(range(start, self.at))
            }
            [] => return Err(self.unclosed_tag(start)),
            _ => return Err(Fault::syntax(start, "a value must be in quotes or in braces")),
        };
        Ok(Attribute { name, value })
    }

    /// Reads `{...}` by counting braces. Those in strings count too, unless a backslash is before them.
    fn braced(&mut self) -> Result<ByteRange, Fault> {
        let (start, mut depth) = (self.at, 0_usize);
        loop {
            let next = memchr3(b'{', b'}', b'\\', self.rest());
            self.at += next.ok_or_else(|| self.unclosed(start, "{"))?;
            match self.rest() {
                [b'\\', b'{' | b'}', ..] => self.at += 1,
                [b'{', ..] => depth += 1,
                [b'}', ..] => depth -= 1,
                _ => {}
            }
            self.at += 1;
            if depth == 0 {
                return Ok(range(start + 1, self.at - 1));
            }
        }
    }

    fn unclosed_tag(&self, start: usize) -> Fault {
        self.unclosed(start, "tag")
    }

    fn unclosed(&self, start: usize, what: &str) -> Fault {
        let cause = if self.end < self.text.len() { " before the next <%" } else { "" };
        Fault::syntax(start, format!("this {what} is not closed{cause}"))
    }
}
