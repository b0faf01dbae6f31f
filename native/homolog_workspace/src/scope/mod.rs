//! Decides which files a task looks at, and what they are called.

mod names;

pub use names::without_links;

use crate::Skip;
use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use ignore::{DirEntry, WalkBuilder};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

const NEVER_ENTERED: &[&str] =
    &["deps", "_build", "node_modules", "site-packages", "dist-newstyle"];

/// Some files and folders, and what is taken from the folders.
pub struct Walk {
    /// As the user gave them, in order. A file among them is taken whatever its extension.
    pub roots: Vec<PathBuf>,
    /// The patterns that the roots were found by. A new file or folder may match one.
    pub globs: Vec<String>,
    /// With their dots.
    pub extensions: Vec<String>,
}

pub struct Scope {
    /// What relative paths start from. The VM's own working folder may change at any time.
    pub(crate) folder: PathBuf,
    walks: Vec<Walk>,
    /// The `--ignore` patterns.
    ignored: Arc<GlobSet>,
    /// The name of each file of the last listing, by its path without links.
    listed: FxHashMap<PathBuf, String>,
}

pub struct Listed {
    pub name: String,
    /// From its root as that was given.
    pub path: PathBuf,
    /// 0 if it cannot be told, and reading the file will say why.
    pub size: Result<u64, Skip>,
}

impl Scope {
    /// Fails on a bad pattern.
    pub fn new(folder: PathBuf, walks: Vec<Walk>, ignored: &[String]) -> Result<Self, String> {
        let anchored = ignored.iter().flat_map(|pattern| {
            let path = pattern.trim_start_matches("./").trim_end_matches('/');
            let glob = if pattern.trim_end_matches('/').contains('/') {
                path.into()
            } else {
                format!("**/{path}")
            };
            // A named file is matched without its folders having been walked.
            [format!("{glob}/**"), glob]
        });
        Ok(Self {
            folder,
            walks,
            listed: FxHashMap::default(),
            ignored: Arc::new(glob_set(anchored).map_err(|error| error.to_string())?),
        })
    }

    /// Each file once, under the first name that it is reached by.
    pub fn list(&mut self) -> Vec<Listed> {
        let (mut listing, mut listed) = (Vec::new(), FxHashMap::default());
        let roots =
            self.walks.iter().flat_map(|walk| walk.roots.iter().map(move |root| (walk, root)));
        for (real, file) in roots.flat_map(|(walk, root)| self.list_below(walk, root)) {
            if let Entry::Vacant(entry) = listed.entry(real) {
                entry.insert(file.name.clone());
                listing.push(file);
            }
        }
        self.listed = listed;
        listing
    }

    /// Each after its path without links.
    fn list_below(&self, walk: &Walk, root: &Path) -> Vec<(PathBuf, Listed)> {
        let start = self.folder.join(root);
        let real_root = start.canonicalize().unwrap_or_else(|_| start.clone());
        let listed = |at: &Path, is_link: bool, size| {
            let (path, target) =
                (rebase(at, &start, root), is_link.then(|| at.canonicalize().ok()).flatten());
            (
                target.unwrap_or_else(|| rebase(at, &start, &real_root)),
                Listed { name: self.name(&path), path, size },
            )
        };
        if root.as_os_str().is_empty() || start.symlink_metadata().is_err() {
            return vec![listed(&start, false, Err(Skip::missing()))];
        }
        if is_ignored(&self.ignored, &self.folder, root, root) {
            return Vec::new();
        }
        let describe = |entry: Result<DirEntry, ignore::Error>| match entry {
            Ok(entry) if entry.depth() == 0 || walk.takes(entry.path()) => {
                let size = match entry.path().metadata() {
                    Ok(metadata) if metadata.is_dir() => return None,
                    Ok(metadata) if !metadata.is_file() => Err(Skip::no_regular_file()),
                    metadata => Ok(metadata.map_or(0, |metadata| metadata.len())),
                };
                Some(listed(entry.path(), entry.path_is_symlink(), size))
            }
            Ok(_) => None,
            Err(error) => {
                let skip = Skip::unreadable(error.io_error()?.kind());
                Some(listed(failed_path(&error).unwrap_or(&start), false, Err(skip)))
            }
        };
        Vec::from_iter(self.walker(root).build()).into_par_iter().filter_map(describe).collect()
    }

    fn walker(&self, root: &Path) -> WalkBuilder {
        let start = self.folder.join(root);
        let real = start.canonicalize().unwrap_or_else(|_| start.clone());
        let mut walker = WalkBuilder::new(&start);
        let (ignored, folder, root) = (self.ignored.clone(), self.folder.clone(), root.to_owned());
        walker
            // What one person ignores in all repositories must not change what the team's scan finds.
            .git_global(false)
            .ignore(false)
            // Set, this stops the search for .gitignore files at the repository's root.
            .require_git(real.ancestors().any(|folder| folder.join(".git").exists()))
            .sort_by_file_path(|left, right| left.as_os_str().cmp(right.as_os_str()))
            .filter_entry(move |entry| {
                let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
                let is_named =
                    || is_ignored(&ignored, &folder, &rebase(entry.path(), &start, &root), &root);
                !(is_folder && is_foreign(entry.file_name())) && (ignored.is_empty() || !is_named())
            });
        walker
    }
}

impl Walk {
    fn takes(&self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        self.extensions
            .iter()
            .any(|wanted| wanted.get(1..).is_some_and(|wanted| extension == wanted))
            && !path.as_os_str().as_encoded_bytes().ends_with(b".min.js")
    }
}

fn is_foreign(folder: &OsStr) -> bool {
    NEVER_ENTERED.iter().any(|name| folder == *name)
}

/// A pattern may start at the working folder, at the scanned one, or at the root of the disk.
fn is_ignored(patterns: &GlobSet, folder: &Path, path: &Path, root: &Path) -> bool {
    let tidy: PathBuf = path.components().filter(|part| *part != Component::CurDir).collect();
    let forms =
        [tidy.strip_prefix(folder).unwrap_or(&tidy), path.strip_prefix(root).unwrap_or(path)];
    forms.iter().any(|path| patterns.is_match(path)) || patterns.is_match(folder.join(&tidy))
}

fn glob_set(globs: impl Iterator<Item = String>) -> Result<GlobSet, globset::Error> {
    let mut set = GlobSetBuilder::new();
    for glob in globs {
        set.add(GlobBuilder::new(&glob).literal_separator(true).build()?);
    }
    set.build()
}

/// `path`, with `to` in place of its start `from`.
fn rebase(path: &Path, from: &Path, to: &Path) -> PathBuf {
    let below = path.strip_prefix(from).unwrap_or(path);
    if below.as_os_str().is_empty() { to.into() } else { to.join(below) }
}

fn failed_path(error: &ignore::Error) -> Option<&Path> {
    match error {
        ignore::Error::WithPath { path, .. } => Some(path),
        ignore::Error::WithDepth { err, .. } => failed_path(err),
        _ => None,
    }
}

/// The BEAM files below `folder` with their sizes, in order. Build folders are ignored by git and
/// full of links, so this walk has none of the rules for source.
pub fn compiled_files(folder: &Path) -> Vec<(PathBuf, u64)> {
    let mut walk = WalkBuilder::new(folder);
    let entries =
        walk.standard_filters(false).follow_links(true).sort_by_file_name(Ord::cmp).build();
    let describe = |entry: DirEntry| {
        let metadata = entry
            .path()
            .extension()
            .filter(|&it| it == "beam")
            .and_then(|_| entry.metadata().ok())?;
        metadata.is_file().then(|| (entry.into_path(), metadata.len()))
    };
    entries.flatten().filter_map(describe).collect()
}
