//! Loads and runs code: in the interpreter, and as machine code where there is any.

mod translation;

pub use translation::Translation;

use crate::error::Cause;
use crate::interpreter;
#[cfg(jit)]
use crate::jit::Tier;
use crate::load::Tables;
use crate::memory::{Code, Stubs};
use crate::runtime::Vm;
use bytecode_spec::{Global, Program};
use std::sync::Arc;

/// What is compiled to machine code. It changes only time, memory, and the exact depth at which a limit
/// is met. Where there is no machine code, everything is interpreted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "command", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Jit {
    /// Nothing
    Off,
    /// The functions that run often
    #[default]
    #[cfg_attr(feature = "command", value(alias = ""))]
    On,
    /// All that runs; for tests
    Always,
}

/// What decides the code that a program is translated to.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Settings {
    pub jit: Jit,
    pub is_metered: bool,
}

#[derive(Default)]
pub struct Engine {
    pub settings: Settings,
    /// A seed that chooses guards to fail.
    pub sabotage: Option<u64>,
    pub compiled_functions: u64,
    pub exits: u64,
    tier: Tier,
}

#[cfg(not(jit))]
#[derive(Default)]
struct Tier {}

/// A module in a machine.
pub struct Linked {
    pub settings: Settings,
    /// What its earlier runs have added to the catalog.
    grown_bytes: usize,
    /// The machine's number for each of its globals.
    pub globals: Vec<usize>,
    /// The globals that have yet to be computed, in order.
    pub initialisers: Arc<[Initialiser]>,
}

pub struct Initialiser {
    pub global: usize,
    pub entry: Code,
}

impl Engine {
    /// `imports` gives the machine's number for each global that the program imports.
    pub fn load(
        &mut self,
        vm: &mut Vm,
        program: &Arc<Program>,
        imports: &[usize],
    ) -> Result<Linked, Cause> {
        let patience: Option<fn(usize) -> u32> = match self.settings.jit {
            // By then, interpreting has taken about as long as compiling will.
            Jit::On if cfg!(jit) => Some(|steps| 1000 + 10 * steps.min(1 << 20) as u32),
            Jit::Always if cfg!(jit) => Some(|_| 0),
            _ => None,
        };
        let tables = Tables::new(vm, program, imports, self.settings.is_metered)?;
        let loaded = interpreter::load(vm, tables, patience)?;
        let globals = loaded.tables.globals.clone();
        let definitions = program.module.globals.iter().zip(&globals);
        let initialisers = definitions.filter_map(|(definition, &global)| match *definition {
            Global::Computed { function, .. } => Some(Initialiser {
                global,
                entry: loaded.entries[function.index()],
            }),
            _ => None,
        });
        let initialisers = initialisers.collect();
        #[cfg(jit)]
        self.tier.add(loaded);
        Ok(Linked {
            settings: self.settings,
            grown_bytes: 0,
            globals,
            initialisers,
        })
    }

    /// Goes on at the machine's `pc`, until it halts or fails.
    #[inline(always)]
    pub fn run(&mut self, vm: &mut Vm) -> Result<(), Cause> {
        interpreter::run(vm, |vm| self.attend(vm))
    }
}

#[cfg(jit)]
impl Engine {
    pub fn stubs() -> &'static Stubs {
        interpreter::stubs(crate::jit::crossings())
    }

    /// Deals with what has stopped the interpreter, and gives whether there is more to run.
    #[inline(always)]
    fn attend(&mut self, vm: &mut Vm) -> Result<bool, Cause> {
        let has_halted =
            vm.handover.exit == 0 && vm.handover.panic.is_none() && vm.profile.hot.get().is_none();
        if has_halted {
            Ok(false)
        } else {
            self.change_tier(vm).map(|()| true)
        }
    }

    fn change_tier(&mut self, vm: &mut Vm) -> Result<(), Cause> {
        if let Some(panic) = vm.handover.panic.take() {
            std::panic::resume_unwind(panic);
        }
        let hot = match std::mem::take(&mut vm.handover.exit) {
            0 => vm.profile.hot.take(),
            exit => {
                self.exits += 1;
                self.tier
                    .take_exit(vm, exit, self.settings.jit == Jit::Always)?
            }
        };
        if let Some(function) = hot {
            self.compiled_functions += u64::from(self.tier.compile(vm, function, self.sabotage));
        }
        Ok(())
    }
}

#[cfg(not(jit))]
impl Engine {
    pub fn stubs() -> &'static Stubs {
        interpreter::stubs(Default::default())
    }

    fn attend(&mut self, _: &mut Vm) -> Result<bool, Cause> {
        Ok(false)
    }
}
