//! An index as bytes, in parts that can be written and read on all cores. They hold no source.

use crate::exact::Exact;
use crate::maximal::Selection;
use crate::near::Near;
use crate::searches::Searches;
use crate::span::FileId;
use crate::{File, Index, Options};
use postcard::{from_bytes, to_stdvec};
use rustc_hash::FxHashMap;

/// Those before the files, each of which is a part too.
const SHARED_PARTS: usize = 3;

pub struct Part(Content);

enum Content {
    Near(Near),
    Exact(Exact),
    Rest((Options, FxHashMap<String, FileId>, Selection)),
    File(Option<File>),
}

impl Part {
    pub fn decode(number: usize, bytes: &[u8]) -> Option<Self> {
        let content = match number {
            0 => from_bytes(bytes).map(Content::Near),
            1 => from_bytes(bytes).map(Content::Exact),
            2 => from_bytes(bytes).map(Content::Rest),
            _ => from_bytes(bytes).map(Content::File),
        };
        content.ok().map(Self)
    }
}

impl Index {
    pub fn part_count(&self) -> usize {
        SHARED_PARTS + self.files.len()
    }

    pub fn encode_part(&self, number: usize) -> Vec<u8> {
        let bytes = match number {
            0 => to_stdvec(&self.searches.near),
            1 => to_stdvec(&self.searches.exact),
            2 => to_stdvec(&(&self.options, &self.ids, &self.searches.selection)),
            _ => to_stdvec(&self.files[number - SHARED_PARTS]),
        };
        bytes.expect("every sequence has a length")
    }

    /// None unless `parts` are all there, in order. Its files need [`Index::restore`].
    pub fn of_parts(parts: impl Iterator<Item = Part>) -> Option<Self> {
        let mut parts = parts.map(|Part(content)| content);
        let (Content::Near(near), Content::Exact(exact), Content::Rest((options, ids, selection))) =
            (parts.next()?, parts.next()?, parts.next()?)
        else {
            return None;
        };
        let files =
            parts.map(|part| if let Content::File(file) = part { Some(file) } else { None });
        let files = files.collect::<Option<Vec<_>>>().filter(|files| files.len() == ids.len())?;
        let searches = Searches { exact, near, selection };
        Some(Self { options, ids, files, searches })
    }
}
