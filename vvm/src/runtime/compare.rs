//! Structural comparison, on an explicit work list.

use super::float;
use super::integer::compare_integers;
use super::list::Run;
use super::state::Vm;
use crate::error::Cause;
use crate::memory::Live;
use crate::word::Small;
use smallvec::SmallVec;
use std::cmp::Ordering;

/// The pairs that have yet to be compared, the next one last.
type Work<'m> = SmallVec<[(Live<'m>, Live<'m>); 16]>;

impl Vm<'_> {
    /// Orders two values of one type. For a type that is only Equatable, unequal values get some order.
    #[inline(always)]
    pub fn compare<'m>(&self, mut left: Live<'m>, mut right: Live<'m>) -> Result<Ordering, Cause> {
        // Text and lists of numbers, the usual cases, need no work list.
        if let (Some(left), Some(right)) = (left.as_buffer(), right.as_buffer()) {
            return Ok(left.cmp(right));
        }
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
            return Ok((left != Live::NIL).cmp(&(right != Live::NIL)));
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
        if left.is_text() || right.is_text() {
            return compare_texts(left, right);
        }
        if let (Some(first), Some(second)) = (left.as_float(), right.as_float()) {
            return float::order(first, second);
        }
        if let (Some(first), Some(second)) = (left.as_array(), right.as_array()) {
            let sizes = [first, second].map(|array| Small::wrapping(array.size() as i64).into());
            work.push(sizes.into());
            work.extend(first.to_vec().into_iter().zip(second.to_vec()).rev());
            return Ordering::Equal;
        }
        if let (Some(first), Some(second)) = (left.as_object(), right.as_object())
            && first.header() == second.header()
            && first.header().is_plain()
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
        if let (Some(first), Some(second)) = (left.as_bytes(), right.as_bytes()) {
            return first.cmp(second);
        }
        let unordered = if left.is_cell() {
            Ordering::Greater
        } else {
            Ordering::Less
        };
        compare_integers(left, right).unwrap_or(unordered)
    }
}

/// Compares text in any mix of forms. UTF-8 is ordered as its characters are.
fn compare_texts(left: Live, right: Live) -> Ordering {
    let (mut left_runs, mut right_runs) = (left.runs(), right.runs());
    let (mut left_run, mut right_run) = (left_runs.next(), right_runs.next());
    while let (Some(first), Some(second)) = (left_run, right_run) {
        let (order, first, second) = match (first, second) {
            (Run::Text(first), Run::Text(second)) => {
                let common = first.len().min(second.len());
                let order = first.as_bytes()[..common].cmp(&second.as_bytes()[..common]);
                (
                    order,
                    first.get(common..).unwrap_or(""),
                    second.get(common..).unwrap_or(""),
                )
            }
            _ => {
                let ((first, first_rest), (second, second_rest)) =
                    (first.split_first(), second.split_first());
                (first.cmp(&second), first_rest, second_rest)
            }
        };
        if order.is_ne() {
            return order;
        }
        left_run = if first.is_empty() {
            left_runs.next()
        } else {
            Some(Run::Text(first))
        };
        right_run = if second.is_empty() {
            right_runs.next()
        } else {
            Some(Run::Text(second))
        };
    }
    left_run.is_some().cmp(&right_run.is_some())
}
