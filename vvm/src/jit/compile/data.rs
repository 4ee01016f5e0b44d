//! Building values, and reading and changing records.

use super::Compiler;
use super::values::{field_of, header_of, in_memory, info_of};
use crate::jit::exit::Reason;
use crate::jit::liveness::{reads, run_of};
use crate::jit::operand::{
    ABOVE, BELOW, NOT_BELOW, NOT_EQUAL, Operand, Operation, Register, Shift,
};
use crate::jit::processor::{Assemble, Label, MACHINE, TEMPORARY, TOP};
use crate::jit::state::Held;
use crate::load::step::Action;
use crate::memory::{Live, Memory};
use crate::runtime::Vm;
use crate::runtime::catalog::{Catalog, Found, RowChange};
use crate::runtime::profile::Fact;
use crate::word::{CELL, Header, Kind, OBJECT, WORD_BYTES, Word};
use bytecode_spec::FunctionId;
use std::mem::offset_of;

/// An object with more fields is copied by a loop.
const UNROLLED: usize = 24;
/// How many steps ahead one check of the nursery looks, and how many words it asks for them at most.
const LOOKAHEAD: usize = 64;
const MOST_AHEAD: usize = 64;

impl Compiler<'_, '_> {
    /// The words that a step is likely to take; nothing if what is reserved before it is lost.
    fn words_taken(&self, at: usize) -> Option<usize> {
        let step = &self.steps[at];
        match step.action {
            Action::Cons => Some(2),
            Action::Build(header) => Some(header.words()),
            Action::Closure(_) => Some(2 + step.reads.len()),
            Action::With(_) => Some(1 + self.seen_by(at, 0)?.fields()? as usize),
            Action::Label(_) if self.liveness.loop_ends.contains_key(&at) => None,
            Action::Jump(label) => (self.liveness.labels[&label] > at).then_some(0),
            Action::Label(_) | Action::Branch(..) | Action::Unpack(..) => Some(0),
            Action::Call { .. } => None,
            _ => step.is_plain().then_some(0),
        }
    }

    /// Checks that the nursery has room. It must be the last guard that can take any.
    pub(super) fn reserve(&mut self, words: usize) {
        if self.state.room < words {
            let ahead = (self.at + 1..self.steps.len()).take(LOOKAHEAD);
            let soon: usize = ahead.map_while(|at| self.words_taken(at)).sum();
            let (room, full) = (words + soon.min(MOST_AHEAD), self.exit(Reason::Routine));
            self.out.load_address(TEMPORARY, TOP.at(room * WORD_BYTES));
            self.out
                .branch(TEMPORARY, ABOVE, in_memory(Memory::END), full);
            self.state.room = room;
        }
    }

    /// Takes reserved words that have been filled, and makes `to` point to them.
    pub(super) fn take(&mut self, to: Register, tag: u64, words: usize) {
        self.out.load_address(to, TOP.at(tag));
        self.out.load_address(TOP, TOP.at(words * WORD_BYTES));
        self.state.room -= words;
    }

    /// Makes the step's result of these words. They are asked for once no value moves any more.
    pub(super) fn allocate(
        &mut self,
        fact: Fact,
        words: impl Fn(&Self) -> Vec<Operand>,
    ) -> Register {
        self.dress(reads(self.step()));
        let to = self.register();
        let words = words(self);
        self.reserve(words.len());
        for (index, &word) in words.iter().enumerate() {
            self.out.store(TOP.at(index * WORD_BYTES), word);
        }
        self.take(
            to,
            if fact == Fact::Cell { CELL } else { OBJECT },
            words.len(),
        );
        self.give(Held::in_register(to, fact));
        to
    }

    pub(super) fn object(
        &mut self,
        header: Header,
        field: impl Fn(&Self, u32) -> Operand,
    ) -> Register {
        self.allocate(Fact::Header(header), |compiler| {
            let fields = (0..header.fields() as u32).map(|index| field(compiler, index));
            [header.word().into()].into_iter().chain(fields).collect()
        })
    }

    pub(super) fn cons(&mut self) {
        self.allocate(Fact::Cell, |compiler| {
            reads(compiler.step())
                .map(|slot| compiler.operand(slot))
                .collect()
        });
    }

    pub(super) fn build(&mut self, header: Header) {
        let slots: Vec<u32> = reads(self.step()).collect();
        self.object(header, |compiler, index| {
            compiler.operand(slots[index as usize])
        });
    }

    pub(super) fn closure(&mut self, id: FunctionId) {
        let (module, slots) = (
            self.subject.module,
            reads(self.step()).collect::<Vec<u32>>(),
        );
        let header = Header::new(
            Kind::Closure,
            module.tables.module()[id].arity,
            1 + slots.len(),
        );
        self.object(header, |compiler, index| match index.checked_sub(1) {
            Some(capture) => compiler.operand(slots[capture as usize]),
            None => module.entries[id.index()].word().into(),
        });
    }

    pub(super) fn global(&mut self, number: u32) {
        // A global is `()` until it is computed, and then never changes.
        let value = self.vm.memory.global(number as usize).map(|value| *value);
        if let Some(word) = value.filter(|&word| !word.is_pointer() && word != Word::UNIT) {
            // SAFETY: it is no pointer.
            return self.give(Held::constant(unsafe { Live::new(word) }));
        }
        let to = self.register();
        self.out.load(to, in_memory(Memory::GLOBALS));
        self.out.load(to, to.at(number as usize * WORD_BYTES));
        self.give(Held::in_register(to, Fact::Unknown));
    }

    /// The one header that a slot's value is known or likely to have.
    pub(super) fn likely_header(&self, slot: u32) -> Option<Header> {
        match (self.held(slot).fact, self.seen(0)) {
            (Fact::Header(header), _) | (_, Some(Fact::Header(header))) => Some(header),
            _ => None,
        }
    }

    fn small_record(&self, slot: u32) -> Option<Header> {
        let header = self.likely_header(slot).filter(|_| !self.has_failed())?;
        (header.is(Kind::Record) && header.fields() <= UNROLLED).then_some(header)
    }

    pub(super) fn with(&mut self, indices: &[u32]) {
        let (slot, values) = (self.step().reads[0], &self.step().reads[1..]);
        let needed = indices.iter().max().map_or(0, |index| index + 1);
        if let Some(header) = self
            .small_record(slot)
            .filter(|header| header.fields() >= needed as usize)
        {
            let record = self.checked(slot, Fact::Header(header));
            self.object(header, |compiler, index| {
                match indices.iter().rposition(|&other| other == index) {
                    Some(change) => compiler.operand(values[change]),
                    None => field_of(record, index).into(),
                }
            });
            return;
        }
        let record = self.checked(slot, Fact::Fields(needed));
        let copy = self.copy_record(record);
        for (&index, &value) in indices.iter().zip(values) {
            self.out.store(field_of(copy, index), self.operand(value));
        }
        self.give(Held::in_register(copy, Fact::Fields(needed)));
    }

    /// Copies a record of any size. This is the step's last guard, and no value moves after it.
    fn copy_record(&mut self, record: Register) -> Register {
        self.dress(reads(self.step()));
        let (copy, from) = (self.register(), self.register());
        self.state.room = 0;
        let (fail, full) = (self.fail(), self.exit(Reason::Routine));
        self.test_kind(record, Kind::Record, fail);
        self.copy_object([copy, record, from], 0, full);
        copy
    }

    /// Copies a plain object, if there is room for it and `more` words. The third register is spare.
    /// Afterwards the state must know of no room.
    pub(super) fn copy_object(
        &mut self,
        [copy, object, from]: [Register; 3],
        more: usize,
        full: Label,
    ) {
        self.count_fields(from, object);
        let (again, out) = (self.out.label(), &mut self.out);
        out.load_indexed_address(TEMPORARY, TOP.at(WORD_BYTES), from);
        out.load_address(from, TEMPORARY.at(more * WORD_BYTES));
        out.branch(from, ABOVE, in_memory(Memory::END), full);
        out.load_address(copy, TOP.at(OBJECT));
        out.load_address(from, header_of(object));
        out.place(again);
        out.store(TOP.at(0), from.at(0));
        out.apply(Operation::Add, from, WORD_BYTES as i64);
        out.apply(Operation::Add, TOP, WORD_BYTES as i64);
        out.branch(TOP, NOT_EQUAL, TEMPORARY, again);
    }

    /// Loads an object's number of fields, as a tagged integer.
    pub(super) fn count_fields(&mut self, to: Register, object: Register) {
        self.out.load_half(to, header_of(object));
        self.out.shift(Shift::UnsignedRight, to, 8);
        self.out.shift(Shift::Left, to, 1);
    }

    /// Checks that an operand is the position of a field of an object.
    pub(super) fn position_in(&mut self, slot: u32, operand: usize) -> (Register, Register) {
        let (object, index) = (self.checked(slot, Fact::Fields(0)), self.int(operand));
        let outside = self.fail();
        if let Fact::Header(header) = self.held(slot).fact {
            self.out
                .branch(index, NOT_BELOW, 2 * header.fields() as i64, outside);
        } else {
            self.count_fields(TEMPORARY, object);
            self.out.branch(index, NOT_BELOW, TEMPORARY, outside);
        }
        (object, index)
    }

    /// Like [`Self::position_in`]. Where positions have been outside, it tries the catalog's recent searches.
    fn locate(&mut self, slot: u32, operand: usize, label: u32) -> (Register, Register) {
        if !self.is_wary {
            return self.position_in(slot, operand);
        }
        let (record, index) = (self.checked(slot, Fact::Fields(0)), self.int(operand));
        let (to, unknown, done) = (self.register(), self.fail(), self.out.label());
        self.count_fields(TEMPORARY, record);
        let (out, catalog) = (&mut self.out, offset_of!(Vm, catalog));
        out.load(to, index);
        out.branch(to, BELOW, TEMPORARY, done);
        out.load_half(to, info_of(record));
        out.apply(Operation::And, to, Found::WAYS as i64 - 1);
        out.shift(Shift::Left, to, size_of::<Found>().ilog2());
        out.apply(Operation::Add, to, MACHINE);
        let found = |field: usize| to.at(catalog + Found::offset(label) + field);
        out.load(TEMPORARY, header_of(record));
        out.branch(
            TEMPORARY,
            NOT_EQUAL,
            found(offset_of!(Found, header)),
            unknown,
        );
        out.branch_on_half(found(offset_of!(Found, label)), NOT_EQUAL, label, unknown);
        out.load_half(to, found(offset_of!(Found, position)));
        out.shift(Shift::Left, to, 1);
        let count = MACHINE.at(catalog + offset_of!(Catalog, label_lookups));
        out.load(TEMPORARY, count);
        out.apply(Operation::Add, TEMPORARY, 1);
        out.store(count, TEMPORARY);
        out.place(done);
        (record, to)
    }

    pub(super) fn field_at(&mut self, label: u32) {
        let ((record, index), to) = (self.locate(self.step().reads[0], 1, label), self.register());
        self.out.load_indexed(to, field_of(record, 0), index);
        self.give(Held::in_register(to, Fact::Unknown));
    }

    pub(super) fn with_at(&mut self, label: u32) {
        let (value, slot) = (self.step().reads[0], self.step().reads[1]);
        match self.small_record(slot) {
            Some(header) => self.replace_at(header, slot, 2, value),
            None => {
                let (record, index) = self.locate(slot, 2, label);
                let copy = self.copy_record(record);
                self.out
                    .load_indexed_address(TEMPORARY, field_of(copy, 0), index);
                self.out.store(TEMPORARY.at(0), self.operand(value));
                self.give(Held::in_register(copy, Fact::Unknown));
            }
        }
    }

    /// Copies a small object, with `value` at the position that an operand gives.
    pub(super) fn replace_at(&mut self, header: Header, slot: u32, operand: usize, value: u32) {
        self.checked(slot, Fact::Header(header));
        let (value, (object, index)) = (self.word(value), self.position_in(slot, operand));
        let copy = self.object(header, |_, index| field_of(object, index).into());
        self.out
            .load_indexed_address(TEMPORARY, field_of(copy, 0), index);
        self.out.store(TEMPORARY.at(0), value);
    }

    pub(super) fn change_row(&mut self, change: RowChange, by: u32) {
        let run = run_of(self.step());
        let is_row = |header: &Header| header.is(Kind::Record) || header.is(Kind::Cases);
        let header = self.likely_header(run.end - 1).filter(is_row);
        let known = header.and_then(|header| {
            Some((
                header,
                self.vm.catalog.transition(change, header.info(), by).ok()?,
            ))
        });
        let Some((header, transition)) = known.filter(|known| known.1.sources.len() <= UNROLLED)
        else {
            return self.only_slowly();
        };
        let row = self.checked(run.end - 1, Fact::Header(header));
        let changed = Header::new(header.kind(), transition.shape, transition.sources.len());
        self.object(changed, |compiler, index| {
            let source = transition.sources[index as usize];
            match source.checked_sub(header.fields() as u32) {
                Some(added) => compiler.operand(run.start + added),
                None => field_of(row, source).into(),
            }
        });
    }

    pub(super) fn case_arm(&mut self) {
        let (variant, slot) = (self.step().reads[0], self.step().reads[1]);
        let header = self
            .likely_header(slot)
            .filter(|header| header.is(Kind::Cases) && !self.has_failed());
        let tags = header.map_or(&[][..], |header| self.vm.catalog.labels(header.info()));
        let (Some(header), Some(&first), Some(&last)) =
            (header, tags.iter().min(), tags.iter().max())
        else {
            // The interpreter's own fast path is the best there is for cases of many shapes.
            return self.only_slowly();
        };
        // A tag without an arm, which no typed program has, gets the first.
        let mut positions = vec![0; (last - first) as usize + 1].into_boxed_slice();
        for (position, tag) in (0..).zip(tags) {
            positions[(tag - first) as usize] = 2 * position;
        }
        let (cases, variant) = (
            self.checked(slot, Fact::Header(header)),
            self.checked(variant, Fact::Fields(0)),
        );
        let (to, fail) = (self.register(), self.fail());
        let out = &mut self.out;
        out.load_half(to, info_of(variant));
        out.apply(Operation::Subtract, to, i64::from(first));
        out.branch(to, NOT_BELOW, positions.len() as i64, fail);
        out.load(TEMPORARY, positions.as_ptr() as i64);
        out.load_indexed_address(to, TEMPORARY.at(0), to);
        out.load_half(to, to.at(0));
        out.load_indexed(to, field_of(cases, 0), to);
        self.tables.push(positions);
        self.give(Held::in_register(to, Fact::Unknown));
    }
}
