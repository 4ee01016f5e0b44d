//! The elements that the versions of a long array share (Kumar, Blelloch and Harper, 2017).
//!
//! A store holds the elements of its newest version, and a log of what each change replaced. No old
//! version points to a newer one, so keeping one alive keeps nothing but its store.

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
    pub elements: Vec<Word>,
    /// The last change made `version`, and each one before it the version before.
    pub log: Vec<Change>,
    pub version: u64,
    /// Present while pointers may be written with no more ado.
    pub recent: Option<Recent>,
    pub holds_pointers: bool,
    /// While marking: the oldest version that is alive.
    pub oldest: u64,
    /// The version at which a full log last asked for a major collection.
    pub asked_at: u64,
}

pub struct Store(UnsafeCell<State>);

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
            elements,
            log: Vec::new(),
            version: 0,
            recent: holds_pointers.then(Recent::default),
            holds_pointers,
            oldest: 0,
            asked_at: 0,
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
        let Some(recent) = self.recent.take() else {
            return;
        };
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
            self.log.drain(..self.log.len() - needed);
        }
    }
}
