//! Source text: decoding it as people save it, and finding lines and columns in it.

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The place of what has none in this file.
    pub(crate) const NONE: Self = Self {
        start: u32::MAX,
        end: u32::MAX,
    };

    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self {
            start: start as u32,
            end: end as u32,
        }
    }

    pub(crate) fn to(self, last: Self) -> Self {
        Self {
            start: self.start,
            end: last.end,
        }
    }

    /// The empty span at its start.
    pub(crate) fn before(self) -> Self {
        Self {
            end: self.start,
            ..self
        }
    }

    /// The empty span at its end.
    pub(crate) fn after(self) -> Self {
        Self {
            start: self.end,
            ..self
        }
    }

    pub(crate) fn contains(self, inner: Self) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Decoded text in which every line ends with LF.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// Where U+FFFD stands for bytes that could not be decoded, ascending.
    pub(crate) undecodable: Vec<u32>,
    pub(crate) encoding: &'static str,
    line_starts: Vec<u32>,
    /// Where each byte that continues a character is, so that columns cost no scan of the line.
    continuations: Vec<u32>,
}

#[derive(Default)]
struct Decoder {
    text: String,
    undecodable: Vec<u32>,
    after_return: bool,
}

impl Decoder {
    fn push(&mut self, piece: &str) {
        for (index, line) in piece.split('\r').enumerate() {
            if index > 0 {
                self.text.push('\n');
                self.after_return = true;
            }
            if !line.is_empty() {
                self.text.push_str(
                    line.strip_prefix('\n')
                        .filter(|_| self.after_return)
                        .unwrap_or(line),
                );
                self.after_return = false;
            }
        }
    }

    fn push_undecodable(&mut self) {
        self.undecodable.push(self.text.len() as u32);
        self.push("\u{FFFD}");
    }

    fn utf8(&mut self, bytes: &[u8]) -> &'static str {
        for chunk in bytes.utf8_chunks() {
            self.push(chunk.valid());
            if !chunk.invalid().is_empty() {
                self.push_undecodable();
            }
        }
        "UTF-8"
    }

    fn utf16(&mut self, bytes: &[u8], unit: fn([u8; 2]) -> u16) -> &'static str {
        let (pairs, odd) = bytes.as_chunks();
        for decoded in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
            match decoded {
                Ok(character) => self.push(character.encode_utf8(&mut [0; 4])),
                Err(_) => self.push_undecodable(),
            }
        }
        if !odd.is_empty() {
            self.push_undecodable();
        }
        "UTF-16"
    }
}

impl Source {
    pub fn decode(name: &str, bytes: &[u8]) -> Self {
        let mut decoder = Decoder::default();
        let encoding = match bytes {
            [0xFF, 0xFE, rest @ ..] => decoder.utf16(rest, u16::from_le_bytes),
            [0xFE, 0xFF, rest @ ..] => decoder.utf16(rest, u16::from_be_bytes),
            [0xEF, 0xBB, 0xBF, rest @ ..] | rest => decoder.utf8(rest),
        };
        let Decoder {
            text, undecodable, ..
        } = decoder;
        let newlines = text
            .match_indices('\n')
            .map(|(offset, _)| offset as u32 + 1);
        let line_starts = [0].into_iter().chain(newlines).collect();
        let inside = (0..text.len()).filter(|&offset| !text.is_char_boundary(offset));
        let continuations = if text.is_ascii() {
            Vec::new()
        } else {
            inside.map(|offset| offset as u32).collect()
        };
        Self {
            name: name.to_owned(),
            text,
            undecodable,
            encoding,
            line_starts,
            continuations,
        }
    }

    /// The line and the column of a byte offset, both counted from 1; the column in characters.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let start = self.line_starts[line - 1];
        let skipped = |end: u32| self.continuations.partition_point(|&byte| byte < end) as u32;
        (
            line as u32,
            offset - start - (skipped(offset) - skipped(start)) + 1,
        )
    }

    /// The same from 0, and with the column in UTF-16 code units, as editors count.
    pub fn utf16_position(&self, offset: u32) -> (u32, u32) {
        let (line, column) = self.position(offset);
        let before = &self.text[self.line_starts[line as usize - 1] as usize..offset as usize];
        if before.len() == column as usize - 1 {
            return (line - 1, column - 1);
        }
        (line - 1, before.encode_utf16().count() as u32)
    }

    /// The offset of such a position. One beyond its line means the line's end.
    pub fn utf16_offset(&self, line: u32, column: u32) -> u32 {
        let start = self
            .line_starts
            .get(line as usize)
            .map_or(self.text.len(), |&start| start as usize);
        (start + utf16_prefix(&self.text[start..], column)) as u32
    }

    /// The same however the text was saved, but not for undecodable bytes and a real U+FFFD.
    pub(crate) fn hash(&self) -> bytecode_spec::Digest {
        let mut hasher = blake3::Hasher::new();
        hasher.update(self.text.as_bytes());
        for offset in &self.undecodable {
            hasher.update(&[0xFF]).update(&offset.to_le_bytes());
        }
        hasher.finalize().into()
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    pub(crate) fn line_start(&self, offset: u32) -> usize {
        self.line_starts[self.line_starts.partition_point(|&start| start <= offset) - 1] as usize
    }

    /// Whether only white space stands between the start of the line and `offset`.
    pub(crate) fn starts_line(&self, offset: u32) -> bool {
        self.text[..offset as usize]
            .chars()
            .rev()
            .find(|&c| c == '\n' || !c.is_whitespace())
            .is_none_or(|c| c == '\n')
    }

    /// How much white space starts the line that holds `offset`.
    pub(crate) fn indentation(&self, offset: u32) -> usize {
        self.text[self.line_start(offset)..]
            .chars()
            .take_while(|&c| c != '\n' && c.is_whitespace())
            .count()
    }

    /// The text of the `///` lines directly above the line that holds `offset`.
    pub(crate) fn documentation(&self, offset: u32) -> Option<String> {
        let mut lines = comment_lines(self.text[..self.line_start(offset)].lines().rev(), "///");
        lines.reverse();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    /// The text of the `//!` lines that open the file.
    pub(crate) fn introduction(&self) -> Option<String> {
        let lines = comment_lines(
            self.text.lines().skip_while(|line| line.starts_with("#!")),
            "//!",
        );
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}

/// The length in bytes of this many UTF-16 code units of the first line of a text.
pub fn utf16_prefix(text: &str, units: u32) -> usize {
    let mut count = 0;
    let is_beyond = |character: char| {
        count += character.len_utf16();
        count > units as usize || character == '\n' || character == '\r'
    };
    text.find(is_beyond).unwrap_or(text.len())
}

fn comment_lines<'a>(lines: impl Iterator<Item = &'a str>, marker: &str) -> Vec<&'a str> {
    let comments = lines.map_while(|line| line.trim().strip_prefix(marker));
    comments
        .map(|comment| comment.strip_prefix(' ').unwrap_or(comment))
        .collect()
}

/// The hash that a `.vl` records of the source with these contents.
pub fn source_hash(contents: &[u8]) -> bytecode_spec::Digest {
    Source::decode("", contents).hash()
}
