//! A compiler session over the file system, and how what comes of it is reported.

use crate::arguments::{CompileOptions, MessageFormat};
use crate::files::{Files, Naming};
use crate::json;
use std::io::ErrorKind;
use std::path::Path;
use vc::render;
use vc_compiler::{Diagnostic, Kind, Options, Refusal, Session};
use vvm::RuntimeError;
use vvm::command::{self, complain, read_named, reason, shown_name};

pub type Outcome<T = ()> = Result<T, Vec<Diagnostic>>;

pub fn failure(kind: Kind) -> Vec<Diagnostic> {
    vec![Diagnostic::new(kind)]
}

pub fn cannot_read(file: &Path, reason: String) -> Vec<Diagnostic> {
    let file = shown_name(file);
    failure(Kind::CannotRead { file, reason })
}

pub fn cannot_write(file: impl ToString, reason: Refusal) -> Vec<Diagnostic> {
    let file = file.to_string();
    failure(Kind::CannotWrite { file, reason })
}

pub fn by_system(error: &std::io::Error) -> Refusal {
    let reason = reason(error);
    Refusal::System { reason }
}

/// Writes to standard output. A reader that has left is no error.
pub fn print(text: impl AsRef<[u8]>) -> Outcome {
    match command::print(text.as_ref()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(cannot_write("the output", by_system(&error)))
        }
        _ => Ok(()),
    }
}

pub fn read(file: &Path) -> Outcome<Vec<u8>> {
    read_named(file).map_err(|error| cannot_read(file, reason(&error)))
}

pub fn report(diagnostics: &[Diagnostic], format: MessageFormat) {
    for diagnostic in diagnostics {
        complain(match format {
            MessageFormat::Human => render::text(diagnostic, command::uses_colour()) + "\n",
            MessageFormat::Json => json::diagnostic(diagnostic),
        });
    }
}

/// A session, and how to report what comes of it.
pub struct Driver {
    pub session: Session<Files>,
    options: CompileOptions,
}

impl Driver {
    pub fn new(options: &CompileOptions, naming: Naming) -> Self {
        let session = Session::new(
            Files::new(options, naming),
            Options {
                pure: options.pure,
                optimise: options.optimisation > 0,
            },
        );
        Self {
            session,
            options: options.clone(),
        }
    }

    /// Prints the warnings so far and any errors, and gives the value if there is one.
    pub fn conclude<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        self.session.host.cache.trim();
        report(
            &std::mem::take(&mut self.session.warnings),
            self.options.message_format,
        );
        for (phase, time) in self
            .session
            .take_timings()
            .iter()
            .filter(|_| self.options.showtime)
        {
            complain(format_args!(
                "{phase:<9}{:>10.3} ms",
                time.as_secs_f64() * 1000.0
            ));
        }
        outcome
            .map_err(|errors| report(&errors, self.options.message_format))
            .ok()
    }

    pub fn report_runtime_error(&self, error: &RuntimeError) {
        match self.options.message_format {
            MessageFormat::Human => command::print_runtime_error(error),
            MessageFormat::Json => complain(json::runtime_error(error)),
        }
    }
}
