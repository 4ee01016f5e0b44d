//! The elements that the versions of a long array share (Kumar, Blelloch and Harper, 2017).
//!
//! A store holds the elements of its newest version, and a log of what each change replaced. No old
//! version points to a newer one, so keeping one alive keeps nothing but its store.

use super::buffer::Buffer;
use super::outside::Weigh;
use crate::word::Word;
use std::cell::UnsafeCell;
use std::ops::Range;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Change {
    pub index: usize,
    pub replaced: Word,
}

/// The part of a store that may hold young values: the changes and the elements from these on.
#[derive(Clone, Copy, Default)]
pub struct Recent {
    pub changes: usize,
    pub elements: usize,
}

pub struct State {
    /// Its capacity never changes.
    pub elements: Buffer<Word>,
    /// The last change made `version`, and each one before it the version before.
    pub log: Buffer<Change>,
    pub version: u64,
    /// Whether pointers may be written with no more ado. Only then does `recent` mean anything.
    pub is_open: bool,
    pub recent: Recent,
    pub holds_pointers: bool,
    /// While marking: the oldest version that is alive.
    pub oldest: u64,
    /// The version at which a full log last asked for a major collection.
    pub asked_at: u64,
    /// The version at which machine code last copied an array's object, so that two may have that number.
    pub copied_at: u64,
}

#[repr(transparent)]
pub struct Store(UnsafeCell<State>);

/// Where machine code finds the parts of a store, from the address that an array holds.
pub mod offsets {
    use super::{Buffer, Change, State, Store, Word};
    use crate::memory::outside::Block;
    use std::mem::offset_of;

    const STATE: usize = offset_of!(Block<Store>, contents);
    /// A change is its index, and then what it replaced.
    pub const CHANGE_BYTES: usize = size_of::<Change>();
    pub const VERSION: usize = STATE + offset_of!(State, version);
    pub const ASKED_AT: usize = STATE + offset_of!(State, asked_at);
    pub const COPIED_AT: usize = STATE + offset_of!(State, copied_at);
    pub const IS_OPEN: usize = STATE + offset_of!(State, is_open);
    pub const ELEMENTS: usize = STATE + offset_of!(State, elements) + Buffer::<Word>::FIRST;
    pub const LENGTH: usize = STATE + offset_of!(State, elements) + Buffer::<Word>::LENGTH;
    pub const CAPACITY: usize = STATE + offset_of!(State, elements) + Buffer::<Word>::CAPACITY;
    pub const LOG: usize = STATE + offset_of!(State, log) + Buffer::<Change>::FIRST;
    pub const LOG_LENGTH: usize = STATE + offset_of!(State, log) + Buffer::<Change>::LENGTH;
    pub const LOG_CAPACITY: usize = STATE + offset_of!(State, log) + Buffer::<Change>::CAPACITY;
}

impl Weigh for Store {
    fn bytes(&self) -> usize {
        // SAFETY: the borrow ends here.
        let state = unsafe { self.state() };
        state.elements.capacity() * size_of::<Word>() + state.log.capacity() * size_of::<Change>()
    }
}

impl Store {
    pub fn new(elements: Vec<Word>) -> Self {
        let holds_pointers = elements.iter().any(|element| element.is_pointer());
        Self(UnsafeCell::new(State {
            elements: elements.into(),
            log: Buffer::default(),
            version: 0,
            is_open: holds_pointers,
            recent: Recent::default(),
            holds_pointers,
            oldest: 0,
            asked_at: 0,
            copied_at: u64::MAX,
        }))
    }

    /// # Safety
    /// No other borrow of the state may be in use at the same time.
    #[allow(clippy::mut_from_ref)]
    #[inline(always)]
    pub unsafe fn state(&self) -> &mut State {
        // SAFETY: the caller's promise.
        unsafe { &mut *self.0.get() }
    }
}

impl State {
    /// The changes since a version that is alive, oldest first.
    #[inline]
    pub fn changes_since(&self, version: u64) -> &[Change] {
        &self.log[self.log.len() - (self.version - version) as usize..]
    }

    /// Adds some of the elements of a version to `out`.
    pub fn copy(&self, version: u64, range: Range<usize>, out: &mut Vec<Word>) {
        let start = out.len();
        out.extend_from_slice(&self.elements[range.clone()]);
        for change in self.changes_since(version).iter().rev() {
            if range.contains(&change.index) {
                out[start + change.index - range.start] = change.replaced;
            }
        }
    }

    /// Visits every word that may be a pointer.
    pub fn visit_all(&mut self, mut visit: impl FnMut(&mut Word)) {
        if self.holds_pointers {
            let replaced = self.log.iter_mut().map(|change| &mut change.replaced);
            for word in self.elements.iter_mut().chain(replaced) {
                visit(word);
            }
        }
    }

    /// Visits every word that may be young, for a minor collection. The log says where they are.
    pub fn visit_recent(&mut self, mut visit: impl FnMut(&mut Word)) {
        if !std::mem::take(&mut self.is_open) {
            return;
        }
        let recent = self.recent;
        for change in &mut self.log[recent.changes..] {
            visit(&mut change.replaced);
            visit(&mut self.elements[change.index]);
        }
        for word in &mut self.elements[recent.elements..] {
            visit(word);
        }
    }

    /// After marking: drops the changes that no living version needs, if they are most of the log.
    pub fn trim_log(&mut self) {
        let needed = self.changes_since(self.oldest).len();
        if needed <= self.log.len() / 2 {
            self.log.edit(|log| drop(log.drain(..log.len() - needed)));
        }
    }
}
