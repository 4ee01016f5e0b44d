//! Writes files as an editor does: through links, keeping a file's owner, mode and other names, and
//! whole or not at all.
//!
//! | the path leads to | it is |
//! |---|---|
//! | nothing, or a plain file | written under a temporary name, which then takes its place |
//! | a plain file that a rename would change in more than its contents | overwritten, and put back on failure |
//! | an open descriptor, such as `/dev/stdout` | added to |
//! | a pipe or a device | written to |

use super::system;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// The start of the name of a file that [`replace_file`] has not finished.
pub const TEMPORARY_PREFIX: &str = ".v-unfinished-";

const MAX_LINKS: usize = 40;

/// What a new file must survive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    /// A power cut leaves the old contents or the new.
    Synced,
    /// For a file that is checked when it is read, and can be made again.
    Disposable,
}

/// One of the process's own standard streams.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    /// Descriptor 0.
    Input,
    /// Descriptor 1.
    Output,
    /// Descriptor 2.
    Errors,
}

/// Where a path leads, past all links. Nothing need be there yet.
enum Target {
    Stream(Stream),
    /// Any other open descriptor. Whoever opened it chose what to keep of its file.
    Descriptor,
    Named(PathBuf),
}

fn folder_of(path: &Path) -> &Path {
    let folder = path.parent().filter(|folder| *folder != Path::new(""));
    folder.unwrap_or(Path::new("."))
}

fn as_descriptor(path: &Path) -> Option<Target> {
    let number: usize = path.file_name()?.to_str()?.parse().ok()?;
    let folder = folder_of(path).canonicalize().ok()?;
    let is_own = folder == Path::new("/dev/fd")
        || Path::new("/proc/self")
            .canonicalize()
            .is_ok_and(|own| folder.starts_with(own));
    let stream = [Stream::Input, Stream::Output, Stream::Errors].get(number);
    (folder.ends_with("fd") && (is_own || folder.starts_with("/proc"))).then(|| {
        stream
            .filter(|_| is_own)
            .map_or(Target::Descriptor, |&stream| Target::Stream(stream))
    })
}

fn follow(path: &Path) -> io::Result<Target> {
    let mut path = path.to_owned();
    for _ in 0..=MAX_LINKS {
        if let Some(descriptor) = as_descriptor(&path) {
            return Ok(descriptor);
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder_of(&path).join(next),
            Err(_) => return Ok(Target::Named(path)),
        }
    }
    Err(io::Error::other("its links lead in a circle"))
}

/// The standard stream that a path such as `/dev/stdout` stands for.
pub fn stream_at(path: &Path) -> Option<Stream> {
    match follow(path) {
        Ok(Target::Stream(stream)) => Some(stream),
        _ => None,
    }
}

/// What is at a path, if anything. The system follows the links here, so its rules about them hold.
fn existing(path: &Path) -> io::Result<Option<Metadata>> {
    match fs::metadata(path) {
        // The system would let the superuser write it, against the wish that its mode states.
        Ok(metadata) if metadata.is_file() && metadata.permissions().readonly() => Err(read_only()),
        Ok(metadata) => Ok(Some(metadata)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

pub fn read_only() -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, "the file is read-only")
}

/// Gives a file new contents, or leaves it as it was.
pub fn replace_file(path: &Path, bytes: &[u8], durability: Durability) -> io::Result<()> {
    let old = existing(path)?;
    let Target::Named(path) = follow(path)? else {
        return File::options().append(true).open(path)?.write_all(bytes);
    };
    let Some(metadata) = old else {
        let _held = system::hold_signals();
        let new = temporary(&path, &File::options())?;
        return put_in_place(new, &path, bytes, durability);
    };
    let mut file = File::options().write(true).open(&path)?;
    if !metadata.is_file() {
        return file.write_all(bytes);
    }

    let _held = system::hold_signals();
    let Some(twin) = twin(&path, &file, &metadata) else {
        return overwrite(&path, file, bytes);
    };
    match put_in_place(twin, &path, bytes, durability) {
        // A file that is mounted on its own cannot be renamed over.
        Err(error) if error.kind() == ErrorKind::ResourceBusy => overwrite(&path, file, bytes),
        outcome => outcome,
    }
}

fn temporary(beside: &Path, options: &fs::OpenOptions) -> io::Result<NamedTempFile> {
    let create = |name: &Path| options.clone().write(true).create_new(true).open(name);
    tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .make_in(folder_of(beside), create)
}

/// An empty file that can stand in for this one in all but its contents.
fn twin(path: &Path, file: &File, metadata: &Metadata) -> Option<NamedTempFile> {
    if system::has_other_names(metadata) {
        return None;
    }
    let twin = temporary(path, &system::private_file()).ok()?;
    system::copy_attributes(file, twin.as_file()).ok()?;
    Some(twin)
}

fn put_in_place(
    mut new: NamedTempFile,
    path: &Path,
    bytes: &[u8],
    durability: Durability,
) -> io::Result<()> {
    new.as_file_mut().write_all(bytes)?;
    if durability == Durability::Synced {
        sync(new.as_file())?;
    }
    new.persist(path).map_err(|failure| failure.error)?;
    if durability == Durability::Synced {
        // The file is whole either way; this only makes the new contents the ones that last.
        let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
    }
    Ok(())
}

pub fn write_synced(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes).and_then(|()| sync(file))
}

/// Some file systems cannot sync, and are written all the same.
fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| match error.kind() {
        ErrorKind::InvalidInput | ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}

fn overwrite(path: &Path, mut file: File, bytes: &[u8]) -> io::Result<()> {
    let (old_length, mut covered) = (file.metadata()?.len(), Vec::new());
    // A file that may be written but not read cannot be put back.
    let is_saved = File::open(path)
        .and_then(|old| old.take(bytes.len() as u64).read_to_end(&mut covered))
        .is_ok();
    if let Err(error) = file.write_all(bytes) {
        if is_saved {
            // The first failure is the one to report.
            let _ = file.set_len(old_length);
            let _ = file.rewind().and_then(|()| file.write_all(&covered));
        }
        return Err(error);
    }
    if old_length > bytes.len() as u64 {
        file.set_len(bytes.len() as u64)?;
    }
    sync(&file)
}

pub fn open_to_append(path: &Path) -> io::Result<File> {
    existing(path)?;
    File::options().append(true).create(true).open(path)
}

/// Adds text to a file, in that file's encoding, or leaves it as it was. `reopen` opens it for reading.
pub fn append(
    mut file: File,
    reopen: impl FnOnce() -> io::Result<File>,
    text: &str,
) -> io::Result<()> {
    if !file.metadata()?.is_file() {
        return file.write_all(text.as_bytes());
    }
    let utf16 = reopen().ok().and_then(|old| utf16_like(old, text));
    let bytes = utf16.as_deref().unwrap_or(text.as_bytes());

    let _held = system::hold_signals();
    let old_length = file.seek(SeekFrom::End(0))?;
    file.write_all(bytes).inspect_err(|_| {
        // A larger growth would hold what someone else has added meanwhile.
        if (file.metadata()).is_ok_and(|now| now.len() < old_length + bytes.len() as u64) {
            let _ = file.set_len(old_length);
        }
    })
}

/// The text as UTF-16, if that is what the file's byte-order mark says that it holds.
fn utf16_like(mut file: File, text: &str) -> Option<Vec<u8>> {
    let mut mark = [0; 2];
    file.read_exact(&mut mark).ok()?;
    let unit: fn(u16) -> [u8; 2] = match mark {
        [0xFF, 0xFE] => u16::to_le_bytes,
        [0xFE, 0xFF] => u16::to_be_bytes,
        _ => return None,
    };
    Some(text.encode_utf16().flat_map(unit).collect())
}

/// The cause of a failed file operation, in plain words.
pub fn reason(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file or folder".to_owned(),
        ErrorKind::IsADirectory => "it is a folder, not a file".to_owned(),
        // That is how `cap-std` words it.
        _ if error.to_string() == "a path led outside of the filesystem" => {
            "it lies outside the folder that the host allows".to_owned()
        }
        _ => {
            let text = error.to_string();
            text.split(" (os error").next().unwrap_or(&text).to_owned()
        }
    }
}
