//! The whole state of a machine, and the services that instructions need on their slow paths.
//!
//! The collector runs only inside [`Vm::collect`], and so inside whatever here allocates. The stack
//! moves only inside [`Vm::admit`].

use crate::Cause;
use crate::interpreter::{self as ops, Code, Slot};
use crate::load::{Chunk, Note, Stubs};
use crate::memory::{Heap, Roots, Stack, Statics};
use crate::runtime::Job;
use crate::runtime::catalog::Catalog;
use crate::runtime::host::Host;
use crate::word::{Header, Word};

pub const DEFAULT_MAX_STACK: usize = 1 << 30;
pub const DEFAULT_MAX_HEAP: usize = 2 << 30;

pub type Outcome<T = ()> = Result<T, Cause>;

pub struct Vm<'io> {
    /// The instruction to run next; on a slow path, the one that is running.
    pub pc: Code,
    pub frame: *mut Word,
    /// The closure being entered. Nothing allocates between setting and reading it.
    pub callee: Word,
    pub heap: Heap,
    pub stack: Stack,
    pub statics: Statics,
    pub globals: Vec<Word>,
    pub catalog: Catalog,
    pub host: Host<'io>,
    pub stubs: Stubs,
    pub chunks: Vec<Chunk>,
    pub jobs: Vec<Job>,
    pub longest_frame: usize,
    pub label_lookups: u64,
    /// Values that native code holds across a collection.
    pub pinned: Vec<Word>,
    /// The work list of comparisons, kept for its capacity.
    pub comparisons: Vec<(Word, Word)>,
    /// Why the dispatch loop stopped, unless the bottom frame returned.
    pub failure: Option<Cause>,
    /// The value that no pattern fitted, if that is the failure.
    pub unmatched: Option<String>,
    recent_globals: Vec<usize>,
}

impl Vm<'_> {
    pub fn new() -> Self {
        let (stubs, stack) = (Stubs::new(), Stack::new(DEFAULT_MAX_STACK));
        Self {
            pc: stubs.halt,
            frame: std::ptr::null_mut(),
            callee: Word::UNIT,
            heap: Heap::new(DEFAULT_MAX_HEAP),
            host: Host::new(stack.signals.clone()),
            stack,
            statics: Statics::default(),
            globals: Vec::new(),
            catalog: Catalog::default(),
            stubs,
            chunks: Vec::new(),
            jobs: Vec::new(),
            longest_frame: 0,
            label_lookups: 0,
            pinned: Vec::new(),
            comparisons: Vec::new(),
            failure: None,
            unmatched: None,
            recent_globals: Vec::new(),
        }
    }

    /// Forgets all that earlier runs have left, even one that a panic ended.
    pub fn start_afresh(&mut self) {
        self.globals.clear();
        self.recent_globals.clear();
        self.chunks.clear();
        self.jobs.clear();
        self.statics = Statics::default();
        self.catalog = Catalog::default();
        self.longest_frame = 0;
        self.failure = None;
        self.heap.clear();
        self.host.start_run();
    }

    /// Drops every global but one, and the memory that the others held.
    pub fn keep_only(&mut self, global: usize) {
        let kept = self.globals[global];
        self.globals.fill(Word::UNIT);
        self.globals[global] = kept;
        self.give_memory_back();
    }

    /// Between runs: returns to the system what a large run has used and no longer needs.
    pub fn give_memory_back(&mut self) {
        self.stack.release();
        self.pinned.clear();
        self.comparisons = Vec::new();
        self.heap.trim(&mut MachineRoots {
            stack: &mut self.stack,
            top: 0,
            globals: &mut self.globals,
            recent_globals: &mut self.recent_globals,
            pinned: &mut [],
        });
    }

    /// Runs a function without inputs, and stores its result in a global.
    pub fn initialise(&mut self, global: usize, entry: Code) -> Outcome {
        self.pc = self.stubs.halt;
        self.pinned.clear();
        let reset = self.stack.reset(self.longest_frame);
        self.frame = self.stack.address(Stack::BOTTOM);
        reset?;
        self.stack.words()[Stack::BOTTOM - 1] = self.stubs.halt.word();
        self.pc = entry;
        ops::run(self);
        self.failure.take().map_or(Ok(()), Err)?;
        self.globals[global] = self.get(Slot::new(0));
        self.recent_globals.push(global);
        Ok(())
    }

    /// The running frame, and what lies above it.
    #[inline]
    pub fn slots(&mut self) -> &mut [Word] {
        let frame = self.stack.position(self.frame);
        &mut self.stack.words()[frame..]
    }

    /// What the loader recorded about the instruction that covers an address.
    pub fn note(&self, address: Code) -> Option<(&Chunk, Note)> {
        self.chunks
            .iter()
            .rev()
            .find_map(|chunk| Some((chunk, chunk.note(address)?)))
    }

    /// Makes room for a frame `distance` slots above the running one, and notices an interrupt.
    pub fn admit(&mut self, distance: usize) -> Outcome {
        let frame = self.stack.position(self.frame);
        let admitted = self.stack.admit(frame + distance);
        self.frame = self.stack.address(frame);
        admitted
    }

    /// Collects, leaving room for `words`. The running frame is live up to the depth noted for the
    /// running instruction; a stub has no note, and pins what it needs.
    pub fn collect(&mut self, words: usize) -> Outcome {
        let frame = self.stack.position(self.frame);
        let top = frame
            + self
                .note(self.pc)
                .map_or(0, |(_, note)| note.depth as usize);
        let mut roots = MachineRoots {
            stack: &mut self.stack,
            top,
            globals: &mut self.globals,
            recent_globals: &mut self.recent_globals,
            pinned: &mut self.pinned,
        };
        let collected = self
            .heap
            .collect(&mut roots, words, self.catalog.grown_bytes);
        collected.and(self.stack.after_collection(frame, top, self.stubs.barrier))
    }

    /// Makes room for `words`, keeping `held` up to date if that takes a collection.
    #[inline]
    pub fn reserve(&mut self, words: usize, held: &mut [Word]) -> Outcome {
        if !self.heap.has_room(words) {
            let start = self.pinned.len();
            self.pinned.extend_from_slice(held);
            self.collect(words)?;
            held.copy_from_slice(&self.pinned[start..]);
            self.pinned.truncate(start);
        }
        Ok(())
    }

    #[inline]
    pub fn new_cell(&mut self, head: Word, tail: Word) -> Outcome<Word> {
        let mut parts = [head, tail];
        self.reserve(2, &mut parts)?;
        Ok(self.heap.cell(parts[0], parts[1]))
    }

    pub fn new_object(&mut self, header: Header, fields: &mut [Word]) -> Outcome<Word> {
        self.reserve(header.words(), fields)?;
        Ok(self.heap.object(header, |index| fields[index]))
    }

    pub fn new_text(&mut self, text: &str) -> Outcome<Word> {
        text.chars().try_rfold(Word::NIL, |tail, head| {
            self.new_cell(Word::char(head), tail)
        })
    }
}

struct MachineRoots<'a> {
    stack: &'a mut Stack,
    top: usize,
    globals: &'a mut [Word],
    recent_globals: &'a mut Vec<usize>,
    pinned: &'a mut [Word],
}

impl Roots for MachineRoots<'_> {
    fn recent(&mut self, visit: &mut dyn FnMut(&mut [Word])) {
        visit(self.stack.live(self.top, true));
        visit(self.pinned);
        for global in self.recent_globals.drain(..) {
            visit(&mut self.globals[global..=global]);
        }
    }

    fn all(&mut self, visit: &mut dyn FnMut(&mut [Word])) {
        visit(self.globals);
        visit(self.stack.live(self.top, false));
        visit(self.pinned);
    }
}
