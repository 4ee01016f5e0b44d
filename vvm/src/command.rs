//! What the `vvm` and `vc` commands share. This is not part of the interface for hosts.

use crate::state::{DEFAULT_MAX_HEAP, DEFAULT_MAX_STACK};
use crate::value::exit_status;
use crate::{Cause, Machine, Program, RuntimeError, Stats};
use bytecode_spec::Ending;
use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};

pub use crate::host::{TEMPORARY_PREFIX, replace_file};

/// The exit status for a file that cannot be read or compiled.
pub const BAD_FILE: u8 = 1;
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
    /// End standard error with counts of stack, allocation and label lookups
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
    /// A machine with these limits, the process's output streams and its files.
    pub fn machine(&self) -> Machine<'static> {
        Machine::new()
            .output(io::stdout())
            .error_output(io::stderr())
            .flush_lines(io::stdout().is_terminal())
            .allow_files(true)
            .max_stack(self.max_stack.unwrap_or(DEFAULT_MAX_STACK))
            .max_heap(self.max_heap.unwrap_or(DEFAULT_MAX_HEAP))
    }

    /// Runs a program as a command does, and gives the exit status.
    pub fn run(
        &self,
        program: &Program,
        arguments: &[OsString],
        report_error: impl FnOnce(&RuntimeError),
    ) -> u8 {
        let arguments = arguments
            .iter()
            .map(|argument| argument.to_string_lossy().into_owned());
        let mut machine = self.machine().input(io::stdin()).arguments(arguments);
        let status = finish(&mut machine, program).unwrap_or_else(|error| {
            quiet_status(&error).unwrap_or_else(|| {
                report_error(&error);
                RUNTIME_ERROR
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
                "peak stack bytes: {}\nallocated bytes: {}\nminor collections: {}\nmajor collections: {}\nlabel lookups: {}",
                stats.peak_stack_bytes,
                stats.allocated_bytes,
                stats.minor_collections,
                stats.major_collections,
                stats.label_lookups,
            ));
        }
    }
}

/// Runs a program, does with its value what its type asks for, and gives the exit status.
pub fn finish(machine: &mut Machine, program: &Program) -> Result<u8, RuntimeError> {
    let result = machine.execute(&program.0.module, &[])?[program.0.result.index()];
    match program.0.ending {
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

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn complain(message: impl Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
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

/// The cause of a failed file operation, in plain words.
pub fn reason(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file or folder".to_owned(),
        ErrorKind::IsADirectory => "it is a folder, not a file".to_owned(),
        _ => {
            let text = error.to_string();
            text.split(" (os error").next().unwrap_or(&text).to_owned()
        }
    }
}

/// The largest source or bytecode file that a command reads.
pub const MAX_FILE_BYTES: u64 = 256 << 20;

/// Reads a whole file, unless it is beyond [`MAX_FILE_BYTES`] or endless.
pub fn read_file(path: &std::path::Path) -> io::Result<Vec<u8>> {
    let file = std::fs::File::open(path)?;
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(MAX_FILE_BYTES) as usize + 1);
    io::Read::read_to_end(&mut io::Read::take(file, MAX_FILE_BYTES + 1), &mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other("it is larger than the limit of 256 MiB"));
    }
    Ok(bytes)
}
