//! Lists, tuples, bit strings, maps, structs and keywords.

use super::cursor::Class;
use super::draft::Id;
use super::{Blocks, Form, Parser, require};
use crate::syntax::Hint;
use crate::syntax::operators::ASSOCIATION;
use crate::tree::{Kind, sym};

impl Parser<'_, '_> {
    pub(super) fn element(&mut self) -> Option<Id> {
        self.expression(Blocks::Taken)?.at_most(Form::WithBlock)
    }

    /// Adds to `parent` what stands between commas, up to `closer` or to a key.
    fn items(&mut self, parent: Id, closer: &str, item: fn(&mut Self) -> Option<Id>) -> Option<()> {
        while !self.cursor.is(closer) && self.cursor.class != Class::Key {
            let child = item(self)?;
            self.draft.adopt(parent, child);
            require(self.cursor.take_comma() || self.cursor.is(closer))?;
        }
        Some(())
    }

    /// The same for pairs of a key and a value, up to `closer`.
    fn pairs(&mut self, parent: Id, closer: &str) -> Option<()> {
        while !self.cursor.is(closer) {
            let pair = self.pair(Self::element)?;
            self.draft.adopt(parent, pair);
            require(self.cursor.take_comma() || self.cursor.is(closer))?;
        }
        Some(())
    }

    fn close(&mut self, parent: Id, closer: &str) -> Option<Id> {
        Some(self.draft.end_at(parent, self.cursor.take(closer)?))
    }

    fn open(&mut self, kind: Kind) -> Id {
        self.draft.add(kind, self.cursor.advance(), &[])
    }

    pub(super) fn elements(&mut self, parent: Id, closer: &str) -> Option<Id> {
        self.items(parent, closer, Self::element)?;
        self.close(parent, closer)
    }

    pub(super) fn list(&mut self) -> Option<Id> {
        let list = self.open(Kind::List);
        self.items(list, "]", Self::element)?;
        self.pairs(list, "]")?;
        self.close(list, "]")
    }

    pub(super) fn bits(&mut self) -> Option<Id> {
        let bits = self.open(Kind::Call(sym::BITS));
        self.elements(bits, ">>")
    }

    pub(super) fn tuple(&mut self) -> Option<Id> {
        let tuple = self.open(Kind::Call(sym::TUPLE));
        self.items(tuple, "}", Self::element)?;
        if self.cursor.class == Class::Key && self.draft.shape(tuple).1 > 0 {
            let keywords = self.draft.implied(Kind::List, &[]);
            self.pairs(keywords, "}")?;
            self.draft.adopt(tuple, keywords);
        }
        if self.draft.shape(tuple).1 == 2 {
            self.draft.set_kind(tuple, Kind::Pair);
        }
        self.close(tuple, "}")
    }

    pub(super) fn structure(&mut self) -> Option<Id> {
        let percent = self.cursor.advance();
        require(!self.cursor.is_spaced && !self.cursor.is("("))?;
        let name = self.expression(Blocks::LeftToCaller)?.id;
        let is_variable = |id| matches!(self.draft.shape(id).0, Kind::Variable(_));
        let is_name = match self.draft.shape(name).0 {
            Kind::Call(sym::PIN | sym::AT) => self.draft.last_child(name).is_some_and(is_variable),
            Kind::Call(sym::UNQUOTE) => self.cursor.text_at(percent + 2) == "(",
            kind => matches!(kind, Kind::Call(sym::ALIASES) | Kind::Variable(_)),
        };
        require(is_name && self.cursor.touches("{"))?;
        let fields = self.map()?;
        Some(self.draft.add(Kind::Call(sym::STRUCT), percent, &[name, fields]))
    }

    pub(super) fn map(&mut self) -> Option<Id> {
        let map = self.open(Kind::Call(sym::MAP));
        let mut entries = map;
        if !self.cursor.is("}") && self.cursor.class != Class::Key {
            let first = self.map_key()?;
            if let Some(bar) = self.cursor.take("|") {
                require(!self.cursor.is("}"))?;
                entries = self.draft.implied(Kind::List, &[]);
                let update = self.draft.add(Kind::Call(sym::BAR), bar, &[first, entries]);
                self.draft.adopt(map, update);
            } else {
                let entry = self.association(first)?;
                self.draft.adopt(map, entry);
                require(self.cursor.take_comma() || self.cursor.is("}"))?;
            }
        }
        self.items(entries, "}", |parser| {
            let key = parser.map_key()?;
            parser.association(key)
        })?;
        self.pairs(entries, "}")?;
        self.close(map, "}")
    }

    fn map_key(&mut self) -> Option<Id> {
        let is_splice = self.cursor.text == "unquote_splicing";
        let key = self.expression_from(ASSOCIATION, Blocks::Taken)?;
        let is_alone = is_splice
            && key.form == Form::Closed
            && self.draft.shape(key.id) == (Kind::Call(sym::UNQUOTE_SPLICING), 1)
            && self.cursor.text_at(self.cursor.index - 1) == ")";
        require(is_alone || self.cursor.is("=>") || self.cursor.is("|"))?;
        key.at_most(Form::WithBlock)
    }

    fn association(&mut self, key: Id) -> Option<Id> {
        if self.cursor.take("=>").is_none() {
            return Some(key);
        }
        let value = self.element()?;
        Some(self.draft.implied(Kind::Pair, &[key, value]))
    }

    /// Those that end the arguments in parentheses.
    pub(super) fn keywords(&mut self) -> Option<Id> {
        self.keywords_of(Self::element)
    }

    /// Those that end the arguments without parentheses.
    pub(super) fn bare_keywords(&mut self) -> Option<Id> {
        self.keywords_of(|parser| parser.expression(Blocks::LeftToCaller)?.at_most(Form::Closed))
    }

    fn keywords_of(&mut self, value: fn(&mut Self) -> Option<Id>) -> Option<Id> {
        let list = self.draft.implied(Kind::List, &[]);
        loop {
            let pair = self.pair(value)?;
            self.draft.adopt(list, pair);
            if !self.cursor.take_comma() {
                return Some(list);
            }
        }
    }

    fn pair(&mut self, value: fn(&mut Self) -> Option<Id>) -> Option<Id> {
        require(self.cursor.class == Class::Key)?;
        let text = self.cursor.text;
        let key =
            if text.starts_with('"') { self.quoted()? } else { self.atom(&text[..text.len() - 1]) };
        let sides = [self.draft.hint(key, Hint::KeywordKey), value(self)?];
        Some(self.draft.implied(Kind::Pair, &sides))
    }
}
