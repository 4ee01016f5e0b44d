//! Compiled libraries as the phases see them, and the unit that is to become the next.

pub mod additions;
pub mod builder;
pub mod collections;
pub mod loaded;
pub mod unit;
