//! From core to a library with its bytecode and interface, and from libraries to a program.

pub mod codegen;
pub mod interface;
pub mod link;
