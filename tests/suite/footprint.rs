//! A machine gives memory back. This is a binary of its own, to measure the size of the process.

#![cfg(target_os = "linux")]

use vc::{Compiler, Machine};

fn resident_megabytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find(|line| line.starts_with("RssAnon:"));
    let kilobytes = line.unwrap().split_whitespace().nth(1).unwrap();
    kilobytes.parse::<usize>().unwrap() / 1024
}

#[test]
fn a_large_run_leaves_only_its_result() {
    let mut machine = Machine::new();
    let before = resident_megabytes();
    for (source, expected) in [
        ("let xs = [1..4000000]; take 2 xs", Some("[1, 2]")),
        ("let xs = [1..4000000]; error (show (head xs))", None),
        (
            "let rec f n = if n = 0 then 0 else 1 + f (n - 1); f 3000000",
            Some("3000000"),
        ),
    ] {
        let program = Compiler::new().compile("main.v", source).unwrap();
        let value = machine.run(&program).ok().map(|value| value.to_string());
        assert_eq!(value.as_deref(), expected);
        assert!(resident_megabytes() < before + 24, "{source}");
    }
}
