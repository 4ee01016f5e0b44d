//! A V value as one tagged word, and the layout of what it points to.
//!
//! | low bits | the word is |
//! |---|---|
//! | `..0` | an integer of 63 bits |
//! | `001` | the address of an object: a [`Header`], then its fields |
//! | `011` | the address of a list cell: head and tail, with no header |
//! | `101` | an immediate: a character, `Bool`, `()`, `[]` or a constructor without fields. Or else a header, which is never a value |
//! | `111` | a float of ordinary size; any other is an object |
//!
//! Code addresses are even, so a collector takes them for integers.
//!
//! A [`Word`] is only bits, and nothing here follows a pointer: that takes a `memory::Live`.

pub const WORD_BYTES: usize = 8;

const TAG_MASK: u64 = 7;
pub const OBJECT: u64 = 1;
pub const CELL: u64 = 3;
pub const IMMEDIATE: u64 = 5;
pub const FLOAT: u64 = 7;

/// Adding this to a float, and turning it by [`FLOAT_TURN`], gives it the tag of a float if it is zero,
/// not finite, or between 2^-63 and 2^65 in size (Melançon, Feeley and Serrano, 2025).
pub const FLOAT_BIAS: u64 = (1 + 2 * FLOAT) << 58;
pub const FLOAT_TURN: u32 = 5;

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
    /// Where an immediate keeps its number.
    pub const PAYLOAD_SHIFT: u32 = 32;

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

    /// The float, if it fits in a word.
    #[inline(always)]
    pub fn float(value: f64) -> Option<Self> {
        let word = Self(
            value
                .to_bits()
                .wrapping_add(FLOAT_BIAS)
                .rotate_left(FLOAT_TURN),
        );
        word.is_float().then_some(word)
    }

    #[inline(always)]
    pub fn is_float(self) -> bool {
        !self.0 & TAG_MASK == 0
    }

    #[inline(always)]
    pub fn as_word_float(self) -> Option<f64> {
        let bits = self.0.rotate_right(FLOAT_TURN).wrapping_sub(FLOAT_BIAS);
        self.is_float().then_some(f64::from_bits(bits))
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

    #[inline(always)]
    pub fn as_char(self) -> Option<char> {
        self.payload(CHAR).and_then(char::from_u32)
    }

    pub fn as_bool(self) -> Option<bool> {
        self.payload(BOOL).map(|payload| payload != 0)
    }

    pub fn as_bare_constructor(self) -> Option<u32> {
        self.payload(CONSTRUCTOR)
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

/// What an object is, and so what its header's `info` means. The numbers follow those of the sorts of
/// immediates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Tuple = 5,
    /// `info` is the shape.
    Record,
    /// `info` is the constructor.
    Data,
    /// `info` is the tag.
    Variant,
    Accessor,
    /// `info` is the shape; the fields are the arms.
    Cases,
    /// An array whose fields are its elements.
    ShortArray,
    /// A list that starts with packed text. The fields are a `Text` or `LongText`, the number of its
    /// bytes to skip, which leaves some, and the list that follows.
    Slice,
    /// `info` is the arity. Field 0 is the code's address; the rest are captured values.
    Closure,

    // These have no fields. Instead `info` bytes follow the header.
    /// The digits of a big integer.
    Positive = 16,
    Negative,
    Float,
    /// A list of characters that is not empty, in UTF-8.
    Text,
    /// The same, as the address of a block outside the heap.
    LongText,
    /// The address of a block outside the heap.
    Bytes,
    /// The address of a store, a version of it, and a size.
    LongArray,
    /// One value, which may change.
    Ref,
}

/// From the top: 32 bits of `info`, 24 of the number of fields, 5 of [`Kind`], and the tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Header(u64);

impl Header {
    pub const FLOAT: Self = Self::new(Kind::Float, WORD_BYTES as u32, 0);
    pub const REF: Self = Self::new(Kind::Ref, WORD_BYTES as u32, 0);
    pub const LONG_ARRAY: Self = Self::new(Kind::LongArray, 3 * WORD_BYTES as u32, 0);
    pub const MAX_FIELDS: usize = (1 << 24) - 1;
    const FIELDS_MASK: u64 = (Self::MAX_FIELDS as u64) << 8;

    #[inline(always)]
    pub const fn new(kind: Kind, info: u32, fields: usize) -> Self {
        assert!(fields <= Self::MAX_FIELDS);
        Self((info as u64) << 32 | (fields as u64) << 8 | (kind as u64) << 3 | IMMEDIATE)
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

    /// The key of a switch as a header, unless it is a value.
    pub fn of_key(key: Word) -> Option<Self> {
        (key.0 & TAG_MASK == IMMEDIATE && Self(key.0).code() >= Kind::Tuple as u8)
            .then_some(Self(key.0))
    }

    /// Whether the object is no more than its fields, so that any values may fill them.
    #[inline(always)]
    pub fn is_plain(self) -> bool {
        self.code() < Kind::Closure as u8
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        self.0 as u8 == Self::new(kind, 0, 0).0 as u8
    }

    /// Any word, value or not, as the header of an object that has bytes instead of fields.
    #[inline(always)]
    pub fn of_bytes(word: Word) -> Option<Self> {
        const MARK: u64 = (Kind::Positive as u64) << 3;
        (word.0 & (MARK | TAG_MASK) == MARK | IMMEDIATE).then_some(Self(word.0))
    }

    #[inline(always)]
    fn code(self) -> u8 {
        self.0 as u8 >> 3
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        use Kind::*;
        const WITH_FIELDS: [Kind; 9] = [
            Tuple, Record, Data, Variant, Accessor, Cases, ShortArray, Slice, Closure,
        ];
        const WITH_BYTES: [Kind; 8] = [
            Positive, Negative, Float, Text, LongText, Bytes, LongArray, Ref,
        ];
        match self.code().checked_sub(Positive as u8) {
            Some(position) => WITH_BYTES[usize::from(position)],
            None => WITH_FIELDS[usize::from(self.code() - Tuple as u8)],
        }
    }

    #[inline(always)]
    pub fn info(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub fn fields(self) -> usize {
        (self.0 as u32 >> 8) as usize
    }

    /// The size of the whole object.
    #[inline(always)]
    pub fn words(self) -> usize {
        1 + match Self::of_bytes(self.word()) {
            Some(_) => (self.info() as usize).div_ceil(WORD_BYTES),
            None => self.fields(),
        }
    }

    /// How many words after the header are no values.
    #[inline(always)]
    pub fn raw_words(self) -> usize {
        Self::of_bytes(self.word())
            .filter(|header| !header.is(Kind::Ref))
            .map_or(0, |header| header.words() - 1)
    }

    #[inline(always)]
    pub fn is_closure_of(self, arity: u32) -> bool {
        self.0 & !Self::FIELDS_MASK == Self::new(Kind::Closure, arity, 0).0
    }
}
