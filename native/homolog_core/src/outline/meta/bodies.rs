//! Bodies and branches. A function's last `if`, and an `if` that returns early, are the same:
//! a guard, which the rest of the body follows.

use super::labels::label;
use super::{Builder, Keep, Task};
use crate::meta::validate::is_absent;
use crate::meta::{Key, Type};
use crate::outline::{Key as Label, Sort};
use crate::source::TextRange;
use crate::tree::NodeId;

impl Builder<'_> {
    /// With blocks opened up, and without what is left out. The last comes first.
    fn statements(&self, mut pending: Vec<NodeId>) -> Vec<NodeId> {
        let mut found = Vec::new();
        while let Some(id) = pending.pop() {
            match (self.meta[id].kind, (self.keep)(id)) {
                (_, Keep::Nothing) | (Type::Comment | Type::Plain, _) => {}
                (Type::Block, Keep::All) => pending.extend(self.meta.children(id)),
                _ => found.push(id),
            }
        }
        found
    }

    fn returns(&self, branch: NodeId) -> bool {
        let meta = self.meta;
        let last = match meta[branch].kind {
            Type::Block => {
                meta.children(branch).filter(|&id| meta[id].kind != Type::Comment).last()
            }
            _ => Some(branch),
        };
        last.is_some_and(|id| {
            meta[id].kind == Type::EarlyReturn || meta.text(id, Key::Name) == "raise"
        })
    }

    pub(super) fn body(&mut self, statements: Vec<NodeId>) {
        let (meta, is_last, owner) = (self.meta, self.context.is_last, statements.first().copied());
        let (mut rest, mut items, mut end) =
            (self.statements(statements), Vec::new(), None::<TextRange>);
        while let Some(id) = rest.pop() {
            let is_final = is_last && rest.is_empty();
            let parts = meta
                .exactly(id)
                .filter(|_| meta[id].kind == Type::Conditional && (self.keep)(id) == Keep::All);
            if let Some(&[inner]) =
                meta.exactly(id).as_ref().filter(|_| is_final && meta[id].kind == Type::EarlyReturn)
                && meta[inner].kind == Type::Conditional
            {
                rest.push(inner);
            } else if let Some([_, _, no]) = parts.filter(|&[_, yes, no]| {
                is_final && !is_absent(meta, no) || is_last && self.returns(yes)
            }) {
                let reach = TextRange { start: meta[id].location.end, ..meta[id].location };
                end = end.or(is_final.then_some(reach));
                items.push((Task::Guard(id), true));
                rest.extend(self.statements(vec![no]));
            } else {
                items.push((
                    end.filter(|_| is_final).map_or(Task::Node(id), |end| Task::Stretched(id, end)),
                    is_final,
                ));
            }
        }
        let owner = owner.unwrap_or(NodeId::ROOT);
        self.add(owner, label("body", ""), Sort::Section, 2);
        if items.len() > 1 {
            self.add(owner, label("block", ""), Sort::Sequence, 1);
            self.origin().location = None;
        }
        items.into_iter().for_each(|(task, is_last)| self.task(task, false, is_last));
    }

    pub(super) fn guard(&mut self, id: NodeId) {
        let (meta, Some([test, yes, no])) = (self.meta, self.meta.exactly(id)) else { return };
        self.add(id, label("guard", ""), Sort::Branch, 3);
        if !is_absent(meta, no) {
            let end = meta[test].location.end.max(meta[yes].location.end);
            self.origin().location = Some(TextRange { end, ..meta[id].location })
                .filter(|it| it.start.line > 0 && it.start < it.end);
        }
        self.operands([test]);
        self.task(Task::Body(vec![yes]), false, true);
    }

    pub(super) fn control(&mut self, id: NodeId, own: Label, children: &[NodeId]) {
        let (meta, is_last) = (self.meta, self.context.is_last);
        let branches = |this: &mut Self, ids: &[NodeId], is_last| {
            ids.iter()
                .filter(|&&id| !is_absent(meta, id))
                .for_each(|&id| this.task(Task::Body(vec![id]), false, is_last))
        };
        match (meta[id].kind, children) {
            (Type::Conditional, [test, rest @ ..]) => {
                self.add(id, own, Sort::Branch, 1);
                self.operands([*test]);
                branches(self, rest, is_last);
            }
            (Type::PatternMatch, [subject, arms @ ..]) => {
                self.add(id, own, Sort::Branch, 3);
                self.operands([*subject]);
                self.task(Task::Body(arms.into()), false, false);
            }
            (Type::MatchArm, _) => {
                self.add(id, label("arm", ""), Sort::Arm, 0);
                meta.fields(id, Key::Pattern)
                    .for_each(|pattern| self.task(Task::Node(pattern), true, false));
                self.fields(id, &[Key::Guard]);
                // The value of a `case` that is not last is seldom returned from within.
                self.task(Task::Body(children.into()), false, true);
            }
            (Type::Loop, [head @ .., body]) => {
                self.add(
                    id,
                    label("loop", if head.len() == 1 { "while" } else { "each" }),
                    Sort::Branch,
                    2,
                );
                head.iter().enumerate().for_each(|(index, &part)| {
                    self.task(Task::Node(part), index + 2 == head.len(), false)
                });
                self.fields(id, &[Key::Init, Key::Step]);
                branches(self, &[*body], false);
                self.fields(id, &[Key::Else]);
            }
            (Type::ExceptionHandling, &[body, handlers, finally]) => {
                self.add(id, own, Sort::Branch, 1);
                branches(self, &[body], is_last);
                self.task(
                    Task::Body(meta.children(handlers).chain(meta.fields(id, Key::Else)).collect()),
                    false,
                    false,
                );
                branches(self, &[finally], false);
            }
            (Type::Container, _) => {
                self.add(id, label("container", ""), Sort::Glue, 0);
                self.task(Task::Body(children.into()), false, false);
            }
            _ => self.body(vec![id]),
        }
    }
}
