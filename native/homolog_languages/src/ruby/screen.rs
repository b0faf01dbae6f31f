//! Keeps from Ruby's scanner the heredocs that would make it abort the process. It holds the open
//! ones in 1 KiB, with a byte for the length of each name.

use crate::{Reason, Refusal};
use rustc_hash::FxHashSet;
use std::borrow::Cow;

const MAX_NAME_BYTES: usize = 255;
const MAX_OPEN_BYTES: usize = 500;
const MAX_OPEN_STRINGS: usize = 100;

/// A `<<` that no line could end opens no heredoc. The parser gets `>>` in its place, which is
/// the same to it in a string, in a comment and between operands.
pub fn screen(text: &str) -> Result<Cow<'_, str>, Refusal> {
    if !text.contains("<<") {
        return Ok(text.into());
    }
    let lines: FxHashSet<_> = text.lines().map(str::trim).collect();
    let (mut screened, mut open) = (String::with_capacity(text.len()), Vec::<&str>::new());
    let mut strings = 0usize;
    for line in text.split_inclusive('\n') {
        if let Some(closed) = open.iter().position(|name| name.trim() == line.trim()) {
            open.remove(closed);
        }
        let start = screened.len();
        screened.push_str(line);
        for (offset, pair) in line.as_bytes().windows(2).enumerate() {
            match pair {
                b"#{" => strings += 1,
                [b'}', _] => strings = strings.saturating_sub(1),
                b"<<" => match name(&line[offset + 2..]) {
                    None => {}
                    Some(name)
                        if name.len() <= MAX_NAME_BYTES
                            && lines.contains(name.trim())
                            && !name.trim().is_empty() =>
                    {
                        open.push(name)
                    }
                    Some(name)
                        if name.len() < 64 && line[..offset].trim_end().ends_with("class") => {}
                    Some(_) => screened.replace_range(start + offset..start + offset + 2, ">>"),
                },
                _ => continue,
            }
            let bytes: usize = open.iter().map(|name| name.len() + 4).sum();
            if bytes > MAX_OPEN_BYTES || strings > MAX_OPEN_STRINGS && bytes > 0 {
                return Err(Refusal(
                    Reason::Limit,
                    start + offset,
                    "too many heredocs are open here".into(),
                ));
            }
        }
    }
    // The last line ends a heredoc only if it is a whole one.
    Ok((screened + "\n").into())
}

/// The name that would follow `<<`. One whose quotes do not close on the line is empty.
fn name(rest: &str) -> Option<&str> {
    let rest = rest.strip_prefix(['-', '~']).unwrap_or(rest);
    let rest = &rest[..rest.ceil_char_boundary(MAX_NAME_BYTES + 3)];
    match rest.chars().next()? {
        quote @ ('\'' | '"' | '`') => {
            Some(rest[1..].split_once(quote).map_or("", |(name, _)| name))
        }
        _ => rest
            .split(|mark: char| !mark.is_alphanumeric() && mark != '_')
            .next()
            .filter(|name| !name.is_empty()),
    }
}
