//! The work of the slow paths. None of it recurses on the native stack.

mod apply;
mod compare;
mod integer;
mod job;
mod native;
mod show;
mod text;
mod trace;

pub use integer::{Arithmetic, big_header, to_big};
pub use job::Job;
pub use show::{excerpt, show};
