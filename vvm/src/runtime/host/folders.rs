//! Listing, making, removing and renaming.

use super::reason;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

/// The names in a folder, sorted. One that is not UTF-8 could not be used to reach its file, so it is
/// an error.
pub fn list(folder: &Path) -> io::Result<Vec<String>> {
    let name = |entry: io::Result<fs::DirEntry>| {
        let refusal = |name| io::Error::other(format!("the name {name:?} is not UTF-8"));
        entry?.file_name().into_string().map_err(refusal)
    };
    let mut names: Vec<String> = fs::read_dir(folder)?.map(name).collect::<io::Result<_>>()?;
    names.sort_unstable();
    Ok(names)
}

pub fn size(file: &Path) -> io::Result<u64> {
    let found = file.metadata()?;
    if found.is_dir() {
        Err(ErrorKind::IsADirectory.into())
    } else {
        Ok(found.len())
    }
}

pub fn make(folder: &Path) -> io::Result<()> {
    // Rust takes an empty path for a folder that exists.
    fs::create_dir_all(folder).and_then(|()| folder.metadata().map(drop))
}

/// Removes a link itself, not what it leads to.
pub fn remove(path: &Path) -> io::Result<()> {
    if path.symlink_metadata()?.is_dir() {
        fs::remove_dir(path)
    } else {
        fs::remove_file(path)
    }
}

pub fn rename(from: &Path, to: &str) -> io::Result<()> {
    from.symlink_metadata()?;
    fs::rename(from, to)
        .map_err(|error| io::Error::other(format!("cannot move it to {to}: {}", reason(&error))))
}
