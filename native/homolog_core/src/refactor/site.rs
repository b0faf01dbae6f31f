//! Finds the nodes of a fragment, and its readings: the parts of it that a call could replace.

use super::Source;
use crate::compare::generalize::Piece;
use crate::source::ByteRange;
use crate::syntax::{definition_head, keyword};
use crate::tree::{Kind, NodeId, sym};
use std::cmp::Reverse;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Module {
    pub file: usize,
    pub node: NodeId,
}

impl Module {
    pub fn holds(self, site: &Site) -> bool {
        (site.file, site.module) == (self.file, Some(self.node))
    }
}

/// One copy, as nodes of its file.
#[derive(Clone)]
pub struct Site {
    pub file: usize,
    /// Its index among the request's fragments.
    pub index: usize,
    pub module: Option<NodeId>,
    /// Consecutive siblings.
    pub roots: Vec<NodeId>,
    /// True if the roots are all the clauses of one function.
    pub is_function: bool,
    /// If the copy is some stages of a pipeline, what is piped into them. The root is then the last `|>`.
    pub subject: Option<NodeId>,
}

impl Site {
    pub fn locate(source: &Source, file: usize, index: usize, range: ByteRange) -> Option<Self> {
        let nodes = source.nodes();
        let is_within = |id: &NodeId| {
            source.range(*id).is_some_and(|it| it.start >= range.start && it.end <= range.end)
        };
        let only_groups = |id| {
            nodes.is_call(id, sym::BLOCK)
                || nodes.kind(id) == Kind::List
                    && nodes[id].arity > 0
                    && nodes.is_call(id.next(), sym::ARROW)
        };
        // A subtree that lies apart from the range is stepped over, so a copy costs less than its file.
        let step = |&id: &NodeId| {
            let overlaps =
                source.range(id).is_some_and(|it| it.start < range.end && it.end > range.start);
            Some(if overlaps { id.next() } else { nodes.after(id) })
                .filter(|it| it.index() < nodes.count())
        };
        let mut candidates = std::iter::successors(Some(NodeId::ROOT), step);
        let first = candidates.find(|id| is_within(id) && !only_groups(*id))?;
        let module = source.module_around(first);
        if source.is_stage(first) {
            let mut pipes = source.ancestors(first).take_while(|&it| nodes.is_call(it, sym::PIPE));
            let last = pipes.find(|&it| source.range(it).is_some_and(|it| it.end == range.end))?;
            let subject = Some(source.parent(first).next());
            return Some(Self {
                file,
                index,
                module,
                roots: vec![last],
                is_function: false,
                subject,
            });
        }
        let roots: Vec<_> = match first {
            NodeId::ROOT => vec![first],
            _ => nodes.children(source.parent(first)).filter(is_within).collect(),
        };
        // The clauses of a `with` are siblings, as statements are, but no call can stand for them.
        if roots.len() > 1 && nodes.is_call(source.parent(first), sym::WITH) {
            return None;
        }
        let site = Self { file, index, module, roots, is_function: false, subject: None };
        (site.range(source)? == range).then_some(site)
    }

    pub fn range(&self, source: &Source) -> Option<ByteRange> {
        Some(source.range(*self.roots.first()?)?.join(source.range(*self.roots.last()?)?))
    }

    /// The text that a call takes the place of.
    pub fn replaced(&self, source: &Source) -> Option<ByteRange> {
        let first = self.subject.map_or(self.roots[0], |it| source.nodes().after(it));
        Some(ByteRange { start: source.range(first)?.start, ..self.range(source)? })
    }

    /// Returns true if the copy is all that its function does.
    pub fn is_all(&self, source: &Source) -> bool {
        self.is_function
            || self.subject.is_none()
                && self.definition(source).is_some_and(|it| source.body(it) == self.roots)
    }

    /// The definition that the copy starts with, or else the one around it.
    pub fn definition(&self, source: &Source) -> Option<NodeId> {
        let mut outwards = self.roots[..1].iter().copied().chain(source.ancestors(self.roots[0]));
        outwards.find(|&id| definition_head(source.nodes(), id).is_some())
    }

    pub fn function_name<'s>(&self, source: &'s Source) -> Option<&'s str> {
        Some(source.signature(self.definition(source)?)?.name)
    }

    /// The nodes to compare. Of a function they leave out each `def`, so that a `defp` is its equal.
    pub fn piece<'s>(&self, source: &'s Source) -> Piece<'s> {
        let (nodes, forest, subject) = (source.nodes(), &source.forest, self.subject);
        match self.is_function {
            true => Piece {
                forest,
                subject,
                roots: self.roots.iter().flat_map(|&clause| nodes.children(clause)).collect(),
                function: definition_head(nodes, self.roots[0]),
            },
            false => Piece { forest, subject, roots: self.roots.clone(), function: None },
        }
    }

    fn with(&self, roots: Vec<NodeId>) -> Self {
        Self { roots, ..self.clone() }
    }

    pub fn size(&self, source: &Source) -> usize {
        let size = |&id: &NodeId| source.nodes()[id].size as usize;
        self.roots.iter().map(size).sum::<usize>() - self.subject.as_ref().map_or(0, size)
    }
}

/// The statements of a clause or an arm. None if it also has a section such as `rescue`.
fn body(source: &Source, id: NodeId) -> Option<Vec<NodeId>> {
    let nodes = source.nodes();
    let [_, last] = nodes.exactly(id)?;
    match nodes.is_call(id, sym::ARROW) {
        true => Some(source.statements(last)),
        false => keyword(nodes, id, sym::DO)
            .filter(|_| nodes[last].arity == 1)
            .map(|body| source.statements(body)),
    }
}

/// A reading takes the same part of every fragment, such as its first body. The largest come first.
pub fn readings(sources: &[&Source], sites: &[Site]) -> Vec<Vec<Site>> {
    let all = |part: &dyn Fn(&Source, &Site) -> Option<Site>| -> Option<Vec<Site>> {
        let parts: Vec<_> =
            sites.iter().map(|site| part(sources[site.file], site)).collect::<Option<_>>()?;
        let is_alike = |site: &Site| {
            site.piece(sources[site.file]).roots.len()
                == parts[0].piece(sources[parts[0].file]).roots.len()
                && site.subject.is_some() == parts[0].subject.is_some()
        };
        (!parts[0].roots.is_empty() && parts.iter().all(is_alike)).then_some(parts)
    };
    let is_clause = |source: &Source, id| {
        source.nodes().is_call(id, sym::ARROW) || source.signature(id).is_some()
    };
    let clauses = |source: &Source, site: &Site| {
        site.roots.iter().copied().filter(|&id| is_clause(source, id)).collect::<Vec<_>>()
    };
    let count = clauses(sources[sites[0].file], &sites[0]).len();
    if count == 0 {
        return all(&|_, site| Some(site.clone())).into_iter().collect();
    }
    // A fragment that is all the arms of a `case` or a `fn` can be read as that whole expression.
    let construct = |source: &Source, site: &Site| {
        let (nodes, list) = (source.nodes(), source.parent(site.roots[0]));
        let whole =
            if nodes.is_call(list, sym::FN) { list } else { source.ancestors(list).nth(2)? };
        let is_all = nodes[list].arity as usize == site.roots.len()
            && matches!(source.name(whole), "fn" | "case" | "cond");
        is_all.then(|| site.with(vec![whole]))
    };
    let mut found = Vec::from_iter(all(&construct));
    for index in 0..count {
        found.extend(all(&|source, site| {
            Some(site.with(body(source, *clauses(source, site).get(index)?)?))
        }));
        found.extend(all(&|source, site| {
            let first = *clauses(source, site).get(index)?;
            let roots = source.signature(first).map(|_| source.clauses(first))?;
            let is_whole = roots[0] == first && roots.iter().all(|id| site.roots.contains(id));
            let are_adjacent =
                roots.windows(2).all(|pair| source.nodes().after(pair[0]) == pair[1]);
            (is_whole && are_adjacent).then(|| Site { is_function: true, ..site.with(roots) })
        }));
    }
    // For a function of one clause, replacing the body is tried first, since that keeps the head.
    let size = |site: &Site| {
        if site.is_function && site.roots.len() == 1 { 0 } else { site.size(sources[site.file]) }
    };
    found.sort_by_key(|reading| Reverse(size(&reading[0])));
    found
}
