//! Functions that a host offers to its scripts.

use super::machines;
use serde::{Deserialize, Serialize};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;
use v_tests::Sandbox;
use vc::{Cause, Compiler, Context, Function, HostLibrary, Machine, Program};

#[derive(Default)]
struct World {
    log: Vec<String>,
    listeners: Vec<Function<i64, i64>>,
}

#[derive(Serialize, Deserialize)]
struct Point {
    x: f64,
    tag: Option<Tag>,
}

#[derive(Serialize, Deserialize)]
enum Tag {
    Plain,
    Raw(std::ffi::CString),
}

type Step = Function<i64, i64>;

fn library() -> HostLibrary<World> {
    HostLibrary::new("world")
        .action("log", |context: &mut Context<World>, line: String| {
            context.state().log.push(line);
            Ok(())
        })
        .comment("Adds a line to the log.\nIt is kept.")
        .action("listen", |context, listener: Step| {
            context.state().listeners.push(listener);
            Ok(())
        })
        .function("moved", |_, (by, point): (f64, Point)| {
            Ok(Point {
                x: point.x + by,
                ..point
            })
        })
        .function("parse", |_, text: String| Ok(text.parse::<u8>()?))
        .function("apply", |context, (step, n): (Step, i64)| {
            Ok(step.call(context, n)?)
        })
        .function("orZero", |context, (step, n): (Step, i64)| {
            Ok(step.call(context, n).unwrap_or(0))
        })
        .function(
            "crash",
            |_, n: i64| if n > 0 { panic!("at {n}") } else { Ok(n) },
        )
}

fn script(source: &str) -> Program {
    let compiler = Compiler::new().library("world", library().interface().unwrap());
    let script = compiler.compile_script(
        "script.v",
        format!("import \"world\"; import \"std/io\"; {source}"),
    );
    script.unwrap_or_else(|error| panic!("{error}"))
}

fn each_loaded(source: &str) -> [Machine<'static>; 4] {
    let script = script(source);
    machines().map(|machine| {
        let mut machine = machine.provide(&library(), World::default());
        machine.load(&script).unwrap();
        machine
    })
}

#[test]
fn the_interface_is_a_library_like_any_other() {
    let interface = library().interface().unwrap();
    insta::assert_snapshot!(interface);
    let sandbox = Sandbox::with(&[
        ("world.v", &interface),
        ("good.v", "import \"world\"; log (show (parse \"1\"))"),
        ("bad.v", "import \"world\"; log 1"),
        ("unused.v", "import \"world\"; 1"),
    ]);
    sandbox.run("vc check good.v world.v").success();
    sandbox.run("vc check bad.v").fails(1, &["String", "Int"]);
    assert!(
        sandbox
            .run("vc doc world.v")
            .success()
            .contains("It is kept.")
    );
    sandbox.run("vc run good.v").fails(1, &["`world.log`"]);
    assert_eq!(sandbox.run("vc run unused.v").success(), "1\n");
    for build in ["vc compile -O0 world.v", "vc compile world.v"] {
        sandbox.run(build).success();
        let compiler = Compiler::new().library("world", sandbox.read("world.vl"));
        let mut machine = Machine::new().provide(&library(), World::default());
        machine
            .run(&compiler.compile("good.v", sandbox.read("good.v")).unwrap())
            .unwrap();
        assert_eq!(machine.state::<World>().unwrap().log, ["1"]);
    }
}

#[test]
fn functions_have_state_and_are_values() {
    let source = r#"let _ = log "loaded"; let _ = listen ((*) 2);
        let go n = do { let points = map (moved 1.5) [{x: toFloat i, tag: Just `Plain} for i in [1..n]];
          log (show (last points)); log "done"; return (length points) };"#;
    for mut machine in each_loaded(source) {
        let go = machine.function::<i64, i64>("go").unwrap();
        assert_eq!(go.call(&mut machine, 2000).unwrap(), 2000);
        let world = std::mem::take(machine.state::<World>().unwrap());
        assert_eq!(
            world.log,
            ["loaded", "{tag: Just `Plain, x: 2001.5}", "done"]
        );
        assert_eq!(world.listeners[0].call(&mut machine, 21).unwrap(), 42);
    }
}

#[test]
fn an_error_can_be_caught_by_the_script_or_by_the_host() {
    let source = "let caught text = attempt (\\() -> parse text);\nlet plain text =\n  parse text;";
    for mut machine in each_loaded(source) {
        let caught = machine
            .function::<String, Result<i64, String>>("caught")
            .unwrap();
        assert_eq!(
            caught.call_with(&mut machine, "x").unwrap(),
            Err("invalid digit found in string".to_owned())
        );
        assert_eq!(caught.call_with(&mut machine, "7").unwrap(), Ok(7));
        let error = machine
            .function::<String, i64>("plain")
            .unwrap()
            .call_with(&mut machine, "")
            .unwrap_err();
        assert_eq!(error.place().unwrap().line, 3);
        assert!(
            matches!(error.cause, Cause::Host { function, error } if function == "world.parse" && error.is::<std::num::ParseIntError>())
        );
    }
}

#[test]
fn callbacks_nest_and_fail_as_calls_do() {
    let source = r#"let rec down n = if n = 0 then 0 else let kept = [1..n]; apply down (n - 1) + sum kept;
        let rec deep n = if n = 0 then 1 / n else 1 + deep (n - 1);
        let hidden n = attempt (\() -> orZero deep n + sum [1..100]);
        let passed n = attempt (\() -> apply deep n);
        let inside n = apply (\n -> let _ = attempt (\() -> deep n); 5) n;
        let traced n = 1 + apply (\n -> 1 + 1 / n) n;"#;
    for mut machine in each_loaded(source) {
        let [down, inside, traced] =
            ["down", "inside", "traced"].map(|name| machine.function::<i64, i64>(name).unwrap());
        assert!(matches!(
            down.call(&mut machine, 1000).unwrap_err().cause,
            Cause::StackLimit
        ));
        assert_eq!(down.call(&mut machine, 90).unwrap(), 125_580);
        assert_eq!(inside.call(&mut machine, 5000).unwrap(), 5);
        for (name, expected) in [
            ("hidden", Ok(5050)),
            ("passed", Err("division by zero".to_owned())),
        ] {
            let function = machine.function::<i64, Result<i64, String>>(name).unwrap();
            assert_eq!(function.call(&mut machine, 5000).unwrap(), expected);
        }
        let trace = traced.call(&mut machine, 0).unwrap_err().trace;
        assert_eq!(
            trace.iter().filter(|entry| entry.line == 6).count(),
            2,
            "{trace:?}"
        );
    }
}

#[test]
fn a_panic_ends_the_call_and_nothing_else() {
    let source = r#"let direct n = attempt (\() -> crash n); let nested n = attempt (\() -> apply (apply crash) n);"#;
    for mut machine in each_loaded(source) {
        for name in ["direct", "nested"] {
            let function = machine.function::<i64, Result<i64, String>>(name).unwrap();
            let cause = function.call(&mut machine, 3).unwrap_err().cause;
            assert_eq!(
                cause.to_string(),
                "the host's function `world.crash` panicked: at 3"
            );
            assert_eq!(function.call(&mut machine, -1).unwrap(), Ok(-1));
        }
    }
}

#[test]
fn a_panic_while_a_value_crosses_leaves_the_machine_usable() {
    struct Fragile;
    impl Serialize for Fragile {
        fn serialize<S: serde::Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            panic!("it breaks")
        }
    }
    let library = library().function("apply", |context, (step, n): (Step, i64)| {
        assert!(catch_unwind(AssertUnwindSafe(|| step.call_with(context, &Fragile))).is_err());
        Ok(n)
    });
    let mut machine = Machine::new().provide(&library, World::default());
    machine
        .load(&script("let go a b = a + apply negate b;"))
        .unwrap();
    let go = machine.function::<(i64, i64), i64>("go").unwrap();
    assert!(
        catch_unwind(AssertUnwindSafe(
            || go.call_with(&mut machine, &(1, Fragile))
        ))
        .is_err()
    );
    assert_eq!(go.call(&mut machine, (1, 2)).unwrap(), 3);
}

#[test]
fn no_function_of_the_host_can_hide_a_limit() {
    let script = script("let rec spin n = spin n; let rec go n = go (orZero spin n);");
    let cause = |machine: Machine| {
        let mut machine = machine.provide(&library(), World::default());
        machine.load(&script).unwrap();
        machine
            .function::<i64, i64>("go")
            .unwrap()
            .call(&mut machine, 0)
            .unwrap_err()
            .cause
    };
    assert!(matches!(
        cause(Machine::new().max_fuel(10_000)),
        Cause::OutOfFuel
    ));
    assert!(matches!(
        cause(Machine::new().max_time(Duration::from_millis(500))),
        Cause::TimeLimit
    ));
}
