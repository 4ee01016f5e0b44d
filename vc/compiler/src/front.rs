//! From text to a tree with its names resolved and its types known. Every error in a source is found here.

pub mod coverage;
pub mod infer;
pub mod patterns;
pub mod resolve;
pub mod syntax;
pub mod types;
