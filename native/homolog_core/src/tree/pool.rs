//! The text of a tree: each atom once, and strings borrowed from the caller where possible.

use super::Symbol;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::borrow::Cow;

/// A string or the digits of a big integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bytes(u32);

impl Bytes {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
enum Spelling<'a> {
    Borrowed(&'a str),
    /// A range of the pool's own text.
    Owned(u32, u32),
}

#[derive(Clone, Debug)]
pub struct Pool<'a> {
    spellings: String,
    symbols: Vec<Spelling<'a>>,
    /// Built on first need. Most calls know their atoms apart by term and never look one up.
    by_spelling: Option<FxHashMap<Cow<'a, str>, Symbol>>,
    bytes: Vec<Cow<'a, [u8]>>,
}

impl Default for Pool<'_> {
    fn default() -> Self {
        Self {
            spellings: String::new(),
            symbols: Vec::with_capacity(64),
            by_spelling: None,
            bytes: Vec::new(),
        }
    }
}

impl<'a> Pool<'a> {
    /// For a parser, which looks up every name.
    pub fn indexed(symbols: usize) -> Self {
        let by_spelling = Some(FxHashMap::with_capacity_and_hasher(symbols, FxBuildHasher));
        Self {
            spellings: String::new(),
            symbols: Vec::with_capacity(symbols),
            by_spelling,
            bytes: Vec::new(),
        }
    }

    pub fn intern(&mut self, spelling: &str) -> Symbol {
        let indexed = self.by_spelling.as_ref().and_then(|index| index.get(spelling).copied());
        if let Some(symbol) = indexed.or_else(|| Symbol::known(spelling)) {
            return symbol;
        }
        let mut index = self.by_spelling.take().unwrap_or_else(|| {
            let symbols = (0..self.symbols.len()).map(Symbol::local);
            symbols.map(|symbol| (self.spelling(symbol).to_owned().into(), symbol)).collect()
        });
        let symbol = index.get(spelling).copied().unwrap_or_else(|| {
            let symbol = self.append(spelling);
            index.insert(spelling.to_owned().into(), symbol);
            symbol
        });
        self.by_spelling = Some(index);
        symbol
    }

    /// [`Self::intern`] without a copy, and in one lookup: a known symbol joins the index too.
    pub fn symbol(&mut self, spelling: &'a str) -> Symbol {
        let Some(index) = &mut self.by_spelling else { return self.intern(spelling) };
        *index.entry(spelling.into()).or_insert_with(|| {
            Symbol::known(spelling).unwrap_or_else(|| {
                self.symbols.push(Spelling::Borrowed(spelling));
                Symbol::local(self.symbols.len() - 1)
            })
        })
    }

    /// [`Self::intern`] for a spelling that is not a known symbol and was not passed here before.
    #[inline]
    pub fn intern_distinct(&mut self, spelling: &'a str) -> Symbol {
        if self.by_spelling.is_some() {
            return self.intern(spelling);
        }
        self.symbols.push(Spelling::Borrowed(spelling));
        Symbol::local(self.symbols.len() - 1)
    }

    fn append(&mut self, spelling: &str) -> Symbol {
        let start = self.spellings.len();
        self.spellings.push_str(spelling);
        self.symbols.push(Spelling::Owned(start as u32, self.spellings.len() as u32));
        Symbol::local(self.symbols.len() - 1)
    }

    #[inline]
    pub fn spelling(&self, symbol: Symbol) -> &str {
        match symbol.local_index().map(|index| self.symbols[index]) {
            Some(Spelling::Borrowed(spelling)) => spelling,
            Some(Spelling::Owned(start, end)) => &self.spellings[start as usize..end as usize],
            None => Symbol::KNOWN[symbol.index()],
        }
    }

    /// The symbols of this tree beyond the known ones.
    pub fn local_symbols(&self) -> usize {
        self.symbols.len()
    }

    /// The same pool, free of what it borrowed.
    pub fn into_owned(self) -> Pool<'static> {
        let mut owned = Pool::default();
        for index in 0..self.symbols.len() {
            owned.append(self.spelling(Symbol::local(index)));
        }
        owned.bytes = self.bytes.into_iter().map(|bytes| bytes.into_owned().into()).collect();
        owned
    }

    pub fn add_bytes(&mut self, bytes: impl Into<Cow<'a, [u8]>>) -> Bytes {
        self.bytes.push(bytes.into());
        Bytes(self.bytes.len() as u32 - 1)
    }

    pub fn bytes(&self, bytes: Bytes) -> &[u8] {
        &self.bytes[bytes.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::sym;

    #[test]
    fn a_spelling_has_one_symbol_whichever_way_it_arrives() {
        let mut pool = Pool::default();
        let early = pool.intern_distinct("early");
        let late = pool.intern("late");

        assert_eq!(pool.intern("early"), early);
        assert_eq!(pool.intern_distinct("late"), late);
        assert_eq!(pool.symbol("late"), late);
        assert_eq!(pool.symbol("when"), sym::WHEN);
        assert_eq!(pool.symbol("last"), pool.intern("last"));
        assert_eq!(pool.intern("when"), sym::WHEN);
        assert_eq!((pool.spelling(early), pool.spelling(late)), ("early", "late"));
    }
}
