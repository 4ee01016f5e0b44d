//! The Rust interface, as a host uses it.

use std::time::Duration;
use v_tests::{Sandbox, outcome};
use vc::{Cause, Compiler, Machine, Program};

fn compile(source: &str) -> Program {
    Compiler::new().compile("main.v", source).unwrap()
}

#[test]
fn a_result_can_be_taken_apart() {
    let mut machine = Machine::new();
    let value = machine.run(&compile("{all: (9223372036854775807, True, 'é', \"text\"), some: [Just 1], tag: `Big 9223372036854775808}")).unwrap();
    let all = value.field("all").unwrap().items();
    assert_eq!(
        (
            all[0].as_int(),
            all[1].as_bool(),
            all[2].as_char(),
            all[3].as_text()
        ),
        (
            Some(i64::MAX),
            Some(true),
            Some('é'),
            Some("text".to_owned())
        )
    );
    let (some, tag) = (
        value.field("some").unwrap().items()[0],
        value.field("tag").unwrap(),
    );
    assert_eq!(
        (
            some.name(),
            some.items()[0].as_int(),
            tag.name(),
            tag.items()[0].as_int()
        ),
        (Some("Just"), Some(1), Some("Big"), None)
    );
    assert!(value.field("absent").is_none() && value.as_text().is_none());
}

#[test]
fn errors_are_typed_and_leave_the_machine_usable() {
    let mut machine = Machine::new().max_stack(1 << 16).max_heap(1 << 16);
    let mut cause = |source: &str| machine.run(&compile(source)).unwrap_err().cause;
    assert!(matches!(
        cause("let rec f n = 1 + f n; f 0"),
        Cause::StackLimit
    ));
    assert!(matches!(
        cause("let kept = [1..100000]; kept"),
        Cause::HeapLimit
    ));
    assert!(matches!(cause("error \"why\""), Cause::Error(message) if message == "why"));
    assert!(matches!(cause("import \"std/io\"; exit 7"), Cause::Exit(7)));
    assert_eq!(
        machine.run(&compile("sum [1..1000]")).unwrap().as_int(),
        Some(500_500)
    );
    let error = Compiler::new().compile("main.v", "\n nope").unwrap_err();
    assert_eq!(error.problems[0].place, Some(("main.v".to_owned(), 2, 2)));
    assert!(Compiler::new().check("main.v", "match 1 with | 0 -> 0")[0].is_warning);
}

#[test]
fn one_machine_can_run_programs_without_end() {
    let (program, mut machine) = (
        compile("let kept = [1..2000]; (length kept, head kept)"),
        Machine::new().max_heap(1 << 18),
    );
    for _ in 0..100 {
        assert_eq!(machine.run(&program).unwrap().to_string(), "(2000, 1)");
    }
}

#[test]
fn files_and_arguments_need_a_grant() {
    let sandbox = Sandbox::with(&[("secret.v", "let x = 1")]);
    let path = sandbox.path("secret.v").display().to_string();
    let program = compile(&format!(
        "import \"std/io\"; (arguments (), readFile {path:?})"
    ));
    assert!(outcome(&program, Machine::new()).starts_with("([], Err "));
    assert_eq!(
        outcome(
            &program,
            Machine::new().allow_files(true).arguments(["a".to_owned()])
        ),
        "([\"a\"], Ok \"let x = 1\")"
    );
    assert!(
        Compiler::new()
            .compile("main.v", format!("import {path:?}; x"))
            .is_err()
    );
}

#[test]
fn every_endless_computation_can_be_interrupted() {
    let sources = [
        "let rec f n = f n; f 0",
        "let rec f n = if n > 0 then f n else 0; f (length [0])",
        "let rec f n = match n with | 1 -> f n | _ -> 0; f (length [0])",
        "let rec { f n = g n; g n = f n }; f 0",
        "let w v = match v with | `W f -> f v; w (`W w)",
        "let rec f n = if n = 0 then 0 else f (n - 1) + f (n - 1); f 100",
        "type T = L | N T T; let rec grow n t = if n = 0 then t else grow (n - 1) (N t t); grow 99 L = grow 99 L",
    ];
    for program in sources.map(compile) {
        let mut machine = Machine::new();
        let interrupter = machine.interrupter();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(20));
            interrupter.interrupt();
        });
        assert!(matches!(
            machine.run(&program).unwrap_err().cause,
            Cause::Interrupted
        ));
        assert_eq!(
            machine.run(&compile("sum [1, 2]")).unwrap().as_int(),
            Some(3)
        );
    }
}
