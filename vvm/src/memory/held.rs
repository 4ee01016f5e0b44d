//! A stack of values that native code keeps across collections, while it builds something of them.

use super::Memory;
use super::live::Live;
use crate::word::Word;

#[derive(Default)]
pub struct Held {
    pub words: Vec<Word>,
    /// How many of them have not changed since the last collection.
    settled: usize,
}

impl Held {
    /// For a minor collection: those that have changed since the last one.
    pub fn take_recent(&mut self) -> &mut [Word] {
        let first = std::mem::replace(&mut self.settled, self.words.len());
        &mut self.words[first..]
    }
}

impl Memory {
    #[inline]
    pub fn hold<'m>(&'m self, value: Live<'m>) {
        self.variables.held.borrow_mut().words.push(*value);
    }

    #[inline]
    pub fn held_count(&self) -> usize {
        self.variables.held.borrow().words.len()
    }

    #[inline]
    pub fn held(&self, index: usize) -> Live<'_> {
        // SAFETY: the collector keeps the held values up to date.
        unsafe { Live::new(self.variables.held.borrow().words[index]) }
    }

    #[inline]
    pub fn replace_held<'m>(&'m self, index: usize, value: Live<'m>) {
        let held = &mut *self.variables.held.borrow_mut();
        (held.words[index], held.settled) = (*value, held.settled.min(index));
    }

    /// Lets go of the value that was held last, and gives it.
    #[inline]
    pub fn release(&self) -> Live<'_> {
        let last = self.held_count() - 1;
        let value = self.held(last);
        self.release_from(last);
        value
    }

    /// Lets go of all but the first `count`.
    #[inline]
    pub fn release_from(&self, count: usize) {
        let held = &mut *self.variables.held.borrow_mut();
        held.words.truncate(count);
        held.settled = held.settled.min(count);
    }
}
