//! Comparisons, switches, and tests that unpack the value they test.

use super::Compiler;
use super::text::{is_short_text, may_be_text};
use super::values::{field_of, header_of};
use crate::jit::operand::{Address, Condition, EQUAL, NOT_EQUAL, Register};
use crate::jit::processor::{self, Assemble, Calculate, TEMPORARY};
use crate::jit::state::Held;
use crate::load::step::{Action, Guard};
use crate::memory::Fixed;
use crate::runtime::profile::Fact;
use crate::word::{CELL, Header, OBJECT, WORD_BYTES, Word};
use bytecode_spec::{Comparison, Label};

/// A switch tries this many keys in turn, and halves a longer list.
const TRIED_IN_TURN: usize = 4;

pub fn part_of(cell: Register, index: u32) -> Address {
    cell.at(index as i32 * WORD_BYTES as i32 - CELL as i32)
}

impl Compiler<'_, '_> {
    pub(super) fn compare(&mut self, test: Comparison, label: Label) {
        let slots = [0, 1].map(|index| self.step().reads[index]);
        let is_equality = matches!(test, Comparison::Equal | Comparison::NotEqual);
        let literal = |slot| {
            self.held(slot)
                .constant
                .filter(|&constant| is_short_text(constant))
        };
        if is_equality
            && let Some(side) = slots.into_iter().position(|slot| literal(slot).is_some())
        {
            let text = literal(slots[side]).expect("it was found");
            return self.compare_with_text(slots[1 - side], text, test, label);
        }
        let is_simple = |fact: &Fact| match fact {
            Fact::Int | Fact::Float | Fact::Char => true,
            _ => *fact == Fact::Immediate && is_equality,
        };
        let known = slots
            .into_iter()
            .find(|&slot| is_simple(&self.held(slot).fact));
        let sort = match (known.map(|slot| self.held(slot).fact), self.seen(0)) {
            (Some(fact), _) => fact,
            (None, Some(fact)) if is_simple(&fact) => fact,
            (None, None) => Fact::Int,
            (None, Some(Fact::Unknown)) => {
                self.is_wary = true;
                Fact::Int
            }
            (None, Some(Fact::Cell)) => return self.compare_lists(test, label),
            (None, Some(fact)) if is_equality && may_be_text(fact) => {
                return self.compare_texts(test, label);
            }
            (None, Some(_)) => return self.only_slowly(),
        };
        if sort == Fact::Float {
            let floats = slots.map(|slot| self.float(slot));
            let (taken, unordered) = (self.toward(label), self.fail());
            return self.out.branch_on_floats(floats, test, taken, unordered);
        }
        // No other value equals one that is all in its word.
        for slot in if is_equality {
            vec![known.unwrap_or(slots[0])]
        } else {
            slots.to_vec()
        } {
            self.checked(slot, sort);
        }
        self.dress(slots.into_iter());
        let (left, taken) = (self.word(slots[0]), self.toward(label));
        self.out
            .branch(left, Condition::Signed(test), self.operand(slots[1]), taken);
    }

    pub(super) fn compare_with(&mut self, test: Comparison, constant: Fixed, label: Label) {
        let slot = self.step().reads[0];
        let is_ordering = !matches!(test, Comparison::Equal | Comparison::NotEqual);
        if is_ordering && constant.is_int() {
            // The slow path is only for big integers, and those are all that can fail this.
            self.is_wary = self.has_failed();
            self.checked(slot, Fact::Int);
        }
        let (left, taken) = (self.word(slot), self.toward(label));
        self.out
            .branch(left, Condition::Signed(test), *constant, taken);
    }

    pub(super) fn switch(&mut self, entries: &[(Word, Label)]) {
        let slot = self.step().reads[0];
        let (word, before) = (self.word(slot), self.state.clone());
        let (mut headers, mut immediates) = (Vec::new(), Vec::new());
        for &(key, label) in entries {
            if let Some(header) = Header::of_key(key) {
                self.state.learn(slot, Fact::Header(header));
                headers.push((key.signed(), self.toward(label)));
                self.state = before.clone();
            } else {
                immediates.push((key.signed(), self.toward(label)));
            }
        }
        let (other, not_object) = (self.out.label(), self.out.label());
        if !headers.is_empty() {
            self.out.branch_on_tag(word, NOT_EQUAL, OBJECT, not_object);
            self.out.load(TEMPORARY, header_of(word));
            self.search(TEMPORARY, &mut headers, other);
            if !immediates.is_empty() {
                self.out.jump(other);
            }
        }
        self.out.place(not_object);
        self.search(word, &mut immediates, other);
        self.out.place(other);
    }

    /// Without a match it goes to `other`, or runs on.
    fn search(
        &mut self,
        key: Register,
        entries: &mut [(i64, processor::Label)],
        other: processor::Label,
    ) {
        if entries.len() <= TRIED_IN_TURN {
            return entries
                .iter()
                .for_each(|&(value, label)| self.out.branch(key, EQUAL, value, label));
        }
        entries.sort_by_key(|entry| entry.0);
        let ((low, high), upper) = (entries.split_at_mut(entries.len() / 2), self.out.label());
        self.out.branch(
            key,
            Condition::Signed(Comparison::GreaterEqual),
            high[0].0,
            upper,
        );
        self.search(key, low, other);
        self.out.jump(other);
        self.out.place(upper);
        self.search(key, high, other);
    }

    pub(super) fn unpack(&mut self, guard: Guard, indices: &[u32]) {
        let (step, slot) = (self.step(), self.step().reads[0]);
        let word = match guard {
            Guard::Object => self.checked(slot, Fact::Fields(self.fields_needed(slot))),
            Guard::HeaderOr(header, label) => {
                let (word, known, fact) =
                    (self.word(slot), self.held(slot).fact, Fact::Header(header));
                if known != fact {
                    let other = self.toward(label);
                    self.test(word, known, fact, other);
                    self.state.learn(slot, fact);
                }
                word
            }
            Guard::Cell => self.cell(slot),
            Guard::CellOr(label) => {
                let word = self.word(slot);
                if self.held(slot).fact != Fact::Cell {
                    let empty = self.toward(label);
                    self.out.branch(word, EQUAL, Word::NIL, empty);
                }
                if indices.is_empty() {
                    return;
                }
                self.cell(slot)
            }
        };
        let is_cell = matches!(guard, Guard::Cell | Guard::CellOr(_));
        for (&to, &index) in step.writes.iter().zip(indices) {
            if self.liveness.before[self.at + 1].contains(to) {
                let part = self.register();
                self.out.load(
                    part,
                    if is_cell {
                        part_of(word, index)
                    } else {
                        field_of(word, index)
                    },
                );
                self.state.set(to, Held::in_register(part, Fact::Unknown));
            }
        }
    }

    /// How many fields of an object this step and those that are sure to follow it read.
    fn fields_needed(&self, slot: u32) -> u32 {
        const LOOKAHEAD: usize = 32;
        let mut count = 0;
        for step in self.steps[self.at..]
            .iter()
            .take(LOOKAHEAD)
            .take_while(|step| step.is_plain())
        {
            if let Action::Unpack(Guard::Object, indices) = &step.action
                && step.reads[0] == slot
            {
                count = indices
                    .iter()
                    .fold(count, |count, index| count.max(index + 1));
            }
            if step.writes.contains(&slot) {
                break;
            }
        }
        count
    }

    /// A register with a list that is not empty, as a cell. Packed text has the slow path unpack it.
    fn cell(&mut self, slot: u32) -> Register {
        if !self.has_failed() || self.held(slot).fact == Fact::Cell {
            return self.checked(slot, Fact::Cell);
        }
        // The slot may come to hold another value than those that it is a copy of.
        let word = self.word(slot);
        while let Some(&(other, _)) = self
            .state
            .slots
            .iter()
            .find(|entry| entry.0 != slot && entry.1.word == Some(word))
        {
            self.store(other);
            self.state.set(other, Held::stored(Fact::Unknown));
        }
        let is_stored = self.held(slot).is_stored;
        self.state.set(
            slot,
            Held {
                is_stored,
                ..Held::in_register(word, Fact::Unknown)
            },
        );
        let packed = self.edge(self.at);
        self.test(word, Fact::Unknown, Fact::Cell, packed.label);
        self.state.learn(slot, Fact::Cell);
        self.state.room = 0;
        let unpacked = self.edge(self.at);
        self.out.place(unpacked.label);
        let at = self.at;
        self.later(move |compiler| {
            compiler.begin(at);
            compiler.out.place(packed.label);
            compiler.state = packed.state;
            compiler.call_slow_path();
            compiler.expect_next(compiler.subject.listing.placements[at].main);
            compiler.conform(&unpacked.state);
            compiler.out.jump(unpacked.label);
        });
        word
    }
}
