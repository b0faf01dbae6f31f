//! Chooses the stretches of an outline that the searches start from.

use super::region::{Facts, Outlined};
use super::{Census, RegionKind, markup};
use crate::{Boilerplate, Options};
use homolog_core::mass::Mass;
use homolog_core::normalize::Numbering;
use homolog_core::outline::{Key, Node, Sort, Weight, mix, variable_pattern};
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::num::NonZeroU32;
use std::ops::Range;

/// Some nodes of a file, with the key under which a search files them.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Piece {
    #[serde(with = "postcard::fixint::le")]
    pub key: Key,
    start: u32,
    size: NonZeroU32,
}

impl Piece {
    pub fn new(key: Key, nodes: Range<usize>) -> Self {
        let size = NonZeroU32::new(nodes.len() as u32).expect("a piece has a node");
        Self { key, start: nodes.start as u32, size }
    }

    pub fn nodes(self) -> Range<usize> {
        self.start as usize..(self.start + self.size.get()) as usize
    }
}

type Keyed = (Range<usize>, Key);

/// The fields of a file that have these names say what they are.
pub struct Chosen {
    pub wholes: Vec<Keyed>,
    pub items: Vec<Option<Keyed>>,
    pub units: Vec<Keyed>,
}

/// A string is one node however long it is. So that a copied query is not too small to find, each six
/// of its bytes, about a word, count as one more.
pub const TEXT_BYTES_PER_NODE: u32 = 6;
const MIN_LONG_TEXT_BYTES: u32 = 48;

/// A head and a statement or two.
const MIN_WEIGHT_AROUND_MARKUP: Weight = 20;

/// Whether equal copies of these trees are a clone.
pub fn is_large_enough(roots: impl Iterator<Item = Facts> + Clone, options: &Options) -> bool {
    let mass: Mass = roots.clone().map(|facts| facts.mass).sum();
    if mass >= options.min_mass || options.min_small_mass == options.min_mass {
        return mass >= options.min_mass;
    }
    let Census { operations, text, .. } = roots.clone().map(|facts| facts.census).sum();
    let says_something = operations >= 2 || text >= MIN_LONG_TEXT_BYTES || is_function(roots);
    says_something && mass + text / TEXT_BYTES_PER_NODE >= options.min_small_mass
}

/// Whether the trees are all the clauses of one function.
pub fn is_function(mut roots: impl Iterator<Item = Facts>) -> bool {
    roots.next().is_some_and(|first| {
        let last = roots.last().unwrap_or(first);
        first.function.is_some()
            && first.function == last.function
            && !first.follows_clause
            && !last.precedes_clause
    })
}

/// Whether the trees are a function or one element. Such a whole is often edited more than a part is.
pub fn is_self_contained(roots: impl Iterator<Item = Facts> + Clone) -> bool {
    let is_element = |Facts { census, .. }| census.markup > 0 && census.markup == census.weight;
    roots.clone().count() == 1 && roots.clone().all(is_element) || is_function(roots)
}

/// Equal for code that differs at most in its variables.
fn shape(roots: impl Iterator<Item = Facts> + Clone, options: &Options) -> Key {
    let census: Census = roots.clone().map(|it| it.census).sum();
    let is_data = options.excludes(Boilerplate::Data) && census.is_data();
    // A few calls with other strings are an idiom, unless they are a whole function.
    let is_small = roots.clone().map(|it| it.mass).sum::<Mass>() < options.min_mass;
    let by_value = is_data || is_small && !is_function(roots.clone());
    let literals = |facts: Facts| match () {
        // A few tags are alike by chance, unless they look alike too.
        () if is_small && census.is_markup() => facts.classes,
        () if by_value => facts.values,
        () => 0,
    };
    roots.fold(0, |key, facts| mix(key, facts.shape ^ u64::from(literals(facts))))
}

/// Equal for clones of Type I or II.
pub fn identity(
    roots: impl Iterator<Item = Facts> + Clone,
    nodes: impl Iterator<Item = Node>,
    options: &Options,
) -> Key {
    mix(shape(roots, options), variable_pattern(nodes, &mut Numbering::default()))
}

pub fn choose(region: &Outlined, options: &Options) -> Chosen {
    let whole = |nodes: Range<usize>| (nodes.clone(), shape(region.roots(&nodes), options));
    let item = |nodes: Range<usize>| match &region.facts[nodes.start] {
        facts if facts.mass >= options.min_mass => whole(nodes),
        // The values of a light item do not end a run, even if the item is only data.
        facts => (nodes, mix(0, facts.shape)),
    };
    let unit = |nodes: Range<usize>| {
        (
            nodes.clone(),
            identity(region.roots(&nodes), region.outline.0[nodes].iter().copied(), options),
        )
    };
    let (mut wholes, mut items, mut units) = (Vec::new(), Vec::new(), Vec::new());
    let wants_units = options.min_similarity < 1.0;
    match region.kind {
        RegionKind::WithWiring => wholes = region.modules.clone(),
        RegionKind::Stages => items = self::items(region, region.outline.children(0)),
        _ => {
            let functions: Vec<_> = region.functions().collect();
            wholes = self::wholes(region, &functions, options);
            items = self::items(region, sequences(region));
            if wants_units {
                units = self::units(region, functions, options);
            }
        }
    }
    wholes.retain(|nodes| is_large_enough(region.roots(nodes), options));
    let is_heavy = |nodes: &Range<usize>| mass(region, nodes) >= options.min_lighter_mass(false);
    units.extend(region.modules.iter().filter(|nodes| wants_units && is_heavy(nodes)).cloned());
    Chosen {
        wholes: wholes.into_iter().map(whole).collect(),
        items: items.into_iter().map(|nodes| nodes.map(item)).collect(),
        units: units.into_iter().map(unit).collect(),
    }
}

fn mass(region: &Outlined, nodes: &Range<usize>) -> Mass {
    region.roots(nodes).map(|facts| facts.mass).sum()
}

fn wholes(region: &Outlined, functions: &[Range<usize>], options: &Options) -> Vec<Range<usize>> {
    let Outlined { outline, facts, .. } = region;
    let may_be_large = |&index: &usize| {
        let Facts { mass, census, is_code, .. } = facts[index];
        mass + census.text / TEXT_BYTES_PER_NODE >= options.min_small_mass
            && is_code
            && outline.0[index].is_whole()
    };
    let nodes = (0..facts.len()).filter(may_be_large).map(|index| index..outline.after(index));
    // A run of clauses ends at one that is data with other values. The function does not.
    nodes.chain(functions.iter().cloned()).collect()
}

/// The children of each of `parents` that may be part of a run.
fn items(region: &Outlined, parents: impl Iterator<Item = usize>) -> Vec<Option<Range<usize>>> {
    let (Outlined { outline, facts, .. }, mut items) = (region, vec![None]);
    for parent in parents.filter(|&parent| outline.children(parent).nth(1).is_some()) {
        // The last child of a `with` is its body.
        let is_item = |child: usize| {
            facts[child].is_code && facts[child].is_step == facts[parent + 1].is_step
        };
        let item = |child: usize| is_item(child).then(|| child..outline.after(child));
        items.extend(outline.children(parent).map(item).chain([None]));
    }
    items
}

/// The nodes that hold statements, arms, functions or the clauses of a `with`.
fn sequences(Outlined { outline, facts, .. }: &Outlined) -> impl Iterator<Item = usize> {
    (0..facts.len()).filter(|&index| match outline.0[index] {
        Node { sort: Sort::Branch, size: 2.., .. } => facts[index + 1].is_step,
        Node { sort, .. } => matches!(sort, Sort::Sequence | Sort::Lambda),
    })
}

/// Functions, their clauses, bodies, statements and arms, and the same of markup.
fn units(region: &Outlined, functions: Vec<Range<usize>>, options: &Options) -> Vec<Range<usize>> {
    let (Outlined { outline, facts, .. }, min_mass) = (region, options.min_lighter_mass(true));
    let subtree = |index: usize| index..outline.after(index);
    let is_statement =
        |index: usize| facts[index].is_code && outline.0[index].sort != Sort::Sequence;
    let mut units = functions;
    for (index, node) in outline.0.iter().enumerate() {
        if node.in_template {
            let is_heavy = facts[index].mass >= options.min_lighter_mass(false);
            units.extend(is_heavy.then(|| markup::units(region, index)).into_iter().flatten());
            continue;
        }
        if facts[index].is_code && facts[index].mass < min_mass {
            continue;
        }
        if is_statement(index) && (index == 0 || node.sort == Sort::Lambda) {
            units.push(subtree(index));
        }
        if matches!(node.sort, Sort::Sequence | Sort::Lambda | Sort::Section | Sort::Arm) {
            let heavy = outline.children(index).filter(|&item| facts[item].mass >= min_mass);
            units.extend(heavy.filter(|&item| is_statement(item)).map(subtree));
        }
        let is_body = node.sort == Sort::Sequence
            && node.size > 1
            && outline
                .children(index)
                .all(|item| is_statement(item) && facts[item].function.is_none());
        units.extend(is_body.then(|| index + 1..outline.after(index)));
    }
    let counts_patterns = !options.excludes(Boilerplate::Patterns);
    units.retain(|nodes| {
        let census: Census = region.roots(nodes).map(|facts| facts.census).sum();
        let computes = census.operations > 0 || !census.is_mostly_variables();
        let min_mass = options.min_lighter_mass(is_function(region.roots(nodes)));
        // The markup in such a function is a unit of its own, which can match any other markup.
        let only_wraps_markup = census.is_markup()
            && census.weight - census.markup < MIN_WEIGHT_AROUND_MARKUP
            && !outline.0[nodes.start].in_template;
        mass(region, nodes) >= min_mass && (counts_patterns || computes) && !only_wraps_markup
    });
    without_close_nesting(region, units)
}

/// A statement that is nearly all of its function would find what the function finds. Leaving it
/// out also keeps the total size of the units linear, however deep the code is nested.
fn without_close_nesting(region: &Outlined, mut units: Vec<Range<usize>>) -> Vec<Range<usize>> {
    units.sort_unstable_by_key(|nodes| (nodes.start, Reverse(nodes.end)));
    units.dedup();
    let (outline, mut around) = (&region.outline, Vec::<Range<usize>>::new());
    units.retain(|nodes| {
        while around.pop_if(|outer| outer.end <= nodes.start).is_some() {}
        let is_clause =
            outline.roots(nodes.clone()).all(|root| outline.0[root].sort == Sort::Definition);
        let is_apart = |outer: &Range<usize>| {
            10 * nodes.len() < 9 * outer.len()
                || outline.0[nodes.start].in_template && !outline.0[outer.start].in_template
        };
        let stands_alone = is_clause || around.last().is_none_or(is_apart);
        if stands_alone {
            around.push(nodes.clone());
        }
        stands_alone
    });
    units
}
