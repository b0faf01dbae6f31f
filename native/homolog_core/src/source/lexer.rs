//! Finds the tokens and comments of Elixir source, counting columns as Elixir's tokenizer does.
//!
//! The parser says where a token starts but not where it ends, and Elixir 1.14 forgets
//! parentheses altogether. This supplies both. It judges nothing, and accepts any text.

use super::{ByteRange, Lines, Position};
use serde::Deserialize;
use unicode_segmentation::UnicodeSegmentation;

/// Where the running Elixir's column count departs from the rule.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct ParserQuirks {
    /// `\#{` in a string counts as one column, not three.
    pub short_escaped_interpolation: bool,
    /// A conjunct such as `क्ष` is two graphemes, as it was before Unicode 15.1.
    pub splits_conjuncts: bool,
    /// `%{` is placed at its brace.
    pub map_starts_at_brace: bool,
    /// There is no `:parens` in the metadata.
    pub forgets_parentheses: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    /// A string or a `#{}` reaches to its end, over the tokens inside it.
    pub range: ByteRange,
    /// Where the parser says the token is, quirks included.
    pub reported: Position,
    /// The index of the innermost parenthesis open around the token.
    pub inside: Option<u32>,
    /// For an opening parenthesis, the index of the closing one.
    pub closed_by: Option<u32>,
}

#[derive(Clone)]
pub struct Lexed {
    pub tokens: Vec<Token>,
    pub comments: Vec<ByteRange>,
    pub lines: Lines,
}

impl Lexed {
    /// `range` with the parentheses that hold nothing else, short of one that closes at `limit`.
    pub fn parenthesized(&self, mut range: ByteRange, limit: Position) -> ByteRange {
        let mut first = self.tokens.partition_point(|token| token.range.start < range.start);
        let mut next = self.tokens.partition_point(|token| token.range.start < range.end);
        while let Some(open) = first.checked_sub(1).map(|index| &self.tokens[index])
            && open.closed_by == Some(next as u32)
            && self.tokens[next].reported != limit
        {
            range = ByteRange { start: open.range.start, end: self.tokens[next].range.end };
            (first, next) = (first - 1, next + 1);
        }
        range
    }
}

pub fn lex(text: &str, quirks: ParserQuirks) -> Lexed {
    lex_at_most(text, quirks, usize::MAX)
}

/// Stops once it has more than `most_tokens`, so that refusing a text takes little memory.
pub fn lex_at_most(text: &str, quirks: ParserQuirks, most_tokens: usize) -> Lexed {
    let tokens = Vec::with_capacity(text.len() / 6);
    let output = Lexed { tokens, comments: Vec::new(), lines: Lines::new(text.len()) };
    let mut lexer = Lexer {
        text,
        quirks,
        offset: 0,
        line: 1,
        margin: 0,
        parenthesis: None,
        interpolations: Vec::new(),
        output,
    };
    while let Some(&byte) = lexer.rest().first()
        && lexer.output.tokens.len() <= most_tokens
    {
        lexer.step(byte);
    }
    for unfinished in std::mem::take(&mut lexer.interpolations) {
        lexer.close_token(unfinished.token);
    }
    lexer.output
}

#[derive(Clone, Copy)]
struct Quoted {
    token: usize,
    closer: u8,
    is_heredoc: bool,
    is_sigil: bool,
    interpolates: bool,
}

struct Interpolation {
    string: Quoted,
    token: usize,
    open_braces: u32,
}

struct Lexer<'t> {
    text: &'t str,
    quirks: ParserQuirks,
    offset: usize,
    line: u32,
    /// Where the line would start if each column so far were one byte.
    margin: usize,
    parenthesis: Option<u32>,
    interpolations: Vec<Interpolation>,
    output: Lexed,
}

impl<'t> Lexer<'t> {
    fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    fn step(&mut self, byte: u8) {
        match byte {
            b' ' | b'\t' | b'\r' => self.skip(1),
            b'\n' => {
                self.character();
                self.skip_while(|&byte| byte == b' ');
            }
            b'\\' if matches!(self.rest(), [_, b'\r' | b'\n', ..]) => self.skip(1),
            b'#' => self.comment(),
            _ => {
                let token = self.open_token();
                self.token(token, byte);
                self.close_token(token);
                // Half of all tokens have a space after them. This passes it without a branch.
                self.skip(usize::from(self.rest().first() == Some(&b' ')));
            }
        }
    }

    fn token(&mut self, token: usize, first: u8) {
        match (first, self.rest().get(1)) {
            (b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80.., _) => {
                self.word();
                self.key_colon();
            }
            (b'"' | b'\'', _) => self.open_quoted(token, false, true),
            (b':', Some(b'"' | b'\'')) => {
                self.skip(1);
                self.open_quoted(token, false, true);
            }
            (b'~', Some(letter)) if letter.is_ascii_alphabetic() => {
                self.skip(1);
                self.skip_while(u8::is_ascii_alphanumeric);
                self.open_quoted(token, true, letter.is_ascii_lowercase());
            }
            (b'?', Some(escape)) => {
                self.skip(if *escape == b'\\' { 2 } else { 1 });
                self.character();
            }
            (b'&', Some(b'0'..=b'9')) | (b'0'..=b'9', _) => self.number(),
            (b':', Some(b':')) if self.rest().starts_with(b":::") => self.skip(3),
            (b':', Some(next)) if *next != b':' => {
                self.skip(1);
                self.name();
            }
            (b'(', _) => {
                self.skip(1);
                self.parenthesis = Some(token as u32);
            }
            (b')', _) => self.close_parenthesis(token),
            (b'}', _) => self.close_brace(token),
            _ => self.operator(),
        }
    }

    fn operator(&mut self) {
        let rest = self.rest();
        let key = special_name(rest).filter(|&length| starts_with_key_colon(&rest[length..]));
        let length = key.unwrap_or_else(|| operator_length(rest));
        if rest[length - 1] == b'{'
            && let Some(interpolation) = self.interpolations.last_mut()
        {
            interpolation.open_braces += 1;
        }
        self.skip(length);
        self.key_colon();
    }

    /// What follows the colon of an atom.
    fn name(&mut self) {
        let rest = self.rest();
        match special_name(rest) {
            Some(length) => self.skip(length),
            None if is_word(rest[0]) => self.word(),
            None if rest[0].is_ascii_punctuation() => self.skip(operator_length(rest)),
            None => {}
        }
    }

    #[inline(always)]
    fn word(&mut self) {
        self.skip_while(|&byte| byte.is_ascii_alphanumeric() | (byte == b'_'));
        // `user@host` is one token only as an atom or a key, and an error otherwise.
        while self.rest().first().is_some_and(|&byte| is_word(byte) || byte == b'@') {
            self.character();
        }
        if matches!(self.rest(), [b'?' | b'!', ..]) {
            self.skip(1);
        }
    }

    fn number(&mut self) {
        self.skip(1);
        let start = self.offset;
        self.skip_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
        let is_capture = self.text.as_bytes()[start - 1] == b'&';
        if !is_capture && matches!(self.rest(), [b'.', digit, ..] if digit.is_ascii_digit()) {
            self.skip(1);
            self.skip_while(|byte| byte.is_ascii_digit() || *byte == b'_');
            if let [b'e' | b'E', sign, ..] = self.rest() {
                self.skip(if matches!(sign, b'+' | b'-') { 2 } else { 1 });
                self.skip_while(|byte| byte.is_ascii_digit() || *byte == b'_');
            }
        }
    }

    fn key_colon(&mut self) {
        if starts_with_key_colon(self.rest()) {
            self.skip(1);
        }
    }

    fn comment(&mut self) {
        let start = self.offset as u32;
        while !matches!(self.rest(), [] | [b'\n', ..] | [b'\r', b'\n', ..]) {
            self.grapheme();
            self.skip_plain(|byte| byte == b'\r');
        }
        self.output.comments.push(ByteRange { start, end: self.offset as u32 });
    }

    fn close_parenthesis(&mut self, token: usize) {
        self.skip(1);
        if let Some(open) = self.parenthesis {
            let tokens = &mut self.output.tokens;
            tokens[open as usize].closed_by = Some(token as u32);
            self.parenthesis = tokens[open as usize].inside;
            tokens[token].inside = self.parenthesis;
        }
    }

    fn close_brace(&mut self, token: usize) {
        self.skip(1);
        if let Some(ended) = self.interpolations.pop_if(|inner| inner.open_braces == 0) {
            self.close_token(token);
            self.close_token(ended.token);
            self.quoted(ended.string);
        } else if let Some(inner) = self.interpolations.last_mut() {
            inner.open_braces -= 1;
        }
    }

    fn open_quoted(&mut self, token: usize, is_sigil: bool, interpolates: bool) {
        let Some(&opener) = self.rest().first().filter(|byte| byte.is_ascii_punctuation()) else {
            return;
        };
        let is_heredoc = matches!(opener, b'"' | b'\'') && self.rest().starts_with(&[opener; 3]);
        let closer = closer(opener);
        self.skip(if is_heredoc { 3 } else { 1 });
        self.quoted(Quoted { token, closer, is_heredoc, is_sigil, interpolates });
    }

    /// Reads to the end of the string, or to its next interpolation.
    fn quoted(&mut self, string: Quoted) {
        loop {
            self.skip_plain(|byte| (byte == b'\\') | (byte == b'#') | (byte == string.closer));
            match self.rest() {
                [] => break,
                [b'\n', ..] => {
                    self.character();
                    let indentation =
                        self.rest().iter().take_while(|byte| b" \t".contains(byte)).count();
                    if string.is_heredoc
                        && self.rest()[indentation..].starts_with(&[string.closer; 3])
                    {
                        break self.skip(indentation + 3);
                    }
                }
                [byte, ..] if *byte == string.closer && !string.is_heredoc => break self.skip(1),
                [b'\\', b'#', b'{', ..] if string.interpolates => {
                    self.skip(3);
                    self.margin += if self.quirks.short_escaped_interpolation { 2 } else { 0 };
                }
                [b'#', b'{', ..] if string.interpolates => {
                    let token = self.open_token();
                    self.interpolations.push(Interpolation { string, token, open_braces: 0 });
                    return self.skip(2);
                }
                [b'\\', next, ..] if *next != b'\n' => {
                    self.skip(1);
                    self.grapheme();
                }
                _ => self.grapheme(),
            }
        }
        if string.is_sigil {
            self.skip_while(u8::is_ascii_alphanumeric);
        } else {
            self.key_colon();
        }
        self.output.tokens[string.token].range.end = self.offset as u32;
    }

    fn grapheme(&mut self) {
        if self.rest().iter().take(2).all(u8::is_ascii) {
            return self.skip(1);
        }
        let mut grapheme = self.text[self.offset..].graphemes(true).next().unwrap_or_default();
        if self.quirks.splits_conjuncts {
            grapheme = before_second_consonant(grapheme);
        }
        self.column_of(grapheme.len());
    }

    fn character(&mut self) {
        match self.text[self.offset..].chars().next() {
            None => {}
            Some('\n') => {
                self.offset += 1;
                (self.line, self.margin) = (self.line + 1, self.offset);
                self.output.lines.start_line(self.offset);
            }
            Some(character) => self.column_of(character.len_utf8()),
        }
    }

    fn column_of(&mut self, bytes: usize) {
        self.offset += bytes;
        if bytes > 1 {
            self.margin += bytes - 1;
            self.output.lines.add_wide(self.offset, bytes);
        }
    }

    /// Passes ASCII characters other than a newline.
    fn skip(&mut self, count: usize) {
        self.offset += count;
    }

    /// Tests a block of bytes at a time, which takes vector instructions and fewer branches.
    #[inline(always)]
    fn skip_while(&mut self, passes: impl Fn(&u8) -> bool) {
        while let Some(block) = self.rest().first_chunk::<16>() {
            let stops = u128::from_le_bytes(block.map(|byte| if passes(&byte) { 0 } else { 0xFF }));
            self.skip(stops.trailing_zeros() as usize / 8);
            if stops != 0 {
                return;
            }
        }
        self.skip(self.rest().iter().take_while(|byte| passes(byte)).count());
    }

    /// Passes ASCII up to a newline or a `stop`, except a letter that a combining mark may follow.
    fn skip_plain(&mut self, stop: impl Fn(u8) -> bool) {
        let start = self.offset;
        self.skip_while(|&byte| byte.is_ascii() & (byte != b'\n') & !stop(byte));
        let may_combine = self.rest().first().is_some_and(|next| !next.is_ascii());
        self.offset = start.max(self.offset - usize::from(may_combine));
    }

    fn open_token(&mut self) -> usize {
        let range = ByteRange { start: self.offset as u32, end: 0 };
        let reported = Position { line: self.line, column: (self.offset - self.margin) as u32 + 1 };
        let token = Token { range, reported, inside: self.parenthesis, closed_by: None };
        self.output.tokens.push(token);
        self.output.tokens.len() - 1
    }

    /// A token keeps the first end that it is given: a `}` goes on to read more of its string.
    fn close_token(&mut self, token: usize) {
        let range = &mut self.output.tokens[token].range;
        if range.end == 0 {
            range.end = self.offset as u32;
        }
    }
}

pub fn closer(opener: u8) -> u8 {
    match opener {
        b'(' => b')',
        b'[' => b']',
        b'{' => b'}',
        b'<' => b'>',
        same => same,
    }
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

fn starts_with_key_colon(text: &[u8]) -> bool {
    matches!(text, [b':', space, ..] if space.is_ascii_whitespace())
}

/// Punctuation that is not listed here is an operator of one character.
fn operator_length(text: &[u8]) -> usize {
    match (text.get(..3).unwrap_or_default(), text.get(..2).unwrap_or_default()) {
        (b"===" | b"!==" | b"&&&" | b"|||" | b"^^^" | b"~~~" | b"<<<" | b">>>", _) => 3,
        (b"~>>" | b"<<~" | b"<~>" | b"<|>" | b"+++" | b"---" | b"...", _) => 3,
        (_, b"==" | b"!=" | b"=~" | b"<=" | b">=" | b"&&" | b"||" | b"++" | b"--" | b"<>") => 2,
        (_, b"|>" | b"~>" | b"<~" | b"<-" | b"->" | b"=>" | b"::" | b".." | b"//" | b"**") => 2,
        (_, b"\\\\" | b"<<" | b">>" | b"%{") => 2,
        _ => 1,
    }
}

/// The length of a name that is one token as an atom or a key, and several elsewhere.
fn special_name(text: &[u8]) -> Option<usize> {
    match text {
        [b'<', b'<', b'>', b'>', ..] | [b'.', b'.', b'/', b'/', ..] => Some(4),
        [b'%', b'{', b'}', ..] => Some(3),
        [b'{', b'}', ..] => Some(2),
        _ => None,
    }
}

fn before_second_consonant(grapheme: &str) -> &str {
    let is_linker =
        |c| matches!(c, '\u{94D}' | '\u{9CD}' | '\u{ACD}' | '\u{B4D}' | '\u{C4D}' | '\u{D4D}');
    let mut after_linker = grapheme.char_indices().skip_while(|&(_, c)| !is_linker(c));
    after_linker.find(|&(_, c)| c.is_alphabetic()).map_or(grapheme, |(end, _)| &grapheme[..end])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tokens(text: &str) -> Vec<&str> {
        lex(text, ParserQuirks::default()).tokens.iter().map(|token| token.range.of(text)).collect()
    }

    fn last_column(text: &str, quirks: ParserQuirks) -> (u32, u32) {
        let lexed = lex(text, quirks);
        let last = lexed.tokens.last().unwrap();
        (last.reported.column, lexed.lines.position(last.range.start).column)
    }

    #[test]
    fn reads_each_kind_of_token() {
        let text =
            r#"ok? a: :b@c :<<>> %{}: :"d" "e": ?( ?\" &1 1_0.5e-3 0xFF ~r/\/#/iu ~S"\"" |> :::"#;
        assert_eq!(tokens(text), text.split(' ').collect::<Vec<_>>());
        assert_eq!(tokens("1..2 &1.a"), ["1", "..", "2", "&1", ".", "a"]);
    }

    #[test]
    fn a_string_reaches_over_its_interpolations() {
        let string = r##""a#{%{"}"}}b""##;
        assert_eq!(
            tokens(&format!("{string} x")),
            [string, r##"#{%{"}"}}"##, "%{", "\"}\"", "}", "}", "x"]
        );
        assert_eq!(tokens("\"\"\"\n a\"\"\"\\\n \"\"\" x"), ["\"\"\"\n a\"\"\"\\\n \"\"\"", "x"]);
    }

    #[test]
    fn finds_comments_outside_strings_only() {
        let text = "?# \"#\" # one\r\n~S(#{\n# two\n) # three";
        let comments = lex(text, ParserQuirks::default()).comments;
        assert_eq!(
            comments.iter().map(|range| range.of(text)).collect::<Vec<_>>(),
            ["# one", "# three"]
        );
    }

    #[test]
    fn counts_graphemes_in_strings_and_characters_elsewhere() {
        let plain = ParserQuirks::default();
        assert_eq!(last_column("\"é👩‍👩‍👧e\u{301}1\u{fe0f}\u{20e3}\" x", plain), (8, 8));
        assert_eq!(last_column("น้ำ x", plain), (5, 5));
        assert_eq!(last_column("\"क्ष\" x", plain), (5, 5));
        assert_eq!(
            last_column("\"क्ष\" x", ParserQuirks { splits_conjuncts: true, ..plain }),
            (6, 6)
        );
        assert_eq!(
            last_column(r#""\#{" x"#, ParserQuirks { short_escaped_interpolation: true, ..plain }),
            (5, 7)
        );
    }

    #[test]
    fn accepts_text_cut_off_anywhere() {
        let text = "f(?\\é, :é, ~é, ~s\"\\é#{[a: 'b\u{301}', &1 ?\n)}}}\"x, \"\"\"\n \\#{ :\n1.0e";
        for (end, _) in text.char_indices() {
            for token in lex(&text[..end], ParserQuirks::default()).tokens {
                assert!(!token.range.of(text).is_empty());
            }
        }
    }
}
