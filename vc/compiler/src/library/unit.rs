//! One file on its way through the compiler: what every phase may read, and the order of the phases.

use crate::diagnostic::{Diagnostic, MAX_DIAGNOSTICS};
use crate::libraries::{ExportRef, Libraries, LibraryId, Links, TypeRef};
use crate::resolve::tree::{DataType, Resolved};
use crate::source::Source;
use crate::syntax::tree::File;
use crate::{codegen, core::Core, coverage, infer, interface, lower, optimise, resolve};
use bumpalo::Bump;
use bytecode_spec::{GlobalId, Library};
use rustc_hash::FxHashMap;
use std::time::{Duration, Instant};

pub struct Unit<'a> {
    pub arena: &'a Bump,
    pub source: &'a Source,
    /// The name of the source in run-time errors.
    pub name: &'a str,
    pub libraries: &'a Libraries,
    /// The id that the result will have.
    pub id: LibraryId,
    /// What is in scope from the start, each perhaps under a prefix.
    pub opened: &'a [(LibraryId, Option<String>)],
    /// Every library that it imports, with the path as spelled, in the order that they run.
    pub dependencies: Vec<(&'a str, LibraryId)>,
    pub imports: FxHashMap<&'a str, LibraryId>,
    /// The function behind `[a..b]`.
    pub range: Option<ExportRef>,
    pub is_bundled: bool,
    /// Whether the result may be stored and linked against later versions of its dependencies. It then
    /// relies on nothing but the names and types of their values, unless they are bundled.
    pub is_portable: bool,
    pub keeps_private: bool,
    /// Whether later files may use its declarations.
    pub exports: bool,
    pub optimises: bool,
}

/// The time spent in each phase.
#[derive(Default)]
pub struct Timings(pub Vec<(&'static str, Duration)>);

impl Timings {
    pub fn time<T>(&mut self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        match self.0.iter_mut().find(|entry| entry.0 == phase) {
            Some((_, total)) => *total += start.elapsed(),
            None => self.0.push((phase, start.elapsed())),
        }
        result
    }
}

pub struct Checked<'a> {
    pub resolved: Resolved<'a>,
    pub typing: infer::Typing<'a>,
    pub warnings: Vec<Diagnostic>,
}

pub struct Generated {
    pub library: Library,
    pub links: Links,
    /// The global that holds a program's value.
    pub result: Option<GlobalId>,
}

impl<'a> Unit<'a> {
    pub fn type_name(&self, own: &[&'a DataType<'a>], declared: TypeRef) -> &'a str {
        if declared.library == self.id {
            own[declared.index as usize].name
        } else {
            self.libraries.type_name(declared)
        }
    }

    /// Whether the code may depend on how a library's values are defined.
    pub fn sees_inside(&self, library: LibraryId) -> bool {
        !self.is_portable || self.libraries.is_bundled(library)
    }

    pub fn check(
        &'a self,
        file: File<'a>,
        timings: &mut Timings,
    ) -> Result<Checked<'a>, Vec<Diagnostic>> {
        let resolve::Outcome {
            resolved,
            mut errors,
            run_ons,
        } = timings.time("resolve", || resolve::resolve(self, file));
        let mut typing = timings.time("infer", || infer::infer(self, &resolved, &mut errors));
        if !errors.is_empty() {
            errors.sort_by_key(|error| error.span().start);
            resolve::explain_missing_semicolons(&mut errors, &run_ons);
            errors.truncate(MAX_DIAGNOSTICS);
            return Err(errors);
        }
        let warnings = timings.time("coverage", || coverage::check(&mut typing));
        Ok(Checked {
            resolved,
            typing,
            warnings,
        })
    }

    pub fn generate(&'a self, checked: &mut Checked<'a>, timings: &mut Timings) -> Generated {
        let Checked {
            resolved, typing, ..
        } = checked;
        let exported = interface::exported(self, resolved);
        let mut core = Core::new(self);
        let (mut program, fallible) = timings.time("lower", || {
            lower::lower(&mut core, resolved, typing, &exported)
        });
        if self.optimises {
            program = timings.time("optimise", || optimise::optimise(&mut core, &program));
        }
        timings.time("generate", || {
            let globals = codegen::generate(&mut core, &program);
            let is_program = resolved.result.is_some();
            let inlining = if self.optimises && self.exports {
                optimise::encode_unfoldings(&program, &globals)
            } else {
                Vec::new()
            };
            let values = globals.exports.iter().copied().zip(fallible);
            let (mut library, links) = interface::write(core, resolved, typing, &exported, values);
            library.inlining = inlining;
            Generated {
                library,
                links,
                result: globals.exports.last().copied().filter(|_| is_program),
            }
        })
    }
}
