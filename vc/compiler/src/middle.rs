//! From the checked tree to the core language, and from that to better core.

pub mod core;
pub mod lower;
pub mod optimise;
