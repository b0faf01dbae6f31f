//! How each language says the same operation. `idioms.tsv` has a row for each.
//!
//! A cell is code with the operands `a`, `b` and `c`, and ` ; ` between its spellings. The first is
//! written, and all are recognized, in the order of the rows. Before a spelling, `>` keeps it
//! from being recognized, and `@module` is an import that it needs. `op <>` is that operator, and
//! `-` is none. Elixir's parser is not at hand here, so its cells are Ruby with the same tree.

use super::Dialect;
use crate::{Language, Options, read};
use homolog_core::meta::{Assembler, Holds, Key, Meta, NOWHERE, Type, Value};
use homolog_core::tree::{NodeId, Pool};
use once_cell::sync::Lazy;

/// What a value evidently is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Unknown,
    Boolean,
    Number,
    Float,
    Text,
    List,
    Tuple,
    Map,
}

pub struct Spelling {
    pub meta: Meta<'static>,
    pub import: Option<&'static str>,
    is_recognized: bool,
}

pub struct Idiom {
    pub name: &'static str,
    pub shape: Shape,
    cells: Vec<Vec<Spelling>>,
}

static IDIOMS: Lazy<Vec<Idiom>> =
    Lazy::new(|| include_str!("idioms.tsv").lines().skip(1).map(row).collect());

fn row(line: &'static str) -> Idiom {
    let columns: Vec<_> = line.split('\t').collect();
    let shape = match columns[1] {
        "boolean" => Shape::Boolean,
        "integer" | "number" => Shape::Number,
        "float" => Shape::Float,
        "text" => Shape::Text,
        "list" => Shape::List,
        "map" => Shape::Map,
        _ => Shape::Unknown,
    };
    let cell = |(dialect, cell): (Dialect, &&'static str)| {
        cell.split(" ; ").filter(|&text| text != "-").map(|text| spelling(dialect, text)).collect()
    };
    Idiom {
        name: columns[0],
        shape,
        cells: Dialect::ALL.into_iter().zip(&columns[2..]).map(cell).collect(),
    }
}

fn spelling(dialect: Dialect, text: &'static str) -> Spelling {
    let imported = text.strip_prefix('@').and_then(|rest| rest.split_once(' '));
    let (import, text) = imported.map_or((None, text), |(module, rest)| (Some(module), rest));
    let code = text.strip_prefix('>').unwrap_or(text);
    let meta = code.strip_prefix("op ").map_or_else(
        || {
            read(dialect.language().unwrap_or(Language::Ruby), code, Options::default())
                .expect("code in each cell")
        },
        operation,
    );
    Spelling { meta, import, is_recognized: code == text }
}

fn operation(name: &'static str) -> Meta<'static> {
    let (mut out, mut pool) = (Assembler::<()>::with_capacity(3), Pool::default());
    out.open(Type::BinaryOp, NOWHERE)
        .with(Key::Category, crate::operators::category(name))
        .with(Key::Operator, name);
    for operand in ["a", "b"] {
        out.open(Type::Variable, NOWHERE).value(Value::Name(pool.intern(operand))).close();
    }
    out.close();
    out.finish(pool)
}

pub fn named(name: &str) -> &'static Idiom {
    IDIOMS.iter().find(|idiom| idiom.name == name).expect("a row for each idiom")
}

impl Idiom {
    pub fn written(&self, dialect: Dialect) -> Option<&Spelling> {
        self.cells[dialect as usize].first()
    }
}

impl Spelling {
    /// Which operand the node `id` stands for.
    pub fn operand(&self, id: NodeId) -> Option<usize> {
        let index =
            ["a", "b", "c"].iter().position(|name| self.meta.name(id).eq_ignore_ascii_case(name));
        index.filter(|_| self.meta[id].kind == Type::Variable)
    }

    /// The functions and variables that it names without a module.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let named = self.meta.ids().filter(|&id| {
            self.operand(id).is_none() && self.meta.field(id, Key::Receiver).is_none()
        });
        let names = named.map(|id| match self.meta[id].kind {
            Type::FunctionCall => self.meta.text(id, Key::Name),
            Type::CollectionOp => self.meta.word(id, Key::OpType),
            Type::Variable => self.meta.name(id),
            _ => "",
        });
        names.filter(|name| !name.is_empty())
    }
}

/// Every name that some idiom of `dialect` uses.
pub fn names(dialect: Dialect) -> impl Iterator<Item = &'static str> {
    IDIOMS.iter().filter_map(move |idiom| idiom.written(dialect)).flat_map(Spelling::names)
}

/// Whether a module is one that idioms come from.
pub fn is_library(dialect: Dialect, module: &str) -> bool {
    let imports =
        |idiom: &Idiom| idiom.written(dialect).is_some_and(|it| it.import == Some(module));
    IDIOMS.iter().any(imports) || matches!(module, "Bitwise" | "Prelude" | "typing" | "__future__")
}

/// The idiom that the node `id` spells, and its operands.
pub fn recognize(
    meta: &Meta,
    id: NodeId,
    dialect: Dialect,
) -> Option<(&'static Idiom, Vec<NodeId>)> {
    let is_erlang = dialect == Dialect::Elixir && meta.text(id, Key::Name).starts_with(':');
    let column = if is_erlang { Dialect::Erlang } else { dialect } as usize;
    IDIOMS.iter().find_map(|idiom| {
        idiom.cells[column].iter().filter(|spelling| spelling.is_recognized).find_map(|spelling| {
            let mut operands = [None; 3];
            let mut operand = |wanted, found| {
                let slot: &mut Option<NodeId> = &mut operands[spelling.operand(wanted)?];
                Some(same(meta, *slot.get_or_insert(found), meta, found, &mut |_, _| None))
            };
            same(&spelling.meta, NodeId::ROOT, meta, id, &mut operand)
                .then(|| (idiom, operands.into_iter().flatten().collect()))
        })
    })
}

/// Whether two trees are equal, where `decide` does not say.
fn same(
    ours: &Meta,
    left: NodeId,
    theirs: &Meta,
    right: NodeId,
    decide: &mut dyn FnMut(NodeId, NodeId) -> Option<bool>,
) -> bool {
    fn label<'m>(meta: &'m Meta, id: NodeId, key: Key) -> &'m str {
        let text = meta
            .get(id, key)
            .and_then(|value| meta.atom(value).or(meta.string(value)))
            .unwrap_or("");
        match key {
            Key::Name if meta.field(id, Key::Receiver).is_some() => {
                text.rsplit('.').next().unwrap_or(text)
            }
            Key::Name => text.trim_start_matches(':'),
            _ => text,
        }
    }
    if let Some(verdict) = decide(left, right) {
        return verdict;
    }
    let (one, other) = (ours[left].value, theirs[right].value);
    let has_same_value = match (ours.atom(one), ours.bytes(one)) {
        (None, None) => one == other,
        found => found == (theirs.atom(other), theirs.bytes(other)),
    };
    let keys = ours.attributes(left).iter().chain(theirs.attributes(right)).map(|&(key, _)| key);
    let mut keys = keys
        .filter(|key| key.holds() == Holds::Meaning && !matches!(key, Key::Scope | Key::Category));
    ours[left].kind == theirs[right].kind
        && has_same_value
        && keys.all(|key| label(ours, left, key) == label(theirs, right, key))
        && ours.below(left).count() == theirs.below(right).count()
        && ours.below(left).zip(theirs.below(right)).all(|(left, right)| {
            ours[left].field == theirs[right].field && same(ours, left, theirs, right, decide)
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_row_hides_a_spelling_of_a_later_one() {
        for (idiom, dialect) in
            IDIOMS.iter().flat_map(|idiom| Dialect::ALL.map(|dialect| (idiom, dialect)))
        {
            for spelling in idiom.cells[dialect as usize].iter().filter(|it| it.is_recognized) {
                let found =
                    recognize(&spelling.meta, NodeId::ROOT, dialect).map(|(found, _)| found.name);
                assert_eq!(found, Some(idiom.name), "{dialect:?}");
            }
        }
    }
}
