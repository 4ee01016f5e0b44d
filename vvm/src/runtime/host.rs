//! All that a program can reach outside itself: three streams, arguments and, if granted, files.

mod decode;
mod files;
mod output;
mod system;

pub use decode::{TextReader, without_line_end};
pub use files::{Durability, Stream, TEMPORARY_PREFIX, reason, replace_file, stream_at};
pub use output::Output;
pub use system::private_file;

use crate::error::Cause;
use crate::memory::Signals;
use decode::Flaw;
use rustc_hash::FxHashSet;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::sync::Arc;

/// What came of a file operation: `Err` inside is for the program to handle, and outside ends the run.
pub type Attempt<T> = Result<io::Result<T>, Cause>;

/// What to do with what a file holds already.
#[derive(Clone, Copy)]
pub enum Writing {
    Replace,
    Append,
}

pub struct Host<'io> {
    pub input: TextReader<Box<dyn Read + 'io>>,
    pub output: Output<'io>,
    pub errors: Box<dyn Write + 'io>,
    pub flush_lines: bool,
    pub arguments: Vec<String>,
    pub files_allowed: bool,
    signals: Arc<Signals>,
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
            files_allowed: false,
            signals,
            flawed_files: FxHashSet::default(),
        }
    }

    pub fn start_run(&mut self) {
        self.output.discard();
        self.flawed_files.clear();
    }

    pub fn write(&mut self, text: &str) -> Result<(), Cause> {
        self.output.write(text.as_bytes())?;
        if self.flush_lines && text.contains('\n') {
            self.output.flush()?;
        }
        Ok(())
    }

    pub fn write_error(&mut self, text: &str) -> Result<(), Cause> {
        self.output.flush()?;
        self.errors
            .write_all(text.as_bytes())
            .and_then(|()| self.errors.flush())
            .map_err(Cause::Output)
    }

    fn warn(&mut self, flaw: Flaw, name: &str) -> Result<(), Cause> {
        self.output.flush()?;
        // A warning that cannot be given is no reason to stop.
        let _ = self.write_error(&(flaw.warning(name) + "\n"));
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
    fn read_until(&mut self, last: Option<char>, most_bytes: usize) -> Result<String, Cause> {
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
    fn with_files<T>(&mut self, operation: impl FnOnce(&mut Self) -> Attempt<T>) -> Attempt<T> {
        if !self.files_allowed {
            let refusal = "the host allows no access to files";
            return Ok(Err(io::Error::new(ErrorKind::PermissionDenied, refusal)));
        }
        self.output.flush()?;
        operation(self)
    }

    pub fn read_file(&mut self, path: &str, most_bytes: usize) -> Attempt<String> {
        self.with_files(|host| {
            let text = match stream_at(Path::new(path)) {
                Some(Stream::Input) => host.read_until(None, most_bytes).map(Ok),
                _ => File::open(path).map_or_else(
                    |error| Ok(Err(error)),
                    |file| host.decode_file(file, path, most_bytes),
                ),
            };
            match text {
                Err(Cause::HeapLimit) => Ok(Err(io::Error::other(
                    "the file is too large for the heap limit",
                ))),
                text => text,
            }
        })
    }

    fn decode_file(&mut self, file: File, path: &str, most_bytes: usize) -> Attempt<String> {
        let (mut reader, mut text) = (TextReader::new(file), String::new());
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
        if let Some(flaw) = reader.take_flaw()
            && self.flawed_files.insert(path.to_owned())
        {
            self.warn(flaw, path)?;
        }
        Ok(Ok(text))
    }

    pub fn write_file(&mut self, path: &str, text: &str, writing: Writing) -> Attempt<()> {
        let path = Path::new(path);
        self.with_files(|host| match (stream_at(path), writing) {
            (Some(Stream::Output), _) => host.write(text).map(Ok),
            (Some(Stream::Errors), _) => host.write_error(text).map(Ok),
            (_, Writing::Replace) => Ok(replace_file(path, text.as_bytes(), Durability::Synced)),
            (_, Writing::Append) => Ok(files::append_file(path, text)),
        })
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
pub fn gather(text: &mut String, piece: &str, most_bytes: usize) -> Result<(), Cause> {
    if text.len() + piece.len() > most_bytes {
        return Err(Cause::HeapLimit);
    }
    text.try_reserve(piece.len())
        .map_err(|_| Cause::OutOfMemory)?;
    text.push_str(piece);
    Ok(())
}
