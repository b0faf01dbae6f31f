//! A workspace's index, kept on disk until the next scan. It holds no source.
//!
//! The bytes end in a checksum that also covers the salt, so a damaged cache and one from another
//! build are both just a miss. A cache that cannot be written only makes the next scan slower.

use crate::text;
use homolog_clones::{File, Index};
use std::fs;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

const PREFIX: &str = "clones-";
/// A cache that has not been written for this long is removed by the next one that is.
const MAX_AGE: Duration = Duration::from_secs(14 * 24 * 3600);
/// Reading one line in this many again costs about what writing the cache does.
const WORTHWHILE_SHARE: u64 = 25;

pub struct Cache {
    pub folder: PathBuf,
    /// Must differ whenever the options or the build do.
    pub salt: Vec<u8>,
}

/// Whether `changes` are about to take `cached` far enough from the project to write it anew.
pub fn is_worth_storing(cached: &Index, changes: &[(String, Option<File>)]) -> bool {
    let size = |file: &File| u64::from(file.line_count()) + 1;
    let changed = changes.iter().filter_map(|(name, file)| file.as_ref().or(cached.file(name)));
    WORTHWHILE_SHARE * changed.map(size).sum::<u64>() > cached.files().map(size).sum()
}

impl Cache {
    fn path(&self) -> PathBuf {
        self.folder.join(format!("{PREFIX}{:032x}", xxh3_128(&self.salt)))
    }

    pub(crate) fn load(&self) -> Option<Index> {
        self.decode(&text::read(&self.path(), usize::MAX).ok()?)
    }

    pub fn decode(&self, bytes: &[u8]) -> Option<Index> {
        let (body, sum) = bytes.split_last_chunk()?;
        let mut sealed = self.sealing(std::io::sink());
        sealed.write_all(body).ok()?;
        (*sum == sealed.sum()).then(|| postcard::from_bytes(body).ok())?
    }

    /// Writes what `body` writes, and the checksum.
    pub fn seal(
        &self,
        out: impl Write,
        body: impl FnOnce(&mut dyn Write) -> Option<()>,
    ) -> Option<()> {
        let mut buffered = BufWriter::with_capacity(1 << 18, self.sealing(out));
        body(&mut buffered)?;
        let mut sealed = buffered.into_inner().ok()?;
        sealed.out.write_all(&sealed.sum()).ok()
    }

    /// Another run sees the old cache or the new one, and never a part.
    pub(crate) fn store(&self, index: &Index) {
        static WRITTEN: AtomicU64 = AtomicU64::new(0);
        let unique = format!("{}-{}", std::process::id(), WRITTEN.fetch_add(1, Ordering::Relaxed));
        let temporary = self.path().with_extension(unique);
        let write = || {
            fs::create_dir_all(&self.folder).ok()?;
            self.remove_expired();
            self.seal(fs::File::create(&temporary).ok()?, |out| {
                postcard::to_io(index, out).ok().map(drop)
            })?;
            fs::rename(&temporary, self.path()).ok()
        };
        if write().is_none() {
            drop(fs::remove_file(&temporary));
        }
    }

    fn remove_expired(&self) {
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let name = entry.file_name();
            let key = name.to_str().and_then(|name| name.strip_prefix(PREFIX)?.split('.').next());
            let is_ours = key
                .is_some_and(|key| key.len() == 32 && key.bytes().all(|it| it.is_ascii_hexdigit()));
            let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
            if is_ours && age().is_some_and(|age| age > MAX_AGE) {
                // Version 0.1 kept a folder under such a name.
                drop(fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path())));
            }
        }
    }

    fn sealing<W>(&self, out: W) -> Sealing<W> {
        let mut hasher = Xxh3::new();
        hasher.update(&xxh3_128(&self.salt).to_le_bytes());
        Sealing { out, hasher }
    }
}

/// Hashes all that passes through it.
struct Sealing<W> {
    out: W,
    hasher: Xxh3,
}

impl<W> Sealing<W> {
    fn sum(&self) -> [u8; 16] {
        self.hasher.digest128().to_le_bytes()
    }
}

impl<W: Write> Write for Sealing<W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.hasher.update(bytes);
        self.out.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.out.flush()
    }
}
