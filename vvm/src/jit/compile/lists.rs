//! Walks of lists, for as long as they are made of cells.

use super::Compiler;
use super::branches::part_of;
use super::values::in_memory;
use crate::jit::exit::Reason;
use crate::jit::liveness::reads;
use crate::jit::operand::{ABOVE, Condition, EQUAL, NOT_EQUAL, Operation};
use crate::jit::processor::{Assemble, TEMPORARY, TOP};
use crate::jit::state::Held;
use crate::memory::Memory;
use crate::runtime::profile::Fact;
use crate::word::{CELL, WORD_BYTES, Word};
use bytecode_spec::{Comparison, Label};

impl Compiler<'_, '_> {
    pub(super) fn reverse_onto(&mut self) {
        let slots = &self.step().reads;
        self.dress(reads(self.step()));
        let (list, result) = (self.register(), self.register());
        self.state.room = 0;
        let (again, done, fail) = (self.out.label(), self.out.label(), self.fail());
        // The interpreter can go on from the middle of a long list, and this cannot.
        let full = self.exit(Reason::Routine);
        self.out.load(list, self.operand(slots[0]));
        self.out.load(result, self.operand(slots[1]));
        let out = &mut self.out;
        out.branch(list, EQUAL, Word::NIL, done);
        out.place(again);
        out.branch_on_tag(list, NOT_EQUAL, CELL, fail);
        out.load_address(TEMPORARY, TOP.at(2 * WORD_BYTES));
        out.branch(TEMPORARY, ABOVE, in_memory(Memory::END), full);
        out.store(TOP.at(0), part_of(list, 0));
        out.store(TOP.at(WORD_BYTES), result);
        out.load_address(result, TOP.at(CELL));
        out.load(TOP, TEMPORARY);
        out.load(list, part_of(list, 1));
        out.branch(list, NOT_EQUAL, Word::NIL, again);
        out.place(done);
        self.give(Held::in_register(result, Fact::Unknown));
    }

    /// Passes over the elements that are the same word. If the lists then differ in small integers or in
    /// characters, or one ends, that decides; anything else is for the slow path.
    pub(super) fn compare_lists(&mut self, test: Comparison, label: Label) {
        self.is_wary = true;
        self.dress(reads(self.step()));
        let sides @ [left, right] = [self.register(), self.register()];
        for (side, slot) in sides.into_iter().zip(reads(self.step())) {
            self.out.load(side, self.operand(slot));
        }
        let (taken, fail) = (self.toward(label), self.fail());
        let [next, start, ended, decide] = [(); 4].map(|()| self.out.label());
        let out = &mut self.out;
        out.jump(start);
        out.place(next);
        for side in sides {
            out.load(side, part_of(side, 1));
        }
        out.place(start);
        for side in sides {
            out.branch_on_tag(side, NOT_EQUAL, CELL, ended);
        }
        out.load(TEMPORARY, part_of(left, 0));
        out.branch(TEMPORARY, EQUAL, part_of(right, 0), next);

        out.load(left, TEMPORARY);
        out.load(right, part_of(right, 0));
        out.apply(Operation::Or, TEMPORARY, right);
        out.branch_on_bits(TEMPORARY, 1, EQUAL, decide);
        for side in sides {
            self.test(side, Fact::Unknown, Fact::Char, fail);
        }
        self.out.place(decide);
        self.out.branch(left, Condition::Signed(test), right, taken);

        self.later(move |Compiler { out, .. }| {
            out.place(ended);
            for (empty, other) in [(left, right), (right, left)] {
                let is_not = out.label();
                out.branch(empty, NOT_EQUAL, Word::NIL, is_not);
                out.branch(other, EQUAL, Word::NIL, decide);
                out.load(empty, 0);
                out.load(other, 1);
                out.jump(decide);
                out.place(is_not);
            }
            out.jump(fail);
        });
    }
}
