//! Making values, in the heap or among the constants.

use super::Outcome;
use super::code::Code;
use super::live::Live;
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
        let info = digits.len() as u32 * 2 + u32::from(is_negative);
        let header = Header::new(Kind::BigInt, info, 0);
        // SAFETY: nothing takes digits for values.
        unsafe {
            fill(self, header, header.digits(), |index| {
                Word::from_bits(digits[index])
            })
        }
    }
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
