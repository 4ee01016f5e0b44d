//! Operations that are rare or heavy enough to have no fast path.

use super::catalog::RowChange;
use super::rows;
use super::state::Vm;
use crate::error::Cause;
use crate::memory::{Allocate, Live, Outcome, Slot};
use crate::word::Header;
use bytecode_spec::Failure;
use std::cell::Cell;
use std::ops::Range;

#[derive(Clone, Copy)]
pub enum Job {
    Fail(Failure),
    List,
    Build(Header),
    /// Changes the last operand by the labels of a shape.
    Row(RowChange, u32),
}

impl Vm<'_> {
    /// Runs a job whose operands are in `slots`.
    pub fn run_job(&mut self, job: Job, slots: Range<usize>, to: Slot) -> Outcome {
        let heap = self.memory.heap();
        let operands = &self.memory.stack().slots()[slots];
        let operand = |index: usize| operands[index].get();
        let result = match job {
            Job::Fail(Failure::Raise) => return Err(Cause::Raise.into()),
            Job::Fail(Failure::NoArm) => return Err(Cause::NoArm.into()),
            Job::Fail(Failure::Pattern) => return Err(Cause::Pattern.into()),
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
}
