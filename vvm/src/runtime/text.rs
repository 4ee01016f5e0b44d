//! Searching, splitting, joining and classifying text.

use super::answer::Pieces;
use super::host::{gather, without_line_end};
use super::list::{Run, prefix};
use crate::error::{Cause, OrInvalid};
use crate::memory::Live;
use bytecode_spec::KEYED_BYTES;
use bytecode_spec::text_key;
use smallvec::SmallVec;
use unicode_segmentation::UnicodeSegmentation;

/// Whether a character is part of the one before it, as a combining mark or a joiner is.
fn combines(character: char) -> bool {
    let mut pair = [b'a'; 1 + char::MAX_LEN_UTF8];
    let length = 1 + character.encode_utf8(&mut pair[1..]).len();
    character >= '\u{300}'
        && str::from_utf8(&pair[..length]).is_ok_and(|pair| pair.graphemes(true).count() == 1)
}

/// The sum of a character's classes, as `char_class` gives it.
pub fn classes(character: char) -> i32 {
    let tests = [
        combines,
        char::is_whitespace,
        char::is_lowercase,
        char::is_uppercase,
        char::is_alphabetic,
    ];
    tests
        .iter()
        .fold(0, |sum, holds| 2 * sum + i32::from(holds(character)))
}

/// [`classes`] for each ASCII character.
pub const ASCII_CLASSES: [u8; 128] = {
    let (mut table, mut code) = ([0; 128], 0);
    while code < table.len() {
        table[code] = match code as u8 {
            b'A'..=b'Z' => 1 + 2,
            b'a'..=b'z' => 1 + 4,
            b'\t'..=b'\r' | b' ' => 8,
            _ => 0,
        };
        code += 1;
    }
    table
};

/// Takes time in proportion to the text up to the first occurrence, by searching ever longer starts.
pub fn contains(part: &str, text: Live, most_bytes: usize) -> Result<bool, Cause> {
    if let Some(text) = text.as_str() {
        return Ok(text.contains(part));
    }
    let (mut start, mut searched) = (String::new(), 0);
    for run in text.runs() {
        let mut buffer = [0; char::MAX_LEN_UTF8];
        let mut rest = match run {
            Run::Text(piece) => piece,
            Run::Element(element) => element.as_char().or_invalid()?.encode_utf8(&mut buffer),
        };
        while !rest.is_empty() {
            let piece;
            (piece, rest) = rest.split_at(rest.ceil_char_boundary(searched + 64));
            gather(&mut start, piece, most_bytes)?;
            if start.len() >= 2 * searched {
                if start.contains(part) {
                    return Ok(true);
                }
                searched = start.len();
            }
        }
    }
    Ok(start.contains(part))
}

/// Notes where the pieces of a text lie in it. Their list would take more memory, so `most_bytes` bounds this.
fn places<'t>(
    text: &'t str,
    pieces: impl Iterator<Item = &'t str>,
    most_bytes: usize,
    places: &mut Pieces,
) -> Result<(), Cause> {
    for piece in pieces {
        if size_of_val(&places[..]) > most_bytes {
            return Err(Cause::HeapLimit);
        }
        places.try_reserve(1).map_err(|_| Cause::OutOfMemory)?;
        let start = piece.as_ptr() as usize - text.as_ptr() as usize;
        places.push(start..start + piece.len());
    }
    Ok(())
}

pub fn split(
    separator: &str,
    text: &str,
    most_bytes: usize,
    found: &mut Pieces,
) -> Result<(), Cause> {
    match *separator.as_bytes() {
        [only] => {
            let (ends, mut start) = (memchr::memchr_iter(only, text.as_bytes()), 0);
            let piece = |end| &text[std::mem::replace(&mut start, end + 1)..end];
            places(text, ends.chain([text.len()]).map(piece), most_bytes, found)
        }
        _ => places(text, text.split(separator), most_bytes, found),
    }
}

pub fn lines(text: &str, most_bytes: usize, found: &mut Pieces) -> Result<(), Cause> {
    places(
        text,
        text.split_inclusive('\n').map(without_line_end),
        most_bytes,
        found,
    )
}

pub fn words(text: &str, most_bytes: usize, found: &mut Pieces) -> Result<(), Cause> {
    places(text, text.split_whitespace(), most_bytes, found)
}

/// `counts` is how many characters to skip and to take, in turn and last first.
pub fn pieces(
    counts: Live,
    text: &str,
    most_bytes: usize,
    found: &mut Pieces,
) -> Result<(), Cause> {
    let (mut sizes, mut list) = (SmallVec::<[usize; 64]>::new(), counts);
    while let Some((count, tail)) = list.as_cell() {
        sizes.push(count.as_int().unwrap_or(0) as usize);
        list = tail;
    }
    let (mut rest, is_ascii) = (text, text.is_ascii());
    let mut next = |size: usize| {
        let bytes = if is_ascii {
            size.min(rest.len())
        } else {
            prefix(rest, size).0
        };
        let part;
        (part, rest) = rest.split_at(bytes);
        part
    };
    let pieces = sizes.rchunks_exact(2).map(|pair| {
        next(pair[1]);
        next(pair[0])
    });
    places(text, pieces, most_bytes, found)
}

pub fn join(separator: &str, texts: Live, most_bytes: usize) -> Result<String, Cause> {
    let mut joined = String::new();
    for (position, text) in texts.elements().enumerate() {
        gather(
            &mut joined,
            if position > 0 { separator } else { "" },
            most_bytes,
        )?;
        text.write_text(&mut joined, most_bytes)?;
    }
    Ok(joined)
}

/// The key of a text in any form, which may be too long to look at whole.
pub fn key(text: Live) -> i32 {
    let characters = text.elements().map_while(|element| element.as_char());
    text_key(&characters.take(KEYED_BYTES).collect::<String>())
}
