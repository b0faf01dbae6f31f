//! Writes the component, and the tag that takes the place of each copy.

use super::copy::Copy;
use super::holes::{Holes, Input, Kind};
use super::layout::is_space;
use crate::refactor::template::block;
use crate::source::ByteRange;
use crate::source::edit::{Edit, apply, margin};
use crate::template::tokens::Braces;

const LINE_LENGTH: usize = 98;
pub const DEFAULT_SLOT: &str = "inner_block";

pub struct Writer<'w> {
    pub copies: &'w [Copy<'w>],
    pub holes: &'w Holes,
    /// That of each input.
    pub names: Vec<String>,
    pub braces: Braces,
}

/// Swaps the margin of each line but the first.
fn shifted(text: &str, old: &str, new: &str) -> String {
    let line = |(number, line): (usize, &str)| match line.trim() {
        _ if number == 0 => line.into(),
        "" => String::new(),
        _ => format!("{new}{}", line.strip_prefix(old).unwrap_or(line.trim_start())),
    };
    Vec::from_iter(text.split('\n').enumerate().map(line)).join("\n")
}

impl Writer<'_> {
    fn inputs(&self) -> impl Iterator<Item = (&Input, &String)> {
        self.holes.inputs.iter().zip(&self.names)
    }

    fn shown(&self, code: &str) -> String {
        if self.braces == Braces::Code { format!("{{{code}}}") } else { format!("<%= {code} %>") }
    }

    fn is_slot(input: &Input, name: &str) -> bool {
        input.kind == Kind::Content || name == DEFAULT_SLOT
    }

    /// `edits` are in the file of the first copy.
    pub fn definition(&self, definer: &str, name: &str, edits: Vec<Edit>) -> Option<String> {
        let copy = &self.copies[0];
        let within = |Edit { range, text }| Edit {
            range: ByteRange {
                start: range.start - copy.range.start,
                end: range.end - copy.range.start,
            },
            text,
        };
        let (mut edits, mut declarations) =
            (Vec::from_iter(edits.into_iter().map(within)), [String::new(), String::new()]);
        for (input, name) in self.inputs() {
            let is_slot = Self::is_slot(input, name);
            let text = match input.kind {
                _ if is_slot => self.shown(&format!("render_slot(@{name})")),
                Kind::Read => format!("@{name}"),
                Kind::Value => format!("{{@{name}}}"),
                Kind::Text | Kind::Content => self.shown(&format!("@{name}")),
            };
            edits.extend(input.places.iter().map(|row| Edit { range: row[0], text: text.clone() }));
            let is_string = input.kind == Kind::Text
                || (0..self.copies.len())
                    .all(|side| self.passed(input, side).starts_with(['"', '\'']));
            declarations[usize::from(is_slot)] += &match is_slot {
                true => format!("slot :{name}, required: true\n"),
                false => format!(
                    "attr :{name}, {}, required: true\n",
                    if is_string { ":string" } else { ":any" }
                ),
            };
        }
        let markup = shifted(
            &apply(copy.text(), &edits).ok()?,
            margin(&copy.source.text, copy.range.start),
            "",
        );
        let function =
            block(&format!("{definer} {name}(assigns)"), &format!("~H\"\"\"\n{markup}\n\"\"\""));
        let gap = if self.names.is_empty() { "" } else { "\n" };
        Some(format!("{}{gap}{function}", declarations.concat()))
    }

    fn passed(&self, input: &Input, side: usize) -> &str {
        input.places[0][side].of(self.copies[side].text())
    }

    pub fn call(&self, side: usize, tag: &str) -> Option<String> {
        let copy = &self.copies[side];
        let (mut attributes, mut slots) = (Vec::new(), Vec::new());
        for (input, name) in self.inputs() {
            let (passed, start) =
                (self.passed(input, side), copy.range.start + input.places[0][side].start);
            let passed = shifted(passed, margin(&copy.source.text, start), "");
            match input.kind {
                _ if Self::is_slot(input, name) => {
                    slots.push((name, passed, is_spaced(copy, input.places[0][side])))
                }
                // An assign that the markup reads only now and then may be missing, and `@name` would raise.
                Kind::Read
                    if copy.is_assign(input.nodes[side])
                        && !copy.is_surely_assigned(input.nodes[side]) =>
                {
                    attributes.push(format!(
                        "{name}={{assigns[:{}]}}",
                        copy.source.name(input.nodes[side])
                    ));
                }
                Kind::Read => attributes.push(format!("{name}={{{passed}}}")),
                Kind::Value => attributes.push(format!("{name}={passed}")),
                Kind::Text | Kind::Content => attributes.push(format!("{name}=\"{passed}\"")),
            }
        }
        let indented = |lines: &[String]| {
            String::from_iter(lines.iter().map(|it| format!("\n  {}", shifted(it, "", "  "))))
        };
        let line = String::from_iter(attributes.iter().map(|it| format!(" {it}")));
        let fits = margin(&copy.source.text, copy.range.start).len() + tag.len() + line.len() + 4
            <= LINE_LENGTH;
        let (opening, end) = match fits && !line.contains('\n') || attributes.is_empty() {
            true => (format!("<{tag}{line}"), " />"),
            false => (format!("<{tag}{}\n", indented(&attributes)), "/>"),
        };
        let named = |(name, content, is_spaced): &(&String, String, bool)| match *is_spaced
            && content.contains('\n')
        {
            true => format!("<:{name}>{}\n</:{name}>", indented(std::slice::from_ref(content))),
            false => format!("<:{name}>{content}</:{name}>"),
        };
        Some(match &slots[..] {
            [] => opening + end,
            [(_, content, false)] => format!("{opening}>{content}</{tag}>"),
            [(_, content, true)] => {
                format!("{opening}>{}\n</{tag}>", indented(std::slice::from_ref(content)))
            }
            _ => format!(
                "{opening}>{}\n</{tag}>",
                indented(&Vec::from_iter(slots.iter().map(named)))
            ),
        })
    }
}

/// Returns true if there is white space on both sides already, so that more makes no difference.
fn is_spaced(copy: &Copy, range: ByteRange) -> bool {
    let text = copy.text();
    text[..range.start as usize].ends_with(is_space)
        && text[range.end as usize..].starts_with(is_space)
}
