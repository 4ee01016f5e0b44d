//! A value of any type, as a host sees it.

use crate::memory::Live;
use crate::runtime::catalog::Catalog;
use crate::runtime::integer::to_big;
use crate::runtime::{excerpt, show};
use crate::word::Kind;
use std::fmt::{Debug, Display, Formatter};

/// A value inside a [`Machine`](crate::Machine), which cannot run again while it is held. It prints
/// as V source. An `IO a` is its `a`.
#[derive(Clone, Copy)]
pub struct Value<'machine> {
    pub(crate) word: Live<'machine>,
    pub(crate) catalog: &'machine Catalog,
}

/// What a [`Value`] is. A value does not carry its type, so a map, for one, is just constructed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "most are named as their types are")]
pub enum ValueKind {
    Int,
    Float,
    Bool,
    Char,
    /// `()`
    Void,
    /// A list of characters that is not empty.
    Text,
    List,
    Array,
    Bytes,
    Tuple,
    Record,
    /// A value of a declared type.
    Constructed,
    Variant,
    Function,
    Accessor,
    Cases,
    Ref,
}

impl<'machine> Value<'machine> {
    /// What it is.
    pub fn kind(self) -> ValueKind {
        let word = self.word;
        let Some(object) = word.as_object() else {
            return match () {
                () if word.is_int() => ValueKind::Int,
                () if word.is_float() => ValueKind::Float,
                () if word.as_bool().is_some() => ValueKind::Bool,
                () if word.as_char().is_some() => ValueKind::Char,
                () if word.as_constructor().is_some() => ValueKind::Constructed,
                () if word.is_text() => ValueKind::Text,
                () if word == Live::UNIT => ValueKind::Void,
                () => ValueKind::List,
            };
        };
        match object.header().kind() {
            Kind::Positive | Kind::Negative => ValueKind::Int,
            Kind::Float => ValueKind::Float,
            Kind::Text | Kind::LongText | Kind::Slice => ValueKind::Text,
            Kind::ShortArray | Kind::LongArray => ValueKind::Array,
            Kind::Bytes => ValueKind::Bytes,
            Kind::Tuple => ValueKind::Tuple,
            Kind::Record => ValueKind::Record,
            Kind::Data => ValueKind::Constructed,
            Kind::Variant => ValueKind::Variant,
            Kind::Closure => ValueKind::Function,
            Kind::Accessor => ValueKind::Accessor,
            Kind::Cases => ValueKind::Cases,
            Kind::Ref => ValueKind::Ref,
        }
    }

    /// The labels and fields of a record, in the order of the labels; none for any other value.
    pub fn fields(self) -> Vec<(&'machine str, Self)> {
        let Some(record) = self.word.as_kind(Kind::Record) else {
            return Vec::new();
        };
        let labels = self.catalog.labels(record.header().info()).iter();
        let field = |(&label, &word)| (self.catalog.name(label), Self { word, ..self });
        labels.zip(record.fields()).map(field).collect()
    }

    /// As it prints; but if that takes more than `most_bytes`, only the start and `…`. Parts of a value may
    /// be shared, so the whole can be far larger than the heap.
    pub fn excerpt(self, most_bytes: usize) -> String {
        excerpt(self.catalog, self.word, most_bytes)
    }

    /// The value of an `Int` that fits in 64 bits.
    pub fn as_int(self) -> Option<i64> {
        to_big(self.word).ok()?.try_into().ok()
    }

    /// The value of a `Bool`.
    pub fn as_bool(self) -> Option<bool> {
        self.word.as_bool()
    }

    /// The value of a `Char`.
    pub fn as_char(self) -> Option<char> {
        self.word.as_char()
    }

    /// The text of a `String`. Every empty list is the empty text.
    pub fn as_text(self) -> Option<String> {
        self.word.text(usize::MAX).ok().map(String::from)
    }

    /// The value of a `Float`.
    pub fn as_float(self) -> Option<f64> {
        self.word.as_float()
    }

    /// The contents of a `Bytes`.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        self.word.as_bytes()
    }

    /// The elements of a list or an array, the parts of a tuple, or the arguments of a constructor or tag.
    pub fn items(self) -> Vec<Self> {
        let kinds = [Kind::Tuple, Kind::Data, Kind::Variant];
        let object = kinds.into_iter().find_map(|kind| self.word.as_kind(kind));
        let fields = object
            .map_or(&[][..], |object| object.fields())
            .iter()
            .copied();
        fields
            .chain(self.word.elements())
            .chain(
                self.word
                    .as_array()
                    .into_iter()
                    .flat_map(|array| array.to_vec()),
            )
            .map(|word| Self { word, ..self })
            .collect()
    }

    /// A field of a record.
    pub fn field(self, label: &str) -> Option<Self> {
        let record = self.word.as_kind(Kind::Record)?;
        let word = *record
            .fields()
            .get(self.catalog.position(record.header().info(), label)?)?;
        Some(Self { word, ..self })
    }

    /// The name of the value's constructor, or of its tag without the backquote.
    pub fn name(&self) -> Option<&str> {
        let tag = self
            .word
            .as_kind(Kind::Variant)
            .map(|variant| variant.header().info());
        let constructor = self
            .word
            .as_constructor()
            .map(|id| self.catalog.constructor(id).name);
        Some(self.catalog.name(tag.or(constructor)?))
    }
}

impl Display for Value<'_> {
    fn fmt(&self, out: &mut Formatter) -> std::fmt::Result {
        show(self.catalog, self.word, &mut |piece| out.write_str(piece))
    }
}

impl Debug for Value<'_> {
    fn fmt(&self, out: &mut Formatter) -> std::fmt::Result {
        Display::fmt(self, out)
    }
}
