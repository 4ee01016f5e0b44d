//! Integers of any size, for hosts.

use dashu_int::IBig;
use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt::{Display, Formatter};

pub const BIG_INT: &str = "$v::BigInt";

/// An `Int` that may be too large for an `i128`. It does no arithmetic: turn it into the type of your own
/// library, by its bytes or by its decimal text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BigInt(IBig);

impl BigInt {
    /// Reads decimal digits, after an optional sign.
    pub fn parse(decimal: &str) -> Option<Self> {
        decimal.parse().ok().map(Self)
    }

    /// Reads two's complement, lowest byte first.
    pub fn from_signed_bytes_le(bytes: &[u8]) -> Self {
        Self(IBig::from_le_bytes(bytes))
    }

    /// Gives two's complement, lowest byte first.
    pub fn to_signed_bytes_le(&self) -> Vec<u8> {
        self.0.to_le_bytes().into()
    }
}

impl From<i128> for BigInt {
    fn from(value: i128) -> Self {
        Self(value.into())
    }
}

impl Display for BigInt {
    fn fmt(&self, out: &mut Formatter) -> std::fmt::Result {
        self.0.fmt(out)
    }
}

/// The form in which it passes through `serde`. Unlike decimal, it takes linear time.
pub fn to_hexadecimal(value: &IBig) -> String {
    format!("{value:#x}")
}

pub fn from_hexadecimal(text: &str) -> Option<IBig> {
    IBig::from_str_with_radix_prefix(text)
        .ok()
        .map(|(value, _)| value)
}

impl Serialize for BigInt {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(BIG_INT, &to_hexadecimal(&self.0))
    }
}

impl<'de> Deserialize<'de> for BigInt {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Digits;

        impl<'de> Visitor<'de> for Digits {
            type Value = BigInt;

            fn expecting(&self, out: &mut Formatter) -> std::fmt::Result {
                out.write_str("an integer")
            }

            fn visit_newtype_struct<D: Deserializer<'de>>(
                self,
                digits: D,
            ) -> Result<BigInt, D::Error> {
                let value = from_hexadecimal(&String::deserialize(digits)?);
                value
                    .map(BigInt)
                    .ok_or_else(|| Error::custom("an integer is malformed"))
            }
        }

        deserializer.deserialize_newtype_struct(BIG_INT, Digits)
    }
}
