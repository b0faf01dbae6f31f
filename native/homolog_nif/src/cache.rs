//! Keeps each scanned file on disk, in one entry for its path and its salt, and the last alignments.

use crate::clones::Scanned;
use crate::files::{path_of, read};
use homolog_core::clones::{Alignments, File};
use rustler::{Binary, ResourceArc};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// No source that Homolog reads gives a larger entry.
const MAX_BYTES: u64 = 1 << 30;

const ALIGNMENTS: &str = "alignments";

/// `{folder, salt}`
pub type Cache<'a> = (Binary<'a>, Binary<'a>);

fn entry(folder: &Path, name: &str) -> PathBuf {
    folder.join(&blake3::hash(name.as_bytes()).to_hex()[..32])
}

pub fn load_file(name: &str, text: &str, (folder, salt): (&Path, &[u8])) -> Option<File> {
    File::from_bytes(&read(&entry(folder, name), MAX_BYTES).ok()?, salt, name.into(), text.into())
}

/// A cache that cannot be written only makes the next scan slower.
pub fn store_file(file: &File, (folder, salt): (&Path, &[u8])) -> bool {
    file.to_bytes(salt).is_some_and(|bytes| write(&entry(folder, &file.path), &bytes))
}

#[rustler::nif(schedule = "DirtyIo")]
fn store_cached(file: ResourceArc<Scanned>, cache: Cache) -> bool {
    store_file(&file.0, (&path_of(&cache.0), &cache.1))
}

pub fn load_alignments((folder, salt): Cache) -> Option<Alignments> {
    Alignments::from_bytes(&read(&path_of(&folder).join(ALIGNMENTS), MAX_BYTES).ok()?, &salt)
}

pub fn store_alignments(alignments: &Alignments, (folder, salt): Cache) -> bool {
    let target = path_of(&folder).join(ALIGNMENTS);
    alignments.to_bytes(&salt).is_some_and(|bytes| write(&target, &bytes))
}

/// Another run sees the old entry or the new one, and never a part.
fn write(target: &Path, bytes: &[u8]) -> bool {
    static WRITTEN: AtomicU64 = AtomicU64::new(0);
    let temporary = target.with_extension(format!(
        "{}-{}",
        std::process::id(),
        WRITTEN.fetch_add(1, Ordering::Relaxed)
    ));
    let stored =
        std::fs::write(&temporary, bytes).and_then(|()| std::fs::rename(&temporary, target));
    stored.inspect_err(|_| drop(std::fs::remove_file(&temporary))).is_ok()
}
