//! The work of the slow paths, which every engine shares. None of it recurses on the native stack,
//! and none of it is `unsafe`.

mod answer;
pub mod apply;
pub mod catalog;
mod compare;
pub mod host;
pub mod integer;
mod job;
mod native;
pub mod rows;
mod show;
mod state;
mod text;
mod trace;

pub use job::Job;
pub use show::show;
pub use state::Vm;
