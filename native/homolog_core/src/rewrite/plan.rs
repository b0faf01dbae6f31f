//! Chooses the matches of one pass, and settles how each replacement is to be written.

use super::hazards::Usage;
use super::rule::Part;
use super::{Match, Rewriter};
use crate::compare::Walk;
use crate::syntax::{is_definer, is_do_block, local_name, remote, takes_piped_argument};
use crate::tree::{Kind, NodeId, Symbol, sym};
use rustc_hash::{FxHashMap, FxHashSet};

/// Why a match is left as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hazard {
    /// One of the user's variables would refer to something else, or to nothing.
    Scope,
    /// Captures would nest, or an `&1` would lose its own.
    Capture,
    /// The source has no room for the replacement there, as in the key of `key: value`.
    Syntax,
}

#[derive(Default)]
pub struct Plan {
    /// In the order of the source, an outer one first.
    pub sites: Vec<Site>,
    pub left_alone: Vec<(NodeId, Hazard)>,
}

pub struct Site {
    pub found: Match,
    /// The new names of the replacement's own variables.
    pub(super) names: FxHashMap<Symbol, Symbol>,
}

/// How a replacement goes on with the pipeline that it replaces the end of.
pub(super) struct Pipeline {
    pub source: NodeId,
    /// The calls of the replacement, from the inside out.
    pub stages: Vec<NodeId>,
}

/// How a module of the replacement is written.
pub(super) enum Spelling {
    AsGiven,
    /// As the user's code had it.
    Like(NodeId),
    /// An alias hides its name there.
    AfterElixir,
}

struct Planner<'p> {
    plan: Plan,
    walk: Walk,
    usage: Option<Usage>,
    /// The names of the variables in each function, those that the plan adds included.
    names: FxHashMap<NodeId, FxHashSet<Symbol>>,
    is_writable: &'p mut dyn FnMut(&Rewriter, &Match) -> bool,
    pending: Vec<NodeId>,
}

impl Rewriter<'_> {
    /// At each node the first rule that matches and is safe. Further matches lie in its holes.
    pub fn plan(&mut self, mut is_writable: impl FnMut(&Rewriter, &Match) -> bool) -> Plan {
        let mut planner = Planner {
            plan: Plan::default(),
            walk: self.walk(),
            usage: None,
            names: FxHashMap::default(),
            is_writable: &mut is_writable,
            pending: vec![self.subject],
        };
        while let Some(id) = planner.pending.pop() {
            let waiting = planner.pending.len();
            if planner.choose(self, &[id], false).is_none() {
                planner.descend(self, id);
            }
            planner.pending[waiting..].reverse();
        }
        let mut plan = planner.plan;
        plan.sites.sort_by_key(|site| site.found.first());
        plan.left_alone.sort_by_key(|&(id, _)| id);
        plan
    }

    pub(super) fn part(&self, site: &Site, id: NodeId) -> Option<Part> {
        self.rules[site.found.rule].part(id)
    }

    pub(super) fn spelling(&self, site: &Site, id: NodeId) -> Spelling {
        let (forest, nodes) = (&self.forest, &self.forest.tree.nodes);
        let module = forest.aliases.module(id).flatten();
        let (Some(module), true) = (module, nodes.is_call(id, sym::ALIASES)) else {
            return Spelling::AsGiven;
        };
        let spells = |&&(left, right): &&(NodeId, NodeId)| {
            forest.aliases.module(left) == Some(Some(module))
                && forest.aliases.module(right).is_some()
        };
        match (site.found.met.iter().find(spells), nodes.kind(id.next())) {
            (Some(&(_, theirs)), _) => Spelling::Like(theirs),
            (_, Kind::Atom(first)) if forest.aliases.is_taken(first, site.found.first()) => {
                Spelling::AfterElixir
            }
            _ => Spelling::AsGiven,
        }
    }

    /// Some if the match is a pipeline, and its source is the replacement's first argument too.
    pub(super) fn pipeline(&self, site: &Site) -> Option<Pipeline> {
        let (forest, nodes) = (&self.forest, &self.forest.tree.nodes);
        let (rule, root) = (&self.rules[site.found.rule], site.found.first());
        let is_piped = |id| self.form.head(forest, id) != id;
        let (mut stages, mut id, mut operands) = (Vec::new(), rule.replacement, Vec::new());
        let source = loop {
            if let Some(Part::Hole(hole)) = rule.part(id) {
                break site.found.values[hole];
            }
            let head = self.form.head(forest, id);
            let is_bracketed = remote(nodes, head)
                .is_some_and(|(module, _)| nodes.kind(module) == Kind::Atom(sym::ACCESS));
            let has_block = nodes.children(head).any(|last| is_do_block(nodes, last));
            if !takes_piped_argument(&forest.tree.pool, nodes.kind(head))
                || is_bracketed
                || has_block && head == id
            {
                return None;
            }
            self.form.children(forest, id, &mut operands);
            stages.push(id);
            id = *operands.get(usize::from(nodes.kind(head) == Kind::Apply))?;
        };
        stages.reverse();
        let flows_in = (root.index()..source.index()).map(NodeId::new).all(is_piped);
        // A rule from `x |> f()` to `f(x)` means to take the pipe away, though not from a longer one.
        let is_longer = is_piped(source) || is_piped(self.parents[root]);
        let is_wanted = !is_piped(rule.pattern) || is_piped(rule.replacement) || is_longer;
        (!site.found.is_run() && source > root && flows_in && is_wanted && !stages.is_empty())
            .then_some(Pipeline { source, stages })
    }

    /// The definition around `id`, or else the whole subject.
    pub(super) fn unit(&self, id: NodeId) -> NodeId {
        let defines = |&id: &NodeId| matches!(self.forest.tree.nodes.kind(id), Kind::Call(name) if is_definer(name));
        self.ancestors(id).find(defines).unwrap_or(self.subject)
    }

    fn variable_names(&self, first: NodeId, last: NodeId) -> FxHashSet<Symbol> {
        let nodes = &self.forest.tree.nodes;
        let kinds =
            (first.index()..nodes.after(last).index()).map(|index| nodes.kind(NodeId::new(index)));
        kinds.filter(|kind| matches!(kind, Kind::Variable(_))).filter_map(local_name).collect()
    }
}

impl Planner<'_> {
    fn descend(&mut self, rewriter: &mut Rewriter, id: NodeId) {
        let nodes = &rewriter.forest.tree.nodes;
        if !nodes.is_call(id, sym::BLOCK) {
            return self.pending.extend(nodes.children(id));
        }
        let statements: Vec<_> = nodes.children(id).collect();
        let mut rest = &statements[..];
        while let Some(&statement) = rest.first() {
            let taken = self.choose(rewriter, rest, true);
            self.pending.extend(taken.is_none().then_some(statement));
            rest = &rest[taken.unwrap_or(1)..];
        }
    }

    /// Gives the number of nodes that the chosen match takes.
    fn choose(&mut self, rewriter: &mut Rewriter, code: &[NodeId], is_run: bool) -> Option<usize> {
        let mut first_hazard = None;
        for found in rewriter.matches(&mut self.walk, code, is_run) {
            let site = Site { names: self.name_variables(rewriter, &found), found };
            let usage = self.usage.get_or_insert_with(|| Usage::of(rewriter));
            let unwritable = (!(self.is_writable)(rewriter, &site.found)).then_some(Hazard::Syntax);
            if let Some(hazard) = unwritable.or_else(|| rewriter.hazard(&site, usage)) {
                first_hazard.get_or_insert(hazard);
                continue;
            }
            let holes = site
                .found
                .met
                .iter()
                .filter(|(id, _)| matches!(rewriter.part(&site, *id), Some(Part::Hole(_))));
            self.pending.extend(holes.map(|&(_, value)| value));
            let taken = site.found.nodes.len();
            self.plan.sites.push(site);
            return Some(taken);
        }
        self.plan.left_alone.extend(first_hazard.map(|hazard| (code[0], hazard)));
        None
    }

    fn name_variables(
        &mut self,
        rewriter: &mut Rewriter,
        found: &Match,
    ) -> FxHashMap<Symbol, Symbol> {
        let (rule, mut names) = (&rewriter.rules[found.rule], FxHashMap::default());
        let parts = rewriter
            .forest
            .tree
            .nodes
            .span(rule.replacement)
            .filter_map(|id| rule.part(NodeId::new(id)));
        let own: Vec<_> = parts
            .filter_map(|part| if let Part::Own(name) = part { Some(name) } else { None })
            .collect();
        if own.is_empty() {
            return names;
        }
        let unit = rewriter.unit(found.first());
        let in_match = rewriter.variable_names(found.first(), found.last());
        let in_unit = self.names.entry(unit).or_insert_with(|| rewriter.variable_names(unit, unit));
        for &name in &own {
            let leaks = rule.leaks.contains(&Part::Own(name));
            let new = names.entry(name).or_insert_with(|| {
                let collides = in_match.contains(&name) || leaks && in_unit.contains(&name);
                if !collides {
                    return name;
                }
                let pool = &mut rewriter.forest.tree.pool;
                let spelling = pool.spelling(name).to_owned();
                let (stem, mark) = spelling.split_at(spelling.trim_end_matches(['?', '!']).len());
                let mut candidates =
                    (1..).map(|number: u64| pool.intern(&format!("{stem}{number}{mark}")));
                candidates.find(|new| !in_unit.contains(new) && !own.contains(new)).unwrap_or(name)
            });
            in_unit.insert(*new);
        }
        names
    }
}
