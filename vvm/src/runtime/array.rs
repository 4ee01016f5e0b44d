//! The natives on arrays: what their indices mean, and how they fail.

use super::integer::{clamped, to_big};
use crate::error::{Cause, OrInvalid};
use crate::memory::{Array, Heap, Live, Outcome};
use std::ops::Range;

pub fn array(value: Live<'_>) -> Result<Array<'_>, Cause> {
    value.as_array().or_invalid()
}

/// An index as a position among `size` elements. `whole` is what they make up, for the error.
pub fn position(index: Live, size: usize, whole: &str) -> Result<usize, Cause> {
    let inside = index.as_int().and_then(|index| usize::try_from(index).ok());
    match inside.filter(|&index| index < size) {
        Some(index) => Ok(index),
        None => Err(Cause::Error(format!(
            "the index {} is outside {whole} of size {size}",
            to_big(index)?
        ))),
    }
}

/// The positions from `from` and before `to`, among `size` elements.
pub fn range(from: Live, to: Live, size: usize) -> Result<Range<usize>, Cause> {
    let to = clamped(to)?.min(size);
    Ok(clamped(from)?.min(to)..to)
}

pub fn get<'m>(heap: &'m Heap, whole: Live<'m>, index: Live) -> Outcome<Live<'m>> {
    let whole = array(whole)?;
    whole.get(heap, position(index, whole.size(), "an array")?)
}

pub fn set<'m>(heap: &'m Heap, whole: Live<'m>, index: Live, value: Live<'m>) -> Outcome<Live<'m>> {
    let whole = array(whole)?;
    whole.put(heap, position(index, whole.size(), "an array")?, value)
}

pub fn repeat<'m>(heap: &'m Heap, count: Live, value: Live<'m>) -> Outcome<Live<'m>> {
    let count = clamped(count)?;
    heap.array(count, |elements| elements.repeat(count, value))
}

pub fn slice<'m>(heap: &'m Heap, whole: Live<'m>, from: Live, to: Live) -> Outcome<Live<'m>> {
    let whole = array(whole)?;
    whole.slice(heap, range(from, to, whole.size())?)
}

pub fn concat<'m>(heap: &'m Heap, first: Live<'m>, second: Live<'m>) -> Outcome<Live<'m>> {
    let (first, second) = (array(first)?, array(second)?);
    heap.array(first.size() + second.size(), |elements| {
        elements.extend_from(first, 0..first.size());
        elements.extend_from(second, 0..second.size());
    })
}
