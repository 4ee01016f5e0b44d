//! Values that may be looked into.
//!
//! A [`Live`] borrows the memory that it came from, and a collection needs that memory to itself. So
//! the Rust compiler refuses any code that would use a value after it may have moved.

use super::code::Code;
use super::outside::Block;
use crate::word::{Header, Kind, Small, Word};
use std::marker::PhantomData;
use std::ops::Deref;

/// A word that, if it is a pointer, leads to a whole cell or object for as long as `'m` lasts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Live<'m>(Word, PhantomData<&'m Word>);

/// A value that no collection moves: one that is no pointer, or a constant of loaded code.
pub type Fixed = Live<'static>;

impl Deref for Live<'_> {
    type Target = Word;

    #[inline(always)]
    fn deref(&self) -> &Word {
        &self.0
    }
}

impl From<Small> for Live<'_> {
    #[inline(always)]
    fn from(value: Small) -> Self {
        Self(value.word(), PhantomData)
    }
}

impl From<i32> for Live<'_> {
    fn from(value: i32) -> Self {
        Small::from(value).into()
    }
}

impl From<char> for Live<'_> {
    #[inline(always)]
    fn from(value: char) -> Self {
        Self(Word::char(value), PhantomData)
    }
}

impl From<bool> for Live<'_> {
    #[inline(always)]
    fn from(value: bool) -> Self {
        Self(Word::bool(value), PhantomData)
    }
}

impl<'m> Live<'m> {
    pub const UNIT: Self = Self(Word::UNIT, PhantomData);
    pub const NIL: Self = Self(Word::NIL, PhantomData);

    /// # Safety
    /// The word must be a value, and what it reaches must stay in place for `'m`.
    #[inline(always)]
    pub unsafe fn new(word: Word) -> Self {
        Self(word, PhantomData)
    }

    /// A constructor without fields.
    pub fn constructor(id: u32) -> Self {
        Self(Word::constructor(id), PhantomData)
    }

    /// The constructor that built this value, with or without fields.
    pub fn as_constructor(self) -> Option<u32> {
        self.as_bare_constructor()
            .or_else(|| Some(self.as_kind(Kind::Data)?.header().info()))
    }

    #[inline(always)]
    pub fn as_cell(self) -> Option<(Self, Self)> {
        let cell = self.cell_address().cast::<Self>();
        // SAFETY: a live word with this tag points to two values.
        self.is_cell().then(|| unsafe { (*cell, *cell.add(1)) })
    }

    #[inline(always)]
    pub fn as_object(self) -> Option<Object<'m>> {
        self.is_object()
            .then_some(Object(self.object_address(), PhantomData))
    }

    #[inline(always)]
    pub fn as_kind(self, kind: Kind) -> Option<Object<'m>> {
        self.as_object().filter(|object| object.header().is(kind))
    }

    /// The code of a function, if it takes exactly `arity` arguments.
    #[inline(always)]
    pub fn entry(self, arity: u32) -> Option<Code> {
        let closure = self
            .as_object()
            .filter(|object| object.header().is_closure_of(arity))?;
        // SAFETY: every closure is made with the address of its code as field 0.
        Some(unsafe { Code::from_word(*closure.field_unchecked(0)) })
    }

    /// The code of a function.
    #[inline(always)]
    pub fn any_entry(self) -> Option<Code> {
        self.entry(self.as_object()?.header().info())
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        self.as_word_float().or_else(|| {
            std::hint::cold_path();
            // SAFETY: such an object holds the bits of a float.
            self.as_kind(Kind::Float)
                .map(|object| f64::from_bits(unsafe { *object.payload() }))
        })
    }

    /// The text of a `Text` or a `LongText`.
    #[inline(always)]
    pub fn as_buffer(self) -> Option<&'m str> {
        let object = self.as_object()?;
        // SAFETY: both kinds are made only from a `str`, and a block lasts as long as its object.
        unsafe {
            let bytes = match object.header() {
                header if header.is(Kind::Text) => {
                    std::slice::from_raw_parts(object.payload().cast(), header.info() as usize)
                }
                header if header.is(Kind::LongText) => &object.block::<Vec<u8>>().contents[..],
                _ => return None,
            };
            Some(str::from_utf8_unchecked(bytes))
        }
    }

    #[inline(always)]
    pub fn as_bytes(self) -> Option<&'m [u8]> {
        // SAFETY: such an object holds the address of a block of bytes.
        Some(&unsafe { self.as_kind(Kind::Bytes)?.block::<Vec<u8>>() }.contents)
    }

    /// Whether a big integer is negative, and its digits.
    pub fn as_big_integer(self) -> Option<(bool, &'m [u64])> {
        let object = self
            .as_kind(Kind::Positive)
            .or(self.as_kind(Kind::Negative))?;
        // SAFETY: the header counts the digits that follow it.
        let digits =
            unsafe { std::slice::from_raw_parts(object.payload(), object.header().raw_words()) };
        Some((object.header().is(Kind::Negative), digits))
    }

    /// What a `Ref` holds.
    #[inline(always)]
    pub fn read_ref(self) -> Option<Self> {
        // SAFETY: a `Ref` holds one value, which the collectors keep up to date.
        Some(unsafe { *self.as_kind(Kind::Ref)?.payload().cast() })
    }
}

/// A live value that has a header.
#[derive(Clone, Copy)]
pub struct Object<'m>(*const Word, PhantomData<&'m Word>);

impl<'m> Object<'m> {
    #[inline(always)]
    pub fn header(self) -> Header {
        // SAFETY: an object starts with its header.
        Header::from_word(unsafe { *self.0 })
    }

    #[inline(always)]
    pub fn fields(self) -> &'m [Live<'m>] {
        // SAFETY: the header counts the values that follow it, and they never change.
        unsafe { std::slice::from_raw_parts(self.0.add(1).cast(), self.header().fields()) }
    }

    /// # Safety
    /// The header must count more fields than `index`.
    #[inline(always)]
    pub unsafe fn field_unchecked(self, index: usize) -> Live<'m> {
        debug_assert!(index < self.header().fields());
        // SAFETY: the caller's promise.
        unsafe { *self.0.add(1 + index).cast() }
    }

    /// The words after the header.
    #[inline(always)]
    pub(super) fn payload(self) -> *mut u64 {
        self.0.wrapping_add(1).cast_mut().cast()
    }

    /// # Safety
    /// The object must start with the address of such a block.
    #[inline(always)]
    pub(super) unsafe fn block<T>(self) -> &'m Block<T> {
        // SAFETY: the caller's promise. A block is freed only once no live object has its address.
        unsafe { &*(*self.payload() as *const Block<T>) }
    }
}
