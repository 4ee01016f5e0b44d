//! The natives on packed bytes.

use super::integer::to_big;
use crate::error::{Cause, OrInvalid};
use crate::memory::{Live, ensure_available};
use encoding_rs::{DecoderResult, Encoding};

pub fn bytes(value: Live<'_>) -> Result<&[u8], Cause> {
    value.as_bytes().or_invalid()
}

pub fn from_list(list: Live) -> Result<Vec<u8>, Cause> {
    let byte = |element: Live| match element.as_int().map(u8::try_from) {
        Some(Ok(byte)) => Ok(byte),
        _ => Err(Cause::Error(format!(
            "{} is no byte: it is outside 0-255",
            to_big(element)?
        ))),
    };
    list.elements().map(byte).collect()
}

pub fn concat(parts: &[&[u8]], most_bytes: usize) -> Result<Vec<u8>, Cause> {
    let size = parts.iter().map(|part| part.len()).sum();
    if size > most_bytes {
        return Err(Cause::HeapLimit);
    }
    ensure_available(size)?;
    Ok(parts.concat())
}

/// The text, or why there is none. A byte-order mark of the encoding itself is dropped.
pub fn decode(label: &str, bytes: &[u8]) -> Result<Result<String, String>, Cause> {
    let Some(encoding) = Encoding::for_label_no_replacement(label.as_bytes()) else {
        return Ok(Err(format!("{label:?} is not the label of an encoding")));
    };
    let (mut decoder, mut text) = (encoding.new_decoder_with_bom_removal(), String::new());
    let most = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    text.try_reserve(most.unwrap_or(usize::MAX))
        .map_err(|_| Cause::OutOfMemory)?;
    Ok(
        match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
            (DecoderResult::Malformed(bad, after), read) => {
                let position = read - usize::from(bad) - usize::from(after);
                Err(format!(
                    "the byte at index {position} is not valid {}",
                    encoding.name()
                ))
            }
            _ => Ok(text),
        },
    )
}
