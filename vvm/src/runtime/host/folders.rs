//! The files that a program may reach: all of them, or those in one folder.

use super::files::{self, Durability, Stream, TEMPORARY_PREFIX, reason};
use super::system;
use cap_std::fs::{Dir, OpenOptions};
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

pub enum Files {
    Everywhere,
    /// Paths start at this folder, and neither `..` nor a link leads out of it.
    Within(Dir),
}

use Files::{Everywhere, Within};

impl Files {
    pub fn within(folder: &Path) -> io::Result<Self> {
        Dir::open_ambient_dir(folder, cap_std::ambient_authority()).map(Within)
    }

    /// The standard stream that a path stands for.
    pub fn stream_at(&self, path: &Path) -> Option<Stream> {
        matches!(self, Everywhere).then(|| files::stream_at(path))?
    }

    pub fn open(&self, path: &Path) -> io::Result<File> {
        match self {
            Everywhere => File::open(path),
            Within(folder) => Ok(folder.open(path)?.into_std()),
        }
    }

    pub fn replace(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        match self {
            Everywhere => files::replace_file(path, bytes, Durability::Synced),
            Within(folder) => replace_within(folder, path, bytes),
        }
    }

    pub fn append(&self, path: &Path, text: &str) -> io::Result<()> {
        let file = match self {
            Everywhere => files::open_to_append(path)?,
            Within(folder) => {
                existing_within(folder, path)?;
                folder
                    .open_with(path, OpenOptions::new().append(true).create(true))?
                    .into_std()
            }
        };
        files::append(file, || self.open(path), text)
    }

    /// The names in a folder, sorted. One that is not UTF-8 could not be used to reach its file, so it is
    /// an error.
    pub fn list(&self, path: &Path) -> io::Result<Vec<String>> {
        let names: io::Result<Vec<OsString>> = match self {
            Everywhere => fs::read_dir(path)?
                .map(|entry| Ok(entry?.file_name()))
                .collect(),
            Within(folder) => folder
                .read_dir(path)?
                .map(|entry| Ok(entry?.file_name()))
                .collect(),
        };
        let refusal = |name| io::Error::other(format!("the name {name:?} is not UTF-8"));
        let names = names?
            .into_iter()
            .map(|name| name.into_string().map_err(refusal));
        let mut names = names.collect::<io::Result<Vec<String>>>()?;
        names.sort_unstable();
        Ok(names)
    }

    /// The size of what is at a path, or nothing for a folder.
    fn measure(&self, path: &Path) -> io::Result<Option<u64>> {
        match self {
            Everywhere => path
                .metadata()
                .map(|found| (!found.is_dir()).then_some(found.len())),
            Within(folder) => folder
                .metadata(path)
                .map(|found| (!found.is_dir()).then_some(found.len())),
        }
    }

    pub fn size(&self, path: &Path) -> io::Result<u64> {
        self.measure(path)?.ok_or(ErrorKind::IsADirectory.into())
    }

    pub fn is_folder(&self, path: &Path) -> io::Result<bool> {
        Ok(self.measure(path)?.is_none())
    }

    /// The same, without following a link.
    fn is_folder_itself(&self, path: &Path) -> io::Result<bool> {
        Ok(match self {
            Everywhere => path.symlink_metadata()?.is_dir(),
            Within(folder) => folder.symlink_metadata(path)?.is_dir(),
        })
    }

    pub fn make(&self, path: &Path) -> io::Result<()> {
        match self {
            Everywhere => fs::create_dir_all(path)?,
            Within(folder) => folder.create_dir_all(path)?,
        }
        // Rust takes an empty path for a folder that exists.
        self.measure(path).map(drop)
    }

    /// Removes a link itself, not what it leads to.
    pub fn remove(&self, path: &Path) -> io::Result<()> {
        match (self, self.is_folder_itself(path)?) {
            (Everywhere, true) => fs::remove_dir(path),
            (Everywhere, false) => fs::remove_file(path),
            (Within(folder), true) => folder.remove_dir(path),
            (Within(folder), false) => folder.remove_file(path),
        }
    }

    pub fn rename(&self, from: &Path, to: &str) -> io::Result<()> {
        self.is_folder_itself(from)?;
        let moved = match self {
            Everywhere => fs::rename(from, to),
            Within(folder) => folder.rename(from, folder, to),
        };
        moved.map_err(|error| {
            io::Error::other(format!("cannot move it to {to}: {}", reason(&error)))
        })
    }
}

/// The permissions of the file at a path, if there is one. It must be one that may be written.
fn existing_within(folder: &Dir, path: &Path) -> io::Result<Option<cap_std::fs::Permissions>> {
    match folder.metadata(path) {
        Ok(found) if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
        Ok(found) if found.permissions().readonly() => Err(files::read_only()),
        Ok(found) => Ok(Some(found.permissions())),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

/// Writes a new file beside the old, and renames it. So it is whole, and of the old it keeps only the mode.
fn replace_within(folder: &Dir, path: &Path, bytes: &[u8]) -> io::Result<()> {
    let permissions = existing_within(folder, path)?;
    let path: PathBuf = match permissions {
        Some(_) => folder.canonicalize(path)?,
        None => path.to_owned(),
    };
    let number = getrandom::u64().map_err(|error| io::Error::other(error.to_string()))?;
    let temporary = path.with_file_name(format!("{TEMPORARY_PREFIX}{number:x}"));
    let _held = system::hold_signals();
    let file = folder.open_with(&temporary, OpenOptions::new().write(true).create_new(true))?;
    permissions
        .map_or(Ok(()), |permissions| file.set_permissions(permissions))
        .and_then(|()| files::write_synced(&file.into_std(), bytes))
        .and_then(|()| folder.rename(&temporary, folder, &path))
        .inspect_err(|_| _ = folder.remove_file(&temporary))
}
