//! Moving, building and reading values.

use super::*;

operands! {
    Move { to: Slot, from: Slot }
    Constant { to: Slot, value: Word }
    Global { to: Slot, index: u32 }

    /// One field to read, within [`Fields`] or [`Unpack`].
    Load { to: Slot, index: u32 }
    /// Reads fields of one object, all with indices below `needed`.
    Fields<const N: usize> { from: Slot, needed: u32, loads: [Load; N] }
    Head { to: Slot, from: Slot }
    Tail { to: Slot, from: Slot }

    Cons { to: Slot, head: Slot, tail: Slot }
    Build<const N: usize> { to: Slot, header: Header, fields: [Slot; N] }
    Closure<const N: usize> { entry: Offset, to: Slot, header: Header, captures: [Slot; N] }
    /// A closure whose captures are the slots from `first`.
    WideClosure { entry: Offset, to: Slot, header: Header, first: u32 }
    ReverseOnto { to: Slot, list: Slot, tail: Slot }

    /// One field to replace, within [`With`].
    Change { index: u32, value: Slot }
    /// Copies a record with fields replaced in order, all with indices below `needed`.
    With<const N: usize> { to: Slot, record: Slot, needed: u32, changes: [Change; N] }
    FieldAt { to: Slot, record: Slot, index: Slot, label: u32 }
    WithAt { to: Slot, value: Slot, record: Slot, index: Slot, label: u32 }
    CaseArm { to: Slot, variant: Slot, cases: Slot }

    /// Runs an entry of `vm.jobs` on the `count` slots from `first`.
    RunJob { to: Slot, job: u32, first: u32, count: u32 }
    /// Copies `count` slots down.
    WideMove { to: u32, from: u32, count: u32 }
}

impl Op for Move {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        let value = cursor.get(self.from);
        cursor.give::<Self, K>(self.to, value)
    }
}

impl Op for WideMove {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        for index in 0..self.count {
            cursor.set(
                Slot::new(self.to + index),
                cursor.get(Slot::new(self.from + index)),
            );
        }
        cursor.next::<Self, K>()
    }
}

impl Op for Constant {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        cursor.give::<Self, K>(self.to, self.value)
    }
}

impl Op for Global {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        let value = cursor.global(self.index);
        cursor.give::<Self, K>(self.to, value)
    }
}

impl<const N: usize> Op for Fields<N> {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let object = or_slow!(cursor, cursor.get(self.from).as_object());
        let needed = if N == 1 {
            self.loads[0].index as usize + 1
        } else {
            self.needed as usize
        };
        if object.header().fields() < needed {
            return cursor.slow::<Self>();
        }
        for position in 0..N {
            let Load { to, index } = self.loads[position];
            cursor.set(to, object.field(index as usize));
        }
        cursor.next::<Self, K>()
    }
}

impl Op for Head {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        let (head, _) = or_slow!(cursor, cursor.get(self.from).as_cell());
        cursor.give::<Self, K>(self.to, head)
    }
}

impl Op for Tail {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        let (_, tail) = or_slow!(cursor, cursor.get(self.from).as_cell());
        cursor.give::<Self, K>(self.to, tail)
    }
}

impl Op for Cons {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let cell = or_slow!(
            cursor,
            cursor.new_cell(cursor.get(self.head), cursor.get(self.tail))
        );
        cursor.give::<Self, K>(self.to, cell)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        vm.collect(2)
    }
}

impl<const N: usize> Op for Build<N> {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let object = or_slow!(
            cursor,
            cursor.new_object(self.header, &[], &{ self.fields })
        );
        cursor.give::<Self, K>(self.to, object)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        vm.collect(1 + N)
    }
}

impl<const N: usize> Op for Closure<N> {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let code = [cursor.pc.offset(self.entry).word()];
        let closure = or_slow!(
            cursor,
            cursor.new_object(self.header, &code, &{ self.captures })
        );
        cursor.give::<Self, K>(self.to, closure)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        vm.collect(2 + N)
    }
}

impl Op for WideClosure {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        cursor.slow::<Self>()
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        let mut fields = vec![vm.pc.offset(self.entry).word()];
        fields.extend(&vm.slots()[self.first as usize..][..self.header.fields() - 1]);
        let closure = vm.new_object(self.header, &mut fields)?;
        vm.give::<Self>(self.to, closure)
    }
}

impl Op for ReverseOnto {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let (mut list, mut result) = (cursor.get(self.list), cursor.get(self.tail));
        while let Some((head, tail)) = list.as_cell() {
            // The cells made so far become garbage; the slow path starts again.
            result = or_slow!(cursor, cursor.new_cell(head, result));
            list = tail;
        }
        cursor.give::<Self, K>(self.to, result)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        let mut lists = [vm.get(self.list), vm.get(self.tail)];
        loop {
            vm.reserve(2, &mut lists)?;
            let Some((head, tail)) = lists[0].as_cell() else {
                return vm.give::<Self>(self.to, lists[1]);
            };
            lists = [tail, vm.heap.cell(head, lists[1])];
        }
    }
}

impl<const N: usize> Op for With<N> {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let record = or_slow!(cursor, cursor.get(self.record).as_kind(Kind::Record));
        if record.header().fields() < self.needed as usize {
            return cursor.slow::<Self>();
        }
        let copy = or_slow!(cursor, cursor.new_copy(record, &{ self.changes }));
        cursor.give::<Self, K>(self.to, copy)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        match vm
            .get(self.record)
            .as_kind(Kind::Record)
            .map(|record| record.header())
        {
            Some(header) if header.fields() >= self.needed as usize => vm.collect(header.words()),
            _ => Err(Cause::InvalidBytecode),
        }
    }
}

/// A passed index as a position. The unknown index lies beyond every record.
#[inline(always)]
fn position(index: Word) -> usize {
    index.0.rotate_right(1) as usize
}

impl Op for FieldAt {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        let record = or_slow!(cursor, cursor.get(self.record).as_object());
        let field = *or_slow!(
            cursor,
            record.fields().get(position(cursor.get(self.index)))
        );
        cursor.give::<Self, K>(self.to, field)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        let (record, index) = vm.locate(
            vm.get(self.record),
            position(vm.get(self.index)),
            self.label,
        )?;
        vm.give::<Self>(self.to, record.field(index))
    }
}

impl Op for WithAt {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let record = or_slow!(cursor, cursor.get(self.record).as_kind(Kind::Record));
        let index = position(cursor.get(self.index));
        if index >= record.header().fields() {
            return cursor.slow::<Self>();
        }
        let change = Change {
            index: index as u32,
            value: self.value,
        };
        let copy = or_slow!(cursor, cursor.new_copy(record, &[change]));
        cursor.give::<Self, K>(self.to, copy)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        let (record, index) = vm.locate(
            vm.get(self.record),
            position(vm.get(self.index)),
            self.label,
        )?;
        let mut fields = smallvec::SmallVec::<[Word; 16]>::from_slice(record.fields());
        fields[index] = vm.get(self.value);
        let copy = vm.new_object(record.header(), &mut fields)?;
        vm.give::<Self>(self.to, copy)
    }
}

impl CaseArm {
    #[inline(always)]
    fn find(vm: &Vm, variant: Word, cases: Word) -> Option<Word> {
        let (tag, cases) = (variant.as_object()?.header().info(), cases.as_object()?);
        cases
            .fields()
            .get(vm.catalog.arm(cases.header().info(), tag)?)
            .copied()
    }
}

impl Op for CaseArm {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        let arm = Self::find(cursor.vm, cursor.get(self.variant), cursor.get(self.cases));
        let arm = or_slow!(cursor, arm);
        cursor.give::<Self, K>(self.to, arm)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        let (variant, cases) = (vm.get(self.variant), vm.get(self.cases));
        let shape = cases
            .as_kind(Kind::Cases)
            .ok_or(Cause::InvalidBytecode)?
            .header()
            .info();
        vm.catalog.index_arms(shape);
        let arm = Self::find(vm, variant, cases).ok_or(Cause::InvalidBytecode)?;
        vm.give::<Self>(self.to, arm)
    }
}

impl Op for RunJob {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        cursor.slow::<Self>()
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        let first = self.first as usize;
        let result = vm.run_job(
            vm.jobs[self.job as usize],
            first..first + self.count as usize,
        )?;
        vm.give::<Self>(self.to, result)
    }
}
