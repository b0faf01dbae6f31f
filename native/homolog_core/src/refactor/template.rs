//! The shared code as text: the first copy, with a name in each place that differs.

use super::site::Site;
use super::{Source, naming};
use crate::compare::generalize::{Generalization, Piece, Row, generalize};
use crate::scope::Binding;
use crate::source::ByteRange;
use crate::source::edit::{Edit, apply, margin, reindent};
use crate::syntax::interpolated;
use crate::tree::NodeId;
use rustc_hash::FxHashSet;

pub struct Template<'t> {
    pub sources: &'t [&'t Source],
    pub sites: &'t [Site],
    pub pieces: Vec<Piece<'t>>,
    pub shared: Generalization,
    /// The name of each parameter.
    pub names: Vec<String>,
}

/// The string `id`, escaped to stand between double quotes.
fn escaped(source: &Source, id: NodeId) -> Option<String> {
    let text = source.string(id)?;
    let escape = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        '\n' => "\\n".into(),
        _ if letter.is_control() => format!("\\u{:04X}", letter as u32),
        _ => letter.into(),
    };
    Some(text.chars().map(escape).collect::<String>().replace("#{", "\\#{"))
}

pub fn edit(start: u32, end: u32, text: impl Into<String>) -> Edit {
    Edit { range: ByteRange { start, end }, text: text.into() }
}

/// The text of `range` with `edits`, and without the margin of its first line.
pub fn cut(source: &Source, range: ByteRange, edits: &[Edit]) -> Option<String> {
    let within = edits.iter().filter(|it| range.join(it.range) == range);
    let moved =
        |it: &Edit| edit(it.range.start - range.start, it.range.end - range.start, &it.text);
    let text = apply(range.of(&source.text), &within.map(moved).collect::<Vec<_>>()).ok()?;
    Some(reindent(&text, margin(&source.text, range.start), ""))
}

impl<'t> Template<'t> {
    pub fn new(sources: &'t [&'t Source], sites: &'t [Site]) -> Self {
        let pieces: Vec<_> = sites.iter().map(|site| site.piece(sources[site.file])).collect();
        let (mut shared, source) = (generalize(&pieces), sources[sites[0].file]);
        let subject = sites[0].subject.or_else(|| naming::subject(source, &sites[0], true));
        shared.parameters.sort_by_key(|it| {
            let (id, is_subject) =
                (it.places[0][0], it.places.iter().any(|row| Some(row[0]) == subject));
            let is_context = sites[0].subject.is_none() && naming::is_context(source.name(id));
            match source.forest.bindings[id] {
                Binding::Variable(at) if it.is_variable => (!is_context, !is_subject, false, at),
                _ => (true, !is_subject, true, id),
            }
        });
        let mut names = Vec::<String>::new();
        for parameter in &shared.parameters {
            let is_given = |name: &str| names.iter().any(|it| it == name);
            let is_used = |name: &str| {
                let is_elsewhere =
                    |id| parameter.places.iter().all(|row| !source.nodes().holds(row[0], id));
                pieces[0].ids().any(|it| {
                    source.name(it) == name && source.nodes()[it].arity == 0 && is_elsewhere(it)
                })
            };
            let row = &parameter.places[0];
            let places =
                Vec::from_iter(sites.iter().zip(row).map(|(site, &id)| (sources[site.file], id)));
            let general =
                naming::common(&Vec::from_iter(places.iter().map(|it| it.0.name(it.1).to_owned())));
            names.push(match source.name(row[0]) {
                // `all_messages` and `failing_messages` are `messages`.
                _ if parameter.is_variable
                    && general.len() > 2
                    && !is_given(&general)
                    && !is_used(&general)
                    && naming::is_usable(&general)
                    && !parameter.has_one_name(&pieces) =>
                {
                    general
                }
                own if parameter.is_variable && !is_given(own) => own.into(),
                _ => naming::parameter(&places, |name| is_used(name) || is_given(name)),
            });
        }
        Self { sources, sites, pieces, shared, names }
    }

    /// The index of each copy. Side 0 is the first copy, whose text the shared code is made of.
    pub fn sides(&self) -> std::ops::Range<usize> {
        0..self.sites.len()
    }

    /// The names that the first copy has for these variables.
    pub fn variable_names(&self, rows: &[&Row]) -> Vec<String> {
        rows.iter().map(|row| self.source(0).name(row[0]).into()).collect()
    }

    pub fn source(&self, side: usize) -> &'t Source {
        self.sources[self.sites[side].file]
    }

    /// For each parameter, the node of one copy that becomes its argument.
    pub fn passed(&self, side: usize) -> impl Iterator<Item = NodeId> {
        self.shared.parameters.iter().map(move |it| it.places[0][side])
    }

    /// The nodes in which one copy differs from the others. They become arguments of its call.
    pub fn differences(&self, side: usize) -> impl Iterator<Item = NodeId> {
        let differing = self.shared.parameters.iter().filter(|it| !it.is_variable);
        differing.flat_map(move |it| it.places.iter().map(move |row| row[side]))
    }

    pub fn is_shared(&self, side: usize, id: NodeId) -> bool {
        self.pieces[side].holds(id)
            && !self.differences(side).any(|place| self.source(side).nodes().holds(place, id))
    }

    /// The nodes that all copies share, each with its twin in every copy.
    pub fn shared_rows(&self) -> impl Iterator<Item = &Row> {
        let differences: FxHashSet<_> = self.differences(0).collect();
        self.shared.rows.iter().filter(move |row| !differences.contains(&row[0]))
    }

    /// What one copy passes for each parameter.
    pub fn arguments(&self, side: usize) -> Option<Vec<String>> {
        let source = self.source(side);
        let argument = |id| match id {
            _ if Some(id) == self.sites[side].subject => Some(String::new()),
            _ if source.is_text_part(id) => Some(format!("\"{}\"", escaped(source, id)?)),
            _ if source.is_bare_list(id) => Some(format!("[{}]", source.code(id)?)),
            _ => cut(source, source.range(id)?, &[]),
        };
        self.passed(side).map(argument).collect()
    }

    /// Adds to `edits` those that put each parameter, as `spell` writes it, into the first copy.
    pub fn edits(&self, spell: impl Fn(&str) -> String, mut edits: Vec<Edit>) -> Option<Vec<Edit>> {
        let (source, mut texts) = (self.source(0), Vec::new());
        for (parameter, name) in self.shared.parameters.iter().zip(&self.names) {
            for id in parameter.places.iter().map(|row| row[0]) {
                match source.is_text_part(id) {
                    true => texts.push((id, spell(name))),
                    false => edits.push(Edit { range: source.range(id)?, text: spell(name) }),
                }
            }
        }
        // The `a` of `"a#{b}"` has no range of its own, so the whole string is written anew.
        let mut strings: Vec<_> = texts.iter().map(|&(id, _)| source.parent(id)).collect();
        strings.sort_unstable();
        strings.dedup();
        for string in strings.into_iter().rev() {
            let code = |id| cut(source, source.range(interpolated(source.nodes(), id)?)?, &edits);
            let part = |id| match (texts.iter().find(|it| it.0 == id), escaped(source, id)) {
                (Some((_, name)), _) => Some(format!("#{{{name}}}")),
                (_, Some(text)) => Some(text),
                _ => Some(format!("#{{{}}}", code(id)?)),
            };
            let text = source.nodes().children(string).map(part).collect::<Option<String>>()?;
            let range = source.range(string)?;
            edits.retain(|edit| !range.contains(edit.range.start));
            edits.push(Edit { range, text: format!("\"{text}\"") });
        }
        Some(edits)
    }
}

/// `body` between `head do` and `end`.
pub fn block(head: &str, body: &str) -> String {
    format!("{head} do\n  {}\nend", reindent(body, "", "  "))
}

/// A tuple of the names, or the one name by itself.
pub fn tuple(names: &[String]) -> String {
    if let [only] = names { only.clone() } else { format!("{{{}}}", names.join(", ")) }
}

pub fn call(name: &str, arguments: &[String]) -> String {
    format!("{name}({})", arguments.join(", "))
}
