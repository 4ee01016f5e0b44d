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
mod proven;
mod stubs;
mod switch;
mod threading;

pub use dispatch::run;
pub use stubs::stubs;

use crate::error::Cause;
use crate::load::{Tables, translate};
use crate::memory::{Code, FrameSize};
use crate::runtime::Vm;
use assemble::Assembler;
use bytecode_spec::{FunctionId, Global, Module};

/// A module in a machine.
pub struct Loaded {
    /// The machine's number for each of its globals.
    pub globals: Vec<usize>,
    /// The globals that have yet to be computed, in order.
    pub initialisers: Vec<Initialiser>,
}

pub struct Initialiser {
    pub global: usize,
    pub entry: Code,
}

/// `imports` gives the machine's number for each global that the module imports.
pub fn load(vm: &mut Vm, module: &Module, imports: &[usize]) -> Result<Loaded, Cause> {
    let tables = Tables::new(vm, module, imports)?;
    let frame = FrameSize::new();
    let mut assembler = Assembler::new(module.functions.len());
    for (id, function) in (0..).map(FunctionId).zip(&module.functions) {
        let steps = translate(&tables, function, &frame);
        encode::function(&mut assembler, &frame, module, id, &steps);
    }
    let places = Module {
        names: module.names.clone(),
        files: module.files.clone(),
        sites: module.sites.clone(),
        ..Module::default()
    };
    let addresses = assembler.install(&mut vm.memory, &frame, places, &tables.closures)?;
    let globals = module.globals.iter().zip(&tables.globals);
    let initialisers = globals.filter_map(|(definition, &global)| match *definition {
        Global::Computed { function, .. } => Some(Initialiser {
            global,
            entry: addresses[function.index()],
        }),
        _ => None,
    });
    Ok(Loaded {
        initialisers: initialisers.collect(),
        globals: tables.globals,
    })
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
