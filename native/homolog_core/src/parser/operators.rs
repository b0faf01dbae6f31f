//! Expressions: operands, and the operators between and before them.

use super::cursor::{Class, TokenIndex};
use super::{Blocks, Expression, Form, MAX_NESTING, Parser, require};
use crate::syntax::operators::{self, CAPTURE, Grouping, LOOSEST, Precedence, UNARY};
use crate::tree::{Kind, sym};

#[derive(Clone, Copy)]
struct Operator<'a> {
    spelling: &'a str,
    token: TokenIndex,
    precedence: Precedence,
    grouping: Grouping,
}

impl Operator<'_> {
    fn binds_before(&self, next: &Self) -> bool {
        self.precedence > next.precedence
            || self.precedence == next.precedence && next.grouping == Grouping::Left
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self, blocks: Blocks) -> Option<Expression> {
        self.expression_from(LOOSEST, blocks)
    }

    /// Stops at an operator that binds less tightly than `loosest`.
    pub(super) fn expression_from(
        &mut self,
        loosest: Precedence,
        blocks: Blocks,
    ) -> Option<Expression> {
        require(self.nesting < MAX_NESTING)?;
        self.nesting += 1;
        let mut waiting: Vec<(Expression, Operator)> = Vec::new();
        let mut right = self.operand(blocks)?;
        while let Some(next) = self.binary_operator().filter(|it| it.precedence >= loosest) {
            while let Some((left, operator)) = waiting.pop_if(|(_, it)| it.binds_before(&next)) {
                right = self.join(left, operator, right)?;
            }
            waiting.push((right, next));
            self.cursor.advance();
            if next.spelling == "not" {
                require(!self.cursor.starts_line)?;
                self.cursor.take("in")?;
            }
            right = if next.spelling == "when" && self.cursor.class == Class::Key {
                Expression { id: self.bare_keywords()?, form: Form::WithCommas }
            } else {
                self.operand(blocks)?
            };
        }
        while let Some((left, operator)) = waiting.pop() {
            right = self.join(left, operator, right)?;
        }
        self.nesting -= 1;
        Some(right)
    }

    fn binary_operator(&self) -> Option<Operator<'a>> {
        require(self.cursor.class == Class::Mark)?;
        let (spelling, token) = (self.cursor.text, self.cursor.index);
        let (precedence, grouping) = operators::binary(match spelling {
            "+" | "-" if self.cursor.starts_line => return None,
            "not" if self.cursor.text_at(token + 1) == "in" => "in",
            "//" => "..//",
            other => other,
        })?;
        Some(Operator { spelling, token, precedence, grouping })
    }

    fn join(&mut self, left: Expression, by: Operator, right: Expression) -> Option<Expression> {
        require((left.form, right.form) != (Form::WithBlock, Form::WithCommas))?;
        let (shape, sides) = (self.draft.shape(left.id), [left.id, right.id]);
        let id = match by.spelling {
            // Elixir regroups `not a in b`, and is about to stop.
            "in" if matches!(shape, (Kind::Call(sym::NOT | sym::BANG), 1)) => return None,
            "not" => {
                let membership = self.draft.add(Kind::Call(sym::IN), by.token, &sides);
                self.draft.add(Kind::Call(sym::NOT), by.token, &[membership])
            }
            "//" => {
                require(shape == (Kind::Call(sym::RANGE), 2))?;
                self.draft.set_kind(left.id, Kind::Call(sym::STEPPED_RANGE));
                self.draft.adopt(left.id, right.id);
                left.id
            }
            other => self.draft.add(Kind::Call(self.pool.intern(other)), by.token, &sides),
        };
        Some(Expression { id, form: left.form.max(right.form) })
    }

    fn operand(&mut self, blocks: Blocks) -> Option<Expression> {
        let spelling = self.cursor.text;
        if self.cursor.class != Class::Mark || !operators::is_unary(spelling) {
            let first = self.primary(blocks)?;
            return self.chain(first, blocks);
        }
        let token = self.cursor.advance();
        let inner = match (spelling, self.cursor.class) {
            ("@", Class::Name) => self.local(blocks)?,
            // Whether `& 1` is `&1` depends on the version.
            ("@", _) | ("&", Class::Number) => return None,
            ("&", _) => self.expression_from(CAPTURE, blocks)?,
            _ => self.expression_from(UNARY, blocks)?,
        };
        // Over a block, a unary operator loses its precedence.
        require(inner.form == Form::Closed || self.binary_operator().is_none())?;
        let id = self.draft.add(Kind::Call(self.pool.intern(spelling)), token, &[inner.id]);
        let applied = Expression { id, ..inner };
        if spelling == "@" { self.chain(applied, blocks) } else { Some(applied) }
    }

    fn primary(&mut self, blocks: Blocks) -> Option<Expression> {
        let id = match (self.cursor.class, self.cursor.text) {
            (Class::Name, _) => return self.local(blocks),
            (Class::Quoted, _) => self.quoted(),
            (Class::Mark, "(") => self.parenthesized(),
            (Class::Mark, "fn") => self.function(),
            (Class::Mark, "[") => self.list(),
            (Class::Mark, "{") => self.tuple(),
            (Class::Mark, "<<") => self.bits(),
            (Class::Mark, "%{") => self.map(),
            (Class::Mark, "%") => self.structure(),
            _ => self.literal(),
        };
        id.map(Expression::closed)
    }
}
