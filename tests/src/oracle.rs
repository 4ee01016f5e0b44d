//! A second opinion: random well-typed programs, and an evaluator for them that shares no code with the
//! toolchain and finds fields by name.

mod data;
mod evaluate;
mod generate;
mod library;
mod records;
mod syntax;
mod types;
mod value;

pub use evaluate::evaluate;
pub use generate::generate;
pub use syntax::Program;
