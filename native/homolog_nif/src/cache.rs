//! Keeps each scanned file on disk, in one entry for its path and its salt, and the last alignments.

use crate::clones::Scanned;
use crate::files::path_of;
use homolog_core::clones::{Alignments, File};
use rayon::prelude::*;
use rustler::{Binary, ResourceArc};
use std::io::Read;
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

fn read(path: &Path, max_bytes: u64) -> Option<Vec<u8>> {
    let size = std::fs::metadata(path)
        .ok()
        .filter(|metadata| metadata.is_file() && metadata.len() <= max_bytes)?
        .len();
    let mut bytes = Vec::with_capacity(size as usize + 1);
    std::fs::File::open(path).ok()?.take(max_bytes).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

/// Each file is `{path, name}`. Gives nil for a miss, which any text but UTF-8 is.
#[rustler::nif(schedule = "DirtyCpu")]
fn load_cached(
    files: Vec<(Binary, String)>,
    cache: Cache,
    max_source_bytes: u64,
) -> Vec<Option<ResourceArc<Scanned>>> {
    let (folder, salt) = (path_of(&cache.0), cache.1.as_slice());
    let files: Vec<_> = files.into_iter().map(|(path, name)| (path_of(&path), name)).collect();
    let load = |(path, name): (PathBuf, String)| {
        let bytes = read(&entry(&folder, &name), MAX_BYTES)?;
        let mut text = String::from_utf8(read(&path, max_source_bytes)?).ok()?;
        if text.starts_with('\u{FEFF}') || text.contains('\r') {
            text = text.strip_prefix('\u{FEFF}').unwrap_or(&text).replace("\r\n", "\n");
        }
        File::from_bytes(&bytes, salt, name, text)
    };
    let loaded: Vec<_> = files.into_par_iter().map(load).collect();
    loaded.into_iter().map(|file| Some(ResourceArc::new(Scanned(file?)))).collect()
}

/// A cache that cannot be written only makes the next scan slower.
#[rustler::nif(schedule = "DirtyIo")]
fn store_cached(file: ResourceArc<Scanned>, cache: Cache) -> bool {
    let target = entry(&path_of(&cache.0), &file.0.path);
    file.0.to_bytes(&cache.1).is_some_and(|bytes| write(&target, &bytes))
}

pub fn load_alignments((folder, salt): Cache) -> Option<Alignments> {
    Alignments::from_bytes(&read(&path_of(&folder).join(ALIGNMENTS), MAX_BYTES)?, &salt)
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
