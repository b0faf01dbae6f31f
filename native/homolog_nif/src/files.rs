//! The NIFs that find and read files, for the tasks that need no workspace.

use crate::records::{binary, error};
use homolog_workspace::{Listed, Scope, Skip, Walk, compiled_files, text, without_links};
use rustler::{Binary, Env, NifMap, Term};
use std::path::{Path, PathBuf};

/// `Homolog.Files.scope/3` makes these.
#[derive(NifMap)]
pub struct ScopeTerm<'a> {
    folder: Binary<'a>,
    /// The roots, globs and extensions of each.
    walks: Vec<(Vec<Binary<'a>>, Vec<String>, Vec<String>)>,
    ignored: Vec<String>,
}

impl ScopeTerm<'_> {
    /// Fails with what is wrong with a pattern to ignore.
    pub fn scope(self) -> Result<Scope, String> {
        let walk = |(roots, globs, extensions): (Vec<Binary>, _, _)| Walk {
            roots: roots.iter().map(|root| path_of(root)).collect(),
            globs,
            extensions,
        };
        Scope::new(path_of(&self.folder), self.walks.into_iter().map(walk).collect(), &self.ignored)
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

pub fn path_term<'a>(env: Env<'a>, path: &Path) -> Binary<'a> {
    binary(env, path.as_os_str().as_encoded_bytes())
}

/// Each path and name with its size, and an error for each that cannot be used.
type Found<'a> = (Vec<((Binary<'a>, String), u64)>, Vec<Term<'a>>);

#[rustler::nif(schedule = "DirtyIo")]
fn find_files<'a>(env: Env<'a>, scope: ScopeTerm<'a>) -> Result<Found<'a>, String> {
    let (mut files, mut errors) = Found::default();
    for Listed { name, path, size } in scope.scope()?.list() {
        match size {
            Ok(size) => files.push(((path_term(env, &path), name), size)),
            Err(skip) => errors.push(error(env, Some(&name), &skip)),
        }
    }
    Ok((files, errors))
}

#[rustler::nif(schedule = "DirtyIo")]
fn find_beams<'a>(env: Env<'a>, folder: Binary<'a>) -> Vec<(Binary<'a>, u64)> {
    compiled_files(&path_of(&folder))
        .iter()
        .map(|(path, size)| (path_term(env, path), *size))
        .collect()
}

fn outcome<'a>(
    env: Env<'a>,
    result: Result<impl AsRef<[u8]>, Skip>,
) -> Result<Binary<'a>, Term<'a>> {
    result.map(|bytes| binary(env, bytes.as_ref())).map_err(|skip| error(env, None, &skip))
}

/// One hop to a dirty scheduler, where Erlang's raw files take four.
#[rustler::nif(schedule = "DirtyIo")]
fn read_file<'a>(env: Env<'a>, path: Binary<'a>, max_bytes: usize) -> Result<Binary<'a>, Term<'a>> {
    outcome(env, text::read(&path_of(&path), max_bytes))
}

#[rustler::nif(schedule = "DirtyCpu")]
fn decode_text<'a>(
    env: Env<'a>,
    bytes: Binary<'a>,
    language: &str,
) -> Result<Binary<'a>, Term<'a>> {
    outcome(env, text::decode_as(language, bytes.to_vec()))
}

#[rustler::nif(schedule = "DirtyCpu")]
fn check_utf8<'a>(env: Env<'a>, bytes: Binary<'a>) -> Result<Binary<'a>, Term<'a>> {
    outcome(env, text::utf8(bytes.to_vec()))
}

#[rustler::nif(schedule = "DirtyIo")]
fn real_path<'a>(env: Env<'a>, path: Binary) -> Binary<'a> {
    path_term(env, &without_links(&path_of(&path)))
}
