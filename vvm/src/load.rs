//! Turns a verified module into steps over frame slots, from which an engine makes its code.
//!
//! `tables` interns the module's names and builds its constants, and `translate` turns each function's
//! stack code into [`step::Step`]s.

pub mod step;
mod tables;
mod translate;
mod virtual_stack;

pub use tables::Tables;
pub use translate::translate;
