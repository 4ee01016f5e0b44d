//! What each subcommand does.

use crate::arguments::{CacheCommand, Command, CompileOptions, Input, MessageFormat};
use crate::cache::Cache;
use crate::driver::{
    Driver, Outcome, by_system, cannot_read, cannot_write, failure, print, read, report,
};
use crate::files::Naming;
use crate::json;
use crate::{documentation, format, lsp, new, repl, sources, test};
use bytecode_spec::{FileKind, FormatError, Library};
use clap::CommandFactory;
use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use vc::render;
use vc_compiler::{
    Compiled, Diagnostic, EntryKind, Goal, Kind, LibraryId, Origin, Refusal, Retained,
};
use vvm::Program;
use vvm::command::{
    BAD_COMMAND, BAD_FILE, Durability, RunOptions, Stream, is_dash, program_arguments, read_file,
    reason, replace_file, stream_at,
};

/// Whether `output` is the source `file` under any of its names, or another source.
fn holds_source(output: &Path, file: &Path) -> bool {
    let is_named_so = |path: &Path| path.extension().is_some_and(|extension| extension == "v");
    // Opening anything but a plain file could wait for ever.
    output.is_file()
        && (is_named_so(output)
            || output.canonicalize().is_ok_and(|real| is_named_so(&real))
            || (file.is_file() && same_file::is_same_file(output, file).unwrap_or(false)))
        && read_file(output).is_ok_and(|old| FileKind::of(&old).is_none())
}

/// Writes the bytecode that was made from the source `file`.
fn write_compiled(bytes: &[u8], file: &Path, output: &Path) -> Outcome {
    let refuse = |reason| cannot_write(output.display(), reason);
    if is_dash(output) || stream_at(output) == Some(Stream::Output) {
        if std::io::stdout().is_terminal() {
            return Err(refuse(Refusal::IsTerminal));
        }
        return print(bytes);
    }
    if holds_source(output, file) {
        return Err(refuse(Refusal::IsSource));
    }
    replace_file(output, bytes, Durability::Synced).map_err(|error| refuse(by_system(&error)))
}

impl Driver {
    fn link(&mut self, compiled: &Compiled) -> Outcome<Program> {
        render::runnable(self.session.link(compiled, &Retained::default()))
    }

    fn run(
        mut self,
        origin: &Origin,
        source: Outcome<Vec<u8>>,
        running: &RunOptions,
        arguments: Vec<String>,
    ) -> u8 {
        let compiled =
            source.and_then(|source| self.session.compile(origin, &source, Goal::Program));
        let program = compiled.and_then(|compiled| self.link(&compiled));
        let Some(program) = self.conclude(program) else {
            return BAD_FILE;
        };
        running.run(&program, arguments, |error| {
            self.report_runtime_error(error)
        })
    }

    fn compile(&mut self, file: &Path, output: Option<&Path>, goal: Goal) -> Outcome {
        let compiled = self
            .session
            .compile(&self.session.host.origin(file), &read(file)?, goal)?;
        let library = compiled
            .id
            .filter(|_| !compiled.is_program && goal != Goal::Script);
        let (bytes, extension) = match library {
            Some(library) => (self.session.library(library).to_bytes(), "vl"),
            None => (self.link(&compiled)?.to_bytes(), "vo"),
        };
        let output = match output {
            Some(output) => output.to_owned(),
            None if is_dash(file) => file.to_owned(),
            None => file.with_extension(extension),
        };
        write_compiled(&bytes, file, &output)
    }

    /// Loads a `.vl`, or compiles a source. Gives the library, or else the program.
    fn open(&mut self, file: &Path, goal: Goal) -> Outcome<Result<LibraryId, Compiled>> {
        let (origin, bytes) = (self.session.host.origin(file), read(file)?);
        if FileKind::of(&bytes) == Some(FileKind::Library)
            || file.extension().is_some_and(|extension| extension == "vl")
        {
            return self.session.load(&origin, &bytes).map(Ok);
        }
        let compiled = self.session.compile(&origin, &bytes, goal)?;
        Ok(compiled.id.filter(|_| !compiled.is_program).ok_or(compiled))
    }

    fn types(&mut self, file: &Path) -> Outcome {
        print(match self.open(file, Goal::Describe)? {
            Err(program) => program.program_type.unwrap_or_default() + "\n",
            Ok(library) => {
                let values = self
                    .session
                    .entries(&[library])
                    .into_iter()
                    .filter(|entry| entry.kind != EntryKind::Type);
                values.map(|entry| entry.signature + "\n").collect()
            }
        })
    }

    fn disassemble(&mut self, file: &Path) -> Outcome {
        let bytes = read(file)?;
        let refuse = |error: FormatError| cannot_read(file, error.to_string());
        let by_name = [("vo", FileKind::Program), ("vl", FileKind::Library)]
            .into_iter()
            .find(|kind| file.extension().is_some_and(|found| found == kind.0));
        print(match FileKind::of(&bytes).or(by_name.map(|kind| kind.1)) {
            Some(FileKind::Program) => bytecode_spec::Program::from_bytes(&bytes)
                .map_err(refuse)?
                .to_string(),
            Some(FileKind::Library) => Library::from_bytes(&bytes).map_err(refuse)?.to_string(),
            None => {
                let compiled =
                    self.session
                        .compile(&self.session.host.origin(file), &bytes, Goal::Either)?;
                match compiled.id.filter(|_| !compiled.is_program) {
                    Some(library) => self.session.library(library).to_string(),
                    None => self
                        .session
                        .link(&compiled, &Retained::default())
                        .map(|linked| linked.program.to_string())
                        .unwrap_or_default(),
                }
            }
        })
    }

    fn document(&mut self, file: &Path) -> Outcome {
        let (title, library) = match file
            .to_str()
            .filter(|name| name.starts_with("std/") && !file.exists())
        {
            Some(name) => (
                name.into(),
                Some(self.session.import(&Origin::default(), name)?),
            ),
            None => (
                file.file_stem().unwrap_or_default().to_string_lossy(),
                self.open(file, Goal::Library)?.ok(),
            ),
        };
        print(
            library
                .map(|library| documentation::markdown(&title, &self.session, library))
                .unwrap_or_default(),
        )
    }
}

fn with_file(input: Input, work: impl FnOnce(&mut Driver, &Path) -> Outcome) -> u8 {
    let mut driver = Driver::new(&input.compiling, Naming::Portable);
    let outcome = work(&mut driver, &input.file);
    let status = driver.conclude(outcome).map_or(BAD_FILE, |()| 0);
    // The process is about to end, and freeing the libraries first would only take time.
    std::mem::forget(driver);
    status
}

/// A library's problems are reported once, however many of the files import it.
fn check(options: &CompileOptions, paths: &[PathBuf]) -> u8 {
    let ((files, mut errors), mut seen) = (sources::expand(paths), HashSet::new());
    if files.is_empty() && errors.is_empty() {
        errors = failure(Kind::NoSources {
            folder: paths[0].display().to_string(),
        });
    }
    let mut driver = Driver::new(options, Naming::Portable);
    let mut is_new = |diagnostic: &Diagnostic| seen.insert(json::diagnostic(diagnostic));
    let mut is_fine = errors.is_empty();
    report(&errors, options.message_format);
    for file in files {
        let mut outcome = driver.open(&file, Goal::Check).map(drop);
        driver.session.warnings.retain(&mut is_new);
        if let Err(errors) = &mut outcome {
            errors.retain(&mut is_new);
        }
        is_fine &= driver.conclude(outcome).is_some();
    }
    if is_fine { 0 } else { BAD_FILE }
}

fn plainly(outcome: Outcome) -> u8 {
    outcome
        .map_err(|errors| report(&errors, MessageFormat::Human))
        .map_or(BAD_FILE, |()| 0)
}

/// Gives the exit status.
pub fn execute(command: Command) -> u8 {
    match command {
        Command::Run {
            compiling,
            running,
            words,
        } => {
            let arguments = match program_arguments(&words[1..]) {
                Ok(arguments) => arguments,
                Err(problem) => {
                    report(
                        &failure(Kind::WrongCommand { problem }),
                        compiling.message_format,
                    );
                    return BAD_COMMAND;
                }
            };
            let (driver, file) = (
                Driver::new(&compiling, Naming::AsGiven),
                Path::new(&words[0]),
            );
            let origin = driver.session.host.origin(file);
            driver.run(&origin, read(file), &running, arguments)
        }
        Command::Eval {
            compiling,
            running,
            text,
        } => {
            let driver = Driver::new(&compiling, Naming::AsGiven);
            let origin = driver.session.host.origin(Path::new("<eval>"));
            driver.run(&origin, Ok(text.into_bytes()), &running, Vec::new())
        }
        Command::Compile {
            input,
            output,
            lib,
            script,
        } => with_file(input, |driver, file| {
            let goal = match (lib, script) {
                (true, _) => Goal::Library,
                (_, true) => Goal::Script,
                _ => Goal::Either,
            };
            driver.compile(file, output.as_deref(), goal)
        }),
        Command::Check { compiling, paths } => check(&compiling, &paths),
        Command::Test(options) => test::run(&options),
        Command::Fmt { paths, check } => format::run(&paths, check),
        Command::New { name } => plainly(new::run(&name)),
        Command::Lsp { compiling, .. } => lsp::run(&compiling),
        Command::Type(input) => with_file(input, Driver::types),
        Command::Disasm(input) => with_file(input, Driver::disassemble),
        Command::Doc(input) => with_file(input, Driver::document),
        Command::Repl { compiling, running } => repl::run(&compiling, &running),
        Command::Cache(CacheCommand::Dir) => plainly(match Cache::new().folder {
            Some(folder) => print([folder.as_os_str().as_encoded_bytes(), b"\n"].concat()),
            None => Err(failure(Kind::NoCacheFolder)),
        }),
        Command::Cache(CacheCommand::Clean) => plainly(Cache::new().clean().map_err(|error| {
            failure(Kind::CannotCleanCache {
                reason: reason(&error),
            })
        })),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "vc", &mut script);
            plainly(print(script))
        }
    }
}
