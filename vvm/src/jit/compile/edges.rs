//! Where control meets: labels, loops and gates. Each way in is brought into one state.

use super::Compiler;
use super::values::slot_address;
use crate::interpreter::WATCHED_SLOTS;
use crate::jit::exit::Reason;
use crate::jit::liveness::Loop;
use crate::jit::operand::{ABOVE, Condition, FloatRegister, NOT_ABOVE, Operand, Register};
use crate::jit::processor::{
    Assemble, Calculate, FLOATS, FRAME, GENERAL, Label, MACHINE, TEMPORARY,
};
use crate::jit::state::{Held, State};
use crate::runtime::profile::Fact;
use crate::word::Kind;

/// How many registers of each sort a loop leaves for what it computes.
const SPARE: usize = 3;

/// A label, and the state in which it is reached.
#[derive(Clone)]
pub struct Edge {
    pub label: Label,
    pub state: State,
}

impl Compiler<'_, '_> {
    /// A new edge from here to a step.
    pub(super) fn edge(&mut self, to: usize) -> Edge {
        let mut state = self.state.clone();
        state.keep(self.liveness.before[to]);
        let label = self.out.label();
        Edge { label, state }
    }

    /// Where to jump, in the present state, for a label further on.
    pub(super) fn toward(&mut self, label: bytecode_spec::Label) -> Label {
        let to = self.liveness.labels[&label];
        let edge = self.edge(to);
        let label = edge.label;
        self.arrivals.entry(to).or_default().push(edge);
        label
    }

    /// Lets edges to the start of this step meet the code before it.
    pub(super) fn join(&mut self, mut edges: Vec<Edge>) {
        if !self.is_reachable {
            let Some(last) = edges.pop() else { return };
            self.out.place(last.label);
            (self.state, self.is_reachable) = (last.state, true);
        }
        if edges.is_empty() {
            return;
        }
        let states: Vec<&State> = edges
            .iter()
            .map(|edge| &edge.state)
            .chain([&self.state])
            .collect();
        let meeting = Edge {
            state: State::merge(&states, false),
            label: self.out.label(),
        };
        self.conform(&meeting.state);
        self.out.place(meeting.label);
        for edge in edges {
            if edge.state.fits(&meeting.state) {
                self.out.place(edge.label);
            } else {
                self.bridge(edge, meeting.clone(), None);
            }
        }
    }

    /// Leads from one edge to another at this step, in code that is put aside. It may be a gate's handler.
    fn bridge(&mut self, from: Edge, to: Edge, gate: Option<usize>) {
        let at = self.at;
        self.later(move |compiler| {
            compiler.begin(at);
            let handler = gate.map(|gate| (compiler.code(gate), compiler.out.offset()));
            compiler.gates.extend(handler);
            compiler.out.place(from.label);
            compiler.state = from.state;
            if gate.is_some() {
                compiler.acquire(compiler.ownership.in_loop(at));
            }
            compiler.conform(&to.state);
            compiler.out.jump(to.label);
        });
    }

    /// Makes the interpreter's gate at an offset lead here.
    pub(super) fn open_gate(&mut self, gate: usize) {
        let here = self.edge(self.at);
        self.out.place(here.label);
        let from = Edge {
            label: self.out.label(),
            state: State::all_stored(self.liveness.before[self.at]),
        };
        self.bridge(from, here, Some(gate));
    }

    pub(super) fn label(&mut self) {
        let edges = self.arrivals.remove(&self.at).unwrap_or_default();
        self.join(edges);
        let Some(&end) = self.liveness.loop_ends.get(&self.at) else {
            return;
        };
        if !self.is_reachable {
            self.state = State::all_stored(self.liveness.before[self.at]);
        }
        let expected = self.loop_state(&Loop::of(&self.steps[self.at..end]));
        if self.is_reachable {
            let (needed, owned) = (
                self.ownership.in_loop(self.at),
                self.ownership.on_arrival(self.at),
            );
            self.acquire(needed.without(owned));
            self.conform(&expected);
        }
        (self.state, self.is_reachable) = (expected, true);
        self.open_gate(self.subject.listing.placements[self.at].first);
        for (slot, held) in &self.state.slots {
            // The loop may never store it again, and its first value should not outlast that.
            if !held.is_stored && !matches!(held.fact, Fact::Int | Fact::Float) {
                self.out.store(slot_address(*slot), 0);
            }
        }
        self.out.align();
        let start = self.edge(self.at);
        self.out.place(start.label);
        self.loops.insert(self.at, start);
    }

    /// What a loop should check once, and keep in registers.
    fn loop_state(&self, body: &Loop) -> State {
        let mut state = State::default();
        for &(slot, held) in &self.state.slots {
            let is_used = body.read.contains(slot) || body.written.contains(slot);
            let seen = (slot < WATCHED_SLOTS && is_used)
                .then(|| self.seen(slot))
                .flatten();
            let fact = match seen.unwrap_or(held.fact) {
                _ if self.has_failed() => Fact::Unknown,
                fact @ (Fact::Int | Fact::Float | Fact::Closure(_)) => fact,
                fact @ Fact::Header(header) if is_steady(header.kind()) => fact,
                _ => Fact::Unknown,
            };
            state.slots.push((slot, Held::stored(fact)));
        }
        let slots = || self.state.slots.iter().copied();
        let changing = slots().filter(|entry| body.written.contains(entry.0));
        let is_kept =
            |slot| !body.calls && body.read.contains(slot) && !body.written.contains(slot);
        for (slot, before) in changing.chain(slots().filter(|entry| is_kept(entry.0))) {
            let mut held = state.get(slot);
            if held.fact == Fact::Float {
                let free: Vec<FloatRegister> = state.free_floats().collect();
                held.float = choose(&free, before.float);
            } else {
                let free: Vec<Register> = state.free_words().collect();
                held.word = choose(&free, before.word);
            }
            held.is_stored = (held.word.is_none() && held.float.is_none()) || is_kept(slot);
            state.set(slot, held);
        }
        state
    }

    pub(super) fn jump(&mut self, label: bytecode_spec::Label) {
        let to = self.liveness.labels[&label];
        if to == self.at + 1 {
            return;
        }
        let (at, start) = (self.at, self.loops.get(&to).cloned());
        let was_admitted = self.state.is_admitted;
        self.begin(to);
        let label = if let Some(start) = start {
            self.conform(&start.state);
            if was_admitted {
                start.label
            } else {
                self.branch_on_limit(FRAME, NOT_ABOVE, start.label);
                self.exit(Reason::Stack(0))
            }
        } else {
            // Doing here what the label will probably want saves a jump to a bridge and back.
            let first = self.arrivals.get(&to).and_then(|edges| edges.first());
            let states: Vec<&State> = first
                .map(|edge| &edge.state)
                .into_iter()
                .chain([&self.state])
                .collect();
            self.conform(&State::merge(&states, true));
            self.toward(label)
        };
        self.at = at;
        self.leave_for(label);
    }

    /// Notices an interrupt, unless that has been done since the last time round.
    pub(super) fn poll(&mut self) {
        if !self.state.is_admitted {
            let exit = self.exit(Reason::Routine);
            self.branch_on_limit(FRAME, ABOVE, exit);
        }
    }

    /// Compares an address with the stack's limit. That is usually near enough to be reached from the machine,
    /// which never moves.
    pub(super) fn branch_on_limit(&mut self, address: Register, test: Condition, label: Label) {
        let limit = self.vm.memory.stack().signals.limit_address();
        let distance = limit.wrapping_sub(&raw const *self.vm as usize) as isize;
        match i32::try_from(distance) {
            Ok(near) if !self.is_sabotaged(2) => {
                self.out.branch(address, test, MACHINE.at(near), label)
            }
            _ => self.out.branch_on_limit(address, test, limit, label),
        }
    }

    /// Brings the values into a state with the same slots. What it claims beyond what is known is checked.
    pub(super) fn conform(&mut self, wanted: &State) {
        for &(slot, goal) in &wanted.slots {
            let held = self.held(slot);
            let needs_check = !held.fact.implies(goal.fact);
            let needs_word = goal.word.is_some() || needs_check;
            if goal.is_stored
                || (needs_word && held.is_bare())
                || (goal.float.is_some() && held.float.is_none())
            {
                self.store(slot);
            }
            if needs_check {
                let (word, fail) = (held.word.unwrap_or(TEMPORARY), self.exit(Reason::Guard));
                self.load(word, slot);
                self.test(word, held.fact, goal.fact, fail);
            }
        }
        let words = wanted
            .slots
            .iter()
            .filter_map(|&(slot, goal)| Some((goal.word?, self.operand(slot))));
        self.move_at_once(words.collect());
        let floats = || {
            wanted
                .slots
                .iter()
                .filter_map(|&(slot, goal)| Some((goal.float?, slot)))
        };
        let moves = floats().filter_map(|(to, slot)| Some((to, self.held(slot).float?)));
        self.move_floats_at_once(moves.collect());
        for (to, slot) in floats() {
            if self.held(slot).float.is_none() {
                self.out.load(TEMPORARY, slot_address(slot));
                self.unbox_float(to, TEMPORARY, None);
            }
        }
        self.state = wanted.clone();
    }

    /// Loads registers so that each gets what its source held before any was changed.
    pub(super) fn move_at_once(&mut self, mut moves: Vec<(Register, Operand)>) {
        moves.retain(|&(to, from)| from != to.into());
        while let Some(&(blocked, _)) = moves.first() {
            let is_free =
                |&(to, _): &(Register, Operand)| moves.iter().all(|other| other.1 != to.into());
            if let Some(position) = moves.iter().position(is_free) {
                let (to, from) = moves.remove(position);
                self.out.load(to, from);
                continue;
            }
            self.out.load(TEMPORARY, blocked);
            for (_, from) in moves.iter_mut().filter(|other| other.1 == blocked.into()) {
                *from = TEMPORARY.into();
            }
        }
    }

    fn move_floats_at_once(&mut self, mut moves: Vec<(FloatRegister, FloatRegister)>) {
        moves.retain(|(to, from)| to != from);
        while !moves.is_empty() {
            let free = moves
                .iter()
                .position(|&(to, _)| moves.iter().all(|other| other.1 != to));
            let (to, from) = moves.remove(free.unwrap_or(0));
            if free.is_some() {
                self.out.move_float(to, from);
                continue;
            }
            // Only cycles are left, so one other move reads `to`, and none reads `from`.
            self.out.swap_floats(to, from);
            moves
                .iter_mut()
                .filter(|other| other.1 == to)
                .for_each(|other| other.1 = from);
            moves.retain(|(to, from)| to != from);
        }
    }
}

/// Whether values of one type that have this kind usually have one header too.
fn is_steady(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        Tuple | Record | Cases | Closure | ShortArray | LongArray
    )
}

/// The register that a value is in if that is free, or another; unless few are left.
fn choose<R: Copy + PartialEq>(free: &[R], present: Option<R>) -> Option<R> {
    const { assert!(GENERAL.len() > SPARE && FLOATS as usize > SPARE) };
    let chosen = present
        .filter(|register| free.contains(register))
        .or(free.last().copied());
    chosen.filter(|_| free.len() > SPARE)
}
