//! Drift: a change has edited one copy and not the others, or has forgotten one place of a rename.
//!
//! It starts from the edits and not from the families, since the copies of a mended line are often
//! too small, too unlike or of too little worth to be a clone.

mod alignment;
mod change;
mod names;
mod notice;
mod patch;
mod project;
mod siblings;
mod signs;
mod unrenamed;
mod versions;

pub use notice::{Drift, Patched, Reason, Stretch};
pub use versions::Versions;

use crate::words::{Edit, Script};
use change::{Change, Hunk};
use project::Project;
use rayon::prelude::*;
use siblings::Search;
use signs::Need;
use std::ops::Range;
use std::sync::Arc;

/// `scripts` must be in the order of their names. Each of `changes` has a script of its own.
fn find(scripts: &[Arc<Script>], changes: &[Change]) -> Vec<Drift> {
    let hunks: Vec<Vec<Hunk>> = changes.par_iter().map(Change::hunks).collect();
    let pieces: Vec<_> = changes
        .iter()
        .flat_map(|it| unrenamed::pieces(it).into_iter().map(move |piece| (it, piece)))
        .collect();
    let of_hunks = changes.iter().zip(&hunks).flat_map(|(change, hunks)| {
        let words = |it: &Hunk| {
            [
                &change.old.words[siblings::surroundings(change, it)],
                &change.new.words[Edit::spanning(&it.edits).new],
            ]
        };
        hunks.iter().flat_map(words).flatten()
    });
    let of_pieces = pieces.iter().flat_map(|(change, piece)| &change.new.words[piece.clone()]);
    let project = &Project::new(scripts, changes, of_hunks.chain(of_pieces));

    let size =
        changes.iter().flat_map(|it| it.diff.edits()).map(|it| it.old.len() + it.new.len()).sum();
    let of_file = |(change, hunks): (&Change, &Vec<Hunk>)| {
        let search = |hunk| {
            (
                hunk,
                Search { project, change, hunk }.siblings(&Need::of(project, change, hunk, size)),
            )
        };
        notice::of_edits(scripts, change, hunks.par_iter().map(search).collect())
    };
    let edited = notice::merged(changes.par_iter().zip(&hunks).flat_map_iter(of_file).collect());
    let of_piece = |(change, piece): (&Change, Range<usize>)| {
        Some(notice::of_oversight(&change.new, unrenamed::oversight(project, change, piece)?))
    };
    let forgotten: Vec<_> = pieces.into_par_iter().filter_map(of_piece).collect();
    edited.into_iter().chain(forgotten).collect()
}
