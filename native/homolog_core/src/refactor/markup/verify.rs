//! Checks the edited files: each new tag, filled with its component, must be the markup that it replaced.

use super::copy::{component, expand};
use super::text::DEFAULT_SLOT;
use crate::compare::generalize::label;
use crate::refactor::Source;
use crate::refactor::names::Origin;
use crate::refactor::site::Module;
use crate::refactor::verify::{is_compared, pair_up, without_additions};
use crate::syntax::keyword;
use crate::template::Markup;
use crate::tree::{Kind, NodeId, sym};
use rustc_hash::FxHashMap;

pub struct Record {
    /// The file and the nodes of each copy, and whether it is in the component's module.
    pub copies: Vec<(usize, Vec<NodeId>, bool)>,
    pub home: Module,
    pub name: String,
}

pub fn verify(old: &[&Source], new: &[&Source], record: &Record) -> bool {
    let check = || {
        let home = new[record.home.file];
        let module =
            home.top_module(&old[record.home.file].defined_module(record.home.node)?)
                .or(home.module_around(
                    *home.definitions.iter().find(|&&it| home.defines(it, &record.name))?,
                ))?;
        let function = home.body(module).into_iter().find(|&it| home.defines(it, &record.name))?;
        let &[template] = &home.body(function)[..] else { return None };
        for file in 0..old.len() {
            for ((roots, stays), tag) in align(old[file], new[file], file, record)? {
                calls(new[file], tag, &home.defined_module(module)?, &record.name, stays)
                    .then_some(())?;
                let filling = Filling { old: old[file], new: new[file], home, tag, stays };
                filling.compare(roots.clone(), content(home, template.next()))?;
            }
        }
        Some(())
    };
    check().is_some()
}

fn content(source: &Source, id: NodeId) -> Vec<NodeId> {
    source.statements(id)
}

fn calls(source: &Source, tag: NodeId, module: &str, name: &str, is_own: bool) -> bool {
    component(source, tag).filter(|it| it.1 == name).is_some_and(|(written, _)| match written {
        Some(written) => expand(source, written, tag).as_deref() == Some(module),
        None => is_own || source.setting(tag).imports_all(module, tag),
    })
}

type Replacement<'r> = ((&'r Vec<NodeId>, bool), NodeId);

/// The tag that stands for each copy of a file. None if anything else has changed.
fn align<'r>(
    old: &Source,
    new: &Source,
    file: usize,
    record: &'r Record,
) -> Option<Vec<Replacement<'r>>> {
    let copies = Vec::from_iter(record.copies.iter().filter(|it| it.0 == file));
    let mut home_body = (record.home.file == file)
        .then(|| keyword(old.nodes(), record.home.node, sym::DO))
        .flatten();
    let (mut found, mut pending) = (Vec::new(), vec![(NodeId::ROOT, NodeId::ROOT)]);
    while let Some((before, after)) = pending.pop() {
        let is_body = home_body.take_if(|body| *body == before).is_some();
        if is_body
            || old.nodes().is_call(before, sym::BLOCK)
            || new.nodes().is_call(after, sym::BLOCK)
        {
            let (mut left, mut right) = (old.statements(before), new.statements(after));
            left.retain(|id| {
                is_compared(old, *id) && !copies.iter().any(|it| it.1[1..].contains(id))
            });
            right.retain(|&id| is_compared(new, id));
            if is_body {
                right = without_additions(old, new, right, &record.name)?;
            }
            (left.len() == right.len()).then(|| pending.extend(left.into_iter().zip(right)))?;
        } else if let Some((_, roots, stays)) = copies.iter().find(|it| it.1[0] == before) {
            found.push(((roots, *stays), after));
        } else {
            pending.extend(same_node((old, before), (new, after), true)?);
        }
    }
    (found.len() == copies.len()).then_some(found)
}

/// Like [`pair_up`], and a component's tag must name the same function.
fn same_node(
    was: (&Source, NodeId),
    is: (&Source, NodeId),
    in_one_module: bool,
) -> Option<Vec<(NodeId, NodeId)>> {
    let meaning = |(source, id): (&Source, NodeId)| {
        let (written, name) = component(source, id)?;
        let module = match (written, source.setting(id).local(name, 1, id).origin) {
            (Some(written), _) => expand(source, written, id),
            (_, Origin::Module(module)) => Some(module.into()),
            (_, Origin::Own) if !in_one_module => source.defined_module(source.module_around(id)?),
            _ => in_one_module.then(String::new),
        };
        Some((module, name.to_owned()))
    };
    match (meaning(was), meaning(is)) {
        (None, None) => pair_up(was, is, in_one_module),
        (left, right) => {
            let children =
                |(source, id): (&Source, NodeId)| Vec::from_iter(source.nodes().children(id));
            let is_same =
                left == right && left?.0.is_some() && children(was).len() == children(is).len();
            is_same.then(|| children(was).into_iter().zip(children(is)).collect())
        }
    }
}

struct Filling<'f> {
    old: &'f Source,
    new: &'f Source,
    home: &'f Source,
    /// The call of the component.
    tag: NodeId,
    stays: bool,
}

/// A node of the component, or one that the call has put in its place.
#[derive(Clone, Copy)]
enum Filled {
    Own(NodeId),
    Passed(NodeId),
}

impl Filling<'_> {
    fn attribute(&self, name: &str) -> Option<NodeId> {
        let mut pairs = self
            .new
            .nodes()
            .children(self.tag)
            .filter(|&it| self.new.markup(it) == Markup::Attribute);
        pairs.find(|it| self.new.atom(it.next()) == Some(name)).map(|it| it.next().next())
    }

    fn slot(&self, name: &str) -> Option<Vec<NodeId>> {
        let inside = |id| self.new.nodes().children(id).last().map(|it| content(self.new, it));
        match name {
            DEFAULT_SLOT => inside(self.tag),
            _ => inside(
                inside(self.tag)?
                    .into_iter()
                    .find(|&it| self.new.name(it).strip_prefix("<:") == Some(name))?,
            ),
        }
    }

    /// What stands for a node of the component once it is rendered.
    fn fill(&self, id: NodeId) -> Option<Vec<Filled>> {
        let (home, nodes) = (self.home, self.home.nodes());
        let is_assign = |id| matches!(nodes.kind(id), Kind::Variable(it) if it.context == sym::AT);
        let is_slot = home.name(id) == "render_slot"
            && nodes[id].arity == 1
            && is_assign(id.next())
            && self.attribute(home.name(id.next())).is_none();
        Some(match id {
            _ if is_slot => {
                self.slot(home.name(id.next()))?.into_iter().map(Filled::Passed).collect()
            }
            _ if is_assign(id) => vec![Filled::Passed(self.attribute(home.name(id))?)],
            _ => vec![Filled::Own(id)],
        })
    }

    fn compare(&self, roots: Vec<NodeId>, body: Vec<NodeId>) -> Option<()> {
        let (old, new, home) = (self.old, self.new, self.home);
        let (mut pending, mut bound) = (vec![(roots, body)], FxHashMap::default());
        while let Some((left, right)) = pending.pop() {
            let right =
                right.into_iter().map(|it| self.fill(it)).collect::<Option<Vec<_>>>()?.concat();
            (left.len() == right.len()).then_some(())?;
            for (before, after) in left.into_iter().zip(right) {
                match after {
                    Filled::Passed(after) => is_passed((old, before), (new, after)).then_some(())?,
                    Filled::Own(after) if home.forest.bindings[after].is_variable() => {
                        let own = old.forest.bindings[before].declaration()?;
                        (*bound.entry(home.forest.bindings[after].declaration()?).or_insert(own)
                            == own)
                            .then_some(())?;
                    }
                    Filled::Own(after) => {
                        let pairs = same_node((old, before), (home, after), self.stays)?;
                        pending.extend(
                            pairs
                                .into_iter()
                                .map(|(left, right)| (content(old, left), content(home, right))),
                        );
                    }
                }
            }
        }
        Some(())
    }
}

/// Returns true if the call passes just what the copy had there.
fn is_passed((old, before): (&Source, NodeId), (new, after): (&Source, NodeId)) -> bool {
    // The names in a `class` are sorted, and those in an attribute of another name are not.
    let words = |source: &Source, id| {
        let mut words = Vec::from_iter(source.subtree(id).flat_map(|it| match source.string(it) {
            Some(text) => Vec::from_iter(text.split_ascii_whitespace().map(str::to_owned)),
            None => vec![label(&source.forest, it).to_string()],
        }));
        if old.markup(old.parent(before)) == Markup::Attribute {
            words.sort_unstable();
        }
        words
    };
    let guarded = format!("assigns[:{}]", old.name(before));
    words(old, before) == words(new, after) || new.code(after) == Some(&guarded)
}
