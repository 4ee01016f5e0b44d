//! Files that are being read line by line. They form a stack, because each is open only for the length
//! of one call of `foldLines`.

use super::{Attempt, Host, Stream, TextReader, fill, gather, reason, without_line_end};
use crate::error::{Cause, OrInvalid};
use std::fs::File;
use std::io;
use std::path::Path;

pub struct OpenFile {
    path: String,
    /// Absent for standard input.
    reader: Option<TextReader<File>>,
    failure: Option<io::Error>,
}

impl Host<'_> {
    pub fn open_count(&self) -> usize {
        self.open_files.len()
    }

    pub fn open_lines(&mut self, path: &str) -> Attempt<()> {
        self.with_files(|host, files| {
            let is_input = files.stream_at(Path::new(path)) == Some(Stream::Input);
            let file = (!is_input).then(|| files.open(Path::new(path))).transpose();
            Ok(file.map(|file| {
                let (path, reader) = (path.to_owned(), file.map(TextReader::new));
                host.open_files.push(OpenFile {
                    path,
                    reader,
                    failure: None,
                });
            }))
        })
    }

    /// Nothing at the end of the file, or after a failure.
    pub fn next_line(&mut self, number: usize, most_bytes: usize) -> Result<Option<String>, Cause> {
        let mut line = String::new();
        while !line.ends_with('\n') {
            let open = self.open_files.get_mut(number).or_invalid()?;
            let Some(reader) = &mut open.reader else {
                line = self.read_until(Some('\n'), most_bytes)?;
                break;
            };
            if reader.buffered().is_empty() {
                if !self.refill(number)? {
                    break;
                }
                continue;
            }
            let waiting = reader.buffered();
            let length =
                memchr::memchr(b'\n', waiting.as_bytes()).map_or(waiting.len(), |end| end + 1);
            gather(&mut line, &waiting[..length], most_bytes)?;
            reader.consume(length);
        }
        let is_line = !line.is_empty() && self.open_files[number].failure.is_none();
        line.truncate(without_line_end(&line).len());
        Ok(is_line.then_some(line))
    }

    /// Waits for more of an open file, and gives whether there is any.
    fn refill(&mut self, number: usize) -> Result<bool, Cause> {
        self.output.flush()?;
        let open = &mut self.open_files[number];
        let Some(reader) = &mut open.reader else {
            return Ok(false);
        };
        open.failure = fill(reader, &self.signals)?.err();
        let has_more = !reader.buffered().is_empty();
        if let Some(flaw) = reader.take_flaw() {
            let path = open.path.clone();
            self.warn_once(flaw, &path)?;
        }
        Ok(has_more)
    }

    /// Closes all but the first `kept`. Fails if reading the lowest of them did.
    pub fn close_lines(&mut self, kept: usize) -> Result<(), String> {
        let closed = self.open_files.split_off(kept.min(self.open_files.len()));
        match closed.first() {
            Some(OpenFile {
                path,
                failure: Some(error),
                ..
            }) => Err(format!("{path}: {}", reason(error))),
            _ => Ok(()),
        }
    }
}
