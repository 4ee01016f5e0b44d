//! Turns a verified module into code that the machine can run.
//!
//! `tables` interns its names and builds its constants, `translate` turns each function's stack
//! code into [`step::Step`]s over frame slots, and `encode` and `assemble` lay those out in memory.

pub mod step;
mod tables;
mod translate;
mod virtual_stack;

pub use crate::interpreter::stubs::Stubs;

use crate::interpreter::Code;
use crate::interpreter::assemble::{Assembler, Target};
use crate::interpreter::encode;
use crate::runtime::state::Vm;
use crate::word::Word;
use bytecode_spec::{FunctionId, Global, Module, SiteId};
use tables::Tables;

/// The most operands that an instruction lists; longer runs are taken from consecutive slots.
pub const MAX_OPERANDS: usize = 8;

/// Room in a frame beyond its depth: for a return address, a spare slot and waiting arguments.
const FRAME_MARGIN: usize = 2 * MAX_OPERANDS;

/// What the collector and traces need to know about an instruction.
#[derive(Clone, Copy)]
pub struct Note {
    /// Where it starts, in 32-bit words.
    pub start: u32,
    /// How many slots are in use before it runs.
    pub depth: u32,
    pub site: SiteId,
}

/// The code of one module.
pub struct Chunk {
    code: Vec<u32>,
    notes: Vec<Note>,
    /// The module's names, files and sites.
    pub places: Module,
}

impl Chunk {
    pub fn note(&self, address: Code) -> Option<Note> {
        let code = self.code.as_ptr_range();
        let offset = code
            .contains(&address.0)
            .then(|| (address.0 as usize - code.start as usize) / 4)?;
        let after = self
            .notes
            .partition_point(|note| note.start as usize <= offset);
        Some(self.notes[after.checked_sub(1)?])
    }
}

/// A module in a machine.
pub struct Loaded {
    /// For each of its globals, the position in `vm.globals`.
    pub globals: Vec<usize>,
    /// The globals that have yet to be computed, in order, and the code that does it.
    pub initialisers: Vec<(usize, Code)>,
}

/// `imports` gives the position in `vm.globals` of each value that the module imports.
pub fn load(vm: &mut Vm, module: &Module, imports: &[usize]) -> Loaded {
    let tables = Tables::new(vm, module, imports);
    let mut assembler = Assembler::new(module.functions.len());
    for (index, function) in module.functions.iter().enumerate() {
        let (steps, deepest) = translate::translate(&tables, function, &mut vm.jobs);
        vm.longest_frame = vm.longest_frame.max(deepest as usize + FRAME_MARGIN);
        encode::function(&mut assembler, FunctionId(index as u32), function, &steps);
    }
    assembler.finish();
    for (&closure, &function) in &tables.closures {
        let code: Word = assembler.address(Target::Closure(function)).word();
        vm.statics.set_code(closure, code);
    }
    let initialisers =
        module
            .globals
            .iter()
            .zip(&tables.globals)
            .filter_map(|(global, &position)| {
                let Global::Computed { function, .. } = *global else {
                    return None;
                };
                Some((position, assembler.address(Target::Function(function))))
            });
    let initialisers = initialisers.collect();
    let places = Module {
        names: module.names.clone(),
        files: module.files.clone(),
        sites: module.sites.clone(),
        ..Module::default()
    };
    vm.chunks.push(Chunk {
        code: assembler.code,
        notes: assembler.notes,
        places,
    });
    Loaded {
        globals: tables.globals,
        initialisers,
    }
}
