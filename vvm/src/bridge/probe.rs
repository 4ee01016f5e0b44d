//! Finds out what a Rust type is made of, without a value of it.
//!
//! A type's `Deserialize` says what it wants at each step. A probe leads it down one path, and there stops
//! it with an error that holds the answer. Parts that must come first, as in a tuple, get a filler.

use super::handle::{FUNCTION, KEPT};
use super::integer::BIG_INT;
use super::shape::Shape;
use rustc_hash::FxHashMap;
use serde::de::value::StrDeserializer;
use serde::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};
use std::any::type_name;
use std::cell::RefCell;
use std::ops::Range;

/// A filler that is deeper than this is taken to be endless.
const MAX_FILLER_DEPTH: usize = 48;
const MAX_ATTEMPTS: usize = 1000;

/// Fillers for the common types that check their text.
const TEXTS: [&str; 10] = [
    "1",
    "",
    "00000000-0000-0000-0000-000000000000",
    "1970-01-01T00:00:00Z",
    "1970-01-01T00:00:00",
    "1970-01-01",
    "0.0.0.0",
    "0.0.0.0:0",
    "0.0.0",
    "file:///",
];

/// One level of a type.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Outline {
    pub sort: Sort,
    /// As in [`super::shape::Described`].
    pub name: &'static str,
    pub rust: &'static str,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Sort {
    Leaf(Shape),
    Option,
    List,
    Map,
    Tuple(usize),
    Struct(&'static [&'static str]),
    Enum(&'static [&'static str]),
    Function,
}

impl Sort {
    pub fn parts(&self) -> usize {
        match *self {
            Self::Leaf(_) => 0,
            Self::Option | Self::List => 1,
            Self::Map | Self::Function => 2,
            Self::Tuple(count) => count,
            Self::Struct(labels) | Self::Enum(labels) => labels.len(),
        }
    }
}

#[derive(thiserror::Error)]
#[error("a probe has ended")]
enum End {
    Found(Outline),
    /// The type wants to see its data before it says what it is.
    Shapeless,
    /// A filler would not do.
    Refused(String),
    /// Another filler has been chosen.
    Again,
}

impl std::fmt::Debug for End {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        std::fmt::Display::fmt(self, out)
    }
}

impl serde::de::Error for End {
    fn custom<T: std::fmt::Display>(problem: T) -> Self {
        Self::Refused(problem.to_string())
    }
}

/// What is at the end of a path, which gives the position of a part at each level.
pub fn outline_at<T: DeserializeOwned>(path: &[usize]) -> Result<Outline, String> {
    let choices = RefCell::default();
    let probe = Probe {
        path: Some(path),
        depth: 0,
        choices: &choices,
    };
    let mut ends = (0..MAX_ATTEMPTS).map(|_| T::deserialize(probe).err());
    let problem = match ends.find(|end| !matches!(end, Some(End::Again))).flatten() {
        Some(End::Found(outline)) => return Ok(outline),
        Some(End::Shapeless) => {
            "some of it has no fixed shape, as with serde's `untagged`, `tag` and `flatten`"
                .to_owned()
        }
        Some(End::Refused(problem)) => format!(
            "a part of a tuple or a key of a map refuses a made-up value ({problem}); put the parts in a struct"
        ),
        _ => "its `Deserialize` does not show what it is made of".to_owned(),
    };
    Err(format!(
        "the Rust type `{}` cannot cross: {problem}",
        type_name::<T>()
    ))
}

#[derive(Clone, Copy)]
struct Probe<'a> {
    /// What is left of the path. A filler has none.
    path: Option<&'a [usize]>,
    /// How deep it is in a filler.
    depth: usize,
    /// The variant or the text that fills a type, unless it is the first.
    choices: &'a RefCell<FxHashMap<&'static str, usize>>,
}

impl<'a> Probe<'a> {
    /// Stops here, or else gives the part that the path leads into; none for a filler.
    fn arrive<T>(self, name: &'static str, sort: Sort) -> Result<Option<usize>, End> {
        let rust = type_name::<T>();
        match self.path {
            Some([]) => Err(End::Found(Outline { sort, name, rust })),
            None if self.depth > MAX_FILLER_DEPTH => {
                Err(End::Refused(format!("`{rust}` has no end")))
            }
            path => Ok(path.map(|path| path[0])),
        }
    }

    fn part(self, index: usize) -> Self {
        match self.path {
            Some([first, rest @ ..]) if *first == index => Self {
                path: Some(rest),
                ..self
            },
            _ => Self {
                path: None,
                depth: self.depth + 1,
                ..self
            },
        }
    }

    fn parts(self, indices: Range<usize>, labels: &'static [&'static str]) -> Parts<'a> {
        Parts {
            probe: self,
            indices,
            labels,
        }
    }

    /// The fillers' choices advance like the wheels of a counter, innermost first.
    fn fill_with_one_of<T>(
        self,
        count: usize,
        fill: impl FnOnce(usize) -> Result<T, End>,
    ) -> Result<T, End> {
        let chosen = self
            .choices
            .borrow()
            .get(type_name::<T>())
            .copied()
            .unwrap_or(0);
        fill(chosen).map_err(|end| {
            if !matches!(end, End::Refused(_)) {
                return end;
            }
            let next = (chosen + 1) % count.max(1);
            self.choices.borrow_mut().insert(type_name::<T>(), next);
            if next == 0 { end } else { End::Again }
        })
    }

    fn tuple<'de, V: Visitor<'de>>(
        self,
        name: &'static str,
        count: usize,
        visitor: V,
    ) -> Result<V::Value, End> {
        self.arrive::<V::Value>(name, Sort::Tuple(count))?;
        visitor.visit_seq(self.parts(0..count, &[]))
    }
}

macro_rules! leaves {
    ($($method:ident $shape:ident $visit:ident($($filler:expr)?))*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, End> {
            self.arrive::<V::Value>("", Sort::Leaf(Shape::$shape))?;
            visitor.$visit($($filler)?)
        }
    )*};
}

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = End;

    leaves! {
        deserialize_i8 Int visit_i8(1)
        deserialize_i16 Int visit_i16(1)
        deserialize_i32 Int visit_i32(1)
        deserialize_i64 Int visit_i64(1)
        deserialize_i128 Int visit_i128(1)
        deserialize_u8 Int visit_u8(1)
        deserialize_u16 Int visit_u16(1)
        deserialize_u32 Int visit_u32(1)
        deserialize_u64 Int visit_u64(1)
        deserialize_u128 Int visit_u128(1)
        deserialize_f32 Float visit_f32(0.0)
        deserialize_f64 Float visit_f64(0.0)
        deserialize_bool Bool visit_bool(false)
        deserialize_char Char visit_char(' ')
        deserialize_unit Unit visit_unit()
        deserialize_bytes Bytes visit_bytes(&[])
        deserialize_byte_buf Bytes visit_bytes(&[])
    }

    serde::forward_to_deserialize_any! { identifier ignored_any }

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, End> {
        Err(End::Shapeless)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, End> {
        self.arrive::<V::Value>("", Sort::Leaf(Shape::Text))?;
        self.fill_with_one_of(TEXTS.len(), |chosen| {
            visitor.visit_str(TEXTS[chosen % TEXTS.len()])
        })
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, End> {
        self.deserialize_str(visitor)
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, End> {
        let shape = if name == KEPT {
            Shape::Kept
        } else {
            Shape::Unit
        };
        self.arrive::<V::Value>(name, Sort::Leaf(shape))?;
        visitor.visit_unit()
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, End> {
        match self.arrive::<V::Value>("", Sort::Option)? {
            Some(part) => visitor.visit_some(self.part(part)),
            None => visitor.visit_none(),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, End> {
        if name == BIG_INT {
            self.arrive::<V::Value>(name, Sort::Leaf(Shape::BigInt))?;
            return visitor.visit_newtype_struct(StrDeserializer::new("0"));
        }
        self.arrive::<V::Value>(name, Sort::Tuple(1))?;
        visitor.visit_newtype_struct(self.part(0))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, End> {
        let count = self.arrive::<V::Value>("", Sort::List)?.map_or(0, |_| 1);
        visitor.visit_seq(self.parts(0..count, &[]))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, End> {
        let count = self.arrive::<V::Value>("", Sort::Map)?.map_or(0, |_| 2);
        visitor.visit_map(self.parts(0..count, &[]))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, count: usize, visitor: V) -> Result<V::Value, End> {
        self.tuple("", count, visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        count: usize,
        visitor: V,
    ) -> Result<V::Value, End> {
        self.tuple(name, count, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        labels: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, End> {
        let sort = if name == FUNCTION {
            Sort::Function
        } else {
            Sort::Struct(labels)
        };
        match self.arrive::<V::Value>(name, sort)? {
            Some(part) => visitor.visit_map(self.parts(part..part + 1, labels)),
            None if name == FUNCTION => visitor.visit_unit(),
            None => visitor.visit_map(self.parts(0..labels.len(), labels)),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        labels: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, End> {
        let variant = |index| self.parts(index..index + 1, labels);
        if let Some(part) = self.arrive::<V::Value>(name, Sort::Enum(labels))? {
            return visitor.visit_enum(variant(part));
        }
        self.fill_with_one_of(labels.len(), |chosen| visitor.visit_enum(variant(chosen)))
    }
}

/// The parts of a sequence, a map or a struct that are yet to be given; or one variant.
struct Parts<'a> {
    probe: Probe<'a>,
    indices: Range<usize>,
    labels: &'static [&'static str],
}

impl<'a> Parts<'a> {
    fn next(&mut self) -> Option<Probe<'a>> {
        self.indices.next().map(|index| self.probe.part(index))
    }

    fn label(&self) -> Option<StrDeserializer<'static, End>> {
        let label = self.labels.get(self.indices.clone().next()?)?;
        Some(StrDeserializer::new(label))
    }
}

fn no_part() -> End {
    End::Refused("it has no value".to_owned())
}

impl<'de> SeqAccess<'de> for Parts<'_> {
    type Error = End;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, End> {
        self.next().map(|probe| seed.deserialize(probe)).transpose()
    }
}

impl<'de> MapAccess<'de> for Parts<'_> {
    type Error = End;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, End> {
        match self.label() {
            Some(label) => seed.deserialize(label).map(Some),
            None => self.next_element_seed(seed),
        }
    }

    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value, End> {
        self.next_element_seed(seed)?.ok_or_else(no_part)
    }
}

impl<'de, 'a> EnumAccess<'de> for Parts<'a> {
    type Error = End;
    type Variant = Probe<'a>;

    fn variant_seed<T: DeserializeSeed<'de>>(
        mut self,
        seed: T,
    ) -> Result<(T::Value, Probe<'a>), End> {
        let (label, payload) = self.label().zip(self.next()).ok_or_else(no_part)?;
        Ok((seed.deserialize(label)?, payload))
    }
}

impl<'de> VariantAccess<'de> for Probe<'_> {
    type Error = End;

    fn unit_variant(self) -> Result<(), End> {
        serde::Deserialize::deserialize(self)
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, End> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, count: usize, visitor: V) -> Result<V::Value, End> {
        self.tuple("", count, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        labels: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, End> {
        self.deserialize_struct("", labels, visitor)
    }
}
