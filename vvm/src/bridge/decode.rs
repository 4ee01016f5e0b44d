//! Makes Rust values of V ones.

mod parts;

use super::Fault;
use super::handle::Handle;
use super::integer::to_hexadecimal;
use super::plan::{Case, Form, Plan, PlanId, Plans};
use crate::error::Cause;
use crate::memory::{Live, Memory};
use crate::runtime::integer::to_big;
use crate::word::{Header, WORD_BYTES};
use parts::{Entries, Fields, Items, Variant};
use serde::de::value::{SeqDeserializer, StringDeserializer};
use serde::de::{DeserializeOwned, DeserializeSeed, Deserializer, Visitor};
use std::borrow::Cow;
use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::Arc;

/// `serde` recurses on the native stack, so values may nest no deeper. A list of any length is one level.
const MAX_DEPTH: usize = 256;

/// The arguments of a call are not in `value`, but in the running frame.
#[inline]
pub fn decode<'m, T: DeserializeOwned>(
    memory: &'m Memory,
    plans: &Plans,
    plan: PlanId,
    value: Live<'m>,
) -> Result<T, Fault> {
    let source = Source {
        memory,
        plans,
        budget: Cell::new(memory.limits.heap),
    };
    let whole = Decoder {
        source: &source,
        plan: &plans[plan],
        value,
        depth: 0,
    };
    whole.part(plan, value, PhantomData)
}

struct Source<'m> {
    memory: &'m Memory,
    plans: &'m Plans,
    /// How many more bytes may be read. Parts may be shared in V, but each is copied for Rust.
    budget: Cell<usize>,
}

#[derive(Clone, Copy)]
struct Decoder<'m> {
    source: &'m Source<'m>,
    plan: &'m Plan,
    value: Live<'m>,
    depth: usize,
}

/// The value has the type that the program declares for it, unless the program is forged.
#[inline]
fn valid<T>(found: Option<T>) -> Result<T, Fault> {
    found.ok_or_else(|| Cause::InvalidBytecode.into())
}

#[inline]
fn fields_of(value: Live<'_>, header: Header) -> Option<&[Live<'_>]> {
    value
        .as_object()
        .filter(|object| object.header() == header)
        .map(|object| object.fields())
}

/// What a value holds, if it is of this case.
#[inline]
fn payload_of<'m>(value: Live<'m>, case: &Case) -> Option<Live<'m>> {
    match case.form {
        Form::Bare(constructor) => (value == constructor).then_some(Live::UNIT),
        Form::Around(header) => fields_of(value, header)?.first().copied(),
        Form::Spread(header) => fields_of(value, header).map(|_| value),
    }
}

#[cold]
fn too_large() -> Fault {
    Fault::new("a copy of it would be larger than the heap limit")
}

impl<'m> Decoder<'m> {
    #[inline]
    fn spend(self, bytes: usize) -> Result<(), Fault> {
        let budget = &self.source.budget;
        budget.set(budget.get().checked_sub(bytes).ok_or_else(too_large)?);
        Ok(())
    }

    #[inline(always)]
    fn inner(self, plan: PlanId, value: Live<'m>) -> Result<Self, Fault> {
        self.spend(WORD_BYTES)?;
        let inner = Self {
            plan: &self.source.plans[plan],
            value,
            depth: self.depth + 1,
            ..self
        };
        if inner.depth > MAX_DEPTH || matches!(inner.plan, Plan::Only(_)) {
            let (plan, value) = inner.unwrapped()?;
            return Ok(Self {
                plan,
                value,
                ..inner
            });
        }
        Ok(inner)
    }

    /// What is inside the constructors that Rust does not see.
    #[inline(never)]
    fn unwrapped(self) -> Result<(&'m Plan, Live<'m>), Fault> {
        if self.depth > MAX_DEPTH {
            return Err(Fault::new(format_args!(
                "it is nested more than {MAX_DEPTH} deep"
            )));
        }
        let (mut plan, mut value) = (self.plan, self.value);
        while let Plan::Only(case) = plan {
            (plan, value) = (
                &self.source.plans[case.payload],
                valid(payload_of(value, case))?,
            );
        }
        Ok((plan, value))
    }

    #[inline(always)]
    fn part<'de, T: DeserializeSeed<'de>>(
        self,
        plan: PlanId,
        value: Live<'m>,
        seed: T,
    ) -> Result<T::Value, Fault> {
        seed.deserialize(self.inner(plan, value)?)
    }

    #[cold]
    fn big_integer<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let value = to_big(self.value)?;
        match (
            i64::try_from(&value),
            u64::try_from(&value),
            i128::try_from(&value),
            u128::try_from(&value),
        ) {
            (Ok(value), ..) => visitor.visit_i64(value),
            (_, Ok(value), ..) => visitor.visit_u64(value),
            (.., Ok(value), _) => visitor.visit_i128(value),
            (.., Ok(value)) => visitor.visit_u128(value),
            _ => Err(Fault::new(
                "an integer has more than 128 bits, which takes a `BigInt`",
            )),
        }
    }

    fn bytes(self) -> Result<&'m [u8], Fault> {
        let bytes = valid(self.value.as_bytes())?;
        self.spend(bytes.len()).map(|()| bytes)
    }

    /// The elements of a list or an array, and their plan.
    #[inline]
    fn elements(self) -> Result<(impl Iterator<Item = Live<'m>>, PlanId), Fault> {
        let (plan, array) = match *self.plan {
            Plan::List(plan) => (plan, Vec::new()),
            Plan::Array(plan) => (plan, valid(self.value.as_array())?.to_vec()),
            _ => {
                return Err(Fault::new(
                    "the Rust type asks for a sequence, unlike before",
                ));
            }
        };
        Ok((self.value.elements().chain(array), plan))
    }

    /// The plans that no Rust type asks for by name.
    fn other<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let (memory, value) = (self.source.memory, self.value);
        match *self.plan {
            Plan::BigInt => {
                let digits = to_hexadecimal(&to_big(value)?);
                self.spend(digits.len() / 2)?;
                visitor.visit_newtype_struct(StringDeserializer::new(digits))
            }
            Plan::Bytes(_) => visitor.visit_bytes(self.bytes()?),
            Plan::Handle(ty, call) => {
                self.spend(size_of::<Handle>())?;
                let root = Some(Arc::new(memory.keep(value)));
                Handle { root, ty, call }.pass(|| visitor.visit_unit())
            }
            Plan::Unit => visitor.visit_unit(),
            Plan::Char => visitor.visit_char(valid(value.as_char())?),
            _ => Err(Fault::new(
                "the Rust type asks for something else than it did before",
            )),
        }
    }
}

macro_rules! scalars {
    ($how:ident: $($method:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            self.$how(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Decoder<'_> {
    type Error = Fault;

    scalars!(deserialize_i64: deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i128);
    scalars!(deserialize_i64: deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128);
    scalars!(deserialize_f64: deserialize_f32);
    scalars!(deserialize_str: deserialize_string);
    scalars!(other: deserialize_any deserialize_char deserialize_bytes deserialize_byte_buf);
    scalars!(other: deserialize_identifier deserialize_ignored_any);

    #[inline(always)]
    fn deserialize_i64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.value.as_int() {
            Some(small) => visitor.visit_i64(small),
            None => self.big_integer(visitor),
        }
    }

    #[inline]
    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_f64(valid(self.value.as_float())?)
    }

    #[inline]
    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_bool(valid(self.value.as_bool())?)
    }

    #[inline]
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let text = self
            .value
            .text(self.source.budget.get())
            .map_err(|cause| match cause {
                Cause::HeapLimit => too_large(),
                cause => cause.into(),
            })?;
        self.spend(text.len())?;
        match text {
            Cow::Borrowed(text) => visitor.visit_str(text),
            Cow::Owned(text) => visitor.visit_string(text),
        }
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.plan {
            Plan::Maybe(nothing, _) if self.value == *nothing => visitor.visit_none(),
            Plan::Maybe(_, just) => {
                visitor.visit_some(self.inner(just.payload, valid(payload_of(self.value, just))?)?)
            }
            _ => self.other(visitor),
        }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.other(visitor)
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match name {
            super::integer::BIG_INT => self.other(visitor),
            _ => visitor.visit_newtype_struct(self),
        }
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if let Plan::Bytes(_) = self.plan {
            return visitor.visit_seq(SeqDeserializer::new(self.bytes()?.iter().copied()));
        }
        let (elements, plan) = self.elements()?;
        visitor.visit_seq(Items(elements.map(|element| self.inner(plan, element))))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let (pairs, plan) = self.elements()?;
        visitor.visit_map(Entries::new(pairs.map(|pair| self.inner(plan, pair))))
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        count: usize,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match self.plan {
            _ if count < 2 => visitor.visit_seq(Items(std::iter::repeat_n(self, count).map(Ok))),
            Plan::Tuple(header, plans) => {
                let parts = plans.iter().zip(valid(fields_of(self.value, *header))?);
                visitor.visit_seq(Items(parts.map(|(&plan, &part)| self.inner(plan, part))))
            }
            Plan::Arguments(plans) => {
                let slots = plans.iter().zip(self.source.memory.stack().slots());
                visitor.visit_seq(Items(
                    slots.map(|(&plan, slot)| self.inner(plan, slot.get())),
                ))
            }
            _ => self.other(visitor),
        }
    }

    #[inline]
    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        count: usize,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.deserialize_tuple(count, visitor)
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let Plan::Record(header, fields) = self.plan else {
            return self.other(visitor);
        };
        visitor.visit_map(Fields {
            record: self,
            values: valid(fields_of(self.value, *header))?,
            fields,
        })
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let Plan::Enum(cases) = self.plan else {
            return self.other(visitor);
        };
        let (case, payload) = valid(
            cases
                .iter()
                .find_map(|case| Some((case, payload_of(self.value, case)?))),
        )?;
        visitor.visit_enum(Variant(case.name, self.inner(case.payload, payload)?))
    }
}
