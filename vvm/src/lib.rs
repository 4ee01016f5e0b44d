//! The virtual machine of the V language. It runs bytecode and knows nothing of the compiler.
//!
//! ```no_run
//! let program = vvm::Program::from_bytes(&std::fs::read("main.vo")?)?;
//! let mut output = Vec::new();
//! let mut machine = vvm::Machine::new().output(&mut output).max_heap(64 << 20);
//! println!("{}", machine.run(&program)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A program reaches nothing but what its [`Machine`] was given.

#![deny(unsafe_code, clippy::undocumented_unsafe_blocks, missing_docs)]
#![cfg_attr(
    not(all(jit, feature = "command")),
    allow(
        dead_code,
        unused_imports,
        reason = "some of it serves only machine code or the commands"
    )
)]

#[cfg(not(all(target_pointer_width = "64", target_endian = "little")))]
compile_error!("a V value is a 64-bit little-endian word");

#[forbid(unsafe_code)]
mod bridge;
#[cfg(feature = "command")]
#[doc(hidden)]
pub mod command;
mod engine;
mod error;
mod interpreter;
#[cfg(jit)]
mod jit;
#[forbid(unsafe_code)]
mod load;
mod machine;
mod memory;
mod program;
#[forbid(unsafe_code)]
mod runner;
#[forbid(unsafe_code)]
mod runtime;
mod value;
mod word;

pub use bridge::BigInt;
pub use engine::Jit;
pub use error::{Cause, HostError, LoadError, RuntimeError, TraceEntry};
pub use machine::{Admits, Interrupter, Local, Machine, Movable, Stats};
pub use program::Program;
pub use runner::{Caller, Context, Data, Function, HostLibrary, Kept};
pub use value::{Value, ValueKind};
