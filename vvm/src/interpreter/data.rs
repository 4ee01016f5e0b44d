//! Moving, building and reading values.

use super::dispatch::{Control, Cursor, Flow, Next, Op, Place};
use super::native::position;
use super::proven::{Layout, Part, Parts};
use super::{give, operands, or_slow};
use crate::error::{Cause, OrInvalid};
use crate::memory::{Allocate, Code, Fixed, Live, Outcome, Slot, Stop};
use crate::runtime::{Job, Vm, list, rows};
use crate::word::Kind;
use std::cell::Cell;

operands! {
    Move { to: Slot, from: Slot }
    /// Copies `count` slots down.
    WideMove { to: u32, from: u32, count: u32 }
    Constant { to: Slot, value: Fixed }
    Global { to: Slot, index: u32 }

    Head { to: Slot, from: Slot }
    Tail { to: Slot, from: Slot }

    Cons { to: Slot, head: Slot, tail: Slot }
    Build<const N: usize> { to: Slot, layout: Layout<N>, fields: [Slot; N] }
    /// Its target is the closure's code.
    Closure<const N: usize> { to: Slot, arity: u32, captures: [Slot; N] }
    /// A closure whose captures are the `count` slots from `first`.
    WideClosure { to: Slot, arity: u32, first: u32, count: u32 }
    ReverseOnto { to: Slot, list: Slot, tail: Slot }

    FieldAt { to: Slot, record: Slot, index: Slot, label: u32 }
    WithAt { to: Slot, value: Slot, record: Slot, index: Slot, label: u32 }
    CaseArm { to: Slot, variant: Slot, cases: Slot }

    /// Runs a job on the `count` slots from `first`.
    RunJob { to: Slot, job: Job, first: u32, count: u32 }
}

operands! {
    aligned:
    Fields<const N: usize> { from: Slot, parts: Parts<N> }
    /// Copies a record with fields replaced.
    With<const N: usize> { to: Slot, record: Slot, changes: Parts<N> }
}

impl Op for Move {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        give!(cursor, self.to, cursor.get(self.from))
    }
}

impl Op for WideMove {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let from = |first: u32| cursor.slots().iter().skip(first as usize);
        for (to, from) in from(self.to).zip(from(self.from)).take(self.count as usize) {
            to.set(from.get());
        }
        cursor.next()
    }
}

impl Op for Constant {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        give!(cursor, self.to, self.value)
    }
}

impl Op for Global {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        give!(cursor, self.to, or_slow!(cursor, cursor.global(self.index)))
    }
}

impl<const N: usize> Op for Fields<N> {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        or_slow!(cursor, self.parts.load(&cursor, cursor.get(self.from)));
        cursor.next()
    }
}

fn unpack(vm: &Vm, list: Slot) -> Outcome {
    if list::unpack(&vm.memory, list)? {
        Ok(())
    } else {
        Err(Cause::InvalidBytecode.into())
    }
}

impl Op for Head {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let (head, _) = or_slow!(cursor, cursor.get(self.from).as_cell());
        give!(cursor, self.to, head)
    }

    fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        unpack(vm, self.from).map(|()| at.again())
    }
}

impl Op for Tail {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let (_, tail) = or_slow!(cursor, cursor.get(self.from).as_cell());
        give!(cursor, self.to, tail)
    }

    fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        unpack(vm, self.from).map(|()| at.again())
    }
}

impl Op for Cons {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let [head, tail] = cursor.get_all([self.head, self.tail]);
        give!(
            cursor,
            self.to,
            or_slow!(cursor, cursor.cell(head, tail).ok())
        )
    }

    fn slow(&self, _: &mut Vm, _: Place<Self>) -> Outcome<Code> {
        Err(Stop::Heap(2))
    }
}

impl<const N: usize> Op for Build<N> {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        give!(
            cursor,
            self.to,
            or_slow!(cursor, self.layout.build(&cursor, self.fields))
        )
    }

    fn slow(&self, _: &mut Vm, _: Place<Self>) -> Outcome<Code> {
        Err(Stop::Heap(1 + N))
    }
}

impl<const N: usize> Op for Closure<N> {
    const CONTROL: Control = Control::Branch;

    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let captures = cursor.get_all(self.captures);
        let closure = cursor
            .closure(cursor.at.target(), self.arity, &captures)
            .ok();
        give!(cursor, self.to, or_slow!(cursor, closure))
    }

    fn slow(&self, _: &mut Vm, _: Place<Self>) -> Outcome<Code> {
        Err(Stop::Heap(2 + N))
    }
}

impl Op for WideClosure {
    const CONTROL: Control = Control::Branch;

    fn slow(&self, Vm { memory, .. }: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        let slots = &memory.stack().slots()[self.first as usize..][..self.count as usize];
        let captures: Vec<Live> = slots.iter().map(Cell::get).collect();
        memory.set(
            self.to,
            memory.heap().closure(at.target(), self.arity, &captures)?,
        );
        Ok(at.next())
    }
}

impl Op for ReverseOnto {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let [mut list, mut result] = cursor.get_all([self.list, self.tail]);
        while let Some((head, tail)) = list.as_cell() {
            // The cells made so far become garbage; the slow path starts again.
            result = or_slow!(cursor, cursor.cell(head, result).ok());
            list = tail;
        }
        if list != Live::NIL {
            return cursor.slow();
        }
        give!(cursor, self.to, result)
    }

    fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        vm.reverse_onto(self.list, self.tail, self.to)?;
        Ok(at.next())
    }
}

impl<const N: usize> Op for With<N> {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let copy = self.changes.replace(&cursor, cursor.get(self.record));
        give!(cursor, self.to, or_slow!(cursor, copy))
    }

    fn slow(&self, vm: &mut Vm, _: Place<Self>) -> Outcome<Code> {
        Err(match vm.memory.get(self.record).as_kind(Kind::Record) {
            Some(record) if self.changes.fit(record) => Stop::Heap(record.header().words()),
            _ => Cause::InvalidBytecode.into(),
        })
    }
}

impl Op for FieldAt {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let record = or_slow!(cursor, cursor.get(self.record).as_object());
        let field = record.fields().get(position(cursor.get(self.index)));
        give!(cursor, self.to, *or_slow!(cursor, field))
    }

    fn slow(
        &self,
        Vm {
            memory, catalog, ..
        }: &mut Vm,
        at: Place<Self>,
    ) -> Outcome<Code> {
        let index = position(memory.get(self.index));
        let (record, index) = rows::locate(catalog, memory.get(self.record), index, self.label)?;
        memory.set(self.to, record.fields()[index]);
        Ok(at.next())
    }
}

impl Op for WithAt {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let index = or_slow!(cursor, u16::try_from(position(cursor.get(self.index))).ok());
        let change = Parts::new([Part {
            slot: self.value,
            index: index.into(),
        }]);
        let copy = change.replace(&cursor, cursor.get(self.record));
        give!(cursor, self.to, or_slow!(cursor, copy))
    }

    fn slow(
        &self,
        Vm {
            memory, catalog, ..
        }: &mut Vm,
        at: Place<Self>,
    ) -> Outcome<Code> {
        let (record, index) = (memory.get(self.record), position(memory.get(self.index)));
        // Room comes first, so that a search is counted once.
        memory.heap().ensure_room(
            record
                .as_object()
                .map_or(0, |record| record.header().words()),
        )?;
        let (record, index) = rows::locate(catalog, record, index, self.label)?;
        let field = |other| {
            if other == index {
                memory.get(self.value)
            } else {
                record.fields()[other]
            }
        };
        memory.set(self.to, memory.heap().object(record.header(), field)?);
        Ok(at.next())
    }
}

impl Op for CaseArm {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let arm = rows::arm(
            cursor.catalog(),
            cursor.get(self.variant),
            cursor.get(self.cases),
        );
        give!(cursor, self.to, or_slow!(cursor, arm))
    }

    fn slow(
        &self,
        Vm {
            memory, catalog, ..
        }: &mut Vm,
        at: Place<Self>,
    ) -> Outcome<Code> {
        let (variant, cases) = (memory.get(self.variant), memory.get(self.cases));
        let object = cases.as_kind(Kind::Cases).or_invalid()?;
        if rows::arm(catalog, variant, cases).is_none() {
            catalog.index_arms(object.header().info());
        }
        memory.set(self.to, rows::arm(catalog, variant, cases).or_invalid()?);
        Ok(at.next())
    }
}

impl Op for RunJob {
    fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        let first = self.first as usize;
        vm.run_job(self.job, first..first + self.count as usize, self.to)?;
        Ok(at.next())
    }
}
