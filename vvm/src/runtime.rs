//! The work of the slow paths, which every engine shares. None of it recurses on the native stack,
//! and none of it is `unsafe`.

mod answer;
pub mod apply;
mod array;
mod bytes;
pub mod catalog;
mod compare;
mod effect;
pub mod float;
mod hash;
pub mod host;
pub mod integer;
mod job;
pub mod list;
mod native;
pub mod profile;
pub mod rows;
mod show;
mod state;
pub mod text;
mod trace;

pub use job::Job;
pub use show::{excerpt, show};
pub use state::{Handover, Vm};
