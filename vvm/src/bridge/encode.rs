//! Makes V values of Rust ones. Each is held, on top of the parts that were made before it.

mod compound;

use super::handle::{Handle, KEPT};
use super::integer::from_hexadecimal;
use super::plan::{Case, Form, Plan, PlanId, Plans};
use super::types::Types;
use super::{Bridge, Fault};
use crate::error::Cause;
use crate::memory::{Allocate, Fixed, Live};
use crate::runtime::{Vm, integer};
use crate::word::{Header, Small};
use compound::Compound;
use dashu_int::IBig;
use serde::{Serialize, Serializer};

/// Holds one value; or for the arguments of a call, each of them.
#[inline]
pub fn encode<T: Serialize + ?Sized>(
    vm: &mut Vm,
    Bridge { types, plans }: &mut Bridge,
    plan: PlanId,
    value: &T,
) -> Result<(), Fault> {
    let mut encoder = Encoder {
        vm,
        types,
        plans,
        plan: &plans[plan],
    };
    encoder.part(plan, value)
}

type Encoded = Result<(), Fault>;

struct Encoder<'a, 'io> {
    vm: &'a mut Vm<'io>,
    types: &'a mut Types,
    plans: &'a Plans,
    plan: &'a Plan,
}

/// The types were compared by what `Deserialize` asks for.
#[cold]
fn unexpected(what: &str) -> Fault {
    Fault::new(format!(
        "the Rust value gives {what}, unlike the type that was looked up"
    ))
}

impl<'a, 'io> Encoder<'a, 'io> {
    #[inline(always)]
    fn part<T: Serialize + ?Sized>(&mut self, plan: PlanId, value: &T) -> Encoded {
        match &self.plans[plan] {
            Plan::Only(case) => self.constructed(case, value),
            plan => value.serialize(Encoder {
                vm: self.vm,
                types: self.types,
                plans: self.plans,
                plan,
            }),
        }
    }

    #[inline(never)]
    fn constructed<T: Serialize + ?Sized>(&mut self, case: &Case, payload: &T) -> Encoded {
        self.part(case.payload, payload)?;
        self.construct(case.form)
    }

    /// Replaces the payload that is held last by its constructor's value.
    #[inline]
    fn construct(&mut self, form: Form) -> Encoded {
        let last = self.vm.memory.held_count() - 1;
        match form {
            Form::Bare(value) => self.vm.memory.replace_held(last, value),
            Form::Around(header) => self.gather(header, last)?,
            Form::Spread(_) => {}
        }
        Ok(())
    }

    /// Replaces the values that are held from `first` on by an object of them.
    #[inline]
    fn gather(&mut self, header: Header, first: usize) -> Encoded {
        self.vm.combine(|memory, []| {
            memory
                .heap()
                .object(header, |index| memory.held(first + index))
        })?;
        self.keep_last(first);
        Ok(())
    }

    /// Lets go of the values from `first` on, but for the last.
    #[inline]
    fn keep_last(&self, first: usize) {
        let memory = &self.vm.memory;
        memory.replace_held(first, memory.held(memory.held_count() - 1));
        memory.release_from(first + 1);
    }

    #[inline]
    fn give(self, value: Fixed) -> Encoded {
        self.vm.memory.hold(value);
        Ok(())
    }

    #[cold]
    fn integer(self, value: impl Into<IBig>) -> Encoded {
        let value = value.into();
        if !matches!(self.plan, Plan::Int | Plan::BigInt) {
            return Err(unexpected("an integer"));
        }
        Ok(self
            .vm
            .combine(|memory, []| integer::make(memory.heap(), &value))?)
    }

    #[inline]
    fn case(&self, name: &str) -> Result<&'a Case, Fault> {
        let Plan::Enum(cases) = self.plan else {
            return Err(unexpected("an enum"));
        };
        cases
            .iter()
            .find(|case| case.name == name)
            .ok_or_else(|| unexpected(&format!("the variant `{name}`")))
    }

    /// Starts on the payload of a variant that has several parts.
    #[inline]
    fn variant(self, name: &str) -> Result<Compound<'a, 'io>, Fault> {
        let case = self.case(name)?;
        Ok(Compound::new(
            Self {
                plan: &self.plans[case.payload],
                ..self
            },
            Some(case.form),
        ))
    }

    fn handle(self, handle: Handle) -> Encoded {
        let memory = &self.vm.memory;
        let &Plan::Handle(wanted, _) = self.plan else {
            return Err(unexpected("a kept value"));
        };
        let value = handle
            .root
            .and_then(|root| memory.kept(&root))
            .ok_or(Cause::Stale)?;
        if !self.types.agree(handle.ty, wanted) {
            let [found, wanted] = [handle.ty, wanted].map(|ty| self.types.brief(&[ty]));
            return Err(Fault::new(format!(
                "a kept `{found}` is given where the script takes `{wanted}`"
            )));
        }
        memory.hold(value);
        Ok(())
    }
}

macro_rules! widened {
    ($($method:ident($from:ty) => $wide:ident)*) => {$(
        #[inline]
        fn $method(self, value: $from) -> Encoded {
            self.$wide(value.into())
        }
    )*};
}

impl<'a, 'io> Serializer for Encoder<'a, 'io> {
    type Ok = ();
    type Error = Fault;
    type SerializeSeq = Compound<'a, 'io>;
    type SerializeTuple = Compound<'a, 'io>;
    type SerializeTupleStruct = Compound<'a, 'io>;
    type SerializeTupleVariant = Compound<'a, 'io>;
    type SerializeMap = Compound<'a, 'io>;
    type SerializeStruct = Compound<'a, 'io>;
    type SerializeStructVariant = Compound<'a, 'io>;

    widened! {
        serialize_i8(i8) => serialize_i64
        serialize_i16(i16) => serialize_i64
        serialize_i32(i32) => serialize_i64
        serialize_u8(u8) => serialize_i64
        serialize_u16(u16) => serialize_i64
        serialize_u32(u32) => serialize_i64
        serialize_f32(f32) => serialize_f64
    }

    #[inline(always)]
    fn serialize_i64(self, value: i64) -> Encoded {
        match (self.plan, Small::new(value)) {
            (Plan::Int, Some(small)) => self.give(small.into()),
            _ => self.integer(value),
        }
    }

    #[inline]
    fn serialize_u64(self, value: u64) -> Encoded {
        match i64::try_from(value) {
            Ok(value) => self.serialize_i64(value),
            Err(_) => self.integer(value),
        }
    }

    fn serialize_i128(self, value: i128) -> Encoded {
        self.integer(value)
    }

    fn serialize_u128(self, value: u128) -> Encoded {
        self.integer(value)
    }

    #[inline]
    fn serialize_f64(self, value: f64) -> Encoded {
        match self.plan {
            Plan::Float => Ok(self.vm.combine(|memory, []| memory.heap().float(value))?),
            _ => Err(unexpected("a float")),
        }
    }

    #[inline]
    fn serialize_bool(self, value: bool) -> Encoded {
        match self.plan {
            Plan::Bool => self.give(value.into()),
            _ => Err(unexpected("a truth value")),
        }
    }

    #[inline]
    fn serialize_char(self, value: char) -> Encoded {
        match self.plan {
            Plan::Char => self.give(value.into()),
            _ => Err(unexpected("a character")),
        }
    }

    #[inline]
    fn serialize_unit(self) -> Encoded {
        match self.plan {
            Plan::Unit => self.give(Live::UNIT),
            _ => Err(unexpected("`()`")),
        }
    }

    #[inline]
    fn serialize_str(self, text: &str) -> Encoded {
        match self.plan {
            Plan::Text => Ok(self.vm.combine(|memory, []| memory.heap().text(text, 0))?),
            Plan::BigInt => {
                self.integer(from_hexadecimal(text).ok_or_else(|| unexpected("a text"))?)
            }
            _ => Err(unexpected("a text")),
        }
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Encoded {
        let Plan::Bytes(_) = self.plan else {
            return self.collect_seq(bytes);
        };
        let mut bytes = bytes.to_vec();
        Ok(self
            .vm
            .combine(|memory, []| memory.heap().take_bytes(&mut bytes))?)
    }

    #[inline]
    fn serialize_none(self) -> Encoded {
        match *self.plan {
            Plan::Maybe(nothing, _) => self.give(nothing),
            _ => Err(unexpected("an option")),
        }
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(mut self, value: &T) -> Encoded {
        match self.plan {
            Plan::Maybe(_, just) => self.constructed(just, value),
            _ => Err(unexpected("an option")),
        }
    }

    #[inline]
    fn serialize_unit_struct(self, name: &'static str) -> Encoded {
        match name {
            KEPT => self.handle(Handle::take()),
            _ => self.serialize_unit(),
        }
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Encoded {
        value.serialize(self)
    }

    #[inline]
    fn serialize_unit_variant(
        self,
        owner: &'static str,
        index: u32,
        name: &'static str,
    ) -> Encoded {
        self.serialize_newtype_variant(owner, index, name, &())
    }

    #[inline]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        mut self,
        _: &'static str,
        _: u32,
        name: &'static str,
        value: &T,
    ) -> Encoded {
        let case = self.case(name)?;
        self.constructed(case, value)
    }

    #[inline]
    fn serialize_seq(self, _: Option<usize>) -> Result<Compound<'a, 'io>, Fault> {
        Ok(Compound::new(self, None))
    }

    #[inline]
    fn serialize_map(self, _: Option<usize>) -> Result<Compound<'a, 'io>, Fault> {
        Ok(Compound::new(self, None))
    }

    #[inline]
    fn serialize_tuple(self, count: usize) -> Result<Compound<'a, 'io>, Fault> {
        Ok(Compound {
            is_transparent: count == 1,
            ..Compound::new(self, None)
        })
    }

    #[inline]
    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Compound<'a, 'io>, Fault> {
        Ok(Compound::new(self, None))
    }

    #[inline]
    fn serialize_struct(self, _: &'static str, _: usize) -> Result<Compound<'a, 'io>, Fault> {
        Ok(Compound::new(self, None).with_places())
    }

    #[inline]
    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Compound<'a, 'io>, Fault> {
        self.variant(name)
    }

    #[inline]
    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Compound<'a, 'io>, Fault> {
        self.variant(name).map(Compound::with_places)
    }
}
