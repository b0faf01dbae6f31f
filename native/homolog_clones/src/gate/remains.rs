//! The code that today's files have besides the copies of a family. If an accepted copy is among
//! it, then that copy was neither edited into one of the family's nor moved there.

use super::grains::Grains;
use crate::Family;
use crate::file::File;
use crate::span::Corpus;
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

/// Each part is worked out on first need, since most scans have no changed family.
pub struct Remains<'r> {
    corpus: Corpus<'r>,
    file_of: &'r dyn Fn(&str) -> String,
    files: OnceCell<FxHashMap<String, (&'r File, OnceCell<Grains>)>>,
    /// By the id of the family and the file.
    known: RefCell<FxHashMap<(String, String), Rc<Grains>>>,
}

impl<'r> Remains<'r> {
    pub fn new(corpus: Corpus<'r>, file_of: &'r dyn Fn(&str) -> String) -> Self {
        Self { corpus, file_of, files: OnceCell::new(), known: RefCell::default() }
    }

    pub fn besides(&self, family: &Family, file: &str) -> Rc<Grains> {
        let mut known = self.known.borrow_mut();
        let entry = known.entry((family.id.clone(), file.to_owned()));
        entry.or_insert_with(|| self.work_out(family, file).unwrap_or_default().into()).clone()
    }

    fn work_out(&self, family: &Family, name: &str) -> Option<Grains> {
        let named = |it: &'r File| ((self.file_of)(&it.document.name), (it, OnceCell::new()));
        let files =
            self.files.get_or_init(|| self.corpus.files.iter().flatten().map(named).collect());
        let (file, all) = files.get(name)?;
        let copies = family.fragments.iter().filter(|it| it.document.name == file.document.name);
        let copies: Vec<_> = copies.map(|it| Grains::of_whole(&self.corpus.cut(it.span))).collect();
        Some(all.get_or_init(|| Grains::of_file(file)).without(&Grains::sum(copies.iter())))
    }
}
