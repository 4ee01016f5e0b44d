//! Verified bytecode, and the translations of it that no machine is using.

use crate::engine::{Settings, Translation};
use crate::error::LoadError;
use std::fmt::{Debug, Formatter};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The most translations that a program keeps. It needs one for each machine that runs it at the same time.
const MAX_IDLE: usize = 64;

/// Verified bytecode, ready to run any number of times on any number of threads. It is translated for
/// its first run, and again only for a machine that needs it while others hold it.
#[derive(Clone)]
pub struct Program {
    pub(crate) code: Arc<bytecode_spec::Program>,
    idle: Arc<Mutex<Idle>>,
}

#[allow(
    clippy::vec_box,
    reason = "a translation is large, and moves at each run"
)]
type Idle = Vec<Box<Translation>>;

impl Program {
    /// Reads the contents of a `.vo` file. The bytes need not be trusted.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoadError> {
        bytecode_spec::Program::from_bytes(bytes)
            .map(Self::new)
            .map_err(LoadError)
    }

    /// The contents of a `.vo` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.code.to_bytes()
    }

    /// For the toolchain: verifies a program that was never a file.
    #[doc(hidden)]
    pub fn verified(program: bytecode_spec::Program) -> Result<Self, LoadError> {
        program.verify(0).map_err(|error| LoadError(error.into()))?;
        Ok(Self::new(program))
    }

    fn new(code: bytecode_spec::Program) -> Self {
        Self {
            code: Arc::new(code),
            idle: Arc::default(),
        }
    }

    fn idle(&self) -> MutexGuard<'_, Idle> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn take_translation(&self, settings: Settings) -> Option<Box<Translation>> {
        let mut idle = self.idle();
        let position = idle.iter().rposition(|each| each.settings() == settings)?;
        Some(idle.remove(position))
    }

    pub(crate) fn keep_translation(&self, translation: Box<Translation>) {
        let mut idle = self.idle();
        if idle.len() == MAX_IDLE {
            idle.remove(0);
        }
        idle.push(translation);
    }
}

impl Debug for Program {
    fn fmt(&self, out: &mut Formatter) -> std::fmt::Result {
        out.debug_tuple("Program").field(&self.code).finish()
    }
}
