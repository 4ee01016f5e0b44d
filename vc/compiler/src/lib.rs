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

mod analysis;
mod back;
mod base;
mod format;
mod front;
mod library;
mod middle;
mod pipeline;
mod session;

pub use analysis::{
    Analysis, Completion, Completions, Declared, Home, Hover, NameKind, Occurrence, Public,
    Referent,
};
pub use back::link::{Linked, Retained};
pub use base::alarm::Alarm;
pub use base::diagnostic::{Advice, Diagnostic, Hint, Kind, Mark, Refusal, Severity};
pub use base::source::{Source, Span, source_hash, utf16_prefix};
pub use format::format;
pub use front::syntax::{Completeness, KEYWORDS, completeness, result_start};
pub use library::loaded::LibraryId;
pub use library::unit::Opened;
pub use session::{
    BUILTIN, Compiled, Entry, EntryKind, Goal, Host, Located, NotFound, Options, Origin, PRELUDE,
    Session,
};
