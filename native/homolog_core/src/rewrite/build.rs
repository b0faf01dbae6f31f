//! Builds the tree that a plan gives. Each node's origin is in the subject or in a replacement.

use super::plan::{Plan, Site, Spelling};
use super::rewriter::Rewriter;
use super::rule::Part;
use crate::limits::TooLarge;
use crate::limits::{MAX_GROWTH, MAX_NODES};
use crate::tree::{Builder, Kind, NodeId, Nodes, Variable, sym};
use rustc_hash::FxHashMap;

pub struct Built {
    pub nodes: Nodes,
    /// The root of each replacement, with the index of its site.
    pub replaced: Vec<(NodeId, usize)>,
}

#[derive(Clone, Copy)]
enum Task {
    Subject(NodeId),
    Site(usize),
    Replacement(usize, NodeId),
    Node { origin: NodeId, kind: Kind, arity: u32 },
}

struct Assembly<'b> {
    rewriter: &'b Rewriter<'b>,
    sites: &'b [Site],
    /// By their first node, and whether they take a run of statements.
    starts: FxHashMap<(NodeId, bool), usize>,
    tasks: Vec<Task>,
    output: Builder,
    replaced: Vec<(NodeId, usize)>,
}

impl Rewriter<'_> {
    pub fn build(&self, plan: &Plan) -> Result<Built, TooLarge> {
        let starts =
            plan.sites.iter().map(|site| (site.found.first(), site.found.is_run())).zip(0..);
        self.assemble(&plan.sites, starts.collect(), vec![Task::Subject(self.subject)])
    }

    /// The nodes of a match of which the result has no copy.
    pub fn dropped(&self, site: &Site) -> impl Iterator<Item = NodeId> {
        let (nodes, rule) = (&self.forest.tree.nodes, &self.rules[site.found.rule]);
        let copied = |id| match (rule.part(id), self.spelling(site, id)) {
            (Some(Part::Hole(taken) | Part::Bound(taken)), _) => Some(site.found.values[taken]),
            (_, Spelling::Like(theirs)) => Some(theirs),
            _ => None,
        };
        let kept: Vec<_> =
            nodes.span(rule.replacement).map(NodeId::new).filter_map(copied).collect();
        let (mut next, end) = (site.found.first(), nodes.after(site.found.last()));
        std::iter::from_fn(move || {
            while next < end && kept.contains(&next) {
                next = nodes.after(next);
            }
            let id = next;
            next = id.next();
            (id < end).then_some(id)
        })
    }

    /// A block of one replacement, and after it the nodes `following`.
    pub(super) fn build_trial(&self, site: &Site, following: &[NodeId]) -> Result<Nodes, TooLarge> {
        let arity = following.len() as u32 + 1;
        let block = Task::Node { origin: NodeId::ROOT, kind: Kind::Call(sym::BLOCK), arity };
        let tasks =
            [block, Task::Site(0)].into_iter().chain(following.iter().copied().map(Task::Subject));
        Ok(self
            .assemble(std::slice::from_ref(site), FxHashMap::default(), tasks.rev().collect())?
            .nodes)
    }

    fn assemble(
        &self,
        sites: &[Site],
        starts: FxHashMap<(NodeId, bool), usize>,
        tasks: Vec<Task>,
    ) -> Result<Built, TooLarge> {
        let limit = MAX_NODES.min(1_000_000 + MAX_GROWTH * self.forest.tree.nodes.count());
        let output = Builder::with_capacity(64);
        let mut assembly =
            Assembly { rewriter: self, sites, starts, tasks, output, replaced: Vec::new() };
        while let Some(task) = assembly.tasks.pop() {
            let waiting = assembly.tasks.len();
            match task {
                Task::Subject(id) => assembly.subject(id),
                Task::Site(index) => assembly.site(index),
                Task::Replacement(index, id) => assembly.replacement(index, id),
                Task::Node { origin, kind, arity } => {
                    assembly.output.push_from(origin, kind, arity)
                }
            }
            assembly.tasks[waiting..].reverse();
            if assembly.output.count() > limit {
                return Err(TooLarge);
            }
        }
        Ok(Built { nodes: assembly.output.finish(), replaced: assembly.replaced })
    }
}

impl Assembly<'_> {
    fn subject(&mut self, id: NodeId) {
        if let Some(&index) = self.starts.get(&(id, false)) {
            return self.site(index);
        }
        let (nodes, waiting) = (&self.rewriter.forest.tree.nodes, self.tasks.len());
        let mut children = nodes.children(id);
        while let Some(child) = children.next() {
            let run = self.starts.get(&(child, true)).copied();
            self.tasks.push(run.map_or(Task::Subject(child), Task::Site));
            if let Some(index) = run {
                children.nth(self.sites[index].found.nodes.len() - 2);
            }
        }
        self.output.push_from(id, nodes.kind(id), (self.tasks.len() - waiting) as u32);
    }

    fn site(&mut self, index: usize) {
        let (rewriter, site) = (self.rewriter, &self.sites[index]);
        let nodes = &rewriter.forest.tree.nodes;
        self.replaced.push((NodeId::new(self.output.count()), index));
        let Some(pipeline) = rewriter.pipeline(site) else {
            return self
                .tasks
                .push(Task::Replacement(index, rewriter.rules[site.found.rule].replacement));
        };
        for _ in &pipeline.stages {
            self.output.push_from(site.found.first(), Kind::Call(sym::PIPE), 2);
        }
        self.tasks.push(Task::Subject(pipeline.source));
        for call in pipeline.stages {
            let head = rewriter.form.head(&rewriter.forest, call);
            if head != call {
                self.tasks.push(Task::Replacement(index, head));
                continue;
            }
            let (kind, arity) = (nodes.kind(call), nodes[call].arity - 1);
            let piped = usize::from(kind == Kind::Apply);
            let others = nodes.children(call).enumerate().filter(|&(place, _)| place != piped);
            self.tasks.push(Task::Node { origin: call, kind, arity });
            self.tasks.extend(others.map(|(_, id)| Task::Replacement(index, id)));
        }
    }

    fn replacement(&mut self, index: usize, id: NodeId) {
        let (rewriter, site) = (self.rewriter, &self.sites[index]);
        let nodes = &rewriter.forest.tree.nodes;
        match (rewriter.part(site, id), nodes.kind(id), rewriter.spelling(site, id)) {
            (Some(Part::Hole(taken) | Part::Bound(taken)), ..) => {
                return self.tasks.push(Task::Subject(site.found.values[taken]));
            }
            (Some(Part::Own(name)), Kind::Variable(variable), _) => {
                self.output.push_from(
                    id,
                    Kind::Variable(Variable { name: site.names[&name], ..variable }),
                    0,
                );
            }
            (.., Spelling::Like(theirs)) => return self.tasks.push(Task::Subject(theirs)),
            (_, kind, Spelling::AfterElixir) => {
                self.output.push_from(id, kind, nodes[id].arity + 1);
                self.output.push_from(id.next(), Kind::Atom(sym::ELIXIR), 0);
            }
            (_, kind, Spelling::AsGiven) => self.output.push_from(id, kind, nodes[id].arity),
        }
        self.tasks.extend(nodes.children(id).map(|child| Task::Replacement(index, child)));
    }
}
