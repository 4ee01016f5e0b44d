//! Fuel, time, and the grant of one folder.

use super::{compile, machines, script};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use vc::{Cause, Compiler, Machine};

const ENDLESS: [&str; 6] = [
    "let rec f n = f n; f 0",
    "let rec f n = if n > 0 then f n else 0; f (length [0])",
    "let rec { f n = g n; g n = f n }; f 0",
    "let w v = match v with | `W f -> f v; w (`W w)",
    "let rec f n = if n = 0 then 0 else f (n - 1) + f (n - 1); f 100",
    "import \"std/io\"; let rec spin n = spin n; let rec f () = let _ = attempt spin; f (); f ()",
];

#[test]
fn fuel_ends_every_loop_and_every_recursion() {
    for machine in machines() {
        let mut machine = machine.max_fuel(50_000);
        for program in ENDLESS.map(compile) {
            assert!(matches!(
                machine.run(&program).unwrap_err().cause,
                Cause::OutOfFuel
            ));
            assert_eq!(machine.fuel_used(), Some(50_000));
            assert_eq!(
                machine.run(&compile("sum [1..10]")).unwrap().as_int(),
                Some(55)
            );
        }
    }
}

#[test]
fn fuel_is_exact_and_each_call_gets_all_of_it() {
    let script = script(
        "import \"std/hashset\" as S; let work n = length (sort (S.toList (S.fromList [x * x for x in [1..n]])));",
    );
    let used = machines().map(|machine| {
        let mut machine = machine.max_fuel(u64::MAX);
        machine.load(&script).unwrap();
        let work = machine.function::<i64, i64>("work").unwrap();
        work.call(&mut machine, 500).unwrap();
        let used = machine.fuel_used().unwrap();
        machine = machine.max_fuel(used - 1);
        assert!(matches!(
            work.call(&mut machine, 500).unwrap_err().cause,
            Cause::OutOfFuel
        ));
        machine = machine.max_fuel(used);
        assert_eq!(
            [(); 2].map(|()| work.call(&mut machine, 500).unwrap()),
            [500; 2]
        );
        used
    });
    assert!(used[0] > 1000 && used == [used[0]; 4], "{used:?}");
}

#[test]
fn code_that_was_loaded_without_fuel_never_runs_under_it() {
    let (mut machine, program) = (Machine::new(), compile("sum [1..100000]"));
    machine.run(&program).unwrap();
    machine
        .load(&script("let rec spin n = spin (n + 1);"))
        .unwrap();
    let spin = machine.function::<i64, i64>("spin").unwrap();
    assert_eq!(machine.fuel_used(), None);
    machine = machine.max_fuel(100);
    assert!(matches!(
        spin.call(&mut machine, 0).unwrap_err().cause,
        Cause::Stale
    ));
    assert!(matches!(
        machine.run(&program).unwrap_err().cause,
        Cause::OutOfFuel
    ));
}

#[test]
fn a_time_limit_ends_whatever_takes_long() {
    let heavy = [
        "type T = L | N T T; let rec grow n t = if n = 0 then t else grow (n - 1) (N t t); grow 99 L = grow 99 L",
        "import \"std/system\" as System; System.sleep 1000.0",
    ];
    for machine in machines() {
        let mut machine = machine
            .allow_clock(true)
            .max_time(Duration::from_millis(10));
        for program in ENDLESS.into_iter().chain(heavy).map(compile) {
            assert!(matches!(
                machine.run(&program).unwrap_err().cause,
                Cause::TimeLimit
            ));
        }
        machine = machine.max_time(Duration::MAX);
        assert_eq!(
            machine.run(&compile("sum [1..10]")).unwrap().as_int(),
            Some(55)
        );
    }
}

#[test]
fn compiling_can_be_stopped() {
    let flag = Arc::new(AtomicBool::new(true));
    let compiler = Compiler::new()
        .library("a", "let a = 1;")
        .interrupted_by(flag.clone());
    let code = |compiler: &Compiler| {
        compiler
            .compile("main.v", "import \"a\"; a")
            .err()
            .map(|error| error.problems[0].code.clone())
    };
    assert_eq!(code(&compiler).as_deref(), Some("interrupted"));
    flag.store(false, Ordering::Relaxed);
    assert_eq!(code(&compiler.clone().max_time(Duration::MAX)), None);
    assert_eq!(
        code(&compiler.max_time(Duration::ZERO)).as_deref(),
        Some("interrupted")
    );
}

#[cfg(unix)]
mod folder {
    use super::{Machine, compile};
    use std::os::unix::fs::{PermissionsExt, symlink};
    use v_tests::{Sandbox, outcome};

    const IMPORTS: &str = r#"import "std/io"; import "std/file" as File; import "std/result";"#;

    fn within(sandbox: &Sandbox, source: &str) -> String {
        let machine = Machine::new()
            .allow_folder(sandbox.path("granted"))
            .unwrap();
        outcome(&compile(&format!("{IMPORTS} {source}")), machine)
    }

    #[test]
    fn all_that_is_inside_can_be_used() {
        let sandbox = Sandbox::with(&[("granted/old.txt", "old"), ("granted/fixed.txt", "")]);
        symlink("old.txt", sandbox.path("granted/link")).unwrap();
        for (name, mode) in [("granted/old.txt", 0o640), ("granted/fixed.txt", 0o444)] {
            std::fs::set_permissions(sandbox.path(name), PermissionsExt::from_mode(mode)).unwrap();
        }
        let source = r#"([File.makeFolder "a/b", writeFile "a/b/../x" "1\n", appendFile "a/x" "2\n", File.rename "a/x" "y",
            File.remove "a/b", writeFile "link" "new", writeFile "fixed.txt" "", appendFile "fixed.txt" ""],
            File.foldLines (\all line -> all @ line) "" "y", readFile "old.txt", File.size "y", File.list ".")"#;
        let refused = r#"Err "fixed.txt: the file is read-only""#;
        assert_eq!(
            within(&sandbox, source),
            format!(
                r#"([{}{refused}, {refused}], Ok "12", Ok "new", Ok 4, Ok ["a", "fixed.txt", "link", "old.txt", "y"])"#,
                "Ok (), ".repeat(6)
            )
        );
        assert_eq!(
            sandbox
                .path("granted/old.txt")
                .metadata()
                .unwrap()
                .permissions()
                .mode()
                & 0o777,
            0o640
        );
        assert!(Machine::new().allow_folder(sandbox.path("absent")).is_err());
    }

    #[test]
    fn no_path_leads_out() {
        let sandbox = Sandbox::with(&[
            ("granted/in/own.txt", "own"),
            ("outside/secret.txt", "secret"),
        ]);
        symlink("../outside", sandbox.path("granted/door")).unwrap();
        symlink(sandbox.path("outside"), sandbox.path("granted/gate")).unwrap();
        symlink("../outside/secret.txt", sandbox.path("granted/leak")).unwrap();
        let absolute = sandbox.path("outside").display().to_string();
        for folder in [
            "../outside",
            "in/../../outside",
            "door",
            "gate",
            "door/.",
            &absolute,
        ] {
            let source = format!(
                r#"let (old, new) = ("{folder}/secret.txt", "{folder}/new");
                let infixr 5 (+>) action rest = do {{ result <- action; others <- rest; return (ok? result || others) }};
                do {{
                  any <- File.makeFolder new +> File.remove old +> File.rename old "got" +> File.rename "in/own.txt" new
                    +> File.remove ".." +> File.rename ".." "got" +> File.rename "." "../moved" +> File.readBytes old
                    +> File.size old +> File.list "{folder}" +> File.list ".."
                    +> File.foldLines (\_ line -> line) "" old +> File.exists? old;
                  written <- writeFile old "x" +> writeFile new "x" +> appendFile old "x" +> appendFile new "x"
                    +> writeFile "leak" "x" +> appendFile "leak" "x" +> readFile "leak" +> return False;
                  return (any, written, readFile old)
                }}"#
            );
            let reason =
                format!("{folder}/secret.txt: it lies outside the folder that the host allows");
            assert_eq!(
                within(&sandbox, &source),
                format!("(False, False, Err {reason:?})")
            );
        }
        assert_eq!(
            std::fs::read_dir(sandbox.path("outside")).unwrap().count(),
            1
        );
        assert_eq!(sandbox.read("outside/secret.txt"), b"secret");
    }
}
