//! Source that names its encoding in a comment on one of its first two lines.

use crate::{Error, Language, Reason};
use encoding_rs::{DecoderResult, Encoding};
use homolog_core::source::{Lines, Position};
use std::borrow::Cow;
use std::ops::Range;

/// The place of the name in a comment such as `# -*- coding: latin-1 -*-`.
pub fn name_in(comment: &[u8]) -> Option<Range<usize>> {
    let key = comment.windows(7).position(|word| matches!(word, b"coding:" | b"coding="))? + 7;
    let start = key + comment[key..].iter().take_while(|byte| b" \t".contains(byte)).count();
    let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
    let length = comment[start..].iter().take_while(is_part).count();
    (length > 0).then_some(start..start + length)
}

/// Lines that end in a lone carriage return would be one line to the grammars, and often a comment.
pub fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if text.contains('\n') || !text.contains('\r') {
        text.into()
    } else {
        text.replace('\r', "\n").into()
    }
}

pub enum Declared {
    /// The bytes are to be read as UTF-8.
    Nothing,
    Text(String),
}

pub fn decode(language: Language, bytes: &[u8]) -> Result<Declared, Error> {
    let marker = match language {
        Language::Python | Language::Ruby => b'#',
        Language::Erlang => b'%',
        Language::JavaScript | Language::Haskell => return Ok(Declared::Nothing),
    };
    let lines = bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).take(2);
    let comments = lines.take_while(|line| line.first().is_none_or(|&first| first == marker));
    let found = comments.zip(1..).find_map(|(text, line)| Some((&text[name_in(text)?], line)));
    let Some((name, line)) = found.filter(|_| !bytes.is_ascii()) else {
        return Ok(Declared::Nothing);
    };
    let name = String::from_utf8_lossy(name).to_lowercase().replace('_', "-");
    let label = match name.as_str() {
        // The web's Latin-1 is Windows-1252.
        "latin-1" | "latin1" | "iso-8859-1" | "iso8859-1" | "iso-latin-1" | "l1" => {
            return Ok(Declared::Text(encoding_rs::mem::decode_latin1(bytes).into_owned()));
        }
        "ascii" | "us-ascii" | "ascii-8bit" | "binary" | "utf8" => return Ok(Declared::Nothing),
        name if name.starts_with("utf-8") => return Ok(Declared::Nothing),
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-2" => "latin2",
        "latin-9" => "l9",
        "mac-roman" => "macintosh",
        name => name,
    };
    let error = |position, message| Error { reason: Reason::Encoding, position, message };
    let encoding = Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        let message = format!("unknown encoding {name:?}. Save the file as UTF-8.");
        error(Position { line, column: 1 }, message)
    })?;
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(3 * bytes.len() + 4);
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 {
        DecoderResult::InputEmpty => Ok(Declared::Text(text)),
        _ => Err(error(
            Lines::of(&text).position(text.len() as u32),
            format!("not valid {name}, which the file says it is. Save the file as UTF-8."),
        )),
    }
}
