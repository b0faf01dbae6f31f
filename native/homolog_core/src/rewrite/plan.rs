//! The matches of one pass, and how each replacement is written. Knows nothing of how they are chosen.

use super::matching::Match;
use super::rewriter::Rewriter;
use super::rule::Part;
use crate::syntax::{is_definer, is_do_block, remote, takes_piped_argument};
use crate::tree::{Kind, NodeId, Symbol, sym};
use rustc_hash::FxHashMap;

/// Why a match is left as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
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

impl Rewriter<'_> {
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
}
