//! The heap: allocation, and the write barriers.

mod collect;

use super::allocate::{Allocate, fill_bytes};
use super::live::Live;
use super::outside::{Age, Block, Blocks, Outside};
use super::region::{Region, ensure_available};
use super::store::Store;
use super::{Outcome, Request, Stop};
use crate::error::OrInvalid;
use crate::word::{Kind, WORD_BYTES, Word};
use collect::LEAST_GROWTH_WORDS;
use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

/// Longer text is kept outside the heap, where no collection copies it.
const LONGEST_INLINE_TEXT: usize = 2048;
/// How many changed `Ref`s call for a collection.
const MAX_REMEMBERED: usize = 1 << 16;

pub struct Heap {
    /// The next free word of the nursery.
    top: Cell<*mut Word>,
    /// The end of the nursery.
    end: *mut Word,
    pub minor_collections: u64,
    pub major_collections: u64,
    nursery: Region,
    /// Always has room for a full nursery.
    old: Region,
    old_words: usize,
    /// The size of the old space that calls for a major collection.
    threshold: usize,
    collected_words: u64,
    /// The size of the old space after it was last trimmed.
    trimmed_words: usize,
    outside: Outside,
    /// How many more bytes may be taken outside before a collection.
    allowance: Cell<usize>,
    /// The bytes outside that call for a major collection.
    outside_threshold: Cell<usize>,
    /// All the bytes that were ever taken outside.
    charged_bytes: Cell<u64>,
    /// How many words outside the old space the last major collection looked at.
    outside_work: usize,
    /// The places in old `Ref`s that may hold young values.
    remembered: RefCell<Vec<*mut Word>>,
}

// SAFETY: the words are taken from the nursery, which is emptied only under a `&mut Heap`.
unsafe impl<'m> Allocate<'m> for &'m Heap {
    #[inline(always)]
    fn take(self, words: usize) -> Outcome<*mut Word> {
        self.ensure_room(words)?;
        Ok(self.top.replace(self.top().wrapping_add(words)))
    }
}

impl Heap {
    pub(super) const TOP: usize = std::mem::offset_of!(Self, top);
    pub(super) const NURSERY: usize = std::mem::offset_of!(Self, nursery) + Region::BASE;
    pub(super) const END: usize = std::mem::offset_of!(Self, end);

    pub(super) fn new() -> Self {
        let nursery = Region::default();
        Self {
            top: Cell::new(nursery.base()),
            end: nursery.base(),
            minor_collections: 0,
            major_collections: 0,
            nursery,
            old: Region::default(),
            old_words: 0,
            threshold: 0,
            collected_words: 0,
            trimmed_words: 0,
            outside: Outside::default(),
            allowance: Cell::new(0),
            outside_threshold: Cell::new(LEAST_GROWTH_WORDS * WORD_BYTES),
            charged_bytes: Cell::new(0),
            outside_work: 0,
            remembered: RefCell::default(),
        }
    }

    #[inline(always)]
    pub fn top(&self) -> *mut Word {
        self.top.get()
    }

    #[inline(always)]
    pub fn end(&self) -> *mut Word {
        self.end
    }

    /// # Safety
    /// It must lie between the present top and the end.
    #[inline(always)]
    pub unsafe fn set_top(&self, top: *mut Word) {
        self.top.set(top);
    }

    /// The words that can be taken without a collection.
    #[inline(always)]
    pub fn room(&self) -> usize {
        (self.end as usize - self.top() as usize) / WORD_BYTES
    }

    /// Asks for a collection, unless there is room for `words`.
    #[inline(always)]
    pub fn ensure_room(&self, words: usize) -> Outcome {
        if words <= self.room() {
            Ok(())
        } else {
            Err(Stop::Heap(words))
        }
    }

    /// Asks for a collection, unless there is room for `words`, and `bytes` may be taken outside.
    pub fn charge(&self, words: usize, bytes: usize) -> Outcome {
        let left = self
            .allowance
            .get()
            .checked_sub(bytes)
            .filter(|_| words <= self.room());
        self.allowance
            .set(left.ok_or(Stop::Outside(Request { words, bytes }))?);
        self.charged_bytes
            .set(self.charged_bytes.get() + bytes as u64);
        Ok(())
    }

    /// Makes a `LongText` or `Bytes`, once it has been charged for.
    ///
    /// # Safety
    /// A text must be UTF-8, and not empty.
    unsafe fn buffer(&self, kind: Kind, mut contents: Vec<u8>) -> Outcome<Live<'_>> {
        if contents.capacity() > contents.len() + contents.len() / 4 {
            contents.shrink_to_fit();
        }
        let block = self.outside.buffers.add(contents, Age::Young);
        // SAFETY: both kinds hold the address of such a block.
        unsafe { fill_bytes(self, kind, [&raw const *block as u64]) }
    }

    /// Makes a text, and leaves room for `spare` more words.
    #[inline]
    pub fn text(&self, text: &str, spare: usize) -> Outcome<Live<'_>> {
        if text.len() <= LONGEST_INLINE_TEXT {
            self.ensure_room(spare + 1 + text.len().div_ceil(WORD_BYTES))?;
            return self.inline_text(text);
        }
        ensure_available(text.len())?;
        self.charge(spare + 2, text.len() + Blocks::<Vec<u8>>::OVERHEAD)?;
        // SAFETY: it is a `str`.
        unsafe { self.buffer(Kind::LongText, text.into()) }
    }

    /// Like [`Self::text`], but on success it may have taken the text instead of copying it.
    pub fn take_text(&self, text: &mut String) -> Outcome<Live<'_>> {
        if text.len() <= LONGEST_INLINE_TEXT {
            return self.inline_text(text);
        }
        self.charge(2, text.len() + Blocks::<Vec<u8>>::OVERHEAD)?;
        // SAFETY: it is a `String`.
        unsafe { self.buffer(Kind::LongText, std::mem::take(text).into()) }
    }

    /// On success it has taken the bytes.
    pub fn take_bytes(&self, bytes: &mut Vec<u8>) -> Outcome<Live<'_>> {
        self.charge(2, bytes.len() + Blocks::<Vec<u8>>::OVERHEAD)?;
        // SAFETY: any bytes will do.
        unsafe { self.buffer(Kind::Bytes, std::mem::take(bytes)) }
    }

    /// Changes what a `Ref` holds, if that needs no write barrier.
    #[inline(always)]
    pub fn write_ref_quickly<'m>(&'m self, reference: Live<'m>, value: Live<'m>) -> Option<()> {
        let place = reference.as_kind(Kind::Ref)?.payload();
        let is_young = |value: Live| value.is_pointer() && self.is_young(value.address().cast());
        // A place that holds a young value has been remembered already.
        let is_known = !is_young(value) || self.is_young(place) || is_young(reference.read_ref()?);
        // SAFETY: this is the place of the value, and nothing borrows it.
        is_known.then(|| unsafe { *place = value.bits() })
    }

    pub fn write_ref<'m>(&'m self, reference: Live<'m>, value: Live<'m>) -> Outcome {
        if self.write_ref_quickly(reference, value).is_some() {
            return Ok(());
        }
        let place = reference.as_kind(Kind::Ref).or_invalid()?.payload().cast();
        let mut remembered = self.remembered.borrow_mut();
        if remembered.len() >= MAX_REMEMBERED {
            return Err(Stop::Heap(0));
        }
        remembered.push(place);
        // SAFETY: as in `write_ref_quickly`.
        unsafe { *place = *value };
        Ok(())
    }

    pub(super) fn outside(&self) -> &Outside {
        &self.outside
    }

    #[inline(always)]
    pub(super) fn is_young(&self, address: *mut u64) -> bool {
        (self.nursery.base()..self.end).contains(&address.cast())
    }

    /// Has the next minor collection look at the recent part of a store.
    pub(super) fn note_dirty(&self, store: &Block<Store>) {
        if store.age.get() == Age::Old {
            self.outside
                .dirty
                .borrow_mut()
                .push(NonNull::from(&store.contents));
        }
    }

    /// Whether a major collection would take less time than copying this many words.
    pub(super) fn collects_faster_than(&self, words: usize) -> bool {
        const SET_UP: usize = 1 << 14;
        SET_UP + 4 * (self.old_words + self.outside_work) < words
    }

    pub(super) fn ask_for_major_collection(&self) -> Stop {
        self.outside_threshold.set(0);
        Stop::Heap(0)
    }

    pub fn allocated_bytes(&self) -> u64 {
        (self.collected_words + self.young_words() as u64) * WORD_BYTES as u64
            + self.charged_bytes.get()
    }

    fn young_words(&self) -> usize {
        (self.top() as usize - self.nursery.base() as usize) / WORD_BYTES
    }

    /// Makes the nursery empty, with room for `words`.
    fn open_nursery(&mut self, words: usize) {
        self.top.set(self.nursery.base());
        self.end = self.nursery.base().wrapping_add(words);
    }
}
