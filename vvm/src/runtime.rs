//! The work of the slow paths. None of it recurses on the native stack.

mod apply;
pub mod catalog;
mod compare;
pub mod host;
mod integer;
mod job;
mod native;
mod show;
pub mod state;
mod text;
mod trace;

pub use integer::{Arithmetic, big_header, to_big};
pub use job::Job;
pub use show::{excerpt, show};
