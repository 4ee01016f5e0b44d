//! The machine-code tier. It compiles hot functions from the loader's steps, and keeps the interpreter's
//! frames, so that either can take over from the other at any step.
//!
//! | from | to | how |
//! |---|---|---|
//! | the interpreter | machine code | a gate, whose handler has been replaced; or a return to a stand-in |
//! | machine code | a slow path | a call, with every live value in its slot |
//! | machine code | the interpreter | an exit, when a guard fails; or a call or return, through a crossing |
//!
//! A step whose guards keep failing becomes *wary*: its function is compiled again, with a call of the
//! slow path in place of that exit.

#![allow(unsafe_code)]

mod compile;
mod crossings;
mod exit;
mod liveness;
mod operand;
mod ownership;
mod processor;
mod state;
mod version;

pub use crossings::crossings;

use crate::error::Cause;
use crate::interpreter::Loaded;
use crate::runtime::Vm;
use bytecode_spec::FunctionId;
use compile::{Subject, Wariness};
use exit::{Exit, Reason};
use rustc_hash::{FxHashMap, FxHashSet};
use version::Version;

/// Beyond this much machine code, the rest is interpreted.
const MAX_BYTES: usize = 64 << 20;
/// How many failed guards make a function's first version give way. Each later one takes twice as many.
const TOLERATED: u32 = 32;
/// After this many versions, every step is wary.
const MAX_VERSIONS: usize = 10;

#[derive(Default)]
pub struct Tier {
    modules: Vec<Loaded>,
    /// By their numbers in the profile.
    functions: FxHashMap<u32, Function>,
    exits: Vec<Exit>,
    bytes: usize,
}

#[derive(Default)]
struct Function {
    /// The last is in use. A frame may still wait for any of them.
    versions: Vec<Version>,
    wariness: Wariness,
    /// The number of the last version's first exit; the steps whose guards have failed in it, and how often.
    first_exit: usize,
    suspects: FxHashSet<usize>,
    failures: u32,
}

impl Tier {
    pub fn add(&mut self, module: Loaded) {
        if !module.numbers.is_empty() {
            self.modules.push(module);
        }
    }

    /// Drops all machine code, which holds addresses of one machine and values of one run.
    ///
    /// # Safety
    /// The interpreter's code must still exist, and there must be no frames.
    pub unsafe fn drop_code(&mut self) {
        for (_, function) in self.functions.drain() {
            for version in function.versions.into_iter().rev() {
                // SAFETY: the caller's promise, and the later versions are gone.
                unsafe { version.uninstall() };
            }
        }
        (self.exits, self.bytes) = (Vec::new(), 0);
    }

    /// Lets the interpreter go on where machine code has stopped. Gives the function, if it should be
    /// compiled again.
    pub fn take_exit(
        &mut self,
        vm: &mut Vm,
        number: u32,
        is_eager: bool,
    ) -> Result<Option<u32>, Cause> {
        let exit = &self.exits[number as usize - 1];
        exit.restore(vm)?;
        let function = self.functions.entry(exit.function).or_default();
        // For a step that is wary already, another version would be no better.
        let is_news = exit.reason == Reason::Guard && !function.wariness.steps.contains(&exit.step);
        if !is_news || number as usize <= function.first_exit {
            return Ok(None);
        }
        function.suspects.insert(exit.step);
        function.failures = function.failures.saturating_add(1);
        let versions = function.versions.len();
        let tolerated = if is_eager { 1 } else { TOLERATED } << (versions - 1);
        let gives_way = function.failures == tolerated && !function.wariness.is_total;
        function.wariness.is_total |= gives_way && versions >= MAX_VERSIONS;
        Ok(gives_way.then_some(exit.function))
    }

    /// Compiles a function, and gives whether it has. If not, the function runs as it did.
    pub fn compile(&mut self, vm: &mut Vm, number: u32, sabotage: Option<u64>) -> bool {
        vm.profile.patience[number as usize].set(u32::MAX);
        let function = self.functions.entry(number).or_default();
        let is_settled = !function.versions.is_empty() && function.failures == 0;
        if is_settled || self.bytes > MAX_BYTES || function.versions.len() > MAX_VERSIONS {
            return false;
        }
        function.wariness.steps.extend(function.suspects.drain());
        let after = self
            .modules
            .partition_point(|module| module.numbers[0].function <= number);
        let module = &self.modules[after - 1];
        let id = FunctionId(number - module.numbers[0].function);
        let subject = Subject {
            module,
            id,
            listing: module.listing(id),
            wariness: &function.wariness,
            first_exit: self.exits.len(),
            sabotage,
        };
        let Some((draft, exits)) = compile::compile(vm, &subject) else {
            return false;
        };
        let Ok(version) = draft.install() else {
            // The system refuses executable memory, and asking again would only waste time.
            self.bytes = usize::MAX;
            return false;
        };
        if let Some(earlier) = function.versions.last_mut() {
            earlier.retire();
        }
        self.bytes += version.bytes() + exits.iter().map(Exit::bytes).sum::<usize>();
        (function.first_exit, function.failures) = (self.exits.len(), 0);
        function.versions.push(version);
        self.exits.extend(exits);
        true
    }
}
