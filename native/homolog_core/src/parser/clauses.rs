//! Blocks of statements, and the clauses of `do`, `fn` and parentheses.

use super::cursor::{Class, TokenIndex};
use super::draft::Id;
use super::{Blocks, Form, Parser, require};
use crate::syntax::operators::binary;
use crate::tree::{Kind, sym};

/// What lies between the marks that open and close a block.
enum Body {
    Statements(Id),
    /// A list of `->`.
    Clauses(Id),
}

impl Parser<'_, '_> {
    /// A whole file, or an interpolation.
    pub(super) fn statements(&mut self) -> Option<Id> {
        match self.body(None)? {
            Body::Statements(block) => Some(block),
            Body::Clauses(_) => None,
        }
    }

    pub(super) fn do_block(&mut self, call: Id) -> Option<()> {
        let sections = self.draft.implied(Kind::List, &[]);
        loop {
            let key = self.atom(self.cursor.text);
            let (Body::Statements(value) | Body::Clauses(value)) = self.body(None)?;
            let section = self.draft.implied(Kind::Pair, &[key, value]);
            self.draft.adopt(sections, section);
            if !self.starts_section() {
                break;
            }
        }
        self.draft.adopt(call, sections);
        self.draft.end_at(call, self.cursor.take("end")?);
        Some(())
    }

    fn starts_section(&self) -> bool {
        self.cursor.class == Class::Mark
            && matches!(self.cursor.text, "else" | "after" | "catch" | "rescue")
    }

    pub(super) fn function(&mut self) -> Option<Id> {
        let open = self.cursor.advance();
        let Body::Clauses(function) = self.body(Some(open))? else { return None };
        self.draft.set_kind(function, Kind::Call(sym::FN));
        Some(self.draft.end_at(function, self.cursor.take("end")?))
    }

    pub(super) fn parenthesized(&mut self) -> Option<Id> {
        let open = self.cursor.advance();
        let (body, close) = (self.body(Some(open))?, self.cursor.take(")")?);
        match body {
            Body::Statements(inner) => match self.draft.shape(inner) {
                // What `()` and `(unquote_splicing(x))` are depends on where they stand.
                (Kind::Call(sym::BLOCK), 0 | 1) => None,
                // Versions differ on where `((a; b))` starts.
                (Kind::Call(sym::BLOCK), _) if self.draft.has_end(inner) => None,
                (Kind::Call(sym::BLOCK), _) => Some(self.draft.end_at(inner, close)),
                _ => Some(inner),
            },
            Body::Clauses(list) => Some(self.draft.end_at(list, close)),
        }
    }

    /// With `open`, the result starts at that token, unless it is one statement.
    fn body(&mut self, open: Option<TokenIndex>) -> Option<Body> {
        let mut parent = |kind| match open {
            Some(token) => self.draft.add(kind, token, &[]),
            None => self.draft.implied(kind, &[]),
        };
        let (mut block, clauses) = (parent(Kind::Call(sym::BLOCK)), parent(Kind::List));
        while !self.ends_body() {
            let statement = match self.statement_or_head()? {
                Item::Statement(statement) => statement,
                Item::Head(head) => {
                    self.end_clause(clauses, block)?;
                    let clause =
                        self.draft.add(Kind::Call(sym::ARROW), self.cursor.take("->")?, &[head]);
                    self.draft.adopt(clauses, clause);
                    block = self.draft.implied(Kind::Call(sym::BLOCK), &[]);
                    self.expression(Blocks::Taken)?.id
                }
            };
            self.draft.adopt(block, statement);
            let is_separated = self.cursor.take(";").is_some() || self.cursor.starts_line;
            require(is_separated && !self.cursor.is("->") || self.ends_body())?;
        }
        if self.draft.last_child(clauses).is_none() {
            return Some(Body::Statements(self.simplest(block)));
        }
        self.end_clause(clauses, block)?;
        Some(Body::Clauses(clauses))
    }

    fn ends_body(&self) -> bool {
        match self.cursor.class {
            Class::Mark => matches!(self.cursor.text, "end" | ")" | "}") || self.starts_section(),
            class => class == Class::EndOfText,
        }
    }

    /// Gives `block` to the last clause. None if it has statements before the first one.
    fn end_clause(&mut self, clauses: Id, block: Id) -> Option<()> {
        let Some(clause) = self.draft.last_child(clauses) else {
            return require(self.draft.last_child(block).is_none());
        };
        let body = self.simplest(block);
        self.draft.adopt(clause, body);
        Some(())
    }

    /// The only statement of `block`, unless more are to be spliced in.
    fn simplest(&mut self, block: Id) -> Id {
        let is_whole =
            |&only: &Id| self.draft.shape(only) != (Kind::Call(sym::UNQUOTE_SPLICING), 1);
        let only = self.draft.last_child(block).filter(|_| self.draft.shape(block).1 == 1);
        only.filter(is_whole).unwrap_or(block)
    }

    fn statement_or_head(&mut self) -> Option<Item> {
        if self.cursor.is("->") {
            return Some(Item::Head(self.draft.implied(Kind::List, &[])));
        }
        if self.starts_enclosed_head() {
            return self.enclosed_head().map(Item::Head);
        }
        let first = self.expression(Blocks::Taken)?;
        if !self.cursor.is(",") && !self.cursor.is("->") {
            return Some(Item::Statement(first.id));
        }
        let head = self.draft.implied(Kind::List, &[first.at_most(Form::Closed)?]);
        self.more_parameters(head)?;
        self.with_guard_over_all(head).map(Item::Head)
    }

    fn more_parameters(&mut self, head: Id) -> Option<()> {
        while self.cursor.take_comma() {
            let parameter = self.bare_argument()?.at_most(Form::Closed)?;
            self.draft.adopt(head, parameter);
        }
        Some(())
    }

    /// Turns `[a, b when c]` into `[when(a, b, c)]`.
    fn with_guard_over_all(&mut self, head: Id) -> Option<Id> {
        let last = self.draft.last_child(head)?;
        if self.draft.shape(last) != (Kind::Call(sym::WHEN), 2) {
            return Some(head);
        }
        let (guard, parameter) = (self.draft.disown(last)?, self.draft.disown(last)?);
        self.draft.disown(head);
        self.draft.adopt(head, parameter);
        Some(self.guarded(head, guard))
    }

    fn guarded(&mut self, parameters: Id, guard: Id) -> Id {
        self.draft.set_kind(parameters, Kind::Call(sym::WHEN));
        self.draft.adopt(parameters, guard);
        self.draft.implied(Kind::List, &[parameters])
    }

    /// Whether `()` or `(a, b)` comes, and then an arrow or a guard.
    fn starts_enclosed_head(&self) -> bool {
        let cursor = &self.cursor;
        let close = cursor.token(cursor.index).and_then(|open| open.closed_by);
        close.is_some_and(|close| {
            let has = |mark| {
                (cursor.index + 1..close).any(|index| {
                    cursor.text_at(index) == mark
                        && cursor.token(index).is_some_and(|it| it.inside == Some(cursor.index))
                })
            };
            matches!(cursor.text_at(close + 1), "->" | "when")
                && (close == cursor.index + 1 || has(",") && !has("->"))
        })
    }

    fn enclosed_head(&mut self) -> Option<Id> {
        self.cursor.take("(")?;
        let head = self.draft.implied(Kind::List, &[]);
        if !self.cursor.is(")") {
            let first = self.expression(Blocks::LeftToCaller)?.at_most(Form::Closed)?;
            require(self.draft.shape(first).0 != Kind::Call(sym::WHEN))?;
            self.draft.adopt(head, first);
            self.more_parameters(head)?;
        }
        self.cursor.take(")")?;
        let Some(when) = self.cursor.take("when") else { return Some(head) };
        let guard =
            self.expression_from(binary("when")?.0, Blocks::Taken)?.at_most(Form::Closed)?;
        self.draft.start_at(head, when);
        Some(self.guarded(head, guard))
    }
}

enum Item {
    Statement(Id),
    /// The list on the left of an arrow.
    Head(Id),
}
