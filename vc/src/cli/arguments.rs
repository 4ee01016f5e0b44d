//! The command line.

use clap::{Args, Parser, Subcommand, ValueEnum};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use vvm::command::RunOptions;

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
        /// The program, then its own arguments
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
        /// Where to write it [default: beside the source]
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
        /// Insist that the file is a library
        #[arg(long)]
        lib: bool,
    },
    /// Report errors and warnings only
    Check(Input),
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
    /// The file to read
    pub file: PathBuf,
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

/// Moves the subcommand before any options, and supplies `compile` when a file stands in its place.
fn normalise(mut words: Vec<OsString>) -> Vec<OsString> {
    const TAKE_A_VALUE: &[&str] = &[
        "-I",
        "-O",
        "-o",
        "--output",
        "--max-stack",
        "--max-heap",
        "--message-format",
    ];
    let is_plain = |&index: &usize| {
        !words[index].as_encoded_bytes().starts_with(b"-")
            && !TAKE_A_VALUE
                .iter()
                .any(|option| words[index - 1] == *option)
    };
    if let Some(index) = (1..words.len()).find(is_plain) {
        let path = Path::new(&words[index]);
        let is_command = path.to_str().is_some_and(|word| {
            word == "help" || word == "interactive" || Command::has_subcommand(word)
        });
        if !is_command
            && (path.extension().is_some() || path.components().count() > 1 || path.exists())
        {
            words.insert(1, "compile".into());
        } else {
            words[1..=index].rotate_right(1);
        }
    }
    words
}

pub fn parse() -> Command {
    Command::parse_from(normalise(std::env::args_os().collect()))
}
