//! Arrays, as `memory/array.rs` keeps them. Only the newest version of a long one is changed here.

use super::Compiler;
use super::values::field_of;
use crate::jit::operand::{EQUAL, NOT_BELOW, NOT_EQUAL, Operation, Register, Shift};
use crate::jit::processor::{Label, TEMPORARY, TOP};
use crate::jit::state::Held;
use crate::memory::store_offsets as store;
use crate::runtime::profile::Fact;
use crate::word::{Header, Kind, OBJECT, WORD_BYTES};

const LONG: Header = Header::new(Kind::LongArray, 3 * WORD_BYTES as u32, 0);
// The words of a long array.
const STORE: u32 = 0;
const VERSION: u32 = 1;
const SIZE: u32 = 2;

/// The arrays that a step has met.
enum Sort {
    Long,
    Short(Header),
    Mixed,
}

impl Compiler<'_, '_> {
    fn sort(&self) -> Sort {
        match self.likely_header(self.step().reads[0]) {
            Some(LONG) => Sort::Long,
            Some(header) if header.is(Kind::ShortArray) => Sort::Short(header),
            _ => Sort::Mixed,
        }
    }

    fn array(&mut self, sort: &Sort) -> Register {
        let fact = match *sort {
            Sort::Long => Fact::Header(LONG),
            Sort::Short(header) => Fact::Header(header),
            Sort::Mixed => Fact::Fields(0),
        };
        self.checked(self.step().reads[0], fact)
    }

    /// Emits `long` for a long array, and `short` for any other object. Neither may change the state.
    fn either(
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
        let long = |Self { out, .. }: &mut Self| {
            out.load(to, field_of(array, SIZE));
            out.shift(Shift::Left, to, 1);
        };
        self.either(&sort, array, long, |compiler| {
            compiler.count_fields(to, array)
        });
        self.give(Held::in_register(to, Fact::Int));
    }

    /// Loads a tagged index as a position, and checks that it is inside a long array.
    fn position(&mut self, to: Register, array: Register, index: Register, fail: Label) {
        self.out.load(to, index);
        self.out.shift(Shift::UnsignedRight, to, 1);
        self.out.branch(to, NOT_BELOW, field_of(array, SIZE), fail);
    }

    pub(super) fn array_get(&mut self) {
        let sort = self.sort();
        let (array, index, to) = (self.array(&sort), self.int(1), self.register());
        let (fail, older) = (self.fail(), self.out.label());
        let long = |compiler: &mut Self| {
            let newest = compiler.out.label();
            compiler.position(to, array, index, fail);
            let out = &mut compiler.out;
            out.load(TEMPORARY, field_of(array, STORE));
            out.load(to, field_of(array, VERSION));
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
            if let Sort::Short(header) = sort {
                compiler
                    .out
                    .branch(index, NOT_BELOW, 2 * header.fields() as i64, fail);
            } else {
                compiler.count_fields(to, array);
                compiler.out.branch(index, NOT_BELOW, to, fail);
            }
            compiler.out.load_indexed(to, field_of(array, 0), index);
        };
        self.either(&sort, array, long, short);
        self.give(Held::in_register(to, Fact::Unknown));
    }

    /// The guards of a change to a long array. Gives the array, the value, and two free registers, of
    /// which the first holds the store.
    fn begin_change(&mut self, value: u32) -> ([Register; 4], Label) {
        let (array, word) = (self.array(&Sort::Long), self.word(value));
        let (block, spare) = (self.register(), self.register());
        self.reserve(LONG.words());
        let (fail, harmless, fact) = (self.fail(), self.out.label(), self.held(value).fact);
        let out = &mut self.out;
        out.load(block, field_of(array, STORE));
        out.load(spare, field_of(array, VERSION));
        out.branch(spare, NOT_EQUAL, block.at(store::VERSION), fail);
        if !matches!(fact, Fact::Int | Fact::Char | Fact::Immediate) {
            // The write barrier. A pointer has its lowest bit set, and its third clear.
            out.branch_on_byte(block.at(store::IS_OPEN), NOT_EQUAL, 0, harmless);
            out.branch_on_bits(word, 1, EQUAL, harmless);
            out.branch_on_bits(word, 4, EQUAL, fail);
        }
        out.place(harmless);
        ([array, word, block, spare], fail)
    }

    /// Makes the version that a store has now. It uses `TEMPORARY` as the size.
    fn end_change(&mut self, block: Register) {
        self.out.store(TOP.at(0), LONG.word());
        let word = |index: u32| TOP.at((1 + index as usize) * WORD_BYTES);
        self.out.store(word(STORE), block);
        self.out.store(word(VERSION), block.at(store::VERSION));
        self.out.store(word(SIZE), TEMPORARY);
        self.take(block, OBJECT, LONG.words());
        self.give(Held::in_register(block, Fact::Header(LONG)));
    }

    pub(super) fn array_set(&mut self) {
        let slots = &self.step().reads;
        match self.sort() {
            Sort::Short(header) => return self.replace_at(header, slots[0], 1, slots[2]),
            Sort::Mixed => self.is_wary |= self.seen(0).is_some(),
            Sort::Long => {}
        }
        let (index, entry) = (self.int(1), self.register());
        let ([array, value, block, position], fail) = self.begin_change(slots[2]);
        self.position(position, array, index, fail);
        let out = &mut self.out;
        out.load(entry, block.at(store::LOG_LENGTH));
        out.branch(entry, NOT_BELOW, block.at(store::LOG_CAPACITY), fail);
        out.load_address(TEMPORARY, entry.at(1));
        out.store(block.at(store::LOG_LENGTH), TEMPORARY);
        out.shift(Shift::Left, entry, store::CHANGE_BYTES.ilog2());
        out.apply(Operation::Add, entry, block.at(store::LOG));
        out.store(entry.at(0), position);
        out.load(position, block.at(store::ELEMENTS));
        out.load_indexed_address(position, position.at(0), index);
        out.store(entry.at(WORD_BYTES), position.at(0));
        out.store(position.at(0), value);
        out.load(entry, field_of(array, VERSION));
        out.apply(Operation::Add, entry, 1);
        out.store(block.at(store::VERSION), entry);
        out.load(TEMPORARY, field_of(array, SIZE));
        self.end_change(block);
    }

    pub(super) fn array_push(&mut self) {
        self.is_wary |= !matches!(self.sort(), Sort::Long) && self.seen(0).is_some();
        let ([array, value, block, place], fail) = self.begin_change(self.step().reads[1]);
        let out = &mut self.out;
        out.load(TEMPORARY, field_of(array, SIZE));
        out.branch(TEMPORARY, NOT_EQUAL, block.at(store::LENGTH), fail);
        out.branch(TEMPORARY, NOT_BELOW, block.at(store::CAPACITY), fail);
        out.load(place, TEMPORARY);
        out.shift(Shift::Left, place, WORD_BYTES.ilog2());
        out.apply(Operation::Add, place, block.at(store::ELEMENTS));
        out.store(place.at(0), value);
        out.apply(Operation::Add, TEMPORARY, 1);
        out.store(block.at(store::LENGTH), TEMPORARY);
        self.end_change(block);
    }
}
