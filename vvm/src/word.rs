//! A V value as one tagged word, and the layout of what it points to.
//!
//! | low bits | the word is |
//! |---|---|
//! | `..0` | an integer of 63 bits |
//! | `001` | the address of an object: a [`Header`], then its fields |
//! | `011` | the address of a list cell: head and tail, with no header |
//! | `101` | an immediate: a character, `Bool`, `()`, `[]` or a constructor without fields |
//! | `111` | a header, which is never a value |
//!
//! Code addresses are even, so a collector takes them for integers.
//!
//! A [`Word`] is only bits, and nothing here follows a pointer: that takes a `memory::Live`.

pub const WORD_BYTES: usize = 8;

const TAG_MASK: u64 = 7;
const OBJECT: u64 = 1;
const CELL: u64 = 3;
const IMMEDIATE: u64 = 5;
const HEADER: u64 = 7;

const CHAR: u64 = 0;
const BOOL: u64 = 1;
const UNIT: u64 = 2;
const NIL: u64 = 3;
const CONSTRUCTOR: u64 = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Word(u64);

impl Word {
    pub const UNIT: Self = Self::immediate(UNIT, 0);
    pub const NIL: Self = Self::immediate(NIL, 0);

    const fn immediate(sort: u64, payload: u32) -> Self {
        Self((payload as u64) << 32 | sort << 3 | IMMEDIATE)
    }

    #[inline(always)]
    fn payload(self, sort: u64) -> Option<u32> {
        (self.0 as u32 == Self::immediate(sort, 0).0 as u32).then_some((self.0 >> 32) as u32)
    }

    #[inline(always)]
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    pub fn char(value: char) -> Self {
        Self::immediate(CHAR, value.into())
    }

    pub fn bool(value: bool) -> Self {
        Self::immediate(BOOL, value.into())
    }

    pub fn constructor(id: u32) -> Self {
        Self::immediate(CONSTRUCTOR, id)
    }

    #[inline(always)]
    pub fn object_at(address: *mut Word) -> Self {
        Self(address as u64 + OBJECT)
    }

    #[inline(always)]
    pub fn cell_at(address: *mut Word) -> Self {
        Self(address as u64 + CELL)
    }

    /// The word as a signed number: twice an integer's value, and in order for characters.
    #[inline(always)]
    pub fn signed(self) -> i64 {
        self.0 as i64
    }

    #[inline(always)]
    pub fn is_int(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline(always)]
    pub fn as_small(self) -> Option<Small> {
        self.is_int().then_some(Small(self.signed()))
    }

    #[inline(always)]
    pub fn both_small(self, other: Self) -> Option<(Small, Small)> {
        self.both_ints(other)
            .then_some((Small(self.signed()), Small(other.signed())))
    }

    #[inline(always)]
    pub fn both_ints(self, other: Self) -> bool {
        (self.0 | other.0) & 1 == 0
    }

    #[inline(always)]
    pub fn both_chars(self, other: Self) -> bool {
        self.payload(CHAR).is_some() && other.payload(CHAR).is_some()
    }

    #[inline(always)]
    pub fn is_pointer(self) -> bool {
        self.0 & 5 == 1
    }

    #[inline(always)]
    pub fn is_cell(self) -> bool {
        self.0.wrapping_sub(CELL) & TAG_MASK == 0
    }

    #[inline(always)]
    pub fn is_object(self) -> bool {
        self.0.wrapping_sub(OBJECT) & TAG_MASK == 0
    }

    /// [`Self::address`] for a cell, in a form that folds into the access.
    #[inline(always)]
    pub fn cell_address(self) -> *mut Word {
        self.0.wrapping_sub(CELL) as *mut Word
    }

    #[inline(always)]
    pub fn object_address(self) -> *mut Word {
        self.0.wrapping_sub(OBJECT) as *mut Word
    }

    /// Where a pointer word points.
    #[inline(always)]
    pub fn address(self) -> *mut Word {
        (self.0 & !TAG_MASK) as *mut Word
    }

    /// A pointer of the same sort to another address.
    #[inline(always)]
    pub fn moved_to(self, address: *mut Word) -> Self {
        Self(address as u64 | self.0 & TAG_MASK)
    }

    #[inline(always)]
    pub fn as_int(self) -> Option<i64> {
        self.is_int().then_some(self.signed() >> 1)
    }

    pub fn as_char(self) -> Option<char> {
        self.payload(CHAR).and_then(char::from_u32)
    }

    pub fn as_bool(self) -> Option<bool> {
        self.payload(BOOL).map(|payload| payload != 0)
    }

    pub fn as_bare_constructor(self) -> Option<u32> {
        self.payload(CONSTRUCTOR)
    }

    #[inline(always)]
    pub fn as_header(self) -> Option<Header> {
        (self.0 & TAG_MASK == HEADER).then_some(Header(self.0))
    }
}

/// An integer that fits in a word. It holds twice its value, so it is never taken for a pointer.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct Small(i64);

impl From<i32> for Small {
    #[inline(always)]
    fn from(value: i32) -> Self {
        Self::wrapping(value.into())
    }
}

impl Small {
    #[inline(always)]
    pub fn new(value: i64) -> Option<Self> {
        value.checked_mul(2).map(Self)
    }

    /// The low 63 bits of a value.
    #[inline(always)]
    pub fn wrapping(value: i64) -> Self {
        Self(value.wrapping_mul(2))
    }

    #[inline(always)]
    pub fn value(self) -> i64 {
        self.0 >> 1
    }

    #[inline(always)]
    pub fn word(self) -> Word {
        Word(self.0 as u64)
    }

    #[inline(always)]
    pub fn checked_add(self, other: Self) -> Option<Self> {
        self.0.checked_add(other.0).map(Self)
    }

    #[inline(always)]
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        self.0.checked_sub(other.0).map(Self)
    }

    #[inline(always)]
    pub fn checked_mul(self, other: Self) -> Option<Self> {
        self.0.checked_mul(other.value()).map(Self)
    }

    #[inline(always)]
    pub fn checked_div(self, other: Self) -> Option<Self> {
        Self::new(self.0.checked_div(other.0)?)
    }

    #[inline(always)]
    pub fn checked_rem(self, other: Self) -> Option<Self> {
        self.0.checked_rem(other.0).map(Self)
    }

    /// `self - times * other`, wrapping.
    #[inline(always)]
    pub fn less(self, times: i64, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0.wrapping_mul(times)))
    }
}

/// What an object is, and so what its header's `info` means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Tuple,
    /// `info` is the shape.
    Record,
    /// `info` is the constructor.
    Data,
    /// `info` is the tag.
    Variant,
    /// `info` is the arity. Field 0 is the code's address; the rest are captured values.
    Closure,
    Accessor,
    /// `info` is the shape; the fields are the arms.
    Cases,
    /// No fields, but `info` words of digits follow; bit 0 of `info` is the sign.
    BigInt,
}

/// From the top: 32 bits of `info`, 24 of the number of fields, 5 of [`Kind`], and the tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Header(u64);

impl Header {
    pub const MAX_FIELDS: usize = (1 << 24) - 1;
    const FIELDS_MASK: u64 = (Self::MAX_FIELDS as u64) << 8;

    #[inline(always)]
    pub const fn new(kind: Kind, info: u32, fields: usize) -> Self {
        assert!(fields <= Self::MAX_FIELDS);
        Self((info as u64) << 32 | (fields as u64) << 8 | (kind as u64) << 3 | HEADER)
    }

    #[inline(always)]
    pub const fn word(self) -> Word {
        Word(self.0)
    }

    /// What stands at the start of an object.
    #[inline(always)]
    pub const fn from_word(word: Word) -> Self {
        Self(word.0)
    }

    /// Whether the object is no more than its fields, so that any values may fill them.
    #[inline(always)]
    pub fn is_plain(self) -> bool {
        !self.is(Kind::Closure) && !self.is(Kind::BigInt)
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        self.0 as u8 == Self::new(kind, 0, 0).0 as u8
    }

    /// Whether any word, value or not, is the header of a big integer.
    #[inline(always)]
    pub fn is_big_int(word: Word) -> bool {
        Self(word.0).is(Kind::BigInt)
    }

    pub fn kind(self) -> Kind {
        use Kind::*;
        [
            Tuple, Record, Data, Variant, Closure, Accessor, Cases, BigInt,
        ][self.0 as usize >> 3 & 7]
    }

    #[inline(always)]
    pub fn info(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub fn fields(self) -> usize {
        (self.0 as u32 >> 8) as usize
    }

    /// How many words after the header hold digits instead of values.
    #[inline(always)]
    pub fn digits(self) -> usize {
        if self.is(Kind::BigInt) {
            self.info() as usize / 2
        } else {
            0
        }
    }

    /// The size of the whole object.
    #[inline(always)]
    pub fn words(self) -> usize {
        1 + self.fields() + self.digits()
    }

    #[inline(always)]
    pub fn is_closure_of(self, arity: u32) -> bool {
        self.0 & !Self::FIELDS_MASK == Self::new(Kind::Closure, arity, 0).0
    }
}
