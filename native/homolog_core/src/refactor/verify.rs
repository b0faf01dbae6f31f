//! Checks edited files against the old ones. Outside the copies they must be the same code, and each
//! new call, inlined again, must be isomorphic to what it replaced. No normal form is used.

use super::site::{Module, Site};
use super::{Record, Source};
use crate::compare::generalize::{label, parts};
use crate::scope::Binding;
use crate::syntax::{definition_head, interpolated, keyword, remote};
use crate::tree::{Kind, NodeId, sym};
use rustc_hash::FxHashMap;

/// Returns true if the edits did what `record` claims. `new` has each file of `old`, as edited.
pub fn verify(old: &[&Source], new: &[&Source], record: &Record) -> bool {
    let check = || {
        let outcomes: Vec<_> = (0..old.len())
            .map(|file| align(old[file], new[file], file, record))
            .collect::<Option<_>>()?;
        let (home, module) = (new[record.home.file], outcomes[record.home.file].home?);
        let is_named = |&id: &NodeId| home.defines(id, &record.function);
        let named: Vec<_> = home.body(module).into_iter().filter(is_named).collect();
        record.sites.iter().try_for_each(|site| {
            let (old, new, &replacement) =
                (old[site.file], new[site.file], outcomes[site.file].calls.get(&site.roots[0])?);
            let (bound, arguments, more) = Default::default();
            let mut inlining = Inlining { old, new, home, site, bound, arguments, more };
            inlining.check(replacement, &named, module, record)
        })
    };
    check().is_some()
}

#[derive(Default)]
struct Aligned {
    /// The node that replaced each copy, by the first node of the copy.
    calls: FxHashMap<NodeId, NodeId>,
    /// The function's module in the edited file, if it is in this one.
    home: Option<NodeId>,
}

/// Walks a file and its edited version together. None if they differ outside the copies.
fn align(old: &Source, new: &Source, file: usize, record: &Record) -> Option<Aligned> {
    let sites: Vec<_> = record.sites.iter().filter(|site| site.file == file).collect();
    let (mut aligned, mut pending) = (Aligned::default(), vec![(NodeId::ROOT, NodeId::ROOT)]);
    // A module is compared by what it stands for, so the `alias` lines need not be.
    let is_kept = |source: &Source, id| {
        !source.nodes().is_call(id, sym::ALIAS) || !source.directives.contains(&id)
    };
    let mut home_body = (record.home.file == file)
        .then(|| keyword(old.nodes(), record.home.node, sym::DO))
        .flatten();
    while let Some((before, after)) = pending.pop() {
        let mut planned = sites.iter().map(|site| site.roots[0]).chain(home_body);
        if !planned.any(|id| old.nodes().holds(before, id)) && is_identical(old, before, new, after)
        {
            continue;
        }
        let is_home = record.home == Module { file, node: before };
        aligned.home = aligned.home.or(is_home.then_some(after));
        // A body of one statement is visited twice: as the body, and then as that statement.
        let is_body = home_body.take_if(|body| *body == before).is_some();
        let is_block = is_body
            || old.nodes().is_call(before, sym::BLOCK)
            || new.nodes().is_call(after, sym::BLOCK);
        let (mut left, mut right) = match sites.iter().any(|site| site.roots[0] == before) {
            true if !is_block => {
                aligned.calls.insert(before, after);
                continue;
            }
            _ if is_block => (old.statements(before), new.statements(after)),
            _ if label(&old.forest, before) != label(&new.forest, after) => return None,
            _ => (parts(&old.forest, before).collect(), parts(&new.forest, after).collect()),
        };
        left.retain(|&id| {
            is_kept(old, id) && !sites.iter().any(|site| site.roots[1..].contains(&id))
        });
        right.retain(|&id| is_kept(new, id));
        if is_body && record.is_new {
            let is_added = |id| new.defines(id, &record.function);
            let first = right.iter().position(|&id| is_added(id))?;
            if new.name(right[first]) == "def" {
                (new.code(right.remove(first.checked_sub(1)?))? == "@doc false").then_some(())?;
            }
            right.retain(|&id| !is_added(id));
        }
        (left.len() == right.len()).then(|| pending.extend(left.into_iter().zip(right)))?;
    }
    Some(aligned)
}

/// A quick test that accepts nearly all of a file: the same nodes in the same order.
fn is_identical(old: &Source, before: NodeId, new: &Source, after: NodeId) -> bool {
    let describe = |source: &Source, id| (source.nodes()[id].arity, label(&source.forest, id));
    let mut pairs = old.subtree(before).zip(new.subtree(after));
    old.nodes()[before].size == new.nodes()[after].size
        && pairs.all(|(left, right)| describe(old, left) == describe(new, right))
}

struct Inlining<'i> {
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
}

fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

impl Inlining<'_> {
    fn check(
        &mut self,
        replacement: NodeId,
        named: &[NodeId],
        module: NodeId,
        record: &Record,
    ) -> Option<()> {
        let (new, home) = (self.new, self.home);
        let (target, call) = match new.nodes().call(replacement, sym::MATCH) {
            _ if self.site.is_function => {
                (None, <[_; 1]>::try_from(new.body(replacement)).ok()?[0])
            }
            Some([target, call]) => (Some(target), call),
            None => (None, replacement),
        };
        let mut arguments: Vec<_> = new.nodes().children(call).collect();
        match remote(new.nodes(), call) {
            Some((receiver, name)) => {
                arguments.remove(0);
                let module = match home.forest.aliases.module(module.next()) {
                    Some(_) => home.module(module.next())?,
                    None => home.code(module.next())?,
                };
                let called = new.module(receiver)?.trim_start_matches("Elixir.");
                require(new.forest.tree.pool.spelling(name) == record.function)?;
                require(called == module.trim_start_matches("Elixir."))?
            }
            None => require(
                new.name(call) == record.function
                    && std::ptr::eq(new, home)
                    && new.module_around(call) == Some(module),
            )?,
        }
        let mut clauses = named.to_vec();
        clauses.retain(|&id| {
            home.signature(id).is_some_and(|it| it.arity as usize == arguments.len())
        });
        if self.site.is_function {
            self.function(replacement, &arguments, &clauses)
        } else {
            self.body(target, &arguments, &clauses)
        }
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
        let mut later = old.subtree(self.site.definition(old)?).filter(|&id| !piece.holds(id));
        require(later.all(|id| {
            piece.inner(id).is_none_or(|own| rebound.iter().any(|&(variable, _)| variable == own))
        }))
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
                _ => require(
                    !old.forest.bindings[before].is_variable()
                        && label(&old.forest, before) == label(&home.forest, after),
                )?,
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
