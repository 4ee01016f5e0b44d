//! Characters, and the tests of text that need no walk.

use super::Compiler;
use super::branches::part_of;
use super::values::{field_of, header_of, info_of};
use crate::jit::operand::{ABOVE, BELOW, EQUAL, NOT_BELOW, NOT_EQUAL, Operation, Shift};
use crate::jit::processor::{Assemble, TEMPORARY};
use crate::jit::state::Held;
use crate::memory::Fixed;
use crate::runtime::profile::Fact;
use crate::runtime::text::ASCII_CLASSES;
use crate::word::{Kind, WORD_BYTES, Word};
use bytecode_spec::{Comparison, KEYED_BYTES, Label};

pub fn is_short_text(value: Fixed) -> bool {
    value
        .as_buffer()
        .is_some_and(|text| text.len() <= 4 * WORD_BYTES)
}

/// Texts of several lengths have only this in common: that they have no fields.
pub fn may_be_text(fact: Fact) -> bool {
    fact == Fact::Fields(0) || matches!(fact, Fact::Header(header) if header.is(Kind::Text))
}

impl Compiler<'_, '_> {
    /// Text that is held in its object is compared a word at a time. Its header has its length.
    pub(super) fn compare_with_text(
        &mut self,
        slot: u32,
        literal: Fixed,
        test: Comparison,
        label: Label,
    ) {
        let (text, known) = (self.word(slot), self.held(slot).fact);
        let (taken, next, fail) = (self.toward(label), self.out.label(), self.fail());
        let differs = if test == Comparison::Equal {
            next
        } else {
            taken
        };
        let bytes = literal.as_buffer().unwrap_or_default().as_bytes();
        self.out.branch(text, EQUAL, Word::NIL, differs);
        self.test(text, known, Fact::Fields(0), fail);
        self.test_kind(text, Kind::Text, fail);
        self.out
            .branch_on_half(info_of(text), NOT_EQUAL, bytes.len() as u32, differs);
        for (index, part) in (0..).zip(bytes.chunks(WORD_BYTES)) {
            // What follows the last byte may be anything, so it is shifted out.
            let (mut padded, unused) = ([0; WORD_BYTES], WORD_BYTES - part.len());
            padded[unused..].copy_from_slice(part);
            self.out.load(TEMPORARY, field_of(text, index));
            self.out.shift(Shift::Left, TEMPORARY, 8 * unused as u32);
            self.out
                .branch(TEMPORARY, NOT_EQUAL, i64::from_le_bytes(padded), differs);
        }
        if test == Comparison::Equal {
            self.out.jump(taken);
        }
        self.out.place(next);
    }

    /// Tests two texts that are held in their objects for equality, a word at a time from their ends. The
    /// last word that is read may reach into the headers, which are equal by then.
    pub(super) fn compare_texts(&mut self, test: Comparison, label: Label) {
        self.is_wary = true;
        let texts = [0, 1].map(|side| self.checked(self.step().reads[side], Fact::Fields(0)));
        let ends = [self.register(), self.register()];
        let (taken, next, fail) = (self.toward(label), self.out.label(), self.fail());
        let (again, is_equal) = (self.out.label(), test == Comparison::Equal);
        let differs = if is_equal { next } else { taken };
        for (end, text) in ends.into_iter().zip(texts) {
            self.test_kind(text, Kind::Text, fail);
            self.out.load_half(end, info_of(text));
        }
        let out = &mut self.out;
        out.branch(ends[0], NOT_EQUAL, ends[1], differs);
        for (end, text) in ends.into_iter().zip(texts) {
            out.apply(Operation::Add, end, text);
        }
        out.place(again);
        out.load(TEMPORARY, header_of(ends[0]));
        out.branch(TEMPORARY, NOT_EQUAL, header_of(ends[1]), differs);
        for end in ends {
            out.apply(Operation::Subtract, end, WORD_BYTES as i64);
        }
        out.branch(ends[0], ABOVE, texts[0], again);
        if is_equal {
            out.jump(taken);
        }
        out.place(next);
    }

    pub(super) fn text_key(&mut self) {
        let text = self.checked(self.step().reads[0], Fact::Fields(0));
        let (to, fail) = (self.register(), self.fail());
        self.test_kind(text, Kind::Text, fail);
        let (short, out) = (self.out.label(), &mut self.out);
        out.load_half(to, info_of(text));
        out.branch(to, BELOW, KEYED_BYTES as i64, short);
        out.load(to, KEYED_BYTES as i64);
        out.place(short);
        out.shift(Shift::Left, to, 8);
        out.load_byte(TEMPORARY, field_of(text, 0));
        out.apply(Operation::Add, to, TEMPORARY);
        out.shift(Shift::Left, to, 1);
        self.give(Held::in_register(to, Fact::Int));
    }

    pub(super) fn is_text(&mut self) {
        let (list, to) = (self.word(self.step().reads[0]), self.register());
        let [other, yes, done] = [(); 3].map(|()| self.out.label());
        self.out.load(to, Word::bool(false));
        self.test(list, Fact::Unknown, Fact::Cell, other);
        self.out.load(TEMPORARY, part_of(list, 0));
        self.test(TEMPORARY, Fact::Unknown, Fact::Char, done);
        self.out.jump(yes);
        self.out.place(other);
        self.test(list, Fact::Unknown, Fact::Fields(0), done);
        for kind in [Kind::Text, Kind::Slice, Kind::LongText] {
            let next = self.out.label();
            self.test_kind(list, kind, next);
            self.out.jump(yes);
            self.out.place(next);
        }
        self.out.jump(done);
        self.out.place(yes);
        self.out.load(to, Word::bool(true));
        self.out.place(done);
        self.give(Held::in_register(to, Fact::Immediate));
    }

    pub(super) fn character(&mut self, wants_class: bool) {
        static CLASSES: [u8; 128] = ASCII_CLASSES;
        let (word, to) = (
            self.checked(self.step().reads[0], Fact::Char),
            self.register(),
        );
        self.out.load(to, word);
        self.out
            .shift(Shift::UnsignedRight, to, Word::PAYLOAD_SHIFT);
        if wants_class {
            let fail = self.fail();
            self.out.branch(to, NOT_BELOW, CLASSES.len() as i64, fail);
            self.out.apply(Operation::Add, to, CLASSES.as_ptr() as i64);
            self.out.load_byte(to, to.at(0));
        }
        self.out.shift(Shift::Left, to, 1);
        self.give(Held::in_register(to, Fact::Int));
    }
}
