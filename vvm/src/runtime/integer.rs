//! Integers beyond a word. One that fits in a word is never stored as a big one.

use crate::Cause;
use crate::memory::ensure_available;
use crate::runtime::state::{Outcome, Vm};
use crate::word::{Header, Kind, Object, WORD_BYTES, Word};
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

fn parts<'a>(object: Object) -> (Sign, &'a [u64]) {
    let sign = if object.header().info() & 1 == 0 {
        Sign::Positive
    } else {
        Sign::Negative
    };
    (sign, object.digits())
}

fn sign_and_digits<'a>(word: Word) -> Option<(Sign, &'a [u64])> {
    word.as_kind(Kind::BigInt).map(parts)
}

/// The digits of a big integer, after its sign.
pub fn decimal(object: Object) -> String {
    let (sign, digits) = parts(object);
    IBig::from_sign_words(sign, digits).to_string()
}

pub fn to_big(word: Word) -> Outcome<IBig> {
    if let Some(small) = word.as_int() {
        return Ok(small.into());
    }
    let (sign, digits) = sign_and_digits(word).ok_or(Cause::InvalidBytecode)?;
    ensure_available(WORKING_SPACE * size_of_val(digits))?;
    Ok(IBig::from_sign_words(sign, digits))
}

/// The header and digits of an integer, or else the word that holds it.
pub fn big_header(value: &IBig) -> Result<(Header, &[u64]), Word> {
    if let Some(word) = i64::try_from(value).ok().and_then(Word::int) {
        return Err(word);
    }
    let (sign, digits) = value.as_sign_words();
    let info = digits.len() as u32 * 2 + u32::from(sign == Sign::Negative);
    Ok((Header::new(Kind::BigInt, info, 0), digits))
}

/// Orders two integers of which at least one is big.
pub fn compare_integers(left: Word, right: Word) -> Option<Ordering> {
    let parts = |word: Word| {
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

impl Vm<'_> {
    pub fn new_integer(&mut self, value: &IBig) -> Outcome<Word> {
        match big_header(value) {
            Err(word) => Ok(word),
            Ok((header, digits)) => {
                self.check_size(digits.len() * u64::BITS as usize)?;
                self.reserve(header.words(), &mut [])?;
                Ok(self.heap.object(header, |index| Word(digits[index])))
            }
        }
    }

    /// Refuses a result before the time and memory to compute it are spent.
    fn check_size(&self, bits: usize) -> Outcome {
        if bits / WORD_BYTES > self.heap.max_bytes {
            return Err(Cause::HeapLimit);
        }
        if bits > MAX_BITS {
            return Err(Cause::IntegerLimit);
        }
        ensure_available(WORKING_SPACE * bits / WORD_BYTES)
    }

    pub fn calculate(&mut self, operation: Arithmetic, left: Word, right: Word) -> Outcome<Word> {
        let (left, right) = (to_big(left)?, to_big(right)?);
        let result = match operation {
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            Arithmetic::Multiply => {
                self.check_size(left.bit_len() + right.bit_len())?;
                left * right
            }
            _ if right.is_zero() => return Err(Cause::DivisionByZero),
            Arithmetic::Divide => left / right,
            Arithmetic::Remainder => left % right,
        };
        self.new_integer(&result)
    }

    /// Reads decimal digits after an optional minus, in less than quadratic time.
    pub fn parse_integer(&mut self, text: &str) -> Outcome<Option<Word>> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
            return Ok(None);
        }
        if let Some(small) = text.parse().ok().and_then(Word::int) {
            return Ok(Some(small));
        }
        self.check_size(3 * digits.trim_start_matches('0').len())?;
        let value = IBig::from_str_radix(text, 10).ok();
        value.map(|value| self.new_integer(&value)).transpose()
    }

    pub fn shift(&mut self, value: Word, count: Word) -> Outcome<Word> {
        let (value, (direction, count)) = (to_big(value)?, to_big(count)?.into_parts());
        let count = usize::try_from(count)
            .unwrap_or(usize::MAX)
            .min(2 * MAX_BITS);
        if direction == Sign::Negative || value.is_zero() {
            return self.new_integer(&(value >> count));
        }
        self.check_size(value.bit_len() + count)?;
        self.new_integer(&(value << count))
    }
}
