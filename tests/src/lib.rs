//! What the tests, the benchmarks and the fuzz targets share.

#![forbid(unsafe_code)]

pub mod cases;
mod editor;
pub mod hostile;
pub mod oracle;
mod sandbox;

pub use editor::Editor;
pub use sandbox::{Finished, Sandbox, repository};

use vc::{Compiler, Jit, Machine, Program};

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
struct TheExamplesOfTheEmbeddingGuide;

/// Runs a program in this process. Gives its output followed by its value, or by `error: cause`.
pub fn outcome(program: &Program, machine: Machine) -> String {
    let mut output = Vec::new();
    let ending = match machine.output(&mut output).run(program) {
        Ok(value) => value.to_string(),
        Err(error) => format!("error: {}", error.cause),
    };
    String::from_utf8_lossy(&output).into_owned() + &ending
}

/// The [`outcome`] of a source, which must be the same with and without the optimiser and machine code.
#[track_caller]
pub fn evaluate(source: &str) -> String {
    let [plain, optimised] = [(false, Jit::Off), (true, Jit::Always)].map(|(optimise, jit)| {
        match Compiler::new().optimise(optimise).compile("main.v", source) {
            Ok(program) => outcome(&program, Machine::new().jit(jit)),
            Err(error) => format!("compile error: {}", error.problems[0].message),
        }
    });
    assert_eq!(
        plain, optimised,
        "the optimiser or machine code changed the outcome"
    );
    plain
}

/// The bundled libraries that programs may import, without `std/`.
pub fn public_libraries() -> impl Iterator<Item = &'static str> {
    let names = v_stdlib::LIBRARIES
        .iter()
        .filter_map(|library| library.0.strip_prefix("std/"));
    names.filter(|name| !name.starts_with("internal/"))
}
