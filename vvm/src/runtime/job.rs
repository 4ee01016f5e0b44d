//! Operations that are rare or heavy enough to have no fast path.

use crate::Cause;
use crate::runtime::catalog::RowChange;
use crate::runtime::state::{Outcome, Vm};
use crate::word::{Header, Kind, Object, Word};
use bytecode_spec::{Failure, Native};
use smallvec::SmallVec;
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
    pub fn run_job(&mut self, job: Job, slots: Range<usize>) -> Outcome<Word> {
        match job {
            Job::Fail(Failure::Raise) => Err(Cause::Raise),
            Job::Fail(Failure::NoArm) => Err(Cause::NoArm),
            Job::Fail(Failure::Pattern) => Err(Cause::Pattern),
            Job::Native(native) => {
                let operands = &self.slots()[slots];
                let (first, last) = (operands[0], operands[operands.len() - 1]);
                self.run_native(native, first, last)
            }
            Job::List => slots.rev().try_fold(Word::NIL, |tail, slot| {
                let head = self.slots()[slot];
                self.new_cell(head, tail)
            }),
            Job::Build(header) => {
                let mut fields = SmallVec::<[Word; 32]>::from_slice(&self.slots()[slots]);
                self.new_object(header, &mut fields)
            }
            Job::Row(change, shape) => self.change_row(change, shape, slots),
        }
    }

    fn change_row(&mut self, change: RowChange, by: u32, slots: Range<usize>) -> Outcome<Word> {
        let row = self.slots()[slots.end - 1];
        let row = row.as_kind(Kind::Record).or(row.as_kind(Kind::Cases));
        let row = row.ok_or(Cause::InvalidBytecode)?;
        let transition = self.catalog.transition(change, row.header().info(), by)?;
        let (old, added) = (row.fields(), &self.slots()[slots]);
        let field = |&source: &u32| match old.get(source as usize) {
            Some(&field) => field,
            None => added[source as usize - old.len()],
        };
        let mut fields: SmallVec<[Word; 32]> = transition.sources.iter().map(field).collect();
        self.new_object(
            Header::new(row.header().kind(), transition.shape, fields.len()),
            &mut fields,
        )
    }

    /// A record and the position of its field: `index` if that is inside it, or else the label's.
    pub fn locate(&mut self, record: Word, index: usize, label: u32) -> Outcome<(Object, usize)> {
        let record = record.as_kind(Kind::Record).ok_or(Cause::InvalidBytecode)?;
        if index < record.header().fields() {
            return Ok((record, index));
        }
        self.label_lookups += 1;
        let found = self
            .catalog
            .position(record.header().info(), self.catalog.name(label));
        Ok((record, found.ok_or(Cause::InvalidBytecode)?))
    }
}
