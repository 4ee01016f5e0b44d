//! Stops a compilation from outside.

use super::diagnostic::{Diagnostic, Kind};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// A phase that finds it fired may skip any of its work, since its result is dropped.
#[derive(Default)]
pub struct Alarm {
    flag: Option<Arc<AtomicBool>>,
    deadline: Option<Instant>,
    has_fired: Cell<bool>,
}

impl Alarm {
    /// It fires when the flag is set, or at the deadline.
    pub fn new(flag: Option<Arc<AtomicBool>>, deadline: Option<Instant>) -> Self {
        Self {
            flag,
            deadline,
            has_fired: Cell::new(false),
        }
    }

    pub(crate) fn has_fired(&self) -> bool {
        self.has_fired.update(|has_fired| {
            has_fired
                || self.flag.as_ref().is_some_and(|flag| flag.load(Relaxed))
                || self
                    .deadline
                    .is_some_and(|deadline| Instant::now() >= deadline)
        });
        self.has_fired.get()
    }

    pub(crate) fn check(&self) -> Result<(), Vec<Diagnostic>> {
        if self.has_fired() {
            return Err(vec![Diagnostic::new(Kind::Interrupted)]);
        }
        Ok(())
    }
}
