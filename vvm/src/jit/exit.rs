//! The way from the middle of machine code back to the interpreter.

use super::state::Held;
use crate::error::Cause;
use crate::memory::{Allocate, Code, Live, Stop};
use crate::runtime::Vm;
use crate::word::Word;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    /// A value was not what the code was made for.
    Guard,
    /// It needs a frame this many slots up, or an interrupt is waiting.
    Stack(usize),
    /// It needs this many words of the nursery, which the interpreter would not.
    Room(usize),
    /// It is for the interpreter to do: collecting, noticing an interrupt, failing.
    Routine,
}

pub struct Exit {
    pub function: u32,
    pub step: usize,
    pub reason: Reason,
    /// The interpreter's instruction for the step, and how many slots are in use there.
    pub code: Code,
    pub depth: u32,
    pub slots: Box<[(u32, Held)]>,
}

impl Exit {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.slots)
    }

    /// Makes the frame what the interpreter would have had.
    pub fn restore(&self, vm: &mut Vm) -> Result<(), Cause> {
        vm.memory.pc = self.code;
        let (frame, mut next) = (vm.memory.stack().slots(), 0);
        for &(slot, held) in &self.slots {
            // A dead slot may hold a value from long ago, which should not be kept alive.
            frame[next..slot as usize]
                .iter()
                .for_each(|dead| dead.set(Live::UNIT));
            next = slot as usize + 1;
            let in_register = held.word.map(|register| {
                // SAFETY: the register held this slot's value, and nothing has run since.
                unsafe { Live::new(Word::from_bits(vm.handover.words[usize::from(register.0)])) }
            });
            if !held.is_stored {
                frame[slot as usize].set(held.constant.or(in_register).unwrap_or(Live::UNIT));
            }
        }
        frame
            .iter()
            .take(self.depth as usize)
            .skip(next)
            .for_each(|dead| dead.set(Live::UNIT));
        self.restore_floats(vm)?;
        match self.reason {
            // The call that is next may need less, so it is for the interpreter to meet the limit.
            Reason::Stack(distance) => match vm.memory.admit(distance) {
                Err(cause) if cause.as_alarm().is_some() => Err(cause),
                _ => Ok(()),
            },
            Reason::Room(words) => vm.collect(words),
            _ => Ok(()),
        }
    }

    fn restore_floats(&self, vm: &mut Vm) -> Result<(), Cause> {
        for &(slot, held) in self.slots.iter().filter(|entry| entry.1.is_bare()) {
            let register = held.float.expect("every value is somewhere");
            let value = vm.handover.floats[usize::from(register.0)];
            loop {
                match vm.memory.heap().float(value) {
                    Ok(float) => break vm.memory.stack().slots()[slot as usize].set(float),
                    Err(Stop::Failure(cause)) => return Err(cause),
                    Err(_) => vm.collect(2)?,
                }
            }
        }
        Ok(())
    }
}
