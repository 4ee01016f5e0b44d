//! Values that stay in a machine while the host holds them.

use super::calls::{Caller, Context};
use crate::bridge::{FUNCTION, Flow, Handle, KEPT, PARTS, decode};
use crate::error::{Cause, RuntimeError};
use crate::memory::{Live, Memory};
use crate::value::Value;
use serde::de::{DeserializeOwned, Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::any::type_name;
use std::borrow::Borrow;
use std::fmt::{Debug, Formatter};
use std::marker::PhantomData;
use std::sync::Arc;

/// A Rust type whose values can pass to a script and back. Derive `Serialize` and `Deserialize` to have it.
pub trait Data: Serialize + DeserializeOwned + 'static {}

impl<T: Serialize + DeserializeOwned + 'static> Data for T {}

/// A function of a script, whose type has been checked. A tuple as `P` stands for several arguments.
///
/// It is [`Data`] too, so a script can give closures to its host, and get them back.
pub struct Function<P, R> {
    handle: Handle,
    types: PhantomData<fn(P) -> R>,
}

/// A value of a script that the host holds without copying it, or even knowing its type.
///
/// `T` may be any Rust type. In one script it stands for one V type, which the first lookups that mention
/// it decide. So a `Kept<Game>` that one function gives can go only to functions that take such a value.
pub struct Kept<T> {
    handle: Handle,
    types: PhantomData<fn(T) -> T>,
}

#[inline]
fn value_of<'m>(handle: &Handle, memory: &'m Memory) -> Result<Live<'m>, Cause> {
    match handle.root.as_ref().and_then(|root| memory.kept(root)) {
        Some(value) => Ok(value),
        None => Err(Cause::Stale),
    }
}

impl<P: Data, R: Data> Function<P, R> {
    /// Calls it, with arguments that are given or lent. The machine stays usable after an error.
    #[inline]
    pub fn call<'io>(
        &self,
        caller: &mut impl Caller<'io>,
        arguments: impl Borrow<P>,
    ) -> Result<R, RuntimeError> {
        self.call_with(caller, arguments.borrow())
    }

    /// Calls it with anything that serialises as `P` does, such as `(&str, &[i64])` for `(String, Vec<i64>)`.
    /// Only the call can find that it does not.
    pub fn call_with<'io>(
        &self,
        caller: &mut impl Caller<'io>,
        arguments: &(impl Serialize + ?Sized),
    ) -> Result<R, RuntimeError> {
        let (context, call) = (caller.context(), self.handle.call);
        let nesting = context.nesting;
        let outcome = context.in_frame(|runner| {
            let memory = &runner.vm.memory;
            memory.hold(value_of(&self.handle, memory)?);
            runner.hold(call.arguments, arguments)?;
            runner.apply_held(nesting)?;
            runner.first_slot(call.result)
        });
        outcome.map_err(|error| *error)
    }
}

impl<T> Kept<T> {
    /// Lets the host look into it.
    pub fn value<'m, 'io: 'm>(
        &self,
        caller: &'m mut impl Caller<'io>,
    ) -> Result<Value<'m>, RuntimeError> {
        let vm = &caller.context().runner.vm;
        Ok(Value {
            word: value_of(&self.handle, &vm.memory)?,
            catalog: &vm.catalog,
        })
    }
}

impl<T: Data> Kept<T> {
    /// Copies a Rust value into the machine, so that many calls can share it.
    pub fn new<'io>(caller: &mut impl Caller<'io>, value: &T) -> Result<Self, RuntimeError> {
        let outcome = caller.context().in_frame(|runner| {
            let (ty, plan) = runner.kept::<Self, T>(Flow::ToScript)?;
            runner.hold(plan, value)?;
            let memory = &runner.vm.memory;
            let root = Some(Arc::new(memory.keep(memory.release())));
            Ok(Self::of(Handle {
                root,
                ty,
                ..Handle::default()
            }))
        });
        outcome.map_err(|error| *error)
    }

    /// Copies it out of the machine.
    pub fn get<'io>(&self, caller: &mut impl Caller<'io>) -> Result<T, RuntimeError> {
        let Context { runner, .. } = caller.context();
        value_of(&self.handle, &runner.vm.memory)?;
        let (_, plan) = runner.kept::<Self, T>(Flow::ToHost)?;
        let memory = &runner.vm.memory;
        let copy = decode(
            memory,
            &runner.bridge.plans,
            plan,
            value_of(&self.handle, memory)?,
        );
        copy.map_err(|fault| *Box::<RuntimeError>::from(fault))
    }
}

/// Makes a `Function` or a `Kept` of the handle that is passing.
struct Taker<T>(PhantomData<T>);

macro_rules! handles {
    ($($name:ident<$($parameter:ident),*>)*) => {$(
        impl<$($parameter),*> $name<$($parameter),*> {
            fn of(handle: Handle) -> Self {
                Self { handle, types: PhantomData }
            }
        }

        impl<$($parameter),*> Clone for $name<$($parameter),*> {
            fn clone(&self) -> Self {
                Self::of(self.handle.clone())
            }
        }

        impl<$($parameter),*> Debug for $name<$($parameter),*> {
            fn fmt(&self, out: &mut Formatter) -> std::fmt::Result {
                out.write_str(type_name::<Self>())
            }
        }

        impl<$($parameter),*> Serialize for $name<$($parameter),*> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.handle.clone().pass(|| serializer.serialize_unit_struct(KEPT))
            }
        }
    )*};
}

handles!(Function<P, R> Kept<T>);

impl<'de, T> Deserialize<'de> for Kept<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_unit_struct(KEPT, Taker::<Self>(PhantomData))
    }
}

impl<T> Visitor<'_> for Taker<Kept<T>> {
    type Value = Kept<T>;

    fn expecting(&self, out: &mut Formatter) -> std::fmt::Result {
        out.write_str("a value of a V script")
    }

    fn visit_unit<E: Error>(self) -> Result<Self::Value, E> {
        Ok(Kept::of(Handle::take()))
    }
}

impl<'de, P: Data, R: Data> Deserialize<'de> for Function<P, R> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct(FUNCTION, PARTS, Taker::<Self>(PhantomData))
    }
}

impl<'de, P: Data, R: Data> Visitor<'de> for Taker<Function<P, R>> {
    type Value = Function<P, R>;

    fn expecting(&self, out: &mut Formatter) -> std::fmt::Result {
        out.write_str("a function of a V script")
    }

    fn visit_unit<E: Error>(self) -> Result<Self::Value, E> {
        Ok(Function::of(Handle::take()))
    }

    /// Shows one of its two types to a probe, which then stops.
    fn visit_map<A: MapAccess<'de>>(self, mut parts: A) -> Result<Self::Value, A::Error> {
        if parts.next_key::<String>()?.as_deref() == Some(PARTS[0]) {
            parts.next_value::<P>()?;
        } else {
            parts.next_value::<R>()?;
        }
        Err(Error::custom("only a V script can give a function"))
    }
}
