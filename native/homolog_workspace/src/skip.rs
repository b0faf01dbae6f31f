//! Why a file cannot be used. It becomes a `Homolog.Error`.

use homolog_core::source::{Lines, Position};
use homolog_core::template::Fault;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Syntax,
    Encoding,
    Limit,
    Unreadable,
    Missing,
    Internal,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub struct Skip {
    pub reason: Reason,
    pub message: String,
    pub line: Option<u32>,
    pub column: Option<u32>,
}

impl Skip {
    pub fn new(reason: Reason, message: impl Into<String>) -> Self {
        Self { reason, message: message.into(), line: None, column: None }
    }

    pub fn at(self, Position { line, column }: Position) -> Self {
        Self { line: Some(line), column: Some(column), ..self }
    }

    pub(crate) fn of_fault((fault, position): (&Fault, Position)) -> Self {
        let reason = if fault.is_limit { Reason::Limit } else { Reason::Syntax };
        Self::new(reason, format!("in a template: {}", fault.message)).at(position)
    }

    /// For what Elixir's parser said of `code`, which is a part of a template.
    pub(crate) fn as_fault_in(&self, code: &str) -> Fault {
        let (lines, line) = (Lines::of(code), self.line.unwrap_or(1));
        let offset = lines.offset(Position { line, column: self.column.unwrap_or(1) });
        let message = self.message.replace(" at line ", " at the expression's line ");
        let is_limit = self.reason == Reason::Limit;
        Fault { offset: offset.unwrap_or_else(|| lines.start(line)), message, is_limit }
    }

    pub(crate) fn missing() -> Self {
        Self::new(Reason::Missing, "no such file or folder")
    }

    pub(crate) fn unreadable(cause: impl std::fmt::Display) -> Self {
        Self::new(Reason::Unreadable, format!("cannot be read: {cause}"))
    }

    /// Reading a pipe or a device might never end.
    pub(crate) fn no_regular_file() -> Self {
        Self::unreadable("it is no regular file")
    }
}

#[cfg(feature = "languages")]
impl From<homolog_languages::Error> for Skip {
    fn from(error: homolog_languages::Error) -> Self {
        let reason = match error.reason {
            homolog_languages::Reason::Syntax => Reason::Syntax,
            homolog_languages::Reason::Encoding => Reason::Encoding,
            homolog_languages::Reason::Limit => Reason::Limit,
        };
        Self::new(reason, error.message).at(error.position)
    }
}
