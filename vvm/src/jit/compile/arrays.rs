//! Arrays, as `memory/array.rs` keeps them. Only the newest version of a long one is changed here.

use super::Compiler;
use super::values::{field_of, header_of};
use crate::jit::exit::Reason;
use crate::jit::operand::{EQUAL, NOT_BELOW, NOT_EQUAL, Operation, Register, Shift};
use crate::jit::processor::{Assemble, Label, TEMPORARY, TOP};
use crate::jit::state::Held;
use crate::memory::{Array, store_offsets as store};
use crate::runtime::profile::Fact;
use crate::word::{Header, Kind, OBJECT, WORD_BYTES};

/// The arrays that a step has met.
pub enum Sort {
    Long,
    Short(Header),
    Mixed,
}

/// The registers and the ways out of a step that changes an array.
#[derive(Clone, Copy)]
pub struct Change {
    pub array: Register,
    pub value: Register,
    pub may_point: bool,
    pub to: Register,
    pub spare: Register,
    pub other: Register,
    pub fail: Label,
    pub full: Label,
}

impl Compiler<'_, '_> {
    fn sort(&self) -> Sort {
        match self.likely_header(self.step().reads[0]) {
            Some(Header::LONG_ARRAY) => Sort::Long,
            Some(header) if header.is(Kind::ShortArray) => Sort::Short(header),
            _ => Sort::Mixed,
        }
    }

    fn array(&mut self, sort: &Sort) -> Register {
        let fact = match *sort {
            Sort::Long => Fact::Header(Header::LONG_ARRAY),
            Sort::Short(header) => Fact::Header(header),
            Sort::Mixed => Fact::Fields(0),
        };
        self.checked(self.step().reads[0], fact)
    }

    /// Emits `long` for a long array, and `short` for any other object. Neither may change the state.
    pub(super) fn either(
        &mut self,
        sort: &Sort,
        array: Register,
        long: impl FnOnce(&mut Self),
        short: impl FnOnce(&mut Self),
    ) {
        match sort {
            Sort::Long => long(self),
            Sort::Short(_) => short(self),
            Sort::Mixed => {
                let (other, done) = (self.out.label(), self.out.label());
                self.test_kind(array, Kind::LongArray, other);
                long(self);
                self.out.jump(done);
                self.out.place(other);
                short(self);
                self.out.place(done);
            }
        }
    }

    pub(super) fn array_size(&mut self) {
        let sort = self.sort();
        let (array, to) = (self.array(&sort), self.register());
        let long = |Self { out, .. }: &mut Self| out.load(to, field_of(array, Array::SIZE));
        self.either(&sort, array, long, |compiler| {
            compiler.count_fields(to, array)
        });
        self.give(Held::in_register(to, Fact::Int));
    }

    pub(super) fn check_long_index(&mut self, array: Register, index: Register, fail: Label) {
        self.out
            .branch(index, NOT_BELOW, field_of(array, Array::SIZE), fail);
    }

    /// The third register is spare.
    pub(super) fn check_short_index(
        &mut self,
        sort: &Sort,
        [array, index, spare]: [Register; 3],
        fail: Label,
    ) {
        if let Sort::Short(header) = sort {
            return self
                .out
                .branch(index, NOT_BELOW, 2 * header.fields() as i64, fail);
        }
        self.count_fields(spare, array);
        self.out.branch(index, NOT_BELOW, spare, fail);
    }

    pub(super) fn array_get(&mut self) {
        let sort = self.sort();
        let (array, index, to) = (self.array(&sort), self.int(1), self.register());
        let (fail, older) = (self.fail(), self.out.label());
        let long = |compiler: &mut Self| {
            let newest = compiler.out.label();
            compiler.check_long_index(array, index, fail);
            let out = &mut compiler.out;
            out.load(TEMPORARY, field_of(array, Array::STORE));
            out.load(to, field_of(array, Array::VERSION));
            out.branch(to, NOT_EQUAL, TEMPORARY.at(store::VERSION), older);
            out.place(newest);
            out.load(to, TEMPORARY.at(store::ELEMENTS));
            out.load_indexed(to, to.at(0), index);
            // A swap reads the version before the newest, whose one change ends the log.
            compiler.later(move |Compiler { out, .. }| {
                out.place(older);
                out.apply(Operation::Add, to, 1);
                out.branch(to, NOT_EQUAL, TEMPORARY.at(store::VERSION), fail);
                out.load(to, TEMPORARY.at(store::LOG_LENGTH));
                out.shift(Shift::Left, to, store::CHANGE_BYTES.ilog2());
                out.apply(Operation::Add, to, TEMPORARY.at(store::LOG));
                out.load(to, to.at(-(store::CHANGE_BYTES as i32)));
                out.shift(Shift::Left, to, 1);
                out.branch(to, NOT_EQUAL, index, newest);
                out.jump(fail);
            });
        };
        let short = |compiler: &mut Self| {
            compiler.check_short_index(&sort, [array, index, to], fail);
            compiler.out.load_indexed(to, field_of(array, 0), index);
        };
        self.either(&sort, array, long, short);
        self.give(Held::in_register(to, Fact::Unknown));
    }

    /// Loads what a change needs, and reserves `words`. The value is its last operand.
    pub(super) fn begin_change(&mut self, sort: &Sort, words: usize) -> Change {
        let slot = self.step().reads[self.step().reads.len() - 1];
        let (array, value) = (self.array(sort), self.word(slot));
        let (to, spare, other) = (self.register(), self.register(), self.register());
        self.reserve(words);
        let (fail, full) = (self.fail(), self.exit(Reason::Routine));
        let may_point = !matches!(
            self.held(slot).fact,
            Fact::Int | Fact::Char | Fact::Immediate
        );
        Change {
            array,
            value,
            may_point,
            to,
            spare,
            other,
            fail,
            full,
        }
    }

    fn end_change(&mut self, sort: &Sort, change: Change) {
        let fact = if let Sort::Long = sort {
            self.state.room -= Header::LONG_ARRAY.words();
            Fact::Header(Header::LONG_ARRAY)
        } else {
            self.state.room = 0;
            Fact::Fields(0)
        };
        self.give(Held::in_register(change.to, fact));
    }

    /// Loads the store of a long array into `to`, and checks that it can be changed in place.
    pub(super) fn open_store(
        &mut self,
        Change {
            array,
            value,
            may_point,
            to,
            spare,
            fail,
            ..
        }: Change,
    ) {
        let (harmless, out) = (self.out.label(), &mut self.out);
        out.load(to, field_of(array, Array::STORE));
        out.load(spare, field_of(array, Array::VERSION));
        out.branch(spare, NOT_EQUAL, to.at(store::VERSION), fail);
        if may_point {
            // The write barrier. A pointer has its lowest bit set, and its third clear.
            out.branch_on_byte(to.at(store::IS_OPEN), NOT_EQUAL, 0, harmless);
            out.branch_on_bits(value, 1, EQUAL, harmless);
            out.branch_on_bits(value, 4, EQUAL, fail);
        }
        out.place(harmless);
    }

    /// Replaces a store in a register by its newest version, whose doubled size is in `TEMPORARY`.
    fn make_version(&mut self, block: Register) {
        let (out, word) = (&mut self.out, |index: u32| {
            TOP.at((1 + index as usize) * WORD_BYTES)
        });
        out.store(TOP.at(0), Header::LONG_ARRAY.word());
        out.store(word(Array::STORE), block);
        out.store(word(Array::VERSION), block.at(store::VERSION));
        out.store(word(Array::SIZE), TEMPORARY);
        out.load_address(block, TOP.at(OBJECT));
        out.load_address(TOP, TOP.at(Header::LONG_ARRAY.words() * WORD_BYTES));
    }

    pub(super) fn array_set(&mut self) {
        let (slots, sort) = (&self.step().reads, self.sort());
        if self
            .ownership
            .may_overwrite(self.at, self.step(), &self.liveness)
        {
            return self.overwrite(sort);
        }
        if let Sort::Short(header) = sort {
            return self.replace_at(header, slots[0], 1, slots[2]);
        }
        let (index, change) = (
            self.int(1),
            self.begin_change(&sort, Header::LONG_ARRAY.words()),
        );
        let Change {
            array,
            value,
            to,
            spare,
            fail,
            full,
            ..
        } = change;
        let short = |compiler: &mut Self| {
            compiler.test_kind(array, Kind::ShortArray, fail);
            compiler.check_short_index(&sort, [array, index, spare], fail);
            compiler.copy_object([to, array, spare], 0, full);
            compiler
                .out
                .load_indexed_address(spare, field_of(to, 0), index);
            compiler.out.store(spare.at(0), value);
        };
        self.either(
            &sort,
            array,
            |compiler| compiler.set_in_place(change, index),
            short,
        );
        self.end_change(&sort, change);
    }

    /// Logs what is at an index as the change numbered `entry`, and makes `position` its address.
    pub(super) fn log(
        &mut self,
        block: Register,
        entry: Register,
        position: Register,
        index: Register,
    ) {
        let out = &mut self.out;
        out.load_address(TEMPORARY, entry.at(1));
        out.store(block.at(store::LOG_LENGTH), TEMPORARY);
        out.shift(Shift::Left, entry, store::CHANGE_BYTES.ilog2());
        out.apply(Operation::Add, entry, block.at(store::LOG));
        out.load(position, index);
        out.shift(Shift::UnsignedRight, position, 1);
        out.store(entry.at(0), position);
        out.load(position, block.at(store::ELEMENTS));
        out.load_indexed_address(position, position.at(0), index);
        out.store(entry.at(WORD_BYTES), position.at(0));
    }

    fn set_in_place(&mut self, change: Change, index: Register) {
        let Change {
            array,
            value,
            to: block,
            spare: position,
            other: entry,
            fail,
            ..
        } = change;
        self.open_store(change);
        self.check_long_index(array, index, fail);
        let out = &mut self.out;
        out.load(entry, block.at(store::LOG_LENGTH));
        out.branch(entry, NOT_BELOW, block.at(store::LOG_CAPACITY), fail);
        self.log(block, entry, position, index);
        let out = &mut self.out;
        out.store(position.at(0), value);
        out.load(entry, field_of(array, Array::VERSION));
        out.apply(Operation::Add, entry, 1);
        out.store(block.at(store::VERSION), entry);
        out.load(TEMPORARY, field_of(array, Array::SIZE));
        self.make_version(block);
    }

    pub(super) fn array_push(&mut self) {
        let sort = if let Sort::Long = self.sort() {
            Sort::Long
        } else {
            Sort::Mixed
        };
        let change = self.begin_change(&sort, Header::LONG_ARRAY.words());
        let Change {
            array,
            value,
            to,
            spare,
            fail,
            full,
            ..
        } = change;
        let long = |compiler: &mut Self| {
            compiler.open_store(change);
            let out = &mut compiler.out;
            out.load(TEMPORARY, field_of(array, Array::SIZE));
            out.shift(Shift::UnsignedRight, TEMPORARY, 1);
            out.branch(TEMPORARY, NOT_EQUAL, to.at(store::LENGTH), fail);
            out.branch(TEMPORARY, NOT_BELOW, to.at(store::CAPACITY), fail);
            out.load(spare, TEMPORARY);
            out.shift(Shift::Left, spare, WORD_BYTES.ilog2());
            out.apply(Operation::Add, spare, to.at(store::ELEMENTS));
            out.store(spare.at(0), value);
            out.apply(Operation::Add, TEMPORARY, 1);
            out.store(to.at(store::LENGTH), TEMPORARY);
            out.shift(Shift::Left, TEMPORARY, 1);
            compiler.make_version(to);
        };
        let short = |compiler: &mut Self| {
            compiler.test_kind(array, Kind::ShortArray, fail);
            compiler.count_fields(spare, array);
            compiler
                .out
                .branch(spare, NOT_BELOW, 2 * Array::SHORT as i64, fail);
            compiler.copy_object([to, array, spare], 1, full);
            let [none, one] =
                [0, 1].map(|fields| Header::new(Kind::ShortArray, 0, fields).word().signed());
            let out = &mut compiler.out;
            out.store(TOP.at(0), value);
            out.load_address(TOP, TOP.at(WORD_BYTES));
            out.load(spare, header_of(array));
            out.apply(Operation::Add, spare, one - none);
            out.store(header_of(to), spare);
        };
        self.either(&sort, array, long, short);
        self.end_change(&sort, change);
    }
}
