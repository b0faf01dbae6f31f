//! The bytes of a project that some fragments cover.

use crate::Fragment;
use crate::span::FileId;
use homolog_core::source::ByteRange;
use std::collections::BTreeMap;

/// Disjoint stretches, each as its end under its file and its start.
#[derive(Default)]
pub struct Coverage(BTreeMap<(FileId, u32), u32>);

impl Coverage {
    /// The start and the end of each stretch that overlaps `bytes`.
    fn overlapping(&self, file: FileId, bytes: ByteRange) -> impl Iterator<Item = (u32, u32)> {
        let earlier = self.0.range((file, 0)..(file, bytes.end)).rev();
        earlier
            .map(|(&(_, start), &end)| (start, end))
            .take_while(move |&(_, end)| end > bytes.start)
    }

    /// How many bytes of `fragment` are covered.
    pub fn covered(&self, fragment: &Fragment) -> u32 {
        let bytes = fragment.bytes;
        self.overlapping(fragment.span.file, bytes)
            .map(|(start, end)| end.min(bytes.end) - start.max(bytes.start))
            .sum()
    }

    pub fn holds_all(&self, file: FileId, bytes: ByteRange) -> bool {
        self.overlapping(file, bytes).any(|(start, end)| start <= bytes.start && bytes.end <= end)
    }

    /// Whether three quarters of `fragment` are covered.
    pub fn holds(&self, fragment: &Fragment) -> bool {
        4 * self.covered(fragment) >= 3 * (fragment.bytes.end - fragment.bytes.start)
    }
}

impl<'f> Extend<&'f Fragment> for Coverage {
    fn extend<I: IntoIterator<Item = &'f Fragment>>(&mut self, fragments: I) {
        for fragment in fragments {
            let (file, mut joined) = (fragment.span.file, fragment.bytes);
            for (start, end) in self.overlapping(file, joined).collect::<Vec<_>>() {
                self.0.remove(&(file, start));
                (joined.start, joined.end) = (joined.start.min(start), joined.end.max(end));
            }
            self.0.insert((file, joined.start), joined.end);
        }
    }
}

impl<'f> FromIterator<&'f Fragment> for Coverage {
    fn from_iter<I: IntoIterator<Item = &'f Fragment>>(fragments: I) -> Self {
        let mut coverage = Self::default();
        coverage.extend(fragments);
        coverage
    }
}
