//! The values that a host keeps between calls.

use super::Memory;
use super::live::Live;
use crate::word::Word;
use std::sync::{Arc, Mutex, PoisonError};

/// The places whose roots have been dropped, on whatever thread.
type Dropped = Mutex<Vec<usize>>;

/// Keeps a value alive, until it is dropped or the memory is cleared.
pub struct Root {
    place: usize,
    /// It also tells one table from another.
    dropped: Arc<Dropped>,
}

impl Drop for Root {
    fn drop(&mut self) {
        self.dropped
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(self.place);
    }
}

#[derive(Default)]
pub struct Table {
    pub words: Vec<Word>,
    free: Vec<usize>,
    /// The places that have been filled since the last collection; and for each place, whether it has.
    recent: Vec<usize>,
    is_recent: Vec<bool>,
    dropped: Arc<Dropped>,
}

impl Table {
    /// Frees the places whose roots have been dropped.
    pub fn reclaim(&mut self) {
        for place in self
            .dropped
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .drain(..)
        {
            self.words[place] = Word::UNIT;
            self.free.push(place);
        }
    }

    pub fn visit_recent(&mut self, mut visit: impl FnMut(&mut [Word])) {
        for place in self.recent.drain(..) {
            self.is_recent[place] = false;
            visit(&mut self.words[place..=place]);
        }
    }

    fn add(&mut self, word: Word) -> Root {
        if self.free.is_empty() {
            self.reclaim();
        }
        let place = self.free.pop().unwrap_or_else(|| {
            self.words.push(Word::UNIT);
            self.is_recent.push(false);
            self.words.len() - 1
        });
        self.words[place] = word;
        if !std::mem::replace(&mut self.is_recent[place], true) {
            self.recent.push(place);
        }
        Root {
            place,
            dropped: self.dropped.clone(),
        }
    }
}

impl Memory {
    pub fn keep<'m>(&'m self, value: Live<'m>) -> Root {
        self.variables.kept.borrow_mut().add(*value)
    }

    /// Nothing, if the root is of another memory or from before this one was cleared.
    #[inline]
    pub fn kept(&self, root: &Root) -> Option<Live<'_>> {
        let table = self.variables.kept.borrow();
        // SAFETY: the collector keeps the table up to date.
        Arc::ptr_eq(&root.dropped, &table.dropped)
            .then(|| unsafe { Live::new(table.words[root.place]) })
    }
}
