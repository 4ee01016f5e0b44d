//! `vc test`. A file is loaded once, on a machine of its own, and each test is then compiled and run as the
//! REPL does an entry. So a test that fails, even at a limit, leaves the machine fit for the next.

mod difference;
mod examples;
mod failure;

use crate::arguments::TestOptions;
use crate::driver::{Driver, failure, print, read, report};
use crate::files::Naming;
use crate::sources;
use failure::Written;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use vc_compiler::{Compiled, Goal, Kind, Opened, Origin, Retained, Source};
use vvm::command::{BAD_FILE, running};
use vvm::{Machine, RuntimeError};

/// The name in traces of the code that calls a test.
const CALLER: &str = "<test>";

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    /// Whether something could not be read, compiled or printed.
    has_error: bool,
}

/// Gives the exit status.
pub fn run(options: &TestOptions) -> u8 {
    let ((files, mut errors), mut tally) = (sources::expand(&options.paths), Tally::default());
    for file in files {
        let bundled = sources::bundled(&file);
        match bundled.map_or_else(|| read(&file), |source| Ok(source.1.into())) {
            Ok(bytes) => test_file(options, &mut tally, &file, &bytes, bundled.is_some()),
            Err(error) => errors.extend(error),
        }
    }
    if tally.passed + tally.failed == 0 && !tally.has_error && errors.is_empty() {
        errors = failure(match options.filter.clone() {
            Some(filter) => Kind::NoSuchTests { filter },
            None => Kind::NoTests,
        });
    }
    report(&errors, options.compiling.message_format);
    let summary = print(format!(
        "{} passed, {} failed\n",
        tally.passed, tally.failed
    ));
    let summary = summary.map_err(|errors| report(&errors, options.compiling.message_format));
    if tally.failed > 0 || tally.has_error || !errors.is_empty() || summary.is_err() {
        BAD_FILE
    } else {
        0
    }
}

fn test_file(
    options: &TestOptions,
    tally: &mut Tally,
    file: &Path,
    bytes: &[u8],
    is_bundled: bool,
) {
    let source = Source::decode("", bytes);
    if file.as_os_str().as_encoded_bytes().ends_with(b"_test.v") {
        Runner::new(options, tally, file).functions(bytes, &source);
    }
    let examples = examples::find(&source.text);
    if !examples.is_empty() {
        // Only a program's declarations are run. A bundled library's examples import it themselves.
        let end = vc_compiler::result_start(&source).unwrap_or(source.text.len());
        Runner::new(options, tally, file)
            .examples(if is_bundled { "" } else { &source.text[..end] }, examples);
    }
}

/// The line that defines a function, from 1.
fn line_of(function: &str, source: &str) -> usize {
    let found = source
        .lines()
        .position(|line| examples::declared(line) == Some(function));
    1 + found.unwrap_or(0)
}

struct Runner<'r> {
    options: &'r TestOptions,
    tally: &'r mut Tally,
    origin: Origin,
    driver: Driver,
    machine: Machine<'static>,
    retained: Retained,
    written: Written,
}

impl<'r> Runner<'r> {
    fn new(options: &'r TestOptions, tally: &'r mut Tally, file: &Path) -> Self {
        let (driver, written) = (
            Driver::new(&options.compiling, Naming::AsGiven),
            Written::default(),
        );
        Self {
            options,
            tally,
            origin: driver.session.host.origin(file),
            driver,
            machine: options.running.machine(written.clone(), written.clone()),
            retained: Retained::default(),
            written,
        }
    }

    fn is_chosen(&self, name: &str) -> bool {
        self.options
            .filter
            .as_ref()
            .is_none_or(|filter| name.contains(filter))
    }

    fn compile(&mut self, text: &[u8], goal: Goal) -> Option<Compiled> {
        let compiled = self.driver.session.compile(&self.origin, text, goal);
        self.tally.has_error |= compiled.is_err();
        self.driver.conclude(compiled)
    }

    fn execute(&mut self, compiled: &Compiled) -> Result<(), RuntimeError> {
        let Some(linked) = self.driver.session.link(compiled, &self.retained) else {
            return Ok(());
        };
        let (interrupter, timeout) = (self.machine.interrupter(), self.options.timeout);
        interrupter.cancel();
        let numbers = std::thread::scope(|scope| {
            let (_while_running, ended) = mpsc::channel::<()>();
            if let Some(timeout) = timeout {
                scope.spawn(move || {
                    if ended.recv_timeout(timeout) == Err(RecvTimeoutError::Timeout) {
                        interrupter.interrupt();
                    }
                });
            }
            running(|| self.machine.resume(&linked.program, &linked.imports))
        })?;
        self.retained.remember(&linked, &numbers);
        Ok(())
    }

    fn fail(&mut self, name: &str, reason: &str) {
        self.tally.failed += 1;
        let printed = print(failure::describe(
            &self.origin.shown,
            name,
            reason,
            &self.written.take(),
        ));
        self.tally.has_error |= self.driver.conclude(printed).is_none();
    }

    fn record(&mut self, name: &str, line: usize, outcome: Result<(), RuntimeError>) {
        match outcome {
            Ok(()) => self.tally.passed += 1,
            Err(error) => self.fail_by(name, line, &error),
        }
        self.written.take();
    }

    fn fail_by(&mut self, name: &str, line: usize, error: &RuntimeError) {
        let start = format!("{}:{line}", self.origin.shown);
        self.fail(name, &failure::reason(error, self.options.timeout, &start));
    }

    /// Runs the declarations of the file, and gives whether its tests can follow.
    fn load(&mut self, compiled: &Compiled) -> bool {
        let outcome = self.execute(compiled);
        if let Err(error) = &outcome {
            self.fail_by("its declarations", 1, error);
        }
        self.written.take();
        outcome.is_ok()
    }

    fn functions(&mut self, bytes: &[u8], source: &Source) -> Option<()> {
        let compiled = self.compile(bytes, Goal::Import)?;
        let (library, mut names) = (compiled.id?, Vec::new());
        for mut entry in self.driver.session.entries(&[library]) {
            let name = entry.names.swap_remove(0);
            if entry.home == library
                && entry.is_function
                && name.starts_with("test")
                && self.is_chosen(&name)
            {
                names.push((name, entry.signature));
            }
        }
        (!names.is_empty() && self.load(&compiled)).then_some(())?;
        let (scope, caller) = (
            [library.into()],
            self.driver.session.host.origin(Path::new(CALLER)),
        );
        for (name, signature) in names {
            match self.driver.session.compile(
                &caller,
                format!("let _ = {name} ()").as_bytes(),
                Goal::Entry(&scope),
            ) {
                Ok(call) => {
                    let outcome = self.execute(&call);
                    self.record(&name, line_of(&name, &source.text), outcome);
                }
                Err(_) => self.fail(
                    &name,
                    &format!("a test must take `()`, but this is `{signature}`"),
                ),
            }
        }
        Some(())
    }

    fn examples(&mut self, declarations: &str, mut examples: Vec<examples::Example>) -> Option<()> {
        examples.retain(|example| self.is_chosen(&example.name));
        examples.first()?;
        let checks = self.driver.session.import(&self.origin, "std/test");
        let mut scope: Vec<Opened> = vec![self.driver.conclude(checks)?.into()];
        let compiled = self.compile(declarations.as_bytes(), Goal::Entry(&[]))?;
        self.load(&compiled).then_some(())?;
        scope.push(compiled.id?.into());
        scope.extend(compiled.qualified);
        for example in examples {
            match self.example(&example.statements, scope.clone()) {
                Some(outcome) => self.record(&example.name, example.line, outcome),
                None => self.fail(&example.name, "it does not compile"),
            }
        }
        Some(())
    }

    fn example(
        &mut self,
        statements: &[String],
        mut scope: Vec<Opened>,
    ) -> Option<Result<(), RuntimeError>> {
        for statement in statements {
            let compiled = self.compile(statement.as_bytes(), Goal::Entry(&scope))?;
            if let Err(error) = self.execute(&compiled) {
                return Some(Err(error));
            }
            scope.push(compiled.id?.into());
            scope.extend(compiled.qualified);
        }
        Some(Ok(()))
    }
}
