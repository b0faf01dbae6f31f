//! What a scan calls a file, and whether it would reach one that need not exist yet.

use super::{Scope, Walk, glob_set, is_foreign, is_ignored, rebase};
use rayon::prelude::*;
use std::path::{Component, Path, PathBuf};

impl Scope {
    /// How a report names `path`: from the working folder if it lies there, and as valid text.
    pub(super) fn name(&self, path: &Path) -> String {
        let tidy = path.is_absolute().then(|| self.absolute(path));
        let path =
            tidy.as_deref().map_or(path, |tidy| tidy.strip_prefix(&self.folder).unwrap_or(tidy));
        let mut name = String::new();
        for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
            name.push_str(chunk.valid());
            name.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
        }
        while let Some(rest) = name.strip_prefix("./").filter(|rest| !rest.is_empty()) {
            name = rest.trim_start_matches('/').into();
        }
        name
    }

    /// The name that [`Self::list`] would give a file at `path`, or None if it would not list it.
    pub fn name_of(&self, path: &Path) -> Option<String> {
        let path = Some(self.absolute(path))
            .filter(|path| !path.as_os_str().as_encoded_bytes().contains(&0))?;
        let real = without_links(&path);
        let below_root = |walk: &Walk, root: &Path| {
            let start = self.absolute(Some(root).filter(|root| !root.as_os_str().is_empty())?);
            // An editor may spell a path with its links resolved, or the other way round.
            let below = path
                .strip_prefix(&start)
                .or_else(|_| real.strip_prefix(without_links(&start)))
                .ok()?;
            self.reaches(walk, root, below).then(|| self.name(&rebase(below, "".as_ref(), root)))
        };
        let in_walk = |walk: &Walk| {
            let matched = walk.globs.iter().filter_map(|glob| self.root_by_glob(glob, &path));
            let mut roots: Vec<_> =
                matched.filter(|root| self.absolute(root) != path || walk.takes(root)).collect();
            roots.extend(walk.roots.iter().cloned());
            roots.sort_by(|left, right| left.as_os_str().cmp(right.as_os_str()));
            roots.iter().find_map(|root| below_root(walk, root))
        };
        self.listed
            .get(&real)
            .filter(|_| !real.is_dir())
            .cloned()
            .or_else(|| self.walks.iter().find_map(in_walk))
    }

    pub(crate) fn root_names(&self) -> Vec<String> {
        self.walks.iter().flat_map(|walk| &walk.roots).map(|root| self.name(root)).collect()
    }

    /// [`Self::name_of`] for many paths.
    pub fn names_of(&self, paths: &[PathBuf]) -> Vec<Option<String>> {
        paths.par_iter().map(|path| self.name_of(path)).collect()
    }

    /// Whether a scan reports the file `name` as missing when it is not there.
    pub(crate) fn is_root(&self, name: &str) -> bool {
        let is_named = |walk: &Walk| {
            let is_matched = || {
                walk.globs
                    .iter()
                    .any(|glob| self.root_by_glob(glob, &self.absolute(name.as_ref())).is_some())
            };
            walk.roots.iter().any(|root| self.name(root) == name) && !is_matched()
        };
        self.walks.iter().any(is_named)
    }

    /// Whether the root or glob that was `missing` is there once it has the file `name`.
    pub(crate) fn is_supplied_by(&self, missing: &str, name: &str) -> bool {
        let path = self.absolute(name.as_ref());
        !missing.is_empty() && self.root_by_glob(missing, &path).is_some()
    }

    /// The file or folder that `glob` would give for the absolute `path`, spelled as the glob is.
    fn root_by_glob(&self, glob: &str, path: &Path) -> Option<PathBuf> {
        let is_literal =
            |part: &Component| !part.as_os_str().to_string_lossy().contains(['*', '?', '{', '[']);
        let fixed: PathBuf = Path::new(glob).components().take_while(is_literal).collect();
        let pattern = Path::new(glob).strip_prefix(&fixed).ok()?;
        let matcher = glob_set([pattern.display().to_string()].into_iter()).ok()?;
        let is_hidden =
            |below: &Path| below.iter().any(|part| part.as_encoded_bytes().starts_with(b"."));
        let starts = path.strip_prefix(self.absolute(&fixed)).ok()?.ancestors();
        let matched = starts.filter(|below| matcher.is_match(below) && !is_hidden(below)).last()?;
        Some(rebase(matched, "".as_ref(), &fixed))
    }

    fn reaches(&self, walk: &Walk, root: &Path, below: &Path) -> bool {
        let is_ignored = |below: &Path| {
            is_ignored(&self.ignored, &self.folder, &rebase(below, "".as_ref(), root), root)
        };
        let start = self.folder.join(root);
        let Some(folders) = below.parent() else { return !is_ignored(below) && !start.is_dir() };
        let is_link =
            |folder: &Path| folder.file_name().is_some() && start.join(folder).is_symlink();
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

    /// Without `.` and `..`. The parent of a link is that of its target.
    fn absolute(&self, path: &Path) -> PathBuf {
        let mut absolute = PathBuf::new();
        for part in self.folder.join(path).components() {
            if part != Component::ParentDir {
                absolute.push(part);
                continue;
            }
            if absolute.is_symlink() {
                absolute = without_links(&absolute);
            }
            absolute.pop();
        }
        absolute
    }
}

/// `path`, with the links resolved in the longest start of it that exists.
pub fn without_links(path: &Path) -> PathBuf {
    let resolved = |start: &Path| Some(rebase(path, start, &start.canonicalize().ok()?));
    path.ancestors().find_map(resolved).unwrap_or_else(|| path.into())
}
