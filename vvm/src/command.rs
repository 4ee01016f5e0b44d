//! What the `vvm` and `vc` commands share. This is not part of the interface for hosts.

mod allocator;
mod streams;
mod system;

pub use crate::runtime::host::{
    Durability, Stream, TEMPORARY_PREFIX, TextReader, private_file, reason, replace_file,
    stream_at, without_line_end,
};
pub use allocator::{Allocator, running};
pub use streams::{StandardError, StandardInput, complain, print};
pub use system::ignore_file_size_signal;

use crate::engine::Jit;
use crate::error::{Cause, RuntimeError};
use crate::machine::{Machine, Stats};
use crate::memory::Limits;
use crate::program::Program;
use crate::runtime::host::Output;
use crate::runtime::integer::exit_status;
use bytecode_spec::Ending;
use signal_hook::consts::SIGINT;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::path::Path;
use streams::StandardOutput;

/// The exit status for a file that cannot be read or compiled.
pub const BAD_FILE: u8 = 1;
/// The exit status for a wrong command line.
pub const BAD_COMMAND: u8 = 2;
/// The exit status for a run-time error.
pub const RUNTIME_ERROR: u8 = 3;

#[derive(Clone, Debug, Default, clap::Args)]
pub struct RunOptions {
    /// Limit the stack; SIZE is in bytes, or ends in K, M or G [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_stack: Option<usize>,
    /// Limit the live data [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_heap: Option<usize>,
    /// Choose what is compiled to machine code [default: on]
    #[arg(long, value_name = "WHEN", env = "V_JIT", hide_env_values = true)]
    jit: Option<Jit>,
    /// End standard error with counts of stack, allocation, machine code and label lookups
    #[arg(long)]
    stats: bool,
}

pub fn parse_size(text: &str) -> Result<usize, String> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[digits.len()..].to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let size = shift.and_then(|shift| digits.parse::<usize>().ok()?.checked_mul(1 << shift));
    size.filter(|&size| size > 0)
        .ok_or_else(|| "expected a size such as 65536, 512K, 64M or 2G".to_owned())
}

impl RunOptions {
    /// A machine with these limits and the process's files, which writes to these streams.
    pub fn machine(
        &self,
        output: impl Write + 'static,
        errors: impl Write + 'static,
    ) -> Machine<'static> {
        let mut machine = Machine::new();
        machine.runner.vm.host.output = Output::direct(output);
        machine
            .error_output(errors)
            .flush_lines(io::stdout().is_terminal())
            .jit(self.jit.unwrap_or_default())
            .allow_files(true)
            .allow_clock(true)
            .allow_entropy(true)
            .allow_variables(true)
            .allow_programs(true)
            .max_stack(self.max_stack.unwrap_or(Limits::DEFAULT.stack))
            .max_heap(self.max_heap.unwrap_or(Limits::DEFAULT.heap))
    }

    /// The machine of the REPL, whose runs Ctrl-C stops. `watch` may wrap each stream that it writes.
    pub fn interactive_machine<W: Write + 'static>(
        &self,
        watch: impl Fn(Box<dyn Write>) -> W,
    ) -> Machine<'static> {
        let machine = self.machine(
            watch(Box::new(StandardOutput::claim())),
            watch(Box::new(StandardError)),
        );
        let mut endings = system::ENDING_SIGNALS.to_vec();
        endings.retain(|&signal| signal != SIGINT);
        streams::flush_before_dying(&endings);
        system::interrupt_on_control_c(machine.interrupter());
        machine
    }

    /// Runs a program as a command does, and gives the exit status.
    pub fn run(
        &self,
        program: &Program,
        arguments: Vec<String>,
        report_error: impl FnOnce(&RuntimeError),
    ) -> u8 {
        streams::flush_before_dying(system::ENDING_SIGNALS);
        let mut machine = self
            .machine(StandardOutput::claim(), StandardError)
            .input(StandardInput)
            .arguments(arguments);
        let status = running(|| {
            finish(&mut machine, program).unwrap_or_else(|error| {
                quiet_status(&error).unwrap_or_else(|| {
                    report_error(&error);
                    match error.cause {
                        Cause::Misfit { .. } => BAD_FILE,
                        _ => RUNTIME_ERROR,
                    }
                })
            })
        });
        self.report(machine.stats());
        // The process is about to end, and unmapping the heap first would only take time.
        std::mem::forget(machine);
        status
    }

    /// Prints the counts, if they were asked for.
    pub fn report(&self, stats: Stats) {
        if self.stats {
            complain(format_args!(
                "peak stack bytes: {}\nallocated bytes: {}\nminor collections: {}\nmajor collections: {}\ncompiled functions: {}\nexits to the interpreter: {}\nlabel lookups: {}",
                stats.peak_stack_bytes,
                stats.allocated_bytes,
                stats.minor_collections,
                stats.major_collections,
                stats.compiled_functions,
                stats.exits,
                stats.label_lookups,
            ));
        }
    }
}

/// Runs a program, does with its value what its type asks for, and gives the exit status.
fn finish(machine: &mut Machine, program: &Program) -> Result<u8, RuntimeError> {
    let result = machine.runner.load(program)?;
    match program.code.ending {
        Ending::Print => machine.print(result, "\n").map(|()| 0),
        Ending::ExitStatus => Ok(exit_status(machine.global(result).word)),
        Ending::Discard => Ok(0),
    }
}

/// The exit status for an ending that deserves no message: `exit`, or a reader that has left.
pub fn quiet_status(error: &RuntimeError) -> Option<u8> {
    match &error.cause {
        Cause::Exit(status) => Some(*status),
        Cause::Output(error) if error.kind() == ErrorKind::BrokenPipe => Some(0),
        _ => None,
    }
}

/// A program's arguments as text. One that is not UTF-8 is refused, since it would name another file
/// once it was altered.
pub fn program_arguments(words: &[OsString]) -> Result<Vec<String>, String> {
    let text = |(index, word): (usize, &OsString)| {
        let number = index + 1;
        word.to_str().map(str::to_owned).ok_or_else(|| {
            format!("the program's argument {number}, {word:?}, is not UTF-8, as V's text must be")
        })
    };
    words.iter().enumerate().map(text).collect()
}

/// Whether standard error is a terminal whose user has not turned colour off.
pub fn uses_colour() -> bool {
    let variable = |name: &str| std::env::var_os(name).unwrap_or_default();
    io::stderr().is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

pub fn print_runtime_error(error: &RuntimeError) {
    let (text, heading) = (error.to_string(), "runtime error");
    complain(if uses_colour() {
        text.replacen(heading, &format!("\x1b[1;91m{heading}\x1b[0m"), 1)
    } else {
        text
    });
}

/// The largest source or bytecode file that a command reads.
const MAX_FILE_BYTES: u64 = 256 << 20;

/// Whether a file named on the command line stands for standard input, or for standard output.
pub fn is_dash(file: &Path) -> bool {
    file.as_os_str() == "-"
}

/// The name in messages of a file that [`read_named`] reads.
pub fn shown_name(file: &Path) -> String {
    if is_dash(file) {
        "<stdin>".to_owned()
    } else {
        file.to_string_lossy().into_owned()
    }
}

/// Reads a file named on the command line.
pub fn read_named(file: &Path) -> io::Result<Vec<u8>> {
    if is_dash(file) {
        read_limited(StandardInput, 0)
    } else {
        read_file(file)
    }
}

/// Reads a whole file, unless it is beyond [`MAX_FILE_BYTES`] or endless.
pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    read_limited(&file, file.metadata()?.len())
}

fn read_limited(source: impl Read, expected_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected_bytes.min(MAX_FILE_BYTES) as usize + 1);
    source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other("it is larger than the limit of 256 MiB"));
    }
    Ok(bytes)
}
