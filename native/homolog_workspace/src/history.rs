//! Takes a workspace back through its commits.

use crate::{Batch, Workspace};
use homolog_clones::Extent;
use homolog_clones::history::{Event, Tracks};
use rustc_hash::FxHashMap;

impl Workspace {
    /// The copies of the findings that it has now.
    pub fn tracks(&self) -> Tracks {
        Tracks::of(&self.index, &self.findings.clones(), |name| self.loader.is_elixir(name))
    }

    /// Applies `batch`, which must undo one commit. Gives what that did to the copies, and how
    /// much duplication there was before it.
    pub fn rewind(&mut self, tracks: &mut Tracks, batch: &Batch) -> (Vec<Event>, Extent) {
        // The copies in a file that did not parse wait for an earlier version that does.
        let gone = batch.deleted().map(|name| (name, None));
        let read =
            batch.documents().filter(|(name, it)| it.is_some() && self.loader.is_elixir(name));
        let events = tracks.rewind(&self.index, &FxHashMap::from_iter(read.chain(gone)));
        self.apply(batch, None);
        (events, self.findings.extent(&self.index))
    }
}
