//! Finds the source files that paths on a command line stand for.

use crate::driver::cannot_read;
use std::path::{Path, PathBuf};
use vc_compiler::Diagnostic;
use vvm::command::{is_dash, reason};
use walkdir::{DirEntry, WalkDir};

fn is_hidden(entry: &DirEntry) -> bool {
    entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".")
}

/// The `.v` files under a folder, in order. It enters neither hidden folders nor links to folders.
pub fn under(folder: &Path) -> impl Iterator<Item = Result<PathBuf, walkdir::Error>> {
    let entries = WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| !is_hidden(entry));
    let is_source = |path: &PathBuf| {
        path.extension().is_some_and(|extension| extension == "v") && path.is_file()
    };
    entries
        .map(|entry| entry.map(DirEntry::into_path))
        .filter(move |path| path.as_ref().map_or(true, is_source))
}

/// Each file that is named, and each source under a folder that is; once, however often it is reached.
pub fn expand(paths: &[PathBuf]) -> (Vec<PathBuf>, Vec<Diagnostic>) {
    let (mut files, mut errors) = (Vec::new(), Vec::new());
    for path in paths {
        if is_dash(path) || !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        for found in under(path) {
            match found {
                Ok(file) => files.push(file.strip_prefix(".").unwrap_or(&file).to_owned()),
                Err(error) => {
                    let why = error.io_error().map_or_else(|| error.to_string(), reason);
                    errors.extend(cannot_read(error.path().unwrap_or(path), why));
                }
            }
        }
    }
    let mut seen = std::collections::HashSet::new();
    files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    (files, errors)
}

/// The source of a bundled library, if a path such as `std/list` names no file but that.
pub fn bundled(path: &Path) -> Option<(&'static str, &'static str)> {
    let name = path.to_str().filter(|_| !path.exists())?;
    v_stdlib::SOURCES
        .iter()
        .copied()
        .find(|source| source.0 == name)
}
