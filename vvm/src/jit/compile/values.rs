//! Registers: choosing them, and moving values between them and the frame.

use super::Compiler;
use crate::jit::exit::Reason;
use crate::jit::liveness::reads;
use crate::jit::operand::{ABOVE, Address, FloatRegister, NOT_EQUAL, Operand, Register};
use crate::jit::processor::{
    Assemble, Calculate, FLOATS, FRAME, GENERAL, Label, MACHINE, TEMPORARY, TOP,
};
use crate::jit::state::Held;
use crate::memory::Memory;
use crate::runtime::Vm;
use crate::runtime::profile::Fact;
use crate::word::{FLOAT, Header, OBJECT, WORD_BYTES};

/// How many steps ahead to look for the next use of a value.
const LOOKAHEAD: usize = 32;

pub fn slot_address(slot: u32) -> Address {
    FRAME.at(slot as usize * WORD_BYTES)
}

/// A field of the memory, such as [`Memory::END`].
pub fn in_memory(field: usize) -> Address {
    MACHINE.at(std::mem::offset_of!(Vm, memory) + field)
}

pub fn header_of(object: Register) -> Address {
    object.at(-(OBJECT as i32))
}

/// The upper half of a header.
pub fn info_of(object: Register) -> Address {
    object.at(header_of(object).offset + 4)
}

/// The word after the header is number 0.
pub fn field_of(object: Register, index: u32) -> Address {
    object.at((index as usize + 1) * WORD_BYTES - OBJECT as usize)
}

impl Compiler<'_, '_> {
    pub(super) fn held(&self, slot: u32) -> Held {
        self.state.get(slot)
    }

    /// Makes a value the step's result.
    pub(super) fn give(&mut self, held: Held) {
        self.state.set(self.step().writes[0], held);
    }

    pub(super) fn copy(&mut self, to: u32, from: u32) {
        let held = self.held(from);
        if held.word.is_none() && held.float.is_none() && held.constant.is_none() {
            self.word(from);
        }
        let is_stored = to == from && held.is_stored;
        self.state.set(
            to,
            Held {
                is_stored,
                ..self.held(from)
            },
        );
    }

    /// In how many steps one of the slots that pass a test is read.
    fn next_use(&self, is_wanted: impl Fn(&Held) -> bool) -> usize {
        let slots = self.state.slots.iter().filter(|entry| is_wanted(&entry.1));
        let uses = |step| reads(step).any(|read| slots.clone().any(|entry| entry.0 == read));
        self.steps[self.at..]
            .iter()
            .take(LOOKAHEAD)
            .position(uses)
            .unwrap_or(LOOKAHEAD)
    }

    /// Keeps a register from being taken, until the step ends. Gives whether it was not locked yet.
    fn lock(&mut self, bit: u8) -> bool {
        let was_free = self.locked >> bit & 1 == 0;
        self.locked |= 1 << bit;
        was_free
    }

    /// A register that no value is in.
    pub(super) fn register(&mut self) -> Register {
        let is_unlocked = |register: &Register| self.locked >> register.0 & 1 == 0;
        let free = self.state.free_words().find(is_unlocked);
        let register = free.unwrap_or_else(|| {
            let choices = GENERAL.into_iter().filter(is_unlocked);
            let distance = |&register: &Register| self.next_use(|held| held.word == Some(register));
            choices
                .max_by_key(distance)
                .expect("no step needs every register")
        });
        for (slot, held) in self
            .state
            .slots
            .iter_mut()
            .filter(|entry| entry.1.word == Some(register))
        {
            if !held.is_stored && held.constant.is_none() {
                self.out.store(slot_address(*slot), register);
                held.is_stored = true;
            }
            held.word = None;
        }
        self.lock(register.0);
        register
    }

    /// Like [`Self::register`]. It may need the nursery, so it is a guard.
    pub(super) fn float_register(&mut self) -> FloatRegister {
        let is_unlocked = |register: &FloatRegister| self.locked >> (32 + register.0) & 1 == 0;
        let free = self.state.free_floats().find(is_unlocked);
        let register = free.unwrap_or_else(|| {
            let choices = (0..FLOATS).map(FloatRegister).filter(is_unlocked);
            let distance =
                |&register: &FloatRegister| self.next_use(|held| held.float == Some(register));
            choices
                .max_by_key(distance)
                .expect("no step needs every register")
        });
        while let Some(&(slot, held)) = self
            .state
            .slots
            .iter()
            .find(|entry| entry.1.float == Some(register))
        {
            if held.is_bare() {
                self.store(slot);
            }
            self.state.set(
                slot,
                Held {
                    float: None,
                    ..self.held(slot)
                },
            );
        }
        self.lock(32 + register.0);
        register
    }

    /// Where a value that is not bare can be read as a word.
    pub(super) fn operand(&self, slot: u32) -> Operand {
        let held = self.held(slot);
        assert!(!held.is_bare());
        match (held.word, held.constant) {
            (Some(register), _) => register.into(),
            (None, Some(constant)) => (*constant).into(),
            (None, None) => slot_address(slot).into(),
        }
    }

    /// Makes sure that these values are not bare, which is a guard.
    pub(super) fn dress(&mut self, slots: impl Iterator<Item = u32>) {
        for slot in slots {
            if self.held(slot).is_bare() {
                let locked = self.locked;
                self.word(slot);
                self.locked = locked;
            }
        }
    }

    /// A register with a slot's value. For a bare float, this is a guard.
    pub(super) fn word(&mut self, slot: u32) -> Register {
        if let Some(register) = self.held(slot).word {
            self.lock(register.0);
            return register;
        }
        let register = self.register();
        self.load(register, slot);
        self.state
            .update(slot, |held| held.word = held.word.or(Some(register)));
        register
    }

    /// Loads a slot's value into a register that the state does not know. For a bare float, this is a guard.
    pub(super) fn load(&mut self, to: Register, slot: u32) {
        match self.held(slot) {
            held @ Held {
                float: Some(float), ..
            } if held.is_bare() => self.box_float(to, float),
            _ => self.out.load(to, self.operand(slot)),
        }
    }

    /// Puts a slot's value in the frame. For a bare float, this is a guard.
    pub(super) fn store(&mut self, slot: u32) {
        let held = self.held(slot);
        if held.is_stored {
            return;
        }
        if held.is_bare() {
            self.load(TEMPORARY, slot);
            self.out.store(slot_address(slot), TEMPORARY);
        } else {
            self.out.store(slot_address(slot), self.operand(slot));
        }
        self.state.set(
            slot,
            Held {
                is_stored: true,
                ..held
            },
        );
    }

    pub(super) fn store_all(&mut self) {
        for position in 0..self.state.slots.len() {
            self.store(self.state.slots[position].0);
        }
    }

    /// A register with a slot's value as a bare double. This is a guard.
    pub(super) fn float(&mut self, slot: u32) -> FloatRegister {
        if let Some(register) = self.held(slot).float {
            self.lock(32 + register.0);
            return register;
        }
        let (register, held) = (self.float_register(), self.held(slot));
        if let Some(value) = held.constant.and_then(|constant| constant.as_float()) {
            self.out.load_float(register, value.to_bits() as i64);
        } else {
            let word = held.word.unwrap_or(TEMPORARY);
            self.load(word, slot);
            let fail = (held.fact != Fact::Float).then(|| self.fail());
            self.unbox_float(register, word, fail);
        }
        self.state.update(slot, |held| {
            (held.float, held.fact) = (held.float.or(Some(register)), Fact::Float)
        });
        register
    }

    /// Without `fail`, the word is known to be a float.
    pub(super) fn unbox_float(&mut self, to: FloatRegister, word: Register, fail: Option<Label>) {
        let (boxed, done) = (self.out.label(), self.out.label());
        self.out.untag_float(to, word, boxed);
        self.out.place(done);
        self.later(move |compiler| {
            compiler.out.place(boxed);
            if let Some(fail) = fail {
                compiler.test(word, Fact::Unknown, Fact::Header(Header::FLOAT), fail);
            }
            compiler.out.load_float(to, field_of(word, 0));
            compiler.out.jump(done);
        });
    }

    pub(super) fn test_float(&mut self, word: Register, fail: Label) {
        let (boxed, done) = (self.out.label(), self.out.label());
        self.out.branch_on_tag(word, NOT_EQUAL, FLOAT, boxed);
        self.out.place(done);
        self.later(move |compiler| {
            compiler.out.place(boxed);
            compiler.test(word, Fact::Unknown, Fact::Header(Header::FLOAT), fail);
            compiler.out.jump(done);
        });
    }

    fn box_float(&mut self, to: Register, float: FloatRegister) {
        let (boxed, done, full) = (
            self.out.label(),
            self.out.label(),
            self.exit(Reason::Routine),
        );
        self.out.tag_float(to, float);
        self.out.branch_on_tag(to, NOT_EQUAL, FLOAT, boxed);
        self.out.place(done);
        // The room that the state knows of must be left.
        let words = Header::FLOAT.words() + self.state.room;
        self.later(move |Compiler { out, .. }| {
            out.place(boxed);
            out.load_address(to, TOP.at(words * WORD_BYTES));
            out.branch(to, ABOVE, in_memory(Memory::END), full);
            out.store(TOP.at(0), Header::FLOAT.word());
            out.store_float(TOP.at(WORD_BYTES), float);
            out.load_address(to, TOP.at(OBJECT));
            out.load_address(TOP, TOP.at(Header::FLOAT.words() * WORD_BYTES));
            out.jump(done);
        });
    }
}
