//! The command line.

use clap::{Args, Parser, Subcommand, ValueEnum};
use std::ffi::OsString;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;
use vvm::command::{BAD_COMMAND, RunOptions, complain, is_dash};

/// Compiles and runs programs in the V language.
#[derive(Parser)]
#[command(
    name = "vc",
    arg_required_else_help = false,
    version,
    after_help = "`vc FILE` is short for `vc compile FILE`.\n\n\
                  Exit status: 1 for an error in a file; 2 for a wrong command line; 3 for a run-time error; \
                  otherwise the program's own."
)]
pub enum Command {
    /// Compile a program in memory and run it
    #[command(override_usage = "vc run [OPTIONS] <FILE> [ARGS]...")]
    Run {
        #[command(flatten)]
        compiling: CompileOptions,
        #[command(flatten)]
        running: RunOptions,
        /// The program (- for standard input), then its own arguments
        #[arg(value_name = "FILE", required = true, trailing_var_arg = true)]
        words: Vec<OsString>,
    },
    /// Run a program that is given as an argument
    Eval {
        #[command(flatten)]
        compiling: CompileOptions,
        #[command(flatten)]
        running: RunOptions,
        /// The program's text
        #[arg(allow_hyphen_values = true, value_parser = program_text)]
        text: String,
    },
    /// Write a self-contained program (.vo), or a library (.vl)
    Compile {
        #[command(flatten)]
        input: Input,
        /// Where to write it; - is standard output [default: beside the source]
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
        /// Insist that the file is a library
        #[arg(long)]
        lib: bool,
        /// Make of a library a self-contained script (.vo), whose values a Rust host can look up
        #[arg(long, conflicts_with = "lib")]
        script: bool,
    },
    /// Report errors and warnings only
    Check {
        #[command(flatten)]
        compiling: CompileOptions,
        /// Files, and folders of them; - is standard input
        #[arg(required = true)]
        paths: Vec<PathBuf>,
    },
    /// Run the test functions of *_test.v files, and the examples in comments
    Test(TestOptions),
    /// Format source files in place
    Fmt {
        /// Files, and folders of them; - formats standard input to standard output
        #[arg(default_value = ".")]
        paths: Vec<PathBuf>,
        /// Change nothing: list the files that would change, and fail if there are any
        #[arg(long)]
        check: bool,
    },
    /// Make a folder with a small project: a program, a library and a test
    New { name: PathBuf },
    /// Serve an editor on standard input and output
    Lsp {
        #[command(flatten)]
        compiling: CompileOptions,
        /// Some editors pass this to every server
        #[arg(long = "stdio", hide = true)]
        _stdio: bool,
    },
    /// Print a program's type, or the type of each value that a library (.v or .vl) exports
    Type(Input),
    /// Print the bytecode of a .v, .vo or .vl
    Disasm(Input),
    /// Print a library's comments and types as Markdown; FILE may also be a name such as std/list
    Doc(Input),
    /// Evaluate declarations and expressions as they are typed
    #[command(visible_alias = "interactive")]
    Repl {
        #[command(flatten)]
        compiling: CompileOptions,
        #[command(flatten)]
        running: RunOptions,
    },
    /// Manage the cache of compiled libraries
    #[command(subcommand, arg_required_else_help = false)]
    Cache(CacheCommand),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Subcommand)]
pub enum CacheCommand {
    /// Print its folder: V_CACHE_DIR, or else the platform's cache folder
    Dir,
    /// Remove its entries, and no other file
    Clean,
}

#[derive(Args)]
pub struct Input {
    #[command(flatten)]
    pub compiling: CompileOptions,
    /// The file to read; - is standard input
    pub file: PathBuf,
}

#[derive(Args)]
pub struct TestOptions {
    #[command(flatten)]
    pub compiling: CompileOptions,
    #[command(flatten)]
    pub running: RunOptions,
    /// Run only the tests whose names contain TEXT
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// Fail a test that runs for longer than this
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Files, and folders of them
    #[arg(default_value = ".")]
    pub paths: Vec<PathBuf>,
}

#[derive(Args, Clone)]
pub struct CompileOptions {
    /// Leave the prelude out
    #[arg(long)]
    pub pure: bool,
    /// Also look for imports in DIR, before the folders of V_PATH
    #[arg(short = 'I', value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// -O0 turns the optimiser off
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=1))]
    pub optimisation: u8,
    /// Print the time that each phase takes
    #[arg(long)]
    pub showtime: bool,
    /// Print whether each imported library was compiled or cached
    #[arg(long)]
    pub verbose: bool,
    /// How to print errors and warnings; json is one object a line
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

/// A program may start with a minus, but no program starts like a long option.
fn program_text(text: &str) -> Result<String, String> {
    if text.starts_with("--") {
        Err("there is no such option".to_owned())
    } else {
        Ok(text.to_owned())
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let number = text.strip_suffix('s').unwrap_or(text).parse().ok();
    let duration = number.and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".to_owned())
}

/// The position of the first word that is neither an option nor an option's value.
fn first_operand(words: &[OsString]) -> Option<usize> {
    const TAKE_A_VALUE: &[&str] = &[
        "-I",
        "-O",
        "-o",
        "--output",
        "--max-stack",
        "--max-heap",
        "--message-format",
        "--jit",
        "--filter",
        "--timeout",
    ];
    (1..words.len()).find(|&index| {
        let is_option = words[index].as_encoded_bytes().starts_with(b"-") && words[index] != "-";
        let is_value = TAKE_A_VALUE.iter().any(|&name| words[index - 1] == name);
        !is_option && !is_value
    })
}

/// Whether the word that stands where a subcommand should is a file instead.
fn is_file(word: &Path) -> bool {
    let is_command = word.to_str().is_some_and(|word| {
        word == "help" || word == "interactive" || Command::has_subcommand(word)
    });
    let looks_like_one = word.extension().is_some() || word.components().count() > 1;
    !is_command && (looks_like_one || is_dash(word) || word.exists())
}

/// Whether the system has started `vc` for a script whose `#!` line lacks `run`.
fn is_script_without_run(file: &Path) -> bool {
    let mut line = Vec::new();
    if is_executable(file) {
        // If it cannot be read, compiling it says why.
        let _ = File::open(file)
            .and_then(|file| BufReader::new(file.take(256)).read_until(b'\n', &mut line));
    }
    let line = String::from_utf8_lossy(&line);
    let words = || line.strip_prefix("#!").unwrap_or("").split_whitespace();
    words().any(|word| Path::new(word).ends_with("vc")) && words().all(|word| word != "run")
}

#[cfg(unix)]
fn is_executable(file: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    std::fs::metadata(file).is_ok_and(|found| found.is_file() && found.mode() & 0o111 != 0)
}

#[cfg(not(unix))]
fn is_executable(_: &Path) -> bool {
    false
}

/// Writes `-O0` as `-O 0`, and likewise for `-I`. Joined, they would be taken for a program that starts
/// with a minus, though no program can negate a constructor.
fn split_short_option(word: OsString) -> Vec<OsString> {
    match word.to_str().and_then(|text| text.split_at_checked(2)) {
        Some((name @ ("-O" | "-I"), value)) if !value.is_empty() => {
            vec![name.into(), value.strip_prefix('=').unwrap_or(value).into()]
        }
        _ => vec![word],
    }
}

/// Moves the subcommand before any options, and supplies `compile` when a file stands in its place.
fn normalise(mut words: Vec<OsString>) -> Result<Vec<OsString>, String> {
    let Some(index) = first_operand(&words) else {
        return Ok(words);
    };
    let operand = Path::new(&words[index]);
    if !is_file(operand) {
        words[1..=index].rotate_right(1);
    } else if is_script_without_run(operand) {
        return Err(format!(
            "the first line of {0} would only compile it\n  \
             = help: to make it a script, write `#!/usr/bin/env -S vc run`\n  \
             = help: to compile it, use `vc compile {0}`",
            operand.display()
        ));
    } else {
        words.insert(1, "compile".into());
    }
    if words[1] == "eval" {
        words = words.into_iter().flat_map(split_short_option).collect();
    }
    Ok(words)
}

/// Ends the process if the command line is wrong, or asks for help.
pub fn parse() -> Command {
    let words = normalise(std::env::args_os().collect()).unwrap_or_else(|problem| {
        complain(format_args!("error: {problem}"));
        std::process::exit(BAD_COMMAND.into())
    });
    Command::parse_from(words)
}
