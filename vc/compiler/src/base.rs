//! What every phase stands on: source text, diagnostics, and room to recurse.

pub mod alarm;
pub mod depth;
pub mod diagnostic;
pub mod source;

/// A hash of this compiler's own source.
pub const BUILD_ID: u64 = include!(concat!(env!("OUT_DIR"), "/build_id.rs"));
