//! The machine's memory: a stack of frames and a generational heap.
//!
//! Values are immutable, so an old object never points to a young one and there is no write barrier.
//! The nursery is emptied by copying (`scavenge`); the old space is compacted in place (`compact`).

#![allow(unsafe_code)]

mod compact;
mod heap;
mod region;
mod scavenge;
mod stack;
mod statics;

pub use heap::{Heap, Roots};
pub use region::{address_space_is_limited, ensure_available};
pub use stack::{Signals, Stack};
pub use statics::Statics;
