//! The tests that are not `.cases` files. They share one binary, to be linked once.

mod commands;
mod differential;
mod documentation;
mod embedding;
mod encodings;
mod examples;
mod large;
mod libraries;
mod limits;
mod messages;
mod repl;
mod standard_library;
mod stored;
mod untrusted;
