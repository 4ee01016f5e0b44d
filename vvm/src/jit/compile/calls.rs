//! Entering a function, calls and returns. The first arguments travel in registers, and the others in
//! their slots of the new frame.

use super::Compiler;
use super::values::{field_of, slot_address};
use crate::jit::exit::Reason;
use crate::jit::liveness::{reads, run_of};
use crate::jit::operand::{ABOVE, Destination, EQUAL, Operation};
use crate::jit::processor::{Assemble, CALLEE, FRAME, GENERAL, MACHINE, TEMPORARY};
use crate::jit::state::{Held, State};
use crate::jit::version::StandIn;
use crate::load::step::{Action, Callee, Step};
use crate::memory::{Entrance, Fixed, FrameSize, MAX_OPERANDS};
use crate::runtime::Vm;
use crate::runtime::profile::Fact;
use crate::word::WORD_BYTES;
use std::mem::offset_of;

/// The slot of the return address, if the step is a call that returns.
pub fn base(step: &Step) -> Option<u32> {
    match step.action {
        Action::Call { base, .. } => Some(base),
        Action::WideCall(_, run) => Some(run.first),
        _ => None,
    }
}

impl Compiler<'_, '_> {
    /// Gives the offsets at which a call of a closure and a direct call enter. The first loads what was
    /// captured, and runs on into the second.
    pub(super) fn entries(&mut self) -> (usize, usize) {
        let function = &self.subject.module.tables.module()[self.subject.id];
        let (live, closure) = (self.liveness.before[0], self.out.offset());
        for slot in live.iter().filter(|&slot| slot >= function.arity) {
            let capture = field_of(CALLEE, 1 + slot - function.arity);
            match GENERAL[..MAX_OPERANDS].get(slot as usize) {
                Some(&register) => self.out.load(register, capture),
                None => self.out.store(slot_address(slot), capture),
            }
        }
        let direct = self.out.offset();
        self.out.place(self.entry);
        self.out.prologue();
        self.state = State::all_stored(live);
        for slot in live
            .iter()
            .take_while(|&slot| (slot as usize) < MAX_OPERANDS)
        {
            self.state.set(
                slot,
                Held::in_register(GENERAL[slot as usize], Fact::Unknown),
            );
        }
        self.open_gate(self.subject.listing.entry_gate);
        (closure, direct)
    }

    /// Checks that the stack has room for any call that the function makes, and notices an interrupt.
    fn admit(&mut self) {
        if self.state.is_admitted {
            return;
        }
        let distance = self.farthest_call;
        let exit = self.exit(Reason::Stack(distance));
        self.out
            .load_address(TEMPORARY, FRAME.at(distance * WORD_BYTES));
        self.branch_on_limit(TEMPORARY, ABOVE, exit);
        self.state.is_admitted = true;
    }

    pub(super) fn burn(&mut self) {
        let (fuel, empty) = (MACHINE.at(offset_of!(Vm, fuel)), self.exit(Reason::Routine));
        self.out.load(TEMPORARY, fuel);
        self.out.branch(TEMPORARY, EQUAL, 0, empty);
        self.out.apply(Operation::Subtract, TEMPORARY, 1);
        self.out.store(fuel, TEMPORARY);
    }

    /// The guards of a call. Gives false if it is left to the interpreter.
    fn prepare_call(&mut self, callee: Callee) -> bool {
        let step = self.step();
        if !run_of(step).is_empty() {
            self.store_all();
            if callee == Callee::Value {
                let start = self.subject.listing.placements[self.at].start;
                self.out.load(TEMPORARY, self.code(start).word());
                self.interpret_call();
                return false;
            }
        }
        if callee == Callee::Value {
            let arity = step.reads.len() as u32 - 1;
            self.checked(step.reads[0], Fact::Closure(arity));
        }
        self.dress(reads(step));
        true
    }

    /// Puts the arguments where a frame that starts at the slot `first` expects them.
    fn pass(&mut self, callee: Callee, first: u32) -> Destination {
        let mut slots = reads(self.step());
        let function = (callee == Callee::Value).then(|| slots.next()).flatten();
        let moves = GENERAL[..MAX_OPERANDS]
            .iter()
            .copied()
            .zip(slots)
            .chain(function.map(|slot| (CALLEE, slot)));
        let moves = moves
            .map(|(register, slot)| (register, self.operand(slot)))
            .collect();
        self.move_at_once(moves);

        let run = run_of(self.step());
        let mut others: Vec<(u32, u32)> = (first..).zip(run.clone()).skip(MAX_OPERANDS).collect();
        if first > run.start {
            others.reverse();
        }
        for (to, from) in others {
            self.out.store(slot_address(to), slot_address(from));
        }
        match callee {
            Callee::Known(id) if id == self.subject.id => Destination::Own(self.entry),
            Callee::Known(id) => {
                self.out
                    .load(TEMPORARY, self.subject.module.entries[id.index()].word());
                Destination::Entrance(Entrance::DIRECT)
            }
            Callee::Value => {
                self.out.load(TEMPORARY, field_of(CALLEE, 0));
                Destination::Entrance(Entrance::CLOSURE)
            }
        }
    }

    pub(super) fn call(&mut self, callee: Callee) {
        let step = self.step();
        let (to, base) = (step.writes[0], base(step).expect("it is a call"));
        self.admit();
        if !self.prepare_call(callee) {
            return;
        }
        let mut kept = self.liveness.before[self.at + 1];
        kept.remove(to);
        kept.iter().for_each(|slot| self.store(slot));
        let destination = self.pass(callee, base + 1);

        let placements = &self.subject.listing.placements;
        let origin = self.code(
            placements[self.at]
                .gate_after
                .unwrap_or(placements[self.at + 1].first),
        );
        assert!(self.stand_ins.len() < self.stand_ins.capacity());
        self.stand_ins
            .push(StandIn::new(FrameSize::new().link(to, base), origin, kept));
        let stand_in = self.stand_ins.last_mut().expect("it was pushed");
        let distance = (base as i32 + 1) * WORD_BYTES as i32;
        self.out
            .store(slot_address(base), stand_in.address() as i64);
        self.out.load_address(FRAME, FRAME.at(distance));
        self.out.call(destination);
        stand_in.return_to(self.out.offset());
        self.out.load_address(FRAME, FRAME.at(-distance));

        self.state.keep(kept);
        self.state.lose_registers();
        self.give(Held::in_register(GENERAL[0], Fact::Unknown));
    }

    pub(super) fn tail_call(&mut self, callee: Callee) {
        self.poll();
        if self.prepare_call(callee) {
            let destination = self.pass(callee, 0);
            self.out.tail_call(destination);
            self.is_reachable = false;
        }
    }

    pub(super) fn give_back(&mut self, constant: Option<Fixed>) {
        match constant {
            Some(value) => self.out.load(GENERAL[0], *value),
            None => {
                let slot = self.step().reads[0];
                self.dress([slot].into_iter());
                self.out.load(GENERAL[0], self.operand(slot));
            }
        }
        self.out.give_back();
        self.is_reachable = false;
    }
}
