//! Tail calls, deep recursion, the collector, and the limits on stack and heap.

use v_tests::{Sandbox, outcome};
use vc::{Compiler, Jit, Machine};

#[track_caller]
fn check(source: &str, machine: impl Fn() -> Machine<'static>, expected: &str) {
    for optimise in [false, true] {
        let program = Compiler::new()
            .optimise(optimise)
            .compile("main.v", source)
            .unwrap();
        for jit in [Jit::Off, Jit::On, Jit::Always] {
            assert_eq!(
                outcome(&program, machine().jit(jit)),
                expected,
                "{jit:?}: {source}"
            );
        }
    }
}

#[test]
fn tail_calls_use_no_stack() {
    let steps = [
        "go (n - 1)",
        "match [n] with | [m] when m > 0 -> go (m - 1) | _ -> raise",
        "let m = n - 1; type T = T; go m",
        "n > 0 && (False || go (n - 1))",
        "(&&) True (go (n - 1))",
        "go $ n - 1",
        "n - 1 & go",
        "(go . hide (flip (-) 1)) n",
        "hide ($) go (n - 1)",
        "hide (.) go (flip (-) 1) n",
        "hide go (n - 1)",
        "hide (\\a b c -> go (a - b - c)) n 1 0",
        "hide (hide (\\a b -> go (a - b)) n) 1",
        "hide (\\a -> let _ = hide 0; \\b -> go (a - b)) n 1",
        "hide (\\a b c d e f g h i j -> go (a - j)) n 0 0 0 0 0 0 0 0 1",
        "match `A (n - 1) with hide cases { `A m -> go m }",
        "head [go] (n - 1)",
        "flip (\\_ -> go) (n - 1) 0",
        "uncurry (\\a b -> go (a - b)) (n, 1)",
    ];
    let check_loop = |done: &str, step: &str| {
        let source = format!(
            "let hide x = last [x]; let rec go n = if n = 0 then {done} else {step}; go 10000"
        );
        check(&source, || Machine::new().max_stack(16 << 10), "True");
    };
    for step in &steps {
        check_loop("True", step);
    }
    for step in [
        "do { m <- return (n - 1); return (); go m }",
        "bind (return (n - 1)) go",
        "return (n - 1) >>= go",
        "hide bind (return (n - 1)) go",
    ] {
        check_loop("return True", step);
    }
}

#[test]
fn a_function_that_builds_a_list_keeps_its_other_tail_calls() {
    let source = "let rec { f n = if n < 0 then n :: f (n + 1) else if n = 0 then [] else g n; g n = f (n - 1) }; (f 100000, f (-2))";
    check(
        source,
        || Machine::new().max_stack(16 << 10),
        "([], [-2, -1])",
    );
}

#[test]
fn recursion_ten_million_deep() {
    let sandbox = Sandbox::with(&[(
        "main.v",
        "let rec count n = if n = 0 then 0 else 1 + count (n - 1); count 10000000",
    )]);
    assert_eq!(sandbox.run("vc run main.v").success(), "10000000\n");
}

#[test]
fn frames_survive_collections_on_the_way_down_and_up() {
    // With a collection every few calls, rescanning old frames would take hours.
    let source = "let rec go n = if n = 0 then [0] else (let kept = [n, n]; let below = go (n - 1); [head below + last kept]); go 200000";
    check(source, || Machine::new().nursery(256), "[20000100000]");
}

#[test]
fn compaction_keeps_every_kind_of_value() {
    let source = "let make n = (n * 18446744073709551616, {f: (+) n, text: show n}, `Tag (Just [n]));
        let step kept n = make n :: (if n % 500 = 0 then filter (\\(_, r, _) -> r.f 0 % 2 = 0) kept else kept);
        let right (big, r, tag) = (let n = r.f 0; big / 18446744073709551616 = n && parseInt r.text = n && tag = `Tag (Just [n]));
        let kept = fold step [] [1..5000];
        (length kept, all right kept)";
    check(source, || Machine::new().nursery(1024), "(2500, True)");
}

#[test]
fn garbage_does_not_count_against_the_heap() {
    check(
        "fold (\\total _ -> total + length [1..5000]) 0 [1..200]",
        || Machine::new().max_heap(256 << 10),
        "1000000",
    );
}

#[test]
fn a_limit_met_in_inlined_code_is_placed_at_its_statement() {
    let source = "let rec grow xs = grow (0 :: xs);\n\nlet all = grow [];\n0";
    Sandbox::with(&[("main.v", source)])
        .run("vc run --max-heap 64K main.v")
        .fails(3, &["--> main.v:3:11"]);
}

#[test]
fn endless_programs_end_at_a_limit() {
    let programs = [
        ("let rec f n = 1 + f n; f 0", "stack"),
        ("let rec f n xs = f (n + 1) (n :: xs); f 0 []", "heap"),
        ("let rec f n = f (n * n); f 3", "heap"),
        ("import \"std/array\"; repeat 1_000_000_000_000 0", "heap"),
        (
            "import \"std/array\"; let rec f a = f (push 0 a); f empty",
            "heap",
        ),
        (
            "import \"std/array\"; let rec f all = f (repeat 100 0 :: all); f []",
            "heap",
        ),
        (
            "import \"std/hashmap\"; let rec f n m = f (n + 1) (insert n n m); f 0 empty",
            "heap",
        ),
        (
            "import \"std/bytes\"; let rec f b = f (concat b b); f (encode \"a\")",
            "heap",
        ),
        (
            "import \"std/text\"; let rec f t = f (join t [t, t]); f \"a\"",
            "heap",
        ),
        (
            "import \"std/io\"; let rec f n = 1 + f n; attempt (\\() -> f 0)",
            "stack",
        ),
        ("let rec f g = f (\\x -> g (g x)); f id", "heap"),
        (
            "type T = L | N T T; let rec grow n t = if n = 0 then t else grow (n - 1) (N t t); length (show (grow 60 L))",
            "heap",
        ),
    ];
    for (source, limit) in programs {
        let sandbox = Sandbox::with(&[("main.v", source)]);
        sandbox.run("vc main.v").success();
        for command in ["vc run", "vc run -O0", "vvm"] {
            let file = if command == "vvm" {
                "main.vo"
            } else {
                "main.v"
            };
            let finished = sandbox.run(&format!(
                "{command} --max-stack 1M --max-heap 64K --stats {file}"
            ));
            finished.fails(3, &[&format!("--max-{limit}"), "main.v:1:"]);
            assert!(finished.stat("peak stack bytes") <= 1 << 20);
        }
    }
}
