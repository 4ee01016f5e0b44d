//! Turns bytes from a stream or a file into text, as they arrive.
//!
//! The bytes are UTF-8, or UTF-16 after a byte-order mark; the mark itself is dropped. Whatever
//! else they hold is still read, and is reported once as a [`Flaw`].

use encoding_rs::{Decoder, DecoderResult, UTF_8};
use std::io::{self, Read};
use std::ops::Range;

const BUFFER_BYTES: usize = 1 << 16;

/// A sign that the text is not what its author meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Undecodable {
        line: usize,
        encoding: &'static str,
    },
    /// It starts as UTF-16 without a mark does, or as UTF-32 does.
    WideCharacters,
    /// Its lines end in CR alone, so it reads as one line.
    CarriageReturns,
}

impl Flaw {
    /// The line to print about the file or stream with this name.
    pub fn warning(self, name: &str) -> String {
        match self {
            Self::Undecodable { line, encoding } => format!(
                "warning: {name}, line {line}: bytes that are not {encoding} were read as U+FFFD; \
                 the encoding may be Latin-1 or Windows-1252, so save it as UTF-8"
            ),
            Self::WideCharacters => format!(
                "warning: {name}, line 1: NUL bytes stand between the characters; the encoding may \
                 be UTF-32, or UTF-16 without a byte-order mark, so save it as UTF-8"
            ),
            Self::CarriageReturns => format!(
                "warning: {name}, line 1: CR alone does not end a line, so all of it is one line; \
                 save it with LF or CRLF line ends"
            ),
        }
    }
}

/// Looks for the first flaw of a text that passes by in pieces.
#[derive(Default)]
struct Inspector {
    has_started: bool,
    line_ends: usize,
    ends_in_return: bool,
    has_inner_return: bool,
    is_done: bool,
    found: Option<Flaw>,
}

impl Inspector {
    fn note(&mut self, flaw: Flaw) {
        if !std::mem::replace(&mut self.is_done, true) {
            self.found = Some(flaw);
        }
    }

    fn see(&mut self, piece: &str) {
        if self.is_done || piece.is_empty() {
            return;
        }
        if !std::mem::replace(&mut self.has_started, true) && starts_wide(piece) {
            self.note(Flaw::WideCharacters);
        }
        self.line_ends += memchr::memchr_iter(b'\n', piece.as_bytes()).count();
        if self.line_ends == 0 {
            let inner = piece.strip_suffix('\r').unwrap_or(piece);
            self.has_inner_return |= self.ends_in_return || inner.contains('\r');
            self.ends_in_return = inner.len() < piece.len();
        }
    }

    fn end(&mut self) {
        if self.line_ends == 0 && self.has_inner_return {
            self.note(Flaw::CarriageReturns);
        }
    }
}

/// Whether every other one of the first characters is NUL. A list with NUL between its items is not
/// like that.
fn starts_wide(text: &str) -> bool {
    let is_nul: Vec<bool> = text.chars().take(16).map(|c| c == '\0').collect();
    let alternates = |first: usize| is_nul[first..].iter().step_by(2).all(|&nul| nul);
    is_nul.len() >= 4 && is_nul.contains(&false) && (alternates(0) || alternates(1))
}

/// A source of bytes, and the text that has been decoded from it but not consumed.
pub struct TextReader<R> {
    source: R,
    decoder: Decoder,
    bytes: Vec<u8>,
    undecoded: Range<usize>,
    text: String,
    /// How much of `text` has been consumed.
    start: usize,
    source_has_ended: bool,
    /// Decoding stops before bad bytes, so that they are reported only once they are reached.
    owes_replacement: bool,
    inspector: Inspector,
}

impl<R: Read> TextReader<R> {
    /// Reads nothing yet.
    pub fn new(source: R) -> Self {
        Self {
            source,
            decoder: UTF_8.new_decoder(),
            bytes: Vec::new(),
            undecoded: 0..0,
            text: String::new(),
            start: 0,
            source_has_ended: false,
            owes_replacement: false,
            inspector: Inspector::default(),
        }
    }

    /// The text that can be had without waiting.
    pub fn buffered(&self) -> &str {
        &self.text[self.start..]
    }

    /// All that has not been consumed, as bytes. What was decoded already comes as UTF-8.
    pub fn raw(&mut self) -> impl Read {
        let mut waiting = std::mem::take(&mut self.text)
            .split_off(std::mem::take(&mut self.start))
            .into_bytes();
        waiting.extend_from_slice(&self.bytes[std::mem::take(&mut self.undecoded)]);
        io::Cursor::new(waiting).chain(&mut self.source)
    }

    /// Drops the start of the buffered text.
    pub fn consume(&mut self, bytes: usize) {
        self.start += bytes;
    }

    /// The first flaw, once.
    pub fn take_flaw(&mut self) -> Option<Flaw> {
        self.inspector.found.take()
    }

    /// Makes [`Self::buffered`] hold some text, unless the source has ended. It waits for no byte
    /// beyond the first whole character, and may be called again after an error.
    pub fn fill(&mut self) -> io::Result<()> {
        if !self.buffered().is_empty() {
            return Ok(());
        }
        self.text.clear();
        self.start = 0;
        while self.text.is_empty() {
            if std::mem::take(&mut self.owes_replacement) {
                self.text.push(char::REPLACEMENT_CHARACTER);
                self.inspector.note(Flaw::Undecodable {
                    line: self.inspector.line_ends + 1,
                    encoding: self.decoder.encoding().name(),
                });
            } else if self.undecoded.is_empty() && !self.source_has_ended {
                self.bytes.resize(BUFFER_BYTES, 0);
                self.undecoded = 0..self.source.read(&mut self.bytes)?;
                self.source_has_ended = self.undecoded.is_empty();
            } else if self.decode() == DecoderResult::InputEmpty && self.source_has_ended {
                self.end();
                break;
            }
        }
        self.inspector.see(&self.text);
        Ok(())
    }

    fn decode(&mut self) -> DecoderResult {
        self.text.reserve(BUFFER_BYTES);
        let (result, used) = self.decoder.decode_to_string_without_replacement(
            &self.bytes[self.undecoded.clone()],
            &mut self.text,
            self.source_has_ended,
        );
        self.undecoded.start += used;
        self.owes_replacement = matches!(result, DecoderResult::Malformed(..));
        result
    }

    /// A terminal can give more after it has ended, and a finished decoder must not be used again.
    fn end(&mut self) {
        self.decoder = self.decoder.encoding().new_decoder_without_bom_handling();
        self.source_has_ended = false;
        self.inspector.end();
    }
}

/// Drops the LF or CRLF that ends a line. A CR that no LF follows belongs to the line.
pub fn without_line_end(line: &str) -> &str {
    match line.strip_suffix('\n') {
        Some(line) => line.strip_suffix('\r').unwrap_or(line),
        None => line,
    }
}
