//! The compiler of the V language. It does no input or output: sources and libraries arrive through a
//! [`Host`].
//!
//! This crate serves the toolchain's own crates, which pin its exact version. Programs that embed V
//! use the `vc` crate.
//!
//! Data flows one way, a module for each arrow:
//!
//! ```text
//! text -syntax-> tree -resolve-> resolved tree -infer-> types and indices -lower-> core
//!      -optimise-> core -codegen-> bytecode -link-> program
//! ```

#![forbid(unsafe_code)]

mod back;
mod base;
mod front;
mod library;
mod middle;
mod pipeline;
mod session;

pub use back::link::{Linked, Retained};
pub use base::diagnostic::{Advice, Diagnostic, Hint, Kind, Mark, Refusal, Severity};
pub use base::source::{Source, Span, source_hash};
pub use front::syntax::{Completeness, KEYWORDS, completeness, result_start};
pub use library::loaded::LibraryId;
pub use library::unit::Opened;
pub use session::{
    BUILTIN, Compiled, Entry, EntryKind, Goal, Host, Located, NotFound, Options, Origin, PRELUDE,
    Session,
};
