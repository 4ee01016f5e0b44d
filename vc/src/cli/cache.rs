//! The cache of compiled libraries: one file for each key, which is a hash of all that went into it.
//!
//! An entry appears by a rename, and is checked when it is read, so builds need no lock. Nothing here
//! is an error: without a usable cache, libraries are compiled again.

use bytecode_spec::Digest;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use vvm::command::{Durability, TEMPORARY_PREFIX, parse_size, read_file, replace_file};

const DEFAULT_LIMIT: u64 = 256 << 20;
/// An unfinished file of this age was left by a build that was killed. It is also how stale an entry's
/// time of last use may get.
const LONG_AGO: Duration = Duration::from_secs(3600);

pub struct Cache {
    pub folder: Option<PathBuf>,
    has_grown: bool,
}

struct OwnFile {
    path: PathBuf,
    bytes: u64,
    age: Duration,
    is_entry: bool,
}

fn age(metadata: &std::fs::Metadata) -> Duration {
    metadata
        .modified()
        .ok()
        .and_then(|time| time.elapsed().ok())
        .unwrap_or_default()
}

/// The files of a folder that the cache wrote, told by their names.
fn own_files(folder: &Path) -> Vec<OwnFile> {
    let describe = |entry: std::fs::DirEntry| {
        let (name, metadata) = (
            entry.file_name().into_string().ok()?,
            entry.metadata().ok()?,
        );
        let is_entry = name
            .strip_suffix(".vl")
            .and_then(|stem| stem.strip_prefix("lib-"))
            .is_some_and(|key| blake3::Hash::from_hex(key).is_ok());
        let is_own = metadata.is_file() && (is_entry || name.starts_with(TEMPORARY_PREFIX));
        is_own.then(|| OwnFile {
            path: entry.path(),
            bytes: metadata.len(),
            age: age(&metadata),
            is_entry,
        })
    };
    std::fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(describe)
        .collect()
}

impl Cache {
    pub fn new() -> Self {
        let chosen = std::env::var_os("V_CACHE_DIR")
            .filter(|folder| !folder.is_empty())
            .map(PathBuf::from);
        Self {
            folder: chosen.or_else(|| Some(dirs::cache_dir()?.join("vc"))),
            has_grown: false,
        }
    }

    fn path(&self, key: &Digest) -> Option<PathBuf> {
        Some(
            self.folder
                .as_ref()?
                .join(format!("lib-{}.vl", blake3::Hash::from_bytes(*key))),
        )
    }

    pub fn get(&self, key: &Digest) -> Option<Vec<u8>> {
        let path = self.path(key)?;
        let metadata = std::fs::metadata(&path)
            .ok()
            .filter(|metadata| metadata.is_file())?;
        if age(&metadata) > LONG_AGO {
            let _ =
                std::fs::File::open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        }
        read_file(&path).ok()
    }

    pub fn put(&mut self, key: &Digest, library: &[u8]) {
        if let (Some(folder), Some(path)) = (&self.folder, self.path(key)) {
            self.has_grown |= std::fs::create_dir_all(folder)
                .and_then(|()| replace_file(&path, library, Durability::Disposable))
                .is_ok();
        }
    }

    /// After entries were added: removes the least recently used ones that exceed the limit.
    pub fn trim(&mut self) {
        let Some(folder) = self
            .folder
            .as_ref()
            .filter(|_| std::mem::take(&mut self.has_grown))
        else {
            return;
        };
        let chosen = std::env::var("V_CACHE_LIMIT")
            .ok()
            .and_then(|size| parse_size(&size).ok());
        let (limit, mut total) = (chosen.map_or(DEFAULT_LIMIT, |size| size as u64), 0);
        let mut files = own_files(folder);
        files.sort_by_key(|file| file.age);
        for file in files {
            total += file.bytes;
            let is_surplus = if file.is_entry {
                total > limit
            } else {
                file.age > LONG_AGO
            };
            if is_surplus {
                let _ = std::fs::remove_file(file.path);
            }
        }
    }

    pub fn clean(&self) -> std::io::Result<()> {
        let files = self.folder.as_deref().map(own_files).unwrap_or_default();
        files
            .into_iter()
            .try_for_each(|file| match std::fs::remove_file(file.path) {
                Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(error),
                _ => Ok(()),
            })
    }
}
