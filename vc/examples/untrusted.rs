//! Runs scripts that it does not trust: `cargo run --example untrusted [FOLDER SCRIPT.v ...]`.
//!
//! Each must export `answer : String -> String`. A pool of machines takes them in turn, and each gets some
//! fuel, time, memory and output, and the files of one folder. Without arguments it tries some bad ones.

use std::error::Error;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;
use vc::{Compiler, Machine, Movable};

const WORKERS: usize = 2;
const MAX_SOURCE_BYTES: usize = 256 << 10;

const SAMPLES: [(&str, &str); 9] = [
    ("honest", "let answer question = reverse question;"),
    ("misfit", "let answer question = length question;"),
    ("endless", "let rec answer question = answer question;"),
    (
        "greedy",
        "let rec answer question = answer (question @ question);",
    ),
    (
        "deep",
        "let rec answer question = 'a' :: reverse (answer question);",
    ),
    (
        "noisy",
        "let rec answer question = let _ = writeLn question; answer question;",
    ),
    (
        "nosy",
        r#"import "std/io"; let answer _ = show (readFile "../secret.txt");"#,
    ),
    (
        "leaver",
        r#"import "std/io"; let answer _ = let _ = exit 0; "";"#,
    ),
    // Comparing is one step however long it takes, so only the time limit stops this one.
    (
        "slow",
        "type T = L | N T T; let tree () = fold (\\t _ -> N t t) L [1..99]; let answer _ = show (tree () = tree ());",
    ),
];

/// Takes so many bytes, and then fails.
struct Quota(usize);

impl Write for Quota {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 =
            (self.0.checked_sub(bytes.len())).ok_or(io::Error::other("it is over its quota"))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn limited_machine(folder: &Path) -> io::Result<Machine<'static, Movable>> {
    Machine::movable()
        .max_fuel(5_000_000)
        .max_time(Duration::from_secs(2))
        .max_heap(16 << 20)
        .max_stack(1 << 20)
        .allow_folder(folder)
}

fn ask(
    machine: &mut Machine<Movable>,
    name: &str,
    source: &[u8],
) -> Result<String, Box<dyn Error>> {
    if source.len() > MAX_SOURCE_BYTES {
        return Err("the script is too long".into());
    }
    let compiler = Compiler::new().max_time(Duration::from_secs(2));
    // Loading starts afresh, so nothing of the script before is left.
    machine.load(&compiler.compile_script(name, source)?)?;
    let answer = machine.function::<String, String>("answer")?;
    Ok(answer.call_with(machine, "stressed")?)
}

fn serve(folder: &Path, scripts: Vec<(String, Vec<u8>)>) -> io::Result<()> {
    let waiting = Mutex::new(scripts.into_iter());
    let next = || waiting.lock().ok()?.next();
    let pool: Vec<_> = (0..WORKERS)
        .map(|_| limited_machine(folder))
        .collect::<io::Result<_>>()?;
    std::thread::scope(|scope| {
        for mut machine in pool {
            scope.spawn(move || {
                while let Some((name, source)) = next() {
                    machine = machine.output(Quota(64 << 10));
                    let report =
                        ask(&mut machine, &name, &source).unwrap_or_else(|error| error.to_string());
                    let line = report.lines().next().unwrap_or_default();
                    println!("{name}: {:.200}", line.replace(char::is_control, " "));
                }
            });
        }
    });
    Ok(())
}

fn main() -> io::Result<()> {
    let mut words = std::env::args().skip(1);
    let Some(folder) = words.next() else {
        let folder = std::env::temp_dir().join(format!("v-untrusted-{}", std::process::id()));
        std::fs::create_dir(&folder)?;
        serve(
            &folder,
            SAMPLES
                .map(|(name, source)| (name.into(), source.into()))
                .into(),
        )?;
        return std::fs::remove_dir(folder);
    };
    let scripts = words.map(|name| std::fs::read(&name).map(|source| (name, source)));
    serve(Path::new(&folder), scripts.collect::<io::Result<_>>()?)
}
