//! A value that stays in the machine, as it passes through `serde`.
//!
//! `serde` has no way to carry such a thing. So it goes as a unit with a special name, while the handle
//! itself waits in a variable of the thread for the other side to take it.

use super::plan::Call;
use super::types::Type;
use crate::memory::Root;
use std::cell::Cell;
use std::sync::Arc;

pub const KEPT: &str = "$v::Kept";
pub const FUNCTION: &str = "$v::Function";
/// The fields that a function shows to a probe.
pub const PARTS: &[&str] = &["parameters", "result"];

/// The default is of no machine.
#[derive(Clone, Default)]
pub struct Handle {
    pub root: Option<Arc<Root>>,
    pub ty: Type,
    /// For a function: how to call it.
    pub call: Call,
}

thread_local! {
    static PASSING: Cell<Option<Handle>> = const { Cell::new(None) };
}

impl Handle {
    /// Lets `cross` take it.
    pub fn pass<T>(self, cross: impl FnOnce() -> T) -> T {
        PASSING.set(Some(self));
        let crossed = cross();
        PASSING.take();
        crossed
    }

    pub fn take() -> Self {
        PASSING.take().unwrap_or_default()
    }
}
