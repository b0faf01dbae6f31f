//! A file that was read for a scan, as bytes to keep until the next one.
//!
//! The bytes hold no source and no path. They end in a checksum, which also covers the source and
//! the salt, so that a damaged entry and a stale one are both just a miss.

use super::File;
use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::Xxh3;

fn checksum(salt: &[u8], text: &str, body: &[u8]) -> [u8; 16] {
    let mut hasher = Xxh3::new();
    for part in [salt, text.as_bytes(), body] {
        hasher.update(&(part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher.digest128().to_le_bytes()
}

pub fn seal(value: &impl Serialize, salt: &[u8], text: &str) -> Option<Vec<u8>> {
    let mut bytes = postcard::to_extend(value, Vec::with_capacity(4 * text.len())).ok()?;
    bytes.extend(checksum(salt, text, &bytes));
    Some(bytes)
}

pub(super) fn unseal<T: DeserializeOwned>(bytes: &[u8], salt: &[u8], text: &str) -> Option<T> {
    let (body, sum) = bytes.split_last_chunk()?;
    (*sum == checksum(salt, text, body)).then(|| postcard::from_bytes(body).ok())?
}

impl File {
    /// `salt` must differ whenever the options or the code that reads a file do.
    pub fn to_bytes(&self, salt: &[u8]) -> Option<Vec<u8>> {
        seal(self, salt, &self.text)
    }

    pub fn from_bytes(bytes: &[u8], salt: &[u8], path: String, text: String) -> Option<Self> {
        let mut file: Self = unseal(bytes, salt, &text)?;
        if let Some(twin) = &mut file.twin {
            (twin.path, twin.text) = (path.clone(), text.clone());
        }
        Some(Self { path, text, ..file })
    }
}
