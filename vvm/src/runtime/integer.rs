//! Integers beyond a word. One that fits in a word is never stored as a big one.

use super::answer::Answer;
use crate::error::{Cause, OrInvalid};
use crate::memory::{Allocate, Live, Outcome, ensure_available};
use crate::word::{Small, WORD_BYTES};
use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign};
use std::cmp::Ordering;

const MAX_BITS: usize = 1 << 28;
/// How many times the size of its largest number an operation may need, with copies and scratch space.
const WORKING_SPACE: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

fn sign_and_digits(value: Live<'_>) -> Option<(Sign, &[u64])> {
    let (is_negative, digits) = value.as_big_integer()?;
    Some((
        if is_negative {
            Sign::Negative
        } else {
            Sign::Positive
        },
        digits,
    ))
}

/// The decimal text of a big integer.
pub fn decimal(value: Live) -> Option<String> {
    let (sign, digits) = sign_and_digits(value)?;
    Some(IBig::from_sign_words(sign, digits).to_string())
}

/// An integer as a count: 0 if it is negative, and more than any size if it is big.
pub fn clamped(value: Live) -> Result<usize, Cause> {
    match (value.as_int(), value.as_big_integer()) {
        (Some(small), _) => Ok(small.max(0) as usize),
        (_, Some((is_negative, _))) => Ok(if is_negative { 0 } else { usize::MAX }),
        _ => Err(Cause::InvalidBytecode),
    }
}

pub fn to_big(word: Live) -> Result<IBig, Cause> {
    if let Some(small) = word.as_int() {
        return Ok(small.into());
    }
    let (sign, digits) = sign_and_digits(word).or_invalid()?;
    ensure_available(WORKING_SPACE * size_of_val(digits))?;
    Ok(IBig::from_sign_words(sign, digits))
}

pub fn make<'m>(place: impl Allocate<'m>, value: &IBig) -> Outcome<Live<'m>> {
    if let Some(small) = i64::try_from(value).ok().and_then(Small::new) {
        return Ok(small.into());
    }
    let (sign, digits) = value.as_sign_words();
    place.big_integer(sign == Sign::Negative, digits)
}

/// The exit status that an integer stands for.
pub fn exit_status(value: Live) -> u8 {
    let status = value.as_int().and_then(|status| status.try_into().ok());
    status.unwrap_or(u8::MAX)
}

/// Orders two integers of which at least one is big.
pub fn compare_integers<'m>(left: Live<'m>, right: Live<'m>) -> Option<Ordering> {
    let parts = |word: Live<'m>| {
        if word.is_int() {
            Some((Sign::Positive, &[][..]))
        } else {
            sign_and_digits(word)
        }
    };
    let ((left_sign, left), (right_sign, right)) = (parts(left)?, parts(right)?);
    let size = left
        .len()
        .cmp(&right.len())
        .then_with(|| left.iter().rev().cmp(right.iter().rev()));
    Some(match (left_sign, right_sign) {
        (Sign::Positive, Sign::Positive) => size,
        (Sign::Negative, Sign::Negative) => size.reverse(),
        (Sign::Negative, Sign::Positive) => Ordering::Less,
        (Sign::Positive, Sign::Negative) => Ordering::Greater,
    })
}

/// Refuses a result before the time and memory to compute it are spent. `limit` is the heap's.
fn check_size(bits: usize, limit: usize) -> Result<(), Cause> {
    if bits / WORD_BYTES > limit {
        return Err(Cause::HeapLimit);
    }
    if bits > MAX_BITS {
        return Err(Cause::IntegerLimit);
    }
    ensure_available(WORKING_SPACE * bits / WORD_BYTES)
}

fn answer(value: IBig, limit: usize) -> Result<Answer, Cause> {
    check_size(value.as_sign_words().1.len() * u64::BITS as usize, limit)?;
    Ok(Answer::Integer(value))
}

pub fn calculate(
    operation: Arithmetic,
    left: Live,
    right: Live,
    limit: usize,
) -> Result<Answer, Cause> {
    let (left, right) = (to_big(left)?, to_big(right)?);
    let result = match operation {
        Arithmetic::Add => left + right,
        Arithmetic::Subtract => left - right,
        Arithmetic::Multiply => {
            check_size(left.bit_len() + right.bit_len(), limit)?;
            left * right
        }
        _ if right.is_zero() => return Err(Cause::DivisionByZero),
        Arithmetic::Divide => left / right,
        Arithmetic::Remainder => left % right,
    };
    answer(result, limit)
}

/// `small` and `big` are one operation, for the two forms of integers.
pub fn bitwise(
    left: Live,
    right: Live,
    small: impl Fn(i64, i64) -> i64,
    big: impl Fn(IBig, IBig) -> IBig,
) -> Result<Answer, Cause> {
    Ok(match left.both_small(*right) {
        Some((left, right)) => Answer::of(Small::wrapping(small(left.value(), right.value()))),
        None => Answer::Integer(big(to_big(left)?, to_big(right)?)),
    })
}

/// Reads decimal digits after an optional minus, in less than quadratic time.
pub fn parse(text: &str, limit: usize) -> Result<Option<Answer>, Cause> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return Ok(None);
    }
    if let Some(small) = text.parse().ok().and_then(Small::new) {
        return Ok(Some(Answer::of(small)));
    }
    check_size(3 * digits.trim_start_matches('0').len(), limit)?;
    let value = IBig::from_str_radix(text, 10).ok();
    value.map(|value| answer(value, limit)).transpose()
}

pub fn shift(value: Live, count: Live, limit: usize) -> Result<Answer, Cause> {
    let (value, (direction, count)) = (to_big(value)?, to_big(count)?.into_parts());
    let count = usize::try_from(count)
        .unwrap_or(usize::MAX)
        .min(2 * MAX_BITS);
    if direction == Sign::Negative || value.is_zero() {
        return Ok(Answer::Integer(value >> count));
    }
    check_size(value.bit_len() + count, limit)?;
    answer(value << count, limit)
}

/// For a divisor of at least 2: a factor, and how far to shift the upper half of the product, which together
/// divide by it (Granlund and Montgomery, 1994).
pub fn reciprocal(divisor: u64) -> (u64, u32) {
    let bits = divisor.next_power_of_two().ilog2();
    (
        ((1u128 << (63 + bits)) / u128::from(divisor) + 1) as u64,
        bits - 1,
    )
}
