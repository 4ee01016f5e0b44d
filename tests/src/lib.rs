//! What the tests, the benchmarks and the fuzz targets share.

#![forbid(unsafe_code)]

pub mod cases;
pub mod oracle;
mod sandbox;

pub use sandbox::{Finished, Sandbox, repository};

use std::sync::mpsc;
use std::time::Duration;
use vc::{Compiler, Machine, Program};

/// Runs a program in this process. Gives its output followed by its value, or by `error: cause`.
pub fn outcome(program: &Program, machine: Machine) -> String {
    let mut output = Vec::new();
    let ending = match machine.output(&mut output).run(program) {
        Ok(value) => value.to_string(),
        Err(error) => format!("error: {}", error.cause),
    };
    String::from_utf8_lossy(&output).into_owned() + &ending
}

/// The [`outcome`] of a source, which must be the same with and without the optimiser.
#[track_caller]
pub fn evaluate(source: &str) -> String {
    let [plain, optimised] = [false, true].map(|optimise| {
        match Compiler::new().optimise(optimise).compile("main.v", source) {
            Ok(program) => outcome(&program, Machine::new()),
            Err(error) => format!("compile error: {}", error.problems[0].message),
        }
    });
    assert_eq!(plain, optimised, "the optimiser changed the outcome");
    plain
}

/// Gives a `.vo` or `.vl` the checksum of its present body.
pub fn reseal(bytes: &mut [u8]) {
    if let Some((header, body)) = bytes.split_at_mut_checked(40) {
        header[8..].copy_from_slice(blake3::hash(body).as_bytes());
    }
}

/// Runs a program that may do anything, within small limits, and stops it if it goes on. Gives whether
/// it reached a value.
pub fn run_untrusted(program: &Program) -> bool {
    let mut machine = Machine::new()
        .input("12\nabc\n".as_bytes())
        .max_stack(1 << 20)
        .max_heap(1 << 20)
        .nursery(4096);
    let (interrupter, (running, ended)) = (machine.interrupter(), mpsc::channel::<()>());
    let watchdog = std::thread::spawn(move || {
        while ended.recv_timeout(Duration::from_millis(20)) == Err(mpsc::RecvTimeoutError::Timeout)
        {
            interrupter.interrupt();
        }
    });
    let result = machine.run(program).map(|value| {
        // A value may share parts so that its text is exponential; a full buffer ends the printing.
        let _ = std::io::Write::write_fmt(&mut &mut [0; 4096][..], format_args!("{value}"));
    });
    drop(running);
    watchdog.join().expect("the watchdog does not panic");
    result.map_err(|error| error.to_string()).is_ok()
}
