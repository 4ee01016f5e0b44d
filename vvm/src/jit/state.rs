//! Where the values of a frame are at some point in machine code, and what is known of them.

use super::liveness::SlotSet;
use super::operand::{FloatRegister, Register};
use super::processor::{FLOATS, GENERAL};
use crate::memory::Fixed;
use crate::runtime::profile::Fact;

/// The value of a live slot. It is in every place that this names, and in at least one. Slots that
/// share a register hold the same value.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Held {
    pub word: Option<Register>,
    /// As a bare double.
    pub float: Option<FloatRegister>,
    pub constant: Option<Fixed>,
    /// In the slot itself.
    pub is_stored: bool,
    pub fact: Fact,
}

impl Held {
    pub fn stored(fact: Fact) -> Self {
        Self {
            is_stored: true,
            fact,
            ..Self::default()
        }
    }

    pub fn in_register(register: Register, fact: Fact) -> Self {
        Self {
            word: Some(register),
            fact,
            ..Self::default()
        }
    }

    pub fn in_float(register: FloatRegister) -> Self {
        Self {
            float: Some(register),
            fact: Fact::Float,
            ..Self::default()
        }
    }

    pub fn constant(value: Fixed) -> Self {
        Self {
            constant: Some(value),
            fact: Fact::of(value),
            ..Self::default()
        }
    }

    /// Whether it is nowhere but in a float register.
    pub fn is_bare(&self) -> bool {
        self.word.is_none() && self.constant.is_none() && !self.is_stored
    }

    fn shares_with(&self, other: &Self) -> bool {
        (self.word.is_some() && self.word == other.word)
            || (self.float.is_some() && self.float == other.float)
    }

    /// Whether it is all that the other says.
    fn fits(&self, other: &Self) -> bool {
        other.word.is_none_or(|word| self.word == Some(word))
            && other.float.is_none_or(|float| self.float == Some(float))
            && (self.is_stored || !other.is_stored)
            && self.fact.implies(other.fact)
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct State {
    /// The live slots, ascending.
    pub slots: Vec<(u32, Held)>,
    /// How many words the nursery is known to have left.
    pub room: usize,
    /// Whether the stack is known to have room for every call that the function makes. The check that
    /// found it so also found no interrupt.
    pub is_admitted: bool,
}

impl State {
    /// As the interpreter has it.
    pub fn all_stored(live: SlotSet) -> Self {
        Self {
            slots: live
                .iter()
                .map(|slot| (slot, Held::stored(Fact::Unknown)))
                .collect(),
            ..Self::default()
        }
    }

    fn position(&self, slot: u32) -> Result<usize, usize> {
        self.slots.binary_search_by_key(&slot, |entry| entry.0)
    }

    pub fn get(&self, slot: u32) -> Held {
        self.slots[self.position(slot).expect("a slot that is read is live")].1
    }

    pub fn set(&mut self, slot: u32, held: Held) {
        match self.position(slot) {
            Ok(position) => self.slots[position].1 = held,
            Err(position) => self.slots.insert(position, (slot, held)),
        }
    }

    /// Changes what is said of a slot, and of those known to hold the same value.
    pub fn update(&mut self, slot: u32, change: impl Fn(&mut Held)) {
        let own = self.get(slot);
        for (other, held) in &mut self.slots {
            if *other == slot || held.shares_with(&own) {
                change(held);
            }
        }
    }

    pub fn learn(&mut self, slot: u32, fact: Fact) {
        self.update(slot, |held| {
            if !held.fact.implies(fact) {
                held.fact = fact;
            }
        });
    }

    pub fn keep(&mut self, live: SlotSet) {
        self.slots.retain(|entry| live.contains(entry.0));
    }

    pub fn free_words(&self) -> impl Iterator<Item = Register> {
        let is_free = |register: &Register| {
            self.slots
                .iter()
                .all(|entry| entry.1.word != Some(*register))
        };
        GENERAL.into_iter().filter(is_free)
    }

    pub fn free_floats(&self) -> impl Iterator<Item = FloatRegister> {
        let is_free = |register: &FloatRegister| {
            self.slots
                .iter()
                .all(|entry| entry.1.float != Some(*register))
        };
        (0..FLOATS).map(FloatRegister).filter(is_free)
    }

    /// After other code has run, with every value stored.
    pub fn lose_registers(&mut self) {
        for (_, held) in &mut self.slots {
            (held.word, held.float) = (None, None);
        }
        self.room = 0;
    }

    /// Whether code that expects the other state can be entered in this one. They have the same slots.
    pub fn fits(&self, other: &Self) -> bool {
        let mut pairs = self.slots.iter().zip(&other.slots);
        pairs.all(|(own, theirs)| own.1.fits(&theirs.1))
    }

    /// A state that each of these can be brought into, and that is close to the first. If more may come,
    /// it has no constants.
    pub fn merge(states: &[&Self], may_more_come: bool) -> Self {
        let mut merged = Self {
            slots: Vec::new(),
            room: states.iter().map(|state| state.room).min().unwrap_or(0),
            is_admitted: states.iter().all(|state| state.is_admitted),
        };
        for (position, &(slot, first)) in states[0].slots.iter().enumerate() {
            let all = || states.iter().map(|state| state.slots[position].1);
            let mut held = Held {
                fact: all().fold(first.fact, |fact, held| fact.or(held.fact)),
                is_stored: all().all(|held| held.is_stored),
                constant: first.constant.filter(|_| {
                    !may_more_come && all().all(|held| held.constant == first.constant)
                }),
                ..Held::default()
            };
            if held.constant.is_none() {
                merged.choose_register(&mut held, first, states[0]);
            }
            merged.slots.push((slot, held));
        }
        merged
    }

    /// Gives a value the register that it had `before`, or one that was free then; or else its slot.
    fn choose_register(&self, held: &mut Held, before: Held, among: &Self) {
        let is_needed = !before.is_stored;
        if held.fact == Fact::Float && (before.float.is_some() || is_needed) {
            let spare = among.free_floats().filter(|_| is_needed);
            let mut choices = before.float.into_iter().chain(spare);
            held.float = choices.find(|&choice| self.free_floats().any(|free| free == choice));
        } else {
            let spare = among.free_words().filter(|_| is_needed);
            let mut choices = before.word.into_iter().chain(spare);
            held.word = choices.find(|&choice| self.free_words().any(|free| free == choice));
        }
        held.is_stored |= held.word.is_none() && held.float.is_none();
    }
}
