//! Lays instructions out in memory as `dispatch` describes, fills in their targets, and fuses pairs.

#![allow(unsafe_code)]

use super::call::Halt;
use super::dispatch::{Control, Far, Op, Then, handler, slow_path};
use super::fusion::{Fusable, fuse};
use super::threading::{Handler, Sequel};
use crate::error::Cause;
use crate::load::step::Context;
use crate::memory::{Chunk, Code, Crossings, Entrance, Fixed, FrameSize, Link, Memory, Note};
use bytecode_spec::{FunctionId, Label, Module, SiteId};
use rustc_hash::FxHashMap;

/// The distance to a target is a signed number of 32 bits.
const MAX_CODE_BYTES: usize = i32::MAX as usize;

#[derive(Clone, Copy)]
pub enum Target {
    /// In the function being assembled.
    Label(Label),
    /// One from [`Assembler::new_label`].
    Own(usize),
    /// Where a direct call enters.
    Function(FunctionId),
    /// Where a call of a closure enters.
    Closure(FunctionId),
}

/// A distance to fill in.
struct Fixup {
    /// Where it is stored.
    at: usize,
    instruction: usize,
    target: Target,
}

/// What fusing needs to know of an instruction.
struct Placed {
    fusable: Option<Fusable>,
    /// Its usual successor; for a transfer, unknown until its target is.
    successor: Option<usize>,
}

/// The instructions at which a function is entered.
#[derive(Clone, Copy, Default)]
struct Entries {
    closure: usize,
    direct: usize,
}

/// Instructions are numbered by their place in `notes`.
pub struct Assembler {
    /// What is noted for the instructions that follow.
    pub context: Context,
    /// That of the last instruction.
    pub last_slow_path: Sequel,
    crossings: Crossings,
    code: Vec<u32>,
    notes: Vec<Note>,
    placed: Vec<Placed>,
    labels: Vec<usize>,
    own_labels: Vec<usize>,
    entries: Vec<Entries>,
    local_fixups: Vec<Fixup>,
    global_fixups: Vec<Fixup>,
}

impl Assembler {
    pub fn new(functions: usize, crossings: Crossings) -> Self {
        Self {
            last_slow_path: slow_path::<Halt>,
            crossings,
            context: Context {
                depth: 0,
                site: SiteId(0),
            },
            code: Vec::new(),
            notes: Vec::new(),
            placed: Vec::new(),
            labels: Vec::new(),
            own_labels: Vec::new(),
            entries: vec![Entries::default(); functions],
            local_fixups: Vec::new(),
            global_fixups: Vec::new(),
        }
    }

    pub fn emit<O: Op>(&mut self, op: O) {
        const { assert!(matches!(O::CONTROL, Control::Straight) && !O::CALLS) };
        self.instruction(None, op);
    }

    pub fn emit_to<O: Op>(&mut self, target: Target, op: O) {
        const { assert!(!matches!(O::CONTROL, Control::Straight) && !O::CALLS) };
        self.instruction(Some(target), op);
    }

    pub fn emit_call<O: Op>(&mut self, target: Option<Target>, op: O, link: Link) {
        assert!(O::CALLS && target.is_none() == (O::CONTROL == Control::Straight));
        assert!(link.distance().index() > 0);
        self.instruction(target, op);
        // SAFETY: a call goes on after its link.
        unsafe { self.emit_link(link) };
    }

    /// # Safety
    /// The last instruction must not go on at the next word.
    pub unsafe fn emit_link(&mut self, mut link: Link) {
        link.back = self.crossings.back;
        self.push(link);
    }

    /// Emits a link, and under a new label an instruction that stops the engine.
    ///
    /// # Safety
    /// As for [`Self::emit_link`].
    pub unsafe fn emit_halt(&mut self, mut link: Link) {
        link.back = self.crossings.halt;
        self.push(link);
        let label = self.new_label();
        self.place(label);
        self.emit(Halt {});
    }

    /// Emits an entrance, and then by `enter` what only a call of a closure runs. The last function must
    /// be complete, or else it would run on into this.
    pub fn emit_entrance(&mut self, inputs: u32, enter: impl FnOnce(&mut Self)) {
        let Crossings {
            direct, closure, ..
        } = self.crossings;
        let mut entrance = Entrance {
            direct,
            closure,
            inputs,
            skip: 0,
        };
        let start = self.code.len();
        self.push(entrance);
        let code = self.offset();
        enter(self);
        entrance.skip = (self.offset() - code) as u32;
        self.store(start, entrance);
    }

    /// Where the next instruction will start, in bytes.
    pub fn offset(&self) -> usize {
        size_of_val(&self.code[..])
    }

    /// Emits what is no instruction. Its first 32 bits become the distance from the last instruction
    /// to `target`.
    ///
    /// # Safety
    /// The last instruction must never go on at the next.
    pub unsafe fn emit_data<T: Copy>(&mut self, data: T, target: Option<Target>) {
        if let Some(target) = target {
            self.refer(target);
        }
        self.push(data);
    }

    fn instruction<O: Op>(&mut self, target: Option<Target>, op: O) {
        const { assert!(align_of::<O>() <= 4) };
        let Context { depth, site } = self.context;
        let start = self.code.len() as u32;
        self.notes.push(Note { start, depth, site });
        self.placed.push(Placed {
            fusable: Fusable::of::<O>(),
            successor: (O::CONTROL != Control::Transfer).then_some(self.notes.len()),
        });
        self.last_slow_path = slow_path::<O>;
        self.push(handler::<Then<O, Far>>());
        if let Some(target) = target {
            self.refer(target);
            self.push(0i32);
        }
        self.push(op);
    }

    fn push<T: Copy>(&mut self, value: T) {
        const { assert!(size_of::<T>().is_multiple_of(4)) };
        let start = self.code.len();
        self.code.resize(start + size_of::<T>() / 4, 0);
        self.store(start, value);
    }

    fn store<T: Copy>(&mut self, start: usize, value: T) {
        let place = &mut self.code[start..start + size_of::<T>() / 4];
        // SAFETY: the place is as large as the value, and is only ever read as one.
        unsafe { place.as_mut_ptr().cast::<T>().write_unaligned(value) };
    }

    /// Makes the next 32 bits the distance from the last instruction to `target`.
    fn refer(&mut self, target: Target) {
        let fixup = Fixup {
            at: self.code.len(),
            instruction: self.notes.len() - 1,
            target,
        };
        match target {
            Target::Label(_) => self.local_fixups.push(fixup),
            _ => self.global_fixups.push(fixup),
        }
    }

    pub fn new_label(&mut self) -> Target {
        self.own_labels.push(0);
        Target::Own(self.own_labels.len() - 1)
    }

    /// The instruction that a target stands for.
    fn number(&mut self, target: Target) -> &mut usize {
        match target {
            Target::Label(label) => {
                self.labels
                    .resize(self.labels.len().max(label.index() + 1), 0);
                &mut self.labels[label.index()]
            }
            Target::Own(number) => &mut self.own_labels[number],
            Target::Closure(function) => &mut self.entries[function.index()].closure,
            Target::Function(function) => &mut self.entries[function.index()].direct,
        }
    }

    /// Makes the next instruction the target.
    pub fn place(&mut self, target: Target) {
        *self.number(target) = self.notes.len();
    }

    fn resolve(&mut self, fixups: Vec<Fixup>) {
        for Fixup {
            at,
            instruction,
            target,
        } in fixups
        {
            let target = *self.number(target);
            let distance = self.notes[target]
                .start
                .wrapping_sub(self.notes[instruction].start);
            self.code[at] = distance.wrapping_mul(4);
            self.placed[instruction].successor.get_or_insert(target);
        }
    }

    pub fn end_function(&mut self) {
        let fixups = std::mem::take(&mut self.local_fixups);
        self.resolve(fixups);
    }

    fn finish(&mut self) {
        self.emit(Halt {});
        self.end_function();
        let fixups = std::mem::take(&mut self.global_fixups);
        self.resolve(fixups);
        for number in 0..self.placed.len() {
            if let Some(handler) = self.fused(number) {
                self.store(self.notes[number].start as usize, handler);
            }
        }
    }

    fn fused(&self, number: usize) -> Option<Handler> {
        let first = &self.placed[number];
        fuse(first.fusable?, self.placed.get(first.successor?)?.fusable?)
    }

    /// # Safety
    /// The code must be finished, and be kept for as long as the address is used.
    unsafe fn address(&mut self, target: Target) -> Code {
        let number = *self.number(target);
        // SAFETY: the caller's promise.
        unsafe {
            Code::new(
                self.code
                    .as_mut_ptr()
                    .add(self.notes[number].start as usize),
            )
        }
    }

    /// Hands the code to a machine, completes the constant closures, and gives the code of each
    /// function's closures.
    pub fn install(
        mut self,
        memory: &mut Memory,
        frame: &FrameSize,
        places: Module,
        closures: &FxHashMap<Fixed, FunctionId>,
    ) -> Result<Vec<Code>, Cause> {
        if size_of_val(&self.code[..]) > MAX_CODE_BYTES {
            return Err(Cause::CodeLimit);
        }
        self.finish();
        for (&closure, &function) in closures {
            // SAFETY: the machine is about to keep the code, and nothing is running.
            unsafe {
                memory
                    .statics()
                    .set_code(closure, self.address(Target::Closure(function)))
            };
        }
        let functions = (0..self.entries.len() as u32).map(FunctionId);
        // SAFETY: the machine is about to keep the code.
        let addresses = functions
            .map(|id| unsafe { self.address(Target::Closure(id)) })
            .collect();
        let Self { code, notes, .. } = self;
        memory.install(
            Chunk {
                code,
                notes,
                places,
            },
            frame,
        );
        Ok(addresses)
    }

    /// Keeps code for the life of the process, and gives the addresses of its own labels. Every frame
    /// must be large enough for it.
    pub fn leak(mut self, frame: &FrameSize) -> Vec<Code> {
        assert!(frame.slots() <= FrameSize::LEAST);
        self.finish();
        let labels = (0..self.own_labels.len()).map(Target::Own);
        // SAFETY: the code is never freed.
        let addresses = labels.map(|label| unsafe { self.address(label) }).collect();
        self.code.leak();
        addresses
    }
}
