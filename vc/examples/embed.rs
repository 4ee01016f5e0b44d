//! Runs V inside a Rust program: `cargo run --example embed`.

use std::error::Error;
use std::time::Duration;
use vc::{Cause, Compiler, Machine};

const PRICES: &str =
    r#"let price item = match item with | "tea" -> 3 | "cake" -> 5 | _ -> error ("no " @ item);"#;

const TILL: &str = r#"
import "prices";
let rec add bill = do {
  done <- eof? ();
  if done then return bill
  else do {
    item <- readLn ();
    writeLn (item @ ": " @ show (price item));
    add (update { items <~ (+) 1; total <~ (+) (price item) } bill)
  }
};
add {items: 0, total: 0}
"#;

fn main() -> Result<(), Box<dyn Error>> {
    // Compile once; supply input, collect output, and read the result.
    let compiler = Compiler::new().library("prices", PRICES);
    let till = compiler.compile("till.v", TILL)?;
    let mut receipt = Vec::new();
    let mut machine = Machine::new()
        .input("tea\ncake\n".as_bytes())
        .output(&mut receipt)
        .max_heap(16 << 20);
    let total = machine
        .run(&till)?
        .field("total")
        .and_then(|total| total.as_int());
    drop(machine);
    println!("{}total: {total:?}", String::from_utf8(receipt)?);

    // Errors are values, with a cause and a place.
    if let Err(error) = Machine::new().input("soup".as_bytes()).run(&till) {
        println!(
            "failed: {} at {:?}",
            error.cause,
            error.place().map(ToString::to_string)
        );
    }

    // Another thread can stop a run.
    let endless = compiler.compile("endless.v", "let rec spin n = spin (n + 1); spin 0")?;
    let mut machine = Machine::new();
    let interrupter = machine.interrupter();
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(50));
        interrupter.interrupt();
    });
    let stopped = machine
        .run(&endless)
        .is_err_and(|error| matches!(error.cause, Cause::Interrupted));
    println!("interrupted: {stopped}");
    Ok(())
}
