//! The instructions that the machine really runs. They are private, address frame slots directly,
//! and are made from the stack bytecode by `load`.
//!
//! An instruction in memory is the address of its handler followed by its operands, which are the
//! fields of an [`Op`]. Each has a fast path, which calls nothing, and a slow path for the rest.

mod arithmetic;
pub mod assemble;
mod branch;
mod call;
mod data;
mod dispatch;
pub mod encode;
mod fusion;
pub mod stubs;

pub use arithmetic::*;
pub use branch::*;
pub use call::*;
pub use data::*;
pub use dispatch::{Code, Handler, Link, Offset, Op, Slot, handler, run, write_op};
pub use fusion::{Fusable, fuse};

use crate::Cause;
use crate::runtime::state::{Outcome, Vm};
use crate::word::{Header, Kind, Word};
use dispatch::{Cursor, Flow, Next};

/// Declares instructions. Every field is a whole number of 32-bit words, so there is no padding.
macro_rules! operands {
    ($($(#[$doc:meta])* $name:ident $(<$(const $parameter:ident: $sort:ty),*>)? {
        $($field:ident: $type:ty),* $(,)?
    })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        #[repr(C, packed(4))]
        pub struct $name $(<$(const $parameter: $sort),*>)? {
            $(pub $field: $type),*
        }
    )*};
}
use operands;

/// The value of an option, or else the instruction's slow path.
macro_rules! or_slow {
    ($cursor:ident, $option:expr) => {
        match $option {
            Some(value) => value,
            None => return $cursor.slow::<Self>(),
        }
    };
}
use or_slow;
