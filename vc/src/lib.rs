//! Embeds the V language: compile source with a [`Compiler`], then run it on a [`Machine`].
//!
//! ```
//! let program = vc::Compiler::new().compile("sum.v", "do { line <- readLn (); return (sum [1..parseInt line]) }")?;
//! let mut machine = vc::Machine::new().input("100".as_bytes()).max_heap(16 << 20);
//! assert_eq!(machine.run(&program)?.as_int(), Some(5050));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The compiler reads no file, and a program reaches only what its machine was given. A host that only
//! runs `.vo` files needs no more than the `vvm` crate.

#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod compiler;
#[doc(hidden)]
pub mod render;

pub use compiler::{CompileError, Compiler, Problem};
pub use vvm::{
    Admits, BigInt, Caller, Cause, Context, Data, Function, HostError, HostLibrary, Interrupter,
    Jit, Kept, LoadError, Local, Machine, Movable, Program, RuntimeError, Stats, TraceEntry, Value,
    ValueKind,
};
