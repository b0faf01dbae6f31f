//! Chooses the matches of one pass, and names the variables that their replacements add.

use super::hazards::Usage;
use super::matching::Match;
use super::plan::{Hazard, Plan, Site};
use super::rewriter::Rewriter;
use super::rule::Part;
use crate::compare::Walk;
use crate::syntax::local_name;
use crate::tree::{Kind, NodeId, Symbol, sym};
use rustc_hash::{FxHashMap, FxHashSet};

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
            let is_hole = |id| matches!(rewriter.part(&site, id), Some(Part::Hole(_)));
            let holes = site.found.met.iter().filter(|&&(id, _)| is_hole(id));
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
        let ids = rewriter.forest.tree.nodes.span(rule.replacement).map(NodeId::new);
        let parts = ids.filter_map(|id| rule.part(id));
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
