//! The interpreter. Its instructions are private, address frame slots directly, and are made from the
//! loader's steps by `encode` and `assemble`.
//!
//! Each instruction is an [`dispatch::Op`] with a fast path, which calls nothing, and a slow path for
//! the rest. The instructions are safe Rust: what they may do unchecked is in `dispatch` and `proven`.

mod arithmetic;
mod assemble;
mod branch;
mod call;
mod data;
mod dispatch;
mod encode;
mod fusion;
mod native;
mod probe;
mod proven;
mod stubs;
mod switch;
mod threading;

pub use dispatch::run;
pub use probe::{Numbers, Placement, WATCHED_SLOTS};
pub use stubs::stubs;
pub use threading::Sequel;

use crate::error::Cause;
use crate::load::step::Step;
use crate::load::{Tables, translate};
use crate::memory::{Code, Crossings, Entrance, FrameSize};
use crate::runtime::Vm;
use assemble::Assembler;
use bytecode_spec::{FunctionId, Module};
use probe::Probes;
use std::cell::Cell;

/// A module's code in a machine.
pub struct Loaded {
    pub tables: Tables,
    /// For each function, the code of its closures.
    pub entries: Vec<Code>,
    /// For each function, its numbers in the profile; none if it is not profiled.
    pub numbers: Vec<Numbers>,
}

/// With `patience`, the code is profiled. It gives how many gates a function of so many steps may pass
/// before it is hot.
pub fn load(
    vm: &mut Vm,
    tables: Tables,
    patience: Option<fn(usize) -> u32>,
) -> Result<Loaded, Cause> {
    let (module, frame, mut numbers) = (tables.module(), FrameSize::new(), Vec::new());
    let mut assembler = Assembler::new(module.functions.len(), vm.memory.stubs.crossings);
    for (id, function) in (0..).map(FunctionId).zip(&module.functions) {
        let (steps, profile) = (translate(&tables, function, &frame), &mut vm.profile);
        let mut probes = patience.map(|patience| {
            let own = Numbers {
                function: profile.patience.len() as u32,
                place: profile.seen.len() as u32,
            };
            profile.add_function(patience(steps.len()));
            numbers.push(own);
            Probes::new(own, &steps)
        });
        encode::function(&mut assembler, &frame, module, id, &steps, probes.as_mut());
        if let Some(probes) = probes {
            profile
                .seen
                .resize(probes.numbers.place as usize, Cell::default());
        }
    }
    let places = Module {
        names: module.names.clone(),
        files: module.files.clone(),
        sites: module.sites.clone(),
        ..Module::default()
    };
    let entries = assembler.install(&mut vm.memory, &frame, places, &tables.closures)?;
    Ok(Loaded {
        tables,
        entries,
        numbers,
    })
}

/// A profiled function, as machine code needs to know it.
pub struct Listing {
    pub steps: Vec<Step>,
    pub placements: Vec<Placement>,
    pub entry_gate: usize,
    /// What those offsets count from.
    pub base: usize,
    pub slots: usize,
}

impl Loaded {
    /// Few functions become hot, so this is worked out again rather than kept.
    pub fn listing(&self, id: FunctionId) -> Listing {
        let (module, frame) = (self.tables.module(), FrameSize::new());
        let steps = translate(&self.tables, &module[id], &frame);
        let mut probes = Probes::new(self.numbers[id.index()], &steps);
        probes.placements = Some(Vec::with_capacity(steps.len()));
        let mut assembler = Assembler::new(id.index() + 1, Crossings::default());
        encode::function(
            &mut assembler,
            &frame,
            module,
            id,
            &steps,
            Some(&mut probes),
        );
        Listing {
            steps,
            placements: probes.placements.unwrap_or_default(),
            entry_gate: probes.entry_gate,
            base: self.entries[id.index()].address() as usize - size_of::<Entrance>(),
            slots: frame.slots(),
        }
    }
}

/// Declares instructions, or parts of them. Code is aligned to 32 bits, so wider fields are packed.
/// The fields of those marked `aligned` are no wider, and can be borrowed.
macro_rules! operands {
    (aligned: $($rest:tt)*) => { operands!(@ [C] $($rest)*); };
    (@ $layout:tt $($(#[$doc:meta])* $name:ident $(<$(const $parameter:ident: $sort:ty),*>)? {
        $($field:ident: $type:ty),* $(,)?
    })*) => {$(
        operands!(@ $layout, $(#[$doc])* pub struct $name $(<$(const $parameter: $sort),*>)? {
            $(pub $field: $type),*
        });
    )*};
    (@ [$($layout:tt)*], $declaration:item) => {
        #[derive(Clone, Copy)]
        #[repr($($layout)*)]
        $declaration
    };
    ($($rest:tt)*) => { operands!(@ [C, packed(4)] $($rest)*); };
}
use operands;

/// The value of an option, or else the instruction's slow path.
macro_rules! or_slow {
    ($cursor:ident, $option:expr) => {
        match $option {
            Some(value) => value,
            None => return $cursor.slow(),
        }
    };
}
use or_slow;

/// Stores a result, and goes on to the next instruction.
macro_rules! give {
    ($cursor:ident, $to:expr, $value:expr) => {{
        $cursor.set($to, $value);
        $cursor.next()
    }};
}
use give;
