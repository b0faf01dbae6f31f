//! Finds and reads the files of a scan.

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use ignore::{DirEntry, WalkBuilder};
use rustc_hash::FxHashSet;
use rustler::{Binary, Env, NewBinary, NifTaggedEnum};
use std::fs::Metadata;
use std::io::{ErrorKind, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

const NEVER_ENTERED: &[&str] =
    &["deps", "_build", "node_modules", "site-packages", "dist-newstyle"];

const NO_REGULAR_FILE: &str = "it is no regular file";

#[derive(NifTaggedEnum)]
enum Found<'a> {
    /// With its size, which is 0 if it cannot be told. Reading the file will say why.
    File(Binary<'a>, u64),
    /// A folder that could not be listed, or what is neither file nor folder, with the cause.
    Unreadable(Binary<'a>, String),
}

/// Each file below `roots` once, under the first name it is reached by. Fails on a bad glob.
#[rustler::nif(schedule = "DirtyIo")]
fn find_files<'a>(
    env: Env<'a>,
    roots: Vec<Binary<'a>>,
    extensions: Vec<String>,
    ignored: Vec<String>,
) -> Result<Vec<Found<'a>>, String> {
    let ignored = Arc::new(Ignored::new(&ignored).map_err(|error| error.to_string())?);
    let name = |path: &Path| NewBinary::from_slice(env, path.as_os_str().as_encoded_bytes()).into();
    let is_wanted = |entry: &DirEntry| {
        let extension = entry.path().extension().unwrap_or_default();
        let is_minified = entry.file_name().as_encoded_bytes().ends_with(b".min.js");
        entry.depth() == 0
            || !is_minified && extensions.iter().any(|wanted| extension == &wanted[1..])
    };
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    for root in roots.iter().map(|root| path_of(root)) {
        if ignored.matches_within(&root, &root) {
            continue;
        }
        for entry in walk(&root, ignored.clone()) {
            match entry {
                Ok(entry) if is_wanted(&entry) => {
                    let (path, metadata) = (entry.path(), entry.path().metadata());
                    if metadata.as_ref().is_ok_and(Metadata::is_dir)
                        || !seen.insert(path.canonicalize().unwrap_or_else(|_| path.into()))
                    {
                        continue;
                    }
                    found.push(match metadata {
                        Ok(metadata) if !metadata.is_file() => {
                            Found::Unreadable(name(path), NO_REGULAR_FILE.into())
                        }
                        _ => Found::File(name(path), metadata.map_or(0, |metadata| metadata.len())),
                    });
                }
                Err(error) => found.extend(error.io_error().map(|cause| {
                    Found::Unreadable(
                        name(failed_path(&error).unwrap_or(&root)),
                        cause.kind().to_string(),
                    )
                })),
                Ok(_) => {}
            }
        }
    }
    Ok(found)
}

fn walk(root: &Path, ignored: Arc<Ignored>) -> ignore::Walk {
    let absolute = root.canonicalize().unwrap_or_else(|_| root.into());
    let is_in_repository = absolute.ancestors().any(|folder| folder.join(".git").exists());
    let from = root.to_owned();
    WalkBuilder::new(root)
        // One person's own ignore files must not change what the team's scan finds.
        .git_global(false)
        .git_exclude(false)
        .ignore(false)
        // Set, this stops the search for .gitignore files at the repository's root.
        .require_git(is_in_repository)
        .sort_by_file_name(Ord::cmp)
        .filter_entry(move |entry| {
            let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
            let is_foreign =
                is_folder && NEVER_ENTERED.iter().any(|name| entry.file_name() == *name);
            !is_foreign && !ignored.matches_within(entry.path(), &from)
        })
        .build()
}

fn failed_path(error: &ignore::Error) -> Option<&Path> {
    match error {
        ignore::Error::WithPath { path, .. } => Some(path),
        ignore::Error::WithDepth { err, .. } => failed_path(err),
        _ => None,
    }
}

#[cfg(unix)]
pub fn path_of(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
pub fn path_of(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

/// The `--ignore` patterns.
struct Ignored {
    globs: GlobSet,
    working_folder: PathBuf,
}

impl Ignored {
    fn new(patterns: &[String]) -> Result<Self, globset::Error> {
        let mut globs = GlobSetBuilder::new();
        for pattern in patterns {
            let path = pattern.trim_start_matches("./").trim_end_matches('/');
            let glob = if pattern.trim_end_matches('/').contains('/') {
                path.into()
            } else {
                format!("**/{path}")
            };
            // A named file is matched without its folders having been walked.
            for glob in [format!("{glob}/**"), glob] {
                globs.add(GlobBuilder::new(&glob).literal_separator(true).build()?);
            }
        }
        Ok(Self {
            globs: globs.build()?,
            working_folder: std::env::current_dir().unwrap_or_default(),
        })
    }

    /// A pattern may start at the working folder, at the scanned one, or at the root of the disk.
    fn matches_within(&self, path: &Path, root: &Path) -> bool {
        if self.globs.is_empty() {
            return false;
        }
        let tidy: PathBuf = path.components().filter(|part| *part != Component::CurDir).collect();
        let from_working = tidy.strip_prefix(&self.working_folder).unwrap_or(&tidy);
        [from_working, path.strip_prefix(root).unwrap_or(path)]
            .iter()
            .any(|path| self.globs.is_match(path))
    }
}

#[derive(NifTaggedEnum)]
pub enum Unread {
    TooLarge,
    Failed(String),
}

pub fn read(path: &Path, max_bytes: u64) -> Result<Vec<u8>, Unread> {
    let failed = |error: std::io::Error| {
        Unread::Failed(match (error.kind(), path.read_link()) {
            (ErrorKind::NotFound, Ok(target)) => format!("a broken link to {}", target.display()),
            (ErrorKind::NotFound, Err(_)) => "no such file".into(),
            (kind, _) => kind.to_string(),
        })
    };
    let metadata = path.metadata().map_err(failed)?;
    // Reading a pipe or a device might never end.
    if !metadata.is_file() {
        return Err(Unread::Failed(NO_REGULAR_FILE.into()));
    }
    if metadata.len() > max_bytes {
        return Err(Unread::TooLarge);
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    let file = std::fs::File::open(path).map_err(failed)?;
    file.take(max_bytes + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > max_bytes { Err(Unread::TooLarge) } else { Ok(bytes) }
}

/// One hop to a dirty scheduler, where Erlang's raw files take four.
#[rustler::nif(schedule = "DirtyIo")]
fn read_file<'a>(env: Env<'a>, path: Binary<'a>, max_bytes: u64) -> Result<Binary<'a>, Unread> {
    read(&path_of(&path), max_bytes).map(|bytes| NewBinary::from_slice(env, &bytes).into())
}

/// The BEAM files below `folder` with their sizes, in order. Build folders are ignored by git and
/// full of links, so this walk has none of the rules for source.
#[rustler::nif(schedule = "DirtyIo")]
fn find_beams<'a>(env: Env<'a>, folder: Binary<'a>) -> Vec<(Binary<'a>, u64)> {
    let mut walk = ignore::WalkBuilder::new(path_of(&folder));
    let entries = walk
        .standard_filters(false)
        .follow_links(true)
        .sort_by_file_name(Ord::cmp)
        .build()
        .flatten();
    let beams = entries
        .filter(|entry| entry.path().extension().is_some_and(|extension| extension == "beam"));
    let describe = |entry: ignore::DirEntry| {
        let size = entry.metadata().ok().filter(|metadata| metadata.is_file())?.len();
        Some((NewBinary::from_slice(env, entry.path().as_os_str().as_encoded_bytes()).into(), size))
    };
    beams.filter_map(describe).collect()
}
