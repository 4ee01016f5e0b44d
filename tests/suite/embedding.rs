//! The Rust interface, as a host uses it.

mod calls;
mod data;
mod examples;
mod hosts;
mod limits;
mod misfits;
mod runs;

use vc::{Compiler, Jit, Machine, Program};

fn compile(source: &str) -> Program {
    Compiler::new().compile("main.v", source).unwrap()
}

#[track_caller]
fn script(source: &str) -> Program {
    let script = Compiler::new().compile_script("script.v", source);
    Program::from_bytes(&script.unwrap_or_else(|error| panic!("{error}")).to_bytes()).unwrap()
}

#[track_caller]
fn loaded(source: &str) -> Machine<'static> {
    let mut machine = Machine::new();
    machine.load(&script(source)).unwrap();
    machine
}

/// Both engines, with and without a collection at nearly every allocation.
fn machines() -> [Machine<'static>; 4] {
    let tiny = || Machine::new().nursery(64);
    [
        Machine::new().jit(Jit::Off),
        Machine::new().jit(Jit::Always),
        tiny().jit(Jit::Off),
        tiny().jit(Jit::Always).fail_guards(1),
    ]
}
