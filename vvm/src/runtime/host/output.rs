//! The program's standard output, with its buffer.

use crate::error::Cause;
use std::io::{self, Write};

const BUFFER_BYTES: usize = 1 << 15;

pub struct Output<'io> {
    writer: Box<dyn Write + 'io>,
    unwritten: Vec<u8>,
    /// How much may wait in `unwritten`.
    capacity: usize,
    needs_flush: bool,
}

impl<'io> Output<'io> {
    pub fn buffered(writer: impl Write + 'io) -> Self {
        Self {
            capacity: BUFFER_BYTES,
            ..Self::direct(writer)
        }
    }

    /// For a writer that has a buffer of its own.
    pub fn direct(writer: impl Write + 'io) -> Self {
        Self {
            writer: Box::new(writer),
            unwritten: Vec::new(),
            capacity: 0,
            needs_flush: false,
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        self.needs_flush = true;
        if self.unwritten.len() + bytes.len() > self.capacity {
            self.pass_on().map_err(Cause::Output)?;
        }
        if bytes.len() > self.capacity {
            return self.writer.write_all(bytes).map_err(Cause::Output);
        }
        self.unwritten.extend_from_slice(bytes);
        Ok(())
    }

    #[inline(always)]
    pub fn flush(&mut self) -> Result<(), Cause> {
        if self.needs_flush {
            self.flush_now()
        } else {
            Ok(())
        }
    }

    fn flush_now(&mut self) -> Result<(), Cause> {
        self.needs_flush = false;
        self.pass_on()
            .and_then(|()| self.writer.flush())
            .map_err(Cause::Output)
    }

    /// Forgets what a run left behind when a panic in one of the host's streams ended it.
    pub fn discard(&mut self) {
        self.unwritten.clear();
    }

    fn pass_on(&mut self) -> io::Result<()> {
        let written = self.writer.write_all(&self.unwritten);
        self.unwritten.clear();
        written
    }
}
