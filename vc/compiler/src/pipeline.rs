//! The order of the phases for one file.

use crate::back::{codegen, interface};
use crate::base::diagnostic::{Diagnostic, MAX_DIAGNOSTICS};
use crate::base::source::Source;
use crate::front::resolve::Slips;
use crate::front::resolve::index::Index;
use crate::front::resolve::tree::Resolved;
use crate::front::syntax::Parsed;
use crate::front::{coverage, infer, resolve, syntax};
use crate::library::loaded::Links;
use crate::library::unit::Unit;
use crate::middle::core::Core;
use crate::middle::{lower, optimise};
use bytecode_spec::{GlobalId, Library};
use std::time::{Duration, Instant};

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
    pub index: Option<Index<'a>>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

pub struct Generated {
    pub library: Library,
    pub links: Links,
    /// The global that holds a program's value.
    pub result: Option<GlobalId>,
}

pub fn check<'a>(unit: &'a Unit<'a>, parsed: Parsed<'a>, timings: &mut Timings) -> Checked<'a> {
    let resolve::Outcome {
        resolved,
        mut errors,
        mut warnings,
        slips,
        index,
    } = timings.time("resolve", || resolve::resolve(unit, &parsed));
    let mut typing = timings.time("infer", || infer::infer(unit, &resolved, &mut errors));
    if errors.is_empty() && parsed.errors.is_empty() {
        warnings.append(&mut typing.warnings);
        warnings.extend(timings.time("coverage", || {
            coverage::check(&mut typing, unit.source, unit.alarm)
        }));
    }
    warnings.retain(|warning| !parsed.damage.explains(warning, unit.source, &parsed.file));
    warnings.sort_by_key(Diagnostic::span);
    warnings.truncate(MAX_DIAGNOSTICS);
    Checked {
        resolved,
        typing,
        index,
        errors: worth_reporting(unit.source, parsed, errors, slips),
        warnings,
    }
}

/// The errors of syntax, and then those of later phases that have no other cause.
fn worth_reporting(
    source: &Source,
    parsed: Parsed,
    mut errors: Vec<Diagnostic>,
    slips: Slips,
) -> Vec<Diagnostic> {
    errors.retain(|error| !parsed.damage.explains(error, source, &parsed.file));
    errors.sort_by_key(|error| error.span().start);
    if let Some(comment) = errors
        .first()
        .and_then(|first| syntax::foreign_comment(source, first.span()))
    {
        return vec![comment];
    }
    slips.explain_missing_semicolons(&mut errors);
    parsed
        .errors
        .into_iter()
        .chain(errors)
        .take(MAX_DIAGNOSTICS)
        .collect()
}

pub fn generate<'a>(
    unit: &'a Unit<'a>,
    checked: &mut Checked<'a>,
    timings: &mut Timings,
) -> Generated {
    let Checked {
        resolved, typing, ..
    } = checked;
    let exported = resolved.exported(unit);
    let mut core = Core::new(unit);
    let (mut program, fallible) = timings.time("lower", || {
        lower::lower(&mut core, resolved, typing, &exported)
    });
    if unit.optimises && !unit.alarm.has_fired() {
        program = timings.time("optimise", || optimise::optimise(&mut core, &program));
    }
    timings.time("generate", || {
        let globals = codegen::generate(&mut core, &program);
        let is_program = resolved.result.is_some();
        let inlining = if unit.optimises && unit.exports() {
            optimise::encode_unfoldings(&program, &globals.of_var)
        } else {
            Vec::new()
        };
        let values = globals.exports.iter().zip(fallible);
        let values = values.map(|(&global, may_fail)| interface::Placed { global, may_fail });
        let (mut library, links) = interface::write(core, resolved, typing, &exported, values);
        library.inlining = inlining;
        Generated {
            library,
            links,
            result: globals.exports.last().copied().filter(|_| is_program),
        }
    })
}
