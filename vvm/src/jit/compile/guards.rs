//! Checking what a step assumes, and what happens when it does not hold.

use super::Compiler;
use super::values::{header_of, info_of, slot_address};
use crate::jit::exit::{Exit, Reason};
use crate::jit::liveness::reads;
use crate::jit::operand::{BELOW, EQUAL, NOT_EQUAL, Register};
use crate::jit::processor::{Assemble, Label, TEMPORARY};
use crate::jit::state::{Held, State};
use crate::load::step::{Action, Callee, Step};
use crate::runtime::profile::Fact;
use crate::word::{CELL, Header, IMMEDIATE, Kind, OBJECT, Word};

/// Whether the interpreter's slow path does a step whenever a guard of its machine code fails.
pub fn has_slow_path(step: &Step) -> bool {
    use Action::*;
    matches!(
        step.action,
        Branch(_, None, _)
            | Arithmetic(..)
            | ReverseOnto
            | FieldAt(_)
            | WithAt(_)
            | CaseArm
            | Native(_)
            | Job(..)
            | Call {
                callee: Callee::Value,
                ..
            }
            | TailCall(Callee::Value)
    )
}

impl Compiler<'_, '_> {
    /// A label that leaves this step to the interpreter, in the present state.
    pub(super) fn exit(&mut self, reason: Reason) -> Label {
        let (step, slots) = (self.at, &self.state.slots[..]);
        if let Some((label, last)) = self.exits.last()
            && (last.step, last.reason, &*last.slots) == (step, reason, slots)
        {
            return *label;
        }
        let exit = Exit {
            function: self.subject.module.numbers[self.subject.id.index()].function,
            step,
            reason,
            code: self.code(self.subject.listing.placements[step].start),
            depth: self.step().context.depth,
            slots: slots.into(),
        };
        debug_assert!(
            slots
                .iter()
                .all(|entry| entry.0 < exit.depth || !entry.1.is_bare())
        );
        let label = self.out.label();
        self.exits.push((label, exit));
        label
    }

    /// Where a guard goes when it fails, in the present state.
    pub(super) fn fail(&mut self) -> Label {
        if !self.is_wary {
            return self.exit(Reason::Guard);
        }
        let edge = self.edge(self.at);
        self.failures.push(edge);
        self.failures[self.failures.len() - 1].label
    }

    /// A register with a slot's value, of which a fact holds.
    pub(super) fn checked(&mut self, slot: u32, fact: Fact) -> Register {
        let (word, known) = (self.word(slot), self.held(slot).fact);
        if !known.implies(fact) {
            let fail = self.fail();
            self.test(word, known, fact, fail);
            self.state.learn(slot, fact);
        }
        word
    }

    /// Jumps to `fail` unless `fact` holds of a word.
    pub(super) fn test(&mut self, word: Register, known: Fact, fact: Fact, fail: Label) {
        let out = &mut self.out;
        if fact.fields().is_some() && known.fields().is_none() {
            out.branch_on_tag(word, NOT_EQUAL, OBJECT, fail);
        }
        match fact {
            Fact::Unknown | Fact::Fields(0) => {}
            Fact::Int => out.branch_on_bits(word, 1, NOT_EQUAL, fail),
            Fact::Float => self.test_float(word, fail),
            Fact::Char => out.branch_on_half(word, NOT_EQUAL, Word::char('\0').bits() as u32, fail),
            Fact::Immediate => out.branch_on_tag(word, NOT_EQUAL, IMMEDIATE, fail),
            Fact::Cell => out.branch_on_tag(word, NOT_EQUAL, CELL, fail),
            Fact::Fields(count) => {
                // The number of fields lies above the kind, in the lower half of a header.
                let least =
                    Header::new(Kind::Tuple, 0, count as usize).word().bits() as u32 & !0xFF;
                out.branch_on_half(header_of(word), BELOW, least, fail);
            }
            Fact::Closure(arity) => {
                self.test_kind(word, Kind::Closure, fail);
                self.out
                    .branch_on_half(info_of(word), NOT_EQUAL, arity, fail);
            }
            Fact::Header(header) => {
                out.branch_on_memory(header_of(word), NOT_EQUAL, header.word().signed(), fail)
            }
        }
    }

    /// Jumps to `fail` unless an object is of a kind.
    pub(super) fn test_kind(&mut self, object: Register, kind: Kind, fail: Label) {
        let lowest = Header::new(kind, 0, 0).word().bits() as u8;
        self.out
            .branch_on_byte(header_of(object), NOT_EQUAL, lowest, fail);
    }

    /// Calls the step's slow path. Where it goes on is in `TEMPORARY`.
    pub(super) fn call_slow_path(&mut self) {
        let placement = self.subject.listing.placements[self.at];
        self.store_all();
        // It may collect, and an argument that came in a register has left an earlier call's in its slot.
        let inputs = self.subject.module.tables.module()[self.subject.id].inputs();
        for slot in (0..inputs).filter(|&slot| !self.liveness.before[self.at].contains(slot)) {
            self.out.store(slot_address(slot), 0);
        }
        self.out
            .call_slow_path(self.code(placement.main), placement.slow);
        self.state.lose_registers();
        for slot in reads(self.step()) {
            // It may have put the same list there in another form.
            let fact = self.held(slot).fact;
            let lasts = match fact {
                Fact::Header(header) => header.is(Kind::Record) || header.is(Kind::LongArray),
                _ => matches!(fact, Fact::Int | Fact::Float | Fact::Char),
            };
            if !lasts {
                self.state.set(slot, Held::stored(Fact::Unknown));
            }
        }
    }

    /// After a slow path: leaves the rest to the interpreter, unless it goes on at this offset.
    pub(super) fn expect_next(&mut self, offset: usize) {
        let elsewhere = self.out.label();
        self.out
            .branch(TEMPORARY, NOT_EQUAL, self.code(offset).word(), elsewhere);
        self.later(move |Compiler { out, .. }| {
            out.place(elsewhere);
            out.interpret();
        });
    }

    /// Compiles a step as no more than a call of its slow path.
    pub(super) fn only_slowly(&mut self) {
        let (step, placements) = (self.step(), &self.subject.listing.placements);
        self.call_slow_path();
        match step.action {
            Action::Call { .. } | Action::TailCall(_) => return self.interpret_call(),
            Action::Branch(_, _, label) => {
                let target = self.code(placements[self.liveness.labels[&label]].first);
                let taken = self.toward(label);
                self.out.branch(TEMPORARY, EQUAL, target.word(), taken);
            }
            _ => self.give(Held::stored(Fact::Unknown)),
        }
        self.expect_next(placements[self.at + 1].first);
    }

    /// Goes on at the instruction in `TEMPORARY`, which makes this step's call. If the call returns, its
    /// gate leads here.
    pub(super) fn interpret_call(&mut self) {
        self.out.interpret();
        let gate = self.subject.listing.placements[self.at].gate_after;
        self.is_reachable = gate.is_some();
        if let Some(gate) = gate {
            self.gates.push((self.code(gate), self.out.offset()));
            self.state = State::all_stored(self.liveness.before[self.at + 1]);
        }
    }

    /// Gives the failed guards of a wary step their slow path, and joins it with the fast one.
    pub(super) fn finish_step(&mut self) {
        let failures = std::mem::take(&mut self.failures);
        if failures.is_empty() {
            return;
        }
        let fast = self.is_reachable.then(|| self.edge(self.at + 1));
        if let Some(fast) = &fast {
            self.leave_for(fast.label);
        }
        self.is_wary = false;
        self.join(failures);
        self.only_slowly();
        self.begin(self.at + 1);
        self.join(fast.into_iter().collect());
    }
}
