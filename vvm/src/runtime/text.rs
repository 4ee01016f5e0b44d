//! Searching, splitting and classifying text.

use crate::error::Cause;
use crate::memory::Live;
use unicode_segmentation::UnicodeSegmentation;

/// Whether a character is part of the one before it, as a combining mark or a joiner is.
fn combines(character: char) -> bool {
    character >= '\u{300}' && format!("a{character}").graphemes(true).count() == 1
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

/// Takes time in proportion to the text up to the first occurrence, by searching ever longer starts.
pub fn contains(part: &str, text: Live) -> Result<bool, Cause> {
    let (mut characters, mut start) = (text.elements(), String::new());
    while !start.contains(part) {
        let before = start.len();
        for character in characters.by_ref().take(before + part.len()) {
            start.push(character.as_char().ok_or(Cause::InvalidBytecode)?);
        }
        if start.len() == before {
            return Ok(false);
        }
    }
    Ok(true)
}
