//! A function's machine code in executable memory, and the words of the interpreter that lead to it.

use super::crossings::{address, crossings, forward, return_from_interpreter};
use super::liveness::SlotSet;
use crate::memory::{Code, Entrance, Link};
use memmap2::{Mmap, MmapMut};
use std::io;

const PAGE_BYTES: usize = 4096;
const LINE_BYTES: usize = 64;

/// The return address of a call in machine code is that of `handler`. The code after the call relies on
/// what the code before it found out, so it must not be the return address of an interpreted call.
#[repr(C, packed(4))]
pub struct StandIn {
    link: Link,
    handler: usize,
    origin: Code,
    kept: SlotSet,
}

impl StandIn {
    /// `origin` is the interpreter's return address for the same call, and `kept` the slots that outlast it.
    pub fn new(link: Link, origin: Code, kept: SlotSet) -> Self {
        Self {
            // SAFETY: this is the layout that it asks for.
            link: unsafe { link.stand_in() },
            handler: address(return_from_interpreter),
            origin,
            kept,
        }
    }

    /// Says where in its draft the call returns to.
    pub fn return_to(&mut self, offset: usize) {
        self.link.back = offset;
    }

    pub fn address(&self) -> usize {
        &raw const self.handler as usize
    }
}

/// Machine code that has no address yet. Places in it are offsets.
pub struct Draft {
    pub code: Vec<u8>,
    /// The interpreter's code for the function's closures, and where calls enter instead.
    pub entry: Code,
    pub direct: usize,
    pub closure: usize,
    pub gates: Vec<(Code, usize)>,
    /// The code holds their addresses. Until it is installed, each `back` is an offset.
    pub stand_ins: Vec<StandIn>,
    /// Others that the code holds the addresses of.
    pub tables: Vec<Box<[u32]>>,
}

pub struct Version {
    code: Mmap,
    stand_ins: Vec<StandIn>,
    _tables: Vec<Box<[u32]>>,
    /// The words of the interpreter that lead to it, and what they held before.
    replaced: Vec<(*mut usize, usize)>,
}

impl Draft {
    /// Makes the code executable, and sends calls and gates to it. On failure nothing changes.
    pub fn install(mut self) -> io::Result<Version> {
        // Were every function to start a page, they would all compete for the same lines of the cache.
        let spare_lines =
            (self.code.len().next_multiple_of(PAGE_BYTES) - self.code.len()) / LINE_BYTES;
        let skipped = LINE_BYTES * (self.entry.address() as usize / 4 % (spare_lines + 1));
        let mut memory = MmapMut::map_anon(skipped + self.code.len())?;
        memory[skipped..].copy_from_slice(&self.code);
        let code = memory.make_exec()?;
        dynasmrt::cache_control::synchronize_icache(&code);
        dynasmrt::cache_control::prepare_for_execution(&code);
        let start = code.as_ptr() as usize + skipped;
        for stand_in in &mut self.stand_ins {
            stand_in.link.back += start;
        }
        let entrance = [
            (Entrance::DIRECT, self.direct),
            (Entrance::CLOSURE, self.closure),
        ];
        let words = entrance
            .map(|(field, offset)| (self.entry.address().wrapping_byte_offset(field), offset));
        let gates = self
            .gates
            .iter()
            .map(|&(gate, offset)| (gate.address(), offset));
        let replace = |(word, offset): (*const u32, usize)| {
            let word = word.cast::<usize>().cast_mut();
            // SAFETY: it is a handler or a field of an entrance, and nothing is running. The tier keeps
            // the machine code until it puts the word back, or the interpreter's code is dropped.
            unsafe {
                let before = word.read_unaligned();
                word.write_unaligned(start + offset);
                (word, before)
            }
        };
        let replaced = gates.chain(words).map(replace).collect();
        Ok(Version {
            code,
            stand_ins: self.stand_ins,
            _tables: self.tables,
            replaced,
        })
    }
}

impl Version {
    pub fn bytes(&self) -> usize {
        self.code.len().next_multiple_of(PAGE_BYTES) + size_of_val(&self.stand_ins[..])
    }

    /// Leaves the interpreter's code as it was before.
    ///
    /// # Safety
    /// That code must still exist, any later version must be gone, and no frame may wait for this one.
    pub unsafe fn uninstall(self) {
        for &(word, before) in self.replaced.iter().rev() {
            // SAFETY: the caller's promise.
            unsafe { word.write_unaligned(before) };
        }
    }

    /// Sends the frames that wait for it to the interpreter, from where they reach the next version.
    pub fn retire(&mut self) {
        for stand_in in &mut self.stand_ins {
            (stand_in.link.back, stand_in.handler) = (crossings().back, address(forward));
        }
    }
}
