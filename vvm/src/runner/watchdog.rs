//! A thread that ends a run at its time limit, so that the run itself never reads the clock.

use crate::error::Cause;
use crate::memory::Signals;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub struct Watchdog {
    shared: Arc<Shared>,
    has_thread: bool,
}

struct Shared {
    limit: Duration,
    signals: Arc<Signals>,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    deadline: Option<Instant>,
    /// Whether a run has started since the thread last looked.
    was_armed: bool,
    /// Whether the thread sleeps until it is woken. Otherwise it wakes by any deadline that may be set.
    is_idle: bool,
    is_closed: bool,
}

impl Watchdog {
    pub fn new(limit: Duration, signals: Arc<Signals>) -> Self {
        let shared = Shared {
            limit,
            signals,
            state: Mutex::default(),
            changed: Condvar::new(),
        };
        Self {
            shared: Arc::new(shared),
            has_thread: false,
        }
    }

    pub fn arm(&mut self) -> Result<(), Cause> {
        if !self.has_thread {
            let (shared, thread) = (self.shared.clone(), std::thread::Builder::new());
            thread
                .name("V time limit".to_owned())
                .spawn(move || shared.watch())
                .map_err(|_| Cause::OutOfMemory)?;
            self.has_thread = true;
        }
        let mut state = self
            .shared
            .set(Instant::now().checked_add(self.shared.limit));
        state.was_armed = true;
        if std::mem::take(&mut state.is_idle) {
            self.shared.changed.notify_one();
        }
        Ok(())
    }

    pub fn disarm(&self) {
        drop(self.shared.set(None));
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.shared.set(None).is_closed = true;
        self.shared.changed.notify_one();
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Also withdraws the last deadline, if it has passed unnoticed.
    fn set(&self, deadline: Option<Instant>) -> MutexGuard<'_, State> {
        let mut state = self.lock();
        state.deadline = deadline;
        self.signals.take_expiry();
        state
    }

    fn watch(&self) {
        let mut state = self.lock();
        while !state.is_closed {
            let now = Instant::now();
            if state
                .deadline
                .take_if(|deadline| *deadline <= now)
                .is_some()
            {
                self.signals.expire();
            }
            // Waking the thread for each of many short calls would cost more than they do.
            let is_busy = std::mem::take(&mut state.was_armed);
            let pause = state
                .deadline
                .map(|deadline| deadline - now)
                .or(is_busy.then_some(self.limit));
            state.is_idle = pause.is_none();
            let woken = self
                .changed
                .wait_timeout(state, pause.unwrap_or(Duration::MAX));
            state = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}
