//! The prelude and the `std/` libraries of V. They are written in V, under `std/`, and the build script
//! compiles them.

#![forbid(unsafe_code)]

/// The import path and the `.vl` of each library.
pub static LIBRARIES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/libraries.rs"));

/// The import path and the source of each library.
pub static SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
