//! The text of one file under its name. Findings share it, and so outlive later edits to the file.

use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::path::PathBuf;

/// The cache keeps only the name and the digest.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Document {
    /// As reports show it.
    pub name: String,
    /// Hashes the bytes that the text was decoded from.
    pub digest: u128,
    #[serde(skip)]
    pub path: PathBuf,
    /// With `\n` for each `\r\n`, which would otherwise make a difference inside heredocs.
    #[serde(skip)]
    pub text: String,
    #[serde(skip)]
    pub line_ends: LineEnds,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub enum LineEnds {
    #[default]
    Lf,
    CrLf,
    /// Has the text as it was saved.
    Mixed(String),
}

impl Document {
    pub fn new(name: &str, saved: String) -> Self {
        let (text, line_ends) = if saved.contains('\r') && saved.contains("\r\n") {
            let text = saved.replace("\r\n", "\n");
            let is_uniform = saved.len() - text.len() == text.matches('\n').count();
            (text, if is_uniform { LineEnds::CrLf } else { LineEnds::Mixed(saved) })
        } else {
            (saved, LineEnds::Lf)
        };
        Self { name: name.into(), path: name.into(), digest: 0, text, line_ends }
    }

    /// The text to make edits in. [`Self::saved`] gives the result its line ends back.
    pub fn editable(&self) -> &str {
        if let LineEnds::Mixed(saved) = &self.line_ends { saved } else { &self.text }
    }

    pub fn saved<'t>(&self, edited: &'t str) -> Cow<'t, str> {
        if self.line_ends == LineEnds::CrLf {
            edited.replace('\n', "\r\n").into()
        } else {
            edited.into()
        }
    }
}
