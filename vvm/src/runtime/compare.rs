//! Structural comparison, on an explicit work list.

use super::integer::compare_integers;
use crate::runtime::state::{Outcome, Vm};
use crate::word::{Kind, Word};
use std::cmp::Ordering;

impl Vm<'_> {
    /// Orders two values of one type. For a type that is only Equatable, unequal values get some order.
    #[inline(always)]
    pub fn compare(&mut self, mut left: Word, mut right: Word) -> Outcome<Ordering> {
        // Strings and lists of numbers, the usual case, need no work list.
        while let (Some((first, left_rest)), Some((second, right_rest))) =
            (left.as_cell(), right.as_cell())
        {
            if first != second {
                if first.both_chars(second) || first.both_ints(second) {
                    return Ok(first.signed().cmp(&second.signed()));
                }
                break;
            }
            (left, right) = (left_rest, right_rest);
        }
        if left == Word::NIL || right == Word::NIL {
            return Ok(left.is_cell().cmp(&right.is_cell()));
        }
        self.compare_deeply(left, right)
    }

    #[inline(never)]
    fn compare_deeply(&mut self, left: Word, right: Word) -> Outcome<Ordering> {
        self.comparisons.clear();
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            let order = self.compare_outsides(left, right);
            if order.is_ne() {
                return Ok(order);
            }
            // Shared structure can make a small value take very long.
            self.poll()?;
            next = self.comparisons.pop();
        }
        Ok(Ordering::Equal)
    }

    /// Compares all but the parts of two values, and schedules those.
    #[inline(always)]
    fn compare_outsides(&mut self, left: Word, right: Word) -> Ordering {
        if left == right {
            return Ordering::Equal;
        }
        if left.both_ints(right) || left.both_chars(right) {
            return left.signed().cmp(&right.signed());
        }
        if let (Some((first, left_rest)), Some((second, right_rest))) =
            (left.as_cell(), right.as_cell())
        {
            self.comparisons
                .extend([(left_rest, right_rest), (first, second)]);
            return Ordering::Equal;
        }
        if let (Some(first), Some(second)) = (left.as_object(), right.as_object())
            && first.header() == second.header()
            && !first.header().is(Kind::BigInt)
        {
            let pairs = first
                .fields()
                .iter()
                .copied()
                .zip(second.fields().iter().copied());
            self.comparisons.extend(pairs.rev());
            return Ordering::Equal;
        }
        if let (Some(first), Some(second)) = (left.as_constructor(), right.as_constructor()) {
            let rank = |constructor: u32| self.catalog.constructor(constructor).rank;
            return rank(first).cmp(&rank(second));
        }
        let unordered = if left.is_cell() {
            Ordering::Greater
        } else {
            Ordering::Less
        };
        compare_integers(left, right).unwrap_or(unordered)
    }
}
