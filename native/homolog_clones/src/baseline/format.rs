//! A baseline as text. It is JSON, laid out so that git can merge the changes of two branches.
//!
//! Each entry has one line. Git sees a conflict where two branches add lines at one place, so the
//! file has a blank line for each slot, and each entry stands in the slot that its id gives it.

use super::{Baseline, Entry};
use serde::Deserialize;
use serde::de::DeserializeOwned;

const VERSION: u32 = 2;
/// Two entries fall in one slot once in so many times. The first three digits of an id tell its slot.
const SLOTS: usize = 1024;
const ENTRY_START: &str = r#"{"id":"#;
const LIST_START: &str = r#""clones": ["#;

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let value = serde_path_to_error::deserialize(&mut reader).map_err(|error| error.to_string())?;
    reader.end().map(|()| value).map_err(|error| error.to_string())
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("strings and numbers")
}

fn is_marker(line: &str) -> bool {
    ["<<<<<<<", "|||||||", "=======", ">>>>>>>"].iter().any(|it| line.starts_with(it))
}

impl Entry {
    /// With a space after each key and each value, for the reviewer.
    fn line(&self) -> String {
        let value = serde_json::to_value(self).expect("strings and numbers");
        let fields = value
            .as_object()
            .into_iter()
            .flatten()
            .map(|(key, it)| format!("{}: {}", json(key), json(it)));
        format!("{{{}}}", Vec::from_iter(fields).join(", "))
    }
}

impl Baseline {
    pub fn to_json(&self) -> String {
        let (edition, paths) = (json(&self.edition), json(&self.paths));
        let mut text = format!(
            "{{\"schema_version\": {VERSION}, \"edition\": {edition}, \"paths\": {paths},\n{LIST_START}\n"
        );
        let mut entries = self.clones.iter().enumerate().peekable();
        for slot in 1..=SLOTS {
            let end = format!("{:03x}", slot * 0x1000 / SLOTS);
            let belongs = |(_, entry): &(_, &Entry)| slot == SLOTS || entry.id < end;
            text.push('\n');
            while let Some((number, entry)) = entries.next_if(belongs) {
                text.extend([
                    entry.line().as_str(),
                    if number + 1 < self.clones.len() { ",\n" } else { "\n" },
                ]);
            }
        }
        text + "]}"
    }

    /// Fails with the key that is wrong and how, or with the lines where a merge left its markers.
    pub fn from_json(text: &str) -> Result<Self, String> {
        let mut markers = text.lines().zip(1..).filter(|(line, _)| is_marker(line)).map(|it| it.1);
        match markers.next() {
            Some(first) => Err(format!(
                "it has the conflict markers of a merge, from line {first} to line {}. \
                 mix clones --update-baseline writes it anew, and keeps the reasons of both sides",
                markers.last().unwrap_or(first)
            )),
            None => Self::from_merged_json(text),
        }
    }

    /// The same, but takes the entries of both sides of a conflict.
    pub fn from_merged_json(text: &str) -> Result<Self, String> {
        // A merge may leave a comma too many or too few, where both sides added the last entry.
        Self::from_whole(text)
            .or_else(|error| Self::from_whole(&with_own_commas(text).ok_or(&error)?).or(Err(error)))
    }

    fn from_whole(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        #[serde(expecting = "an object")]
        struct Versioned {
            schema_version: u32,
        }
        // A later version may have another shape, so its number is read alone.
        let Versioned { schema_version } = parse(text)?;
        if !(1..=VERSION).contains(&schema_version) {
            return Err(format!("its schema_version is {schema_version}, not 1 or {VERSION}"));
        }
        let baseline: Self = parse(text)?;
        match baseline.clones.iter().zip(0..).find_map(|(entry, at)| Some((entry.damage()?, at))) {
            Some((key, index)) => Err(format!("clones[{index}].{key}: it is damaged")),
            None => Ok(baseline),
        }
    }
}

/// The text with its entries joined anew. None if it has a line that [`Baseline::to_json`] and git
/// would not write.
fn with_own_commas(text: &str) -> Option<String> {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !is_marker(line));
    let header = lines.next()?;
    let mut lines = lines.skip_while(|line| line.starts_with(r#"{"schema_version""#));
    (lines.next()? == LIST_START).then_some(())?;
    let mut entries: Vec<_> = lines.map(|line| line.trim_end_matches(',')).collect();
    (entries.pop()? == "]}" && entries.iter().all(|line| line.starts_with(ENTRY_START)))
        .then_some(())?;
    Some(format!("{header}{LIST_START}{}]}}", entries.join(",")))
}
