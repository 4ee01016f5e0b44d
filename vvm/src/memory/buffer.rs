//! A vector with a known layout, so that machine code can read it and push onto it.

use std::collections::TryReserveError;
use std::mem::{ManuallyDrop, offset_of};
use std::ops::{Deref, DerefMut};

/// The parts of a `Vec`.
#[repr(C)]
pub struct Buffer<T: Copy> {
    first: *mut T,
    length: usize,
    capacity: usize,
}

impl<T: Copy> From<Vec<T>> for Buffer<T> {
    fn from(vector: Vec<T>) -> Self {
        let (first, length, capacity) = vector.into_raw_parts();
        Self {
            first,
            length,
            capacity,
        }
    }
}

impl<T: Copy> Default for Buffer<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T: Copy> Drop for Buffer<T> {
    fn drop(&mut self) {
        // SAFETY: these are the parts of a vector, and nothing uses them again.
        drop(unsafe { Vec::from_raw_parts(self.first, self.length, self.capacity) });
    }
}

impl<T: Copy> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: these are the parts of a vector.
        unsafe { std::slice::from_raw_parts(self.first, self.length) }
    }
}

impl<T: Copy> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: these are the parts of a vector.
        unsafe { std::slice::from_raw_parts_mut(self.first, self.length) }
    }
}

impl<T: Copy> Buffer<T> {
    pub const FIRST: usize = offset_of!(Self, first);
    pub const LENGTH: usize = offset_of!(Self, length);
    pub const CAPACITY: usize = offset_of!(Self, capacity);

    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    #[inline(always)]
    pub fn edit<R>(&mut self, change: impl FnOnce(&mut Vec<T>) -> R) -> R {
        let old = ManuallyDrop::new(std::mem::take(self));
        // SAFETY: these are the parts of a vector, which `old` does not free.
        let mut vector = unsafe { Vec::from_raw_parts(old.first, old.length, old.capacity) };
        let result = change(&mut vector);
        std::mem::forget(std::mem::replace(self, vector.into()));
        result
    }

    /// There must be room.
    #[inline(always)]
    pub fn push_within(&mut self, item: T) {
        assert!(self.length < self.capacity);
        // SAFETY: the place is inside the allocation.
        unsafe { self.first.add(self.length).write(item) };
        self.length += 1;
    }

    pub fn try_reserve_exact(&mut self, more: usize) -> Result<(), TryReserveError> {
        self.edit(|vector| vector.try_reserve_exact(more))
    }
}
