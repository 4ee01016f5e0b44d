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

mod builder;
mod codegen;
mod core;
mod coverage;
mod diagnostic;
mod infer;
mod interface;
mod libraries;
mod link;
mod lower;
mod optimise;
mod patterns;
mod resolve;
mod session;
mod source;
mod syntax;
mod types;
mod unit;

pub use diagnostic::{Diagnostic, Severity};
pub use libraries::LibraryId;
pub use link::{Linked, Retained};
pub use session::{
    BUILTIN, Compiled, Entry, EntryKind, Goal, Host, Located, Options, Origin, PRELUDE, Session,
};
pub use source::{Source, Span};

/// A hash of this compiler's own source.
const BUILD_ID: u64 = include!(concat!(env!("OUT_DIR"), "/build_id.rs"));

/// The language's keywords.
pub const KEYWORDS: &[&str] = syntax::KEYWORDS;

/// Whether more lines could complete this text, which is not complete as it stands.
pub fn is_unfinished(text: &str) -> bool {
    syntax::is_unfinished(&Source::decode("", text.as_bytes()))
}

/// The hash that a `.vl` records of the source with these contents.
pub fn source_hash(contents: &[u8]) -> bytecode_spec::Digest {
    Source::decode("", contents).hash()
}

/// Wraps every recursive step of every pass. It moves to a new stack segment when this one runs low,
/// so no input overflows the caller's stack. Trees live in arenas, so dropping them does not recurse.
#[inline(always)]
fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 16 << 20, step)
}
