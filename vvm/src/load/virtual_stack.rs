//! The operand stack as the translator sees it. Position `n` of the stack is slot `n` of the frame,
//! but pushing a local or a constant emits nothing: the instruction that pops it reads the original.

use super::step::{Action, Context, Run, Slots, Source, Step};
use bytecode_spec::SiteId;
use smallvec::{SmallVec, smallvec};

/// Bounds the work for each instruction, however deep the stack is.
const MAX_DEFERRED: usize = 32;
/// How many steps back to look for the one that computed a value.
const LOOKBACK: usize = 12;

pub struct VirtualStack {
    pub steps: Vec<Step>,
    pub depth: u32,
    pub deepest: u32,
    /// That of the instruction being translated.
    pub context: Context,
    /// Positions whose slot has not been written, ascending. A source slot is below its position.
    deferred: Vec<(u32, Source)>,
}

impl VirtualStack {
    pub fn new(depth: u32, site: SiteId, capacity: usize) -> Self {
        let steps = Vec::with_capacity(capacity);
        Self {
            steps,
            depth,
            deepest: depth,
            context: Context { depth, site },
            deferred: Vec::new(),
        }
    }

    pub fn emit(&mut self, action: Action, reads: Slots, writes: Slots) {
        self.steps.push(Step {
            action,
            reads,
            writes,
            context: self.context,
        });
    }

    /// Emits a step whose result is pushed.
    pub fn produce(&mut self, action: Action, reads: Slots) {
        let slot = self.grow();
        self.emit(action, reads, smallvec![slot]);
    }

    /// Adds a position whose slot the caller writes.
    pub fn grow(&mut self) -> u32 {
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        self.depth - 1
    }

    fn store(&mut self, slot: u32, source: Source) {
        match source {
            Source::Slot(from) => self.emit(Action::Move, smallvec![from], smallvec![slot]),
            Source::Value(value) => {
                self.emit(Action::Constant(value), Slots::new(), smallvec![slot])
            }
        }
    }

    pub fn push(&mut self, source: Source) {
        if self.deferred.len() >= MAX_DEFERRED {
            let (position, oldest) = self.deferred.remove(0);
            self.store(position, oldest);
        }
        let position = self.grow();
        self.deferred.push((position, source));
    }

    pub fn source(&self, position: u32) -> Source {
        let deferred = self.deferred.iter().rfind(|entry| entry.0 == position);
        deferred.map_or(Source::Slot(position), |entry| entry.1)
    }

    pub fn pop(&mut self) -> Source {
        let source = self.source(self.depth - 1);
        self.cut(self.depth - 1);
        source
    }

    /// Pops values into slots; a constant is stored at its own position.
    pub fn pop_slots(&mut self, count: u32) -> Slots {
        let first = self.depth - count;
        let slots = (first..self.depth)
            .map(|position| self.in_slot(position, self.source(position)))
            .collect();
        self.cut(first);
        slots
    }

    pub fn in_slot(&mut self, position: u32, source: Source) -> u32 {
        match source {
            Source::Slot(slot) => slot,
            Source::Value(_) => {
                self.store(position, source);
                position
            }
        }
    }

    /// Pops values, leaving each in its own slot.
    pub fn pop_run(&mut self, count: u32) -> Run {
        let first = self.depth - count;
        self.settle(first..self.depth);
        self.cut(first);
        Run { first, count }
    }

    pub fn cut(&mut self, depth: u32) {
        self.deferred
            .truncate(self.deferred.partition_point(|entry| entry.0 < depth));
        self.depth = depth;
        self.deepest = self.deepest.max(depth);
    }

    /// Writes the slots of these positions.
    pub fn settle(&mut self, positions: std::ops::Range<u32>) {
        while let Some(index) = self
            .deferred
            .iter()
            .position(|entry| positions.contains(&entry.0))
        {
            let (position, source) = self.deferred.remove(index);
            self.store(position, source);
        }
    }

    pub fn slide(&mut self, keep: u32, drop: u32) {
        let (top, base) = (self.depth, self.depth - keep - drop);
        if keep as usize > MAX_DEFERRED {
            let kept = self.pop_run(keep);
            self.emit(Action::WideMove(base, kept), Slots::new(), Slots::new());
            self.cut(base);
            return self.cut(base + keep);
        }
        let sources: SmallVec<[Source; 8]> = (top - keep..top)
            .map(|position| self.source(position))
            .collect();
        self.cut(base);
        let mut moves = Moves::new();
        for source in sources {
            match source {
                Source::Slot(from) if from >= base => moves.push((self.grow(), from)),
                _ => {
                    let position = self.grow();
                    self.deferred.push((position, source));
                }
            }
        }
        while let Some(index) = (0..moves.len()).rfind(|&index| self.redirect(moves[index], &moves))
        {
            let (to, _) = moves[index];
            moves[index] = (to, to);
        }
        moves.retain(|(to, from)| to != from);
        self.move_at_once(moves, top);
    }

    /// Tries to make the step that computed `from` write `to` instead, so that no move is needed.
    fn redirect(&mut self, (to, from): (u32, u32), moves: &Moves) -> bool {
        let readers = |slot: u32| moves.iter().filter(|other| other.1 == slot).count();
        if to >= from || readers(to) > 0 || readers(from) > 1 {
            return false;
        }
        for step in self.steps.iter_mut().rev().take(LOOKBACK) {
            if step.writes.contains(&to) {
                return false;
            }
            if let Some(written) = step.writes.iter_mut().rfind(|slot| **slot == from) {
                *written = to;
                return true;
            }
            if !step.is_plain() || step.reads.iter().any(|&slot| slot == to || slot == from) {
                return false;
            }
        }
        false
    }

    /// Orders moves so that none overwrites the source of a later one; `spare` breaks cycles.
    fn move_at_once(&mut self, mut moves: Moves, spare: u32) {
        while let Some(&(blocked, _)) = moves.first() {
            match moves
                .iter()
                .position(|&(to, _)| moves.iter().all(|other| other.1 != to))
            {
                Some(index) => {
                    let (to, from) = moves.remove(index);
                    self.store(to, Source::Slot(from));
                }
                None => {
                    self.store(spare, Source::Slot(blocked));
                    for (_, from) in moves.iter_mut().filter(|other| other.1 == blocked) {
                        *from = spare;
                    }
                }
            }
        }
    }
}

/// Pairs of a destination and a source.
type Moves = SmallVec<[(u32, u32); 8]>;
