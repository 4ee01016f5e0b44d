//! The interface for hosts: programs, machines, interrupts and statistics.

use crate::engine::{Engine, Jit, Linked};
use crate::error::{Cause, LoadError, RuntimeError};
use crate::memory::{Live, Signals};
use crate::runtime::host::{Output, TextReader};
use crate::runtime::{Vm, show};
use crate::value::Value;
use std::io::{Read, Write};
use std::sync::Arc;

/// Verified bytecode, ready to run any number of times on any number of threads.
#[derive(Clone, Debug)]
pub struct Program(pub(crate) Arc<bytecode_spec::Program>);

impl Program {
    /// Reads the contents of a `.vo` file. The bytes need not be trusted.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoadError> {
        bytecode_spec::Program::from_bytes(bytes)
            .map(|program| Self(Arc::new(program)))
            .map_err(LoadError)
    }

    /// The contents of a `.vo` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// For the toolchain: verifies a program that was never a file.
    #[doc(hidden)]
    pub fn verified(program: bytecode_spec::Program) -> Result<Self, LoadError> {
        program.verify(0).map_err(|error| LoadError(error.into()))?;
        Ok(Self(Arc::new(program)))
    }
}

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
        let _ = self.0.check();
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

/// Runs programs. A new machine has no input, drops all output, has no arguments and is granted
/// nothing. Each run starts afresh, and afterwards the machine keeps its result and a few megabytes.
pub struct Machine<'io> {
    vm: Box<Vm<'io>>,
    engine: Engine,
}

impl Default for Machine<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'io> Machine<'io> {
    /// A machine with a stack limit of 1 GiB and a heap limit of 2 GiB. Both are used only as needed.
    pub fn new() -> Self {
        Self {
            vm: Box::new(Vm::new(Engine::stubs())),
            engine: Engine::default(),
        }
    }

    /// Supplies standard input: UTF-8, or UTF-16 after a byte-order mark.
    pub fn input(mut self, input: impl Read + 'io) -> Self {
        self.vm.host.input = TextReader::new(Box::new(input));
        self
    }

    /// Receives standard output, which is flushed before each wait for input and when a run ends.
    pub fn output(self, output: impl Write + 'io) -> Self {
        self.with_output(Output::buffered(output))
    }

    pub(crate) fn with_output(mut self, output: Output<'io>) -> Self {
        self.vm.host.output = output;
        self
    }

    /// Receives standard error, with warnings about input that is not UTF-8. Each write is flushed.
    pub fn error_output(mut self, errors: impl Write + 'io) -> Self {
        self.vm.host.errors = Box::new(errors);
        self
    }

    /// Also flushes the output at each line end, as suits a terminal.
    pub fn flush_lines(mut self, flush: bool) -> Self {
        self.vm.host.flush_lines = flush;
        self
    }

    /// Supplies the arguments that `std/io` reports.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = String>) -> Self {
        self.vm.host.arguments = arguments.into_iter().collect();
        self
    }

    /// Lets `std/io` and `std/file` read and write every file that the process can.
    pub fn allow_files(mut self, allow: bool) -> Self {
        self.vm.host.grants.files = allow;
        self
    }

    /// Lets `std/system` read the time, and sleep.
    pub fn allow_clock(mut self, allow: bool) -> Self {
        self.vm.host.grants.clock = allow;
        self
    }

    /// Lets `std/system` draw unpredictable numbers.
    pub fn allow_entropy(mut self, allow: bool) -> Self {
        self.vm.host.grants.entropy = allow;
        self
    }

    /// Lets `std/system` read the process's environment variables.
    pub fn allow_variables(mut self, allow: bool) -> Self {
        self.vm.host.grants.variables = allow;
        self
    }

    /// Lets `std/system` run other programs, which can do all that the process can. Without
    /// [`Self::allow_variables`], they inherit only `PATH`.
    pub fn allow_programs(mut self, allow: bool) -> Self {
        self.vm.host.grants.programs = allow;
        self
    }

    /// Limits the stack, in bytes.
    pub fn max_stack(mut self, bytes: usize) -> Self {
        self.vm.memory.limits.stack = bytes;
        self
    }

    /// Limits the live data, in bytes.
    pub fn max_heap(mut self, bytes: usize) -> Self {
        self.vm.memory.limits.heap = bytes;
        self
    }

    /// Chooses what is compiled to machine code.
    pub fn jit(mut self, jit: Jit) -> Self {
        self.engine.jit = jit;
        self
    }

    /// For tests of machine code: makes some of its guards fail, as this seed chooses.
    #[doc(hidden)]
    pub fn fail_guards(mut self, seed: u64) -> Self {
        self.engine.sabotage = Some(seed);
        self
    }

    /// For tests of the collector: sets the size of the nursery, in bytes.
    #[doc(hidden)]
    pub fn nursery(mut self, bytes: usize) -> Self {
        self.vm.memory.limits.nursery = bytes;
        self
    }

    /// A handle that stops this machine's runs.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.vm.memory.stack().signals.clone())
    }

    /// The counts so far.
    pub fn stats(&self) -> Stats {
        Stats {
            peak_stack_bytes: self.vm.memory.stack().peak_bytes(),
            allocated_bytes: self.vm.memory.heap().allocated_bytes(),
            label_lookups: self.vm.catalog.label_lookups,
            minor_collections: self.vm.memory.heap().minor_collections,
            major_collections: self.vm.memory.heap().major_collections,
            compiled_functions: self.engine.compiled_functions,
            exits: self.engine.exits,
        }
    }

    /// Runs a program and gives its value, without printing it. The machine stays usable after an
    /// error.
    pub fn run(&mut self, program: &Program) -> Result<Value<'_>, RuntimeError> {
        // SAFETY: only a run holds constants and addresses of code, and none is under way.
        #[allow(unsafe_code)]
        unsafe {
            self.vm.memory.clear();
        }
        self.vm.start_afresh();
        self.engine.clear();
        let globals = self.execute(&program.0, &[])?;
        let result = globals[program.0.result.index()];
        for global in globals.into_iter().filter(|&global| global != result) {
            self.vm.memory.forget_global(global);
        }
        self.vm.memory.give_back();
        Ok(self.global(result))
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
                .any(|&global| self.vm.memory.global(global).is_none())
        {
            return Err(Cause::InvalidBytecode.into());
        }
        let globals = self.execute(&Arc::new(program.clone()), imports)?;
        self.vm.memory.give_back();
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
        } = &mut *self.vm;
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
            word: self.vm.memory.global(global).unwrap_or(Live::UNIT),
            catalog: &self.vm.catalog,
        }
    }

    pub(crate) fn execute(
        &mut self,
        program: &Arc<bytecode_spec::Program>,
        imports: &[usize],
    ) -> Result<Vec<usize>, RuntimeError> {
        let vm = &mut *self.vm;
        let Linked {
            globals,
            initialisers,
        } = self.engine.load(vm, program, imports)?;
        let outcome = initialisers.iter().try_for_each(|initialiser| {
            self.engine.run(vm, initialiser.entry)?;
            vm.memory.keep_result(initialiser.global);
            Ok(())
        });
        match (outcome, vm.host.output.flush()) {
            (Ok(()), Ok(())) => Ok(globals),
            (Ok(()) | Err(Cause::Exit(_)), Err(cause)) => Err(cause.into()),
            (Err(cause), _) => {
                let (trace, value) = (vm.trace(), vm.unmatched.take());
                // Nothing reaches the values of a failed run, so they should not fill the heap.
                for initialiser in initialisers {
                    vm.memory.forget_global(initialiser.global);
                }
                vm.memory.give_back();
                Err(RuntimeError {
                    cause,
                    trace,
                    value,
                })
            }
        }
    }
}
