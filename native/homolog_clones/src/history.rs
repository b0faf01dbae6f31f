//! Follows each of today's copies back through the commits, by its words.
//!
//! A family's id changes with every edit, and it may be no finding for a while. Its copies stay
//! pieces of their files all the time, so it is they that are followed.

use crate::words::{Class, Diff, Edit, Key, Script};
use crate::{Document, Family, Index};
use rustc_hash::FxHashMap;
use std::cell::LazyCell;
use std::ops::Range;
use std::sync::Arc;

/// A copy was there before a commit if this share of its names and values was, in the same place.
const MIN_SHARE_IN_PLACE: f64 = 0.5;
/// The same for code that the commit has removed elsewhere.
const MIN_SHARE_MOVED: f64 = 0.7;

/// What one commit did to one family. Each copy is the number of its fragment.
#[derive(Debug, Default, PartialEq)]
pub struct Event {
    pub id: String,
    pub added: Vec<usize>,
    pub edited: Vec<usize>,
    /// Those that were there before, and were not edited.
    pub unchanged: Vec<usize>,
}

#[derive(Clone)]
struct Track {
    script: Arc<Script>,
    words: Range<usize>,
}

pub struct Tracks {
    /// The id of each family, and where each copy is at the commit reached. None before it was written.
    families: Vec<(String, Vec<Option<Track>>)>,
}

/// A file before a commit, and the diff that leads back to it.
struct Earlier {
    script: Arc<Script>,
    diff: Diff,
}

impl Tracks {
    /// Takes only the families whose files `is_elixir`, since no others have words.
    pub fn of(index: &Index, families: &[Arc<Family>], is_elixir: impl Fn(&str) -> bool) -> Self {
        let mut scripts = FxHashMap::default();
        let mut of_family = |family: &Arc<Family>| {
            let tracks = family.fragments.iter().map(|it| {
                let read = || Arc::new(Script::of(it.document.clone(), &index.options));
                let script: Arc<Script> =
                    Arc::clone(scripts.entry(it.document.name.clone()).or_insert_with(read));
                Some(Track {
                    words: script.word_at(it.bytes.start)..script.word_at(it.bytes.end),
                    script,
                })
            });
            (family.id.clone(), tracks.collect())
        };
        let followed =
            families.iter().filter(|it| it.fragments.iter().all(|it| is_elixir(&it.document.name)));
        Self { families: followed.map(&mut of_family).collect() }
    }

    /// Undoes one commit. `index` must still have the files as they were after it, and `before` has
    /// each file that it changed as it was, or None if it added the file.
    pub fn rewind(
        &mut self,
        index: &Index,
        before: &FxHashMap<String, Option<Arc<Document>>>,
    ) -> Vec<Event> {
        let read = |document: Option<&Arc<Document>>| {
            Arc::new(Script::of(document.cloned().unwrap_or_default(), &index.options))
        };
        let earlier = |later: &Script, name: &str| {
            let script = read(before[name].as_ref());
            Earlier { diff: Diff::of(later, &script), script }
        };
        // Only a copy that has vanished makes it worth reading the files that have no copy.
        let all = LazyCell::new(|| {
            let mut names = Vec::from_iter(before.keys());
            names.sort();
            Vec::from_iter(
                names
                    .into_iter()
                    .map(|it| earlier(&read(index.file(it).map(|it| &it.document)), it)),
            )
        });
        let mut files: FxHashMap<*const Script, (Arc<Script>, Earlier)> = FxHashMap::default();
        let mut events = Vec::new();
        for (id, tracks) in &mut self.families {
            let (mut event, mut vanished) = (Event::default(), Vec::new());
            for (number, slot) in tracks.iter_mut().enumerate() {
                let Some(track) = slot.take_if(|it| before.contains_key(&it.script.document.name))
                else {
                    event.unchanged.extend(slot.is_some().then_some(number));
                    continue;
                };
                let with_earlier =
                    || (track.script.clone(), earlier(&track.script, &track.script.document.name));
                *slot = track.in_place(
                    &files.entry(Arc::as_ptr(&track.script)).or_insert_with(with_earlier).1,
                );
                match slot {
                    Some(old) => event.note(number, &track, old),
                    None => vanished.push((number, track)),
                }
            }
            for (number, track) in vanished {
                let moved = track.moved_from(&all, tracks);
                match &moved {
                    Some(old) => event.note(number, &track, old),
                    None => event.added.push(number),
                }
                tracks[number] = moved;
            }
            if !event.added.is_empty() || !event.edited.is_empty() {
                event.edited.sort_unstable();
                event.unchanged.sort_unstable();
                events.push(Event { id: id.clone(), ..event });
            }
        }
        events
    }
}

impl Event {
    fn note(&mut self, number: usize, later: &Track, earlier: &Track) {
        match later.meaning().eq(earlier.meaning()) {
            true => self.unchanged.push(number),
            false => self.edited.push(number),
        }
    }
}

impl Track {
    fn meaning(&self) -> impl Iterator<Item = Key> {
        self.script.words[self.words.clone()]
            .iter()
            .filter(|it| it.class != Class::Filler)
            .map(|it| it.key)
    }

    fn content(&self) -> impl Iterator<Item = usize> {
        self.words.clone().filter(|&it| self.script.words[it].is_content())
    }

    fn in_place(&self, Earlier { script, diff }: &Earlier) -> Option<Self> {
        let kept = self.content().filter_map(|it| diff.follow(it)).count();
        let mut all = self.words.clone().filter_map(|it| diff.follow(it));
        let start = all.next()?;
        let words = start..all.next_back().unwrap_or(start) + 1;
        (kept as f64 >= MIN_SHARE_IN_PLACE * self.content().count() as f64)
            .then(|| Self { script: script.clone(), words })
    }

    /// The most alike of the code that the commit removed. One place cannot have become two copies.
    fn moved_from(&self, files: &[Earlier], others: &[Option<Self>]) -> Option<Self> {
        let mut wanted: FxHashMap<Key, i32> = FxHashMap::default();
        self.content().for_each(|it| *wanted.entry(self.script.words[it].key).or_default() += 1);
        let least = (MIN_SHARE_MOVED * self.content().count() as f64).ceil().max(1.0) as usize;
        let is_free = |it: &Self| {
            let mut same_file = others
                .iter()
                .flatten()
                .filter(|other| other.script.document.name == it.script.document.name);
            same_file
                .all(|other| other.words.end <= it.words.start || it.words.end <= other.words.start)
        };
        let mut best = None;
        for Earlier { script, diff } in files {
            for removed in
                diff.0.iter().map(|it| Edit::spanning(it).new).filter(|it| it.len() >= least)
            {
                for (shared, words) in windows(script, removed, self.words.len(), wanted.clone()) {
                    let is_better =
                        shared >= least && best.as_ref().is_none_or(|(most, _)| shared > *most);
                    let track =
                        is_better.then(|| Self { script: script.clone(), words }).filter(is_free);
                    best = track.map(|it| (shared, it)).or(best);
                }
            }
        }
        // The words at the ends of a window are not counted, so it is set where its first word fits.
        best.map(|(_, track)| track.aligned_with(self))
    }

    fn aligned_with(mut self, later: &Self) -> Self {
        let first = later.script.words[later.words.start].key;
        let near = self.words.start.saturating_sub(8)..self.words.end.min(self.words.start + 8);
        let starts = near.filter(|&it| self.script.words[it].key == first);
        if let Some(start) = starts.min_by_key(|it| it.abs_diff(self.words.start)) {
            self.words = start..self.script.words.len().min(start + self.words.len());
        }
        self
    }
}

/// Each run of up to `length` of `words`, with how many of the `wanted` words it has.
fn windows(
    script: &Script,
    words: Range<usize>,
    length: usize,
    mut wanted: FxHashMap<Key, i32>,
) -> impl Iterator<Item = (usize, Range<usize>)> {
    let mut shared = 0;
    words.clone().filter_map(move |last| {
        if let Some(count) = wanted.get_mut(&script.words[last].key) {
            shared += usize::from(*count > 0);
            *count -= 1;
        }
        let passed = last.checked_sub(length).filter(|&it| it >= words.start);
        if let Some(count) = passed.and_then(|it| wanted.get_mut(&script.words[it].key)) {
            *count += 1;
            shared -= usize::from(*count > 0);
        }
        let start = passed.map_or(words.start, |it| it + 1);
        (last + 1 - start == length.min(words.len())).then_some((shared, start..last + 1))
    })
}
