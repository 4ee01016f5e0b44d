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
mod collections;
mod core;
mod coverage;
mod depth;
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
pub use syntax::Completeness;

use depth::deeper;

/// A hash of this compiler's own source.
const BUILD_ID: u64 = include!(concat!(env!("OUT_DIR"), "/build_id.rs"));

/// The language's keywords.
pub const KEYWORDS: &[&str] = syntax::KEYWORDS;

/// How this text ends, for a reader that must decide whether more of it is to come.
pub fn completeness(text: &str) -> Completeness {
    deeper(|| syntax::completeness(&Source::decode("", text.as_bytes())))
}

/// The hash that a `.vl` records of the source with these contents.
pub fn source_hash(contents: &[u8]) -> bytecode_spec::Digest {
    Source::decode("", contents).hash()
}
