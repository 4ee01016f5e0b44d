//! All that a program can reach outside itself: three streams, arguments, and what it is granted.

mod decode;
mod files;
mod folders;
mod lines;
mod output;
mod process;
mod system;

pub use decode::{TextReader, without_line_end};
pub use files::{Durability, Stream, TEMPORARY_PREFIX, reason, replace_file, stream_at};
pub use folders::Files;
pub use output::Output;
pub use process::Finished;
pub use system::private_file;

use crate::error::Cause;
use crate::memory::Signals;
use decode::Flaw;
use rustc_hash::FxHashSet;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

/// What came of a file operation: `Err` inside is for the program to handle, and outside ends the run.
pub type Attempt<T> = Result<io::Result<T>, Cause>;

/// What to write to a file, and what to do with what it holds already.
#[derive(Clone, Copy)]
pub enum Writing<'a> {
    Replace(&'a [u8]),
    Append(&'a str),
}

/// What a program may reach.
#[derive(Default)]
pub struct Grants {
    pub files: Option<Rc<Files>>,
    pub clock: bool,
    pub entropy: bool,
    pub variables: bool,
    pub programs: bool,
}

pub struct Host<'io> {
    pub input: TextReader<Box<dyn Read + 'io>>,
    pub output: Output<'io>,
    pub errors: Box<dyn Write + 'io>,
    pub flush_lines: bool,
    pub arguments: Vec<String>,
    pub grants: Grants,
    signals: Arc<Signals>,
    open_files: Vec<lines::OpenFile>,
    /// When the clock was first read.
    first_look: Option<std::time::Instant>,
    /// The files that this run has been warned of.
    flawed_files: FxHashSet<String>,
}

impl Host<'_> {
    pub fn new(signals: Arc<Signals>) -> Self {
        Self {
            input: TextReader::new(Box::new(io::empty())),
            output: Output::direct(io::sink()),
            errors: Box::new(io::sink()),
            flush_lines: false,
            arguments: Vec::new(),
            grants: Grants::default(),
            open_files: Vec::new(),
            first_look: None,
            signals,
            flawed_files: FxHashSet::default(),
        }
    }

    #[inline(always)]
    pub fn start_run(&mut self) {
        self.output.discard();
        if !self.flawed_files.is_empty() || !self.open_files.is_empty() {
            std::hint::cold_path();
            self.flawed_files.clear();
            self.open_files.clear();
        }
    }

    pub fn write(&mut self, text: &str) -> Result<(), Cause> {
        self.output.write(text.as_bytes())?;
        if self.flush_lines && text.contains('\n') {
            self.output.flush()?;
        }
        Ok(())
    }

    pub fn write_error(&mut self, text: &str) -> Result<(), Cause> {
        self.write_error_bytes(text.as_bytes())
    }

    fn write_error_bytes(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        self.output.flush()?;
        self.errors
            .write_all(bytes)
            .and_then(|()| self.errors.flush())
            .map_err(Cause::Output)
    }

    fn warn(&mut self, flaw: Flaw, name: &str) -> Result<(), Cause> {
        self.output.flush()?;
        // A warning that cannot be given is no reason to stop.
        let _ = self.write_error(&(flaw.warning(name) + "\n"));
        Ok(())
    }

    fn warn_once(&mut self, flaw: Flaw, name: &str) -> Result<(), Cause> {
        if self.flawed_files.insert(name.to_owned()) {
            self.warn(flaw, name)?;
        }
        Ok(())
    }

    /// The input that is at hand; none only at its end. Output is flushed before any wait for it.
    pub fn peek(&mut self) -> Result<&str, Cause> {
        if self.input.buffered().is_empty() {
            self.output.flush()?;
            fill(&mut self.input, &self.signals)?.map_err(Cause::Input)?;
            if let Some(flaw) = self.input.take_flaw() {
                self.warn(flaw, "standard input")?;
            }
        }
        Ok(self.input.buffered())
    }

    pub fn read(&mut self) -> Result<char, Cause> {
        let character = self.peek()?.chars().next().ok_or(Cause::EndOfInput)?;
        self.input.consume(character.len_utf8());
        Ok(character)
    }

    pub fn read_line(&mut self, most_bytes: usize) -> Result<String, Cause> {
        let mut line = self.read_until(Some('\n'), most_bytes)?;
        if line.is_empty() {
            return Err(Cause::EndOfInput);
        }
        line.truncate(without_line_end(&line).len());
        Ok(line)
    }

    /// The input up to and including `last`, or else all that is left.
    pub fn read_until(&mut self, last: Option<char>, most_bytes: usize) -> Result<String, Cause> {
        let mut text = String::new();
        loop {
            let waiting = self.peek()?;
            let end = last.and_then(|last| Some(waiting.find(last)? + last.len_utf8()));
            let length = end.unwrap_or(waiting.len());
            gather(&mut text, &waiting[..length], most_bytes)?;
            self.input.consume(length);
            if end.is_some() || length == 0 {
                return Ok(text);
            }
        }
    }

    /// Runs a file operation if the host allows any. A file may be a pipe that keeps the program
    /// waiting, or lead to the output itself, so the output is flushed first.
    pub fn with_files<T>(
        &mut self,
        operation: impl FnOnce(&mut Self, &Files) -> Attempt<T>,
    ) -> Attempt<T> {
        let Some(files) = self.grants.files.clone() else {
            let refusal = "the host allows no access to files";
            return Ok(Err(io::Error::new(ErrorKind::PermissionDenied, refusal)));
        };
        self.output.flush()?;
        operation(self, &files)
    }

    pub fn read_file(&mut self, path: &str, most_bytes: usize) -> Attempt<String> {
        self.with_files(|host, files| {
            let text = match files.stream_at(Path::new(path)) {
                Some(Stream::Input) => host.read_until(None, most_bytes).map(Ok),
                _ => files.open(Path::new(path)).map_or_else(
                    |error| Ok(Err(error)),
                    |file| host.decode_file(file, path, most_bytes),
                ),
            };
            match text {
                Err(Cause::HeapLimit) => Ok(Err(too_large())),
                text => text,
            }
        })
    }

    fn decode_file(&mut self, file: File, path: &str, most_bytes: usize) -> Attempt<String> {
        let size = file.metadata().map_or(0, |found| found.len() as usize);
        let (mut reader, mut text) = (TextReader::new(file), String::new());
        // Growing would need room for two copies. If this fails, so will the growing.
        let _ = text.try_reserve_exact(size.min(most_bytes));
        loop {
            if let Err(error) = fill(&mut reader, &self.signals)? {
                return Ok(Err(error));
            }
            let length = reader.buffered().len();
            if length == 0 {
                break;
            }
            gather(&mut text, reader.buffered(), most_bytes)?;
            reader.consume(length);
        }
        if let Some(flaw) = reader.take_flaw() {
            self.warn_once(flaw, path)?;
        }
        Ok(Ok(text))
    }

    pub fn read_bytes(&mut self, path: &Path, most_bytes: usize) -> Attempt<Vec<u8>> {
        self.with_files(|host, files| {
            let source = match files.stream_at(path) {
                Some(Stream::Input) => return Ok(read_at_most(host.input.raw(), most_bytes)),
                _ => files.open(path),
            };
            Ok(source.and_then(|file| read_at_most(file, most_bytes)))
        })
    }

    pub fn write_file(&mut self, path: &Path, writing: Writing) -> Attempt<()> {
        let bytes = match writing {
            Writing::Replace(bytes) => bytes,
            Writing::Append(text) => text.as_bytes(),
        };
        self.with_files(|host, files| match (files.stream_at(path), writing) {
            (Some(Stream::Output), _) => host
                .output
                .write(bytes)
                .and_then(|()| host.output.flush())
                .map(Ok),
            (Some(Stream::Errors), _) => host.write_error_bytes(bytes).map(Ok),
            (_, Writing::Replace(_)) => Ok(files.replace(path, bytes)),
            (_, Writing::Append(text)) => Ok(files.append(path, text)),
        })
    }
}

fn too_large() -> io::Error {
    io::Error::other("it is too large for the heap limit")
}

fn read_at_most(source: impl Read, most_bytes: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source
        .take((most_bytes as u64).saturating_add(1))
        .read_to_end(&mut bytes)?;
    if bytes.len() > most_bytes {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

/// Waits for text, unless the run is interrupted.
fn fill(reader: &mut TextReader<impl Read>, signals: &Signals) -> Attempt<()> {
    loop {
        signals.check()?;
        match reader.fill() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            filled => return Ok(filled),
        }
    }
}

/// Adds to text that is on its way to the heap.
#[inline]
pub fn gather(text: &mut String, piece: &str, most_bytes: usize) -> Result<(), Cause> {
    if text.len() + piece.len() > most_bytes {
        return Err(Cause::HeapLimit);
    }
    text.try_reserve(piece.len())
        .map_err(|_| Cause::OutOfMemory)?;
    text.push_str(piece);
    Ok(())
}
