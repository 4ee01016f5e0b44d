//! Lays instructions out in memory, fills in their targets, and fuses pairs.

use crate::interpreter::{self as ops, Code, Fusable, Handler, Op, Switch, SwitchEntry};
use crate::load::Note;
use crate::word::Word;
use bytecode_spec::{FunctionId, Label, SiteId};

/// The length of a handler's address, in the 32-bit words that code is made of.
const HANDLER_WORDS: usize = size_of::<Handler>() / 4;
const ENTRY_WORDS: usize = size_of::<SwitchEntry>() / 4;

#[derive(Clone, Copy)]
pub enum Target {
    /// In the function being assembled.
    Label(Label),
    /// Where a direct call enters.
    Function(FunctionId),
    /// Where a call of a closure enters.
    Closure(FunctionId),
}

/// An offset to fill in.
struct Fixup {
    /// Where the offset is stored.
    at: usize,
    instruction: usize,
    target: Target,
}

/// An instruction, by its number in `notes`, that may be fused with its usual successor.
struct Placed {
    fusable: Option<Fusable>,
    successor: usize,
}

#[derive(Default)]
pub struct Assembler {
    pub code: Vec<u32>,
    pub notes: Vec<Note>,
    /// The depth and site noted for the instructions that follow.
    pub context: Option<(u32, SiteId)>,
    placed: Vec<Placed>,
    labels: Vec<usize>,
    /// For each function, the instructions that its closure and its direct call enter at.
    entries: Vec<[usize; 2]>,
    local_fixups: Vec<Fixup>,
    global_fixups: Vec<Fixup>,
}

impl Assembler {
    pub fn new(functions: usize) -> Self {
        Self {
            entries: vec![[0; 2]; functions],
            ..Self::default()
        }
    }

    pub fn emit<O: Op>(&mut self, op: O) {
        let (depth, site) = self.context.unwrap_or((0, SiteId(0)));
        let start = self.code.len();
        self.notes.push(Note {
            start: start as u32,
            depth,
            site,
        });
        self.placed.push(Placed {
            fusable: Fusable::of::<O>(),
            successor: self.notes.len(),
        });
        self.code.extend([0; HANDLER_WORDS]);
        self.set_handler(start, ops::handler::<O>());
        ops::write_op(&mut self.code, &op);
    }

    /// Emits an instruction whose first operand is the offset of `target`.
    pub fn emit_to<O: Op>(&mut self, target: Target, op: O) {
        let at = self.code.len() + HANDLER_WORDS;
        self.emit(op);
        self.refer(at, target);
    }

    /// Like [`Self::emit_to`], for an instruction that always goes on at its target.
    pub fn emit_transfer<O: Op>(&mut self, target: Target, op: O) {
        self.emit_to(target, op);
        let last = self.placed.len() - 1;
        self.placed[last].successor = usize::MAX;
    }

    fn refer(&mut self, at: usize, target: Target) {
        let fixup = Fixup {
            at,
            instruction: self.notes.len() - 1,
            target,
        };
        match target {
            Target::Label(_) => self.local_fixups.push(fixup),
            _ => self.global_fixups.push(fixup),
        }
    }

    /// Emits a switch and its table. Of several multipliers, the one with the fewest collisions wins.
    pub fn emit_switch(&mut self, from: ops::Slot, entries: &[(Word, Label)]) {
        let bits = (2 * entries.len()).next_power_of_two().ilog2().max(1);
        let candidates = (0..16u64).map(|attempt| {
            let multiplier = 0x9E37_79B9_7F4A_7C15u64
                .wrapping_mul(2 * attempt + 1)
                .rotate_left(31 * attempt as u32)
                | 1;
            Switch {
                otherwise: ops::Offset::default(),
                from,
                multiplier,
                shift: u64::BITS - bits,
            }
        });
        let collisions = |switch: &Switch| {
            let mut taken = vec![false; 1 << bits];
            entries
                .iter()
                .filter(|(key, _)| std::mem::replace(&mut taken[switch.position(*key)], true))
                .count()
        };
        let Some(switch) = candidates.min_by_key(collisions) else {
            return;
        };
        let mut sorted = entries.to_vec();
        sorted.sort_by_key(|&(key, _)| switch.position(key));
        let start = self.code.len();
        self.emit(switch);
        let table = self.code.len();
        let mut length = 0;
        for (key, label) in sorted {
            self.pad_table(table, switch.position(key));
            self.refer(self.code.len(), Target::Label(label));
            self.code.extend([0, key.0 as u32, (key.0 >> 32) as u32]);
            length = (self.code.len() - table) / ENTRY_WORDS;
        }
        self.pad_table(table, length.max(1 << bits) + 1);
        self.code[start + HANDLER_WORDS] = 4 * (self.code.len() - start) as u32;
    }

    fn pad_table(&mut self, table: usize, entries: usize) {
        while self.code.len() < table + entries * ENTRY_WORDS {
            self.code
                .extend([0, Switch::FREE.0 as u32, (Switch::FREE.0 >> 32) as u32]);
        }
    }

    /// Makes the next instruction the target.
    pub fn place(&mut self, target: Target) {
        let next = self.notes.len();
        match target {
            Target::Label(label) => {
                self.labels
                    .resize(self.labels.len().max(label.index() + 1), 0);
                self.labels[label.index()] = next;
            }
            Target::Closure(function) => self.entries[function.index()][0] = next,
            Target::Function(function) => self.entries[function.index()][1] = next,
        }
    }

    fn instruction(&self, target: Target) -> usize {
        match target {
            Target::Label(label) => self.labels[label.index()],
            Target::Closure(function) => self.entries[function.index()][0],
            Target::Function(function) => self.entries[function.index()][1],
        }
    }

    /// Valid once nothing more is emitted.
    pub fn address(&self, target: Target) -> Code {
        Code(&raw const self.code[self.notes[self.instruction(target)].start as usize])
    }

    fn resolve(&mut self, fixups: Vec<Fixup>) {
        for Fixup {
            at,
            instruction,
            target,
        } in fixups
        {
            let target = self.instruction(target);
            self.code[at] = self.notes[target]
                .start
                .wrapping_sub(self.notes[instruction].start)
                .wrapping_mul(4);
            if self.placed[instruction].successor == usize::MAX {
                self.placed[instruction].successor = target;
            }
        }
    }

    pub fn end_function(&mut self) {
        let fixups = std::mem::take(&mut self.local_fixups);
        self.resolve(fixups);
    }

    pub fn finish(&mut self) {
        assert!(
            self.code.len() < 1 << 29,
            "offsets reach across 2 GiB of code"
        );
        let fixups = std::mem::take(&mut self.global_fixups);
        self.resolve(fixups);
        for index in 0..self.placed.len() {
            let Placed { fusable, successor } = self.placed[index];
            let second = self.placed.get(successor).and_then(|placed| placed.fusable);
            if let Some(handler) = fusable
                .zip(second)
                .and_then(|(first, second)| ops::fuse(first, second))
            {
                self.set_handler(self.notes[index].start as usize, handler);
            }
        }
    }

    fn set_handler(&mut self, start: usize, handler: Handler) {
        let address = handler as usize;
        self.code[start..start + HANDLER_WORDS]
            .copy_from_slice(&[address as u32, (address >> 32) as u32]);
    }
}
