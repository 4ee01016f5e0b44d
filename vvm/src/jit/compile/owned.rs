//! Changing an array that is [owned](crate::jit::ownership), in place.
//!
//! A long one still logs the change for the older versions that share its store. Once the log is empty there
//! are none, and then it logs only pointers, which the collector finds through the log.

use super::Compiler;
use super::arrays::{Change, Sort};
use super::values::{field_of, in_memory, slot_address};
use crate::jit::exit::Reason;
use crate::jit::liveness::SlotSet;
use crate::jit::operand::{ABOVE, BELOW, EQUAL, NOT_BELOW, NOT_EQUAL, Operation, Register};
use crate::jit::processor::{Assemble, Label, MACHINE, TEMPORARY, TOP};
use crate::jit::state::Held;
use crate::memory::{Array, Memory, store_offsets as store};
use crate::runtime::profile::Fact;
use crate::runtime::{Handover, Vm};
use crate::word::{Header, Kind, OBJECT, WORD_BYTES};
use std::mem::offset_of;

/// A slow path for a full log, whose length is the first word handed over. Only a collection can tell that
/// no older version needs it.
fn try_to_empty_log(vm: &mut Vm) -> bool {
    if let Err(stop) = vm.memory.heap().weigh_log(vm.handover.words[0] as usize) {
        vm.failure = vm.recover(stop).err();
    }
    vm.failure.is_none()
}

impl Compiler<'_, '_> {
    /// Gives each of these slots a copy of its array's object. This is a guard.
    pub(super) fn acquire(&mut self, slots: SlotSet) {
        for slot in slots.iter() {
            self.locked = 0;
            let (array, fact) = (self.word(slot), self.held(slot).fact);
            let (to, spare) = (self.register(), self.register());
            self.state.room = 0;
            let full = self.exit(Reason::Room(1 + Array::SHORT));
            let (short, done) = (self.out.label(), self.out.label());
            // Forged bytecode may have anything there, which the change will then refuse.
            self.out.load(to, array);
            self.test(array, fact, Fact::Fields(0), done);
            self.test_kind(array, Kind::LongArray, short);
            self.copy_version([to, array, spare], full);
            self.out.jump(done);
            self.out.place(short);
            self.test_kind(array, Kind::ShortArray, done);
            self.copy_object([to, array, spare], 0, full);
            self.out.place(done);
            self.state.set(slot, Held::in_register(to, fact));
        }
        self.locked = 0;
    }

    fn copy_version(&mut self, [copy, array, block]: [Register; 3], full: Label) {
        let (out, words) = (&mut self.out, Header::LONG_ARRAY.words());
        out.load_address(TEMPORARY, TOP.at(words * WORD_BYTES));
        out.branch(TEMPORARY, ABOVE, in_memory(Memory::END), full);
        out.load_address(copy, TOP.at(OBJECT));
        out.store(TOP.at(0), Header::LONG_ARRAY.word());
        for part in [Array::STORE, Array::VERSION, Array::SIZE] {
            out.store(field_of(copy, part), field_of(array, part));
        }
        out.load(TOP, TEMPORARY);
        out.load(block, field_of(array, Array::STORE));
        out.store(block.at(store::COPIED_AT), block.at(store::VERSION));
    }

    pub(super) fn overwrite(&mut self, sort: Sort) {
        // A full log is no reason to leave, since coming back would lose the ownership.
        self.is_wary |= !matches!(sort, Sort::Short(_));
        if self.is_wary {
            // It may collect, and then start again.
            self.state.room = 0;
        }
        let (index, change) = (self.int(1), self.begin_change(&sort, 0));
        self.either(
            &sort,
            change.array,
            |compiler| compiler.overwrite_long(change, index),
            |compiler| compiler.overwrite_short(change, index, &sort),
        );
        let fact = self.held(self.step().reads[0]).fact;
        self.give(Held::in_register(change.to, fact));
    }

    fn overwrite_short(&mut self, change: Change, index: Register, sort: &Sort) {
        let Change {
            array, to, spare, ..
        } = change;
        if let Sort::Mixed = sort {
            self.test_kind(array, Kind::ShortArray, change.fail);
        }
        self.check_short_index(sort, [array, index, spare], change.fail);
        self.out.load(to, array);
        if change.may_point {
            // An old object must not come to point at a young one.
            let (old, young, room) = (self.out.label(), self.out.label(), self.state.room);
            self.out
                .branch(array, BELOW, in_memory(Memory::NURSERY), old);
            self.out.branch(array, ABOVE, TOP, old);
            self.out.place(young);
            self.later(move |compiler| {
                compiler.out.place(old);
                compiler.copy_object([to, array, spare], room, change.full);
                compiler.out.jump(young);
            });
        }
        self.out.load_indexed_address(spare, field_of(to, 0), index);
        self.out.store(spare.at(0), change.value);
    }

    fn overwrite_long(&mut self, change: Change, index: Register) {
        let Change {
            array,
            value,
            to: block,
            spare: position,
            other: entry,
            fail,
            ..
        } = change;
        let [logged, full, write] = [(); 3].map(|()| self.out.label());
        let again = self.edge(self.at);
        self.out.place(again.label);
        self.open_store(change);
        self.check_long_index(array, index, fail);

        let out = &mut self.out;
        out.load(entry, block.at(store::LOG_LENGTH));
        out.load(TEMPORARY, block.at(store::VERSION));
        out.branch(entry, NOT_EQUAL, 0, logged);
        out.branch(TEMPORARY, EQUAL, block.at(store::COPIED_AT), logged);
        if change.may_point {
            out.branch_on_bits(value, 1, EQUAL, write);
            out.branch_on_bits(value, 4, EQUAL, logged);
        }
        out.jump(write);
        out.place(logged);
        out.branch(entry, NOT_BELOW, block.at(store::LOG_CAPACITY), full);
        out.apply(Operation::Add, TEMPORARY, 1);
        out.store(block.at(store::VERSION), TEMPORARY);
        out.store(field_of(array, Array::VERSION), TEMPORARY);
        self.log(block, entry, position, index);
        let out = &mut self.out;
        out.place(write);
        out.load(position, block.at(store::ELEMENTS));
        out.load_indexed_address(position, position.at(0), index);
        out.store(position.at(0), value);
        out.load(block, array);

        let at = self.at;
        self.later(move |compiler| {
            compiler.begin(at);
            let out = &mut compiler.out;
            out.place(full);
            out.branch(TEMPORARY, EQUAL, block.at(store::ASKED_AT), fail);
            out.store(block.at(store::ASKED_AT), TEMPORARY);
            out.store(
                MACHINE.at(offset_of!(Vm, handover) + offset_of!(Handover, words)),
                entry,
            );
            compiler.state = again.state.clone();
            compiler.collect_for_log();
            compiler.conform(&again.state);
            compiler.out.jump(again.label);
        });
    }

    fn collect_for_log(&mut self) {
        let main = self.subject.listing.placements[self.at].main;
        let live = self.liveness.before[self.at];
        self.store_all();
        // An older version may linger in any slot that is no longer used.
        for slot in (0..self.step().context.depth).filter(|&slot| !live.contains(slot)) {
            self.out.store(slot_address(slot), 0);
        }
        self.out.call_slow_path(self.code(main), try_to_empty_log);
        self.state.lose_registers();
        self.expect_next(main);
    }
}
