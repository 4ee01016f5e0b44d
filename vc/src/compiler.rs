//! Compiling from memory, for hosts.

use crate::render;
use bytecode_spec::FileKind;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};
use vc_compiler::{
    Alarm, Compiled, Diagnostic, Goal, Host, Located, NotFound, Options, Origin, Retained, Session,
    Severity,
};
use vvm::Program;

/// An error or a warning about a source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// Whether compiling goes on in spite of it.
    pub is_warning: bool,
    /// What kind of problem it is, such as `unknown-name`. Unlike the wording, this never changes.
    pub code: String,
    /// One line that says what is wrong.
    pub message: String,
    /// The name of the source, its line and its column, counted from 1; if it has a place.
    pub place: Option<(String, u32, u32)>,
    /// The whole report, with the source line and hints, as the `vc` command prints it.
    pub report: String,
}

impl Problem {
    fn new(diagnostic: &Diagnostic) -> Self {
        let place = diagnostic
            .source
            .as_ref()
            .zip(diagnostic.marks.first())
            .map(|(source, mark)| {
                let (line, column) = source.position(mark.span.start);
                (source.name.clone(), line, column)
            });
        Self {
            is_warning: diagnostic.severity() == Severity::Warning,
            code: diagnostic.kind.code(),
            message: diagnostic.kind.to_string(),
            place,
            report: render::text(diagnostic, false),
        }
    }
}

/// Why a source did not compile. It prints as the reports of its problems.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CompileError {
    /// At least one error, in the order of the text.
    pub problems: Vec<Problem>,
}

impl CompileError {
    fn new(errors: Vec<Diagnostic>) -> Self {
        Self {
            problems: errors.iter().map(Problem::new).collect(),
        }
    }
}

impl std::fmt::Display for CompileError {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let reports: Vec<&str> = self
            .problems
            .iter()
            .map(|problem| problem.report.as_str())
            .collect();
        out.write_str(&reports.join("\n\n"))
    }
}

impl std::error::Error for CompileError {}

/// Compiles programs that may import `std/` and the libraries that it was given.
#[derive(Clone, Debug)]
pub struct Compiler {
    options: Options,
    libraries: BTreeMap<String, Vec<u8>>,
    max_time: Option<Duration>,
    stop: Option<Arc<AtomicBool>>,
}

impl Default for Compiler {
    fn default() -> Self {
        Self::new()
    }
}

impl Compiler {
    /// A compiler with the prelude and the optimiser.
    pub fn new() -> Self {
        Self {
            options: Options {
                pure: false,
                optimise: true,
            },
            libraries: BTreeMap::new(),
            max_time: None,
            stop: None,
        }
    }

    /// Leaves the prelude out, as `--pure` does.
    pub fn pure(mut self, pure: bool) -> Self {
        self.options.pure = pure;
        self
    }

    /// Turns the optimiser on or off.
    pub fn optimise(mut self, optimise: bool) -> Self {
        self.options.optimise = optimise;
        self
    }

    /// Makes `import "path"` mean this source, or these contents of a `.vl`, from any file.
    pub fn library(mut self, path: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.libraries.insert(path.to_owned(), contents.into());
        self
    }

    /// Ends each compilation that takes longer than this, with the problem `interrupted`.
    pub fn max_time(mut self, time: Duration) -> Self {
        self.max_time = Some(time);
        self
    }

    /// Ends compilations in the same way for as long as this flag is set, as another thread may do.
    pub fn interrupted_by(mut self, flag: Arc<AtomicBool>) -> Self {
        self.stop = Some(flag);
        self
    }

    /// Compiles a program. `name` stands for it in messages and traces.
    pub fn compile(&self, name: &str, source: impl AsRef<[u8]>) -> Result<Program, CompileError> {
        self.linked(name, source.as_ref(), Goal::Program)
    }

    /// Compiles a library together with all that it imports, for [`Machine::load`](vvm::Machine::load).
    pub fn compile_script(
        &self,
        name: &str,
        source: impl AsRef<[u8]>,
    ) -> Result<Program, CompileError> {
        self.linked(name, source.as_ref(), Goal::Script)
    }

    /// Compiles a library to the contents of a `.vl`.
    pub fn compile_library(
        &self,
        name: &str,
        source: impl AsRef<[u8]>,
    ) -> Result<Vec<u8>, CompileError> {
        let (session, compiled) = self.session_after(name, source.as_ref(), Goal::Library);
        let id = compiled.map_err(CompileError::new)?.id;
        Ok(id.map_or(Vec::new(), |id| session.library(id).to_bytes()))
    }

    /// The errors of a program or library or, if it has none, its warnings.
    pub fn check(&self, name: &str, source: impl AsRef<[u8]>) -> Vec<Problem> {
        let (session, compiled) = self.session_after(name, source.as_ref(), Goal::Check);
        let problems = compiled.err().unwrap_or(session.warnings);
        problems.iter().map(Problem::new).collect()
    }

    fn linked(&self, name: &str, source: &[u8], goal: Goal) -> Result<Program, CompileError> {
        let (mut session, compiled) = self.session_after(name, source, goal);
        compiled
            .and_then(|compiled| render::runnable(session.link(&compiled, &Retained::default())))
            .map_err(CompileError::new)
    }

    fn session_after(
        &self,
        name: &str,
        source: &[u8],
        goal: Goal,
    ) -> (Session<Supplied<'_>>, Result<Compiled, Vec<Diagnostic>>) {
        let mut session = Session::new(Supplied(&self.libraries), self.options);
        let deadline = self
            .max_time
            .and_then(|time| Instant::now().checked_add(time));
        session.alarm = Alarm::new(self.stop.clone(), deadline);
        let compiled = session.compile(&origin(name), source, goal);
        (session, compiled)
    }
}

fn origin(name: &str) -> Origin {
    Origin {
        identity: PathBuf::new(),
        shown: name.to_owned(),
        recorded: name.to_owned(),
    }
}

struct Supplied<'a>(&'a BTreeMap<String, Vec<u8>>);

impl Host for Supplied<'_> {
    fn bundled(&self) -> &[(&str, &[u8])] {
        v_stdlib::LIBRARIES
    }

    fn locate(&mut self, _: &Origin, path: &str) -> Result<Located, NotFound> {
        let contents = self.0.get(path).ok_or_else(|| NotFound {
            tried: Vec::new(),
            neighbours: self.0.keys().cloned().collect(),
        })?;
        let (file, is_compiled) = (PathBuf::from(path), FileKind::of(contents).is_some());
        let origin = Origin {
            identity: file.clone(),
            ..origin(path)
        };
        Ok(Located {
            origin,
            source: (!is_compiled).then(|| file.clone()),
            compiled: is_compiled.then_some(file),
        })
    }

    fn read(&mut self, file: &Path) -> Result<Vec<u8>, String> {
        Ok(file
            .to_str()
            .and_then(|path| self.0.get(path))
            .cloned()
            .unwrap_or_default())
    }
}
