//! Operations that are rare or heavy enough to have no fast path.

use super::catalog::RowChange;
use super::rows;
use super::state::Vm;
use crate::error::Cause;
use crate::memory::{Allocate, Live, Outcome, Slot};
use crate::word::Header;
use bytecode_spec::{Failure, Native};
use std::cell::Cell;
use std::ops::Range;

#[derive(Clone, Copy)]
pub enum Job {
    Fail(Failure),
    Native(Native),
    List,
    Build(Header),
    /// Changes the last operand by the labels of a shape.
    Row(RowChange, u32),
}

impl Vm<'_> {
    /// Runs a job whose operands are in `slots`.
    pub fn run_job(&mut self, job: Job, slots: Range<usize>, to: Slot) -> Outcome {
        let heap = self.memory.heap();
        let operands = &self.memory.stack().slots()[slots.clone()];
        let operand = |index: usize| operands[index].get();
        let result = match job {
            Job::Fail(Failure::Raise) => return Err(Cause::Raise.into()),
            Job::Fail(Failure::NoArm) => return Err(Cause::NoArm.into()),
            Job::Fail(Failure::Pattern) => return Err(Cause::Pattern.into()),
            Job::Native(native) => {
                let answer = self.run_native(native, slots)?;
                return Ok(self.deliver(to, answer)?);
            }
            Job::List => {
                heap.ensure_room(2 * operands.len())?;
                heap.list(operands.iter().map(Cell::get), Live::NIL)?
            }
            Job::Build(header) => heap.object(header, operand)?,
            Job::Row(change, shape) => {
                let row = operand(operands.len() - 1);
                rows::change(heap, &mut self.catalog, change, shape, row, operand)?
            }
        };
        self.memory.set(to, result);
        Ok(())
    }

    /// Puts the elements of one slot's list, last first, before another's.
    pub fn reverse_onto(&mut self, list: Slot, tail: Slot, to: Slot) -> Outcome {
        self.memory.hold(self.memory.get(list));
        self.memory.hold(self.memory.get(tail));
        loop {
            let (memory, heap) = (&self.memory, self.memory.heap());
            let (mut result, mut list) = (memory.release(), memory.release());
            while heap.room() >= 2 {
                let Some((head, rest)) = list.as_cell() else {
                    memory.set(to, result);
                    return Ok(());
                };
                (result, list) = (heap.cell(head, result)?, rest);
            }
            memory.hold(list);
            memory.hold(result);
            self.collect(2)?;
        }
    }
}
