//! Running whole programs.

use super::compile;
use std::io::{BufWriter, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;
use v_tests::{Sandbox, outcome};
use vc::{Cause, Compiler, Context, HostLibrary, Jit, Machine, ValueKind};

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
fn each_grant_opens_only_its_own_door() {
    let program = compile(
        r#"import "std/file" as File; import "std/io"; import "std/result"; import "std/system" as System;
        do {
          files <- File.exists? "."; clock <- attempt System.now; entropy <- attempt System.entropy;
          path <- System.variable "PATH"; ran <- System.run "true" [] "";
          return [files, ok? clock, ok? entropy, path != Nothing, ok? ran]
        }"#,
    );
    let grants = [
        Machine::allow_files,
        Machine::allow_clock,
        Machine::allow_entropy,
        Machine::allow_variables,
        Machine::allow_programs,
    ];
    for (position, grant) in grants.iter().enumerate() {
        let mut expected = ["False"; 5];
        expected[position] = "True";
        assert_eq!(
            outcome(&program, grant(Machine::new(), true)),
            format!("[{}]", expected.join(", "))
        );
    }
}

#[test]
fn floats_arrays_and_bytes_can_be_taken_apart() {
    let program = compile(
        r#"import "std/array" as Array; import "std/bytes" as Bytes; (Array.repeat 20 1e300, Bytes.encode "é")"#,
    );
    let mut machine = Machine::new();
    let parts = machine.run(&program).unwrap().items();
    let floats: Vec<_> = parts[0]
        .items()
        .into_iter()
        .flat_map(|item| item.as_float())
        .collect();
    assert_eq!(
        (floats, parts[1].as_bytes()),
        (vec![1e300; 20], Some("é".as_bytes()))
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

#[test]
fn the_shapes_of_earlier_runs_do_not_count_against_the_heap() {
    let mut machine = Machine::new().max_heap(1 << 16);
    for run in 0..40 {
        let fields: String = (0..400).map(|n| format!("f{run}_{n}: 0,")).collect();
        let source = format!("length [{{a: n, ...last [{{{fields}}}]}}.a for n in [1..50]]");
        assert_eq!(machine.run(&compile(&source)).unwrap().as_int(), Some(50));
    }
}

/// Panics at its first use, and afterwards passes all on.
struct Fragile<'a>(bool, &'a mut Vec<u8>);

impl Write for Fragile<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        assert!(std::mem::replace(&mut self.0, true), "the writer is broken");
        self.1.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn output_that_a_panic_cut_off_does_not_reach_the_next_run() {
    let (first, second) = (compile("writeStr \"secret\""), compile("writeStr \"next\""));
    for changes_writer in [false, true] {
        let (mut same, mut other) = (Vec::new(), Vec::new());
        let mut machine = Machine::new().output(Fragile(false, &mut same));
        assert!(catch_unwind(AssertUnwindSafe(|| drop(machine.run(&first)))).is_err());
        if changes_writer {
            machine = machine.output(&mut other);
        }
        machine.run(&second).unwrap();
        drop(machine);
        assert_eq!([same, other].concat(), b"next");
    }
}

#[test]
fn the_error_output_is_flushed() {
    let mut errors = BufWriter::new(Vec::new());
    let program = compile("import \"std/io\"; writeErr \"note\"");
    Machine::new()
        .error_output(&mut errors)
        .run(&program)
        .unwrap();
    assert_eq!(errors.get_ref(), b"note");
}

#[test]
fn a_value_tells_its_kind_and_its_fields() {
    use ValueKind::*;
    let program = compile(
        r#"import "std/array" as A; import "std/bytes" as B; import "std/ref" as R; import "std/math";
        do { cell <- R.new 1; return {
          a: (1, power 9 99, 0.5, 1e300, True, 'c', (), "t", 'a' :: "b", "", [1], Nothing, Just 1, `T),
          b: (A.repeat 1 0, A.repeat 99 0, B.encode "", (1, 2), {}, \x -> x, #x, cases {`T x -> x}, cell)
        } }"#,
    );
    let mut machine = Machine::new();
    let fields = machine.run(&program).unwrap().fields();
    let kinds: Vec<(&str, Vec<ValueKind>)> = fields
        .iter()
        .map(|(label, value)| {
            (
                *label,
                value.items().iter().map(|item| item.kind()).collect(),
            )
        })
        .collect();
    let a = vec![
        Int,
        Int,
        Float,
        Float,
        Bool,
        Char,
        Void,
        Text,
        Text,
        List,
        List,
        Constructed,
        Constructed,
        Variant,
    ];
    let b = vec![
        Array, Array, Bytes, Tuple, Record, Function, Accessor, Cases, Ref,
    ];
    assert_eq!(kinds, [("a", a), ("b", b)]);
    assert!(fields[0].1.fields().is_empty());
}

#[test]
fn printing_can_be_bounded() {
    let huge = "type T = L | N T T; let rec grow n t = if n = 0 then t else grow (n - 1) (N t t); grow 99 L";
    let mut machine = Machine::new();
    assert_eq!(machine.run(&compile(huge)).unwrap().excerpt(8), "N (N (N …");
    let short = machine.run(&compile("\"éé\"")).unwrap();
    assert_eq!(
        [6, 4, 0].map(|most| short.excerpt(most)),
        ["\"éé\"", "\"é…", "…"]
    );
}

#[test]
fn a_run_that_reuses_a_translation_sees_nothing_of_the_one_before() {
    let input = HostLibrary::new("input").function("next", |context: &mut Context<usize>, ()| {
        *context.state() += 1;
        Ok(*context.state())
    });
    let program = Compiler::new()
        .library("input", input.interface().unwrap())
        .compile(
            "main.v",
            r#"import "input"; let factor = next ();
        let wide r = {extra: factor, ...r};
        let rec go n sum = if n = 0 then sum else go (n - 1) (sum + factor);
        (go 100000 0, map wide (take factor [{a: 1}, {a: 2}]))"#,
        )
        .unwrap();
    let expected = |factor: usize| {
        let records = (1..=factor.min(2)).map(|a| format!("{{a: {a}, extra: {factor}}}"));
        format!(
            "({}, [{}])",
            factor * 100_000,
            records.collect::<Vec<_>>().join(", ")
        )
    };
    for jit in [Jit::Off, Jit::On, Jit::Always] {
        let mut machine = Machine::new().jit(jit).provide(&input, 0);
        for factor in 1..=3 {
            assert_eq!(machine.run(&program).unwrap().to_string(), expected(factor));
            machine.run(&compile("{b: 1, ...last [{z: 2}]}")).unwrap();
        }
        drop(machine);
        std::thread::scope(|scope| {
            for first in 4..12 {
                let (program, input) = (&program, &input);
                scope.spawn(move || {
                    let mut machine = Machine::new().jit(jit).provide(input, first - 1);
                    for factor in first..first + 2 {
                        assert_eq!(machine.run(program).unwrap().to_string(), expected(factor));
                    }
                });
            }
        });
    }
}
