//! How the files of a scan stand to those that a baseline names.

use rustc_hash::FxHashSet;
use std::path::{Component, Path, PathBuf};

#[derive(Default)]
pub struct Sight {
    /// What the names of documents start from.
    pub folder: PathBuf,
    /// What the places of a baseline start from: the folder of the project, or of its umbrella.
    pub root: PathBuf,
    /// The files and folders that are scanned, named as documents are.
    pub paths: Vec<String>,
    /// The files of the baseline that are on disk, but that the scan did not read.
    pub unseen: FxHashSet<String>,
}

impl Sight {
    /// How a baseline names a document, however its path was spelled and on any system.
    pub fn file_of(&self, name: &str) -> String {
        let mut path = PathBuf::new();
        for part in self.folder.join(name).components() {
            match part {
                Component::ParentDir if path.pop() => {}
                Component::CurDir => {}
                part => path.push(part),
            }
        }
        let below = path.strip_prefix(&self.root).unwrap_or(Path::new(name));
        Some(below.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
            .filter(|it| !it.is_empty())
            .unwrap_or(".".into())
    }
}

/// Whether `file` is `path`, or lies in it. Both are named as a baseline names them.
pub fn lies_in(file: &str, path: &str) -> bool {
    path == "." || Path::new(file).starts_with(path)
}
