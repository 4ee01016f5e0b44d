//! The tests that are not `.cases` files. They share one binary, to be linked once.

mod commands;
mod differential;
mod documentation;
mod embedding;
mod encodings;
mod examples;
#[cfg(target_os = "linux")]
mod files;
mod formatting;
mod language_server;
mod large;
mod libraries;
mod limits;
#[cfg(target_os = "linux")]
mod machine_code;
mod memory;
mod messages;
mod order;
mod projects;
mod repl;
mod standard_library;
mod stored;
#[cfg(target_os = "linux")]
mod streams;
mod untrusted;
