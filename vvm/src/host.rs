//! All that a program can reach outside itself: three streams, arguments and, if granted, files.

use crate::Cause;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::path::Path;

const BUFFER_BYTES: usize = 1 << 15;

pub struct Host<'io> {
    pub input: BufReader<Box<dyn Read + 'io>>,
    pub output: Box<dyn Write + 'io>,
    pub errors: Box<dyn Write + 'io>,
    pub flush_lines: bool,
    pub arguments: Vec<String>,
    pub files_allowed: bool,
    unwritten: String,
}

impl Default for Host<'_> {
    fn default() -> Self {
        Self {
            input: BufReader::with_capacity(0, Box::new(io::empty())),
            output: Box::new(io::sink()),
            errors: Box::new(io::sink()),
            flush_lines: false,
            arguments: Vec::new(),
            files_allowed: false,
            unwritten: String::new(),
        }
    }
}

impl<'io> Host<'io> {
    pub fn set_input(&mut self, input: impl Read + 'io) {
        self.input = BufReader::with_capacity(BUFFER_BYTES, Box::new(input));
    }

    pub fn write(&mut self, character: char) -> Result<(), Cause> {
        self.unwritten.push(character);
        let due = self.unwritten.len() >= BUFFER_BYTES || (self.flush_lines && character == '\n');
        if due { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<(), Cause> {
        if self.unwritten.is_empty() {
            return Ok(());
        }
        let written = self.output.write_all(self.unwritten.as_bytes());
        self.unwritten.clear();
        written
            .and_then(|()| self.output.flush())
            .map_err(Cause::Output)
    }

    pub fn write_error(&mut self, text: &str) -> Result<(), Cause> {
        self.flush()?;
        self.errors
            .write_all(text.as_bytes())
            .map_err(Cause::Output)
    }

    /// The next byte of input. Output is flushed before any wait for it.
    pub fn peek(&mut self) -> Result<Option<u8>, Cause> {
        if self.input.buffer().is_empty() {
            self.flush()?;
        }
        loop {
            match self.input.fill_buf() {
                Ok(bytes) => return Ok(bytes.first().copied()),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Cause::Input(error)),
            }
        }
    }

    /// Decodes one character, waiting for no byte after it. Each longest run of bytes that starts
    /// like a character but is none reads as U+FFFD.
    pub fn read(&mut self) -> Result<Option<char>, Cause> {
        let (mut bytes, mut length) = ([0; 4], 0);
        while let Some(byte) = self.peek()? {
            bytes[length] = byte;
            length += 1;
            match std::str::from_utf8(&bytes[..length]) {
                Ok(text) => {
                    self.input.consume(1);
                    return Ok(text.chars().next());
                }
                Err(error) if error.error_len().is_none() => self.input.consume(1),
                Err(_) => {
                    self.input.consume(usize::from(length == 1));
                    break;
                }
            }
        }
        Ok((length > 0).then_some(char::REPLACEMENT_CHARACTER))
    }

    pub fn read_line(&mut self, most_bytes: usize) -> Result<String, Cause> {
        let mut line = String::new();
        self.peek()?.ok_or(Cause::EndOfInput)?;
        while let Some(character) = self.read()? {
            if character == '\n' {
                line.truncate(line.strip_suffix('\r').unwrap_or(&line).len());
                break;
            }
            line.push(character);
            if line.len() > most_bytes {
                return Err(Cause::HeapLimit);
            }
        }
        Ok(line)
    }

    fn check_files(&self) -> io::Result<()> {
        let refusal = || {
            io::Error::new(
                ErrorKind::PermissionDenied,
                "the host allows no access to files",
            )
        };
        self.files_allowed.then_some(()).ok_or_else(refusal)
    }

    /// A file's text, without a byte-order mark. Bad bytes read as U+FFFD, as they do on the input.
    pub fn read_file(&self, path: &str, most_bytes: usize) -> io::Result<String> {
        self.check_files()?;
        let mut bytes = Vec::new();
        std::fs::File::open(path)?
            .take(most_bytes as u64 + 1)
            .read_to_end(&mut bytes)?;
        if bytes.len() > most_bytes {
            return Err(io::Error::other("the file is too large for the heap limit"));
        }
        if bytes.starts_with(b"\xFF\xFE") || bytes.starts_with(b"\xFE\xFF") {
            return Err(io::Error::other("the file is UTF-16; save it as UTF-8"));
        }
        Ok(
            String::from_utf8_lossy(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&bytes))
                .into_owned(),
        )
    }

    pub fn write_file(&self, path: &str, text: &str) -> io::Result<()> {
        self.check_files()?;
        replace_file(Path::new(path), text.as_bytes())
    }

    pub fn append_file(&self, path: &str, text: &str) -> io::Result<()> {
        self.check_files()?;
        std::fs::File::options()
            .append(true)
            .create(true)
            .open(path)?
            .write_all(text.as_bytes())
    }
}

/// The start of the name of a file that [`replace_file`] has not finished.
pub const TEMPORARY_PREFIX: &str = ".v-unfinished-";

/// Gives a file new contents, or leaves it as it was. Links and permissions are kept, and what is
/// not a plain file (a pipe, a device) is written in place.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = std::fs::metadata(path).ok();
    if existing
        .as_ref()
        .is_some_and(|metadata| !metadata.is_file())
    {
        return std::fs::write(path, bytes);
    }
    let path = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().unwrap_or(Path::new(""));
    let create = |name: &Path| std::fs::File::create_new(name);
    let mut file = tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .make_in(folder, create)?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.persist(path)
        .map(drop)
        .map_err(|failure| failure.error)
}
