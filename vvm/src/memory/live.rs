//! Values that may be looked into.
//!
//! A [`Live`] borrows the memory that it came from, and a collection needs that memory to itself. So
//! the Rust compiler refuses any code that would use a value after it may have moved.

use super::code::Code;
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

    /// The elements of a list; none for any other value.
    pub fn elements(mut self) -> impl Iterator<Item = Self> + Clone {
        std::iter::from_fn(move || {
            let (head, tail) = self.as_cell()?;
            self = tail;
            Some(head)
        })
    }

    /// The characters of a list that holds nothing else.
    pub fn as_text(self) -> Option<String> {
        (self.is_cell() || self == Self::NIL)
            .then(|| self.elements().map(|element| element.as_char()).collect())?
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

    pub fn digits(self) -> &'m [u64] {
        // SAFETY: the header counts the digits that follow it, and an object with any has no fields.
        unsafe { std::slice::from_raw_parts(self.0.add(1).cast(), self.header().digits()) }
    }
}
