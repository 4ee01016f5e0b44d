//! The whole state of a machine.

use super::answer::Answer;
use super::apply::apply;
use super::catalog::Catalog;
use super::host::Host;
use super::profile::Profile;
use crate::error::{Cause, RuntimeError};
use crate::memory::{Code, Live, Memory, Outcome, Request, Slot, Stop, Stubs};
use foldhash::quality::SeedableRandomState;
use rustc_hash::FxHashMap;
use std::cell::Cell;

pub struct Vm<'io> {
    pub memory: Memory,
    pub catalog: Catalog,
    pub host: Host<'io>,
    /// The key of all hashing.
    pub hashing: SeedableRandomState,
    /// The number and the arity of each function that the host has supplied, by name.
    pub supplied: FxHashMap<String, (i32, u32)>,
    /// How much is left. Only metered code burns any.
    pub fuel: Cell<u64>,
    /// Why the engine stopped, unless the bottom frame returned.
    pub failure: Option<Cause>,
    /// The value that no pattern fitted, if that is the failure.
    pub unmatched: Option<String>,
    /// Where the native stack stands while the engine runs.
    #[allow(dead_code, reason = "only assembly uses it")]
    pub native_stack: usize,
    pub profile: Profile,
    pub handover: Handover,
}

/// What machine code leaves behind when it stops.
#[derive(Default)]
pub struct Handover {
    /// The number of the exit that it took, from 1.
    pub exit: u32,
    /// The processor's registers, by their numbers.
    pub words: [u64; 32],
    pub floats: [f64; 32],
    /// A panic in a host's stream, which cannot unwind through machine code.
    pub panic: Option<Box<dyn std::any::Any + Send>>,
}

impl Vm<'_> {
    pub fn new(stubs: &'static Stubs) -> Self {
        let memory = Memory::new(stubs);
        Self {
            host: Host::new(memory.stack().signals.clone()),
            memory,
            catalog: Catalog::default(),
            hashing: SeedableRandomState::random(),
            supplied: FxHashMap::default(),
            fuel: Cell::new(0),
            failure: None,
            unmatched: None,
            native_stack: 0,
            profile: Profile::default(),
            handover: Handover::default(),
        }
    }

    /// Forgets what an earlier run or call has left half done, even one that a panic ended.
    #[inline(always)]
    pub fn start_afresh(&mut self) {
        self.unmatched = None;
        self.profile.hot.set(None);
        self.host.start_run();
    }

    /// The error for a failure at the running instruction.
    #[cold]
    pub fn error(&mut self, cause: Cause) -> Box<RuntimeError> {
        Box::new(RuntimeError {
            cause,
            trace: self.trace(),
            value: self.unmatched.take(),
        })
    }

    /// Applies the first value that is held to the others, in place of the running frame.
    #[inline]
    pub fn apply_held(&mut self) -> Result<(), Cause> {
        self.memory.pc = match self.memory.enter_held() {
            Some(entry) => entry,
            None => self.apply_held_unevenly()?,
        };
        self.memory.release_from(0);
        Ok(())
    }

    fn apply_held_unevenly(&mut self) -> Result<Code, Cause> {
        loop {
            let memory = &self.memory;
            let arguments: Vec<Live> = (1..memory.held_count())
                .map(|index| memory.held(index))
                .collect();
            match apply(memory, memory.held(0), &arguments, None) {
                Ok(entry) => return Ok(entry),
                Err(stop) => self.make_room(stop)?,
            }
        }
    }

    pub fn collect(&mut self, words: usize) -> Result<(), Cause> {
        self.memory
            .collect(Request { words, bytes: 0 }, self.catalog.grown_bytes)
    }

    /// Finds the room that an operation has asked for, so that it can be run again.
    fn make_room(&mut self, stop: Stop) -> Result<(), Cause> {
        match stop {
            Stop::Heap(words) => self.collect(words),
            Stop::Outside(request) => self.memory.collect(request, self.catalog.grown_bytes),
            Stop::Stack(distance) => self.memory.admit(distance),
            Stop::Failure(cause) => Err(cause),
        }
    }

    /// Deals with what has stopped an instruction, so that the machine can go on at its `pc`.
    pub fn recover(&mut self, stop: Stop) -> Result<(), Cause> {
        let Err(cause) = self.make_room(stop) else {
            return Ok(());
        };
        if !cause.can_be_caught() || !self.memory.unwind_to_attempt() {
            return Err(cause);
        }
        (self.memory.pc, self.unmatched) = (self.memory.stubs.return_first, None);
        self.deliver(Slot::FIRST, Answer::result(Err(cause.to_string())))
    }

    /// Makes a value of the last `N` that are held, and holds it in their place. `make` is called
    /// again if it needs a collection.
    #[inline]
    pub fn combine<const N: usize>(
        &mut self,
        mut make: impl for<'m> FnMut(&'m Memory, [Live<'m>; N]) -> Outcome<Live<'m>>,
    ) -> Result<(), Cause> {
        loop {
            let memory = &self.memory;
            let mut parts = std::array::from_fn(|_| memory.release());
            parts.reverse();
            match make(memory, parts) {
                Ok(value) => {
                    memory.hold(value);
                    return Ok(());
                }
                Err(stop) => {
                    for part in parts {
                        memory.hold(part);
                    }
                    self.make_room(stop)?;
                }
            }
        }
    }
}
