//! A workspace's index and its advice, kept on disk until the next scan.
//!
//! A cache file is a row of records: a length, a checksum and the bytes. The checksum also covers
//! the salt, so a damaged cache and one from another build are both just a miss. A cache that cannot
//! be written only makes the next scan slower.

use homolog_clones::{File, Index, Part};
use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fs;
use std::io::{self, BufWriter, Read, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128, xxh3_128_with_seed};

const PREFIX: &str = "clones-";
/// A cache that has not been written for this long is removed by the next one that is.
const MAX_AGE: Duration = Duration::from_secs(14 * 24 * 3600);
/// Reading one line in this many again costs about what writing the index does.
const WORTHWHILE_SHARE: u64 = 25;
/// So many parts are encoded at once, which bounds the memory that writing takes.
const PARTS_AT_ONCE: usize = 128;

#[derive(Clone)]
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
    pub(crate) fn load_index(&self) -> Option<Index> {
        self.read_index(self.open("index")?)
    }

    pub fn read_index(&self, mut input: impl Read + Send) -> Option<Index> {
        let records = std::iter::from_fn(|| next_record(&mut input)).enumerate().par_bridge();
        let part = |(number, record): (usize, Record)| {
            Some((number, Part::decode(number, self.checked(number, &record)?)?))
        };
        let mut parts: Vec<_> = records.map(part).collect::<Option<_>>()?;
        parts.sort_by_cached_key(|&(number, _)| number);
        Index::of_parts(parts.into_iter().map(|(_, part)| part))
    }

    pub(crate) fn store_index(&self, index: &Index) {
        self.remove_expired();
        self.replace("index", |out| self.write_index(index, out));
    }

    pub fn write_index(&self, index: &Index, out: &mut dyn Write) -> io::Result<()> {
        for numbers in Vec::from_iter(0..index.part_count()).chunks(PARTS_AT_ONCE) {
            let parts: Vec<_> =
                numbers.par_iter().map(|&number| index.encode_part(number)).collect();
            numbers
                .iter()
                .zip(parts)
                .try_for_each(|(&number, part)| self.write_record(number, &part, out))?;
        }
        Ok(())
    }

    pub(crate) fn load_advice<T: DeserializeOwned>(&self) -> Option<T> {
        postcard::from_bytes(self.checked(0, &next_record(&mut self.open("advice")?)?)?).ok()
    }

    pub(crate) fn store_advice(&self, advice: &impl Serialize) {
        if let Ok(bytes) = postcard::to_stdvec(advice) {
            self.replace("advice", |out| self.write_record(0, &bytes, out));
        }
    }

    fn path(&self, kind: &str) -> PathBuf {
        self.folder.join(format!("{PREFIX}{:032x}.{kind}", xxh3_128(&self.salt)))
    }

    fn open(&self, kind: &str) -> Option<fs::File> {
        fs::File::open(Some(self.path(kind)).filter(|path| path.is_file())?).ok()
    }

    /// Another run sees the old file or the new one, and never a part.
    fn replace(&self, kind: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        static WRITTEN: AtomicU64 = AtomicU64::new(0);
        let temporary = self.path(&format!(
            "{}-{}",
            std::process::id(),
            WRITTEN.fetch_add(1, Ordering::Relaxed)
        ));
        let replace = || {
            fs::create_dir_all(&self.folder)?;
            let mut out = BufWriter::with_capacity(1 << 18, fs::File::create(&temporary)?);
            write(&mut out)?;
            drop(out.into_inner()?);
            fs::rename(&temporary, self.path(kind))
        };
        if replace().is_err() {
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

    fn checksum(&self, number: usize, bytes: &[u8]) -> u128 {
        xxh3_128_with_seed(bytes, xxh3_64(&self.salt) ^ number as u64)
    }

    fn write_record(&self, number: usize, bytes: &[u8], out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&(bytes.len() as u64).to_le_bytes())?;
        out.write_all(&self.checksum(number, bytes).to_le_bytes())?;
        out.write_all(bytes)
    }

    fn checked<'r>(
        &self,
        number: usize,
        Record { checksum, bytes }: &'r Record,
    ) -> Option<&'r [u8]> {
        (*checksum == self.checksum(number, bytes)).then_some(bytes)
    }
}

struct Record {
    checksum: u128,
    bytes: Vec<u8>,
}

fn next_record(input: &mut impl Read) -> Option<Record> {
    let mut head = [0; 24];
    input.read_exact(&mut head).ok()?;
    let (length, checksum) =
        (u64::from_le_bytes(*head.first_chunk()?), u128::from_le_bytes(*head.last_chunk()?));
    // The length is not checked yet, and so may be any number at all.
    let mut bytes = Vec::with_capacity(length.min(1 << 24) as usize);
    let read = input.take(length).read_to_end(&mut bytes).ok()?;
    (read as u64 == length).then_some(Record { checksum, bytes })
}
