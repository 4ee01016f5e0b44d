//! The `vc` command.

#![forbid(unsafe_code)]

mod arguments;
mod cache;
mod commands;
mod documentation;
mod driver;
mod files;
mod format;
mod json;
mod lsp;
mod new;
mod repl;
mod sources;
mod test;

use vvm::command::{Allocator, ignore_file_size_signal};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn main() -> std::process::ExitCode {
    ignore_file_size_signal();
    commands::execute(arguments::parse()).into()
}
