//! Hands the parts of a value to `serde`, one at a time.

use super::{Decoder, fields_of, valid};
use crate::bridge::Fault;
use crate::bridge::plan::{Field, Plan, PlanId};
use crate::memory::Live;
use serde::de::value::StrDeserializer;
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

/// The parts of a list or a tuple.
pub struct Items<I>(pub I);

impl<'de, 'm, I: Iterator<Item = Result<Decoder<'m>, Fault>>> SeqAccess<'de> for Items<I> {
    type Error = Fault;

    #[inline(always)]
    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Fault> {
        self.0
            .next()
            .map(|item| seed.deserialize(item?))
            .transpose()
    }
}

/// A list of pairs, as a map.
pub struct Entries<'m, I> {
    pairs: I,
    /// The pair whose key has been given, and its value.
    waiting: Option<(Decoder<'m>, PlanId, Live<'m>)>,
}

impl<I> Entries<'_, I> {
    pub fn new(pairs: I) -> Self {
        Self {
            pairs,
            waiting: None,
        }
    }
}

impl<'de, 'm, I: Iterator<Item = Result<Decoder<'m>, Fault>>> MapAccess<'de> for Entries<'m, I> {
    type Error = Fault;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Fault> {
        let Some(pair) = self.pairs.next().transpose()? else {
            return Ok(None);
        };
        if let Plan::Tuple(header, plans) = pair.plan
            && let (&[key_plan, value_plan], Some(&[key, value])) =
                (&plans[..], fields_of(pair.value, *header))
        {
            self.waiting = Some((pair, value_plan, value));
            return pair.part(key_plan, key, seed).map(Some);
        }
        valid(None)
    }

    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value, Fault> {
        let (pair, plan, value) = valid(self.waiting.take())?;
        pair.part(plan, value, seed)
    }
}

pub struct Fields<'m> {
    pub(super) record: Decoder<'m>,
    pub(super) values: &'m [Live<'m>],
    /// Those that are yet to be given.
    pub(super) fields: &'m [Field],
}

impl<'de> MapAccess<'de> for Fields<'_> {
    type Error = Fault;

    #[inline(always)]
    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Fault> {
        self.fields
            .first()
            .map(|field| seed.deserialize(StrDeserializer::new(field.label)))
            .transpose()
    }

    #[inline(always)]
    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value, Fault> {
        let field = valid(self.fields.split_off_first())?;
        self.record
            .part(field.plan, self.values[field.position], seed)
            .map_err(|fault| fault.in_field(field.label))
    }
}

/// Its name and its payload.
pub struct Variant<'m>(pub &'static str, pub(super) Decoder<'m>);

impl<'de, 'm> EnumAccess<'de> for Variant<'m> {
    type Error = Fault;
    type Variant = Self;

    #[inline(always)]
    fn variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<(T::Value, Self), Fault> {
        Ok((
            seed.deserialize(StrDeserializer::<Fault>::new(self.0))?,
            self,
        ))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Fault> {
        seed.deserialize(self.1)
    }

    fn tuple_variant<V: Visitor<'de>>(self, count: usize, visitor: V) -> Result<V::Value, Fault> {
        self.1.deserialize_tuple(count, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        labels: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.1.deserialize_struct("", labels, visitor)
    }
}
