//! The compiler's front door: compiles files, loading each library that they import once.

mod describe;
mod fit;
mod import;

pub use describe::{Entry, EntryKind};

use crate::back::link::{self, Linked, Retained};
use crate::base::depth::deeper;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{Source, Span};
use crate::front::syntax::{self, Tokens};
use crate::front::types::{Printer, is_io, is_io_int};
use crate::library::loaded::{Libraries, LibraryId, Standing};
use crate::library::unit::Unit;
use crate::pipeline::{self, Generated, Timings};
use bumpalo::Bump;
use bytecode_spec::{Digest, Ending, FileKind, GlobalId};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

/// The bundled library that holds what `--pure` keeps.
pub const BUILTIN: &str = "std/builtin";
pub const PRELUDE: &str = "std/prelude";

/// Where a source or library comes from.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// The same for every spelling of its path. Its imports are looked for beside it.
    pub identity: PathBuf,
    /// Its name in the compiler's messages.
    pub shown: String,
    /// The name of its source in run-time errors.
    pub recorded: String,
}

/// The files behind an import; there is at least one.
pub struct Located {
    pub origin: Origin,
    pub source: Option<PathBuf>,
    pub compiled: Option<PathBuf>,
}

/// All of the outside world that the compiler sees. Only the bundled libraries are required.
pub trait Host {
    /// The path and the `.vl` of each bundled library.
    fn bundled(&self) -> &[(&str, &[u8])];

    /// Finds an import. A failure gives hints, and the paths of libraries near where it looked.
    fn locate(
        &mut self,
        _importer: &Origin,
        _path: &str,
    ) -> Result<Located, (Vec<String>, Vec<String>)> {
        Err((
            vec!["only the libraries under `std/` can be imported here".to_owned()],
            Vec::new(),
        ))
    }

    /// Reads a file that [`Self::locate`] named. A failure gives the reason.
    fn read(&mut self, _file: &Path) -> Result<Vec<u8>, String> {
        Err("files cannot be read here".to_owned())
    }

    fn cached(&mut self, _key: &Digest) -> Option<Vec<u8>> {
        None
    }

    fn cache(&mut self, _key: &Digest, _library: &[u8]) {}

    /// Hears of each imported library, and whether it had to be compiled.
    fn imported(&mut self, _shown: &str, _compiled: bool) {}
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Leaves the prelude out.
    pub pure: bool,
    pub optimise: bool,
}

/// What a file is compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal<'a> {
    /// Errors and warnings only.
    Check,
    /// A program's type without its code, or a library.
    Describe,
    Program,
    Library,
    /// Whichever of those two the file is.
    Either,
    /// A library of the toolchain, which may use primitives.
    Bundled,
    /// An entry of the REPL, after those that are listed (each perhaps under a prefix).
    Entry(&'a [(LibraryId, Option<String>)]),
}

pub struct Compiled {
    /// Absent when no code was asked for.
    pub id: Option<LibraryId>,
    pub is_program: bool,
    /// A program's type, if the goal was to describe it or to enter it.
    pub program_type: Option<String>,
    /// What the top level imports under a prefix.
    pub qualified: Vec<(LibraryId, Option<String>)>,
    result: Option<GlobalId>,
    ending: Ending,
}

type Failure = Vec<Diagnostic>;

pub struct Session<H> {
    pub host: H,
    /// Those of every file compiled so far.
    pub warnings: Vec<Diagnostic>,
    options: Options,
    timings: Timings,
    libraries: Libraries,
    /// For each library, a hash of its source and of all that it imports today.
    fingerprints: FxHashMap<LibraryId, Digest>,
    bundled: FxHashMap<String, LibraryId>,
    /// The libraries by identity: those checked against their files during this compilation, and all.
    current: FxHashMap<PathBuf, LibraryId>,
    earlier: FxHashMap<PathBuf, LibraryId>,
    /// The chain of imports being loaded.
    importing: Vec<Origin>,
}

/// A file that has been cut into tokens, and whose imports are loaded.
struct Prepared<'a> {
    arena: &'a Bump,
    source: &'a Arc<Source>,
    tokens: Tokens<'a>,
    dependencies: Vec<(&'a str, LibraryId)>,
    /// How many of the dependencies are in scope without an import.
    implicit: usize,
    source_hash: Digest,
    inputs: Digest,
}

fn within(source: &Arc<Source>, mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics
        .iter_mut()
        .for_each(|diagnostic| _ = diagnostic.source.get_or_insert_with(|| source.clone()));
    diagnostics
}

impl<H: Host> Session<H> {
    pub fn new(host: H, options: Options) -> Self {
        Self {
            host,
            warnings: Vec::new(),
            options,
            timings: Timings::default(),
            libraries: Libraries::default(),
            fingerprints: FxHashMap::default(),
            bundled: FxHashMap::default(),
            current: FxHashMap::default(),
            earlier: FxHashMap::default(),
            importing: Vec::new(),
        }
    }

    /// The time spent in each phase since the last call.
    pub fn take_timings(&mut self) -> Vec<(&'static str, Duration)> {
        std::mem::take(&mut self.timings.0)
    }

    /// Compiles the contents of a source file. Libraries that changed since an earlier call are read again.
    pub fn compile(
        &mut self,
        origin: &Origin,
        bytes: &[u8],
        goal: Goal,
    ) -> Result<Compiled, Vec<Diagnostic>> {
        self.current.clear();
        self.importing = vec![origin.clone()];
        let (source, arena) = (decode(origin, bytes)?, Bump::new());
        deeper(|| {
            let prepared = self.prepare(origin, &source, &arena)?;
            self.build(origin, prepared, goal)
        })
    }

    /// Makes a runnable program, or for a library one that only runs its effects.
    pub fn link(&mut self, compiled: &Compiled, retained: &Retained) -> Option<Linked> {
        let main = compiled.id?;
        Some(self.timings.time("link", || {
            link::link(
                &self.libraries,
                main,
                compiled.result,
                compiled.ending,
                retained,
            )
        }))
    }

    pub fn library(&self, id: LibraryId) -> &bytecode_spec::Library {
        &self.libraries[id].library
    }

    /// What is in scope in every file.
    pub fn implicit(&self) -> &'static [&'static str] {
        if self.options.pure {
            &[BUILTIN]
        } else {
            &[BUILTIN, PRELUDE]
        }
    }

    fn prepare<'a>(
        &mut self,
        origin: &Origin,
        source: &'a Arc<Source>,
        arena: &'a Bump,
    ) -> Result<Prepared<'a>, Failure> {
        let tokens = self
            .timings
            .time("parse", || syntax::tokenise(source, arena))
            .map_err(|error| within(source, vec![error]))?;
        // A bundled library has in scope only those that were built before it.
        let implicit = self
            .implicit()
            .iter()
            .filter(|&&path| self.host.bundled().iter().any(|each| each.0 == path));
        let implicit: Vec<(&str, Span)> = implicit.map(|&path| (path, Span::NONE)).collect();
        let (mut dependencies, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        for (path, span) in implicit
            .iter()
            .copied()
            .chain(tokens.imports())
            .filter(|import| seen.insert(import.0))
        {
            let library = self.import(origin, path).map_err(|errors| {
                let place = |error: Diagnostic| {
                    if error.source.is_none() {
                        error.label(span, "imported here")
                    } else {
                        error
                    }
                };
                within(source, errors.into_iter().map(place).collect())
            })?;
            dependencies.push((path, library));
        }
        let source_hash = source.hash();
        let inputs = self.fingerprint(
            &source_hash,
            dependencies.iter().map(|dependency| dependency.1),
        );
        Ok(Prepared {
            arena,
            source,
            tokens,
            dependencies,
            implicit: implicit.len(),
            source_hash,
            inputs,
        })
    }

    fn fingerprint(
        &self,
        source: &Digest,
        dependencies: impl Iterator<Item = LibraryId>,
    ) -> Digest {
        let mut hasher = blake3::Hasher::new();
        hasher.update(source);
        dependencies
            .filter_map(|dependency| self.fingerprints.get(&dependency))
            .for_each(|each| _ = hasher.update(each));
        *hasher.finalize().as_bytes()
    }

    fn build(
        &mut self,
        origin: &Origin,
        prepared: Prepared,
        goal: Goal,
    ) -> Result<Compiled, Failure> {
        let Prepared {
            arena,
            source,
            tokens,
            dependencies,
            implicit,
            source_hash,
            inputs,
        } = prepared;
        let file = self
            .timings
            .time("parse", || tokens.parse(source, arena))
            .map_err(|error| within(source, vec![error]))?;
        drop(tokens);
        let is_program = file.result.is_some();
        let mut opened: Vec<_> = dependencies[..implicit]
            .iter()
            .map(|dependency| (dependency.1, None))
            .collect();
        let is_entry = matches!(goal, Goal::Entry(_));
        if let Goal::Entry(earlier) = goal {
            opened.extend_from_slice(earlier);
        }
        let unit = Unit {
            arena,
            source,
            name: if is_program || is_entry || goal == Goal::Bundled {
                &origin.recorded
            } else {
                origin.recorded.rsplit('/').next().unwrap_or("")
            },
            libraries: &self.libraries,
            id: self.libraries.next_id(),
            opened: &opened,
            imports: dependencies.iter().copied().collect(),
            dependencies,
            range: self
                .bundled
                .get(BUILTIN)
                .and_then(|&builtin| self.libraries.own_value(builtin, "_range")),
            is_bundled: goal == Goal::Bundled,
            is_portable: !is_program && !is_entry,
            keeps_private: is_entry || (goal == Goal::Bundled && implicit == 0),
            exports: !is_program || is_entry,
            optimises: self.options.optimise,
        };
        let mut checked = pipeline::check(&unit, file, &mut self.timings)
            .map_err(|errors| within(source, import::suggest_imports(&self.host, errors)))?;
        if let Some(error) = wrong_sort(source, &file, goal) {
            return Err(within(source, vec![error]));
        }
        self.warnings
            .extend(within(source, std::mem::take(&mut checked.warnings)));
        let graph = checked
            .typing
            .result
            .map(|result| checked.typing.store.graph(&[result], &[]));
        let type_name = |declared| checked.resolved.type_name(&unit, declared);
        let mut compiled = Compiled {
            id: None,
            is_program,
            program_type: graph
                .as_ref()
                .filter(|_| is_entry || goal == Goal::Describe)
                .map(|graph| Printer::new(graph, &type_name).scheme()),
            qualified: checked
                .resolved
                .qualified
                .iter()
                .map(|&(path, prefix)| (unit.imports[path], Some(prefix.to_owned())))
                .collect(),
            result: None,
            ending: match &graph {
                Some(graph) if is_io_int(graph) => Ending::ExitStatus,
                Some(graph) if !is_io(graph) => Ending::Print,
                _ => Ending::Discard,
            },
        };
        if goal == Goal::Check || (goal == Goal::Describe && is_program) {
            return Ok(compiled);
        }
        let Generated {
            mut library,
            links,
            result,
        } = pipeline::generate(&unit, &mut checked, &mut self.timings);
        drop(checked);
        (library.source, library.inputs) = (source_hash, inputs);
        let id = self.libraries.add(
            library,
            links,
            origin.recorded.clone(),
            if is_entry {
                Standing::Entry
            } else {
                Standing::User
            },
        );
        self.fingerprints.insert(id, inputs);
        (compiled.id, compiled.result) = (Some(id), result);
        Ok(compiled)
    }
}

fn decode(origin: &Origin, bytes: &[u8]) -> Result<Arc<Source>, Failure> {
    let remedy = match FileKind::of(bytes) {
        Some(kind @ FileKind::Program) => format!("it is a {kind}, not source; run it with `vvm`"),
        Some(kind @ FileKind::Library) => {
            format!("it is a {kind}, not source; `import` it, or list it with `vc type`")
        }
        None if bytes.len() > 1 << 28 => "it is larger than the limit of 256 MiB".to_owned(),
        None => return Ok(Arc::new(Source::decode(&origin.shown, bytes))),
    };
    Err(vec![Diagnostic::new(format!(
        "cannot compile {}: {remedy}",
        origin.shown
    ))])
}

fn wrong_sort(source: &Source, file: &syntax::tree::File, goal: Goal) -> Option<Diagnostic> {
    match (goal, file.result) {
        (Goal::Library | Goal::Bundled, Some(result)) => Some(
            Diagnostic::at(result.span, format!("{} is a program, not a library", source.name))
                .hint("a library holds only declarations, and only a library can be imported; remove this final expression"),
        ),
        (Goal::Program, None) => {
            let end = file.declarations.last().map_or(0, |last| last.span.end);
            let what = if file.declarations.is_empty() { "is empty" } else { "is a library" };
            let error = Diagnostic::at(Span { start: end, end }, format!("{} {what}, so there is no program to run", source.name));
            Some(error.hint("a program ends with an expression, after the `;` of its last declaration"))
        }
        _ => None,
    }
}
