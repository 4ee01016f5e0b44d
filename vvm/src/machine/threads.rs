//! Whether a machine may move between threads.

use super::Machine;

/// A machine that stays on its thread.
pub struct Local;

/// A machine that is `Send`.
pub struct Movable;

/// The streams that a machine takes.
#[diagnostic::on_unimplemented(
    message = "the streams of a movable machine must be `Send`, and `{Stream}` is not"
)]
pub trait Admits<Stream>: sealed::Sealed {}

impl<Stream> Admits<Stream> for Local {}
impl<Stream: Send> Admits<Stream> for Movable {}

mod sealed {
    pub trait Sealed {}

    impl Sealed for super::Local {}
    impl Sealed for super::Movable {}
}

// SAFETY: `Admits` lets in only streams that are `Send`, and a host's functions and states must be so too. All
// else that its pointers and counted references lead to is its own, and no `Value` outlasts a borrow of it.
#[allow(unsafe_code)]
unsafe impl Send for Machine<'_, Movable> {}
