//! What each variable of a pattern and of its replacement stands for.

use crate::scope::{Binding, Forest};
use crate::syntax::local_name;
use crate::tree::{Kind, NodeId, Symbol, sym};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// Takes any code. The number is that of the rule's variable.
    Hole(usize),
    /// The pattern declares it and the rule uses it, so it takes one of the user's variables.
    Bound(usize),
    /// The replacement's own variable, which is renamed if the user has one like it.
    Own(Symbol),
}

#[derive(Debug)]
pub enum Refusal {
    /// The pattern is one variable.
    MatchesEverything,
    Unbound(NodeId),
}

pub struct Rule {
    pub pattern: NodeId,
    /// The pattern again, for a search.
    pub replacement: NodeId,
    /// The names of the pattern's variables.
    pub variables: Vec<Symbol>,
    pub(super) parts: FxHashMap<NodeId, Part>,
    /// What code after the replacement sees, and did not see after the pattern.
    pub(super) leaks: Vec<Part>,
    pub(super) pattern_declares: bool,
}

pub fn is_wildcard(forest: &Forest, id: NodeId) -> bool {
    matches!(forest.tree.nodes.kind(id), Kind::Variable(variable) if variable.name == sym::UNDERSCORE)
}

/// Resolves the aliases and variables of one tree. Returns the variables that later code would see.
pub fn prepare(forest: &mut Forest, root: NodeId) -> Vec<NodeId> {
    forest.aliases.resolve(&mut forest.tree, root);
    forest.resolve(root)
}

/// The variables of one side, with their names and their declarations.
struct Side {
    variables: Vec<(NodeId, Symbol, Option<NodeId>)>,
    used: FxHashSet<NodeId>,
    leaks: Vec<NodeId>,
}

impl Side {
    fn read(forest: &mut Forest, root: NodeId) -> Self {
        let leaks = prepare(forest, root);
        let nodes = &forest.tree.nodes;
        let ids = nodes.span(root).map(NodeId::new).filter(|&id| forest.bindings[id].is_variable());
        let variables: Vec<_> = ids
            .filter_map(|id| {
                Some((id, local_name(nodes.kind(id))?, forest.bindings[id].declaration()))
            })
            .collect();
        let used = variables.iter().filter_map(|&(id, _, at)| at.filter(|&at| at != id)).collect();
        Self { variables, used, leaks }
    }

    /// Like the `p` of `match?(p, v)`, which can stand for a whole pattern.
    fn is_idle(&self, declaration: Option<NodeId>) -> bool {
        declaration.is_some_and(|declaration| !self.used.contains(&declaration))
    }
}

impl Rule {
    pub(super) fn read(forest: &mut Forest, sides: NodeId) -> Result<Self, Refusal> {
        let pattern = sides.next();
        let replacement = forest.tree.nodes.children(sides).last().unwrap_or(pattern);
        let [from, to] = [pattern, replacement].map(|root| Side::read(forest, root));
        let mut rule = Self {
            pattern,
            replacement,
            variables: Vec::new(),
            parts: FxHashMap::default(),
            leaks: Vec::new(),
            pattern_declares: from.variables.iter().any(|(_, _, at)| at.is_some()),
        };
        let by_name = rule.read_pattern(&from, &to);
        if rule.parts.contains_key(&pattern) || is_wildcard(forest, pattern) {
            return Err(Refusal::MatchesEverything);
        }
        for &(id, name, declaration) in to.variables.iter().filter(|_| replacement != pattern) {
            let (hole, bound) = by_name.get(&name).copied().unwrap_or_default();
            let part = match declaration {
                None => hole.or(bound),
                _ if to.is_idle(declaration) => bound.or(hole).or(Some(Part::Own(name))),
                _ => bound.or(Some(Part::Own(name))),
            };
            match part {
                Some(part) => drop(rule.parts.insert(id, part)),
                None if forest.bindings[id] == (Binding::Free { is_quoted: true }) => {}
                None => return Err(Refusal::Unbound(id)),
            }
        }
        let leaks =
            |side: &Side| side.leaks.iter().filter_map(|id| rule.part(*id)).collect::<Vec<_>>();
        let (before, after) = (leaks(&from), leaks(&to));
        rule.leaks = after.into_iter().filter(|part| !before.contains(part)).collect();
        Ok(rule)
    }

    /// Gives for each name its hole and its first bound variable.
    fn read_pattern(
        &mut self,
        from: &Side,
        to: &Side,
    ) -> FxHashMap<Symbol, (Option<Part>, Option<Part>)> {
        let names = |keeps: &dyn Fn(Option<NodeId>) -> bool, side: &Side| -> FxHashSet<Symbol> {
            side.variables
                .iter()
                .filter(|(_, _, at)| keeps(*at))
                .map(|&(_, name, _)| name)
                .collect()
        };
        let (free, evaluated) = (names(&|at| at.is_none(), from), names(&|at| !to.is_idle(at), to));
        let mut by_name: FxHashMap<_, (Option<Part>, Option<Part>)> = FxHashMap::default();
        let mut by_declaration = FxHashMap::default();
        for &(id, name, declaration) in &from.variables {
            let mut add = |part: fn(usize) -> Part| {
                self.variables.push(name);
                part(self.variables.len() - 1)
            };
            let (hole, bound) = by_name.entry(name).or_default();
            let takes_any =
                from.is_idle(declaration) && (free.contains(&name) || !evaluated.contains(&name));
            let part = match declaration.filter(|_| !takes_any) {
                None => *hole.get_or_insert_with(|| add(Part::Hole)),
                Some(at) => *by_declaration.entry(at).or_insert_with(|| add(Part::Bound)),
            };
            *bound = bound.or(matches!(part, Part::Bound(_)).then_some(part));
            self.parts.insert(id, part);
        }
        by_name
    }

    pub(super) fn part(&self, id: NodeId) -> Option<Part> {
        self.parts.get(&id).copied()
    }
}
