//! What the interpreter does for the machine-code tier: it counts, it watches values, and it says where
//! each step's instructions are.

use super::assemble::Assembler;
use super::dispatch::{Cursor, Flow, Next, Op};
use super::operands;
use super::threading::Sequel;
use crate::load::step::{Action, Callee, Step};
use crate::memory::{FrameSize, Slot};
use crate::runtime::Job;
use bytecode_spec::{Label, Native};
use rustc_hash::FxHashSet;

/// The most slots that the gate of a loop watches.
pub const WATCHED_SLOTS: u32 = 48;

operands! {
    /// Stands at the start of a function, at the start of a loop, and after a call of a value. It stops
    /// the interpreter when its function is hot; then its handler may be replaced by machine code. It
    /// watches the first `slots` slots.
    Gate { function: u32, place: u32, slots: u32 }
    Watch { from: Slot, place: u32 }
}

impl Op for Gate {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let (profile, slots) = (cursor.profile(), cursor.slots().iter());
        for (place, slot) in (self.place as usize..).zip(slots.take(self.slots as usize)) {
            profile.watch(place, slot.get());
        }
        if profile.passes(self.function) {
            return cursor.stop();
        }
        cursor.next()
    }
}

impl Op for Watch {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        cursor
            .profile()
            .watch(self.place as usize, cursor.get(self.from));
        cursor.next()
    }
}

/// Where a step's instructions are, in bytes from where the assembler began.
#[derive(Clone, Copy)]
pub struct Placement {
    /// Where control arrives. For the label of a loop, this is its gate.
    pub first: usize,
    /// Where the step can be run from, passing no gate.
    pub start: usize,
    /// The instruction that does the work, and its slow path.
    pub main: usize,
    pub slow: Sequel,
    pub gate_after: Option<usize>,
    /// Its first place in the profile.
    pub place: u32,
}

/// The numbers that a function has in the profile.
#[derive(Clone, Copy)]
pub struct Numbers {
    pub function: u32,
    /// The next free place.
    pub place: u32,
}

pub struct Probes {
    pub numbers: Numbers,
    /// Only if someone has put a list here.
    pub placements: Option<Vec<Placement>>,
    /// Where the function's first gate is.
    pub entry_gate: usize,
    loops: FxHashSet<Label>,
}

impl Probes {
    pub fn new(numbers: Numbers, steps: &[Step]) -> Self {
        let (mut last, mut loops) = (None, FxHashSet::default());
        for step in steps {
            match step.action {
                Action::Label(label) => last = Some(label.index()),
                Action::Jump(label) if Some(label.index()) <= last => _ = loops.insert(label),
                _ => {}
            }
        }
        Self {
            numbers,
            placements: None,
            entry_gate: 0,
            loops,
        }
    }

    pub fn gate(&mut self, out: &mut Assembler, slots: u32) {
        let Numbers { function, place } = self.numbers;
        out.emit(Gate {
            function,
            place,
            slots,
        });
        self.numbers.place += slots;
    }

    /// Surrounds what `encode` emits for a step with the probes that it needs.
    pub fn around(
        &mut self,
        out: &mut Assembler,
        frame: &FrameSize,
        step: &Step,
        encode: impl FnOnce(&mut Assembler),
    ) {
        let (first, place) = (out.offset(), self.numbers.place);
        if let Some(slot) = watched(step) {
            let from = frame.slot(slot);
            out.emit(Watch { from, place });
            self.numbers.place += 1;
        }
        let (mut start, main) = (first, out.offset());
        encode(out);
        let (slow, mut gate_after) = (out.last_slow_path, None);
        match step.action {
            Action::Label(label) if self.loops.contains(&label) => {
                self.gate(out, step.context.depth.min(WATCHED_SLOTS));
                start = out.offset();
            }
            Action::Call {
                callee: Callee::Value,
                ..
            }
            | Action::WideCall(Callee::Value, _) => {
                gate_after = Some(out.offset());
                self.gate(out, 0);
            }
            _ => {}
        }
        if let Some(placements) = &mut self.placements {
            placements.push(Placement {
                first,
                start,
                main,
                slow,
                gate_after,
                place,
            });
        }
    }
}

/// The slot whose sort of value decides what machine code suits a step.
fn watched(step: &Step) -> Option<u32> {
    use Native::{ArrayGet, ArrayPush, ArraySet, ArraySize};
    match step.action {
        Action::Branch(_, None, _)
        | Action::With(_)
        | Action::Native(ArrayGet | ArraySet | ArrayPush | ArraySize) => Some(step.reads[0]),
        Action::WithAt(_) | Action::CaseArm => Some(step.reads[1]),
        Action::Job(Job::Row(..), run) => Some(run.first + run.count - 1),
        _ => None,
    }
}
