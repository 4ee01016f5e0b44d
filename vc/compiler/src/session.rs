//! The compiler's front door: compiles files, loading each library that they import once.

pub mod describe;
mod fit;
mod host;
mod import;
pub mod suggest;

pub use describe::{Entry, EntryKind};
pub use host::{Host, Located, NotFound, Origin};

use crate::back::link::{self, Linked, Retained, Roots};
use crate::base::alarm::Alarm;
use crate::base::depth::deeper;
use crate::base::diagnostic::{Advice, Diagnostic, Kind, Note, Refusal};
use crate::base::source::{Source, Span};
use crate::front::syntax::tree::File;
use crate::front::syntax::{self, Tokens};
use crate::front::types::{Printer, is_io, is_io_int};
use crate::library::loaded::{ExportRef, Libraries, LibraryId, Standing};
use crate::library::unit::{Detail, Import, Opened, Purpose, Unit};
use crate::pipeline::{self, Checked, Timings};
use bumpalo::Bump;
use bytecode_spec::{Digest, Ending, FileKind, GlobalId};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

/// The bundled library that holds what `--pure` keeps.
pub const BUILTIN: &str = "std/builtin";
pub const PRELUDE: &str = "std/prelude";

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
    /// A library for the cache, which serves only with the dependencies that it has now.
    Import,
    /// A library that is linked at once, for a host to look its values up.
    Script,
    /// A library of the toolchain, which may use primitives.
    Bundled,
    /// An entry of the REPL, with these in scope.
    Entry(&'a [Opened]),
}

impl Goal<'_> {
    fn detail(self) -> Detail {
        match self {
            Self::Check => Detail::Lints,
            _ => Detail::None,
        }
    }
}

pub struct Compiled {
    /// Absent when no code was asked for.
    pub id: Option<LibraryId>,
    pub is_program: bool,
    /// A program's type, if the goal was to describe it or to enter it.
    pub program_type: Option<String>,
    /// What the top level imports under a prefix.
    pub qualified: Vec<Opened>,
    result: Option<GlobalId>,
    ending: Ending,
    is_script: bool,
}

type Failure = Vec<Diagnostic>;

pub struct Session<H> {
    pub host: H,
    /// Those of every file compiled so far.
    pub warnings: Vec<Diagnostic>,
    /// Once it has fired, compiling soon ends with an error.
    pub alarm: Alarm,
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
    /// Whether the goal is [`Goal::Check`], which wants the warnings of every imported source too.
    is_checking: bool,
}

/// A file that has been cut into tokens, and whose imports are loaded.
#[derive(Clone)]
struct Prepared<'a> {
    arena: &'a Bump,
    source: &'a Arc<Source>,
    tokens: Tokens<'a>,
    dependencies: Vec<Import<'a>>,
    /// How many of the dependencies are in scope without an import.
    implicit: usize,
    source_hash: Digest,
    inputs: Digest,
}

pub fn within(source: &Arc<Source>, mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    for diagnostic in &mut diagnostics {
        diagnostic.source.get_or_insert_with(|| source.clone());
    }
    diagnostics
}

impl<H: Host> Session<H> {
    pub fn new(host: H, options: Options) -> Self {
        Self {
            host,
            warnings: Vec::new(),
            alarm: Alarm::default(),
            options,
            timings: Timings::default(),
            libraries: Libraries::default(),
            fingerprints: FxHashMap::default(),
            bundled: FxHashMap::default(),
            current: FxHashMap::default(),
            earlier: FxHashMap::default(),
            importing: Vec::new(),
            is_checking: false,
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
        self.start(origin);
        self.is_checking = goal == Goal::Check;
        let (source, arena) = (decode(origin, bytes)?, Bump::new());
        deeper(|| {
            let prepared = self.prepare(origin, &source, &arena)?;
            self.build(origin, prepared, goal)
        })
    }

    /// Makes a runnable program, or for a library one that only runs its effects.
    pub fn link(&mut self, compiled: &Compiled, retained: &Retained) -> Option<Linked> {
        let (libraries, main) = (&self.libraries, compiled.id?);
        let roots = Roots {
            main,
            result: compiled.result,
            ending: compiled.ending,
            is_script: compiled.is_script,
        };
        Some(
            self.timings
                .time("link", || link::link(libraries, roots, retained)),
        )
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

    /// Forgets which libraries are known to be current.
    pub(crate) fn start(&mut self, origin: &Origin) {
        self.current.clear();
        self.importing = vec![origin.clone()];
    }

    /// What a file imports, each once. First come those that it need not name, which have no place.
    pub(crate) fn import_paths<'a>(&self, tokens: &Tokens<'a>) -> Vec<(&'a str, Span)> {
        // A bundled library has in scope only those that were built before it.
        let is_built = |path: &&&str| self.host.bundled().iter().any(|each| each.0 == **path);
        let implicit = self
            .implicit()
            .iter()
            .filter(is_built)
            .map(|&path| (path, Span::NONE));
        let mut seen = rustc_hash::FxHashSet::default();
        implicit
            .chain(tokens.imports())
            .filter(|import| seen.insert(import.0))
            .collect()
    }

    pub(crate) fn bundled_paths(&self) -> impl Iterator<Item = (&str, LibraryId)> {
        self.bundled.iter().map(|(path, &id)| (path.as_str(), id))
    }

    pub(crate) fn file_paths(&self) -> impl Iterator<Item = (&Path, LibraryId)> {
        self.current.iter().map(|(path, &id)| (path.as_path(), id))
    }

    pub(crate) fn into_parts(self) -> (H, Libraries) {
        (self.host, self.libraries)
    }

    fn prepare<'a>(
        &mut self,
        origin: &Origin,
        source: &'a Arc<Source>,
        arena: &'a Bump,
    ) -> Result<Prepared<'a>, Failure> {
        let tokens = self
            .timings
            .time("parse", || syntax::tokenise(source, arena));
        let paths = self.import_paths(&tokens);
        let implicit = paths.iter().filter(|path| path.1 == Span::NONE).count();
        let mut dependencies = Vec::new();
        for (path, span) in paths {
            let library = self.import(origin, path).map_err(|errors| {
                let place = |error: Diagnostic| {
                    if error.source.is_none() {
                        error.note(span, Note::Imported)
                    } else {
                        error
                    }
                };
                within(source, errors.into_iter().map(place).collect())
            })?;
            dependencies.push(Import { path, library });
        }
        let source_hash = source.hash();
        let inputs = self.fingerprint(
            &source_hash,
            dependencies.iter().map(|import| import.library),
        );
        Ok(Prepared {
            arena,
            source,
            tokens,
            dependencies,
            implicit,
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
        for each in dependencies.filter_map(|dependency| self.fingerprints.get(&dependency)) {
            hasher.update(each);
        }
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
        let parsed = self.timings.time("parse", || tokens.parse(source, arena));
        let file = parsed.file;
        drop(tokens);

        let purpose = purpose(goal, &file, implicit);
        let opened = opened(&dependencies[..implicit], goal);
        let unit = Unit {
            arena,
            source,
            name: recorded_name(origin, purpose),
            libraries: &self.libraries,
            id: self.libraries.next_id(),
            opened: &opened,
            dependencies: &dependencies,
            range: self.range(),
            purpose,
            detail: goal.detail(),
            optimises: self.options.optimise,
            is_pinned: matches!(goal, Goal::Import | Goal::Script),
            alarm: &self.alarm,
        };

        self.alarm.check()?;
        let mut checked = pipeline::check(&unit, parsed, &mut self.timings);
        self.alarm.check()?;
        if !checked.errors.is_empty() {
            let errors = suggest::imports(&self.host, source, checked.errors);
            return Err(within(source, errors));
        }
        if let Some(error) = wrong_sort(source, &file, goal) {
            return Err(within(source, vec![error]));
        }
        let warnings = std::mem::take(&mut checked.warnings);
        // When checking, an import is checked apart, whether or not it has to be compiled.
        if !(self.is_checking && goal == Goal::Import) {
            self.warnings.extend(within(source, warnings));
        }
        let compiled = summarise(&unit, &mut checked, goal);
        if goal == Goal::Check || (goal == Goal::Describe && compiled.is_program) {
            return Ok(compiled);
        }

        let generated = pipeline::generate(&unit, &mut checked, &mut self.timings);
        drop(checked);
        self.alarm.check()?;
        let (mut library, links, result) = (generated.library, generated.links, generated.result);
        (library.source, library.inputs) = (source_hash, inputs);
        let standing = match purpose {
            Purpose::Entry => Standing::Entry,
            _ => Standing::User,
        };
        let id = self
            .libraries
            .add(library, links, origin.recorded.clone(), standing);
        self.fingerprints.insert(id, inputs);
        Ok(Compiled {
            id: Some(id),
            result,
            ..compiled
        })
    }

    /// The function behind `[a..b]`.
    pub(crate) fn range(&self) -> Option<ExportRef> {
        self.libraries
            .own_value(*self.bundled.get(BUILTIN)?, "_range")
    }
}

/// `implicit` is the number of libraries that the file has in scope without an import.
fn purpose(goal: Goal, file: &File, implicit: usize) -> Purpose {
    match goal {
        Goal::Entry(_) => Purpose::Entry,
        Goal::Bundled if implicit == 0 => Purpose::Builtin,
        Goal::Bundled => Purpose::Bundled,
        _ if file.result.is_some() => Purpose::Program,
        _ => Purpose::Library,
    }
}

fn opened(implicit: &[Import], goal: Goal) -> Vec<Opened> {
    let mut opened: Vec<Opened> = implicit
        .iter()
        .map(|import| import.library.into())
        .collect();
    if let Goal::Entry(earlier) = goal {
        opened.extend_from_slice(earlier);
    }
    opened
}

/// A library is the same wherever it lies, so it records no folder.
fn recorded_name(origin: &Origin, purpose: Purpose) -> &str {
    match origin.recorded.rsplit_once('/') {
        Some((_, file)) if purpose == Purpose::Library => file,
        _ => &origin.recorded,
    }
}

/// All that can be said of a file before it has code.
fn summarise<'a>(unit: &Unit<'a>, checked: &mut Checked<'a>, goal: Goal) -> Compiled {
    let Checked {
        resolved, typing, ..
    } = checked;
    let context = typing.result_context.clone();
    let graph = typing
        .result
        .map(|result| typing.scheme(result, &context, &[]));
    let type_name = |declared| resolved.type_name(unit, declared);
    let is_shown = matches!(goal, Goal::Entry(_) | Goal::Describe);
    let qualified = resolved.qualified.iter().filter_map(|&(path, prefix)| {
        Some(Opened {
            library: unit.imported(path)?,
            prefix: Some(prefix.to_owned()),
        })
    });
    Compiled {
        id: None,
        is_program: graph.is_some(),
        program_type: (graph.as_ref().filter(|_| is_shown))
            .map(|graph| Printer::new(graph, &type_name).scheme()),
        qualified: qualified.collect(),
        result: None,
        is_script: goal == Goal::Script,
        ending: match &graph {
            Some(graph) if is_io_int(graph) => Ending::ExitStatus,
            Some(graph) if !is_io(graph) => Ending::Print,
            _ => Ending::Discard,
        },
    }
}

pub fn decode(origin: &Origin, bytes: &[u8]) -> Result<Arc<Source>, Failure> {
    let reason = match FileKind::of(bytes) {
        Some(FileKind::Program) => Refusal::IsProgram,
        Some(FileKind::Library) => Refusal::IsLibrary,
        None if bytes.len() > 1 << 28 => Refusal::TooLarge,
        None => return Ok(Arc::new(Source::decode(&origin.shown, bytes))),
    };
    let file = origin.shown.clone();
    Err(vec![Diagnostic::new(Kind::NotSource { file, reason })])
}

fn wrong_sort(source: &Source, tree: &File, goal: Goal) -> Option<Diagnostic> {
    let file = source.name.clone();
    match (goal, tree.result) {
        (Goal::Library | Goal::Import | Goal::Script | Goal::Bundled, Some(result)) => Some(
            Diagnostic::at(result.span, Kind::NotALibrary { file }).hint(Advice::OnlyDeclarations),
        ),
        (Goal::Program, None) => {
            let last = tree.declarations.last();
            let end = last.map_or(Span::default(), |last| last.span.after());
            let is_empty = last.is_none();
            Some(
                Diagnostic::at(end, Kind::NotAProgram { file, is_empty })
                    .hint(Advice::FinalExpression),
            )
        }
        _ => None,
    }
}
