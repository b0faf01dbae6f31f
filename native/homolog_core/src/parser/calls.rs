//! Variables and calls, and all that may follow an operand: dots and square brackets.

use super::cursor::{Class, TokenIndex, can_name_function};
use super::draft::Id;
use super::{Blocks, Expression, Form, Parser, require};
use crate::syntax::Hint;
use crate::tree::{Kind, Symbol, Variable, sym};

impl Parser<'_, '_> {
    /// What starts with a name.
    pub(super) fn local(&mut self, blocks: Blocks) -> Option<Expression> {
        let name = self.pool.symbol(self.cursor.text);
        let token = self.cursor.advance();
        if !self.has_arguments(blocks)? {
            return Some(Expression::closed(self.variable(name, token)));
        }
        let call = self.draft.add(Kind::Call(name), token, &[]);
        self.arguments(call, blocks)
    }

    pub(super) fn variable(&mut self, name: Symbol, token: TokenIndex) -> Id {
        self.draft.add(Kind::Variable(Variable::plain(name)), token, &[])
    }

    pub(super) fn chain(&mut self, mut left: Expression, blocks: Blocks) -> Option<Expression> {
        while left.form == Form::Closed {
            left = if self.cursor.touches("[") {
                Expression::closed(self.access(left.id)?)
            } else if let Some(dot) = self.cursor.take(".") {
                self.after_dot(left.id, dot, blocks)?
            } else {
                break;
            };
        }
        Some(left)
    }

    fn access(&mut self, subject: Id) -> Option<Id> {
        let open = self.cursor.advance();
        let key = if self.cursor.class == Class::Key { self.keywords()? } else { self.element()? };
        let (close, get) = (self.cursor.take("]")?, self.pool.symbol("get"));
        let call = self.implied_call([sym::ACCESS, get], open, &[subject, key]);
        self.draft.end_at(call.callee, close);
        Some(self.draft.end_at(call.id, close))
    }

    /// A call that the parser writes in place of some syntax.
    pub(super) fn implied_call(
        &mut self,
        function: [Symbol; 2],
        token: TokenIndex,
        arguments: &[Id],
    ) -> ImpliedCall {
        let names = function.map(|name| self.draft.implied(Kind::Atom(name), &[]));
        let callee = self.draft.add(Kind::Call(sym::DOT), token, &names);
        let id = self.draft.add(Kind::Apply, token, &[callee]);
        arguments.iter().for_each(|&argument| self.draft.adopt(id, argument));
        ImpliedCall { id, callee }
    }

    fn after_dot(&mut self, left: Id, dot: TokenIndex, blocks: Blocks) -> Option<Expression> {
        if self.cursor.class == Class::Alias {
            return self.longer_alias(left, dot).map(Expression::closed);
        }
        let callee = self.draft.add(Kind::Call(sym::DOT), dot, &[left]);
        if self.cursor.touches("(") {
            let call = self.draft.add(Kind::Apply, dot, &[callee]);
            return self.arguments(call, blocks);
        }
        if self.cursor.touches("{") {
            let name = self.draft.implied(Kind::Atom(sym::TUPLE), &[]);
            self.draft.adopt(callee, name);
            let call = self.draft.add(Kind::Apply, dot, &[callee]);
            self.cursor.advance();
            return self.elements(call, "}").map(Expression::closed);
        }
        require(self.names_remote_function())?;
        let name = self.draft.implied(Kind::Atom(self.pool.symbol(self.cursor.text)), &[]);
        self.draft.adopt(callee, name);
        let call = self.draft.add(Kind::Apply, self.cursor.advance(), &[callee]);
        if self.has_arguments(blocks)? {
            self.arguments(call, blocks)
        } else {
            Some(Expression::closed(self.draft.hint(call, Hint::NoParentheses)))
        }
    }

    /// After a dot, no word is reserved.
    fn names_remote_function(&self) -> bool {
        let text = self.cursor.text;
        match self.cursor.class {
            Class::Name | Class::OperatorAsName => true,
            Class::Mark | Class::Atom if text.as_bytes()[0].is_ascii_lowercase() => true,
            Class::Mark => can_name_function(text) && self.cursor.following().starts_with(b"("),
            _ => false,
        }
    }

    fn longer_alias(&mut self, left: Id, dot: TokenIndex) -> Option<Id> {
        let alias = match self.draft.shape(left).0 {
            Kind::Call(sym::ALIASES) => left,
            Kind::Variable(_) | Kind::Call(sym::UNQUOTE | sym::AT) => {
                self.draft.add(Kind::Call(sym::ALIASES), dot, &[left])
            }
            _ => return None,
        };
        Some(self.add_segment(alias))
    }

    pub(super) fn add_segment(&mut self, alias: Id) -> Id {
        let segment = self.draft.implied(Kind::Atom(self.pool.symbol(self.cursor.text)), &[]);
        self.draft.adopt(alias, segment);
        self.draft.end_at(alias, self.cursor.advance())
    }

    /// Whether the name just passed is called. None where versions disagree.
    fn has_arguments(&self, blocks: Blocks) -> Option<bool> {
        let cursor = &self.cursor;
        Some(match (cursor.class, cursor.text) {
            _ if cursor.starts_line => false,
            (Class::Mark, "do") => blocks == Blocks::Taken,
            _ if !cursor.is_spaced => cursor.is("("),
            (Class::Mark, "+" | "-") => match cursor.following().first()? {
                b' ' | b'\t' | b'\n' => false,
                next => next.is_ascii_alphanumeric().then_some(true)?,
            },
            (Class::Mark, "not") => cursor.text_at(cursor.index + 1) != "in",
            (Class::Mark, mark) => matches!(
                mark,
                "(" | "[" | "{" | "<<" | "%" | "%{" | "fn" | "&" | "@" | "!" | "^" | "~~~"
            ),
            (class, _) => class != Class::EndOfText,
        })
    }

    fn arguments(&mut self, mut call: Id, blocks: Blocks) -> Option<Expression> {
        let mut form = Form::Closed;
        if self.cursor.touches("(") {
            self.enclosed_arguments(call)?;
            if self.cursor.touches("(") {
                call = self.draft.implied(Kind::Apply, &[call]);
                self.enclosed_arguments(call)?;
            }
        } else if !self.cursor.is("do") {
            form = self.bare_arguments(call)?;
        }
        if blocks == Blocks::Taken && self.cursor.is("do") {
            self.do_block(call)?;
            form = Form::WithBlock;
        }
        Some(Expression { id: call, form })
    }

    fn enclosed_arguments(&mut self, call: Id) -> Option<Id> {
        self.cursor.advance();
        let mut loosest = Form::WithCommas;
        let mut has_more = !self.cursor.is(")");
        while has_more {
            let argument = if self.cursor.class == Class::Key {
                self.keywords()?
            } else {
                self.expression(Blocks::Taken)?.at_most(loosest)?
            };
            self.draft.adopt(call, argument);
            (loosest, has_more) = (Form::WithBlock, self.cursor.take_comma());
        }
        Some(self.draft.end_at(call, self.cursor.take(")")?))
    }

    fn bare_arguments(&mut self, call: Id) -> Option<Form> {
        let first = self.bare_argument()?;
        self.draft.adopt(call, first.id);
        let mut form = first.form;
        while self.cursor.take_comma() {
            let next = self.bare_argument()?.at_most(Form::Closed)?;
            self.draft.adopt(call, next);
            form = Form::WithCommas;
        }
        Some(form)
    }

    pub(super) fn bare_argument(&mut self) -> Option<Expression> {
        match self.cursor.class {
            Class::Key => self.bare_keywords().map(Expression::closed),
            _ => self.expression(Blocks::LeftToCaller),
        }
    }
}

pub(super) struct ImpliedCall {
    pub id: Id,
    callee: Id,
}
