//! Decides which files a task looks at, and what they are called.

use crate::{Reason, Skip};
use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use ignore::{DirEntry, WalkBuilder};
use rustc_hash::FxHashSet;
use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

const NEVER_ENTERED: &[&str] =
    &["deps", "_build", "node_modules", "site-packages", "dist-newstyle"];

/// Some files and folders, and what is taken from the folders.
pub struct Walk {
    /// As the user gave them, in order. A file among them is taken whatever its extension.
    pub roots: Vec<PathBuf>,
    /// The patterns that some of the roots were expanded from. A new file may match one.
    pub globs: Vec<String>,
    /// With their dots.
    pub extensions: Vec<String>,
}

pub struct Scope {
    /// What relative paths start from. The VM's own working folder may change at any time.
    folder: PathBuf,
    walks: Vec<Walk>,
    /// The `--ignore` patterns.
    ignored: Arc<GlobSet>,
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
            ignored: Arc::new(glob_set(anchored).map_err(|error| error.to_string())?),
        })
    }

    /// Each file once, under the first name that it is reached by.
    pub fn list(&self) -> Vec<Listed> {
        let (mut listing, mut seen) = (Vec::new(), FxHashSet::default());
        for walk in &self.walks {
            walk.roots.iter().for_each(|root| self.list_below(root, walk, &mut seen, &mut listing));
        }
        listing
    }

    fn list_below(
        &self,
        root: &Path,
        walk: &Walk,
        seen: &mut FxHashSet<PathBuf>,
        listing: &mut Vec<Listed>,
    ) {
        let start = self.folder.join(root);
        let real_root = start.canonicalize().unwrap_or_else(|_| start.clone());
        let mut list = |at: &Path, size| {
            let path = rebase(at, &start, root);
            listing.push(Listed { name: self.name(&path), path, size });
        };
        if root.as_os_str().is_empty() || start.symlink_metadata().is_err() {
            return list(&start, Err(Skip::new(Reason::Missing, "no such file or folder")));
        }
        if is_ignored(&self.ignored, &self.folder, root, root) {
            return;
        }
        for entry in self.walker(root).build() {
            match entry {
                Ok(entry) if entry.depth() == 0 || walk.takes(entry.path()) => {
                    let (path, metadata) = (entry.path(), entry.path().metadata().ok());
                    let linked =
                        entry.path_is_symlink().then(|| path.canonicalize().ok()).flatten();
                    let real = linked.unwrap_or_else(|| rebase(path, &start, &real_root));
                    match metadata {
                        Some(metadata) if metadata.is_dir() => {}
                        _ if !seen.insert(real) => {}
                        Some(metadata) if !metadata.is_file() => {
                            list(path, Err(Skip::no_regular_file()))
                        }
                        _ => list(path, Ok(metadata.map_or(0, |metadata| metadata.len()))),
                    }
                }
                Ok(_) => {}
                Err(error) => {
                    if let Some(cause) = error.io_error() {
                        list(
                            failed_path(&error).unwrap_or(&start),
                            Err(Skip::unreadable(cause.kind())),
                        );
                    }
                }
            }
        }
    }

    fn walker(&self, root: &Path) -> WalkBuilder {
        let start = self.folder.join(root);
        let real = start.canonicalize().unwrap_or_else(|_| start.clone());
        let mut walker = WalkBuilder::new(&start);
        let (ignored, folder, root) = (self.ignored.clone(), self.folder.clone(), root.to_owned());
        walker
            // One person's own ignore files must not change what the team's scan finds.
            .git_global(false)
            .git_exclude(false)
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

    /// The names under which [`Self::list`] would reach a file at `path`, which need not exist.
    pub(crate) fn names_of(&self, path: &Path) -> Vec<String> {
        let (path, mut names) = (self.absolute(path), Vec::new());
        let real = resolve_folders(&path);
        for walk in &self.walks {
            let globs = glob_set(
                walk.globs.iter().map(|glob| self.absolute(glob.as_ref()).display().to_string()),
            );
            let matched =
                path.ancestors().filter(|it| globs.as_ref().is_ok_and(|globs| globs.is_match(it)));
            let matched = matched.filter(|&root| root != path || walk.takes(root));
            for root in walk.roots.iter().map(PathBuf::as_path).chain(matched) {
                let start = self.absolute(root);
                // An editor may spell a path with its links resolved, or the other way round.
                let through_links = || real.strip_prefix(start.canonicalize().ok()?).ok();
                if let Some(below) = path.strip_prefix(&start).ok().or_else(through_links)
                    && self.reaches(walk, root, below)
                {
                    names.push(self.name(&rebase(below, "".as_ref(), root)));
                }
            }
        }
        names
    }

    fn reaches(&self, walk: &Walk, root: &Path, below: &Path) -> bool {
        let is_ignored = |below: &Path| {
            is_ignored(&self.ignored, &self.folder, &rebase(below, "".as_ref(), root), root)
        };
        let Some(folders) = below.parent() else {
            return !is_ignored(below) && !self.folder.join(root).is_dir();
        };
        let is_link = |folder: &Path| {
            folder.file_name().is_some() && self.folder.join(root).join(folder).is_symlink()
        };
        walk.takes(below)
            && !folders.iter().any(is_foreign)
            && !below.ancestors().any(is_ignored)
            && !folders.ancestors().any(is_link)
            && !self
                .walker(root)
                .build_matchers()
                .iter_mut()
                .any(|it| it.matched(below, false).is_ignore())
    }

    /// Without `.`, and without `..` except after a link.
    pub(crate) fn absolute(&self, path: &Path) -> PathBuf {
        let mut absolute = PathBuf::new();
        for part in self.folder.join(path).components() {
            if part == Component::ParentDir && !absolute.is_symlink() {
                absolute.pop();
            } else {
                absolute.push(part);
            }
        }
        absolute
    }

    /// How a report names `path`: from the working folder if it lies there, and as valid text.
    fn name(&self, path: &Path) -> String {
        let inside = path.strip_prefix(&self.folder).or(path.strip_prefix(".")).ok();
        let path =
            inside.map_or(path, |it| if it.as_os_str().is_empty() { ".".as_ref() } else { it });
        let mut name = String::new();
        for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
            name.push_str(chunk.valid());
            name.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
        }
        name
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
    forms.iter().any(|path| patterns.is_match(path))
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

/// `path`, with the links resolved in the longest start of it that exists.
fn resolve_folders(path: &Path) -> PathBuf {
    let resolved = |start: &Path| Some(rebase(path, start, &start.canonicalize().ok()?));
    path.ancestors().skip(1).find_map(resolved).unwrap_or_else(|| path.into())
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
