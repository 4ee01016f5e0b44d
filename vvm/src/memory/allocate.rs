//! Making values, in the heap or among the constants.

use super::Outcome;
use super::code::Code;
use super::live::Live;
use crate::error::Cause;
use crate::word::{Header, Kind, Word};

/// A place where values are made that last for `'m`. Making one never moves another: when there is
/// no room, the error asks for a collection.
///
/// # Safety
/// [`Self::take`] must give words that nothing else uses, and that stay in place for `'m`.
pub unsafe trait Allocate<'m>: Copy {
    /// The caller fills every word, if it is to make a value of them.
    fn take(self, words: usize) -> Outcome<*mut Word>;

    #[inline(always)]
    fn cell(self, head: Live<'m>, tail: Live<'m>) -> Outcome<Live<'m>> {
        let cell = self.take(2)?;
        // SAFETY: the two words are ours, and now hold values.
        unsafe {
            // Volatile, because merging stores into a vector store makes the next loads wait.
            cell.write_volatile(*head);
            cell.add(1).write_volatile(*tail);
            Ok(Live::new(Word::cell_at(cell)))
        }
    }

    fn list(
        self,
        elements: impl DoubleEndedIterator<Item = Live<'m>>,
        tail: Live<'m>,
    ) -> Outcome<Live<'m>> {
        elements
            .rev()
            .try_fold(tail, |tail, head| self.cell(head, tail))
    }

    /// An object with a plain header. `field` gives each of its fields.
    #[inline(always)]
    fn object(self, header: Header, field: impl Fn(usize) -> Live<'m>) -> Outcome<Live<'m>> {
        assert!(header.is_plain());
        // SAFETY: any values may fill a plain object.
        unsafe { fill(self, header, header.fields(), |index| *field(index)) }
    }

    #[inline(always)]
    fn closure(self, code: Code, arity: u32, captures: &[Live<'m>]) -> Outcome<Live<'m>> {
        let header = Header::new(Kind::Closure, arity, 1 + captures.len());
        let word = |index: usize| index.checked_sub(1).map_or(code.word(), |at| *captures[at]);
        // SAFETY: a closure is its code, and then values.
        unsafe { fill(self, header, 1 + captures.len(), word) }
    }

    fn big_integer(self, is_negative: bool, digits: &[u64]) -> Outcome<Live<'m>> {
        let kind = if is_negative {
            Kind::Negative
        } else {
            Kind::Positive
        };
        let header = Header::new(
            kind,
            size_of_val(digits)
                .try_into()
                .map_err(|_| Cause::IntegerLimit)?,
            0,
        );
        // SAFETY: nothing takes digits for values.
        unsafe {
            fill(self, header, digits.len(), |index| {
                Word::from_bits(digits[index])
            })
        }
    }

    #[inline(always)]
    fn float(self, value: f64) -> Outcome<Live<'m>> {
        if let Some(word) = Word::float(value) {
            // SAFETY: it is no pointer.
            return Ok(unsafe { Live::new(word) });
        }
        std::hint::cold_path();
        // SAFETY: nothing takes these bits for a value.
        unsafe { fill_bytes(self, Kind::Float, [value.to_bits()]) }
    }

    /// Text that is held in the object itself.
    #[inline]
    fn inline_text(self, text: &str) -> Outcome<Live<'m>> {
        self.joined_text(&[text])
    }

    /// The same, made of several parts.
    #[inline(always)]
    fn joined_text(self, parts: &[&str]) -> Outcome<Live<'m>> {
        let length: usize = parts.iter().map(|part| part.len()).sum();
        if length == 0 {
            return Ok(Live::NIL);
        }
        let header = Header::new(
            Kind::Text,
            length.try_into().map_err(|_| Cause::HeapLimit)?,
            0,
        );
        let object = self.take(header.words())?;
        // SAFETY: the words are ours, and the header counts the bytes that go in them.
        unsafe {
            object.write(header.word());
            let mut next = object.add(1).cast::<u8>();
            for part in parts {
                next.copy_from_nonoverlapping(part.as_ptr(), part.len());
                next = next.add(part.len());
            }
            Ok(Live::new(Word::object_at(object)))
        }
    }

    #[inline(always)]
    fn new_ref(self, value: Live<'m>) -> Outcome<Live<'m>> {
        // SAFETY: a `Ref` holds one value.
        unsafe { fill_bytes(self, Kind::Ref, [value.bits()]) }
    }
}

/// Makes an object that has `N` words instead of fields.
///
/// # Safety
/// They must be what its kind needs.
#[inline(always)]
pub(super) unsafe fn fill_bytes<'m, const N: usize>(
    place: impl Allocate<'m>,
    kind: Kind,
    words: [u64; N],
) -> Outcome<Live<'m>> {
    let header = Header::new(kind, size_of_val(&words) as u32, 0);
    // SAFETY: the caller's promise.
    unsafe { fill(place, header, N, |index| Word::from_bits(words[index])) }
}

/// Makes an object of a header and the `words` after it.
///
/// # Safety
/// They must be as many as the header says, and be what its kind needs.
#[inline(always)]
pub unsafe fn fill<'m>(
    place: impl Allocate<'m>,
    header: Header,
    words: usize,
    word: impl Fn(usize) -> Word,
) -> Outcome<Live<'m>> {
    debug_assert_eq!(header.words(), 1 + words);
    let object = place.take(1 + words)?;
    // SAFETY: the words are ours, and the caller vouches for what goes in them. Volatile as for a cell.
    unsafe {
        object.write_volatile(header.word());
        for index in 0..words {
            object.add(1 + index).write_volatile(word(index));
        }
        Ok(Live::new(Word::object_at(object)))
    }
}
