//! The REPL. Each entry is compiled as a library that sees those before it, and runs once on a machine
//! that keeps their values. An entry that fails leaves no name behind.

mod completion;
mod console;
mod entry;
mod history;

use crate::arguments::CompileOptions;
use crate::driver::{Driver, failure, read};
use crate::files::Naming;
use console::Console;
use entry::split_command;
use std::path::Path;
use vc_compiler::{Compiled, Entry, EntryKind, Goal, Kind, LibraryId, Opened, Origin, Retained};
use vvm::command::{RUNTIME_ERROR, RunOptions, print, quiet_status, running};
use vvm::{Cause, Machine, RuntimeError};

const HELP: &str = "\
Enter a declaration or an expression. An unfinished one goes on to the next line, and a `match`
over several lines goes on until `;` or an empty line. Ctrl-C stops a run.

:type EXPR   the type of an expression, without running it
:load FILE   run a file, and keep its declarations
:list        what has been declared or imported
:list-all    the same, with the prelude
:history     the entries so far
:clear       forget every declaration
:help        this text
:quit        leave (also Ctrl-D)

Each command can also be spelled like <type> and <list-all>.";

/// `Err` ends the REPL, with this status.
type Step = Result<(), u8>;

struct Repl {
    driver: Driver,
    machine: Machine<'static>,
    retained: Retained,
    /// The entries that ran, and the libraries that they imported under a prefix.
    scope: Vec<Opened>,
    history: Vec<String>,
}

pub fn run(compiling: &CompileOptions, options: &RunOptions) -> u8 {
    let console = Console::new();
    let machine = options.interactive_machine(|stream| console.watch(stream));
    let input = console.program_input(machine.interrupter());
    let machine = machine.input(input);
    let mut repl = Repl {
        driver: Driver::new(compiling, Naming::AsGiven),
        machine,
        retained: Retained::default(),
        scope: Vec::new(),
        history: Vec::new(),
    };
    let banner = concat!(
        "V ",
        env!("CARGO_PKG_VERSION"),
        ". Type :help for help, and :quit to leave."
    );
    let mut step = if console.is_terminal() {
        repl.say(banner)
    } else {
        Ok(())
    };
    while step.is_ok() {
        console.offer_completions(|| repl.names());
        step = match entry::read(&console) {
            Ok(Some(text)) => repl.handle(text),
            Ok(None) => Err(0),
            Err(error) => repl
                .failed(Cause::Input(error).into())
                .and(Err(RUNTIME_ERROR)),
        };
    }
    options.report(repl.machine.stats());
    step.err().unwrap_or(0)
}

impl Repl {
    fn say(&mut self, line: &str) -> Step {
        print(format!("{line}\n").as_bytes())
            .or_else(|error| self.failed(Cause::Output(error).into()))
    }

    fn failed(&mut self, error: RuntimeError) -> Step {
        if let Some(status) = quiet_status(&error) {
            return Err(status);
        }
        self.driver.report_runtime_error(&error);
        if matches!(error.cause, Cause::Output(_)) {
            Err(RUNTIME_ERROR)
        } else {
            Ok(())
        }
    }

    fn handle(&mut self, text: String) -> Step {
        let origin = self.driver.session.host.origin(Path::new("<repl>"));
        let step = match split_command(text.trim()) {
            None => self.enter(&origin, text.as_bytes()),
            Some(("type" | "t", expression)) => match self
                .compile(&origin, expression.as_bytes())
                .map(|compiled| compiled.program_type)
            {
                Some(Some(ty)) => self.say(&ty),
                Some(None) => self.refuse("`:type` needs an expression"),
                None => Ok(()),
            },
            Some(("load" | "l", "")) => self.refuse("`:load` needs a file"),
            Some(("load" | "l", file)) => self.load(Path::new(file.trim_matches('"'))),
            Some((command @ ("list" | "list-all"), _)) => self
                .listed(command == "list-all")
                .iter()
                .try_for_each(|entry| self.say(&entry.signature)),
            Some(("history", _)) => self
                .history
                .clone()
                .iter()
                .try_for_each(|entry| self.say(entry)),
            Some(("clear", _)) => {
                self.scope.clear();
                Ok(())
            }
            Some(("help" | "h", _)) => self.say(HELP),
            Some(("quit" | "q", _)) => Err(0),
            Some((other, _)) => {
                self.refuse(&format!("unknown command `{other}`; `:help` lists them"))
            }
        };
        self.history.push(text);
        step
    }

    fn refuse(&mut self, problem: &str) -> Step {
        let problem = problem.to_owned();
        self.driver
            .conclude::<()>(Err(failure(Kind::WrongCommand { problem })));
        Ok(())
    }

    fn compile(&mut self, origin: &Origin, text: &[u8]) -> Option<Compiled> {
        let compiled = self
            .driver
            .session
            .compile(origin, text, Goal::Entry(&self.scope));
        self.driver.conclude(compiled)
    }

    fn load(&mut self, file: &Path) -> Step {
        let with_extension = file.with_extension("v");
        let file = if file.is_file() || !with_extension.is_file() {
            file
        } else {
            &with_extension
        };
        if file.extension().is_some_and(|extension| extension == "vl") {
            return self.handle(format!("import {:?}", file.display().to_string()));
        }
        let origin = self.driver.session.host.origin(file);
        self.driver
            .conclude(read(file))
            .map_or(Ok(()), |text| self.enter(&origin, &text))
    }

    fn enter(&mut self, origin: &Origin, text: &[u8]) -> Step {
        let Some(compiled) = self.compile(origin, text) else {
            return Ok(());
        };
        let (Some(id), Some(linked)) = (
            compiled.id,
            self.driver.session.link(&compiled, &self.retained),
        ) else {
            return Ok(());
        };
        self.machine.interrupter().cancel();
        let numbers = match running(|| self.machine.resume(&linked.program, &linked.imports)) {
            Ok(numbers) => numbers,
            Err(error) => return self.failed(error),
        };
        self.retained.remember(&linked, &numbers);
        self.scope.push(id.into());
        self.scope.extend(compiled.qualified);
        match compiled.program_type {
            Some(ty) => {
                let result = numbers[linked.program.result.index()];
                running(|| self.machine.print(result, &format!(" : {ty}\n")))
                    .or_else(|error| self.failed(error))
            }
            None => self
                .driver
                .session
                .entries(&[id])
                .iter()
                .filter(|entry| entry.home == id)
                .try_for_each(|entry| self.say(&entry.signature)),
        }
    }

    /// What is in scope.
    fn listed(&mut self, with_prelude: bool) -> Vec<Entry> {
        let session = &mut self.driver.session;
        let implicit = session
            .implicit()
            .iter()
            .filter(|_| with_prelude)
            .filter_map(|path| session.import(&Origin::default(), path).ok());
        let unprefixed = self.scope.iter().filter(|opened| opened.prefix.is_none());
        let plain: Vec<LibraryId> = implicit
            .chain(unprefixed.map(|opened| opened.library))
            .collect();
        let mut entries = session.entries(&plain);
        for opened in &self.scope {
            let Some(prefix) = &opened.prefix else {
                continue;
            };
            let members = session.entries(&[opened.library]).into_iter();
            let members = members.filter(|entry| entry.fixity.is_none());
            entries.extend(members.map(|entry| with_prefix(entry, prefix)));
        }
        entries
    }

    fn names(&mut self) -> Vec<String> {
        self.listed(true)
            .into_iter()
            .filter(|entry| entry.kind != EntryKind::Instance)
            .flat_map(|entry| {
                let fields = entry
                    .fields
                    .iter()
                    .map(|path| format!("{}{path}", entry.names[0]));
                fields.chain(entry.names.clone()).collect::<Vec<_>>()
            })
            .collect()
    }
}

fn with_prefix(mut entry: Entry, prefix: &str) -> Entry {
    let keywords = [
        "type alias ",
        "type opaque ",
        "type trait ",
        "type instance ",
        "type ",
    ]
    .into_iter()
    .find(|words| entry.signature.starts_with(words));
    entry
        .signature
        .insert_str(keywords.map_or(0, str::len), &format!("{prefix}."));
    for name in &mut entry.names {
        *name = format!("{prefix}.{name}");
    }
    entry
}
