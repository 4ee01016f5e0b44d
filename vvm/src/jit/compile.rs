//! Compiles one function, in a single pass over its steps.
//!
//! The [`State`] says where each live value is. A step first loads and checks what it needs, and changes
//! no slot's value before its last guard. So at every guard the interpreter can run the step from its start.

mod arrays;
mod branches;
mod calls;
mod data;
mod edges;
mod guards;
mod lists;
mod numbers;
mod owned;
mod text;
mod values;

use super::exit::{Exit, Reason};
use super::liveness::{Liveness, MAX_SLOTS};
use super::ownership::Ownership;
use super::processor::{Assembler, Label};
use super::state::{Held, State};
use super::version::{Draft, StandIn};
use crate::interpreter::{Listing, Loaded};
use crate::jit::processor::Assemble;
use crate::load::step::{Action, Step};
use crate::memory::{Code, Stack};
use crate::runtime::profile::Fact;
use crate::runtime::{Job, Vm};
use bytecode_spec::{FunctionId, Native};
use edges::Edge;
use rustc_hash::{FxHashMap, FxHashSet};

/// A function with more steps is not compiled; each arm of a switch counts as one.
const MAX_STEPS: usize = 20_000;
/// Nor is one whose steps times its slots are more, since each guard describes the whole frame.
const MAX_AREA: usize = 500_000;
const _: () = assert!(MAX_SLOTS <= Stack::LASTING_ROOM);

/// The steps whose guards have failed.
#[derive(Default)]
pub struct Wariness {
    pub steps: FxHashSet<usize>,
    pub is_total: bool,
}

pub struct Subject<'a> {
    pub module: &'a Loaded,
    pub id: FunctionId,
    pub listing: Listing,
    pub wariness: &'a Wariness,
    /// How many exits earlier code has.
    pub first_exit: usize,
    pub sabotage: Option<u64>,
}

/// Code that seldom runs, and is put after the rest.
type Cold<'a, 'io> = Box<dyn FnOnce(&mut Compiler<'a, 'io>) + 'a>;

struct Compiler<'a, 'io> {
    vm: &'a mut Vm<'io>,
    subject: &'a Subject<'a>,
    steps: &'a [Step],
    liveness: Liveness,
    ownership: Ownership,
    out: Assembler,

    /// The step that is being compiled.
    at: usize,
    state: State,
    is_reachable: bool,
    /// The registers that the step is using, as bits: words, and from 32 on floats.
    locked: u64,
    /// Whether a guard that fails leads to the step's slow path, and the edges by which they do.
    is_wary: bool,
    failures: Vec<Edge>,

    /// By the step of a label: the edges that wait for it; or, once a loop has begun, what it expects.
    arrivals: FxHashMap<usize, Vec<Edge>>,
    loops: FxHashMap<usize, Edge>,
    /// Where a direct call enters.
    entry: Label,
    /// How many slots up the frame of a call may start.
    farthest_call: usize,
    cold: Vec<Cold<'a, 'io>>,
    exits: Vec<(Label, Exit)>,
    gates: Vec<(Code, usize)>,
    /// It never grows beyond its first capacity, so its addresses last.
    stand_ins: Vec<StandIn>,
    tables: Vec<Box<[u32]>>,
}

/// Gives nothing for a function that is too large.
pub fn compile(vm: &mut Vm, subject: &Subject) -> Option<(Draft, Vec<Exit>)> {
    let steps = &subject.listing.steps[..];
    let weight = |step: &Step| match &step.action {
        Action::Switch(entries) => 1 + entries.len(),
        _ => 1,
    };
    let (length, slots) = (
        steps.iter().map(weight).sum::<usize>(),
        subject.listing.slots,
    );
    if length > MAX_STEPS || slots > MAX_SLOTS || length * slots > MAX_AREA {
        return None;
    }
    let (liveness, mut out) = (Liveness::of(steps)?, Assembler::new());
    let mut compiler = Compiler {
        vm,
        subject,
        steps,
        ownership: Ownership::of(steps, &liveness),
        liveness,
        entry: out.label(),
        farthest_call: steps
            .iter()
            .filter_map(calls::base)
            .max()
            .map_or(0, |base| base as usize + 1),
        out,
        at: 0,
        state: State::default(),
        is_reachable: true,
        locked: 0,
        is_wary: false,
        failures: Vec::new(),
        arrivals: FxHashMap::default(),
        loops: FxHashMap::default(),
        cold: Vec::new(),
        exits: Vec::new(),
        gates: Vec::new(),
        stand_ins: Vec::with_capacity(steps.iter().filter_map(calls::base).count()),
        tables: Vec::new(),
    };
    let (closure, direct) = compiler.entries();
    for (at, step) in steps.iter().enumerate() {
        compiler.begin(at);
        compiler.compile_step(step);
    }
    while let Some(cold) = compiler.cold.pop() {
        cold(&mut compiler);
    }
    for (number, (label, _)) in (subject.first_exit + 1..).zip(&compiler.exits) {
        compiler.out.place(*label);
        compiler.out.exit(number as u32);
    }
    let draft = Draft {
        code: compiler.out.finish()?,
        entry: subject.module.entries[subject.id.index()],
        direct,
        closure,
        gates: compiler.gates,
        stand_ins: compiler.stand_ins,
        tables: compiler.tables,
    };
    Some((
        draft,
        compiler.exits.into_iter().map(|exit| exit.1).collect(),
    ))
}

impl<'a, 'io> Compiler<'a, 'io> {
    fn begin(&mut self, at: usize) {
        (self.at, self.locked, self.is_wary) = (at, 0, false);
        self.state.keep(self.liveness.before[at]);
    }

    fn step(&self) -> &'a Step {
        &self.steps[self.at]
    }

    /// The interpreter's instruction at an offset from a placement.
    fn code(&self, offset: usize) -> Code {
        // SAFETY: placements give the offsets of instructions.
        unsafe { Code::new((self.subject.listing.base + offset) as *const u32) }
    }

    /// What the interpreter has seen at one of this step's places in the profile.
    fn seen(&self, place: u32) -> Option<Fact> {
        self.seen_by(self.at, place)
    }

    fn seen_by(&self, step: usize, place: u32) -> Option<Fact> {
        let first = self.subject.listing.placements[step].place;
        self.vm.profile.seen[(first + place) as usize].get()
    }

    fn later(&mut self, cold: impl FnOnce(&mut Self) + 'a) {
        self.cold.push(Box::new(cold));
    }

    /// Whether tests have chosen this step for some mischief.
    fn is_sabotaged(&self, mischief: u64) -> bool {
        self.subject.sabotage.is_some_and(|seed| {
            let place = (self.subject.first_exit as u64) << 32 | self.at as u64;
            let mixed = (seed ^ place.rotate_left(17)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            (mixed >> 40) % 16 == mischief
        })
    }

    fn has_failed(&self) -> bool {
        let wariness = self.subject.wariness;
        wariness.is_total || wariness.steps.contains(&self.at) || self.is_sabotaged(0)
    }

    fn compile_step(&mut self, step: &'a Step) {
        match step.action {
            Action::Label(_) => return self.label(),
            _ if !self.is_reachable => return,
            _ => {}
        }
        self.is_wary = self.has_failed() && guards::has_slow_path(step);
        if self.is_sabotaged(1) && !matches!(step.action, Action::Move | Action::Constant(_)) {
            // Guards are otherwise made to fail only where real data does it.
            let fail = self.fail();
            self.out.jump(fail);
        }
        self.action(step);
        self.finish_step();
    }

    fn action(&mut self, step: &'a Step) {
        match step.action {
            Action::Label(_) => {}
            Action::Jump(label) => self.jump(label),
            Action::Burn => self.burn(),
            Action::Branch(test, None, label) => self.compare(test, label),
            Action::Branch(test, Some(constant), label) => self.compare_with(test, constant, label),
            Action::Switch(ref entries) => self.switch(entries),
            Action::Unpack(guard, ref indices) => self.unpack(guard, indices),
            Action::Move => self.copy(step.writes[0], step.reads[0]),
            Action::WideMove(to, run) => {
                for index in 0..run.count {
                    self.locked = 0;
                    self.copy(to + index, run.first + index);
                }
            }
            Action::Constant(value) => self.give(Held::constant(value)),
            Action::Global(number) => self.global(number),
            Action::Arithmetic(operation, constant) => self.calculate(operation, constant),
            Action::Cons => self.cons(),
            Action::ReverseOnto => self.reverse_onto(),
            Action::Build(header) | Action::Job(Job::Build(header), _) => self.build(header),
            Action::Closure(id) | Action::WideClosure(id, _) => self.closure(id),
            Action::With(ref indices) => self.with(indices),
            Action::FieldAt(label) => self.field_at(label),
            Action::WithAt(label) => self.with_at(label),
            Action::CaseArm => self.case_arm(),
            Action::Job(Job::Row(change, shape), _) => self.change_row(change, shape),
            Action::Job(Job::List, _) => self.only_slowly(),
            Action::Job(Job::Fail(_), _)
            | Action::Native(Native::Error | Native::NoArm | Native::NoMatch | Native::Exit) => {
                let exit = self.exit(Reason::Routine);
                self.leave_for(exit);
            }
            Action::Native(native) => self.native(native),
            Action::Call { callee, .. } | Action::WideCall(callee, _) => self.call(callee),
            Action::TailCall(callee) | Action::WideTailCall(callee, _) => self.tail_call(callee),
            Action::Return(constant) => self.give_back(constant),
        }
    }

    fn leave_for(&mut self, label: Label) {
        self.out.jump(label);
        self.is_reachable = false;
    }
}
