//! Inlines one new call again, and compares the result with the copy that it replaced.

use super::Source;
use super::site::Site;
use super::verify::{Record, calls_home, pair_up};
use crate::compare::generalize::{label, parts};
use crate::scope::Binding;
use crate::syntax::{definition_head, interpolated};
use crate::tree::{Kind, NodeId, sym};
use rustc_hash::FxHashMap;

pub struct Inlining<'i> {
    old: &'i Source,
    new: &'i Source,
    /// The file of the function.
    home: &'i Source,
    site: &'i Site,
    /// The copy's variable for each of the function's.
    bound: FxHashMap<NodeId, NodeId>,
    /// The call's argument for each of the function's parameters.
    arguments: FxHashMap<NodeId, NodeId>,
    /// The parameters that the current clause has and the old clause did not.
    more: Vec<NodeId>,
    stays_in_module: bool,
}

fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

impl<'i> Inlining<'i> {
    pub fn new([old, new, home]: [&'i Source; 3], site: &'i Site, stays_in_module: bool) -> Self {
        let (bound, arguments, more) = Default::default();
        Self { old, new, home, site, bound, arguments, more, stays_in_module }
    }

    /// `named` has the definitions of the function's name in its `module`.
    pub fn check(
        &mut self,
        replacement: NodeId,
        named: &[NodeId],
        module: NodeId,
        record: &Record,
    ) -> Option<()> {
        let (new, home) = (self.new, self.home);
        let (target, piped, call) = match new.nodes().call(replacement, sym::MATCH) {
            _ if self.site.is_function => {
                (None, None, <[_; 1]>::try_from(new.body(replacement)).ok()?[0])
            }
            _ if self.site.subject.is_some() => {
                let [subject, stage] = new.nodes().call(replacement, sym::PIPE)?;
                (None, Some(subject), stage)
            }
            Some([target, call]) => (Some(target), None, call),
            None => (None, None, replacement),
        };
        require(calls_home(new, call, (home, module), &record.function))?;
        let arguments: Vec<_> = piped.into_iter().chain(new.arguments(call)).collect();
        let clauses = self.with_arity(named, arguments.len());
        if self.site.is_function {
            self.function(replacement, &arguments, &clauses)
        } else {
            self.body(target, &arguments, &clauses)
        }
    }

    /// The same for a function that was removed, so that no call stands in its place.
    pub fn check_retired(&mut self, named: &[NodeId]) -> Option<()> {
        let (old, home) = (self.old, self.home);
        let clauses = self.with_arity(named, old.signature(self.site.roots[0])?.arity as usize);
        require(clauses.len() == self.site.roots.len())?;
        self.site.roots.iter().zip(clauses).try_for_each(|(&before, after)| {
            self.compare(old.nodes().children(before).zip(home.nodes().children(after)).collect())
        })
    }

    fn with_arity(&self, named: &[NodeId], arity: usize) -> Vec<NodeId> {
        let has_arity =
            |&id: &NodeId| self.home.signature(id).is_some_and(|it| it.arity as usize == arity);
        named.iter().copied().filter(has_arity).collect()
    }

    fn pass(&mut self, parameters: &[NodeId], arguments: &[NodeId]) -> Option<()> {
        self.arguments.extend(parameters.iter().copied().zip(arguments.iter().copied()));
        require(parameters.iter().take(arguments.len()).all(|&it| self.home.refers_to(it, it)))
    }

    fn function(
        &mut self,
        wrapper: NodeId,
        arguments: &[NodeId],
        clauses: &[NodeId],
    ) -> Option<()> {
        let (old, new, home, first) = (self.old, self.new, self.home, self.site.roots[0]);
        let own: Vec<_> = new.nodes().children(wrapper.next()).collect();
        require(
            old.name(first) == new.name(wrapper)
                && old.signature(first) == new.signature(wrapper)
                && clauses.len() == self.site.roots.len(),
        )?;
        require(
            definition_head(new.nodes(), wrapper) == Some(wrapper.next())
                && own.len() <= arguments.len(),
        )?;
        require(own.iter().zip(arguments).all(|(&it, &passed)| new.refers_to(passed, it)))?;
        for (&before, &after) in self.site.roots.iter().zip(clauses) {
            let head = definition_head(home.nodes(), after)?;
            self.more = home.nodes().children(head).skip(own.len()).collect();
            self.pass(&self.more.clone(), &arguments[own.len()..])?;
            self.compare(old.nodes().children(before).zip(home.nodes().children(after)).collect())?;
        }
        Some(())
    }

    fn body(
        &mut self,
        target: Option<NodeId>,
        arguments: &[NodeId],
        clauses: &[NodeId],
    ) -> Option<()> {
        let (old, new, home, &[function]) = (self.old, self.new, self.home, clauses) else {
            return None;
        };
        let [head, block] = home.nodes().exactly(function)?;
        require(
            definition_head(home.nodes(), function) == Some(head) && home.nodes()[block].arity == 1,
        )?;
        self.pass(&Vec::from_iter(home.nodes().children(head)), arguments)?;
        let (mut before, mut after) = (self.site.roots.clone(), home.body(function));
        let items = |source: &Source, id| match source.nodes()[id].arity {
            0 => vec![id],
            _ => source.nodes().children(id).collect(),
        };
        let mut handed = Vec::new();
        let result =
            after.pop_if(|_| target.is_some()).and_then(|last| match after.len() < before.len() {
                true => {
                    let [variable, value] = old.nodes().call(before.pop()?, sym::MATCH)?;
                    before.push(value);
                    after.push(last);
                    handed.push(variable);
                    Some(Vec::new())
                }
                false => Some(items(home, last)),
            });
        require(before.len() == after.len() && result.is_some() == target.is_some())?;
        self.compare(before.into_iter().zip(after).collect())?;
        for variable in result.into_iter().flatten() {
            handed.push(*self.bound.get(&home.forest.bindings[variable].declaration()?)?);
        }
        let targets = target.map_or(Vec::new(), |target| items(new, target));
        require(targets.len() == handed.len())?;
        let rebound: Vec<_> =
            handed.into_iter().zip(targets).filter(|&(_, it)| new.name(it) != "_").collect();
        rebound.iter().try_for_each(|&(own, it)| require(old.name(own) == new.name(it)))?;
        // Every variable of the copy that later code uses must be bound again.
        let piece = self.site.piece(old);
        let later = old.subtree(self.site.definition(old)?).filter(|&id| !piece.holds(id));
        let reads = old.forest.reads.iter().filter(|it| !piece.holds(it.sigil));
        let mut used =
            later.chain(reads.filter_map(|it| it.declaration)).filter_map(|id| piece.inner(id));
        require(used.all(|own| rebound.iter().any(|&(variable, _)| variable == own)))
    }

    /// Compares pairs of a node of the copy and a node of the function.
    fn compare(&mut self, mut pending: Vec<(NodeId, NodeId)>) -> Option<()> {
        let (old, home, piece) = (self.old, self.home, self.site.piece(self.old));
        let mut declared = FxHashMap::default();
        while let Some((before, after)) = pending.pop() {
            // Literal text in a string may have become `#{text}`.
            let is_text = matches!(old.nodes().kind(before), Kind::String(_))
                && home.nodes()[after].arity > 0;
            let after = if is_text { interpolated(home.nodes(), after)? } else { after };
            let (mut right, binding): (Vec<_>, _) =
                (parts(&home.forest, after).collect(), home.forest.bindings[after]);
            match binding {
                Binding::Variable(own) if self.arguments.contains_key(&own) => {
                    self.is_argument(before, self.arguments[&own])?
                }
                Binding::Variable(own) => {
                    let variable = piece.inner(before)?;
                    require(
                        *self.bound.entry(own).or_insert(variable) == variable
                            && *declared.entry(variable).or_insert(own) == own,
                    )?
                }
                Binding::Function(head) if piece.names_itself(before) => {
                    let clause = home.ancestors(head).find(|&it| home.signature(it).is_some())?;
                    let caller = home.ancestors(after).find_map(|it| home.signature(it))?;
                    require(home.name(head) == home.name(after) && home.name(head) == caller.name)?;
                    require(home.nodes().holds(home.parent(clause), after))?;
                    let passed = right.split_off(right.len().checked_sub(self.more.len())?);
                    require(
                        passed.iter().zip(&self.more).all(|(&it, &own)| home.refers_to(it, own)),
                    )?;
                }
                _ => {
                    require(!old.forest.bindings[before].is_variable())?;
                    let stays = self.stays_in_module;
                    pending.extend(pair_up((old, before), (home, after), stays)?);
                    continue;
                }
            }
            if !binding.is_variable() {
                require(parts(&old.forest, before).count() == right.len())?;
                pending.extend(parts(&old.forest, before).zip(right));
            }
        }
        Some(())
    }

    /// Requires that `argument` is the code at `before`, and uses no variable that the copy declares.
    fn is_argument(&self, before: NodeId, argument: NodeId) -> Option<()> {
        let (piece, mut pending) = (self.site.piece(self.old), vec![(before, argument)]);
        while let Some((before, after)) = pending.pop() {
            require(
                piece.inner(before).is_none()
                    && label(&self.old.forest, before) == label(&self.new.forest, after),
            )?;
            pending.extend(parts(&self.old.forest, before).zip(parts(&self.new.forest, after)));
        }
        Some(())
    }
}
