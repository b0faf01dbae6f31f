//! Branches, `try`, comprehensions, and `with` where it is lowered.

use super::comments::Closer;
use super::{Converter, value_of};
use crate::meta::elixir::TRY_SECTIONS;
use crate::meta::{Key, NOWHERE, Type, Value};
use crate::scope::Binding;
use crate::source::TextRange;
use crate::syntax::local_name;
use crate::tree::{Kind, NodeId, Symbol, sym};
use rustc_hash::FxHashSet;

/// The clauses of a call, and the keywords that end it.
pub struct Ending<'e> {
    pub clauses: &'e [NodeId],
    pub options: Vec<(Symbol, NodeId)>,
    /// Whether the options and the `do` are one list.
    pub is_joined: bool,
}

impl Converter<'_, '_> {
    pub(super) fn conditional(
        &mut self,
        id: NodeId,
        is_unless: bool,
        test: NodeId,
        block: NodeId,
    ) -> Option<()> {
        let (yes, no) = match self.keywords(block)?[..] {
            [(sym::DO, yes)] => (yes, None),
            [(sym::DO, yes), (sym::ELSE, no)] => (yes, Some(no)),
            _ => return None,
        };
        self.open(Type::Conditional, id).with_some(Key::Form, is_unless.then_some("unless"));
        if is_unless {
            self.open(Type::UnaryOp, test)
                .with(Key::Category, "boolean")
                .with(Key::Operator, "not");
            self.child(test);
            self.out.close();
        } else {
            self.child(test);
        }
        self.branch(value_of(yes), self.closer(id, yes));
        match no {
            Some(no) => self.branch(value_of(no), self.closer(id, no)),
            None => self.absent(),
        }
        self.close(id);
        Some(())
    }

    /// The arms of `[do: arms]`.
    fn arms_in(&self, block: NodeId) -> Option<NodeId> {
        self.only_do(block).map(value_of).filter(|&arms| self.is_arms(arms))
    }

    pub(super) fn cond(&mut self, id: NodeId, block: NodeId) -> Option<()> {
        let nodes = self.nodes;
        let clause =
            |arm: NodeId| Some((arm, nodes.exactly::<1>(arm.next())?[0], nodes.after(arm.next())));
        let mut clauses: Vec<_> =
            nodes.children(self.arms_in(block)?).map(clause).collect::<Option<_>>()?;
        let has_several = clauses.len() > 1;
        let otherwise = clauses
            .pop_if(|(_, test, _)| has_several && nodes.kind(*test) == Kind::Atom(sym::TRUE));
        let closer = |arm| (nodes.after(arm) == nodes.after(id)).then_some(Closer::End(id));
        for (index, &(arm, test, body)) in clauses.iter().enumerate() {
            let (at, form) = if index == 0 { (id, "cond") } else { (arm, "cond_clause") };
            let location = TextRange { end: self.location(id).end, ..self.location(at) };
            self.out.open(Type::Conditional, location).with(Key::Form, form);
            self.comments.move_to(arm..test, test);
            self.child(test);
            self.branch(body, closer(arm));
        }
        match otherwise {
            Some((arm, _, body)) => {
                self.comments.move_to(arm..body, body);
                self.branch(body, closer(arm));
            }
            None => self.absent(),
        }
        clauses.iter().skip(1).rev().for_each(|&(arm, ..)| self.close(arm));
        self.close(id);
        Some(())
    }

    pub(super) fn case(&mut self, id: NodeId, subject: NodeId, block: NodeId) -> Option<()> {
        let arms = self.arms_in(block)?;
        self.open(Type::PatternMatch, id);
        self.child(subject);
        self.arms(arms, None, Some(Closer::End(id)));
        self.close(id);
        Some(())
    }

    /// The patterns and the guard of a clause's head.
    pub(super) fn head(&self, head: NodeId) -> (Vec<NodeId>, Option<NodeId>) {
        let nodes = self.nodes;
        let guarded = nodes.exactly(head).filter(|&[only]| nodes.is_call(only, sym::WHEN));
        let mut patterns: Vec<_> = nodes.children(guarded.map_or(head, |[when]| when)).collect();
        let guard = guarded.and_then(|_| patterns.pop());
        (patterns, guard)
    }

    pub(super) fn arms(
        &mut self,
        list: NodeId,
        kind: Option<&'static str>,
        closer: Option<Closer>,
    ) {
        for arm in self.nodes.children(list) {
            self.arm(arm, kind, closer.filter(|_| self.nodes.after(arm) == self.nodes.after(list)));
        }
    }

    fn arm(&mut self, arm: NodeId, kind: Option<&'static str>, closer: Option<Closer>) {
        let (head, body) = (arm.next(), self.nodes.after(arm.next()));
        let (patterns, guard) = self.head(head);
        self.open(Type::MatchArm, arm).with_some(Key::Kind, kind);
        if let [pattern] = patterns[..] {
            self.field(Key::Pattern, Some(pattern));
        } else {
            let location = self.location(head);
            self.out.under(Key::Pattern).open(Type::Tuple, location).with(Key::Kind, "arguments");
            patterns.into_iter().for_each(|pattern| self.child(pattern));
            self.out.close();
        }
        self.field(Key::Guard, guard);
        self.body(body, closer);
        self.close(arm);
    }

    /// The pairs of a `try`, if each is a section of one and comes once.
    pub(super) fn try_sections(&self, block: NodeId) -> Option<[Option<NodeId>; 5]> {
        let mut sections = [None; 5];
        for (key, pair) in self.keywords(block)? {
            let index = TRY_SECTIONS.iter().position(|&name| name == self.spelling(key))?;
            let has_shape = self.is_arms(value_of(pair)) == !matches!(key, sym::DO | sym::AFTER);
            (has_shape && sections[index].replace(pair).is_none()).then_some(())?;
        }
        sections[0].map(|_| sections)
    }

    /// An implicit one is the body of the function `id`.
    pub(super) fn exception_handling(
        &mut self,
        id: NodeId,
        block: NodeId,
        is_implicit: bool,
    ) -> Option<()> {
        let sections = self.try_sections(block)?;
        let [Some(body), rescued, caught, otherwise, finally] = sections else { return None };
        let keys = self.keywords(block)?.into_iter().map(|(key, _)| Value::Atom(key));
        let order = (!sections.iter().flatten().is_sorted()).then(|| self.out.list(keys));
        self.open(Type::ExceptionHandling, if is_implicit { block } else { id })
            .with_some(Key::Form, is_implicit.then_some("implicit"))
            .with_some(Key::Order, order);
        self.open(Type::Block, value_of(body));
        self.body(value_of(body), self.closer(id, body));
        self.out.close().term(Type::Group);
        for (pair, kind) in [(rescued, None), (caught, Some("catch"))] {
            pair.into_iter()
                .for_each(|pair| self.arms(value_of(pair), kind, self.closer(id, pair)));
        }
        self.out.close();
        for arm in otherwise.into_iter().flat_map(|pair| self.nodes.children(value_of(pair))) {
            self.out.under(Key::Else);
            self.arm(arm, None, None);
        }
        match finally {
            Some(pair) => self.branch(value_of(pair), self.closer(id, pair)),
            None => self.absent(),
        }
        self.close(if is_implicit { block } else { id });
        Some(())
    }

    pub(super) fn ending<'e>(&self, arguments: &'e [NodeId]) -> Option<Ending<'e>> {
        let (&last, clauses) = arguments.split_last()?;
        let options = self.keywords(last)?;
        let earlier = clauses.split_last().filter(|_| self.only_do(last).is_some());
        let ending =
            match earlier.and_then(|(&list, clauses)| Some((self.keywords(list)?, clauses))) {
                Some((earlier, clauses)) => {
                    Ending { clauses, options: [earlier, options].concat(), is_joined: false }
                }
                None => Ending { clauses, is_joined: options.len() > 1, options },
            };
        let keys: FxHashSet<_> = ending.options.iter().map(|&(key, _)| key).collect();
        (keys.len() == ending.options.len() && keys.contains(&sym::DO)).then_some(ending)
    }

    /// The keys in their order, unless that is the order of `usual` with a `do` block after it.
    pub(super) fn order(&mut self, ending: &Ending, usual: &[Key]) -> Option<Option<Value>> {
        let keys = ending
            .options
            .iter()
            .map(|&(key, _)| key)
            .filter(|&key| ending.is_joined || key != sym::DO);
        let place = |key| usual.iter().position(|usual| usual.spelling() == self.spelling(key));
        let places: Vec<_> =
            keys.clone().filter(|&key| key != sym::DO).map(place).collect::<Option<_>>()?;
        Some(
            (ending.is_joined || !places.is_sorted()).then(|| self.out.list(keys.map(Value::Atom))),
        )
    }

    /// Writes the options as fields, and gives the pair of the `do`.
    pub(super) fn options(&mut self, ending: &Ending, usual: &[Key]) -> Option<NodeId> {
        let pair = |this: &Self, name| {
            ending
                .options
                .iter()
                .find(|&&(key, _)| this.spelling(key) == name)
                .map(|&(_, pair)| pair)
        };
        usual.iter().for_each(|&key| self.field(key, pair(self, key.spelling()).map(value_of)));
        pair(self, "do")
    }

    pub(super) fn comprehension(&mut self, id: NodeId, arguments: &[NodeId]) -> Option<()> {
        const OPTIONS: [Key; 3] = [Key::Into, Key::Uniq, Key::Reduce];
        let ending = self.ending(arguments)?;
        let order = self.order(&ending, &OPTIONS)?;
        self.open(Type::Comprehension, id).with_some(Key::Order, order);
        let body = self.options(&ending, &OPTIONS)?;
        self.branch(value_of(body), self.closer(id, body));
        for &clause in ending.clauses {
            if self.generator(clause).is_none() {
                self.open(Type::Filter, clause);
                self.close_with(clause, [clause]);
            }
        }
        self.close(id);
        Some(())
    }

    fn guarded(&self, pattern: NodeId) -> (NodeId, Option<NodeId>) {
        self.nodes
            .call(pattern, sym::WHEN)
            .map_or((pattern, None), |[pattern, guard]| (pattern, Some(guard)))
    }

    fn generator(&mut self, id: NodeId) -> Option<()> {
        let nodes = self.nodes;
        if let Some([pattern, items]) = nodes.call(id, sym::GENERATOR) {
            let (pattern, guard) = self.guarded(pattern);
            self.open(Type::Generator, id);
            self.field(Key::Guard, guard);
            self.close_with(id, [pattern, items]);
            return Some(());
        }
        let mut parts: Vec<_> =
            nodes.children(id).filter(|_| nodes.is_call(id, sym::BITS)).collect();
        let [last, bits] = nodes.call(parts.pop()?, sym::GENERATOR)?;
        parts.push(last);
        let segments = self.segments(&parts)?;
        self.open(Type::Generator, id).with(Key::Kind, "bits");
        self.open_segments(id, segments);
        self.out.close();
        self.close_with(id, [bits]);
        Some(())
    }

    /// One match for each `<-`, whose other arms are those of `else`.
    pub(super) fn lowered_with(&mut self, id: NodeId, arguments: &[NodeId]) -> Option<()> {
        let (nodes, (&block, clauses)) = (self.nodes, arguments.split_last()?);
        let (body, otherwise) = match self.keywords(block)?[..] {
            [(sym::DO, body)] => (body, None),
            [(sym::DO, body), (sym::ELSE, arms)] if self.is_arms(value_of(arms)) => {
                (body, Some(value_of(arms)))
            }
            _ => return None,
        };
        let is_match = |clause: &NodeId| nodes.call::<2>(*clause, sym::GENERATOR).is_some();
        // What a clause before the first `<-` binds must not get out.
        let opens_with_match = clauses.first().is_some_and(is_match);
        self.open(Type::PatternMatch, id);
        if !opens_with_match {
            self.out.open(Type::Literal, NOWHERE).with(Key::Subtype, "null").value("nil").close();
            self.out.open(Type::MatchArm, NOWHERE).under(Key::Pattern).term(Type::Wildcard).close();
        }
        otherwise.into_iter().for_each(|arms| self.hide_from(arms, id, block));
        for (index, &clause) in clauses.iter().enumerate() {
            let Some([pattern, value]) = nodes.call(clause, sym::GENERATOR) else {
                self.body(clause, None);
                continue;
            };
            if index > 0 {
                self.open(Type::PatternMatch, clause);
            }
            let (pattern, guard) = self.guarded(pattern);
            self.child(value);
            self.open(Type::MatchArm, clause);
            self.field(Key::Pattern, Some(pattern));
            self.field(Key::Guard, guard);
        }
        self.body(value_of(body), self.closer(id, body));
        for (index, &clause) in
            clauses.iter().enumerate().rev().filter(|(_, clause)| is_match(clause))
        {
            self.close(clause);
            match otherwise {
                Some(arms) => self.arms(arms, None, None),
                None => self.pass_on(),
            }
            if index > 0 {
                self.out.close();
            }
        }
        if !opens_with_match {
            self.out.close();
        }
        self.close(id);
        Some(())
    }

    /// `other -> other`
    fn pass_on(&mut self) {
        let other = self.name("other");
        self.out.open(Type::MatchArm, NOWHERE).under(Key::Pattern);
        self.out.open(Type::Variable, NOWHERE).value(other).close();
        self.out.open(Type::Variable, NOWHERE).value(other).close().close();
    }

    /// The `else` of a `with` moves inside its clauses, whose variables it must still not see.
    fn hide_from(&mut self, arms: NodeId, with: NodeId, block: NodeId) {
        let (nodes, bindings) = (self.nodes, self.bindings);
        let variables =
            |root| nodes.span(root).map(NodeId::new).filter(|&id| bindings[id].is_variable());
        let is_outer =
            |&id: &NodeId| bindings[id].declaration().is_none_or(|at| !nodes.holds(arms, at));
        let needed: FxHashSet<_> =
            variables(arms).filter(is_outer).map(|id| local_name(nodes.kind(id))).collect();
        for id in variables(with).filter(|&id| needed.contains(&local_name(nodes.kind(id)))) {
            if let Binding::Variable(at) = bindings[id]
                && (with..block).contains(&at)
            {
                self.hygiene.insert(id, at.index() as u32);
            }
        }
    }
}
