//! Floats: their order, their text, and the way to and from integers.

use super::answer::Answer;
use super::integer::to_big;
use crate::error::Cause;
use crate::memory::{Live, ensure_available};
use crate::word::Small;
use bytecode_spec::Native;
use dashu_int::IBig;
use std::cmp::Ordering;

/// No float has more decimals that are not zero.
const MAX_DECIMALS: usize = 1074;

/// A total order: the two zeros are equal, and all NaNs are equal and above the rest.
#[inline(always)]
pub fn order(left: f64, right: f64) -> Ordering {
    left.partial_cmp(&right)
        .unwrap_or_else(|| left.is_nan().cmp(&right.is_nan()))
}

/// The shortest text that reads back the same.
pub fn show(value: f64) -> String {
    match value {
        f64::INFINITY => "infinity".to_owned(),
        f64::NEG_INFINITY => "-infinity".to_owned(),
        _ if value.is_nan() => "nan".to_owned(),
        _ => format!("{value:?}"),
    }
}

pub fn parse(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    // Rust also reads other spellings of these two.
    let is_number = unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.');
    let is_name = ["infinity", "nan"].contains(&unsigned);
    text.parse()
        .ok()
        .filter(|value: &f64| is_name || (is_number && value.is_finite()))
}

pub fn fixed(digits: Live, value: f64, most_bytes: usize) -> Result<String, Cause> {
    let digits = to_big(digits)?;
    if digits < IBig::ZERO {
        return Err(Cause::Error(
            "`fixed` with a negative number of digits".to_owned(),
        ));
    }
    if !value.is_finite() {
        return Ok(show(value));
    }
    let digits = usize::try_from(digits)
        .ok()
        .filter(|&digits| digits <= most_bytes)
        .ok_or(Cause::HeapLimit)?;
    ensure_available(digits)?;
    let mut text = format!("{value:.*}", digits.min(MAX_DECIMALS));
    text.extend(std::iter::repeat_n(
        '0',
        digits.saturating_sub(MAX_DECIMALS),
    ));
    Ok(text)
}

pub fn from_integer(value: Live) -> Result<f64, Cause> {
    Ok(to_big(value)?.to_f64().value())
}

/// The integer for a float that `name` has made whole.
pub fn to_integer(name: &str, whole: f64) -> Result<Answer, Cause> {
    const SMALL: f64 = (1u64 << 62) as f64;
    if whole.abs() < SMALL {
        return Ok(Answer::of(Small::wrapping(whole as i64)));
    }
    let problem = |_| Cause::Error(format!("`{name}` of {}, which is no integer", show(whole)));
    IBig::try_from(whole).map(Answer::Integer).map_err(problem)
}

/// The natives from floats to a float. One with a single operand ignores the second.
#[inline(always)]
pub fn operation(native: Native) -> Option<fn(f64, f64) -> f64> {
    Some(match native {
        Native::FloatAdd => |x, y| x + y,
        Native::FloatSubtract => |x, y| x - y,
        Native::FloatMultiply => |x, y| x * y,
        Native::FloatDivide => |x, y| x / y,
        Native::FloatNegate => |x, _| -x,
        Native::Sqrt => |x, _| x.sqrt(),
        Native::Abs => |x, _| x.abs(),
        Native::Exp => |x, _| x.exp(),
        Native::Log => |x, _| x.ln(),
        Native::Log2 => |x, _| x.log2(),
        Native::Log10 => |x, _| x.log10(),
        Native::Sin => |x, _| x.sin(),
        Native::Cos => |x, _| x.cos(),
        Native::Tan => |x, _| x.tan(),
        Native::Asin => |x, _| x.asin(),
        Native::Acos => |x, _| x.acos(),
        Native::Atan => |x, _| x.atan(),
        Native::Pow => f64::powf,
        Native::Atan2 => f64::atan2,
        Native::Hypot => f64::hypot,
        Native::Fmod => |x, y| x % y,
        _ => return None,
    })
}
