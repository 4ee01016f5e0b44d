//! A stack of values that native code keeps across collections, while it builds something of them.

use super::Memory;
use super::code::Code;
use super::live::Live;
use crate::word::Word;
use std::cell::UnsafeCell;

#[derive(Default)]
pub struct Held(UnsafeCell<State>);

#[derive(Default)]
struct State {
    words: Vec<Word>,
    /// How many of them have not changed since the last collection.
    settled: usize,
}

impl Held {
    pub fn all(&mut self) -> &mut [Word] {
        &mut self.0.get_mut().words
    }

    /// For a minor collection: those that have changed since the last one.
    pub fn take_recent(&mut self) -> &mut [Word] {
        let State { words, settled } = self.0.get_mut();
        let first = std::mem::replace(settled, words.len());
        &mut words[first..]
    }
}

impl Memory {
    #[inline(always)]
    fn with_held<T>(&self, work: impl FnOnce(&mut State) -> T) -> T {
        // SAFETY: only this file gives `work`, and none comes back here or keeps the reference.
        work(unsafe { &mut *self.variables.held.0.get() })
    }

    #[inline(always)]
    pub fn hold<'m>(&'m self, value: Live<'m>) {
        self.with_held(|held| held.words.push(*value));
    }

    /// Holds `()` so many times.
    #[inline(always)]
    pub fn hold_places(&self, count: usize) {
        self.with_held(|held| held.words.resize(held.words.len() + count, Word::UNIT));
    }

    #[inline(always)]
    pub fn held_count(&self) -> usize {
        self.with_held(|held| held.words.len())
    }

    #[inline(always)]
    pub fn held(&self, index: usize) -> Live<'_> {
        // SAFETY: the collector keeps the held values up to date.
        unsafe { Live::new(self.with_held(|held| held.words[index])) }
    }

    #[inline(always)]
    pub fn replace_held<'m>(&'m self, index: usize, value: Live<'m>) {
        self.with_held(|held| {
            (held.words[index], held.settled) = (*value, held.settled.min(index))
        });
    }

    /// Lets go of the value that was held last, and gives it.
    #[inline(always)]
    pub fn release(&self) -> Live<'_> {
        let last = self.held_count() - 1;
        let value = self.held(last);
        self.release_from(last);
        value
    }

    /// Lets go of all but the first `count`.
    #[inline(always)]
    pub fn release_from(&self, count: usize) {
        self.with_held(|held| {
            held.words.truncate(count);
            held.settled = held.settled.min(count);
        });
    }

    /// If the first value that is held is a function that takes exactly the others, puts those in the running
    /// frame and gives its code.
    #[inline(always)]
    pub fn enter_held(&self) -> Option<Code> {
        let (function, count) = (self.held(0), self.held_count() - 1);
        let (entry, slots) = (
            function.entry(count as u32)?,
            self.stack.slots().get(..count)?,
        );
        for (index, slot) in slots.iter().enumerate() {
            slot.set(self.held(1 + index));
        }
        self.set_callee(function);
        Some(entry)
    }
}
