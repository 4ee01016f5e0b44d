//! Saves text as a file was saved: its byte-order mark, its encoding, its first kind of line end, and the
//! bytes in its comments that could not be decoded.

const UNKNOWN: char = '\u{FFFD}';

/// The text of a file, and the bytes behind each U+FFFD in it.
#[derive(Default)]
struct Decoded<'a> {
    text: String,
    unknown: Vec<&'a [u8]>,
}

impl<'a> Decoded<'a> {
    fn push(&mut self, character: char, bytes: &'a [u8]) {
        self.text.push(character);
        self.unknown.extend((character == UNKNOWN).then_some(bytes));
    }

    fn of_utf8(bytes: &'a [u8]) -> Self {
        let mut decoded = Self::default();
        for chunk in bytes.utf8_chunks() {
            decoded.text.push_str(chunk.valid());
            decoded
                .unknown
                .extend(chunk.valid().matches(UNKNOWN).map(str::as_bytes));
            if !chunk.invalid().is_empty() {
                decoded.push(UNKNOWN, chunk.invalid());
            }
        }
        decoded
    }

    fn of_utf16(bytes: &'a [u8], unit: fn([u8; 2]) -> u16) -> Self {
        let (mut decoded, mut offset) = (Self::default(), 0);
        for character in char::decode_utf16(bytes.as_chunks().0.iter().map(|&pair| unit(pair))) {
            let character = character.unwrap_or(UNKNOWN);
            decoded.push(character, &bytes[offset..offset + 2]);
            offset += 2 * character.len_utf16();
        }
        decoded
    }

    fn line_end(&self) -> &'static str {
        match self
            .text
            .find(['\r', '\n'])
            .map(|start| &self.text[start..])
        {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        }
    }
}

/// `text` has each U+FFFD of the original, in the same order.
pub fn like(original: &[u8], text: &str) -> Vec<u8> {
    type Wide = Option<fn(u16) -> [u8; 2]>;
    let (mark, decoded, wide): (_, _, Wide) = match original {
        [0xFF, 0xFE, rest @ ..] => (
            2,
            Decoded::of_utf16(rest, u16::from_le_bytes),
            Some(u16::to_le_bytes),
        ),
        [0xFE, 0xFF, rest @ ..] => (
            2,
            Decoded::of_utf16(rest, u16::from_be_bytes),
            Some(u16::to_be_bytes),
        ),
        [0xEF, 0xBB, 0xBF, rest @ ..] => (3, Decoded::of_utf8(rest), None),
        _ => (0, Decoded::of_utf8(original), None),
    };
    let (mut bytes, mut unknown) = (original[..mark].to_vec(), decoded.unknown.iter());
    for (position, part) in text
        .replace('\n', decoded.line_end())
        .split(UNKNOWN)
        .enumerate()
    {
        if position > 0 {
            bytes.extend(unknown.next().copied().unwrap_or_default());
        }
        match wide {
            Some(encode) => bytes.extend(part.encode_utf16().flat_map(encode)),
            None => bytes.extend(part.bytes()),
        }
    }
    bytes
}
