//! Structural comparison, on an explicit work list.

use super::integer::compare_integers;
use super::state::Vm;
use crate::error::Cause;
use crate::memory::Live;
use crate::word::Kind;
use smallvec::SmallVec;
use std::cmp::Ordering;

/// The pairs that have yet to be compared, the next one last.
type Work<'m> = SmallVec<[(Live<'m>, Live<'m>); 16]>;

impl Vm<'_> {
    /// Orders two values of one type. For a type that is only Equatable, unequal values get some order.
    #[inline(always)]
    pub fn compare<'m>(&self, mut left: Live<'m>, mut right: Live<'m>) -> Result<Ordering, Cause> {
        // Strings and lists of numbers, the usual case, need no work list.
        while let (Some((first, left_rest)), Some((second, right_rest))) =
            (left.as_cell(), right.as_cell())
        {
            if first != second {
                if first.both_chars(*second) || first.both_ints(*second) {
                    return Ok(first.signed().cmp(&second.signed()));
                }
                break;
            }
            (left, right) = (left_rest, right_rest);
        }
        if left == Live::NIL || right == Live::NIL {
            return Ok(left.is_cell().cmp(&right.is_cell()));
        }
        self.compare_deeply(left, right)
    }

    #[inline(never)]
    fn compare_deeply<'m>(&self, left: Live<'m>, right: Live<'m>) -> Result<Ordering, Cause> {
        let mut work = Work::new();
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            let order = self.compare_outsides(left, right, &mut work);
            if order.is_ne() {
                return Ok(order);
            }
            // Shared structure can make a small value take very long.
            self.memory.stack().signals.check()?;
            next = work.pop();
        }
        Ok(Ordering::Equal)
    }

    /// Compares all but the parts of two values, and schedules those.
    #[inline(always)]
    fn compare_outsides<'m>(
        &self,
        left: Live<'m>,
        right: Live<'m>,
        work: &mut Work<'m>,
    ) -> Ordering {
        if left == right {
            return Ordering::Equal;
        }
        if left.both_ints(*right) || left.both_chars(*right) {
            return left.signed().cmp(&right.signed());
        }
        if let (Some((first, left_rest)), Some((second, right_rest))) =
            (left.as_cell(), right.as_cell())
        {
            work.extend([(left_rest, right_rest), (first, second)]);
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
            work.extend(pairs.rev());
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
