//! Values that have parts.

use super::{Encoded, Encoder, unexpected};
use crate::bridge::Fault;
use crate::bridge::plan::{Field, Form, Plan};
use crate::memory::{Allocate, Live};
use serde::Serialize;
use serde::ser::{
    SerializeMap, SerializeSeq, SerializeStruct, SerializeStructVariant, SerializeTuple,
    SerializeTupleStruct, SerializeTupleVariant,
};

pub struct Compound<'a, 'io> {
    pub(super) encoder: Encoder<'a, 'io>,
    /// Where its parts are held, and how many have come. A record has a place for each from the start.
    pub(super) first: usize,
    pub(super) count: usize,
    /// The constructor that it is the payload of.
    pub(super) form: Option<Form>,
    /// Whether it is a tuple of one, and so just its part.
    pub(super) is_transparent: bool,
}

impl<'a, 'io> Compound<'a, 'io> {
    #[inline(always)]
    pub(super) fn new(encoder: Encoder<'a, 'io>, form: Option<Form>) -> Self {
        let first = encoder.vm.memory.held_count();
        Self {
            encoder,
            first,
            count: 0,
            form,
            is_transparent: false,
        }
    }

    /// For a struct.
    #[inline(always)]
    pub(super) fn with_places(self) -> Self {
        if let Plan::Record(header, _) = self.encoder.plan {
            self.encoder.vm.memory.hold_places(header.fields());
        }
        self
    }

    #[inline(always)]
    fn element<T: Serialize + ?Sized>(&mut self, value: &T) -> Encoded {
        let Encoder {
            ref mut vm,
            ref mut types,
            plans,
            plan,
        } = self.encoder;
        self.count += 1;
        let plan = match *plan {
            _ if self.is_transparent => {
                return value.serialize(Encoder {
                    vm,
                    types,
                    plans,
                    plan,
                });
            }
            Plan::List(element) | Plan::Array(element) | Plan::Bytes(element) => element,
            Plan::Tuple(_, ref parts) | Plan::Arguments(ref parts) if self.count <= parts.len() => {
                parts[self.count - 1]
            }
            _ => return Err(unexpected("a sequence")),
        };
        self.encoder.part(plan, value)
    }

    /// The key of a map's entry is part 0, and its value part 1.
    fn entry<T: Serialize + ?Sized>(&mut self, part: usize, value: &T) -> Encoded {
        let held = self.encoder.vm.memory.held_count();
        if let Plan::List(pair) | Plan::Array(pair) = *self.encoder.plan
            && let Plan::Tuple(header, ref parts) = self.encoder.plans[pair]
            && (parts.len(), held) == (2, self.first + self.count + part)
        {
            self.encoder.part(parts[part], value)?;
            self.count += part;
            return if part == 1 {
                self.encoder.gather(header, held - 1)
            } else {
                Ok(())
            };
        }
        Err(unexpected("a map"))
    }

    /// Nothing, for a field that the script does not know.
    #[inline(always)]
    fn find(&mut self, label: &str) -> Result<Option<&'a Field>, Fault> {
        let Plan::Record(_, fields) = self.encoder.plan else {
            return Err(unexpected("a struct"));
        };
        let is_it = |field: &&Field| std::ptr::eq(field.label, label) || field.label == label;
        Ok(fields
            .get(self.count)
            .filter(is_it)
            .or_else(|| fields.iter().find(is_it)))
    }

    #[inline(always)]
    fn field<T: Serialize + ?Sized>(&mut self, label: &'static str, value: &T) -> Encoded {
        if let Some(field) = self.find(label)? {
            self.encoder
                .part(field.plan, value)
                .map_err(|fault| fault.in_field(label))?;
            let memory = &self.encoder.vm.memory;
            memory.replace_held(self.first + field.position, memory.release());
            self.count += 1;
        }
        Ok(())
    }

    /// What `skip_serializing_if` leaves out is taken to be empty.
    fn skipped(&mut self, label: &'static str) -> Encoded {
        match self
            .find(label)?
            .map(|field| &self.encoder.plans[field.plan])
        {
            Some(Plan::Maybe(..)) => self.field(label, &None::<()>),
            Some(Plan::Text) => self.field(label, ""),
            Some(Plan::List(_) | Plan::Array(_) | Plan::Bytes(_)) => {
                self.field(label, &[(); 0][..])
            }
            Some(_) => Err(unexpected(&format!("no field `{label}`"))),
            None => Ok(()),
        }
    }

    #[inline(always)]
    fn finish(self) -> Encoded {
        match self.encoder.plan {
            Plan::Arguments(parts) if parts.len() == self.count && !self.is_transparent => Ok(()),
            _ => self.build(),
        }
    }

    fn build(self) -> Encoded {
        let Self {
            mut encoder,
            first,
            count,
            form,
            is_transparent,
        } = self;
        let held = encoder.vm.memory.held_count() - first;
        match *encoder.plan {
            _ if held != count => return Err(unexpected("too few parts")),
            _ if is_transparent && count == 1 => {}
            Plan::Tuple(header, _) | Plan::Record(header, _) if count == header.fields() => {
                encoder.gather(header, first)?
            }
            Plan::Unit if count == 0 => encoder.vm.memory.hold(Live::UNIT),
            Plan::List(_) => encoder.list(count)?,
            Plan::Array(_) => encoder.array(first, count)?,
            Plan::Bytes(_) => encoder.bytes(first, count)?,
            _ => return Err(unexpected("too few parts")),
        }
        form.map_or(Ok(()), |form| encoder.construct(form))
    }
}

/// Each replaces the last `count` values that are held.
impl Encoder<'_, '_> {
    fn list(&mut self, count: usize) -> Encoded {
        self.vm.memory.hold(Live::NIL);
        for _ in 0..count {
            self.vm
                .combine(|memory, [head, tail]| memory.heap().cell(head, tail))?;
        }
        Ok(())
    }

    fn array(&mut self, first: usize, count: usize) -> Encoded {
        self.vm.combine(|memory, []| {
            memory.heap().array(count, |elements| {
                (first..first + count).for_each(|index| elements.repeat(1, memory.held(index)));
            })
        })?;
        self.keep_last(first);
        Ok(())
    }

    fn bytes(&mut self, first: usize, count: usize) -> Encoded {
        let byte = |index| u8::try_from(self.vm.memory.held(index).as_int()?).ok();
        let bytes: Option<Vec<u8>> = (first..first + count).map(byte).collect();
        let mut bytes = bytes.ok_or_else(|| unexpected("a number that is no byte"))?;
        self.vm.memory.release_from(first);
        Ok(self
            .vm
            .combine(|memory, []| memory.heap().take_bytes(&mut bytes))?)
    }
}

macro_rules! compounds {
    ($($trait:ident { $($methods:tt)* })*) => {$(
        impl $trait for Compound<'_, '_> {
            type Ok = ();
            type Error = Fault;

            compounds!(@ $($methods)*);

            #[inline(always)]
            fn end(self) -> Encoded {
                self.finish()
            }
        }
    )*};
    (@ elements $method:ident) => {
        #[inline(always)]
        fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Encoded {
            self.element(value)
        }
    };
    (@ fields) => {
        #[inline(always)]
        fn serialize_field<T: Serialize + ?Sized>(&mut self, label: &'static str, value: &T) -> Encoded {
            self.field(label, value)
        }

        fn skip_field(&mut self, label: &'static str) -> Encoded {
            self.skipped(label)
        }
    };
}

compounds! {
    SerializeSeq { elements serialize_element }
    SerializeTuple { elements serialize_element }
    SerializeTupleStruct { elements serialize_field }
    SerializeTupleVariant { elements serialize_field }
    SerializeStruct { fields }
    SerializeStructVariant { fields }
}

impl SerializeMap for Compound<'_, '_> {
    type Ok = ();
    type Error = Fault;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Encoded {
        self.entry(0, key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Encoded {
        self.entry(1, value)
    }

    fn end(self) -> Encoded {
        self.finish()
    }
}
