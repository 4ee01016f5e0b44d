//! How data becomes bytes. Only this module knows that the encoding is bincode.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// Positions among the nodes of a type.
pub type Edges = SmallVec<[u32; 4]>;

/// Encodes a part of a file in the way of the body.
pub fn encode_section(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, bincode::config::standard())
        .expect("plain data can always be written to memory")
}

/// Decodes what [`encode_section`] wrote, if that is all that `bytes` holds.
pub fn decode_section<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Option<T> {
    let decoded = bincode::serde::borrow_decode_from_slice(bytes, bincode::config::standard());
    decoded
        .ok()
        .filter(|(_, used)| *used == bytes.len())
        .map(|(value, _)| value)
}

/// Reads a list of edges. `SmallVec`'s own reader would reserve whatever length the file claims.
pub(crate) fn edges<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Edges, D::Error> {
    struct Visitor;

    impl<'de> serde::de::Visitor<'de> for Visitor {
        type Value = Edges;

        fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
            formatter.write_str("a list of numbers")
        }

        fn visit_seq<S: serde::de::SeqAccess<'de>>(self, mut list: S) -> Result<Edges, S::Error> {
            std::iter::from_fn(|| list.next_element::<u32>().transpose()).collect()
        }
    }

    deserializer.deserialize_seq(Visitor)
}

/// Byte strings, copied whole instead of element by element.
pub(crate) mod bytes {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(bytes)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
        <&[u8]>::deserialize(deserializer).map(<[u8]>::to_vec)
    }
}
