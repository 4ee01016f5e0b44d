//! The jump through a hash table. The key of an immediate is the value, and that of an object is its
//! header.

#![allow(unsafe_code)]

use super::assemble::{Assembler, Target};
use super::dispatch::{Control, Cursor, Flow, Next, Op};
use super::operands;
use crate::memory::{Code, Slot};
use crate::word::{Header, Kind, Word};
use bytecode_spec::Label;

/// It is followed by a table of [`Entry`], with linear probing and a free entry at its end. Its target
/// is the instruction after the table.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Switch {
    from: Slot,
    multiplier: u64,
    shift: u32,
}

operands! {
    /// `distance` is in bytes, from the switch.
    Entry { distance: i32, key: Word }
}

/// The key of a free entry, which no value has.
const FREE: Word = Header::new(Kind::Tuple, 0, 0).word();

impl Switch {
    #[inline(always)]
    fn position(&self, key: Word) -> usize {
        key.bits()
            .wrapping_mul(self.multiplier)
            .wrapping_shr(self.shift) as usize
    }

    /// Of several multipliers for a table of `bits`, the one with the fewest collisions.
    fn best(from: Slot, bits: u32, entries: &[(Word, Label)]) -> Self {
        let candidate = |attempt: u32| {
            let odd = 0x9E37_79B9_7F4A_7C15u64.wrapping_mul(u64::from(2 * attempt + 1));
            Self {
                from,
                multiplier: odd.rotate_left(31 * attempt) | 1,
                shift: u64::BITS - bits,
            }
        };
        let collisions = |switch: &Self| {
            let mut taken = vec![false; 1 << bits];
            let collides = |(key, _): &&(Word, Label)| {
                std::mem::replace(&mut taken[switch.position(*key)], true)
            };
            entries.iter().filter(collides).count()
        };
        (0..16)
            .map(candidate)
            .min_by_key(collisions)
            .unwrap_or(candidate(0))
    }

    pub fn emit(out: &mut Assembler, from: Slot, entries: &[(Word, Label)]) {
        let bits = (2 * entries.len()).next_power_of_two().ilog2().max(1);
        let switch = Self::best(from, bits, entries);
        let mut sorted = entries.to_vec();
        sorted.sort_by_key(|&(key, _)| switch.position(key));
        let mut table = Vec::new();
        for (key, label) in sorted {
            table.resize(table.len().max(switch.position(key)), (FREE, None));
            table.push((key, Some(Target::Label(label))));
        }
        table.resize(table.len().max(1 << bits) + 1, (FREE, None));

        let after = out.new_label();
        out.emit_to(after, switch);
        for (key, target) in table {
            // SAFETY: a switch never goes on at its table, whose entries start with their distance.
            unsafe { out.emit_data(Entry { distance: 0, key }, target) };
        }
        out.place(after);
    }
}

impl Op for Switch {
    const CONTROL: Control = Control::Branch;

    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let value = cursor.get(self.from);
        let key = value
            .as_object()
            .map_or(*value, |object| object.header().word());
        let table = cursor.at.next().address().cast::<Entry>();
        let mut position = self.position(key);
        loop {
            // SAFETY: `emit` made the table longer than any position, and ended it with a free entry.
            let entry = unsafe { *table.add(position) };
            if { entry.key } == key {
                let start = cursor.at.again().address();
                // SAFETY: the assembler has filled in the distance to an instruction.
                return cursor
                    .go_to(unsafe { Code::new(start.byte_offset(entry.distance as isize)) });
            }
            if { entry.key } == FREE {
                return cursor.jump();
            }
            position += 1;
        }
    }
}
