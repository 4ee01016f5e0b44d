//! The `vvm` command.

#![forbid(unsafe_code)]

use bytecode_spec::FileKind;
use clap::Parser;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;
use vvm::Program;
use vvm::command::{
    Allocator, BAD_COMMAND, BAD_FILE, RunOptions, complain, ignore_file_size_signal,
    print_runtime_error, program_arguments, read_named, reason, shown_name,
};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Runs a V program that `vc compile` has turned into bytecode.
#[derive(Parser)]
#[command(
    version,
    override_usage = "vvm [OPTIONS] <FILE.vo> [ARGS]...",
    after_help = "Exit status: the program's own; 1 for a file that cannot be run; 2 for a wrong \
                  command line; 3 for a run-time error."
)]
struct Command {
    #[command(flatten)]
    options: RunOptions,
    /// The program (- for standard input), then its own arguments
    #[arg(value_name = "FILE.vo", required = true, trailing_var_arg = true)]
    words: Vec<OsString>,
}

fn open(path: &Path) -> Result<Program, String> {
    let bytes = read_named(path).map_err(|error| reason(&error))?;
    Program::from_bytes(&bytes).map_err(|error| {
        let is_text = !bytes.is_empty() && str::from_utf8(&bytes).is_ok();
        let is_source = is_text || path.extension().is_some_and(|extension| extension == "v");
        if is_source && FileKind::of(&bytes).is_none() {
            "it looks like source, not bytecode; run it with `vc run`, or compile it with `vc compile`".to_owned()
        } else {
            error.to_string()
        }
    })
}

fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().skip(1).collect();
    // Setting the parser up is a noticeable part of a short run, and most runs have no option.
    let is_plain = |first: &OsString| {
        !first.as_encoded_bytes().starts_with(b"-") && std::env::var_os("V_JIT").is_none()
    };
    let Command { options, words } = match words.first() {
        Some(first) if is_plain(first) => Command {
            options: RunOptions::default(),
            words,
        },
        _ => Command::parse(),
    };
    let refuse = |status: u8, problem: String| {
        complain(format_args!("error: {problem}"));
        ExitCode::from(status)
    };
    let arguments = match program_arguments(&words[1..]) {
        Ok(arguments) => arguments,
        Err(problem) => return refuse(BAD_COMMAND, problem),
    };
    ignore_file_size_signal();
    let path = Path::new(&words[0]);
    match open(path) {
        Ok(program) => options.run(&program, arguments, print_runtime_error).into(),
        Err(problem) => refuse(
            BAD_FILE,
            format!("cannot run {}: {problem}", shown_name(path)),
        ),
    }
}
