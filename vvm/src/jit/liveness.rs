//! Which slots matter at each step of a function, and the shape of its loops.

use crate::load::step::{Action, Guard, Step};
use bytecode_spec::Label;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;

/// A function with a larger frame is not compiled.
pub const MAX_SLOTS: usize = 256;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct SlotSet([u64; MAX_SLOTS / 64]);

impl SlotSet {
    pub fn contains(&self, slot: u32) -> bool {
        self.0[slot as usize / 64] >> (slot % 64) & 1 == 1
    }

    pub fn insert(&mut self, slot: u32) {
        self.0[slot as usize / 64] |= 1 << (slot % 64);
    }

    pub fn remove(&mut self, slot: u32) {
        self.0[slot as usize / 64] &= !(1 << (slot % 64));
    }

    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|part| self.0[part] | other.0[part]))
    }

    pub fn intersection(self, other: Self) -> Self {
        Self(std::array::from_fn(|part| self.0[part] & other.0[part]))
    }

    pub fn without(self, other: Self) -> Self {
        Self(std::array::from_fn(|part| self.0[part] & !other.0[part]))
    }

    pub fn iter(mut self) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let part = self.0.iter().position(|&bits| bits != 0)?;
            let slot = 64 * part as u32 + self.0[part].trailing_zeros();
            self.remove(slot);
            Some(slot)
        })
    }
}

/// The slots that a step takes from a run.
pub fn run_of(step: &Step) -> Range<u32> {
    match step.action {
        Action::Job(_, run)
        | Action::WideMove(_, run)
        | Action::WideClosure(_, run)
        | Action::WideCall(_, run)
        | Action::WideTailCall(_, run) => run.first..run.first + run.count,
        _ => 0..0,
    }
}

pub fn reads(step: &Step) -> impl Iterator<Item = u32> {
    step.reads.iter().copied().chain(run_of(step))
}

pub fn writes(step: &Step) -> impl Iterator<Item = u32> {
    let run = match step.action {
        Action::WideMove(to, run) => to..to + run.count,
        _ => 0..0,
    };
    step.writes.iter().copied().chain(run)
}

pub fn targets(step: &Step) -> SmallVec<[Label; 1]> {
    match step.action {
        Action::Jump(label)
        | Action::Branch(_, _, label)
        | Action::Unpack(Guard::CellOr(label) | Guard::HeaderOr(_, label), _) => [label].into(),
        Action::Switch(ref entries) => entries.iter().map(|entry| entry.1).collect(),
        _ => SmallVec::new(),
    }
}

pub fn falls_through(step: &Step) -> bool {
    !matches!(
        step.action,
        Action::Jump(_) | Action::Return(_) | Action::TailCall(_) | Action::WideTailCall(..)
    )
}

/// What the steps from a label to the last jump back to it do. It only guides guesses.
#[derive(Default)]
pub struct Loop {
    pub read: SlotSet,
    pub written: SlotSet,
    pub calls: bool,
}

pub struct Liveness {
    /// For each step, the slots that are read before they are written. One more, empty, ends it.
    pub before: Vec<SlotSet>,
    /// The step of each label.
    pub labels: FxHashMap<Label, usize>,
    /// For the step of a label, that of the last jump back to it.
    pub loop_ends: FxHashMap<usize, usize>,
}

impl Liveness {
    /// Gives nothing for loops so tangled that this would take long.
    pub fn of(steps: &[Step]) -> Option<Self> {
        const MAX_PASSES: usize = 32;
        let mut liveness = Self {
            before: vec![SlotSet::default(); steps.len() + 1],
            labels: FxHashMap::default(),
            loop_ends: FxHashMap::default(),
        };
        for (at, step) in steps.iter().enumerate() {
            match step.action {
                Action::Label(label) => _ = liveness.labels.insert(label, at),
                Action::Jump(label) if let Some(&start) = liveness.labels.get(&label) => {
                    liveness.loop_ends.insert(start, at);
                }
                _ => {}
            }
        }
        let is_done =
            (0..MAX_PASSES).any(|_| !liveness.pass(steps) || liveness.loop_ends.is_empty());
        is_done.then_some(liveness)
    }

    /// Gives whether it has changed anything.
    fn pass(&mut self, steps: &[Step]) -> bool {
        let mut has_changed = false;
        for (at, step) in steps.iter().enumerate().rev() {
            let mut live = SlotSet::default();
            if falls_through(step) {
                live = self.before[at + 1];
                writes(step).for_each(|slot| live.remove(slot));
            }
            for label in targets(step) {
                live = live.union(self.before[self.labels[&label]]);
            }
            reads(step).for_each(|slot| live.insert(slot));
            has_changed |= std::mem::replace(&mut self.before[at], live) != live;
        }
        has_changed
    }
}

impl Loop {
    pub fn of(steps: &[Step]) -> Self {
        let mut found = Self::default();
        for step in steps {
            reads(step).for_each(|slot| found.read.insert(slot));
            writes(step).for_each(|slot| found.written.insert(slot));
            found.calls |= matches!(step.action, Action::Call { .. } | Action::WideCall(..));
        }
        found
    }
}
