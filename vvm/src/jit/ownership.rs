//! Which slots hold an array that nothing else refers to, so that a change need not make another.
//!
//! The result of a change is *owned*. It stays so while it is only indexed, measured or moved, and any other
//! use gives it away. A loop that hands an owned array to its next round *acquires* it on entry, by copying the
//! object: that is at most 17 words, since a long array's elements are in its store.

use super::liveness::{Liveness, SlotSet, falls_through, reads, targets, writes};
use crate::load::step::{Action, Callee, Step};
use bytecode_spec::Native;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Ownership {
    /// For each step, what is owned whenever it is reached from an earlier one; none if it never is.
    arriving: Vec<Option<SlotSet>>,
    /// For the step of a loop's label, what is owned in each round.
    in_loops: FxHashMap<usize, SlotSet>,
}

/// Each loop first claims whatever may be owned, and then drops what some round gives away.
#[derive(Clone, Copy)]
enum Stage {
    Claiming,
    Checking,
}

/// Whether the value in a slot is not wanted after a step.
fn is_last_use(slot: u32, step: &Step, live_after: SlotSet) -> bool {
    step.writes.contains(&slot) || !live_after.contains(slot)
}

fn after(step: &Step, before: SlotSet, live_after: SlotSet) -> SlotSet {
    let mut owned = before;
    let gives_owned = match step.action {
        // The interpreter may make this call, and come back through a gate.
        Action::Call {
            callee: Callee::Value,
            ..
        }
        | Action::WideCall(Callee::Value, _) => return SlotSet::default(),
        Action::Native(Native::ArraySet) => true,
        Action::Move => {
            before.contains(step.reads[0]) && is_last_use(step.reads[0], step, live_after)
        }
        _ => false,
    };
    if !matches!(
        step.action,
        Action::Native(Native::ArrayGet | Native::ArraySize)
    ) {
        reads(step).for_each(|slot| owned.remove(slot));
    }
    writes(step).for_each(|slot| owned.remove(slot));
    if gives_owned {
        owned.insert(step.writes[0]);
    }
    owned
}

impl Ownership {
    pub fn of(steps: &[Step], liveness: &Liveness) -> Self {
        const MAX_PASSES: usize = 16;
        let changes = |step: &Step| matches!(step.action, Action::Native(Native::ArraySet));
        if !steps.iter().any(changes) {
            return Self::default();
        }
        let mut ownership = Self::default();
        for _ in 0..2 {
            ownership.in_loops = ownership.pass(steps, liveness, Stage::Claiming);
        }
        for _ in 0..MAX_PASSES {
            let mut kept = ownership.pass(steps, liveness, Stage::Checking);
            for (&at, slots) in &mut kept {
                *slots = slots.intersection(ownership.in_loop(at));
            }
            if kept == ownership.in_loops {
                return ownership;
            }
            ownership.in_loops = kept;
        }
        Self::default()
    }

    /// Works out `arriving`, and gives what is owned at the jumps back to each loop.
    fn pass(
        &mut self,
        steps: &[Step],
        liveness: &Liveness,
        stage: Stage,
    ) -> FxHashMap<usize, SlotSet> {
        let mut returning = FxHashMap::default();
        self.arriving = vec![None; steps.len() + 1];
        self.arriving[0] = Some(SlotSet::default());
        for (at, step) in steps.iter().enumerate() {
            let before = match self.arriving[at] {
                _ if liveness.loop_ends.contains_key(&at) => match stage {
                    Stage::Claiming => self.in_loop(at).union(self.on_arrival(at)),
                    Stage::Checking => self.in_loop(at),
                },
                Some(owned) => owned,
                None => continue,
            };
            let owned = after(step, before, liveness.before[at + 1]);
            let labels = targets(step)
                .into_iter()
                .map(|label| liveness.labels[&label]);
            for to in labels.chain(falls_through(step).then_some(at + 1)) {
                let owned = owned.intersection(liveness.before[to]);
                let known = if to > at {
                    self.arriving[to].get_or_insert(owned)
                } else {
                    returning.entry(to).or_insert(owned)
                };
                *known = match stage {
                    Stage::Claiming => known.union(owned),
                    Stage::Checking => known.intersection(owned),
                };
            }
        }
        returning
    }

    pub fn on_arrival(&self, at: usize) -> SlotSet {
        self.arriving.get(at).copied().flatten().unwrap_or_default()
    }

    pub fn in_loop(&self, at: usize) -> SlotSet {
        self.in_loops.get(&at).copied().unwrap_or_default()
    }

    /// Whether a step that changes an array may do so in place.
    pub fn may_overwrite(&self, at: usize, step: &Step, liveness: &Liveness) -> bool {
        let array = step.reads[0];
        self.on_arrival(at).contains(array)
            && is_last_use(array, step, liveness.before[at + 1])
            && !step.reads[1..].contains(&array)
    }
}
