//! The interface for hosts: machines, interrupts and statistics.

mod threads;

pub use threads::{Admits, Local, Movable};

use crate::engine::Jit;
use crate::error::{Cause, RuntimeError};
use crate::memory::{Live, Signals};
use crate::program::Program;
use crate::runner::{Caller, Context, Data, Function, HostLibrary, Runner, Watchdog};
use crate::runtime::host::{Files, Output, TextReader};
use crate::runtime::{Vm, show};
use crate::value::Value;
use std::any::Any;
use std::io::{Read, Write};
use std::marker::PhantomData;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

/// Stops a run from another thread, or from a signal handler.
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<Signals>);

impl Interrupter {
    /// Ends the machine's current run with [`Cause::Interrupted`]; if there is none, its next run.
    pub fn interrupt(&self) {
        self.0.interrupt();
    }

    /// Withdraws an interrupt that no run has seen yet.
    pub fn cancel(&self) {
        self.0.take_interrupt();
    }
}

/// What a machine has done since it was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The deepest that the stack has been, rounded up by at most 2 KiB.
    pub peak_stack_bytes: u64,
    /// All that was ever allocated on the heap.
    pub allocated_bytes: u64,
    /// Field reads and writes that searched for a label instead of using an index.
    pub label_lookups: u64,
    /// Collections of the nursery.
    pub minor_collections: u64,
    /// Collections of the whole heap.
    pub major_collections: u64,
    /// How often a function was compiled to machine code.
    pub compiled_functions: u64,
    /// How often machine code met something that it left to the interpreter.
    pub exits: u64,
}

/// Runs programs, and holds one script at a time for its host to call. A new machine has no input, drops all
/// output, has no arguments and is granted nothing.
///
/// One from [`Self::new`] stays on its thread, and takes any stream. One from [`Self::movable`] is `Send`.
pub struct Machine<'io, Threads = Local> {
    pub(crate) runner: Box<Runner<'io>>,
    threads: PhantomData<Threads>,
}

impl Default for Machine<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl Machine<'_> {
    /// A machine with a stack limit of 1 GiB and a heap limit of 2 GiB. Both are used only as needed.
    pub fn new() -> Self {
        Self {
            runner: Runner::new(),
            threads: PhantomData,
        }
    }
}

impl Machine<'_, Movable> {
    /// Like [`Machine::new`], but it can move to another thread, and so its streams must be `Send`.
    pub fn movable() -> Self {
        Self {
            runner: Runner::new(),
            threads: PhantomData,
        }
    }
}

impl<'io, Threads> Caller<'io> for Machine<'io, Threads> {
    #[inline]
    fn context(&mut self) -> Context<'_, 'io> {
        self.runner.context(0)
    }
}

impl<'io, Threads> Machine<'io, Threads> {
    /// Supplies standard input: UTF-8, or UTF-16 after a byte-order mark.
    pub fn input<R: Read + 'io>(mut self, input: R) -> Self
    where
        Threads: Admits<R>,
    {
        self.runner.vm.host.input = TextReader::new(Box::new(input));
        self
    }

    /// Receives standard output, which is flushed before each wait for input and when a run ends.
    pub fn output<W: Write + 'io>(mut self, output: W) -> Self
    where
        Threads: Admits<W>,
    {
        self.runner.vm.host.output = Output::buffered(output);
        self
    }

    /// Receives standard error, with warnings about input that is not UTF-8. Each write is flushed.
    pub fn error_output<W: Write + 'io>(mut self, errors: W) -> Self
    where
        Threads: Admits<W>,
    {
        self.runner.vm.host.errors = Box::new(errors);
        self
    }

    /// Also flushes the output at each line end, as suits a terminal.
    pub fn flush_lines(mut self, flush: bool) -> Self {
        self.runner.vm.host.flush_lines = flush;
        self
    }

    /// Supplies the arguments that `std/io` reports.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = String>) -> Self {
        self.runner.vm.host.arguments = arguments.into_iter().collect();
        self
    }

    /// Lets `std/io` and `std/file` read and write every file that the process can.
    pub fn allow_files(mut self, allow: bool) -> Self {
        self.runner.vm.host.grants.files = allow.then(|| Rc::new(Files::Everywhere));
        self
    }

    /// Lets them reach only what lies in one folder, instead. Paths start there, and none that is absolute, or
    /// leads out by `..` or a link, is followed. It fails if the folder cannot be opened.
    pub fn allow_folder(mut self, folder: impl AsRef<Path>) -> std::io::Result<Self> {
        self.runner.vm.host.grants.files = Some(Rc::new(Files::within(folder.as_ref())?));
        Ok(self)
    }

    /// Lets `std/system` read the time, and sleep.
    pub fn allow_clock(mut self, allow: bool) -> Self {
        self.runner.vm.host.grants.clock = allow;
        self
    }

    /// Lets `std/system` draw unpredictable numbers.
    pub fn allow_entropy(mut self, allow: bool) -> Self {
        self.runner.vm.host.grants.entropy = allow;
        self
    }

    /// Lets `std/system` read the process's environment variables.
    pub fn allow_variables(mut self, allow: bool) -> Self {
        self.runner.vm.host.grants.variables = allow;
        self
    }

    /// Lets `std/system` run other programs, which can do all that the process can. Without
    /// [`Self::allow_variables`], they inherit only `PATH`.
    pub fn allow_programs(mut self, allow: bool) -> Self {
        self.runner.vm.host.grants.programs = allow;
        self
    }

    /// Limits the stack, in bytes.
    pub fn max_stack(mut self, bytes: usize) -> Self {
        self.runner.vm.memory.limits.stack = bytes;
        self
    }

    /// Limits the live data, in bytes.
    pub fn max_heap(mut self, bytes: usize) -> Self {
        self.runner.vm.memory.limits.heap = bytes;
        self
    }

    /// Limits each run, load and call to this many steps: calls of a function, and turns of a loop. The count
    /// depends only on the bytecode and its data. A script that was loaded without fuel is unloaded.
    pub fn max_fuel(mut self, steps: u64) -> Self {
        self.runner.limit_fuel(steps);
        self
    }

    /// Limits the time of each run, load and call. A thread that the machine starts keeps watch.
    pub fn max_time(mut self, time: Duration) -> Self {
        self.runner.watchdog = Some(Watchdog::new(time, self.interrupter().0));
        self
    }

    /// Supplies a library's functions to what is run or loaded from now on. The machine holds one state of each
    /// Rust type, so libraries with the same type share the last one.
    pub fn provide<State: Any + Send>(
        mut self,
        library: &HostLibrary<State>,
        state: State,
    ) -> Self {
        self.runner.provide(library, state);
        self
    }

    /// Chooses what is compiled to machine code.
    pub fn jit(mut self, jit: Jit) -> Self {
        self.runner.engine.settings.jit = jit;
        self
    }

    /// For tests of machine code: makes some of its guards fail, as this seed chooses.
    #[doc(hidden)]
    pub fn fail_guards(mut self, seed: u64) -> Self {
        self.runner.engine.sabotage = Some(seed);
        self
    }

    /// For tests of the collector: sets the size of the nursery, in bytes.
    #[doc(hidden)]
    pub fn nursery(mut self, bytes: usize) -> Self {
        self.runner.vm.memory.limits.nursery = bytes;
        self
    }

    /// A handle that stops this machine's runs.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.runner.vm.memory.stack().signals.clone())
    }

    /// The counts so far.
    pub fn stats(&self) -> Stats {
        Stats {
            peak_stack_bytes: self.runner.vm.memory.stack().peak_bytes(),
            allocated_bytes: self.runner.vm.memory.heap().allocated_bytes(),
            label_lookups: self.runner.vm.catalog.label_lookups,
            minor_collections: self.runner.vm.memory.heap().minor_collections,
            major_collections: self.runner.vm.memory.heap().major_collections,
            compiled_functions: self.runner.engine.compiled_functions,
            exits: self.runner.engine.exits,
        }
    }

    /// The fuel that the last run, load or call has used; nothing without [`Self::max_fuel`].
    pub fn fuel_used(&self) -> Option<u64> {
        let Runner {
            engine,
            max_fuel,
            vm,
            ..
        } = &*self.runner;
        engine
            .settings
            .is_metered
            .then(|| max_fuel.saturating_sub(vm.fuel.get()))
    }

    /// The state of this type that came with a library.
    pub fn state<State: Any>(&mut self) -> Option<&mut State> {
        self.runner.state()
    }

    /// Runs a program and gives its value, without printing it. It starts afresh, and afterwards the machine
    /// keeps only the result and a few megabytes. The machine stays usable after an error.
    pub fn run(&mut self, program: &Program) -> Result<Value<'_>, RuntimeError> {
        let result = self.runner.load(program)?;
        self.runner.keep_only(result);
        self.runner.vm.memory.give_back();
        Ok(self.global(result))
    }

    /// Starts afresh with a script: checks that the host supplies all that it needs, computes its values, and
    /// keeps them for [`Self::function`] and [`Self::get`].
    pub fn load(&mut self, script: &Program) -> Result<(), RuntimeError> {
        self.runner.load(script)?;
        self.runner.vm.memory.give_back();
        Ok(())
    }

    /// The names of the values that the loaded script exports.
    pub fn exports(&self) -> impl Iterator<Item = &str> {
        self.runner.exports()
    }

    /// Looks up a function of the loaded script, and checks that it takes a `P` and gives an `R`.
    pub fn function<P: Data, R: Data>(
        &mut self,
        name: &str,
    ) -> Result<Function<P, R>, RuntimeError> {
        self.get(name)
    }

    /// Copies a value of the loaded script, once it has checked that the types fit.
    pub fn get<T: Data>(&mut self, name: &str) -> Result<T, RuntimeError> {
        Ok(self.runner.get(name)?)
    }

    /// For the REPL: runs a program that imports globals of earlier runs, and gives the numbers
    /// under which the machine keeps the program's own globals.
    #[doc(hidden)]
    pub fn resume(
        &mut self,
        program: &bytecode_spec::Program,
        imports: &[usize],
    ) -> Result<Vec<usize>, RuntimeError> {
        if program.verify(imports.len()).is_err()
            || imports
                .iter()
                .any(|&global| self.runner.vm.memory.global(global).is_none())
        {
            return Err(Cause::InvalidBytecode.into());
        }
        let globals = self.runner.resume(program.clone(), imports)?;
        self.runner.vm.memory.give_back();
        Ok(globals)
    }

    /// For the toolchain: writes a global's value, then `suffix`, to the output.
    #[doc(hidden)]
    pub fn print(&mut self, global: usize, suffix: &str) -> Result<(), RuntimeError> {
        let Vm {
            catalog,
            host,
            memory,
            ..
        } = &mut self.runner.vm;
        let mut write = |piece: &str| {
            memory.stack().signals.check()?;
            host.write(piece)
        };
        let value = memory.global(global).unwrap_or(Live::UNIT);
        let written = show(catalog, value, &mut write).and_then(|()| write(suffix));
        Ok(written.and(host.output.flush())?)
    }

    pub(crate) fn global(&self, global: usize) -> Value<'_> {
        Value {
            word: self.runner.vm.memory.global(global).unwrap_or(Live::UNIT),
            catalog: &self.runner.vm.catalog,
        }
    }
}
