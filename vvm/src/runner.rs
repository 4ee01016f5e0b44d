//! Runs programs and calls for a host: all of a machine but its builder.
//!
//! A call of a host's function stops the engine, so that function runs outside the interpreter's loop and
//! outside machine code. If it calls back, the engine is started again above the waiting frames.

mod calls;
mod handles;
mod library;
mod lookup;
mod watchdog;

pub use calls::{Caller, Context};
pub use handles::{Data, Function, Kept};
pub use library::HostLibrary;
pub use watchdog::Watchdog;

use crate::bridge::Bridge;
use crate::engine::{Engine, Initialiser, Linked};
use crate::error::{Alarm, Cause, RuntimeError};
use crate::program::Program;
use crate::runtime::Vm;
use calls::Bound;
use foldhash::quality::SeedableRandomState;
use library::HostFunction;
use lookup::Lookups;
use rustc_hash::FxHashMap;
use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;

/// The error is boxed, so that a call which succeeds moves little.
pub type Ran<T = ()> = Result<T, Box<RuntimeError>>;

pub struct Runner<'io> {
    pub vm: Vm<'io>,
    pub engine: Engine,
    pub max_fuel: u64,
    pub watchdog: Option<Watchdog>,
    /// What the host has supplied: functions by their full names, and one state of each type.
    functions: FxHashMap<String, Arc<HostFunction>>,
    states: Vec<Box<dyn Any + Send>>,

    /// The program, if the machine holds exactly one.
    loaded: Option<(Program, Linked)>,
    /// Whether all its globals have been computed, and are kept.
    is_ready: bool,
    bridge: Bridge,
    lookups: Lookups,
    /// The host's functions that it needs, by their numbers.
    bound: Vec<Rc<Bound>>,
    /// An interrupt or a time limit that a callback has met. The host's function cannot hide it.
    alarm: Option<Alarm>,
}

impl Drop for Runner<'_> {
    fn drop(&mut self) {
        self.unload();
    }
}

impl Runner<'_> {
    /// Machine code reaches some things from the address of `vm`, so it must stay in its box.
    pub fn new() -> Box<Self> {
        Box::new(Self {
            vm: Vm::new(Engine::stubs()),
            engine: Engine::default(),
            max_fuel: 0,
            watchdog: None,
            functions: FxHashMap::default(),
            states: Vec::new(),
            loaded: None,
            is_ready: false,
            bridge: Bridge::default(),
            lookups: Lookups::default(),
            bound: Vec::new(),
            alarm: None,
        })
    }

    pub fn limit_fuel(&mut self, steps: u64) {
        if !std::mem::replace(&mut self.engine.settings.is_metered, true) {
            self.unload();
            // The steps that a hash map takes depend on the key, and fuel now bounds what collisions can cost.
            self.vm.hashing = SeedableRandomState::fixed();
        }
        self.max_fuel = steps;
        self.vm.fuel.set(steps);
    }

    /// Drops every value, and hands the translation back to its program.
    pub fn unload(&mut self) {
        let (program, linked) = self.loaded.take().unzip();
        if let Some((program, translation)) = program.zip(self.engine.clear(&mut self.vm, linked)) {
            program.keep_translation(translation);
        }
        (self.is_ready, self.bridge, self.lookups) = Default::default();
        self.bound.clear();
        self.vm.supplied.clear();
    }

    /// Starts afresh with a program, and computes its globals. Gives the number of its result.
    pub fn load(&mut self, program: &Program) -> Ran<usize> {
        self.unload();
        let linked = match program.take_translation(self.engine.settings) {
            Some(translation) => self.engine.restore(&mut self.vm, *translation),
            None => self.engine.load(&mut self.vm, &program.code, &[])?,
        };
        let (result, initialisers) = (
            linked.globals[program.code.result.index()],
            linked.initialisers.clone(),
        );
        self.loaded = Some((program.clone(), linked));
        self.bridge.types.declare(&program.code);
        self.bind(&program.code)?;
        self.initialise(&initialisers)?;
        self.is_ready = true;
        Ok(result)
    }

    /// Lets go of all that a run has computed, but for one global.
    pub fn keep_only(&mut self, kept: usize) {
        self.is_ready = false;
        let initialisers = self
            .loaded
            .iter()
            .flat_map(|(_, linked)| linked.initialisers.iter());
        for initialiser in initialisers.filter(|initialiser| initialiser.global != kept) {
            self.vm.memory.forget_global(initialiser.global);
        }
    }

    /// Adds a program that imports globals of earlier ones, and gives the numbers of its own.
    pub fn resume(
        &mut self,
        program: bytecode_spec::Program,
        imports: &[usize],
    ) -> Ran<Vec<usize>> {
        (self.loaded, self.is_ready) = (None, false);
        let linked = self
            .engine
            .load(&mut self.vm, &Arc::new(program), imports)?;
        self.initialise(&linked.initialisers)
            .map(|()| linked.globals)
    }

    fn initialise(&mut self, initialisers: &[Initialiser]) -> Ran {
        let outcome = self.limited(|runner| {
            initialisers.iter().try_for_each(|initialiser| {
                runner.vm.memory.start(initialiser.entry)?;
                runner.proceed(0)?;
                runner.vm.memory.keep_result(initialiser.global);
                Ok(())
            })
        });
        if outcome.is_err() {
            // Nothing reaches the values of a failed run, so they should not fill the heap.
            for initialiser in initialisers {
                self.vm.memory.forget_global(initialiser.global);
            }
            self.vm.memory.give_back();
        }
        outcome
    }

    /// Does one run or call of the host's, with the whole of each limit.
    #[inline(always)]
    fn limited<T>(&mut self, work: impl FnOnce(&mut Self) -> Ran<T>) -> Ran<T> {
        self.vm.start_afresh();
        self.vm.fuel.set(self.max_fuel);
        self.alarm = None;
        if let Some(watchdog) = &mut self.watchdog {
            watchdog.arm()?;
        }
        let outcome = work(self);
        if let Some(watchdog) = &self.watchdog {
            watchdog.disarm();
        }
        match (self.vm.host.output.flush(), &outcome) {
            (Err(cause), Ok(_)) => Err(cause.into()),
            (Err(cause), Err(error)) if matches!(error.cause, Cause::Exit(_)) => Err(cause.into()),
            _ => outcome,
        }
    }
}
