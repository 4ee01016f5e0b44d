//! Calling a script's functions, and keeping its values.

use super::{compile, loaded, machines, script};
use serde::{Deserialize, Serialize};
use v_tests::{Sandbox, repository};
use vc::{Cause, Compiler, Function, HostLibrary, Kept, Machine, Program};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Narrow {
    x: i64,
    y: i64,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Wide {
    z: bool,
    y: i64,
    a: String,
    x: i64,
    xx: f64,
}

#[test]
fn functions_take_any_number_of_arguments() {
    let source = "let add a b = a + b; let pair (a, b) = a - b; let unit () = 7; let late a = let n = a * 2; \\b -> n + b;
        let many a b c d e f g h i j k l = [a, b, c, d, e, f, g, h, i, j, k, l]; let act n = do { return (n + 1) };";
    for mut machine in machines() {
        machine.load(&script(source)).unwrap();
        for (name, expected) in [("add", 7), ("pair", 3), ("late", 12)] {
            let function = machine.function::<(i64, i64), i64>(name).unwrap();
            assert_eq!(function.call(&mut machine, (5, 2)).unwrap(), expected);
        }
        assert_eq!(
            machine
                .function::<(), u8>("unit")
                .unwrap()
                .call(&mut machine, ())
                .unwrap(),
            7
        );
        assert_eq!(
            machine
                .function::<(i8,), i8>("act")
                .unwrap()
                .call(&mut machine, (1,))
                .unwrap(),
            2
        );
        let many = machine
            .function::<(u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8), Vec<u8>>("many")
            .unwrap();
        let all = many
            .call(&mut machine, (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12))
            .unwrap();
        assert!(all.into_iter().eq(1..=12));
        let partly = machine.function::<i64, Function<i64, i64>>("add").unwrap();
        let add_one = partly.call(&mut machine, 1).unwrap();
        assert_eq!(add_one.call(&mut machine, 2).unwrap(), 3);
    }
}

#[test]
fn one_function_suits_many_structs_and_searches_for_no_label() {
    let source = "let swap r = update { x <- r.y; y <- r.x } r; let both a b = a.y * 10 + b.x;
        let tools = {get: \\r -> r.y, name: \"tools\"};";
    #[derive(Serialize, Deserialize)]
    struct Tools {
        get: Function<Wide, i64>,
    }
    let wide = |x, y| Wide {
        z: true,
        y,
        a: "a".into(),
        x,
        xx: 0.5,
    };
    for mut machine in machines() {
        machine.load(&script(source)).unwrap();
        let (of_narrow, of_wide) = (
            machine.function::<Narrow, Narrow>("swap").unwrap(),
            machine.function::<Wide, Wide>("swap").unwrap(),
        );
        assert_eq!(
            of_narrow.call(&mut machine, Narrow { x: 1, y: 2 }).unwrap(),
            Narrow { x: 2, y: 1 }
        );
        assert_eq!(of_wide.call(&mut machine, wide(1, 2)).unwrap(), wide(2, 1));
        let both = machine.function::<(Narrow, Wide), i64>("both").unwrap();
        assert_eq!(
            both.call(&mut machine, (Narrow { x: 1, y: 2 }, wide(3, 4)))
                .unwrap(),
            23
        );
        assert_eq!(
            machine
                .get::<Tools>("tools")
                .unwrap()
                .get
                .call(&mut machine, wide(1, 2))
                .unwrap(),
            2
        );
        assert_eq!(machine.stats().label_lookups, 0);
    }
}

#[test]
fn values_and_closures_outlast_calls_and_collections() {
    struct Game;
    let source = r#"import "std/ref" as Ref; import "std/map" as Map;
        let start () = {seen: Map.empty, turns: 0};
        let see word game = update { seen <~ Map.insert word (length word); turns <~ (+) 1 } game;
        let turns game = game.turns;
        let counter step = do { cell <- Ref.new 0; return (\() -> do { Ref.modify ((+) step) cell; Ref.read cell }) };
        let twice f x = f (f x); let adder n = \x -> x + sum [1..n];"#;
    for mut machine in machines() {
        machine.load(&script(source)).unwrap();
        let turns = machine.function::<Kept<Game>, i64>("turns").unwrap();
        let see = machine
            .function::<(String, Kept<Game>), Kept<Game>>("see")
            .unwrap();
        let first = machine
            .function::<(), Kept<Game>>("start")
            .unwrap()
            .call(&mut machine, ())
            .unwrap();
        let counter = machine
            .function::<i64, Function<(), i64>>("counter")
            .unwrap();
        let counters = [1, 10].map(|step| counter.call(&mut machine, step).unwrap());
        let mut game = first.clone();
        for turn in 1..=300 {
            game = see
                .call_with(&mut machine, &(["a", "bc"][turn as usize % 2], &game))
                .unwrap();
            assert_eq!(
                counters
                    .each_ref()
                    .map(|each| each.call(&mut machine, ()).unwrap()),
                [turn, 10 * turn]
            );
        }
        assert_eq!(
            [&first, &game].map(|game| turns.call(&mut machine, game).unwrap()),
            [0, 300]
        );
        assert_eq!(
            game.value(&mut machine).unwrap().to_string(),
            r#"{seen: Map.fromList [("a", 1), ("bc", 2)], turns: 300}"#
        );
        let add = machine
            .function::<i64, Function<i64, i64>>("adder")
            .unwrap()
            .call(&mut machine, 4)
            .unwrap();
        let twice = machine
            .function::<(Function<i64, i64>, i64), i64>("twice")
            .unwrap();
        assert_eq!(twice.call(&mut machine, (add, 1)).unwrap(), 21);
    }
}

#[test]
fn a_rust_value_can_be_kept_and_dropping_it_frees_its_memory() {
    let mut machine = Machine::new().max_heap(1 << 20);
    machine.load(&script("let total xs = sum xs;")).unwrap();
    let (total, numbers) = (
        machine.function::<Kept<Vec<i64>>, i64>("total").unwrap(),
        Vec::from_iter(0..20_000),
    );
    for _ in 0..20 {
        let kept = Kept::new(&mut machine, &numbers).unwrap();
        assert_eq!(total.call(&mut machine, &kept).unwrap(), 199_990_000);
        assert_eq!(kept.get(&mut machine).unwrap(), numbers);
    }
    let all: Result<Vec<_>, _> = (0..20).map(|_| Kept::new(&mut machine, &numbers)).collect();
    assert!(matches!(all.unwrap_err().cause, Cause::HeapLimit));
    assert_eq!(
        Kept::new(&mut machine, &numbers)
            .unwrap()
            .get(&mut machine)
            .unwrap(),
        numbers
    );
}

#[test]
fn a_handle_serves_only_its_own_load() {
    let source = "let same x = x; let one = 1;";
    let (mut machine, mut other) = (loaded(source), loaded(source));
    let (same, one) = (
        machine.function::<i64, i64>("same").unwrap(),
        machine.get::<Kept<i64>>("one").unwrap(),
    );
    let takes = other.function::<Kept<i64>, i64>("same").unwrap();
    let mut causes = vec![
        same.call(&mut other, 1),
        takes.call(&mut other, &one),
        one.get(&mut other),
    ];
    machine.load(&script(source)).unwrap();
    causes.push(same.call(&mut machine, 1));
    assert!(
        causes
            .into_iter()
            .all(|outcome| matches!(outcome.unwrap_err().cause, Cause::Stale))
    );
    machine.run(&script(source)).unwrap();
    assert_eq!(machine.exports().count(), 0);
}

#[test]
fn a_script_offers_what_its_library_exports() {
    let compiler = Compiler::new()
        .library("plain", "let passed = 1;")
        .library("named", "let hidden = 2;");
    let source = r#"import "plain"; import "named" as N; import "std/text"; let _own = 3; let mine = _own; let mine = mine + N.hidden; let listed = words;"#;
    let mut machine = Machine::new();
    machine
        .load(&compiler.compile_script("script.v", source).unwrap())
        .unwrap();
    assert_eq!(
        machine.exports().collect::<Vec<_>>(),
        ["passed", "mine", "listed"]
    );
    assert_eq!(machine.get::<i64>("mine").unwrap(), 5);
    assert_eq!(
        compiler
            .compile_script("script.v", "1")
            .unwrap_err()
            .problems[0]
            .code,
        "not-a-library"
    );
    machine.load(&compile("1")).unwrap();
    assert_eq!(machine.exports().count(), 0);
}

#[test]
fn a_failed_call_has_a_place_and_leaves_the_script_loaded() {
    let source = "let share n =\n  writeLn \"go\" >>= \\() -> return (100 / n);\nlet rec deep n = if n = 0 then 0 else 1 + deep (n - 1);";
    let mut output = Vec::new();
    let mut machine = Machine::new().max_stack(1 << 16).output(&mut output);
    machine.load(&script(source)).unwrap();
    let [share, deep] = ["share", "deep"].map(|name| machine.function::<i64, i64>(name).unwrap());
    assert_eq!(
        share
            .call(&mut machine, 0)
            .unwrap_err()
            .place()
            .unwrap()
            .line,
        2
    );
    assert!(matches!(
        deep.call(&mut machine, 100_000).unwrap_err().cause,
        Cause::StackLimit
    ));
    assert_eq!(
        [
            share.call(&mut machine, 4).unwrap(),
            deep.call(&mut machine, 100).unwrap()
        ],
        [25, 100]
    );
    drop(machine);
    assert_eq!(output, b"go\ngo\n");
}

#[test]
fn a_loaded_machine_moves_between_threads() {
    let mut machine = Machine::movable().output(Vec::new());
    machine
        .load(&script(
            "let total n = fold (+) 0 (map (\\x -> x * x) [1..n]);",
        ))
        .unwrap();
    let total = machine.function::<i64, i64>("total").unwrap();
    for _ in 0..3 {
        let total = total.clone();
        let work = move || (total.call(&mut machine, 100_000).unwrap(), machine);
        let sum;
        (sum, machine) = std::thread::spawn(work).join().unwrap();
        assert_eq!(sum, 333_338_333_350_000);
    }
}

#[test]
fn a_stored_script_loads_as_one_that_is_compiled_now() {
    let stored =
        |name: &str| std::fs::read(repository().join("tests/fixtures/v2").join(name)).unwrap();
    let sandbox = Sandbox::with(&[]);
    for name in ["script.v", "dice.v"] {
        sandbox.write(name, stored(name));
    }
    sandbox.run("vc compile --script script.v").success();
    sandbox
        .run("vvm script.vo")
        .fails(1, &["`dice.roll`", "supplies none"]);
    let dice = HostLibrary::new("dice").function("roll", |_, sides: i64| Ok(sides));
    for bytes in [stored("script.vo"), sandbox.read("script.vo")] {
        let mut machine = Machine::new().provide(&dice, ());
        machine.load(&Program::from_bytes(&bytes).unwrap()).unwrap();
        let step = machine.function::<Narrow, Narrow>("step").unwrap();
        assert_eq!(
            step.call(&mut machine, Narrow { x: 1, y: 2 }).unwrap(),
            Narrow { x: 7, y: 2 }
        );
    }
}
