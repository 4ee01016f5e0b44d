//! Arrays, which are values. A short one is an object that every change copies. A long one is a
//! version of a [`Store`], and changing the newest version writes in place.

use super::Outcome;
use super::allocate::{Allocate, fill, fill_bytes};
use super::heap::Heap;
use super::live::{Live, Object};
use super::outside::{Age, Block, Blocks};
use super::store::{Change, Recent, State, Store};
use crate::error::{Cause, OrInvalid};
use crate::word::{Header, Kind, WORD_BYTES, Word};
use std::ops::Range;

/// The most elements of a short array.
const SHORT: usize = 16;
/// A version that is at most this many changes old is read through the log. An older one gets a store
/// of its own.
const NEAR: usize = 8;
const FIRST_LOG: usize = 32;
/// The size of a long array's object.
const VERSION_WORDS: usize = 4;

#[derive(Clone, Copy)]
pub enum Array<'m> {
    Short(Object<'m>),
    Long(Version<'m>),
}

/// An object of the kind `LongArray`.
#[derive(Clone, Copy)]
pub struct Version<'m>(Object<'m>);

impl<'m> Live<'m> {
    #[inline(always)]
    pub fn as_array(self) -> Option<Array<'m>> {
        let object = self.as_object()?;
        if object.header().is(Kind::LongArray) {
            return Some(Array::Long(Version(object)));
        }
        object
            .header()
            .is(Kind::ShortArray)
            .then_some(Array::Short(object))
    }
}

#[inline(always)]
fn short<'m>(
    place: impl Allocate<'m>,
    size: usize,
    element: impl Fn(usize) -> Live<'m>,
) -> Outcome<Live<'m>> {
    let header = Header::new(Kind::ShortArray, 0, size & Header::MAX_FIELDS);
    // SAFETY: a short array is plain.
    unsafe { fill(place, header, header.fields(), |index| *element(index)) }
}

impl<'m> Array<'m> {
    pub const SHORT: usize = SHORT;
    // Where machine code finds the words of a long array.
    pub const STORE: u32 = 0;
    pub const VERSION: u32 = 1;
    /// It is doubled, as an integer is, so that an index can be compared with it.
    pub const SIZE: u32 = 2;

    #[inline(always)]
    pub fn size(self) -> usize {
        match self {
            Self::Short(object) => object.header().fields(),
            Self::Long(version) => version.size(),
        }
    }

    /// An element, if it is there and takes no more than a look.
    #[inline(always)]
    pub fn get_quickly(self, index: usize) -> Option<Live<'m>> {
        match self {
            Self::Short(object) => object.fields().get(index).copied(),
            Self::Long(version) => {
                let word = *version
                    .newest()?
                    .elements
                    .get(index)
                    .filter(|_| index < version.size())?;
                // SAFETY: the collectors keep a store's elements up to date.
                Some(unsafe { Live::new(word) })
            }
        }
    }

    /// The array with `value` at `index`, which may be just past its end; if that needs no more than
    /// some of the nursery.
    #[inline(always)]
    pub fn put_quickly(
        self,
        place: impl Allocate<'m>,
        index: usize,
        value: Live<'m>,
    ) -> Option<Live<'m>> {
        let size = self.size().max(index + 1);
        match self {
            Self::Short(_) if size > SHORT => None,
            Self::Short(object) => {
                let old = |at: usize| object.fields().get(at).copied().filter(|_| at != index);
                short(place, size, |at| old(at).unwrap_or(value)).ok()
            }
            Self::Long(version) => version.put_in_place(place, index, value, size),
        }
    }

    /// The element at an index inside the array.
    pub fn get(self, heap: &'m Heap, index: usize) -> Outcome<Live<'m>> {
        if let Self::Long(version) = self {
            version.freshen(heap)?;
            let state = version.state();
            let change = state
                .changes_since(version.number())
                .iter()
                .find(|change| change.index == index);
            // SAFETY: the collectors keep a store's elements and log up to date.
            return Ok(unsafe {
                Live::new(change.map_or(state.elements[index], |change| change.replaced))
            });
        }
        Ok(self.get_quickly(index).or_invalid()?)
    }

    /// The array with `value` at an index inside it, or just past its end.
    pub fn put(self, heap: &'m Heap, index: usize, value: Live<'m>) -> Outcome<Live<'m>> {
        heap.ensure_room(VERSION_WORDS.max(SHORT + 1))?;
        if let Self::Long(version) = self {
            version.prepare(heap, index, value)?;
        }
        if let Some(changed) = self.put_quickly(heap, index, value) {
            return Ok(changed);
        }
        let capacity = if index < self.size() {
            self.capacity()
        } else {
            2 * index + 1
        };
        heap.array(capacity, |elements| {
            elements.extend_from(self, 0..self.size());
            match elements.0.get_mut(index) {
                Some(element) => *element = *value,
                None => elements.0.push(*value),
            }
        })
    }

    /// A copy keeps the spare room, or else pushing and changing in turn would copy at each step.
    fn capacity(self) -> usize {
        match self {
            Self::Short(_) => self.size(),
            Self::Long(version) => version.state().elements.capacity().min(2 * self.size()),
        }
    }

    /// The elements in a range inside the array.
    pub fn slice(self, heap: &'m Heap, range: Range<usize>) -> Outcome<Live<'m>> {
        if let Self::Long(version) = self {
            version.freshen(heap)?;
            // Sharing must not keep much more alive than is used.
            if range.start == 0 && range.end >= version.state().elements.capacity() / 4 {
                return object(heap, version.block(), version.number(), range.end);
            }
        }
        heap.array(range.len(), |elements| elements.extend_from(self, range))
    }

    pub fn to_vec(self) -> Vec<Live<'m>> {
        let mut elements = Elements(Vec::new(), std::marker::PhantomData);
        elements.extend_from(self, 0..self.size());
        // SAFETY: they were all live.
        elements
            .0
            .into_iter()
            .map(|word| unsafe { Live::new(word) })
            .collect()
    }
}

#[inline(always)]
fn object<'m>(
    place: impl Allocate<'m>,
    store: &'m Block<Store>,
    version: u64,
    size: usize,
) -> Outcome<Live<'m>> {
    // SAFETY: this is what a long array holds.
    unsafe {
        fill_bytes(
            place,
            Kind::LongArray,
            [&raw const *store as u64, version, 2 * size as u64],
        )
    }
}

impl<'m> Version<'m> {
    #[inline(always)]
    pub(super) fn block(self) -> &'m Block<Store> {
        // SAFETY: a long array starts with the address of its store.
        unsafe { self.0.block() }
    }

    #[inline(always)]
    pub(super) fn number(self) -> u64 {
        // SAFETY: this is its second word.
        unsafe { *self.0.payload().add(1) }
    }

    #[inline(always)]
    fn size(self) -> usize {
        // SAFETY: this is its third word.
        unsafe { *self.0.payload().add(2) as usize / 2 }
    }

    #[inline(always)]
    fn state(self) -> &'m mut State {
        // SAFETY: no function in this file uses one borrow of a state after taking another.
        unsafe { self.block().contents.state() }
    }

    #[inline(always)]
    fn newest(self) -> Option<&'m mut State> {
        Some(self.state()).filter(|state| state.version == self.number())
    }

    #[inline(always)]
    fn put_in_place(
        self,
        place: impl Allocate<'m>,
        index: usize,
        value: Live<'m>,
        size: usize,
    ) -> Option<Live<'m>> {
        let state = self
            .newest()
            .filter(|state| !value.is_pointer() || state.is_open)?;
        let Some(element) = state.elements.get_mut(index) else {
            // No version has had this element, so none needs a log of it.
            (index == state.elements.len() && index < state.elements.capacity()).then_some(())?;
            let longer = object(place, self.block(), state.version, size).ok()?;
            state.elements.push_within(*value);
            return Some(longer);
        };
        (state.log.len() < state.log.capacity()).then_some(())?;
        let changed = object(place, self.block(), state.version + 1, size).ok()?;
        let replaced = std::mem::replace(element, *value);
        state.log.push_within(Change { index, replaced });
        state.version += 1;
        Some(changed)
    }

    /// Does what can be done to let a write go in place: the write barrier, and room in the log.
    fn prepare(self, heap: &'m Heap, index: usize, value: Live) -> Outcome {
        let Some(state) = self.newest() else {
            return Ok(());
        };
        if value.is_pointer() && !state.is_open {
            (state.holds_pointers, state.is_open) = (true, true);
            state.recent = Recent {
                changes: state.log.len(),
                elements: state.elements.len(),
            };
            heap.note_dirty(self.block());
        }
        let (length, size) = (state.log.len(), state.elements.len());
        if index == size || length < state.log.capacity() {
            return Ok(());
        }
        if length < FIRST_LOG.max(size / 4) {
            let more = FIRST_LOG.max(length).min(FIRST_LOG.max(size / 4) - length);
            heap.charge(SHORT + 1, more * size_of::<Change>())?;
            state
                .log
                .try_reserve_exact(more)
                .map_err(|_| Cause::OutOfMemory)?;
            heap.outside()
                .stores
                .grow((state.log.capacity() - length) * size_of::<Change>());
        } else if heap.collects_faster_than(size) && state.asked_at != state.version {
            // Most often no old version is alive. Finding that out empties the log, and saves the copy.
            state.asked_at = state.version;
            return Err(heap.ask_for_major_collection());
        }
        Ok(())
    }

    /// Gives a version a store of its own, if it is too old to be read through the log.
    fn freshen(self, heap: &'m Heap) -> Outcome {
        if self.state().changes_since(self.number()).len() <= NEAR {
            return Ok(());
        }
        let age = if heap.is_young(self.0.payload()) {
            Age::Young
        } else {
            Age::Old
        };
        let mut elements = heap.elements(self.size())?;
        elements.extend_from(Array::Long(self), 0..self.size());
        let store = heap.outside().stores.add(Store::new(elements.0), age);
        heap.note_dirty(store);
        // SAFETY: the object stands for the same elements as before, and nothing borrows its words.
        unsafe {
            self.0
                .payload()
                .cast::<[u64; 2]>()
                .write([&raw const *store as u64, 0])
        };
        Ok(())
    }
}

/// The elements of an array that is being made.
pub struct Elements<'m>(
    Vec<Word>,
    std::marker::PhantomData<std::cell::Cell<Live<'m>>>,
);

impl<'m> Elements<'m> {
    pub fn repeat(&mut self, count: usize, value: Live<'m>) {
        self.0.resize(self.0.len() + count, *value);
    }

    pub fn extend_from(&mut self, array: Array<'m>, range: Range<usize>) {
        match array {
            Array::Short(object) => self
                .0
                .extend(object.fields()[range].iter().map(|element| **element)),
            Array::Long(version) => version.state().copy(version.number(), range, &mut self.0),
        }
    }
}

impl Heap {
    /// Asks for a major collection, if that costs little beside the changes that have filled a log.
    pub fn weigh_log(&self, changes: usize) -> Outcome {
        if self.collects_faster_than(4 * changes) {
            return Err(self.ask_for_major_collection());
        }
        Ok(())
    }

    fn elements(&self, capacity: usize) -> Outcome<Elements<'_>> {
        let bytes = capacity
            .checked_mul(WORD_BYTES)
            .filter(|&bytes| bytes < 1 << 60)
            .ok_or(Cause::HeapLimit)?;
        self.charge(SHORT + 1, bytes + Blocks::<Store>::OVERHEAD)?;
        let mut words = Vec::new();
        words
            .try_reserve_exact(capacity)
            .map_err(|_| Cause::OutOfMemory)?;
        Ok(Elements(words, std::marker::PhantomData))
    }

    /// An array with room for `capacity` elements, and those that `add` gives it.
    pub fn array<'m>(
        &'m self,
        capacity: usize,
        add: impl FnOnce(&mut Elements<'m>),
    ) -> Outcome<Live<'m>> {
        let mut elements = self.elements(capacity)?;
        add(&mut elements);
        let Elements(words, _) = elements;
        let size = words.len();
        if capacity.max(size) <= SHORT {
            // SAFETY: they were all live.
            return short(self, size, |index| unsafe { Live::new(words[index]) });
        }
        object(
            self,
            self.outside().stores.add(Store::new(words), Age::Young),
            0,
            size,
        )
    }
}
