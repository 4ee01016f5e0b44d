//! The `vc` command.

#![forbid(unsafe_code)]

mod arguments;
mod cache;
mod commands;
mod documentation;
mod files;
mod repl;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    commands::execute(arguments::parse()).into()
}
