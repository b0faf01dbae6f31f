//! Compares the copies as they are written, and finds what each must hand to the component.

use super::copy::Copy;
use super::layout::{is_preformatted, is_space};
use crate::refactor::Refusal;
use crate::refactor::names::Nature;
use crate::refactor::safety::{Checked, refuse_if};
use crate::source::ByteRange;
use crate::template::nesting::{Form, Item};
use crate::template::tokens::{Attribute, Value};
use crate::tree::{NodeId, sym};
use rustc_hash::FxHashMap;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// An assign, or a variable from outside.
    Read,
    /// The value of an attribute, with its quotes or its braces.
    Value,
    /// A text between tags, which needs no escaping.
    Text,
    /// Any content. It becomes a slot.
    Content,
}

pub struct Input {
    pub kind: Kind,
    /// For each place, where it is in each copy, from the start of that copy.
    pub places: Vec<Vec<ByteRange>>,
    /// For a read, its first node in each copy.
    pub nodes: Vec<NodeId>,
    /// The attribute or the tag that it first stands in.
    pub context: String,
}

#[derive(Default)]
pub struct Holes {
    pub inputs: Vec<Input>,
}

/// One thing of each copy.
type Row<T> = Vec<T>;

struct Finder<'f> {
    copies: &'f [Copy<'f>],
    /// For each copy, its variables and assigns in the order of the text.
    variables: Vec<Vec<(ByteRange, NodeId)>>,
    /// For each variable that the first copy declares, the declaration in each copy.
    declared: FxHashMap<NodeId, Row<NodeId>>,
    holes: Holes,
}

fn all_equal<T: PartialEq>(items: impl IntoIterator<Item = T>) -> bool {
    let mut items = items.into_iter();
    items.next().is_none_or(|first| items.all(|it| it == first))
}

/// LiveView escapes the value of an assign, but not a text that is written out.
fn needs_no_escape(text: &str) -> bool {
    !text.contains(['<', '>', '&', '"', '\'', '\n', '{', '\\'])
}

impl Holes {
    pub fn of(copies: &[Copy]) -> Result<Self, Refusal> {
        // An HTML comment is a part of the page, and any other would be lost.
        let comments = |copy: &'_ Copy| {
            Vec::from_iter(
                copy.written.comments.iter().map(|it| without_layout(it.text.of(copy.text()))),
            )
        };
        refuse_if(!all_equal(copies.iter().map(comments)), Refusal::OtherShape)?;
        let variables = |copy: &Copy| {
            let ids = copy.ids().filter(|&it| copy.source.forest.bindings[it].is_variable());
            let mut found: Vec<_> =
                ids.map(|it| Some((copy.place(it)?, it))).collect::<Option<_>>()?;
            found.sort_by_key(|it| it.0.start);
            Some(found)
        };
        let variables =
            copies.iter().map(variables).collect::<Option<_>>().ok_or(Refusal::OtherShape)?;
        let mut finder =
            Finder { copies, variables, declared: FxHashMap::default(), holes: Self::default() };
        let mut pending =
            vec![(Vec::from_iter(copies.iter().map(|it| 0..it.written.items.len())), None)];
        while let Some((contents, parent)) = pending.pop() {
            finder.content(contents, parent, &mut pending)?;
        }
        finder.holes.inputs.sort_by_key(|it| it.places.iter().map(|row| row[0].start).min());
        Ok(finder.holes)
    }

    /// The calls, modules and components that move with one copy, in the order of its text.
    pub fn shared_names(&self, copies: &[Copy], side: usize) -> Vec<NodeId> {
        let (copy, source) = (&copies[side], copies[side].source);
        let passed =
            Vec::from_iter(self.inputs.iter().flat_map(|it| &it.places).map(|row| row[side]));
        let is_name = |&id: &NodeId| {
            copy.component(id).is_some()
                || source.nodes().is_call(id, sym::ALIASES)
                || matches!(source.name(id), "__MODULE__" | "__DIR__")
                || source.callee(id).is_some()
        };
        let start = |id| {
            [id].into_iter()
                .chain(source.ancestors(id))
                .find_map(|it| copy.place(it))
                .map_or(0, |it| it.start)
        };
        let mut ids = Vec::from_iter(
            copy.ids()
                .filter(is_name)
                .filter(|&id| !passed.iter().any(|it| it.contains(start(id)))),
        );
        ids.sort_by_key(|&id| start(id));
        ids
    }
}

type Pending = Vec<(Row<Range<usize>>, Option<Row<usize>>)>;

impl<'f> Finder<'f> {
    fn sides(&self) -> Range<usize> {
        0..self.copies.len()
    }

    fn item(&self, side: usize, number: usize) -> &'f Item {
        &self.copies[side].written.items[number]
    }

    fn text(&self, side: usize, range: ByteRange) -> &'f str {
        range.of(self.copies[side].text())
    }

    /// What must agree for two items to be compared part by part.
    fn outline(&self, side: usize, number: usize) -> (&'f str, Vec<(&'f str, bool)>, [bool; 2]) {
        let (item, written) = (self.item(side, number), &self.copies[side].written);
        let (before, after) =
            (&written.text[..item.range.start as usize], &written.text[item.range.end as usize..]);
        let spacing = [before.ends_with(is_space), after.starts_with(is_space)];
        let attribute =
            |it: &Attribute| (self.text(side, it.name), matches!(it.value, Value::Absent));
        match &item.form {
            Form::Element { open, .. } => {
                let is_blank = written.inside(number).is_empty()
                    && written.text[open.range.end as usize..item.range.end as usize]
                        .starts_with(is_space);
                let attributes = written.attributes[open.attributes.clone()].iter().map(attribute);
                (
                    self.text(side, open.name),
                    attributes.chain([("", open.has_content), ("", is_blank)]).collect(),
                    spacing,
                )
            }
            Form::Text { is_raw: true, .. } => (self.text(side, item.range), Vec::new(), spacing),
            Form::Expression(tag) if !tag.is_shown => ("%", Vec::new(), spacing),
            Form::Text { .. } | Form::Expression(_) => ("", Vec::new(), spacing),
            Form::Block { is_shown, .. } => ("do", vec![("", *is_shown)], spacing),
            Form::Body(_) => ("->", Vec::new(), [false; 2]),
        }
    }

    /// Compares the children of one `parent`. Where they stop being alike, the rest is one slot.
    fn content(
        &mut self,
        contents: Row<Range<usize>>,
        parent: Option<Row<usize>>,
        pending: &mut Pending,
    ) -> Checked {
        let lists = Vec::from_iter(self.sides().map(|side| {
            Vec::from_iter(self.copies[side].written.siblings(contents[side].clone()))
        }));
        let shortest = lists.iter().map(Vec::len).min().unwrap_or(0);
        let from_start = |index: usize| Row::from_iter(lists.iter().map(|it| it[index]));
        let from_end =
            |index: usize| Row::from_iter(lists.iter().map(|it| it[it.len() - 1 - index]));
        let is_alike =
            |row: &Row<usize>| all_equal(self.sides().map(|side| self.outline(side, row[side])));
        let mut rows = Vec::from_iter((0..shortest).map(from_start).take_while(is_alike));
        let context = parent.as_ref().map_or("", |row| self.outline(0, row[0]).0);
        if lists.iter().any(|it| it.len() > rows.len()) {
            // Each copy must have something to put in the slot.
            rows.truncate(
                shortest.checked_sub(1).filter(|_| parent.is_some()).ok_or(Refusal::OtherShape)?,
            );
            let head = rows.len();
            rows.extend((0..shortest - 1 - head).map(from_end).take_while(is_alike));
            let middle = |side: usize| &lists[side][head..lists[side].len() - (rows.len() - head)];
            let is_movable = |side: usize| {
                middle(side).iter().all(|&it| {
                    !matches!(self.outline(side, it).0, "->" | "%")
                        && !self.copies[side].written.is_slot(it)
                        && !matches!(self.item(side, it).form, Form::Text { is_raw: true, .. })
                })
            };
            let spacing = |side: usize| {
                [
                    self.outline(side, middle(side)[0]).2[0],
                    self.outline(side, middle(side)[middle(side).len() - 1]).2[1],
                ]
            };
            refuse_if(
                !self.sides().all(is_movable) || !all_equal(self.sides().map(spacing)),
                Refusal::OtherShape,
            )?;
            let range = |side: usize| {
                middle(side).iter().map(|&it| self.item(side, it).range).reduce(ByteRange::join)
            };
            self.pass(Kind::Content, self.sides().filter_map(range).collect(), context)?;
        }
        for row in rows {
            self.compare(&row, context)?;
            let inside = Row::from_iter(
                self.sides().map(|side| self.copies[side].written.inside(row[side])),
            );
            pending.extend(inside.iter().any(|it| !it.is_empty()).then_some((inside, Some(row))));
        }
        Ok(())
    }

    fn compare(&mut self, row: &Row<usize>, context: &str) -> Checked {
        let items = Row::from_iter(self.sides().map(|side| self.item(side, row[side])));
        let ranges = Row::from_iter(items.iter().map(|it| it.range));
        let code = |item: &&Item| match &item.form {
            Form::Expression(tag) => Some(tag.code),
            Form::Body(code) | Form::Block { last: code, .. } => Some(*code),
            _ => None,
        };
        let texts = Row::from_iter(self.sides().map(|side| self.text(side, ranges[side])));
        match (&items[0].form, items.iter().map(code).collect::<Option<Row<_>>>()) {
            (Form::Element { open, .. }, _) => {
                // No slot and no other spacing may get into these.
                let is_literal = is_preformatted(self.text(0, open.range))
                    || matches!(self.text(0, open.name), "script" | "style");
                let content = |side: usize| match &items[side].form {
                    Form::Element { open, .. } => &texts[side][open.range.bytes().len()..],
                    _ => "",
                };
                refuse_if(is_literal && !all_equal(self.sides().map(content)), Refusal::Layout)?;
                (0..open.attributes.len()).try_for_each(|it| self.attribute(&items, it))
            }
            (_, Some(codes)) if self.share_code(&codes) => Ok(()),
            (Form::Body(_) | Form::Block { .. }, _) => Err(Refusal::Evaluation),
            (Form::Expression(tag), _) if !tag.is_shown => Err(Refusal::Evaluation),
            _ if items.iter().any(|it| code(it).is_some()) => {
                self.pass(Kind::Content, ranges, context)
            }
            _ if all_equal(texts.iter().map(|it| Vec::from_iter(it.split_ascii_whitespace()))) => {
                Ok(())
            }
            _ => self.pass(
                if texts.iter().all(|it| needs_no_escape(it)) { Kind::Text } else { Kind::Content },
                ranges,
                context,
            ),
        }
    }

    fn attribute(&mut self, elements: &Row<&Item>, index: usize) -> Checked {
        let attribute = |side: usize| match &elements[side].form {
            Form::Element { open, .. } => {
                Some(self.copies[side].written.attributes[open.attributes.start + index])
            }
            _ => None,
        };
        let attributes = Row::from_iter(self.sides().filter_map(attribute));
        let name = self.text(0, attributes[0].name);
        let code =
            |it: &Attribute| if let Value::Code(code) = it.value { Some(code) } else { None };
        let whole = |it: &Attribute| match it.value {
            Value::Quoted(range) => range,
            Value::Code(code) => ByteRange { start: code.start - 1, end: code.end + 1 },
            Value::Absent => it.name,
        };
        let ranges = Row::from_iter(attributes.iter().map(whole));
        let texts = Row::from_iter(self.sides().map(|side| self.text(side, ranges[side])));
        let is_same = match attributes.iter().map(code).collect::<Option<Row<_>>>() {
            Some(codes) => self.share_code(&codes),
            None if attributes.iter().any(|it| code(it).is_some()) => false,
            None if name == "class" => {
                all_equal(texts.iter().map(|it| Vec::from_iter(it.split_ascii_whitespace())))
            }
            None => all_equal(&texts),
        };
        if is_same {
            return Ok(());
        }
        refuse_if(matches!(name, ":for" | ":let"), Refusal::PatternDiffers)?;
        let is_plain = |(it, text): (&Attribute, &&str)| {
            code(it).is_some() || needs_no_escape(&text[1..text.len() - 1])
        };
        refuse_if(!attributes.iter().zip(&texts).all(is_plain), Refusal::MacroArgumentDiffers)?;
        refuse_if(
            !self.sides().all(|side| self.can_run_early(side, ranges[side])),
            Refusal::Evaluation,
        )?;
        self.pass(Kind::Value, ranges, name)
    }

    fn variables_in(&self, side: usize, range: ByteRange) -> &[(ByteRange, NodeId)] {
        let all = &self.variables[side];
        &all[all.partition_point(|it| it.0.start < range.start)
            ..all.partition_point(|it| it.0.start < range.end)]
    }

    /// Returns true if the code in `range` always ran, or if running it can do no harm.
    fn can_run_early(&self, side: usize, range: ByteRange) -> bool {
        let (copy, source) = (&self.copies[side], self.copies[side].source);
        let mut ids =
            copy.ids().filter(|&it| copy.place(it).is_some_and(|it| range.join(it) == range));
        let is_harmless = |id| match source.callee(id) {
            _ if copy.is_assign(id) => copy.is_surely_assigned(id),
            Some(_) => {
                source.nature(id) == Nature::Literal
                    && source.subtree(id).all(|it| !copy.is_input(it))
                    || source.is_literal(id)
            }
            None => source.nodes().kind(id) != crate::tree::Kind::Apply,
        };
        let outermost = ids.next();
        outermost.is_none_or(|it| copy.always_runs(it) || is_harmless(it) && ids.all(is_harmless))
    }

    /// Returns true if the code is the same but for its variables, and then notes what it reads.
    fn share_code(&mut self, codes: &Row<ByteRange>) -> bool {
        let skeleton = |side: usize| {
            let (mut text, mut start) = (String::new(), codes[side].start);
            for &(range, id) in self.variables_in(side, codes[side]) {
                text.extend([
                    self.text(side, ByteRange { start, end: range.start }),
                    if self.copies[side].is_input(id) { "\0" } else { "\x01" },
                ]);
                start = range.end;
            }
            without_layout(&(text + self.text(side, ByteRange { start, ..codes[side] })))
        };
        if !all_equal(self.sides().map(skeleton)) {
            return false;
        }
        let count = self.variables_in(0, codes[0]).len();
        let row = |index: usize| {
            self.sides().map(|side| self.variables_in(side, codes[side])[index]).unzip()
        };
        let rows: Vec<(Row<ByteRange>, Row<NodeId>)> = (0..count).map(row).collect();
        let (reads, inner): (Vec<_>, Vec<_>) =
            rows.into_iter().partition(|it| self.copies[0].is_input(it.1[0]));
        for (_, ids) in inner {
            let declarations = Row::from_iter(self.sides().filter_map(|side| {
                self.copies[side].source.forest.bindings[ids[side]].declaration()
            }));
            if *self.declared.entry(declarations[0]).or_insert(declarations.clone()) != declarations
            {
                return false;
            }
        }
        reads.into_iter().for_each(|(ranges, ids)| self.add(Kind::Read, ranges, ids, ""));
        true
    }

    fn pass(&mut self, kind: Kind, ranges: Row<ByteRange>, context: &str) -> Checked {
        let is_closed = |side: usize| {
            let copy = &self.copies[side];
            let declarations = self
                .variables_in(side, ranges[side])
                .iter()
                .filter_map(|it| copy.source.forest.bindings[it.1].declaration());
            declarations
                .filter(|&it| copy.holds(it))
                .all(|it| copy.place(it).is_some_and(|it| ranges[side].contains(it.start)))
        };
        refuse_if(!self.sides().all(is_closed), Refusal::Evaluation)?;
        self.add(kind, ranges, Vec::new(), context);
        Ok(())
    }

    /// Places that have the same text in every copy share an input.
    fn add(&mut self, kind: Kind, ranges: Row<ByteRange>, nodes: Row<NodeId>, context: &str) {
        let is_same = |it: &Input| {
            it.kind == kind
                && self.sides().all(|side| {
                    self.text(side, it.places[0][side]) == self.text(side, ranges[side])
                })
        };
        match self.holes.inputs.iter().position(is_same) {
            Some(known) => self.holes.inputs[known].places.push(ranges),
            None => self.holes.inputs.push(Input {
                kind,
                places: vec![ranges],
                nodes,
                context: context.into(),
            }),
        }
    }
}

/// Keeps white space only between two words, and within strings.
fn without_layout(code: &str) -> String {
    let is_word = |it: char| it.is_alphanumeric() || matches!(it, '_' | '\0' | '\x01');
    let (mut text, mut is_spaced, mut in_string) = (String::new(), false, false);
    for letter in code.chars() {
        in_string ^= letter == '"';
        if letter.is_whitespace() && !in_string {
            is_spaced = true;
            continue;
        }
        text.extend((is_spaced && is_word(letter) && text.ends_with(is_word)).then_some(' '));
        text.push(letter);
        is_spaced = false;
    }
    text
}
