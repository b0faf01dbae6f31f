//! Anti-unification: what several pieces of code share, and the places where they differ.

use crate::outline::{Key, mix, own_label};
use crate::scope::{Binding, Forest};
use crate::syntax::role::Place;
use crate::syntax::{Hint, interpolated, local_name};
use crate::tree::{Kind, NodeId, sym};
use rustc_hash::FxHashMap;

/// Siblings in a row, or any nodes that are compared in turn.
#[derive(Clone)]
pub struct Piece<'p> {
    pub forest: &'p Forest<'p>,
    pub roots: Vec<NodeId>,
    /// The head that stands for the function whose clauses these are. Its name does not count.
    pub function: Option<NodeId>,
    /// What is piped into the piece, if that is only some stages. It is no part of the piece.
    pub subject: Option<NodeId>,
}

impl Piece<'_> {
    pub fn holds(&self, id: NodeId) -> bool {
        self.roots.iter().any(|&root| self.forest.tree.nodes.holds(root, id)) && !self.is_piped(id)
    }

    fn is_piped(&self, id: NodeId) -> bool {
        self.subject.is_some_and(|subject| self.forest.tree.nodes.holds(subject, id))
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> {
        let all = self.roots.iter().flat_map(|&root| self.forest.tree.nodes.span(root));
        all.map(NodeId::new).filter(|&id| !self.is_piped(id))
    }

    /// The declaration of a variable, if that is in the piece.
    pub fn inner(&self, id: NodeId) -> Option<NodeId> {
        if let Binding::Variable(at) = self.forest.bindings[id] {
            self.holds(at).then_some(at)
        } else {
            None
        }
    }

    pub fn names_itself(&self, id: NodeId) -> bool {
        self.function.is_some_and(|head| self.forest.bindings[id] == Binding::Function(head))
    }
}

/// What a node says by itself, in any file. An alias is the module that it stands for.
pub fn label(forest: &Forest, id: NodeId) -> Key {
    let (node, pool) = (forest.tree.nodes[id], &forest.tree.pool);
    let kind = match (node.kind, forest.aliases.module(id).flatten()) {
        (Kind::Call(sym::ALIASES), Some(module)) => return own_label(Kind::Atom(module), pool),
        (Kind::Variable(variable), _) => Kind::Name(variable.name),
        (kind, _) => kind,
    };
    match node.arity {
        0 => own_label(kind, pool),
        arity => mix(
            own_label(kind, pool),
            u64::from(arity) << 1 | u64::from(forest.hints[id] == Hint::NoParentheses),
        ),
    }
}

/// The children that count beside its [`label`].
pub fn parts<'f>(forest: &'f Forest, id: NodeId) -> impl Iterator<Item = NodeId> + 'f {
    let is_module = forest.tree.nodes.is_call(id, sym::ALIASES)
        && forest.aliases.module(id).flatten().is_some();
    forest.tree.nodes.children(id).filter(move |_| !is_module)
}

/// One node of each piece.
pub type Row = Vec<NodeId>;

/// Places that have the same code as each other in every piece.
pub struct Parameter {
    pub places: Vec<Row>,
    /// Whether it is a variable from outside in every piece.
    pub is_variable: bool,
}

pub struct Generalization {
    /// In the order of their first places.
    pub parameters: Vec<Parameter>,
    /// The variables that the pieces declare.
    pub declarations: Vec<Row>,
    /// The nodes that stand for each other, down to the places of the parameters, in order.
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy, PartialEq)]
enum Agreement {
    Same,
    Outer,
    Inner,
    Differs,
}

fn agreement(pieces: &[Piece], row: &Row) -> Agreement {
    let each = || pieces.iter().zip(row.iter().copied());
    let arity = |(piece, id): (&Piece, NodeId)| piece.forest.tree.nodes[id].arity;
    let is_variable = |(piece, id): (&Piece, NodeId)| piece.forest.bindings[id].is_variable();
    let is_pinned = || each().any(|(piece, id)| piece.forest.is_read_by_template(id));
    let is_renamed =
        || each().any(|(piece, id)| label(piece.forest, id) != label(pieces[0].forest, row[0]));
    if each().any(|(piece, id)| piece.subject == Some(id)) {
        Agreement::Differs
    } else if each().all(|(piece, id)| piece.inner(id).is_some()) && !(is_pinned() && is_renamed())
    {
        Agreement::Inner
    } else if each().all(|(piece, id)| is_variable((piece, id)) && piece.inner(id).is_none()) {
        Agreement::Outer
    } else if each().all(|(piece, id)| {
        piece.names_itself(id) && arity((piece, id)) == arity((&pieces[0], row[0]))
    }) || each().all(|(piece, id)| {
        !is_variable((piece, id))
            && !piece.names_itself(id)
            && label(piece.forest, id) == label(pieces[0].forest, row[0])
    }) {
        Agreement::Same
    } else {
        Agreement::Differs
    }
}

/// Whether a variable could be written in place of `id`, whose parent is `parent`.
fn is_replaceable(forest: &Forest, id: NodeId, parent: NodeId) -> bool {
    let nodes = &forest.tree.nodes;
    let is_syntax = match nodes.kind(id) {
        Kind::Call(name) => matches!(
            name,
            sym::DOT
                | sym::ARROW
                | sym::WHEN
                | sym::BAR
                | sym::TYPE
                | sym::GENERATOR
                | sym::DEFAULT
        ),
        Kind::List => nodes.children(id).any(|item| {
            nodes.is_call(item, sym::ARROW) || crate::syntax::section_key(nodes, item).is_some()
        }),
        Kind::Pair => forest.hints[id.next()] == Hint::KeywordKey,
        _ => forest.hints[id] == Hint::KeywordKey,
    };
    let is_part = match (nodes.kind(parent), nodes.kind(id)) {
        (Kind::Call(sym::ALIASES | sym::STRUCT), _) | (Kind::Call(sym::MAP), Kind::Pair) => true,
        (Kind::Call(sym::DOT), Kind::Atom(_) | Kind::Call(sym::ALIASES)) => true,
        (Kind::Call(sym::ARROW), Kind::List) | (Kind::Pair, Kind::Atom(sym::DO | sym::ELSE)) => {
            id == parent.next()
        }
        (Kind::Call(sym::TYPE), _) => interpolated(nodes, parent).is_some(),
        _ => false,
    };
    !is_syntax && !is_part && matches!(forest.roles[id].place, Place::Expression | Place::Segment)
}

/// Equal for code that is the same within one piece.
fn content(piece: &Piece, id: NodeId) -> Key {
    let own = |id| match piece.forest.bindings[id] {
        Binding::Variable(declaration) => declaration.index() as u64,
        _ => label(piece.forest, id),
    };
    piece.forest.tree.nodes.span(id).map(NodeId::new).map(own).fold(0, mix)
}

/// Each piece must have as many roots as the first.
pub fn generalize(pieces: &[Piece]) -> Generalization {
    let first = &pieces[0];
    let root =
        |index: usize| (pieces.iter().map(|piece| piece.roots[index]).collect::<Row>(), None);
    let mut pending: Vec<(Row, Option<usize>)> = (0..first.roots.len()).rev().map(root).collect();
    let mut rows: Vec<(Row, Option<usize>, Agreement)> = Vec::new();
    while let Some((row, parent)) = pending.pop() {
        let agreement = agreement(pieces, &row);
        if agreement == Agreement::Same {
            let mut children: Vec<_> =
                pieces.iter().zip(&row).map(|(piece, &id)| parts(piece.forest, id)).collect();
            let waiting = pending.len();
            while let Some(next) = children.iter_mut().map(Iterator::next).collect::<Option<Row>>()
            {
                pending.push((next, Some(rows.len())));
            }
            pending[waiting..].reverse();
        }
        rows.push((row, parent, agreement));
    }
    let is_declaration =
        |row: &Row| pieces.iter().zip(row).all(|(piece, &id)| piece.inner(id) == Some(id));
    let declarations: Vec<Row> =
        rows.iter().map(|(row, ..)| row).filter(|row| is_declaration(row)).cloned().collect();
    let by_first: FxHashMap<_, _> = declarations.iter().map(|row| (row[0], row)).collect();
    // From the back, so that a difference which no variable can stand for moves up to its parent.
    for index in (0..rows.len()).rev() {
        let (ref row, parent, agreement) = rows[index];
        let declared = || pieces.iter().zip(row).filter_map(|(piece, &id)| piece.inner(id));
        let is_tied = || {
            first
                .inner(row[0])
                .and_then(|at| by_first.get(&at))
                .is_some_and(|it| declared().eq(it.iter().copied()))
        };
        if agreement == Agreement::Differs || agreement == Agreement::Inner && !is_tied() {
            let fits = |parent: usize| {
                (0..pieces.len()).all(|side| {
                    is_replaceable(pieces[side].forest, row[side], rows[parent].0[side])
                })
            };
            let place = parent.filter(|&parent| !fits(parent)).unwrap_or(index);
            rows[place].2 = Agreement::Differs;
        }
    }
    let (mut parameters, mut known, mut skipped) =
        (Vec::<Parameter>::new(), FxHashMap::default(), None);
    let mut outside = Vec::new();
    for (row, _, agreement) in rows {
        let is_inside = skipped.is_some_and(|hole| first.forest.tree.nodes.holds(hole, row[0]));
        outside.extend((!is_inside).then(|| row.clone()));
        if is_inside || !matches!(agreement, Agreement::Outer | Agreement::Differs) {
            continue;
        }
        skipped = Some(row[0]);
        let key = pieces.iter().zip(&row).map(|(piece, &id)| content(piece, id)).fold(0, mix);
        let index = *known.entry(key).or_insert(parameters.len());
        if index == parameters.len() {
            parameters
                .push(Parameter { places: Vec::new(), is_variable: agreement == Agreement::Outer });
        }
        parameters[index].places.push(row);
    }
    Generalization { parameters, declarations, rows: outside }
}

impl Parameter {
    /// Whether it is a variable that has one name in all the pieces.
    pub fn has_one_name(&self, pieces: &[Piece]) -> bool {
        let name = |side: usize| {
            let tree = &pieces[side].forest.tree;
            local_name(tree.nodes.kind(self.places[0][side])).map(|name| tree.pool.spelling(name))
        };
        self.is_variable && (1..pieces.len()).all(|side| name(side) == name(0))
    }
}
