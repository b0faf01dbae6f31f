//! Branches, `try`, comprehensions and loops.

use super::{Converted, Converter, Task};
use crate::meta::elixir::TRY_SECTIONS;
use crate::meta::validate::is_absent;
use crate::meta::{Key, Type};
use crate::tree::{Kind, NodeId};

impl<'c> Converter<'c> {
    pub(super) fn order(&self, id: NodeId) -> Vec<&'c str> {
        let meta = self.meta;
        let items = meta.get(id, Key::Order).map_or(&[][..], |order| meta.items(order));
        items.iter().filter_map(|&(_, item)| meta.atom(item)).collect()
    }

    fn section(&mut self, key: &str, body: NodeId, is_last: bool) {
        self.out.keyword(key);
        self.statements(&[body], is_last);
        self.out.close();
    }

    /// `[do: ...]`, and the end of the call.
    pub(super) fn close_with_block(&mut self, write: impl FnOnce(&mut Self)) {
        self.out.open(Kind::List);
        self.out.keyword("do");
        write(self);
        (0..3).for_each(|_| self.out.close());
    }

    pub(super) fn conditional(&mut self, id: NodeId, is_last: bool) {
        let (meta, form) = (self.meta, self.meta.word(id, Key::Form));
        let Some([mut test, yes, no]) = meta.exactly(id) else { return };
        if form.starts_with("cond") {
            self.out.call("cond");
            return self.close_with_block(|this| this.cond_clauses(id, is_last));
        }
        let is_negation = self.is(test, Type::UnaryOp) && meta.word(test, Key::Operator) == "not";
        match meta.exactly(test).filter(|_| form == "unless" && is_negation) {
            Some([negated]) => {
                self.out.call("unless");
                self.annotate(test);
                test = negated;
            }
            None => self.out.call("if"),
        }
        self.child(test);
        self.out.open(Kind::List);
        self.section("do", yes, is_last);
        if !is_absent(meta, no) {
            self.section("else", no, is_last);
        }
        (0..2).for_each(|_| self.out.close());
    }

    fn cond_clauses(&mut self, first: NodeId, is_last: bool) {
        let (meta, mut next) = (self.meta, first);
        self.out.open(Kind::List);
        while !is_absent(meta, next) {
            let goes_on = next == first
                || self.is(next, Type::Conditional) && meta.word(next, Key::Form) == "cond_clause";
            let clause = meta.exactly(next).filter(|_| goes_on);
            if goes_on && next != first {
                self.annotate(next);
            }
            self.out.call("->");
            self.out.open(Kind::List);
            match clause {
                Some([test, _, _]) => self.child(test),
                None => self.out.atom("true"),
            }
            self.out.close();
            self.statements(&[clause.map_or(next, |[_, body, _]| body)], is_last);
            self.out.close();
            let Some([_, _, rest]) = clause else { break };
            next = rest;
        }
        self.out.close();
    }

    pub(super) fn arms(&mut self, arms: impl Iterator<Item = NodeId>, is_last: bool) {
        arms.for_each(|id| self.out.task(Task { id, is_last }));
    }

    fn arm_list(&mut self, arms: impl Iterator<Item = NodeId>, is_last: bool) {
        self.out.open(Kind::List);
        self.arms(arms, is_last);
        self.out.close();
    }

    pub(super) fn case(&mut self, id: NodeId, is_last: bool) {
        let mut children = self.meta.children(id);
        self.out.call("case");
        children.next().into_iter().for_each(|subject| self.child(subject));
        self.close_with_block(|this| this.arm_list(children, is_last));
    }

    /// Writes `patterns`, inside a `when` if there is a guard.
    pub(super) fn guarded<T>(
        &mut self,
        guard: Option<NodeId>,
        patterns: impl FnOnce(&mut Self) -> T,
    ) -> T {
        guard.into_iter().for_each(|_| self.out.call("when"));
        let written = patterns(self);
        guard.into_iter().for_each(|guard| self.close_with([guard]));
        written
    }

    pub(super) fn head<T>(
        &mut self,
        guard: Option<NodeId>,
        patterns: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.out.open(Kind::List);
        let written = self.guarded(guard, patterns);
        self.out.close();
        written
    }

    pub(super) fn arm(&mut self, id: NodeId, is_last: bool) {
        let meta = self.meta;
        self.out.call("->");
        self.head(meta.field(id, Key::Guard), |this| {
            for pattern in meta.fields(id, Key::Pattern) {
                if this.is(pattern, Type::Tuple) && meta.word(pattern, Key::Kind) == "arguments" {
                    meta.children(pattern).for_each(|argument| this.child(argument));
                } else {
                    this.child(pattern);
                }
            }
        });
        self.body(id, is_last);
        self.out.close();
    }

    pub(super) fn try_sections(&mut self, id: NodeId, is_last: bool) {
        let (meta, order) = (self.meta, self.order(id));
        let Some([body, handlers, finally]) = meta.exactly(id) else { return };
        let mut keys = TRY_SECTIONS;
        keys.sort_by_key(|key| {
            order.iter().position(|hinted| hinted == key).unwrap_or(order.len())
        });
        self.out.open(Kind::List);
        for key in keys {
            let is_wanted = |&arm: &NodeId| {
                key == "else" || (meta.word(arm, Key::Kind) == "catch") == (key == "catch")
            };
            let arms: Vec<_> = match key {
                "do" => {
                    self.section(key, body, is_last);
                    continue;
                }
                "after" if is_absent(meta, finally) => continue,
                "after" => {
                    self.section(key, finally, false);
                    continue;
                }
                "else" => meta.fields(id, Key::Else).collect(),
                _ => meta.children(handlers).filter(is_wanted).collect(),
            };
            if !arms.is_empty() {
                self.out.keyword(key);
                self.arm_list(arms.into_iter(), is_last);
                self.out.close();
            }
        }
        self.out.close();
    }

    /// The options of `id` and its `do`, as one list or as two, and the end of the call.
    pub(super) fn close_with_options(&mut self, id: NodeId, usual: &[Key], body: &[NodeId]) {
        let (meta, order) = (self.meta, self.order(id));
        let options =
            usual.iter().filter_map(|&key| Some((key.spelling(), Some(meta.field(id, key)?))));
        let mut entries: Vec<_> = options.chain([("do", None)]).collect();
        entries.sort_by_key(|(key, _)| {
            order.iter().position(|hinted| hinted == key).unwrap_or(order.len())
        });
        self.out.open(Kind::List);
        for (index, (key, value)) in entries.into_iter().enumerate() {
            if value.is_none() && index > 0 && !order.contains(&"do") {
                self.out.close();
                self.out.open(Kind::List);
            }
            self.out.keyword(key);
            match value {
                Some(value) => self.child(value),
                None => self.statements(body, false),
            }
            self.out.close();
        }
        (0..2).for_each(|_| self.out.close());
    }

    pub(super) fn comprehension(&mut self, id: NodeId) {
        let children: Vec<_> = self.meta.children(id).collect();
        self.out.call("for");
        children[1..].iter().for_each(|&clause| self.child(clause));
        self.close_with_options(id, &[Key::Into, Key::Uniq, Key::Reduce], &children[..1]);
    }

    pub(super) fn generator(&mut self, id: NodeId) {
        let meta = self.meta;
        let Some([pattern, items]) = meta.exactly(id) else { return };
        let is_bits = meta.word(id, Key::Kind) == "bits" && self.is(pattern, Type::Literal);
        let segments: Vec<_> = meta.children(pattern).filter(|_| is_bits).collect();
        if let Some((&last, earlier)) = segments.split_last() {
            self.out.call("<<>>");
            earlier.iter().for_each(|&segment| self.child(segment));
            self.call("<-", [last, items]);
            return self.out.close();
        }
        self.out.call("<-");
        self.guarded(meta.field(id, Key::Guard), |this| this.child(pattern));
        self.close_with([items]);
    }

    pub(super) fn each(&mut self, id: NodeId) -> Converted {
        let [item, items, body] = self.meta.exactly(id).ok_or("Elixir has no while loop")?;
        self.out.call("for");
        self.call("<-", [item, items]);
        self.close_with_block(|this| this.statements(&[body], false));
        Ok(())
    }
}
