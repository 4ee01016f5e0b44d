//! Operands that are checked once, when they are made, so that instructions can use them unchecked.

#![allow(unsafe_code)]

use super::dispatch::{Cursor, Next, Op};
use super::operands;
use crate::memory::{Live, Object, Slot, fill};
use crate::word::{Header, Kind};

operands! {
    /// A field of an object, and the slot that it is read into or taken from.
    Part { slot: Slot, index: u32 }
    Packed { header: Header }
}

/// The header of a plain object with `N` fields.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Layout<const N: usize>(Header);

impl<const N: usize> Layout<N> {
    pub fn new(header: Header) -> Self {
        assert!(header.is_plain() && header.fields() == N);
        Self(header)
    }

    /// Makes the object, if there is room.
    #[inline(always)]
    pub fn build<'m>(
        &self,
        cursor: &'m Cursor<impl Op, impl Next>,
        fields: [Slot; N],
    ) -> Option<Live<'m>> {
        // SAFETY: `new` has checked the header.
        unsafe { fill(cursor, self.0, N, |index| *cursor.get(fields[index])) }.ok()
    }
}

/// Some fields of any object that has enough of them.
#[derive(Clone, Copy)]
pub struct Parts<const N: usize> {
    /// One more than the greatest index.
    needed: u32,
    parts: [Part; N],
}

impl<const N: usize> Parts<N> {
    pub fn new(parts: [Part; N]) -> Self {
        let needed = parts.iter().map(|part| part.index + 1).max().unwrap_or(0);
        Self { needed, parts }
    }

    #[inline(always)]
    pub fn fit(&self, object: Object) -> bool {
        match self.parts[..] {
            [only] => (only.index as usize) < object.header().fields(),
            _ => self.needed as usize <= object.header().fields(),
        }
    }

    /// Reads the fields into their slots, if the value has them.
    #[inline(always)]
    pub fn load<'m>(&self, cursor: &'m Cursor<impl Op, impl Next>, value: Live<'m>) -> Option<()> {
        let object = value.as_object().filter(|&object| self.fit(object))?;
        // SAFETY: the object has every field.
        unsafe { load(cursor, object, &self.parts) };
        Some(())
    }

    /// A copy of a record with the fields replaced in order, if it has them and there is room.
    #[inline(always)]
    pub fn replace<'m>(
        &self,
        cursor: &'m Cursor<impl Op, impl Next>,
        value: Live<'m>,
    ) -> Option<Live<'m>> {
        let record = value
            .as_kind(Kind::Record)
            .filter(|&record| self.fit(record))?;
        let fields = record.fields();
        // SAFETY: a record is plain. The copy has every field, and nothing has seen it yet.
        unsafe {
            let copy = fill(cursor, record.header(), fields.len(), |index| {
                *fields[index]
            })
            .ok()?;
            for &Part { slot, index } in &self.parts {
                copy.object_address()
                    .add(1 + index as usize)
                    .write_volatile(*cursor.get(slot));
            }
            Some(copy)
        }
    }
}

/// Some fields of objects with one header.
#[derive(Clone, Copy)]
pub struct Pattern<const N: usize> {
    header: Packed,
    parts: [Part; N],
}

impl<const N: usize> Pattern<N> {
    pub fn new(header: Header, parts: [Part; N]) -> Self {
        assert!(
            parts
                .iter()
                .all(|part| (part.index as usize) < header.fields())
        );
        Self {
            header: Packed { header },
            parts,
        }
    }

    /// Reads the fields into their slots, if the value has the header.
    #[inline(always)]
    pub fn load<'m>(&self, cursor: &'m Cursor<impl Op, impl Next>, value: Live<'m>) -> Option<()> {
        let object = value
            .as_object()
            .filter(|object| object.header() == { self.header.header })?;
        // SAFETY: `new` has checked that this header counts every field.
        unsafe { load(cursor, object, &self.parts) };
        Some(())
    }
}

/// # Safety
/// The object must have every field.
#[inline(always)]
unsafe fn load<'m>(cursor: &'m Cursor<impl Op, impl Next>, object: Object<'m>, parts: &[Part]) {
    for &Part { slot, index } in parts {
        // SAFETY: the caller's promise.
        cursor.set(slot, unsafe { object.field_unchecked(index as usize) });
    }
}
