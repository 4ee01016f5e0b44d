//! Carries data between Rust and V, through `serde`.
//!
//! Types are compared once, when a host looks a value up or supplies a function:
//!
//! ```text
//! a Rust type -probe-> shape --\
//!                               fit -> plan -> encode, decode
//! a V scheme -----> types -----/
//! ```
//!
//! A plan holds every header and position that a value needs, so a call searches for nothing.

mod decode;
mod encode;
mod fit;
mod handle;
mod integer;
mod plan;
mod probe;
mod shape;
mod types;

pub use decode::decode;
pub use encode::encode;
pub use fit::{Fitter, Flow, Misfit, natural, natural_function};
pub use handle::{FUNCTION, Handle, KEPT, PARTS};
pub use integer::BigInt;
pub use plan::{Call, PlanId, Plans};
pub use shape::{Shape, Shapes};
pub use types::{Type, Types};

use crate::error::{Cause, RuntimeError};
use std::fmt::Display;

/// What a machine knows of the types at which its script meets its host.
#[derive(Default)]
pub struct Bridge {
    pub types: Types,
    pub plans: Plans,
}

/// Why a value did not cross.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Fault(Box<Cause>);

impl Fault {
    #[cold]
    fn new(problem: impl Display) -> Self {
        Cause::Conversion(problem.to_string()).into()
    }

    /// Names the innermost field that holds the value.
    #[cold]
    fn in_field(mut self, label: &str) -> Self {
        const LEAD: &str = ", in the field `";
        if let Cause::Conversion(problem) = &mut *self.0
            && !problem.contains(LEAD)
        {
            problem.extend([LEAD, label, "`"]);
        }
        self
    }
}

impl From<Cause> for Fault {
    #[cold]
    fn from(cause: Cause) -> Self {
        Self(Box::new(cause))
    }
}

impl From<Fault> for Box<RuntimeError> {
    #[cold]
    fn from(fault: Fault) -> Self {
        (*fault.0).into()
    }
}

impl serde::ser::Error for Fault {
    fn custom<T: Display>(problem: T) -> Self {
        Self::new(problem)
    }
}

impl serde::de::Error for Fault {
    fn custom<T: Display>(problem: T) -> Self {
        Self::new(problem)
    }
}
