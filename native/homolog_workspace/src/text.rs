//! The one place where a file is read, and where its bytes become text.

use crate::{Reason, Skip};
use homolog_core::source::Position;
use std::io::{ErrorKind, Read};
use std::path::Path;
use unicode_segmentation::UnicodeSegmentation;

pub fn read(path: &Path, max_bytes: usize) -> Result<Vec<u8>, Skip> {
    let failed = |error: std::io::Error| match (error.kind(), path.read_link()) {
        (ErrorKind::NotFound, Ok(target)) => {
            Skip::unreadable(format!("a broken link to {}", target.display()))
        }
        (ErrorKind::NotFound, Err(_)) => Skip::unreadable("no such file"),
        (kind, _) => Skip::unreadable(kind),
    };
    let metadata = path.metadata().map_err(failed)?;
    if !metadata.is_file() {
        return Err(Skip::no_regular_file());
    }
    let size = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
    check_size(size, max_bytes)?;
    let mut bytes = Vec::with_capacity(size + 1);
    let file = std::fs::File::open(path).map_err(failed)?;
    // The file may grow while it is read.
    file.take((max_bytes as u64).saturating_add(1)).read_to_end(&mut bytes).map_err(failed)?;
    check_size(bytes.len(), max_bytes).map(|()| bytes)
}

pub(crate) fn check_size(size: usize, max_bytes: usize) -> Result<(), Skip> {
    let too_large = || Skip::new(Reason::Limit, format!("larger than {} MiB", max_bytes >> 20));
    if size > max_bytes { Err(too_large()) } else { Ok(()) }
}

/// [`decode`], unless a comment names an encoding and the language allows that.
pub fn decode_as(language: &str, bytes: Vec<u8>) -> Result<String, Skip> {
    #[cfg(feature = "languages")]
    if let Some(language) = homolog_languages::Language::named(language)
        && let homolog_languages::Declared::Text(text) =
            homolog_languages::decode(language, &bytes)?
    {
        return Ok(text);
    }
    let _ = language;
    decode(bytes)
}

/// UTF-8, or what a byte-order mark says. The text is without that mark.
pub fn decode(bytes: Vec<u8>) -> Result<String, Skip> {
    match *bytes {
        [0xEF, 0xBB, 0xBF, ref rest @ ..] => utf8(rest.into()),
        [0, 0, 0xFE, 0xFF, ref rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, 0, 0, ref rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0xFE, 0xFF, ref rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xFF, 0xFE, ref rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0, 1..=255, 0, 1..=255, ..] | [1..=127, 0, 1..=255, 0, ..] => {
            let message = "it looks like UTF-16 without a byte-order mark. Save the file as UTF-8.";
            Err(Skip::new(Reason::Encoding, message).at(Position { line: 1, column: 1 }))
        }
        _ => utf8(bytes),
    }
}

pub fn utf8(bytes: Vec<u8>) -> Result<String, Skip> {
    String::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        invalid("UTF-8", &String::from_utf8_lossy(valid), rest[0])
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Skip> {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
    let fault = bytes.get(2 * text.encode_utf16().count());
    fault.map(|&byte| invalid("UTF-16", &text, byte)).map_or(Ok(text), Err)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Skip> {
    let text: String =
        bytes.as_chunks().0.iter().copied().map(unit).map_while(char::from_u32).collect();
    let fault = bytes.get(4 * text.chars().count());
    fault.map(|&byte| invalid("UTF-32", &text, byte)).map_or(Ok(text), Err)
}

/// `byte` is the first after the `valid` text.
fn invalid(encoding: &str, valid: &str, byte: u8) -> Skip {
    let last_line = valid.rsplit('\n').next().unwrap_or(valid);
    let (line, column) = (valid.matches('\n').count() + 1, last_line.graphemes(true).count() + 1);
    let message = format!("not valid {encoding} (byte 0x{byte:02X}). Save the file as UTF-8.");
    Skip::new(Reason::Encoding, message).at(Position { line: line as u32, column: column as u32 })
}
